//! Counts what histories are doing at each time of a plan.
//!
//! Only changes are recorded, at the first time that sees them, so a history costs the same for any
//! number of times. All sums are whole numbers, which add up alike in any order.

use ndarray::Array2;

use super::blocks::Total;
use crate::error::Result;
use crate::model::diagram::outcome::Event;
use crate::model::state::ByState;
use crate::model::{Spec, State};
pub(super) use crate::transient::periods::TIE;
use crate::transient::plan::Plan;
use crate::transient::trajectory::Snapshot;

/// The channels are the truncated histories, those with a repair in progress, and those in each state.
const TRUNCATED: usize = 0;
const REPAIRING: usize = 1;
const FIRST_STATE: usize = 2;

/// The counters are these two, and then those of [`counter_of`]. The first counts the outages within the window before a
/// time that do not fall on an instant that other histories share.
const OUTAGES_IN_WINDOW: usize = 0;
/// The first outage of a history, or its truncation before one.
const END_OF_RELIABILITY: usize = 1;

fn counter_of(event: Event) -> usize {
    2 + event.index()
}

/// The outage rate at t is counted over this share of t before it, or since the time before if that is less.
const WINDOW: f64 = 0.02;

/// The length of the window before the time of this index.
fn window(times: &[f64], point: usize) -> f64 {
    (WINDOW * times[point]).min(times[point] - point.checked_sub(1).map_or(0.0, |before| times[before]))
}

pub(super) struct Tally<'a> {
    plan: &'a Plan,
    spec: &'a Spec,
    /// For each unit, the cycle at which infinitely many failures begin.
    endless_from: [usize; 2],
    /// As many as cannot overflow when summed over the paths.
    ticks_per_interval: f64,
    histories: u64,
    /// The changes after each time of the plan, up to and including the next: for each channel the histories that entered it,
    /// and the same with each weighted by the ticks that were left of the interval.
    entered: Array2<i32>,
    ticks: Array2<i64>,
    /// By time and counter.
    counts: Array2<u64>,
    /// For each cycle, the histories that entered each state, by time and state. It is empty for a cycle that none has reached.
    by_cycle: Vec<Array2<i32>>,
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
    pub(super) fn new(plan: &'a Plan, spec: &'a Spec, endless_from: [usize; 2]) -> Self {
        let (times, channels) = (plan.times.len(), FIRST_STATE + spec.state_count());
        Self {
            plan,
            spec,
            endless_from,
            ticks_per_interval: ((1_u64 << 61) / (plan.sampling.paths as u64).next_power_of_two()) as f64,
            entered: Array2::zeros((times, channels)),
            ticks: Array2::zeros((times, channels)),
            counts: Array2::zeros((times, counter_of(Event::Firing(spec.transition_names().len())))),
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
        self.counts[(0, END_OF_RELIABILITY)] += u64::from(!starts_up);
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

    fn in_cycle(&mut self, cycle: usize) -> &mut Array2<i32> {
        if self.by_cycle.len() < cycle {
            self.by_cycle.resize(cycle, Array2::default((0, 0)));
        }
        let entered = &mut self.by_cycle[cycle - 1];
        if entered.is_empty() {
            *entered = Array2::zeros((self.plan.times.len(), self.spec.state_count()));
        }
        entered
    }

    /// The proportions of the paths, and their mean usage. The errors are left at 0.
    pub(super) fn snapshots(&self) -> Vec<Snapshot> {
        let (paths, channels, states) =
            (self.histories as f64, self.entered.ncols(), self.spec.state_count());
        let share = |count: &i32| f64::from(*count) / paths;
        let (mut present, mut spent, mut counts) =
            (vec![0; channels], vec![0.0; channels], vec![0; self.counts.ncols()]);
        let (mut in_cycles, mut before) = (vec![0; self.by_cycle.len() * states], 0.0);
        let snapshot = |(point, &time): (usize, &f64)| {
            for channel in 0..channels {
                let ticks = i64::from(present[channel]) * self.ticks_per_interval as i64
                    + self.ticks[(point, channel)];
                spent[channel] += ticks as f64 / self.ticks_per_interval / paths * (time - before);
                present[channel] += self.entered[(point, channel)];
            }
            before = time;
            add_each(&mut counts, self.counts.row(point));
            for (counts, entered) in
                in_cycles.chunks_mut(states).zip(&self.by_cycle).filter(|(_, it)| !it.is_empty())
            {
                add_each(counts, entered.row(point));
            }
            let in_window = self.counts[(point, OUTAGES_IN_WINDOW)] as f64;
            let exposure = (paths * window(&self.plan.times, point)).max(1e-300);
            let (mut usage, firings) =
                self.spec.totals(&spent[FIRST_STATE..], |event| counts[counter_of(event)] as f64 / paths);
            usage.repair = spent[REPAIRING];
            Snapshot {
                states: ByState::from_iter(present[FIRST_STATE..].iter().map(share)),
                truncated: share(&present[TRUNCATED]),
                usage,
                firings,
                outage_rate: in_window / exposure,
                // Four standard errors of a Poisson count, by its score interval.
                outage_rate_error: (8.0 + 4.0 * (in_window + 4.0).sqrt()) / exposure,
                error: 0.0,
                by_cycle: in_cycles.iter().map(share).collect(),
            }
        };
        self.plan.times.iter().enumerate().map(snapshot).collect()
    }

    /// The share of the paths with no outage up to each time.
    pub(super) fn reliability(&self) -> Vec<f64> {
        let paths = self.histories;
        let left = self.counts.column(END_OF_RELIABILITY).into_iter().scan(paths, |left, ended| {
            *left -= ended;
            Some(*left as f64 / paths as f64)
        });
        left.collect()
    }
}

fn add_each<'t, T: Copy + std::ops::AddAssign + 't>(
    sums: impl IntoIterator<Item = &'t mut T>,
    terms: impl IntoIterator<Item = &'t T>,
) {
    sums.into_iter().zip(terms).for_each(|(sum, &term)| *sum += term);
}

impl Total for Tally<'_> {
    fn accumulators(&self) -> usize {
        const BYTES_FOR_ALL: usize = 1_000_000_000;
        // Later histories may reach more cycles than those seen so far.
        let bytes = (12 + 8 * self.by_cycle.len()) * self.entered.len() + 8 * self.counts.len();
        // Several accumulators to a thread even out the load, where they are cheap.
        let wanted = rayon::current_num_threads() * if bytes < 1_000_000 { 16 } else { 1 };
        wanted.min(BYTES_FOR_ALL / bytes)
    }

    fn merge(&mut self, other: Self) {
        add_each(&mut self.entered, &other.entered);
        add_each(&mut self.ticks, &other.ticks);
        add_each(&mut self.counts, &other.counts);
        for (cycle, entered) in (1..).zip(&other.by_cycle).filter(|(_, entered)| !entered.is_empty()) {
            add_each(self.in_cycle(cycle), entered);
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
        self.tally.counts[(self.point, counter_of(event))] += 1;
    }

    /// Counts an outage that begins now. `is_continuous` tells whether this moment varies continuously between histories.
    pub(super) fn count_outage(&mut self, is_continuous: bool) {
        self.count(Event::Outage);
        self.switch(false);
        if is_continuous && self.is_in_window() {
            self.tally.counts[(self.point, OUTAGES_IN_WINDOW)] += 1;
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
        let counters = [counter_of(Event::Failure), counter_of(Event::Outage), OUTAGES_IN_WINDOW];
        for (counter, count) in counters.into_iter().zip([count, count, in_window]) {
            self.tally.counts[(self.point, counter)] += count;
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
            self.tally.counts[(self.point, END_OF_RELIABILITY)] += 1;
        }
    }

    /// Stays in a built-in `state` for `length`. False if that takes it past the horizon, or to the end of its interval.
    #[inline]
    pub(super) fn stay(
        &mut self,
        state: State,
        is_repairing: bool,
        cycle: usize,
        length: f64,
    ) -> Result<bool> {
        let place = self.tally.spec.built_in_states().iter().position(|&known| known == state);
        self.stay_at(place.unwrap_or(0), is_repairing, cycle, length)
    }

    /// The same for the state at `place`.
    pub(super) fn stay_at(
        &mut self,
        place: usize,
        is_repairing: bool,
        cycle: usize,
        length: f64,
    ) -> Result<bool> {
        if length == 0.0 {
            return Ok(true);
        }
        if cycle > self.tally.highest_cycle {
            self.tally.plan.check_by_cycle_size(self.tally.spec, cycle)?;
            self.tally.highest_cycle = cycle;
        }
        self.enter(FIRST_STATE + place, is_repairing, cycle);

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
        let place = self.channel.and_then(|channel| channel.checked_sub(FIRST_STATE));
        place.is_some_and(|place| self.tally.spec.state_at(place).is_up())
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
            self.enter(TRUNCATED, false, 0);
        }
        is_beyond
    }

    fn enter(&mut self, channel: usize, is_repairing: bool, cycle: usize) {
        let (tally, point) = (&mut *self.tally, self.point);
        let mut record = |channel: usize, count: i32| {
            tally.entered[(point, channel)] += count;
            tally.ticks[(point, channel)] += i64::from(count) * self.ticks_left;
        };
        if is_repairing != self.is_repairing {
            record(REPAIRING, if is_repairing { 1 } else { -1 });
        }
        self.channel.into_iter().for_each(|left| record(left, -1));
        record(channel, 1);
        if tally.plan.by_cycle {
            for (channel, cycle, count) in [(self.channel, self.cycle, -1), (Some(channel), cycle, 1)] {
                if let Some(place) = channel.and_then(|channel| channel.checked_sub(FIRST_STATE)) {
                    tally.in_cycle(cycle)[(point, place)] += count;
                }
            }
        }
        (self.channel, self.is_repairing, self.cycle) = (Some(channel), is_repairing, cycle);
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
