//! The cost table as a user sees it.

use crate::model::Model;
use crate::transient::Method;

/// The cost rate of each replacement policy, and the best, from [`Model::policy`].
#[derive(Debug, Clone)]
pub struct PolicyTable {
    pub(super) model: Model,
    pub(super) method: Method,
    pub(super) rows: Vec<PolicyRow>,
    pub(super) optimum: Option<Optimum>,
    pub(super) discounted_optimum: Option<usize>,
    pub(super) published_formula: Option<&'static str>,
    /// There is no optimum because the cost rate falls for ever, not because the search gave up.
    #[cfg_attr(not(feature = "plot"), expect(dead_code))]
    pub(crate) never_pays: bool,
    pub(super) notes: Vec<String>,
}

/// Replacing at one failure count N.
#[derive(Debug, Clone, Copy, PartialEq)]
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
#[derive(Debug, Clone, Copy, PartialEq)]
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
        &self.model
    }

    /// Where the figures come from: the transforms and their means, the Markov chain, or simulation.
    pub fn method(&self) -> Method {
        self.method
    }

    /// One row for each N from 1 on.
    pub fn rows(&self) -> &[PolicyRow] {
        &self.rows
    }

    /// The best policy; `None` if the cost rate falls for ever, which a note then says.
    pub fn optimum(&self) -> Option<&Optimum> {
        self.optimum.as_ref()
    }

    /// The row with the least discounted cost, if the model has a discount rate and that cost stops falling.
    pub fn discounted_optimum(&self) -> Option<&PolicyRow> {
        self.rows.get(self.discounted_optimum? - 1)
    }

    /// The paper and equation behind [`PolicyRow::published_cost_rate`].
    pub fn published_formula(&self) -> Option<&str> {
        self.published_formula
    }

    /// What a user should know about this result.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
