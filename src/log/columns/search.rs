//! Giving each column its role, from the options first and then from names and contents.

use super::assignment::Columns;
use super::column::Column;
use crate::context::option;
use crate::error::{Error, InputError, Result};
use crate::log::notes::{listed, quoted};
use crate::log::options::ReadOptions;
use crate::log::role::Role;
use crate::log::table::{Header, Row};
use crate::log::values::Content;
use crate::log::vocabulary::{is_event_word, matches, words};

pub(super) struct Search<'a> {
    pub(super) columns: Columns,
    pub(super) header: &'a Header,
    pub(super) sample: &'a [Row<'a>],
    pub(super) options: &'a ReadOptions,
}

impl Search<'_> {
    pub(super) fn is_given(&self, role: Role) -> bool {
        self.options.columns.iter().any(|(other, _)| *other == role)
    }

    pub(super) fn all_names(&self) -> String {
        listed(self.header.names.iter().map(String::as_str))
    }

    pub(super) fn take_given(&mut self) -> Result<()> {
        for (role, wanted) in &self.options.columns {
            let (names, given) = (&self.header.names, option(role.name()));
            let index = (names.iter().position(|name| name.to_lowercase() == wanted.trim().to_lowercase()))
                .or_else(|| {
                    wanted.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len())
                })
                .or_else(|| names.iter().position(|name| words(name) == words(wanted)));
            let Some(index) = index else {
                let problem = format!("{given}: there is no column {}", quoted(wanted));
                return Err(InputError::new(problem)
                    .help(format!("the columns are {}", self.all_names()))
                    .into());
            };
            let Some(column) =
                self.columns.unused.iter().find(|column| column.cells().any(|cell| cell == index))
            else {
                return Err(Error::input(format!("{given}: the column {} is named twice", quoted(wanted))));
            };
            if role.is_duration() && column.content == Content::Stamps {
                let problem =
                    format!("{given}: the column {} holds timestamps, not durations", quoted(wanted));
                return Err(InputError::new(problem)
                    .help(format!(
                        "name it with {}, {} or {}",
                        option("failed"),
                        option("started"),
                        option("restored")
                    ))
                    .into());
            }
            self.columns.take(column.index, *role);
        }
        let clock = [Role::Failed, Role::Time].into_iter().filter(|&role| self.is_given(role)).count();
        let has_outages = self.is_given(Role::Started) || self.is_given(Role::Restored);
        if clock > 1 || self.is_given(Role::Uptime) && has_outages {
            let help = format!(
                "give {} for durations, {} for a row per outage, or {} for a row per event",
                option("uptime"),
                option("failed"),
                option("time")
            );
            return Err(InputError::new("the options name columns of different layouts").help(help).into());
        }
        Ok(())
    }

    pub(super) fn take_named(&mut self) -> Result<()> {
        let suggestions =
            self.columns.unused.iter().filter_map(|column| Some((column.suggested_role()?, column.clone())));
        let mut suggestions: Vec<_> = suggestions.collect();
        suggestions.sort_by_key(|((rank, _), column)| (*rank, column.index));
        let has_given_clock = self.is_given(Role::Failed) || self.is_given(Role::Time);
        let rules_out_durations =
            has_given_clock || self.is_given(Role::Restored) || self.is_given(Role::Started);
        for ((_, role), column) in suggestions {
            let is_fit = match role {
                _ if role.is_instant() && column.is_flag => false,
                Role::Uptime => !rules_out_durations,
                Role::Failed | Role::Time => !has_given_clock,
                Role::Event => self.holds_events(&column),
                Role::Censored => column.is_flag || self.holds_events(&column),
                Role::Unit if column.holds_time_units(self.sample) => false,
                // A bare "id" or "name" that never repeats belongs to the row, not to a unit.
                Role::Unit => column.repeats || !matches("=id|name|item|line", &column.words),
                _ => true,
            };
            if is_fit && !self.columns.has(role) {
                self.columns.take(column.index, role);
            }
        }
        self.check_lone_timestamp()
    }

    /// Among several timestamps whose names say nothing, none can be taken for the failure.
    fn check_lone_timestamp(&self) -> Result<()> {
        let columns = &self.columns;
        let is_settled =
            [Role::Failed, Role::Uptime, Role::Started].into_iter().any(|role| columns.has(role));
        let Some(time) = columns.get(Role::Time).filter(|_| !is_settled && !self.is_given(Role::Time)) else {
            return Ok(());
        };
        let is_rival = |other: &&Column| {
            other.content == Content::Stamps && other.suggested_role() == time.suggested_role()
        };
        let Some(rival) = columns.unused.iter().find(is_rival) else { return Ok(()) };
        let problem =
            format!("both {} and {} may say when a unit failed", quoted(&time.name), quoted(&rival.name));
        Err(InputError::new(problem)
            .help(format!(
                "name the columns with {} and, if there is one, {}",
                option("failed"),
                option("restored")
            ))
            .into())
    }

    fn holds_events(&self, column: &Column) -> bool {
        let is_given =
            |text: &str| self.options.event_words.iter().any(|(word, _)| words(word) == words(text));
        let texts = || {
            self.sample.iter().take(1000).map(|row| row.cell(column.index)).filter(|text| !text.is_empty())
        };
        // Beside a column of outages, an unknown "event" describes the failure and does not replace it.
        let has_outages =
            [Role::Failed, Role::Started, Role::Uptime].into_iter().any(|role| self.columns.has(role));
        let is_named_event = matches("event|events|ereignis|evenement|evento", &column.words) && !has_outages;
        // "Completed" and "closed" are what becomes of a work order, and no failure is ever among them.
        let is_order_status = |text: &str| {
            matches(
                "comp|complete*|close|closed|appr|wappr|inprg|can|cancel*|done|finished|resolved|repaired|fixed|restored|open|pending|progress",
                &words(text),
            )
        };
        let known = texts().filter(|text| is_event_word(text)).count();
        is_named_event
            || texts().any(is_given)
            || 5 * known >= 4 * texts().count() && known > 0 && !texts().all(is_order_status)
    }

    /// Without a header, timestamps are taken in their natural order, and words by what they say.
    pub(super) fn take_unnamed(&mut self) {
        let holding = |content| {
            self.columns.unused.iter().filter(|column| column.content == content).cloned().collect()
        };
        let (stamps, numbers, texts): (Vec<_>, Vec<_>, Vec<Column>) =
            (holding(Content::Stamps), holding(Content::Numbers), holding(Content::Text));
        if self.columns.timed().next().is_none() {
            let (timed, roles): (_, &[Role]) = match (stamps.len(), numbers.len()) {
                (0, 1) => (numbers, &[Role::Time]),
                (1, _) => (stamps, &[Role::Time]),
                (2, _) => (stamps, &[Role::Failed, Role::Restored]),
                (3, _) => (stamps, &[Role::Failed, Role::Started, Role::Restored]),
                _ => (stamps, &[]),
            };
            timed.iter().zip(roles).for_each(|(column, &role)| self.columns.take(column.index, role));
        }
        for column in texts {
            let role = if self.holds_events(&column) { Role::Event } else { Role::Unit };
            if !self.columns.has(role) && (role == Role::Event || column.index == 0) {
                self.columns.take(column.index, role);
            }
        }
    }

    /// A first column of tags such as CV-12 that repeat names the units, whatever it is called.
    pub(super) fn take_likely_unit(&mut self) {
        let is_tag =
            |row: &&Row| row.cell(0).len() <= 40 && row.cell(0).contains(|c: char| c.is_ascii_digit());
        let is_likely = |column: &Column| {
            column.index == 0
                && column.content == Content::Text
                && column.repeats
                && !matches(
                    "type|code|mode|cause|class|shift|order|wo|ticket|priority|site|plant",
                    &column.words,
                )
                && 10 * self.sample.iter().filter(is_tag).count() >= 9 * self.sample.len()
        };
        if !self.columns.has(Role::Unit) && self.columns.unused.iter().any(is_likely) {
            self.columns.take(0, Role::Unit);
        }
    }
}
