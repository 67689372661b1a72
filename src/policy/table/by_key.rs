//! The table of a search over any keys of a model.

use super::key_curve::KeyCurve;
use super::result::{Curve, Fields, Optimum, PolicyRow, PolicyTable};
use crate::context::option;
use crate::error::Result;
use crate::model::Model;
use crate::model::calendar::periods_of;
use crate::policy::life::route::Route;
use crate::policy::long_run::steady_state::{cost_rate, steady_state};
use crate::policy::options::PolicyOptions;
use crate::policy::search::keys::{Costing, Found, Trial, Varied, search};
use crate::transient::Method;
use crate::transient::cause::Cause;
use crate::transient::plan::Sampling;

/// The histories simulated for each value of one key, and for each pair of values of two, unless a number is asked for.
/// A search tries about fifty values, or some hundred pairs.
const PATHS: [usize; 2] = [10_000, 1_000];

/// A model, and how it is simulated where it must be. Every value gets the same seed, so that the scatter of the
/// simulation changes little from one value to the next.
struct Sampled<'a>(&'a Model, Sampling);

impl Sampled<'_> {
    fn long_run(&self, values: &[(&str, f64)]) -> Result<(Costing, Method)> {
        let spec = &self.0.with_values(values.iter().copied())?.spec;
        let prices = spec.required_prices()?;
        Route::follow(spec, self.1, |route| {
            let mut remarks = Vec::from_iter(route.note(spec));
            let steady = steady_state(spec, route, &mut remarks)?;
            let costing = Costing {
                cost_rate: cost_rate(spec, &prices, &steady, route)?,
                standard_error: steady
                    .standard_errors
                    .map(|errors| errors.cost_rate)
                    .filter(|error| error.is_normal()),
                availability: steady.availability,
                unavailability: steady.unavailability,
                remarks,
            };
            Ok((costing, route.shown(spec.policy.is_planned())))
        })
    }
}

impl Varied for Sampled<'_> {
    fn accepts(&self, values: &[(&str, f64)]) -> Result<()> {
        self.0.with_values(values.iter().copied())?.spec.required_prices().map(drop)
    }

    fn periods(&self, values: &[(&str, f64)]) -> Vec<f64> {
        let model =
            self.0.spec.is_tested().then(|| self.0.with_values(values.iter().copied()).ok()).flatten();
        model.map(|model| periods_of(model.spec.calendars())).unwrap_or_default()
    }

    fn costing(&self, values: &[(&str, f64)]) -> Result<Costing> {
        Ok(self.long_run(values)?.0)
    }
}

impl Model {
    /// [`Model::policy`] for options that vary keys.
    pub(super) fn policy_by_keys(&self, options: &PolicyOptions) -> Result<PolicyTable> {
        options.check_ranges()?;
        let (ranges, sampling) = (&options.ranges[..], options.sampling.checked()?);
        let subject = Sampled(
            self,
            if sampling.is_asked { sampling } else { sampling.at_most(PATHS[ranges.len() - 1]) },
        );
        let Found { lines, outcome, mut notes } = search(&subject, ranges)?;
        let row = |Trial { at, costing }: &Trial| {
            let policy = self.with_values(at.keyed(ranges))?.spec.policy;
            Ok(PolicyRow {
                failures: policy.failures.unwrap_or(0),
                working_age: policy.working_age,
                interval: policy.interval,
                cost_rate: costing.cost_rate,
                availability: costing.availability,
                criterion: None,
                discounted_cost: None,
                standard_error: costing.standard_error,
                published_cost_rate: None,
                mended_cost_rate: None,
                at: *at,
            })
        };
        let (rows, best) = (lines[0].costed().map(row).collect::<Result<Vec<_>>>()?, &lines[0].best);
        let at_best = self.with_values(best.at.keyed(ranges))?;
        notes.extend(at_best.spec.remarks_on_idle_parts());
        if best.costing.availability == 0.0 {
            let text = "at the cheapest values the system ends up always down; check what its downtime costs";
            notes.push((Cause::EndsDown, text.into()));
        }
        let unused = [
            (at_best.has_doubt(), "[uncertainty]"),
            (at_best.spec.prices.is_some_and(|prices| prices.discount_rate.is_some()), "discount rate"),
        ];
        notes.extend(unused.into_iter().filter(|(is_given, _)| *is_given).map(|(_, what)| {
            (
                Cause::FigureMissing,
                format!("the model's {what} plays no part in a search with {}", option("vary")),
            )
        }));
        let (causes, notes) = notes.into_iter().unzip();
        Ok(PolicyTable(Fields {
            model: self.clone(),
            method: subject.long_run(&best.at.keyed(ranges))?.1,
            outcome,
            optimum: Some(Optimum::of_row(&[row(best)?], 1)),
            discounted_optimum: None,
            published_formula: None,
            notes,
            causes,
            rows,
            curve: Some(Curve::Keys(KeyCurve::of(&lines, ranges, 0))),
            uncertainty: None,
        }))
    }
}
