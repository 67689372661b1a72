//! Euler inversion of a Laplace transform (Abate and Whitt 1995). It needs only Re s > 0.
//!
//! With F the transform and A = `DAMPING`, the trapezoidal rule on the Bromwich integral gives
//!
//! f(t) ≈ (e^(A/2) / t) Σ_k (-1)^k w_k Re F((A + 2πik) / 2t).
//!
//! w_0 is 1/2, and w_k is 1 for the plain terms. The last `AVERAGED` weights fall towards 0, which is the same as
//! averaging the last partial sums with binomial weights (Euler summation).

use std::f64::consts::PI;

use num_complex::Complex64;

/// Aliasing is e^-DAMPING; rounding is amplified by e^(DAMPING / 2).
const DAMPING: f64 = 25.0;
/// The number of partial sums that are averaged, less one.
const AVERAGED: usize = 16;
/// The error is estimated from series with these fractions of the plain terms. Near a jump the partial sums
/// oscillate, and one may match the full sum by accident. Three lengths in no simple ratio rarely all do.
const SHORTER_SERIES: [(usize, usize); 3] = [(16, 32), (21, 32), (27, 32)];
/// Where the series converges slowly, the terms that are left out can add up to more than the difference from a
/// shorter series. That difference is multiplied by this margin.
const TRUNCATION_MARGIN: f64 = 8.0;
/// The relative error assumed in each value of the transform: a few roundings.
const TERM_ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Aliasing adds about e^-DAMPING f(3t). This bounds f with room to spare.
const ALIASED_BOUND: f64 = 2.0;

/// The inversion at one time, with a given number of plain terms.
#[derive(Debug)]
pub(crate) struct Euler {
    time: f64,
    weights: Vec<f64>,
    /// The weights of each of `SHORTER_SERIES`.
    shorter: [Vec<f64>; 3],
}

/// (-1)^k w_k for every k.
fn weights(terms: usize) -> Vec<f64> {
    let mut binomial = 0.5_f64.powi(AVERAGED as i32);
    let mut share = 1.0;
    let weight = |k: usize| {
        if let Some(step) = k.checked_sub(terms + 1) {
            share -= binomial;
            binomial *= (AVERAGED - step) as f64 / (step + 1) as f64;
        }
        share
            * if k == 0 {
                0.5
            } else if k.is_multiple_of(2) {
                1.0
            } else {
                -1.0
            }
    };
    (0..=terms + AVERAGED).map(weight).collect()
}

impl Euler {
    pub(crate) fn new(time: f64, terms: usize) -> Self {
        Self {
            time,
            weights: weights(terms),
            shorter: SHORTER_SERIES.map(|(part, whole)| weights(terms * part / whole)),
        }
    }

    /// Where the transform is needed: the first point, the imaginary step, and the count.
    pub(crate) fn line(&self) -> (f64, f64, usize) {
        (0.5 * DAMPING / self.time, PI / self.time, self.weights.len())
    }

    /// The function, and an estimate of its error if it is bounded by about 1.
    pub(crate) fn invert(&self, transform: impl Fn(usize) -> Complex64) -> (f64, f64) {
        let (mut full, mut partial, mut size) = (Complex64::ZERO, [Complex64::ZERO; 3], 0.0);
        for (k, weight) in self.weights.iter().enumerate() {
            let value = transform(k) / self.time;
            full += value * weight;
            for (sum, weights) in partial.iter_mut().zip(&self.shorter) {
                *sum += value * weights.get(k).unwrap_or(&0.0);
            }
            size += value.l1_norm();
        }
        let gain = (0.5 * DAMPING).exp();
        // At a jump the real part converges to the midpoint, which hides the jump. The imaginary part diverges
        // there, so the sums are compared as complex numbers.
        let unconverged =
            TRUNCATION_MARGIN * partial.iter().map(|sum| (full - sum).norm()).fold(0.0, f64::max);
        (gain * full.re, gain * (unconverged + TERM_ROUNDING * size) + ALIASED_BOUND * (-DAMPING).exp())
    }
}
