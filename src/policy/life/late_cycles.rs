//! What the late cycles of a life cost, from the lives that have been worked out or from the trends of the durations.

use super::by_count::lives;
use super::cost::rate_of;
use super::route::Route;
use crate::model::costs::{Life, Prices, Usage};
use crate::model::wear::Trend;
use crate::model::{Policy, Spec, Start};

/// The lives for this many failure counts are worked out first. Without wear, their last cycles have settled.
pub(crate) const FIRST_COUNT: usize = 16;

/// The cost rate of what `longer` adds to `shorter`.
pub(crate) fn marginal_rate(shorter: &Life, longer: &Life, prices: &Prices) -> f64 {
    rate_of(&longer.usage.zip(shorter.usage, |more, less| more - less), prices)
}

/// The cost rate of the last quarter of the cycles in `lives`.
pub(crate) fn latest_marginal_rate(lives: &[Life], prices: &Prices) -> f64 {
    marginal_rate(&lives[3 * lives.len() / 4 - 1], &lives[lives.len() - 1], prices)
}

/// The cost rate of a pair, a diagram or a tested unit after very many cycles, where the trends of its durations decide it.
pub(crate) fn late_cost_rate(spec: &Spec, prices: &Prices, route: Route) -> Option<f64> {
    if spec.is_tested() {
        let uncounted =
            Spec { policy: Policy { failures: None, ..spec.policy }, start: Start::NEW, ..spec.clone() };
        return match uncounted.outgrown_tests() {
            Some(untested) => Some(
                late_cost_rate(&untested, prices, route)? + prices.per_inspection * spec.tests_per_time(),
            ),
            None => Some(prices.of(&route.long_run_of_tested(&uncounted).ok()?.1)),
        };
    } else if spec.drawn.is_some() {
        let never_replaced = Spec { policy: Policy::default(), start: Start::NEW, ..spec.clone() };
        return Some(prices.of(&route.long_run_of_diagram(&never_replaced).ok()?.1));
    }
    let (working, outage) = (spec.working.trend().ok()?, spec.outage_trend().ok()?);
    if let (Trend::Constant(_), Trend::Constant(_) | Trend::Vanishing) = (working, outage) {
        let settled = lives(&spec.settled()?, FIRST_COUNT, None, route).ok()?;
        return Some(latest_marginal_rate(&settled.lives, prices));
    }
    if outage.outlasts(working) {
        let failures = if let Trend::Constant(mean) = outage { mean.recip() } else { 0.0 };
        return Some(prices.of(&Usage { failures, ..spec.always_down() }));
    }
    working.outlasts(outage).then(|| prices.of(&Usage::always_up(spec.system)))
}
