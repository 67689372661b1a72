//! What all the grids of one request share.

use std::rc::Rc;

use super::grid::Grid;
use super::law_table::LawTables;
use super::truncation::Truncation;
use super::two_clocks::Lives;
use crate::error::Result;
use crate::model::Spec;
use crate::transient::plan::Plan;

pub(super) struct Problem<'a> {
    pub(super) spec: &'a Spec,
    pub(super) plan: &'a Plan,
    pub(super) truncation: Truncation,
    /// Only under a virtual age or a working age.
    pub(super) lives: Option<Lives<'a>>,
    /// Whether it is solved in a piece for each failure.
    pub(super) has_fixed_lives: bool,
    laws: Rc<LawTables>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(spec: &'a Spec, plan: &'a Plan) -> Result<Self> {
        let lives = spec.needs_working_clock().then(|| Lives::new(spec, plan));
        Ok(Self {
            spec,
            plan,
            truncation: Truncation::new(spec, plan)?,
            lives,
            has_fixed_lives: false,
            laws: Rc::default(),
        })
    }

    pub(super) fn grid(&self, step: f64, horizon: f64) -> Grid {
        let mut grid = Grid::new(step, horizon, self.truncation.negligible);
        // A piece of the solution can begin with a jump, and is read at that very time.
        grid.projects_start = self.spec.policy.working_age.is_none() && !self.has_fixed_lives;
        grid.laws = self.laws.clone();
        grid
    }

    /// The error of the working clocks so far.
    pub(super) fn clock_error(&self) -> f64 {
        self.lives.as_ref().map_or(0.0, Lives::error)
    }

    /// What is left of the tolerance for the grids. The rest is for what is truncated, and for the clocks.
    pub(super) fn grid_tolerance(&self) -> f64 {
        self.plan.tolerance * if self.lives.is_some() { 0.6 } else { 0.99 }
    }
}
