//! Probability that crosses from one state into the next, over time.

use super::cells::{Grid, SAME_TIME, snapped};
use crate::numerics::cells::{Moments, Signal};

/// More exact times than this in one flow cost more than they are worth.
const MOST_ATOMS: usize = 2048;

/// Probability that crosses at one exact time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Atom {
    pub(crate) time: f64,
    pub(crate) mass: f64,
}

/// Atoms are kept apart from the density, so that the jumps they cause stay sharp.
#[derive(Debug, Clone, Default)]
pub(crate) struct Flow {
    pub(crate) atoms: Vec<Atom>,
    pub(crate) density: Signal,
}

impl From<Signal> for Flow {
    fn from(density: Signal) -> Self {
        Self { atoms: Vec::new(), density }
    }
}

impl Flow {
    /// Everything at time 0.
    pub(crate) fn start() -> Self {
        Self { atoms: vec![Atom { time: 0.0, mass: 1.0 }], density: Signal::default() }
    }

    /// A bound on the probability that crosses within the grid.
    pub(crate) fn size(&self) -> f64 {
        self.atoms.iter().map(|atom| atom.mass.abs()).sum::<f64>() + self.density.size()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.atoms.is_empty() && self.density.is_empty()
    }

    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        if factor == 1.0 {
            return self;
        }
        self.atoms.iter_mut().for_each(|atom| atom.mass *= factor);
        self.density.scale(factor);
        self
    }

    pub(crate) fn add(&mut self, other: &Self, factor: f64) {
        self.atoms.extend(other.atoms.iter().map(|atom| Atom { mass: factor * atom.mass, ..*atom }));
        self.density.add(&other.density, factor);
    }

    /// Adds a flow that is no longer needed apart.
    #[inline]
    pub(crate) fn merge(&mut self, other: Self, grid: &Grid) {
        if self.is_empty() {
            *self = other;
        } else {
            self.add(&other, 1.0);
            *self = std::mem::take(self).tidied(grid);
        }
    }

    /// Merges atoms at one time, drops those beyond the grid, and smears the lightest if there are too many.
    pub(crate) fn tidied(mut self, grid: &Grid) -> Self {
        if self.atoms.is_empty() {
            return self;
        }
        grid.spend(10 * self.atoms.len());
        self.atoms.iter_mut().for_each(|atom| atom.time = snapped(atom.time));
        self.atoms.retain(|atom| atom.time <= grid.cells as f64 && atom.mass.abs() > 1e-19);
        self.atoms.sort_by(|a, b| a.time.total_cmp(&b.time));
        self.atoms.dedup_by(|later, earlier| {
            let same = later.time - earlier.time <= SAME_TIME * later.time;
            if same {
                earlier.mass += later.mass;
            }
            same
        });
        if self.atoms.len() > MOST_ATOMS {
            self.atoms.sort_by(|a, b| b.mass.abs().total_cmp(&a.mass.abs()));
            let mut smeared = Moments::default();
            for atom in self.atoms.drain(MOST_ATOMS..).filter(|atom| atom.time < grid.cells as f64) {
                smeared.add_point(atom.time, atom.mass);
            }
            self.density.add(&smeared.projection(), 1.0);
        }
        self
    }
}
