//! What every method hands back, before it is checked and arranged for the user.

use super::plan::Plan;
use crate::model::Spec;
use crate::model::costs::Usage;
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
    /// The states in cycle 1, 2, ... if the plan asks for them. Cycles left off the end are zero.
    pub(crate) by_cycle: Vec<ByState>,
}

impl Snapshot {
    /// How far the probabilities, and the mean availability, are from those of another solution at `time`.
    #[inline]
    pub(super) fn distance(&self, other: &Self, time: f64) -> f64 {
        let between = |a: &ByState, b: &ByState| {
            a.iter().zip(b).fold(0.0, |largest, (a, b)| (a - b).abs().max(largest))
        };
        let in_cycle = |snapshot: &Self, cycle| snapshot.by_cycle.get(cycle).copied().unwrap_or_default();
        let cycles = 0..self.by_cycle.len().max(other.by_cycle.len());
        let totals = [
            between(&self.states, &other.states),
            (self.truncated - other.truncated).abs(),
            (self.usage.up - other.usage.up).abs() / time,
        ];
        cycles
            .map(|cycle| between(&in_cycle(self, cycle), &in_cycle(other, cycle)))
            .chain(totals)
            .fold(0.0, f64::max)
    }

    /// Adds a piece of the solution, with its errors.
    pub(super) fn add_piece(&mut self, piece: &Self) {
        self.add(piece, 1.0);
        self.error += piece.error;
        self.outage_rate_error += piece.outage_rate_error;
    }

    /// Adds a multiple of `other`, errors aside.
    pub(super) fn add(&mut self, other: &Self, factor: f64) {
        let add = |sums: &mut ByState, terms: &ByState| {
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term)
        };
        add(&mut self.states, &other.states);
        self.by_cycle.resize(self.by_cycle.len().max(other.by_cycle.len()), ByState::default());
        self.by_cycle.iter_mut().zip(&other.by_cycle).for_each(|(sums, terms)| add(sums, terms));
        self.truncated += factor * other.truncated;
        self.usage += other.usage * factor;
        self.outage_rate += factor * other.outage_rate;
    }

    /// The system at time 0. A pair is then in the first of its states.
    pub(super) fn at_start(spec: &Spec, plan: &Plan) -> Self {
        let place = spec.system.place_of(spec.start.state).unwrap_or(0);
        let states = std::array::from_fn(|state| f64::from(state == place));
        let earlier = std::iter::repeat_n(ByState::default(), spec.start.cycle - 1);
        let by_cycle = if plan.by_cycle { earlier.chain([states]).collect() } else { Vec::new() };
        Self { states, by_cycle, ..Self::default() }
    }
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
