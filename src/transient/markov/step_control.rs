//! Chooses the Padé steps, and adds up their errors.
//!
//! A step is checked against two of half its length. A Markov chain never enlarges the sum of the
//! absolute errors, so the errors of the steps add up to a bound. For the same reason a step of a
//! given length is no less accurate later on, and need not be checked each time.

use super::chain::ChainState;
use super::pade::{ORDER, Pade};
use crate::context::check_cancelled;
use crate::error::Quantity;
use crate::error::{Error, Result};

/// About ten seconds of work. A run that is expected to take half of it is not begun.
const MAX_OPERATIONS: u64 = 5_000_000_000;
/// Each step aims at the tolerance over this, which is more steps than a run takes.
pub(super) const MOST_STEPS: f64 = 1e4;
/// As a share of the horizon.
const FIRST_STEP: f64 = 1.0 / 16.0;
/// A difference this small is rounding, and says nothing of the step.
const NOISE: f64 = 1.5e-14;
const ROUNDING_PER_STEP: f64 = 2.0 * f64::EPSILON;
/// Two half steps are at least this much better than a whole one.
const GAIN_OF_HALVING: f64 = 16.0;
/// A check is repeated after this many steps, as it may then allow a longer one.
const STEPS_PER_CHECK: usize = 12;

/// What the last check found.
#[derive(Debug, Clone, Copy, Default)]
struct LastCheck {
    length: f64,
    error: f64,
    steps_left: usize,
}

pub(super) struct StepControl<'a> {
    stepper: Pade<'a>,
    /// The error that a step should stay within.
    aim: f64,
    proposal: f64,
    last_check: LastCheck,
    operations: u64,
}

fn too_much_work() -> Error {
    Error::limit(
        Quantity::Work,
        MAX_OPERATIONS as f64,
        "the Markov chain of this model takes too much work",
        "what can be solved in seconds: use a shorter horizon, fewer points or Erlang phases, or a looser tolerance",
    )
}

impl<'a> StepControl<'a> {
    pub(super) fn new(stepper: Pade<'a>, tolerance: f64) -> Self {
        Self {
            stepper,
            aim: tolerance / MOST_STEPS,
            proposal: FIRST_STEP,
            last_check: LastCheck::default(),
            operations: 0,
        }
    }

    /// Refuses at once a run with this many `stops` and `cycles` that would not end soon.
    pub(super) fn check_work(&self, stops: usize, cycles: usize) -> Result<()> {
        // Probability crosses n cycles as a wave about √n wide. The factors are as measured.
        let steps = (stops * 3 / 2).max(14 * cycles.isqrt());
        if steps as u64 * self.stepper.operations_per_step() > MAX_OPERATIONS / 2 {
            Err(too_much_work())
        } else {
            Ok(())
        }
    }

    /// To be called before going on from an earlier time, where the last check does not hold.
    pub(super) fn rewind(&mut self) {
        self.last_check = LastCheck::default();
    }

    pub(super) fn advance(&mut self, state: &mut ChainState, to: f64) -> Result<()> {
        let slack = 2.0 * f64::EPSILON * to;
        while to - state.time > 2.0 * slack {
            let steps = ((to - state.time) / self.proposal * (1.0 - 1e-9)).ceil();
            let length = self.stepper.cheapest_near((to - state.time) / steps, slack / steps);
            if self.last_check.steps_left > 0 && length <= self.last_check.length * (1.0 + 1e-9) {
                self.step(state, length)?;
                state.error += self.last_check.error;
                self.last_check.steps_left -= 1;
            } else {
                self.try_step(state, length)?;
            }
        }
        Ok(())
    }

    fn step(&mut self, state: &mut ChainState, length: f64) -> Result<()> {
        check_cancelled()?;
        if self.operations > MAX_OPERATIONS || length < 1e-200 {
            return Err(too_much_work());
        }
        self.operations += self.stepper.step(state, length);
        state.time += length;
        state.error += ROUNDING_PER_STEP;
        Ok(())
    }

    /// Takes the step if it passes its check, and proposes the next length either way.
    fn try_step(&mut self, state: &mut ChainState, length: f64) -> Result<()> {
        let (mut whole, mut halves) = (state.clone(), state.clone());
        self.step(&mut whole, length)?;
        self.step(&mut halves, 0.5 * length)?;
        self.step(&mut halves, 0.5 * length)?;
        let error: f64 = whole.probability.iter().zip(&halves.probability).map(|(a, b)| (a - b).abs()).sum();
        let allowed = self.aim.max(3.0 * NOISE);
        let factor = 0.85 * (allowed / error).powf(f64::from(ORDER + 1).recip());
        if error <= allowed {
            *state = ChainState { time: whole.time, error: halves.error + error / GAIN_OF_HALVING, ..halves };
            self.last_check =
                LastCheck { length, error, steps_left: if error <= self.aim { STEPS_PER_CHECK } else { 0 } };
            let growth = if error < NOISE { factor.max(1.5) } else { factor };
            // A slightly longer step is not worth a new check and new factors.
            if growth > 1.2 {
                self.proposal = self.proposal.max(length * growth.min(8.0));
            }
        } else {
            self.proposal = length * if factor > 0.1 { factor } else { 0.1 };
        }
        Ok(())
    }
}
