//! One step of p' = p Q, with the time spent in each state: explicit where the chain is mild,
//! rational where it is stiff or large.

use nalgebra::DVector;
use num_complex::Complex64;
use ode_solvers::{Dopri5, OutputType};

use super::chain::ChainState;
use super::layout::{MAX_CHAIN_STATES, too_large};
use crate::error::{Error, Result};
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
const OVERHEAD: usize = 100;

pub(super) trait Stepper {
    /// The order of accuracy.
    fn order(&self) -> i32;

    /// The longest stable step.
    fn longest(&self) -> f64 {
        f64::INFINITY
    }

    /// A length within `slack` of `length` that is cheaper to take, or else `length`.
    fn cheapest_near(&self, length: f64, _slack: f64) -> f64 {
        length
    }

    /// The work of a step whose length has been taken before.
    fn operations_per_step(&self) -> usize;

    /// Moves the probabilities and occupancies on, and returns the work done.
    fn step(&mut self, state: &mut ChainState, length: f64) -> Result<usize>;
}

/// The stepper that suits `flows`, whose rates are per horizon.
pub(super) fn stepper_for(flows: &Flows, tolerance: f64) -> Result<Box<dyn Stepper + '_>> {
    let total = |row| flows.row(row).map(|(_, rate)| rate).sum::<f64>();
    let fastest = (0..flows.rows()).map(total).fold(0.0, f64::max);
    // Beyond these, steps of order 5 are so many that the rational ones win by far.
    if fastest <= 200.0 && flows.rows() <= 300 && tolerance >= 1e-9 {
        return Ok(Box::new(Explicit { flows, fastest }));
    }
    let pattern = Pattern::new(flows, 15 * MAX_CHAIN_STATES).ok_or_else(too_large)?;
    Ok(Box::new(Rational { flows, pattern, factored: Vec::new(), scratch: Vec::new() }))
}

/// Dormand and Prince's step of order 5.
#[derive(Clone, Copy)]
struct Explicit<'a> {
    flows: &'a Flows,
    fastest: f64,
}

impl ode_solvers::System<f64, DVector<f64>> for Explicit<'_> {
    /// The unknowns are the probabilities and then the occupancies.
    fn system(&self, _: f64, values: &DVector<f64>, slopes: &mut DVector<f64>) {
        let states = self.flows.rows();
        slopes.fill(0.0);
        for from in 0..states {
            slopes[states + from] = values[from];
            for (to, rate) in self.flows.row(from) {
                slopes[from] -= rate * values[from];
                slopes[to] += rate * values[from];
            }
        }
    }
}

impl Stepper for Explicit<'_> {
    fn order(&self) -> i32 {
        5
    }

    fn longest(&self) -> f64 {
        1.5 / self.fastest
    }

    fn operations_per_step(&self) -> usize {
        10 * (OVERHEAD + 2 * self.flows.rows() + self.flows.entries())
    }

    fn step(&mut self, state: &mut ChainState, length: f64) -> Result<usize> {
        let states = self.flows.rows();
        let values = state.probability.iter().chain(&state.occupancy).copied();
        // The caller controls the error, in a norm that bounds its growth. So the solver's own
        // control, stiffness test and interpolation are all off, and it takes this one step.
        let (loose, safety, damping, shrink, grow) = (1e3, 0.9, 0.04, 0.2, 10.0);
        let mut solver = Dopri5::from_param(
            *self,
            0.0,
            length,
            length,
            DVector::from_iterator(2 * states, values),
            loose,
            loose,
            safety,
            damping,
            shrink,
            grow,
            length,
            length,
            10,
            u32::MAX,
            OutputType::Sparse,
        );
        solver.integrate().map_err(|fault| Error::not_applicable("the markov method", fault.to_string()))?;
        if let Some(values) = solver.y_out().last() {
            let (probability, occupancy) = values.as_slice().split_at(states);
            state.probability.copy_from_slice(probability);
            state.occupancy.copy_from_slice(occupancy);
        }
        Ok(self.operations_per_step())
    }
}

/// The Padé step: three sparse solves.
struct Rational<'a> {
    flows: &'a Flows,
    pattern: Pattern,
    /// The last two lengths, which are often a step and its half, with their factors.
    factored: Vec<(f64, [Factors<Complex64>; 3])>,
    scratch: Vec<Complex64>,
}

impl Stepper for Rational<'_> {
    fn order(&self) -> i32 {
        11
    }

    fn operations_per_step(&self) -> usize {
        OVERHEAD + 3 * self.pattern.solve_operations()
    }

    fn cheapest_near(&self, length: f64, slack: f64) -> f64 {
        self.factored
            .iter()
            .map(|(known, _)| *known)
            .find(|known| (known - length).abs() <= slack)
            .unwrap_or(length)
    }

    fn step(&mut self, state: &mut ChainState, length: f64) -> Result<usize> {
        let mut work = self.operations_per_step();
        match self.factored.iter().position(|(known, _)| *known == length) {
            Some(place) => self.factored.swap(0, place),
            None => {
                self.factored.truncate(1);
                let factors = FACTORS.map(|(pole, _)| self.pattern.factor(self.flows, |_| pole / length));
                self.factored.insert(0, (length, factors));
                work += OVERHEAD + 3 * self.pattern.factor_operations();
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
        Ok(work)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The error of one step in the survival of a single state with rate 1.
    fn error_of_step(tolerance: f64, length: f64) -> (i32, f64) {
        let mut flows = Flows::default();
        flows.add(1, 1.0);
        flows.end_row();
        flows.end_row();
        let mut stepper = stepper_for(&flows, tolerance).unwrap();
        let mut state =
            ChainState { time: 0.0, probability: vec![1.0, 0.0], occupancy: vec![0.0; 2], error: 0.0 };
        stepper.step(&mut state, length).unwrap();
        assert!((state.occupancy[0] - state.probability[1]).abs() < 1e-14);
        (stepper.order(), (state.probability[0] * length.exp() - 1.0).abs())
    }

    #[test]
    fn halving_a_step_shows_the_stated_order() {
        for (tolerance, length, stated) in [(1e-6, 0.1, 5), (1e-12, 2.0, 11)] {
            let ((order, whole), (_, half)) =
                (error_of_step(tolerance, length), error_of_step(tolerance, length / 2.0));
            assert_eq!(order, stated);
            assert!(((whole / half).log2() - f64::from(order + 1)).abs() < 0.3, "{whole} and {half}");
        }
    }
}
