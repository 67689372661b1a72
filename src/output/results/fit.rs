//! A fit as text, CSV and JSON.

use std::io::{self, Write};
use std::iter::Copied;
use std::slice::Iter;

use serde::{Serialize, Serializer};

use crate::fit::{DurationFit, Fit, FitProcess, ProcessFit, TrendTest};
use crate::log::{Layout, Observed, Overview};
use crate::numerics::digits::{grouped, significant};
use crate::output::describe::{in_unit, with_unit, write_notes};
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::serial::Object;

impl Render for Fit {}

impl Fit {
    /// The durations that were fitted, by their keys in a model.
    pub(in crate::output) fn fitted(&self) -> Vec<(&'static str, &DurationFit)> {
        let all = [("working", Some(self.working())), ("delay", self.delay()), ("repair", self.repair())];
        all.into_iter().filter_map(|(key, fit)| Some((key, fit?))).collect()
    }
}

fn parameter(fit: &DurationFit, name: &str) -> Option<f64> {
    fit.parameters().iter().find(|(key, _)| *key == name).map(|&(_, value)| value)
}

#[derive(Serialize)]
struct DurationRecord<'a> {
    law: &'static str,
    #[serde(flatten)]
    parameters: Object<Copied<Iter<'a, (&'static str, f64)>>>,
    process: FitProcess,
    restoration: Option<f64>,
    intervals: Object<Vec<(&'static str, (f64, f64))>>,
    mean: f64,
    ratio: f64,
    ratio_interval: Option<(f64, f64)>,
    log_likelihood: f64,
    aic: f64,
    candidates: Object<Vec<(&'static str, f64)>>,
    observed: usize,
    censored: usize,
}

impl Serialize for DurationFit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let record = DurationRecord {
            law: self.law().name(),
            parameters: Object(self.parameters().iter().copied()),
            process: self.process(),
            restoration: self.restoration(),
            intervals: Object(self.intervals()),
            mean: self.mean(),
            ratio: self.ratio(),
            ratio_interval: self.ratio_interval(),
            log_likelihood: self.log_likelihood(),
            aic: self.aic(),
            candidates: Object(self.candidates().iter().map(|&(law, aic)| (law.name(), aic)).collect()),
            observed: self.observed(),
            censored: self.censored(),
        };
        record.serialize(serializer)
    }
}

#[derive(Serialize)]
struct FitRecord<'a> {
    units: usize,
    failures: usize,
    censored: usize,
    time_unit: Option<&'a str>,
    working: &'a DurationFit,
    delay: Option<&'a DurationFit>,
    delay_probability: f64,
    repair: Option<&'a DurationFit>,
    verdict: &'a str,
    processes: &'a [ProcessFit],
    trend: Option<TrendTest>,
    reading: &'a Overview,
    observed: Observed,
    warnings: &'a [String],
    notes: &'a [String],
    noted_lines: Vec<NotedLines<'a>>,
}

#[derive(Serialize)]
struct NotedLines<'a> {
    reason: &'a str,
    lines: &'a [u32],
}

impl Serialize for Fit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let record = FitRecord {
            units: self.units(),
            failures: self.failures(),
            censored: self.censored(),
            time_unit: self.time_unit(),
            working: self.working(),
            delay: self.delay(),
            delay_probability: self.delay_probability(),
            repair: self.repair(),
            verdict: self.verdict(),
            processes: self.processes(),
            trend: self.trend(),
            reading: &self.overview,
            observed: self.observed(),
            warnings: self.warnings(),
            notes: self.notes(),
            noted_lines: self.noted_lines().map(|(reason, lines)| NotedLines { reason, lines }).collect(),
        };
        record.serialize(serializer)
    }
}

fn write_processes(out: &mut dyn Write, fit: &Fit) -> io::Result<()> {
    let interval = |(name, (low, high)): (&str, (f64, f64))| {
        format!("{name} {} to {}", significant(low, 4), significant(high, 4))
    };
    let intervals: Vec<String> = fit.working().intervals().into_iter().map(interval).collect();
    writeln!(out, "\n95% intervals of the working times: {}", intervals.join(", "))?;
    let (all, Some(first)) = (fit.processes(), fit.processes().first()) else { return Ok(()) };
    let remark = |row: usize| match (all[row].process == fit.working().process(), all[row].passes) {
        (true, true) => "<- in the model",
        (true, false) => "<- in the model, but fails its own log",
        (false, passes) => {
            if passes {
                ""
            } else {
                "fails its own log"
            }
        }
    };
    writeln!(out)?;
    Sheet::new(all.len())
        .column("", "process", Style::Text, |row| all[row].process.name())
        .column("", "law", Style::Text, |row| all[row].law.name())
        .column("", "AIC", Style::Decimals(1), |row| all[row].aic)
        .column(
            "",
            &format!("expects ({} came)", grouped(first.observed_failures)),
            Style::Decimals(0),
            |row| all[row].expected_failures,
        )
        .column("", " ", Style::Text, remark)
        .write_text(out, true)?;
    fit.trend().map_or(Ok(()), |trend| {
        writeln!(
            out,
            "Trend test (Lewis-Robinson): {:.2}, p = {}",
            trend.statistic,
            significant(trend.p_value, 2)
        )
    })
}

/// What was understood of the log.
fn write_overview(out: &mut dyn Write, fit: &Fit) -> io::Result<()> {
    let (overview, observed) = (&fit.overview, fit.observed());
    let row = match overview.layout {
        Layout::Items => "item, with one life",
        Layout::WorkingPeriods => "working period",
        Layout::Outages => "outage",
        Layout::Events => "event",
    };
    let [used, left_out, units, failures, censored] =
        [overview.rows_used, overview.rows_left_out, fit.units(), fit.failures(), fit.censored()]
            .map(grouped);
    let means =
        [("MTBF", Some(observed.mtbf)), ("MTTR", observed.mttr)].into_iter().filter_map(|(name, mean)| {
            Some(format!("{name} {}", in_unit(significant(mean?, 4).parse().ok()?, fit.time_unit())))
        });
    let means: Vec<String> =
        means.chain(observed.availability.map(|share| format!("availability {share:.5}"))).collect();
    let lines = [
        ("Layout", format!("a row for each {row}")),
        ("Columns", overview.roles()),
        ("Not used", overview.not_used()),
        ("Span", overview.span.as_ref().map(|[from, to]| format!("{from} to {to}")).unwrap_or_default()),
        ("Rows", format!("{used} used, {left_out} left out")),
        ("Observed", means.join(", ")),
    ];
    for (label, text) in lines.iter().filter(|(_, text)| !text.is_empty()) {
        writeln!(out, "{:<10}{text}", format!("{label}:"))?;
    }
    writeln!(
        out,
        "Units: {units}. Failures: {failures}. Working periods still running at the end: {censored}.\n"
    )
}

impl Forms for Fit {
    fn text(&self, out: &mut dyn Write, _: bool) -> io::Result<()> {
        write_overview(out, self)?;
        self.sheet().write_text(out, true)?;
        write_processes(out, self)?;
        writeln!(out, "\n{}\n", self.verdict())?;
        for (key, fit) in self.fitted().into_iter().filter(|(_, fit)| fit.candidates().len() > 1) {
            let scores: Vec<String> =
                fit.candidates().iter().map(|(law, aic)| format!("{law} {aic:.1}")).collect();
            writeln!(out, "AIC of the {key} times, best first: {}", scores.join(", "))?;
        }
        let columns = self.overview.note();
        write_notes(out, &self.notes().iter().filter(|note| **note != columns).cloned().collect::<Vec<_>>())
    }

    fn sheet(&self) -> Sheet<'_> {
        let at = move |row: usize| self.fitted()[row].1;
        let interval = move |row| at(row).ratio_interval();
        Sheet::new(self.fitted().len())
            .column("duration", "duration", Style::Text, |row| self.fitted()[row].0)
            .column("observed", "seen", Style::Decimals(0), move |row| at(row).observed())
            .column("censored", "", Style::Text, move |row| at(row).censored())
            .column("law", "law", Style::Text, move |row| at(row).law().name())
            .optional("shape", "shape", Style::Digits(5), move |row| parameter(at(row), "shape"))
            .optional("sigma", "sigma", Style::Digits(5), move |row| parameter(at(row), "sigma"))
            .column("scale", "scale", Style::Digits(5), move |row| parameter(at(row), "scale"))
            .column("mean", &with_unit("first mean", self.time_unit()), Style::Digits(5), move |row| {
                at(row).mean()
            })
            .column("ratio", "ratio", Style::Digits(5), move |row| at(row).ratio())
            .column("ratio_low", "95% from", Style::Digits(5), move |row| interval(row).map(|ends| ends.0))
            .column("ratio_high", "to", Style::Digits(5), move |row| interval(row).map(|ends| ends.1))
            .column("log_likelihood", "", Style::Text, move |row| at(row).log_likelihood())
            .column(
                "process",
                if self.working().process() == FitProcess::Geometric { "" } else { "process" },
                Style::Text,
                move |row| at(row).process().name(),
            )
            .optional("restoration", "restoration", Style::Digits(4), move |row| at(row).restoration())
    }
}
