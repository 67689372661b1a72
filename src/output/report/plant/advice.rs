//! The recommendation for a plant, in plain words.

use super::findings::{Findings, Standing, weighs_replacements};
use super::prospects::wears_for_ever;
use crate::context::option;
use crate::model::Policy;
use crate::numerics::digits::grouped;
use crate::output::describe::when_with;
use crate::output::report::advice::{Advice, SIMULATED, if_beyond_the_data, is_unsettled};
use crate::output::report::comparison::Comparison;
use crate::output::report::plain::{figure, percent};
use crate::plant::{PlantPolicy, listed};
use crate::policy::PolicyOutcome;
use crate::transient::Cause;

/// The headline names each policy if there are no more than this many.
const MOST_IN_HEADLINE: usize = 3;

/// "Replace feed at the 5th failure, and pump at the 6th failure."
fn policies_in_words(findings: &Findings) -> String {
    let (plain, mut kinds) = (findings.plain(), Vec::<(Policy, String, Vec<&str>)>::new());
    for unit in &findings.forecast.plant().0.units {
        let (name, chosen) = (&unit.name, unit.spec.policy);
        let when = when_with(chosen, unit.spec.system, |time| plain.setting(time));
        if !unit.spec.can_be_replaced() {
            continue;
        }
        match kinds.iter().position(|(_, known, _)| *known == when) {
            Some(kind) => kinds[kind].2.push(name),
            None if kinds.len() == MOST_IN_HEADLINE => return "Replace each unit as the table says.".into(),
            None => kinds.push((chosen, when, vec![name])),
        }
    }
    if kinds.is_empty() {
        return "No unit has a replacement policy to choose.".into();
    }
    let is_of_all = findings.plant.0.units.iter().all(|unit| unit.spec.can_be_replaced());
    let part = |(policy, when, names): &(Policy, String, Vec<&str>)| {
        let names = if is_of_all && kinds.len() == 1 && names.len() > 1 {
            "each unit".into()
        } else {
            listed(names.iter().copied())
        };
        if *policy == Policy::default() {
            format!("keep repairing {names}")
        } else {
            format!("replace {names} {when}")
        }
    };
    let text = Vec::from_iter(kinds.iter().map(part)).join("; ");
    format!("{}{}.", text[..1].to_uppercase(), &text[1..])
}

fn with_policy(findings: &Findings, policy: &PlantPolicy, comparison: &Comparison) -> Advice {
    let (plain, best, plan) = (findings.plain(), policy.optimum(), policies_in_words(findings));
    let advised = &findings.forecast.plant().0.units;
    // The search's doubt is about the policies that are best in the long run.
    let is_long_run_best = comparison.long_run_best.is_none();
    let unsettled = best.units.iter().filter(|(_, unit)| {
        is_long_run_best
            && !unit.doubts_only_the_count()
            && unit
                .uncertainty
                .as_ref()
                .is_some_and(|doubt| is_unsettled(doubt, unit.policy() != Policy::default()))
    });
    let mut advice = match listed(unsettled.map(|(name, _)| name.as_str())) {
        _ if policy.outcome() == PolicyOutcome::CostMissing => Advice {
            headline: "The advice is not complete, because a replacement has no price for some units.".into(),
            reasons: vec![format!("Those units keep their present policies. {plan}")],
        },
        names if names.is_empty() => {
            Advice { headline: comparison.qualified(&plan, &plain), reasons: Vec::new() }
        }
        names => Advice {
            headline: format!(
                "The data cannot tell whether replacing {names} pays: never replacing may be best."
            ),
            reasons: vec![format!("The best single estimate is this. {plan}")],
        },
    };
    let overdue = listed(findings.ranking.iter().filter(|own| own.overdue).map(|own| own.unit.as_str()));
    // A diagram is replaced on a move into certain states, which need not be its next failure.
    let has_diagram =
        advised.iter().any(|unit| unit.spec.drawn.is_some() && unit.spec.policy.failures.is_some());
    let next = if has_diagram { "in the present cycle" } else { "at the next failure" };
    match findings.ranking.first().filter(|first| first.expected_replacements > 0.005) {
        Some(_) if !overdue.is_empty() => {
            let when = if advised.iter().any(|unit| unit.spec.policy.working_age.is_some()) {
                "first"
            } else {
                next
            };
            advice.reasons.push(format!("Overdue, so to be replaced {when}: {overdue}."))
        }
        first => advice.reasons.extend(first.map(|first| {
            format!("No unit is overdue. The first to come up is likely to be {}.", first.unit)
        })),
    }
    let is_due = |own: &&Standing| {
        !own.overdue
            && own.failures_so_far > 0
            && advised[own.place].spec.policy.failures == Some(own.failures_so_far + 1)
    };
    let due = listed(findings.ranking.iter().filter(is_due).map(|own| own.unit.as_str()));
    advice.reasons.extend((!due.is_empty()).then(|| format!("Due for replacement {next}: {due}.")));
    let doubts = policy.doubts_in_words(|time| plain.time(time));
    advice.reasons.extend(
        doubts
            .is_empty()
            .then(|| "The units' numbers are taken as exact, as they give no uncertainty.".into())
            .into_iter()
            .chain(doubts.into_iter().filter(|_| is_long_run_best)),
    );
    advice.reasons.extend((!best.proven && policy.outcome() != PolicyOutcome::SearchLimit).then(|| "No change of one unit alone is cheaper, but there were too many combinations to rule them all out.".into()));
    advice.reasons.extend(findings.leaves_out_ages.then(|| {
        format!(
            "Other working ages were not searched, and may pay: try the policy command with {}.",
            option("age")
        )
    }));
    let is_present = advised.iter().any(|unit| unit.spec.can_be_replaced())
        && advised.iter().zip(&findings.plant.0.units).all(|(new, old)| new.spec.policy == old.spec.policy);
    advice.reasons.extend(is_present.then(|| "These are the present policies.".into()));
    advice.reasons.extend(comparison.savings(&plain));
    advice.reasons.extend(
        policy
            .causes()
            .iter()
            .zip(policy.notes())
            .filter(|(cause, _)| **cause != Cause::Simulated)
            .map(|(_, note)| format!("Note: {note}.")),
    );
    advice
}

pub(super) fn advice(findings: &Findings) -> Advice {
    let (plain, units) = (findings.plain(), &findings.plant.0.units);
    let mut advice = match (findings.policy.as_ref().zip(findings.comparison.as_ref()), &findings.refusal) {
        (Some((policy, comparison)), _) => with_policy(findings, policy, comparison),
        (None, Some(refusal)) => Advice { headline: "No change of policy can be recommended, so the forecast is for the present ones.".into(), reasons: vec![format!("Note: {refusal}.")] },
        (None, None) if units.iter().all(|unit| !unit.spec.can_be_replaced()) => Advice { headline: policies_in_words(findings), reasons: Vec::new() },
        (None, None) => Advice {
            headline: "No replacement can be recommended yet, because the units have no costs.".into(),
            reasons: vec!["Give the units a [costs] table, with the price of a replacement and what a failure or a repair costs, and make this report again.".into()],
        },
    };
    let fixed =
        listed(units.iter().filter(|unit| !unit.spec.can_be_replaced()).map(|unit| unit.name.as_str()));
    advice.reasons.extend((!fixed.is_empty()).then(|| {
        format!(
            "No replacement is weighed for a diagram in which no state has replace_instead = true: {fixed}."
        )
    }));
    if let Some(testing) = &findings.testing {
        advice = testing.lead(weighs_replacements(&findings.plant).then_some(advice), "the plant", &plain);
    }
    if let [all] = findings.plant.0.groups.as_slice()
        && all.size > 1
        && all.needs == all.size
    {
        advice.reasons.push(format!("The units are in series: the plant counts as up only while all {} are. Groups can say otherwise.", grouped(all.size)));
    }
    if let Some((long_run, outages)) = findings
        .advised
        .as_ref()
        .and_then(|long_run| Some((long_run, long_run.outage_rate()?)))
        .filter(|(long_run, _)| long_run.availability() > 0.0 && findings.testing.is_none())
        // The limit of a unit that wears and is never replaced may be centuries away.
        .filter(|_| !findings.forecast.plant().0.units.iter().any(|unit| wears_for_ever(&unit.spec)))
    {
        let money = long_run.cost_rate().map(|rate| {
            format!(
                ", at {} of {}",
                if rate < 0.0 { "a net gain" } else { "a cost" },
                plain.cost(rate.abs(), 3)
            )
        });
        let (outages, down) = (plain.per_period(outages, 2), plain.downtime(long_run.unavailability()));
        advice.reasons.push(format!(
            "In the long run, expect {outages} outages of the plant and {down} {} down {}{}.",
            plain.downtime_unit(),
            plain.each_period(),
            money.unwrap_or_default()
        ));
    }
    let (forecast, last) = (&findings.forecast, findings.forecast.times().len() - 1);
    let range = forecast.bands().map(|bands| {
        format!(
            " ({} to {})",
            figure(bands.expected_failures.low[last], 2),
            figure(bands.expected_failures.high[last], 2)
        )
    });
    let beyond = if_beyond_the_data(forecast.causes());
    let (span, failures, up) = (
        plain.time(forecast.times()[last]),
        figure(forecast.expected_failures()[last], 2),
        percent(forecast.mean_availability()[last]),
    );
    advice.reasons.push(format!("Over the next {span}, expect {failures} failures of units{} and the plant up {up} of the time.{beyond}", range.unwrap_or_default()));
    let searched = findings.policy.iter().flat_map(PlantPolicy::causes);
    if searched.chain(forecast.causes()).any(|cause| *cause == Cause::Simulated)
        || findings.comparison.as_ref().is_some_and(Comparison::is_simulated)
    {
        advice.reasons.push(SIMULATED.into());
    }
    if findings.check.as_ref().is_some_and(|check| !check.passed()) {
        advice.reasons.push(
            "The numerical check in the appendix did not pass. Read it before relying on the curves.".into(),
        );
    }
    advice
}
