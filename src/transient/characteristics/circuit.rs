//! A flow that comes back to where it started: renewal, shocks that do no harm, resumed repairs.

use std::cell::OnceCell;

use super::flow::Flow;
use super::grid::{Grid, too_many};
use crate::error::Result;
use crate::numerics::cells::{Feedback, Toeplitz};

/// Why a flow is being sent round.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Lap {
    /// To measure the circuit. The flow is not probability, and nothing is to be recorded.
    Trial,
    /// It is probability, and what comes back is needed.
    Real,
    /// It is all the probability that is left to go round, so what comes back is already in it.
    Final,
}

/// A Volterra equation, solved once in place of lap after lap.
#[derive(Debug, Default)]
pub(super) struct Circuit {
    feedback: OnceCell<Feedback>,
}

impl Circuit {
    /// Passes to `lap`, in parts, all that ever goes round: `entry` and whatever `lap` returns of it.
    pub(super) fn run(
        &self,
        entry: Flow,
        grid: &Grid,
        mut lap: impl FnMut(Flow, Lap) -> Result<Flow>,
    ) -> Result<()> {
        // Atoms go round one lap at a time, until they spread out or leave the grid.
        let Flow { mut atoms, mut spread } = entry;
        while !atoms.is_empty() {
            grid.spend(500);
            grid.check_work()?;
            let sent = Flow { atoms, ..Flow::default() };
            let before = sent.atoms.clone();
            let back = lap(sent, Lap::Real)?;
            if back.atoms == before {
                return Err(too_many("cycles or events"));
            }
            spread.add(&back.spread, 1.0);
            atoms = back.atoms;
        }
        if spread.is_empty() {
            return Ok(());
        }
        let feedback = match self.feedback.get() {
            Some(feedback) => feedback,
            None => {
                let map = Toeplitz::measured(|trial| lap(trial.into(), Lap::Trial).map(|back| back.spread))?;
                let feedback =
                    Feedback::new(&grid.assembled(map)).ok_or_else(|| too_many("cycles or events"))?;
                self.feedback.get_or_init(|| feedback)
            }
        };
        grid.spend(feedback.cost(grid.cells));
        lap(feedback.solve(&spread, grid.cells).into(), Lap::Final).map(drop)
    }
}
