//! The role that each column has been given.

use super::column::Column;
use crate::context::{option, setting};
use crate::error::{Error, InputError};
use crate::log::notes::{Notes, listed, printable, quoted};
use crate::log::role::Role;
use crate::log::values::Content;
use crate::log::vocabulary::suggested_role;

/// The columns with their roles. One of them is always `Uptime`, `Failed` or `Time`.
pub(crate) struct Columns {
    pub(super) used: Vec<(Role, Column)>,
    pub(crate) unused: Vec<Column>,
    /// Whether only the names of its events suggest that a column of numbers is a clock.
    pub(crate) is_clock_presumed: bool,
}

impl Columns {
    pub(crate) fn get(&self, role: Role) -> Option<&Column> {
        self.used.iter().find(|(other, _)| *other == role).map(|(_, column)| column)
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.get(role).is_some()
    }

    /// Whether the log gives working times outright, and not as gaps between points in time.
    pub(crate) fn has_durations(&self) -> bool {
        self.has(Role::Uptime)
    }

    /// The column from which the working times come.
    pub(crate) fn main(&self) -> &Column {
        let found = [Role::Uptime, Role::Failed, Role::Time].into_iter().find_map(|role| self.get(role));
        found.expect("recognition refuses a log without one of these")
    }

    pub(crate) fn durations(&self) -> impl Iterator<Item = &Column> {
        self.having(Role::is_duration)
    }

    /// The columns that hold numbers or times.
    pub(crate) fn timed(&self) -> impl Iterator<Item = &Column> {
        self.having(|role| role.is_duration() || role.is_instant() || role == Role::Cycle)
    }

    pub(crate) fn having(&self, is_wanted: fn(Role) -> bool) -> impl Iterator<Item = &Column> {
        self.used.iter().filter(move |(role, _)| is_wanted(*role)).map(|(_, column)| column)
    }

    pub(super) fn take(&mut self, index: usize, role: Role) {
        if let Some(position) = self.unused.iter().position(|column| column.index == index) {
            self.used.push((role, self.unused.remove(position)));
        }
    }

    pub(super) fn release(&mut self, role: Role) {
        let released = self.used.extract_if(.., |(other, _)| *other == role);
        self.unused.extend(released.map(|(_, column)| column));
    }

    /// Gives a column another role, unless that one is filled.
    pub(super) fn recast(&mut self, from: Role, to: Role) {
        if self.has(to) {
            self.release(from);
        }
        self.used.iter_mut().filter(|(role, _)| *role == from).for_each(|(role, _)| *role = to);
    }

    /// The refusal of a column of numbers that may be gaps or a clock.
    pub(crate) fn gaps_or_clock(column: &Column) -> Error {
        let problem = format!(
            "the column {} may hold the gaps between failures or their times on a running clock",
            quoted(&column.name)
        );
        let [uptime, failed, time] =
            ["uptime", "failed", "time"].map(|name| setting(name, &printable(&column.name)));
        InputError::new(problem)
            .help(format!("give {uptime} for gaps, or {failed} or {time} for a clock"))
            .into()
    }

    pub(crate) fn describe(&self, notes: &mut Notes) {
        let describe = |(role, column): &(Role, Column)| match &column.date_name {
            Some(date) => format!("{} with {} as {}", quoted(date), quoted(&column.name), role.name()),
            None => format!("{} as {}", quoted(&column.name), role.name()),
        };
        let used = self.used.iter().map(describe).collect::<Vec<_>>().join(", ");
        let unused = self.unused.iter().filter(|column| column.content != Content::Empty);
        match listed(unused.map(|column| column.name.as_str())).as_str() {
            "" => notes.remark(format!("Columns read: {used}.")),
            unused => {
                notes.remark(format!("Columns read: {used}. Not used: {unused}."));
                let has_words = self.unused.iter().any(|column| column.content == Content::Text);
                if has_words && !self.has(Role::Event) && !self.has(Role::Censored) {
                    notes.remark(format!(
                        "Every row was taken as a failure; {} names a column that tells other rows apart.",
                        option("event")
                    ));
                }
                if !self.has(Role::Unit) {
                    notes.remark(format!(
                        "All rows were taken as one unit; {} names a column that tells units apart.",
                        option("unit")
                    ));
                }
            }
        }
        // A column that was meant to be read may have lost its values on the way.
        let is_lost = |column: &&Column| {
            column.content == Content::Empty
                && suggested_role(&column.words, None).is_some_and(|(_, role)| !self.has(role))
        };
        let lost = listed(self.unused.iter().filter(is_lost).map(|column| column.name.as_str()));
        if !lost.is_empty() {
            notes.remark(format!("Not used, for want of values: {lost}."));
        }
    }
}
