//! What every method hands back, before it is checked and arranged for the user.

use super::plan::Plan;
use crate::model::Spec;
use crate::model::costs::Usage;
use crate::model::diagram::modes::Modes;
use crate::model::state::ByState;

/// The system at one time. Nothing is clamped or rescaled yet.
#[derive(Debug, Clone, Default)]
pub(crate) struct Snapshot {
    pub(crate) states: ByState,
    /// The probability of being beyond the cycles that were followed.
    pub(crate) truncated: f64,
    /// What has been used from time 0 up to and including this time.
    pub(crate) usage: Usage,
    /// Outages per unit of time, less those that fall on one instant.
    pub(crate) outage_rate: f64,
    pub(crate) outage_rate_error: f64,
    /// The method's own bound on the error of any probability here, leaving `truncated` aside.
    pub(crate) error: f64,
    /// The states in cycle 1, then those in cycle 2, ... if the plan asks for them. Cycles left off the end are zero.
    pub(crate) by_cycle: Vec<f64>,
    /// How often each transition of a user's diagram has fired.
    pub(crate) firings: Vec<f64>,
}

/// The largest difference between two lists, of which the shorter goes on with zeros.
pub(super) fn largest_difference(one: &[f64], other: &[f64]) -> f64 {
    let at = |values: &[f64], index: usize| values.get(index).copied().unwrap_or(0.0);
    (0..one.len().max(other.len()))
        .fold(0.0, |largest, index| (at(one, index) - at(other, index)).abs().max(largest))
}

impl Snapshot {
    /// How far the probabilities, and the mean availability, are from those of another solution at `time`.
    pub(super) fn distance(&self, other: &Self, time: f64) -> f64 {
        let distances = [
            largest_difference(&self.states, &other.states),
            largest_difference(&self.by_cycle, &other.by_cycle),
            (self.truncated - other.truncated).abs(),
            (self.usage.up - other.usage.up).abs() / time,
        ];
        distances.into_iter().fold(0.0, f64::max)
    }

    /// Adds a piece of the solution, with its errors.
    pub(super) fn add_piece(&mut self, piece: &Self) {
        self.add(piece, 1.0);
        self.error += piece.error;
        self.outage_rate_error += piece.outage_rate_error;
    }

    /// Adds a multiple of `other`, errors aside.
    pub(super) fn add(&mut self, other: &Self, factor: f64) {
        self.add_probabilities(other, factor);
        self.add_totals(other, factor);
    }

    /// Adds a multiple of what `other` says of its own instant.
    pub(super) fn add_probabilities(&mut self, other: &Self, factor: f64) {
        self.states.resize(self.states.len().max(other.states.len()), 0.0);
        self.by_cycle.resize(self.by_cycle.len().max(other.by_cycle.len()), 0.0);
        add_scaled(&mut self.states, &other.states, factor);
        add_scaled(&mut self.by_cycle, &other.by_cycle, factor);
        self.truncated += factor * other.truncated;
        self.outage_rate += factor * other.outage_rate;
    }

    /// Adds a multiple of what `other` has summed since time 0.
    pub(super) fn add_totals(&mut self, other: &Self, factor: f64) {
        self.firings.resize(self.firings.len().max(other.firings.len()), 0.0);
        add_scaled(&mut self.firings, &other.firings, factor);
        self.usage += other.usage * factor;
    }

    /// The system at time 0, once all that takes no time has happened.
    pub(super) fn at_start(spec: &Spec, graph: &Modes, plan: &Plan) -> Self {
        let (count, cycle) = (spec.state_count(), spec.start.cycle);
        let mut start = Self { states: ByState::from_elem(0.0, count), ..Self::default() };
        let applying = || graph.start.iter().filter(|outcome| outcome.applies(cycle, spec.policy.failures));
        for outcome in applying() {
            let Some(place) = outcome.mode().map(|mode| graph.modes[mode].place) else {
                start.truncated += outcome.probability;
                continue;
            };
            start.states[place] += outcome.probability;
            if plan.by_cycle {
                let before = (outcome.cycle.of(cycle) - 1) * count;
                start.by_cycle.resize(start.by_cycle.len().max(before + count), 0.0);
                start.by_cycle[before + place] += outcome.probability;
            }
        }
        let so_far = |event| applying().map(|outcome| outcome.probability * outcome.count(event)).sum();
        (start.usage, start.firings) = spec.totals(&ByState::from_elem(0.0, count), so_far);
        start
    }
}

fn add_scaled(sums: &mut [f64], terms: &[f64], factor: f64) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

/// What only a simulation has.
#[derive(Debug, Clone)]
pub(crate) struct Sampled {
    pub(crate) paths: usize,
    /// Of the availability at each time.
    pub(crate) standard_errors: Vec<f64>,
    /// Four standard errors of R(t), which the snapshots' errors leave out.
    pub(crate) reliability_error: f64,
}

/// One snapshot for each time of the plan.
#[derive(Debug, Clone, Default)]
pub(crate) struct Trajectory {
    pub(crate) snapshots: Vec<Snapshot>,
    /// The highest cycle that was followed.
    pub(crate) cycles: usize,
    pub(crate) sampled: Option<Sampled>,
    /// R(t) at each time, if the method finds it in the same run.
    pub(crate) reliability: Option<Vec<f64>>,
    /// Why the errors may exceed the tolerance. It is shown only if they do.
    pub(crate) shortfall: Option<String>,
}
