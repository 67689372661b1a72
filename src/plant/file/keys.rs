//! Every key of a plant's file, beside those that its units have as models.

use std::collections::HashSet;

use crate::error::Result;
use crate::model::file::keys::{FORMAT_VERSION, Key, Kind, Range, key, number, price};
use crate::model::file::section::Section;
use crate::model::file::tree::Entry;
use crate::model::names::too_long;

/// With every copy counted.
pub(super) const MOST_UNITS: usize = 100_000;

const COSTS: &[Key] = &[
    price("downtime_per_time", "Paid while the plant is down"),
    price("reward_per_time", "Earned while the plant is up"),
    price("per_outage", "Paid each time that the plant stops"),
];

pub(super) const PLANT: &[Key] = &[
    key("name", Kind::Label, "A label for tables and plots"),
    key("time_unit", Kind::Label, "The name of the unit of time"),
    key("currency", Kind::Label, "The name of the unit of money"),
    key("system", Kind::Choice(&["plant"]), "What the file describes"),
    key("models", Kind::Named, "Models that several units are built on"),
    key("units", Kind::Named, "The units"),
    key("groups", Kind::Named, "The groups"),
    key("costs", Kind::Table(COSTS), "The plant's own costs, on top of its units'"),
    number("format_version", Range::Count(FORMAT_VERSION), "The version of the file format"),
];

pub(super) const UNIT: &[Key] = &[
    number("count", Range::Count(MOST_UNITS), "The number of independent copies"),
    key("file", Kind::Text, "The model file that it is built on"),
    key("model", Kind::Label, "The one of the plant's `models` that it is built on"),
];

pub(super) const GROUP: &[Key] = &[
    key("of", Kind::Names, "Its units and groups"),
    number("needs", Range::Count(1_000_000_000), "How many of them must be up"),
];

/// The tables under `key`, each of which goes by a name of its own.
pub(super) fn named_tables<'a>(root: &Section<'a>, key: &str) -> Result<Vec<(&'a Entry, Section<'a>)>> {
    let Some(section) = root.section(key) else { return Ok(Vec::new()) };
    let mut names = HashSet::new();
    let checked = |entry: &'a Entry| {
        if entry.key.is_empty() || entry.name().contains(char::is_control) {
            return Err(section
                .error_at(entry, "a name must not be empty or hold control characters")
                .into());
        } else if let Some(problem) = too_long(entry.name()) {
            return Err(section.error_at(entry, problem).into());
        } else if !names.insert(&entry.key) {
            let help = "letter case does not tell names apart, nor do hyphens, spaces and underscores";
            return Err(section.error_at(entry, "is given twice").help(help).into());
        }
        Ok((entry, section.named(entry)?))
    };
    section.table.0.iter().map(checked).collect()
}
