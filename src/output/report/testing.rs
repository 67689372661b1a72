//! What the report of a tested system leads with: its mean unavailability, and what its test intervals cost.

use serde::Serialize;

use super::advice::Advice;
use super::html::{element, section, table};
use super::plain::{Plain, figure, percent};
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::calendar::periods_of;
use crate::output::sheet::{Sheet, Style};
use crate::plant::PlantSolution;
use crate::transient::{Solution, SolveOptions};

/// The multiples of the present intervals that are compared. The present intervals stand in the middle.
const FACTORS: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
/// Another interval is pointed out if it saves more than this share of the costs.
const WORTH_SAYING: f64 = 0.01;
const MOST_INTERVALS_NAMED: usize = 2;
const PATHS: usize = 10_000;
/// The caption of the sawtooth.
pub(super) const TEETH: &str = "The chance of being down grows between tests, and falls once a test has found a failure and that is repaired.";
const NO_VERDICT: &str = "For a safety function, this mean is what IEC 61508 calls PFDavg. It follows from the model's numbers alone, and \
    does not show that the system meets any safety level.";

/// The system with all its test intervals at one multiple of the present ones, over the report's horizon.
#[derive(Debug, Clone, Copy, Serialize)]
struct Alternative {
    factor: f64,
    mean_unavailability: f64,
    /// All costs less rewards, per unit of time.
    cost_rate: Option<f64>,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct Testing {
    intervals: Vec<f64>,
    /// Over the report's horizon.
    mean_unavailability: f64,
    /// Only if the long run is known, and is not one that wear would take centuries to reach.
    long_run_unavailability: Option<f64>,
    /// What `costs.per_inspection` comes to per unit of time.
    test_cost_rate: f64,
    alternatives: Vec<Alternative>,
    /// What the cheapest of those costs more than the present intervals in the long run, per unit of time.
    #[serde(skip)]
    extra_in_long_run: Option<f64>,
    #[serde(skip)]
    horizon: f64,
    /// The rewards per unit of time of a system that is always up, which would swamp any saving.
    #[serde(skip)]
    rewards: f64,
}

/// The mean unavailability, with the cost up to the last time or with the cost rate of the long run.
type Totals = (f64, Option<f64>);

fn at_end(means: &[f64], cost: Option<&[f64]>) -> Totals {
    (means.last().copied().unwrap_or(0.0), cost.and_then(|cost| cost.last().copied()))
}

fn options(horizon: f64) -> SolveOptions {
    SolveOptions::new().at([horizon]).without_reliability().most_paths(PATHS)
}

impl Testing {
    /// Of a model under the policy that is advised. `None` if it has no tests.
    pub(super) fn of_model(forecast: &Solution, rewards: f64) -> Result<Option<Self>> {
        let (model, horizon) = (forecast.model(), forecast.times()[forecast.times().len() - 1]);
        let present = at_end(forecast.mean_unavailability(), forecast.cost());
        let stretched = |factor| {
            let solution = model.with_stretched_tests(factor)?.solve(&options(horizon))?;
            Ok(at_end(solution.mean_unavailability(), solution.cost()))
        };
        let long_run = |factor| {
            let limit = model.with_stretched_tests(factor)?.limit(&[])?;
            Ok((limit.unavailability(), limit.cost_rate()))
        };
        Self::new(&[(&model.spec, 1)], (horizon, rewards), present, &stretched, &long_run)
    }

    /// The same of a plant.
    pub(super) fn of_plant(forecast: &PlantSolution, rewards: f64) -> Result<Option<Self>> {
        let (plant, horizon) = (forecast.plant(), forecast.times()[forecast.times().len() - 1]);
        let present = at_end(forecast.mean_unavailability(), forecast.cost());
        let stretched = |factor| {
            let solution =
                plant.with_stretched_tests(factor)?.solve(&options(horizon).by_default_to(1e-6))?;
            Ok(at_end(solution.mean_unavailability(), solution.cost()))
        };
        let units = Vec::from_iter(plant.0.units.iter().map(|unit| (&unit.spec, unit.count)));
        let long_run = |factor| {
            let limit = plant.with_stretched_tests(factor)?.limit()?;
            Ok((limit.unavailability(), limit.cost_rate()))
        };
        Self::new(&units, (horizon, rewards), present, &stretched, &long_run)
    }

    /// `units` come with their numbers of copies. What cannot be found is left out.
    fn new(
        units: &[(&Spec, usize)],
        (horizon, rewards): (f64, f64),
        present: Totals,
        stretched: &dyn Fn(f64) -> Result<Totals>,
        long_run: &dyn Fn(f64) -> Result<Totals>,
    ) -> Result<Option<Self>> {
        let intervals = periods_of(units.iter().flat_map(|(spec, _)| spec.tests()));
        if intervals.is_empty() {
            return Ok(None);
        }
        let mut alternatives = Vec::new();
        for factor in FACTORS.into_iter().filter(|_| horizon > 0.0) {
            match if factor == 1.0 { Ok(present) } else { stretched(factor) } {
                Ok((mean_unavailability, cost)) => alternatives.push(Alternative {
                    factor,
                    mean_unavailability,
                    cost_rate: cost.map(|it| it / horizon),
                }),
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(_) => {}
            }
        }
        let wears_for_ever = units.iter().any(|(spec, _)| spec.wears() && spec.policy == Default::default());
        let of_tests = |&(spec, count): &(&Spec, usize)| {
            count as f64 * spec.prices.map_or(0.0, |prices| prices.per_inspection) * spec.tests_per_time()
        };
        let in_long_run = (!wears_for_ever).then(|| long_run(1.0).ok()).flatten();
        let testing = Self {
            intervals,
            mean_unavailability: present.0,
            long_run_unavailability: in_long_run.map(|(down, _)| down),
            test_cost_rate: units.iter().map(of_tests).sum(),
            alternatives,
            extra_in_long_run: None,
            horizon,
            rewards,
        };
        let extra = |(best, _): (&Alternative, f64)| Some(-in_long_run?.1? + long_run(best.factor).ok()?.1?);
        Ok(Some(Self { extra_in_long_run: testing.cheaper().and_then(extra), ..testing }))
    }

    fn at(&self, factor: f64) -> Option<&Alternative> {
        self.alternatives.iter().find(|it| it.factor == factor)
    }

    /// "every 720 hours", for the intervals at this `factor`.
    fn how_often(&self, factor: f64, plain: &Plain<'_>) -> String {
        let each = |interval: &f64| plain.in_own_unit(factor * interval);
        match &self.intervals[..] {
            [first, .., last] if self.intervals.len() > MOST_INTERVALS_NAMED => {
                format!("every {} to {}", each(first), each(last))
            }
            few => {
                let mut named = Vec::from_iter(few.iter().map(each));
                named.dedup();
                format!("every {}", named.join(" or "))
            }
        }
    }

    /// The cheapest of the alternatives with what it saves, unless the present intervals are as good.
    fn cheaper(&self) -> Option<(&Alternative, f64)> {
        let present = self.at(1.0)?.cost_rate?;
        let savings = self.alternatives.iter().filter_map(|it| Some((it, present - it.cost_rate?)));
        let best = savings.max_by(|one, other| one.1.total_cmp(&other.1))?;
        (best.1 > WORTH_SAYING * (present + self.rewards).abs()).then_some(best)
    }

    /// Puts the tests before any other `advice`. `subject` is "the system" or "the plant".
    pub(super) fn lead(&self, advice: Option<Advice>, subject: &str, plain: &Plain<'_>) -> Advice {
        let mean = self.mean_unavailability;
        let costs = self.at(1.0).and_then(|it| it.cost_rate).map(|rate| {
            let all = format!(
                "{} of {}",
                if rate < 0.0 { "a net gain" } else { "a cost" },
                plain.cost(rate.abs(), 3)
            );
            match self.test_cost_rate > 0.0 {
                true => format!(
                    " The tests cost {}. With failures and downtime, that comes to {all}.",
                    plain.cost(self.test_cost_rate, 3)
                ),
                false => format!(" Running it comes to {all}."),
            }
        });
        let headline = format!(
            "Tested {}, {subject} has a mean unavailability of {} over the next {}.{}",
            self.how_often(1.0, plain),
            figure(mean, 3),
            plain.time(self.horizon),
            costs.unwrap_or_default()
        );
        let mut reasons = vec![format!(
            "So it is up {} of the time, and down for {} {} {}.",
            percent(1.0 - mean),
            plain.downtime(mean),
            plain.downtime_unit(),
            plain.each_period()
        )];
        reasons.extend(
            self.long_run_unavailability
                .map(|down| format!("In the long run the mean is {}.", figure(down, 3))),
        );
        reasons.extend(self.at(0.5).zip(self.at(2.0)).map(|(half, twice)| {
            let [half, twice] = [half, twice].map(|it| figure(it.mean_unavailability, 3));
            format!("Testing twice as often would make it {half} over that span, and half as often {twice}.")
        }));
        reasons.extend(self.on_costs(plain));
        reasons.push(NO_VERDICT.into());
        reasons.extend(
            advice.into_iter().flat_map(|advice| [advice.headline].into_iter().chain(advice.reasons)),
        );
        Advice { headline, reasons }
    }

    fn on_costs(&self, plain: &Plain<'_>) -> Option<String> {
        let Some((best, saving)) = self.cheaper() else {
            let is_compared = self.at(1.0)?.cost_rate.is_some() && self.at(0.5).and(self.at(2.0)).is_some();
            return is_compared
                .then(|| "Over that span, no other interval in the table is clearly cheaper.".into());
        };
        let (how_often, span) = (self.how_often(best.factor, plain), plain.time(self.horizon));
        if let Some(extra) = self.extra_in_long_run.filter(|&extra| extra > 0.0) {
            return Some(format!(
                "Testing {how_often} would save {} over the next {span}, but cost {} more in the long run, so it is not advised.",
                plain.cost(saving, 2),
                plain.cost(extra, 2)
            ));
        }
        let is_at_end = [FACTORS[0], FACTORS[FACTORS.len() - 1]].contains(&best.factor);
        let caveat = match () {
            _ if best.factor < 1.0 && self.test_cost_rate == 0.0 && is_at_end => {
                return Some("No shorter interval is advised by its cost, as the model may leave out what a test costs; add costs.per_inspection.".into());
            }
            _ if best.factor > 1.0 => {
                " That counts only the costs in the model, and no limit that safety may set."
            }
            _ => "",
        };
        Some(format!(
            "Of the intervals in the table, testing {how_often} is the cheapest over the next {span}: it saves {}{}.{caveat}",
            plain.cost(saving, 2),
            if is_at_end { ", and an interval beyond the table may save more" } else { "" }
        ))
    }

    pub(super) fn html(&self, plain: &Plain<'_>) -> String {
        let (rows, number, each) = (&self.alternatives, Style::Decimals(0), plain.each_period());
        let of_tests = |row: usize| {
            (self.test_cost_rate > 0.0).then(|| plain.money(self.test_cost_rate / rows[row].factor, 3))
        };
        let sheet = Sheet::new(rows.len())
            .column("", "Tested", Style::Text, |row| {
                self.how_often(rows[row].factor, plain)
                    + if rows[row].factor == 1.0 { ", as now" } else { "" }
            })
            .column("", "Mean unavailability", number, |row| figure(rows[row].mean_unavailability, 3))
            .column("", &format!("Down {each}, {}", plain.downtime_unit()), number, |row| {
                plain.downtime(rows[row].mean_unavailability)
            })
            .optional("", &format!("Tests {each}"), number, of_tests)
            .optional("", &format!("All costs {each}"), number, |row| {
                rows[row].cost_rate.map(|rate| plain.money(rate, 3))
            });
        let about = format!(
            "The means are over the next {}. All calendars are stretched alike. The policy command can vary an interval to find the cheapest in the long run.",
            plain.time(self.horizon)
        );
        let present = rows.iter().position(|it| it.factor == 1.0);
        section("What the interval costs", &(table(&sheet, 0..rows.len(), present) + &element("p", &about)))
    }
}
