//! A log whose columns are known, read column by column for the three layouts.

use std::collections::HashMap;

use crate::context::check_cancelled;
use crate::error::Result;
use crate::log::columns::{Column, Columns};
use crate::log::notes::{Notes, listed, quoted};
use crate::log::options::{EventKind, ReadOptions};
use crate::log::role::Role;
use crate::log::rows::retain_rows;
use crate::log::table::{Format, Row};
use crate::log::time_scale::{Clock, Reading};
use crate::log::values::Value;

pub(super) struct Log<'a> {
    pub(super) rows: Vec<Row<'a>>,
    pub(super) columns: Columns,
    pub(super) clock: Clock,
    /// For each row, the number of its unit.
    pub(super) units: Vec<u32>,
    /// For each row, what its main column reads.
    pub(super) main: Vec<Reading>,
    /// For each row, what happened. It is a failure where the log does not say.
    pub(super) kinds: Vec<EventKind>,
}

/// What a row says of an outage, as lengths of time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Downtime {
    pub(super) delay: Option<f64>,
    pub(super) repair: Option<f64>,
    pub(super) total: Option<f64>,
}

impl<'a> Log<'a> {
    pub(super) fn new(
        mut rows: Vec<Row<'a>>,
        columns: Columns,
        format: Format,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let clock = Clock::new(&rows, &columns, format, options, notes)?;
        let units = match columns.get(Role::Unit) {
            Some(column) => number_units(&mut rows, column, notes)?,
            None => vec![0; rows.len()],
        };
        let kinds = vec![EventKind::Failed; rows.len()];
        let mut log = Self { rows, columns, clock, units, main: Vec::new(), kinds };
        let role = if log.columns.has_durations() { Role::Uptime } else { Role::Failed };
        log.main = log.read(log.columns.main(), role)?;

        Ok(log)
    }

    pub(super) fn has_events(&self) -> bool {
        self.columns.has(Role::Event) || self.columns.has(Role::Censored)
    }

    /// Whether a row tells of something that happened, if only by the times of its repair.
    pub(super) fn has_time(&self, index: usize) -> bool {
        let is_read = |column: &Column| Value::parse(self.rows[index].cell(column.index)).is_reading();
        let is_of_repair = |role: Role| role.is_duration() || matches!(role, Role::Started | Role::Restored);
        self.main[index].ticks().is_some() || self.columns.having(is_of_repair).any(is_read)
    }

    /// Refuses a column that is mostly unreadable: it was mistaken for something else.
    fn read(&self, column: &Column, role: Role) -> Result<Vec<Reading>> {
        let read = |&row: &Row| match role.is_duration() {
            true => match self.clock.duration(row, column) {
                Reading::Ticks(ticks) if ticks < 0.0 => Reading::Unreadable,
                reading => reading,
            },
            false => self.clock.instant(row, column),
        };
        let mut readings = Vec::with_capacity(self.rows.len());
        for row in &self.rows {
            check_cancelled()?;
            readings.push(read(row));
        }
        let readable = readings.iter().filter(|reading| reading.ticks().is_some()).count();
        let mut unreadable =
            self.rows.iter().zip(&readings).filter(|(_, reading)| **reading == Reading::Unreadable);
        let Some((row, _)) = unreadable.next().filter(|_| unreadable.count() >= readable) else {
            return Ok(readings);
        };
        let expected = match (role.is_duration(), self.clock.is_calendar) {
            (true, _) => "a length of time such as 12.5 or 12:30",
            (false, true) => "a date such as 2021-03-04 14:30",
            (false, false) => "a number, or a date in every column of times",
        };
        let (name, cell) = (quoted(&column.name), quoted(row.cell(column.index)));
        Err(row
            .error(format!("most of the column {name} cannot be read, such as {cell}"))
            .help(format!("each cell should be {expected}"))
            .into())
    }

    /// The cells of a column that a row can do without. All are `None` if the log has no such column.
    pub(super) fn optional(&self, role: Role, notes: &mut Notes) -> Result<Vec<Option<f64>>> {
        let Some(column) = self.columns.get(role) else { return Ok(vec![None; self.rows.len()]) };
        let readings = self.read(column, role)?;
        let treatment = format!("Malformed: {} cannot be read, and was taken as empty", quoted(&column.name));
        for ((row, reading), main) in self.rows.iter().zip(&readings).zip(&self.main) {
            if *reading == Reading::Unreadable && *main != Reading::Unreadable {
                notes.row(row.line, &treatment);
            }
        }
        Ok(readings.into_iter().map(Reading::ticks).collect())
    }

    /// Notes that a row is skipped for want of its main value.
    pub(super) fn skip(&self, index: usize, notes: &mut Notes) {
        let name = quoted(&self.columns.main().name);
        let treatment = match self.main[index] {
            Reading::Missing => format!("Skipped: {name} is empty"),
            _ => format!("Skipped as malformed: {name} cannot be read"),
        };
        notes.row(self.rows[index].line, &treatment);
    }

    /// Whether columns of durations tell the delay from the repair.
    pub(super) fn has_delay_lengths(&self) -> bool {
        self.columns.has(Role::Delay) || self.columns.has(Role::Downtime) && self.columns.has(Role::Repair)
    }

    /// For each row. Any two of delay, repair and their total give the third.
    pub(super) fn downtimes(&self, notes: &mut Notes) -> Result<impl Fn(usize) -> Downtime + use<>> {
        let mut lengths = |role| self.columns.has(role).then(|| self.optional(role, notes)).transpose();
        let columns = [lengths(Role::Delay)?, lengths(Role::Repair)?, lengths(Role::Downtime)?];
        let has_delays = self.has_delay_lengths();
        Ok(move |index: usize| {
            let [delay, repair, total] = columns.each_ref().map(|column| column.as_ref()?[index]);
            let rest = |part: Option<f64>| Some(total? - part?).filter(|&rest| rest >= 0.0);
            match has_delays {
                true => Downtime {
                    delay: delay.or(rest(repair)),
                    repair: repair.or(rest(delay)),
                    total: total.or(delay.zip(repair).map(|(delay, repair)| delay + repair)),
                },
                false => Downtime { delay: None, repair: repair.or(total), total: total.or(repair) },
            }
        })
    }
}

/// Numbers the units in the order of their names, so that the order of the rows cannot change a sum.
/// Rows without a unit are dropped.
fn number_units(rows: &mut Vec<Row>, column: &Column, notes: &mut Notes) -> Result<Vec<u32>> {
    let is_named = |row: &Row<'_>| !row.cell(column.index).is_empty();
    let mut numbers: HashMap<&str, u32> =
        rows.iter().filter(|row| is_named(row)).map(|row| (row.cell(column.index), 0)).collect();
    // Merged cells, and reports grouped by unit, name each unit once, at the top of its rows.
    let named = rows.iter().filter(|row| is_named(row)).count();
    let is_grouped = named == numbers.len() && 4 * named <= 3 * rows.len();
    if is_grouped {
        notes.remark(format!(
            "Rows with an empty {} were given to the unit named above them.",
            quoted(&column.name)
        ));
    }
    let mut names: Vec<(String, &str)> = numbers.keys().map(|&name| (name.to_lowercase(), name)).collect();
    check_cancelled()?;
    names.sort_unstable();
    let mut respelled = Vec::new();
    for (number, spellings) in names.chunk_by(|one, other| one.0 == other.0).enumerate() {
        numbers.extend(spellings.iter().map(|(_, name)| (*name, number as u32)));
        respelled.extend(spellings.iter().map(|(_, name)| *name).filter(|_| spellings.len() > 1));
    }
    if !respelled.is_empty() {
        notes.remark(format!(
            "Names that differ only in letter case were taken as one unit: {}.",
            listed(respelled)
        ));
    }
    let mut units = Vec::with_capacity(rows.len());
    retain_rows(rows, |row| {
        let above = units.last().copied().filter(|_| is_grouped);
        let unit = numbers.get(row.cell(column.index)).copied().or(above);
        if unit.is_none() {
            notes.row(row.line, "Skipped: no unit is named");
        }
        units.extend(unit);
        unit.is_some()
    })?;
    Ok(units)
}
