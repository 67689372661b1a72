//! From a model's costs to the table of policies and the best of them.

use super::age::{self, BestAge};
use super::lives::{Lives, lives, overflow};
use super::published;
use super::route::Route;
use super::search::{Verdict, best_of, least, marginal_rate, search};
use super::table::{Optimum, PolicyRow, PolicyTable};
use crate::error::{Error, InputError, Result};
use crate::model::costs::{Life, Prices, Usage};
use crate::model::duration::Duration;
use crate::model::wear::Trend;
use crate::model::{MAX_CYCLES, Model, System};
use crate::numerics::digits::{grouped, significant};
use crate::transient::Method;
use crate::transient::request::Sampling;

/// Without a range, the table goes this far at least, and to twice the optimum.
const FEWEST_ROWS: usize = 12;
/// Discounted costs this close, relative to their size, are equal.
const DISCOUNTED_TIE: f64 = 1e-12;

/// The range and the extras of [`Model::policy`].
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct PolicyOptions {
    max_failures: Option<usize>,
    age: bool,
    published: bool,
    pub(super) sampling: Sampling,
}

impl PolicyOptions {
    /// Searches over the number of failures, as far as a better one can lie.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lists N from 1 to `failures`, and takes the best of those.
    pub fn max_failures(self, failures: usize) -> Self {
        Self { max_failures: Some(failures), ..self }
    }

    /// Also searches the working age, for one unit. It takes a few transient solutions.
    pub fn age(self, age: bool) -> Self {
        Self { age, ..self }
    }

    /// Adds the approximation of the two-unit paper that covers the model.
    pub fn published(self, published: bool) -> Self {
        Self { published, ..self }
    }

    /// The number of histories, for a pair that must be simulated (default 100,000).
    pub fn paths(self, paths: usize) -> Self {
        Self { sampling: Sampling { paths, ..self.sampling }, ..self }
    }

    /// The seed, for a pair that must be simulated (default 1).
    pub fn seed(self, seed: u64) -> Self {
        Self { sampling: Sampling { seed, ..self.sampling }, ..self }
    }
}

/// Rows, of which one more than `shown` may be there to compare the last with.
struct Costed {
    rows: Vec<PolicyRow>,
    shown: usize,
    verdict: Verdict,
    notes: Vec<String>,
}

impl Model {
    /// The long-run cost rate of replacing at each failure, and the best one.
    ///
    /// It ignores the model's own `policy.failures` and `[start]`, and keeps its `policy.working_age`
    /// unless that is searched.
    pub fn policy(&self, options: &PolicyOptions) -> Result<PolicyTable> {
        let (Costed { mut rows, shown, verdict, mut notes }, route) = cost(self, options, true)?;
        let optimum = verdict.failures().map(|failures| Optimum::at(&rows, failures));
        rows.truncate(shown);
        notes.splice(..0, verdict.note());
        if options.max_failures.is_some()
            && optimum.is_some_and(|best| best.extra_if_late.is_some_and(|extra| extra < 0.0))
        {
            notes.push(format!("the cost rate is still falling at failure {shown}, the end of the range"));
        }
        notes.extend(route.note(self));
        let published_formula = options.published.then(|| add_published(self, &mut rows)).transpose()?;
        let discounted: Option<Vec<f64>> = rows.iter().map(|row| row.discounted_cost).collect();
        let discounted_optimum = discounted.map(|costs| 1 + least(&costs, DISCOUNTED_TIE));
        // Without a range, a least value in the last row is no optimum.
        let discounted_optimum =
            discounted_optimum.filter(|&best| options.max_failures.is_some() || best < rows.len());
        Ok(PolicyTable {
            model: self.clone(),
            method: route.shown(options.age || self.policy.working_age.is_some()),
            rows,
            optimum,
            discounted_optimum,
            published_formula,
            never_pays: matches!(verdict, Verdict::FallsForever(_)),
            notes,
        })
    }

    /// The optimum alone, which is quicker than the table, and the note if it was simulated.
    pub(super) fn optimum(&self, options: &PolicyOptions) -> Result<(Option<Optimum>, Option<String>)> {
        let (costed, route) = cost(self, options, false)?;
        Ok((costed.verdict.failures().map(|failures| Optimum::at(&costed.rows, failures)), route.note(self)))
    }

    /// Whether the system, never replaced, ends up always down, and being down has no price.
    pub(crate) fn ends_up_down_for_free(&self) -> bool {
        let is_free = self.prices.is_some_and(|prices| {
            prices.reward_per_time + prices.unit_reward_per_time + prices.downtime_per_time == 0.0
        });
        let outlasts_work = |outage: &Duration| {
            outage.trend().ok().zip(self.working.trend().ok()).is_some_and(|trends| {
                !matches!(
                    trends,
                    (Trend::Constant(_), Trend::Constant(_)) | (Trend::Linear(_), Trend::Linear(_))
                ) && trends.0 > trends.1
            })
        };
        is_free && [&self.delay, &self.repair].into_iter().any(outlasts_work)
    }

    fn required_prices(&self) -> Result<Prices> {
        let mend = "add a [costs] table, with at least `replacement` and one of reward_per_time, downtime_per_time, repair_per_time or per_failure";
        self.prices.ok_or_else(|| {
            InputError::new("is missing, so there is nothing to minimise").for_key("costs").mend(mend).into()
        })
    }
}

impl Verdict {
    fn failures(self) -> Option<usize> {
        match self {
            Self::Best(failures) | Self::BestSoFar(failures) => Some(failures),
            Self::FallsForever(_) | Self::StillFalling => None,
        }
    }

    fn note(self) -> Option<String> {
        match self {
            Self::Best(_) => None,
            Self::BestSoFar(_) => Some(
                "the search stopped at its limit, and could not rule out a better policy far beyond this one"
                    .into(),
            ),
            Self::FallsForever(limit) => Some(format!(
                "no finite optimum exists: in the end the cost rate falls for ever, towards {}",
                significant(limit, 6)
            )),
            Self::StillFalling => Some(
                "no finite optimum was found: the cost rate was still falling where the search had to stop"
                    .into(),
            ),
        }
    }
}

fn cost(model: &Model, options: &PolicyOptions, is_table: bool) -> Result<(Costed, Route)> {
    let prices = &model.required_prices()?;
    let is_by_age = options.age || model.policy.working_age.is_some();
    let most = if is_by_age { age::MOST_FAILURES } else { MAX_CYCLES };
    if let Some(count) = options.max_failures.filter(|count| !(1..=most).contains(count)) {
        return Err(Error::limit(
            format!("{} failures were asked for", grouped(count)),
            format!("1 to {}", grouped(most)),
        ));
    }
    if options.age && model.system != System::Single {
        return Err(Error::not_applicable("a working age", "it is defined for one unit"));
    }
    Route::follow(model, options.sampling, |route| {
        let costed = match options.max_failures {
            _ if is_by_age => by_age(model, prices, options, route)?,
            Some(shown) => in_range(model, prices, shown, route)?,
            None => without_range(model, prices, is_table, route)?,
        };
        let is_finite = |row: &PolicyRow| {
            (row.cost_rate + row.availability + row.discounted_cost.unwrap_or(0.0)).is_finite()
        };
        if costed.rows.iter().all(is_finite) { Ok((costed, route)) } else { Err(overflow()) }
    })
}

fn in_range(model: &Model, prices: &Prices, shown: usize, route: Route) -> Result<Costed> {
    let Lives { lives, worn_away } = lives(model, shown + 1, prices.discount_rate, route)?;
    if let Some(error) = worn_away.filter(|_| lives.len() < shown) {
        return Err(error);
    }
    let verdict = Verdict::Best(best_of(&lives[..shown], prices));
    Ok(Costed { rows: rows(model, prices, &lives, None), shown, verdict, notes: Vec::new() })
}

/// With `is_table`, the rows go well past the optimum, and past the discounted one.
fn without_range(model: &Model, prices: &Prices, is_table: bool, route: Route) -> Result<Costed> {
    let (mut verdict, mut all) = search(model, prices, route)?;
    let most = route.most_searched(model);
    if verdict.failures().is_none() && is_table && model.system == System::Single {
        // The search can settle before it comes to a local minimum that a user would want to see.
        all = lives(model, all.len().max(1000), None, route)?.lives;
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
        notes.extend(doubts_about_never_replacing(model, prices));
    }
    let mut shown = verdict.failures().or(dip).map_or(0, |best| 2 * best).clamp(FEWEST_ROWS, most);
    let mut is_complete = !is_table || all.len() > shown && prices.discount_rate.is_none();
    while !is_complete {
        match lives(model, shown + 1, prices.discount_rate, route) {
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
    Ok(Costed { rows: rows(model, prices, &all, None), shown, verdict, notes })
}

/// Why "never replace" may say more about the costs than about the equipment.
fn doubts_about_never_replacing(model: &Model, prices: &Prices) -> impl Iterator<Item = String> {
    let doubts = [
        (
            model.ends_up_down_for_free(),
            "never replacing is cheap only because the system ends up always down, which costs nothing here; give downtime_per_time or reward_per_time",
        ),
        (
            model.system == System::Single && prices.is_planning_cheaper(),
            "replacing at a working age, before a failure, may still pay: see --age",
        ),
    ];
    doubts.into_iter().filter(|(holds, _)| *holds).map(|(_, doubt)| doubt.into())
}

fn rows(model: &Model, prices: &Prices, lives: &[Life], working_age: Option<f64>) -> Vec<PolicyRow> {
    // What a replacement costs beyond the same time at work: the denominator of equation (9).
    let replacing = model.replacing_usage();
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

fn by_age(model: &Model, prices: &Prices, options: &PolicyOptions, route: Route) -> Result<Costed> {
    let plain = options
        .max_failures
        .is_none()
        .then(|| search(model, prices, route))
        .transpose()?
        .map(|(verdict, _)| verdict);
    let mut count = options.max_failures.unwrap_or_else(|| {
        (2 * plain.and_then(Verdict::failures).unwrap_or(0)).clamp(FEWEST_ROWS, age::MOST_FAILURES)
    });
    loop {
        let (rows, error) = rows_with_ages(model, prices, options.age, count, route)?;
        let costs: Vec<f64> = rows.iter().map(|row| row.cost_rate).collect();
        let best = 1 + least(&costs, age::TIE);
        let verdict = match plain {
            Some(Verdict::FallsForever(limit)) if options.age && costs[best - 1] > limit => {
                Verdict::FallsForever(limit)
            }
            Some(_) if best == count && count < age::MOST_FAILURES => {
                count = (2 * count).min(age::MOST_FAILURES);
                continue;
            }
            Some(Verdict::Best(_)) if best == count && options.age => {
                let notes = vec![format!(
                    "a working age is searched only up to failure {count}, and the best count alone lies beyond that"
                )];
                return Ok(Costed { notes, ..without_range(model, prices, true, route)? });
            }
            Some(_) if best == count => Verdict::StillFalling,
            _ => Verdict::Best(best),
        };
        let mut notes = Vec::new();
        if error > 1e-8 {
            notes.push(format!("the probabilities behind these figures may be off by {error:.1e}, as the working time's law has kinks"));
        }
        if options.age && rows[best - 1].working_age.is_some_and(|age| age <= age::youngest(model)) {
            notes.push("the cost rate falls as the working age goes to 0, because a planned replacement costs next to nothing".into());
        }
        if prices.discount_rate.is_some() {
            notes.push("discounted costs are not given for policies with a working age".into());
        }
        if options.age && verdict == Verdict::Best(best) && rows[best - 1].working_age.is_none() {
            notes.push("no working age lowers the cost rate: replace by the count of failures alone".into());
        }
        return Ok(Costed { shown: rows.len(), rows, verdict, notes });
    }
}

/// Rows at the model's own working age or, with `searches`, at the best one for each N; and their error.
fn rows_with_ages(
    model: &Model,
    prices: &Prices,
    searches: bool,
    count: usize,
    route: Route,
) -> Result<(Vec<PolicyRow>, f64)> {
    if let Some(age) = model.policy.working_age.filter(|_| !searches) {
        let table = age::at_age(model, age, count)?;
        return Ok((rows(model, prices, &table.lives, Some(age)), table.error));
    }
    let plain = lives(model, count, None, route)?.lives;
    let best = age::best_ages(model, prices, &plain)?;
    let row = |(index, best): (usize, &BestAge)| PolicyRow {
        failures: index + 1,
        ..rows(model, prices, &[best.life], best.age)[0]
    };
    Ok((best.iter().enumerate().map(row).collect(), best.iter().map(|best| best.error).fold(0.0, f64::max)))
}

fn add_published(model: &Model, rows: &mut [PolicyRow]) -> Result<&'static str> {
    let published = published::cost_rates(model, rows.len())?;
    for (index, row) in rows.iter_mut().enumerate() {
        row.published_cost_rate = published.as_printed[index];
        row.mended_cost_rate = published.mended.as_ref().and_then(|rates| rates[index]);
    }
    Ok(published.formula)
}
