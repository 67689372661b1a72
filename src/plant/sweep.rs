//! A plant's optimum, and its availability at a time, over a grid of parameter values.

use std::mem::discriminant;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::definition::Plant;
use super::policy::JointOptimum;
use crate::error::{Error, Result};
use crate::parallel::{Job, in_parallel, spread};
use crate::policy::sweep::{nothing_to_compute, one_of_each_kind};
use crate::policy::{Axis, PolicyOutcome, SweepOptions};
use crate::serial::{Consistent, by_name, checked};
use crate::transient::cause::{Cause, Remark};

/// The rows of a sweep, from [`Plant::sweep`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PlantSweep(#[serde(deserialize_with = "checked")] Fields);

/// Their names are the keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Fields {
    #[serde(flatten, with = "super::heading")]
    plant: Plant,
    until: Option<f64>,
    warnings: Vec<String>,
    causes: Vec<Cause>,
    axes: Vec<Axis>,
    rows: Vec<PlantSweepRow>,
}

/// One point of the grid.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlantSweepRow {
    /// The key and the value of each axis.
    #[serde(with = "by_name")]
    pub values: Vec<(String, f64)>,
    /// How the search for the optimum ended, if there was one.
    pub outcome: Option<PolicyOutcome>,
    /// The best policies; `None` if no unit has costs, or if a warning says why.
    pub optimum: Option<JointOptimum>,
    /// The long-run cost rate under the units' own policies.
    pub cost_rate: Option<f64>,
    /// A(t) at the sweep's time, if one was given.
    pub availability: Option<f64>,
    /// The mean of A up to that time.
    pub mean_availability: Option<f64>,
    /// The error estimate of those two.
    pub error_estimate: Option<f64>,
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        let count = self.axes.iter().try_fold(1_usize, |count, axis| count.checked_mul(axis.values().len()));
        let fits = |row: &PlantSweepRow| {
            row.values.len() == self.axes.len()
                && row.optimum.as_ref().is_none_or(|best| best.units.len() == self.plant.0.units.len())
        };
        !self.axes.is_empty()
            && !self.rows.is_empty()
            && count == Some(self.rows.len())
            && self.rows.iter().all(fits)
    }
}

/// A figure that does not apply to this plant leaves the others standing.
fn unless_inapplicable<T>(result: Result<T>, remarks: &mut Vec<Remark>) -> Result<Option<T>> {
    match result {
        Err(error @ Error::NotApplicable { .. }) => {
            remarks.push((Cause::FigureMissing, error.to_string()));
            Ok(None)
        }
        result => result.map(Some),
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct PlantRows(Plant, SweepOptions);

impl PlantRows {
    fn run_with_progress(
        &self,
        rows: Range<usize>,
        row_done: impl Fn() + Sync,
    ) -> Result<Vec<(PlantSweepRow, Vec<Remark>)>> {
        let Self(plant, options) = self;
        in_parallel(rows, |index| {
            options.in_row(index, |values| sweep_row(plant, options, values)).inspect(|_| row_done())
        })
    }
}

impl Job for PlantRows {
    const NAME: &str = "rows of a plant";
    type Part = (PlantSweepRow, Vec<Remark>);

    fn run(&self, rows: Range<usize>) -> Result<Vec<Self::Part>> {
        self.run_with_progress(rows, || {})
    }
}

fn sweep_row(
    plant: &Plant,
    options: &SweepOptions,
    values: &[(&str, f64)],
) -> Result<(PlantSweepRow, Vec<Remark>)> {
    let (plant, mut remarks) = (plant.with_values(values.iter().copied())?, Vec::new());
    let can_choose = plant.0.units.iter().any(|unit| unit.spec.prices.is_some());
    let policy = if can_choose {
        unless_inapplicable(plant.policy_with(&options.policy, false), &mut remarks)?
    } else {
        None
    };
    let limit = if plant.has_costs() { unless_inapplicable(plant.limit(), &mut remarks)? } else { None };
    let solution = options.solve_options().map(|options| plant.solve(&options)).transpose()?;
    let said = policy
        .iter()
        .map(|it| (it.causes(), it.notes()))
        .chain(solution.iter().map(|it| (it.causes(), it.warnings())));
    for (&cause, text) in said.flat_map(|(causes, texts)| causes.iter().zip(texts)) {
        if remarks.iter().all(|(known, _)| discriminant(known) != discriminant(&cause)) {
            remarks.push((cause, text.clone()));
        }
    }
    let row = PlantSweepRow {
        values: values.iter().map(|&(key, value)| (key.into(), value)).collect(),
        outcome: policy.as_ref().map(|policy| policy.outcome()),
        optimum: policy.map(|policy| policy.optimum().clone()),
        cost_rate: limit.and_then(|limit| limit.cost_rate()),
        availability: solution.as_ref().map(|solution| solution.availability()[0]),
        mean_availability: solution.as_ref().map(|solution| solution.mean_availability()[0]),
        error_estimate: solution.as_ref().map(|solution| solution.error_estimate()),
    };
    Ok((row, remarks))
}

impl Plant {
    /// The joint optimum for every combination of the varied keys, on all cores. The keys are those of [`Plant::with_overrides`].
    pub fn sweep(&self, options: &SweepOptions) -> Result<PlantSweep> {
        self.sweep_with_progress(options, |_| {})
    }

    /// [`Plant::sweep`], calling `row_done` from any thread after each row, with the number of rows in all.
    pub fn sweep_with_progress(
        &self,
        options: &SweepOptions,
        row_done: impl Fn(usize) + Sync,
    ) -> Result<PlantSweep> {
        let count = options.row_count()?;
        let first = self.with_values(options.values_of_row(0))?;
        self.with_values(options.values_of_row(count - 1))?;
        if !first.has_costs() && options.until.is_none() {
            return Err(nothing_to_compute());
        }
        let job = || PlantRows(self.clone(), options.clone());
        let (rows, remarks): (Vec<PlantSweepRow>, Vec<Vec<Remark>>) =
            spread(job, count, |rows| job().run_with_progress(rows, || row_done(count)))?.into_iter().unzip();
        let (causes, warnings) = one_of_each_kind(remarks).unzip();
        Ok(PlantSweep(Fields {
            plant: self.clone(),
            until: options.until,
            warnings,
            causes,
            axes: options.axes.clone(),
            rows,
        }))
    }
}

impl PlantSweep {
    /// The plant before any key was varied.
    pub fn plant(&self) -> &Plant {
        &self.0.plant
    }

    /// The keys that were varied.
    pub fn axes(&self) -> &[Axis] {
        &self.0.axes
    }

    /// The time of the availabilities, if any.
    pub fn until(&self) -> Option<f64> {
        self.0.until
    }

    /// The rows, with the last axis changing fastest.
    pub fn rows(&self) -> &[PlantSweepRow] {
        &self.0.rows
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
