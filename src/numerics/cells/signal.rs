//! A piecewise polynomial that is zero outside a window of cells.

use super::basis::{Cell, TERMS, add_scaled};

#[derive(Debug, Clone, Default)]
pub(crate) struct Signal {
    pub(super) first: usize,
    pub(super) cells: Vec<Cell>,
}

/// Cells at the ends of a window that are this small beside the largest are dropped.
const NEGLIGIBLE: f64 = 1e-16;

#[inline(always)]
pub(super) fn size(cell: &Cell) -> f64 {
    let halves: [f64; TERMS / 2] = std::array::from_fn(|k| cell[k].abs() + cell[k + TERMS / 2].abs());
    halves.iter().sum()
}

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
        self.cells.iter().map(size).sum()
    }

    pub(crate) fn cell(&self, index: usize) -> Option<&Cell> {
        self.cells.get(index.checked_sub(self.first)?)
    }

    /// The integral over the cells `from..to`.
    pub(crate) fn mass(&self, from: usize, to: usize) -> f64 {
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
        add_scaled(
            self.cells[other.first - self.first..].as_flattened_mut(),
            other.cells.as_flattened(),
            factor,
        );
    }

    /// Widens the window to hold the cells `from..to`.
    pub(super) fn cover(&mut self, from: usize, to: usize) {
        if self.is_empty() {
            self.first = from;
        } else if from < self.first {
            self.cells.splice(..0, std::iter::repeat_n([0.0; TERMS], self.first - from));
            self.first = from;
        }
        if to > self.end() {
            self.cells.resize(to - self.first, [0.0; TERMS]);
        }
    }

    /// Narrows the window to the cells that matter, so that work follows the probability.
    #[inline(always)]
    pub(super) fn trimmed(mut self) -> Self {
        let floor = (NEGLIGIBLE * self.cells.iter().map(size).fold(0.0, |a, b| if b > a { b } else { a }))
            .max(1e-280);
        // A NaN stays, to be reported.
        let matters = |cell: &Cell| size(cell).partial_cmp(&floor) != Some(std::cmp::Ordering::Less);
        self.cells.truncate(self.cells.iter().rposition(matters).map_or(0, |last| last + 1));
        let leading = self.cells.iter().position(matters).unwrap_or(0);
        self.cells.drain(..leading);
        self.first += leading;
        self
    }
}
