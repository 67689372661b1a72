//! The whole solution on each grid, refined until it is within the tolerance.

use super::halving::{Goal, Refined, Target, USABLE_ERROR, refine};
use super::lattice::Lattice;
use crate::error::Result;
use crate::transient::characteristics::grid::cells::too_many;
use crate::transient::characteristics::pass::{Pass, in_cells};
use crate::transient::characteristics::problem::Problem;
use crate::transient::characteristics::truncation::MOST_LOOPED_CYCLES;
use crate::transient::trajectory::Snapshot;

/// At the rising `times`.
pub(crate) fn solve(problem: &Problem<'_>, times: &[f64]) -> Result<Refined> {
    let Problem { spec, plan, .. } = problem;
    // A unit that is beyond its working age leaves its state at once.
    let is_start_known = times.first() == Some(&0.0) && spec.working_time_left() > 0.0;
    let targets: Vec<Target> = times[usize::from(is_start_known)..].iter().copied().map(Target::at).collect();
    let goal = Goal {
        problem,
        targets: &targets,
        tolerance: problem.grid_tolerance(),
        lattice: Lattice::new(
            spec,
            &[spec.policy.working_age.unwrap_or(0.0), spec.working_time_left()],
            plan.horizon(),
        ),
        widest_step: f64::INFINITY,
        resolutions: spec.resolution_limits(plan.horizon()),
    };
    let mut refined = refine(&goal, &mut |grid, pending, visit| {
        let times = in_cells(pending.iter().map(|&index| targets[index].time), grid);
        Pass::new(problem, grid, &times).run(visit)
    })?;
    // The means of a user's diagram are too rough to refuse it by beforehand. Once rounding has left no digit, another
    // method is to have its turn.
    if spec.drawn.as_ref().is_some_and(|it| plan.horizon() > MOST_LOOPED_CYCLES * it.briefest_mean(1))
        && refined.snapshots.iter().any(|at| at.error > USABLE_ERROR)
    {
        return Err(too_many("cycles or events"));
    }
    if is_start_known {
        refined.snapshots.insert(0, Snapshot::at_start(spec, &problem.chart.graph, plan));
    }
    Ok(refined)
}
