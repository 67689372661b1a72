//! The cost table as a user sees it.

use serde::{Deserialize, Serialize, Serializer};

use super::curve::CostCurve;
use super::key_curve::KeyCurve;
use crate::model::{Model, Policy};
use crate::policy::search::key_range::KeyValues;
use crate::policy::search::verdict::PolicyOutcome;
use crate::policy::uncertainty::result::PolicyUncertainty;
use crate::serial::{Consistent, checked, table};
use crate::transient::{Cause, Method};

/// The cost rate of each replacement policy, and the best, from [`Model::policy`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PolicyTable(#[serde(deserialize_with = "checked")] pub(crate) Fields);

/// Their names are the keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Fields {
    #[serde(flatten, with = "crate::model::heading")]
    pub(crate) model: Model,
    pub(crate) method: Method,
    pub(crate) outcome: PolicyOutcome,
    pub(crate) optimum: Option<Optimum>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) discounted_optimum: Option<PolicyRow>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) published_formula: Option<String>,
    pub(crate) notes: Vec<String>,
    pub(crate) causes: Vec<Cause>,
    #[serde(serialize_with = "rows")]
    pub(crate) rows: Vec<PolicyRow>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) curve: Option<Curve>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) uncertainty: Option<PolicyUncertainty>,
}

/// The cost rate against what was searched, where that is not the failure count alone.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Curve {
    Policy(CostCurve),
    Keys(KeyCurve),
}

fn rows<S: Serializer>(rows: &[PolicyRow], serializer: S) -> Result<S::Ok, S::Error> {
    table(serializer, rows.iter(), &["criterion"])
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        !self.rows.is_empty()
            && self.optimum.is_none_or(|best| self.rows.iter().any(|row| row.policy() == best.policy()))
            && self.curve.as_ref().is_none_or(|curve| match curve {
                Curve::Policy(curve) => curve.at.len() == curve.cost_rate.len(),
                Curve::Keys(curve) => self.optimum.is_some_and(|best| curve.is_consistent(best.at())),
            })
    }
}

/// In JSON, a policy that counts no failures has null for them.
mod null_if_zero {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(crate) fn serialize<S: Serializer>(count: &usize, serializer: S) -> Result<S::Ok, S::Error> {
        (*count > 0).then_some(count).serialize(serializer)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<usize, D::Error> {
        Ok(Option::deserialize(deserializer)?.unwrap_or(0))
    }
}

/// One policy: replacing at a failure count N, with any working age and interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PolicyRow {
    /// N. It is 0, and null in JSON, in a search for an interval if the model counts no failures.
    #[serde(with = "null_if_zero", default)]
    pub failures: usize,
    /// The working age T that goes with it, if any.
    pub working_age: Option<f64>,
    /// The calendar time between planned replacements, if any.
    pub interval: Option<f64>,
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
    #[serde(default, skip_serializing_if = "KeyValues::is_empty")]
    pub(crate) at: KeyValues,
}

/// The policy with the least cost rate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Optimum {
    /// Replace at this failure. See [`PolicyRow::failures`] for 0.
    #[serde(with = "null_if_zero")]
    pub failures: usize,
    /// Or at this working age, if that comes first.
    pub working_age: Option<f64>,
    /// And at every multiple of this calendar time.
    pub interval: Option<f64>,
    /// The long-run cost per unit of time.
    pub cost_rate: f64,
    /// The long-run availability.
    pub availability: f64,
    /// What replacing one failure earlier adds to the cost rate.
    pub extra_if_early: Option<f64>,
    /// What replacing one failure later adds to the cost rate.
    pub extra_if_late: Option<f64>,
    #[serde(default, skip_serializing_if = "KeyValues::is_empty")]
    pub(crate) at: KeyValues,
}

impl PolicyRow {
    /// The value of each key of [`PolicyOptions::vary`](crate::PolicyOptions::vary), in order. Empty in any other search.
    pub fn at(&self) -> &[f64] {
        self.at.as_slice()
    }

    pub(crate) fn policy(&self) -> Policy {
        Policy {
            failures: Some(self.failures).filter(|&count| count > 0),
            working_age: self.working_age,
            interval: self.interval,
        }
    }
}

impl Optimum {
    /// The best value of each key of [`PolicyOptions::vary`](crate::PolicyOptions::vary), in order. Empty in any other search.
    pub fn at(&self) -> &[f64] {
        self.at.as_slice()
    }

    /// The `best` row, counted from 1, with its neighbours if they are one failure away.
    pub(crate) fn of_row(rows: &[PolicyRow], best: usize) -> Self {
        let PolicyRow { failures, working_age, interval, cost_rate, availability, at, .. } = rows[best - 1];
        let extra = |row: &PolicyRow| (row.failures != failures).then_some(row.cost_rate - cost_rate);
        let (extra_if_early, extra_if_late) =
            (rows[..best - 1].last().and_then(extra), rows.get(best).and_then(extra));
        Self { failures, working_age, interval, cost_rate, availability, extra_if_early, extra_if_late, at }
    }

    pub(crate) fn policy(&self) -> Policy {
        Policy {
            failures: Some(self.failures).filter(|&count| count > 0),
            working_age: self.working_age,
            interval: self.interval,
        }
    }
}

impl PolicyTable {
    /// The place of the optimum among the rows.
    pub(crate) fn best_row(&self) -> Option<usize> {
        let best = self.optimum()?.policy();
        self.rows().iter().position(|row| row.policy() == best)
    }

    /// Whether the rows differ in their interval, and not in their failure count.
    pub(crate) fn is_by_interval(&self) -> bool {
        self.rows().first().is_some_and(|first| first.interval != self.0.model.spec.policy.interval)
    }

    pub(crate) fn curve(&self) -> Option<&CostCurve> {
        if let Some(Curve::Policy(curve)) = &self.0.curve { Some(curve) } else { None }
    }

    /// If keys were varied: their curves, their cheapest values, and how the search ended.
    pub(crate) fn key_search(&self) -> Option<(&KeyCurve, &[f64], PolicyOutcome)> {
        let Some(Curve::Keys(curve)) = &self.0.curve else { return None };
        Some((curve, self.optimum()?.at(), self.outcome()))
    }

    /// The model that was costed.
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    /// Where the figures come from: the transforms and their means, the Markov chain, or simulation.
    pub fn method(&self) -> Method {
        self.0.method
    }

    /// One row for each N from 1 on. A search for an interval gives its local minima and some neighbours, by length.
    /// A search over keys gives a row for each value of the first key that was scanned, and for its minima.
    pub fn rows(&self) -> &[PolicyRow] {
        &self.0.rows
    }

    /// Whether there is an optimum, and if not, why.
    pub fn outcome(&self) -> PolicyOutcome {
        self.0.outcome
    }

    /// The best policy; `None` if the cost rate was still falling at the end, or a price is missing: see [`Self::outcome`].
    pub fn optimum(&self) -> Option<&Optimum> {
        self.0.optimum.as_ref()
    }

    /// The policy with the least discounted cost, if the model has a discount rate and that cost stops falling.
    /// Where working ages are searched, it has an age of its own.
    pub fn discounted_optimum(&self) -> Option<&PolicyRow> {
        self.0.discounted_optimum.as_ref()
    }

    /// What the model's `[uncertainty]` leaves open, if it has any.
    pub fn uncertainty(&self) -> Option<&PolicyUncertainty> {
        self.0.uncertainty.as_ref()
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
