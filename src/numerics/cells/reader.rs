//! Reading several signals at once, at rising times.

use std::array::from_fn;

use pulp::Simd;

use super::basis::{NORMS, legendre};
use super::cell::{Block, TERMS};
use super::signal::Signal;
use super::simd::{add_scaled, plus_product};

/// The number of signals that are read together. It equals `TERMS`, so that a `Block` holds a cell of each.
pub(crate) const CHANNELS: usize = TERMS;

/// On a cell where a signal is symmetric, its last coefficient is zero however rough it is. So roughness also
/// counts the coefficient before that, scaled down by this because lower terms are larger in a smooth signal.
const NEXT_TO_LAST_WEIGHT: f64 = 0.05;

/// Each channel at one time.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Readout {
    pub(crate) values: [f64; CHANNELS],
    /// From time 0.
    pub(crate) integrals: [f64; CHANNELS],
    /// The last two terms on this cell, weighted for [`roughness`].
    pub(crate) highest: [[f64; 2]; CHANNELS],
}

/// The size of the highest terms: large where the grid does not resolve the signal.
pub(crate) fn roughness([last, before]: [f64; 2]) -> f64 {
    last.abs() + before.abs()
}

/// Calls `visit` with the index and the readout of each time. A time on the boundary of two cells is read
/// from the earlier one, so at a jump it gets the value just before the jump.
#[pulp::with_simd(read_all = pulp::Arch::new())]
#[inline(always)]
pub(crate) fn read_all_with<S: Simd, F: FnMut(usize, Readout)>(
    simd: S,
    signals: [&Signal; CHANNELS],
    times: &[f64],
    visit: F,
) {
    let (mut visit, norms) = (visit, &*NORMS);
    let (mut loaded, mut before, mut highest) = (None, [0.0; CHANNELS], [[0.0; 2]; CHANNELS]);
    // Indexed [k][channel]. `terms` multiply P_k to give the value; `integral_terms` multiply
    // P_(k+1) - P_(k-1) to give the integral from the start of the cell.
    let (mut terms, mut integral_terms): (Block, Block) = Default::default();
    for (index, &time) in times.iter().enumerate() {
        if time == 0.0 {
            visit(index, Readout::default());
            continue;
        }
        let cell = (time.ceil() as usize).saturating_sub(1);
        if loaded != Some(cell) {
            add_scaled(simd, &mut before, &signals.map(|signal| signal.mass(loaded.unwrap_or(0), cell)), 1.0);
            let cells = signals.map(|signal| signal.cell(cell).copied().unwrap_or_default());
            terms = from_fn(|k| cells.map(|cell| cell[k] * norms[k]));
            integral_terms = from_fn(|k| cells.map(|cell| cell[k] * (0.5 / norms[k])));
            highest = from_fn(|channel| {
                [terms[TERMS - 1][channel], NEXT_TO_LAST_WEIGHT * terms[TERMS - 2][channel]]
            });
            loaded = Some(cell);
        }
        let plain = legendre::<{ TERMS + 1 }>(time - cell as f64);
        let rises = from_fn(|k| plain[k + 1] - if k == 0 { -1.0 } else { plain[k - 1] });
        let values = plus_product(simd, [0.0; CHANNELS], &terms, &from_fn(|k| plain[k]));
        visit(
            index,
            Readout { values, integrals: plus_product(simd, before, &integral_terms, &rises), highest },
        );
    }
}
