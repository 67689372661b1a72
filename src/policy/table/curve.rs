//! The cost rate against a working age or an interval, with the rest of the policy kept.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Over {
    WorkingAge,
    Interval,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct CostCurve {
    pub(crate) over: Over,
    /// Rising.
    pub(crate) at: Vec<f64>,
    pub(crate) cost_rate: Vec<f64>,
    /// The least cost rate with no age, or the cost rate with no interval; `None` if it grows without end.
    pub(crate) run_to_failure: Option<f64>,
    /// With no age, the failure count that has that cost rate; `None` if never replacing has it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) best_failures: Option<usize>,
}

impl CostCurve {
    /// A curve goes up to this many times its centre.
    pub(crate) const REACH: f64 = 4.0;

    pub(crate) fn around(centre: f64) -> impl Iterator<Item = f64> {
        const POINTS: u32 = 240;
        (1..=POINTS).map(move |point| Self::REACH * centre * f64::from(point) / f64::from(POINTS))
    }
}
