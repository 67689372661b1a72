//! The calculations behind a report.

use super::comparison::Comparison;
use super::policies::{Policies, without_rewards};
use super::prospects::{compare, solve_for_comparison, totals_of};
use super::testing::Testing;
use crate::error::Result;
use crate::model::duration::Working;
use crate::model::{Model, Policy, Spec};
use crate::numerics::digits::round_up;
use crate::output::plot::times::with_pulses;
use crate::policy::Limit;
use crate::policy::sensitivity::{Influence, Measure, influences};
use crate::transient::horizon::default_horizon;
use crate::transient::request::checked_time;
use crate::transient::{Check, Solution, SolveOptions};

const CURVE_POINTS: usize = 401;
const CURVE_PATHS: usize = 10_000;
/// The check is there to catch a fault, and must not take much longer than what it checks. Inversion takes time
/// for each cycle at each point, and simulation for each failure of each path.
const CHECKED_POINTS: (usize, usize) = (3, 41);
const CHECKED_CYCLES: usize = 1000;
const CHECKED_PATHS: (usize, usize) = (500, 100_000);
const SIMULATED_FAILURES: f64 = 1e6;
/// A cycle under a virtual age takes as long to invert as so many others.
const COST_OF_VIRTUAL_AGE: usize = 25;
/// Each number of a diagram takes two solutions to vary, and a large diagram has thousands.
const MOST_NUMBERS_VARIED: usize = 100;

pub(super) struct Findings {
    /// The model as it was given.
    pub(super) model: Model,
    /// Only with costs, and for a system that a policy can replace.
    pub(super) policies: Option<Policies>,
    /// Only where a policy is recommended.
    pub(super) comparison: Option<Comparison>,
    /// Under the recommended policy, or the model's own if nothing is recommended.
    pub(super) forecast: Solution,
    /// Under the model's own policy, where that is another one.
    pub(super) as_given: Option<Solution>,
    /// Only for a diagram that no policy can replace, if its long run is within reach.
    pub(super) limit: Option<Limit>,
    pub(super) testing: Option<Testing>,
    pub(super) measure: Measure,
    pub(super) influences: Vec<Influence>,
    pub(super) check: Check,
}

/// The `horizon`, put off until the model's own interval or working age has come, so that the present policy shows what it does.
fn past_present_plan(spec: &Spec, horizon: f64) -> f64 {
    const MOST_STRETCH: f64 = 10.0;
    let planned = spec.policy.interval.into_iter().chain(spec.policy.working_age);
    let within_reach = planned.filter(|&time| time >= horizon && time < MOST_STRETCH * horizon);
    within_reach.map(|time| round_up(1.2 * time)).fold(horizon, f64::max)
}

impl Findings {
    pub(super) fn of(model: &Model, until: Option<f64>) -> Result<Self> {
        let prices = model.spec.prices.filter(|_| weighs_replacement(&model.spec));
        let policies = prices.map(|prices| Policies::of(model, &prices)).transpose()?;
        let best = policies.as_ref().and_then(Policies::best_in_long_run);
        let under =
            |policy: Option<Policy>| policy.map_or_else(|| Ok(model.clone()), |it| model.with_policy(it));
        let usual = default_horizon(&under(best)?.spec);
        let horizon = checked_time("until", until.unwrap_or(past_present_plan(&model.spec, usual)))?;
        let mut comparison = policies
            .as_ref()
            .zip(best)
            .map(|(policies, best)| compare(model, policies, best, horizon))
            .transpose()?;
        let advised = under(comparison.as_ref().and_then(|comparison| comparison.recommended.policy))?;
        let times = |model: &Model| with_pulses(&model.spec, horizon, CURVE_POINTS);
        let curve = |model: &Model, options: SolveOptions| {
            model.solve(&options.at(times(model)).most_paths(CURVE_PATHS))
        };
        let differs = advised.spec.policy != model.spec.policy;
        let as_given = if differs { solve_for_comparison(model, times(model))? } else { None };
        let is_replaced = comparison.is_some() && advised.spec.policy != Policy::default();
        let measure = if is_replaced { Measure::CostRate } else { Measure::MeanAvailability(horizon) };
        // The bands are an extra too.
        let with_bands =
            advised.has_doubt().then(|| curve(&advised, SolveOptions::new().bands(true)).ok()).flatten();
        let forecast = with_bands.map_or_else(|| curve(&advised, SolveOptions::new()), Ok)?;
        if let Some(comparison) = &mut comparison {
            comparison.recommended.totals = totals_of(&forecast);
        }
        Ok(Self {
            model: model.clone(),
            comparison,
            as_given,
            testing: Testing::of_model(&forecast, without_rewards(0.0, &model.spec))?,
            limit: (!model.spec.can_be_replaced() && !model.spec.is_tested())
                .then(|| model.limit(&[]).ok())
                .flatten(),
            influences: if has_too_many_numbers(model) { Vec::new() } else { influences(&advised, measure)? },
            measure,
            check: advised.check(&brief_check(&forecast, horizon))?,
            forecast,
            policies,
        })
    }

    pub(super) fn horizon(&self) -> f64 {
        self.forecast.times().last().copied().unwrap_or(0.0)
    }
}

/// The report of a tested system is about its tests, unless the system wears or has a policy.
pub(super) fn weighs_replacement(spec: &Spec) -> bool {
    spec.can_be_replaced() && (!spec.is_tested() || spec.wears() || spec.policy != Policy::default())
}

pub(super) fn has_too_many_numbers(model: &Model) -> bool {
    model.spec.drawn.is_some() && model.values().len() > MOST_NUMBERS_VARIED
}

fn brief_check(forecast: &Solution, horizon: f64) -> SolveOptions {
    let cost =
        if matches!(forecast.model().spec.working, Working::Aged(_)) { COST_OF_VIRTUAL_AGE } else { 1 };
    let points = (CHECKED_CYCLES / (cost * forecast.cycles())).clamp(CHECKED_POINTS.0, CHECKED_POINTS.1);
    // A diagram can move many times between two failures.
    let firings = forecast.model().spec.transition_names().filter_map(|name| forecast.firings(name)?.last());
    let failures =
        forecast.expected_failures().last().copied().unwrap_or(0.0).max(0.5 * firings.sum::<f64>());
    // A forecast that is itself simulated has no other method to be held against.
    let simulated = if forecast.paths().is_some() { 0.0 } else { SIMULATED_FAILURES };
    SolveOptions::new()
        .until(horizon)
        .points(points)
        .most_paths(((simulated / failures) as usize).clamp(CHECKED_PATHS.0, CHECKED_PATHS.1))
}
