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

use super::plan::{Plan, Sampling};
use super::trajectory::Trajectory;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::{Policy, Spec, Start, System, obstacle};

/// Every reason why this method does not apply. It needs a life to be independent stages in a row.
pub(super) fn obstacles(spec: &Spec) -> Vec<String> {
    let Spec {
        system,
        working,
        vacation,
        policy: Policy { failures: _, working_age },
        // Each of these is a stage, whatever its law.
        delay: _,
        delay_probability: _,
        repair: _,
        equipment: _,
        replacement: _,
        start: Start { state: _, cycle: _, age: _, working_age: _ },
        ends_at_outage: _,
        prices: _,
    } = spec;
    let arrangement = match (system, working) {
        (System::Single, Working::Timed(_) | Working::Shocks(_))
        | (System::ColdStandby, Working::Timed(_)) => None,
        (System::ColdStandby, Working::Shocks(_)) => Some(obstacle::SHOCKS_IN_STANDBY),
        (System::Parallel, _) => Some(obstacle::PARALLEL),
    };
    obstacle::listed([
        arrangement,
        vacation.as_ref().map(|_| obstacle::VACATION),
        working_age.map(|_| obstacle::WORKING_AGE),
    ])
}

pub(super) fn solve(spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    let refined = refine::refine(spec, plan)?;
    let snapshots = refined.readings.into_iter().map(|reading| reading.snapshot).collect();
    Ok(Trajectory {
        snapshots,
        cycles: refined.cycles,
        standard_errors: None,
        reliability: None,
        shortfall: refined.shortfall,
    })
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

/// The cycles up to `cycles` at each of the rising working `ages`, of a unit that is about to begin cycle `first`.
pub(crate) fn on_working_clock(
    spec: &Spec,
    first: usize,
    ages: Vec<f64>,
    cycles: usize,
    tolerance: f64,
) -> Result<Vec<WorkingClock>> {
    let Spec {
        system,
        working,
        // The clock stands still during all of these.
        delay: _,
        delay_probability: _,
        repair: _,
        equipment: _,
        replacement: _,
        vacation: _,
        // The caller applies these to the clock's readings.
        policy: Policy { failures: _, working_age: _ },
        start: _,
        prices: _,
        ends_at_outage: _,
    } = spec;
    let working_only = Spec {
        system: *system,
        working: working.clone(),
        delay: Duration::absent("delay"),
        delay_probability: 1.0,
        repair: Duration::absent("repair"),
        equipment: None,
        replacement: Distribution::instant(),
        vacation: None,
        policy: Policy::default(),
        start: Start { cycle: first, ..Start::NEW },
        prices: None,
        ends_at_outage: false,
    };
    let plan = Plan {
        times: ages,
        tolerance,
        cycles: Some(cycles),
        by_cycle: true,
        reliability: false,
        sampling: Sampling::default(),
    };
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
