//! The long run under a planned replacement at every T of the calendar.
//!
//! All intervals but the first are alike, so C(T) is the expected cost of one, over T. One solution that starts
//! in a planned replacement gives that for every T.

use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::costs::Life;
use crate::transient::Method;
use crate::transient::interval::closed;
use crate::transient::periods::{JUST_BEFORE, in_order};
use crate::transient::plan::Plan;

pub(super) const TOLERANCE: f64 = 1e-9;
/// An interval in which more probability than this is lost to an explosion has no cost.
const MOST_LOST: f64 = 1e-7;

/// One interval, as a life.
#[derive(Debug, Clone, Copy)]
pub(super) struct Interval {
    pub(super) length: f64,
    pub(super) life: Life,
    pub(super) error: f64,
}

/// One for each of `lengths`, which may be in any order.
pub(super) fn intervals(spec: &Spec, lengths: &[f64], tolerance: f64) -> Result<Vec<Interval>> {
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

pub(super) fn interval(spec: &Spec, length: f64) -> Result<Interval> {
    Ok(intervals(spec, &[length], TOLERANCE)?[0])
}
