//! The rows of a table of policies with an interval.

use super::by_count::{Costed, FEWEST_ROWS, rows};
use super::curve::{CostCurve, Over};
use super::result::PolicyRow;
use crate::error::Result;
use crate::model::costs::Prices;
use crate::model::{Policy, Spec};
use crate::numerics::digits::significant;
use crate::numerics::order::Order;
use crate::policy::life::interval::{Interval, interval, intervals};
use crate::policy::life::outlook::Outlook;
use crate::policy::life::route::Route;
use crate::policy::search::count as count_search;
use crate::policy::search::interval::{Ending, Searched, search};
use crate::policy::search::minimum::least;
use crate::policy::search::ties::SOLVER_TIE;
use crate::policy::search::verdict::Verdict;
use crate::transient::cause::{Cause, Remark};

/// Each failure count takes a solution of its own.
pub(crate) const MOST_FAILURES: usize = 128;
/// A failure that is less likely than this within an interval is as good as none.
const UNLIKELY: f64 = 1e-7;
/// An interval that holds this many lives changes their cost rate too little to move the best failure count far.
const MANY_LIVES: f64 = 100.0;
/// The table shows these multiples of the best interval.
const MULTIPLES: [f64; 8] = [0.25, 0.5, 0.75, 0.9, 1.1, 1.25, 1.5, 2.0];
const CURVE_TOLERANCE: f64 = 1e-6;

fn row(spec: &Spec, prices: &Prices, interval: &Interval) -> PolicyRow {
    let row = rows(spec, prices, &[interval.life], spec.policy.working_age)[0];
    PolicyRow { failures: spec.policy.failures.unwrap_or(0), interval: Some(interval.length), ..row }
}

/// The cost rate under the rest of the policy, which may be infinite.
pub(crate) fn rate_without(spec: &Spec, prices: &Prices, route: Route) -> Result<f64> {
    let spec = spec.in_first_interval();
    match spec.own_cost_rate(route.sampling) {
        // A life that has no end under the rest of the policy has no cost rate to beat.
        Err(error) if error.is_refusal() => Ok(f64::INFINITY),
        own => own?.map_or_else(|| Ok(Outlook::of(&spec)?.rate_never_replaced(prices)), Ok),
    }
}

/// As many of the rising `lengths` as can be solved: wear may rule out the long ones.
pub(crate) fn within_reach(spec: &Spec, lengths: &[f64], tolerance: f64) -> Vec<Interval> {
    let counts =
        std::iter::successors(Some(lengths.len()), |count| Some(2 * count / 3).filter(|&count| count > 0));
    counts
        .into_iter()
        .find_map(|count| intervals(spec, &lengths[..count], tolerance).ok())
        .unwrap_or_default()
}

fn curve(spec: &Spec, prices: &Prices, centre: f64, without: f64) -> CostCurve {
    let solved = within_reach(spec, &Vec::from_iter(CostCurve::around(centre)), CURVE_TOLERANCE);
    let (at, cost_rate) =
        solved.iter().map(|interval| (interval.length, interval.life.cost_rate(prices))).unzip();
    CostCurve {
        over: Over::Interval,
        at,
        cost_rate,
        run_to_failure: Some(without).filter(|rate| rate.is_finite()),
        best_failures: None,
    }
}

fn notes_on(prices: &Prices, all: &[Interval]) -> Vec<Remark> {
    let error = all.iter().map(|interval| interval.error).fold(0.0, f64::max);
    let inexact = (error > 1e-8).then(|| {
        let note = format!("the probabilities behind these figures may be off by {error:.1e}");
        (Cause::ToleranceMissed { tolerance: 1e-8, error_estimate: error }, note)
    });
    let undiscounted = prices.discount_rate.map(|_| {
        (Cause::FigureMissing, "discounted costs are not given for policies with an interval".into())
    });
    inexact.into_iter().chain(undiscounted).collect()
}

/// The best interval with the rest of the model's policy. A table has the other local minima, and some neighbours.
pub(crate) fn searched(spec: &Spec, prices: &Prices, is_table: bool, route: Route) -> Result<Costed> {
    let without = rate_without(spec, prices, route)?;
    let Searched { mut minima, ending, span } = search(spec, prices, without)?;
    let best = minima
        .first()
        .copied()
        .filter(|best| ending != Ending::NeverPays && best.life.cost_rate(prices) < without);
    let centre = best.map_or(span, |best| best.length);
    let mut notes = notes_on(prices, &minima);
    if let Some(other) = minima.get(usize::from(best.is_some())) {
        let (interval, cost_rate) = (other.length, other.life.cost_rate(prices));
        let note = format!(
            "the cost rate has a local minimum of {} at an interval of {}",
            significant(cost_rate, 6),
            significant(interval, 6)
        );
        notes.push((Cause::OtherInterval { interval, cost_rate }, note));
    }
    if ending == Ending::Shortest {
        notes.push((Cause::NoBestAge, "the cost rate falls as the interval goes to 0, because a planned replacement costs next to nothing".into()));
    }
    if is_table || minima.is_empty() {
        minima.extend(within_reach(spec, &MULTIPLES.map(|multiple| multiple * centre), 1e-8));
    }
    minima.order_by(|a, b| a.length.total_cmp(&b.length));
    let best = best.map(|best| 1 + minima.partition_point(|other| other.length < best.length));
    let verdict = match (ending, best) {
        (Ending::Stopped(longest), _) => Verdict::IntervalsEnded(best, longest),
        (Ending::Shortest, Some(best)) => Verdict::AtEdge(best),
        (_, Some(best)) => Verdict::Best(best),
        (_, None) => Verdict::NoIntervalPays(without),
    };
    let curve = is_table.then(|| curve(spec, prices, centre, without));
    Ok(Costed {
        curve,
        ..Costed::new(minima.iter().map(|interval| row(spec, prices, interval)).collect(), verdict, notes)
    })
}

/// Each failure count with the model's own interval.
pub(crate) fn by_count(
    spec: &Spec,
    prices: &Prices,
    length: f64,
    range: Option<usize>,
    is_table: bool,
    route: Route,
) -> Result<Costed> {
    let with = |failures| Spec { policy: Policy { failures, ..spec.policy }, ..spec.clone() };
    let (mut all, mut listed) = (Vec::<Interval>::new(), Vec::new());
    let is_unlikely =
        |all: &[Interval]| all.last().is_some_and(|last| last.life.usage.replacements < UNLIKELY);
    let is_past_best = |all: &[Interval]| {
        let is_long = all.len() >= FEWEST_ROWS && all[all.len() - 1].life.usage.replacements > MANY_LIVES;
        let alone = || count_search::search(&spec.in_first_interval(), prices, route);
        is_long
            && spec.policy.working_age.is_none()
            && matches!(alone(), Ok((Verdict::Best(best), _)) if all.len() >= 2 * best)
    };
    let is_decided = |all: &[Interval]| is_unlikely(all) || is_past_best(all);
    while range.map_or_else(|| all.len() < MOST_FAILURES && !is_decided(&all), |range| all.len() <= range) {
        let spec = with(Some(all.len() + 1));
        all.push(interval(&spec, length)?);
        listed.push(row(&spec, prices, &all[all.len() - 1]));
    }
    let (costs, shown) = (Vec::from_iter(listed.iter().map(|row| row.cost_rate)), range.unwrap_or(all.len()));
    let (best, last) = (1 + least(&costs[..shown], SOLVER_TIE), costs[costs.len() - 1]);
    let verdict = match range {
        Some(_) if least(&costs, SOLVER_TIE) >= shown => Verdict::BestSoFar(best, shown),
        None if !is_decided(&all) => Verdict::BestSoFar(best, shown),
        None if all[best - 1].life.usage.replacements < 1e3 * UNLIKELY => Verdict::NoCountPays(last),
        _ => Verdict::Best(best),
    };
    let advised = with(verdict.best());
    let curve = is_table
        .then(|| rate_without(&advised, prices, route))
        .transpose()?
        .map(|without| curve(&advised, prices, length, without));
    Ok(Costed { shown, curve, ..Costed::new(listed, verdict, notes_on(prices, &all)) })
}
