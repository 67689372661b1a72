//! What a user is told of how far the uncertainty in a model moves the best policy.

use serde::{Deserialize, Serialize};

use crate::model::Policy;

/// What the uncertainty of a model leaves open of its best policy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PolicyUncertainty {
    /// The probability that a range holds the true optimum: 0.9.
    pub level: f64,
    /// The range of the best failure count, where that alone is searched. An end that is `None` is never.
    pub failures: Option<[Option<usize>; 2]>,
    /// The same of the best working age, at the failure count that is advised.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub working_age: Option<[Option<f64>; 2]>,
    /// The same of the best interval.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<[Option<f64>; 2]>,
    /// The probability that replacing in this way never pays.
    pub never_pays: f64,
    /// The policy of least expected cost rate.
    pub robust: RobustPolicy,
}

/// The policy that costs least on average over what may be true. With nothing set, that is never to replace.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RobustPolicy {
    /// Replace at this failure.
    pub failures: Option<usize>,
    /// Or at this working age.
    pub working_age: Option<f64>,
    /// And at each multiple of this time.
    pub interval: Option<f64>,
    /// Its expected cost rate.
    pub cost_rate: f64,
    /// By how much that exceeds the expected cost rate of one who knew the truth.
    pub regret: f64,
}

impl RobustPolicy {
    pub(crate) fn policy(&self) -> Policy {
        Policy { failures: self.failures, working_age: self.working_age, interval: self.interval }
    }
}
