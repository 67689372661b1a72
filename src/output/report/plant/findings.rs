//! The calculations behind a plant's report.

use serde::Serialize;

use super::ages::{best_policies, costs_alone};
use super::prospects::{compare, if_possible, totals_of};
use crate::error::Result;
use crate::model::duration::Working;
use crate::model::{Spec, Start};
use crate::numerics::order::Order;
use crate::output::report::comparison::Comparison;
use crate::output::report::plain::Plain;
use crate::output::report::testing::Testing;
use crate::plant::{Plant, PlantCheck, PlantLimit, PlantPolicy, PlantSolution, UnitCurves};
use crate::transient::SolveOptions;
use crate::transient::periods::in_order;

/// A report shows three digits.
const TOLERANCE: f64 = 1e-5;
/// The same three digits, of a mean unavailability that is small.
const TOLERANCE_OF_TESTED: f64 = 1e-7;
const PATHS: usize = 10_000;
/// The forecast lists this many years: at least, and at most.
const PERIODS: (f64, f64) = (5.0, 10.0);
/// Bands take 200 solutions of each unit, so they are drawn for no more than this many.
const MOST_UNITS_WITH_BANDS: usize = 12;
/// One with a virtual age takes as long as so many others. One with a working age takes too long by itself.
const WEIGHT_OF_AGEING: usize = 6;
/// The check simulates about this many failures in all.
const SIMULATED_FAILURES: f64 = 1e6;

/// One of the coming years, or of the round periods that stand in for them.
#[derive(Debug, Clone, Serialize)]
pub(super) struct Period {
    pub(super) until: f64,
    pub(super) expected_failures: f64,
    pub(super) expected_replacements: f64,
    pub(super) expected_outages: f64,
    pub(super) availability: f64,
    pub(super) cost: Option<f64>,
}

/// A unit in service. The amounts are those of one copy in the first period.
#[derive(Debug, Clone, Serialize)]
pub(super) struct Standing {
    #[serde(skip)]
    pub(super) place: usize,
    pub(super) unit: String,
    pub(super) failures_so_far: usize,
    /// Whether it is already past the failure or the age at which it is best replaced.
    pub(super) overdue: bool,
    pub(super) expected_replacements: f64,
    pub(super) expected_failures: f64,
}

pub(super) struct Findings {
    pub(super) plant: Plant,
    pub(super) policy: Option<PlantPolicy>,
    pub(super) leaves_out_ages: bool,
    /// Why there is none, though the units have costs.
    pub(super) refusal: Option<String>,
    /// Only where policies are recommended.
    pub(super) comparison: Option<Comparison>,
    /// The long run under the advised policies.
    pub(super) advised: Option<PlantLimit>,
    /// Under the advised policies.
    pub(super) forecast: PlantSolution,
    pub(super) testing: Option<Testing>,
    pub(super) periods: Vec<Period>,
    /// The first to replace comes first. It is empty if all the units are new.
    pub(super) ranking: Vec<Standing>,
    pub(super) check: Option<PlantCheck>,
}

impl Findings {
    pub(super) fn of(plant: &Plant, until: Option<f64>) -> Result<Self> {
        let units = &plant.0.units;
        let (best, refusal) = match (units.iter().any(|unit| unit.spec.prices.is_some())
            && weighs_replacements(plant))
        .then(|| best_policies(plant))
        {
            Some(Err(error)) if error.is_refusal() => (None, Some(error.to_string())),
            best => (best.transpose()?, None),
        };
        let (leaves_out_ages, policy) =
            (best.as_ref().is_some_and(|best| best.leaves_out_ages), best.map(|best| best.policy));
        let advised = match &policy {
            Some(policy) => plant.with_policies(&Vec::from_iter(
                policy.optimum().units.iter().map(|(_, unit)| unit.policy()),
            ))?,
            None => plant.clone(),
        };
        let period = Plain::of(plant, &units[0].spec).period;
        let shown = advised.default_horizon();
        // Years that are far longer than a life would only repeat each other.
        let horizon = until.unwrap_or_else(|| {
            (period * (shown / period).ceil().clamp(PERIODS.0, PERIODS.1)).min(30.0 * shown)
        });
        let count = (horizon / period * (1.0 + 1e-9)).floor().min(3.0 * PERIODS.1) as u32;
        let ends = if count == 0 {
            vec![horizon]
        } else {
            Vec::from_iter((1..=count).map(|count| (f64::from(count) * period).min(horizon)))
        };
        let options = SolveOptions::new()
            .at([horizon])
            .by_default_to(if plant.is_tested() { TOLERANCE_OF_TESTED } else { TOLERANCE })
            .without_reliability()
            .most_paths(PATHS);
        options.times(&units[0].spec)?;
        let (advised, mut comparison) = match &policy {
            Some(_) => {
                compare(plant, advised, horizon, &options, PATHS).map(|(plant, it)| (plant, Some(it)))?
            }
            None => (advised, None),
        };
        let (times, places) = in_order(&[&[0.0][..], &ends, &advised.times_to_draw(horizon)].concat());
        let options = options.at(times);
        let weight = |spec: &Spec| match (spec.policy.working_age, &spec.working) {
            (Some(_), _) => MOST_UNITS_WITH_BANDS + 1,
            (_, Working::Aged(_)) => WEIGHT_OF_AGEING,
            _ => 1,
        };
        let doubted = advised.0.units.iter().filter(|unit| unit.may_have_doubt);
        let with_bands = (doubted.map(|unit| weight(&unit.spec)).sum::<usize>() <= MOST_UNITS_WITH_BANDS
            && units.len() <= MOST_UNITS_WITH_BANDS)
            .then(|| advised.solve(&options.clone().bands(true)).ok())
            .flatten();
        let forecast = with_bands.map_or_else(|| advised.solve(&options), Ok)?;
        if let Some(comparison) = &mut comparison {
            comparison.recommended.totals = totals_of(&forecast, PATHS);
        }
        let failures = forecast.expected_failures()[forecast.times().len() - 1]
            + units.iter().map(|unit| unit.count as f64).sum::<f64>();
        let brief =
            options.until(horizon).points(21).most_paths(((SIMULATED_FAILURES / failures) as usize).max(100));
        Ok(Self {
            plant: plant.clone(),
            policy,
            leaves_out_ages,
            refusal,
            comparison,
            advised: if_possible(advised.limit())?,
            periods: places[..=ends.len()]
                .windows(2)
                .map(|pair| period_between(&forecast, pair[0], pair[1]))
                .collect(),
            testing: Testing::of_plant(&forecast, costs_alone(plant, 0.0))?,
            ranking: ranking(&forecast, places[1]),
            check: if_possible(advised.check(&brief))?,
            forecast,
        })
    }

    pub(super) fn plain(&self) -> Plain<'_> {
        Plain::of(&self.plant, &self.plant.0.units[0].spec)
    }
}

/// The report of a tested plant is about its tests, unless a unit wears or has a policy.
pub(super) fn weighs_replacements(plant: &Plant) -> bool {
    !plant.is_tested()
        || plant.0.units.iter().any(|unit| unit.spec.wears() || unit.spec.policy != Default::default())
}

/// What falls on time 0 belongs to the first period.
fn period_between(forecast: &PlantSolution, start: usize, end: usize) -> Period {
    let (times, gain) =
        (forecast.times(), |totals: &[f64]| totals[end] - if start == 0 { 0.0 } else { totals[start] });
    let uptime = |index: usize| times[index] * forecast.mean_availability()[index];
    Period {
        until: times[end],
        expected_failures: gain(forecast.expected_failures()),
        expected_replacements: gain(forecast.expected_replacements()),
        expected_outages: gain(forecast.expected_outages()),
        availability: if end > start {
            ((uptime(end) - uptime(start)) / (times[end] - times[start])).min(1.0)
        } else {
            forecast.availability()[end]
        },
        cost: forecast.cost().map(gain),
    }
}

/// Overdue units come first, and then those likeliest to be replaced, or else to fail, in the period that ends at this index.
fn ranking(forecast: &PlantSolution, end: usize) -> Vec<Standing> {
    let units = &forecast.plant().0.units;
    if units.iter().all(|unit| unit.spec.start == Start::NEW) {
        return Vec::new();
    }
    let standing = |(place, (name, curves)): (usize, &(String, UnitCurves))| {
        let (spec, failures_so_far) = (&units[place].spec, units[place].spec.start.at_work().cycle - 1);
        Standing {
            place,
            unit: name.clone(),
            failures_so_far,
            overdue: spec.working_time_left() == 0.0
                || spec.policy.failures.is_some_and(|last| failures_so_far >= last),
            expected_replacements: curves.expected_replacements[end],
            expected_failures: curves.expected_failures[end],
        }
    };
    let mut all = Vec::from_iter(forecast.units().iter().enumerate().map(standing));
    // To the digits that are shown, so that rounding does not order the units that are never replaced.
    let key = |own: &Standing| {
        let overdue = own.overdue.then_some(own.failures_so_far);
        (overdue, (1e3 * own.expected_replacements).round() as u64, (1e6 * own.expected_failures) as u64)
    };
    all.order_by_key(|own| std::cmp::Reverse(key(own)));
    all
}
