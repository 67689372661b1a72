//! The long run as text, CSV and JSON.

use std::io::{self, Write};

use crate::numerics::digits::significant;
use crate::output::describe::{per_time, span, write_model, write_notes};
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::policy::Limit;

impl Render for Limit {}

impl Forms for Limit {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_model(out, self.model())?;
        let model = self.model();
        let with_error = |text: String, error: Option<f64>| match error {
            Some(error) => format!("{text} (standard error {error:.1e})"),
            None => text,
        };
        let digits = |exact: usize| if self.standard_error().is_some() { 5 } else { exact };
        let time =
            |time: Option<f64>, otherwise: &str| time.map_or(otherwise.into(), |time| span(time, model));
        let rate = self.outage_rate().map_or("infinite".into(), |rate| {
            format!("{} {}", significant(rate, digits(9)), per_time(model))
        });
        let is_missing = self.notes().iter().any(|note| note.contains("first outage"));
        let first = time(self.mean_time_to_outage(), if is_missing { "not found" } else { "infinite" });
        let answers = [
            (
                "Limiting availability",
                with_error(significant(self.availability(), digits(12)), self.standard_error()),
            ),
            ("Unavailability", significant(self.unavailability(), digits(9))),
            ("Outage rate", with_error(rate, self.outage_rate_standard_error())),
            ("Mean up time", time(self.mean_up_time(), "none, as outages die out")),
            ("Mean down time", time(self.mean_down_time(), "none, as outages die out")),
            ("Mean time to the first outage", with_error(first, self.mean_time_to_outage_standard_error())),
            ("Total uptime, A*(0)", time(self.total_uptime(), "infinite")),
        ];
        answers
            .iter()
            .try_for_each(|(label, answer)| writeln!(out, "{:<31}{answer}", format!("{label}:")))?;
        write_notes(out, self.notes())?;
        if !self.s().is_empty() {
            writeln!(
                out,
                "\nThe transform A*(s). As s goes to 0, s A*(s) tends to the limiting availability:"
            )?;
            self.sheet().write_text(out, is_whole)?;
        }
        Ok(())
    }

    fn sheet(&self) -> Sheet<'_> {
        Sheet::new(self.s().len())
            .numbers("s", "s", Style::Digits(6), self.s())
            .numbers("transform", "A*(s)", Style::Digits(9), self.transform())
            .column("scaled_transform", "s A*(s)", Style::Scientific(8), |row| {
                self.s()[row] * self.transform()[row]
            })
    }
}
