//! What a system uses in a unit of time in the long run, by where its durations are heading.

use crate::error::Result;
use crate::laplace::long_run::long_run;
use crate::laplace::points::Work;
use crate::laplace::virtual_age::settled_working_time;
use crate::model::costs::{Prices, StandardErrors, Usage};
use crate::model::diagram::definition::Diagram;
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::shape::Shape;
use crate::model::state::ByState;
use crate::model::virtual_age::Kijima;
use crate::model::wear::{Process, Trend};
use crate::model::{MAX_CYCLES, Policy, Spec, Start, System};
use crate::policy::life::late_cycles::late_cost_rate;
use crate::policy::life::outlook::Outlook;
use crate::policy::life::own_policy::life_under_policy;
use crate::policy::life::route::Route;
use crate::transient::cause::{Cause, Remark};
use crate::transient::{Method, markov, simulation};

/// The shares of time up and down are found apart, so that a small one keeps its digits.
#[derive(Debug, Clone)]
pub(crate) struct SteadyState {
    pub(crate) availability: f64,
    pub(crate) unavailability: f64,
    /// Infinite if outages come ever faster.
    pub(crate) outage_rate: f64,
    /// All that is used in a unit of time, where the durations settle or a policy renews them.
    pub(crate) usage: Option<Usage>,
    /// The share of time in each state, where that is known.
    pub(crate) shares: Option<ByState>,
    pub(crate) standard_errors: Option<StandardErrors>,
}

impl SteadyState {
    fn of(spec: &Spec, usage: Usage, standard_errors: Option<StandardErrors>) -> Self {
        let usage = usage.zip(usage, |amount, _| amount / usage.elapsed());
        Self {
            availability: usage.up,
            unavailability: usage.down,
            outage_rate: usage.outages,
            usage: Some(usage),
            shares: spec.times_in_states(&usage),
            standard_errors,
        }
    }

    /// The long run of a system that ends up always up, or always down.
    fn at_extreme(spec: &Spec, is_up: bool, outage_rate: f64) -> Self {
        let usage = if is_up { Usage::always_up(spec.system) } else { spec.always_down() };
        Self { outage_rate, usage: None, ..Self::of(spec, usage, None) }
    }

    /// The long run of a system whose durations grow in these proportions, so that failures become ever rarer.
    fn slowing_down(self) -> Self {
        Self { outage_rate: 0.0, usage: self.usage.map(Usage::without_events), ..self }
    }
}

/// The long run of a user's diagram, under its own policy.
fn of_diagram(spec: &Spec, diagram: &Diagram, route: Route, notes: &mut Vec<Remark>) -> Result<SteadyState> {
    let is_renewed = spec.policy.failures.is_some() || diagram.overhauls().next().is_some();
    if !is_renewed && spec.wears() && diagram.has_equal_growth() {
        let note = "two durations grow at the same rate, so A(t) keeps swinging over ever longer spans; the figures \
            are those of a late cycle";
        notes.push((Cause::NoSteadyState, note.into()));
    }
    let (shares, usage, errors) = route.long_run_of_diagram(spec)?;
    Ok(SteadyState { shares: Some(shares), ..SteadyState::of(spec, usage, errors) })
}

/// The long run of a system with tests: its means over one period, once it repeats.
fn of_tested(spec: &Spec, route: Route, notes: &mut Vec<Remark>) -> Result<SteadyState> {
    let Some(untested) = spec.outgrown_tests() else {
        let (shares, usage, errors) = route.long_run_of_tested(spec)?;
        return Ok(SteadyState { shares: Some(shares), ..SteadyState::of(spec, usage, errors) });
    };
    let steady = steady_state(&untested, Route { method: Method::Laplace, ..route }, notes)?;
    let at_extreme =
        || if steady.availability > 0.0 { Usage::always_up(spec.system) } else { spec.always_down() };
    let usage = Usage { inspections: spec.tests_per_time(), ..steady.usage.unwrap_or_else(at_extreme) };
    Ok(SteadyState { usage: Some(usage), shares: spec.times_in_states(&usage), ..steady })
}

/// A*(s) at a real s.
pub(crate) fn uptime_transform(spec: &Spec, s: f64, route: Route, work: &Work) -> Result<f64> {
    let method = route.method;
    if method == Method::Laplace || spec.is_tested() {
        return Ok(spec.transform(s.into(), 0, work)?.availability().re);
    }
    match life_under_policy(spec, Some(s), route)?.and_then(|life| life.discounted) {
        Some(life) => Ok(life.up / life.elapsed() / s),
        None if method == Method::Markov => Ok(markov::discounted_usage(spec, s)?.up),
        None => Ok(simulation::discounted_uptime(spec, s, route.sampling)?.0),
    }
}

pub(crate) fn steady_state(spec: &Spec, route: Route, notes: &mut Vec<Remark>) -> Result<SteadyState> {
    if spec.is_tested() {
        return of_tested(spec, route, notes);
    } else if let Some(diagram) = &spec.drawn {
        return of_diagram(spec, diagram, route, notes);
    }
    if let Some(life) = life_under_policy(spec, None, route)? {
        return Ok(SteadyState::of(spec, life.usage, life.standard_errors));
    }
    let mut note = |text: &str| notes.push((Cause::NoSteadyState, text.into()));
    let (working, outage) = (spec.working.trend()?, spec.outage_trend()?);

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
            spec,
            false,
            spec.settled().as_ref().unwrap_or(spec).outage_usage(1)?.down.recip(),
        ),
        (Trend::Vanishing | Trend::Fading, Trend::Vanishing) => {
            SteadyState::at_extreme(spec, working == Trend::Fading, f64::INFINITY)
        }
        (Trend::Vanishing, _) => SteadyState::at_extreme(spec, false, 0.0),
        (Trend::Constant(_), Trend::Vanishing | Trend::Constant(_)) => {
            stationary(&spec.settled().unwrap_or_else(|| spec.clone()), route)?
        }
        (Trend::Linear(_), Trend::Linear(_)) => {
            stationary(&in_proportion(spec, working), route)?.slowing_down()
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
            SteadyState::at_extreme(spec, works_for_ever == Some(true), 0.0)
        }
        _ => SteadyState::at_extreme(spec, working.outlasts(outage), 0.0),
    })
}

/// The long-run cost rate under the model's own policy, of which `steady` is the steady state. It is infinite if it
/// has no bound or is not known.
pub(crate) fn cost_rate(spec: &Spec, prices: &Prices, steady: &SteadyState, route: Route) -> Result<f64> {
    let is_never_replaced = spec.policy == Policy::default();
    Ok(match steady.usage {
        _ if is_never_replaced && spec.is_plain_unit() => Outlook::of(spec)?.rate_never_replaced(prices),
        Some(usage) => prices.of(&usage),
        None => late_cost_rate(spec, prices, route).unwrap_or(f64::INFINITY),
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

/// The long run of a model without wear or policy.
fn stationary(spec: &Spec, route: Route) -> Result<SteadyState> {
    match route.method {
        Method::Markov => {
            // The limit as s goes to 0. Elimination without subtraction keeps its digits at any s.
            let vacation = spec.vacation.as_ref().map_or(0.0, Distribution::mean);
            let s = 1e-25 / (spec.working.mean(1)? + spec.outage_usage(1)?.down + vacation).min(1e280);
            Ok(SteadyState::of(spec, markov::discounted_usage(spec, s)?, None))
        }
        Method::Simulation => simulation::stationary(spec, route.sampling)
            .map(|(usage, errors)| SteadyState::of(spec, usage, Some(errors))),
        _ => Ok(SteadyState::of(spec, long_run(&Spec { start: Start::NEW, ..spec.clone() })?.1, None)),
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
        Duration { key: duration.key.clone(), law: duration.law.stretched(factor), wear: Process::None }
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
        return Ok(stationary(&in_proportion(spec, Trend::Geometric(growth)), route)?.slowing_down());
    }
    let smallest = 1e-13 / spec.cycle_length(spec.start.cycle).unwrap_or(1.0);
    let count = (8.0 * growth).ceil().min(64.0);
    let scaled = |step: usize| {
        let s = smallest * (-growth * step as f64 / count).exp();
        Ok(s * uptime_transform(spec, s, route, &Work::default())?)
    };
    let up = (0..count as usize).map(scaled).sum::<Result<f64>>()? / count;
    let steady = SteadyState::of(spec, Usage { up, unit_up: up, ..spec.always_down() * (1.0 - up) }, None);
    // The transform of A(t) does not say how often a pair has one unit failed.
    Ok(if spec.system.is_pair() { SteadyState { usage: None, shares: None, ..steady } } else { steady })
}
