//! The best policy of each kind, and which of them to advise.

use crate::error::Result;
use crate::model::costs::Prices;
use crate::model::duration::Working;
use crate::model::{Model, Policy, Spec};
use crate::policy::long_run_rates::LongRunRates;
use crate::policy::{Optimum, PolicyOptions, PolicyOutcome, PolicyRow, PolicyTable};
use crate::transient::Cause;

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
    /// The note that names the price which the model leaves out.
    CostMissing(String),
}

pub(super) struct Policies {
    /// The table that the advice comes from, with its doubt.
    pub(super) table: PolicyTable,
    /// By failure count, and for one unit by working age and by interval.
    pub(super) kinds: Vec<(&'static str, Best)>,
    /// Never replaced or, for a part that is never repaired, replaced when it fails.
    pub(super) run_to_failure: Policy,
    /// Policies that are cheaper than their neighbours, though a far longer life is cheaper still.
    pub(super) local_minima: Vec<Policy>,
    /// Why the interval that is in use is not kept.
    pub(super) interval_note: Option<String>,
    spec: Spec,
    /// The cost rates that the searches found, so that a simulated policy has one figure throughout the report.
    costed: Vec<(Policy, f64)>,
}

/// A saving is weighed against the costs alone, as a reward would swamp it.
pub(super) fn without_rewards(cost_rate: f64, spec: &Spec) -> f64 {
    let (prices, states) = (spec.prices.unwrap_or_default(), spec.drawn.iter().flat_map(|it| &it.states));
    let of_best_state = states.map(|state| -state.cost_per_time).fold(0.0, f64::max);
    cost_rate + prices.reward_per_time + prices.unit_reward_per_time + of_best_state
}

fn has(table: &PolicyTable, cause: Cause) -> bool {
    table.causes().contains(&cause)
}

/// Whether the search ran into ever younger ages or shorter intervals.
pub(super) fn falls_to_zero(table: &PolicyTable) -> bool {
    table.outcome() == PolicyOutcome::SearchLimit && has(table, Cause::NoBestAge)
}

fn local_minima(table: &PolicyTable) -> Vec<Policy> {
    let kept = table.model().spec.policy;
    let noted = table.causes().iter().filter_map(|cause| match *cause {
        Cause::LocalMinimum { failures, .. } => Some(Policy { failures: Some(failures), ..kept }),
        Cause::OtherInterval { interval, .. } => Some(Policy { interval: Some(interval), ..kept }),
        _ => None,
    });
    let aged = table.rows().iter().filter(|row| row.working_age.is_some() && !table.is_by_interval());
    let best_age = aged.min_by(|one, other| one.cost_rate.total_cmp(&other.cost_rate));
    noted.chain(best_age.filter(|_| table.optimum().is_none()).map(PolicyRow::policy)).collect()
}

impl Policies {
    pub(super) fn of(model: &Model, prices: &Prices) -> Result<Self> {
        let (spec, options) = (&model.spec, PolicyOptions::new());
        let bare = Policy { failures: spec.is_never_repaired(None).then_some(1), ..Policy::default() };
        // Beside tests only the count of failures is searched, and a working age or an interval is kept.
        let kept = if spec.is_tested() { spec.policy } else { Policy::default() };
        let plain = model.with_policy(Policy { failures: bare.failures, ..kept })?;
        let by_count = plain.policy_as_estimated(&options);

        let worthwhile = |without: &Optimum| WORTHWHILE_SAVING * without_rewards(without.cost_rate, spec);
        // Where wear goes by the cycle, planning saves no more than the last failure of a life. A long life makes that negligible.
        let saves_little = |without: &Optimum| {
            let life: f64 = (1..=without.failures).filter_map(|cycle| spec.working.mean(cycle).ok()).sum();
            !matches!(spec.working, Working::Aged(_))
                && 4.0 * spec.saved_by_planning(prices) < worthwhile(without) * life
        };
        let counted = by_count.as_ref().ok().and_then(PolicyTable::optimum).copied();
        let may_pay = spec.is_plain_unit() && !counted.as_ref().is_some_and(saves_little);
        let [with_age, with_interval] = [options.clone().age(true), options.clone().interval(true)];
        let (has_age, has_interval) =
            (spec.policy.working_age != kept.working_age, spec.policy.interval != kept.interval);
        let by_age = (has_age || may_pay).then(|| plain.policy_as_estimated(&with_age));
        let by_interval = (has_interval || may_pay)
            .then(|| if has_interval { model } else { &plain }.policy_as_estimated(&with_interval));

        let tables = [Some(&by_count), by_age.as_ref(), by_interval.as_ref()];
        let found = || tables.into_iter().flatten().flatten();
        let costed =
            Vec::from_iter(found().flat_map(PolicyTable::rows).map(|row| (row.policy(), row.cost_rate)));
        let best = |table: Option<&Result<PolicyTable>>, needs_age: bool| match table {
            None => Best::SavesLittle,
            Some(Err(_)) => Best::NotFound,
            Some(Ok(table)) => match (table.outcome(), table.optimum()) {
                (PolicyOutcome::CostMissing, _) => Best::CostMissing(table.notes()[0].clone()),
                (PolicyOutcome::NeverPays, _) => Best::DoesNotPay,
                (PolicyOutcome::Optimum, Some(best)) if needs_age && best.working_age.is_none() => {
                    Best::AddsNothing
                }
                (PolicyOutcome::Optimum, Some(best)) => {
                    rates(spec, &costed, best.policy()).map_or(Best::NotFound, Best::Found)
                }
                _ => Best::NotFound,
            },
        };
        let mut kinds = vec![
            (
                if spec.drawn.is_some() { "By count of cycles" } else { "By failure count" },
                best(tables[0], false),
            ),
            ("By working age", best(tables[1], true)),
            ("By calendar interval", best(tables[2], false)),
        ];
        kinds.truncate(if spec.is_plain_unit() { 3 } else { 1 });
        // An interval is a way to work, so the report does not introduce one.
        let local_minima =
            found().filter(|table| has_interval || !table.is_by_interval()).flat_map(local_minima).collect();

        let is_better = |table: &PolicyTable| {
            let saves_enough = |with: &Optimum| {
                counted.is_none_or(|without| without.cost_rate - with.cost_rate > worthwhile(&without))
            };
            spec.is_planning_cheaper(prices)
                && !falls_to_zero(table)
                && table.optimum().is_some_and(saves_enough)
        };
        // What is in use already is kept, unless no interval pays. Otherwise an age must earn its place.
        let (mut by_interval, mut interval_note) = (by_interval.filter(|_| has_interval).transpose()?, None);
        if let Some(dropped) = by_interval
            .take_if(|table| table.optimum().is_none() && table.outcome() != PolicyOutcome::CostMissing)
        {
            interval_note = Some(match dropped.outcome() {
                PolicyOutcome::NeverPays => "With these costs, no interval pays.".into(),
                _ => "No interval that could be searched is better than having none.".into(),
            });
        }
        let table = match (by_age, by_interval) {
            (_, Some(table)) => table.with_doubt(&with_interval)?,
            (Some(table), _) if has_age || table.as_ref().is_ok_and(is_better) => {
                table?.with_doubt(&with_age)?
            }
            _ => by_count?.with_doubt(&options)?,
        };
        Ok(Self {
            table,
            kinds,
            run_to_failure: bare,
            local_minima,
            interval_note,
            spec: spec.clone(),
            costed,
        })
    }

    /// Whether the search says more about what the model leaves out than about the equipment.
    pub(super) fn is_faulty(&self) -> bool {
        let table = &self.table;
        table.outcome() == PolicyOutcome::CostMissing
            || falls_to_zero(table)
            || table.optimum().is_none() && (has(table, Cause::EndsDown) || has(table, Cause::FreeRepairs))
    }

    /// The policy to advise by the long run alone. `None` if the model must be mended first.
    pub(super) fn best_in_long_run(&self) -> Option<Policy> {
        let uncounted = match self.spec.is_tested() {
            true => Policy { failures: self.run_to_failure.failures, ..self.spec.policy },
            false => self.run_to_failure,
        };
        (!self.is_faulty()).then(|| self.table.optimum().map_or(uncounted, Optimum::policy))
    }

    pub(super) fn rates(&self, policy: Policy) -> Option<LongRunRates> {
        rates(&self.spec, &self.costed, policy)
    }
}

fn rates(spec: &Spec, costed: &[(Policy, f64)], policy: Policy) -> Option<LongRunRates> {
    let rates = spec.long_run_rates(policy).ok()??;
    let known = costed.iter().find(|(known, _)| *known == policy);
    Some(LongRunRates { cost: known.map_or(rates.cost, |&(_, cost)| cost), ..rates })
}
