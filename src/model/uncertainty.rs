//! What is not known of a model's numbers, as its `[uncertainty]` table gives it.

use nalgebra::DMatrix;

use super::file::tree::Table;
use crate::numerics::normal_scores::SCORE_OF_95_PERCENT;

/// The tables that can have rivals.
pub(super) const RIVALLED: [&str; 3] = ["working", "delay", "repair"];

/// The 95% interval of one key.
#[derive(Debug, Clone)]
pub(crate) struct Interval {
    pub(super) key: String,
    pub(super) ends: [f64; 2],
}

impl Interval {
    /// The value at a normal `score`. A number that must be positive is lognormal. Any other is normal, and cut off
    /// where it would make no sense.
    pub(super) fn at(&self, score: f64) -> f64 {
        let ([low, high], share) = (self.ends, 0.5 + 0.5 * score / SCORE_OF_95_PERCENT);
        let name = self.key.rsplit('.').next().unwrap_or_default();
        let linear = low + share * (high - low);
        let value = match name {
            "restoration" | "probability" | "no_wear_probability" => linear.clamp(0.0, 1.0),
            "mu" | "difference" => linear,
            _ if low > 0.0 => low.powf(1.0 - share) * high.powf(share),
            _ => linear.max(0.0),
        };
        if matches!(name, "failures" | "cycle") { value.round().max(1.0) } else { value }
    }
}

/// Intervals with their correlations.
#[derive(Debug, Clone)]
pub(crate) struct Doubt {
    pub(super) intervals: Vec<Interval>,
    /// The Cholesky factor of the correlations.
    pub(super) factor: DMatrix<f64>,
}

/// Another law and process for one table.
#[derive(Debug, Clone)]
pub(crate) struct Rival {
    pub(super) weight: f64,
    pub(super) name: &'static str,
    pub(super) table: Table,
    pub(super) doubt: Doubt,
}

#[derive(Debug, Clone)]
pub(crate) struct Uncertainty {
    pub(super) doubt: Doubt,
    pub(super) rivals: Vec<Rival>,
    pub(crate) verdict: Option<String>,
    /// The last cycle, and the longest working time of one life, that the data cover.
    pub(crate) cycles: Option<f64>,
    pub(crate) working_time: Option<f64>,
    /// Working times, and the mean cumulative failures up to each as observed and as fitted.
    #[cfg_attr(not(feature = "plot"), expect(dead_code))]
    pub(crate) log: Option<[Vec<f64>; 3]>,
}

impl Uncertainty {
    /// Whether any number is in doubt.
    pub(crate) fn has_doubt(&self) -> bool {
        !self.doubt.intervals.is_empty() || !self.rivals.is_empty()
    }
}
