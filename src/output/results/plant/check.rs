//! A plant's check as text and CSV.

use std::io::{self, Write};

use super::describe::write_plant;
use crate::numerics::digits::grouped;
use crate::output::describe::with_unit;
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::plant::PlantCheck;

impl Render for PlantCheck {}

impl PlantCheck {
    pub(in crate::output) fn verdict(&self) -> String {
        match self.passed() {
            true => format!(
                "Passed: the solution agrees with {} simulated histories of the whole plant, as closely as chance allows.",
                grouped(self.paths())
            ),
            false => format!("FAILED: {}.", self.faults().join("; ")),
        }
    }
}

impl Forms for PlantCheck {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_plant(out, self.solution().plant(), is_whole)?;
        self.sheet().write_text(out, is_whole)?;
        writeln!(out)?;
        for (name, comparison) in self.comparisons() {
            writeln!(
                out,
                "The largest difference in {name} is {:.0}% of what is allowed.",
                100.0 * comparison.worst().0
            )?;
        }
        writeln!(out, "{}", self.verdict())
    }

    fn sheet(&self) -> Sheet<'_> {
        let (times, unit) = (self.solution().times(), self.solution().plant().time_unit());
        let sheet =
            Sheet::new(times.len()).numbers("time", &with_unit("time", unit), Style::Digits(9), times);
        self.comparisons().iter().fold(sheet, |sheet, (name, own)| {
            sheet
                .numbers(name, name, Style::Decimals(6), &own.solved[..])
                .numbers(&format!("{name}_simulated"), "simulated", Style::Decimals(6), &own.simulated[..])
                .numbers(&format!("{name}_allowed"), "", Style::Text, &own.allowed[..])
        })
    }
}
