//! From a model's costs to the table of policies and the best of them.

use super::by_age::by_age;
use super::by_count::{Costed, in_range, searched, tabulated};
use super::caveats::{caveats, extrapolation};
use super::curve::Over;
use super::result::{Curve, Fields, Optimum, PolicyRow, PolicyTable};
use super::{by_interval, published};
use crate::error::{Quantity, Result};
use crate::model::{MAX_CYCLES, Model, Spec};
use crate::policy::life::by_count::overflow;
use crate::policy::life::route::Route;
use crate::policy::options::PolicyOptions;
use crate::policy::search::age;
use crate::policy::search::minimum::least;
use crate::policy::search::ties::{DISCOUNTED_TIE, SOLVER_TIE};
use crate::policy::search::verdict::PolicyOutcome;
use crate::policy::search::verdict::Verdict;
use crate::policy::uncertainty::robust::{Choice, under_uncertainty};
use crate::transient::cause::{Cause, Remark};
use crate::transient::plan::check_count;

/// With tests, the work of a table grows with the square of its rows.
const MOST_TESTED_FAILURES: usize = 256;

impl Model {
    /// The long-run cost rate of replacing at each failure, and the best one.
    ///
    /// It ignores the model's own `policy.failures` and `[start]`, and keeps its `policy.working_age` and
    /// `policy.interval` unless they are searched. The exception is a part that is never repaired: with `policy.failures = 1`,
    /// no wear and no repair time, only the first failure is weighed unless the options give a range.
    ///
    /// With [`PolicyOptions::vary`] it keeps the whole policy, and finds the best values of any one or two keys.
    pub fn policy(&self, options: &PolicyOptions) -> Result<PolicyTable> {
        if !options.ranges.is_empty() {
            return self.policy_by_keys(options);
        }
        self.policy_as_estimated(options)?.with_doubt(options)
    }

    /// The same, as if the model's numbers were known.
    pub(crate) fn policy_as_estimated(&self, options: &PolicyOptions) -> Result<PolicyTable> {
        let (Costed { mut rows, shown, verdict, notes, discounted, curve, .. }, route) =
            cost(&self.spec, options, true)?;
        let optimum = verdict.best().map(|failures| Optimum::of_row(&rows, failures));
        rows.truncate(shown);
        let (causes, notes) = verdict.note().into_iter().chain(notes).unzip();
        let published_formula =
            options.published.then(|| add_published(&self.spec, &mut rows)).transpose()?;
        let (tie, discounted) =
            discounted.as_ref().map_or((DISCOUNTED_TIE, &rows[..]), |own| (SOLVER_TIE, &own[..rows.len()]));
        let costs: Option<Vec<f64>> = discounted.iter().map(|row| row.discounted_cost).collect();
        let discounted_optimum = costs.map(|costs| 1 + least(&costs, tie));
        // Without a range, a least value in the last row is no optimum.
        let discounted_optimum = discounted_optimum
            .filter(|&best| range(&self.spec, options).is_some() || best < rows.len())
            .filter(|_| verdict != Verdict::CostMissing);
        Ok(PolicyTable(Fields {
            model: self.clone(),
            method: route.shown(options.age || options.interval || self.spec.policy.is_planned()),
            outcome: verdict.outcome(),
            optimum,
            discounted_optimum: discounted_optimum.map(|best| discounted[best - 1]),
            published_formula,
            notes,
            causes,
            rows,
            curve: curve.map(Curve::Policy),
            uncertainty: None,
        }))
    }

    /// The optimum alone, which is quicker than the table, with how the search ended and its notes.
    pub(crate) fn optimum(
        &self,
        options: &PolicyOptions,
    ) -> Result<(Option<Optimum>, PolicyOutcome, Vec<Remark>)> {
        let (Costed { rows, verdict, notes, .. }, _) = cost(&self.spec, options, false)?;
        Ok((verdict.best().map(|failures| Optimum::of_row(&rows, failures)), verdict.outcome(), notes))
    }
}

impl PolicyTable {
    /// Adds what the model's uncertainty says of the search that `options` made.
    pub(crate) fn with_doubt(mut self, options: &PolicyOptions) -> Result<Self> {
        let (model, best) = (&self.0.model, self.0.optimum);
        let mut remarks = Vec::from_iter(best.and_then(|best| extrapolation(model, best.policy())));
        let choice = match () {
            _ if model.spec.is_tested() => Choice::Failures,
            _ if options.interval || model.spec.policy.interval.is_some() => Choice::Interval,
            _ if options.age => Choice::WorkingAge,
            _ => Choice::Failures,
        };
        if model.has_doubt() && self.0.outcome != PolicyOutcome::CostMissing {
            match under_uncertainty(model, choice, best.as_ref(), range(&model.spec, options)) {
                Ok((uncertainty, shortfall)) => {
                    self.0.uncertainty = Some(uncertainty);
                    remarks.extend(shortfall.map(|text| (Cause::DrawsMissing, text)));
                }
                Err(error) if error.is_refusal() => remarks
                    .push((Cause::FigureMissing, format!("the doubt could not be carried through: {error}"))),
                Err(error) => return Err(error),
            }
        }
        for (cause, note) in remarks {
            self.0.causes.push(cause);
            self.0.notes.push(note);
        }
        Ok(self)
    }
}

/// The last failure to weigh, unless the search is open-ended.
pub(crate) fn range(spec: &Spec, options: &PolicyOptions) -> Option<usize> {
    if spec.is_never_repaired(options.max_failures) { Some(1) } else { options.max_failures }
}

pub(crate) fn cost(spec: &Spec, options: &PolicyOptions, is_table: bool) -> Result<(Costed, Route)> {
    let prices = &spec.required_prices()?;
    // Beside tests, the search for a count keeps any working age and interval.
    let is_by_age = options.age || spec.policy.working_age.is_some() && !spec.is_tested();
    let interval = spec.policy.interval.filter(|_| !spec.is_tested());
    let most = match interval {
        _ if spec.is_tested() => MOST_TESTED_FAILURES,
        Some(_) => by_interval::MOST_FAILURES,
        None if is_by_age => age::MOST_FAILURES,
        None => MAX_CYCLES,
    };
    options
        .max_failures
        .map_or(Ok(()), |count| check_count(count, 1..=most, Quantity::Cycles, "failures"))?;
    options.check(spec)?;
    Route::follow(spec, options.sampling, |route| {
        let mut costed = match (range(spec, options), interval) {
            _ if options.interval => by_interval::searched(spec, prices, is_table, route)?,
            (range, Some(length)) => by_interval::by_count(spec, prices, length, range, is_table, route)?,
            (range, _) if is_by_age => by_age(spec, prices, range, options.age, route)?,
            (Some(shown), _) => in_range(spec, prices, shown, route)?,
            _ if is_table => tabulated(spec, prices, route)?,
            _ => searched(spec, prices, route)?,
        };
        let is_never_repaired = spec.is_never_repaired(options.max_failures) && !options.interval;
        if is_never_repaired {
            costed.rows.truncate(1);
            (costed.rows[0].criterion, costed.verdict) = (None, Verdict::Best(1));
        }
        let searched = [(options.age, Over::WorkingAge), (options.interval, Over::Interval)]
            .into_iter()
            .find_map(|(is, over)| is.then_some(over));
        // Replacing that does not pay even when it is free does not pay at any price.
        let is_advised = costed.verdict.best().is_some() && (searched.is_some() || !is_never_repaired);
        match spec.missing_price(prices, searched).filter(|_| is_advised) {
            Some(note) => (costed.verdict, costed.notes) = (Verdict::CostMissing, vec![note]),
            None => {
                let has_optimum = costed.verdict.best().is_some();
                costed.notes.extend(caveats(spec, prices, is_never_repaired, has_optimum, searched));
            }
        }
        costed.notes.extend(spec.remarks_on_idle_parts());
        costed.notes.extend(route.note(spec));
        let is_finite = |row: &PolicyRow| {
            (row.cost_rate + row.availability + row.discounted_cost.unwrap_or(0.0)).is_finite()
        };
        if costed.rows.iter().all(is_finite) { Ok((costed, route)) } else { Err(overflow()) }
    })
}

fn add_published(spec: &Spec, rows: &mut [PolicyRow]) -> Result<String> {
    let published = published::cost_rates(spec, rows.len())?;
    for (index, row) in rows.iter_mut().enumerate() {
        row.published_cost_rate = published.as_printed[index];
        row.mended_cost_rate = published.mended.as_ref().and_then(|rates| rates[index]);
    }
    Ok(published.formula.into())
}
