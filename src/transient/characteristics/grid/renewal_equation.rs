//! u = w + K u, for flows that come back to where they started: renewal, harmless shocks, the loops of a diagram.
//!
//! There is one unknown flow for each point that is come back to. K is known only as a function that can be applied.

use std::cell::{Cell, OnceCell};

use smallvec::SmallVec;

use super::cells::{Grid, too_many};
use super::convolution::Convolution;
use super::flow::Flow;
use crate::error::Result;
use crate::numerics::cells::{Signal, Toeplitz, Volterra};

/// A flow for each unknown.
pub(crate) type Flows = SmallVec<[Flow; 1]>;

/// Why K is being applied to some flows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Iteration {
    /// Only K times the flows is needed, as when K is measured. Nothing is to be recorded.
    Probe,
    /// The flows are probability, and K times them is needed.
    Explicit,
    /// The flows are the solution u, so K times them is not needed.
    Solved,
}

/// Measuring K takes eight applications, so w + K w + K² w + ... is given up after about as many.
const MOST_ROUNDS: usize = 9;

/// The equation is solved once, unless the flow goes round only a few times.
#[derive(Debug, Default)]
pub(crate) struct RenewalEquation {
    volterra: OnceCell<Volterra>,
    /// The rounds that may still be summed one by one.
    rounds_left: Cell<usize>,
}

pub(crate) fn no_flows(count: usize) -> Flows {
    std::iter::repeat_with(Flow::default).take(count).collect()
}

impl RenewalEquation {
    /// For a flow that is expected to go round so many times in all.
    pub(crate) fn expecting(rounds: f64) -> Self {
        Self {
            volterra: OnceCell::new(),
            rounds_left: Cell::new(if rounds < 0.5 * MOST_ROUNDS as f64 { MOST_ROUNDS } else { 0 }),
        }
    }

    /// Where K is the convolution with a known `kernel`, it need not be measured.
    pub(crate) fn with_kernel(&self, kernel: &Convolution, grid: &Grid) -> &Self {
        if self.volterra.get().is_none()
            && let Some(volterra) = Volterra::new(vec![vec![grid.assembled(kernel.blocks(grid))]])
        {
            self.volterra.get_or_init(|| volterra);
        }
        self
    }

    /// [`Self::run`] for one unknown.
    pub(crate) fn run_one(
        &self,
        entry: Flow,
        grid: &Grid,
        iteration: &mut dyn FnMut(Flow, Iteration) -> Result<Flow>,
    ) -> Result<()> {
        self.run([entry].into(), grid, &mut |mut flows, kind| {
            Ok([iteration(std::mem::take(&mut flows[0]), kind)?].into())
        })
    }

    /// Passes to `iteration`, in parts, all that ever goes round: the `entries` and whatever `iteration` returns of them.
    pub(crate) fn run(
        &self,
        mut entries: Flows,
        grid: &Grid,
        iteration: &mut dyn FnMut(Flows, Iteration) -> Result<Flows>,
    ) -> Result<()> {
        // Atoms go round one round at a time, until they spread out or leave the grid.
        while entries.iter().any(|flow| !flow.atoms.is_empty()) {
            grid.spend(500);
            grid.check_work()?;
            let sent = entries.iter().map(|flow| Flow { atoms: flow.atoms.clone(), ..Flow::default() });
            let back = iteration(sent.collect(), Iteration::Explicit)?;
            if back.iter().zip(&entries).all(|(back, sent)| back.atoms == sent.atoms) {
                return Err(too_many("cycles or events"));
            }
            for (entry, back) in entries.iter_mut().zip(back) {
                entry.density.add(&back.density, 1.0);
                entry.atoms = back.atoms;
            }
        }
        let (mut totals, is_empty) =
            (no_flows(entries.len()), |flows: &Flows| flows.iter().all(Flow::is_empty));
        while self.rounds_left.get() > 0 && !is_empty(&entries) {
            self.rounds_left.set(self.rounds_left.get() - 1);
            totals.iter_mut().zip(&entries).for_each(|(total, entry)| total.add(entry, 1.0));
            entries = iteration(entries, Iteration::Probe)?;
            entries.iter_mut().for_each(|flow| flow.density.trim(grid.negligible / grid.cells as f64));
        }
        if !is_empty(&entries) {
            let volterra = self.measured(entries.len(), grid, iteration)?;
            grid.spend(volterra.cost(grid.cells));
            grid.check_work()?;
            let mut signals =
                SmallVec::<[Signal; 1]>::from_iter(entries.into_iter().map(|flow| flow.density));
            volterra.solve(&mut signals, grid.cells);
            totals.iter_mut().zip(signals).for_each(|(total, signal)| total.merge(signal.into(), grid));
        }
        if is_empty(&totals) { Ok(()) } else { iteration(totals, Iteration::Solved).map(drop) }
    }

    fn measured(
        &self,
        unknowns: usize,
        grid: &Grid,
        iteration: &mut dyn FnMut(Flows, Iteration) -> Result<Flows>,
    ) -> Result<&Volterra> {
        if let Some(volterra) = self.volterra.get() {
            return Ok(volterra);
        }
        let mut kernels = Vec::with_capacity(unknowns);
        for unknown in 0..unknowns {
            let maps = Toeplitz::measured(unknowns, &mut |trial| {
                let mut flows = no_flows(unknowns);
                flows[unknown] = trial.into();
                grid.check_work()?;
                iteration(flows, Iteration::Probe)
                    .map(|back| back.into_iter().map(|flow| flow.density).collect())
            })?;
            kernels.push(maps.into_iter().map(|map| grid.assembled(map)).collect());
        }
        let volterra = Volterra::new(kernels).ok_or_else(|| too_many("cycles or events"))?;
        Ok(self.volterra.get_or_init(|| volterra))
    }
}
