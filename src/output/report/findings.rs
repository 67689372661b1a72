//! The calculations behind a report.

use crate::error::{Error, Result};
use crate::model::{Model, System};
use crate::policy::sensitivity::{Influence, Measure, influences};
use crate::policy::{PolicyOptions, PolicyTable};
use crate::transient::horizon::default_horizon;
use crate::transient::{Check, Solution, SolveOptions};

const CURVE_POINTS: usize = 401;
const CHECKED_POINTS: usize = 41;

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
        // A working age is worth a search only if it is cheaper than a failure, or already in use.
        let by_age = model.system == System::Single
            && (model.policy.working_age.is_some()
                || model.prices.is_some_and(|prices| prices.planned_replacement < prices.replacement));
        let table = model.prices.map(|_| model.policy(&PolicyOptions::new().age(by_age))).transpose()?;
        let best = table.as_ref().map(|table| table.optimum());
        let advised = match best {
            Some(best) => {
                model.with_policy(best.map(|best| best.failures), best.and_then(|best| best.working_age))?
            }
            None => model.clone(),
        };
        let horizon = until.unwrap_or_else(|| default_horizon(&advised));
        let options = SolveOptions::new().until(horizon).points(CURVE_POINTS);
        let differs = advised.policy != model.policy;
        let as_given = match differs.then(|| model.solve(&options)).transpose() {
            // The comparison is an extra: a model that cannot be solved this far need not stop the report.
            Err(Error::Limit { .. } | Error::NotApplicable { .. } | Error::Input(_)) => None,
            solution => solution?,
        };
        let measure =
            if best.flatten().is_some() { Measure::CostRate } else { Measure::MeanAvailability(horizon) };
        Ok(Self {
            model: model.clone(),
            forecast: advised.solve(&options)?,
            as_given,
            own_cost_rate: if differs {
                model.own_cost_rate(Default::default()).ok().flatten()
            } else {
                None
            },
            influences: influences(&advised, measure)?,
            measure,
            check: advised.check(&options.points(CHECKED_POINTS))?,
            table,
        })
    }

    pub(super) fn horizon(&self) -> f64 {
        self.forecast.times().last().copied().unwrap_or(0.0)
    }
}
