//! From rows whose columns are known to the history of each unit.

mod durations;
mod event_kinds;
mod events;
mod observations;
mod outages;
mod parsed;
mod timeline;

pub(crate) use observations::{History, Observation, Position};

use super::columns::Columns;
use super::notes::Notes;
use super::options::ReadOptions;
use super::role::Role;
use super::table::{Format, Row};
use crate::error::Result;
use parsed::Log;

pub(super) fn read(
    rows: Vec<Row>,
    columns: Columns,
    format: Format,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<History> {
    let mut log = Log::new(rows, columns, format, options, notes)?;
    log.kinds = event_kinds::read(&log, options, notes)?;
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
