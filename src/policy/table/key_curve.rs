//! The cost rate and the unavailability against a key that was varied.

use serde::{Deserialize, Serialize};

use crate::policy::search::key_range::KeyRange;
use crate::policy::search::keys::{Line, Trial};

/// The names of its fields are the keys of the JSON. Values that have no cost rate are left out.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct KeyCurve {
    /// The dotted key.
    pub(crate) over: String,
    /// Rising.
    pub(crate) at: Vec<f64>,
    pub(crate) cost_rate: Vec<f64>,
    pub(crate) unavailability: Vec<f64>,
    /// The standard error of each cost rate, or nothing if none was simulated.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) standard_error: Vec<f64>,
    /// With two keys, the best value of the second for each value of the first. The figures above are at those values.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) best_second: Vec<f64>,
    /// With two keys, the curve against the second, at the best value of the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) second: Option<Box<Self>>,
}

impl Line {
    /// The trials that have a cost rate.
    pub(crate) fn costed(&self) -> impl Iterator<Item = &Trial> {
        self.trials.iter().filter(|trial| trial.costing.cost_rate.is_finite())
    }
}

impl KeyCurve {
    /// The curve of the `key` at this place among the `ranges`, each of which has one of the `lines`.
    pub(crate) fn of(lines: &[Line], ranges: &[KeyRange], key: usize) -> Self {
        let column = |of: &dyn Fn(&Trial) -> Option<f64>| Vec::from_iter(lines[key].costed().filter_map(of));
        let has_errors = lines[key].costed().any(|trial| trial.costing.standard_error.is_some());
        Self {
            over: ranges[key].key.clone(),
            at: column(&|trial| Some(trial.at.as_slice()[key])),
            cost_rate: column(&|trial| Some(trial.costing.cost_rate)),
            unavailability: column(&|trial| Some(trial.costing.unavailability)),
            standard_error: column(&|trial| has_errors.then(|| trial.costing.standard_error.unwrap_or(0.0))),
            best_second: column(&|trial| trial.at.as_slice().get(key + 1).copied()),
            second: (key + 1 < ranges.len()).then(|| Self::of(lines, ranges, key + 1).into()),
        }
    }

    /// The curve of each key, in order.
    pub(crate) fn each(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |curve| curve.second.as_deref())
    }

    /// Each of the `values` with its key.
    pub(crate) fn keyed(&self, values: &[f64]) -> Vec<(&str, f64)> {
        self.each().map(|curve| curve.over.as_str()).zip(values.iter().copied()).collect()
    }

    /// The place of a value in the curve.
    pub(crate) fn place_of(&self, value: f64) -> usize {
        self.at.partition_point(|&earlier| earlier < value).min(self.at.len() - 1)
    }

    /// Whether curves that were read back fit together, and fit the values of the `optimum`.
    pub(crate) fn is_consistent(&self, optimum: &[f64]) -> bool {
        let fits = |curve: &Self| {
            let count = curve.at.len();
            count > 0
                && [&curve.cost_rate, &curve.unavailability].iter().all(|column| column.len() == count)
                && [&curve.standard_error, &curve.best_second]
                    .iter()
                    .all(|column| [0, count].contains(&column.len()))
        };
        self.each().count() == optimum.len() && self.each().all(fits)
    }
}
