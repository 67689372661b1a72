//! The report's page. Its first printed sheet stands alone.

use super::advice::Advice;
use super::appendix::appendix;
use super::diagram::picture;
use super::findings::{Findings, weighs_replacement};
use super::html::{element, escaped, figure, framed_table, page, section};
use super::plain::Plain;
use super::policies::{Best, Policies};
use super::testing::TEETH;
use crate::error::Result;
use crate::model::Model;
use crate::output::describe::{arrangement, when_with};
use crate::output::plot::{Figure, View};
use crate::policy::long_run_rates::LongRunRates;

/// The legend of more states would leave no room for their bands.
const MOST_STATES_STACKED: usize = 24;

pub(super) fn html(findings: &Findings, advice: &Advice) -> Result<String> {
    let plain = Plain::of(&findings.model, &findings.model.spec);
    let diagram =
        findings.model.spec.drawn.as_ref().map(|_| picture(findings.forecast.model(), None)).transpose()?;
    let body = [
        findings.testing.as_ref().map(|testing| testing.html(&plain)).unwrap_or_default(),
        findings.comparison.as_ref().map(|comparison| comparison.html(&plain)).unwrap_or_default(),
        findings.policies.as_ref().map(|policies| kinds(policies, findings)).unwrap_or_default(),
        evidence(&findings.model)?,
        diagram.map(|picture| section("The system", &picture)).unwrap_or_default(),
        section("What to expect", &curves(findings)?),
        appendix(findings)?,
    ];
    let untitled = (!weighs_replacement(&findings.model.spec)).then_some("Availability report");
    Ok(page(findings.model.name().or(untitled), &advice.headline, &advice.reasons, &body.concat()))
}

fn kinds(policies: &Policies, findings: &Findings) -> String {
    let (model, plain) = (&findings.model, Plain::of(&findings.model, &findings.model.spec));
    let advised = findings.comparison.as_ref().and_then(|it| policies.rates(it.recommended.policy?));
    let figures = |rates: &LongRunRates| {
        let amount = |value: f64, text: String| {
            format!("<td>{}</td>", if value.is_finite() { escaped(&text) } else { "without bound".into() })
        };
        format!(
            "<td class=\"text\">{}</td>{}{}{}",
            escaped(&when_with(rates.policy, model.spec.system, |time| plain.setting(time))),
            amount(rates.cost, plain.money(rates.cost, 3)),
            amount(rates.failures, plain.per_period(rates.failures, 2)),
            amount(0.0, plain.downtime(rates.unavailability)),
        )
    };
    let in_words = |words: &str| (false, format!("<td class=\"text\" colspan=\"4\">{words}</td>"));
    let row = |name: &str, best: &Best| {
        let (is_advised, cells) = match best {
            Best::Found(rates) if rates.unavailability > 0.999 => in_words("ends up always down"),
            Best::Found(rates) => {
                (advised.is_some_and(|advised| advised.policy == rates.policy), figures(rates))
            }
            Best::DoesNotPay => in_words("does not pay in the long run"),
            Best::AddsNothing => in_words("would save nothing against counting failures"),
            Best::SavesLittle => in_words("would save under 1% against counting failures"),
            Best::NotFound => in_words("no best one was found"),
            Best::CostMissing(note) => in_words(&escaped(note)),
        };
        format!(
            "<tr{}><td class=\"text\">{name}</td>{cells}</tr>\n",
            if is_advised { " class=\"best\"" } else { "" }
        )
    };
    let rows: String = policies.kinds.iter().map(|(name, best)| row(name, best)).collect();
    let (each, unit) = (escaped(&plain.each_period()), escaped(plain.downtime_unit()));
    let head = format!(
        "<th class=\"text\">Policy</th><th class=\"text\">Replace</th><th>Cost {each}</th><th>Failures {each}</th><th>Down {each}, {unit}</th>"
    );
    let is_cheaper = |(_, best): &(&str, Best)| matches!((best, advised), (Best::Found(rates), Some(advised)) if rates.cost < advised.cost);
    let is_long_run_best = findings.comparison.as_ref().is_some_and(|it| it.long_run_best.is_none());
    let remark = if is_long_run_best && policies.kinds.iter().any(is_cheaper) {
        element(
            "p",
            "The cheapest row is not always advised: a kind of policy that is in use is kept, and a working age must save 2% to be worth its meter.",
        )
    } else {
        String::new()
    };
    section("The best of each kind, in the long run", &(framed_table(&head, &rows) + &remark))
}

/// The fit's verdict and picture, if the model came from a log.
fn evidence(model: &Model) -> Result<String> {
    let verdict = model.uncertainty.as_ref().and_then(|uncertainty| uncertainty.verdict.as_deref());
    let caption = "Where the curve bends upwards, failures come ever faster.";
    let picture = Figure::of_log(model).map(|plot| figure(&plot, caption)).transpose()?;
    let body: String = verdict.map(|verdict| element("p", verdict)).into_iter().chain(picture).collect();
    Ok(if body.is_empty() {
        body
    } else {
        format!("<div class=\"evidence\">\n{}</div>\n", section("What the data show", &body))
    })
}

fn curves(findings: &Findings) -> Result<String> {
    let forecast = &findings.forecast;
    let policy = arrangement(forecast.model());
    let own = findings.as_given.as_ref().map(|own| {
        (if own.model().spec.policy == Default::default() { "never replaced" } else { "present policy" }, own)
    });

    let label = if findings.comparison.is_some() { "recommended policy" } else { "best estimate" };
    let solutions: Vec<_> =
        [(if own.is_some() || forecast.bands().is_some() { label } else { "" }, forecast)]
            .into_iter()
            .chain(own)
            .collect();
    let (mut figures, spec) = (String::new(), &forecast.model().spec);
    if spec.is_tested() {
        figures += &figure(&forecast.plot(View::Availability)?, TEETH)?;
    } else if !spec.is_never_down() {
        figures += &figure(
            &Figure::of_availabilities(&solutions).scaled_to_first().titled("Availability", &policy),
            "The probability that the system is up at each time.",
        )?;
    }
    if !spec.is_never_down() && spec.state_count() <= MOST_STATES_STACKED {
        figures += &figure(
            &forecast.plot(View::States)?.titled("What the system is doing", &policy),
            "The height of each band is the probability of that state.",
        )?;
    }
    if !spec.counts_failures() && spec.prices.is_none() {
        return Ok(figures);
    }
    Ok(figures
        + &figure(
            &Figure::of_totals(&solutions).scaled_to_first().titled("Expected totals to date", &policy),
            "Averages over all that may happen, added up from time 0.",
        )?)
}
