//! Causal, time-invariant linear maps of signals, and the Volterra equations that have them as kernels.

use std::array::from_fn;

use nalgebra::SMatrix;

use pulp::Simd;

use super::basis::OVERLAP;
use super::cell::{Block, Cell, MOMENTS, TERMS};
use super::moments::Moments;
use super::product::{accumulate, cost};
use super::signal::Signal;
use super::simd::{add_scaled, plus_product};

pub(super) const ZERO: Block = [[0.0; TERMS]; TERMS];

/// An inverse of I - K_0 with an entry this large has at most two correct digits, so the matrix counts as singular.
const LARGEST_INVERSE: f64 = 1e14;
/// Up to this many cells, forward substitution costs less than splitting the range.
const MOST_SUBSTITUTED_CELLS: usize = 64;

/// The convolution y(t) = ∫ k(v) x(t - v) dv, projected on each cell: y_n = Σ_m K_m x_(n-m).
///
/// x_n and y_n are the coefficients on cell n, and K_m is `blocks[m - first]`, or zero outside them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Toeplitz {
    pub(super) first: usize,
    pub(super) blocks: Vec<Block>,
}

/// K_m = Σ_r (μ_(m,r) O_r + μ_(m-1,r) O'_r), where μ_(m,r) is the kernel's moment r on cell m, O_r is `OVERLAP[r]`,
/// and O'_r is its mirror image. A shift between m and m + 1 spreads one cell over two, hence the two terms.
#[pulp::with_simd(assemble = pulp::Arch::new())]
#[inline(always)]
fn assemble_with<S: Simd>(simd: S, cells: &[[f64; MOMENTS]]) -> Vec<Block> {
    let overlap = &OVERLAP.0;
    let mut blocks = Vec::with_capacity(cells.len() + 1);
    let mut carried = ZERO;
    for moments in cells {
        let mut same = carried;
        for j in 0..TERMS {
            let (mut even, mut odd) = ([0.0; TERMS], [0.0; TERMS]);
            for r in (0..MOMENTS).step_by(2) {
                add_scaled(simd, &mut even, &overlap[r][j], moments[r]);
                add_scaled(simd, &mut odd, &overlap[r + 1][j], moments[r + 1]);
            }
            // The overlap with the next cell is the mirror image of that with the same one.
            let sign: Cell = from_fn(|i| if (i + j) % 2 == 0 { 1.0 } else { -1.0 });
            carried[j] = from_fn(|i| sign[i] * (even[i] - odd[i]));
            add_scaled(simd, &mut even, &odd, 1.0);
            add_scaled(simd, &mut same[j], &even, 1.0);
        }
        blocks.push(same);
    }
    blocks.extend((!cells.is_empty()).then_some(carried));
    blocks
}

impl Toeplitz {
    /// Convolution with the kernel of these moments.
    pub(crate) fn of_moments(moments: &Moments) -> Self {
        Self { first: moments.first, blocks: assemble(&moments.cells) }
    }

    /// The map that `respond` computes, found by applying it to each basis polynomial.
    pub(crate) fn measured<E>(mut respond: impl FnMut(Signal) -> Result<Signal, E>) -> Result<Self, E> {
        let columns = (0..TERMS)
            .map(|term| respond(Signal::basis(term)).map(Signal::trimmed))
            .collect::<Result<Vec<_>, E>>()?;
        let answered = || columns.iter().filter(|column| !column.is_empty());
        let first = answered().map(|column| column.first).min().unwrap_or(0);
        let end = answered().map(Signal::end).max().unwrap_or(0);
        let block = |lag| from_fn(|j| columns[j].cell(lag).copied().unwrap_or_default());
        Ok(Self { first, blocks: (first..end).map(block).collect() })
    }

    pub(crate) fn len(&self) -> usize {
        self.blocks.len()
    }

    /// The work of applying the map, in block products.
    pub(crate) fn cost(&self, input: &Signal) -> usize {
        cost(self.blocks.len(), input.len())
    }

    /// The map applied to `input`, on the first `cells` cells.
    pub(crate) fn apply(&self, input: &Signal, cells: usize) -> Signal {
        let first = self.first + input.first;
        if input.is_empty() || self.blocks.is_empty() || first >= cells {
            return Signal::default();
        }
        let length = (self.blocks.len() + input.len() - 1).min(cells - first);
        let mut output = vec![[0.0; TERMS]; length];
        accumulate(&self.blocks, &input.cells, 0, &mut output);
        let mut output = Signal { first, cells: output };
        output.trim_if_long();
        output
    }
}

/// The Volterra equation u(t) = f(t) + ∫ k(v) u(t - v) dv, ready to be solved for any f.
///
/// With the blocks K_m of [`Toeplitz`], cell by cell: u_n = (I - K_0)^-1 (f_n + Σ_(m≥1) K_m u_(n-m)).
#[derive(Debug)]
pub(crate) struct Volterra {
    /// K's blocks from lag 0 on.
    blocks: Vec<Block>,
    /// (I - K_0)^-1, which accounts for a cell's effect on itself.
    within_cell: Block,
}

impl Volterra {
    /// `None` if I - K_0 is singular to rounding, as when the kernel has a mass of 1 at lag 0.
    pub(crate) fn new(map: &Toeplitz) -> Option<Self> {
        let blocks: Vec<Block> =
            std::iter::repeat_n(ZERO, map.first).chain(map.blocks.iter().copied()).collect();
        let instant = SMatrix::<f64, TERMS, TERMS>::from(*blocks.first().unwrap_or(&ZERO));
        let inverse = (SMatrix::identity() - instant)
            .try_inverse()
            .filter(|inverse| inverse.amax() < LARGEST_INVERSE)?;
        Some(Self { blocks, within_cell: inverse.into() })
    }

    /// The work of a solve, in block products.
    pub(crate) fn cost(&self, cells: usize) -> usize {
        2 * cost(self.blocks.len(), cells)
    }

    pub(crate) fn solve(&self, forcing: &Signal, cells: usize) -> Signal {
        let mut total = forcing.clone();
        total.cover(forcing.first, cells);
        self.solve_range(&mut total.cells);
        total.trim_if_long();
        total
    }

    /// Replaces f by u. It solves the early half, adds that half's convolution to the late half's f, and solves
    /// the late half. With the FFT that takes O(n log² n).
    fn solve_range(&self, cells: &mut [Cell]) {
        if cells.len() > MOST_SUBSTITUTED_CELLS {
            let (early, late) = cells.split_at_mut(cells.len() / 2);
            self.solve_range(early);
            let sources = &early[early.len().saturating_sub(self.blocks.len())..];
            let reached = late.len().min(self.blocks.len());
            accumulate(&self.blocks, sources, sources.len(), &mut late[..reached]);
            return self.solve_range(late);
        }
        substitute(self, cells);
    }
}

/// Forward substitution: replaces f by u, one cell at a time.
#[pulp::with_simd(substitute = pulp::Arch::new())]
#[inline(always)]
fn substitute_with<S: Simd>(simd: S, volterra: &Volterra, cells: &mut [Cell]) {
    for index in 0..cells.len() {
        let solved = plus_product(simd, [0.0; TERMS], &volterra.within_cell, &cells[index]);
        cells[index] = solved;
        for (later, block) in cells[index..].iter_mut().zip(&volterra.blocks).skip(1) {
            *later = plus_product(simd, *later, block, &solved);
        }
    }
}
