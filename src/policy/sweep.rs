//! The optimum, and the availability at a time, over a grid of parameter values.

use std::collections::BTreeSet;
use std::mem::discriminant;
use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value};

use super::optimise::PolicyOptions;
use super::table::{Optimum, PolicyOutcome};
use crate::context::option;
use crate::error::Quantity;
use crate::error::{Error, InputError, Result};
use crate::model::Model;
use crate::numerics::digits::{grouped, significant};
use crate::parallel::{Job, in_parallel, spread};
use crate::serial::{Consistent, Object, checked, table};
use crate::transient::SolveOptions;
use crate::transient::cause::{Cause, Remark};
use crate::transient::request::MAX_POINTS;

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

/// The grid of [`Model::sweep`], and what is computed on it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[must_use]
pub struct SweepOptions {
    pub(crate) axes: Vec<Axis>,
    pub(crate) until: Option<f64>,
    pub(crate) policy: PolicyOptions,
    solve: SolveOptions,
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

    /// Does `work` with the keys and values of a row. An error names them.
    pub(crate) fn in_row<T>(&self, row: usize, work: impl FnOnce(&[(&str, f64)]) -> Result<T>) -> Result<T> {
        let values = self.values_of_row(row);
        let place =
            || Vec::from_iter(values.iter().map(|(key, value)| format!("{key} = {value}"))).join(", ");
        work(&values).map_err(|error| error.within(&place()))
    }

    pub(crate) fn values_of_row(&self, mut row: usize) -> Vec<(&str, f64)> {
        let mut values = vec![0.0; self.axes.len()];
        for (value, axis) in values.iter_mut().zip(&self.axes).rev() {
            (*value, row) = (axis.values[row % axis.values.len()], row / axis.values.len());
        }
        self.axes.iter().map(Axis::key).zip(values).collect()
    }
}

/// The rows of a sweep, from [`Model::sweep`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Sweep(#[serde(deserialize_with = "checked")] Fields);

/// Their names are the keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Fields {
    #[serde(flatten, with = "crate::model::heading")]
    model: Model,
    until: Option<f64>,
    warnings: Vec<String>,
    causes: Vec<Cause>,
    #[serde(flatten)]
    grid: Grid,
}

#[derive(Debug, Clone, Deserialize)]
struct Grid {
    axes: Vec<Axis>,
    rows: Vec<SweepRow>,
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        let Grid { axes, rows } = &self.grid;
        let count = axes.iter().try_fold(1_usize, |count, axis| count.checked_mul(axis.values.len()));
        !axes.is_empty()
            && !rows.is_empty()
            && count == Some(rows.len())
            && rows.iter().all(|row| row.values.len() == axes.len())
    }
}

/// Within a sweep, each row's values stand under their keys.
impl Serialize for Grid {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Keyed<'a> {
            axes: &'a [Axis],
            #[serde(serialize_with = "keyed_rows")]
            rows: &'a Grid,
        }
        Keyed { axes: &self.axes, rows: self }.serialize(serializer)
    }
}

fn keyed_rows<S: Serializer>(grid: &&Grid, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    let keyed = |row: &SweepRow| {
        let mut fields = serde_json::json!(row);
        fields["values"] = serde_json::json!(Object(grid.axes.iter().map(Axis::key).zip(&row.values)));
        fields
    };
    table(serializer, grid.rows.iter().map(keyed), &["optimum"])
}

/// Reads a row's values with or without their keys.
fn keyed_or_plain<'de, D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Vec<f64>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Values {
        Plain(Vec<f64>),
        Keyed(Map<String, Value>),
    }
    Ok(match Values::deserialize(deserializer)? {
        Values::Plain(values) => values,
        Values::Keyed(values) => values.values().filter_map(Value::as_f64).collect(),
    })
}

/// One point of a sweep's grid.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SweepRow {
    /// One value for each axis.
    #[serde(deserialize_with = "keyed_or_plain")]
    pub values: Vec<f64>,
    /// How the search for the optimum ended; `None` if there are no costs.
    pub outcome: Option<PolicyOutcome>,
    /// The best policy; `None` if there are no costs, or no finite optimum.
    pub optimum: Option<Optimum>,
    /// The long-run cost rate under the model's own policy, if it has one and has costs.
    pub cost_rate: Option<f64>,
    /// A(t) at the sweep's time, if one was given.
    pub availability: Option<f64>,
    /// The mean of A up to that time.
    pub mean_availability: Option<f64>,
    /// The error estimate of those two.
    pub error_estimate: Option<f64>,
}

impl Model {
    /// The optimum for every combination of the varied keys, on all cores.
    pub fn sweep(&self, options: &SweepOptions) -> Result<Sweep> {
        self.sweep_with_progress(options, |_| {})
    }

    /// [`Model::sweep`], calling `row_done` from any thread after each row, with the number of rows in all.
    pub fn sweep_with_progress(
        &self,
        options: &SweepOptions,
        row_done: impl Fn(usize) + Sync,
    ) -> Result<Sweep> {
        let count = options.row_count()?;
        // A wrong value at the far end of an axis should not wait for all the rows before it.
        let first = self.with_values(options.values_of_row(0))?;
        self.with_values(options.values_of_row(count - 1))?;
        if first.spec.prices.is_none() && options.until.is_none() {
            return Err(nothing_to_compute());
        }
        let job = || Rows(self.clone(), options.clone());
        let (rows, remarks): (Vec<SweepRow>, Vec<Vec<Remark>>) =
            spread(job, count, |rows| job().run_with_progress(rows, || row_done(count)))?.into_iter().unzip();
        let (causes, warnings) = one_of_each_kind(remarks).unzip();
        let grid = Grid { axes: options.axes.clone(), rows };
        Ok(Sweep(Fields { model: self.clone(), until: options.until, warnings, causes, grid }))
    }
}

pub(crate) fn nothing_to_compute() -> Error {
    InputError::new("the sweep has nothing to compute")
        .help(format!("add [costs] for the optimum, or {} for the availability", option("until")))
        .into()
}

/// The first remark of each kind, with the number of rows that have one.
pub(crate) fn one_of_each_kind(by_row: Vec<Vec<Remark>>) -> impl Iterator<Item = Remark> {
    let (count, mut kinds) = (by_row.len(), Vec::<(Remark, usize)>::new());
    for remark in by_row.into_iter().flatten() {
        match kinds.iter_mut().find(|(first, _)| discriminant(&first.0) == discriminant(&remark.0)) {
            Some((_, rows)) => *rows += 1,
            None => kinds.push((remark, 1)),
        }
    }
    kinds.into_iter().map(move |((cause, first), rows)| {
        (cause, format!("in {rows} of {count} rows; in the first, {first}"))
    })
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Rows(Model, SweepOptions);

impl Rows {
    fn run_with_progress(
        &self,
        rows: Range<usize>,
        row_done: impl Fn() + Sync,
    ) -> Result<Vec<(SweepRow, Vec<Remark>)>> {
        let Self(model, options) = self;
        in_parallel(rows, |index| {
            options.in_row(index, |values| sweep_row(model, options, values)).inspect(|_| row_done())
        })
    }
}

impl Job for Rows {
    const NAME: &str = "rows";
    type Part = (SweepRow, Vec<Remark>);

    fn run(&self, rows: Range<usize>) -> Result<Vec<Self::Part>> {
        self.run_with_progress(rows, || {})
    }
}

fn sweep_row(
    model: &Model,
    options: &SweepOptions,
    values: &[(&str, f64)],
) -> Result<(SweepRow, Vec<Remark>)> {
    let model = &model.with_values(values.iter().copied())?;
    let search = model.spec.prices.map(|_| model.optimum(&options.policy)).transpose()?;
    let (optimum, outcome, mut remarks) =
        search.map_or((None, None, Vec::new()), |(best, outcome, notes)| (best, Some(outcome), notes));
    // These are advice on how to ask, not doubts about a row.
    remarks.retain(|(cause, _)| !matches!(cause, Cause::AgeMayPay | Cause::NoBestAge | Cause::FigureMissing));
    let solution = options.solve_options().map(|options| model.solve(&options)).transpose()?;
    let row = SweepRow {
        values: values.iter().map(|&(_, value)| value).collect(),
        outcome,
        optimum,
        cost_rate: model.spec.own_cost_rate(options.policy.sampling)?,
        availability: solution.as_ref().map(|solution| solution.availability()[0]),
        mean_availability: solution.as_ref().map(|solution| solution.mean_availability()[0]),
        error_estimate: solution.as_ref().map(|solution| solution.error_estimate()),
    };
    for (&cause, text) in
        solution.iter().flat_map(|solution| solution.causes().iter().zip(solution.warnings()))
    {
        if remarks.iter().all(|(known, _)| discriminant(known) != discriminant(&cause)) {
            remarks.push((cause, text.clone()));
        }
    }
    Ok((row, remarks))
}

impl Sweep {
    /// The model before any key was varied.
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    /// The keys that were varied.
    pub fn axes(&self) -> &[Axis] {
        &self.0.grid.axes
    }

    /// The time of the availabilities, if any.
    pub fn until(&self) -> Option<f64> {
        self.0.until
    }

    /// The rows, with the last axis changing fastest.
    pub fn rows(&self) -> &[SweepRow] {
        &self.0.grid.rows
    }

    /// What a user should know about this result.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// What each of the warnings is about.
    pub fn causes(&self) -> &[Cause] {
        &self.0.causes
    }
}
