//! The long run as text, CSV and JSON.

use std::io::{self, Write};

use crate::numerics::digits::{significant, supported_digits};
use crate::output::describe::{per_time, span, write_model, write_notes};
use crate::output::render::{Forms, Render};
use crate::output::sheet::{Sheet, Style};
use crate::policy::Limit;
use crate::transient::Method;

impl Limit {
    /// The states that are worth a row, each with its share of the time.
    pub(in crate::output) fn shares(&self) -> Vec<(&str, f64)> {
        let spec = &self.model().spec;
        let shares = spec.state_names().filter_map(|name| Some((name, self.state_named(name)?)));
        shares.filter(|&(_, share)| share > 0.0 || spec.drawn.is_some()).collect()
    }

    fn sheet_of_shares(&self) -> Sheet<'_> {
        let (names, shares): (Vec<_>, Vec<_>) = self.shares().into_iter().unzip();
        let digits = if self.method() == Method::Simulation { 3 } else { 9 };
        Sheet::new(names.len()).column("state", "state", Style::Text, move |row| names[row]).column(
            "share",
            "share of time",
            Style::Digits(digits),
            move |row| shares[row],
        )
    }
}

impl Render for Limit {}

impl Forms for Limit {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_model(out, self.model())?;
        let model = self.model();
        let with_error = |text: String, error: Option<f64>| match error {
            Some(error) => format!("{text} (standard error {error:.1e})"),
            None => text,
        };
        // A simulated figure ends with the first digit of its standard error.
        let figure = |value: f64, error: Option<f64>, exact: usize| {
            significant(value, supported_digits(value, error, exact))
        };
        let rough = |time: Option<f64>| {
            time.map(|time| {
                if self.method() == Method::Simulation {
                    significant(time, 3).parse().unwrap_or(time)
                } else {
                    time
                }
            })
        };
        let time = |time: Option<f64>, otherwise: &str| {
            rough(time).map_or(otherwise.into(), |time| span(time, model))
        };
        let rate = self.outage_rate().map_or("infinite".into(), |rate| {
            format!("{} {}", figure(rate, self.outage_rate_standard_error(), 9), per_time(model))
        });
        let if_absent = |figure: &str| {
            let is_missing = |note: &String| note.contains(&format!("{figure} was not found"));
            if self.notes().iter().any(is_missing) { "not found" } else { "infinite" }
        };
        let first = time(self.mean_time_to_outage(), if_absent("first outage"));
        let answers = [
            (
                if model.spec.is_tested() { "Mean availability" } else { "Limiting availability" },
                with_error(figure(self.availability(), self.standard_error(), 12), self.standard_error()),
            ),
            (
                if model.spec.is_tested() { "Mean unavailability" } else { "Unavailability" },
                figure(self.unavailability(), self.standard_error(), 9),
            ),
            ("Outage rate", with_error(rate, self.outage_rate_standard_error())),
            ("Mean up time", time(self.mean_up_time(), "none, as outages die out")),
            ("Mean down time", time(self.mean_down_time(), "none, as outages die out")),
            ("Mean time to the first outage", with_error(first, self.mean_time_to_outage_standard_error())),
            ("Total uptime, A*(0)", time(self.total_uptime(), if_absent("total uptime"))),
        ];
        let exact = if self.method() == Method::Simulation { 3 } else { 9 };
        let cost = self
            .cost_rate()
            .map(|rate| ("Cost rate", format!("{} {}", significant(rate, exact), per_time(model))));
        answers
            .iter()
            .chain(&cost)
            .try_for_each(|(label, answer)| writeln!(out, "{:<31}{answer}", format!("{label}:")))?;
        write_notes(out, self.notes())?;
        if !self.shares().is_empty() {
            writeln!(out)?;
            self.sheet_of_shares().write_text(out, is_whole)?;
        }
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
        if self.s().is_empty() && self.model().spec.is_tested() {
            return self.sheet_of_shares();
        }
        let digits = if self.method() == Method::Simulation { 3 } else { 9 };
        Sheet::new(self.s().len())
            .numbers("s", "s", Style::Digits(6), self.s())
            .numbers("transform", "A*(s)", Style::Digits(digits), self.transform())
            .column("scaled_transform", "s A*(s)", Style::Scientific(digits - 1), |row| {
                self.s()[row] * self.transform()[row]
            })
    }
}
