//! The cost table as text, CSV and JSON.

use std::io::{self, Write};

use super::key_search;
use crate::model::{Model, Policy};
use crate::numerics::digits::{significant, supported_digits};
pub(in crate::output) use crate::output::describe::cost_in_words;
use crate::output::describe::{counted, ordinal, per_time, span, when, with_unit, write_model, write_notes};
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::policy::curve::Over;
use crate::policy::{Optimum, PolicyOutcome, PolicyTable, PolicyUncertainty};

/// A summary lists this many rows on either side of the optimum.
const NEIGHBOURS: usize = 20;

impl Render for PolicyTable {}

/// What replacing one failure early or late would cost.
pub(in crate::output) fn neighbours_in_words(best: &Optimum, model: &Model) -> Vec<String> {
    let step = counted(model.system());
    let sentence = |(side, extra): (&str, Option<f64>)| {
        // A neighbour is cheaper only beyond the end of a range, which has a note of its own.
        let (extra, per_time) =
            (extra.filter(|&extra| extra >= -1e-7 * best.cost_rate.abs())?, per_time(model));
        let amount = significant(extra.abs(), 3);
        Some(match extra {
            _ if extra.abs() <= 1e-7 * best.cost_rate.abs() => {
                format!("One {step} {side} would cost practically the same.")
            }
            _ => format!("One {step} {side} would cost {amount} more {per_time}."),
        })
    };
    [("earlier", best.extra_if_early), ("later", best.extra_if_late)]
        .into_iter()
        .filter_map(sentence)
        .collect()
}

/// What the working age of the optimum gains over the best failure count alone.
fn gain_of_age(table: &PolicyTable) -> Option<String> {
    let (model, curve) = (table.model(), table.curve().filter(|curve| curve.over == Over::WorkingAge)?);
    let (best, alone) = (table.optimum().filter(|best| best.working_age.is_some())?, curve.run_to_failure?);
    let without = curve.best_failures.map_or("never to replace".into(), |failures| {
        format!("to replace {}", when(Policy { failures: Some(failures), ..Policy::default() }, model))
    });
    let gain = alone - best.cost_rate;
    Some(format!(
        "Without a working age it is best {without}, at a cost rate of {}. The age {} {} {}.",
        significant(alone, 6),
        if gain < 0.0 { "adds" } else { "saves" },
        significant(gain.abs(), 3),
        per_time(model)
    ))
}

fn source_of_doubt(model: &Model) -> &'static str {
    if model.uncertainty.as_ref().is_some_and(|it| it.verdict.is_some()) {
        "the data"
    } else {
        "the model's intervals"
    }
}

/// The 90% range of whatever was searched.
pub(in crate::output) fn range_in_words(
    doubt: &PolicyUncertainty,
    model: Option<&Model>,
    length: impl Fn(f64) -> String,
) -> String {
    let source = model.map_or("the model", source_of_doubt);
    let is_diagram = model.is_some_and(|model| model.spec.drawn.is_some());
    let count = if is_diagram { "cycle to replace in" } else { "failure to replace at" };
    let (what, ends) = match (doubt.failures, doubt.working_age, doubt.interval) {
        (Some(ends), ..) => (count, ends.map(|end| end.map(|count| format!("the {}", ordinal(count))))),
        (_, Some(ends), _) => ("working age", ends.map(|end| end.map(&length))),
        (.., ends) => ("interval", ends.unwrap_or_default().map(|end| end.map(&length))),
    };
    let range = match ends {
        [None, _] => {
            return format!("As far as {source} can tell (90%), it is best never to replace in this way.");
        }
        [Some(low), None] => format!("{low} or any later one, or never"),
        [Some(low), Some(high)] if low == high => low,
        [Some(low), Some(high)] => format!("between {low} and {high}"),
    };

    format!("As far as {source} can tell (90%), the best {what} is {range}.")
}

/// The rows around the optimum, or the first ones if there is none.
pub(in crate::output) fn rows_near_optimum(table: &PolicyTable, each_side: usize) -> Vec<usize> {
    let count = table.rows().len();
    let centre = table.best_row().unwrap_or(0);
    let first = centre.saturating_sub(each_side).min(count.saturating_sub(2 * each_side + 1));
    (first..count.min(first + 2 * each_side + 1)).collect()
}

impl Forms for PolicyTable {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        let model = self.model();
        write_model(out, model)?;
        if let Some(found) = self.key_search() {
            key_search::write_text(out, found, model, is_whole)?;
            return write_notes(out, self.notes());
        }
        let marker = if self.outcome() == PolicyOutcome::Optimum { "<- best" } else { "<- cheapest so far" };
        let best_row = self.best_row();
        let sheet =
            self.sheet().column("", " ", Style::Text, |row| if best_row == Some(row) { marker } else { "" });
        sheet.write_rows(
            out,
            &rows_near_optimum(self, if is_whole { self.rows().len() } else { NEIGHBOURS }),
        )?;
        writeln!(out)?;
        if let Some(best) = self.optimum() {
            let policy = when(best.policy(), model);
            match self.outcome() {
                PolicyOutcome::Optimum => writeln!(out, "Best: replace {policy}.")?,
                _ => writeln!(
                    out,
                    "The search ended too soon to advise. The cheapest that it reached is {policy}."
                )?,
            }
            let error = best_row.and_then(|row| self.rows().get(row)?.standard_error);
            let rate = significant(best.cost_rate, supported_digits(best.cost_rate, error, 6));
            let words = cost_in_words(rate.parse().unwrap_or(best.cost_rate), model);
            writeln!(
                out,
                "Cost rate {rate}: {words}, at an availability of {}.",
                significant(best.availability, if error.is_some() { 4 } else { 6 })
            )?;
            let mut sentences = gain_of_age(self).into_iter().chain(neighbours_in_words(best, model));
            sentences.try_for_each(|sentence| writeln!(out, "{sentence}"))?;
        }
        if let Some(doubt) = self.uncertainty() {
            let robust = doubt.robust;
            writeln!(
                out,
                "\n{}",
                range_in_words(doubt, Some(model), |length| span(
                    significant(length, 3).parse().unwrap_or(length),
                    model
                ))
            )?;
            writeln!(out, "The probability that replacing never pays is {:.0}%.", 100.0 * doubt.never_pays)?;
            let [cost, regret] =
                [(robust.cost_rate, 4), (robust.regret, 2)].map(|(rate, digits)| significant(rate, digits));
            writeln!(
                out,
                "Least expected cost: replace {}, at {cost} {}, with a regret of {regret}.",
                when(robust.policy(), model),
                per_time(model)
            )?;
        }
        if let Some((row, cost)) = self.discounted_optimum().and_then(|row| Some((row, row.discounted_cost?)))
        {
            writeln!(
                out,
                "With discounting, it is best to replace {}, at {} from new.",
                when(row.policy(), model),
                significant(cost, 6)
            )?;
        }
        if let Some(formula) = self.published_formula() {
            writeln!(out, "Published: the approximation {formula}.")?;
        }
        write_notes(out, self.notes())
    }

    fn sheet(&self) -> Sheet<'_> {
        if let Some((curve, ..)) = self.key_search() {
            return key_search::sheet(curve);
        }
        let rows = self.rows();
        let middle = &rows[rows.len() / 2];
        let cost = Style::to_show(
            middle.cost_rate.abs().max(1e-2 * rows[0].cost_rate.abs()),
            supported_digits(middle.cost_rate, middle.standard_error, 6),
        );
        Sheet::new(rows.len())
            .column("failures", if rows[0].failures > 0 { "N" } else { "" }, Style::Decimals(0), |row| {
                rows[row].policy().failures
            })
            .optional(
                "working_age",
                &with_unit("working age", self.model().time_unit()),
                Style::Digits(6),
                |row| rows[row].working_age,
            )
            .optional("interval", &with_unit("interval", self.model().time_unit()), Style::Digits(6), |row| {
                rows[row].interval
            })
            .column(
                "cost_rate",
                if self.is_by_interval() { "cost rate" } else { "cost rate C(N)" },
                cost,
                |row| rows[row].cost_rate,
            )
            .optional("standard_error", "std error", Style::Scientific(1), |row| rows[row].standard_error)
            .column("availability", "availability", Style::Decimals(6), |row| rows[row].availability)
            .column(
                "criterion",
                if rows[0].criterion.is_some() { "criterion B(N)" } else { "" },
                Style::Decimals(4),
                |row| rows[row].criterion,
            )
            .optional(
                "discounted_cost",
                "discounted cost",
                Style::to_show(middle.discounted_cost.unwrap_or(0.0), 7),
                |row| rows[row].discounted_cost,
            )
            .optional("published_cost_rate", "published", cost, |row| rows[row].published_cost_rate)
            .optional("mended_cost_rate", "published, mended", cost, |row| rows[row].mended_cost_rate)
    }
}
