//! The law of a working period under shocks, for the working clock. It has no closed form, so it is solved for.

use super::problem::Problem;
use super::whole;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Shocks, Working};
use crate::model::{Policy, Spec, Start, System};
use crate::transient::clock::FailureTime;
use crate::transient::periods::in_order;
use crate::transient::plan::Plan;

/// The density has kinks at multiples of the threshold, each smoother than the last.
const KINKS: u32 = 6;
/// After this many means, the period has ended for certain.
const MEANS: f64 = 200.0;
/// The table would chase the solver's own errors below this.
const SMALLEST_ERROR: f64 = 2e-11;

pub(crate) fn shock_period(
    shocks: &Shocks,
    cycle: usize,
    until: f64,
    tolerance: f64,
) -> Result<(FailureTime, f64)> {
    let (threshold, tolerance) = (shocks.threshold(cycle), tolerance.max(SMALLEST_ERROR));
    let one_period = Spec {
        system: System::Single,
        working: Working::Shocks(Shocks { gap: shocks.gap.clone(), threshold, threshold_ratio: 1.0 }),
        delay: Duration::absent("delay"),
        delay_probability: 1.0,
        repair: Duration::absent("repair"),
        equipment: None,
        replacement: Distribution::instant(),
        planned_replacement: Distribution::instant(),
        vacation: None,
        policy: Policy::default(),
        start: Start::NEW,
        prices: None,
        ends_at_outage: true,
    };
    let end = until.min(MEANS * one_period.working.mean(1)? + shocks.gap.panels().end());
    let kinks = (1..=KINKS).map(|count| f64::from(count) * threshold).chain(shocks.gap.jumps());
    let edges = in_order(&Vec::from_iter(kinks.filter(|&kink| kink < end).chain([0.0, end]))).0;
    let mut own_error = 0.0_f64;
    let (table, error) = FailureTime::tabulated(&edges, tolerance, |times| {
        let (times, places) = in_order(times);
        let plan = Plan::totals(times, 0.25 * tolerance);
        let snapshots =
            whole::solve(&Problem::new(&one_period, &plan, shock_period)?, &plan.times)?.snapshots;
        own_error = snapshots.iter().fold(own_error, |worst, at| worst.max(at.error));
        Ok(places.into_iter().map(|place| snapshots[place].usage.failures).collect())
    })?;
    Ok((table, error + own_error))
}
