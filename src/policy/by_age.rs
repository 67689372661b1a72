//! The rows of a table of policies with a working age.

use super::age::{self, BestAge};
use super::by_count::{Costed, FEWEST_ROWS, rows, without_range};
use super::lives::lives;
use super::route::Route;
use super::search::{Verdict, least, search};
use super::table::PolicyRow;
use crate::error::Result;
use crate::model::Spec;
use crate::model::costs::Prices;

pub(super) fn by_age(
    spec: &Spec,
    prices: &Prices,
    range: Option<usize>,
    searches_age: bool,
    route: Route,
) -> Result<Costed> {
    let plain = range.is_none().then(|| search(spec, prices, route)).transpose()?.map(|(verdict, _)| verdict);
    let mut count = range.unwrap_or_else(|| {
        (2 * plain.and_then(Verdict::failures).unwrap_or(0)).clamp(FEWEST_ROWS, age::MOST_FAILURES)
    });
    loop {
        let (rows, error) = rows_with_ages(spec, prices, searches_age, count, route)?;
        let costs: Vec<f64> = rows.iter().map(|row| row.cost_rate).collect();
        let best = 1 + least(&costs, age::TIE);
        let verdict = match plain {
            Some(Verdict::FallsForever(limit)) if searches_age && costs[best - 1] > limit => {
                Verdict::FallsForever(limit)
            }
            Some(_) if best == count && count < age::MOST_FAILURES => {
                count = (2 * count).min(age::MOST_FAILURES);
                continue;
            }
            Some(Verdict::Best(_)) if best == count && searches_age => {
                let notes = vec![format!(
                    "a working age is searched only up to failure {count}, and the best count alone lies beyond that"
                )];
                return Ok(Costed { notes, ..without_range(spec, prices, true, route)? });
            }
            Some(_) if best == count => Verdict::StillFalling,
            _ => Verdict::Best(best),
        };
        let mut notes = Vec::new();
        if error > 1e-8 {
            notes.push(format!("the probabilities behind these figures may be off by {error:.1e}, as the working time's law has kinks"));
        }
        if searches_age && rows[best - 1].working_age.is_some_and(|age| age <= age::youngest(spec)) {
            notes.push("the cost rate falls as the working age goes to 0, because a planned replacement costs next to nothing".into());
        }
        if prices.discount_rate.is_some() {
            notes.push("discounted costs are not given for policies with a working age".into());
        }
        if searches_age && verdict == Verdict::Best(best) && rows[best - 1].working_age.is_none() {
            notes.push("no working age lowers the cost rate: replace by the count of failures alone".into());
        }
        return Ok(Costed { shown: rows.len(), rows, verdict, notes });
    }
}

/// Rows at the model's own working age or, with `searches`, at the best one for each N; and their error.
fn rows_with_ages(
    spec: &Spec,
    prices: &Prices,
    searches: bool,
    count: usize,
    route: Route,
) -> Result<(Vec<PolicyRow>, f64)> {
    if let Some(age) = spec.policy.working_age.filter(|_| !searches) {
        let table = age::at_age(spec, age, count)?;
        return Ok((rows(spec, prices, &table.lives, Some(age)), table.error));
    }
    let plain = lives(spec, count, None, route)?.lives;
    let best = age::best_ages(spec, prices, &plain)?;
    let row = |(index, best): (usize, &BestAge)| PolicyRow {
        failures: index + 1,
        ..rows(spec, prices, &[best.life], best.age)[0]
    };
    Ok((best.iter().enumerate().map(row).collect(), best.iter().map(|best| best.error).fold(0.0, f64::max)))
}
