//! Following each unit through time, from its outages to the durations between and within them.

use super::observations::{History, Observation, Position};
use super::parsed::Log;
use crate::context::{check_cancelled, option};
use crate::error::{InputError, Result};
use crate::log::notes::{Notes, counted, quoted};
use crate::log::options::{EventKind, ReadOptions};
use crate::log::values::DAY;

/// Something that happened to a unit. A failure carries the times of its repair, where they are known.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record {
    pub(super) unit: u32,
    pub(super) line: u32,
    pub(super) kind: EventKind,
    pub(super) time: f64,
    /// False for a failure of unknown time, whose `time` is the first that is known of its repair.
    pub(super) is_timed: bool,
    pub(super) started: Option<f64>,
    pub(super) restored: Option<f64>,
}

impl Record {
    pub(super) fn new(log: &Log, index: usize, time: f64, kind: EventKind) -> Self {
        Self {
            unit: log.units[index],
            line: log.rows[index].line,
            kind,
            time,
            is_timed: true,
            started: None,
            restored: None,
        }
    }
}

/// By unit and time. At one instant the kinds come in the order in which [`EventKind`] lists them.
pub(super) fn sort(records: &mut [Record]) {
    let tie_break = |record: &Record| (record.kind as u8, record.line);
    records.sort_unstable_by(|one, other| {
        one.unit
            .cmp(&other.unit)
            .then(one.time.total_cmp(&other.time))
            .then(tie_break(one).cmp(&tie_break(other)))
    });
}

/// `records` must be sorted.
pub(super) fn follow(
    mut records: Vec<Record>,
    log: &Log,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<History> {
    merge_overlaps(&mut records, notes);
    let times =
        records.iter().map(|record| (record.restored.or(record.started).unwrap_or(record.time), record.line));
    let latest = times.max_by(|one, other| one.0.total_cmp(&other.0)).unwrap_or((0.0, 1));
    let until =
        options.observed_until.as_deref().map(|text| end_of_observation(text, latest, log)).transpose()?;
    let mut walk = Walk {
        has_delays: records.iter().any(|record| record.started.is_some()),
        has_repairs: records.iter().any(|record| record.restored.is_some()) || starts_end_outages(&records),
        history: History::default(),
        notes,
        state: State::Unknown,
        cycle: 1,
    };
    let (mut unknown_starts, mut unknown_ends, mut failed_units) = (0, 0, 0);
    for unit in records.chunk_by(|one, other| one.unit == other.unit) {
        let (first, last) = (unit[0], unit[unit.len() - 1]);
        let has_start = matches!(first.kind, EventKind::Start | EventKind::Renewed);
        unknown_starts += usize::from(log.clock.is_calendar && !has_start);
        walk.state = if log.clock.is_calendar || has_start {
            State::Unknown
        } else {
            State::Up { since: 0.0, age: 0.0 }
        };
        walk.cycle = 1;
        let end = until.filter(|_| last.kind != EventKind::End).map(|time| Record {
            kind: EventKind::End,
            time,
            ..last
        });
        let mut records = unit.iter().chain(&end).peekable();
        while let Some(record) = records.next() {
            check_cancelled()?;
            walk.step(record, records.peek().copied());
        }
        if let State::Up { since, age } = walk.state {
            unknown_ends += 1;
            let running =
                Observation { cycle: walk.cycle, duration: age + (latest.0 - since), is_censored: true };
            walk.history.unlogged_running.extend((running.duration > 0.0).then_some(running));
        }
        walk.end_life();
        walk.history.units += 1;
        failed_units += usize::from(unit.iter().any(|record| record.kind == EventKind::Failed));
    }
    let history = walk.history;
    note_unknowns(&history, unknown_starts, unknown_ends, failed_units, notes);
    note_whole_days(&records, log, notes);
    Ok(history)
}

fn note_unknowns(
    history: &History,
    unknown_starts: usize,
    unknown_ends: usize,
    failed_units: usize,
    notes: &mut Notes,
) {
    if unknown_starts > 0 {
        notes.remark(format!(
            "The first working period is unknown and left out for {}, as the log gives no start. \
             The first failure logged is taken to end cycle 1.",
            counted(unknown_starts, "unit")
        ));
    }
    if unknown_ends > 0 {
        notes.remark(format!(
            "The time worked since the last failure is unknown and left out for {}, as the log gives no end. \
             If a unit ran on without failing, working times look shorter and wear stronger than they are: \
             {} gives the end, as a time or as `last`.",
            counted(unknown_ends, "unit"),
            option("observed_until")
        ));
    }
    if history.units > 1
        && history.units == failed_units
        && unknown_ends > 0
        && history.failures < 5 * history.units
    {
        notes.remark(
            "Every unit in this log has failed. If others never did, they are missing, and the fit describes only these.",
        );
    }
}

fn note_whole_days(records: &[Record], log: &Log, notes: &mut Notes) {
    if log.clock.is_calendar && records.iter().all(|record| record.time % DAY == 0.0) {
        notes.remark("The log gives dates without times of day, so failures of a unit on one day count once, and durations of a few days are coarse.");
    }
}

/// Failures at one instant, and outages that overlap or touch, become one.
fn merge_overlaps(records: &mut Vec<Record>, notes: &mut Notes) {
    records.dedup_by(|later, outage| {
        let are_failures = later.kind == EventKind::Failed && outage.kind == EventKind::Failed;
        if !are_failures || later.unit != outage.unit || later.time > outage.restored.unwrap_or(outage.time) {
            return false;
        }
        let treatment = match later.time == outage.time {
            true => "Merged with another failure of its unit at the same instant",
            false => "Merged into an outage of its unit that was still under way",
        };
        notes.row(later.line, treatment);
        outage.started = outage.started.into_iter().chain(later.started).reduce(f64::min);
        outage.restored = outage.restored.into_iter().chain(later.restored).reduce(f64::max);
        true
    });
}

/// Whether the log marks the end of an outage with a start of service.
fn starts_end_outages(records: &[Record]) -> bool {
    let after_failures = || {
        records.windows(2).filter(|pair| pair[0].kind == EventKind::Failed && pair[0].unit == pair[1].unit)
    };
    let count = |kind| after_failures().filter(|pair| pair[1].kind == kind).count();
    count(EventKind::Start) > count(EventKind::Failed)
}

/// `latest` is the log's last time, and `line` is where it stands.
fn end_of_observation(text: &str, (latest, line): (f64, u32), log: &Log) -> Result<f64> {
    let error = match log.clock.typed_instant(text) {
        _ if text.trim().eq_ignore_ascii_case("last") => return Ok(latest),
        Some(time) if time >= latest => return Ok(time),
        Some(_) => {
            InputError::new(format!("{}: the log goes on after {}", option("observed_until"), quoted(text)))
                .at_line(line as usize, "")
        }
        None => InputError::new(format!(
            "{}: {} is not a time on the log's clock",
            option("observed_until"),
            quoted(text)
        )),
    };
    let form = if log.clock.is_calendar { "a date such as 2024-12-31" } else { "a number" };
    Err(error.help(format!("give `last`, or {form} that is not before the log's last entry")).into())
}

#[derive(Debug, Clone, Copy)]
enum State {
    /// The working period began at a time that the log does not give.
    Unknown,
    /// `age` was worked before `since`, in the same cycle.
    Up {
        since: f64,
        age: f64,
    },
    Unobserved {
        age: f64,
    },
}

struct Walk<'a> {
    has_delays: bool,
    has_repairs: bool,
    history: History,
    notes: &'a mut Notes,
    state: State,
    cycle: u32,
}

impl Walk<'_> {
    fn step(&mut self, record: &Record, next: Option<&Record>) {
        let Record { line, time, .. } = *record;
        let goes_on = next.is_some_and(|next| matches!(next.kind, EventKind::Failed | EventKind::End));
        match (record.kind, self.state) {
            (EventKind::Failed, _) => self.fail(record, next),
            (EventKind::End, _) if goes_on => {
                self.notes.row(line, "Skipped: an end of observation, but its unit's rows go on")
            }
            (EventKind::End, State::Up { since, age }) => {
                self.state = State::Unobserved { age: age + (time - since).max(0.0) }
            }
            (EventKind::End, _) if self.cycle == 1 => {
                self.notes.row(line, "Skipped: an end of observation with no start")
            }
            (EventKind::Renewed, state) => {
                let mut since = time;
                if let State::Up { since: restored, age } = state {
                    self.state = State::Unobserved { age: age + (time - restored).max(0.0) };
                    self.notes.row(line, "Taken as a new unit, whose cycles count from 1 again");
                    since = since.max(restored);
                }
                self.end_life();
                (self.state, self.cycle) = (State::Up { since, age: 0.0 }, 1);
            }
            (EventKind::Start, State::Unknown) => self.state = State::Up { since: time, age: 0.0 },
            (EventKind::Start, State::Unobserved { age }) => self.state = State::Up { since: time, age },
            (EventKind::Start, State::Up { since, .. }) if time > since => {
                self.notes.row(line, "Skipped: a start of a unit that was already working")
            }
            _ => {}
        }
    }

    fn fail(&mut self, failure: &Record, next: Option<&Record>) {
        if !failure.is_timed {
            self.notes.row(failure.line, "Counted as a failure of unknown time, so the durations that begin or end with it are left out");
        } else if let State::Up { since, age } = self.state {
            match age + (failure.time - since) {
                duration if duration > 0.0 => self.history.add_working(self.cycle, duration, false),
                _ => {
                    self.notes.row(failure.line, "Counted as a failure, but no working time comes before it")
                }
            }
        }
        self.history.failures += 1;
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
            (Some(start), Some(end), _) => self.history.add_repair(Observation { cycle, duration: end - start, is_censored: false }, line, self.notes),
            (None, Some(_), _) => self.notes.row(line, "Counted as a failure, but with no start of repair its delay and repair time are left out"),
            (Some(start), None, Some(end)) if end > start => self.history.repairs.push(Observation { cycle, duration: end - start, is_censored: true }),
            (None, None, Some(end)) => self.history.add_delay(cycle, end - failed, true),
            _ if next == Some(EventKind::Renewed) => {}
            _ if next == Some(EventKind::Failed) => self.notes.row(line, "Counted as a failure, but with no restoration its repair and the next working time are left out"),
            _ => self.notes.row(line, "Counted as a failure, but the outage is still open and its repair is left out"),
        }
    }

    fn end_life(&mut self) {
        let age = if let State::Unobserved { age } = self.state { Some(age) } else { None };
        if let Some(age) = age.filter(|&age| age > 0.0) {
            self.history.add_working(self.cycle, age, true);
        }
        self.history.position = Some(Position { cycle: self.cycle, age });
    }
}
