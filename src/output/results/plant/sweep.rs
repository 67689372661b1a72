//! A plant's sweep as text and CSV.

use std::io::{self, Write};

use super::describe::write_plant;
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::plant::PlantSweep;
use crate::policy::PolicyOutcome;

/// A person is shown the best failure counts of this many units.
const MOST_SHOWN: usize = 6;

impl Render for PlantSweep {}

impl Forms for PlantSweep {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_plant(out, self.plant(), is_whole)?;
        self.sheet().write_text(out, is_whole)
    }

    fn sheet(&self) -> Sheet<'_> {
        let rows = self.rows();
        let best = move |row: usize| rows[row].optimum.as_ref();
        let mut sheet = Sheet::of_axes(self.axes(), rows.len(), |row, axis| rows[row].values[axis].1);
        for (index, (name, _)) in self.plant().units().enumerate() {
            let title =
                |what: &str| if index < MOST_SHOWN { format!("{what} of {name}") } else { String::new() };
            sheet = sheet
                .optional(
                    &format!("optimum.units.{name}.failures"),
                    &title("best N"),
                    Style::Decimals(0),
                    move |row| best(row)?.units[index].1.failures,
                )
                .optional(
                    &format!("optimum.units.{name}.working_age"),
                    &title("age"),
                    Style::Digits(3),
                    move |row| best(row)?.units[index].1.working_age,
                );
        }
        sheet
            .optional("optimum_cost_rate", "least cost rate", Style::Digits(6), move |row| {
                Some(best(row)?.cost_rate)
            })
            .optional("optimum_availability", "its availability", Style::Decimals(6), move |row| {
                Some(best(row)?.availability)
            })
            .with_own_policy("policies", self.until(), |row| {
                let row = &rows[row];
                [row.cost_rate, row.availability, row.mean_availability, row.error_estimate]
            })
            .optional("outcome", "", Style::Text, |row| rows[row].outcome.map(PolicyOutcome::name))
    }
}
