//! The best policy of each kind, and which of them to advise.

use crate::error::Result;
use crate::model::costs::Prices;
use crate::model::duration::Working;
use crate::model::{Model, Policy, System};
use crate::policy::long_run_rates::LongRunRates;
use crate::policy::{Optimum, PolicyOptions, PolicyOutcome, PolicyTable};

/// A working age makes the advice harder to follow, so it must save this share of the costs.
pub(super) const WORTHWHILE_SAVING: f64 = 0.02;

/// What the search for one kind of policy came to.
pub(super) enum Best {
    Found(LongRunRates),
    DoesNotPay,
    /// An age is searched together with the failure count, and the count alone was best.
    AddsNothing,
    /// It was not searched, as it could save only a trifle beside counting failures.
    SavesLittle,
    NotFound,
}

pub(super) struct Policies {
    /// The table that the advice comes from, with its doubt.
    pub(super) table: PolicyTable,
    pub(super) advised: Option<LongRunRates>,
    /// By failure count, and for one unit by working age and by interval.
    pub(super) kinds: Vec<(&'static str, Best)>,
    /// Under the model's own policy, if it has one.
    pub(super) present: Option<LongRunRates>,
    /// Never replaced or, for a part that is never repaired, replaced when it fails.
    pub(super) run_to_failure: Option<LongRunRates>,
}

/// A saving is weighed against the costs alone, as a reward would swamp it.
pub(super) fn without_rewards(cost_rate: f64, prices: &Prices) -> f64 {
    cost_rate + prices.reward_per_time + prices.unit_reward_per_time
}

impl Policies {
    pub(super) fn of(model: &Model, prices: &Prices) -> Result<Self> {
        let (spec, options) = (&model.spec, PolicyOptions::new());
        let rates = |policy: Policy| spec.long_run_rates(policy).ok().flatten();
        let bare = Policy { failures: spec.is_never_repaired(None).then_some(1), ..Policy::default() };
        let plain = model.with_policy(bare)?;
        let by_count = plain.policy_as_estimated(&options);

        let worthwhile = |without: &Optimum| WORTHWHILE_SAVING * without_rewards(without.cost_rate, prices);
        // Where wear goes by the cycle, planning saves no more than the last failure of a life. A long life makes that negligible.
        let saves_little = |without: &Optimum| {
            let life: f64 = (1..=without.failures).filter_map(|cycle| spec.working.mean(cycle).ok()).sum();
            !matches!(spec.working, Working::Aged(_))
                && 4.0 * spec.saved_by_planning(prices) < worthwhile(without) * life
        };
        let counted = by_count.as_ref().ok().and_then(PolicyTable::optimum).copied();
        let is_futile = counted.as_ref().is_some_and(saves_little);
        let [with_age, with_interval] = [options.clone().age(true), options.clone().interval(true)];
        let search = |options: &PolicyOptions, is_in_use: bool| match is_in_use {
            true => Some(model.policy_as_estimated(options)),
            false => {
                (spec.system == System::Single && !is_futile).then(|| plain.policy_as_estimated(options))
            }
        };
        let by_age = search(&with_age, spec.policy.working_age.is_some() && spec.policy.interval.is_none());
        let by_interval = search(&with_interval, spec.policy.interval.is_some());

        let best = |table: Option<&Result<PolicyTable>>, is_of_kind: fn(&Optimum) -> bool| match table {
            None => Best::SavesLittle,
            Some(Ok(table)) if let Some(best) = table.optimum().filter(|best| is_of_kind(best)) => {
                rates(best.policy()).map_or(Best::NotFound, Best::Found)
            }
            Some(Ok(table)) if table.optimum().is_some() => Best::AddsNothing,
            Some(Ok(table)) if table.outcome() != PolicyOutcome::SearchLimit => Best::DoesNotPay,
            Some(_) => Best::NotFound,
        };
        let mut kinds = vec![
            ("By failure count", best(Some(&by_count), |_| true)),
            ("By working age", best(by_age.as_ref(), |best| best.working_age.is_some())),
            ("By calendar interval", best(by_interval.as_ref(), |_| true)),
        ];
        kinds.truncate(if spec.system == System::Single { 3 } else { 1 });

        let is_better = |table: &PolicyTable| {
            let saves_enough = |with: &Optimum| {
                counted.is_none_or(|without| without.cost_rate - with.cost_rate > worthwhile(&without))
            };
            spec.is_planning_cheaper(prices) && table.optimum().is_some_and(saves_enough)
        };
        // What is in use already is kept. Otherwise an age must earn its place.
        let table = match (by_age, by_interval) {
            (_, Some(table)) if spec.policy.interval.is_some() => table?.with_doubt(&with_interval)?,
            (Some(table), _) if spec.policy.working_age.is_some() || table.as_ref().is_ok_and(is_better) => {
                table?.with_doubt(&with_age)?
            }
            _ => by_count?.with_doubt(&options)?,
        };
        Ok(Self {
            advised: table.optimum().and_then(|best| rates(best.policy())),
            table,
            kinds,
            present: Some(spec.policy).filter(|&policy| policy != Policy::default()).and_then(rates),
            run_to_failure: rates(bare),
        })
    }
}
