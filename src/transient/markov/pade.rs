//! One L-stable step of p' = p Q, with the time spent in each state: p(t + h) = p(t) R(h Q), with R a Padé approximant.

use num_complex::Complex64;

use super::chain::ChainState;

use crate::numerics::elimination::{Factors, Flows, Pattern};

/// The Padé approximant of e^z of degrees (5, 6), as a product of three real quadratic factors
/// 1 + 2 Re(z g / (pole - z)). Each entry is (pole, g). It has order 11 and vanishes at infinity,
/// so fast states are damped whatever the step. As a product it loses fewer digits than as a sum.
const FACTORS: [(Complex64, Complex64); 3] = [
    (Complex64::new(7.49063752880963, 1.621502388778394), Complex64::new(0.5, 4.492400216287591)),
    (
        Complex64::new(6.47051493670157, 4.900121147421387),
        Complex64::new(0.05106293950525251, 2.6650802739891857),
    ),
    (
        Complex64::new(4.0388475344888, 8.345600414872216),
        Complex64::new(0.027957991908443863, 1.1089610153269283),
    ),
];

/// The fixed cost of a step, in operations on one entry.
const OVERHEAD: u64 = 100;
pub(super) const ORDER: i32 = 11;

/// The Padé step: three sparse solves.
pub(super) struct Pade<'a> {
    flows: &'a Flows,
    pattern: &'a Pattern,
    /// The last two lengths, which are often a step and its half, with their factors.
    factored: Vec<(f64, [Factors<Complex64>; 3])>,
    scratch: Vec<Complex64>,
}

impl<'a> Pade<'a> {
    pub(super) fn new(flows: &'a Flows, pattern: &'a Pattern) -> Self {
        Self { flows, pattern, factored: Vec::new(), scratch: Vec::new() }
    }

    /// The work of a step whose length has been taken before.
    pub(super) fn operations_per_step(&self) -> u64 {
        OVERHEAD + 3 * self.pattern.solve_operations() as u64
    }

    /// A length within `slack` of `length` that is already factored, or else `length`.
    pub(super) fn cheapest_near(&self, length: f64, slack: f64) -> f64 {
        self.factored
            .iter()
            .map(|(known, _)| *known)
            .find(|known| (known - length).abs() <= slack)
            .unwrap_or(length)
    }

    /// Moves the probabilities and occupancies on, and returns the work done.
    pub(super) fn step(&mut self, state: &mut ChainState, length: f64) -> u64 {
        let mut work = self.operations_per_step();
        match self.factored.iter().position(|(known, _)| *known == length) {
            Some(place) => self.factored.swap(0, place),
            None => {
                self.factored.truncate(1);
                let factors = FACTORS.map(|(pole, _)| self.pattern.factor(self.flows, |_| pole / length));
                self.factored.insert(0, (length, factors));
                work += OVERHEAD + 3 * self.pattern.factor_operations() as u64;
            }
        }
        for ((pole, weight), factors) in FACTORS.into_iter().zip(&self.factored[0].1) {
            self.scratch.clear();
            self.scratch.extend(state.probability.iter().map(Complex64::from));
            self.pattern.solve(factors, &mut self.scratch);
            let (kept, to_time, to_probability) =
                (1.0 - 2.0 * weight.re, 2.0 * weight, 2.0 * weight * pole / length);
            let values = state.probability.iter_mut().zip(&mut state.occupancy);
            for ((probability, occupancy), solved) in values.zip(&self.scratch) {
                *probability = kept * *probability + (to_probability * solved).re;
                *occupancy += (to_time * solved).re;
            }
        }
        work
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error of one step in the survival of a single state with rate 1.
    fn error_of_step(length: f64) -> f64 {
        let mut flows = Flows::default();
        flows.add(1, 1.0);
        flows.end_row();
        flows.end_row();

        let mut state =
            ChainState { time: 0.0, probability: vec![1.0, 0.0], occupancy: vec![0.0; 2], error: 0.0 };
        Pade::new(&flows, &Pattern::new(&flows, 10).unwrap()).step(&mut state, length);
        assert!((state.occupancy[0] - state.probability[1]).abs() < 1e-14);
        (state.probability[0] * length.exp() - 1.0).abs()
    }

    #[test]
    fn halving_a_step_shows_the_stated_order() {
        let (whole, half) = (error_of_step(2.0), error_of_step(1.0));
        assert!(((whole / half).log2() - f64::from(ORDER + 1)).abs() < 0.3, "{whole} and {half}");
    }
}
