//! A transient solution as text, CSV and JSON.

use std::io::{self, Write};

use crate::model::System;
use crate::numerics::digits::grouped;
use crate::output::describe::{span, with_unit, write_model};
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::transient::{Band, Bands, Cause, Solution};

impl Render for Solution {}

const OUTAGE_KEYS: [&str; 3] = ["reliability", "expected_outages", "outage_rate"];

fn states(solution: &Solution) -> impl Iterator<Item = &str> + Clone {
    solution.model().spec.state_names()
}

/// A diagram's state may be named like another column of the table, and then gets a prefix.
fn column_of(state: &str) -> String {
    const TAKEN: [&str; 9] = [
        "time",
        "availability",
        "standard_error",
        "unavailability",
        "mean_availability",
        "mean_unavailability",
        "expected_failures",
        "cost",
        "truncated",
    ];
    if TAKEN.iter().chain(&OUTAGE_KEYS).any(|&key| key == state) {
        format!("state_{state}")
    } else {
        state.into()
    }
}

fn is_by_cycle(solution: &Solution) -> bool {
    solution.by_cycle_array().is_some()
}

/// The decimals that the error estimate supports, from 3 to 10.
fn style_for(error: f64, solution: &Solution) -> Style {
    Style::Decimals((-error.max(solution.tolerance()).log10()).round().clamp(3.0, 10.0) as usize)
}

fn probability_style(solution: &Solution) -> Style {
    style_for(solution.error_estimate(), solution)
}

/// Where a simulated system is seldom down, its availability is far sharper than its other states.
fn availability_style(solution: &Solution) -> Style {
    let truncated = solution.truncated().iter().copied().fold(0.0, f64::max);
    let largest = solution.standard_error().map(|errors| errors.iter().copied().fold(truncated, f64::max));
    largest
        .filter(|&error| error > 0.0)
        .map_or_else(|| probability_style(solution), |error| style_for(error, solution))
}

/// A row for each cycle at the time of this index.
fn cycles_at<'a>(solution: &'a Solution, index: usize) -> Sheet<'a> {
    let by_state = |sheet, state: &'a str| {
        let value =
            move |row: usize| solution.state_named_in_cycle(state, row + 1).map(|values| values[index]);
        Sheet::column(sheet, state, state, probability_style(solution), value)
    };
    states(solution).fold(
        Sheet::new(solution.cycles()).column("cycle", "cycle", Style::Decimals(0), |row| row + 1),
        by_state,
    )
}

/// The columns of any bands, for CSV.
pub(super) fn with_bands<'a>(sheet: Sheet<'a>, bands: Option<&'a Bands>) -> Sheet<'a> {
    let Some(bands) = bands else { return sheet };
    let all = [
        ("availability", &bands.availability),
        ("mean_availability", &bands.mean_availability),
        ("expected_failures", &bands.expected_failures),
    ];
    all.into_iter().chain(bands.cost.iter().map(|band| ("cost", band))).fold(sheet, |sheet, (key, band)| {
        sheet.numbers(&format!("{key}_low"), "", Style::Text, &band.low[..]).numbers(
            &format!("{key}_high"),
            "",
            Style::Text,
            &band.high[..],
        )
    })
}

/// Enough digits to show the width of `band` at its widest to two digits, but no more than a solution has.
fn style_of(band: &Band) -> Style {
    let width = band.low.iter().zip(&band.high).fold(0.0, |widest, (low, high)| (high - low).max(widest));
    match Style::to_show(width, 2) {
        decimals @ Style::Decimals(_) if width > 0.0 => decimals,
        // The edges are far larger than the width, as where an availability lies between 0.9871 and 0.9874.
        _ => {
            let size =
                band.low.iter().chain(&band.high).fold(f64::MIN_POSITIVE, |most, it| it.abs().max(most));
            Style::Digits((size.log10().floor() - width.log10().floor() + 2.0).clamp(2.0, 8.0) as usize)
        }
    }
}

pub(super) fn bands_sheet<'a>(times: &'a [f64], unit: Option<&str>, bands: &'a Bands) -> Sheet<'a> {
    let time = with_unit("time", unit);
    let add = |sheet: Sheet<'a>, (title, band): (&str, &'a Band)| {
        let style = style_of(band);
        sheet.numbers("", &format!("{title} from"), style, &band.low[..]).numbers(
            "",
            "to",
            style,
            &band.high[..],
        )
    };
    let all = [
        ("availability", &bands.availability),
        ("mean", &bands.mean_availability),
        ("failures", &bands.expected_failures),
    ];
    all.into_iter()
        .chain(bands.cost.iter().map(|band| ("cost", band)))
        .fold(Sheet::new(times.len()).numbers("time", &time, Style::Digits(9), times), add)
}

impl Forms for Solution {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_model(out, self.model())?;
        let mut sheet = self.sheet();
        let truncated = self.truncated().iter().copied().fold(0.0, f64::max);
        if is_whole || truncated > self.tolerance() {
            let is_total = |key: &str| {
                key == "truncated"
                    || is_whole
                        && (OUTAGE_KEYS.contains(&key) || states(self).any(|state| column_of(state) == key))
            };
            sheet
                .columns
                .iter_mut()
                .filter(|column| column.title.is_empty() && is_total(&column.key))
                .for_each(|column| column.title.clone_from(&column.key));
        }
        sheet.write_text(out, is_whole)?;
        if let Some(bands) = self.bands() {
            writeln!(out, "\n90% bands, from the model's uncertainty:")?;
            bands_sheet(self.times(), self.model().time_unit(), bands).write_text(out, is_whole)?;
        }
        let count = self.times().len();
        for index in (if is_whole { 0 } else { count - 1 }..count).filter(|_| is_by_cycle(self)) {
            writeln!(out, "\nBy cycle at t = {}:", span(self.times()[index], self.model()))?;
            cycles_at(self, index).write_text(out, is_whole)?;
        }
        let paths = self.paths().map(|paths| format!(" of {} paths", grouped(paths))).unwrap_or_default();
        let is_missed = self.causes().iter().any(|cause| matches!(cause, Cause::ToleranceMissed { .. }));
        let verdict = match self.tolerance_met() {
            true => format!("tolerance {:e} met", self.tolerance()),
            false if is_missed => format!("tolerance {:e} NOT met", self.tolerance()),
            false => "four standard errors; four times the paths halve it".into(),
        };
        let cycles = if self.model().spec.wears() || is_by_cycle(self) {
            format!(", up to cycle {}", self.cycles())
        } else {
            String::new()
        };
        writeln!(out, "\nMethod: {}{paths}{cycles}", self.method())?;
        writeln!(out, "Error estimate: {:.1e} ({verdict})", self.error_estimate())?;
        if self.paths().is_some() && self.model().system() != System::Single {
            writeln!(out, "Error of the reliability: {:.1e}", self.reliability_error())?;
        }
        writeln!(out, "Normalization error: {:.1e}", self.normalization_error())?;
        writeln!(out, "Truncated probability: {:.1e}", truncated)
    }

    fn sheet(&self) -> Sheet<'_> {
        let (probability, is_simulated) = (probability_style(self), self.paths().is_some());
        let small = Style::Scientific(if is_simulated { 1 } else { 4 });
        let to_largest = |values: &[f64]| {
            Style::to_show(
                values.iter().fold(0.0, |largest, value| value.abs().max(largest)),
                if is_simulated { 3 } else { 6 },
            )
        };
        let mut sheet = Sheet::new(self.times().len())
            .numbers("time", &with_unit("time", self.model().time_unit()), Style::Digits(9), self.times())
            .numbers("availability", "availability", availability_style(self), self.availability())
            .numbers("standard_error", "std error", Style::Scientific(1), self.standard_error())
            .numbers("unavailability", "unavailability", small, self.unavailability())
            .numbers("mean_availability", "mean to date", availability_style(self), self.mean_availability())
            .numbers(
                "expected_failures",
                "failures",
                to_largest(self.expected_failures()),
                self.expected_failures(),
            )
            .numbers("cost", "cost", to_largest(self.cost().unwrap_or_default()), self.cost());
        for (place, state) in states(self).enumerate() {
            sheet = sheet.numbers(&column_of(state), "", probability, self.state_at(place));
        }
        sheet = sheet.numbers("truncated", "", Style::Scientific(1), self.truncated());
        for cycle in (1..=self.cycles()).filter(|_| is_by_cycle(self)) {
            for state in states(self) {
                sheet = sheet.numbers(
                    &format!("{}_{cycle}", column_of(state)),
                    "",
                    probability,
                    self.state_named_in_cycle(state, cycle),
                );
            }
        }
        // These come last, so that the columns before them keep their places. One unit's outages are
        // its failures, so only a pair's summary shows them.
        let for_pair = |title| if self.model().system() == System::Single { "" } else { title };
        let [reliability, outages, rate] = OUTAGE_KEYS;
        sheet = sheet
            .numbers(
                reliability,
                for_pair("reliability"),
                style_for(self.reliability_error(), self),
                self.reliability(),
            )
            .numbers(
                outages,
                for_pair("outages"),
                to_largest(self.expected_outages()),
                self.expected_outages(),
            )
            .numbers(rate, "", small, self.outage_rate());
        let mean_down = self.model().spec.is_tested().then(|| self.mean_unavailability());
        sheet = sheet.numbers("mean_unavailability", "mean unavailability", small, mean_down);
        for name in self.model().spec.transition_names() {
            sheet = sheet.numbers(&format!("firings_{name}"), "", small, self.firings(name));
        }
        with_bands(sheet, self.bands())
    }
}
