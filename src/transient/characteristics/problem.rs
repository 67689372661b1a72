//! What all the grids of one request share.

use std::rc::Rc;

use super::grid::cells::Grid;
use super::grid::channel::Channels;
use super::grid::law_table::LawTables;
use super::stages::running_clocks::MoveTables;
use super::stages::two_clocks::WorkingLives;
use super::truncation::Truncation;
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::diagram::flowchart::{Flowchart, Restarts};
use crate::transient::plan::Plan;

pub(super) struct Problem<'a> {
    pub(super) spec: &'a Spec,
    pub(super) plan: &'a Plan,
    pub(super) chart: Flowchart,
    pub(super) restarts: Restarts,
    pub(super) channels: Channels,
    pub(super) truncation: Truncation,
    /// Only under a virtual age or a working age.
    pub(super) lives: Option<WorkingLives<'a>>,
    /// Whether it is solved in a piece for each failure.
    pub(super) has_fixed_lives: bool,
    pub(super) moves: MoveTables,
    laws: Rc<LawTables>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(spec: &'a Spec, plan: &'a Plan) -> Result<Self> {
        let chart = spec.flowchart(plan.scope(spec));
        let chart = chart.map_err(|reason| Error::not_applicable("the characteristics method", reason))?;
        let truncation = Truncation::new(spec, &chart, plan)?;
        Ok(Self {
            spec,
            plan,
            restarts: Restarts::new(&chart, truncation.alike_after),
            channels: Channels::new(spec, &chart),
            chart,
            truncation,
            lives: spec.needs_working_clock().then(|| WorkingLives::new(spec, plan)),
            has_fixed_lives: false,
            moves: MoveTables::default(),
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
        self.lives.as_ref().map_or(0.0, WorkingLives::error)
    }

    /// What is left of the tolerance for the grids. The rest is for what is truncated, and for the clocks.
    pub(super) fn grid_tolerance(&self) -> f64 {
        self.plan.tolerance * if self.lives.is_some() { 0.6 } else { 0.99 }
    }
}
