//! From one grid to the next: the first step, its halving, and the error estimate.

pub(super) mod halving;
pub(super) mod lattice;
pub(super) mod whole;
