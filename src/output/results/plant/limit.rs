//! A plant's long run as text and CSV.

use std::io::{self, Write};

use super::describe::{ranked, write_first, write_plant};
use crate::numerics::digits::significant;
use crate::output::describe::{per_time, span, write_notes};
use crate::output::render::{Forms, Render};
use crate::output::results::policy::cost_in_words;
use crate::output::sheet::{Sheet, Style};
use crate::plant::{PlantLimit, UnitLimit};
use crate::transient::Cause;

impl Render for PlantLimit {}

impl Forms for PlantLimit {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        let (plant, is_simulated) = (self.plant(), self.causes().contains(&Cause::Simulated));
        let digits = if is_simulated { 2 } else { 9 };
        let time = |time: Option<f64>| {
            time.map_or("none, as outages die out".into(), |time| {
                span(significant(time, digits).parse().unwrap_or(time), plant)
            })
        };
        // A simulated availability has the digits of its unavailability.
        let nines = (-self.unavailability().max(1e-12).log10()) as usize;
        let answers = [
            (
                "Limiting availability",
                significant(self.availability(), if is_simulated { nines + 2 } else { 12 }),
            ),
            ("Unavailability", significant(self.unavailability(), digits)),
            (
                "Outage rate",
                self.outage_rate().map_or("infinite".into(), |rate| {
                    format!("{} {}", significant(rate, digits), per_time(plant))
                }),
            ),
            ("Mean up time", time(self.mean_up_time())),
            ("Mean down time", time(self.mean_down_time())),
        ];
        write_plant(out, plant, is_whole)?;
        let cost = self.cost_rate().map(|rate| ("Under these policies", cost_in_words(rate, plant)));
        answers
            .into_iter()
            .chain(cost)
            .try_for_each(|(label, answer)| writeln!(out, "{:<24}{answer}", format!("{label}:")))?;
        writeln!(out)?;
        write_first(&self.sheet(), out, is_whole)?;
        write_notes(out, self.notes())
    }

    fn sheet(&self) -> Sheet<'_> {
        let order = std::rc::Rc::new(ranked(
            self.units().iter().map(|(_, unit)| [unit.downtime_share, unit.outage_share]),
        ));
        let of = |value: fn(&UnitLimit) -> Option<f64>| {
            let order = order.clone();
            move |row: usize| value(&self.units()[order[row]].1)
        };
        let names = order.clone();
        Sheet::new(order.len())
            .column("unit", "unit", Style::Text, move |row| self.units()[names[row]].0.as_str())
            .column(
                "downtime_share",
                "share of downtime",
                Style::Decimals(3),
                of(|unit| Some(unit.downtime_share)),
            )
            .column("outage_share", "of outages", Style::Decimals(3), of(|unit| Some(unit.outage_share)))
            .column(
                "availability",
                "own availability",
                Style::Decimals(8),
                of(|unit| Some(unit.availability)),
            )
            .column("unavailability", "", Style::Text, of(|unit| Some(unit.unavailability)))
            .column("outage_rate", "own outage rate", Style::Digits(5), of(|unit| unit.outage_rate))
    }
}
