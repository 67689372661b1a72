//! The rows of a table of policies with a working age.

use super::age::{self, BestAge};
use super::age_table::AgeTable;
use super::by_count::{Costed, FEWEST_ROWS, rows, tabulated};
use super::curve::{CostCurve, Over};
use super::lives::lives;
use super::route::Route;
use super::search::{Verdict, least, search};
use super::table::PolicyRow;
use crate::error::Result;
use crate::model::Spec;
use crate::model::costs::{Life, Prices};
use crate::transient::cause::Cause;

pub(super) fn by_age(
    spec: &Spec,
    prices: &Prices,
    range: Option<usize>,
    searches_age: bool,
    route: Route,
) -> Result<Costed> {
    let plain = range.is_none().then(|| search(spec, prices, route)).transpose()?.map(|(verdict, _)| verdict);
    let mut count = range.unwrap_or_else(|| {
        (2 * plain.and_then(Verdict::best).unwrap_or(0)).clamp(FEWEST_ROWS, age::MOST_FAILURES)
    });
    loop {
        // One row more than a range asks for shows whether the range ends too soon.
        let more = usize::from(range.is_some() && !spec.is_never_repaired(range));
        let WithAges { rows, discounted, table, plain: without_age, oldest } =
            with_ages(spec, prices, searches_age, count + more, route)?;
        let error = table.error;
        let count_here = count.min(rows.len());
        let costs: Vec<f64> = rows.iter().map(|row| row.cost_rate).collect();
        let best = 1 + least(&costs[..count_here], age::TIE);
        let verdict = match plain {
            Some(Verdict::FallsForever(limit)) if searches_age && costs[best - 1] > limit => {
                Verdict::FallsForever(limit)
            }
            Some(_) if best == count && count < age::MOST_FAILURES => {
                count = (2 * count).min(age::MOST_FAILURES);
                continue;
            }
            Some(Verdict::Best(_)) if best == count && searches_age => {
                let note = format!(
                    "a working age is searched only up to failure {count}, and the best count alone lies beyond that"
                );
                return Ok(Costed {
                    notes: vec![(Cause::SearchLimit { failures: count }, note)],
                    ..tabulated(spec, prices, route)?
                });
            }
            Some(_) if best == count => Verdict::StillFalling(count),
            None if least(&costs, age::TIE) >= count => Verdict::BestSoFar(best, count),
            _ => Verdict::Best(best),
        };
        let mut notes = Vec::new();
        if error > 1e-8 {
            notes.push((Cause::ToleranceMissed { tolerance: 1e-8, error_estimate: error }, format!("the probabilities behind these figures may be off by {error:.1e}, as the working time's law has kinks")));
        }
        if searches_age && rows[best - 1].working_age.is_some_and(|age| age <= age::youngest(spec)) {
            notes.push((Cause::NoBestAge, "the cost rate falls as the working age goes to 0, because a planned replacement costs next to nothing".into()));
        }

        if searches_age && verdict == Verdict::Best(best) && rows[best - 1].working_age.is_none() {
            notes.push((
                Cause::NoBestAge,
                "no working age lowers the cost rate: replace by the count of failures alone".into(),
            ));
        }
        let centre = rows[best - 1].working_age.unwrap_or(0.5 * without_age[best - 1].usage.up);
        let at: Vec<f64> = CostCurve::around(centre).filter(|&age| age <= oldest).collect();
        let curve = CostCurve {
            over: Over::WorkingAge,
            cost_rate: at.iter().map(|&age| table.lives(age, best)[best - 1].cost_rate(prices)).collect(),
            at,
            run_to_failure: Some(without_age[best - 1].cost_rate(prices)),
        };
        return Ok(Costed {
            shown: count_here,
            discounted,
            curve: Some(curve),
            ..Costed::new(rows, verdict, notes)
        });
    }
}

struct WithAges {
    rows: Vec<PolicyRow>,
    /// The same at the ages that are best with discounting, where those differ.
    discounted: Option<Vec<PolicyRow>>,
    table: AgeTable,
    /// The lives with no age, and how far the table goes.
    plain: Vec<Life>,
    oldest: f64,
}

/// Rows at the model's own working age or, with `searches`, at the best one for each N.
fn with_ages(spec: &Spec, prices: &Prices, searches: bool, count: usize, route: Route) -> Result<WithAges> {
    let mut plain = lives(spec, count, prices.discount_rate, route)?.lives;
    if let Some(age) = spec.policy.working_age.filter(|_| !searches) {
        let oldest = age.max(age::oldest(spec, &plain)?.min(CostCurve::REACH * age));
        // Beyond its own age, wear may use up a cycle that the unit never reaches.
        let wide =
            AgeTable::new(spec, oldest, Some(count), prices.discount_rate).map(|table| (table, oldest));
        let (table, oldest) = wide.or_else(|_| {
            AgeTable::new(spec, age, Some(count), prices.discount_rate).map(|table| (table, age))
        })?;
        plain.resize(count, plain[plain.len() - 1]);
        return Ok(WithAges {
            rows: rows(spec, prices, &table.lives(age, count), Some(age)),
            discounted: None,
            table,
            plain,
            oldest,
        });
    }
    let oldest = age::oldest(spec, &plain)?;
    let table = AgeTable::new(spec, oldest, Some(plain.len()), prices.discount_rate)?;
    let best_by = |cost: &dyn Fn(&Life) -> f64| -> Result<Vec<PolicyRow>> {
        let row = |(index, best): (usize, BestAge)| PolicyRow {
            failures: index + 1,
            ..rows(spec, prices, &[best.life], best.age)[0]
        };
        Ok(age::best_ages(spec, &table, &plain, cost)?.into_iter().enumerate().map(row).collect())
    };
    let discounted = prices
        .discount_rate
        .map(|_| best_by(&|life| life.discounted_cost(prices).unwrap_or(0.0)))
        .transpose()?;
    Ok(WithAges { rows: best_by(&|life| life.cost_rate(prices))?, discounted, table, plain, oldest })
}
