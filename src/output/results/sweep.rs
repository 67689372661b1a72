//! A sweep as text, CSV and JSON.

use std::io::{self, Write};

use crate::output::describe::{short, write_model};
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::policy::{Axis, PolicyOutcome, Sweep};

impl Render for Sweep {}

impl<'a> Sheet<'a> {
    /// The first columns of any sweep. `value` gives the value of an axis in a row, from the row and the axis.
    pub(super) fn of_axes(
        axes: &[Axis],
        rows: usize,
        value: impl Fn(usize, usize) -> f64 + Copy + 'a,
    ) -> Self {
        axes.iter().enumerate().fold(Self::new(rows), |sheet, (index, axis)| {
            sheet.column(axis.key(), axis.key(), Style::Digits(9), move |row| value(row, index))
        })
    }

    /// The columns of a sweep under its subject's own `policy`. `figures` gives a row's cost rate, its availability and
    /// mean availability at `until`, and their error estimate.
    pub(super) fn with_own_policy(
        self,
        policy: &str,
        until: Option<f64>,
        figures: impl Fn(usize) -> [Option<f64>; 4] + Copy + 'a,
    ) -> Self {
        let columns = [
            ("cost_rate", format!("cost rate of own {policy}"), Style::Digits(6)),
            ("availability", format!("A({})", short(until.unwrap_or(0.0))), Style::Decimals(8)),
            ("mean_availability", "mean to date".into(), Style::Decimals(8)),
            ("error_estimate", String::new(), Style::Text),
        ];
        columns.into_iter().enumerate().fold(self, |sheet, (index, (key, title, style))| {
            sheet.optional(key, &title, style, move |row| figures(row)[index])
        })
    }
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
        let mut sheet = Sheet::of_axes(self.axes(), rows.len(), |row, axis| rows[row].values[axis]);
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
        let figures = |row: usize| {
            let row = &rows[row];
            [row.cost_rate, row.availability, row.mean_availability, row.error_estimate]
        };
        sheet.with_own_policy("policy", self.until(), figures).optional(
            "outcome",
            if is_plain { "" } else { "outcome" },
            Style::Text,
            |row| rows[row].outcome.map(PolicyOutcome::name),
        )
    }
}
