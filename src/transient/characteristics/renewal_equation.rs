//! u = w + K u, for a flow that comes back to where it started: renewal, harmless shocks, resumed repairs.

use std::cell::{Cell, OnceCell};

use super::flow::Flow;
use super::grid::{Grid, too_many};
use crate::error::Result;
use crate::numerics::cells::{Signal, Toeplitz, Volterra};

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

/// Measuring K takes eight applications, so w + K w + K² w + ... is given up after about as many.
const MOST_ROUNDS: usize = 9;

/// The equation is solved once, unless the flow goes round only a few times.
#[derive(Debug, Default)]
pub(super) struct RenewalEquation {
    volterra: OnceCell<Volterra>,
    /// The rounds that may still be summed one by one.
    rounds_left: Cell<usize>,
}

impl RenewalEquation {
    /// For a flow that is expected to go round so many times in all.
    pub(super) fn expecting(rounds: f64) -> Self {
        Self {
            volterra: OnceCell::new(),
            rounds_left: Cell::new(if rounds < 0.5 * MOST_ROUNDS as f64 { MOST_ROUNDS } else { 0 }),
        }
    }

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
        let mut total = Signal::default();
        while self.rounds_left.get() > 0 && !density.is_empty() {
            self.rounds_left.set(self.rounds_left.get() - 1);
            total.add(&density, 1.0);
            density = iteration(density.into(), Iteration::Probe)?.density;
            density.trim(grid.negligible / grid.cells as f64);
        }
        if density.is_empty() {
            return if total.is_empty() {
                Ok(())
            } else {
                iteration(total.into(), Iteration::Solved).map(drop)
            };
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
        total.add(&volterra.solve(&density, grid.cells), 1.0);
        iteration(total.into(), Iteration::Solved).map(drop)
    }
}
