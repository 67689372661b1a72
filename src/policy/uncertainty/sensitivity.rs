//! Which of a model's numbers move its result the most.

use crate::error::Result;
use crate::model::Model;
use crate::numerics::order::Order;
use crate::parallel::in_parallel;
use crate::policy::options::PolicyOptions;
use crate::transient::SolveOptions;
use crate::transient::plan::Sampling;

/// Each number is lowered and raised by this share.
const NUDGE: f64 = 0.1;
/// Enough to rank the numbers, as all the runs share their random draws.
const PATHS: usize = 2_000;

/// What is watched.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Measure {
    /// The long-run cost rate under the model's own policy.
    CostRate,
    /// The mean availability up to this time.
    MeanAvailability(f64),
}

/// The effect of one number.
#[derive(Debug, Clone)]
pub(crate) struct Influence {
    pub(crate) key: String,
    pub(crate) value: f64,
    /// For the lower and for the higher value.
    pub(crate) effects: [Effect; 2],
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Effect {
    pub(crate) change: f64,
    /// The best failure count with this value, where there is one.
    pub(crate) best_failures: Option<usize>,
}

impl Influence {
    pub(crate) fn size(&self) -> f64 {
        self.effects[0].change.abs().max(self.effects[1].change.abs())
    }
}

fn measured(model: &Model, measure: Measure) -> Result<f64> {
    Ok(match measure {
        Measure::CostRate => model.spec.own_cost_rate(Sampling::default().at_most(PATHS))?.unwrap_or(0.0),
        Measure::MeanAvailability(time) => model
            .solve(&SolveOptions::new().at([time]).tolerance(1e-6).without_reliability().most_paths(PATHS))?
            .mean_availability()[0],
    })
}

fn nudged(key: &str, value: f64, share: f64) -> f64 {
    match key {
        // For a ratio, it is the wear that changes by that share.
        _ if key.ends_with("ratio") => value.powf(1.0 + share),
        _ if ["probability", "restoration", "hidden", "detection"].iter().any(|end| key.ends_with(end)) => {
            (value * (1.0 + share)).min(1.0)
        }
        _ => value * (1.0 + share),
    }
}

/// The numbers that have any effect, the strongest first. One that cannot be changed so is left out.
pub(crate) fn influences(model: &Model, measure: Measure) -> Result<Vec<Influence>> {
    let model = &model.by_means_and_shapes()?;
    let base = measured(model, measure)?;
    let is_physical =
        |key: &str| !["policy.", "start.", "format_version"].iter().any(|choice| key.starts_with(choice));
    let influence = |(key, value): (String, f64)| {
        let effect = |share| {
            let value = nudged(&key, value, share);
            let changed = model.with_values([(key.as_str(), value)]).ok()?;
            // An Erlang shape made fractional would set simulation noise against an exact base.
            if changed.methods().first() != model.methods().first() {
                return None;
            }
            let counts_alone = matches!(measure, Measure::CostRate) && !model.spec.policy.is_planned();
            let best =
                counts_alone.then(|| changed.optimum(&PolicyOptions::new().paths(PATHS)).ok()?.0).flatten();
            Some(Effect {
                change: measured(&changed, measure).ok()? - base,
                best_failures: best.map(|best| best.failures),
            })
        };
        let effects = [effect(-NUDGE)?, effect(NUDGE)?];
        Some(Influence { key, value, effects }).filter(|influence| influence.size() > 1e-9 * base.abs())
    };
    let mut keys = model.values();
    keys.retain(|(key, _)| is_physical(key));
    let influences = in_parallel(0..keys.len(), |place| Ok(influence(keys[place].clone())))?;
    let mut influences: Vec<Influence> = influences.into_iter().flatten().collect();
    influences.order_by(|a, b| b.size().total_cmp(&a.size()));
    Ok(influences)
}
