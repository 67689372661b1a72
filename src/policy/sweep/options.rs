//! The grid of a sweep, and what is to be computed on it.

use std::collections::BTreeSet;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, InputError, Quantity, Result};
use crate::numerics::digits::{grouped, significant};
use crate::policy::options::PolicyOptions;
use crate::policy::search::key_range::KeyRange;
use crate::transient::SolveOptions;
use crate::transient::plan::Sampling;
use crate::transient::request::{MAX_POINTS, SolveInJob};

/// A numeric key of the model, and the values that a sweep gives it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    key: String,
    values: Vec<f64>,
}

impl Axis {
    /// `key` is dotted, as in `repair.wear.ratio`.
    pub fn new(key: &str, values: impl IntoIterator<Item = f64>) -> Self {
        Self { key: key.trim().into(), values: values.into_iter().collect() }
    }

    /// The dotted key.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The values, in order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }
}

fn too_many_rows(rows: f64) -> Error {
    Error::limit(
        Quantity::Rows,
        MAX_POINTS as f64,
        format!("the sweep has {} rows", significant(rows, 9)),
        format!("{} rows", grouped(MAX_POINTS)),
    )
}

/// Reads `key=1,2,3`, or `key=from:to:count` for evenly spaced values with both ends included.
impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let fault = |problem: &str| {
            Error::from(
                InputError::new(format!("cannot vary {text:?}: {problem}"))
                    .help("write key=1,2,3 or key=from:to:count"),
            )
        };
        let (key, list) = text.split_once('=').ok_or_else(|| fault("it has no ="))?;
        let number = |word: &str| {
            word.trim()
                .parse()
                .ok()
                .filter(|value: &f64| value.is_finite())
                .ok_or_else(|| fault(&format!("{word:?} is not a number")))
        };
        let numbers = |separator| list.split(separator).map(number).collect::<Result<Vec<f64>>>();
        if !list.contains(':') {
            return Ok(Self::new(key, numbers(',')?));
        }
        let [from, to, count] = numbers(':')?[..] else {
            return Err(fault("a range has three parts"));
        };
        if count.fract() != 0.0 || count < 1.0 || count == 1.0 && from != to {
            return Err(fault("the last part of a range is the number of values, a whole number from 2 up"));
        }
        if count > MAX_POINTS as f64 {
            return Err(too_many_rows(count));
        }
        // Rounding to 15 digits gives 0.3 where the sum gives 0.30000000000000004.
        let tidy = |value: f64| format!("{value:.14e}").parse().unwrap_or(value);
        Ok(Self::new(
            key,
            (0..count as usize).map(|index| tidy(from + (to - from) * index as f64 / (count - 1.0).max(1.0))),
        ))
    }
}

/// The grid of [`Model::sweep`](crate::Model::sweep), and what is computed on it.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct SweepOptions {
    pub(crate) axes: Vec<Axis>,
    pub(crate) until: Option<f64>,
    pub(crate) policy: PolicyOptions,
    solve: SolveOptions,
}

/// How a job carries them, as [`SolveInJob`] does its own.
#[derive(Serialize, Deserialize)]
#[serde(remote = "SweepOptions")]
pub(crate) struct SweepInJob {
    axes: Vec<Axis>,
    until: Option<f64>,
    #[serde(with = "PolicyInJob")]
    policy: PolicyOptions,
    #[serde(with = "SolveInJob")]
    solve: SolveOptions,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "PolicyOptions")]
struct PolicyInJob {
    max_failures: Option<usize>,
    age: bool,
    interval: bool,
    published: bool,
    sampling: Sampling,
    /// A sweep refuses these.
    #[serde(skip)]
    ranges: Vec<KeyRange>,
}

impl SweepOptions {
    /// An empty grid: add to it with [`Self::vary`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an axis. The last one added changes fastest.
    pub fn vary(mut self, axis: Axis) -> Self {
        self.axes.push(axis);
        self
    }

    /// Also solves each model for its availability at this time, under its own policy.
    pub fn until(self, time: f64) -> Self {
        Self { until: Some(time), ..self }
    }

    /// How each optimum is searched for.
    pub fn policy(self, policy: PolicyOptions) -> Self {
        Self { policy, ..self }
    }

    /// How each availability is solved for. Its times are ignored.
    pub fn solve(self, solve: SolveOptions) -> Self {
        Self { solve, ..self }
    }

    pub(crate) fn row_count(&self) -> Result<usize> {
        if let Some(range) = self.policy.ranges.first() {
            let help = "make it an axis of the sweep, or search it with `policy` alone";
            return Err(InputError::new("cannot be searched within a sweep")
                .for_key(&range.key)
                .help(help)
                .into());
        }
        let mut keys = BTreeSet::new();
        if let Some(axis) =
            self.axes.iter().find(|axis| axis.values.is_empty() || !keys.insert(axis.key.to_lowercase()))
        {
            return Err(InputError::new("must be varied once, over at least one value")
                .for_key(&axis.key)
                .into());
        }
        match self.axes.iter().map(|axis| axis.values.len() as f64).product::<f64>() {
            _ if self.axes.is_empty() => Err(Error::input("a sweep needs at least one key to vary")),
            rows if rows > MAX_POINTS as f64 => Err(too_many_rows(rows)),
            rows => Ok(rows as usize),
        }
    }

    /// What to solve each row for, if anything.
    pub(crate) fn solve_options(&self) -> Option<SolveOptions> {
        self.until.map(|time| self.solve.clone().until(time).points(1).bands(false).without_reliability())
    }

    pub(crate) fn values_of_row(&self, mut row: usize) -> Vec<(&str, f64)> {
        let mut values = vec![0.0; self.axes.len()];
        for (value, axis) in values.iter_mut().zip(&self.axes).rev() {
            (*value, row) = (axis.values[row % axis.values.len()], row / axis.values.len());
        }
        self.axes.iter().map(Axis::key).zip(values).collect()
    }
}
