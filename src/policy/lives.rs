//! The expected life of a system that is replaced at failure 1, 2, 3, ...

use std::cell::Cell;

use crate::error::{Error, Result};
use crate::laplace::cycle::{Cycles, Stretch};
use crate::laplace::points::Points;
use crate::model::costs::{Life, Prices, Usage};
use crate::model::{MAX_CYCLES, Model, System};
use crate::transient::request::Sampling;
use crate::transient::{Method, markov, simulation};

/// The length given to a life that never ends: beside it, all that came before is nothing.
const ENDLESS: f64 = 1e300;

/// Lives for N = 1, 2, ..., as many as were asked for or could be had.
#[derive(Debug)]
pub(super) struct Lives {
    pub(super) lives: Vec<Life>,
    /// Why there are fewer: wear has used up a duration.
    pub(super) worn_away: Option<Error>,
}

impl Life {
    /// The long-run cost per unit of time, by the renewal-reward theorem.
    pub(super) fn cost_rate(&self, prices: &Prices) -> f64 {
        rate_of(&self.usage, prices)
    }

    pub(super) fn availability(&self) -> f64 {
        self.usage.up / self.usage.elapsed()
    }

    pub(super) fn is_endless(&self) -> bool {
        self.usage.elapsed() >= 0.99 * ENDLESS
    }

    /// The present value of all lives, from new. With L the length of one, 1 - E e^(-rate L) is the
    /// rate times its discounted length.
    pub(super) fn discounted_cost(&self, prices: &Prices) -> Option<f64> {
        Some(rate_of(&self.discounted?, prices) / prices.discount_rate?)
    }
}

/// Dividing first keeps a very long life from overflowing.
pub(super) fn rate_of(usage: &Usage, prices: &Prices) -> f64 {
    let elapsed = usage.elapsed();
    prices.of(&usage.zip(*usage, |amount, _| amount / elapsed))
}

/// The method behind a model's long run; `Laplace` stands for the transforms and their means at s = 0.
pub(super) fn long_run_method(model: &Model) -> Method {
    if model.system == System::Single {
        return Method::Laplace;
    }
    let mut exact = [Method::Laplace, Method::Markov].into_iter();
    // The long run needs only the mean and the transform of the replacement time, whatever its law.
    let chain = Model { replacement: crate::model::distribution::Distribution::instant(), ..model.clone() };
    exact.find(|method| method.obstacles(&chain).is_empty()).unwrap_or(Method::Simulation)
}

/// The largest N that each method can afford to search.
pub(super) fn most_searched(model: &Model) -> usize {
    match (model.system, long_run_method(model)) {
        (System::Single, _) => MAX_CYCLES,
        (_, Method::Laplace) => 4096,
        (_, Method::Markov) => 512,
        _ => 128,
    }
}

/// Lives for N = 1 to `count`, discounted too if a rate is given.
pub(super) fn lives(model: &Model, count: usize, discount: Option<f64>, sampling: Sampling) -> Result<Lives> {
    let (mut usages, worn_away, never_ends) = on_its_own(model, count);
    let finite = usages.len();
    let mut lives: Vec<Life> = match long_run_method(model) {
        _ if finite == 0 => Vec::new(),
        Method::Markov => markov::lives(model, finite, discount)?,
        Method::Simulation => simulation::lives(model, finite, discount, sampling)?,
        _ => {
            if model.system != System::Single {
                usages = transformed(model, finite, 0.0)?;
            }
            usages.into_iter().map(|usage| Life { usage, ..Life::default() }).collect()
        }
    };
    if let Some(usage) = never_ends {
        let discounted = lives.last().and_then(|life| life.discounted);
        lives.resize(count, Life { usage: usage * ENDLESS, discounted, standard_error: None });
    }
    if let Some(rate) = discount.filter(|_| long_run_method(model) == Method::Laplace) {
        let discounted = transformed(model, lives.len(), rate)?;
        lives.iter_mut().zip(discounted).for_each(|(life, usage)| life.discounted = Some(usage));
    }
    match worn_away {
        Some(error) if lives.is_empty() => Err(error),
        worn_away => Ok(Lives { lives, worn_away }),
    }
}

/// The finite lives of one unit on its own, from the closed-form means. If they stop short of `count`,
/// then either wear has used up a duration, or one never ends and this is its usage per unit of time.
fn on_its_own(model: &Model, count: usize) -> (Vec<Usage>, Option<Error>, Option<Usage>) {
    let mut total = Usage { replacements: 1.0, ..model.replacing_usage() };
    let mut usages = Vec::with_capacity(count);
    for cycle in 1..=count {
        let outage = if cycle > 1 { model.outage_usage(cycle - 1) } else { Ok(Usage::default()) };
        let (outage, working) = match outage.and_then(|outage| Ok((outage, model.working_usage(cycle)?))) {
            Ok(parts) => parts,
            Err(error) => return (usages, Some(error), None),
        };
        total += outage + working;
        if total.elapsed() >= 0.01 * ENDLESS && cycle > 1 || total.elapsed().is_infinite() {
            return (usages, None, Some(endless_usage(model, &outage, &working)));
        }
        usages.push(total);
    }
    (usages, None, None)
}

/// What is used in each unit of time by a cycle that is too long to represent.
fn endless_usage(model: &Model, outage: &Usage, working: &Usage) -> Usage {
    if outage.down.is_finite() && working.up.is_finite() {
        let both = *outage + *working;
        return both * both.elapsed().recip();
    }
    let repair = (1.0 + model.waiting_per_repair_time()).recip();
    match () {
        _ if outage.repair.is_infinite() || outage.equipment.is_infinite() => {
            Usage { down: 1.0, repair, equipment: 1.0 - repair, ..Usage::default() }
        }
        _ if outage.down.is_infinite() => Usage { down: 1.0, ..Usage::default() },
        _ => Usage {
            up: 1.0,
            unit_up: if model.system == System::Parallel { 2.0 } else { 1.0 },
            ..Usage::default()
        },
    }
}

/// The usages that the transforms give at the real point `s`.
fn transformed(model: &Model, count: usize, s: f64) -> Result<Vec<Usage>> {
    let work = Cell::default();
    let points = Points::new(vec![s.into()], &work);
    let mut cycles = Cycles::new(model, &points)?;
    let mut so_far = Stretch::EMPTY;
    let mut usages = Vec::with_capacity(count);
    for cycle in 1..=count {
        if cycle > 1 {
            so_far = so_far.then(&cycles.cycle(cycle - 1, 0.0, false)?[0]);
        }
        usages.push(so_far.then(&cycles.cycle(cycle, 0.0, true)?[0]).discounted_usage(model.system));
        points.check_work()?;
    }
    Ok(usages)
}

impl Model {
    /// The long-run cost rate under the model's own policy, if it has a policy and costs.
    pub(crate) fn own_cost_rate(&self, sampling: Sampling) -> Result<Option<f64>> {
        let Some(prices) = &self.prices else { return Ok(None) };
        Ok(life_under_policy(self, None, sampling)?.map(|life| life.cost_rate(prices)))
    }
}

/// The expected life under the model's own policy, if it has one.
pub(super) fn life_under_policy(
    model: &Model,
    discount: Option<f64>,
    sampling: Sampling,
) -> Result<Option<Life>> {
    match (model.policy.failures, model.policy.working_age) {
        (failures, Some(age)) => super::age::life(model, age, failures).map(Some),
        (Some(failures), None) => {
            let Lives { mut lives, worn_away } = lives(model, failures, discount, sampling)?;
            worn_away.map_or(Ok(lives.pop()), Err)
        }
        (None, None) => Ok(None),
    }
}
