//! Euler inversion of a Laplace transform (Abate and Whitt 1995). It needs only Re s > 0.

use std::f64::consts::PI;

use num_complex::Complex64;

/// Aliasing is e^-DAMPING; rounding is amplified by e^(DAMPING / 2).
const DAMPING: f64 = 25.0;
/// The number of partial sums that are averaged, less one.
const AVERAGED: usize = 16;

/// The inversion at one time, with a given number of plain terms.
#[derive(Debug)]
pub(crate) struct Euler {
    time: f64,
    weights: Vec<f64>,
    /// For shorter series. Near a jump any one of them can agree with the whole by accident.
    shorter: [Vec<f64>; 3],
}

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
        Self { time, weights: weights(terms), shorter: [16, 21, 27].map(|share| weights(terms * share / 32)) }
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
        // At a jump the real series settles on the midpoint; the imaginary one shows that it is there.
        let unconverged = 8.0 * partial.iter().map(|sum| (full - sum).norm()).fold(0.0, f64::max);
        (gain * full.re, gain * (unconverged + 4.0 * f64::EPSILON * size) + 2.0 * (-DAMPING).exp())
    }
}
