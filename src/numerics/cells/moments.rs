//! The Legendre moments of a kernel on each cell.

use std::array::from_fn;
use std::sync::LazyLock;

use pulp::Simd;

use super::basis::{NORMS, RECURRENCE, basis};
use super::cell::{MOMENTS, TERMS};
use super::signal::Signal;
use super::simd::{add_all, add_scaled};
use crate::numerics::quadrature::{GAUSS, NODES, nodes_between};

/// μ_(m,r) = ∫ k(m + v) φ_r(v) dv over [0, 1], for the kernel k and the basis φ. It is zero outside a window of cells m.
#[derive(Debug, Clone, Default)]
pub(crate) struct Moments {
    pub(super) first: usize,
    pub(super) cells: Vec<[f64; MOMENTS]>,
}

impl Moments {
    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn mass(&self) -> f64 {
        self.cells.iter().map(|cell| cell[0]).sum()
    }

    /// The moments of the cell at `index`, for which the window is widened.
    fn cell_mut(&mut self, index: usize) -> &mut [f64; MOMENTS] {
        if self.cells.is_empty() {
            self.first = index;
        } else if index < self.first {
            self.cells.splice(..0, std::iter::repeat_n([0.0; MOMENTS], self.first - index));
            self.first = index;
        }
        if index >= self.first + self.cells.len() {
            self.cells.resize(index + 1 - self.first, [0.0; MOMENTS]);
        }
        &mut self.cells[index - self.first]
    }

    /// Adds a mass at one time.
    pub(crate) fn add_point(&mut self, time: f64, mass: f64) {
        add_all(self.cell_mut(time as usize), &basis::<MOMENTS>(time.fract()), mass);
    }

    /// Adds the masses of one quadrature panel, at `positions` within `cell`.
    pub(crate) fn add_panel(&mut self, cell: usize, positions: &[f64; NODES], masses: &[f64; NODES]) {
        add_panel(self.cell_mut(cell), positions, masses);
    }

    pub(crate) fn add(&mut self, other: &Self, factor: f64) {
        if other.cells.is_empty() {
            return;
        }
        self.cell_mut(other.first);
        self.cell_mut(other.first + other.len() - 1);
        let sum = self.cells[other.first - self.first..].as_flattened_mut();
        add_all(sum, other.cells.as_flattened(), factor);
    }

    /// The kernel itself, projected onto the polynomials of each cell.
    pub(crate) fn projection(&self) -> Signal {
        Signal {
            first: self.first,
            cells: self.cells.iter().map(|moments| from_fn(|k| moments[k])).collect(),
        }
        .trimmed()
    }

    /// The same for `factor` times the kernel, put off by `lag` whole cells, on the first `cells` cells.
    pub(crate) fn delayed_projection(&self, factor: f64, lag: usize, cells: usize) -> Signal {
        let first = self.first + lag;
        let within = self.cells.iter().take(cells.saturating_sub(first));
        Signal { first, cells: within.map(|moments| from_fn(|k| factor * moments[k])).collect() }.trimmed()
    }

    /// The convolution with `signal` at the time `node`, with no projection.
    pub(crate) fn convolved_at(&self, signal: &Signal, node: usize) -> f64 {
        let term = |(lag, moments): (usize, &[f64; MOMENTS])| {
            let cell = signal.cell(node.checked_sub(lag + 1)?)?;
            // Reflection in time turns the sign of the odd terms.
            Some(
                (0..TERMS)
                    .step_by(2)
                    .map(|k| moments[k] * cell[k] - moments[k + 1] * cell[k + 1])
                    .sum::<f64>(),
            )
        };
        (self.first..).zip(&self.cells).filter_map(term).sum()
    }
}

/// Any masses within one span, condensed to one at each node of the Gauss rule. They integrate every polynomial
/// of a cell's moments alike.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Condensed([f64; MOMENTS]);

/// Entry `[r][i]` takes moment r to the mass at node i.
static TO_NODES: LazyLock<[[f64; NODES]; MOMENTS]> = LazyLock::new(|| {
    let at_nodes = GAUSS.map(|(node, weight)| basis::<MOMENTS>(node).map(|value| weight * value));
    from_fn(|r| from_fn(|i| at_nodes[i][r]))
});

impl Condensed {
    /// Adds the masses of a Gauss rule from `start` to `end`, both as shares of the span.
    pub(crate) fn add(&mut self, start: f64, end: f64, masses: &[f64; NODES]) {
        add_panel(&mut self.0, &nodes_between(start, end), masses);
    }

    pub(crate) fn add_point(&mut self, share: f64, mass: f64) {
        add_all(&mut self.0, &basis::<MOMENTS>(share), mass);
    }

    pub(crate) fn total(&self) -> f64 {
        self.0[0]
    }

    pub(crate) fn with_total(mut self, total: f64) -> Self {
        self.0[0] = total;
        self
    }

    pub(crate) fn masses(&self) -> [f64; NODES] {
        to_nodes(&self.0)
    }
}

#[pulp::with_simd(to_nodes = pulp::Arch::new())]
#[inline(always)]
fn to_nodes_with<S: Simd>(simd: S, moments: &[f64; MOMENTS]) -> [f64; NODES] {
    let mut masses = [0.0; NODES];
    for (row, &moment) in TO_NODES.iter().zip(moments) {
        add_scaled(simd, &mut masses, row, moment);
    }
    masses
}

#[pulp::with_simd(add_panel = pulp::Arch::new())]
#[inline(always)]
fn add_panel_with<S: Simd>(
    simd: S,
    moments: &mut [f64; MOMENTS],
    positions: &[f64; NODES],
    masses: &[f64; NODES],
) {
    let (norms, x) = (&*NORMS, positions.map(|position| 2.0 * position - 1.0));
    // Each node's mass times P_(k-1) and P_k there.
    let (mut before, mut current) = ([0.0; NODES], *masses);
    for k in 0..MOMENTS {
        let (a, b) = RECURRENCE[(k + 1) % MOMENTS];
        let mut sum = simd.splat_f64s(0.0);
        let vectors = S::as_mut_simd_f64s(&mut before).0.iter_mut().zip(S::as_mut_simd_f64s(&mut current).0);
        for ((before, current), &x) in vectors.zip(S::as_simd_f64s(&x).0) {
            sum = simd.add_f64s(sum, *current);
            let next = simd.mul_add_e_f64s(
                simd.mul_f64s(simd.splat_f64s(a), x),
                *current,
                simd.mul_f64s(simd.splat_f64s(-b), *before),
            );
            (*before, *current) = (*current, next);
        }
        moments[k] += norms[k] * simd.reduce_sum_f64s(sum);
    }
}
