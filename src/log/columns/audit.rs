//! Answering for every column that the layout does not need. One that could change what the rows mean is
//! read too, or asked about, or warned of.

use super::column::Column;
use super::search::Search;
use crate::context::setting;
use crate::error::{InputError, Result};
use crate::log::notes::{Notes, listed, quoted};
use crate::log::options::EventKind;
use crate::log::readings::Readings;
use crate::log::role::Role;
use crate::log::values::{Content, NumericDate};
use crate::log::vocabulary::{
    Word, matches, names_cancellation, names_description, names_plan, names_status, names_work_type,
    suggested_role,
};

impl Search<'_> {
    pub(super) fn audit(&mut self, notes: &mut Notes) -> Result<()> {
        self.check_dates(notes)?;
        self.check_zones()?;
        self.check_equal_ends()?;
        for column in self.columns.unused.clone().iter().filter(|column| column.filled > 0) {
            match self.role_as_filter(column) {
                Some(role) => self.columns.take(column.index, role),
                None => {
                    self.ask_about(column)?;
                    self.warning_of(column).into_iter().for_each(|warning| notes.warn(warning));
                }
            }
        }
        // A column that was meant to be read may have lost its values on the way.
        let is_lost = |column: &&Column| {
            column.filled == 0
                && suggested_role(&column.words, None).is_some_and(|(_, role)| !self.columns.has(role))
        };
        let lost = listed(self.columns.unused.iter().filter(is_lost).map(|column| column.name.as_str()));
        if !lost.is_empty() {
            notes.remark(format!("Not used, for want of values: {lost}."));
        }
        Ok(())
    }

    /// Dates that are taken as numbers pass for a clock whose first working period is decades long.
    fn check_dates(&self, notes: &mut Notes) -> Result<()> {
        let plain = || setting("numeric_dates", "false");
        for column in self.columns.having(Role::is_instant) {
            let (name, (least, most)) = (quoted(&column.name), column.range);
            if let (Content::Stamps, Some(form)) = (column.content, column.numeric_date) {
                notes.remark(format!("{name} was read as dates: {}.", form.name()));
            }
            if column.content != Content::Numbers || self.options.numeric_dates == Some(false) {
                continue;
            }
            let is_main = column.index == self.columns.main().index;
            // A timestamp may be a reading of a clock that was started for the log.
            let is_called_a_date =
                column.is_named_date() && !(matches("timestamp", &column.words) && 2.0 * least < most);
            let clock = Readings::new().or("readings of a clock that starts at 0", [plain()]);
            if is_main && column.numeric_date == Some(NumericDate::Spreadsheet) && column.unit.is_none() {
                let problem =
                    format!("{name} may hold dates, as a spreadsheet's day numbers, or readings of a clock");
                return Err(clock
                    .or("dates", [setting("numeric_dates", "true")])
                    .refuse(InputError::new(problem)));
            } else if is_called_a_date || is_main && self.options.numeric_dates == Some(true) {
                let problem =
                    format!("{name} should hold dates, but its numbers are not dates in any known form");
                let help = format!(
                    "write them as 2021-03-04 14:30. Only if they are readings of a clock that starts at 0, give {}",
                    plain()
                );
                return Err(InputError::new(problem).help(help).into());
            }
        }
        Ok(())
    }

    /// The role of a column that tells which rows count, by its name or by its words.
    fn role_as_filter(&self, column: &Column) -> Option<Role> {
        let is_a_label = matches!(column.content, Content::Text | Content::Numbers | Content::Empty);
        let known = column.cells_with(|word| word != Word::Unknown);
        let rules_out = column.cells_with(|word| word.rules_out_failure() && word != Word::Routine) > 0;
        let is_of_orders =
            column.cells_with(|word| word == Word::Progress || word == Word::Sure(EventKind::Restored)) > 0;
        let has_failures = column.cells_with(|word| word == Word::Sure(EventKind::Failed)) > 0;
        let is_named = matches!(suggested_role(&column.words, Some(Content::Text)), Some((_, Role::Event)));
        // Events on a clock say that a unit went down, but not why.
        let tells_why = self.columns.has(Role::Event)
            && (!self.columns.has(Role::Time) || self.columns.is_clock_presumed);
        let is_settled = self.columns.has(Role::Breakdown) || tells_why || self.columns.has(Role::Censored);
        match () {
            _ if names_cancellation(&column.words) => Some(Role::Excluded),
            _ if names_plan(&column.words) && column.filled < self.sample.len() => Some(Role::Excluded),
            _ if !is_a_label => None,
            _ if names_work_type(&column.words) && column.varies && !is_settled => Some(Role::WorkType),
            _ if !is_named && !names_work_type(&column.words) => {
                // Whatever it is called, its words may speak for it.
                (rules_out && (has_failures || is_of_orders) && 5 * known >= 4 * column.filled)
                    .then_some(Role::Status)
            }
            _ if is_of_orders || names_description(&column.words) || is_settled || !column.varies => {
                (is_of_orders || rules_out || self.has_given_word(column)).then_some(Role::Status)
            }
            _ => (known > 0 || names_status(&column.words) || column.is_coded || self.has_given_word(column))
                .then_some(Role::WorkType),
        }
    }
}
