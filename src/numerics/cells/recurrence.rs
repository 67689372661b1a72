//! Convolution with a sum of exponentials, which needs to remember only one number for each.
//!
//! For the kernel Σ_e w_e λ_e e^(-λ_e v), with x_n and y_n the coefficients on cell n:
//!
//! y_n = K_0 x_n + Σ_e gain_e m_(e,n)
//!
//! m_(e,n+1) = e^(-λ_e) m_(e,n) + feed_e · x_n
//!
//! K_0 is the block at lag 0, and the memory m_(e,n) is ∫ x(u) e^(-λ_e (n - u)) du over u < n.

use std::array::from_fn;

use pulp::Simd;

use super::basis::{NORMS, OVERLAP};
use super::cell::{Block, Cell, MOMENTS, TERMS};
use super::moments::Moments;
use super::signal::Signal;
use super::simd::{add_scaled, dot, plus_product};

/// An exponential is cut off after this many means, where e^-40 = 4e-18 is below rounding.
const NEGLIGIBLE_AFTER_MEANS: f64 = 40.0;
/// Below this rate, 1 - e^-rate would lose digits to cancellation.
const SMALL_RATE: f64 = 0.5;
/// The upward recurrence for i_k(z) is stable while k² is not far above z. Past this z, that holds for every moment.
const UPWARD_RECURRENCE_FROM: f64 = 60.0;
/// Miller's recurrence starts at the order √(a + b z), for these (a, b). Its error at order k falls roughly as
/// e^((k² - start²) / z), so b = 36 brings that to rounding, and a keeps the start above the highest moment.
const MILLER_START: (f64, f64) = (380.0, 36.0);
/// Below this z the ratios past the first are lost in rounding. They are set to 0, as subnormal numbers are slow.
const NEGLIGIBLE_ARGUMENT: f64 = 1e-17;
/// The output ends once every memory is below this share of the input's size, and so below its rounding.
const NEGLIGIBLE_SHARE: f64 = 1e-18;
/// A memory below this is set to 0 before it decays into the slow subnormal numbers.
const SMALLEST_MEMORY: f64 = 1e-200;

/// The density rate × e^(-rate x).
#[derive(Debug, Clone, Copy)]
pub(crate) struct Decay {
    pub(crate) rate: f64,
    /// On the first cell.
    moments: [f64; MOMENTS],
    /// e^-rate, or 0 if that is negligible.
    per_cell: f64,
}

/// One exponential's coefficients in the recurrence.
#[derive(Debug, Clone, Copy)]
struct Tail {
    /// What each input coefficient adds to the memory by the end of its cell.
    feed: Cell,
    /// The output on a cell for a memory of 1 at its start.
    gain: Cell,
    per_cell: f64,
}

/// Convolution with a sum of exponentials, by the recurrence at the top of this file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Recurrence {
    /// K_0.
    within_cell: Block,
    tails: Vec<Tail>,
}

impl Decay {
    pub(crate) fn new(rate: f64) -> Self {
        let (per_cell, ended) = match rate {
            NEGLIGIBLE_AFTER_MEANS.. => (0.0, 1.0),
            SMALL_RATE.. => ((-rate).exp(), 1.0 - (-rate).exp()),
            _ => (1.0 + (-rate).exp_m1(), -(-rate).exp_m1()),
        };
        let (norms, ratios) = (&*NORMS, bessel_ratios(0.5 * rate));
        let moments = from_fn(|k| (if k % 2 == 0 { ended } else { -ended }) * norms[k] * ratios[k]);
        Self { rate, moments, per_cell }
    }

    /// The moments of `weight` times this density on the first `cells` cells, or as many as matter.
    pub(crate) fn moments(&self, weight: f64, cells: usize) -> Moments {
        let count = ((NEGLIGIBLE_AFTER_MEANS / self.rate).ceil() as usize).clamp(1, cells);
        let heights = std::iter::successors(Some(weight), |height| Some(height * self.per_cell));
        Moments {
            first: 0,
            cells: heights.take(count).map(|height| self.moments.map(|moment| moment * height)).collect(),
        }
    }
}

/// i_k(z) / i_0(z), with i_k the modified spherical Bessel functions.
fn bessel_ratios(z: f64) -> [f64; MOMENTS] {
    let mut ratios = [1.0; MOMENTS];
    if z > UPWARD_RECURRENCE_FROM {
        let inverse = z.recip();
        ratios[1] = 1.0 - inverse;
        for k in 2..MOMENTS {
            ratios[k] = ratios[k - 2] - (2 * k - 1) as f64 * inverse * ratios[k - 1];
        }
        return ratios;
    }
    // Miller's downward recurrence, on i_k / z^k so that nothing overflows.
    let (mut above, mut current, square) = (0.0, 1.0, z * z);
    for k in (MOMENTS as i32..(MILLER_START.0 + MILLER_START.1 * z).sqrt() as i32).rev() {
        (above, current) = (current, square * above + f64::from(2 * k + 3) * current);
    }
    for k in (0..MOMENTS).rev() {
        (above, current) = (current, square * above + (2 * k + 3) as f64 * current);
        ratios[k] = current;
    }
    let (z, mut factor) = (if z > NEGLIGIBLE_ARGUMENT { z } else { 0.0 }, current.recip());
    for ratio in &mut ratios[1..] {
        factor *= z;
        *ratio *= factor;
    }
    ratios[0] = 1.0;
    ratios
}

impl Recurrence {
    /// Convolution with the weighted sum of these densities.
    pub(crate) fn new<'a>(terms: impl Iterator<Item = (f64, &'a Decay)>) -> Self {
        let mut map = Self::default();
        map.set(terms);
        map
    }

    /// Makes this the map for other densities, without allocating.
    pub(crate) fn set<'a>(&mut self, terms: impl Iterator<Item = (f64, &'a Decay)>) {
        assemble(self, terms);
    }

    /// The work for each cell, in block products.
    pub(crate) fn cost(&self) -> usize {
        2 + self.tails.len()
    }

    /// Replaces `signal` with its convolution, on the first `cells` cells.
    pub(crate) fn apply(&self, signal: &mut Signal, cells: usize) {
        match self.tails.len() {
            _ if signal.is_empty() => {}
            1 => recur(self, signal, cells, [0.0]),
            2 => recur(self, signal, cells, [0.0; 2]),
            many => recur(self, signal, cells, vec![0.0; many]),
        }
        signal.trim_if_long();
    }
}

#[pulp::with_simd(assemble = pulp::Arch::new())]
#[inline(always)]
fn assemble_with<'a, S: Simd, I: Iterator<Item = (f64, &'a Decay)>>(simd: S, map: &mut Recurrence, terms: I) {
    let (mut moments, tails) = ([0.0; MOMENTS], &mut map.tails);
    tails.clear();
    for (weight, decay) in terms {
        add_scaled(simd, &mut moments, &decay.moments, weight);
        let mean = decay.rate.recip();
        let feed = from_fn(|k| (if k % 2 == 0 { mean } else { -mean }) * decay.moments[k]);
        tails.push(Tail { feed, gain: from_fn(|k| weight * decay.moments[k]), per_cell: decay.per_cell });
    }
    let overlap = &OVERLAP.0;
    for (j, column) in map.within_cell.iter_mut().enumerate() {
        // Entry (i, j) of the overlap has the degree i + j + 1 in the shift, so higher moments add nothing to it.
        let mut sum = [0.0; TERMS];
        for (block, &moment) in overlap.iter().zip(&moments).take(j + TERMS + 1) {
            add_scaled(simd, &mut sum, &block[j], moment);
        }
        *column = sum;
    }
}

/// `memory` starts at zero, and holds m_e for each exponential.
#[pulp::with_simd(recur = pulp::Arch::new())]
#[inline(always)]
fn recur_with<S: Simd, M: AsMut<[f64]>>(
    simd: S,
    map: &Recurrence,
    signal: &mut Signal,
    cells: usize,
    memory: M,
) {
    let (mut memory, within_cell) = (memory, map.within_cell);
    let memory = memory.as_mut();
    let tails = &map.tails[..memory.len()];
    let mut input_size = 0.0;
    for cell in &mut signal.cells {
        let mut output = plus_product(simd, [0.0; TERMS], &within_cell, cell);
        for (remembered, tail) in memory.iter_mut().zip(tails) {
            add_scaled(simd, &mut output, &tail.gain, *remembered);
            *remembered = tail.per_cell * *remembered + dot(simd, &tail.feed, cell);
        }
        input_size += cell[0].abs() + cell[1].abs();
        *cell = output;
    }
    while signal.end() < cells
        && memory.iter().any(|remembered| remembered.abs() > NEGLIGIBLE_SHARE * input_size)
    {
        let mut output = [0.0; TERMS];
        for (remembered, tail) in memory.iter_mut().zip(tails) {
            add_scaled(simd, &mut output, &tail.gain, *remembered);
            *remembered = if remembered.abs() > SMALLEST_MEMORY { *remembered * tail.per_cell } else { 0.0 };
        }
        signal.cells.push(output);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::cells::Toeplitz;
    use crate::numerics::quadrature::gauss_points;

    #[test]
    fn closed_form_moments_match_quadrature() {
        for rate in [1e-9, 0.3, 7.0, 60.0, 119.0, 121.0, 900.0] {
            let mut summed = Moments::default();
            let panel = |index: u32| gauss_points(f64::from(index) / 400.0, f64::from(index + 1) / 400.0);
            for (x, weight) in (0..400).flat_map(panel) {
                summed.add_point(x, weight * rate * (-rate * x).exp());
            }
            for (a, b) in Decay::new(rate).moments.iter().zip(&summed.cells[0]) {
                assert!((a - b).abs() < 3e-14 * rate.min(1.0), "rate {rate}: {a} against {b}");
            }
        }
    }

    #[test]
    fn the_recurrence_equals_the_product_with_the_same_kernel() {
        let terms = [(0.2, Decay::new(0.05)), (0.5, Decay::new(3.0)), (0.3, Decay::new(1e6))];
        let mut moments = Moments::default();
        terms.iter().for_each(|(weight, decay)| moments.add(&decay.moments(*weight, 20), 1.0));
        let mut input = Signal {
            first: 2,
            cells: (0..5).map(|cell| from_fn(|k| ((7 * cell + k) as f64).sin())).collect(),
        };
        let mut difference = Toeplitz::of_moments(&moments).apply(&input, 20);
        assert!(difference.size() > 1.0);
        Recurrence::new(terms.iter().map(|(weight, decay)| (*weight, decay))).apply(&mut input, 20);
        difference.add(&input, -1.0);
        assert!(difference.size() < 1e-12, "{}", difference.size());
    }
}
