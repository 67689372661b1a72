//! The long run as text, CSV and JSON.

use std::io::{self, Write};

use super::{array, field};
use crate::numerics::digits::significant;
use crate::output::describe::{json_with_model, span, write_model, write_notes};
use crate::output::json::Json;
use crate::output::sheet::{Sheet, Style};
use crate::output::{Forms, Render};
use crate::policy::Limit;

impl Render for Limit {}

impl Forms for Limit {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_model(out, self.model())?;
        if !self.s().is_empty() {
            self.sheet().write_text(out, is_whole)?;
            writeln!(out)?;
        }
        let availability = match self.standard_error() {
            Some(error) => format!("{:.5} (standard error {error:.1e})", self.availability()),
            None => significant(self.availability(), 12),
        };
        writeln!(out, "Limiting availability, s A*(s) as s goes to 0: {availability}")?;
        let uptime = self.total_uptime().map_or("infinite".into(), |uptime| span(uptime, self.model()));
        writeln!(out, "Total uptime, A*(0): {uptime}")?;
        write_notes(out, self.notes())
    }

    fn sheet(&self) -> Sheet<'_> {
        Sheet::new(self.s().len())
            .numbers("s", "s", Style::Digits(6), self.s())
            .numbers("transform", "A*(s)", Style::Digits(9), self.transform())
            .column("scaled_transform", "s A*(s)", Style::Scientific(8), |row| {
                self.s()[row] * self.transform()[row]
            })
    }

    fn json(&self) -> Json<'_> {
        let fields = [
            field("method", self.method().name()),
            field("availability", self.availability()),
            ("standard_error", self.standard_error().map(Json::from)),
            field("total_uptime", self.total_uptime()),
            array("s", self.s()),
            array("transform", self.transform()),
            field("notes", self.notes()),
        ];
        json_with_model(self.model(), fields)
    }
}
