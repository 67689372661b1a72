//! Arithmetic on whole cells, in the widest vector instructions that the processor has.
//!
//! A function marked `#[pulp::with_simd]` is compiled for each instruction set, and one is chosen at run time.
//! These functions use loops and no closures: a closure that is not inlined is compiled without the vector instructions.

use pulp::Simd;

use super::cell::{Block, Cell, TERMS};

/// A multiple of every vector width.
pub(crate) const LANES: usize = 8;

/// `sum` += `factor` × `values`. The length is a multiple of [`LANES`].
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(simd: S, sum: &mut [f64], values: &[f64], factor: f64) {
    let factor = simd.splat_f64s(factor);
    for (sum, &values) in S::as_mut_simd_f64s(sum).0.iter_mut().zip(S::as_simd_f64s(values).0) {
        *sum = simd.mul_add_e_f64s(factor, values, *sum);
    }
}

#[pulp::with_simd(add_all = pulp::Arch::new())]
#[inline(always)]
pub(super) fn add_all_with<S: Simd>(simd: S, sum: &mut [f64], values: &[f64], factor: f64) {
    add_scaled(simd, sum, values, factor);
}

/// `block` += `factor` × `column` × `row`ᵀ.
#[pulp::with_simd(add_outer_product = pulp::Arch::new())]
#[inline(always)]
pub(super) fn add_outer_product_with<S: Simd>(
    simd: S,
    block: &mut Block,
    column: &Cell,
    row: &Cell,
    factor: f64,
) {
    for j in 0..TERMS {
        add_scaled(simd, &mut block[j], column, factor * row[j]);
    }
}

/// `start` + `block` × `cell`.
#[inline(always)]
pub(super) fn plus_product<S: Simd>(simd: S, mut start: Cell, block: &Block, cell: &Cell) -> Cell {
    for j in 0..TERMS {
        add_scaled(simd, &mut start, &block[j], cell[j]);
    }
    start
}

#[inline(always)]
pub(crate) fn dot<S: Simd>(simd: S, a: &[f64], b: &[f64]) -> f64 {
    let mut sum = simd.splat_f64s(0.0);
    for (&a, &b) in S::as_simd_f64s(a).0.iter().zip(S::as_simd_f64s(b).0) {
        sum = simd.mul_add_e_f64s(a, b, sum);
    }
    simd.reduce_sum_f64s(sum)
}

/// The sum of the absolute values.
#[inline(always)]
pub(super) fn size<S: Simd>(simd: S, values: &[f64]) -> f64 {
    let mut sum = simd.splat_f64s(0.0);
    for &values in S::as_simd_f64s(values).0 {
        sum = simd.add_f64s(sum, simd.abs_f64s(values));
    }
    simd.reduce_sum_f64s(sum)
}
