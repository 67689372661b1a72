//! What a policy comes to in a unit of time, for a reader who compares several.

use super::steady_state::{cost_rate, steady_state};
use crate::error::Result;
use crate::model::{Policy, Spec};
use crate::policy::life::own_policy::life_under_policy;
use crate::policy::life::route::Route;
use crate::transient::plan::Sampling;

/// The cost, the failures and the downtime per unit of time in the long run. The first two may be infinite.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LongRunRates {
    pub(crate) policy: Policy,
    pub(crate) cost: f64,
    pub(crate) failures: f64,
    pub(crate) unavailability: f64,
}

impl Spec {
    /// `None` without costs, and for a pair that is never replaced.
    pub(crate) fn long_run_rates(&self, policy: Policy) -> Result<Option<LongRunRates>> {
        let (Some(prices), spec) = (&self.prices, &Self { policy, ..self.clone() }) else { return Ok(None) };
        Route::follow(spec, Sampling::default(), |route| {
            if let Some(life) = life_under_policy(spec, None, route)? {
                let [failures, unavailability] =
                    [life.usage.failures, life.usage.down].map(|amount| amount / life.usage.elapsed());
                return Ok(Some(LongRunRates {
                    policy,
                    cost: life.cost_rate(prices),
                    failures,
                    unavailability,
                }));
            } else if spec.system.is_pair() {
                return Ok(None);
            }
            let steady = steady_state(spec, route, &mut Vec::new())?;
            let counted = steady.usage.filter(|_| !spec.is_plain_unit()).map(|usage| usage.failures);
            Ok(Some(LongRunRates {
                policy,
                cost: cost_rate(spec, prices, &steady, route)?,
                failures: counted.unwrap_or(steady.outage_rate),
                unavailability: steady.unavailability,
            }))
        })
    }
}
