//! The long run of one unit under each policy that it could have, for a plant to combine.

use super::life::by_count::overflow;
use super::life::own_policy::life_under_policy;
use super::life::route::Route;
use super::long_run::steady_state::{cost_rate, steady_state};
use super::options::PolicyOptions;
use super::search::verdict::PolicyOutcome;
use super::search::verdict::Verdict;
use super::table::curve::Over;
use super::table::optimise::{cost, range};
use crate::error::Result;
use crate::model::costs::{Life, Prices};
use crate::model::{Policy, Spec};
use crate::transient::cause::{Cause, Remark};
use crate::transient::plan::Sampling;

/// A plant may choose among at least this many failure counts, and up to twice the unit's best.
const FEWEST_COUNTS: usize = 32;

/// What a unit's being down costs its plant, on top of the unit's own costs.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct ShadowPrices {
    pub(crate) downtime_per_time: f64,
    pub(crate) per_outage: f64,
}

impl ShadowPrices {
    pub(crate) fn added_to(self, own: Prices) -> Prices {
        Prices {
            downtime_per_time: own.downtime_per_time + self.downtime_per_time,
            per_outage: self.per_outage,
            discount_rate: None,
            ..own
        }
    }
}

/// A unit's long run under one policy: its time up and down, its outages and its cost, each per unit of time.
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

/// What the search of one unit found at some shadow prices.
pub(crate) struct Choices {
    /// Never replacing comes first, if that has a cost. The costs are the unit's own, without the shadow prices.
    pub(crate) all: Vec<Rates>,
    /// The policy that the unit alone would be advised.
    pub(crate) advised: Option<Rates>,
    /// Why a better policy may lie beyond those that were tried.
    pub(crate) limits: Vec<Remark>,
    /// Notes on how exact the figures are.
    pub(crate) remarks: Vec<Remark>,
}

impl Spec {
    fn rates_of(&self, life: &Life, policy: Policy) -> Rates {
        let [up, down, outages] =
            [life.usage.up, life.usage.down, life.usage.outages].map(|amount| amount / life.usage.elapsed());
        Rates { policy, up, down, outages, cost: life.cost_rate(&self.prices.unwrap_or_default()) }
    }

    /// The long run under the model's own policy, with the notes on it.
    pub(crate) fn rates(&self, sampling: Sampling) -> Result<(Rates, Vec<Remark>)> {
        let (rates, notes) = Route::follow(self, sampling, |route| {
            let mut notes = Vec::from_iter(route.note(self));
            if let Some(life) = life_under_policy(self, None, route)? {
                return Ok((self.rates_of(&life, self.policy), notes));
            }
            let steady = steady_state(self, route, &mut notes)?;
            let cost = match &self.prices {
                None => 0.0,
                Some(_) if self.system.is_pair() => f64::INFINITY,
                Some(prices) => cost_rate(self, prices, &steady, route)?,
            };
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

    /// What a plant's search varies for this unit beside the failure count.
    pub(crate) fn searched_in_plant(&self, options: &PolicyOptions) -> Option<Over> {
        (options.age && self.is_plain_unit()).then_some(Over::WorkingAge)
    }

    /// Makes the search of [`Model::policy`](crate::Model::policy), with the `shadow` prices added to the unit's own.
    pub(crate) fn choices(&self, options: &PolicyOptions, shadow: ShadowPrices) -> Result<Choices> {
        if !self.can_be_replaced() {
            let (only, remarks) = self.rates(options.sampling)?;
            return Ok(Choices { all: vec![only], advised: Some(only), limits: Vec::new(), remarks });
        }
        let options = &options.clone().age(self.searched_in_plant(options).is_some());
        let priced = Self { prices: Some(shadow.added_to(self.prices.unwrap_or_default())), ..self.clone() };
        let (costed, _) = cost(&priced, options, false)?;
        let best = costed.verdict.best().map(|row| costed.rows[row - 1].policy());

        let working_age = self.policy.working_age.filter(|_| !options.age);
        let uncounted = Self {
            policy: Policy {
                working_age,
                interval: self.policy.interval.filter(|_| self.is_tested()),
                failures: None,
            },
            ..self.clone()
        };
        let is_open = range(self, options).is_none();
        let mut never =
            is_open.then(|| uncounted.rates(options.sampling).ok()).flatten().map(|(rates, _)| rates);
        if let (Some(never), Verdict::FallsForever(limit)) = (&mut never, costed.verdict)
            && never.cost.is_infinite()
        {
            // Only the search knows what a pair costs that is never replaced.
            never.cost = limit - shadow.downtime_per_time * never.down - shadow.per_outage * never.outages;
        }
        let last = match costed.verdict {
            Verdict::FallsForever(_) => FEWEST_COUNTS,
            _ => best.and_then(|best| best.failures).map_or(usize::MAX, |best| FEWEST_COUNTS.max(2 * best)),
        };
        let tried = costed.tried.iter().filter(|(policy, _)| policy.failures <= Some(last));
        let mut all =
            Vec::from_iter(never.into_iter().chain(tried.map(|(policy, life)| self.rates_of(life, *policy))));
        all.retain(|rates| (rates.cost + rates.up + rates.outages).is_finite());
        if all.is_empty() {
            return Err(overflow());
        }
        let outcome = costed.verdict.outcome();
        let advised = best.or((outcome == PolicyOutcome::NeverPays).then_some(uncounted.policy));
        let notes = Vec::from_iter(costed.verdict.note().into_iter().chain(costed.notes));
        let of_kinds = |is_wanted: &dyn Fn(Cause) -> bool| {
            Vec::from_iter(notes.iter().filter(|(cause, _)| is_wanted(*cause)).cloned())
        };
        Ok(Choices {
            advised: all.iter().copied().find(|rates| Some(rates.policy) == advised),
            all,
            limits: of_kinds(&|cause| {
                outcome == PolicyOutcome::SearchLimit
                    && matches!(cause, Cause::SearchLimit { .. } | Cause::NoBestAge)
            }),
            remarks: of_kinds(&|cause| {
                matches!(cause, Cause::Simulated | Cause::ToleranceMissed { .. } | Cause::FreeReplacement)
            }),
        })
    }
}
