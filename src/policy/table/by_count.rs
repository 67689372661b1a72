//! The rows of a table of policies that count failures alone.

use super::curve::CostCurve;
use super::result::PolicyRow;
use crate::error::Result;
use crate::model::costs::{Life, Prices, Usage};
use crate::model::{Policy, Spec};
use crate::numerics::digits::significant;
use crate::policy::life::by_count::{LivesByCount, lives};
use crate::policy::life::late_cycles::marginal_rate;
use crate::policy::life::route::Route;
use crate::policy::search::count::{best_of, search};
use crate::policy::search::minimum::least;
use crate::policy::search::ties::DISCOUNTED_TIE;
use crate::policy::search::verdict::Verdict;
use crate::transient::Method;
use crate::transient::cause::{Cause, Remark};

/// Without a range, the table goes this far at least, and to twice the optimum.
pub(crate) const FEWEST_ROWS: usize = 12;

/// The rows of a table. There may be more than are `shown`, so that the last shown has a next to compare with.
pub(crate) struct Costed {
    pub(crate) rows: Vec<PolicyRow>,
    pub(crate) shown: usize,
    pub(crate) verdict: Verdict,
    pub(crate) notes: Vec<Remark>,
    /// Other rows, if discounting favours other ages.
    pub(crate) discounted: Option<Vec<PolicyRow>>,
    pub(crate) curve: Option<CostCurve>,
    /// The life under each failure count and working age that was costed, for a plant to choose among.
    pub(crate) tried: Vec<(Policy, Life)>,
}

impl Costed {
    pub(crate) fn new(rows: Vec<PolicyRow>, verdict: Verdict, notes: Vec<Remark>) -> Self {
        Self { shown: rows.len(), rows, verdict, notes, discounted: None, curve: None, tried: Vec::new() }
    }

    /// From the `lives` for N = 1, 2, ..., of which the first `shown` may be chosen.
    fn of_counts(spec: &Spec, prices: &Prices, lives: &[Life], shown: usize, verdict: Verdict) -> Self {
        let policy = |count| Policy { failures: Some(count), ..spec.policy };
        let tried = (1..=shown).map(policy).zip(lives.iter().copied()).collect();
        Self {
            shown,
            tried,
            ..Self::new(rows(spec, prices, lives, spec.policy.working_age), verdict, Vec::new())
        }
    }
}

pub(crate) fn in_range(spec: &Spec, prices: &Prices, shown: usize, route: Route) -> Result<Costed> {
    let LivesByCount { lives, worn_away } = lives(spec, shown + 1, prices.discount_rate, route)?;
    if let Some(error) = worn_away.filter(|_| lives.len() < shown) {
        return Err(error);
    }
    let best = best_of(&lives[..shown], prices);
    let verdict =
        if best_of(&lives, prices) > shown { Verdict::BestSoFar(best, shown) } else { Verdict::Best(best) };
    Ok(Costed::of_counts(spec, prices, &lives, shown, verdict))
}

/// The open-ended search, with just the rows that it rests on.
pub(crate) fn searched(spec: &Spec, prices: &Prices, route: Route) -> Result<Costed> {
    let (verdict, lives) = search(spec, prices, route)?;
    Ok(Costed::of_counts(spec, prices, &lives, lives.len(), verdict))
}

/// The open-ended search, with rows that go well past the optimum and past the discounted one.
pub(crate) fn tabulated(spec: &Spec, prices: &Prices, route: Route) -> Result<Costed> {
    let (mut verdict, mut all) = search(spec, prices, route)?;
    let most = route.most_searched(spec);
    if verdict.best().is_none() && spec.is_plain_unit() {
        // The search can settle before it comes to a local minimum that a user would want to see.
        all = lives(spec, all.len().max(1000), None, route)?.lives;
    }
    let dip = first_dip(&all, prices).filter(|_| verdict.best().is_none());
    let notes = Vec::from_iter(dip.map(|failures| {
        let cost_rate = all[failures - 1].cost_rate(prices);
        let note = format!(
            "the cost rate first has a local minimum of {} at failure {failures}",
            significant(cost_rate, 6)
        );
        (Cause::LocalMinimum { failures, cost_rate }, note)
    }));
    let mut shown = verdict.best().or(dip).map_or(0, |best| 2 * best).clamp(FEWEST_ROWS, most);
    while all.len() <= shown || prices.discount_rate.is_some() && !spec.is_tested() {
        match lives(spec, shown + 1, prices.discount_rate, route) {
            Ok(more) => all = more.lives,
            Err(_) if prices.discount_rate.is_none() => break,
            Err(error) => return Err(error),
        }
        // Other histories may favour a neighbour.
        if route.method == Method::Simulation && matches!(verdict, Verdict::Best(_)) {
            verdict = Verdict::Best(best_of(&all[..shown.min(all.len())], prices));
        }
        let discounted: Vec<f64> = all.iter().filter_map(|life| life.discounted_cost(prices)).collect();
        if verdict.best().is_none() || 1 + least(&discounted, DISCOUNTED_TIE) < shown || 8 * shown > most {
            break;
        }
        shown *= 2;
    }
    all.truncate(shown + 1);
    Ok(Costed { notes, ..Costed::of_counts(spec, prices, &all, shown, verdict) })
}

/// The first N after which the cost rate rises.
fn first_dip(lives: &[Life], prices: &Prices) -> Option<usize> {
    let rises = |pair: &[Life]| {
        pair[1].cost_rate(prices) > pair[0].cost_rate(prices) + 1e-9 * pair[0].cost_rate(prices).abs()
    };
    lives.windows(2).position(rises).map(|index| index + 1)
}

pub(crate) fn rows(spec: &Spec, prices: &Prices, lives: &[Life], working_age: Option<f64>) -> Vec<PolicyRow> {
    // What a replacement costs beyond the same time at work: the denominator of equation (9).
    let replacing = spec.replacing_usage();
    let at_work = Usage { up: replacing.down, unit_up: replacing.down, ..Usage::default() };
    let fixed = prices.of(&Usage { replacements: 1.0, ..replacing }) - prices.of(&at_work);
    let row = |(index, life): (usize, &Life)| {
        let cost_rate = life.cost_rate(prices);
        let criterion =
            |next| 1.0 + life.usage.elapsed() * (marginal_rate(life, next, prices) - cost_rate) / fixed;
        PolicyRow {
            failures: index + 1,
            working_age,
            interval: spec.policy.interval,
            cost_rate,
            availability: life.availability(),
            criterion: lives.get(index + 1).map(criterion).filter(|criterion| criterion.is_finite()),
            discounted_cost: life.discounted_cost(prices),
            standard_error: life.standard_errors.map(|errors| errors.cost_rate),
            published_cost_rate: None,
            mended_cost_rate: None,
            at: Default::default(),
        }
    };
    lives.iter().enumerate().map(row).collect()
}
