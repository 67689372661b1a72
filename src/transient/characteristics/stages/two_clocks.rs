//! A life on two clocks. The working clock gives W_n, the probability of being in cycle n, and g_n, the flow out
//! of it. The outages K_n commute with both. With v_1 the flow into life and v_(n+1) = K_n v_n, the unit works in
//! cycle n with probability W_n ∗ v_n, and fails at the rate g_n ∗ v_n. A working age T cuts both kernels at T,
//! and sends W_n(T) v_n(t - T) to a planned replacement.

use std::rc::Rc;

use super::stage::Sojourn;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::shape::Shape;
use crate::model::{Spec, Start};
use crate::transient::characteristics::grid::cells::{Grid, snapped};
use crate::transient::characteristics::grid::clock_kernel::{ClockKernel, ClockPart, Stretch};
use crate::transient::characteristics::grid::convolution::Convolution;
use crate::transient::characteristics::grid::flow::Flow;
use crate::transient::characteristics::grid::kernel::{ALWAYS, Kernel};
use crate::transient::clock::WorkingClock;
use crate::transient::plan::Plan;

/// A grid's last cell can reach this far beyond its horizon.
const OVERSHOOT: f64 = 1.15;
/// The same for the grids of the pulses, whose step is up to a quarter of the age. They also look an age beyond it.
const OVERSHOOT_WITH_AGE: f64 = 1.6;
const AGES_BEYOND: f64 = 1.3;

/// One life's working clock, and the working time at which that life ends.
pub(crate) struct Life<'a> {
    clock: WorkingClock<'a>,
    pub(crate) age: f64,
}

pub(crate) struct WorkingLives<'a> {
    /// Only if it is not like the later ones.
    pub(crate) first: Option<Life<'a>>,
    pub(crate) later: Life<'a>,
    /// About how many lives' errors can add up.
    lives_in_error: f64,
}

impl<'a> WorkingLives<'a> {
    pub(crate) fn new(spec: &'a Spec, plan: &Plan) -> Self {
        let (horizon, age) = (plan.horizon(), spec.policy.working_age.unwrap_or(f64::INFINITY));
        let lives_in_error = (0.25 * horizon / age).max(1.0);
        let life = |start: Start, left: f64| {
            let until = if age.is_finite() {
                (left + AGES_BEYOND * age).min(OVERSHOOT_WITH_AGE * horizon)
            } else {
                OVERSHOOT * horizon
            };
            Life {
                clock: WorkingClock::new(&spec.working, start, until, plan.tolerance / lives_in_error),
                age: left,
            }
        };
        let start = spec.start.at_work();
        Self {
            first: (start != Start::NEW).then(|| life(start, spec.working_time_left())),
            later: life(Start::NEW, age),
            lives_in_error,
        }
    }

    /// What the clocks can add to the error of a probability.
    pub(crate) fn error(&self) -> f64 {
        self.first.as_ref().map_or(0.0, |first| first.clock.error())
            + self.lives_in_error * self.later.clock.error()
    }

    /// Whether the working times are fixed.
    pub(crate) fn are_fixed(&self) -> bool {
        self.later.clock.failure(1).is_ok_and(|failure| failure.is_discrete())
    }
}

/// A kernel that is cut at the age is its head, plus its tail put off by the age.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Part {
    Whole,
    /// As if there were no age.
    Head,
    /// The planned replacement, less all that would have followed the age. It begins `lag` cells into the grid.
    Tail {
        lag: f64,
    },
}

/// One working period on a grid.
#[derive(Clone)]
pub(crate) struct Period {
    pub(crate) sojourn: Sojourn,
    /// W_n(T): the probability that the life ends at its age in this cycle.
    pub(crate) planned: f64,
    /// The probability that its failure comes before the age, and within the grid.
    pub(crate) failed: f64,
}

pub(crate) struct LifeOnGrid<'a> {
    life: &'a Life<'a>,
    pub(crate) part: Part,
    stretch: Stretch,
    /// Puts a flow off until the age.
    to_age: Option<Convolution>,
    kept: Vec<Period>,
}

impl<'a> LifeOnGrid<'a> {
    pub(crate) fn new(life: &'a Life<'a>, part: Part, grid: &Grid) -> Self {
        let age = snapped(life.age / grid.step);
        let (from, range, delay) = match part {
            Part::Whole => (0.0, 0.0..age, Some(age).filter(|&age| age <= grid.cells as f64)),
            Part::Head => (0.0, ALWAYS, None),
            Part::Tail { lag } => (life.age, lag..f64::INFINITY, Some(lag)),
        };
        let to_age = delay.map(|delay| {
            Convolution::new(Kernel::End(Distribution::new(Shape::Deterministic, delay), ALWAYS))
        });
        Self { life, part, stretch: Stretch { from, range, step: grid.step }, to_age, kept: Vec::new() }
    }

    pub(crate) fn first_cycle(&self) -> usize {
        self.life.clock.first_cycle()
    }

    /// The sign of the working periods' kernels.
    pub(crate) fn sign(&self) -> f64 {
        if matches!(self.part, Part::Tail { .. }) { -1.0 } else { 1.0 }
    }

    /// `flow` when it reaches the age.
    pub(crate) fn at_age(&self, flow: &Flow, grid: &Grid) -> Flow {
        self.to_age.as_ref().map(|delay| delay.carry(flow, grid)).unwrap_or_default()
    }

    pub(crate) fn period(&mut self, cycle: usize, grid: &Grid) -> Result<Period> {
        let (Life { clock, age }, index) = (self.life, cycle - self.first_cycle());
        if let Some(period) = self.kept.get(index) {
            return Ok(period.clone());
        }
        let (failure, earlier) =
            (clock.failure(cycle)?, (index > 0).then(|| clock.failure(cycle - 1)).transpose()?);
        let planned = match self.to_age {
            Some(_) => {
                earlier.as_ref().map_or(1.0, |earlier| earlier.probability_below(*age))
                    - failure.probability_below(*age)
            }
            None => 0.0,
        };
        // A head and its tail cancel only if they stop at the same cycle, on every grid.
        let reach = if self.part == Part::Whole {
            age.min(grid.cells as f64 * grid.step * (1.0 + 1e-9))
        } else {
            *age
        };
        let kernel = |kind| {
            Rc::new(Convolution::new(Kernel::Clock(ClockKernel {
                stretch: self.stretch.clone(),
                failure: failure.clone(),
                kind,
            })))
        };
        let sojourn =
            Sojourn { end: kernel(ClockPart::Failing), running: kernel(ClockPart::Working(earlier)) };
        let period = Period { sojourn, planned, failed: failure.probability_below(reach) };
        if index == self.kept.len() && grid.has_room_to_keep() {
            self.kept.push(period.clone());
        }
        Ok(period)
    }
}
