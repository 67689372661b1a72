//! What a system uses up, and what that costs.

use std::ops::{Add, AddAssign, Mul};

use super::state::System;

/// Expected amounts of time and numbers of events, over some span.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Usage {
    /// Time with the system available.
    pub(crate) up: f64,
    /// Working time summed over the units.
    pub(crate) unit_up: f64,
    /// Time with the system unavailable, for any reason.
    pub(crate) down: f64,
    /// Time in which one unit waits for its repair to begin, or in which a pair works with one unit failed.
    pub(crate) waiting: f64,
    /// Time with a repair in progress.
    pub(crate) repair: f64,
    /// Time waiting for repair equipment.
    pub(crate) equipment: f64,
    /// Time spent replacing the system.
    pub(crate) replacing: f64,
    /// Failures of any unit, the one that ends a life included.
    pub(crate) failures: f64,
    /// Times that the system stopped: see `docs/model-file.md`.
    pub(crate) outages: f64,
    /// Replacements begun at a failure.
    pub(crate) replacements: f64,
    /// Replacements begun at the working age or the interval.
    pub(crate) planned_replacements: f64,
    /// Instants of the calendars of tests, whatever state they found the system in.
    pub(crate) inspections: f64,
    /// What the states and transitions of a user's diagram cost by their own prices, less their rewards.
    pub(crate) own_cost: f64,
}

impl Usage {
    /// One unit of time in which no unit has failed.
    pub(crate) fn always_up(system: System) -> Self {
        Self { up: 1.0, unit_up: if system == System::Parallel { 2.0 } else { 1.0 }, ..Self::default() }
    }

    pub(crate) fn elapsed(&self) -> f64 {
        self.up + self.down
    }

    /// The times alone.
    pub(crate) fn without_events(self) -> Self {
        Self { failures: 0.0, outages: 0.0, replacements: 0.0, planned_replacements: 0.0, ..self }
    }

    /// Combines two usages entry by entry.
    pub(crate) fn zip(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            up: combine(self.up, other.up),
            unit_up: combine(self.unit_up, other.unit_up),
            down: combine(self.down, other.down),
            waiting: combine(self.waiting, other.waiting),
            repair: combine(self.repair, other.repair),
            equipment: combine(self.equipment, other.equipment),
            replacing: combine(self.replacing, other.replacing),
            failures: combine(self.failures, other.failures),
            outages: combine(self.outages, other.outages),
            replacements: combine(self.replacements, other.replacements),
            planned_replacements: combine(self.planned_replacements, other.planned_replacements),
            inspections: combine(self.inspections, other.inspections),
            own_cost: combine(self.own_cost, other.own_cost),
        }
    }
}

impl Add for Usage {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl AddAssign for Usage {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f64> for Usage {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        self.zip(self, |amount, _| amount * factor)
    }
}

/// The `[costs]` table.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Prices {
    pub(crate) reward_per_time: f64,
    pub(crate) unit_reward_per_time: f64,
    pub(crate) repair_per_time: f64,
    pub(crate) equipment_per_time: f64,
    pub(crate) downtime_per_time: f64,
    pub(crate) per_failure: f64,
    pub(crate) replacement: f64,
    pub(crate) planned_replacement: f64,
    pub(crate) replacement_per_time: f64,
    pub(crate) per_inspection: f64,
    /// What an outage of this unit costs the plant that it is part of. No model file sets this.
    pub(crate) per_outage: f64,
    /// Whether the model states each price of a replacement, if only as 0. The first also stands for the second.
    pub(crate) states_replacement: bool,
    pub(crate) states_planned_replacement: bool,
    /// Continuous, per unit of time, and positive if given.
    pub(crate) discount_rate: Option<f64>,
}

impl Prices {
    /// Cost less reward. Every exact cost figure of the crate comes from this one formula.
    pub(crate) fn of(&self, usage: &Usage) -> f64 {
        self.repair_per_time * usage.repair
            + self.equipment_per_time * usage.equipment
            + self.downtime_per_time * usage.down
            + self.replacement_per_time * usage.replacing
            + self.per_failure * usage.failures
            + self.per_outage * usage.outages
            + self.replacement * usage.replacements
            + self.planned_replacement * usage.planned_replacements
            + self.per_inspection * usage.inspections
            + usage.own_cost
            - self.reward_per_time * usage.up
            - self.unit_reward_per_time * usage.unit_up
    }
}

/// One life of a system, from new to the end of its replacement.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Life {
    pub(crate) usage: Usage,
    /// The same with everything weighted by e^(-rate t), if the model has a discount rate.
    pub(crate) discounted: Option<Usage>,
    /// Only if the life was simulated.
    pub(crate) standard_errors: Option<StandardErrors>,
}

/// Of the long-run figures that a simulation gives.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct StandardErrors {
    pub(crate) cost_rate: f64,
    pub(crate) availability: f64,
    pub(crate) outage_rate: f64,
}
