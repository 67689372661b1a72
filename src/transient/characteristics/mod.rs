//! The solver along characteristics, for equations (2.1)-(2.3) of Li, Xu and Chen (2022).
//!
//! In cycle j, with y the elapsed repair time and z the elapsed replacement time of the repair equipment:
//!
//! ```text
//! dp_0j/dt            = -a^(j-1) λ p_0j(t) + ∫ μ(y) p_2,j-1(t, y) dy       (2.2); (2.1) has no ∫ here
//! dp_1j/dt            =  a^(j-1) λ p_0j(t) - θ p_1j(t)
//! ∂p_2j/∂t + ∂p_2j/∂y = -(α + μ(y)) p_2j(t, y) + ∫ β(z) p_3j(t, y, z) dz
//! ∂p_3j/∂t + ∂p_3j/∂z = -β(z) p_3j(t, y, z)
//!
//! p_2j(t, 0) = θ p_1j(t),    p_3j(t, y, 0) = α p_2j(t, y)                  boundary conditions
//! p_01(0) = 1, and every other unknown is 0                                (2.3)
//! ```
//!
//! | In the paper | Column | Keys |
//! |---|---|---|
//! | State 0; λ, a | `working`, which is A(t) | `working.rate`, `working.wear.ratio` |
//! | State 1; θ | `delayed` | `delay.rate` |
//! | State 2; hazard μ(y), survival function Ḡ | `repair` | The law of `repair` |
//! | State 3; α | `equipment` | `equipment.failure_rate` |
//! | Hazard β(z), survival function V̄ | | The law of `equipment.replacement` |
//!
//! Along a characteristic, t and one elapsed time grow together, and each PDE is an ODE with an exact
//! solution. A step back to the boundary gives, with w_jm the flow θ p_1j delayed by m replacements:
//!
//! ```text
//! p_2j(t, y)    = Σ_m Ḡ(y) Poisson(m; αy) w_jm(t - y)
//! p_3j(t, y, z) = α p_2j(t - z, y) V̄(z)
//! ```
//!
//! So only the flows from state to state, functions of t alone, are unknown. They are polynomials on each
//! cell of a grid, and each stage maps its inflow to its outflow by a convolution.
//!
//! Cycle j depends only on cycle j - 1, so the cycles are solved in order, up to a cycle J whose outflow is
//! negligible. That outflow is reported, and is part of the error estimate:
//!
//! ```text
//! truncated(t) = ∫_0^t ∫ μ(y) p_2J(s, y) dy ds
//! ```
//!
//! Any other diagram has such a flow into each state in which all clocks are new. The parts, in the order to read them:
//!
//! | Part | Job |
//! |---|---|
//! | [`walk`] | Takes the flows through the stages of one cycle |
//! | [`stages`] | Maps an inflow to outflows and probabilities, for each shape of stage |
//! | [`pass`] | Takes the flows through all cycles on one grid, and round the renewal loop |
//! | [`refinement`] | Halves the step until the tolerance is met |
//! | [`grid`] | Flows and kernels as polynomials on cells, and their convolution |
//! | [`pieces`] | Splits a solution with narrow pulses into smooth pieces |
//! | [`calendar`] | Takes the place of the passes where tests come at fixed instants, and marches from one instant to the next |
//!
//! `docs/method.md` has the whole method, and `examples/characteristics.rs` a plain solver of these PDEs.

pub(super) mod bins;
pub(crate) mod calendar;
mod grid;
mod pass;
mod pieces;
mod problem;
mod refinement;
pub(crate) mod stages;
#[cfg(test)]
mod tests;
mod truncation;
mod walk;

use super::plan::Plan;
use super::trajectory::{Snapshot, Trajectory};
use crate::context::setting;
use crate::error::Result;
use crate::model::Spec;
use crate::model::diagram::scope::Extent;
use crate::numerics::digits::significant;
use grid::cells::too_many;
use pieces::fixed_lives::FixedLives;
use pieces::pulses::Pulses;
use problem::Problem;
use refinement::halving::{MOST_CELLS, ROUNDING, Refined, USABLE_ERROR};
use refinement::whole;

/// What rounding can add for each cycle that the flow goes through.
const ROUNDING_PER_CYCLE: f64 = 1e-14;
/// The rounding error of a solution in pieces: three terms are summed, the smooth part and two series of pulses.
/// The whole solution, at far greater cost, seldom gets below this.
const ROUNDING_OF_PIECES: f64 = 3.0 * ROUNDING;

pub(super) fn solve(spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    if spec.is_tested() {
        return calendar::solve(spec, plan);
    }
    let spec = &*spec.within(plan.horizon());
    if spec
        .policy
        .working_age
        .is_some_and(|age| plan.horizon() > MOST_CELLS * (age + spec.planned_replacement.mean()))
    {
        return Err(too_many("narrow pulses"));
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
        return Err(too_many("narrow pulses"));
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
        at.error
            > (problem.grid_tolerance() * problem.plan.tolerance_factors.at(**time)).max(ROUNDING_OF_PIECES)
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
    let excess = |(at, time): (&Snapshot, &f64)| at.error / problem.plan.tolerance_factors.at(*time);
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
