//! The failure count with the least cost rate, searched for as far as it can matter.
//!
//! C(N + 1) is a weighted mean of C(N) and the *marginal* cost rate of the cycle that it adds. So no
//! later N can win once every later marginal rate is above the best so far.

use super::minimum::least;
use super::ties::ROUNDING_TIE;
use super::verdict::Verdict;
use crate::error::Result;
use crate::model::costs::{Life, Prices};
use crate::model::{Spec, System};
use crate::policy::life::by_count::{LivesByCount, lives};
use crate::policy::life::late_cycles::{FIRST_COUNT, late_cost_rate, latest_marginal_rate};
use crate::policy::life::outlook::Outlook;
use crate::policy::life::route::Route;

/// The failure count whose life has the least cost rate.
pub(crate) fn best_of(lives: &[Life], prices: &Prices) -> usize {
    1 + least(&lives.iter().map(|life| life.cost_rate(prices)).collect::<Vec<_>>(), ROUNDING_TIE)
}

/// The verdict, and the lives that it rests on.
pub(crate) fn search(spec: &Spec, prices: &Prices, route: Route) -> Result<(Verdict, Vec<Life>)> {
    let most = route.most_searched(spec);
    let (mut count, mut so_far) = (FIRST_COUNT, None);
    let outlook = Outlook::of(spec)?;
    loop {
        let LivesByCount { lives, worn_away } = match (lives(spec, count, None, route), so_far) {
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
        System::Single if !spec.is_tested() => outlook.marginal_rates(prices, lives),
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

/// A pair, a diagram or a tested unit has no closed form, so its marginal rate is taken to go straight from the latest to its limit.
fn extrapolated_marginal_rates(
    spec: &Spec,
    prices: &Prices,
    lives: &[Life],
    best: usize,
    route: Route,
) -> Option<Vec<f64>> {
    let (count, latest) = (lives.len(), latest_marginal_rate(lives, prices));
    // Where a system may never come to a late cycle, longer lives add nothing, and so have no marginal rate.
    if spec
        .drawn
        .as_ref()
        .is_some_and(|diagram| !diagram.has_cycles() || diagram.overhauls().next().is_some())
        || spec.policy.is_planned()
    {
        let (last, limit) = (lives[count - 1].cost_rate(prices), late_cost_rate(spec, prices, route)?);
        return (4 * best <= 3 * count || limit <= last).then(|| vec![last, limit]);
    } else if !spec.wears() && spec.is_tested() {
        return late_cost_rate(spec, prices, route).map(|limit| vec![limit]);
    } else if !spec.wears() {
        return Some(vec![latest]);
    }
    // The first cycles, with both units new, say little about the rest.
    let is_past_best = 4 * best <= 3 * count;
    let limit = late_cost_rate(spec, prices, route).unwrap_or(f64::INFINITY);
    (is_past_best || count >= 4 * FIRST_COUNT).then(|| vec![latest, limit])
}
