//! The transient solution as a user sees it.

mod assemble;

use ndarray::{ArrayView2, ArrayView3, Axis, Ix2, Ix3};
use serde::{Deserialize, Serialize};

use super::bands::Bands;
use super::cause::{Cause, Remark};
use super::curves::NamedCurves;
use super::method::Method;

use crate::model::{Model, State};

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
    #[serde(default)]
    mean_unavailability: Vec<f64>,
    reliability: Vec<f64>,
    #[serde(deserialize_with = "infinite_if_null")]
    outage_rate: Vec<f64>,
    expected_outages: Vec<f64>,
    expected_failures: Vec<f64>,
    /// Only a report reads this.
    #[serde(skip)]
    #[cfg_attr(not(feature = "plot"), expect(dead_code))]
    expected_replacements: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost: Option<Vec<f64>>,
    states: NamedCurves<Ix2>,
    /// The expected firings of each transition of a user's diagram.
    #[serde(skip_serializing_if = "Option::is_none")]
    transitions: Option<NamedCurves<Ix2>>,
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
    reliability_error: f64,
    tolerance: f64,
    tolerance_met: bool,
    warnings: Vec<String>,
    causes: Vec<Cause>,
    #[serde(skip_serializing_if = "Option::is_none")]
    by_cycle: Option<NamedCurves<Ix3>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bands: Option<Bands>,
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        // The JSON of earlier releases has no such curve.
        if self.mean_unavailability.is_empty() {
            self.mean_unavailability = self.mean_availability.iter().map(|up| 1.0 - up).collect();
        }
        let (count, spec) = (self.times.len(), &self.model.spec);
        let curves = [
            &self.availability,
            &self.unavailability,
            &self.mean_availability,
            &self.mean_unavailability,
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
            && self.states.put_in_order(spec.state_names())
            && self.states.values.ncols() == count
            && self.by_cycle.as_mut().is_none_or(|all| {
                all.put_in_order(spec.state_names())
                    && all.values.dim() == (spec.state_count(), self.cycles, count)
            })
            && self.transitions.as_mut().map_or(spec.drawn.is_none(), |all| {
                all.put_in_order(spec.transition_names()) && all.values.ncols() == count
            })
            && self.cycles > 0
            && self.bands.as_ref().is_none_or(|bands| bands.have_length(count))
            && self.causes.len() == self.warnings.len()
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

    /// The mean of the unavailability over [0, t], which keeps the digits of a small value. For a safety function it is the
    /// PFDavg over that span.
    pub fn mean_unavailability(&self) -> &[f64] {
        &self.0.mean_unavailability
    }

    /// R(t): the probability of no outage in [0, t]. It is 0 for a system that starts down.
    pub fn reliability(&self) -> &[f64] {
        &self.0.reliability
    }

    /// An estimate of the largest error of [`Self::reliability`]. It differs from [`Self::error_estimate`] only in a simulation.
    pub fn reliability_error(&self) -> f64 {
        self.0.reliability_error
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
        self.state_named(state.name())
    }

    /// The same for a state by its name, one of [`Model::state_names`].
    pub fn state_named(&self, name: &str) -> Option<&[f64]> {
        self.0.states.values.row(self.0.model.spec.place_named(name)?).to_slice()
    }

    /// The expected number of times that a diagram's transition has fired in [0, t], by one of [`Model::transition_names`].
    pub fn firings(&self, transition: &str) -> Option<&[f64]> {
        let all = self.0.transitions.as_ref()?;
        all.values.row(all.names.iter().position(|name| name == transition)?).to_slice()
    }

    /// p_ij(t): the probability of `state` in `cycle`, which counts from 1 to [`Self::cycles`].
    /// It needs [`SolveOptions::by_cycle`](crate::SolveOptions::by_cycle).
    ///
    /// With two units, cycle n runs from the start of unit 1's n-th working period to the start of its next.
    pub fn state_in_cycle(&self, state: State, cycle: usize) -> Option<&[f64]> {
        self.state_named_in_cycle(state.name(), cycle)
    }

    /// The same for a state by its name.
    pub fn state_named_in_cycle(&self, name: &str, cycle: usize) -> Option<&[f64]> {
        let (place, index) = (
            self.0.model.spec.place_named(name)?,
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

    /// All the states' probabilities: state × time, in the order of [`Model::state_names`].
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

    /// An estimate of the largest absolute error of any state's probability, truncation included.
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

    /// What the model's uncertainty leaves open, if [`SolveOptions::bands`](crate::SolveOptions::bands) asked for it.
    pub fn bands(&self) -> Option<&Bands> {
        self.0.bands.as_ref()
    }

    /// The probability of the state at `place`.
    pub(crate) fn state_at(&self, place: usize) -> &[f64] {
        self.0.states.values.row(place).to_slice().unwrap_or_default()
    }

    pub(super) fn set_bands(&mut self, bands: Bands) {
        self.0.bands = Some(bands);
    }

    pub(super) fn warn(&mut self, (cause, text): Remark) {
        self.0.causes.push(cause);
        self.0.warnings.push(text);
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

    /// The expected number of replacements begun in [0, t], planned or not.
    #[cfg(feature = "plot")]
    pub(crate) fn expected_replacements(&self) -> &[f64] {
        &self.0.expected_replacements
    }

    pub(crate) fn paths(&self) -> Option<usize> {
        self.0.paths
    }
}
