//! The densities as text, CSV and JSON.

use std::io::{self, Write};

use crate::output::describe::{span, with_unit, write_model};
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::transient::Density;

impl Render for Density {}

impl Forms for Density {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_model(out, self.model())?;
        let (y, z, cycles) = (self.repair_edges(), self.equipment_edges(), self.cycles());
        let equipment_title = |title| if z.is_empty() { "" } else { title };
        let over_z = |bin: usize| {
            self.total_equipment(bin)
                .iter()
                .zip(z.windows(2))
                .map(|(value, ends)| value * (ends[1] - ends[0]))
                .sum::<f64>()
        };
        writeln!(
            out,
            "At t = {}, by the repair time y done, summed over cycles:",
            span(self.time(), self.model())
        )?;
        Sheet::new(y.len() - 1)
            .column("", &with_unit("y from", self.model().time_unit()), Style::Digits(4), |bin| y[bin])
            .column("", "to", Style::Digits(4), |bin| y[bin + 1])
            .column("", "p2(t,y)", Style::Scientific(5), |bin| self.total_repair(bin))
            .column("", equipment_title("p3(t,y,z) over all z"), Style::Scientific(5), over_z)
            .write_text(out, is_whole)?;
        writeln!(out, "\nThe densities integrate to these probabilities:")?;
        Sheet::new(cycles.len())
            .column("", "cycle", Style::Decimals(0), |row| cycles[row].cycle)
            .column("", "repair", Style::Decimals(8), |row| cycles[row].repair_probability)
            .column("", equipment_title("equipment"), Style::Decimals(8), |row| {
                cycles[row].equipment_probability
            })
            .write_text(out, is_whole)?;
        writeln!(
            out,
            "\nIn all: repair {:.8}, equipment {:.8}",
            self.repair_probability(),
            self.equipment_probability()
        )?;
        writeln!(out, "Error estimate for the probability of a bin: {:.1e}", self.error_estimate())
    }

    /// A row for each bin: for each cycle and y, the repair state and then each z of the equipment state.
    fn sheet(&self) -> Sheet<'_> {
        let (y, z, cycles) = (self.repair_edges(), self.equipment_edges(), self.cycles());
        let (y_bins, per_y) = (y.len() - 1, z.len().max(1));
        let place = move |row: usize| {
            (&cycles[row / per_y / y_bins], row / per_y % y_bins, (row % per_y).checked_sub(1))
        };
        let density = move |row| match place(row) {
            (cycle, y_bin, None) => cycle.repair[y_bin],
            (cycle, y_bin, Some(z_bin)) => cycle.equipment[y_bin][z_bin],
        };
        Sheet::new(cycles.len() * y_bins * per_y)
            .column(
                "state",
                "",
                Style::Text,
                move |row| if place(row).2.is_some() { "equipment" } else { "repair" },
            )
            .column("cycle", "", Style::Text, move |row| place(row).0.cycle)
            .column("y_from", "", Style::Text, move |row| y[place(row).1])
            .column("y_to", "", Style::Text, move |row| y[place(row).1 + 1])
            .column("z_from", "", Style::Text, move |row| place(row).2.map(|bin| z[bin]))
            .column("z_to", "", Style::Text, move |row| place(row).2.map(|bin| z[bin + 1]))
            .column("density", "", Style::Text, density)
    }
}
