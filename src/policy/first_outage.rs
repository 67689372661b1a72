//! The mean time from the start to the first outage: the integral of R(t).

use super::age::{JUST_BEFORE, TOLERANCE};
use super::route::Route;
use crate::error::Result;
use crate::laplace::cycle::{CycleTransforms, Segment};
use crate::laplace::points::{Points, Work, out_of_work};
use crate::model::duration::{Working, mixed_below};
use crate::model::wear::Trend;
use crate::model::{MAX_CYCLES, Spec, Start, System};
use crate::transient::characteristics::on_working_clock;
use crate::transient::plan::Sampling;
use crate::transient::{Method, markov, simulation};

/// The mean, which may be infinite, and its standard error if it was simulated.
pub(super) fn mean_time_to_outage(spec: &Spec, sampling: Sampling) -> Result<(f64, Option<f64>)> {
    if spec.system == System::Single {
        return Ok((of_one_unit(spec)?, None));
    }
    Route::follow(spec, sampling, |route| match route.method {
        Method::Laplace => Ok((of_cold_standby(spec)?, None)),
        _ if may_never_stop(spec) => Ok((f64::INFINITY, None)),
        Method::Markov => Ok((markov::time_to_outage(spec)?, None)),
        _ => simulation::time_to_outage(spec, sampling).map(|(mean, error)| (mean, Some(error))),
    })
}

fn of_one_unit(spec: &Spec) -> Result<f64> {
    if !spec.start.is_up() {
        return Ok(0.0);
    }
    let age = spec.policy.working_age.unwrap_or(f64::INFINITY);
    let (first, failed) = first_period(spec, (age - spec.start.working_age).max(0.0))?;
    if age.is_infinite() || spec.replacement.scale() > 0.0 || failed == 1.0 {
        return Ok(first);
    }
    // A planned replacement that takes no time is no outage, so life follows life until one has a failure.
    let (of_new, fails) = first_period(&Spec { start: Start::NEW, ..spec.clone() }, age)?;
    Ok(first + (1.0 - failed) * of_new / fails)
}

/// E[min(X, `limit`)] and P(X < `limit`) of the working period at time 0.
fn first_period(spec: &Spec, limit: f64) -> Result<(f64, f64)> {
    let cycle = spec.start.cycle;
    match &spec.working {
        _ if limit == 0.0 => Ok((0.0, 0.0)),
        Working::Timed(_) => {
            let rest = spec.rest_of_start()?;
            Ok((
                rest.iter().map(|(weight, law)| weight * law.mean_up_to(limit)).sum(),
                mixed_below(&rest, limit),
            ))
        }
        Working::Shocks(_) if limit.is_infinite() => Ok((spec.working.mean(cycle)?, 1.0)),
        Working::Shocks(_) => {
            let clocks = on_working_clock(spec, cycle, vec![limit * JUST_BEFORE], cycle, TOLERANCE)?;
            Ok((clocks[0].worked[cycle - 1], clocks[0].failed[cycle - 1]))
        }
    }
}

/// Whether the chance of an outage falls so fast from cycle to cycle that a pair may never have one.
fn may_never_stop(spec: &Spec) -> bool {
    let (Ok(working), Ok(repair)) = (spec.working.trend(), spec.repair.trend()) else { return false };
    // Two fixed lives in parallel end together, however quick the repair.
    let fail_together = spec.system == System::Parallel
        && matches!(&spec.working, Working::Timed(working) if working.law.fixed_length().is_some());
    let is_never_uncovered = spec.repair.is_instant() && spec.vacation.is_none();
    !fail_together
        && match (spec.policy.failures, working) {
            (Some(last), _) => {
                !spec.last_failure_is_outage(last)
                    && (is_never_uncovered || last == 1 && spec.system == System::ColdStandby)
            }
            (None, Trend::Vanishing) => is_never_uncovered,
            (None, Trend::Geometric(_) | Trend::Endless) => working.outlasts(repair),
            (None, Trend::Constant(_) | Trend::Linear(_)) => {
                repair == Trend::Vanishing && spec.vacation.is_none()
            }
        }
}

/// Σ P(no outage before a turn) × E[X] over the turns, from the transforms at s = 0.
fn of_cold_standby(spec: &Spec) -> Result<f64> {
    let (spec, work) = (&spec.until_outage(), Work::up_to(2e9));
    let origin = Points::new(vec![0.0.into()], &work);
    let (mut cycles, mut so_far) = (CycleTransforms::new(spec, &origin)?, Segment::EMPTY);
    let up = |segment: Segment| segment.discounted_usage(spec.system).up;
    for cycle in 1..=MAX_CYCLES {
        let (is_last, intact) = (spec.is_last_cycle(cycle), so_far.end.re);
        if spec.working.mean(cycle)?.is_infinite() || cycle > 2 && may_never_stop(spec) {
            return Ok(f64::INFINITY);
        }
        let next = cycles.cycle(cycle, 0.0, is_last)?[0];
        if cycle > 1 && !spec.wears() && spec.policy.failures.is_none() {
            return Ok(up(so_far) + intact * up(next) / next.outages.re);
        }
        so_far = so_far.then(&next);
        if is_last {
            return Ok(up(so_far) / so_far.outages.re);
        }
        if so_far.end.re * up(next) <= 1e-16 * up(so_far) {
            return Ok(up(so_far));
        }
        origin.check_work()?;
    }
    Err(out_of_work())
}
