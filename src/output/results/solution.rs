//! A transient solution as text, CSV and JSON.

use std::io::{self, Write};

use super::{array, field};
use crate::model::State;
use crate::numerics::digits::grouped;
use crate::output::describe::{json_with_model, span, with_unit, write_model};
use crate::output::json::Json;
use crate::output::sheet::{Sheet, Style};
use crate::output::{Forms, Render};
use crate::transient::Solution;

impl Render for Solution {}

fn states(solution: &Solution) -> impl Iterator<Item = State> + Clone {
    solution.model().system().states().iter().copied()
}

fn is_by_cycle(solution: &Solution) -> bool {
    states(solution).any(|state| solution.state_in_cycle(state, 1).is_some())
}

/// The decimals that the error estimate supports, from 3 to 10.
fn probability_style(solution: &Solution) -> Style {
    Style::Decimals(
        (-solution.error_estimate().max(solution.tolerance()).log10()).round().clamp(3.0, 10.0) as usize
    )
}

/// A row for each cycle at the time of this index.
fn cycles_at(solution: &Solution, index: usize) -> Sheet<'_> {
    let by_state = |sheet, state: State| {
        let value = move |row: usize| solution.state_in_cycle(state, row + 1).map(|values| values[index]);
        Sheet::column(sheet, state.name(), state.name(), probability_style(solution), value)
    };
    states(solution).fold(
        Sheet::new(solution.cycles()).column("cycle", "cycle", Style::Decimals(0), |row| row + 1),
        by_state,
    )
}

impl Forms for Solution {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_model(out, self.model())?;
        let mut sheet = self.sheet();
        let truncated = self.truncated().iter().copied().fold(0.0, f64::max);
        if is_whole || truncated > self.tolerance() {
            let is_total =
                |key: &str| key == "truncated" || is_whole && states(self).any(|state| state.name() == key);
            sheet
                .columns
                .iter_mut()
                .filter(|column| is_total(&column.key))
                .for_each(|column| column.title.clone_from(&column.key));
        }
        sheet.write_text(out, is_whole)?;
        let count = self.times().len();
        for index in (if is_whole { 0 } else { count - 1 }..count).filter(|_| is_by_cycle(self)) {
            writeln!(out, "\nBy cycle at t = {}:", span(self.times()[index], self.model()))?;
            cycles_at(self, index).write_text(out, is_whole)?;
        }
        let paths = self.paths().map(|paths| format!(" of {} paths", grouped(paths))).unwrap_or_default();
        let verdict = if self.tolerance_met() { "met" } else { "NOT met" };
        let cycles = if self.model().spec.wears() || is_by_cycle(self) {
            format!(", up to cycle {}", self.cycles())
        } else {
            String::new()
        };
        writeln!(out, "\nMethod: {}{paths}{cycles}", self.method())?;
        writeln!(
            out,
            "Error estimate: {:.1e} (tolerance {:e} {verdict})",
            self.error_estimate(),
            self.tolerance()
        )?;
        writeln!(out, "Normalization error: {:.1e}", self.normalization_error())?;
        writeln!(out, "Truncated probability: {:.1e}", truncated)
    }

    fn sheet(&self) -> Sheet<'_> {
        let probability = probability_style(self);
        let to_largest = |values: &[f64]| {
            Style::to_show(values.iter().fold(0.0, |largest, value| value.abs().max(largest)), 6)
        };
        let mut sheet = Sheet::new(self.times().len())
            .numbers("time", &with_unit("time", self.model().time_unit()), Style::Digits(9), self.times())
            .numbers("availability", "availability", probability, self.availability())
            .numbers("standard_error", "std error", Style::Scientific(1), self.standard_error())
            .numbers("unavailability", "unavailability", Style::Scientific(4), self.unavailability())
            .numbers("mean_availability", "mean to date", probability, self.mean_availability())
            .numbers(
                "expected_failures",
                "failures",
                to_largest(self.expected_failures()),
                self.expected_failures(),
            )
            .numbers("cost", "cost", to_largest(self.cost().unwrap_or_default()), self.cost());
        for state in states(self) {
            sheet = sheet.numbers(state.name(), "", probability, self.state(state));
        }
        sheet = sheet.numbers("truncated", "", Style::Scientific(1), self.truncated());
        for cycle in (1..=self.cycles()).filter(|_| is_by_cycle(self)) {
            for state in states(self) {
                sheet = sheet.numbers(
                    &format!("{}_{cycle}", state.name()),
                    "",
                    probability,
                    self.state_in_cycle(state, cycle),
                );
            }
        }
        sheet
    }

    fn json(&self) -> Json<'_> {
        let in_cycles = |state| {
            Json::rows(self.cycles(), move |row| {
                Json::Numbers(self.state_in_cycle(state, row + 1).unwrap_or_default())
            })
        };
        let by_cycle = || Json::Object(states(self).map(|state| (state.name(), in_cycles(state))).collect());
        let fields = [
            field("method", self.method().name()),
            array("time", self.times()),
            array("availability", self.availability()),
            array("standard_error", self.standard_error()),
            array("unavailability", self.unavailability()),
            array("mean_availability", self.mean_availability()),
            array("expected_failures", self.expected_failures()),
            array("cost", self.cost()),
            field("states", Json::object(states(self).map(|state| array(state.name(), self.state(state))))),
            array("truncated", self.truncated()),
            field("cycles", self.cycles()),
            field("normalization_error", self.normalization_error()),
            field("error_estimate", self.error_estimate()),
            field("tolerance_met", self.tolerance_met()),
            field("warnings", self.warnings()),
            ("by_cycle", is_by_cycle(self).then(by_cycle)),
        ];
        json_with_model(self.model(), fields)
    }
}
