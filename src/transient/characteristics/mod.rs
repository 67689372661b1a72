//! The solver along characteristics, for equations (2.1)-(2.3) of Li, Xu and Chen (2022).
//!
//! Transport along a characteristic is exact, so only the flows across the boundaries, functions of
//! time alone, are unknown. They are polynomials on each cell of a grid, and each stage maps its inflow
//! to its outflow by a convolution. `docs/method.md` has the whole method.

pub(super) mod bins;
mod clock_kernel;
mod convolution;
mod cycle;
mod equipment;
mod exponentials;
mod fixed_lives;
mod flow;
mod grid;
mod kernel;
mod lattice;
mod law_table;
mod pass;
mod pauses;
mod problem;
mod pulses;
mod reading;
mod refine;
mod renewal_equation;
mod sampler;
pub(crate) mod shared_pauses;
mod side_by_side;
mod stage;
mod tally;
#[cfg(test)]
mod tests;
mod truncation;
mod two_clocks;
mod whole;

use super::plan::Plan;
use super::trajectory::{Snapshot, Trajectory};
use crate::context::setting;
use crate::error::Result;
use crate::model::duration::Working;
use crate::model::{Policy, Spec, Start, System, obstacle};
use crate::numerics::digits::significant;
use fixed_lives::FixedLives;
use problem::Problem;
use pulses::Pulses;
use refine::{MOST_CELLS, ROUNDING, Refined, USABLE_ERROR};

/// What rounding can add for each cycle that the flow goes through.
const ROUNDING_PER_CYCLE: f64 = 1e-14;
/// That of a background and two trains of pieces. The whole solution, at far greater cost, seldom gets below it.
const ROUNDING_OF_PIECES: f64 = 3.0 * ROUNDING;

/// Every reason why this method does not apply. It needs a life to be independent stages in a row, on one clock or two.
pub(super) fn obstacles(spec: &Spec) -> Vec<String> {
    let Spec {
        system,
        working,
        vacation,
        // Only one unit has an age or an interval. The age cuts the working clock, and an interval is solved as two systems that have none.
        policy: Policy { failures: _, working_age: _, interval: _ },
        // Each of these is a stage, whatever its law.
        delay: _,
        delay_probability: _,
        repair: _,
        equipment: _,
        replacement: _,
        planned_replacement: _,
        start:
            Start { state: _, cycle: _, age: _, working_age: _, virtual_age: _, is_age_assumed: _, is_planned: _ },
        ends_at_outage: _,
        prices: _,
    } = spec;
    let arrangement = match (system, working) {
        (System::Single, Working::Timed(_) | Working::Aged(_) | Working::Shocks(_))
        | (System::ColdStandby, Working::Timed(_)) => None,
        (System::ColdStandby, Working::Shocks(_)) => Some(obstacle::SHOCKS_IN_STANDBY),
        (System::ColdStandby, Working::Aged(_)) => Some(obstacle::VIRTUAL_AGE_IN_PAIR),
        (System::Parallel, _) => Some(obstacle::PARALLEL),
    };
    obstacle::listed([arrangement, vacation.as_ref().map(|_| obstacle::VACATION)])
}

pub(super) fn solve(spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    let spec = &*spec.within(plan.horizon());
    if spec
        .policy
        .working_age
        .is_some_and(|age| plan.horizon() > MOST_CELLS * (age + spec.planned_replacement.mean()))
    {
        return Err(grid::too_many("narrow pulses"));
    }
    let (mut problem, fixed_lives) = (Problem::new(spec, plan)?, FixedLives::of(spec, plan));
    problem.has_fixed_lives = fixed_lives.is_some();
    let Refined { mut snapshots, outcome } = match (Pulses::of(&problem), fixed_lives) {
        (Some(pulses), _) => mended(pulses.solve()?, &problem)?,
        (_, Some(lives)) => mended(lives.solve(&problem)?, &problem)?,
        _ => whole::solve(&problem, &plan.times)?,
    };
    let clock_error = problem.clock_error();
    snapshots.iter_mut().for_each(|at| at.error = (at.error + clock_error).min(1.0));
    if spec.policy.working_age.is_some() && snapshots.iter().any(|at| at.error > USABLE_ERROR) {
        return Err(grid::too_many("narrow pulses"));
    }
    // A history that ends at an outage counts that as truncated too, so only the whole history can judge.
    let truncated = snapshots.iter().map(|at| at.truncated).fold(0.0, f64::max);
    if let Some(error) = outcome.obstacle.filter(|_| truncated > 0.5 * plan.tolerance && !spec.ends_at_outage)
    {
        return Err(error);
    }
    // Coarse grids smear a little flow into cycles that are never reached.
    let kept_cycles = snapshots.iter().map(|at| at.by_cycle.len()).max().filter(|_| plan.by_cycle);
    Ok(Trajectory {
        shortfall: shortfall(&problem, &snapshots, truncated),
        cycles: kept_cycles.unwrap_or(outcome.cycles).max(spec.start.cycle),
        snapshots,
        sampled: None,
        reliability: None,
    })
}

/// Pieces can be far larger than their sum. Where that has cost the tolerance, the whole solution may do better.
fn mended(mut refined: Refined, problem: &Problem<'_>) -> Result<Refined> {
    let doubted = refined.snapshots.iter_mut().zip(&problem.plan.times).filter(|(at, time)| {
        at.error > (problem.grid_tolerance() * problem.plan.leeway.at(**time)).max(ROUNDING_OF_PIECES)
    });
    let (doubted, times): (Vec<&mut Snapshot>, Vec<f64>) = doubted.unzip();
    match whole::solve(problem, &times) {
        Ok(whole) => doubted
            .into_iter()
            .zip(whole.snapshots)
            .filter(|(old, new)| new.error < old.error)
            .for_each(|(old, new)| *old = new),
        Err(refusal) if refusal.is_refusal() => {}
        Err(error) => return Err(error),
    }
    Ok(refined)
}

/// Why the error may exceed the tolerance.
fn shortfall(problem: &Problem<'_>, snapshots: &[Snapshot], truncated: f64) -> Option<String> {
    let excess = |(at, time): (&Snapshot, &f64)| at.error / problem.plan.leeway.at(*time);
    let (worst, time) =
        snapshots.iter().zip(&problem.plan.times).max_by(|&a, &b| excess(a).total_cmp(&excess(b)))?;
    if problem.truncation.explodes && truncated > worst.error {
        Some(Spec::EXPLOSION.into())
    } else if excess((worst, time)) <= problem.grid_tolerance() || worst.error < ROUNDING {
        None
    } else if problem.clock_error() > 0.5 * worst.error {
        Some(
            "the times of the failures, on the clock of working time, could not be tabulated more closely"
                .into(),
        )
    } else if worst.error < ROUNDING_PER_CYCLE * worst.usage.failures {
        Some(format!("rounding errors add up over so many cycles; try {}", setting("method", "laplace")))
    } else {
        let time = significant(*time, 6);
        Some(format!(
            "near t = {time} the solution has a kink, or more detail than the finest affordable grid resolves"
        ))
    }
}
