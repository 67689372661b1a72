//! p' = p Q for a small, mild chain, by the adaptive Dormand-Prince method of order 8 in `ode_solvers`.

use nalgebra::DVector;
use ode_solvers::{Dop853, OutputType};

use super::chain::ChainState;
use super::step_control::MOST_STEPS;
use crate::context::check_cancelled;
use crate::error::{Error, Result};
use crate::numerics::elimination::Flows;

/// An explicit method needs several steps for each mean stay in the fastest state, so the horizon may hold only this many.
const MOST_STAYS: f64 = 200.0;
/// Beyond this many states, or below this tolerance, Padé steps are quicker.
const MOST_STATES: usize = 300;
const TIGHTEST_TOLERANCE: f64 = 1e-9;
/// The solver's test for stiffness is not needed, as the rates are known.
const NEVER: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Explicit<'a> {
    flows: &'a Flows,
    fastest: f64,
    /// The error that a step should stay within, summed over the states.
    aim: f64,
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

impl<'a> Explicit<'a> {
    /// `None` unless the chain, whose rates are per horizon, suits the method.
    pub(super) fn new(flows: &'a Flows, tolerance: f64) -> Option<Self> {
        let total = |row| flows.row(row).map(|(_, rate)| rate).sum::<f64>();
        let fastest = (0..flows.rows()).map(total).fold(1.0, f64::max);
        let suits = fastest <= MOST_STAYS && flows.rows() <= MOST_STATES && tolerance >= TIGHTEST_TOLERANCE;
        suits.then_some(Self { flows, fastest, aim: tolerance / MOST_STEPS })
    }

    /// The solver chooses its own steps. A chain never enlarges the sum of the absolute errors, so theirs add up.
    pub(super) fn advance(&self, state: &mut ChainState, to: f64) -> Result<()> {
        check_cancelled()?;
        let (states, span) = (self.flows.rows(), to - state.time);
        if span <= 0.0 {
            return Ok(());
        }
        // The solver holds the root mean square of error / (absolute + relative × value) below 1. With
        // these, Cauchy and Schwarz's inequality keeps the sum of the errors within the aim.
        let unknowns = (2 * states) as f64;
        let relative = self.aim / (1.0 + unknowns.sqrt());
        let absolute = relative / unknowns;
        // Hairer's defaults, but steps stay where the method is stable, which its error estimate needs.
        let (safety, damping, shrink, grow, longest) = (0.9, 0.0, 0.333, 6.0, span.min(4.0 / self.fastest));
        let values =
            DVector::from_iterator(2 * states, state.probability.iter().chain(&state.occupancy).copied());
        let first = longest.min(0.5 / self.fastest);
        let mut solver = Dop853::from_param(
            *self,
            0.0,
            span,
            span,
            values,
            relative,
            absolute,
            safety,
            damping,
            shrink,
            grow,
            longest,
            first,
            NEVER,
            NEVER,
            OutputType::Sparse,
        );
        let done = solver
            .integrate()
            .map_err(|fault| Error::out_of_reach("the markov method", fault.to_string()))?;
        if let Some(values) = solver.y_out().last() {
            let (probability, occupancy) = values.as_slice().split_at(states);
            state.probability.copy_from_slice(probability);
            state.occupancy.copy_from_slice(occupancy);
        }
        state.time = to;
        state.error += self.aim * f64::from(done.accepted_steps);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solver_chooses_its_steps_and_stays_within_the_stated_error() {
        let mut flows = Flows::default();
        for (to, rate) in [(1, 90.0), (0, 30.0)] {
            flows.add(to, rate);
            flows.end_row();
        }
        let errors = [1e-3, 1e-9].map(|tolerance| {
            let mut state =
                ChainState { time: 0.0, probability: vec![1.0, 0.0], occupancy: vec![0.0; 2], error: 0.0 };
            Explicit::new(&flows, tolerance).unwrap().advance(&mut state, 0.02).unwrap();
            let error = (state.probability[0] - 0.25 - 0.75 * (-2.4_f64).exp()).abs();
            assert!(error <= state.error && state.error <= tolerance, "{error} and {}", state.error);
            error
        });
        assert!(errors[1] < 1e-3 * errors[0], "{errors:?}");
    }
}
