//! The transient solution as a user sees it.

use ndarray::{Array2, Array3, ArrayView2, ArrayView3, Axis, Ix2, Ix3};
use serde::{Deserialize, Serialize};

use super::cause::{Cause, Remark};
use super::curves::ByStateArray;
use super::method::Method;
use super::plan::Plan;
use super::trajectory::{Snapshot, Trajectory};
use crate::error::{Error, Result};
use crate::model::{Model, State};
use crate::numerics::digits::significant;
use crate::serial::{Consistent, checked, infinite_if_null};

/// The state probabilities of a model over time, from [`Model::solve`].
///
/// Every slice has one entry for each of [`Solution::times`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Solution(#[serde(deserialize_with = "checked")] Fields);

/// Their names are the keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Fields {
    #[serde(flatten, with = "crate::model::heading")]
    model: Model,
    method: Method,
    #[serde(rename = "time")]
    times: Vec<f64>,
    availability: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    standard_error: Option<Vec<f64>>,
    unavailability: Vec<f64>,
    mean_availability: Vec<f64>,
    reliability: Vec<f64>,
    #[serde(deserialize_with = "infinite_if_null")]
    outage_rate: Vec<f64>,
    expected_outages: Vec<f64>,
    expected_failures: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Vec<f64>>,
    states: ByStateArray<Ix2>,
    truncated: Vec<f64>,
    normalization: Vec<f64>,
    /// The method's own error at each time, without what is truncated.
    errors: Vec<f64>,
    outage_rate_errors: Vec<f64>,
    cycles: usize,
    /// The number of histories, if they were simulated.
    #[serde(skip_serializing_if = "Option::is_none")]
    paths: Option<usize>,
    normalization_error: f64,
    error_estimate: f64,
    tolerance: f64,
    tolerance_met: bool,
    warnings: Vec<String>,
    causes: Vec<Cause>,
    #[serde(skip_serializing_if = "Option::is_none")]
    by_cycle: Option<ByStateArray<Ix3>>,
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        let (count, states) = (self.times.len(), self.model.spec.system.states());
        let curves = [
            &self.availability,
            &self.unavailability,
            &self.mean_availability,
            &self.reliability,
            &self.outage_rate,
            &self.expected_outages,
            &self.expected_failures,
            &self.truncated,
            &self.normalization,
            &self.errors,
            &self.outage_rate_errors,
        ];
        count > 0
            && curves
                .into_iter()
                .chain(&self.cost)
                .chain(&self.standard_error)
                .all(|curve| curve.len() == count)
            && (self.states.states, self.states.values.ncols()) == (states, count)
            && self.by_cycle.as_ref().is_none_or(|all| all.values.dim() == (states.len(), self.cycles, count))
            && self.cycles > 0
            && self.causes.len() == self.warnings.len()
    }
}

const NEVER_DOWN: &str = "the model gives repairs no duration, so the availability is 1 throughout; add a [repair] table to see downtime";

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
        remark: Option<Remark>,
    ) -> Result<Self> {
        let place = |time: &f64| plan.times.partition_point(|planned| planned < time);
        let places: Vec<usize> =
            if times == plan.times { (0..times.len()).collect() } else { times.iter().map(place).collect() };
        let column = |of: &dyn Fn(&Snapshot) -> f64| {
            places.iter().map(|&place| of(&trajectory.snapshots[place])).collect::<Vec<f64>>()
        };
        let system = model.spec.system;
        let states = system.states();

        // Taken before any clamping, so that they can fail.
        let out_of_range = column(&|at| {
            at.states.iter().fold(0.0, |worst, &share| (share - probability(share)).abs().max(worst))
        });
        let normalization = column(&|at| at.states.iter().sum::<f64>() + at.truncated - 1.0);
        let cost = model.spec.prices.map(|prices| column(&|at| prices.of(&at.usage) + 0.0));
        let expected_failures = column(&|at| at.usage.failures);
        let errors: Vec<f64> = column(&|at| at.error)
            .into_iter()
            .zip(out_of_range)
            .map(|(own, seen)| if seen > own { seen } else { own })
            .collect();
        let (expected_outages, mut outage_rate_errors) =
            (column(&|at| at.usage.outages), column(&|at| at.outage_rate_error));
        let mut outage_rate = column(&|at| at.outage_rate);
        let uptime = column(&|at| at.usage.up);
        if ![
            &normalization,
            &expected_failures,
            &errors,
            &uptime,
            &expected_outages,
            &outage_rate,
            &outage_rate_errors,
        ]
        .into_iter()
        .chain(&cost)
        .flatten()
        .all(|value| value.is_finite())
        {
            let reason = "the model's numbers overflow in it; try another unit of time";
            return Err(Error::out_of_reach(format!("the {method} method"), reason));
        }

        let availability = column(&|at| probability(system.up_and_down(&at.states).0));
        let mean_over = |((&time, uptime), &now): ((&f64, f64), &f64)| {
            if time > 0.0 { probability(uptime / time) } else { now }
        };
        let truncated = column(&|at| probability(at.truncated));
        let method_error = largest(&errors).max(largest(&normalization));
        let error_estimate = (method_error + largest(&truncated)).min(1.0);
        let at = |time: usize| &trajectory.snapshots[places[time]];
        let in_cycle = |(state, cycle, time): (usize, usize, usize)| {
            at(time).by_cycle.get(cycle).map_or(0.0, |states| probability(states[state]))
        };
        let in_order = |values: &Vec<f64>| places.iter().map(|&place| values[place]).collect::<Vec<f64>>();
        let not_negative = |values: Vec<f64>| values.into_iter().map(|value| value.max(0.0) + 0.0).collect();
        for index in (0..times.len()).filter(|&index| times[index] == 0.0) {
            (outage_rate[index], outage_rate_errors[index]) = (model.spec.first_outage_rate(), 0.0);
        }
        let mut fields = Fields {
            model: model.clone(),
            method,
            mean_availability: times.iter().zip(uptime).zip(&availability).map(mean_over).collect(),
            availability,
            unavailability: column(&|at| probability(system.up_and_down(&at.states).1)),
            reliability: trajectory.reliability.iter().flat_map(in_order).map(probability).collect(),
            outage_rate: not_negative(outage_rate),
            expected_outages: not_negative(expected_outages),
            expected_failures: not_negative(expected_failures),
            cost,
            states: ByStateArray {
                states,
                values: Array2::from_shape_fn((states.len(), times.len()), |(state, time)| {
                    probability(at(time).states[state])
                }),
            },
            by_cycle: plan.by_cycle.then(|| ByStateArray {
                states,
                values: Array3::from_shape_fn((states.len(), trajectory.cycles, times.len()), in_cycle),
            }),
            times,
            standard_error: trajectory.standard_errors.as_ref().map(in_order),
            truncated,
            normalization_error: largest(&normalization),
            normalization,
            errors,
            outage_rate_errors,
            paths: (method == Method::Simulation).then_some(plan.sampling.paths),
            cycles: trajectory.cycles,
            error_estimate,
            tolerance: plan.tolerance,
            tolerance_met: error_estimate <= plan.tolerance,
            warnings: Vec::new(),
            causes: Vec::new(),
        };
        let is_as_good_as_asked =
            method == Method::Simulation && !plan.is_tolerance_asked && largest(&fields.truncated) == 0.0;
        let on_accuracy = match fields.tolerance_met || is_as_good_as_asked {
            false => Some((
                Cause::ToleranceMissed { tolerance: plan.tolerance, error_estimate },
                fields.explain_shortfall(plan, trajectory.shortfall),
            )),
            true => model.spec.is_never_down().then(|| (Cause::NeverDown, NEVER_DOWN.into())),
        };
        (fields.causes, fields.warnings) = remark.into_iter().chain(on_accuracy).unzip();
        Ok(Self(fields))
    }
}

impl Fields {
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
}

impl Solution {
    /// The model that was solved.
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    /// The method that was used; never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.0.method
    }

    /// The times, in the order asked for.
    pub fn times(&self) -> &[f64] {
        &self.0.times
    }

    /// A(t): the probability that the system is up. It is continuous from the right.
    pub fn availability(&self) -> &[f64] {
        &self.0.availability
    }

    /// The probability that the system is down, summed over the down states so that a small value keeps its digits.
    pub fn unavailability(&self) -> &[f64] {
        &self.0.unavailability
    }

    /// The mean of A over [0, t].
    pub fn mean_availability(&self) -> &[f64] {
        &self.0.mean_availability
    }

    /// R(t): the probability of no outage in [0, t]. It is 0 for a system that starts down.
    pub fn reliability(&self) -> &[f64] {
        &self.0.reliability
    }

    /// The rate at which outages begin, less those that fall on one instant. At a jump it has the value
    /// just before. It is infinite at time 0 where the working time's density is.
    pub fn outage_rate(&self) -> &[f64] {
        &self.0.outage_rate
    }

    /// An estimate of the error of [`Self::outage_rate`], which the tolerance does not cover.
    pub fn outage_rate_errors(&self) -> &[f64] {
        &self.0.outage_rate_errors
    }

    /// The expected number of outages in [0, t]: the times that the system stops.
    pub fn expected_outages(&self) -> &[f64] {
        &self.0.expected_outages
    }

    /// The expected number of failures in [0, t], over all units.
    pub fn expected_failures(&self) -> &[f64] {
        &self.0.expected_failures
    }

    /// The expected cost less reward in [0, t], not discounted, if the model has costs.
    pub fn cost(&self) -> Option<&[f64]> {
        self.0.cost.as_deref()
    }

    /// The probability of `state`, if the system has that state.
    pub fn state(&self, state: State) -> Option<&[f64]> {
        self.0.states.values.row(self.0.model.spec.system.place_of(state)?).to_slice()
    }

    /// p_ij(t): the probability of `state` in `cycle`, which counts from 1 to [`Self::cycles`].
    /// It needs [`SolveOptions::by_cycle`](crate::SolveOptions::by_cycle).
    ///
    /// With two units, cycle n runs from the start of unit 1's n-th working period to the start of its next.
    pub fn state_in_cycle(&self, state: State, cycle: usize) -> Option<&[f64]> {
        let (place, index) = (
            self.0.model.spec.system.place_of(state)?,
            cycle.checked_sub(1).filter(|&index| index < self.0.cycles)?,
        );
        self.0
            .by_cycle
            .as_ref()?
            .values
            .view()
            .index_axis_move(Axis(0), place)
            .index_axis_move(Axis(0), index)
            .to_slice()
    }

    /// All the states' probabilities: state × time, with the states of [`System::states`](crate::System::states).
    pub fn states_array(&self) -> ArrayView2<'_, f64> {
        self.0.states.values.view()
    }

    /// All of p_ij(t): state × cycle × time, with cycle 1 at index 0. It needs the solution to be by cycle.
    pub fn by_cycle_array(&self) -> Option<ArrayView3<'_, f64>> {
        Some(self.0.by_cycle.as_ref()?.values.view())
    }

    /// The probability of being beyond the last cycle that was followed.
    pub fn truncated(&self) -> &[f64] {
        &self.0.truncated
    }

    /// The standard error of the availability, if it was simulated.
    pub fn standard_error(&self) -> Option<&[f64]> {
        self.0.standard_error.as_deref()
    }

    /// The highest cycle that was followed. Where cycles stop changing, one stands for all that follow.
    pub fn cycles(&self) -> usize {
        self.0.cycles
    }

    /// The largest distance from 1 of the states and the truncated probability together.
    pub fn normalization_error(&self) -> f64 {
        self.0.normalization_error
    }

    /// An estimate of the largest absolute error of any probability, truncation included.
    pub fn error_estimate(&self) -> f64 {
        self.0.error_estimate
    }

    /// Whether the error estimate is within the tolerance. If not, a warning says why, except of a simulation
    /// for which none was set.
    pub fn tolerance_met(&self) -> bool {
        self.0.tolerance_met
    }

    /// What a user should know about this result.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// What each of the warnings is about.
    pub fn causes(&self) -> &[Cause] {
        &self.0.causes
    }

    /// The sum of all probabilities less 1, at each time.
    pub(crate) fn normalization(&self) -> &[f64] {
        &self.0.normalization
    }

    pub(crate) fn tolerance(&self) -> f64 {
        self.0.tolerance
    }

    pub(super) fn errors(&self) -> &[f64] {
        &self.0.errors
    }

    pub(crate) fn paths(&self) -> Option<usize> {
        self.0.paths
    }
}
