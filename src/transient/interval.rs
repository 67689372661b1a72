//! A planned replacement at every T of the calendar.
//!
//! It drops whatever was under way, so all intervals after the first are alike. Two solutions over one
//! interval each give the whole curve.

use super::periods::{JUST_BEFORE, Periods, in_order};
use super::plan::{Plan, ToleranceFactors};
use super::trajectory::{Snapshot, Trajectory};
use crate::error::{Error, Quantity, Result};
use crate::model::Spec;
use crate::model::costs::Usage;
use crate::numerics::digits::grouped;

/// Beyond this, rounding leaves too little of where a time lies within its interval.
const MOST_INTERVALS: usize = 1_000_000;

pub(super) fn check_intervals(spec: &Spec, plan: &Plan) -> Result<()> {
    if spec.policy.interval.is_some_and(|interval| plan.horizon() > MOST_INTERVALS as f64 * interval) {
        let limit = format!("{} intervals: shorten the horizon", grouped(MOST_INTERVALS));
        return Err(Error::limit(
            Quantity::Cycles,
            MOST_INTERVALS as f64,
            "this horizon spans too many intervals",
            limit,
        ));
    }
    Ok(())
}

/// What an interval uses in all, given its last instant: that includes the replacement that ends it.
pub(crate) fn closed(spec: &Spec, end: &Snapshot) -> Usage {
    let stops = spec.up_and_down(&end.states).0 * spec.planned_usage().outages;
    end.usage + Usage { outages: stops, planned_replacements: 1.0, ..Usage::default() }
}

/// The curve under an `interval`, from a method that can `solve` a system that has none.
pub(super) fn solve(
    spec: &Spec,
    interval: f64,
    plan: &Plan,
    solve: impl Fn(&Spec, &Plan) -> Result<Trajectory>,
) -> Result<Trajectory> {
    let (periods, last_instant) = (Periods::every(interval), interval * JUST_BEFORE);
    let located = plan.times.iter().map(|&time| periods.locate(time));
    let (early, late): (Vec<_>, Vec<_>) = located.partition(|&(ended, _)| ended == 0.0);
    let Some(&(most_ended, _)) = late.last() else { return solve(&spec.in_first_interval(), plan) };
    let over = |spec: Spec, located: &[(f64, f64)], needs_end: bool| {
        let since = located.iter().map(|&(_, since)| since.min(last_instant));
        let (times, places) = in_order(&Vec::from_iter(since.chain(needs_end.then_some(last_instant))));
        // A time within an interval stands for many times of the plan.
        solve(&spec, &Plan { times, tolerance_factors: ToleranceFactors::NONE, ..plan.clone() })
            .map(|trajectory| (trajectory, places))
    };
    let (first, early_places) = over(spec.in_first_interval(), &early, true)?;
    let (later, late_places) = over(spec.in_later_interval(), &late, most_ended > 1.0)?;
    let ends = [&first, &later].map(|part| &part.snapshots[part.snapshots.len() - 1]);
    let [first_usage, later_usage] = ends.map(|end| closed(spec, end));

    let is_cut = ends.iter().any(|end| end.truncated > plan.tolerance);
    let in_later = |(&(ended, since), &place): (&(f64, f64), &usize)| {
        let (mut now, before) = (later.snapshots[place].clone(), &ends[..(ended as usize).min(2)]);
        now.usage += first_usage + later_usage * (ended - 1.0);
        // What was truncated in earlier intervals is missing from the totals.
        now.error = before.iter().fold(now.error, |worst, end| worst.max(end.error + end.truncated));
        if since == 0.0 {
            let end = before[before.len() - 1];
            (now.outage_rate, now.outage_rate_error) = (end.outage_rate, end.outage_rate_error);
        }
        now
    };
    let in_first = early_places[..early.len()].iter().map(|&place| first.snapshots[place].clone());
    Ok(Trajectory {
        snapshots: in_first.chain(late.iter().zip(&late_places).map(in_later)).collect(),
        cycles: first.cycles.max(later.cycles),
        shortfall: first.shortfall.or(later.shortfall).or(is_cut.then(|| "the totals lack what lay beyond the last cycle at the end of each interval; allow more cycles".into())),
        sampled: None,
        reliability: None,
    })
}
