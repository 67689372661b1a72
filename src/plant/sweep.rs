//! A plant's optimum, and its availability at a time, over a grid of parameter values.

use serde::{Deserialize, Serialize};

use super::definition::Plant;
use super::policy::JointOptimum;
use crate::error::{Quantity, Result};
use crate::model::MAX_CYCLES;
use crate::policy::rows::{Rows, Swept, add_new_kinds, fills_grid};
use crate::policy::{Axis, PolicyOutcome, SweepOptions};
use crate::serial::{Consistent, by_name, checked};
use crate::transient::cause::{Cause, Remark};
use crate::transient::plan::check_count;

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
        let fits = |row: &PlantSweepRow| {
            row.values.len() == self.axes.len()
                && row.optimum.as_ref().is_none_or(|best| best.units.len() == self.plant.0.units.len())
        };
        fills_grid(&self.axes, self.rows.len()) && self.rows.iter().all(fits)
    }
}

/// A figure that cannot be had for one row leaves the others standing.
fn unless_refused<T>(result: Result<T>, remarks: &mut Vec<Remark>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_refusal() => {
            add_new_kinds(remarks, &[Cause::FigureMissing], &[error.to_string()]);
            Ok(None)
        }
        result => result.map(Some),
    }
}

impl Swept for Plant {
    const JOB: &str = "rows of a plant";
    type Row = PlantSweepRow;

    fn at(&self, values: &[(&str, f64)]) -> Result<Self> {
        self.with_values(values.iter().copied())
    }

    fn is_priced(&self) -> bool {
        self.has_costs()
    }

    fn row(&self, values: &[(&str, f64)], options: &SweepOptions) -> Result<(PlantSweepRow, Vec<Remark>)> {
        let mut remarks = Vec::new();
        let can_choose = self.0.units.iter().any(|unit| unit.spec.prices.is_some());
        let policy = match self.sharing_a_costed_calendar() {
            _ if !can_choose => None,
            Some(names) if !options.policy.interval && !options.policy.published => {
                remarks.push((
                    Cause::PolicyKept,
                    format!("{names} share a calendar, so the cost rate is given but no optimum"),
                ));
                None
            }
            _ => unless_refused(self.policy_with(&options.policy, false), &mut remarks)?,
        };
        let limit = if self.has_costs() { unless_refused(self.limit(), &mut remarks)? } else { None };
        let solution = options.solve_options().map(|options| self.solve(&options)).transpose()?;
        policy.iter().for_each(|it| add_new_kinds(&mut remarks, it.causes(), it.notes()));
        solution.iter().for_each(|it| add_new_kinds(&mut remarks, it.causes(), it.warnings()));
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
        // A wrong option is the caller's error, where a limit that only some rows meet is a warning.
        if let Some(count) = options.policy.max_failures {
            check_count(count, 1..=MAX_CYCLES, Quantity::Cycles, "failures")?;
        }
        let (rows, remarks) = Rows::of(self, options, row_done)?;
        let (causes, warnings) = remarks.into_iter().unzip();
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
