//! A piecewise polynomial that is zero outside a window of cells.

use pulp::Simd;

use super::cell::{Cell, TERMS};
use super::simd::{add_all, size};

#[derive(Debug, Clone, Default)]
pub(crate) struct Signal {
    pub(super) first: usize,
    pub(super) cells: Vec<Cell>,
}

/// A cell at either end of a window is dropped if its size is below this share of the cells' mean size.
const NEGLIGIBLE: f64 = 1e-16;
/// It is also dropped below this size, before it decays into the slow subnormal numbers.
const SMALLEST_SIZE: f64 = 1e-280;

/// A window no longer than this costs less to carry than to trim.
const SHORT: usize = 32;

impl Signal {
    /// One basis polynomial on the first cell.
    pub(super) fn basis(term: usize) -> Self {
        Self { first: 0, cells: vec![std::array::from_fn(|k| f64::from(k == term))] }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn end(&self) -> usize {
        self.first + self.cells.len()
    }

    /// A bound, within a small factor, on the integral of the absolute value.
    pub(crate) fn size(&self) -> f64 {
        total_size(self.cells.as_flattened())
    }

    pub(super) fn cell(&self, index: usize) -> Option<&Cell> {
        self.cells.get(index.checked_sub(self.first)?)
    }

    /// The integral over the cells `from..to`.
    pub(super) fn mass(&self, from: usize, to: usize) -> f64 {
        let clip = |index: usize| index.clamp(self.first, self.end()) - self.first;
        self.cells[clip(from)..clip(to)].iter().map(|cell| cell[0]).sum()
    }

    pub(crate) fn scale(&mut self, factor: f64) {
        self.cells.as_flattened_mut().iter_mut().for_each(|value| *value *= factor);
    }

    pub(crate) fn add(&mut self, other: &Self, factor: f64) {
        if other.is_empty() {
            return;
        }
        self.cover(other.first, other.end());
        add_all(
            self.cells[other.first - self.first..].as_flattened_mut(),
            other.cells.as_flattened(),
            factor,
        );
    }

    /// Widens the window to hold the cells `from..to`.
    #[inline]
    pub(super) fn cover(&mut self, from: usize, to: usize) {
        if self.is_empty() {
            self.first = from;
            self.cells.reserve(SHORT / 2);
        } else if from < self.first {
            self.cells.splice(..0, std::iter::repeat_n([0.0; TERMS], self.first - from));
            self.first = from;
        }
        if to > self.end() {
            self.cells.resize(to - self.first, [0.0; TERMS]);
        }
    }

    /// Drops the cells at either end whose size is below `floor`, so that no work is spent on them.
    pub(crate) fn trim(&mut self, floor: f64) {
        trim(self, floor);
    }

    /// Drops the cells at either end that rounding would swamp.
    fn trim_rounding(&mut self) {
        self.trim((NEGLIGIBLE * self.size() / self.len() as f64).max(SMALLEST_SIZE));
    }

    pub(super) fn trimmed(mut self) -> Self {
        self.trim_rounding();
        self
    }

    #[inline]
    pub(super) fn trim_if_long(&mut self) {
        if self.len() > SHORT {
            self.trim_rounding();
        }
    }
}

#[pulp::with_simd(total_size = pulp::Arch::new())]
#[inline(always)]
fn total_size_with<S: Simd>(simd: S, values: &[f64]) -> f64 {
    size(simd, values)
}

#[pulp::with_simd(trim = pulp::Arch::new())]
#[inline(always)]
fn trim_with<S: Simd>(simd: S, signal: &mut Signal, floor: f64) {
    // A NaN is not below the floor: it stays, to be reported.
    while signal.cells.last().is_some_and(|cell| size(simd, cell) < floor) {
        signal.cells.pop();
    }
    let leading = signal.cells.iter().take_while(|&cell| size(simd, cell) < floor).count();
    signal.cells.drain(..leading);
    signal.first += leading;
}
