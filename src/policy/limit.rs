//! The long run: the limiting availability, the total uptime, and A*(s) on the way to s = 0.

use super::lives::{life_under_policy, overflow};
use super::route::Route;
use crate::error::Quantity;
use crate::error::Result;
use crate::laplace::check_point;
use crate::laplace::cycle::CycleTransforms;
use crate::laplace::points::{Points, Work};
use crate::model::Model;
use crate::model::costs::Prices;
use crate::model::distribution::{Distribution, Shape};
use crate::model::duration::{Duration, Working};
use crate::model::wear::{Process, Trend};
use crate::model::{MAX_CYCLES, Spec, System};

use crate::transient::request::{MAX_POINTS, Sampling, check_count};
use crate::transient::{Method, markov, simulation};

const DECADES_SHOWN: i32 = 9;
/// Each further decade makes a simulated history ten times as long.
const DECADES_SIMULATED: i32 = 4;

/// A value and, if it was simulated, its standard error.
type Estimate = (f64, Option<f64>);

/// A model's long run, from [`Model::limit`].
#[derive(Debug, Clone)]
pub struct Limit {
    model: Model,
    method: Method,
    availability: Estimate,
    total_uptime: Option<f64>,
    s: Vec<f64>,
    transform: Vec<f64>,
    notes: Vec<String>,
}

impl Model {
    /// The limit of A(t), or of its mean over time where it never settles, with A*(s) at each of the
    /// real, positive `s`. If `s` is empty, falling powers of ten show s A*(s) nearing the limit.
    pub fn limit(&self, s: &[f64]) -> Result<Limit> {
        check_count(s.len(), 0..=MAX_POINTS, Quantity::Points, "values of s")?;
        s.iter().try_for_each(|&s| check_point(s.into()))?;
        Route::follow(&self.spec, Sampling::default(), |route| self.limit_by(s, route))
    }

    fn limit_by(&self, s: &[f64], route: Route) -> Result<Limit> {
        let spec = &self.spec;
        let (method, mut notes) = (route.method, Vec::from_iter(route.note(spec)));
        let availability = limiting_availability(spec, route, &mut notes)?;
        if availability.0.is_nan() {
            return Err(overflow());
        }
        let brief = Work::up_to(1e9);
        let (s, transform) = match s {
            [] if spec.policy.working_age.is_some() => {
                notes.push("A*(s) is not given under a working-age policy".into());
                (Vec::new(), Vec::new())
            }
            // A table that is only an illustration stops where it turns slow.
            [] => falling_decades(spec, method)
                .map_while(|s| Some((s, uptime_transform(spec, s, route, &brief).ok()?)))
                .unzip(),
            given => (
                given.to_vec(),
                given
                    .iter()
                    .map(|&s| uptime_transform(spec, s, route, &Work::default()))
                    .collect::<Result<_>>()?,
            ),
        };
        Ok(Limit {
            model: self.clone(),
            method: route.shown(spec.policy.working_age.is_some()),
            availability,
            total_uptime: total_uptime(spec, route)?,
            s,
            transform,
            notes,
        })
    }
}

fn falling_decades(spec: &Spec, method: Method) -> impl Iterator<Item = f64> {
    let first = spec.cycle_length(spec.start.cycle).filter(|length| length.is_finite()).unwrap_or(1.0);
    let (top, count) = (
        -first.log10().floor() as i32,
        if method == Method::Simulation { DECADES_SIMULATED } else { DECADES_SHOWN },
    );
    (0..count).filter_map(move |decade| format!("1e{}", top - decade).parse().ok())
}

/// A*(s) at a real s.
fn uptime_transform(spec: &Spec, s: f64, route: Route, work: &Work) -> Result<f64> {
    let method = route.method;
    if method == Method::Laplace {
        return Ok(spec.transform(s.into(), 0, work)?.availability().re);
    }
    match life_under_policy(spec, Some(s), route)?.and_then(|life| life.discounted) {
        Some(life) => Ok(life.up / life.elapsed() / s),
        None if method == Method::Markov => markov::discounted_uptime(spec, s),
        None => Ok(simulation::discounted_uptime(spec, s, route.sampling)?.0),
    }
}

fn total_uptime(spec: &Spec, route: Route) -> Result<Option<f64>> {
    let Working::Timed(working) = &spec.working else { return Ok(None) };
    if spec.policy != Default::default() || working.trend()? != Trend::Vanishing {
        return Ok(None);
    }
    let next = spec.start.cycle + 1;
    let later = match working.wear {
        Process::PartialProduct { .. } => {
            (next..next + 64).map(|cycle| working.mean(cycle)).sum::<Result<f64>>()?
        }
        wear => working.mean(next)? / (1.0 - wear.mean_factor(2)),
    };
    let total = match (spec.system, route.method) {
        (System::Parallel, Method::Markov) => markov::discounted_uptime(spec, 0.0)?,
        (System::Parallel, _) => simulation::discounted_uptime(spec, 0.0, route.sampling)?.0,
        (System::ColdStandby, _) => 2.0 * (working.mean(1)? + later),
        (System::Single, _) => mean_cycle(spec, spec.start.cycle, spec.start.age, true)?.up + later,
    };
    Ok(total.is_finite().then_some(total))
}

/// The means of one cycle, as the transforms give them at s = 0.
fn mean_cycle(spec: &Spec, cycle: usize, age: f64, is_last: bool) -> Result<crate::model::costs::Usage> {
    let work = Work::default();
    let origin = Points::new(vec![0.0.into()], &work);
    Ok(CycleTransforms::new(spec, &origin)?.cycle(cycle, age, is_last)?[0].discounted_usage(spec.system))
}

fn limiting_availability(spec: &Spec, route: Route, notes: &mut Vec<String>) -> Result<Estimate> {
    if route.method == Method::Simulation && spec.policy.failures.is_some() {
        // With only a reward for being up, the cost rate is minus the availability, and so has its error.
        let priced =
            Spec { prices: Some(Prices { reward_per_time: 1.0, ..Prices::default() }), ..spec.clone() };
        let life = life_under_policy(&priced, None, route)?.unwrap_or_default();
        return Ok((life.availability(), life.standard_error));
    }
    if let Some(life) = life_under_policy(spec, None, route)? {
        return Ok((life.availability(), None));
    }
    let (working, delay, repair) = (spec.working.trend()?, spec.delay.trend()?, spec.repair.trend()?);
    let outage = if delay > repair { delay } else { repair };
    if outage == Trend::Endless && working != Trend::Endless {
        notes.push("the total uptime counts every cycle, though outages soon outlast any horizon and A*(s) stays below it".into());
    }
    if spec.explodes() {
        notes.push(
            "every duration shrinks to nothing, so the unit's whole history is over in finite time".into(),
        );
    }
    Ok(match (working, outage) {
        (Trend::Vanishing, _) => (0.0, None),
        (Trend::Constant(_), Trend::Vanishing | Trend::Constant(_)) => {
            stationary(&spec.settled().unwrap_or_else(|| spec.clone()), route)?
        }
        (Trend::Linear(_), Trend::Linear(_)) => stationary(&in_proportion(spec, working), route)?,
        (Trend::Geometric(up), Trend::Geometric(down)) if (up - down).abs() <= 1e-12 * up => {
            notes.push("working times and outages grow at the same rate, so A(t) keeps swinging over ever longer spans; the figure is its mean over the logarithm of time".into());
            mean_over_log_time(spec, up, route)?
        }
        (Trend::Endless, Trend::Endless) => {
            notes.push(
                "working times and outages both become too long to represent; the first to do so never ends"
                    .into(),
            );
            let is_endless = |mean: Result<f64>| mean.is_ok_and(f64::is_infinite);
            let works_for_ever =
                (spec.start.cycle..MAX_CYCLES).find_map(|cycle| match is_endless(spec.working.mean(cycle)) {
                    true => Some(true),
                    false => is_endless(spec.outage_usage(cycle).map(|outage| outage.down)).then_some(false),
                });
            (f64::from(works_for_ever == Some(true)), None)
        }
        _ => (f64::from(working.outlasts(outage)), None),
    })
}

/// The availability of a model without wear or policy.
fn stationary(spec: &Spec, route: Route) -> Result<Estimate> {
    match route.method {
        Method::Markov => Ok((markov::stationary_availability(spec)?, None)),
        Method::Simulation => simulation::stationary_availability(spec, route.sampling)
            .map(|(value, error)| (value, Some(error))),
        _ => mean_cycle(spec, 2, 0.0, false).map(|cycle| (cycle.up / cycle.elapsed(), None)),
    }
}

/// The model without wear whose durations are in the proportions that slowly growing ones tend to.
fn in_proportion(spec: &Spec, leading: Trend) -> Spec {
    let share = |duration: &Duration| {
        let factor = match (duration.trend(), leading) {
            (Ok(Trend::Linear(slope)), Trend::Linear(_)) => slope / duration.law.mean(),
            (Ok(Trend::Geometric(rate)), Trend::Geometric(leading)) => {
                f64::from(rate >= leading * (1.0 - 1e-12))
            }
            _ => 0.0,
        };
        Duration { key: duration.key, law: duration.law.stretched(factor), wear: Process::None }
    };
    let mut limit =
        Spec { delay: share(&spec.delay), repair: share(&spec.repair), vacation: None, ..spec.clone() };
    limit.working = Working::Timed(match (&spec.working, leading) {
        (Working::Timed(working), _) => share(working),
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
fn mean_over_log_time(spec: &Spec, growth: f64, route: Route) -> Result<Estimate> {
    // The mean differs from the ratio of the means by less than the growth itself.
    if growth < 1e-3 {
        return stationary(&in_proportion(spec, Trend::Geometric(growth)), route);
    }
    let smallest = 1e-13 / spec.cycle_length(spec.start.cycle).unwrap_or(1.0);
    let count = (8.0 * growth).ceil().min(64.0);
    let scaled = |step: usize| {
        let s = smallest * (-growth * step as f64 / count).exp();
        Ok(s * uptime_transform(spec, s, route, &Work::default())?)
    };
    Ok(((0..count as usize).map(scaled).sum::<Result<f64>>()? / count, None))
}

impl Limit {
    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Where the figures come from: the transforms, the Markov chain, or simulation.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The limit of s A*(s) as s goes to 0.
    pub fn availability(&self) -> f64 {
        self.availability.0
    }

    /// The standard error of the availability, if it was simulated.
    pub fn standard_error(&self) -> Option<f64> {
        self.availability.1
    }

    /// A*(0): the expected time up over all the future. `None` if that is infinite.
    pub fn total_uptime(&self) -> Option<f64> {
        self.total_uptime
    }

    /// The points at which the transform is given.
    pub fn s(&self) -> &[f64] {
        &self.s
    }

    /// A*(s) at each of them.
    pub fn transform(&self) -> &[f64] {
        &self.transform
    }

    /// What a user should know about this result.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
