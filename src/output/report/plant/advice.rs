//! The recommendation for a plant, in plain words.

use super::ages::costs_alone;
use super::findings::{Findings, Standing};
use crate::context::option;
use crate::model::Policy;
use crate::numerics::digits::grouped;
use crate::output::describe::when_with;
use crate::output::report::advice::{Advice, TRIFLE, if_beyond_the_data, is_unsettled};
use crate::output::report::plain::{figure, percent};
use crate::plant::{PlantPolicy, listed};

use crate::transient::Cause;

/// The headline names each policy if there are no more than this many.
const MOST_IN_HEADLINE: usize = 3;

/// "Replace feed at the 5th failure, and pump at the 6th failure."
fn policies_in_words(findings: &Findings, policy: &PlantPolicy) -> String {
    let (plain, mut kinds) = (findings.plain(), Vec::<(Policy, String, Vec<&str>)>::new());
    for ((name, chosen), unit) in policy.optimum().units.iter().zip(&findings.plant.0.units) {
        let when = when_with(chosen.policy(), unit.spec.system, |time| plain.setting(time));
        match kinds.iter().position(|(_, known, _)| *known == when) {
            Some(kind) => kinds[kind].2.push(name),
            None if kinds.len() == MOST_IN_HEADLINE => return "Replace each unit as the table says.".into(),
            None => kinds.push((chosen.policy(), when, vec![name])),
        }
    }
    let part = |(policy, when, names): &(Policy, String, Vec<&str>)| {
        let names = if kinds.len() == 1 && names.len() > 1 {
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

fn with_policy(findings: &Findings, policy: &PlantPolicy) -> Advice {
    let (plain, best, plan) = (findings.plain(), policy.optimum(), policies_in_words(findings, policy));
    let unsettled = best.units.iter().filter(|(_, unit)| {
        !unit.doubts_only_the_count()
            && unit
                .uncertainty
                .as_ref()
                .is_some_and(|doubt| is_unsettled(doubt, unit.policy() != Policy::default()))
    });
    let mut advice = match listed(unsettled.map(|(name, _)| name.as_str())) {
        names if names.is_empty() => Advice { headline: plan, reasons: Vec::new() },
        names => Advice {
            headline: format!(
                "The data cannot tell whether replacing {names} pays: never replacing may be best."
            ),
            reasons: vec![format!("The best single estimate is this. {plan}")],
        },
    };
    let overdue = listed(findings.ranking.iter().filter(|own| own.overdue).map(|own| own.unit.as_str()));
    match findings.ranking.first().filter(|first| first.expected_replacements > 0.005) {
        Some(_) if !overdue.is_empty() => {
            let when = if best.units.iter().any(|(_, unit)| unit.policy().working_age.is_some()) {
                "first"
            } else {
                "at the next failure"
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
            && best.units[own.place].1.failures == Some(own.failures_so_far + 1)
    };
    let due = listed(findings.ranking.iter().filter(is_due).map(|own| own.unit.as_str()));
    advice
        .reasons
        .extend((!due.is_empty()).then(|| format!("Due for replacement at the next failure: {due}.")));
    let doubts = policy.doubts_in_words(|time| plain.time(time));
    advice.reasons.extend(
        doubts
            .is_empty()
            .then(|| "The units' numbers are taken as exact, as they give no uncertainty.".into())
            .into_iter()
            .chain(doubts),
    );
    advice.reasons.extend((!best.proven).then(|| "No change of one unit alone is cheaper, but there were too many combinations to rule them all out.".into()));
    advice.reasons.extend(findings.leaves_out_ages.then(|| {
        format!(
            "Other working ages were not searched, and may pay: try the policy command with {}.",
            option("age")
        )
    }));
    let is_present = best
        .units
        .iter()
        .zip(&findings.plant.0.units)
        .all(|((_, chosen), unit)| chosen.policy() == unit.spec.policy);
    advice.reasons.extend(
        match findings.present.as_ref().map(|present| {
            (present.cost_rate(), present.units().iter().any(|(_, unit)| unit.availability == 0.0))
        }) {
            _ if is_present => Some("These are the present policies.".into()),
            Some((_, true)) => {
                Some("Under the present policies, a unit that is never replaced ends up always down.".into())
            }
            Some((Some(rate), _))
                if rate - best.cost_rate <= TRIFLE * costs_alone(&findings.plant, best.cost_rate) =>
            {
                Some("The present policies cost practically the same.".into())
            }
            Some((Some(rate), _)) => Some(format!(
                "It saves {} against the present policies.",
                plain.cost((rate - best.cost_rate).max(0.0), 2)
            )),
            _ => None,
        },
    );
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
    let plain = findings.plain();
    let mut advice = match (&findings.policy, &findings.refusal) {
        (Some(policy), _) => with_policy(findings, policy),
        (None, Some(refusal)) => Advice { headline: "No change of policy can be recommended, so the forecast is for the present ones.".into(), reasons: vec![format!("Note: {refusal}.")] },
        (None, None) => Advice {
            headline: "No replacement can be recommended yet, because the units have no costs.".into(),
            reasons: vec!["Give the units a [costs] table, with the price of a replacement and what a failure or a repair costs, and make this report again.".into()],
        },
    };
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
        .filter(|(long_run, _)| long_run.availability() > 0.0)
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
    if findings.check.as_ref().is_some_and(|check| !check.passed()) {
        advice.reasons.push(
            "The numerical check in the appendix did not pass. Read it before relying on the curves.".into(),
        );
    }
    advice
}
