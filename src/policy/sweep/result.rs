//! A model's optimum, and its availability at a time, over a grid of parameter values.

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value};

use super::options::{Axis, SweepOptions};
use super::rows::{Rows, Swept, add_new_kinds, fills_grid};
use crate::error::Result;
use crate::model::Model;
use crate::policy::search::verdict::PolicyOutcome;
use crate::policy::table::result::Optimum;
use crate::serial::{Consistent, Object, checked, table};
use crate::transient::cause::{Cause, Remark};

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
        fills_grid(axes, rows.len()) && rows.iter().all(|row| row.values.len() == axes.len())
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
        let (rows, remarks) = Rows::of(self, options, row_done)?;
        let (causes, warnings) = remarks.into_iter().unzip();
        let grid = Grid { axes: options.axes.clone(), rows };
        Ok(Sweep(Fields { model: self.clone(), until: options.until, warnings, causes, grid }))
    }
}

impl Swept for Model {
    const JOB: &str = "rows";
    type Row = SweepRow;

    fn at(&self, values: &[(&str, f64)]) -> Result<Self> {
        self.with_values(values.iter().copied())
    }

    fn is_priced(&self) -> bool {
        self.spec.prices.is_some()
    }

    fn row(&self, values: &[(&str, f64)], options: &SweepOptions) -> Result<(SweepRow, Vec<Remark>)> {
        let search = self
            .spec
            .prices
            .filter(|_| self.spec.can_be_replaced())
            .map(|_| self.optimum(&options.policy))
            .transpose()?;
        let (optimum, outcome, mut remarks) =
            search.map_or((None, None, Vec::new()), |(best, outcome, notes)| (best, Some(outcome), notes));
        // These are advice on how to ask, not caveats on a row.
        remarks.retain(|(cause, _)| {
            !matches!(cause, Cause::AgeMayPay | Cause::NoBestAge | Cause::FigureMissing)
        });
        let solution = options.solve_options().map(|options| self.solve(&options)).transpose()?;
        let row = SweepRow {
            values: values.iter().map(|&(_, value)| value).collect(),
            outcome,
            optimum,
            cost_rate: self.spec.own_cost_rate(options.policy.sampling)?,
            availability: solution.as_ref().map(|solution| solution.availability()[0]),
            mean_availability: solution.as_ref().map(|solution| solution.mean_availability()[0]),
            error_estimate: solution.as_ref().map(|solution| solution.error_estimate()),
        };
        if let Some(solution) = &solution {
            add_new_kinds(&mut remarks, solution.causes(), solution.warnings());
        }
        Ok((row, remarks))
    }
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
