//! Seeded simulation of every model, written from the assumptions alone.
//!
//! [`single`], [`pair`] and [`diagram`] play out one history with the [`rng`]. [`blocks`] runs many on all cores,
//! into a [`tally`] over time or the estimates of the [`long_run`]. Where a parallel pair is seldom down,
//! [`rare_outages`] and each [`exposure`] give what counting would need far more histories for.

mod blocks;
mod diagram;
mod diagram_long_run;
mod exposure;
mod long_run;
#[cfg(test)]
mod long_run_tests;
mod lookback;
mod margin;
mod means;
mod pair;
mod player;
mod rare_outages;
mod rare_sums;
mod ratio;
mod rng;
mod single;
mod tally;
mod tested_long_run;
mod together;
mod usage;
mod variance;

pub(crate) use blocks::Total;
pub(crate) use diagram_long_run::long_run_of_diagram;
pub(crate) use long_run::{discounted_uptime, lives, stationary, time_to_outage};
pub(crate) use tested_long_run::long_run_of_tested_unit;
pub(crate) use together::{Switch, together};

use super::plan::Plan;
use super::trajectory::{Sampled, Trajectory};
use crate::context::option;
use crate::error::Result;
use crate::model::Spec;
use crate::numerics::digits::grouped;
use margin::margin;
use player::{Played, Simulator};
use rare_outages::RareOutages;
use rare_sums::RareSums;
use rng::Rng;
use tally::Tally;

/// Of a run whose paths were not asked for: about a second of work.
const DEFAULT_DRAWS: u64 = 5_000_000;

impl Total for (Tally<'_>, RareSums) {
    fn merge(&mut self, other: Self) {
        self.0.merge(other.0);
        self.1.merge(other.1);
    }
}

pub(super) fn solve(spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    plan.check_by_cycle_size(spec, spec.start.cycle)?;
    let played = Played::new(spec)?;
    let empty = || played.empty_tally(plan);
    let history = |rng: &mut Rng, tally: &mut Tally<'_>| played.follow(rng, tally);
    let sampling = blocks::affordable(plan.sampling, DEFAULT_DRAWS, empty(), history)?;
    let rare = match &played.simulator {
        Simulator::Pair(pair) => RareOutages::new(pair, plan, sampling.paths)?.map(|outages| (pair, outages)),
        Simulator::Single(_) | Simulator::Diagram(_) => None,
    };
    let (tally, rare) = match rare {
        Some((pair, outages)) => {
            let empty = || (empty(), RareSums::new(plan.times.len()));
            let (tally, sums) = blocks::run(sampling, empty, |rng, (tally, sums)| {
                pair.follow(rng, &mut tally.begin(true), outages.watch(sums))
            })?;
            (tally, Some(sums))
        }
        None => (blocks::run(sampling, empty, history)?, None),
    };

    let (mut snapshots, paths) = (tally.snapshots(), sampling.paths as f64);
    let mut standard_errors = Vec::with_capacity(snapshots.len());
    for snapshot in &mut snapshots {
        let (up, down) = spec.up_and_down(&snapshot.states);
        standard_errors.push((up * (down + snapshot.truncated) / paths).sqrt());
        let proportions = snapshot.states.iter().chain(&snapshot.by_cycle);
        snapshot.error = proportions.fold(margin(up, paths), |worst, &share| worst.max(margin(share, paths)));
    }
    if let Some(rare) = rare {
        rare.sharpen(&mut snapshots, &mut standard_errors, spec.working.mean(1)?);
    }
    let reliability = tally.reliability();
    let reliability_error = reliability.iter().fold(0.0, |worst, &share| margin(share, paths).max(worst));
    let is_truncation_worse = snapshots.last().is_some_and(|last| last.truncated > last.error.min(0.01));
    let shortfall = if tally.saw_endless && is_truncation_worse {
        Spec::EXPLOSION.into()
    } else {
        format!(
            "it was simulated with {} paths; raise {}, as four times as many halve the error",
            grouped(sampling.paths),
            option("paths")
        )
    };
    Ok(Trajectory {
        snapshots,
        cycles: tally.highest_cycle.max(spec.start.cycle),
        sampled: Some(Sampled { paths: sampling.paths, standard_errors, reliability_error }),
        reliability: Some(reliability),
        shortfall: Some(shortfall),
    })
}
