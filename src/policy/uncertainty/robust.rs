//! The best policy in each draw from a model's uncertainty, and the one that costs least over all of them.

use super::result::{PolicyUncertainty, RobustPolicy};
use crate::error::Result;
use crate::model::costs::Prices;
use crate::model::draws::Outcomes;
use crate::model::duration::Working;
use crate::model::{Model, Policy, Spec};
use crate::numerics::normal_scores::{LEVEL, central_range};
use crate::parallel::in_parallel;
use crate::policy::life::age_table::AgeTable;
use crate::policy::life::by_count::lives;
use crate::policy::life::late_cycles::late_cost_rate;
use crate::policy::life::outlook::Outlook;
use crate::policy::life::route::Route;
use crate::policy::search::count::search;
use crate::policy::search::minimum::least;
use crate::policy::search::ties::ADVICE_TIE;
use crate::policy::search::verdict::Verdict;
use crate::policy::table::by_interval::{rate_without, within_reach};
use crate::policy::table::result::Optimum;
use crate::transient::plan::Sampling;

const DRAWS: usize = 120;
/// The number of histories in each draw, for a model that is simulated.
const PATHS: usize = 1000;
/// Ages and intervals are tried from 1/8 to 8 times the one that is advised, in steps of 6%.
const LENGTHS: (i32, f64) = (36, 12.0);

/// What is searched, with the rest of the policy kept.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    Failures,
    WorkingAge,
    Interval,
}

/// The policies that every draw is costed under: `kept`, with each of the `values` for the `choice`, and last with none.
struct Candidates {
    choice: Choice,
    kept: Policy,
    values: Vec<f64>,
    /// Whether a better count may be looked for beyond the values.
    is_open: bool,
}

/// One draw's cost rate under each candidate, and its own best value and cost rate. Never is an infinite value.
struct DrawCosts {
    rates: Vec<f64>,
    best: (f64, f64),
}

impl Candidates {
    fn new(spec: &Spec, choice: Choice, advised: Option<&Optimum>, range: Option<usize>) -> Self {
        let kept = advised.map_or(spec.policy, Optimum::policy);
        let values = match choice {
            Choice::Failures => {
                // A pair's lives, and those under a working age or an interval, take far longer to find.
                let most = if spec.is_plain_unit() && !kept.is_planned() { 1024 } else { 64 };
                let count = kept
                    .failures
                    .filter(|_| advised.is_some())
                    .map_or(most / 4, |best| (5 * best).clamp(most / 16, most).max(best));
                (1..=range.unwrap_or(count)).map(|count| count as f64).collect()
            }
            Choice::WorkingAge | Choice::Interval => {
                let own = if choice == Choice::Interval { kept.interval } else { kept.working_age };
                let centre = own.unwrap_or_else(|| {
                    spec.working.mean(1).unwrap_or(1.0) * kept.failures.unwrap_or(4).min(16) as f64 / 2.0
                });
                (-LENGTHS.0..=LENGTHS.0).map(|step| centre * (f64::from(step) / LENGTHS.1).exp2()).collect()
            }
        };
        Self { choice, kept, values, is_open: range.is_none() }
    }

    fn policy(&self, value: Option<f64>) -> Policy {
        match self.choice {
            Choice::Failures => Policy { failures: value.map(|count| count as usize), ..self.kept },
            Choice::WorkingAge => Policy { working_age: value, ..self.kept },
            Choice::Interval => Policy { interval: value, ..self.kept },
        }
    }

    /// The cost rates under as many of the values as can be costed, and the cost rate with the choice left unset.
    fn rates(&self, spec: &Spec, prices: &Prices, route: Route) -> Result<(Vec<f64>, f64)> {
        let (count, longest) = (self.values.len(), self.values[self.values.len() - 1]);
        let without = || rate_without(spec, prices, route);
        Ok(match (self.choice, spec.policy.working_age) {
            (Choice::Failures, Some(age)) => {
                let rates = Vec::from_iter(
                    AgeTable::new(spec, age, Some(count), None)?
                        .lives(age, count)
                        .iter()
                        .map(|life| life.cost_rate(prices)),
                );
                let last = rates.last().copied().unwrap_or(f64::INFINITY);
                (rates, last)
            }
            (Choice::Failures, None) => {
                // Under a virtual age the mean of each cycle takes a quadrature, so they stop once the cost has clearly turned.
                let mut tried = if matches!(spec.working, Working::Aged(_)) { count.min(32) } else { count };
                let rates = loop {
                    let rates = Vec::from_iter(
                        lives(spec, tried, None, route)?.lives.iter().map(|life| life.cost_rate(prices)),
                    );
                    if tried == count
                        || rates.len() < tried
                        || 2 * least(&rates, 0.0) < tried && tried >= 2 * self.kept.failures.unwrap_or(0)
                    {
                        break rates;
                    }
                    tried = count.min(3 * tried);
                };
                let never = if spec.is_plain_unit() && self.is_open {
                    Outlook::of(spec)?.rate_never_replaced(prices)
                } else if !spec.system.is_pair() && self.is_open {
                    late_cost_rate(spec, prices, route).unwrap_or(f64::INFINITY)
                } else {
                    f64::INFINITY
                };
                (rates, never)
            }
            (Choice::WorkingAge, _) => {
                let table = AgeTable::new(spec, longest, spec.policy.failures, None)?;
                (
                    self.values.iter().map(|&age| table.longest_life(age).cost_rate(prices)).collect(),
                    without()?,
                )
            }
            (Choice::Interval, _) => (
                within_reach(spec, &self.values, 1e-5).iter().map(|it| it.life.cost_rate(prices)).collect(),
                without()?,
            ),
        })
    }

    fn cost(&self, model: &Model) -> Result<DrawCosts> {
        let mut spec = Spec { policy: self.policy(None), ..model.spec.clone() };
        if let Working::Aged(aged) = &mut spec.working {
            aged.is_rough = true;
        }
        let (spec, prices) = (&spec, &model.spec.prices.unwrap_or_default());
        Route::follow(spec, Sampling::default().at_most(PATHS), |route| {
            let (mut rates, never) = self.rates(spec, prices, route)?;
            let place = least(&rates, 0.0);
            let mut best = (self.values[place], rates.get(place).copied().unwrap_or(f64::INFINITY));
            let is_falling =
                self.choice == Choice::Failures && self.is_open && place + 1 == self.values.len();
            if never <= best.1 + ADVICE_TIE * best.1.abs() {
                best = (f64::INFINITY, never.min(best.1));
            } else if is_falling && !spec.policy.is_planned() && !matches!(spec.working, Working::Aged(_)) {
                best = match search(spec, prices, route)? {
                    (Verdict::Best(count) | Verdict::BestSoFar(count, _), lives) => {
                        (count as f64, lives[count - 1].cost_rate(prices))
                    }
                    (_, lives) => (f64::INFINITY, lives.last().map_or(best.1, |last| last.cost_rate(prices))),
                };
            }
            rates.resize(self.values.len(), f64::INFINITY);
            rates.push(never);
            Ok(DrawCosts { rates, best })
        })
    }
}

/// How the best policy varies over the draws, with a warning if some draws gave no answer.
/// `range` is the last failure count that may be chosen.
pub(crate) fn under_uncertainty(
    model: &Model,
    choice: Choice,
    advised: Option<&Optimum>,
    range: Option<usize>,
) -> Result<(PolicyUncertainty, Option<String>)> {
    let candidates = Candidates::new(&model.spec, choice, advised, range);
    let documents = model.draws(DRAWS, 0, false)?;
    let cost = |draw: usize| candidates.cost(&documents[draw].clone().into_model()?);
    let outcomes = Outcomes::of(in_parallel(0..DRAWS, |draw| Ok(cost(draw).ok()))?, cost)?;
    let draws = &outcomes.found;
    let mean =
        |of: &dyn Fn(&DrawCosts) -> f64| draws.iter().map(|draw| of(draw) / draws.len() as f64).sum::<f64>();
    let expected: Vec<f64> =
        (0..=candidates.values.len()).map(|place| mean(&|draw| draw.rates[place])).collect();
    // Where the cost falls for ever in every draw, the last count that was tried is no advice.
    let is_never = draws.iter().all(|draw| draw.best.0.is_infinite());
    let never = if is_never { mean(&|draw| draw.best.1) } else { expected[expected.len() - 1] };
    let place = Some(least(&expected, 0.0))
        .filter(|&place| !is_never && expected[place] < never - ADVICE_TIE * expected[place].abs())
        .unwrap_or(expected.len() - 1);
    let Policy { failures, working_age, interval } = candidates.policy(candidates.values.get(place).copied());
    let cost_rate = expected[..candidates.values.len()].get(place).unwrap_or(&never).min(f64::MAX);
    let range = central_range(&mut Vec::from_iter(draws.iter().map(|draw| draw.best.0)))
        .map(|end| Some(end).filter(|end| end.is_finite()));
    let uncertainty = PolicyUncertainty {
        level: LEVEL,
        failures: (choice == Choice::Failures).then(|| range.map(|end| end.map(|count| count as usize))),
        working_age: (choice == Choice::WorkingAge).then_some(range),
        interval: (choice == Choice::Interval).then_some(range),
        never_pays: draws.iter().filter(|draw| draw.best.0.is_infinite()).count() as f64 / draws.len() as f64,
        robust: RobustPolicy {
            failures,
            working_age,
            interval,
            cost_rate,
            regret: (cost_rate - mean(&|draw| draw.best.1.min(f64::MAX))).max(0.0),
        },
    };
    Ok((uncertainty, outcomes.shortfall))
}
