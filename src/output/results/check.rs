//! A check as text, CSV and JSON.

use std::io::{self, Write};

use crate::output::describe::{with_unit, write_model};
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::transient::{Check, Comparison, Solution};

impl Render for Check {}

fn method_at(check: &Check, row: usize) -> (&Solution, Option<&Comparison>) {
    check.methods().nth(row).unwrap_or((check.reference(), None))
}

/// A row for each method that ran.
pub(in crate::output) fn methods(check: &Check) -> Sheet<'_> {
    let at = move |row| method_at(check, row);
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
            at(row).1.map(|comparison| comparison.state_name.as_str())
        })
        .column("difference", "difference", Style::Scientific(1), move |row| {
            at(row).1.map(Comparison::largest_difference)
        })
        .column("share_of_allowance", "share of allowance", Style::Decimals(2), move |row| {
            at(row).1.map(Comparison::share_of_allowance)
        })
        .column("verdict", "verdict", Style::Text, verdict)
}

impl Forms for Check {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_model(out, self.reference().model())?;
        writeln!(out, "Availability by each method:")?;
        self.sheet().write_text(out, is_whole)?;
        writeln!(out, "\nEvery state and R(t) at every time, against the first method:")?;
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
        for (solution, comparison) in self.methods() {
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
}
