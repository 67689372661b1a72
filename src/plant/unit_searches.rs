//! The policies that a plant chooses among, which come from each unit's own search.
//!
//! With the other units' policies fixed, a plant's cost is linear in one unit's downtime and outages. So the best policy
//! for that unit is what its own search advises once these *shadow prices* are added to its costs. The searches and the
//! choice among their results take turns, until the prices no longer change.

use std::collections::{HashMap, HashSet};

use super::definition::Plant;
use super::joint_search::Search;
use crate::error::Result;
use crate::model::{Spec, Start, System};
use crate::numerics::digits::significant;
use crate::parallel::in_parallel;
use crate::policy::PolicyOptions;
use crate::policy::choices::{Choices, Rates, ShadowPrices};
use crate::policy::ties::ADVICE_TIE;
use crate::transient::cause::{Cause, Remark};

/// The choices rarely change after the second round.
const MOST_ROUNDS: usize = 8;

/// Units that differ only in where they stand at time 0.
struct Kind {
    /// The policies that all of its searches have tried.
    choices: Vec<Rates>,
    remarks: Vec<Remark>,
    /// The result of each search, by its rounded shadow prices. Empty if the kind keeps its policy.
    searches: HashMap<String, Choices>,
}

/// The cheapest combination of policies.
pub(super) struct Chosen {
    pub(super) rates: Vec<Rates>,
    /// Whether no other combination is cheaper, and no unit's search ended too soon.
    pub(super) is_proven: bool,
    /// Whether a unit's search ended too soon.
    pub(super) is_limited: bool,
    pub(super) shadow_prices: Vec<ShadowPrices>,
    /// The notes on each unit.
    pub(super) remarks: Vec<Vec<Remark>>,
    kinds: Vec<Kind>,
    places: Vec<usize>,
}

impl Chosen {
    /// The policies that were tried for this unit.
    pub(super) fn choices(&self, unit: usize) -> &[Rates] {
        &self.kinds[self.places[unit]].choices
    }
}

/// Prices that agree to three digits share a search.
fn rounded(prices: ShadowPrices) -> String {
    format!("{} {}", significant(prices.downtime_per_time, 3), significant(prices.per_outage, 3))
}

impl Kind {
    /// A unit keeps its policy where there is nothing to weigh it by. `plant` is the most that it can cost the plant.
    fn new(spec: &Spec, options: &PolicyOptions, plant: ShadowPrices) -> Result<Self> {
        let kept = |reason: &str| Some((Cause::PolicyKept, reason.into()));
        let reason = match (spec.prices, spec.policy.interval) {
            (None, _) => kept("there are no [costs], so the policy is kept as it is"),
            (_, Some(_)) => kept("the policy has an interval, and is kept as it is"),
            (Some(own), None) => spec.missing_price(&plant.added_to(own), spec.searched_in_plant(options)),
        };
        if let Some(reason) = reason {
            let (rates, mut remarks) = spec.rates(options.sampling)?;
            remarks.push(reason);
            return Ok(Self { choices: vec![rates], remarks, searches: HashMap::new() });
        }
        // Where only the plant puts a price on a replacement's time, the first search needs that price.
        let own = spec.prices.unwrap_or_default();
        let first = spec
            .missing_price(&own, spec.searched_in_plant(options))
            .map_or(ShadowPrices::default(), |_| plant);
        let found = spec.choices(options, first)?;
        let discount = own
            .discount_rate
            .map(|_| (Cause::FigureMissing, "the discount rate plays no part in a plant's policy".into()));
        let remarks = found.remarks.iter().cloned().chain(discount).collect();
        Ok(Self { choices: found.all.clone(), remarks, searches: HashMap::from([(rounded(first), found)]) })
    }

    fn add(&mut self, key: String, found: Choices) {
        let policy = |rates: &Rates| (rates.policy.failures, rates.policy.working_age.map(f64::to_bits));
        let mut known = HashSet::<_>::from_iter(self.choices.iter().map(policy));
        self.choices.extend(found.all.iter().filter(|rates| known.insert(policy(rates))));
        self.searches.insert(key, found);
    }

    /// A pair's search may take seconds, so it is repeated only if the plant wants the last count that was tried.
    fn needs_search(&self, spec: &Spec, chosen: &Rates, key: &str) -> bool {
        let is_last = || self.choices.iter().all(|other| other.policy.failures <= chosen.policy.failures);
        !self.searches.is_empty()
            && !self.searches.contains_key(key)
            && (spec.system == System::Single || is_last())
    }
}

impl Plant {
    pub(super) fn choose_policies(&self, options: &PolicyOptions, search: &mut Search<'_>) -> Result<Chosen> {
        let (units, prices) = (&self.0.units, self.0.prices.unwrap_or_default());
        let most = ShadowPrices {
            downtime_per_time: prices.downtime_per_time + prices.reward_per_time,
            per_outage: prices.per_outage,
        };
        let (mut kinds, places) = self.for_each_kind(|spec| Kind::new(spec, options, most))?;
        let mut round = 0;
        let (mut rates, is_proven, shadow_prices, keys) = loop {
            let choices = Vec::from_iter(places.iter().map(|&place| &kinds[place].choices[..]));
            let (rates, is_proven) = search.best(&choices)?;
            let shadow_prices = search.shadow_prices(&rates);
            let keys = Vec::from_iter(shadow_prices.iter().copied().map(rounded));
            let mut asked = HashSet::new();
            let wanted = Vec::from_iter((0..units.len()).filter(|&unit| {
                kinds[places[unit]].needs_search(&units[unit].spec, &rates[unit], &keys[unit])
                    && asked.insert((places[unit], &keys[unit]))
            }));
            round += 1;
            if wanted.is_empty() || round == MOST_ROUNDS || !search.cost(&rates).rate.is_finite() {
                break (rates, is_proven, shadow_prices, keys);
            }
            let found = in_parallel(0..wanted.len(), |index| {
                let unit = &units[wanted[index]];
                let new = Spec { start: Start::NEW, ..unit.spec.clone() };
                new.choices(options, shadow_prices[wanted[index]])
                    .map_err(|error| error.within(&format!("unit {}", unit.name)))
            })?;
            for (unit, found) in wanted.into_iter().zip(found) {
                kinds[places[unit]].add(keys[unit].clone(), found);
            }
        };
        let last_search = |unit: usize| kinds[places[unit]].searches.get(&keys[unit]);
        // Of policies that cost the same, a unit is given the one that its own search advises.
        let advised = Vec::from_iter(
            (0..units.len())
                .map(|unit| last_search(unit).and_then(|found| found.advised).unwrap_or(rates[unit])),
        );
        let least = search.cost(&rates).rate;
        if search.cost(&advised).rate <= least + ADVICE_TIE * least.abs() {
            rates = advised;
        }
        let limits = |unit: usize| last_search(unit).map_or(&[][..], |found| &found.limits);
        let is_limited = (0..units.len()).any(|unit| !limits(unit).is_empty());
        let remarks_on = |unit: usize| {
            let ends_down = (rates[unit].up == 0.0).then(|| {
                (
                    Cause::EndsDown,
                    "never replacing is cheapest only because it then ends up always down".into(),
                )
            });
            kinds[places[unit]].remarks.iter().chain(limits(unit)).cloned().chain(ends_down).collect()
        };
        let remarks = (0..units.len()).map(remarks_on).collect();
        Ok(Chosen {
            rates,
            is_proven: is_proven && !is_limited,
            is_limited,
            shadow_prices,
            remarks,
            kinds,
            places,
        })
    }
}
