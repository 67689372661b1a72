//! What one grid finds at one time.

use crate::model::state::ByState;
use crate::numerics::cells::roughness;
use crate::transient::trajectory::Snapshot;

#[derive(Debug, Clone, Default)]
pub(super) struct Reading {
    pub(super) snapshot: Snapshot,
    /// The highest polynomial terms of each state here, and of the outage rate.
    pub(super) highest: ByState<[f64; 2]>,
    pub(super) highest_of_rate: [f64; 2],
    /// The largest roughness in any one cycle, if the plan keeps them apart.
    pub(super) roughness_in_cycles: f64,
    /// Only atoms flowed, so the grid played no part.
    pub(super) is_exact: bool,
}

/// Large where the grid does not resolve some state.
pub(super) fn largest_roughness(highest: &ByState<[f64; 2]>) -> f64 {
    highest.iter().copied().map(roughness).fold(0.0, f64::max)
}

impl Reading {
    pub(super) fn roughness(&self) -> f64 {
        largest_roughness(&self.highest).max(self.roughness_in_cycles)
    }

    /// Takes away a part that was read on the same cell, and its roughness with it.
    pub(super) fn subtract(&mut self, part: &Self) {
        self.snapshot.add(&part.snapshot, -1.0);
        let own = self.highest.as_flattened_mut().iter_mut().chain(&mut self.highest_of_rate);
        own.zip(part.highest.as_flattened().iter().chain(&part.highest_of_rate))
            .for_each(|(own, term)| *own -= term);
        (self.roughness_in_cycles, self.is_exact) = (0.0, self.is_exact && part.is_exact);
    }
}
