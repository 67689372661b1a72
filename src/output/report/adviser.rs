//! The advice on one model: what to do, how sure that is, and what it saves.

use super::advice::{Advice, BEYOND_THE_DATA, TRIFLE, if_beyond_the_data, is_unsettled};
use super::findings::Findings;
use super::plain::{Plain, figure, percent};
use super::policies::{Policies, without_rewards};
use crate::model::{Policy, System};
use crate::output::describe::{ordinal, when_with};
use crate::output::results::policy::{range_in_words, source_of_doubt};
use crate::policy::doubts::extrapolation;
use crate::policy::long_run_rates::LongRunRates;
use crate::policy::{Optimum, PolicyOutcome, PolicyTable, PolicyUncertainty};
use crate::transient::Cause;

/// The findings, with the way to speak of their amounts.
struct Adviser<'a> {
    findings: &'a Findings,
    plain: Plain<'a>,
}

pub(super) fn advise(findings: &Findings) -> Advice {
    let adviser = Adviser { findings, plain: Plain::of(&findings.model, &findings.model.spec) };
    let mut advice = match &findings.policies {
            Some(policies) => adviser.with_costs(policies),
            None => Advice {
                headline: "No replacement can be recommended yet, because the model has no costs.".into(),
                reasons: vec![
                    "Add a [costs] table to the model file, with the price of a replacement and what a failure, a repair or downtime costs, and make this report again.".into(),
                    adviser.trend(),
                ],
            },
        };
    advice.reasons.push(adviser.outlook());
    if !findings.check.passed() {
        advice.reasons.push(
            "The numerical checks in the appendix did not pass. Read them before relying on the curves."
                .into(),
        );
    }
    advice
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

impl Adviser<'_> {
    fn when(&self, policy: Policy) -> String {
        when_with(policy, self.findings.model.spec.system, |time| self.plain.setting(time))
    }

    fn is_trifle(&self, difference: f64, cost_rate: f64) -> bool {
        self.findings
            .model
            .spec
            .prices
            .is_some_and(|prices| difference <= TRIFLE * without_rewards(cost_rate, &prices))
    }

    fn with_costs(&self, policies: &Policies) -> Advice {
        let (table, model) = (&policies.table, &self.findings.model);
        let subject = if model.spec.system == System::Single { "the unit" } else { "both units" };
        let is_faulty = table.optimum().is_none()
            && table.causes().iter().any(|cause| matches!(cause, Cause::EndsDown | Cause::FreeRepairs));
        let unsettled =
            table.uncertainty().filter(|doubt| !is_faulty && is_unsettled(doubt, table.optimum().is_some()));
        let (headline, mut reasons) = match (unsettled, table.optimum()) {
            (Some(doubt), best) => {
                let estimate = best.map_or("never to replace".into(), |best| {
                    format!("to replace {}", self.when(best.policy()))
                });
                let chance = format!(
                    "The chance that never replacing is best is {:.0}%. The best single estimate is {estimate}.",
                    100.0 * doubt.never_pays
                );
                (
                    "The data cannot tell whether replacing pays: never replacing may be best.".into(),
                    vec![chance],
                )
            }
            (None, Some(best)) => match self.standing(best) {
                Some((true, standing)) => (
                    format!(
                        "Replace this unit {}.",
                        if best.working_age.is_some() { "now" } else { "at its next failure" }
                    ),
                    vec![standing],
                ),
                standing => (
                    format!("Replace {subject} {}.", self.when(best.policy())),
                    Vec::from_iter(standing.map(|(_, standing)| standing)),
                ),
            },
            (None, None) => (without_optimum(table).into(), Vec::new()),
        };
        reasons.extend(
            table
                .uncertainty()
                .filter(|_| !is_faulty)
                .map(|doubt| self.doubt(doubt, table.optimum()))
                .unwrap_or_else(|| self.without_doubt(table.optimum())),
        );
        if let Some(rates) = policies
            .advised
            .or(policies.run_to_failure.filter(|_| table.outcome() == PolicyOutcome::NeverPays && !is_faulty))
        {
            reasons.extend(self.savings(policies, &rates));
            reasons.push(self.yearly(&rates));
        }
        let discounted = table
            .discounted_optimum()
            .map(|row| self.when(row.policy()))
            .filter(|row| table.optimum().is_some_and(|best| self.when(best.policy()) != *row));
        reasons.extend(
            discounted.map(|policy| {
                format!("With future costs discounted, it is best to replace {policy} instead.")
            }),
        );
        let matters = |cause: &Cause| {
            is_faulty
                || matches!(
                    cause,
                    Cause::FreeRepairs
                        | Cause::SearchLimit { .. }
                        | Cause::IntervalLimit { .. }
                        | Cause::Improves
                        | Cause::Extrapolates
                        | Cause::DrawsMissing
                )
        };
        reasons.extend(
            table
                .causes()
                .iter()
                .zip(table.notes())
                .filter(|(cause, _)| matters(cause))
                .map(|(_, note)| format!("Note: {note}.")),
        );
        Advice { headline, reasons }
    }

    /// Whether a unit in service is overdue, and where it stands.
    fn standing(&self, best: &Optimum) -> Option<(bool, String)> {
        let (model, advised) = (&self.findings.model, self.findings.forecast.model());
        let (worked, failed) = (advised.spec.start.working_age, model.spec.start.at_work().cycle - 1);
        let policy = format!("A unit is best replaced {}.", self.when(best.policy()));
        if let Some(age) = best.working_age.filter(|_| best.interval.is_none()) {
            let assumed = if worked == model.spec.start.working_age { "" } else { ", by an estimate" };
            let history = format!("This one has worked for {}{assumed}", self.plain.setting(worked));
            return (worked > 0.0).then(|| match age - worked {
                ..=0.0 => (true, format!("{policy} {history}, so it is overdue.")),
                left => (
                    false,
                    format!(
                        "{history}, so it has {} of work left, unless failure {} comes first.",
                        self.plain.setting(left),
                        best.failures.max(failed + 1)
                    ),
                ),
            });
        }
        let history = if failed == 1 {
            "This one has failed once".into()
        } else {
            format!("This one has failed {failed} times")
        };
        (failed > 0 && best.interval.is_none()).then(|| match best.failures.saturating_sub(failed) {
            0 => (true, format!("{policy} {history}, so it is overdue.")),
            1 => (true, format!("{policy} {history}.")),
            2 => (
                false,
                format!("{history}, so repair it once more and replace it at the failure after that."),
            ),
            left => (
                false,
                format!(
                    "{history}, so repair it {} more times and replace it at the {} failure from now.",
                    left - 1,
                    ordinal(left)
                ),
            ),
        })
    }

    fn doubt(&self, doubt: &PolicyUncertainty, best: Option<&Optimum>) -> Vec<String> {
        let (robust, range) = (
            doubt.robust,
            range_in_words(doubt, source_of_doubt(&self.findings.model), |time| self.plain.time(time)),
        );
        let regret = match self.is_trifle(robust.regret, robust.cost_rate) {
            true => "practically no more than if the truth were known".into(),
            false => {
                format!("on average {} more than if the truth were known", self.plain.cost(robust.regret, 2))
            }
        };
        let hedge = match best.is_some_and(|best| self.when(best.policy()) == self.when(robust.policy())) {
            true => format!("Allowing for that doubt, the advice costs {regret}."),
            false if robust.policy() == Policy::default() => {
                format!("Allowing for that doubt, it is safest to keep repairing, which costs {regret}.")
            }
            false => format!(
                "Allowing for that doubt, it is safest to replace {}, which costs {regret}.{}",
                self.when(robust.policy()),
                extrapolation(&self.findings.model, robust.policy()).map_or("", |_| BEYOND_THE_DATA)
            ),
        };
        vec![range, hedge]
    }

    /// How much it matters to miss the optimum, where the model does not say how well it is known.
    fn without_doubt(&self, best: Option<&Optimum>) -> Vec<String> {
        let Some(best) = best else { return Vec::new() };
        let under = |policy: Policy| {
            Some(self.findings.model.spec.long_run_rates(policy).ok()??.cost - best.cost_rate)
        };
        let (step, extras) = match (best.interval, best.working_age, best.policy()) {
            (Some(length), _, policy) => {
                ("10%", [0.9, 1.1].map(|share| under(Policy { interval: Some(share * length), ..policy })))
            }
            (_, Some(age), policy) => {
                ("10%", [0.9, 1.1].map(|share| under(Policy { working_age: Some(share * age), ..policy })))
            }
            _ => ("one failure", [best.extra_if_early, best.extra_if_late]),
        };
        let leeway = extras.into_iter().flatten().reduce(f64::max).map(|extra| {
            match extra <= 1e-4 * best.cost_rate.abs() {
                true => format!("Replacing {step} sooner or later would cost practically the same."),
                false => format!(
                    "Replacing {step} sooner or later would cost up to {} more.",
                    self.plain.cost(extra, 2)
                ),
            }
        });
        let others = self
            .findings
            .influences
            .iter()
            .flat_map(|influence| influence.effects)
            .filter_map(|effect| effect.best_failures);
        let (low, high) = others
            .fold((best.failures, best.failures), |(low, high), other| (low.min(other), high.max(other)));
        let nudged = match () {
            _ if best.policy().is_planned() || self.findings.influences.is_empty() => String::new(),
            _ if low == high => " The advice stands if any one of them is off by 10%.".into(),
            _ => format!(
                " If any one is off by 10%, the best failure is between the {} and the {}.",
                ordinal(low),
                ordinal(high)
            ),
        };
        leeway
            .into_iter()
            .chain([format!("The model's numbers are taken as exact, as it gives no uncertainty.{nudged}")])
            .collect()
    }

    fn savings(&self, policies: &Policies, advised: &LongRunRates) -> Vec<String> {
        let saving = |other: &LongRunRates| self.plain.cost((other.cost - advised.cost).max(0.0), 2);
        let is_other = |other: &LongRunRates| other.policy != advised.policy;
        let bare = policies.run_to_failure.filter(is_other);

        let beyond = if self.findings.model.spec.wears()
            && extrapolation(&self.findings.model, Policy::default()).is_some()
        {
            ", though that is far beyond the data"
        } else {
            ""
        };
        let present = policies
            .present
            .filter(|present| bare.is_none_or(|bare| bare.policy != present.policy))
            .map(|present| match is_other(&present) {
                true if self.is_trifle(present.cost - advised.cost, advised.cost) => format!(
                    "The present policy costs practically the same. It is to replace {}.",
                    self.when(present.policy)
                ),
                true => format!(
                    "It saves {} against the present policy, which is to replace {}.",
                    saving(&present),
                    self.when(present.policy)
                ),
                false => "This is the present policy.".into(),
            });
        let bare = bare.map(|bare| match () {
            _ if bare.cost.is_infinite() => {
                "Run to failure and never replaced, a unit costs ever more, without bound.".into()
            }
            _ if bare.unavailability > 0.999 => format!(
                "Run to failure and never replaced, a unit ends up always down, which costs {} more{beyond}.",
                saving(&bare)
            ),
            _ if bare.policy == Policy::default() => {
                format!("It saves {} against running to failure{beyond}.", saving(&bare))
            }
            _ => format!("It saves {} against running to failure.", saving(&bare)),
        });
        present.into_iter().chain(bare).collect()
    }

    fn yearly(&self, rates: &LongRunRates) -> String {
        let plain = &self.plain;
        let money = format!(
            "{} of {}",
            if rates.cost < 0.0 { "a net gain" } else { "a cost" },
            plain.money(rates.cost.abs(), 3)
        );
        let down = match self.findings.forecast.model().spec.is_never_down() {
            true => String::new(),
            false => format!(", {} {} down", plain.downtime(rates.unavailability), plain.downtime_unit()),
        };
        format!(
            "In the long run, expect {} failures{down} and {money} {}.",
            plain.per_period(rates.failures, 2),
            plain.each_period()
        )
    }

    fn trend(&self) -> String {
        let spec = &self.findings.model.spec;
        let cycle = spec.start.at_work().cycle;
        match [cycle, cycle + 5].map(|cycle| spec.working.mean(cycle).ok().filter(|mean| mean.is_finite())) {
            [Some(now), Some(later)] if now != later => {
                let [now, later] = [now, later].map(|mean| self.plain.time(mean));
                format!(
                    "A working period lasts {now} on average in cycle {cycle}, and {later} five repairs later."
                )
            }
            _ => "Repairs do not change how long the unit works.".into(),
        }
    }

    fn outlook(&self) -> String {
        let forecast = &self.findings.forecast;
        let at_end = |values: &[f64]| values.last().copied().unwrap_or(0.0);
        let range = forecast.bands().map(|bands| {
            let [low, high] = [&bands.expected_failures.low, &bands.expected_failures.high]
                .map(|edge| figure(at_end(edge), 2));
            format!(" ({low} to {high})")
        });
        let failures = format!(
            "Over the next {}, expect {} failures{}",
            self.plain.time(self.findings.horizon()),
            figure(at_end(forecast.expected_failures()), 2),
            range.unwrap_or_default()
        );
        let beyond = if_beyond_the_data(forecast.causes());
        match forecast.model().spec.is_never_down() {
            true => format!(
                "{failures}. The model gives repairs no duration, so it cannot show downtime.{beyond}"
            ),
            false => format!(
                "{failures} and the system up {} of the time.{beyond}",
                percent(at_end(forecast.mean_availability()))
            ),
        }
    }
}
