//! The recommendation, in plain words.

use super::findings::Findings;
use crate::model::{Model, Policy, System};
use crate::numerics::digits::significant;
use crate::output::describe::{ordinal, per_time, span, when};
use crate::output::results::policy::{cost_in_words, neighbours_in_words};
use crate::policy::{Optimum, PolicyOutcome, PolicyTable};
use crate::transient::Cause;

#[derive(Debug, Clone, serde::Serialize)]
pub(super) struct Advice {
    #[serde(rename = "recommendation")]
    pub(super) headline: String,
    pub(super) reasons: Vec<String>,
}

/// With enough digits to tell 99.99% from 100%.
pub(super) fn percent(share: f64) -> String {
    let decimals = (-(1.0 - share).max(1e-9).log10()).floor().max(1.0) as usize;
    if share >= 1.0 - 1e-9 { "100%".into() } else { format!("{:.decimals$}%", 100.0 * share) }
}

impl Advice {
    pub(super) fn of(findings: &Findings) -> Self {
        let model = &findings.model;
        let subject = if model.spec.system == System::Single { "the unit" } else { "both units" };
        let mut advice = match &findings.table {
            Some(table) => {
                let (headline, mut reasons) = match table.optimum() {
                    Some(best) => {
                        let policy = when(rounded(best.policy()), model);
                        (format!("Replace {subject} {policy}."), for_replacing(findings, best))
                    }
                    None => (without_optimum(table).into(), Vec::new()),
                };
                let matters = |cause: &Cause| table.optimum().is_none() || matches!(cause, Cause::FreeRepairs | Cause::SearchLimit { .. } | Cause::IntervalLimit { .. });
                let notes = table.causes().iter().zip(table.notes()).filter(|(cause, _)| matters(cause));
                reasons.extend(notes.map(|(_, note)| format!("Note: {note}.")));
                Self { headline, reasons }
            }
            None => Self { headline: "No replacement can be recommended yet, because the model has no costs.".into(),
                reasons: vec![
                    "Add a [costs] table to the model file, with the price of a replacement and what a failure, a repair or downtime costs, and make this report again.".into(),
                    trend(model),
                ],
            },
        };
        advice.reasons.push(outlook(findings));
        if !findings.check.passed() {
            advice.reasons.push("The numerical checks at the end of this page did not pass. Read them before relying on the curves.".into());
        }
        advice
    }
}

fn without_optimum(table: &PolicyTable) -> &'static str {
    let has = |cause| table.causes().contains(&cause);
    match table.outcome() {
        _ if has(Cause::EndsDown)
            && table.model().spec.prices.is_some_and(|prices| prices.is_downtime_free()) =>
        {
            "No replacement can be recommended yet, because downtime has no price in the model."
        }
        _ if has(Cause::EndsDown) => {
            "Check the costs: never replacing comes out cheapest only because the system then ends up down for ever."
        }
        _ if has(Cause::FreeRepairs) => {
            "No replacement can be recommended yet, because repairs are free and instant in the model."
        }
        PolicyOutcome::NeverPays if table.is_by_interval() => {
            "Stop replacing at fixed intervals: with these costs, no interval pays."
        }
        _ if table.is_by_interval() => {
            "No interval can be recommended: none that could be searched is better than having none."
        }
        PolicyOutcome::NeverPays => "Keep repairing: with these costs, replacing does not pay.",
        _ => "Keep repairing for now: replacing does not pay within as many failures as could be searched.",
    }
}

fn rounded(policy: Policy) -> Policy {
    Policy {
        working_age: policy.working_age.map(three_digits),
        interval: policy.interval.map(three_digits),
        ..policy
    }
}

/// As many as a person would act on.
fn three_digits(value: f64) -> f64 {
    let exponent = 2_i32.saturating_sub(value.abs().log10().floor() as i32);
    match exponent {
        _ if !value.is_normal() => value,
        0.. => (value * 10_f64.powi(exponent)).round() / 10_f64.powi(exponent),
        _ => (value / 10_f64.powi(-exponent)).round() * 10_f64.powi(-exponent),
    }
}

/// Where a unit in service stands against the working age `best_age`.
fn for_working_age(findings: &Findings, best: &Optimum, best_age: f64) -> Option<String> {
    let (model, advised) = (&findings.model, findings.forecast.model());
    let (worked, failed) = (advised.spec.start.working_age, model.spec.start.at_work().cycle - 1);
    let assumed =
        if worked == model.spec.start.working_age { "" } else { " (an estimate: set start.working_age)" };
    let history = format!("This unit has worked for {}{assumed}", span(three_digits(worked), model));
    let standing = match best_age - worked {
        ..=0.0 => format!("{history}, so replace it now."),
        left => format!(
            "{history}, so replace it after another {} of work, unless failure {} comes first.",
            span(three_digits(left), model),
            best.failures.max(failed + 1)
        ),
    };
    (worked > 0.0).then_some(standing)
}

/// What it costs to miss the `length` that is best for `key`.
fn leeway(findings: &Findings, best: &Optimum, key: &str, length: f64) -> Option<String> {
    let (model, advised) = (&findings.model, findings.forecast.model());
    let extra = |share: f64| {
        let rate = advised
            .with_values([(key, share * length)])
            .ok()?
            .spec
            .own_cost_rate(Default::default())
            .ok()??;
        Some(significant((rate - best.cost_rate).max(0.0), 2))
    };
    extra(0.9).zip(extra(1.1)).map(|(early, late)| {
        format!(
            "Replacing 10% sooner would cost {early} more {}, and 10% later {late} more.",
            per_time(model)
        )
    })
}

fn for_replacing(findings: &Findings, best: &Optimum) -> Vec<String> {
    let model = &findings.model;
    let mut reasons = Vec::from_iter(
        match (best.interval, best.working_age) {
            (Some(interval), _) => [None, leeway(findings, best, "policy.interval", interval)],
            (_, Some(age)) => {
                [for_working_age(findings, best, age), leeway(findings, best, "policy.working_age", age)]
            }
            _ => [None, None],
        }
        .into_iter()
        .flatten(),
    );
    let counts_alone = !best.policy().is_planned();
    let failed = model.spec.start.at_work().cycle - 1;
    if failed > 0 && counts_alone {
        let history = if failed == 1 {
            "This unit has failed once".into()
        } else {
            format!("This unit has failed {failed} times")
        };
        reasons.push(match best.failures.saturating_sub(failed) {
            0 | 1 => format!("{history}, so replace it at its next failure at the latest."),
            2 => format!("{history}, so repair it once more and replace it at the failure after that."),
            left => format!(
                "{history}, so repair it {} more times and replace it at the {} failure from now.",
                left - 1,
                ordinal(left)
            ),
        });
    }
    reasons.push(format!(
        "In the long run that means {}, with the system up {} of the time.",
        cost_in_words(best.cost_rate, model),
        percent(best.availability)
    ));
    reasons.extend(counts_alone.then(|| neighbours_in_words(best, model).join(" ")));
    if let Some(own) = findings.own_cost_rate {
        let (policy, extra) = (when(model.spec.policy, model), significant(own - best.cost_rate, 3));
        reasons.push(format!(
            "The model's present policy, to replace {policy}, costs {extra} more {}.",
            per_time(model)
        ));
    }
    if let Some(row) = findings
        .table
        .as_ref()
        .and_then(|table| table.discounted_optimum())
        .filter(|row| rounded(row.policy()) != rounded(best.policy()))
    {
        reasons.push(format!(
            "With future costs discounted, it is best to replace {} instead.",
            when(rounded(row.policy()), model)
        ));
    }
    let alternatives = findings
        .influences
        .iter()
        .flat_map(|influence| influence.effects)
        .filter_map(|effect| effect.best_failures);
    match (alternatives.clone().min(), alternatives.max()) {
        (Some(low), Some(high)) if counts_alone => reasons.push(if low == high && low == best.failures {
            "The advice stands if any one number of the model is off by 10%.".into()
        } else {
            format!("If any one number of the model is off by 10%, the best choice lies between failure {} and {}.", low.min(best.failures), high.max(best.failures))
        }),
        _ => {}
    }
    reasons.retain(|reason| !reason.is_empty());
    reasons
}

fn trend(model: &Model) -> String {
    let cycle = model.spec.start.at_work().cycle;
    match [cycle, cycle + 5].map(|cycle| model.spec.working.mean(cycle).ok().filter(|mean| mean.is_finite()))
    {
        [Some(now), Some(later)] if now != later => {
            let [now, later] = [now, later].map(|mean| span(three_digits(mean), model));
            format!(
                "A working period lasts {now} on average in cycle {cycle}, and {later} five repairs later."
            )
        }
        _ => "Repairs do not change how long the unit works.".into(),
    }
}

fn outlook(findings: &Findings) -> String {
    let (forecast, model) = (&findings.forecast, &findings.model);
    let at_end = |values: &[f64]| values.last().copied().unwrap_or(0.0);
    let (horizon, failures) =
        (span(findings.horizon(), model), significant(at_end(forecast.expected_failures()), 3));
    let span = if model.time_unit().is_some() {
        format!("Over the next {horizon}")
    } else {
        format!("Up to time {horizon}")
    };
    if forecast.model().spec.is_never_down() {
        return format!(
            "{span}, expect {failures} failures. The model gives repairs no duration, so it cannot show downtime."
        );
    }
    format!(
        "{span}, expect {failures} failures and the system up {} of the time.",
        percent(at_end(forecast.mean_availability()))
    )
}
