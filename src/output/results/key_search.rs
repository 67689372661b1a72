//! A search over any keys, of a model or of a plant, as text and CSV.

use std::io::{self, Write};

use crate::context::option;
use crate::numerics::digits::{significant, supported_digits};
use crate::output::describe::cost_in_words;
use crate::output::labelled::Labelled;
use crate::output::sheet::{Sheet, Style};
use crate::policy::PolicyOutcome;
use crate::policy::key_curve::KeyCurve;
use crate::policy::key_range::settings_in_words;

/// A summary shows the best row, and rows that divide the range into this many parts.
const PARTS_SHOWN: usize = 12;

/// A row for each value of the first key.
pub(super) fn sheet(curve: &KeyCurve) -> Sheet<'_> {
    let second = curve.second.as_ref().map_or("", |second| &second.over);
    Sheet::new(curve.at.len())
        .numbers(&curve.over, &curve.over, Style::Digits(6), &curve.at[..])
        .optional(second, &format!("best {second}"), Style::Digits(6), |row| {
            curve.best_second.get(row).copied()
        })
        .numbers("cost_rate", "cost rate", Style::Digits(6), &curve.cost_rate[..])
        .optional("standard_error", "std error", Style::Scientific(1), |row| {
            curve.standard_error.get(row).copied()
        })
        .numbers("unavailability", "unavailability", Style::Digits(6), &curve.unavailability[..])
}

/// The rows, and what the search found. `best` has the cheapest value of each key.
pub(super) fn write_text(
    out: &mut dyn Write,
    (curve, best, outcome): (&KeyCurve, &[f64], PolicyOutcome),
    subject: &impl Labelled,
    is_whole: bool,
) -> io::Result<()> {
    let (best_row, last) = (curve.place_of(best[0]), curve.at.len() - 1);
    let is_optimum = outcome == PolicyOutcome::Optimum;
    let marker = if is_optimum { "<- best" } else { "<- cheapest so far" };
    let parts = if is_whole { last.max(1) } else { PARTS_SHOWN };
    let mut rows = Vec::from_iter((0..=parts).map(|part| part * last / parts).chain([best_row]));
    rows.sort_unstable();
    rows.dedup();
    sheet(curve)
        .column("", " ", Style::Text, |row| if row == best_row { marker } else { "" })
        .write_rows(out, &rows)?;

    let (cost_rate, error) = (curve.cost_rate[best_row], curve.standard_error.get(best_row).copied());
    let digits = if error.is_some() { 3 } else { 6 };
    let values = settings_in_words(&curve.keyed(best), digits);
    match is_optimum {
        true => writeln!(out, "\nBest: {values}.")?,
        false => writeln!(
            out,
            "\nNo optimum was found within the range. Nothing that was tried is clearly cheaper than {values}."
        )?,
    }
    let rate = significant(cost_rate, supported_digits(cost_rate, error, 6));
    writeln!(
        out,
        "Cost rate {rate}: {}, at an unavailability of {}.",
        cost_in_words(rate.parse().unwrap_or(cost_rate), subject),
        significant(curve.unavailability[best_row], digits)
    )?;
    match error {
        Some(error) => writeln!(
            out,
            "The cost rate is simulated, with a standard error of {}, so the values are rough; more {} would narrow them.",
            significant(error, 2),
            option("paths")
        ),
        None => Ok(()),
    }
}
