//! What a system uses in a unit of time in the long run, by where its durations are heading.

use super::own_policy::life_under_policy;
use super::route::Route;
use crate::error::Result;
use crate::laplace::cycle::CycleTransforms;
use crate::laplace::points::{Points, Work};
use crate::laplace::virtual_age::settled_working_time;
use crate::model::costs::{StandardErrors, Usage};
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::shape::Shape;
use crate::model::virtual_age::Kijima;
use crate::model::wear::{Process, Trend};
use crate::model::{MAX_CYCLES, Spec, Start, System};
use crate::transient::cause::{Cause, Remark};
use crate::transient::{Method, markov, simulation};

/// The shares of time up and down are found apart, so that a small one keeps its digits.
#[derive(Debug, Clone, Copy)]
pub(super) struct SteadyState {
    pub(super) availability: f64,
    pub(super) unavailability: f64,
    /// Infinite if outages come ever faster.
    pub(super) outage_rate: f64,
    pub(super) standard_errors: Option<StandardErrors>,
}

impl SteadyState {
    fn of(usage: Usage, standard_errors: Option<StandardErrors>) -> Self {
        let [availability, unavailability, outage_rate] =
            [usage.up, usage.down, usage.outages].map(|amount| amount / usage.elapsed());
        Self { availability, unavailability, outage_rate, standard_errors }
    }

    /// Of a system that ends up always up, or always down.
    fn at_extreme(is_up: bool, outage_rate: f64) -> Self {
        Self {
            availability: f64::from(is_up),
            unavailability: f64::from(!is_up),
            outage_rate,
            standard_errors: None,
        }
    }
}

/// A*(s) at a real s.
pub(super) fn uptime_transform(spec: &Spec, s: f64, route: Route, work: &Work) -> Result<f64> {
    let method = route.method;
    if method == Method::Laplace {
        return Ok(spec.transform(s.into(), 0, work)?.availability().re);
    }
    match life_under_policy(spec, Some(s), route)?.and_then(|life| life.discounted) {
        Some(life) => Ok(life.up / life.elapsed() / s),
        None if method == Method::Markov => Ok(markov::discounted_usage(spec, s)?.up),
        None => Ok(simulation::discounted_uptime(spec, s, route.sampling)?.0),
    }
}

/// The means of one cycle, as the transforms give them at s = 0.
fn mean_cycle(spec: &Spec, cycle: usize) -> Result<Usage> {
    let work = Work::default();
    let origin = Points::new(vec![0.0.into()], &work);
    Ok(CycleTransforms::new(spec, &origin)?.cycle(cycle, 0.0, false)?[0].discounted_usage(spec.system))
}

pub(super) fn steady_state(spec: &Spec, route: Route, notes: &mut Vec<Remark>) -> Result<SteadyState> {
    if let Some(life) = life_under_policy(spec, None, route)? {
        return Ok(SteadyState::of(life.usage, life.standard_errors));
    }
    let mut note = |text: &str| notes.push((Cause::NoSteadyState, text.into()));
    let (working, delay, repair) = (spec.working.trend()?, spec.delay.trend()?, spec.repair.trend()?);
    let outage = if delay > repair { delay } else { repair };

    if outage == Trend::Endless && working != Trend::Endless {
        note(
            "the total uptime counts every cycle, though outages soon outlast any horizon and A*(s) stays below it",
        );
    }
    if spec.explodes() {
        note("every duration shrinks to nothing, so the unit's whole history is over in finite time");
    }
    let spec = &with_last_working_law(spec)?;
    Ok(match (working, outage) {
        // A unit fails again as soon as it is back, so there is one outage for each repair.
        (Trend::Vanishing | Trend::Fading, Trend::Constant(_)) => SteadyState::at_extreme(
            false,
            spec.settled().as_ref().unwrap_or(spec).outage_usage(1)?.down.recip(),
        ),
        (Trend::Vanishing | Trend::Fading, Trend::Vanishing) => {
            SteadyState::at_extreme(working == Trend::Fading, f64::INFINITY)
        }
        (Trend::Vanishing, _) => SteadyState::at_extreme(false, 0.0),
        (Trend::Constant(_), Trend::Vanishing | Trend::Constant(_)) => {
            stationary(&spec.settled().unwrap_or_else(|| spec.clone()), route)?
        }
        (Trend::Linear(_), Trend::Linear(_)) => {
            SteadyState { outage_rate: 0.0, ..stationary(&in_proportion(spec, working), route)? }
        }
        (Trend::Geometric(up), Trend::Geometric(_))
            if !working.outlasts(outage) && !outage.outlasts(working) =>
        {
            note(
                "working times and outages grow at the same rate, so A(t) keeps swinging over ever longer spans; the figure is its mean over the logarithm of time",
            );
            mean_over_log_time(spec, up, route)?
        }
        (Trend::Endless, Trend::Endless) => {
            note(
                "working times and outages both become too long to represent; the first to do so never ends",
            );
            let is_endless = |mean: Result<f64>| mean.is_ok_and(f64::is_infinite);
            let works_for_ever =
                (spec.start.at_work().cycle..MAX_CYCLES).find_map(|cycle| {
                    match is_endless(spec.working.mean(cycle)) {
                        true => Some(true),
                        false => {
                            is_endless(spec.outage_usage(cycle).map(|outage| outage.down)).then_some(false)
                        }
                    }
                });
            SteadyState::at_extreme(works_for_ever == Some(true), 0.0)
        }
        _ => SteadyState::at_extreme(working.outlasts(outage), 0.0),
    })
}

/// The model with the working time that its virtual age leads to in the end, where that is known.
fn with_last_working_law(spec: &Spec) -> Result<Spec> {
    let Working::Aged(aged) = &spec.working else { return Ok(spec.clone()) };
    let mean = match (aged.kind, aged.trend()) {
        // One unit needs only the mean.
        (Kijima::Two, _) if spec.system == System::Single => settled_working_time(aged)?,
        // At a great age, the hazard hardly changes within one period.
        (Kijima::One, Trend::Constant(mean)) => mean,
        (Kijima::One, Trend::Fading) => 0.0,
        _ => return Ok(spec.clone()),
    };
    let law = Distribution::new(Shape::Exponential, mean);
    Ok(Spec { working: Working::Timed(Duration::steady("working", &law)), start: Start::NEW, ..spec.clone() })
}

/// Of a model without wear or policy.
fn stationary(spec: &Spec, route: Route) -> Result<SteadyState> {
    match route.method {
        Method::Markov => {
            // The limit as s goes to 0. Elimination without subtraction keeps its digits at any s.
            let vacation = spec.vacation.as_ref().map_or(0.0, Distribution::mean);
            let s = 1e-25 / (spec.working.mean(1)? + spec.repair.mean(1)? + vacation).min(1e280);
            Ok(SteadyState::of(markov::discounted_usage(spec, s)?, None))
        }
        Method::Simulation => simulation::stationary(spec, route.sampling)
            .map(|(usage, errors)| SteadyState::of(usage, Some(errors))),
        _ => Ok(SteadyState::of(mean_cycle(spec, 2)?, None)),
    }
}

/// The model without wear whose durations are in the proportions that slowly growing ones tend to.
fn in_proportion(spec: &Spec, leading: Trend) -> Spec {
    let share = |duration: &Duration| {
        let factor = match (duration.trend(), leading) {
            (Ok(Trend::Linear(slope)), Trend::Linear(_)) => slope / duration.law.mean(),
            (Ok(own @ Trend::Geometric(_)), Trend::Geometric(_)) => f64::from(!leading.outlasts(own)),
            _ => 0.0,
        };
        Duration { key: duration.key, law: duration.law.stretched(factor), wear: Process::None }
    };
    let mut limit =
        Spec { delay: share(&spec.delay), repair: share(&spec.repair), vacation: None, ..spec.clone() };
    limit.working = Working::Timed(match (&spec.working, leading) {
        (Working::Timed(working), _) => share(working),
        (Working::Aged(_), leading) => {
            let slope = if let Trend::Linear(slope) = leading { slope } else { 0.0 };
            Duration::steady("working", &Distribution::new(Shape::Exponential, slope))
        }
        // Deadly shocks become rare, and the time to one exponential.
        (Working::Shocks(_), leading) => {
            let growth = if let Trend::Geometric(growth) = leading { growth } else { 1.0 };
            let repairs = (30.0 / growth).ceil();
            let mean = spec.working.mean(repairs as usize + 1).unwrap_or(0.0) * (-growth * repairs).exp();
            Duration { law: Distribution::new(Shape::Exponential, mean), ..Duration::absent("working") }
        }
    });
    limit
}

/// s A*(s) at so small an s that only the growing durations count, over one period in ln s.
fn mean_over_log_time(spec: &Spec, growth: f64, route: Route) -> Result<SteadyState> {
    // The mean differs from the ratio of the means by less than the growth itself.
    if growth < 1e-3 {
        return Ok(SteadyState {
            outage_rate: 0.0,
            ..stationary(&in_proportion(spec, Trend::Geometric(growth)), route)?
        });
    }
    let smallest = 1e-13 / spec.cycle_length(spec.start.cycle).unwrap_or(1.0);
    let count = (8.0 * growth).ceil().min(64.0);
    let scaled = |step: usize| {
        let s = smallest * (-growth * step as f64 / count).exp();
        Ok(s * uptime_transform(spec, s, route, &Work::default())?)
    };
    let up = (0..count as usize).map(scaled).sum::<Result<f64>>()? / count;
    Ok(SteadyState::of(Usage { up, down: 1.0 - up, ..Usage::default() }, None))
}
