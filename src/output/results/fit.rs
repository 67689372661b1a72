//! A fit as text, CSV and JSON.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::field;
use crate::fit::{DurationFit, Fit};
use crate::numerics::digits::grouped;
use crate::output::describe::{with_unit, write_notes};
use crate::output::json::Json;
use crate::output::sheet::{Sheet, Style};
use crate::output::{Forms, Render};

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

fn duration_json(fit: &DurationFit) -> Value {
    let mut fields = Map::from_iter([("law".into(), fit.law().name().into())]);
    fields.extend(fit.parameters().iter().map(|&(name, value)| (name.into(), value.into())));
    let candidates: Map<String, Value> =
        fit.candidates().iter().map(|&(law, aic)| (law.name().into(), aic.into())).collect();
    let rest = [
        ("mean", json!(fit.mean())),
        ("ratio", json!(fit.ratio())),
        ("ratio_interval", json!(fit.ratio_interval())),
        ("log_likelihood", json!(fit.log_likelihood())),
        ("aic", json!(fit.aic())),
        ("candidates", candidates.into()),
        ("observed", json!(fit.observed())),
        ("censored", json!(fit.censored())),
    ];
    fields.extend(rest.map(|(key, value)| (key.into(), value)));
    fields.into()
}

impl Forms for Fit {
    fn text(&self, out: &mut dyn Write, _: bool) -> io::Result<()> {
        let [units, failures, censored] = [self.units(), self.failures(), self.censored()].map(grouped);
        writeln!(
            out,
            "Units: {units}. Failures: {failures}. Working periods still running at the end: {censored}.\n"
        )?;
        self.sheet().write_text(out, true)?;
        writeln!(out, "\n{}\n", self.verdict())?;
        for (key, fit) in self.fitted().into_iter().filter(|(_, fit)| fit.candidates().len() > 1) {
            let scores: Vec<String> =
                fit.candidates().iter().map(|(law, aic)| format!("{law} {aic:.1}")).collect();
            writeln!(out, "AIC of the {key} times, best first: {}", scores.join(", "))?;
        }
        write_notes(out, self.notes())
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
    }

    fn json(&self) -> Json<'_> {
        let noted: Value =
            self.noted_lines().map(|(reason, lines)| json!({ "reason": reason, "lines": lines })).collect();
        Json::object([
            field("units", self.units()),
            field("failures", self.failures()),
            field("censored", self.censored()),
            field("time_unit", self.time_unit()),
            field("working", duration_json(self.working())),
            field("delay", self.delay().map(duration_json)),
            field("delay_probability", self.delay_probability()),
            field("repair", self.repair().map(duration_json)),
            field("verdict", self.verdict()),
            field("notes", self.notes()),
            field("noted_lines", noted),
        ])
    }
}
