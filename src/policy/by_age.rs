//! The rows of a table of policies with a working age.

use super::age::{self, BestAge};
use super::by_count::{Costed, FEWEST_ROWS, rows, tabulated};
use super::lives::lives;
use super::route::Route;
use super::search::{Verdict, least, search};
use super::table::PolicyRow;
use crate::error::Result;
use crate::model::Spec;
use crate::model::costs::Prices;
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
        (2 * plain.and_then(Verdict::failures).unwrap_or(0)).clamp(FEWEST_ROWS, age::MOST_FAILURES)
    });
    loop {
        // One row more than a range asks for shows whether the range ends too soon.
        let more = usize::from(range.is_some() && !spec.is_never_repaired(range));
        let (rows, error) = rows_with_ages(spec, prices, searches_age, count + more, route)?;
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
        if prices.discount_rate.is_some() {
            notes.push((
                Cause::FigureMissing,
                "discounted costs are not given for policies with a working age".into(),
            ));
        }
        if searches_age && verdict == Verdict::Best(best) && rows[best - 1].working_age.is_none() {
            notes.push((
                Cause::NoBestAge,
                "no working age lowers the cost rate: replace by the count of failures alone".into(),
            ));
        }
        return Ok(Costed { shown: count_here, rows, verdict, notes });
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
