//! The calculations behind a report.

use crate::error::Result;
use crate::model::costs::Prices;
use crate::model::duration::Working;
use crate::model::{Model, Policy, System};
use crate::output::plot::times::with_pulses;
use crate::policy::sensitivity::{Influence, Measure, influences};
use crate::policy::{Optimum, PolicyOptions, PolicyTable};
use crate::transient::horizon::default_horizon;
use crate::transient::{Check, Solution, SolveOptions};

const CURVE_POINTS: usize = 401;
const CURVE_PATHS: usize = 10_000;
/// For a curve that is only drawn.
const DRAWN_TOLERANCE: f64 = 1e-4;
const MOST_COMPARED_CYCLES: usize = 20_000;
/// The check is there to catch a fault, and must not take much longer than what it checks. Inversion takes time
/// for each cycle at each point, and simulation for each failure of each path.
const CHECKED_POINTS: (usize, usize) = (3, 41);
const CHECKED_CYCLES: usize = 1000;
const CHECKED_PATHS: (usize, usize) = (500, 100_000);
const SIMULATED_FAILURES: f64 = 1e6;
/// A cycle under a virtual age takes as long to invert as so many others.
const COST_OF_VIRTUAL_AGE: usize = 25;
/// A working age makes the advice harder to follow, so it must save this share of the costs.
const WORTHWHILE_SAVING: f64 = 0.02;

pub(super) struct Findings {
    /// The model as it was given.
    pub(super) model: Model,
    /// Only with costs.
    pub(super) table: Option<PolicyTable>,
    /// Under the recommended policy, or the model's own if nothing is recommended.
    pub(super) forecast: Solution,
    /// Under the model's own policy, where that is another one.
    pub(super) as_given: Option<Solution>,
    /// The long-run cost rate of that other policy, if it has one.
    pub(super) own_cost_rate: Option<f64>,
    pub(super) measure: Measure,
    pub(super) influences: Vec<Influence>,
    pub(super) check: Check,
}

impl Findings {
    pub(super) fn of(model: &Model, until: Option<f64>) -> Result<Self> {
        let table = model.spec.prices.map(|prices| policies(model, &prices)).transpose()?;
        let best = table.as_ref().map(|table| table.optimum());
        let advised = match best {
            Some(Some(best)) => model.with_policy(best.policy())?,
            Some(None) if model.spec.policy.interval.is_some() => {
                model.with_policy(model.spec.in_first_interval().policy)?
            }
            Some(None) => model.with_policy(Policy::default())?,
            None => model.clone(),
        };
        let horizon = until.unwrap_or_else(|| default_horizon(&advised.spec));
        let curve = |model: &Model, options: SolveOptions| {
            model.solve(&options.at(with_pulses(&model.spec, horizon, CURVE_POINTS)).most_paths(CURVE_PATHS))
        };
        let differs = advised.spec.policy != model.spec.policy;
        // The comparison is an extra: a model that cannot be solved this far need not stop the report.
        let is_quick = model.spec.cycle_reached_by(horizon) < MOST_COMPARED_CYCLES;
        let as_given = (differs && is_quick)
            .then(|| curve(model, SolveOptions::new().tolerance(DRAWN_TOLERANCE).without_reliability()).ok())
            .flatten();
        let measure =
            if best.flatten().is_some() { Measure::CostRate } else { Measure::MeanAvailability(horizon) };
        let forecast = curve(&advised, SolveOptions::new())?;
        Ok(Self {
            model: model.clone(),

            as_given,
            own_cost_rate: if differs {
                model.spec.own_cost_rate(Default::default()).ok().flatten()
            } else {
                None
            },
            influences: influences(&advised, measure)?,
            measure,
            check: advised.check(&brief_check(&forecast, horizon))?,
            forecast,
            table,
        })
    }

    pub(super) fn horizon(&self) -> f64 {
        self.forecast.times().last().copied().unwrap_or(0.0)
    }
}

fn brief_check(forecast: &Solution, horizon: f64) -> SolveOptions {
    let cost =
        if matches!(forecast.model().spec.working, Working::Aged(_)) { COST_OF_VIRTUAL_AGE } else { 1 };
    let points = (CHECKED_CYCLES / (cost * forecast.cycles())).clamp(CHECKED_POINTS.0, CHECKED_POINTS.1);
    let failures = forecast.expected_failures().last().copied().unwrap_or(0.0);
    // A forecast that is itself simulated has no other method to be held against.
    let simulated = if forecast.paths().is_some() { 0.0 } else { SIMULATED_FAILURES };
    SolveOptions::new()
        .until(horizon)
        .points(points)
        .most_paths(((simulated / failures) as usize).clamp(CHECKED_PATHS.0, CHECKED_PATHS.1))
}

/// The table by failure count alone, unless an interval or a working age is in use already, or an age saves enough.
fn policies(model: &Model, prices: &Prices) -> Result<PolicyTable> {
    let options = PolicyOptions::new();
    if model.spec.policy.interval.is_some() {
        return model.policy(&options.interval(true));
    }
    if model.spec.policy.working_age.is_some() {
        return model.policy(&options.age(true));
    }
    let by_count = model.policy(&options)?;
    if model.spec.system != System::Single || !model.spec.is_planning_cheaper(prices) {
        return Ok(by_count);
    }
    // The saving is weighed against the costs alone, as a reward would swamp it.
    let worthwhile = |without: &Optimum| {
        WORTHWHILE_SAVING * (without.cost_rate + prices.reward_per_time + prices.unit_reward_per_time)
    };
    // Where wear goes by the cycle, an age saves no more than the last failure of a life. A long life makes that negligible.
    let saves_little = |without: &Optimum| {
        let life: f64 = (1..=without.failures).filter_map(|cycle| model.spec.working.mean(cycle).ok()).sum();
        !matches!(model.spec.working, Working::Aged(_))
            && 4.0 * model.spec.saved_by_planning(prices) < worthwhile(without) * life
    };
    if by_count.optimum().is_some_and(saves_little) {
        return Ok(by_count);
    }
    let Ok(by_age) = model.policy(&options.age(true)) else { return Ok(by_count) };
    let saves_enough =
        |with: &Optimum, without: &Optimum| without.cost_rate - with.cost_rate > worthwhile(without);
    let is_better = by_age
        .optimum()
        .is_some_and(|with| by_count.optimum().is_none_or(|without| saves_enough(with, without)));
    Ok(if is_better { by_age } else { by_count })
}
