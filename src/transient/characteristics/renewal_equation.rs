//! u = w + K u, for a flow that comes back to where it started: renewal, harmless shocks, resumed repairs.

use std::cell::OnceCell;

use super::flow::Flow;
use super::grid::{Grid, too_many};
use crate::error::Result;
use crate::numerics::cells::{Toeplitz, Volterra};

/// Why K is being applied to a flow.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Iteration {
    /// Only K times the flow is needed, as when K is measured. Nothing is to be recorded.
    Probe,
    /// The flow is probability, and K times it is needed.
    Explicit,
    /// The flow is the solution u, so K times it is not needed.
    Solved,
}

/// The equation is solved once, in place of summing w + K w + K² w + ...
#[derive(Debug, Default)]
pub(super) struct RenewalEquation {
    volterra: OnceCell<Volterra>,
}

impl RenewalEquation {
    /// Passes to `iteration`, in parts, all that ever goes round: `entry` and whatever `iteration` returns of it.
    pub(super) fn run(
        &self,
        entry: Flow,
        grid: &Grid,
        mut iteration: impl FnMut(Flow, Iteration) -> Result<Flow>,
    ) -> Result<()> {
        // Atoms go round one at a time, until they spread out or leave the grid.
        let Flow { mut atoms, mut density } = entry;
        while !atoms.is_empty() {
            grid.spend(500);
            grid.check_work()?;
            let sent = Flow { atoms, ..Flow::default() };
            let before = sent.atoms.clone();
            let back = iteration(sent, Iteration::Explicit)?;
            if back.atoms == before {
                return Err(too_many("cycles or events"));
            }
            density.add(&back.density, 1.0);
            atoms = back.atoms;
        }
        if density.is_empty() {
            return Ok(());
        }
        let volterra = match self.volterra.get() {
            Some(volterra) => volterra,
            None => {
                let map = Toeplitz::measured(|trial| {
                    iteration(trial.into(), Iteration::Probe).map(|back| back.density)
                })?;
                let volterra =
                    Volterra::new(&grid.assembled(map)).ok_or_else(|| too_many("cycles or events"))?;
                self.volterra.get_or_init(|| volterra)
            }
        };
        grid.spend(volterra.cost(grid.cells));
        iteration(volterra.solve(&density, grid.cells).into(), Iteration::Solved).map(drop)
    }
}
