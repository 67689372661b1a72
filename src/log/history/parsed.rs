//! A log whose columns are known, read column by column for the three layouts.

use super::observations::Position;
use super::units::{number_units, split_by_site};

use crate::context::check_cancelled;
use crate::error::Result;
use crate::log::columns::{Column, Columns};
use crate::log::notes::{Notes, quoted};
use crate::log::options::{EventKind, ReadOptions};
use crate::log::role::Role;
use crate::log::rows::{leave_out, retain_rows};
use crate::log::table::{Format, Row};
use crate::log::time_scale::{Clock, TimeValue};
use crate::log::values::Value;

pub(super) struct Log<'a> {
    pub(super) rows: Vec<Row<'a>>,
    pub(super) columns: Columns,
    pub(super) clock: Clock,
    /// For each row, the number of its unit.
    pub(super) units: Vec<u32>,
    /// For each row, what its main column reads.
    pub(super) main: Vec<TimeValue>,
    /// For each row, what happened. It is a failure where the log does not say.
    pub(super) kinds: Vec<EventKind>,
    /// For each row, whether its failure ended the unit's life. Empty if none did.
    pub(super) replaced: Vec<bool>,
    /// Whether observation ends because a unit is switched off, so that it does not age until its next start.
    pub(super) has_stops: bool,
    /// Whether each row is an item with one life.
    pub(super) are_items: bool,
    /// For each row, the items that it stands for. Empty if that is always one.
    pub(super) counts: Vec<u32>,
    /// Whether an option says that the main column is a clock.
    pub(super) is_clock_given: bool,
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
        if columns.has_durations() {
            let main = columns.main().index;
            retain_rows(&mut rows, |row| {
                let is_own = !row.is_merged_upwards(main);
                if !is_own {
                    notes.skip(row.line, "Skipped: its working time is one cell with that of the row above");
                }
                is_own
            })?;
        }
        let mut units = match columns.get(Role::Unit) {
            Some(column) => number_units(&mut rows, column, notes)?,
            None => vec![0; rows.len()],
        };
        if let Some(site) = columns.get(Role::Site) {
            split_by_site(&mut rows, &mut units, site, notes)?;
        }
        let kinds = vec![EventKind::Failed; rows.len()];
        let is_clock_given = options.gives(Role::Time) || options.gives(Role::Failed);
        let mut log = Self {
            rows,
            columns,
            clock,
            units,
            main: Vec::new(),
            kinds,
            replaced: Vec::new(),
            has_stops: false,
            are_items: false,
            counts: Vec::new(),
            is_clock_given,
        };
        let role = if log.columns.has_durations() { Role::Uptime } else { Role::Failed };
        log.main = log.read(log.columns.main(), role)?;
        if let Some(reported) = log.columns.get(Role::Reported) {
            for (main, &row) in
                log.main.iter_mut().zip(&log.rows).filter(|(main, _)| **main == TimeValue::Missing)
            {
                *main = log.clock.instant(row, reported);
            }
        }

        Ok(log)
    }

    /// Of the unit in this row, with nothing known yet of where it stands.
    pub(super) fn position_of(&self, index: usize, life: u32) -> Position {
        let cell =
            |role: Role| self.columns.get(role).map(|column| self.rows[index].cell(column.index).to_owned());
        let name = cell(Role::Unit).unwrap_or_else(|| {
            if self.are_items { format!("line {}", self.rows[index].line) } else { "unit".into() }
        });
        Position {
            name,
            site: cell(Role::Site).unwrap_or_default(),
            count: self.count_of(index),
            life,
            cycle: 1,
            ..Position::default()
        }
    }

    pub(super) fn has_events(&self) -> bool {
        self.columns.has(Role::Event) || self.columns.has(Role::Censored)
    }

    /// Whether a row tells of something that happened, if only by the times of its repair.
    fn has_time(&self, index: usize) -> bool {
        let is_read = |column: &Column| Value::parse(self.rows[index].cell(column.index)).is_reading();
        let is_of_repair = |role: Role| role.is_duration() || matches!(role, Role::Started | Role::Restored);
        self.main[index].ticks().is_some() || self.columns.having(is_of_repair).any(is_read)
    }

    /// The indices of the rows that have a time, and that `kinds` does not rule out.
    pub(super) fn rows_that_count(&self, kinds: &[EventKind]) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&index| kinds[index] != EventKind::Ignore && self.has_time(index))
    }

    /// The same, by unit and time. At one instant an end comes last.
    pub(super) fn in_order(&self, kinds: &[EventKind]) -> Vec<usize> {
        let mut order: Vec<usize> = self.rows_that_count(kinds).collect();
        let time = |index: usize| self.main[index].ticks().unwrap_or(f64::MAX);
        let is_end = |index: usize| kinds[index] == EventKind::End;
        order.sort_by(|&a, &b| {
            self.units[a]
                .cmp(&self.units[b])
                .then(time(a).total_cmp(&time(b)))
                .then(is_end(a).cmp(&is_end(b)))
        });
        order
    }

    pub(super) fn count_of(&self, index: usize) -> u32 {
        self.counts.get(index).copied().unwrap_or(1)
    }

    /// Refuses a column that is mostly unreadable: it was mistaken for something else.
    fn read(&self, column: &Column, role: Role) -> Result<Vec<TimeValue>> {
        let read = |&row: &Row| match role.is_duration() {
            true => match self.clock.duration(row, column) {
                TimeValue::Ticks(ticks) if ticks < 0.0 => TimeValue::Unreadable,
                reading => reading,
            },
            false => self.clock.instant(row, column),
        };
        let mut readings = Vec::with_capacity(self.rows.len());
        for row in &self.rows {
            check_cancelled()?;
            readings.push(read(row));
        }
        let is_marked = |row: &&Row| {
            row.cell(column.index)
                .strip_suffix(['+', '*'])
                .is_some_and(|rest| Value::parse(rest.trim()).is_reading())
        };
        if let Some((row, _)) = self
            .rows
            .iter()
            .zip(&readings)
            .find(|(row, reading)| **reading == TimeValue::Unreadable && is_marked(row))
        {
            let problem = format!("{} seems to mark a censored time", quoted(row.cell(column.index)));
            return Err(row
                .error(problem)
                .help("write the time alone, and add a `censored` column with 1 in such rows")
                .into());
        }
        let readable = readings.iter().filter(|reading| reading.ticks().is_some()).count();
        let mut unreadable =
            self.rows.iter().zip(&readings).filter(|(_, reading)| **reading == TimeValue::Unreadable);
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
            if *reading == TimeValue::Unreadable && *main != TimeValue::Unreadable {
                notes.doubt(row.line, &treatment);
            }
        }
        Ok(readings.into_iter().map(TimeValue::ticks).collect())
    }

    /// Notes that a row is skipped for want of its main value.
    pub(super) fn skip(&self, index: usize, notes: &mut Notes) {
        let name = quoted(&self.columns.main().name);
        let treatment = match self.main[index] {
            TimeValue::Missing => format!("Skipped: {name} is empty"),
            _ => format!("Skipped as malformed: {name} cannot be read"),
        };
        leave_out(self.rows[index], &treatment, notes);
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
