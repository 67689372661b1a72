//! The mean time from the start to the first outage: the integral of R(t).

use crate::error::{Error, Result};
use crate::laplace::long_run::time_to_outage;
use crate::model::duration::{Working, mixed_below};
use crate::model::wear::Trend;
use crate::model::{Spec, Start, System};
use crate::policy::life::age_table::{TOLERANCE, TimeBefore};
use crate::policy::life::route::Route;
use crate::transient::characteristics::calendar::long_run::LongRun;
use crate::transient::clock::WorkingClock;
use crate::transient::plan::Sampling;
use crate::transient::{Method, markov, simulation};

/// The mean, which may be infinite, and its standard error if it was simulated.
pub(crate) fn mean_time_to_outage(spec: &Spec, sampling: Sampling) -> Result<(f64, Option<f64>)> {
    if spec.system == System::Single {
        return Ok((if spec.start.is_up() { up_to(spec, f64::INFINITY)?.0 } else { 0.0 }, None));
    }
    Route::follow(spec, sampling, |route| match route.method {
        _ if spec.drawn.is_some() && !spec.starts_up() => Ok((0.0, None)),
        _ if spec.system.is_pair() && may_never_stop(spec) => Ok((f64::INFINITY, None)),
        Method::Characteristics => {
            let unknown = || {
                Error::out_of_reach("the mean time to an outage", "the calendars do not repeat from time 0")
            };
            Ok((LongRun::new(spec)?.time_to_outage()?.ok_or_else(unknown)?, None))
        }
        Method::Laplace => Ok((time_to_outage(spec)?, None)),
        Method::Markov => Ok((markov::time_to_outage(spec)?, None)),
        _ => simulation::time_to_outage(spec, sampling).map(|(mean, error)| (mean, Some(error))),
    })
}

/// The integral of one working unit's R(t) up to `limit`, and the probability of an outage before then.
fn up_to(spec: &Spec, limit: f64) -> Result<(f64, f64)> {
    match (spec.policy.interval, spec.policy.working_age, &spec.working) {
        _ if limit == 0.0 => Ok((0.0, 0.0)),
        (Some(interval), ..) => renewed(&spec.in_first_interval(), interval, interval, limit),
        (_, Some(age), _) => renewed(&spec.without_age(), spec.working_time_left(), age, limit),
        (.., Working::Timed(_) | Working::Aged(_)) => {
            let rest = spec.rest_of_start()?;
            Ok((
                rest.iter().map(|(weight, law)| weight * law.mean_up_to(limit)).sum(),
                mixed_below(&rest, limit),
            ))
        }
        (.., Working::Shocks(_)) if limit.is_infinite() => Ok((spec.working.mean(spec.start.cycle)?, 1.0)),
        (.., Working::Shocks(_)) => {
            let failure =
                WorkingClock::new(&spec.working, spec.start, limit, TOLERANCE).failure(spec.start.cycle)?;
            Ok((TimeBefore::new(failure.clone(), 0.0).up_to(limit), failure.probability_below(limit)))
        }
    }
}

/// The same with planned replacements, after `first` and then after each `later`. One that takes no time is
/// no outage, so life follows life until one has a failure.
fn renewed(spec: &Spec, first: f64, later: f64, limit: f64) -> Result<(f64, f64)> {
    let (time, failed) = up_to(spec, first.min(limit))?;
    if limit <= first {
        return Ok((time, failed));
    }
    if spec.planned_replacement.scale() > 0.0 || failed == 1.0 {
        return Ok((time, 1.0));
    }
    let new = Spec { start: Start::NEW, ..spec.clone() };
    let ((whole, fails), count) = (up_to(&new, later)?, ((limit - first) / later).floor());
    if count.is_infinite() {
        return Ok((time + (1.0 - failed) * whole / fails, 1.0));
    }
    // Of the whole lives, the chance that one has a failure, and how many are begun on average.
    let any_fails = if count > 0.0 { -(count * (-fails).ln_1p()).exp_m1() } else { 0.0 };
    let begun = if fails > 0.0 { any_fails / fails } else { count };
    let (rest, rest_fails) = up_to(&new, (limit - first - count * later).max(0.0))?;
    let (after, fails_after) =
        (begun * whole + (1.0 - any_fails) * rest, any_fails + (1.0 - any_fails) * rest_fails);
    Ok((time + (1.0 - failed) * after, failed + (1.0 - failed) * fails_after))
}

/// Whether the chance of an outage falls so fast from cycle to cycle that a pair may never have one.
fn may_never_stop(spec: &Spec) -> bool {
    let (Ok(working), Ok(outage)) = (spec.working.trend(), spec.outage_trend()) else { return false };
    // Two fixed lives in parallel end together, however quick the repair.
    let fail_together = spec.system == System::Parallel
        && matches!(&spec.working, Working::Timed(working) if working.law.fixed_length().is_some());
    let is_never_uncovered = spec.delay.is_instant() && spec.repair.is_instant() && spec.vacation.is_none();
    !fail_together
        && match (spec.policy.failures, working) {
            (Some(last), _) => {
                !spec.last_failure_is_outage(last)
                    && (is_never_uncovered || last == 1 && spec.system == System::ColdStandby)
            }
            (None, Trend::Vanishing | Trend::Fading) => is_never_uncovered,
            (None, Trend::Geometric(_) | Trend::Endless) => working.outlasts(outage),
            // The chance of an outage falls as repair over working time, whose sum is finite only for a steep growth.
            (None, Trend::Superlinear) => matches!(outage, Trend::Vanishing | Trend::Constant(_)),
            (None, Trend::Constant(_) | Trend::Sublinear | Trend::Linear(_)) => {
                outage == Trend::Vanishing && spec.vacation.is_none()
            }
        }
}
