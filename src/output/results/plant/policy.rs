//! A plant's best policies as text and CSV.

use std::io::{self, Write};

use super::describe::{write_first, write_plant};
use crate::numerics::digits::significant;
use crate::output::describe::{span, when_with, write_notes};
use crate::output::render::{Forms, Render};
use crate::output::results::key_search;
use crate::output::results::policy::{cost_in_words, range_in_words};
use crate::output::sheet::{Sheet, Style};
use crate::plant::{PlantPolicy, listed};
use crate::policy::PolicyOutcome;

impl Render for PlantPolicy {}

impl PlantPolicy {
    /// A sentence for each kind of unit that is in doubt.
    pub(in crate::output) fn doubts_in_words(&self, length: impl Fn(f64) -> String) -> Vec<String> {
        let mut kinds: Vec<(String, Vec<&str>)> = Vec::new();
        for (name, unit) in &self.optimum().units {
            let Some(doubt) = &unit.uncertainty else { continue };
            let never = if unit.doubts_only_the_count() {
                "the working age alone is best"
            } else {
                "replacing never pays"
            };
            let text = format!(
                "{} The chance that {never} is {:.0}%.",
                range_in_words(doubt, self.plant().unit(name).as_ref(), &length),
                100.0 * doubt.never_pays
            );
            match kinds.iter_mut().find(|(known, _)| *known == text) {
                Some((_, names)) => names.push(name),
                None => kinds.push((text, vec![name])),
            }
        }
        kinds.into_iter().map(|(text, names)| format!("{}: {text}", listed(names))).collect()
    }
}

impl Forms for PlantPolicy {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        let (plant, best) = (self.plant(), self.optimum());
        write_plant(out, plant, is_whole)?;
        if let Some(found) = self.key_search() {
            key_search::write_text(out, found, plant, is_whole)?;
            return write_notes(out, self.notes());
        }
        let is_complete = matches!(self.outcome(), PolicyOutcome::Optimum | PolicyOutcome::NeverPays);
        writeln!(
            out,
            "The {} together:",
            if is_complete { "best policies" } else { "cheapest policies found" }
        )?;
        write_first(&self.sheet(), out, is_whole)?;
        writeln!(
            out,
            "\nIn all that is {}, with the plant's availability at {:.6}.",
            cost_in_words(best.cost_rate, plant),
            best.availability
        )?;
        match best.proven {
            _ if !is_complete => writeln!(out, "That is not known to be the optimum, as the notes explain.")?,
            true => writeln!(
                out,
                "The optimum is proven: no other combination of the policies that were tried is cheaper."
            )?,
            false => writeln!(
                out,
                "The optimum is only local: no change of one unit alone is cheaper, but there were too many combinations to rule out."
            )?,
        }
        self.doubts_in_words(|length| span(significant(length, 3).parse().unwrap_or(length), plant))
            .iter()
            .try_for_each(|doubt| writeln!(out, "{doubt}"))?;
        write_notes(out, self.notes())
    }

    fn sheet(&self) -> Sheet<'_> {
        if let Some((curve, ..)) = self.key_search() {
            return key_search::sheet(curve);
        }
        let (plant, units) = (self.plant(), &self.optimum().units);
        let when = |row: usize| {
            when_with(units[row].1.policy(), plant.0.units[row].spec.system, |time| {
                span(significant(time, 3).parse().unwrap_or(time), plant)
            })
        };
        Sheet::new(units.len())
            .column("unit", "unit", Style::Text, |row| units[row].0.as_str())
            .column("replace", "replace", Style::Text, when)
            .column("failures", "", Style::Text, |row| units[row].1.failures)
            .optional("working_age", "", Style::Text, |row| units[row].1.working_age)
            .optional("interval", "", Style::Text, |row| units[row].1.interval)
            .column("cost_rate", "own cost rate", Style::Digits(6), |row| units[row].1.cost_rate)
            .column("availability", "own availability", Style::Decimals(6), |row| units[row].1.availability)
    }
}
