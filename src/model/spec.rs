//! A valid model as the solvers see it: numbers and laws, with no labels and no document.

use super::costs::{Prices, Usage};
use super::distribution::Distribution;
use super::duration::{Duration, Working};
use super::state::System;
use crate::error::Result;

/// Repair equipment that fails during a repair, at rate α in the 2022 paper.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Equipment {
    /// Positive.
    pub(crate) failure_rate: f64,
    /// Not instant.
    pub(crate) replacement: Distribution,
}

/// When the system is replaced.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Policy {
    pub(crate) failures: Option<usize>,
    pub(crate) working_age: Option<f64>,
}

/// The unit at time 0. It is working.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Start {
    pub(crate) cycle: usize,
    /// Time already worked in this cycle.
    pub(crate) age: f64,
    /// Time already worked in this life, `age` included. Only a working-age policy needs it.
    pub(crate) working_age: f64,
}

impl Start {
    pub(crate) const NEW: Self = Self { cycle: 1, age: 0.0, working_age: 0.0 };
}

/// Each method takes this apart with no `..`, so a new field does not compile until all have dealt with it.
#[derive(Debug, Clone)]
pub(crate) struct Spec {
    pub(crate) system: System,
    pub(crate) working: Working,
    pub(crate) delay: Duration,
    pub(crate) delay_probability: f64,
    pub(crate) repair: Duration,
    /// `None` also where it never fails or is replaced at once.
    pub(crate) equipment: Option<Equipment>,
    pub(crate) replacement: Distribution,
    /// `None` also where it takes no time.
    pub(crate) vacation: Option<Distribution>,
    pub(crate) policy: Policy,
    pub(crate) start: Start,
    pub(crate) prices: Option<Prices>,
    /// The history ends when its first outage begins, so that the probability of being up is R(t).
    /// No file sets this.
    pub(crate) ends_at_outage: bool,
}

impl Spec {
    /// The durations that can wear.
    pub(crate) fn durations(&self) -> impl Iterator<Item = &Duration> {
        let working = match &self.working {
            Working::Timed(duration) => Some(duration),
            Working::Shocks(_) => None,
        };
        working.into_iter().chain([&self.delay, &self.repair])
    }

    /// Whether any duration changes from cycle to cycle.
    pub(crate) fn wears(&self) -> bool {
        self.working.wears() || self.delay.wears() || self.repair.wears()
    }

    /// Whether a repaired system is back at work at once.
    pub(crate) fn is_never_down(&self) -> bool {
        let takes_time =
            self.vacation.is_some() || self.policy != Policy::default() && self.replacement.scale() > 0.0;
        self.delay.is_instant() && self.repair.is_instant() && !takes_time
    }

    /// Whether the failure that ends `cycle` leads to replacement. A unit that starts beyond the
    /// policy's last cycle is replaced at its next failure.
    pub(crate) fn is_last_cycle(&self, cycle: usize) -> bool {
        self.policy.failures.is_some_and(|last| cycle >= last)
    }

    /// The cycle in which a replacement that follows `cycle` is counted: never one beyond the policy's last.
    pub(crate) fn cycle_of_replacement(&self, cycle: usize) -> usize {
        self.policy.failures.map_or(cycle, |last| cycle.min(last))
    }

    /// Every reason why a life is not a chain of independent stages, one after another.
    pub(crate) fn obstacles_to_chain_of_stages(&self) -> Vec<String> {
        let shocked_pair = self.system == System::ColdStandby && matches!(self.working, Working::Shocks(_));
        let obstacles = [
            (self.system == System::Parallel, "the two units of a parallel pair age at the same time"),
            (self.vacation.is_some(), "a vacation can outlast the stage in which it starts"),
            (shocked_pair, "shocks to one unit overlap the repair of the other"),
            (self.policy.working_age.is_some(), "a working-age policy ties each cycle to those before it"),
        ];
        obstacles.into_iter().filter(|(holds, _)| *holds).map(|(_, reason)| reason.into()).collect()
    }

    /// The expected working period of one unit in `cycle`, and its failure.
    pub(crate) fn working_usage(&self, cycle: usize) -> Result<Usage> {
        let up = self.working.mean(cycle)?;
        Ok(Usage { up, unit_up: up, failures: 1.0, ..Usage::default() })
    }

    /// The expected outage of one unit after the failure in `cycle`: delay, repair and equipment.
    pub(crate) fn outage_usage(&self, cycle: usize) -> Result<Usage> {
        let repair = self.repair.mean(cycle)?;
        let equipment = if self.equipment.is_some() { repair * self.waiting_per_repair_time() } else { 0.0 };
        let down = self.delay_probability * self.delay.mean(cycle)? + repair + equipment;
        Ok(Usage { down, repair, equipment, ..Usage::default() })
    }

    /// The expected wait for equipment in each unit of repair time.
    pub(crate) fn waiting_per_repair_time(&self) -> f64 {
        self.equipment.as_ref().map_or(0.0, |equipment| equipment.failure_rate * equipment.replacement.mean())
    }

    /// The expected time that a replacement takes, without its count.
    pub(crate) fn replacing_usage(&self) -> Usage {
        let replacing = self.replacement.mean();
        Usage { down: replacing, replacing, ..Usage::default() }
    }
}
