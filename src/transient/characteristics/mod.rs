//! The solver along characteristics, for equations (2.1)-(2.3) of Li, Xu and Chen (2022).
//!
//! Transport along a characteristic is exact, so only the flows across the boundaries, functions of
//! time alone, are unknown. They are polynomials on each cell of a grid, and each stage maps its inflow
//! to its outflow by a convolution. `docs/method.md` has the whole method.

mod circuit;
mod cycle;
mod equipment;
mod flow;
mod grid;
mod lattice;
mod pass;
mod profile;
mod reach;
mod refine;
mod response;
mod stage;
mod tally;

use super::request::Plan;
use super::trajectory::Trajectory;
use crate::error::Result;
use crate::model::Model;

pub(super) fn solve(model: &Model, plan: &Plan) -> Result<Trajectory> {
    let refined = refine::refine(model, plan)?;
    let snapshots = refined.readings.into_iter().map(|reading| reading.snapshot).collect();
    Ok(Trajectory { snapshots, cycles: refined.cycles, standard_errors: None, shortfall: refined.shortfall })
}
