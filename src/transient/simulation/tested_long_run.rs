//! The simulated long run of a built-in unit with tests. Its lives do not begin at the same point of the calendar, and so
//! are not alike: the figures come from a few long histories.

use super::blocks::run;
use super::means::{LONG_HISTORIES, LifeSums, events_per_history};
use super::player::Played;
use super::rng::Rng;
use super::variance::check_variances;
use crate::error::Result;
use crate::model::costs::{StandardErrors, Usage};
use crate::model::{Spec, Start};
use crate::transient::plan::{Plan, Sampling};

/// The mean length of a cycle is taken over at most so many.
const CYCLES_AVERAGED: usize = 32;
/// The moves in one cycle, about.
const EVENTS_PER_CYCLE: f64 = 4.0;
/// The share of each history that only lets the start be forgotten.
const WARM_UP: f64 = 0.1;

/// The usage in a unit of time, less the tests, and its standard errors.
pub(crate) fn long_run_of_tested_unit(spec: &Spec, sampling: Sampling) -> Result<(Usage, StandardErrors)> {
    check_variances(spec)?;
    let (spec, cycles) =
        (&Spec { start: Start::NEW, ..spec.clone() }, spec.policy.failures.unwrap_or(usize::MAX));
    let (count, end) = spec.mean_cycle_ends(1).take(cycles.min(CYCLES_AVERAGED)).last().unwrap_or((1, 1.0));
    let planned = spec.policy.working_age.into_iter().chain(spec.policy.interval);
    let cycle = planned.fold(end / count as f64, f64::min).min(1e280);
    let horizon = cycle * events_per_history(sampling) as f64 / EVENTS_PER_CYCLE;
    let (plan, played) = (Plan::totals(vec![WARM_UP * horizon, horizon], 1.0), Played::new(spec)?);
    let history = |rng: &mut Rng, sums: &mut Vec<LifeSums>| {
        let mut tally = played.empty_tally(&plan);
        played.follow(rng, &mut tally)?;
        let totals = tally.snapshots();
        let used =
            totals[1].usage.zip(totals[0].usage, |all, early| (all - early) / ((1.0 - WARM_UP) * horizon));
        sums[0].add([used, Usage::default()], spec, 1.0);
        Ok(())
    };
    let sums = run(Sampling { paths: LONG_HISTORIES, ..sampling }, || vec![LifeSums::default()], history)?;
    Ok((sums[0].mean_life(false).usage, sums[0].standard_errors()))
}
