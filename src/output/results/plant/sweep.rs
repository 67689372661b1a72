//! A plant's sweep as text and CSV.

use std::io::{self, Write};

use super::describe::write_plant;
use crate::output::describe::short;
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
        let (rows, until) = (self.rows(), short(self.until().unwrap_or(0.0)));
        let (mut sheet, best) = (Sheet::new(rows.len()), move |row: usize| rows[row].optimum.as_ref());
        for (index, axis) in self.axes().iter().enumerate() {
            sheet =
                sheet.column(axis.key(), axis.key(), Style::Digits(9), move |row| rows[row].values[index].1);
        }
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
            .optional("cost_rate", "cost rate of own policies", Style::Digits(6), |row| rows[row].cost_rate)
            .optional("availability", &format!("A({until})"), Style::Decimals(8), |row| {
                rows[row].availability
            })
            .optional("mean_availability", "mean to date", Style::Decimals(8), |row| {
                rows[row].mean_availability
            })
            .optional("error_estimate", "", Style::Text, |row| rows[row].error_estimate)
            .optional("outcome", "", Style::Text, |row| rows[row].outcome.map(PolicyOutcome::name))
    }
}
