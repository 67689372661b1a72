//! The failure count with the least cost rate, searched for as far as it can matter.
//!
//! C(N + 1) is a weighted mean of C(N) and the *marginal* cost rate of the cycle that it adds. So no
//! later N can win once every later marginal rate is above the best so far.

use super::life::rate_of;
use super::lives::{Lives, lives};
use super::outlook::Outlook;
use super::route::Route;
use super::table::PolicyOutcome;
use crate::error::Result;
use crate::laplace::long_run;
use crate::model::costs::{Life, Prices, Usage};
use crate::model::wear::Trend;
use crate::model::{Policy, Spec, Start, System};
use crate::numerics::digits::significant;
use crate::transient::cause::{Cause, Remark};
use crate::transient::{Method, simulation};

const FIRST_COUNT: usize = 16;
/// Cost rates this close, relative to their size, are equal.
const TIE: f64 = 1e-13;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    /// The best N.
    Best(usize),
    /// The best N as far as the search could go, and how far that was.
    BestSoFar(usize, usize),
    /// The cost rate falls for ever, towards this.
    FallsForever(f64),
    /// It was still falling at this N, where the search had to stop.
    StillFalling(usize),
    /// The cost rate with no interval, which none undercuts.
    NoIntervalPays(f64),
    /// The cost rate with the model's interval alone, which no failure count undercuts.
    NoCountPays(f64),
    /// The best row so far, and the longest interval that could be tried.
    IntervalsEnded(Option<usize>, f64),
    /// The cheapest row, whose age or interval lies at an end of the range that is searched. A note says which end.
    AtEdge(usize),
    /// Replacing would pay, but only because the model leaves out its price. A note names the key.
    CostMissing,
}

impl Verdict {
    /// The best row, counted from 1. In a table of failure counts, that is N.
    pub(super) fn best(self) -> Option<usize> {
        match self {
            Self::Best(row) | Self::BestSoFar(row, _) | Self::AtEdge(row) => Some(row),
            Self::IntervalsEnded(best, _) => best,
            Self::FallsForever(_)
            | Self::StillFalling(_)
            | Self::NoIntervalPays(_)
            | Self::NoCountPays(_)
            | Self::CostMissing => None,
        }
    }

    pub(super) fn outcome(self) -> PolicyOutcome {
        match self {
            Self::Best(_) => PolicyOutcome::Optimum,
            Self::FallsForever(_) | Self::NoIntervalPays(_) | Self::NoCountPays(_) => {
                PolicyOutcome::NeverPays
            }
            Self::CostMissing => PolicyOutcome::CostMissing,
            Self::BestSoFar(..) | Self::StillFalling(_) | Self::IntervalsEnded(..) | Self::AtEdge(_) => {
                PolicyOutcome::SearchLimit
            }
        }
    }

    pub(super) fn note(self) -> Option<Remark> {
        Some(match self {
            Self::Best(_) | Self::AtEdge(_) | Self::CostMissing => return None,
            Self::NoIntervalPays(cost_rate) => (
                Cause::NeverPays { cost_rate },
                format!("no interval pays: without one, the cost rate is {}", significant(cost_rate, 6)),
            ),
            Self::NoCountPays(cost_rate) => (
                Cause::NeverPays { cost_rate },
                format!(
                    "replacing at a failure does not pay: with the interval alone, the cost rate is {}",
                    significant(cost_rate, 6)
                ),
            ),
            Self::IntervalsEnded(_, interval) => (
                Cause::IntervalLimit { interval },
                format!(
                    "the search had to stop at an interval of {}, and could not rule out a better one beyond it",
                    significant(interval, 3)
                ),
            ),
            Self::BestSoFar(best, failures) if best == failures => (
                Cause::SearchLimit { failures },
                format!("the cost rate is still falling at failure {failures}, the end of the range"),
            ),
            Self::BestSoFar(_, failures) => (
                Cause::SearchLimit { failures },
                format!(
                    "the search stopped at its limit, failure {failures}, and could not rule out a better policy beyond it"
                ),
            ),
            Self::FallsForever(cost_rate) => (
                Cause::NeverPays { cost_rate },
                format!(
                    "no finite optimum exists: in the end the cost rate falls for ever, towards {}",
                    significant(cost_rate, 6)
                ),
            ),
            Self::StillFalling(failures) => (
                Cause::SearchLimit { failures },
                format!(
                    "no finite optimum was found: the cost rate was still falling at failure {failures}, where the search had to stop"
                ),
            ),
        })
    }
}

/// The index of the first of the least `costs`.
pub(super) fn least(costs: &[f64], tie: f64) -> usize {
    let lowest = costs.iter().copied().fold(f64::INFINITY, f64::min);
    costs.iter().position(|&cost| cost <= lowest + tie * lowest.abs()).unwrap_or(0)
}

pub(super) fn best_of(lives: &[Life], prices: &Prices) -> usize {
    1 + least(&lives.iter().map(|life| life.cost_rate(prices)).collect::<Vec<_>>(), TIE)
}

/// The cost rate of what `longer` adds to `shorter`.
pub(super) fn marginal_rate(shorter: &Life, longer: &Life, prices: &Prices) -> f64 {
    rate_of(&longer.usage.zip(shorter.usage, |more, less| more - less), prices)
}

/// The verdict, and the lives that it rests on.
pub(super) fn search(spec: &Spec, prices: &Prices, route: Route) -> Result<(Verdict, Vec<Life>)> {
    let most = route.most_searched(spec);
    let (mut count, mut so_far) = (FIRST_COUNT, None);
    let outlook = Outlook::of(spec)?;
    loop {
        let Lives { lives, worn_away } = match (lives(spec, count, None, route), so_far) {
            (Err(error), Some(earlier)) if error.is_refusal() => return Ok(earlier),
            (lives, _) => lives?,
        };
        let best = best_of(&lives, prices);
        let open = if best < lives.len() {
            Verdict::BestSoFar(best, lives.len())
        } else {
            Verdict::StillFalling(lives.len())
        };
        if let Some(error) = worn_away {
            return if best == lives.len() { Err(error) } else { Ok((Verdict::Best(best), lives)) };
        }
        match settle(&outlook, prices, &lives, best, route) {
            Some(verdict) => return Ok((verdict, lives)),
            None if count == most => return Ok((open, lives)),
            None => (count, so_far) = ((2 * count).min(most), Some((open, lives))),
        }
    }
}

/// The verdict, if what is known of the cycles beyond `lives` decides it.
fn settle(
    outlook: &Outlook<'_>,
    prices: &Prices,
    lives: &[Life],
    best: usize,
    route: Route,
) -> Option<Verdict> {
    let spec = outlook.spec;
    let (last, best_cost) = (lives.last()?, lives[best - 1].cost_rate(prices));
    // Cycles that shrink to nothing add too little time to take the cost rate to their own.
    let ends = spec.vacation.is_none() && spec.every_duration_vanishes();
    if ends && spec.time_left_before_explosion(lives.len()) < 1e-13 * last.usage.elapsed() {
        let has_risen = last.cost_rate(prices) > best_cost + 1e-11 * best_cost.abs();
        return Some(if has_risen { Verdict::Best(best) } else { Verdict::FallsForever(best_cost) });
    }
    let later = match spec.system {
        _ if last.is_endless() => vec![last.cost_rate(prices)],
        System::Single => outlook.marginal_rates(prices, lives),
        _ => extrapolated_marginal_rates(spec, prices, lives, best, route)?,
    };
    let limit = *later.last()?;
    let lowest = later.iter().copied().fold(f64::INFINITY, f64::min);
    // An infinite rate stands for a limit that does not exist, and must not widen what counts as equal.
    let slack = 1e-11 * (best_cost.abs() + if lowest.is_finite() { lowest.abs() } else { 0.0 });
    // A life that is all but endless has the limit's own cost rate, and is no optimum.
    let has_merged = best > 1 && (best_cost - limit).abs() <= slack;
    if has_merged || limit < best_cost - slack && lowest >= limit - slack {
        let is_zero = limit.abs() < 1e-15 * lives[0].cost_rate(prices).abs();
        return (!ends).then_some(Verdict::FallsForever(if is_zero { 0.0 } else { limit }));
    }
    (lowest >= best_cost - slack).then_some(Verdict::Best(best))
}

/// A pair or a diagram has no closed form, so its marginal rate is taken to go straight from the latest to its limit.
fn extrapolated_marginal_rates(
    spec: &Spec,
    prices: &Prices,
    lives: &[Life],
    best: usize,
    route: Route,
) -> Option<Vec<f64>> {
    let (count, latest) = (lives.len(), latest_marginal_rate(lives, prices));
    if !spec.wears() {
        return Some(vec![latest]);
    }
    // The first cycles, with both units new, say little about the rest.
    let is_past_best = 4 * best <= 3 * count;
    let limit = late_cost_rate(spec, prices, route).unwrap_or(f64::INFINITY);
    (is_past_best || count >= 4 * FIRST_COUNT).then(|| vec![latest, limit])
}

fn latest_marginal_rate(lives: &[Life], prices: &Prices) -> f64 {
    marginal_rate(&lives[3 * lives.len() / 4 - 1], &lives[lives.len() - 1], prices)
}

/// The cost rate of a pair or a diagram after very many cycles, where the trends of its durations decide it.
pub(super) fn late_cost_rate(spec: &Spec, prices: &Prices, route: Route) -> Option<f64> {
    if spec.drawn.is_some() {
        let never_replaced = Spec { policy: Policy::default(), start: Start::NEW, ..spec.clone() };
        let diagram = never_replaced.diagram();
        let usage = match route.method {
            Method::Simulation => {
                simulation::long_run_of_diagram(&never_replaced, &diagram, route.sampling).ok()?.1
            }
            _ => long_run::long_run(&never_replaced).ok()?.1,
        };
        return Some(prices.of(&usage));
    }
    let (working, repair) = (spec.working.trend().ok()?, spec.repair.trend().ok()?);
    if let (Trend::Constant(_), Trend::Constant(_) | Trend::Vanishing) = (working, repair) {
        let settled = lives(&spec.settled()?, FIRST_COUNT, None, route).ok()?;
        return Some(latest_marginal_rate(&settled.lives, prices));
    }
    if repair.outlasts(working) {
        let failures = if let Trend::Constant(mean) = repair { mean.recip() } else { 0.0 };
        return Some(prices.of(&Usage { down: 1.0, repair: 1.0, failures, ..Usage::default() }));
    }
    working.outlasts(repair).then(|| prices.of(&Usage::always_up(spec.system)))
}
