//! Orthonormal Legendre polynomials on [0, 1], and how they overlap when shifted.

use std::array::from_fn;
use std::sync::LazyLock;

use super::cell::{Block, MOMENTS, TERMS};
use super::simd::{add_all, add_outer_product};
use crate::numerics::quadrature::{GAUSS, gauss_points};

/// Entries of the overlap table below this are zeros that quadrature has left rounding in.
const ROUNDED_ZERO: f64 = 1e-13;

/// √(2k + 1): the norm that makes P_k orthonormal.
pub(super) static NORMS: LazyLock<[f64; MOMENTS]> =
    LazyLock::new(|| from_fn(|k| ((2 * k + 1) as f64).sqrt()));

/// The factors in P_k = a x P_(k-1) - b P_(k-2).
pub(super) const RECURRENCE: [(f64, f64); MOMENTS] = {
    let mut factors = [(0.0, 0.0); MOMENTS];
    let mut k = 1;
    while k < MOMENTS {
        factors[k] = ((2 * k - 1) as f64 / k as f64, (k - 1) as f64 / k as f64);
        k += 1;
    }
    factors
};

/// The first N Legendre polynomials, not normalised, at `position` in [0, 1].
#[inline(always)]
pub(super) fn legendre<const N: usize>(position: f64) -> [f64; N] {
    let x = 2.0 * position - 1.0;
    let mut values = [1.0; N];
    values[1] = x;
    for k in 2..N {
        values[k] = RECURRENCE[k].0 * x * values[k - 1] - RECURRENCE[k].1 * values[k - 2];
    }
    values
}

pub(super) fn basis<const N: usize>(position: f64) -> [f64; N] {
    let (values, norms) = (legendre::<N>(position), &*NORMS);
    from_fn(|k| values[k] * norms[k])
}

/// Aligned so that no vector load straddles two cache lines.
#[repr(align(64))]
pub(super) struct Overlap(pub(super) [Block; MOMENTS]);

/// Entry `[r][j][i]` is the r-th coefficient, in the shift v, of ∫ φ_i(t) φ_j(t - v) dt over [v, 1].
pub(super) static OVERLAP: LazyLock<Overlap> = LazyLock::new(|| {
    let mut table = [[[0.0; TERMS]; TERMS]; MOMENTS];
    for &(shift, shift_weight) in GAUSS.iter() {
        let mut overlap = [[0.0; TERMS]; TERMS];
        for (t, weight) in gauss_points(shift, 1.0) {
            let (target, source) = (basis::<TERMS>(t), basis::<TERMS>(t - shift));
            add_outer_product(&mut overlap, &target, &source, weight);
        }
        for (block, of_shift) in table.iter_mut().zip(basis::<MOMENTS>(shift)) {
            add_all(block.as_flattened_mut(), overlap.as_flattened(), shift_weight * of_shift);
        }
    }
    // Entries that should be 0 or 1/2 are made exactly so. A convolution then adds no error to the total mass.
    table
        .as_flattened_mut()
        .as_flattened_mut()
        .iter_mut()
        .filter(|entry| entry.abs() < ROUNDED_ZERO)
        .for_each(|entry| *entry = 0.0);
    table[0][0][0] = 0.5;
    Overlap(table)
});
