//! Columns that were not read, though they might have changed the fit.

use std::collections::HashMap;

use super::column::Column;
use super::search::Search;
use crate::context::{option, setting};
use crate::log::notes::quoted;
use crate::log::role::Role;
use crate::log::table::Row;
use crate::log::values::Content;
use crate::log::vocabulary::{
    Word, matches, meaning, names_covariate, names_description, names_place, suggested_role,
};

impl Search<'_> {
    pub(super) fn warning_of(&self, column: &Column) -> Option<String> {
        let (name, ignore) = (quoted(&column.name), setting("ignore", &column.handle));
        let is_a_label = column.content == Content::Text && column.repeats && column.varies;
        let role = column.suggested_role().map(|(_, role)| role);
        let has_outages =
            [Role::Restored, Role::Downtime, Role::Repair].into_iter().any(|role| self.columns.has(role))
                || self.columns.has(Role::Time) && self.columns.has(Role::Event);
        let (main, is_numeric) =
            (self.columns.main(), column.content == Content::Numbers && !column.is_serial);
        let is_a_length = is_numeric
            && main.content == Content::Stamps
            && role.is_none_or(|role| role == Role::Time)
            && matches("min|mins|minutes|eauszt", &column.words)
            && !matches("lab|labor|labour|man", &column.words);
        let is_unread_time_of_day = is_numeric
            && main.content == Content::Stamps
            && main.holds_dates_only
            && main.date.is_none()
            && column.range.1 <= 24.0
            && column.index == main.index + 1
            && matches("time|zeit|uhrzeit", &column.words)
            && !role.is_some_and(Role::is_duration);
        let doubt = match role {
            _ if is_a_label && self.rules_out_more_rows(column) => {
                format!(
                    "some of its words say that a row is no failure; {} reads it",
                    setting("event", &column.handle)
                )
            }
            Some(Role::Event)
                if is_a_label
                    && !names_description(&column.words)
                    && self.columns.statuses().next().is_none() =>
            {
                format!("it may tell failures from other rows; {} reads it", setting("event", &column.handle))
            }
            Some(Role::Entry | Role::Censored) => "it may say when observation began or ended".into(),
            Some(Role::Downtime)
                if self.columns.get(Role::Downtime).is_some_and(|used| {
                    used.unit.is_some() && column.unit.is_some() && used.unit != column.unit
                }) =>
            {
                "it may be a part of the downtime, in another unit".into()
            }
            _ if is_unread_time_of_day => {
                "it may hold times of day, in a form that is not known; write them as 14:30".into()
            }
            _ if !has_outages
                && (is_a_length
                    || matches!(
                        suggested_role(&column.words, None),
                        Some((_, Role::Restored | Role::Downtime | Role::Duration))
                    ))
                && !column.is_coded
                && !is_a_label =>
            {
                "it may say how long the outages were, and they were taken to last no time".into()
            }
            _ if column.is_tally() => "it seems to count failures, and each row was taken as one".into(),
            _ if self.holds_lives() && self.is_unexplained(column) => format!(
                "it may count the items in each row, which {} reads, or say how they were observed",
                setting("count", &column.handle)
            ),
            _ if column.is_flag
                && column.varies
                && !self.holds_lives()
                && self.columns.statuses().next().is_none()
                && !names_covariate(&column.words) =>
            {
                format!("it may tell failures from other rows; {} reads it", setting("event", &column.handle))
            }
            _ if self.holds_lives()
                && self.columns.statuses().next().is_none()
                && names_description(&column.words)
                && (column.filled < self.sample.len()
                    || self.sample.iter().any(|row| row.cell(column.index).eq_ignore_ascii_case("none"))) =>
            {
                "some rows have no kind of failure in it, and each was taken as a failure".into()
            }
            _ if !self.columns.has(Role::Unit)
                && is_a_label
                && role.is_none()
                && !matches(
                    "cause|mode|reason|code|shift|priority|severity|crew|remark*|comment*",
                    &column.words,
                ) =>
            {
                format!(
                    "it may name units, which the fit does not tell apart; {} reads it",
                    setting("unit", &column.handle)
                )
            }
            _ if names_place(&column.words)
                && !self.columns.has(Role::Site)
                && self.columns.get(Role::Unit).is_some_and(|unit| self.splits(unit, column)) =>
            {
                format!(
                    "one unit stands at several of its places; {} takes those as different units",
                    option("site")
                )
            }
            _ => return None,
        };
        Some(format!("The column {name} was not used, but {doubt}. If it has no bearing, give {ignore}."))
    }

    /// Whether its words say that some row is no failure, though those of the columns that are read do not.
    fn rules_out_more_rows(&self, column: &Column) -> bool {
        let rules_out = |row: &Row, column: &Column| meaning(row.cell(column.index)).rules_out_failure();
        let is_kept = |row: &Row| !self.columns.statuses().any(|(_, status)| rules_out(row, status));
        column.cells_with(Word::rules_out_failure) > 0
            && self.sample.iter().any(|row| rules_out(row, column) && is_kept(row))
    }

    /// Whether some value of `unit` stands beside more than one of `column`.
    pub(super) fn splits(&self, unit: &Column, column: &Column) -> bool {
        let mut places = HashMap::new();
        let mut placed = self
            .sample
            .iter()
            .map(|row| (row.cell(unit.index), row.cell(column.index)))
            .filter(|(_, place)| !place.is_empty());
        placed.any(|(unit, place)| *places.entry(unit).or_insert(place) != place)
    }
}
