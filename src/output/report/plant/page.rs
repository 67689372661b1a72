//! The page of a plant's report.

use super::findings::{Findings, weighs_replacements};
use crate::error::Result;
use crate::model::Spec;
use crate::numerics::digits::grouped;
use crate::output::describe::when_with;
use crate::output::plot::View;
use crate::output::report::advice::Advice;
use crate::output::report::diagram::picture;
use crate::output::report::html::{appendix_of, element, figure, page, section, table};
use crate::output::report::plain::{self, percent};
use crate::output::report::testing::TEETH;
use crate::output::results::plant::describe::ranked;
use crate::output::sheet::{Sheet, Style};

const MOST_ROWS: usize = 30;
const MOST_PICTURES: usize = 4;
/// A longer file would bury the rest of the appendix.
const MOST_LINES_OF_FILE: usize = 300;

pub(super) fn html(findings: &Findings, advice: &Advice) -> Result<String> {
    let forecast = &findings.forecast;
    let curves = [
        (
            View::Diagram,
            "The units are independent. Each has its own crew, and runs and ages whether or not the plant is up.",
        ),
        (
            View::Availability,
            if findings.testing.is_some() {
                TEETH
            } else {
                "The probability that the plant is up at each time."
            },
        ),
        (
            View::Units,
            "A unit's downtime counts while repairing it alone would bring the plant up, and an outage counts for the unit that stopped last.",
        ),
    ];
    let curves = curves
        .into_iter()
        .map(|(view, caption)| figure(&forecast.plot(view)?, caption))
        .collect::<Result<String>>()?;
    let file = findings.plant.toml_without("uncertainty");
    let mut lines = Vec::from_iter(file.lines().take(MOST_LINES_OF_FILE + 1));
    lines.iter_mut().skip(MOST_LINES_OF_FILE).for_each(|line| *line = "...");
    let verdict = findings.check.as_ref().map_or(
        "The plant is too large to simulate as a whole, so there is no second opinion.".into(),
        |check| check.verdict(),
    );
    let checks =
        [verdict].into_iter().chain(forecast.warnings().iter().map(|warning| format!("Note: {warning}.")));
    let appendix = [
        findings
            .policy
            .iter()
            .filter(|_| findings.plant.0.units.iter().any(|unit| unit.spec.can_be_replaced()))
            .map(|policy| {
                Ok(section(
                    "The cost of each policy",
                    &figure(&policy.plot(), "Lower is better, and below zero is a net gain.")?,
                ))
            })
            .collect::<Result<_>>()?,
        diagrams(findings)?,
        section("Numerical checks", &checks.map(|text| element("p", &text)).collect::<String>()),
        section("The plant", &element("pre", &lines.join("\n"))),
    ];
    let comparison = findings.comparison.as_ref().map(|it| it.html(&findings.plain())).unwrap_or_default();
    let body = [
        findings.testing.as_ref().map(|testing| testing.html(&findings.plain())).unwrap_or_default(),
        comparison,
        units(findings),
        periods(findings),
        section("What to expect", &curves),
        appendix_of(&appendix),
    ];
    Ok(page(findings.plant.name(), &advice.headline, &advice.reasons, &body.concat()))
}

/// The pictures of the first few units that are diagrams.
fn diagrams(findings: &Findings) -> Result<String> {
    let plant = findings.forecast.plant();
    let drawn = plant.0.units.iter().filter(|unit| unit.spec.drawn.is_some()).take(MOST_PICTURES);
    let pictures = drawn.filter_map(|unit| {
        Some(picture(&plant.unit(&unit.name)?, Some(&format!("The diagram of {}", unit.name))))
    });
    let body = pictures.collect::<Result<String>>()?;
    Ok(if body.is_empty() { body } else { section("States and transitions", &body) })
}

fn units(findings: &Findings) -> String {
    let (plain, ranking, curves) = (findings.plain(), &findings.ranking, findings.forecast.units());
    let (given, advised) = (&findings.plant.0.units, &findings.forecast.plant().0.units);
    let order = match ranking.is_empty() {
        true => ranked(curves.iter().map(|(_, unit)| [unit.downtime_share, unit.outage_share])),
        false => ranking.iter().map(|own| own.place).collect(),
    };
    let when = |spec: &Spec| when_with(spec.policy, spec.system, |time| plain.setting(time));
    let name = |row: usize| match &given[order[row]] {
        unit if unit.count > 1 => format!("{} × {}", grouped(unit.count), unit.name),
        unit => unit.name.clone(),
    };
    let replace = |row: usize| match (ranking.get(row), &advised[order[row]].spec) {
        (Some(own), spec) if own.overdue && spec.drawn.is_some() => "overdue: in its present cycle".into(),
        (_, spec) if !spec.can_be_replaced() => "not weighed".into(),
        (Some(own), spec) if own.overdue => format!(
            "overdue: {}",
            if spec.working_time_left() == 0.0 { "now" } else { "at its next failure" }
        ),
        (_, spec) => when(spec),
    };
    let first = format!("{} 1", plain.period_name().to_lowercase());
    let so_far =
        if given.iter().any(|unit| unit.spec.drawn.is_some()) { "Cycles so far" } else { "Failures so far" };
    let sheet = Sheet::new(order.len())
        .column("", "Unit", Style::Text, name)
        .optional("", so_far, Style::Decimals(0), |row| Some(ranking.get(row)?.failures_so_far))
        .optional("", "Replace", Style::Text, |row| {
            weighs_replacements(&findings.plant).then(|| replace(row))
        })
        .optional("", "At present", Style::Text, |row| {
            (ranking.is_empty() && findings.policy.is_some()).then(|| when(&given[order[row]].spec))
        })
        .optional("", &format!("Replacements in {first}"), Style::Decimals(2), |row| {
            Some(ranking.get(row)?.expected_replacements)
        })
        .optional("", &format!("Failures in {first}"), Style::Decimals(2), |row| {
            Some(ranking.get(row)?.expected_failures)
        })
        .column("", "Share of downtime", Style::Decimals(0), |row| {
            format!("{:.0}%", 100.0 * curves[order[row]].1.downtime_share)
        });
    let rest = (order.len() > MOST_ROWS).then(|| {
        element(
            "p",
            &format!("The other {} are in the report's JSON, in order.", grouped(order.len() - MOST_ROWS)),
        )
    });
    let title = if ranking.is_empty() {
        "The units"
    } else if findings.policy.is_some() {
        "What to replace first"
    } else {
        "The units, by what is coming"
    };
    section(title, &(table(&sheet, 0..order.len().min(MOST_ROWS), None) + &rest.unwrap_or_default()))
}

fn periods(findings: &Findings) -> String {
    let (plain, periods, number) = (findings.plain(), &findings.periods, Style::Decimals(0));
    let money = |amount: f64| plain.amount(amount, 3);
    let is_whole = periods[0].until >= plain.period * (1.0 - 1e-9);
    let heading = if is_whole { plain.period_name() } else { "Within".into() };
    let sheet = Sheet::new(periods.len())
        .column("", &heading, Style::Text, |row| {
            if is_whole { (row + 1).to_string() } else { plain.time(periods[row].until) }
        })
        .column("", "Failures", number, |row| plain::figure(periods[row].expected_failures, 3))
        .column("", "Replacements", Style::Decimals(2), |row| periods[row].expected_replacements)
        .column("", "Outages of the plant", number, |row| plain::figure(periods[row].expected_outages, 2))
        .column("", "Plant up", number, |row| percent(periods[row].availability))
        .optional("", "Cost", number, |row| periods[row].cost.map(money));
    section("What is coming, on average", &table(&sheet, 0..periods.len(), None))
}
