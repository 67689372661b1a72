//! The rows of a sweep, of a model or of a plant, on all cores or by an executor.

use std::mem::discriminant;
use std::ops::Range;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::options::{Axis, SweepInJob, SweepOptions};
use crate::context::option;
use crate::error::{InputError, Result};
use crate::parallel::{Job, in_parallel, spread};
use crate::transient::cause::{Cause, Remark};

/// A model or a plant.
pub(crate) trait Swept: Clone + Sync + Serialize + DeserializeOwned {
    const JOB: &str;
    type Row: Send + Serialize + DeserializeOwned;

    fn at(&self, values: &[(&str, f64)]) -> Result<Self>;

    fn is_priced(&self) -> bool;

    /// The row of a model or a plant in which these `values` have already been set.
    fn row(&self, values: &[(&str, f64)], options: &SweepOptions) -> Result<(Self::Row, Vec<Remark>)>;
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Rows<T>(T, #[serde(with = "SweepInJob")] SweepOptions);

impl<T: Swept> Rows<T> {
    /// All the rows, and the first remark of each kind. `row_done` gets the number of rows in all.
    pub(crate) fn of(
        subject: &T,
        options: &SweepOptions,
        row_done: impl Fn(usize) + Sync,
    ) -> Result<(Vec<T::Row>, Vec<Remark>)> {
        let count = options.row_count()?;
        // A wrong value at the far end of an axis should not wait for all the rows before it.
        let first = subject.at(&options.values_of_row(0))?;
        subject.at(&options.values_of_row(count - 1))?;
        if !first.is_priced() && options.until.is_none() {
            let help = format!("add [costs] for the optimum, or {} for the availability", option("until"));
            return Err(InputError::new("the sweep has nothing to compute").help(help).into());
        }
        let job = || Self(subject.clone(), options.clone());
        let (rows, remarks) =
            spread(job, count, |rows| job().run_with_progress(rows, || row_done(count)))?.into_iter().unzip();
        Ok((rows, one_of_each_kind(remarks)))
    }

    fn run_with_progress(
        &self,
        rows: Range<usize>,
        row_done: impl Fn() + Sync,
    ) -> Result<Vec<(T::Row, Vec<Remark>)>> {
        let Self(subject, options) = self;
        in_parallel(rows, |index| {
            let values = options.values_of_row(index);
            let place =
                || Vec::from_iter(values.iter().map(|(key, value)| format!("{key} = {value}"))).join(", ");
            let row = subject.at(&values).and_then(|varied| varied.row(&values, options));
            row.map_err(|error| error.within(&place())).inspect(|_| row_done())
        })
    }
}

impl<T: Swept> Job for Rows<T> {
    const NAME: &str = T::JOB;
    type Part = (T::Row, Vec<Remark>);

    fn run(&self, rows: Range<usize>) -> Result<Vec<Self::Part>> {
        self.run_with_progress(rows, || {})
    }
}

/// Whether a sweep that was read back has one row for each combination of the values of its `axes`.
pub(crate) fn fills_grid(axes: &[Axis], rows: usize) -> bool {
    let count = axes.iter().try_fold(1_usize, |count, axis| count.checked_mul(axis.values().len()));
    !axes.is_empty() && rows > 0 && count == Some(rows)
}

/// Adds those of a result's remarks whose kind the row does not have yet.
pub(crate) fn add_new_kinds(remarks: &mut Vec<Remark>, causes: &[Cause], texts: &[String]) {
    for (&cause, text) in causes.iter().zip(texts) {
        if remarks.iter().all(|(known, _)| discriminant(known) != discriminant(&cause)) {
            remarks.push((cause, text.clone()));
        }
    }
}

/// The first remark of each kind, with the number of rows that have one.
fn one_of_each_kind(by_row: Vec<Vec<Remark>>) -> Vec<Remark> {
    let (count, mut kinds) = (by_row.len(), Vec::<(Remark, usize)>::new());
    for remark in by_row.into_iter().flatten() {
        match kinds.iter_mut().find(|(first, _)| discriminant(&first.0) == discriminant(&remark.0)) {
            Some((_, rows)) => *rows += 1,
            None => kinds.push((remark, 1)),
        }
    }
    let counted =
        |((cause, first), rows)| (cause, format!("in {rows} of {count} rows; in the first, {first}"));
    kinds.into_iter().map(counted).collect()
}
