//! The solver along characteristics, for equations (2.1)-(2.3) of Li, Xu and Chen (2022).
//!
//! Transport along a characteristic is exact, so only the flows across the boundaries, functions of
//! time alone, are unknown. They are polynomials on each cell of a grid, and each stage maps its inflow
//! to its outflow by a convolution. `docs/method.md` has the whole method.

pub(super) mod bins;
mod channel;
mod clock_kernel;
mod convolution;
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
mod race_kernel;
mod reading;
mod refine;
mod renewal_equation;
mod running_clocks;
mod sampler;
pub(crate) mod shared_pauses;
mod shocks;
mod side_by_side;
mod stage;
mod stages;
mod standby;
mod tally;
#[cfg(test)]
mod tests;
mod truncation;
mod two_clocks;
mod walk;
mod whole;

use super::plan::Plan;
use super::trajectory::{Snapshot, Trajectory};
use crate::context::setting;
use crate::error::Result;
use crate::model::Spec;
use crate::model::diagram::modes::Extent;
use crate::numerics::digits::significant;
use fixed_lives::FixedLives;
use problem::Problem;
use pulses::Pulses;
use refine::{MOST_CELLS, ROUNDING, Refined, USABLE_ERROR};

/// What rounding can add for each cycle that the flow goes through.
const ROUNDING_PER_CYCLE: f64 = 1e-14;
/// The rounding error of a solution in pieces: three terms are summed, the smooth part and two series of pulses.
/// The whole solution, at far greater cost, seldom gets below this.
const ROUNDING_OF_PIECES: f64 = 3.0 * ROUNDING;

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
        (Some(pulses), _) => with_whole_where_better(pulses.solve()?, &problem)?,
        (_, Some(lives)) => with_whole_where_better(lives.solve(&problem)?, &problem)?,
        _ => whole::solve(&problem, &plan.times)?,
    };
    let clock_error = problem.clock_error();
    snapshots.iter_mut().for_each(|at| at.error = (at.error + clock_error).min(1.0));
    if spec.policy.working_age.is_some() && snapshots.iter().any(|at| at.error > USABLE_ERROR) {
        return Err(grid::too_many("narrow pulses"));
    }
    // A history that ends at an outage counts that as truncated too, so only the whole history can judge.
    let truncated = snapshots.iter().map(|at| at.truncated).fold(0.0, f64::max);
    if let Some(error) =
        outcome.obstacle.filter(|_| truncated > 0.5 * plan.tolerance && plan.extent == Extent::Whole)
    {
        return Err(error);
    }
    // Coarse grids smear a little flow into cycles that are never reached.
    let kept_cycles =
        snapshots.iter().map(|at| at.by_cycle.len() / spec.state_count()).max().filter(|_| plan.by_cycle);
    Ok(Trajectory {
        shortfall: shortfall(&problem, &snapshots, truncated),
        cycles: kept_cycles.unwrap_or(outcome.cycles).max(spec.start.cycle),
        snapshots,
        sampled: None,
        reliability: None,
    })
}

/// Pieces can be far larger than their sum. Where that has cost the tolerance, the whole solution may do better.
fn with_whole_where_better(mut refined: Refined, problem: &Problem<'_>) -> Result<Refined> {
    let inexact = refined.snapshots.iter_mut().zip(&problem.plan.times).filter(|(at, time)| {
        at.error > (problem.grid_tolerance() * problem.plan.leeway.at(**time)).max(ROUNDING_OF_PIECES)
    });
    let (inexact, times): (Vec<&mut Snapshot>, Vec<f64>) = inexact.unzip();
    match whole::solve(problem, &times) {
        Ok(whole) => inexact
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
