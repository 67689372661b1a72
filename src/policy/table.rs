//! The cost table as a user sees it.

use serde::{Deserialize, Serialize, Serializer};

use crate::model::Model;
use crate::serial::{Consistent, checked, table};
use crate::transient::{Cause, Method};

/// The cost rate of each replacement policy, and the best, from [`Model::policy`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PolicyTable(#[serde(deserialize_with = "checked")] pub(super) Fields);

/// Their names are the keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Fields {
    #[serde(flatten, with = "crate::model::heading")]
    pub(super) model: Model,
    pub(super) method: Method,
    pub(super) outcome: PolicyOutcome,
    pub(super) optimum: Option<Optimum>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) discounted_optimum: Option<DiscountedOptimum>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) published_formula: Option<String>,
    pub(super) notes: Vec<String>,
    pub(super) causes: Vec<Cause>,
    #[serde(serialize_with = "rows")]
    pub(super) rows: Vec<PolicyRow>,
}

fn rows<S: Serializer>(rows: &[PolicyRow], serializer: S) -> Result<S::Ok, S::Error> {
    table(serializer, rows.iter(), &["criterion"])
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        let is_listed = |failures: usize| (1..=self.rows.len()).contains(&failures);
        is_listed(self.optimum.map_or(1, |best| best.failures))
            && self.discounted_optimum.is_none_or(|best| is_listed(best.failures))
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct DiscountedOptimum {
    failures: usize,
    discounted_cost: Option<f64>,
}

impl From<PolicyRow> for DiscountedOptimum {
    fn from(PolicyRow { failures, discounted_cost, .. }: PolicyRow) -> Self {
        Self { failures, discounted_cost }
    }
}

/// How the search for the best policy ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PolicyOutcome {
    /// The optimum was found.
    Optimum,
    /// The cost rate falls for ever: it is cheapest never to replace.
    NeverPays,
    /// The search, or the range that was asked for, ended too soon to tell. Any optimum is the best up to there.
    SearchLimit,
}

impl PolicyOutcome {
    /// The name in JSON and CSV.
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimum => "optimum",
            Self::NeverPays => "never-pays",
            Self::SearchLimit => "search-limit",
        }
    }
}

/// Replacing at one failure count N.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PolicyRow {
    /// N.
    pub failures: usize,
    /// The working age T that goes with it, if any.
    pub working_age: Option<f64>,
    /// C(N): the expected cost of one life over its expected length. Below 0 it is a profit.
    pub cost_rate: f64,
    /// The long-run share of time that the system is up.
    pub availability: f64,
    /// B(N), after equation (9) of Babu, Govindaraju and Rizwan (2019): at least 1 exactly when
    /// C(N + 1) ≥ C(N). `None` where replacing costs nothing, or where there is no next life to compare.
    pub criterion: Option<f64>,
    /// The present value of all costs from new, if the model has a discount rate.
    pub discounted_cost: Option<f64>,
    /// The standard error of the cost rate, if it was simulated.
    pub standard_error: Option<f64>,
    /// The paper's approximation of the cost rate, as printed, if it was asked for.
    pub published_cost_rate: Option<f64>,
    /// The same, mended to follow the paper's own table, where the two differ.
    pub mended_cost_rate: Option<f64>,
}

/// The policy with the least cost rate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Optimum {
    /// Replace at this failure.
    pub failures: usize,
    /// Or at this working age, if that comes first.
    pub working_age: Option<f64>,
    /// The long-run cost per unit of time.
    pub cost_rate: f64,
    /// The long-run availability.
    pub availability: f64,
    /// What replacing one failure earlier adds to the cost rate.
    pub extra_if_early: Option<f64>,
    /// What replacing one failure later adds to the cost rate.
    pub extra_if_late: Option<f64>,
}

impl Optimum {
    /// The row for `failures`, with its neighbours.
    pub(super) fn at(rows: &[PolicyRow], failures: usize) -> Self {
        let best = rows[failures - 1];
        let extra = |row: &PolicyRow| row.cost_rate - best.cost_rate;
        Self {
            failures,
            working_age: best.working_age,
            cost_rate: best.cost_rate,
            availability: best.availability,
            extra_if_early: rows[..failures - 1].last().map(extra),
            extra_if_late: rows.get(failures).map(extra),
        }
    }
}

impl PolicyTable {
    /// The model that was costed.
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    /// Where the figures come from: the transforms and their means, the Markov chain, or simulation.
    pub fn method(&self) -> Method {
        self.0.method
    }

    /// One row for each N from 1 on.
    pub fn rows(&self) -> &[PolicyRow] {
        &self.0.rows
    }

    /// Whether there is an optimum, and if not, why.
    pub fn outcome(&self) -> PolicyOutcome {
        self.0.outcome
    }

    /// The best policy; `None` if the cost rate was still falling at the end, for which see [`Self::outcome`].
    pub fn optimum(&self) -> Option<&Optimum> {
        self.0.optimum.as_ref()
    }

    /// The row with the least discounted cost, if the model has a discount rate and that cost stops falling.
    pub fn discounted_optimum(&self) -> Option<&PolicyRow> {
        self.0.rows.get(self.0.discounted_optimum?.failures - 1)
    }

    /// The paper and equation behind [`PolicyRow::published_cost_rate`].
    pub fn published_formula(&self) -> Option<&str> {
        self.0.published_formula.as_deref()
    }

    /// What a user should know about this result.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// What each of the notes is about.
    pub fn causes(&self) -> &[Cause] {
        &self.0.causes
    }
}
