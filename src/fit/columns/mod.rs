//! Which column of a log holds what.

mod column;
mod layout;
mod names;
mod recognise;
mod time_units;
mod words;

pub(super) use column::{Column, Content};
pub(super) use names::matches;
pub(super) use words::words;

use super::notes::{Notes, listed, quoted};
use super::options::FitOptions;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Unit,
    Cycle,
    Uptime,
    Time,
    InService,
    Failed,
    Started,
    Restored,
    ObservedUntil,
    /// The delay and the repair together.
    Downtime,
    Delay,
    Repair,
    /// A length of time whose name does not say of what.
    Duration,
    Event,
    Censored,
}

impl Role {
    pub(super) fn is_duration(self) -> bool {
        matches!(self, Self::Uptime | Self::Downtime | Self::Delay | Self::Repair | Self::Duration)
    }

    fn is_instant(self) -> bool {
        matches!(
            self,
            Self::Time
                | Self::InService
                | Self::Failed
                | Self::Started
                | Self::Restored
                | Self::ObservedUntil
        )
    }

    /// For the roles that an option can give, this is the option's name.
    fn name(self) -> &'static str {
        match self {
            Self::Unit => "unit",
            Self::Cycle => "order",
            Self::Uptime => "uptime",
            Self::Time => "time",
            Self::InService => "start of service",
            Self::Failed => "failed",
            Self::Started => "started",
            Self::Restored => "restored",
            Self::ObservedUntil => "end of observation",
            Self::Downtime | Self::Duration => "downtime",
            Self::Delay => "delay",
            Self::Repair => "repair time",
            Self::Event => "event",
            Self::Censored => "censored",
        }
    }
}

/// The columns with their roles. One of them is always `Uptime`, `Failed` or `Time`.
pub(super) struct Columns {
    used: Vec<(Role, Column)>,
    pub(super) unused: Vec<Column>,
    /// Whether only the names of its events suggest that a column of numbers is a clock.
    pub(super) is_clock_presumed: bool,
}

impl Columns {
    pub(super) fn get(&self, role: Role) -> Option<&Column> {
        self.used.iter().find(|(other, _)| *other == role).map(|(_, column)| column)
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.get(role).is_some()
    }

    /// Whether the log gives working times outright, and not as gaps between points in time.
    pub(super) fn has_durations(&self) -> bool {
        self.has(Role::Uptime)
    }

    /// The column from which the working times come.
    pub(super) fn main(&self) -> &Column {
        let found = [Role::Uptime, Role::Failed, Role::Time].into_iter().find_map(|role| self.get(role));
        found.expect("recognition refuses a log without one of these")
    }

    pub(super) fn durations(&self) -> impl Iterator<Item = &Column> {
        self.having(Role::is_duration)
    }

    /// The columns that hold numbers or times.
    pub(super) fn timed(&self) -> impl Iterator<Item = &Column> {
        self.having(|role| role.is_duration() || role.is_instant() || role == Role::Cycle)
    }

    pub(super) fn having(&self, is_wanted: fn(Role) -> bool) -> impl Iterator<Item = &Column> {
        self.used.iter().filter(move |(role, _)| is_wanted(*role)).map(|(_, column)| column)
    }

    pub(super) fn describe(&self, notes: &mut Notes) {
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
                    notes.remark("Every row was taken as a failure; --event names a column that tells other rows apart.");
                }
                if !self.has(Role::Unit) {
                    notes.remark(
                        "All rows were taken as one unit; --unit names a column that tells units apart.",
                    );
                }
            }
        }
        // A column that was meant to be read may have lost its values on the way.
        let is_lost = |column: &&Column| {
            column.content == Content::Empty
                && names::suggested_role(&column.words, None).is_some_and(|(_, role)| !self.has(role))
        };
        let lost = listed(self.unused.iter().filter(is_lost).map(|column| column.name.as_str()));
        if !lost.is_empty() {
            notes.remark(format!("Not used, for want of values: {lost}."));
        }
    }
}

/// How many different roles these would-be headers suggest.
pub(super) fn known_names<'a>(cells: impl Iterator<Item = &'a str>, options: &FitOptions) -> usize {
    const SEARCHED_COLUMNS: usize = 200;
    let role = |cell: &str| {
        let given =
            options.columns.iter().find(|(_, name)| name.trim().to_lowercase() == cell.to_lowercase());
        given.map(|(role, _)| *role).or_else(|| Some(names::suggested_role(&words(cell), None)?.1))
    };
    cells.take(SEARCHED_COLUMNS).filter_map(role).collect::<std::collections::BTreeSet<_>>().len()
}
