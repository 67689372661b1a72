//! The failure times of one life, each worked out when it is first needed.

use std::cell::RefCell;
use std::rc::Rc;

use super::failure_time::FailureTime;
use super::kijima_two::KijimaTwo;
use super::shocks;
use super::succession::{Period, next_failure, next_failure_by};
use crate::error::{Error, Quantity, Result};
use crate::model::Start;
use crate::model::distribution::Distribution;
use crate::model::duration::{Mixture, Working};
use crate::model::shape::Shape;
use crate::model::virtual_age::{Kijima, VirtualAge};
use crate::numerics::chebyshev::{POINTS, points};
use crate::numerics::digits::grouped;
use crate::numerics::order::Order;
use crate::numerics::special::UnitGamma;

/// The most cycles of one life. Each takes up to a millisecond or two.
pub(crate) const MOST_CYCLES: usize = 2000;
/// More different sums of fixed times than this are refused.
const MOST_ATOMS: usize = 2048;
/// An error in one failure time shows in a probability at most about this many times over.
const SENSITIVITY: f64 = 4.0;
/// Failure n may be off by the tolerance over this times n, so that all together take a small share of it.
const SHARES: f64 = 200.0;
/// Rounding allows no less.
const SMALLEST_ERROR: f64 = 3e-14;
const USUAL_PANELS: f64 = 25.0;
const EXCESS_PER_DIGIT: f64 = 25_000.0;
/// Under type II, each mesh is this much finer than the one before, and there are at most so many.
const REFINEMENT: f64 = 0.7;
const MOST_MESHES: usize = 6;

pub(crate) fn too_many_cycles() -> Error {
    let limit = format!(
        "{} under a virtual age or a working age: shorten the horizon, or add policy.failures",
        grouped(MOST_CYCLES)
    );
    Error::limit(
        Quantity::Cycles,
        MOST_CYCLES as f64,
        "one life has too many cycles within this horizon",
        limit,
    )
}

pub(crate) struct WorkingClock<'a> {
    working: &'a Working,
    /// The unit when the life first works.
    start: Start,
    /// The working time up to which the failure times hold.
    until: f64,
    tolerance: f64,
    pub(crate) most_cycles: usize,
    known: RefCell<Known>,
}

#[derive(Default)]
struct Known {
    failures: Vec<Rc<FailureTime>>,
    /// Summed over the failures.
    error: f64,
    /// Under type II, the coarser mesh and the finer; how many have been tried; and their largest difference.
    meshes: Vec<KijimaTwo>,
    meshes_tried: usize,
    mesh_error: f64,
    /// The work beyond the usual. That of a table grows as the square of its panels.
    excess: f64,
}

impl Known {
    /// Where kinks multiply from cycle to cycle, digits are given up to keep the work bounded. The error shows it.
    fn slack(&self) -> f64 {
        10_f64.powf((self.excess / EXCESS_PER_DIGIT).floor().min(5.0))
    }
}

impl<'a> WorkingClock<'a> {
    pub(crate) fn new(working: &'a Working, start: Start, until: f64, tolerance: f64) -> Self {
        Self {
            working,
            start,
            until: until.clamp(1e-280, 1e300),
            tolerance,
            most_cycles: MOST_CYCLES,
            known: RefCell::default(),
        }
    }

    pub(crate) fn first_cycle(&self) -> usize {
        self.start.cycle
    }

    /// What the failure times so far can add to the error of a probability.
    pub(crate) fn error(&self) -> f64 {
        let known = self.known.borrow();
        SENSITIVITY * (known.error + known.mesh_error)
    }

    /// The working time from the start to the failure that ends `cycle`.
    pub(crate) fn failure(&self, cycle: usize) -> Result<Rc<FailureTime>> {
        let (known, repairs) = (&mut *self.known.borrow_mut(), cycle - self.start.cycle);
        if repairs >= self.most_cycles {
            return Err(too_many_cycles());
        }
        while known.failures.len() <= repairs {
            let (failure, error) = self.next(known)?;
            if error.is_nan() {
                return Err(Error::out_of_reach(
                    "the characteristics method",
                    "the working time's hazard overflows at these ages",
                ));
            }
            known.error += error;
            known.excess += (failure.edges().len() as f64).powi(2) - USUAL_PANELS * USUAL_PANELS;
            known.excess = known.excess.max(0.0);
            known.failures.push(Rc::new(failure));
        }
        Ok(known.failures[repairs].clone())
    }

    fn next(&self, known: &mut Known) -> Result<(FailureTime, f64)> {
        let (count, age) = (known.failures.len() + 1, self.start.virtual_age);
        let (cycle, tolerance) = (
            self.start.cycle + count - 1,
            (self.tolerance / (SHARES * count as f64)).max(SMALLEST_ERROR) * known.slack(),
        );
        let (period, period_error) = match (self.working, known.failures.last().cloned()) {
            (_, Some(earlier)) if earlier.earliest() >= self.until => {
                return Ok((FailureTime::Table(Vec::new()), 0.0));
            }
            (Working::Aged(aged), None) => {
                (FailureTime::Laws(vec![(1.0, aged.law.remaining_after(age))]), 0.0)
            }
            (Working::Aged(aged), Some(earlier)) => {
                return match aged.kind {
                    _ if aged.is_minimal() => self.minimal(aged, &earlier, count, tolerance),
                    Kijima::One => {
                        let period = Period::Aged(aged, aged.carried_age(age, self.start.age));
                        next_failure(&earlier, &period, self.until, tolerance)
                    }
                    Kijima::Two => self.kijima_two(aged, known, tolerance),
                };
            }
            (Working::Timed(working), None) => {
                (FailureTime::Laws(working.remaining(cycle, self.start.age)?), 0.0)
            }
            (Working::Timed(working), Some(_)) => {
                FailureTime::Laws(working.mixture(cycle)?).quickened(self.until, tolerance)?
            }
            (Working::Shocks(shocks), _) => match shocks.gap.fixed_length() {
                Some(gap) => {
                    (FailureTime::Laws(vec![(1.0, fixed(gap / shocks.deadly_probability(cycle)))]), 0.0)
                }
                None => shocks::period(shocks, cycle, self.until, tolerance)?,
            },
        };
        let (failure, error) = match known.failures.last() {
            None => (period, 0.0),
            Some(earlier) if earlier.is_discrete() => {
                (FailureTime::Laws(sums_of_fixed(earlier, &period)?), 0.0)
            }
            Some(earlier) => {
                next_failure(earlier, &Period::Independent(&period, period.edges()), self.until, tolerance)?
            }
        };
        Ok((failure, error + period_error))
    }

    /// The failures are a Poisson process in the cumulative hazard, so P_n is an incomplete gamma function of it.
    fn minimal(
        &self,
        aged: &VirtualAge,
        earlier: &FailureTime,
        count: usize,
        tolerance: f64,
    ) -> Result<(FailureTime, f64)> {
        let (age, count) = (self.start.virtual_age, count as f64);
        let (gamma, spent) = (UnitGamma::new(count), aged.law.hazards(age).0);
        let end = aged.law.time_to_hazard(age, count + 9.0 * count.sqrt() + 36.0).min(self.until);
        next_failure_by(earlier, end, tolerance, |time| gamma.tails(aged.law.hazards(age + time).0 - spent).0)
    }

    /// Two meshes go through the cycles side by side. Where they differ, a finer one takes the coarser one's place.
    fn kijima_two(&self, aged: &VirtualAge, known: &mut Known, tolerance: f64) -> Result<(FailureTime, f64)> {
        let count = known.failures.len() + 1;
        let finer = |known: &mut Known| -> Result<()> {
            let coarseness = REFINEMENT.powi(known.meshes_tried as i32 - 1);
            known.meshes_tried += 1;
            let mut mesh =
                KijimaTwo::new(aged, self.start.virtual_age, self.until, coarseness, self.tolerance)?;
            (0..count).try_for_each(|_| mesh.advance())?;
            known.meshes.push(mesh);
            known.meshes.drain(..known.meshes.len().saturating_sub(2));
            Ok(())
        };
        known.meshes.iter_mut().try_for_each(KijimaTwo::advance)?;
        while known.meshes.len() < 2 {
            finer(known)?;
        }
        let difference = |meshes: &[KijimaTwo]| {
            let (coarse, fine) = (meshes[0].cdf(), meshes[1].cdf());
            let times = meshes[1].edges().windows(2).flat_map(|ends| points::<POINTS>(ends[0], ends[1]));
            times
                .filter(|&time| time <= self.until)
                .map(|time| (coarse(time) - fine(time)).abs())
                .fold(0.0, f64::max)
        };
        let mut error = difference(&known.meshes);
        while error > self.tolerance / (4.0 * SENSITIVITY) && known.meshes_tried < MOST_MESHES {
            match finer(known) {
                Ok(()) => error = difference(&known.meshes),
                Err(refusal) if refusal.is_refusal() => known.meshes_tried = MOST_MESHES,
                Err(other) => return Err(other),
            }
        }
        known.mesh_error = known.mesh_error.max(error);
        let (mesh, cdf) = (&known.meshes[1], known.meshes[1].cdf());
        let edges: Vec<f64> = mesh.edges().iter().map(|edge| edge.min(self.until)).collect();
        // The elements meet with small jumps, which the table need not follow.
        let (table, tail) = FailureTime::tabulated(&edges, tolerance.max(0.3 * error), |times| {
            Ok(times.iter().map(|&time| cdf(time)).collect())
        })?;
        known.mesh_error = known.mesh_error.max(error + tail);
        Ok((table, 0.0))
    }
}

fn fixed(length: f64) -> Distribution {
    Distribution::new(Shape::Deterministic, length)
}

fn sums_of_fixed(earlier: &FailureTime, period: &FailureTime) -> Result<Mixture> {
    let sums = earlier
        .atoms()
        .flat_map(|(time, mass)| period.atoms().map(move |(length, share)| (time + length, mass * share)));
    let mut sums: Vec<(f64, f64)> = sums.filter(|&(_, mass)| mass > 1e-18).collect();
    sums.order_by(|a, b| a.0.total_cmp(&b.0));
    sums.dedup_by(|later, kept| {
        let is_same = later.0 <= kept.0 * (1.0 + 1e-13);
        kept.1 += if is_same { later.1 } else { 0.0 };
        is_same
    });
    if sums.len() > MOST_ATOMS {
        return Err(Error::out_of_reach(
            "the characteristics method",
            "the fixed working times have too many different sums",
        ));
    }
    Ok(sums.into_iter().map(|(time, mass)| (mass, fixed(time))).collect())
}
