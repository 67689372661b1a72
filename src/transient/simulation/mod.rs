//! Seeded simulation of every model, written from the assumptions alone.
//!
//! [`single`] and [`pair`] play out one history with the [`rng`]. [`blocks`] runs many on all cores,
//! into a [`tally`] over time or the estimates of the [`long_run`].

mod blocks;
mod long_run;
mod pair;
mod ratio;
mod rng;
mod single;
mod tally;

pub(crate) use long_run::{discounted_uptime, lives, stationary, time_to_outage};

use super::explosion;
use super::plan::Plan;
use super::trajectory::Trajectory;
use crate::context::option;
use crate::error::Result;
use crate::model::{Policy, Spec, Start, System};
use crate::numerics::digits::grouped;
use pair::Pair;
use single::Single;
use tally::Tally;

/// Four standard errors of a proportion, by Agresti and Coull's interval. Unlike the plain one, it
/// does not shrink to nothing where no path, or every path, was seen.
fn margin(proportion: f64, paths: f64) -> f64 {
    const SCORE: f64 = 4.0;
    let padded = paths + SCORE * SCORE;
    let centre = (proportion * paths + 0.5 * SCORE * SCORE) / padded;
    SCORE * (centre * (1.0 - centre) / padded).sqrt() + (centre - proportion).abs()
}

/// There are none: every model can be played out.
pub(crate) fn obstacles(spec: &Spec) -> Vec<String> {
    let Spec {
        system: System::Single | System::ColdStandby | System::Parallel,
        working: _,
        delay: _,
        delay_probability: _,
        repair: _,
        equipment: _,
        replacement: _,
        planned_replacement: _,
        vacation: _,
        policy: Policy { failures: _, working_age: _, interval: _ },
        start: Start { state: _, cycle: _, age: _, working_age: _, virtual_age: _, is_planned: _ },
        prices: _,
        // Every history notes its first outage, so this is never needed.
        ends_at_outage: _,
    } = spec;
    Vec::new()
}

pub(super) fn solve(spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    plan.check_by_cycle_size(spec.start.cycle)?;
    let endless = explosion::endless_from(spec);
    let runs_free = [spec.policy.failures.is_none(), spec.system == System::Parallel];
    let endless_from = runs_free.map(|free| endless.filter(|_| free).unwrap_or(usize::MAX));
    let empty = || Tally::new(plan, spec.system, endless_from);
    let tally = if spec.system == System::Single {
        let unit = Single::new(spec)?;
        blocks::run(plan.sampling, empty, |rng, tally| {
            unit.follow(rng, &mut tally.begin(spec.start.is_up()))
        })?
    } else {
        let pair = Pair::new(spec);
        blocks::run(plan.sampling, empty, |rng, tally| pair.follow(rng, &mut tally.begin(true)))?
    };

    let (mut snapshots, paths) = (tally.snapshots(), plan.sampling.paths as f64);
    let mut standard_errors = Vec::with_capacity(snapshots.len());
    let reliability = tally.reliability();
    for (snapshot, reliability) in snapshots.iter_mut().zip(&reliability) {
        let (up, down) = spec.system.up_and_down(&snapshot.states);
        standard_errors.push((up * (down + snapshot.truncated) / paths).sqrt());
        let proportions = snapshot.states.iter().chain(snapshot.by_cycle.as_flattened()).chain([reliability]);
        snapshot.error = proportions.fold(margin(up, paths), |worst, &share| worst.max(margin(share, paths)));
    }
    let is_truncation_worse = snapshots.last().is_some_and(|last| last.truncated > last.error.min(0.01));
    let shortfall = if tally.saw_endless && is_truncation_worse {
        Spec::EXPLOSION.into()
    } else {
        format!(
            "it was simulated with {} paths; raise {}, as four times as many halve the error",
            grouped(plan.sampling.paths),
            option("paths")
        )
    };
    Ok(Trajectory {
        snapshots,
        cycles: tally.highest_cycle.max(spec.start.cycle),
        standard_errors: Some(standard_errors),
        reliability: Some(reliability),
        shortfall: Some(shortfall),
    })
}
