//! From a table's rows to the durations that each unit was seen to work, wait and be repaired.

mod durations;
mod events;
mod log;
mod outages;
mod rows;
mod timeline;
mod vocabulary;

pub(super) use vocabulary::is_event_word;

use super::columns::{Columns, Role};
use super::notes::Notes;
use super::options::FitOptions;
use super::table::{Header, Table};
use crate::error::{Error, Result};
use log::Log;

/// One duration of one unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Observation {
    /// Counted from 1.
    pub(crate) cycle: u32,
    pub(crate) duration: f64,
    /// Whether observation ended first, so that the true duration is longer.
    pub(crate) is_censored: bool,
}

/// Where a unit stands at the end of the log.
#[derive(Debug, Clone, Copy)]
pub(super) struct Position {
    pub(super) cycle: u32,
    /// The time worked in that cycle, if the log says.
    pub(super) age: Option<f64>,
}

/// All that a fit needs of a log. Every duration is positive and finite.
#[derive(Debug, Default)]
pub(super) struct History {
    pub(super) time_unit: Option<String>,
    pub(super) units: usize,
    pub(super) failures: usize,
    pub(super) working: Vec<Observation>,
    /// The periods, not in `working`, that would be censored if every unit ran on to the end of the log.
    pub(super) unlogged_running: Vec<Observation>,
    pub(super) delays: Vec<Observation>,
    /// The repairs that began at once.
    pub(super) zero_delays: usize,
    pub(super) repairs: Vec<Observation>,
    /// That of the last unit read.
    pub(super) position: Option<Position>,
}

impl History {
    pub(super) fn read(table: &Table, options: &FitOptions, notes: &mut Notes) -> Result<Self> {
        let header = Header::find(table, options);
        let rows = rows::data_rows(table, &header, notes);
        if rows.is_empty() {
            return Err(Error::input("the log has no rows of data"));
        }
        let mut columns = Columns::recognise(&header, &rows, options)?;
        columns.take_time_units(rows::units_row(table, &header), &rows, notes)?;
        columns.describe(notes);
        let rows = rows::aligned(rows, &header, &columns, notes)?;
        let log = Log::new(rows, columns, table.format, options, notes)?;
        let mut history = if log.columns.has_durations() {
            durations::read(&log, options, notes)?
        } else {
            let records = match log.columns.has(Role::Failed) || !log.has_events() {
                true => outages::read(&log, notes)?,
                false => events::read(&log, notes)?,
            };
            timeline::follow(records, &log, options, notes)?
        };
        history.rescale(log.clock.ticks_per_unit);
        history.time_unit = log.clock.unit;
        Ok(history)
    }

    fn rescale(&mut self, ticks_per_unit: f64) {
        let lists = [&mut self.working, &mut self.unlogged_running, &mut self.delays, &mut self.repairs];
        for observation in lists.into_iter().flatten() {
            observation.duration = (observation.duration / ticks_per_unit).clamp(f64::MIN_POSITIVE, f64::MAX);
        }
        if let Some(Position { age: Some(age), .. }) = &mut self.position {
            *age /= ticks_per_unit;
        }
    }

    fn add_working(&mut self, cycle: u32, duration: f64, is_censored: bool) {
        self.working.push(Observation { cycle, duration, is_censored });
    }

    fn add_delay(&mut self, cycle: u32, duration: f64, is_censored: bool) {
        if duration > 0.0 {
            self.delays.push(Observation { cycle, duration, is_censored });
        } else if !is_censored {
            self.zero_delays += 1;
        }
    }

    fn add_repair(&mut self, repair: Observation, line: u32, notes: &mut Notes) {
        if repair.duration > 0.0 {
            self.repairs.push(repair);
        } else {
            notes
                .row(line, "Counted as a failure, but a repair of no length is left out of the repair times");
        }
    }
}
