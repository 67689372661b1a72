//! One unit's way through its records, from its outages to the durations between and within them.

use super::observations::{History, Observation};
use super::record::Record;
use crate::log::notes::Notes;
use crate::log::options::EventKind;

#[derive(Debug, Clone, Copy)]
pub(super) enum State {
    /// The working period began at a time that the log does not give.
    Unknown,
    /// `age` was worked before `since`, in the same cycle.
    Up {
        since: f64,
        age: f64,
    },
    Unobserved {
        age: f64,
        since: f64,
    },
    /// Observation has resumed after a gap, in which the unit may have failed.
    AfterGap,
}

pub(super) struct Walk<'a> {
    pub(super) has_delays: bool,
    pub(super) has_repairs: bool,
    /// Whether a unit is switched off between an end and its next start.
    pub(super) has_stops: bool,
    pub(super) history: History,
    pub(super) notes: &'a mut Notes,
    pub(super) state: State,
    pub(super) cycle: u32,
    /// The items that the unit stands for.
    pub(super) count: u32,
    /// When its observation began, if that was after its start.
    pub(super) entered: Option<f64>,
}

impl Walk<'_> {
    pub(super) fn step(&mut self, record: &Record, next: Option<&Record>) {
        let Record { line, time, .. } = *record;
        let goes_on = next.is_some_and(|next| matches!(next.kind, EventKind::Failed | EventKind::End));
        match (record.kind, self.state) {
            (EventKind::Failed, _) => self.fail(record, next),
            (EventKind::End, _) if goes_on => {
                self.history.early_ends += 1;
                self.notes.lose(line, "Skipped: an end of observation, but its unit's rows go on")
            }
            (EventKind::End, State::Up { since, age }) => {
                self.state = State::Unobserved { age: age + (time - since).max(0.0), since: time }
            }
            (EventKind::End, State::Unknown) if self.cycle == 1 => {
                self.notes.lose(line, "Skipped: an end of observation with no start")
            }
            (EventKind::Renewed, state) => {
                let mut since = time;
                if let State::Up { since: restored, age } = state {
                    self.state = State::Unobserved { age: age + (time - restored).max(0.0), since: time };
                    self.notes.row(line, "Taken as a new unit, whose cycles count from 1 again");
                    since = since.max(restored);
                }
                self.end_life(line);
                (self.entered, self.history.lives) = (None, self.history.lives + 1);
                (self.state, self.cycle) = (State::Up { since, age: 0.0 }, 1);
            }
            (EventKind::Start, State::Unknown) => self.state = State::Up { since: time, age: 0.0 },
            (EventKind::Start, State::Unobserved { age, since }) if self.has_stops || time <= since => {
                self.state = State::Up { since: time, age }
            }
            (EventKind::Start, State::Unobserved { .. }) => {
                self.notes.doubt(line, "Observation resumes after a gap. The time to the next failure is left out, as the unit's age is not known, and failures in the gap are missing from the count of cycles");
                self.end_life(line);
                self.state = State::AfterGap;
            }
            (EventKind::Start, State::Up { since, .. }) if time > since => {
                self.notes.skip(line, "Skipped: a start of a unit that was already working")
            }
            _ => {}
        }
    }

    fn fail(&mut self, failure: &Record, next: Option<&Record>) {
        if !failure.is_timed {
            self.notes.doubt(failure.line, "Counted as a failure of unknown time, so the durations that begin or end with it are left out");
        } else if let State::Up { since, age } = self.state {
            match age + (failure.time - since) {
                duration if duration > 0.0 => self.add_working(duration, false, failure.time, failure.line),
                _ => {
                    self.notes.row(failure.line, "Counted as a failure, but no working time comes before it")
                }
            }
        }
        self.history.failures += self.count as usize;
        let next_time = |kind| next.filter(|next| next.kind == kind).map(|next| next.time);
        let restored = failure.restored.or(next_time(EventKind::Start).filter(|_| self.has_repairs));
        self.observe_outage(
            &Record { restored, ..*failure },
            next_time(EventKind::End),
            next.map(|next| next.kind),
        );
        let up_since = if self.has_repairs { restored } else { failure.started.or(Some(failure.time)) };
        self.state = up_since.map_or(State::Unknown, |since| State::Up { since, age: 0.0 });
        self.cycle += 1;
    }

    /// A working period that ends at `time`.
    fn add_working(&mut self, duration: f64, is_censored: bool, time: f64, line: u32) {
        let entry = self.entered.map_or(0.0, |entered| (duration - (time - entered)).max(0.0));
        let working =
            Observation { cycle: self.cycle, duration, is_censored, entry, count: self.count, life: 0 };
        self.history.add_working(working, line, self.notes);
    }

    fn observe_outage(&mut self, outage: &Record, observed_until: Option<f64>, next: Option<EventKind>) {
        let Record { line, time: failed, .. } = *outage;
        let cycle = self.cycle;
        if !outage.is_timed && outage.started.is_none() {
            return;
        }
        if let Some(started) = outage.started.filter(|_| outage.is_timed) {
            self.history.add_delay(cycle, started - failed, false);
        }
        if !self.has_repairs {
            return;
        }
        let repair_start = if self.has_delays { outage.started } else { Some(failed) };
        match (repair_start, outage.restored, observed_until) {
            (Some(start), Some(end), _) => self.history.add_repair(Observation::new(cycle, end - start, false), line, self.notes),
            (None, Some(_), _) => self.notes.row(line, "Counted as a failure, but with no start of repair its delay and repair time are left out"),
            (Some(start), None, Some(end)) if end > start => self.history.repairs.push(Observation::new(cycle, end - start, true)),
            (None, None, Some(end)) => self.history.add_delay(cycle, end - failed, true),
            _ if next == Some(EventKind::Renewed) => {}
            _ if next == Some(EventKind::Failed) => self.notes.row(line, "Counted as a failure, but with no restoration its repair and the next working time are left out"),
            _ => self.notes.row(line, "Counted as a failure, but the outage is still open and its repair is left out"),
        }
    }

    pub(super) fn end_life(&mut self, line: u32) {
        if let State::Unobserved { age, since } = self.state
            && age > 0.0
        {
            self.add_working(age, true, since, line);
        }
    }
}
