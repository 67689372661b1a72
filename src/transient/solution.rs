//! The transient solution as a user sees it.

use super::Method;
use super::request::Plan;
use super::trajectory::{Snapshot, Trajectory};
use crate::error::{Error, Result};
use crate::model::{Model, State};
use crate::numerics::digits::significant;

/// The state probabilities of a model over time, from [`Model::solve`].
///
/// Every slice has one entry for each of [`Solution::times`].
#[derive(Debug, Clone)]
pub struct Solution {
    model: Model,
    method: Method,
    times: Vec<f64>,
    availability: Vec<f64>,
    unavailability: Vec<f64>,
    mean_availability: Vec<f64>,
    expected_failures: Vec<f64>,
    cost: Option<Vec<f64>>,
    states: Vec<Vec<f64>>,
    by_cycle: Option<Vec<Vec<Vec<f64>>>>,
    truncated: Vec<f64>,
    standard_error: Option<Vec<f64>>,
    normalization: Vec<f64>,
    /// The method's own error at each time, without what is truncated.
    errors: Vec<f64>,
    /// The number of histories, if they were simulated.
    paths: Option<usize>,
    error_estimate: f64,
    cycles: usize,
    tolerance: f64,
    pub(super) warnings: Vec<String>,
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// Clamps to [0, 1]. Adding zero turns -0 into 0.
fn probability(value: f64) -> f64 {
    value.clamp(0.0, 1.0) + 0.0
}

impl Solution {
    pub(super) fn assemble(
        model: &Model,
        method: Method,
        plan: &Plan,
        times: Vec<f64>,
        trajectory: Trajectory,
    ) -> Result<Self> {
        let place = |time: &f64| plan.times.partition_point(|planned| planned < time);
        let places: Vec<usize> =
            if times == plan.times { (0..times.len()).collect() } else { times.iter().map(place).collect() };
        let column = |of: &dyn Fn(&Snapshot) -> f64| {
            places.iter().map(|&place| of(&trajectory.snapshots[place])).collect::<Vec<f64>>()
        };
        let system = model.spec.system;
        let state_count = system.states().len();

        // Taken before any clamping, so that it can fail.
        let normalization = column(&|at| at.states.iter().sum::<f64>() + at.truncated - 1.0);
        let cost = model.spec.prices.map(|prices| column(&|at| prices.of(&at.usage) + 0.0));
        let expected_failures = column(&|at| at.usage.failures);
        let errors = column(&|at| at.error);
        let uptime = column(&|at| at.usage.up);
        if ![&normalization, &expected_failures, &errors, &uptime]
            .into_iter()
            .chain(&cost)
            .flatten()
            .all(|value| value.is_finite())
        {
            let reason = "the model's numbers overflow in it; try another unit of time or another method";
            return Err(Error::out_of_reach(format!("the {method} method"), reason));
        }

        let availability = column(&|at| probability(system.up_and_down(&at.states).0));
        let mean_over = |((&time, uptime), &now): ((&f64, f64), &f64)| {
            if time > 0.0 { probability(uptime / time) } else { now }
        };
        let truncated = column(&|at| probability(at.truncated));
        let method_error = largest(&errors).max(largest(&normalization));
        let in_cycle = |state: usize, cycle: usize| {
            column(&|at| at.by_cycle.get(cycle).map_or(0.0, |states| probability(states[state])))
        };
        let mut solution = Self {
            model: model.clone(),
            method,
            mean_availability: times.iter().zip(uptime).zip(&availability).map(mean_over).collect(),
            times,
            availability,
            unavailability: column(&|at| probability(system.up_and_down(&at.states).1)),
            expected_failures: expected_failures.into_iter().map(|count| count.max(0.0) + 0.0).collect(),
            cost,
            states: (0..state_count).map(|state| column(&|at| probability(at.states[state]))).collect(),
            by_cycle: plan.by_cycle.then(|| {
                (0..state_count)
                    .map(|state| (0..trajectory.cycles).map(|cycle| in_cycle(state, cycle)).collect())
                    .collect()
            }),
            standard_error: trajectory
                .standard_errors
                .as_ref()
                .map(|errors| places.iter().map(|&place| errors[place]).collect()),
            error_estimate: (method_error + largest(&truncated)).min(1.0),
            truncated,
            normalization,
            errors,
            paths: (method == Method::Simulation).then_some(plan.sampling.paths),
            cycles: trajectory.cycles,
            tolerance: plan.tolerance,
            warnings: Vec::new(),
        };
        if !solution.tolerance_met() {
            solution.warnings.push(solution.explain_shortfall(plan, trajectory.shortfall));
        }
        Ok(solution)
    }

    fn explain_shortfall(&self, plan: &Plan, shortfall: Option<String>) -> String {
        let cut_off = largest(&self.truncated);
        let beyond =
            format!("a probability of {} lies beyond cycle {}", significant(cut_off, 2), self.cycles);
        let reason = match shortfall {
            _ if plan.cycles.is_some() && cut_off > largest(&self.errors) => {
                format!("{beyond}; allow more cycles")
            }
            Some(reason) => reason,
            None if cut_off > largest(&self.errors) => beyond,
            None => "rounding errors are larger than that".into(),
        };
        format!(
            "the tolerance {:e} was not reached, and the error may be {:.1e}: {reason}",
            self.tolerance, self.error_estimate
        )
    }

    /// The model that was solved.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The method that was used; never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.method
    }

    /// The times, in the order asked for.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// A(t): the probability that the system is up. It is continuous from the right.
    pub fn availability(&self) -> &[f64] {
        &self.availability
    }

    /// The probability that the system is down, summed over the down states so that a small value keeps its digits.
    pub fn unavailability(&self) -> &[f64] {
        &self.unavailability
    }

    /// The mean of A over [0, t].
    pub fn mean_availability(&self) -> &[f64] {
        &self.mean_availability
    }

    /// The expected number of failures in [0, t], over all units.
    pub fn expected_failures(&self) -> &[f64] {
        &self.expected_failures
    }

    /// The expected cost less reward in [0, t], not discounted, if the model has costs.
    pub fn cost(&self) -> Option<&[f64]> {
        self.cost.as_deref()
    }

    /// The probability of `state`, if the system has that state.
    pub fn state(&self, state: State) -> Option<&[f64]> {
        Some(&self.states[self.model.spec.system.place_of(state)?])
    }

    /// p_ij(t): the probability of `state` in `cycle`, which counts from 1 to [`Self::cycles`].
    /// It needs [`SolveOptions::by_cycle`](super::SolveOptions::by_cycle).
    ///
    /// With two units, cycle n runs from the start of unit 1's n-th working period to the start of its next.
    pub fn state_in_cycle(&self, state: State, cycle: usize) -> Option<&[f64]> {
        Some(self.by_cycle.as_ref()?[self.model.spec.system.place_of(state)?].get(cycle.checked_sub(1)?)?)
    }

    /// The probability of being beyond the last cycle that was followed.
    pub fn truncated(&self) -> &[f64] {
        &self.truncated
    }

    /// The standard error of the availability, if it was simulated.
    pub fn standard_error(&self) -> Option<&[f64]> {
        self.standard_error.as_deref()
    }

    /// The highest cycle that was followed. Without wear all cycles are alike, and one can stand for all.
    pub fn cycles(&self) -> usize {
        self.cycles
    }

    /// The largest distance from 1 of the states and the truncated probability together.
    pub fn normalization_error(&self) -> f64 {
        largest(&self.normalization)
    }

    /// An estimate of the largest absolute error of any probability, truncation included.
    pub fn error_estimate(&self) -> f64 {
        self.error_estimate
    }

    /// Whether the error estimate is within the tolerance. If not, a warning says why.
    pub fn tolerance_met(&self) -> bool {
        self.error_estimate <= self.tolerance
    }

    /// What a user should know about this result.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The sum of all probabilities less 1, at each time.
    pub(crate) fn normalization(&self) -> &[f64] {
        &self.normalization
    }

    pub(crate) fn tolerance(&self) -> f64 {
        self.tolerance
    }

    pub(super) fn errors(&self) -> &[f64] {
        &self.errors
    }

    pub(crate) fn paths(&self) -> Option<usize> {
        self.paths
    }
}
