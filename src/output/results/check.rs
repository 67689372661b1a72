//! A check as text, CSV and JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::{array, field};
use crate::output::describe::{json_with_model, with_unit, write_model};
use crate::output::json::Json;
use crate::output::sheet::{Sheet, Style};
use crate::output::{Forms, Render};
use crate::transient::{Check, Comparison, Solution};

impl Render for Check {}

/// Method 0 is the reference, which has no comparison.
fn method_at(check: &Check, row: usize) -> (&Solution, Option<&Comparison>) {
    let comparison = row.checked_sub(1).map(|index| &check.comparisons()[index]);
    (comparison.map_or(check.reference(), |comparison| &comparison.solution), comparison)
}

/// A row for each method that ran.
pub(in crate::output) fn methods(check: &Check) -> Sheet<'_> {
    let at = move |row| method_at(check, row);
    let largest = |comparison: &Comparison| comparison.difference.iter().copied().fold(0.0, f64::max);
    let share = |comparison: &Comparison| {
        comparison.difference[comparison.worst()] / comparison.allowed[comparison.worst()]
    };
    let verdict = move |row| {
        at(row).1.map_or("reference", |comparison| if comparison.agrees() { "agrees" } else { "DISAGREES" })
    };
    Sheet::new(1 + check.comparisons().len())
        .column("method", "method", Style::Text, move |row| at(row).0.method().name())
        .column("error_estimate", "own error", Style::Scientific(1), move |row| at(row).0.error_estimate())
        .column("normalization_error", "normalization", Style::Scientific(1), move |row| {
            at(row).0.normalization_error()
        })
        .column("state", "worst state", Style::Text, move |row| {
            at(row).1.map(|comparison| comparison.state.name())
        })
        .column("difference", "difference", Style::Scientific(1), move |row| at(row).1.map(largest))
        .column("share_of_allowance", "share of allowance", Style::Decimals(2), move |row| {
            at(row).1.map(share)
        })
        .column("agrees", "", Style::Text, move |row| at(row).1.is_none_or(Comparison::agrees))
        .column("verdict", "verdict", Style::Text, verdict)
}

impl Forms for Check {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_model(out, self.reference().model())?;
        writeln!(out, "Availability by each method:")?;
        self.sheet().write_text(out, is_whole)?;
        writeln!(out, "\nEvery state at every time, against the first method:")?;
        methods(self).write_text(out, true)?;
        writeln!(out)?;
        self.skipped()
            .iter()
            .try_for_each(|(method, reason)| writeln!(out, "Not run, {method}: {reason}."))?;
        self.faults().iter().try_for_each(|fault| writeln!(out, "FAILED: {fault}."))?;
        match (self.passed(), self.comparisons().is_empty()) {
            (true, false) => writeln!(out, "Passed: the methods agree within their stated errors."),
            (true, true) => writeln!(
                out,
                "Passed, but only on normalization and truncation: there is no second method to compare with."
            ),
            (false, _) => Ok(()),
        }
    }

    fn sheet(&self) -> Sheet<'_> {
        let reference = self.reference();
        let mut sheet = Sheet::new(reference.times().len())
            .numbers(
                "time",
                &with_unit("time", reference.model().time_unit()),
                Style::Digits(9),
                reference.times(),
            )
            .numbers("normalization", "sum - 1", Style::Scientific(1), reference.normalization());
        for (solution, comparison) in (0..=self.comparisons().len()).map(|row| method_at(self, row)) {
            let name = solution.method().name();
            sheet = sheet
                .numbers(
                    name,
                    name,
                    Style::Decimals(if solution.paths().is_some() { 5 } else { 10 }),
                    solution.availability(),
                )
                .numbers(
                    &format!("{name}_difference"),
                    "",
                    Style::Text,
                    comparison.map(|comparison| &comparison.difference[..]),
                )
                .numbers(
                    &format!("{name}_allowed"),
                    "",
                    Style::Text,
                    comparison.map(|comparison| &comparison.allowed[..]),
                );
        }
        sheet
    }

    fn json(&self) -> Json<'_> {
        let (reference, methods) = (self.reference(), methods(self));
        let count = methods.rows;
        let method = move |row| {
            let mut fields = methods.json_row(row);
            fields.shift_remove("verdict");
            fields.insert("availability".into(), method_at(self, row).0.availability().into());
            fields.into()
        };
        let skipped: Value = self
            .skipped()
            .iter()
            .map(|(method, reason)| json!({ "method": method.name(), "reason": reason }))
            .collect();
        let fields = [
            field("passed", self.passed()),
            field("faults", self.faults()),
            field("normalization_error", reference.normalization_error()),
            array("time", reference.times()),
            array("normalization", reference.normalization()),
            array("truncated", reference.truncated()),
            field("methods", Json::rows(count, method)),
            field("skipped", skipped),
        ];
        json_with_model(reference.model(), fields)
    }
}
