//! The long run under the policy that the model itself has.

use super::age_table::AgeTable;
use super::by_count::{LivesByCount, lives};
use super::interval::interval;
use super::route::Route;
use crate::error::Result;
use crate::model::costs::Life;
use crate::model::{Policy, Spec};
use crate::transient::plan::Sampling;

impl Spec {
    /// The long-run cost rate under the model's own policy, if it has costs and has a policy, has tests or is a diagram.
    pub(crate) fn own_cost_rate(&self, sampling: Sampling) -> Result<Option<f64>> {
        let Some(prices) = &self.prices else { return Ok(None) };
        if self.drawn.is_some() || self.is_tested() {
            return Ok(Some(self.rates(sampling)?.0.cost));
        }
        Ok(Route::follow(self, sampling, |route| life_under_policy(self, None, route))?
            .map(|life| life.cost_rate(prices)))
    }
}

/// The expected life under the model's own policy, if it has one. Under an interval, it is one interval. The lives
/// of a tested system are not alike, so it has none.
pub(crate) fn life_under_policy(spec: &Spec, discount: Option<f64>, route: Route) -> Result<Option<Life>> {
    let Policy { failures, working_age, interval: length } = spec.policy;
    if spec.is_tested() {
        return Ok(None);
    } else if let Some(length) = length {
        return Ok(Some(interval(spec, length)?.life));
    }
    match (failures, working_age) {
        (failures, Some(age)) => Ok(Some(AgeTable::new(spec, age, failures, discount)?.longest_life(age))),
        (Some(failures), None) => {
            let LivesByCount { mut lives, worn_away } = lives(spec, failures, discount, route)?;
            worn_away.map_or(Ok(lives.pop()), Err)
        }
        (None, None) => Ok(None),
    }
}
