//! Where a model's cycles are heading, and how long they take, from its means alone.

use super::calendar::Inspection;
use super::costs::Usage;
use super::distribution::Distribution;
use super::duration::{Duration, Working};
use super::spec::{Spec, Start};
use super::wear::{MAX_CYCLES, Process, Trend};
use crate::error::Result;

impl Spec {
    /// What a user is told where probability is lost to an explosion.
    pub(crate) const EXPLOSION: &str = "every duration shrinks to nothing, so infinitely many failures fit in \
        finite time. The probability of that is reported as truncated, and the failures are counted only up to \
        the last cycle followed. Give the repair a duration that lasts, or add a policy";

    /// The model without wear that this one's cycles tend to, if they tend to any.
    pub(crate) fn settled(&self) -> Option<Self> {
        let settle = |duration: &Duration| match duration.wear.trend(duration.law.mean())? {
            Trend::Vanishing => {
                Some(Duration { law: Distribution::instant(), wear: Process::None, ..duration.clone() })
            }
            Trend::Constant(_) => Some(duration.clone()),
            _ => None,
        };
        let working = match &self.working {
            Working::Timed(duration) => Working::Timed(settle(duration)?),
            Working::Aged(_) => return None,
            Working::Shocks(shocks)
                if shocks.threshold_ratio < 1.0 || shocks.deadly_probability(1) == 0.0 =>
            {
                return None;
            }
            Working::Shocks(shocks) if shocks.threshold_ratio > 1.0 => {
                Working::Timed(Duration::steady("working", &shocks.gap))
            }
            steady @ Working::Shocks(_) => steady.clone(),
        };
        let (delay, repair) = (settle(&self.delay)?, settle(&self.repair)?);
        let equipment = self.equipment.clone().filter(|_| !repair.is_instant());
        Some(Self { working, delay, repair, equipment, start: Start::NEW, ..self.clone() })
    }

    /// Where the delay and the repair are heading together: the trend of the longer in the end.
    pub(crate) fn outage_trend(&self) -> Result<Trend> {
        Ok(match (self.delay.trend()?, self.repair.trend()?) {
            (Trend::Constant(delay), Trend::Constant(repair)) => {
                Trend::Constant(self.delay_probability * delay + repair)
            }
            (Trend::Constant(delay), Trend::Vanishing) => Trend::Constant(self.delay_probability * delay),
            (delay, repair) if delay > repair => delay,
            (_, repair) => repair,
        })
    }

    /// A unit of time in the outages of late cycles. The delay and the repair share it as their trends say.
    pub(crate) fn always_down(&self) -> Usage {
        let (delay, repair) = (self.delay.trend().ok(), self.repair.trend().ok());
        let lead = |trend: Option<Trend>, other: Option<Trend>| {
            trend.zip(other).is_some_and(|(it, other)| it.outlasts(other))
        };
        // Durations that change at one pace keep the proportions of any late cycle that has not overflowed.
        let late =
            [1 << 40, 1 << 12, 1 << 8, 1].into_iter().filter_map(|cycle| self.outage_usage(cycle).ok());
        let mut late = late.filter(|outage| outage.down.is_normal());
        let (waiting, repair) = match late.next() {
            _ if self.system.is_pair() && self.delay.is_instant() || lead(repair, delay) => (0.0, 1.0),
            Some(outage) if !lead(delay, repair) => {
                (outage.waiting / outage.down, outage.repair / outage.down)
            }
            _ => (1.0, 0.0),
        };
        let equipment = repair * self.waiting_per_repair_time();
        let down = waiting + repair + equipment;
        // For a pair, `waiting` is the time with only one unit failed.
        let waiting = if self.system.is_pair() { 0.0 } else { waiting };
        Usage { down, waiting, repair, equipment, ..Usage::default() } * down.recip()
    }

    /// Whether the working time, the delay and the repair all shrink to nothing.
    pub(crate) fn every_duration_vanishes(&self) -> bool {
        if let Some(diagram) = &self.drawn {
            return diagram.wears()
                && diagram.overhauls().next().is_none()
                && diagram.mean_cycle().vanishes();
        }
        let vanishes =
            |duration: &Duration| duration.wear.trend(duration.law.mean()) == Some(Trend::Vanishing);
        let waits_for_tests = self.inspection.is_some_and(|inspection| inspection.hidden > 0.0);
        matches!(self.working, Working::Timed(_)) && self.durations().all(vanishes) && !waits_for_tests
    }

    /// Whether infinitely many cycles fit in finite time, with no policy or vacation to stop them.
    pub(crate) fn explodes(&self) -> bool {
        self.policy.failures.is_none() && self.vacation.is_none() && self.every_duration_vanishes()
    }

    /// For a model that explodes: about the mean time from the start of `cycle` until it does.
    pub(crate) fn time_left_before_explosion(&self, cycle: usize) -> f64 {
        let [this, next] = [cycle, cycle + 1].map(|cycle| self.cycle_length(cycle).unwrap_or(0.0));
        if this == 0.0 {
            0.0
        } else if next < this {
            this / (1.0 - next / this)
        } else {
            f64::INFINITY
        }
    }

    /// The mean length of `cycle` with its outage, for one unit on its own. `None` if it has no law.
    pub(crate) fn cycle_length(&self, cycle: usize) -> Option<f64> {
        if let Some(diagram) = &self.drawn {
            return Some(diagram.mean_cycle().length(cycle));
        }
        let outage =
            if self.is_last_cycle(cycle) { self.replacing_usage() } else { self.outage_usage(cycle).ok()? };
        Some(
            self.working.mean(cycle).ok()?
                + self.inspection.map_or(0.0, Inspection::typical_wait)
                + outage.down,
        )
    }

    /// Each cycle from `first` on, with the time at which it ends if all take their mean lengths.
    pub(crate) fn mean_cycle_ends(&self, first: usize) -> impl Iterator<Item = (usize, f64)> {
        let drawn = self.drawn.as_ref().map(|diagram| diagram.mean_cycle());
        (first..=MAX_CYCLES).scan(0.0, move |elapsed, cycle| {
            let length =
                drawn.as_ref().map_or_else(|| self.cycle_length(cycle), |mean| Some(mean.length(cycle)));
            *elapsed += length.unwrap_or(f64::INFINITY);
            Some((cycle, *elapsed))
        })
    }

    /// The highest cycle that a unit reaches by `time` if each takes its mean length.
    pub(crate) fn cycle_reached_by(&self, time: f64) -> usize {
        let mut before = 0.0;
        let is_last = |&(cycle, end): &(usize, f64)| {
            end > time || std::mem::replace(&mut before, end) == end || self.is_last_cycle(cycle)
        };
        self.mean_cycle_ends(self.start.at_work().cycle).find(is_last).map_or(MAX_CYCLES, |(cycle, _)| cycle)
    }
}
