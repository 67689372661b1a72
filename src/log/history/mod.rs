//! From rows whose columns are known to the history of each unit.

mod durations;
mod event_kinds;
mod events;
mod items;
mod observations;
mod outages;
mod parsed;
mod record;
mod sense;
mod status_words;
mod timeline;
mod units;
mod walk;

pub use observations::Observed;
pub(crate) use observations::{History, Observation, Position};

use super::columns::Columns;
use super::notes::Notes;
use super::options::ReadOptions;
use super::overview::{Layout, Overview};
use super::role::Role;
use super::table::{Format, Row};
use crate::error::Result;
use crate::log::options::EventKind;
use parsed::Log;

/// The log has `all_rows` below its header, of which `rows` are left.
pub(super) fn read(
    rows: Vec<Row>,
    all_rows: usize,
    columns: Columns,
    format: Format,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(History, Overview)> {
    let mut log = Log::new(rows, columns, format, options, notes)?;
    (log.kinds, log.has_stops) = event_kinds::read(&log, options, notes)?;
    if log.kinds.contains(&EventKind::Replaced) {
        log.replaced = log.kinds.iter().map(|kind| *kind == EventKind::Replaced).collect();
        log.kinds
            .iter_mut()
            .filter(|kind| **kind == EventKind::Replaced)
            .for_each(|kind| *kind = EventKind::Failed);
    }
    items::settle(&mut log, options, notes)?;
    sense::check_clock(&log)?;
    let (mut history, layout) = if log.columns.has_durations() {
        (durations::read(&log, options, notes)?, Layout::WorkingPeriods)
    } else if log.columns.has(Role::Failed) || !log.has_events() {
        let is_of_work =
            log.columns.has(Role::InService) && log.has_events() && !log.columns.has(Role::Restored);
        (
            timeline::follow(outages::read(&log, notes)?, &log, options, notes)?,
            if is_of_work { Layout::WorkingPeriods } else { Layout::Outages },
        )
    } else {
        (timeline::follow(events::read(&log, notes)?, &log, options, notes)?, Layout::Events)
    };
    let layout = if log.are_items { Layout::Items } else { layout };
    let mut overview = Overview::new(
        layout,
        &log.columns,
        history.span.map(|(from, to)| {
            [if history.starts_at_zero { 0.0 } else { from }, to].map(|time| log.clock.show(time))
        }),
    );
    notes.remarks.insert(0, overview.note());
    sense::check(&log, &history, all_rows, options, notes)?;
    overview.count_rows(all_rows, notes.left_out().0);
    history.rescale(log.clock.ticks_per_unit);
    history.time_unit = log.clock.unit;
    Ok((history, overview))
}
