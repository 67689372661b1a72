//! A parallel pair's rare states, by forced failures and conditioning.
//!
//! Few histories are down at any one time t. But each has a hazard h of failing at t - d, and the outage
//! then lasts until t with the chance S(d), so
//!
//!   P(both failed at t) = E ∫ h(t - d) S(d) P(the other unit fails between t - d and t) dd,
//!
//! and likewise for one failed, the outage rate and a replacement. Every history adds to this, at every time.
//! Only the part of h up to a cap is forced, so that no weight is large. The failures that really happen
//! stand for the rest, as do the exposures that begin in any other way. The estimates are unbiased.

use std::ops::Range;

use super::exposure::{Exposure, Running, WeightedOutage};
use super::lookback::Lookback;
use super::pair::{Next, Observer, Pair, PairState};
use super::rare_sums::{BOTH_FAILED, ONE_FAILED, OUTAGE_RATE, REPLACING, RareSums};
use super::rng::Rng;
use crate::error::Result;
use crate::model::State;
use crate::transient::plan::Plan;

/// Outages are rare if the first repair, with its delay, is shorter than this share of the first working period.
const SHORT_REPAIR: f64 = 0.2;
/// The standard errors need this many histories, and each batch keeps sums for every time.
const FEWEST_PATHS: usize = 1000;
const MOST_TIMES: usize = 2500;
/// Forcing at this many times takes about as long as a history itself, so only a share of the stays is used.
const FORCED_TIMES: f64 = 20.0;
const FEWEST_FORCED_PATHS: f64 = 2000.0;
/// The cap on the forced hazard, times the mean outage.
const CAP: f64 = 0.1;

pub(super) struct RareOutages<'a> {
    pair: &'a Pair<'a>,
    times: &'a [f64],
    repair: Lookback,
    replacement: Lookback,
    /// The chance that a unit is forced to fail during a stay.
    share: f64,
}

/// Watches one history.
pub(super) struct Watch<'w, 'a> {
    outages: &'w RareOutages<'a>,
    sums: &'w mut RareSums,
    /// The index of the first time that is not past.
    point: usize,
    /// The unit whose failure began this stay, if that failure was also forced, and the cap on its hazard.
    forced: Option<(Running<'w>, f64)>,
    /// Whether an exposure has already stood for this stay: in the states, and in the totals.
    is_in_states: bool,
    is_in_totals: bool,
}

impl<'a> RareOutages<'a> {
    /// `None` where plain counting is as good, or the method does not apply.
    pub(super) fn new(pair: &'a Pair<'a>, plan: &'a Plan, paths: usize) -> Result<Option<Self>> {
        let spec = pair.spec;
        let suits = pair.has_hazards()
            && !plan.by_cycle
            && paths >= FEWEST_PATHS
            && plan.times.len() <= MOST_TIMES
            && spec.outage_usage(1)?.down < SHORT_REPAIR * spec.working.mean(1)?;
        let share = (FORCED_TIMES / plan.times.len() as f64).max(FEWEST_FORCED_PATHS / paths as f64);
        Ok(suits.then(|| Self {
            pair,
            times: &plan.times,
            repair: Lookback::new(&spec.repair.law, 2.0),
            replacement: Lookback::new(&spec.replacement, 0.0),
            share: share.min(1.0),
        }))
    }

    pub(super) fn watch<'w>(&'w self, sums: &'w mut RareSums) -> Watch<'w, 'a> {
        sums.count_history();
        Watch { outages: self, sums, point: 0, forced: None, is_in_states: false, is_in_totals: false }
    }
}

impl<'w> Observer<'w> for Watch<'w, '_> {
    fn stay(&mut self, rng: &mut Rng, now: f64, state: &PairState<'w, '_>, next: Next) -> Result<()> {
        self.point = self.within(now, 0.0).start;
        let (is_last, forced) = (self.outages.pair.spec.is_last_cycle(state.cycles[0]), self.forced.take());
        let was_exposed = [&mut self.is_in_states, &mut self.is_in_totals].map(std::mem::take);

        match (state.state(), state.exposure()) {
            (State::NoneFailed, _) if state.would_repair_at_once() => {
                for unit in usize::from(is_last)..2 {
                    self.force_failure(rng, now, state, next, unit)?;
                }
            }
            (State::NoneFailed, _) => {}
            (State::OneFailed, Some(exposure)) => {
                self.expose(rng, now, &exposure, next, is_last && exposure.unit == 0, forced);
            }
            (State::OneFailed, None) => self.add_during(now, next.wait, ONE_FAILED, || 1.0),
            _ => {
                if !was_exposed[0] {
                    self.add_during(now, next.wait, BOTH_FAILED, || 1.0);
                }
                if !was_exposed[1] {
                    self.add_down(now, next.wait, 1.0);
                }
            }
        }
        let ends_life = is_last && next.failing_unit() == Some(0);
        if !self.is_in_totals && state.stops_at(next, ends_life) {
            self.add_outage(now + next.wait, 1.0);
        }
        if is_last {
            self.force_replacement(rng, now, state, next);
        }
        Ok(())
    }

    fn worn_out(&mut self, now: f64, length: f64, outages: u64) {
        self.add_down(now, length, 1.0);
        self.add_outage(now, outages as f64);
    }

    fn replacement(&mut self, now: f64, length: f64) {
        let forced = self.forced.take();
        self.add_during(now, length, REPLACING, || unforced_share(&forced));
    }
}

impl<'w> Watch<'w, '_> {
    fn add_during(&mut self, from: f64, length: f64, channel: usize, weight: impl Fn() -> f64) {
        self.within(from, length).for_each(|point| self.sums.add(point, channel, weight()));
    }

    /// The indices of the times within `length` from `from`, which is not past.
    fn within(&self, from: f64, length: f64) -> Range<usize> {
        let first_from = |start: usize, end: f64| {
            start + self.outages.times[start..].iter().take_while(|&&time| time < end).count()
        };
        let first = first_from(self.point, from);
        first..first_from(first, from + length)
    }

    fn add_outage(&mut self, time: f64, weight: f64) {
        self.sums.accrue(self.within(time, 0.0).start, weight, 0.0);
    }

    fn add_down(&mut self, from: f64, length: f64, weight: f64) {
        let (within, mut before) = (self.within(from, length), from);
        for point in within.clone() {
            let time = self.outages.times[point];
            self.sums.accrue(point, 0.0, weight * (time - std::mem::replace(&mut before, time)));
        }
        self.sums.accrue(within.end, 0.0, weight * (length - (before - from)));
    }

    /// Notes that a failure at `next` is one of those that are forced.
    fn note_forced(&mut self, failing: Running<'w>, next: Next, cap: f64) {
        self.forced = Some((Running { age: failing.age + next.wait, ..failing }, cap));
    }

    fn force_failure(
        &mut self,
        rng: &mut Rng,
        now: f64,
        state: &PairState<'w, '_>,
        next: Next,
        unit: usize,
    ) -> Result<()> {
        let RareOutages { pair, times, repair, share, .. } = self.outages;
        let (is_chosen, fails) = (rng.happens(*share), next.failing_unit() == Some(unit));
        if !(is_chosen || fails) {
            return Ok(());
        }
        // A repair that is never reached need not exist, and one that takes no time or for ever is not forced.
        let cycle = state.cycles[unit];
        let (Some(typical), Some(own), Some(other)) =
            (pair.repair.ordinary_scale(cycle), state.running(unit), state.running(1 - unit))
        else {
            return Ok(());
        };
        let cap = CAP / (typical * repair.mean());
        if is_chosen {
            let (scale, (lookback, weight)) = (pair.repair.draw_scale(rng, cycle)?, repair.draw(rng));
            let ends_life = unit == 1 && pair.spec.is_last_cycle(state.cycles[0]);
            for point in self.within(now + scale * lookback, next.wait) {
                let until = times[point] - now;
                let from = (until - scale * lookback).max(0.0);
                let weight = own.hazards(from).1.min(cap) * scale * weight / share;
                self.add_exposed(point, weight, other.failure(from, until), ends_life);
            }
        }
        if fails {
            self.note_forced(own, next, cap);
        }
        Ok(())
    }

    /// Adds a unit that works alone, with its chance of having failed and the density of that.
    fn add_exposed(&mut self, point: usize, weight: f64, (failed, density): (f64, f64), ends_life: bool) {
        self.sums.add(point, ONE_FAILED, weight * (1.0 - failed));
        if !ends_life {
            self.sums.add(point, BOTH_FAILED, weight * failed);
        }
        if !(ends_life && self.is_replacement_an_outage()) {
            self.sums.add(point, OUTAGE_RATE, weight * density);
        }
    }

    fn is_replacement_an_outage(&self) -> bool {
        let spec = self.outages.pair.spec;
        spec.policy.failures.is_some_and(|last| spec.last_failure_is_outage(last))
    }

    fn expose(
        &mut self,
        rng: &mut Rng,
        now: f64,
        exposure: &Exposure<'_>,
        next: Next,
        ends_life: bool,
        forced: Option<(Running<'_>, f64)>,
    ) {
        for point in self.within(now, exposure.length) {
            let failure = exposure.running.failure(0.0, self.outages.times[point] - now);
            self.add_exposed(point, unforced_share(&forced), failure, ends_life);
        }
        self.is_in_states = true;
        if !(ends_life && self.is_replacement_an_outage())
            && let Some(WeightedOutage { begins_after, length, weight }) = exposure.outage(rng, next.wait)
        {
            self.add_outage(now + begins_after, weight);
            self.add_down(now + begins_after, if ends_life { 0.0 } else { length }, weight);
            self.is_in_totals = true;
        }
    }

    /// In unit 1's last cycle.
    fn force_replacement(&mut self, rng: &mut Rng, now: f64, state: &PairState<'w, '_>, next: Next) {
        let RareOutages { pair, times, replacement, .. } = self.outages;
        let Some(own) = state.running(0) else { return };
        if self.is_replacement_an_outage() {
            for point in self.within(now, next.wait) {
                self.sums.add(point, OUTAGE_RATE, own.hazards(times[point] - now).1);
            }
        }
        let scale = pair.spec.replacement.scale();
        if !scale.is_normal() {
            return;
        }
        let (cap, (lookback, weight)) = (CAP / (scale * replacement.mean()), replacement.draw(rng));
        for point in self.within(now + scale * lookback, next.wait) {
            let hazard = own.hazards((times[point] - now - scale * lookback).max(0.0)).1;
            self.sums.add(point, REPLACING, hazard.min(cap) * scale * weight);
        }
        if next.failing_unit() == Some(0) {
            self.note_forced(own, next, cap);
        }
    }
}

/// The share of a real failure that the forced ones do not stand for.
fn unforced_share(forced: &Option<(Running<'_>, f64)>) -> f64 {
    forced.as_ref().map_or(1.0, |(failed, cap)| (1.0 - cap / failed.hazards(0.0).1).max(0.0))
}
