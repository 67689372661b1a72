//! Causal, time-invariant linear maps of signals.

use std::array::from_fn;

use pulp::Simd;

use super::basis::OVERLAP;
use super::cell::{Block, Cell, MOMENTS, TERMS};
use super::moments::Moments;
use super::product::{accumulate, cost};
use super::signal::Signal;
use super::simd::add_scaled;

pub(super) const ZERO: Block = [[0.0; TERMS]; TERMS];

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

    /// The maps from one input to each of `outputs` outputs, found by applying `respond` to each basis polynomial.
    pub(crate) fn measured<E>(
        outputs: usize,
        respond: &mut dyn FnMut(Signal) -> Result<Vec<Signal>, E>,
    ) -> Result<Vec<Self>, E> {
        let mut responses = Vec::with_capacity(TERMS);
        for term in 0..TERMS {
            responses.push(Vec::from_iter(respond(Signal::basis(term))?.into_iter().map(Signal::trimmed)));
        }
        let map = |output: usize| {
            let columns: [&Signal; TERMS] = from_fn(|term| &responses[term][output]);
            let answered = || columns.iter().filter(|column| !column.is_empty());
            let first = answered().map(|column| column.first).min().unwrap_or(0);
            let end = answered().map(|column| column.end()).max().unwrap_or(0);
            let block = |lag| from_fn(|j| columns[j].cell(lag).copied().unwrap_or_default());
            Self { first, blocks: (first..end).map(block).collect() }
        };
        Ok((0..outputs).map(map).collect())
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
