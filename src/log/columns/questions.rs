//! Columns that allow another reading with another fit. The log is then refused, with the command for each.

use std::collections::HashMap;

use super::column::Column;
use super::search::Search;
use crate::context::setting;
use crate::error::{InputError, Result};
use crate::log::notes::quoted;
use crate::log::readings::Readings;
use crate::log::role::Role;
use crate::log::table::Row;
use crate::log::values::{Content, is_blank};
use crate::log::vocabulary::{Word, matches, names_codes, names_covariate};

impl Search<'_> {
    /// Whether the main column holds, or may hold, lengths of life and not points in time.
    pub(super) fn holds_lives(&self) -> bool {
        self.columns.has_durations() || self.columns.is_clock_presumed
    }

    /// Whether it is a column of numbers that its name does not explain.
    pub(super) fn is_unexplained(&self, column: &Column) -> bool {
        let is_named = names_covariate(&column.words)
            || names_codes(&column.words) && (column.words.len() > 1 || column.is_unique);
        column.content == Content::Numbers
            && column.varies
            && !column.is_serial
            && !is_named
            && !matches!(column.suggested_role(), Some((_, Role::Cycle | Role::Unit | Role::Site)))
    }

    pub(super) fn ask_about(&self, column: &Column) -> Result<()> {
        let (name, with) = (quoted(&column.name), |option| [setting(option, &column.handle)]);
        let has_status = self.columns.has(Role::Event) || self.columns.has(Role::Censored);
        let (is_of_lives, has_only_main) = (self.holds_lives(), self.columns.timed().count() == 1);
        let (problem, readings) = match column.suggested_role().map(|(_, role)| role) {
            _ if column.is_tally() && is_of_lives => {
                let is_one_of_two = self.columns.has(Role::Count)
                    || self.columns.unused.iter().filter(|other| other.is_tally()).count() > 1;
                let problem = format!(
                    "{name} seems to count failures or suspensions, but a row can stand only for items that all ended alike"
                );
                if is_one_of_two {
                    return Err(InputError::new(problem).help("give the failures and the suspensions rows of their own, with the columns time, status and count").into());
                }
                (problem, Readings::new().or("the number of like items in each row", with("count")))
            }
            _ if column.is_flag && column.varies && is_of_lives && !has_status => {
                let readings = Readings::new()
                    .or("1 or yes as a failure", with("event"))
                    .or("1 or yes as censored", with("censored"));
                (format!("{name} may say which working times ended in a failure"), readings)
            }
            _ if is_of_lives
                && !has_status
                && column.varies
                && column.cells_with(|word| word == Word::Running) > 0 =>
            {
                let words = with("event").into_iter().chain([setting("event_word", "=failed")]);
                (
                    format!("{name} seems to say that some items are still running"),
                    Readings::new().or("those as censored, and a blank as a failure", words),
                )
            }
            Some(Role::Unit) if self.names_finer_units(column) => {
                let problem = format!(
                    "{name} tells apart units that {} takes as one",
                    self.columns.get(Role::Unit).map(|unit| quoted(&unit.name)).unwrap_or_default()
                );
                (problem, Readings::new().or("each of these as a unit", with("unit")))
            }
            _ if column.is_flag
                && column.varies
                && !is_of_lives
                && !has_status
                && self.alternates(column) =>
            {
                (
                    format!(
                        "{name} changes from each row of a unit to its next, so it may say whether the unit is up"
                    ),
                    Readings::new().or("a row for each change of state", with("event")),
                )
            }
            _ if is_of_lives && has_only_main && self.is_unexplained(column) && !column.is_coded => {
                match self.as_second_time(column) {
                    Some(question) => question,
                    None => return Ok(()),
                }
            }
            _ => return Ok(()),
        };
        Err(readings
            .or("a column with no bearing on the fit", with("ignore"))
            .refuse(InputError::new(problem)))
    }

    /// The doubt that a second column of numbers raises beside the lives, with every reading that it allows.
    fn as_second_time(&self, column: &Column) -> Option<(String, Readings)> {
        let main = self.columns.main();
        let (name, main_name) = (quoted(&column.name), quoted(&main.name));
        let is_main_given =
            [Role::Uptime, Role::Time, Role::Failed].into_iter().any(|role| self.is_given(role));
        let role_of = |column: &Column| column.suggested_role().map(|(_, role)| role);
        // A column that lies on one side of another in every row is on the same clock.
        let is_below = |early: &Column, late: &Column| {
            early.range.1 > 0.2 * late.range.1 && self.share_earlier(early, late) == 1.0
        };
        let (mut problem, mut readings) = (None, Readings::new());
        if is_below(column, main) {
            let lives = (!is_main_given).then(|| setting("uptime", &main.handle));
            readings = readings.or(
                "ages when observation began",
                [setting("entry", &column.handle)].into_iter().chain(lives),
            );
            problem = Some(format!(
                "{name} is below {main_name} in every row, so it may say when observation began"
            ));
        } else if !is_main_given && is_below(main, column) {
            readings = readings.or(
                "lives, observed from the earlier age on",
                [setting("uptime", &column.handle), setting("entry", &main.handle)],
            );
            problem =
                Some(format!("{name} is above {main_name} in every row, so it may hold the ages at the end"));
        }
        if !is_main_given
            && matches!(role_of(column), Some(Role::Time | Role::Uptime))
            && role_of(main) == Some(Role::Time)
        {
            readings = readings.or(
                &format!("lives in {name}"),
                [setting("uptime", &column.handle), setting("ignore", &main.handle)],
            );
            problem.get_or_insert(format!("both {main_name} and {name} may hold the lives"));
        }
        Some((problem?, readings))
    }

    /// Whether nearly every row differs in it from the same unit's row before.
    fn alternates(&self, column: &Column) -> bool {
        let (unit, mut latest) = (self.columns.get(Role::Unit), HashMap::new());
        let changes = Vec::from_iter(self.sample.iter().filter_map(|row| {
            let cell = row.cell(column.index);
            latest.insert(unit.map(|unit| row.cell(unit.index)), cell).map(|before| before != cell)
        }));
        changes.len() >= 6
            && 10 * changes.iter().filter(|&&has_changed| has_changed).count() >= 9 * changes.len()
    }

    /// Whether each of its names lies within one unit, and some unit has several of them again and again.
    fn names_finer_units(&self, column: &Column) -> bool {
        let Some(unit) =
            self.columns.get(Role::Unit).filter(|_| !self.is_given(Role::Unit) && column.repeats)
        else {
            return false;
        };
        self.splits(unit, column) && !self.splits(column, unit)
    }

    /// The names of two columns of times may put them on different clocks.
    pub(super) fn check_zones(&self) -> Result<()> {
        const ZONES: &str = "utc|gmt|z|local|cet|cest|mez|mesz|bst|est|edt|cst|cdt|pst|pdt|ist|jst|aest";
        fn zone(column: &Column) -> Option<&String> {
            column.words.last().filter(|last| matches(ZONES, std::slice::from_ref(last)))
        }
        let zoned = Vec::from_iter(
            self.columns
                .having(Role::is_instant)
                .filter(|column| column.content == Content::Stamps && zone(column).is_some()),
        );
        let Some(pair) = zoned.windows(2).find(|pair| zone(pair[0]) != zone(pair[1])) else { return Ok(()) };
        let problem = format!(
            "{} and {} seem to be in different time zones",
            quoted(&pair[0].name),
            quoted(&pair[1].name)
        );
        Err(InputError::new(problem)
            .help("put them in one, or write each time with its offset and take the zones out of the names")
            .into())
    }

    /// Some programs write a failure as a start and an end that are equal, and a survivor with no end.
    pub(super) fn check_equal_ends(&self) -> Result<()> {
        let (Some(start), Some(end), false) =
            (self.columns.get(Role::Failed), self.columns.get(Role::Restored), self.is_given(Role::Failed))
        else {
            return Ok(());
        };
        let is_of_the_form =
            |row: &Row| is_blank(row.cell(end.index)) || row.cell(end.index) == row.cell(start.index);
        if start.content != Content::Numbers
            || end.filled == self.sample.len()
            || !self.sample.iter().all(is_of_the_form)
        {
            return Ok(());
        }
        let problem = format!(
            "{} is blank or equal to {} in every row, so the two may bound each item's life",
            quoted(&end.name),
            quoted(&start.name)
        );
        Err(InputError::new(problem)
            .help("write the lives in one column, and add a `censored` column with 1 where there is no end")
            .into())
    }
}
