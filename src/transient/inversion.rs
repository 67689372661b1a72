//! The transient solution by inverting the Laplace transforms, one time at a time.

use num_complex::Complex64;

use super::plan::Plan;
use super::trajectory::{Snapshot, Trajectory};
use crate::context::check_cancelled;
use crate::error::{Error, Result};
use crate::laplace::history::{CycleLimits, flowchart, history};
use crate::laplace::points::{Points, Work, out_of_work};
use crate::laplace::sums::{Column, Sums};
use crate::model::diagram::flowchart::Flowchart;
use crate::model::diagram::outcome::Event;
use crate::model::diagram::scope::Extent;
use crate::model::duration::{Duration, Working};
use crate::model::state::ByState;
use crate::model::{MAX_CYCLES, Spec};
use crate::numerics::euler::Euler;
use crate::parallel::in_parallel;

const FIRST_TERMS: usize = 32;
const MOST_TERMS: usize = 2048;
/// In rough nanoseconds, for all times together: series are lengthened only within the first, and a
/// request that would pass the second is refused.
const WORK_BUDGET: f64 = 6e9;
const MOST_WORK: f64 = 3e10;
/// The panels of virtual age are checked against ones this much wider.
const COARSER_AGES: f64 = 1.3;

struct Inverted {
    snapshot: Snapshot,
    cycles: usize,
}

pub(super) fn solve(spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    check_cycles(spec, plan)?;
    let chart = &flowchart(spec, plan.scope(spec))?;
    let resolutions = spec.resolution_limits(plan.horizon());
    let count = plan.times.len() as f64;
    let at = |&time: &f64| {
        if time == 0.0 {
            return Ok(Inverted {
                snapshot: Snapshot::at_start(spec, &chart.graph, plan),
                cycles: spec.start.cycle,
            });
        }
        // The shorter of the two series compared must reach the frequency of any oscillation or pulse.
        let detail = resolutions.at(time);
        let needed = time * (5.0 / detail.period).max(0.2 / detail.width);
        let mut terms = (needed as usize).clamp(FIRST_TERMS, MOST_TERMS);
        // Twice its share, as the check of the ages comes on top.
        let work = Work::default().at_most(2.0 * MOST_WORK / count);
        loop {
            check_cancelled()?;
            let mut inverted = invert((spec, chart), plan, time, terms, 1.0, &work)?;
            plan.check_by_cycle_size(spec, inverted.cycles)?;
            if work.spent() * count > MOST_WORK {
                return Err(Error::out_of_reach(
                    "the laplace method",
                    "it would take minutes for so many points and cycles; ask for fewer",
                ));
            }
            if needed > MOST_TERMS as f64 {
                inverted.snapshot.error = 1.0;
                return Ok(inverted);
            }
            terms *= 2;
            let is_done = inverted.snapshot.error <= (0.9 * plan.tolerance).max(5e-10);
            if is_done || terms > MOST_TERMS || 3.0 * work.spent() * count > WORK_BUDGET {
                if let Working::Aged(_) = spec.working {
                    let coarse = invert((spec, chart), plan, time, terms / 2, COARSER_AGES, &work)?.snapshot;
                    inverted.snapshot.error =
                        inverted.snapshot.error.max(inverted.snapshot.distance(&coarse, time)).min(1.0);
                }
                return Ok(inverted);
            }
        }
    };
    // The latest time costs the most, so it shows at once whether the request is feasible.
    let latest = at(&plan.horizon())?;
    let mut inverted = in_parallel(0..plan.times.len() - 1, |place| at(&plan.times[place]))?;
    inverted.push(latest);

    let exploded = spec.explodes() && inverted.iter().any(|at| at.snapshot.truncated > at.snapshot.error);
    let shortfall = if exploded {
        Spec::EXPLOSION
    } else {
        "inversion converges slowly near a kink or a jump, gets less work for each point the more there are, and reaches about 1e-9 at best"
    };
    Ok(Trajectory {
        cycles: inverted.iter().map(|at| at.cycles).max().unwrap_or(1),
        snapshots: inverted.into_iter().map(|at| at.snapshot).collect(),
        sampled: None,
        reliability: None,
        shortfall: Some(shortfall.into()),
    })
}

/// Refuses at once a horizon that the means put beyond the last cycle, unless the cycles have stopped changing by then.
fn check_cycles(spec: &Spec, plan: &Plan) -> Result<()> {
    let is_gone = |duration: &Duration| !duration.wears() || duration.wear.mean_factor(MAX_CYCLES) < 1e-17;
    let settles = spec.settled().is_some() && spec.durations().all(is_gone);
    if plan.cycles.is_none()
        && spec.drawn.is_none()
        && spec.policy.failures.is_none()
        && !settles
        && spec.cycle_reached_by(plan.horizon()) == MAX_CYCLES
    {
        return Err(out_of_work());
    }
    Ok(())
}

fn invert(
    (spec, chart): (&Spec, &Flowchart),
    plan: &Plan,
    time: f64,
    terms: usize,
    coarseness: f64,
    work: &Work,
) -> Result<Inverted> {
    let euler = Euler::new(time, terms);
    let (real, step, count) = euler.line();
    let points = Points::line(real, step, count, work);
    // Inversion amplifies what is truncated by up to a million.
    let limits = CycleLimits {
        negligible: 1e-9 * plan.tolerance,
        last_cycle: plan.cycles,
        coarseness,
        kept_cycles: if plan.by_cycle { usize::MAX } else { 0 },
        limit_after: None,
    };
    let history = history(spec, chart, &points, limits)?;
    let (sums, places) = (&history.sums, 0..spec.state_count());

    let mut error = 0.0_f64;
    let mut probability = |transform: &dyn Fn(usize) -> Complex64| {
        let (value, its_error) = euler.invert(transform);
        error = error.max(its_error);
        value
    };
    let states =
        ByState::from_iter(places.clone().map(|place| probability(&|k| sums.at(Column::State(place), k))));
    let cycles = 1..=if plan.by_cycle { history.cycles } else { 0 };
    let in_cycles =
        cycles.flat_map(|cycle| places.clone().map(move |place| Column::InCycle { cycle, place }));
    let by_cycle = in_cycles.map(|column| probability(&|k| sums.at(column, k))).collect();
    let truncated = probability(&|k| sums.at(Column::Truncated, k) * points.values[k].finv());
    // Dividing by s integrates; the time is taken out of s so that nothing overflows.
    let integral =
        |column: Column| euler.invert(|k| sums.at(column, k) * (points.values[k] / step).finv()).0 / step;
    let (_, usage, firings) = Sums::totals(spec, &integral);
    // A history that ends at an outage counts that as truncated too.
    let unfollowed = truncated - if plan.extent == Extent::UntilOutage { usage.outages } else { 0.0 };
    if let Some(obstacle) = history.obstacle.filter(|_| unfollowed > (0.5 * plan.tolerance).max(1e-9)) {
        return Err(obstacle);
    }
    // Where the system is always up, only the count of failures shows that a series has not converged.
    let failures =
        |k| sums.at(Column::Event(Event::Failure), k) * points.values[k].finv() / usage.failures.max(1.0);
    error = error.max(euler.invert(failures).1);
    // Inversion's error estimate is for a function of size 1, so the rate is inverted in units of its mean.
    let mean_rate = usage.outages.max(1e-3) / time;
    let (rate, rate_error) = euler.invert(|k| sums.at(Column::Event(Event::Outage), k) / mean_rate);
    let (outage_rate, outage_rate_error, error) = (rate * mean_rate, rate_error * mean_rate, error.min(1.0));
    let snapshot =
        Snapshot { states, truncated, usage, outage_rate, outage_rate_error, error, by_cycle, firings };
    Ok(Inverted { snapshot, cycles: history.cycles })
}
