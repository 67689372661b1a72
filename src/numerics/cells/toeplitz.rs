//! Causal linear maps of signals that are the same at every time, and loops made of them.

use std::array::from_fn;

use nalgebra::SMatrix;

use super::basis::{Block, Cell, MOMENTS, OVERLAP, TERMS, add_scaled};
use super::moments::Moments;
use super::product::{accumulate, cost, times};
use super::signal::{Signal, size};
use super::vectorised;

const ZERO: Block = [[0.0; TERMS]; TERMS];

/// One block for each lag from `first` on.
#[derive(Debug, Clone, Default)]
pub(crate) struct Toeplitz {
    first: usize,
    blocks: Vec<Block>,
    /// If given, there are two blocks, and the second goes on for ever, shrinking by this factor.
    decay: Option<f64>,
}

/// The blocks by which mass at one cell's lags feeds that lag and the next.
#[inline(always)]
fn split(moments: &[f64; MOMENTS], overlap: &[Block; MOMENTS]) -> (Block, Block) {
    let (mut same, mut next) = (ZERO, ZERO);
    for j in 0..TERMS {
        let (mut even, mut odd) = ([0.0; TERMS], [0.0; TERMS]);
        for r in (0..MOMENTS).step_by(2) {
            add_scaled(&mut even, &overlap[r][j], moments[r]);
            add_scaled(&mut odd, &overlap[r + 1][j], moments[r + 1]);
        }
        // The overlap with the next cell is the mirror image of that with the same one.
        let sign: Cell = from_fn(|i| if (i + j) % 2 == 0 { 1.0 } else { -1.0 });
        for i in 0..TERMS {
            (same[j][i], next[j][i]) = (even[i] + odd[i], sign[i] * (even[i] - odd[i]));
        }
    }
    (same, next)
}

impl Toeplitz {
    /// Convolution with the kernel of these moments.
    pub(crate) fn of_moments(moments: &Moments) -> Self {
        let overlap = &*OVERLAP;
        let mut blocks = Vec::with_capacity(moments.len() + 1);
        vectorised(
            #[inline(always)]
            || {
                let mut carried = ZERO;
                for cell in &moments.cells {
                    let (same, next) = split(cell, overlap);
                    add_scaled(carried.as_flattened_mut(), same.as_flattened(), 1.0);
                    blocks.push(carried);
                    carried = next;
                }
                blocks.extend((!moments.cells.is_empty()).then_some(carried));
            },
        );
        Self { first: moments.first, blocks, decay: None }
    }

    /// Convolution with `height` × e^(-`rate` x), which is a recurrence.
    pub(crate) fn of_exponential(rate: f64, height: f64) -> Self {
        let mut map = Self::of_moments(&Moments::of_exponential(rate, height, 1));
        let decay = if rate < 80.0 { (-rate).exp() } else { 0.0 };
        if let [same, next] = &mut map.blocks[..] {
            add_scaled(next.as_flattened_mut(), same.as_flattened(), decay);
        }
        Self { decay: Some(decay), ..map }
    }

    /// The map that `respond` carries out, found from its answers to the basis polynomials.
    pub(crate) fn measured<E>(mut respond: impl FnMut(Signal) -> Result<Signal, E>) -> Result<Self, E> {
        let columns = (0..TERMS).map(|term| respond(Signal::basis(term))).collect::<Result<Vec<_>, E>>()?;
        let answered = || columns.iter().filter(|column| !column.is_empty());
        let first = answered().map(|column| column.first).min().unwrap_or(0);
        let end = answered().map(Signal::end).max().unwrap_or(0);
        let block = |lag| from_fn(|j| columns[j].cell(lag).copied().unwrap_or_default());
        Ok(Self { first, blocks: (first..end).map(block).collect(), decay: None })
    }

    pub(crate) fn len(&self) -> usize {
        self.blocks.len()
    }

    /// The work of applying the map, in block products.
    pub(crate) fn cost(&self, input: &Signal) -> usize {
        cost(self.blocks.len(), input.len())
    }

    /// The map's answer to `input` on the first `cells` cells.
    pub(crate) fn apply(&self, input: &Signal, cells: usize) -> Signal {
        let first = self.first + input.first;
        if input.is_empty() || self.blocks.is_empty() || first >= cells {
            return Signal::default();
        }
        if let (Some(decay), [now, later]) = (self.decay, &self.blocks[..]) {
            return recur(now, later, decay, input, cells);
        }
        let length = (self.blocks.len() + input.len() - 1).min(cells - first);
        let mut output = vec![[0.0; TERMS]; length];
        accumulate(&self.blocks, &input.cells, 0, &mut output);
        Signal { first, cells: output }.trimmed()
    }
}

fn recur(now: &Block, later: &Block, decay: f64, input: &Signal, cells: usize) -> Signal {
    let room = cells - input.first;
    let mut output = Vec::with_capacity(room.min(input.len() + 16));
    vectorised(
        #[inline(always)]
        || {
            // What earlier cells still send into this one.
            let mut memory = [0.0; TERMS];
            for cell in &input.cells[..input.len().min(room)] {
                let mut sum = times(now, cell);
                add_scaled(&mut sum, &memory, 1.0);
                output.push(sum);
                let mut fed = times(later, cell);
                add_scaled(&mut fed, &memory, decay);
                memory = fed;
            }
            if output.len() < room {
                let floor = 1e-17 * (1.0 - decay) * output.iter().map(size).fold(size(&memory), f64::max);
                while output.len() < room && size(&memory) > floor {
                    output.push(memory);
                    memory = memory.map(|value| value * decay);
                }
            }
            Signal { first: input.first, cells: output }.trimmed()
        },
    )
}

/// A loop: the Volterra equation u = f + K u, ready to be solved for any f.
#[derive(Debug)]
pub(crate) struct Feedback {
    /// K's blocks from lag 0 on.
    blocks: Vec<Block>,
    /// (I - K_0)^-1: what goes round within one cell.
    within_cell: Block,
}

impl Feedback {
    /// `None` if, to rounding, everything goes round in no time.
    pub(crate) fn new(map: &Toeplitz) -> Option<Self> {
        let blocks: Vec<Block> =
            std::iter::repeat_n(ZERO, map.first).chain(map.blocks.iter().copied()).collect();
        let instant = SMatrix::<f64, TERMS, TERMS>::from(*blocks.first().unwrap_or(&ZERO));
        let inverse =
            (SMatrix::identity() - instant).try_inverse().filter(|inverse| inverse.amax() < 1e14)?;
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
        total.trimmed()
    }

    /// Solves one half, feeds it into the other, and solves that: n log² n for long kernels.
    fn solve_range(&self, cells: &mut [Cell]) {
        const PLAIN: usize = 64;
        if cells.len() > PLAIN {
            let (early, late) = cells.split_at_mut(cells.len() / 2);
            self.solve_range(early);
            let felt = &early[early.len().saturating_sub(self.blocks.len())..];
            let reached = late.len().min(self.blocks.len());
            accumulate(&self.blocks, felt, felt.len(), &mut late[..reached]);
            return self.solve_range(late);
        }
        vectorised(
            #[inline(always)]
            || {
                for index in 0..cells.len() {
                    let solved = times(&self.within_cell, &cells[index]);
                    cells[index] = solved;
                    for (later, block) in cells[index..].iter_mut().zip(&self.blocks).skip(1) {
                        add_scaled(later, &times(block, &solved), 1.0);
                    }
                }
            },
        );
    }
}
