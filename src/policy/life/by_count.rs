//! The expected life of a system that is replaced at failure 1, 2, 3, ...

use super::cost::ENDLESS;
use super::route::Route;
use crate::error::{Error, Result};
use crate::laplace::long_run;
use crate::laplace::virtual_age::mean_working_times;
use crate::model::costs::{Life, Usage};
use crate::model::duration::Working;
use crate::model::{MAX_CYCLES, Spec, System};

use crate::transient::{Method, markov, simulation};

/// Lives for N = 1, 2, ..., as many as were asked for or could be had.
#[derive(Debug)]
pub(crate) struct LivesByCount {
    pub(crate) lives: Vec<Life>,
    /// Why there are fewer: wear has used up a duration.
    pub(crate) worn_away: Option<Error>,
}

/// Lives for N = 1 to `count`, discounted too if a rate is given. There is at least one.
pub(crate) fn lives(spec: &Spec, count: usize, discount: Option<f64>, route: Route) -> Result<LivesByCount> {
    if spec.is_tested() {
        return super::tested::lives(spec, count, route)
            .map(|(lives, worn_away)| LivesByCount { lives, worn_away });
    } else if spec.drawn.is_some() {
        return of_diagram(spec, count, discount, route);
    }
    let exact_means = match &spec.working {
        Working::Aged(aged) if spec.system == System::Single => mean_working_times(aged, count)?,
        _ => Vec::new(),
    };
    let (usages, mut worn_away, _) = on_its_own(spec, &exact_means, count);
    let undiscounted =
        |usages: Vec<Usage>| usages.into_iter().map(|usage| Life { usage, ..Life::default() }).collect();
    let transformed = |count, rate| {
        long_run::lives(spec, count, rate).and_then(|(usages, error)| error.map_or(Ok(usages), Err))
    };
    let of_pair = |count: usize| match route.method {
        _ if count == 0 => Ok(Vec::new()),
        Method::Markov => markov::lives(spec, count, discount),
        Method::Simulation => simulation::lives(spec, count, discount, route.sampling),
        _ => transformed(count, None).map(undiscounted),
    };
    let finite = usages.len();
    let mut lives: Vec<Life> =
        match if spec.system == System::Single { Ok(undiscounted(usages)) } else { of_pair(finite) } {
            // Unit 2 of a parallel pair runs ahead, and so can be worn away in a shorter life than unit 1.
            Err(error @ Error::Input(_)) => {
                worn_away = Some(error);
                of_pair((1..finite).collect::<Vec<_>>().partition_point(|&count| of_pair(count).is_ok()))?
            }
            found => found?,
        };
    if lives.len() < count && worn_away.is_none() {
        let usage = on_its_own(spec, &exact_means, MAX_CYCLES).2.ok_or_else(overflow)? * ENDLESS;
        let discounted = lives.last().and_then(|life| life.discounted);
        lives.resize(count, Life { usage, discounted, standard_errors: None });
    }
    if let Some(rate) = discount.filter(|_| route.method == Method::Laplace) {
        let discounted = transformed(lives.len(), Some(rate))?;
        lives.iter_mut().zip(discounted).for_each(|(life, usage)| life.discounted = Some(usage));
    }
    match worn_away {
        Some(error) if lives.is_empty() => Err(error),
        worn_away => Ok(LivesByCount { lives, worn_away }),
    }
}

fn of_diagram(spec: &Spec, count: usize, discount: Option<f64>, route: Route) -> Result<LivesByCount> {
    if route.method == Method::Simulation {
        return Ok(LivesByCount {
            lives: simulation::lives(spec, count, discount, route.sampling)?,
            worn_away: None,
        });
    }
    let (usages, worn_away) = long_run::lives(spec, count, None)?;
    if usages.is_empty() {
        return Err(worn_away.unwrap_or_else(overflow));
    }
    let discounted =
        discount.map(|_| long_run::lives(spec, usages.len(), discount)).transpose()?.unwrap_or_default().0;
    let life =
        |(index, usage)| Life { usage, discounted: discounted.get(index).copied(), standard_errors: None };
    Ok(LivesByCount { lives: usages.into_iter().enumerate().map(life).collect(), worn_away })
}

pub(crate) fn overflow() -> Error {
    Error::out_of_reach(
        "the long run",
        "the model's numbers overflow in it; try another unit of time or money",
    )
}

/// The finite lives of one unit on its own, from the means. They stop short of `count` for
/// one of two reasons, which is returned beside them: the error of a duration that wear has used up, or
/// the usage per unit of time of a duration that never ends.
fn on_its_own(spec: &Spec, exact_means: &[f64], count: usize) -> (Vec<Usage>, Option<Error>, Option<Usage>) {
    let mut total = Usage { replacements: 1.0, ..spec.replacing_usage() };
    let mut usages = Vec::with_capacity(count);
    for cycle in 1..=count {
        let outage = if cycle > 1 { spec.outage_usage(cycle - 1) } else { Ok(Usage::default()) };
        let (outage, working) = match outage.and_then(|outage| Ok((outage, spec.working_usage(cycle)?))) {
            Ok(parts) => parts,
            Err(error) => return (usages, Some(error), None),
        };
        let working = exact_means.get(cycle - 1).map_or(working, |&up| Usage { up, unit_up: up, ..working });
        total += outage + working;
        if total.elapsed() >= 0.01 * ENDLESS && cycle > 1 || total.elapsed().is_infinite() {
            return (usages, None, Some(endless_usage(spec, &outage, &working)));
        }
        usages.push(total);
    }
    (usages, None, None)
}

/// What is used in each unit of time by a cycle that is too long to represent.
fn endless_usage(spec: &Spec, outage: &Usage, working: &Usage) -> Usage {
    if outage.down.is_finite() && working.up.is_finite() {
        let both = *outage + *working;
        return both * both.elapsed().recip();
    }
    let repair = (1.0 + spec.waiting_per_repair_time()).recip();
    match () {
        _ if outage.repair.is_infinite() || outage.equipment.is_infinite() => {
            Usage { down: 1.0, repair, equipment: 1.0 - repair, ..Usage::default() }
        }
        _ if outage.down.is_infinite() => Usage { down: 1.0, ..Usage::default() },
        _ => Usage::always_up(spec.system),
    }
}
