//! The Volterra equations u_a(t) = f_a(t) + Σ_b ∫ k_ab(v) u_b(t - v) dv, for one unknown function or several.
//!
//! With the blocks K_m of [`Toeplitz`], cell by cell: u_n = (I - K_0)^-1 (f_n + Σ_(m≥1) K_m u_(n-m)).

use nalgebra::SMatrix;
use pulp::Simd;

use super::cell::{Block, Cell, TERMS};
use super::product::{accumulate, cost};
use super::signal::Signal;
use super::simd::plus_product;
use super::toeplitz::{Toeplitz, ZERO};

/// An inverse with an entry this large has at most two correct digits, so the matrix counts as singular.
const LARGEST_INVERSE: f64 = 1e14;
/// Up to this many cells, forward substitution costs less than splitting the range.
const MOST_SUBSTITUTED_CELLS: usize = 64;

/// The kernel by which one unknown feeds another, or itself.
#[derive(Debug)]
struct Coupling {
    from: usize,
    to: usize,
    /// From lag 0 on.
    blocks: Vec<Block>,
}

/// One unknown's equation within a cell, after Gaussian elimination by blocks:
/// y_a = f_a + Σ_(b<a) L_ab y_b, and then u_a = D_a (y_a + Σ_(b>a) U_ab u_b).
#[derive(Debug)]
struct Eliminated {
    lower: Vec<(usize, Block)>,
    inverse: Block,
    upper: Vec<(usize, Block)>,
}

/// The equations, ready to be solved for any f.
#[derive(Debug)]
pub(crate) struct Volterra {
    couplings: Vec<Coupling>,
    /// The factors of I - K_0, which accounts for a cell's effect on itself.
    within_cell: Vec<Eliminated>,
}

impl Volterra {
    /// `kernels[b][a]` is k_ab. `None` if I - K_0 is singular to rounding, as when a loop takes no time.
    pub(crate) fn new(kernels: Vec<Vec<Toeplitz>>) -> Option<Self> {
        let (unknowns, mut couplings) = (kernels.len(), Vec::new());
        for (from, maps) in kernels.into_iter().enumerate() {
            for (to, Toeplitz { first, mut blocks }) in maps.into_iter().enumerate() {
                if !blocks.is_empty() {
                    blocks.splice(..0, std::iter::repeat_n(ZERO, first));
                    couplings.push(Coupling { from, to, blocks });
                }
            }
        }
        let mut within_cell: Vec<Eliminated> = Vec::with_capacity(unknowns);
        for unknown in 0..unknowns {
            let mut row = vec![None; unknowns];
            for coupling in couplings.iter().filter(|coupling| coupling.to == unknown) {
                row[coupling.from] = Some(coupling.blocks[0]);
            }
            let mut lower = Vec::new();
            for (earlier, equation) in within_cell.iter().enumerate() {
                let Some(block) = row[earlier] else { continue };
                let factor = plus_block_product(ZERO, &block, &equation.inverse);
                for (later, onward) in &equation.upper {
                    row[*later] = Some(plus_block_product(row[*later].unwrap_or(ZERO), &factor, onward));
                }
                lower.push((earlier, factor));
            }
            let own = SMatrix::<f64, TERMS, TERMS>::from(row[unknown].unwrap_or(ZERO));
            let inverse = (SMatrix::identity() - own)
                .try_inverse()
                .filter(|inverse| inverse.amax() < LARGEST_INVERSE)?;
            let upper = (unknown + 1..unknowns).filter_map(|later| Some((later, row[later]?))).collect();
            within_cell.push(Eliminated { lower, inverse: inverse.into(), upper });
        }
        Some(Self { couplings, within_cell })
    }

    /// The work of a solve, in block products.
    pub(crate) fn cost(&self, cells: usize) -> usize {
        self.couplings.iter().map(|coupling| 2 * cost(coupling.blocks.len(), cells)).sum()
    }

    /// Replaces each f by its u, on the first `cells` cells.
    pub(crate) fn solve(&self, signals: &mut [Signal], cells: usize) {
        let forced = signals.iter().filter(|signal| !signal.is_empty());
        let Some(first) = forced.map(|signal| signal.first).min().filter(|&first| first < cells) else {
            return;
        };
        signals.iter_mut().for_each(|signal| signal.cover(first, cells));
        self.solve_range(&mut Vec::from_iter(
            signals.iter_mut().map(|signal| &mut signal.cells[..cells - first]),
        ));
        signals.iter_mut().for_each(Signal::trim_if_long);
    }

    /// Solves the early half, adds that half's convolution to the late half's f, and solves the late half.
    /// With the FFT that takes O(n log² n).
    fn solve_range(&self, unknowns: &mut [&mut [Cell]]) {
        let length = unknowns[0].len();
        if length <= MOST_SUBSTITUTED_CELLS {
            return substitute(self, unknowns);
        }
        let (mut early, mut late): (Vec<_>, Vec<_>) =
            unknowns.iter_mut().map(|cells| cells.split_at_mut(length / 2)).unzip();
        self.solve_range(&mut early);
        for Coupling { from, to, blocks } in &self.couplings {
            let sources = &early[*from][(length / 2).saturating_sub(blocks.len())..];
            let reached = late[*to].len().min(blocks.len());
            accumulate(blocks, sources, sources.len(), &mut late[*to][..reached]);
        }
        self.solve_range(&mut late);
    }
}

/// `sum` + `left` × `right`.
#[pulp::with_simd(plus_block_product = pulp::Arch::new())]
#[inline(always)]
fn plus_block_product_with<S: Simd>(simd: S, sum: Block, left: &Block, right: &Block) -> Block {
    let mut sum = sum;
    for column in 0..TERMS {
        sum[column] = plus_product(simd, sum[column], left, &right[column]);
    }
    sum
}

/// Forward substitution: replaces f by u, one cell at a time.
#[pulp::with_simd(substitute = pulp::Arch::new())]
#[inline(always)]
fn substitute_with<S: Simd>(simd: S, volterra: &Volterra, unknowns: &mut [&mut [Cell]]) {
    for index in 0..unknowns[0].len() {
        for (unknown, equation) in volterra.within_cell.iter().enumerate() {
            for (earlier, factor) in &equation.lower {
                unknowns[unknown][index] =
                    plus_product(simd, unknowns[unknown][index], factor, &unknowns[*earlier][index]);
            }
        }
        for (unknown, equation) in volterra.within_cell.iter().enumerate().rev() {
            let mut sum = unknowns[unknown][index];
            for (later, block) in &equation.upper {
                sum = plus_product(simd, sum, block, &unknowns[*later][index]);
            }
            unknowns[unknown][index] = plus_product(simd, [0.0; TERMS], &equation.inverse, &sum);
        }
        for Coupling { from, to, blocks } in &volterra.couplings {
            let solved = unknowns[*from][index];
            for (later, block) in unknowns[*to][index..].iter_mut().zip(blocks).skip(1) {
                *later = plus_product(simd, *later, block, &solved);
            }
        }
    }
}
