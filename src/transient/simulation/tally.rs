//! Counts what histories are doing at each time of a plan.
//!
//! Only changes are recorded, at the first time that sees them, so a history costs the same for any
//! number of times. All sums are whole numbers, which add up alike in any order.

use super::blocks::Total;
use crate::error::Result;
use crate::model::costs::Usage;
use crate::model::state::{ByState, MAX_STATES};
use crate::model::{State, System};
use crate::transient::plan::Plan;
use crate::transient::trajectory::Snapshot;

/// Times this close, relative to their size, are the same time: 0.1 + 0.2 is 0.3.
pub(super) const TIE: f64 = 1e-12;

/// After the system's states come the truncated histories, and those with a repair in progress.
const TRUNCATED: usize = MAX_STATES;
const REPAIRING: usize = MAX_STATES + 1;
const CHANNELS: usize = MAX_STATES + 2;

/// Something that is counted.
#[derive(Debug, Clone, Copy)]
pub(super) enum Event {
    Failure,
    Replacement,
    PlannedReplacement,
    Outage,
    /// An outage within the window before a time, and not on an instant that other histories share.
    OutageInWindow,
    /// The first outage of a history, or its truncation before one.
    EndOfReliability,
}

const EVENTS: usize = Event::EndOfReliability as usize + 1;
/// The outage rate at t is counted over this share of t before it, or since the time before if that is less.
const WINDOW: f64 = 0.02;

/// The length of the window before the time of this index.
fn window(times: &[f64], point: usize) -> f64 {
    (WINDOW * times[point]).min(times[point] - point.checked_sub(1).map_or(0.0, |before| times[before]))
}

/// The changes after one time of the plan, up to and including the next.
#[derive(Debug, Clone, Copy, Default)]
struct Changes {
    entered: [i32; CHANNELS],
    /// The same, each weighted by the part of the interval that was left, in ticks.
    ticks: [i64; CHANNELS],
    events: [u64; EVENTS],
}

pub(super) struct Tally<'a> {
    plan: &'a Plan,
    system: System,
    /// For each unit, the cycle at which infinitely many failures begin.
    endless_from: [usize; 2],
    /// As many as cannot overflow when summed over the paths.
    ticks_per_interval: f64,
    histories: u64,
    changes: Vec<Changes>,
    /// For each cycle and time, the histories that entered each state.
    by_cycle: Vec<Vec<ByState<i32>>>,
    pub(super) highest_cycle: usize,
    /// Whether a history went into infinitely many failures.
    pub(super) saw_endless: bool,
    /// If it is kept: each time at which the last history stopped or went on, and whether it was then up.
    pub(super) switches: Option<Vec<(f64, bool)>>,
}

/// One history as it is being recorded.
pub(super) struct History<'t, 'a> {
    tally: &'t mut Tally<'a>,
    time: f64,
    /// What rounding has taken from `time`, so that a million steps do not break a tie.
    lost: f64,
    /// The first time of the plan that is not before `time`.
    point: usize,
    /// The part of the interval before that point which is still to come.
    ticks_left: i64,
    channel: Option<usize>,
    is_repairing: bool,
    cycle: usize,
    has_had_outage: bool,
    /// The next planned replacement of the calendar, which ends any stay.
    pub(super) interval_end: f64,
}

impl<'a> Tally<'a> {
    pub(super) fn new(plan: &'a Plan, system: System, endless_from: [usize; 2]) -> Self {
        Self {
            plan,
            system,
            endless_from,
            ticks_per_interval: ((1_u64 << 61) / (plan.sampling.paths as u64).next_power_of_two()) as f64,
            changes: vec![Changes::default(); plan.times.len()],
            histories: 0,
            by_cycle: Vec::new(),
            highest_cycle: 1,
            saw_endless: false,
            switches: None,
        }
    }

    pub(super) fn begin(&mut self, starts_up: bool) -> History<'_, 'a> {
        self.histories += 1;
        let ticks_left = self.ticks_per_interval as i64;
        self.changes[0].events[Event::EndOfReliability as usize] += u64::from(!starts_up);
        History {
            tally: self,
            time: 0.0,
            lost: 0.0,
            point: 0,
            ticks_left,
            channel: None,
            is_repairing: false,
            cycle: 0,
            has_had_outage: !starts_up,
            interval_end: f64::INFINITY,
        }
    }

    fn cycle_row(&mut self, cycle: usize) -> &mut Vec<ByState<i32>> {
        if self.by_cycle.len() < cycle {
            self.by_cycle.resize(cycle, Vec::new());
        }
        let row = &mut self.by_cycle[cycle - 1];
        row.resize(self.changes.len(), ByState::default());
        row
    }

    /// The proportions of the paths, and their mean usage. The errors are left at 0.
    pub(super) fn snapshots(&self) -> Vec<Snapshot> {
        let paths = self.histories as f64;
        let share = |count: i32| f64::from(count) / paths;
        let (mut present, mut spent, mut events) = ([0_i32; CHANNELS], [0.0; CHANNELS], [0_u64; EVENTS]);
        let (mut in_cycle, mut before) = (vec![ByState::<i32>::default(); self.by_cycle.len()], 0.0);
        let snapshot = |(point, (changes, &time)): (usize, (&Changes, &f64))| {
            for channel in 0..CHANNELS {
                let ticks =
                    i64::from(present[channel]) * self.ticks_per_interval as i64 + changes.ticks[channel];
                spent[channel] += ticks as f64 / self.ticks_per_interval / paths * (time - before);
                present[channel] += changes.entered[channel];
            }
            before = time;
            add_each(&mut events, &changes.events);
            for (counts, row) in in_cycle.iter_mut().zip(&self.by_cycle).filter(|(_, row)| !row.is_empty()) {
                add_each(counts, &row[point]);
            }
            let in_window = changes.events[Event::OutageInWindow as usize] as f64;
            let exposure = (paths * window(&self.plan.times, point)).max(1e-300);
            Snapshot {
                states: std::array::from_fn(|place| share(present[place])),
                truncated: share(present[TRUNCATED]),
                usage: self.usage(&spent, events.map(|count| count as f64 / paths)),
                outage_rate: in_window / exposure,
                // Four standard errors of a Poisson count, by its score interval.
                outage_rate_error: (8.0 + 4.0 * (in_window + 4.0).sqrt()) / exposure,
                error: 0.0,
                by_cycle: in_cycle.iter().map(|counts| counts.map(share)).collect(),
            }
        };
        self.changes.iter().zip(&self.plan.times).enumerate().map(snapshot).collect()
    }

    /// The share of the paths with no outage up to each time.
    pub(super) fn reliability(&self) -> Vec<f64> {
        let paths = self.histories;
        let left = self.changes.iter().scan(paths, |left, changes| {
            *left -= changes.events[Event::EndOfReliability as usize];
            Some(*left as f64 / paths as f64)
        });
        left.collect()
    }

    fn usage(&self, spent: &[f64; CHANNELS], events: [f64; EVENTS]) -> Usage {
        let time_in = |state| self.system.place_of(state).map_or(0.0, |place| spent[place]);
        let (up, down) = self.system.up_and_down(&std::array::from_fn(|place| spent[place]));
        let [failures, replacements, planned_replacements, outages, ..] = events;
        Usage {
            up,
            unit_up: up + if self.system == System::Parallel { time_in(State::NoneFailed) } else { 0.0 },
            down,
            repair: spent[REPAIRING],
            equipment: time_in(State::Equipment),
            replacing: time_in(State::Replacement),
            failures,
            outages,
            replacements,
            planned_replacements,
        }
    }
}

fn add_each<T: Copy + std::ops::AddAssign>(sums: &mut [T], terms: &[T]) {
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum += term);
}

impl Total for Tally<'_> {
    fn accumulators(&self) -> usize {
        const BYTES_FOR_ALL: usize = 1_000_000_000;
        // Later histories may reach more cycles than those seen so far.
        let bytes_per_time = size_of::<Changes>() + 2 * self.by_cycle.len() * size_of::<ByState<i32>>();
        let bytes = bytes_per_time * self.changes.len();
        // Several accumulators to a thread even out the load, where they are cheap.
        let wanted = rayon::current_num_threads() * if bytes < 1_000_000 { 16 } else { 1 };
        wanted.min(BYTES_FOR_ALL / bytes)
    }

    fn merge(&mut self, other: Self) {
        for (sum, changes) in self.changes.iter_mut().zip(&other.changes) {
            add_each(&mut sum.entered, &changes.entered);
            add_each(&mut sum.ticks, &changes.ticks);
            add_each(&mut sum.events, &changes.events);
        }
        for (cycle, row) in (1..).zip(&other.by_cycle).filter(|(_, row)| !row.is_empty()) {
            add_each(self.cycle_row(cycle).as_flattened_mut(), row.as_flattened());
        }
        self.highest_cycle = self.highest_cycle.max(other.highest_cycle);
        self.saw_endless |= other.saw_endless;
        self.histories += other.histories;
    }
}

impl History<'_, '_> {
    pub(super) fn time(&self) -> f64 {
        self.time
    }

    /// Nothing that happens later than this from now is seen.
    pub(super) fn time_left(&self) -> f64 {
        self.tally.plan.horizon().min(self.interval_end) * (1.0 + 2.0 * TIE) - self.time
    }

    pub(super) fn count(&mut self, event: Event) {
        self.tally.changes[self.point].events[event as usize] += 1;
    }

    /// Counts an outage that begins now. `is_continuous` tells whether this moment varies continuously between histories.
    pub(super) fn count_outage(&mut self, is_continuous: bool) {
        self.count(Event::Outage);
        self.switch(false);
        if is_continuous && self.is_in_window() {
            self.count(Event::OutageInWindow);
        }
        self.end_reliability();
    }

    /// For how long from now no time of the plan, and no beginning of its window, comes. 0 if cycles are watched.
    pub(super) fn unobserved_time(&self) -> f64 {
        let plan = self.tally.plan;
        let (next, window) = (plan.times[self.point] * (1.0 - 2.0 * TIE), window(&plan.times, self.point));
        match plan.by_cycle || plan.cycles.is_some() || self.tally.switches.is_some() {
            true => 0.0,
            false if self.time < next - window => next - window * (1.0 + TIE) - self.time,
            false => next - self.time,
        }
    }

    /// Counts failures that each were an outage, within an [`Self::unobserved_time`] that ends now.
    pub(super) fn count_outages_just_past(&mut self, count: u64, is_continuous: bool) {
        let in_window = if is_continuous && self.is_in_window() { count } else { 0 };
        let events = &mut self.tally.changes[self.point].events;
        for (event, count) in
            [(Event::Failure, count), (Event::Outage, count), (Event::OutageInWindow, in_window)]
        {
            events[event as usize] += count;
        }
        if count > 0 {
            self.end_reliability();
        }
    }

    fn is_in_window(&self) -> bool {
        let times = &self.tally.plan.times;
        times[self.point] - self.time < window(times, self.point)
    }

    fn end_reliability(&mut self) {
        if !std::mem::replace(&mut self.has_had_outage, true) {
            self.count(Event::EndOfReliability);
        }
    }

    /// Stays in `state` for `length`. False if that takes it past the horizon, or to the end of its interval.
    pub(super) fn stay(
        &mut self,
        state: State,
        is_repairing: bool,
        cycle: usize,
        length: f64,
    ) -> Result<bool> {
        if length == 0.0 {
            return Ok(true);
        }
        if cycle > self.tally.highest_cycle {
            self.tally.plan.check_by_cycle_size(cycle)?;
            self.tally.highest_cycle = cycle;
        }
        self.enter(self.tally.system.place_of(state), is_repairing, cycle);

        let step = length + self.lost;
        let time = self.time + step;
        if time >= self.interval_end * (1.0 - TIE) {
            return Ok(false);
        }
        Ok(self.advance(time, step - (time - self.time)))
    }

    /// Stays as it is until `end`, where an interval that lasts until `next_end` begins. False past the horizon.
    pub(super) fn reach_interval_end(&mut self, end: f64, next_end: f64) -> bool {
        self.interval_end = next_end;
        self.advance(end, 0.0)
    }

    pub(super) fn is_up(&self) -> bool {
        self.channel
            .and_then(|channel| self.tally.system.states().get(channel))
            .is_some_and(|state| state.is_up())
    }

    /// Moves on to `time`, unless that is past the horizon.
    fn advance(&mut self, time: f64, lost: f64) -> bool {
        (self.time, self.lost) = (time, lost);
        let (times, due) = (&self.tally.plan.times, time * (1.0 - TIE));
        if due > self.tally.plan.horizon() {
            return false;
        }
        if times[self.point] < due {
            // The next time is often near, so the search widens from here.
            let mut stride = 1;
            while times.get(self.point + stride).is_some_and(|&later| later < due) {
                stride *= 4;
            }
            let near = &times[self.point..times.len().min(self.point + stride)];
            self.point += near.partition_point(|&later| later < due);
        }
        let (before, next) = (self.point.checked_sub(1).map_or(0.0, |point| times[point]), times[self.point]);
        self.ticks_left = ((next - time).max(0.0) / (next - before) * self.tally.ticks_per_interval) as i64;
        true
    }

    /// Ends the history as truncated if the units have begun `cycles` that are not followed.
    pub(super) fn is_cut_off(&mut self, cycles: [usize; 2]) -> bool {
        let is_endless = (0..2).any(|unit| cycles[unit] >= self.tally.endless_from[unit]);
        let is_beyond = is_endless || self.tally.plan.cycles.is_some_and(|last| cycles[0] > last);
        if is_beyond {
            self.tally.saw_endless |= is_endless;
            self.end_reliability();
            self.enter(Some(TRUNCATED), false, 0);
        }
        is_beyond
    }

    fn enter(&mut self, channel: Option<usize>, is_repairing: bool, cycle: usize) {
        let changes = &mut self.tally.changes[self.point];
        let mut record = |channel: usize, count: i32| {
            changes.entered[channel] += count;
            changes.ticks[channel] += i64::from(count) * self.ticks_left;
        };
        record(REPAIRING, i32::from(is_repairing) - i32::from(self.is_repairing));
        let moves = [(self.channel, self.cycle, -1), (channel, cycle, 1)];
        for (channel, _, count) in moves {
            channel.into_iter().for_each(|channel| record(channel, count));
        }
        if self.tally.plan.by_cycle {
            for (channel, cycle, count) in moves {
                if let Some(place) = channel.filter(|&channel| channel != TRUNCATED) {
                    self.tally.cycle_row(cycle)[self.point][place] += count;
                }
            }
        }
        (self.channel, self.is_repairing, self.cycle) = (channel, is_repairing, cycle);
        if self.tally.switches.is_some() {
            self.switch(self.is_up());
        }
    }

    fn switch(&mut self, is_up: bool) {
        self.tally
            .switches
            .iter_mut()
            .filter(|all| all.last().is_none_or(|last| last.1 != is_up))
            .for_each(|all| all.push((self.time, is_up)));
    }
}
