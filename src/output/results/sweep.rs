//! A sweep as text, CSV and JSON.

use std::io::{self, Write};

use crate::output::describe::{short, write_model};
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::policy::{PolicyOutcome, Sweep};

impl Render for Sweep {}

/// The columns that do not belong to the optimum, added to `sheet`.
fn with_own_policy<'a>(sweep: &'a Sweep, sheet: Sheet<'a>) -> Sheet<'a> {
    let (rows, until) = (sweep.rows(), short(sweep.until().unwrap_or(0.0)));
    sheet
        .optional("cost_rate", "cost rate of own policy", Style::Digits(6), |row| rows[row].cost_rate)
        .optional("availability", &format!("A({until})"), Style::Decimals(8), |row| rows[row].availability)
        .optional("mean_availability", "mean to date", Style::Decimals(8), |row| rows[row].mean_availability)
        .optional("error_estimate", "", Style::Text, |row| rows[row].error_estimate)
}

impl Forms for Sweep {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_model(out, self.model())?;
        self.sheet().write_text(out, is_whole)?;
        let remarks = [
            (PolicyOutcome::NeverPays, "no finite optimum exists: replacing never pays"),
            (PolicyOutcome::SearchLimit, "the search ended too soon to tell the best policy"),
            (PolicyOutcome::CostMissing, "no policy is advised, as the price of a replacement is missing"),
        ];
        for (outcome, remark) in remarks {
            if let count @ 1.. = self.rows().iter().filter(|row| row.outcome == Some(outcome)).count() {
                writeln!(out, "\nIn {count} of the rows {remark}.")?;
            }
        }
        Ok(())
    }

    fn sheet(&self) -> Sheet<'_> {
        let rows = self.rows();
        let mut sheet = Sheet::new(rows.len());
        for (index, axis) in self.axes().iter().enumerate() {
            sheet =
                sheet.column(axis.key(), axis.key(), Style::Digits(9), move |row| rows[row].values[index]);
        }
        let best = move |row: usize| rows[row].optimum;
        if self.model().spec.prices.is_some() || rows.iter().any(|row| row.optimum.is_some()) {
            let cost = Style::to_show(
                rows.iter()
                    .filter_map(|row| row.optimum)
                    .map(|best| best.cost_rate.abs())
                    .fold(0.0, f64::max),
                6,
            );
            sheet = sheet
                .column("optimum_failures", "best N", Style::Decimals(0), move |row| {
                    best(row)?.policy().failures
                })
                .optional("optimum_working_age", "best age", Style::Digits(6), move |row| {
                    best(row)?.working_age
                })
                .optional("optimum_interval", "best interval", Style::Digits(6), move |row| {
                    best(row)?.interval
                })
                .column("optimum_cost_rate", "its cost rate", cost, move |row| {
                    best(row).map(|best| best.cost_rate)
                })
                .column("optimum_availability", "its availability", Style::Decimals(6), move |row| {
                    best(row).map(|best| best.availability)
                });
        }
        // Last, so that the columns before it keep their places.
        let is_plain = rows.iter().all(|row| row.outcome == Some(PolicyOutcome::Optimum));
        with_own_policy(self, sheet).optional(
            "outcome",
            if is_plain { "" } else { "outcome" },
            Style::Text,
            |row| rows[row].outcome.map(PolicyOutcome::name),
        )
    }
}
