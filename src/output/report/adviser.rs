//! The advice on one model: what to do, how sure that is, and what it saves.

use super::advice::{Advice, BEYOND_THE_DATA, SIMULATED, TRIFLE, if_beyond_the_data, is_unsettled};
use super::comparison::{Comparison, LongRun};
use super::diagram;
use super::findings::{Findings, weighs_replacement};
use super::plain::{Plain, figure, percent};
use super::policies::{Policies, falls_to_zero, without_rewards};
use crate::model::{Policy, Spec};
use crate::output::describe::{counted, ordinal, when_with};
use crate::output::results::policy::range_in_words;
use crate::policy::doubts::extrapolation;
use crate::policy::long_run_rates::LongRunRates;
use crate::policy::{Optimum, PolicyOutcome, PolicyTable, PolicyUncertainty};
use crate::transient::Cause;

const NO_COSTS: &str = "No replacement can be recommended yet, because the model has no costs.";
const ADD_COSTS: &str = "Add a [costs] table to the model file, with the price of a replacement and what a failure, a repair or downtime \
    costs, and make this report again.";

/// The findings, with the way to speak of their amounts.
struct Adviser<'a> {
    findings: &'a Findings,
    plain: Plain<'a>,
}

pub(super) fn advise(findings: &Findings) -> Advice {
    let adviser = Adviser { findings, plain: Plain::of(&findings.model, &findings.model.spec) };
    let spec = &findings.model.spec;
    let on_replacing = || match &findings.policies {
        Some(policies) => adviser.with_costs(policies),
        None if !spec.can_be_replaced() => diagram::without_replacement(findings, &adviser.plain),
        None => Advice { headline: NO_COSTS.into(), reasons: vec![ADD_COSTS.into()] },
    };
    let mut advice = match &findings.testing {
        Some(testing) => {
            testing.lead(weighs_replacement(spec).then(on_replacing), "the system", &adviser.plain)
        }
        None => on_replacing(),
    };
    if findings.policies.is_none() && spec.drawn.is_some() {
        advice.reasons.extend(diagram::trend(spec, &adviser.plain));
    } else if findings.policies.is_none() && weighs_replacement(spec) {
        advice.reasons.push(adviser.trend());
    }
    advice.reasons.push(if spec.drawn.is_some() {
        diagram::outlook(findings, &adviser.plain)
    } else {
        adviser.outlook()
    });
    advice
        .reasons
        .extend((!spec.can_be_replaced() && !spec.is_tested()).then(|| diagram::NOT_REPLACED.into()));
    let is_simulated = findings.forecast.paths().is_some()
        || findings
            .policies
            .as_ref()
            .is_some_and(|policies| policies.table.causes().contains(&Cause::Simulated))
        || findings.limit.as_ref().is_some_and(|limit| limit.standard_error().is_some())
        || findings.comparison.as_ref().is_some_and(Comparison::is_simulated);
    advice.reasons.extend(is_simulated.then(|| SIMULATED.into()));
    if !findings.check.passed() {
        advice.reasons.push(
            "The numerical checks in the appendix did not pass. Read them before relying on the curves."
                .into(),
        );
    }
    advice
}

fn is_downtime_free(spec: &Spec) -> bool {
    spec.prices.is_some_and(|prices| prices.is_downtime_free()) && !spec.has_priced_states()
}

/// The headline where the model must be mended before anything can be recommended.
fn fault_of(table: &PolicyTable) -> &'static str {
    let has = |cause| table.causes().contains(&cause);
    if table.outcome() == PolicyOutcome::CostMissing {
        "No replacement can be recommended yet, because a replacement has no price in the model."
    } else if falls_to_zero(table) {
        "No replacement can be recommended yet, because a planned replacement costs next to nothing in the model."
    } else if has(Cause::EndsDown) && is_downtime_free(&table.model().spec) {
        "No replacement can be recommended yet, because downtime has no price in the model."
    } else if has(Cause::EndsDown) {
        "Check the costs: never replacing comes out cheapest only because the system then ends up down for ever."
    } else {
        "No replacement can be recommended yet, because repairs are free and instant in the model."
    }
}

fn notes_of(table: &PolicyTable, matters: fn(&Cause) -> bool) -> Vec<String> {
    let notes = table.causes().iter().zip(table.notes());
    notes.filter(|(cause, _)| matters(cause)).map(|(_, note)| format!("Note: {note}.")).collect()
}

impl Adviser<'_> {
    fn when(&self, policy: Policy) -> String {
        when_with(policy, self.findings.model.spec.system, |time| self.plain.setting(time))
    }

    fn is_trifle(&self, difference: f64, cost_rate: f64) -> bool {
        difference <= TRIFLE * without_rewards(cost_rate, &self.findings.model.spec)
    }

    fn with_costs(&self, policies: &Policies) -> Advice {
        let table = &policies.table;
        let Some(comparison) = &self.findings.comparison else {
            return Advice { headline: fault_of(table).into(), reasons: notes_of(table, |_| true) };
        };
        let policy = comparison.recommended.policy.unwrap_or_default();
        // The search's doubt and its neighbours are those of the long run's best policy.
        let is_long_run_best = comparison.long_run_best.is_none();
        let doubt = table.uncertainty().filter(|_| is_long_run_best);
        let mut advice = match doubt.filter(|doubt| is_unsettled(doubt, table.optimum().is_some())) {
            Some(doubt) => self.unsettled(doubt, policy),
            None => {
                let Advice { mut headline, reasons } = self.instruction(policies, policy);
                if policies.interval_note.is_some() && policy.interval.is_none() {
                    headline = format!("Stop replacing at fixed intervals. {headline}");
                }
                Advice { headline: comparison.qualified(&headline, &self.plain), reasons }
            }
        };
        let reasons = &mut advice.reasons;
        reasons.extend(policies.interval_note.clone().filter(|_| policy.interval.is_none()));
        if is_long_run_best {
            let best = table.optimum();
            reasons.extend(doubt.map_or_else(|| self.without_doubt(best), |doubt| self.doubt(doubt, best)));
        }
        reasons.extend(
            (policy == self.findings.model.spec.policy).then(|| "This is the present policy.".into()),
        );
        reasons.extend(comparison.savings(&self.plain));
        if let LongRun::Steady(_) = comparison.recommended.long_run {
            reasons.extend(policies.rates(policy).map(|rates| self.yearly(&rates)));
        }
        let discounted = table
            .discounted_optimum()
            .map(|row| self.when(row.policy()))
            .filter(|when| table.optimum().is_some() && is_long_run_best && self.when(policy) != *when);
        reasons.extend(
            discounted
                .map(|when| format!("With future costs discounted, it is best to replace {when} instead.")),
        );
        reasons.extend(notes_of(table, |cause| {
            matches!(
                cause,
                Cause::FreeRepairs
                    | Cause::FreeReplacement
                    | Cause::SearchLimit { .. }
                    | Cause::IntervalLimit { .. }
                    | Cause::Improves
                    | Cause::Extrapolates
                    | Cause::DrawsMissing
            )
        }));
        advice
    }

    fn unsettled(&self, doubt: &PolicyUncertainty, policy: Policy) -> Advice {
        let estimate = match policy == Policy::default() {
            true => "never to replace".into(),
            false => format!("to replace {}", self.when(policy)),
        };
        let chance = format!(
            "The chance that never replacing is best is {:.0}%. The best single estimate is {estimate}.",
            100.0 * doubt.never_pays
        );
        let headline = "The data cannot tell whether replacing pays: never replacing may be best.".into();
        Advice { headline, reasons: vec![chance] }
    }

    /// What to do under this policy, and where a unit in service stands.
    fn instruction(&self, policies: &Policies, policy: Policy) -> Advice {
        let is_limited = policies.table.outcome() == PolicyOutcome::SearchLimit;
        let spec = &self.findings.model.spec;
        let subject = match spec.drawn {
            Some(_) => "the system",
            None if spec.system.is_pair() => "both units",
            None => "the unit",
        };
        let standing = self.standing(policy);
        let headline = match &standing {
            _ if policy == Policy::default() && is_limited => {
                format!(
                    "Keep repairing for now: replacing does not pay within as many {}s as could be searched.",
                    counted(spec.system)
                )
            }
            _ if policy == Policy::default() => {
                "Keep repairing: with these costs, replacing does not pay.".into()
            }
            Some((true, _)) if spec.drawn.is_some() => "Replace the system in its present cycle.".into(),
            Some((true, _)) if self.findings.forecast.model().spec.working_time_left() == 0.0 => {
                "Replace this unit now.".into()
            }
            Some((true, _)) => "Replace this unit at its next failure.".into(),
            _ if is_limited => {
                format!(
                    "Replace {subject} {}: that is the cheapest that the search reached.",
                    self.when(policy)
                )
            }
            _ => format!("Replace {subject} {}.", self.when(policy)),
        };
        Advice { headline, reasons: Vec::from_iter(standing.map(|(_, standing)| standing)) }
    }

    /// Whether a unit in service is overdue, and where it stands.
    fn standing(&self, best: Policy) -> Option<(bool, String)> {
        let (model, advised) = (&self.findings.model, self.findings.forecast.model());
        if let Some(drawn) = &model.spec.drawn {
            return Some(diagram::standing(&model.spec, drawn, best.failures?));
        }
        let (worked, failed) = (advised.spec.start.working_age, model.spec.start.at_work().cycle - 1);
        let policy = format!("A unit is best replaced {}.", self.when(best));
        if let Some(age) = best.working_age.filter(|_| best.interval.is_none()) {
            let assumed = if worked == model.spec.start.working_age { "" } else { ", by an estimate" };
            let history = format!("This one has worked for {}{assumed}", self.plain.setting(worked));
            return (worked > 0.0).then(|| match age - worked {
                ..=0.0 => (true, format!("{policy} {history}, so it is overdue.")),
                left => (
                    false,
                    format!(
                        "{history}, so it has {} of work left{}.",
                        self.plain.setting(left),
                        best.failures.map_or(String::new(), |last| format!(
                            ", unless failure {} comes first",
                            last.max(failed + 1)
                        ))
                    ),
                ),
            });
        }
        let history = if failed == 1 {
            "This one has failed once".into()
        } else {
            format!("This one has failed {failed} times")
        };
        let last = best.failures?;
        (failed > 0 && best.interval.is_none()).then(|| match last.saturating_sub(failed) {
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
        let (robust, range) =
            (doubt.robust, range_in_words(doubt, Some(&self.findings.model), |time| self.plain.time(time)));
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
        let counted = counted(self.findings.model.spec.system);
        // The probabilities of a transition's targets cannot be changed one at a time.
        let (one, number) =
            (format!("one {counted}"), self.findings.model.spec.drawn.as_ref().map(|_| "time or price"));
        let (step, extras) = match (best.interval, best.working_age, best.policy()) {
            (Some(length), _, policy) => {
                ("10%", [0.9, 1.1].map(|share| under(Policy { interval: Some(share * length), ..policy })))
            }
            (_, Some(age), policy) => {
                ("10%", [0.9, 1.1].map(|share| under(Policy { working_age: Some(share * age), ..policy })))
            }
            _ => (one.as_str(), [best.extra_if_early, best.extra_if_late]),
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
            _ if low == high => {
                format!(" The advice stands if any one {} is off by 10%.", number.unwrap_or("of them"))
            }
            _ => format!(
                " If any {} is off by 10%, the best {counted} is between the {} and the {}.",
                number.map_or("one".into(), |number| format!("one {number}")),
                ordinal(low),
                ordinal(high)
            ),
        };
        leeway
            .into_iter()
            .chain([format!("The model's numbers are taken as exact, as it gives no uncertainty.{nudged}")])
            .collect()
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
        let amounts = match self.findings.model.spec.counts_failures() {
            true => format!("{} failures{down}", plain.per_period(rates.failures, 2)),
            false => down.trim_start_matches(", ").into(),
        };
        format!("In the long run, expect {amounts} and {money} {}.", plain.each_period())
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
