//! The long run under a planned replacement at every T of the calendar.
//!
//! All intervals but the first are alike, so C(T) is the expected cost of one, over T. One solution that starts
//! in a planned replacement gives that for every T.

use super::age_table::AgeTable;
use super::by_count::lives;
use super::route::Route;
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::costs::{Life, Usage};
use crate::transient::Method;
use crate::transient::interval::closed;
use crate::transient::periods::{JUST_BEFORE, in_order};
use crate::transient::plan::{Plan, Sampling};

pub(crate) const TOLERANCE: f64 = 1e-9;
/// An interval in which more probability than this is lost to an explosion has no cost.
const MOST_LOST: f64 = 1e-7;
/// After so many lives, the cycles of a unit have fallen out of step with the calendar.
const MOST_LIVES: f64 = 1500.0;

/// One interval, as a life.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Interval {
    pub(crate) length: f64,
    pub(crate) life: Life,
    pub(crate) error: f64,
}

/// One for each of `lengths`, which may be in any order.
///
/// Once the unit has fallen out of step with the calendar, the rest of a long interval passes at the long-run rates of
/// the unit without an interval.
pub(crate) fn intervals(spec: &Spec, lengths: &[f64], tolerance: f64) -> Result<Vec<Interval>> {
    let longest = lengths.iter().copied().fold(0.0, f64::max);
    let may_be_long =
        longest > MOST_LIVES * spec.cycle_length(1).unwrap_or(0.0).min(spec.working_time_left());
    let life = may_be_long.then(|| usage_of_life(spec)).flatten();
    let Some(life) = life.filter(|life| longest > MOST_LIVES * life.elapsed()) else {
        return solved(spec, lengths, tolerance);
    };
    let settled_by = MOST_LIVES * life.elapsed();
    // Times that hardly vary stay in step for longer, so the solver goes first.
    if spec.in_later_interval().resolution_limits(settled_by).at(settled_by).period.is_finite() {
        match solved(spec, lengths, tolerance) {
            Ok(whole) if whole.iter().all(|interval| interval.error <= tolerance) => return Ok(whole),
            Err(error) if !error.is_refusal() => return Err(error),
            _ => {}
        }
    }
    let shorter =
        solved(spec, &Vec::from_iter(lengths.iter().map(|length| length.min(settled_by))), tolerance)?;
    let lengthened = |(mut shorter, &length): (Interval, &f64)| {
        // The usage is scaled to the shorter length, so that nothing overflows.
        let share = shorter.length / length;
        shorter.life.usage = shorter.life.usage * share + life * ((1.0 - share) * MOST_LIVES);
        Interval { length, error: shorter.error * share, ..shorter }
    };
    Ok(shorter.into_iter().zip(lengths).map(lengthened).collect())
}

fn solved(spec: &Spec, lengths: &[f64], tolerance: f64) -> Result<Vec<Interval>> {
    let (times, places) = in_order(&Vec::from_iter(lengths.iter().map(|length| length * JUST_BEFORE)));
    let ends =
        Method::Characteristics.run(&spec.in_later_interval(), &Plan::totals(times, tolerance))?.snapshots;
    if ends.iter().any(|end| end.truncated > MOST_LOST.max(tolerance)) {
        let reason = "every duration shrinks to nothing, so infinitely many failures can fit in one; add policy.failures";
        return Err(Error::not_applicable("the cost of an interval", reason));
    }
    let interval = |(&length, place): (&f64, usize)| {
        let end = &ends[place];
        Interval { length, life: Life { usage: closed(spec, end), ..Life::default() }, error: end.error }
    };
    Ok(lengths.iter().zip(places).map(interval).collect())
}

pub(crate) fn interval(spec: &Spec, length: f64) -> Result<Interval> {
    Ok(intervals(spec, &[length], TOLERANCE)?[0])
}

/// What repeats within a long interval, if anything does.
fn usage_of_life(spec: &Spec) -> Option<Usage> {
    match (spec.policy.failures, spec.policy.working_age) {
        (None, None) if spec.wears() => None,
        (None, None) => Some(spec.working_usage(1).ok()? + spec.outage_usage(1).ok()?),
        (failures, Some(age)) => Some(AgeTable::new(spec, age, failures, None).ok()?.longest_life(age).usage),
        (Some(failures), None) => {
            let route = Route { method: Method::Laplace, sampling: Sampling::default() };
            Some(lives(spec, failures, None, route).ok()?.lives.get(failures - 1)?.usage)
        }
    }
}
