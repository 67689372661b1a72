//! Runs histories on all cores, with a result that does not depend on their number.
//!
//! Histories come in blocks, each with its own stream of random numbers. Blocks are dealt in turn to
//! accumulators, and each of those adds its blocks up in order.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::rng::Rng;
use crate::context::check_cancelled;
use crate::error::{Error, Result};
use crate::parallel::in_parallel;
use crate::transient::plan::Sampling;

/// The draws of a whole run, which is some tens of seconds on one core.
const RUN_BUDGET: u64 = 2_000_000_000;
/// The least and the most draws that one path is allowed on average, however many paths there are.
const ALLOWANCES: (u64, u64) = (2_000, 20_000_000);
/// How much more than the first block a later one may take.
const LEEWAY: u64 = 8;

/// Where histories are long, a run takes up to so many times its draws to reach so many paths.
const LONG_RUN: (u64, u64) = (6, 1_000);
/// Fewer would tell next to nothing.
const FEWEST_PATHS: u64 = 100;

/// Sums over histories.
pub(crate) trait Total: Send {
    /// How many of these to keep at a time. Unless merging is exact, it must not depend on the machine.
    fn accumulators(&self) -> usize {
        64
    }

    fn merge(&mut self, other: Self);
}

/// The paths that were asked for. If none were, as many as `draws` allow.
pub(super) fn affordable<T>(
    sampling: Sampling,
    draws: u64,
    mut scratch: T,
    history: impl Fn(&mut Rng, &mut T) -> Result<()>,
) -> Result<Sampling> {
    const TRIALS: u64 = 16;
    if sampling.is_asked {
        return Ok(sampling);
    }
    let allowance = LONG_RUN.0 * draws / FEWEST_PATHS;
    let mut trial = Rng::new(sampling.seed, u64::MAX, TRIALS * allowance, allowance);
    (0..TRIALS).try_for_each(|_| history(&mut trial, &mut scratch))?;
    let paths_for = |draws: u64| TRIALS * draws / trial.draws().max(1);
    let paths = paths_for(draws).max(paths_for(LONG_RUN.0 * draws).min(LONG_RUN.1));
    // A round number, which a user can ask for again.
    let unit = 10_u64.pow(paths.ilog10().saturating_sub(1));
    Ok(Sampling { paths: sampling.paths.min((paths / unit * unit) as usize), ..sampling })
}

/// Adds `sampling.paths` histories to `empty` totals.
pub(super) fn run<T: Total>(
    sampling: Sampling,
    empty: impl Fn() -> T + Sync,
    history: impl Fn(&mut Rng, &mut T) -> Result<()> + Sync,
) -> Result<T> {
    let size = (sampling.paths / 64).clamp(1, 256);
    let blocks = sampling.paths.div_ceil(size);
    let allowance = (RUN_BUDGET / sampling.paths as u64).clamp(ALLOWANCES.0, ALLOWANCES.1);
    let run_block = |block: usize, total: &mut T| {
        let budget = size as u64 * allowance * if block == 0 { 1 } else { LEEWAY };
        let mut rng = Rng::new(sampling.seed, block as u64, budget, allowance);
        check_cancelled()?;
        (block * size..sampling.paths.min((block + 1) * size)).try_for_each(|_| {
            rng.begin_history();
            history(&mut rng, total)
        })
    };

    // The first block runs alone, so that a hopeless run is refused before the rest begins.
    let mut total = empty();
    run_block(0, &mut total)?;
    let accumulators = total.accumulators().clamp(1, blocks);

    // Blocks before a failed one still run, so that the error is always that of the earliest.
    let failed = AtomicUsize::new(usize::MAX);
    let first = Mutex::new(Some(total));
    let accumulate = |accumulator: usize| -> std::result::Result<T, (usize, Error)> {
        let given =
            if accumulator == 0 { first.lock().ok().and_then(|mut first| first.take()) } else { None };
        let mut total = given.unwrap_or_else(&empty);
        let own = (1 + accumulator..blocks).step_by(accumulators);
        for block in own.take_while(|&block| block < failed.load(Ordering::Relaxed)) {
            run_block(block, &mut total).map_err(|error| {
                failed.fetch_min(block, Ordering::Relaxed);
                (block, error)
            })?;
        }
        Ok(total)
    };
    let outcomes = in_parallel(0..accumulators, |accumulator| Ok(accumulate(accumulator)))?;

    let (mut totals, mut errors) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        match outcome {
            Ok(total) => totals.push(total),
            Err(error) => errors.push(error),
        }
    }
    if let Some((_, error)) = errors.into_iter().min_by_key(|(block, _)| *block) {
        return Err(error);
    }
    let merged = totals.into_iter().reduce(|mut sum, total| {
        sum.merge(total);
        sum
    });
    Ok(merged.unwrap_or_else(empty))
}
