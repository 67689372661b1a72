//! Whether a plant's report advises working ages.

use crate::error::Result;
use crate::model::Spec;
use crate::output::report::policies::{WORTHWHILE_SAVING, without_rewards};
use crate::plant::{Plant, PlantPolicy};
use crate::policy::PolicyOptions;

/// Ages are searched for no more kinds of unit than this, and no more units. Each age has instants of its own in the forecast.
const MOST_KINDS: usize = 12;
const MOST_UNITS: usize = 100;

/// The best policies that a report can advise.
pub(super) struct Best {
    pub(super) policy: PlantPolicy,
    /// Whether ages might pay, but were not searched.
    pub(super) leaves_out_ages: bool,
}

/// A plant's cost rate with all rewards taken out, which would swamp any saving.
pub(super) fn costs_alone(plant: &Plant, cost_rate: f64) -> f64 {
    let of_units = plant.0.units.iter().map(|unit| unit.count as f64 * without_rewards(0.0, &unit.spec));
    cost_rate + of_units.sum::<f64>() + plant.0.prices.map_or(0.0, |prices| prices.reward_per_time)
}

/// A shorter stop may be worth more to the plant than to the unit.
fn may_pay(spec: &Spec) -> bool {
    let is_quicker = spec.planned_replacement.mean() < spec.replacement.mean();
    spec.is_plain_unit()
        && spec.policy.interval.is_none()
        && spec.prices.is_some_and(|prices| is_quicker || spec.is_planning_cheaper(&prices))
}

/// The units keep the ages that they have, unless others save enough.
pub(super) fn best_policies(plant: &Plant) -> Result<Best> {
    let (plain, with_ages) = (plant.policy(&PolicyOptions::new())?, PolicyOptions::new().age(true));
    let (units, cost_rate) = (&plant.0.units, plain.optimum().cost_rate);
    let may_pay = units.iter().any(|unit| may_pay(&unit.spec));
    if !may_pay || units.len() > MOST_UNITS || plant.kinds()? > MOST_KINDS {
        return Ok(Best { policy: plain, leaves_out_ages: may_pay });
    }
    let saving = plant.policy_with(&with_ages, false).map(|aged| cost_rate - aged.optimum().cost_rate);
    Ok(match saving {
        Ok(saving) if saving > WORTHWHILE_SAVING * costs_alone(plant, cost_rate) => {
            Best { policy: plant.policy(&with_ages)?, leaves_out_ages: false }
        }
        saving => Best { policy: plain, leaves_out_ages: saving.is_err() },
    })
}
