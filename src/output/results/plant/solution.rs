//! A plant's solution as text and CSV.

use std::io::{self, Write};

use super::describe::{ranked, write_first, write_plant};
use crate::output::describe::{span, with_unit};
use crate::output::render::{Forms, Render};
use crate::output::results::solution::{bands_sheet, with_bands};
use crate::output::sheet::{Sheet, Style};
use crate::plant::{PlantSolution, UnitCurves};
use crate::transient::{Cause, Method};

impl Render for PlantSolution {}

fn is_simulated(solution: &PlantSolution) -> bool {
    solution.units().iter().any(|(_, unit)| unit.method == Method::Simulation)
}

/// The decimals that the error estimate supports.
fn probability_style(solution: &PlantSolution) -> Style {
    Style::Decimals(
        (-solution.error_estimate().max(solution.tolerance()).log10()).round().clamp(3.0, 10.0) as usize
    )
}

fn write_units(solution: &PlantSolution, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
    let (times, units) = (solution.times(), solution.units());
    let last = (0..times.len()).max_by(|&one, &other| times[one].total_cmp(&times[other])).unwrap_or(0);
    let order = ranked(units.iter().map(|(_, unit)| [unit.downtime_share, unit.outage_share]));
    let of = |value: fn(&UnitCurves, usize) -> f64| {
        let order = &order;
        move |row: usize| value(&units[order[row]].1, last)
    };
    writeln!(
        out,
        "\nUp to t = {}, by the share of the plant's downtime. The last two figures are for one copy:",
        span(times[last], solution.plant())
    )?;
    let sheet = Sheet::new(units.len())
        .column("", "unit", Style::Text, |row| units[order[row]].0.as_str())
        .column("", "downtime %", Style::Decimals(1), of(|unit, _| 100.0 * unit.downtime_share))
        .column("", "outages %", Style::Decimals(1), of(|unit, _| 100.0 * unit.outage_share))
        .column(
            "",
            "mean availability",
            probability_style(solution),
            of(|unit, last| unit.mean_availability[last]),
        )
        .column("", "failures", Style::Digits(4), of(|unit, last| unit.expected_failures[last]))
        .column("", "method", Style::Text, |row| units[order[row]].1.method.name());
    write_first(&sheet, out, is_whole)
}

impl Forms for PlantSolution {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_plant(out, self.plant(), is_whole)?;
        self.sheet().write_text(out, is_whole)?;
        if let Some(bands) = self.bands() {
            writeln!(out, "\n90% bands, from the units' uncertainty:")?;
            bands_sheet(self.times(), self.plant().time_unit(), bands).write_text(out, is_whole)?;
        }
        write_units(self, out, is_whole)?;
        let verdict = match self.causes().iter().any(|cause| matches!(cause, Cause::ToleranceMissed { .. })) {
            true => format!("tolerance {:e} NOT met", self.tolerance()),
            false if self.tolerance_met() => format!("tolerance {:e} met", self.tolerance()),
            false => "from four standard errors of the simulated units".into(),
        };
        writeln!(out, "\nError estimate: {:.1e} ({verdict})", self.error_estimate())
    }

    fn sheet<'a>(&'a self) -> Sheet<'a> {
        let (probability, digits) = (probability_style(self), if is_simulated(self) { 3 } else { 6 });
        let small = Style::Scientific(digits - 2);
        let to_largest = |values: &[f64]| {
            Style::to_show(values.iter().fold(0.0, |largest, value| value.abs().max(largest)), digits)
        };
        let sheet = Sheet::new(self.times().len())
            .numbers("time", &with_unit("time", self.plant().time_unit()), Style::Digits(9), self.times())
            .numbers("availability", "availability", probability, self.availability())
            .numbers("unavailability", "unavailability", small, self.unavailability())
            .numbers("mean_availability", "mean to date", probability, self.mean_availability())
            .numbers(
                "expected_outages",
                "outages",
                to_largest(self.expected_outages()),
                self.expected_outages(),
            )
            .numbers("units_working", "units up", to_largest(self.units_working()), self.units_working())
            .numbers(
                "expected_failures",
                "failures",
                to_largest(self.expected_failures()),
                self.expected_failures(),
            )
            .numbers("cost", "cost", to_largest(self.cost().unwrap_or_default()), self.cost())
            .numbers("expected_replacements", "", small, self.expected_replacements())
            .numbers("outage_rate", "", small, self.outage_rate())
            .numbers("reliability", "reliability", probability, self.reliability())
            .numbers(
                "mean_unavailability",
                "mean unavailability",
                small,
                self.plant().is_tested().then(|| self.mean_unavailability()),
            );
        let of_unit = |sheet, (name, unit): &'a (String, UnitCurves)| {
            Sheet::numbers(
                sheet,
                &format!("units.{name}.availability"),
                "",
                probability,
                &unit.availability[..],
            )
        };
        self.units().iter().fold(with_bands(sheet, self.bands()), of_unit)
    }
}
