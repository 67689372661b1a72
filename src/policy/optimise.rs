//! From a model's costs to the table of policies and the best of them.

use super::by_age::by_age;
use super::by_count::{Costed, DISCOUNTED_TIE, in_range, without_range};
use super::lives::overflow;
use super::route::Route;
use super::search::{Verdict, least};
use super::table::{Optimum, PolicyRow, PolicyTable};
use super::{age, published};
use crate::error::Quantity;
use crate::error::{Error, InputError, Result};
use crate::model::costs::Prices;
use crate::model::{MAX_CYCLES, Model, Spec, System};

use crate::transient::request::{Sampling, check_count};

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

impl Model {
    /// The long-run cost rate of replacing at each failure, and the best one.
    ///
    /// It ignores the model's own `policy.failures` and `[start]`, and keeps its `policy.working_age`
    /// unless that is searched.
    pub fn policy(&self, options: &PolicyOptions) -> Result<PolicyTable> {
        let (Costed { mut rows, shown, verdict, mut notes }, route) = cost(&self.spec, options, true)?;
        let optimum = verdict.failures().map(|failures| Optimum::at(&rows, failures));
        rows.truncate(shown);
        notes.splice(..0, verdict.note());
        if options.max_failures.is_some()
            && optimum.is_some_and(|best| best.extra_if_late.is_some_and(|extra| extra < 0.0))
        {
            notes.push(format!("the cost rate is still falling at failure {shown}, the end of the range"));
        }
        notes.extend(route.note(&self.spec));
        let published_formula =
            options.published.then(|| add_published(&self.spec, &mut rows)).transpose()?;
        let discounted: Option<Vec<f64>> = rows.iter().map(|row| row.discounted_cost).collect();
        let discounted_optimum = discounted.map(|costs| 1 + least(&costs, DISCOUNTED_TIE));
        // Without a range, a least value in the last row is no optimum.
        let discounted_optimum =
            discounted_optimum.filter(|&best| options.max_failures.is_some() || best < rows.len());
        Ok(PolicyTable {
            model: self.clone(),
            method: route.shown(options.age || self.spec.policy.working_age.is_some()),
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
        let (costed, route) = cost(&self.spec, options, false)?;
        Ok((
            costed.verdict.failures().map(|failures| Optimum::at(&costed.rows, failures)),
            route.note(&self.spec),
        ))
    }
}

impl Spec {
    fn required_prices(&self) -> Result<Prices> {
        let help = "add a [costs] table, with at least `replacement` and one of reward_per_time, downtime_per_time, repair_per_time or per_failure";
        self.prices.ok_or_else(|| {
            InputError::new("is missing, so there is nothing to minimise").for_key("costs").help(help).into()
        })
    }
}

fn cost(spec: &Spec, options: &PolicyOptions, is_table: bool) -> Result<(Costed, Route)> {
    let prices = &spec.required_prices()?;
    let is_by_age = options.age || spec.policy.working_age.is_some();
    let most = if is_by_age { age::MOST_FAILURES } else { MAX_CYCLES };
    options
        .max_failures
        .map_or(Ok(()), |count| check_count(count, 1..=most, Quantity::Cycles, "failures"))?;
    if options.age && spec.system != System::Single {
        return Err(Error::not_applicable("a working age", "it is defined for one unit"));
    }
    Route::follow(spec, options.sampling, |route| {
        let costed = match options.max_failures {
            _ if is_by_age => by_age(spec, prices, options.max_failures, options.age, route)?,
            Some(shown) => in_range(spec, prices, shown, route)?,
            None => without_range(spec, prices, is_table, route)?,
        };
        let is_finite = |row: &PolicyRow| {
            (row.cost_rate + row.availability + row.discounted_cost.unwrap_or(0.0)).is_finite()
        };
        if costed.rows.iter().all(is_finite) { Ok((costed, route)) } else { Err(overflow()) }
    })
}

fn add_published(spec: &Spec, rows: &mut [PolicyRow]) -> Result<&'static str> {
    let published = published::cost_rates(spec, rows.len())?;
    for (index, row) in rows.iter_mut().enumerate() {
        row.published_cost_rate = published.as_printed[index];
        row.mended_cost_rate = published.mended.as_ref().and_then(|rates| rates[index]);
    }
    Ok(published.formula)
}
