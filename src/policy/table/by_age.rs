//! The rows of a table of policies with a working age.

use super::by_count::{Costed, FEWEST_ROWS, rows, tabulated};
use super::curve::{CostCurve, Over};
use super::result::PolicyRow;
use crate::error::Result;
use crate::model::costs::{Life, Prices};
use crate::model::{Policy, Spec};
use crate::numerics::digits::significant;
use crate::policy::life::age_table::AgeTable;
use crate::policy::life::by_count::lives;
use crate::policy::life::route::Route;
use crate::policy::search::age::{self, BestAge};
use crate::policy::search::count::{best_of, search};
use crate::policy::search::minimum::least;
use crate::policy::search::ties::SOLVER_TIE;
use crate::policy::search::verdict::Verdict;
use crate::transient::cause::{Cause, Remark};

/// The best that counting failures can do without a working age.
#[derive(Clone, Copy)]
struct CountAlone {
    /// `None` if it is best never to replace.
    failures: Option<usize>,
    cost_rate: f64,
}

impl CountAlone {
    fn best_of(lives: &[Life], prices: &Prices) -> Self {
        let best = best_of(lives, prices);
        Self { failures: Some(best), cost_rate: lives[best - 1].cost_rate(prices) }
    }

    fn searched(spec: &Spec, prices: &Prices, route: Route) -> Result<Self> {
        Ok(match search(spec, prices, route)? {
            (Verdict::FallsForever(cost_rate), _) => Self { failures: None, cost_rate },
            (_, lives) => Self::best_of(&lives, prices),
        })
    }
}

pub(crate) fn by_age(
    spec: &Spec,
    prices: &Prices,
    range: Option<usize>,
    searches_age: bool,
    route: Route,
) -> Result<Costed> {
    let searched = range.is_none().then(|| CountAlone::searched(spec, prices, route)).transpose()?;
    let mut count = range.unwrap_or_else(|| {
        let best = searched.and_then(|alone| alone.failures).unwrap_or(0);
        (2 * best).clamp(FEWEST_ROWS, age::MOST_FAILURES)
    });
    loop {
        // One row more than a range asks for shows whether the range ends too soon.
        let more = usize::from(range.is_some() && !spec.is_never_repaired(range));
        let found = WithAges::new(spec, prices, searches_age, count + more, route)?;
        let shown = count.min(found.best.len());
        let costs = Vec::from_iter(found.best.iter().map(|best| best.life.cost_rate(prices)));
        let best = 1 + least(&costs[..shown], SOLVER_TIE);
        let alone = searched.unwrap_or_else(|| CountAlone::best_of(&found.without_age[..shown], prices));
        let is_beaten =
            searches_age && costs[best - 1] > alone.cost_rate + 4.0 * SOLVER_TIE * alone.cost_rate.abs();
        let mut verdict = match (range, alone.failures) {
            (None, None) if searches_age && costs[best - 1] > alone.cost_rate => {
                Verdict::FallsForever(alone.cost_rate)
            }
            (None, _) if best == count && count < age::MOST_FAILURES => {
                count = (2 * count).min(age::MOST_FAILURES);
                continue;
            }
            (None, Some(failures)) if is_beaten && failures > count => {
                return by_count_alone(spec, prices, count, route);
            }
            (None, _) if best == count => Verdict::StillFalling(count),
            (Some(_), _) if least(&costs, SOLVER_TIE) >= count => Verdict::BestSoFar(best, count),
            _ => Verdict::Best(best),
        };
        let mut notes = Vec::from_iter(found.inexactness());
        if searches_age && verdict.best().is_some() {
            if let Some(note) = found.at_edge(spec, best) {
                notes.push(note);
                verdict = if verdict == Verdict::Best(best) { Verdict::AtEdge(best) } else { verdict };
            } else if verdict == Verdict::Best(best) && found.best[best - 1].age.is_none() {
                let note = "no working age lowers the cost rate: replace by the count of failures alone";
                notes.push((Cause::NoBestAge, note.into()));
            }
        }
        let around = found.around(best);
        let curve = CostCurve {
            over: Over::WorkingAge,
            at: around.iter().filter_map(|point| point.age).collect(),
            cost_rate: around.iter().map(|point| point.life.cost_rate(prices)).collect(),
            run_to_failure: Some(alone.cost_rate),
            best_failures: alone.failures,
        };
        let mut tried = Vec::from_iter((1..=shown).zip(found.best.iter().copied()));
        if searches_age {
            tried.extend((1..=shown).zip(found.without_age.iter().map(|&life| BestAge { age: None, life })));
            tried.extend(around.into_iter().map(|point| (best, point)));
        }
        let with_policy = |(failures, BestAge { age, life })| {
            (Policy { failures: Some(failures), working_age: age, interval: None }, life)
        };
        let rows = match spec.policy.working_age.filter(|_| !searches_age) {
            Some(age) => {
                rows(spec, prices, &Vec::from_iter(found.best.iter().map(|best| best.life)), Some(age))
            }
            None => rows_at(spec, prices, &found.best),
        };
        return Ok(Costed {
            shown,
            discounted: found.discounted.map(|best| rows_at(spec, prices, &best)),
            curve: Some(curve),
            tried: tried.into_iter().map(with_policy).collect(),
            ..Costed::new(rows, verdict, notes)
        });
    }
}

/// The table of failure counts, where the best count alone is cheaper than any age up to failure `last`.
fn by_count_alone(spec: &Spec, prices: &Prices, last: usize, route: Route) -> Result<Costed> {
    let note = format!(
        "a working age is searched only up to failure {last}, and the best count alone lies beyond that"
    );
    let counted = tabulated(spec, prices, route)?;
    Ok(Costed {
        notes: vec![(Cause::SearchLimit { failures: last }, note)],
        verdict: counted.verdict.best().map_or(counted.verdict, Verdict::AtEdge),
        ..counted
    })
}

/// Rows that each have an age of their own, and so no criterion B(N).
fn rows_at(spec: &Spec, prices: &Prices, ages: &[BestAge]) -> Vec<PolicyRow> {
    let row = |(failures, best): (usize, &BestAge)| PolicyRow {
        failures,
        ..rows(spec, prices, &[best.life], best.age)[0]
    };
    (1..).zip(ages).map(row).collect()
}

/// Each list is for N = 1, 2, ...
struct WithAges {
    best: Vec<BestAge>,
    /// The ages that are best with discounting, where ages are searched.
    discounted: Option<Vec<BestAge>>,
    without_age: Vec<Life>,
    table: AgeTable,
    /// The greatest age in the table.
    oldest: f64,
}

impl WithAges {
    /// At the model's own working age or, with `searches`, at the best age for each N up to `count`.
    fn new(spec: &Spec, prices: &Prices, searches: bool, count: usize, route: Route) -> Result<Self> {
        let mut without_age = lives(spec, count, prices.discount_rate, route)?.lives;
        let oldest = age::oldest(spec, &without_age)?;
        let table_up_to = |oldest: f64, count: usize| {
            AgeTable::new(spec, oldest, Some(count), prices.discount_rate).map(|table| (table, oldest))
        };
        if let Some(age) = spec.policy.working_age.filter(|_| !searches) {
            // Beyond its own age, wear may use up a cycle that the unit never reaches.
            let (table, oldest) = table_up_to(age.max(oldest.min(CostCurve::REACH * age)), count)
                .or_else(|_| table_up_to(age, count))?;
            without_age.resize(count, without_age[without_age.len() - 1]);
            let best = table.lives(age, count).into_iter().map(|life| BestAge { age: Some(age), life });
            return Ok(Self { best: best.collect(), discounted: None, without_age, table, oldest });
        }
        let (table, oldest) = table_up_to(oldest, without_age.len())?;
        let best_by = |cost: &dyn Fn(&Life) -> f64| age::best_ages(spec, &table, &without_age, cost);
        let discounted = prices
            .discount_rate
            .map(|_| best_by(&|life| life.discounted_cost(prices).unwrap_or(0.0)))
            .transpose()?;
        Ok(Self { best: best_by(&|life| life.cost_rate(prices))?, discounted, without_age, table, oldest })
    }

    fn inexactness(&self) -> Option<Remark> {
        let error = self.table.error;
        (error > 1e-8).then(|| {
            let note = format!(
                "the probabilities behind these figures may be off by {error:.1e}, as the working time's law has kinks"
            );
            (Cause::ToleranceMissed { tolerance: 1e-8, error_estimate: error }, note)
        })
    }

    /// The note for a best age at either end of those that are searched.
    fn at_edge(&self, spec: &Spec, failures: usize) -> Option<Remark> {
        match self.best[failures - 1].age? {
            age if age <= age::youngest(spec) => Some((
                Cause::NoBestAge,
                "the cost rate falls as the working age goes to 0, because a planned replacement costs next to nothing".into(),
            )),
            age if age >= self.oldest => Some((
                Cause::SearchLimit { failures },
                format!("the cost rate is still falling at a working age of {}, the end of the range", significant(age, 3)),
            )),
            _ => None,
        }
    }

    /// The lives that end at this count of `failures`, at ages around its best one.
    fn around(&self, failures: usize) -> Vec<BestAge> {
        let centre = self.best[failures - 1].age.unwrap_or(0.5 * self.without_age[failures - 1].usage.up);
        let ages = CostCurve::around(centre).filter(|&age| age <= self.oldest);
        ages.map(|age| BestAge { age: Some(age), life: self.table.lives(age, failures)[failures - 1] })
            .collect()
    }
}
