//! The rows of a table of policies that count failures alone.

use super::lives::{Lives, lives};
use super::route::Route;
use super::search::{Verdict, best_of, least, marginal_rate, search};
use super::table::PolicyRow;
use crate::error::Result;
use crate::model::costs::{Life, Prices, Usage};
use crate::model::duration::Duration;
use crate::model::{Spec, System};
use crate::numerics::digits::significant;
use crate::transient::Method;

/// Without a range, the table goes this far at least, and to twice the optimum.
pub(super) const FEWEST_ROWS: usize = 12;
/// Discounted costs this close, relative to their size, are equal.
pub(super) const DISCOUNTED_TIE: f64 = 1e-12;

/// Rows, of which one more than `shown` may be there to compare the last with.
pub(super) struct Costed {
    pub(super) rows: Vec<PolicyRow>,
    pub(super) shown: usize,
    pub(super) verdict: Verdict,
    pub(super) notes: Vec<String>,
}

pub(super) fn in_range(spec: &Spec, prices: &Prices, shown: usize, route: Route) -> Result<Costed> {
    let Lives { lives, worn_away } = lives(spec, shown + 1, prices.discount_rate, route)?;
    if let Some(error) = worn_away.filter(|_| lives.len() < shown) {
        return Err(error);
    }
    let verdict = Verdict::Best(best_of(&lives[..shown], prices));
    Ok(Costed { rows: rows(spec, prices, &lives, None), shown, verdict, notes: Vec::new() })
}

/// With `is_table`, the rows go well past the optimum, and past the discounted one.
pub(super) fn without_range(spec: &Spec, prices: &Prices, is_table: bool, route: Route) -> Result<Costed> {
    let (mut verdict, mut all) = search(spec, prices, route)?;
    let most = route.most_searched(spec);
    if verdict.failures().is_none() && is_table && spec.system == System::Single {
        // The search can settle before it comes to a local minimum that a user would want to see.
        all = lives(spec, all.len().max(1000), None, route)?.lives;
    }
    let is_dip = |pair: &[Life]| {
        pair[1].cost_rate(prices) > pair[0].cost_rate(prices) + 1e-9 * pair[0].cost_rate(prices).abs()
    };
    let dip = all.windows(2).position(is_dip).map(|index| index + 1).filter(|_| verdict.failures().is_none());
    let mut notes = Vec::from_iter(dip.map(|dip| {
        format!(
            "the cost rate first has a local minimum of {} at failure {dip}",
            significant(all[dip - 1].cost_rate(prices), 6)
        )
    }));
    if verdict.failures().is_none() {
        notes.extend(doubts_about_never_replacing(spec, prices));
    }
    let mut shown = verdict.failures().or(dip).map_or(0, |best| 2 * best).clamp(FEWEST_ROWS, most);
    let mut is_complete = !is_table || all.len() > shown && prices.discount_rate.is_none();
    while !is_complete {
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
        is_complete = verdict.failures().is_none()
            || 1 + least(&discounted, DISCOUNTED_TIE) < shown
            || 8 * shown > most;
        shown *= if is_complete { 1 } else { 2 };
    }
    all.truncate(shown + 1);
    Ok(Costed { rows: rows(spec, prices, &all, None), shown, verdict, notes })
}

/// Why "never replace" may say more about the costs than about the equipment.
fn doubts_about_never_replacing(spec: &Spec, prices: &Prices) -> impl Iterator<Item = String> {
    let doubts = [
        (
            spec.ends_up_down_for_free(),
            "never replacing is cheap only because the system ends up always down, which costs nothing here; give downtime_per_time or reward_per_time",
        ),
        (
            spec.system == System::Single && prices.is_planning_cheaper(),
            "replacing at a working age, before a failure, may still pay: see --age",
        ),
    ];
    doubts.into_iter().filter(|(holds, _)| *holds).map(|(_, doubt)| doubt.into())
}

pub(super) fn rows(spec: &Spec, prices: &Prices, lives: &[Life], working_age: Option<f64>) -> Vec<PolicyRow> {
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
            cost_rate,
            availability: life.availability(),
            criterion: lives.get(index + 1).map(criterion).filter(|criterion| criterion.is_finite()),
            discounted_cost: life.discounted_cost(prices),
            standard_error: life.standard_error,
            published_cost_rate: None,
            mended_cost_rate: None,
        }
    };
    lives.iter().enumerate().map(row).collect()
}

impl Spec {
    /// Whether the system, never replaced, ends up always down, and being down has no price.
    pub(crate) fn ends_up_down_for_free(&self) -> bool {
        let is_free = self.prices.is_some_and(|prices| {
            prices.reward_per_time + prices.unit_reward_per_time + prices.downtime_per_time == 0.0
        });
        let outlasts_work = |outage: &Duration| {
            outage.trend().ok().zip(self.working.trend().ok()).is_some_and(|(down, up)| down.outlasts(up))
        };
        is_free && [&self.delay, &self.repair].into_iter().any(outlasts_work)
    }
}
