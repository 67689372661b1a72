//! The role that each column has been given.

use super::column::Column;
use crate::log::notes::printable;
use crate::log::role::Role;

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

    pub(crate) fn release(&mut self, role: Role) {
        let released = self.used.extract_if(.., |(other, _)| *other == role);
        self.unused.extend(released.map(|(_, column)| column));
    }

    /// Gives a column another role, unless that one is filled.
    pub(crate) fn recast(&mut self, from: Role, to: Role) {
        if self.has(to) {
            self.release(from);
        }
        self.used.iter_mut().filter(|(role, _)| *role == from).for_each(|(role, _)| *role = to);
    }

    /// The name and the role of each column that is read.
    pub(crate) fn roles(&self) -> Vec<(String, &'static str)> {
        let name = |column: &Column| {
            column
                .date_name
                .iter()
                .chain([&column.name])
                .map(|name| printable(name))
                .collect::<Vec<_>>()
                .join(" + ")
        };
        self.used
            .iter()
            .filter(|(role, _)| *role != Role::Ignored)
            .map(|(role, column)| (name(column), role.name()))
            .collect()
    }

    /// The names of the others that hold anything.
    pub(crate) fn not_used(&self) -> Vec<String> {
        let unused = self.unused.iter().chain(self.having(|role| role == Role::Ignored));
        unused.filter(|column| column.filled > 0).map(|column| printable(&column.name)).collect()
    }

    /// Each column that says something of what happened in a row, those that only filter first.
    pub(crate) fn statuses(&self) -> impl Iterator<Item = &(Role, Column)> {
        let filters = self.used.iter().filter(|(role, _)| role.is_filter());
        filters.chain(self.used.iter().filter(|(role, _)| matches!(role, Role::Event | Role::Censored)))
    }
}
