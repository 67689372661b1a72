//! The long run of one unit under each policy that it could have, for a plant to combine.

use super::age_table::AgeTable;
use super::lives::{lives, overflow};
use super::optimise::PolicyOptions;
use super::outlook::Outlook;
use super::own_policy::life_under_policy;
use super::route::Route;
use super::steady_state::steady_state;
use crate::error::Result;
use crate::model::costs::Life;
use crate::model::{Policy, Spec, System};
use crate::transient::cause::Remark;
use crate::transient::plan::Sampling;

/// The failure counts that are tried first, and at most: with no working age, and with one.
const FIRST_COUNT: usize = 32;
const MOST_COUNTS: (usize, usize) = (2048, 128);
/// Working ages are tried from 1/16 to 64 times the first mean working time, in steps of 2%.
const AGE_STEPS: std::ops::RangeInclusive<i32> = -140..=210;
const STEPS_TO_DOUBLE: f64 = 35.0;

/// Each in a unit of time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rates {
    pub(crate) policy: Policy,
    pub(crate) up: f64,
    pub(crate) down: f64,
    /// Infinite if they come ever faster.
    pub(crate) outages: f64,
    /// Infinite if it has no bound, or is not known, as for a pair that is never replaced.
    pub(crate) cost: f64,
}

pub(crate) struct Choices {
    pub(crate) all: Vec<Rates>,
    /// The last failure count that was tried, if a later one could still be better.
    pub(crate) open_at: Option<usize>,
    pub(crate) remark: Option<Remark>,
}

impl Spec {
    fn rates_of(&self, life: &Life, policy: Policy) -> Rates {
        let [up, down, outages] =
            [life.usage.up, life.usage.down, life.usage.outages].map(|amount| amount / life.usage.elapsed());
        Rates { policy, up, down, outages, cost: life.cost_rate(&self.prices.unwrap_or_default()) }
    }

    /// Under its own policy.
    pub(crate) fn rates(&self, sampling: Sampling) -> Result<(Rates, Vec<Remark>)> {
        let (rates, notes) = Route::follow(self, sampling, |route| {
            let mut notes = Vec::from_iter(route.note(self));
            if let Some(life) = life_under_policy(self, None, route)? {
                return Ok((self.rates_of(&life, self.policy), notes));
            }
            let cost = match (&self.prices, self.system) {
                (None, _) => 0.0,
                (Some(prices), System::Single) => Outlook::of(self)?.rate_never_replaced(prices),
                (Some(_), _) => f64::INFINITY,
            };
            let steady = steady_state(self, route, &mut notes)?;
            Ok((
                Rates {
                    policy: self.policy,
                    up: steady.availability,
                    down: steady.unavailability,
                    outages: steady.outage_rate,
                    cost,
                },
                notes,
            ))
        })?;
        if (rates.up + rates.cost).is_nan() { Err(overflow()) } else { Ok((rates, notes)) }
    }

    /// No count at all comes first, if that has a cost. Counts go on until both the cost and the downtime rise.
    pub(crate) fn choices(&self, options: &PolicyOptions) -> Result<Choices> {
        let is_by_age = options.age && self.system == System::Single;
        let kept = Policy {
            failures: None,
            working_age: self.policy.working_age.filter(|_| !is_by_age),
            interval: None,
        };
        let (spec, range) = (
            &Self { policy: kept, ..self.clone() },
            if self.is_never_repaired(options.max_failures) { Some(1) } else { options.max_failures },
        );
        let with_count = |lives: &[Life], policy: Policy| {
            Vec::from_iter(
                (1..)
                    .zip(lives)
                    .map(|(count, life)| spec.rates_of(life, Policy { failures: Some(count), ..policy })),
            )
        };
        Route::follow(spec, options.sampling, |route| {
            let most = route.most_searched(spec).min(if kept.working_age.is_some() {
                MOST_COUNTS.1
            } else {
                MOST_COUNTS.0
            });
            let mut count = range.unwrap_or(FIRST_COUNT);
            let (counted, is_open) = loop {
                let found = match kept.working_age {
                    Some(age) => AgeTable::new(spec, age, Some(count), None)?.lives(age, count),
                    None => lives(spec, count, None, route)?.lives,
                };
                let counted = with_count(&found, kept);
                let (earlier, last) = (counted[3 * (counted.len() - 1) / 4], counted[counted.len() - 1]);
                let is_open = range.is_none()
                    && counted.len() == count
                    && spec.wears()
                    && (last.cost < earlier.cost || last.down < earlier.down);
                if !is_open || count >= most {
                    break (counted, is_open);
                }
                count = most.min(4 * count);
            };
            let never =
                range.is_none().then(|| spec.rates(options.sampling).ok()).flatten().map(|(rates, _)| rates);
            let mut all = Vec::from_iter(never.into_iter().chain(counted));
            if is_by_age {
                let (mean, count) = (spec.working.mean(1)?, count.min(FIRST_COUNT));
                let ages =
                    Vec::from_iter(AGE_STEPS.map(|step| mean * (f64::from(step) / STEPS_TO_DOUBLE).exp2()));
                let table = AgeTable::new(spec, ages[ages.len() - 1], Some(count), None)?;
                for age in ages {
                    // An age that is hardly ever reached is no age.
                    let lives = table.lives(age, count);
                    let aged =
                        with_count(&lives, Policy { working_age: Some(age), ..kept }).into_iter().zip(&lives);
                    all.extend(
                        aged.filter(|(_, life)| life.usage.planned_replacements > 1e-6)
                            .map(|(rates, _)| rates),
                    );
                }
            }
            all.retain(|rates| (rates.cost + rates.up + rates.outages).is_finite());
            if all.is_empty() {
                Err(overflow())
            } else {
                Ok(Choices { all, open_at: is_open.then_some(count), remark: route.note(spec) })
            }
        })
    }
}
