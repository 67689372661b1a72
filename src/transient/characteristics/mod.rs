//! The solver along characteristics, for equations (2.1)-(2.3) of Li, Xu and Chen (2022).
//!
//! Transport along a characteristic is exact, so only the flows across the boundaries, functions of
//! time alone, are unknown. They are polynomials on each cell of a grid, and each stage maps its inflow
//! to its outflow by a convolution. `docs/method.md` has the whole method.

pub(super) mod bins;
mod convolution;
mod cycle;
mod equipment;
mod exponentials;
mod flow;
mod grid;
mod kernel;
mod lattice;
mod pass;
mod refine;
mod renewal_equation;
mod stage;
mod tally;
#[cfg(test)]
mod tests;
mod truncation;

use super::request::{Plan, Sampling};
use super::trajectory::Trajectory;
use crate::error::Result;
use crate::model::duration::Duration;
use crate::model::{Policy, Spec, Start};

pub(super) fn solve(spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    let refined = refine::refine(spec, plan)?;
    let snapshots = refined.readings.into_iter().map(|reading| reading.snapshot).collect();
    Ok(Trajectory { snapshots, cycles: refined.cycles, standard_errors: None, shortfall: refined.shortfall })
}

/// A new unit's cycles on the clock of its working time, at one reading of that clock.
#[derive(Debug)]
pub(crate) struct WorkingClock {
    /// The probability that failure 1, 2, ... has happened.
    pub(crate) failed: Vec<f64>,
    /// The expected time worked in cycle 1, 2, ...
    pub(crate) worked: Vec<f64>,
    pub(crate) error: f64,
}

/// The first `cycles` cycles at each of the rising working `ages`.
pub(crate) fn on_working_clock(
    spec: &Spec,
    ages: Vec<f64>,
    cycles: usize,
    tolerance: f64,
) -> Result<Vec<WorkingClock>> {
    let mut working_only = spec.clone();
    (working_only.delay, working_only.repair) = (Duration::absent("delay"), Duration::absent("repair"));
    (working_only.equipment, working_only.policy, working_only.start) = (None, Policy::default(), Start::NEW);
    let plan =
        Plan { times: ages, tolerance, cycles: Some(cycles), by_cycle: true, sampling: Sampling::default() };
    let clock = |mut reading: pass::Reading| {
        let snapshot = &reading.snapshot;
        let mut failed = vec![snapshot.truncated.max(0.0); cycles];
        for cycle in (1..snapshot.by_cycle.len()).rev() {
            failed[cycle - 1] = failed[cycle] + snapshot.by_cycle[cycle][0].max(0.0);
        }
        // What was truncated as negligible has not passed the failures after it.
        failed[snapshot.by_cycle.len()..].fill(0.0);
        reading.uptime_by_cycle.resize(cycles, 0.0);
        WorkingClock { failed, worked: reading.uptime_by_cycle, error: snapshot.error }
    };
    Ok(refine::refine(&working_only, &plan)?.readings.into_iter().map(clock).collect())
}
