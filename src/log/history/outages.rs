//! The layout with a row for each outage.

use std::collections::HashSet;

use super::parsed::Log;
use super::record::{Record, sort, starts_and_ends};
use crate::context::{check_cancelled, option, setting};
use crate::error::Result;
use crate::log::columns::Column;
use crate::log::notes::{Notes, quoted};
use crate::log::options::EventKind;
use crate::log::role::Role;
use crate::log::time_scale::TimeValue;
use crate::log::values::DAY;

pub(super) fn read(log: &Log, notes: &mut Notes) -> Result<Vec<Record>> {
    let (mut records, has_mark) = starts_and_ends(log, notes)?;
    records.reserve(log.rows.len());

    let (starts, restorations) = (log.optional(Role::Started, notes)?, log.optional(Role::Restored, notes)?);
    let downtime_of = log.downtimes(notes)?;
    let shares_date = |role| {
        log.columns
            .get(role)
            .is_some_and(|column| column.date.is_some() && column.date == log.columns.main().date)
    };
    let (mut reversed, mut first_reversed) = (0, None);
    let mut blank_lines = HashSet::new();
    for (index, row) in log.rows.iter().enumerate() {
        check_cancelled()?;
        let kind = match log.kinds[index] {
            EventKind::Ignore => continue,
            // In a row that is an outage, such words only say how far its repair has come.
            EventKind::Started | EventKind::Restored => EventKind::Failed,
            kind => kind,
        };
        let Some(failed) = log.main[index].ticks() else {
            let restored = restorations[index];
            let started = starts[index].filter(|&time| restored.is_none_or(|end| time <= end));
            match started.or(restored) {
                Some(time) => {
                    // "n/a" or a slip stands for a failure. Nothing at all may mean that there was none.
                    if started.is_none() && ["", "-"].contains(&row.cell(log.columns.main().index)) {
                        blank_lines.insert(row.line);
                    }
                    let mut record =
                        Record { is_timed: false, started, restored, ..Record::new(log, index, time, kind) };
                    records.extend(record.renewal(log, index));
                    records.push(record);
                }
                None if has_mark[index] && log.main[index] == TimeValue::Missing => {}
                None => log.skip(index, notes),
            }
            continue;
        };
        let mut record = Record::new(log, index, failed, kind);
        // One date may serve several times of day, and then an earlier one lies past midnight.
        let past_midnight =
            |time: f64, role| if time < failed && shares_date(role) { time + DAY } else { time };
        let downtime = downtime_of(index);
        let started = starts[index]
            .map(|time| past_midnight(time, Role::Started))
            .or(downtime.delay.map(|delay| failed + delay));
        let repair_end = started
            .zip(downtime.repair)
            .filter(|_| log.columns.has(Role::Repair))
            .map(|(start, repair)| start + repair);
        let restored = (restorations[index].map(|time| past_midnight(time, Role::Restored)))
            .or(repair_end)
            .or(downtime.total.map(|total| failed + total));
        record.restored = restored.filter(|&time| time >= failed);
        record.started =
            started.filter(|&time| time >= failed && record.restored.is_none_or(|end| time <= end));
        if (record.started, record.restored) != (started, restored) {
            notes.doubt(row.line, "Malformed: a time that is out of order was taken as empty");
            reversed += 1;
            first_reversed.get_or_insert(row);
        }
        records.extend(record.renewal(log, index));
        records.push(record);
    }
    warn_of_stated_downtime(log, &restorations, notes);
    if let Some(row) = first_reversed.filter(|_| 2 * reversed > log.rows.len()) {
        let help = format!(
            "name the columns with {}, {} and {}, or durations with {} and {}",
            option("failed"),
            option("started"),
            option("restored"),
            option("uptime"),
            option("downtime")
        );
        return Err(row
            .error("in most rows the failure, the repair's start and its end are out of order")
            .help(help)
            .into());
    }
    sort(&mut records);
    for unit in records.chunk_by_mut(|one, other| one.unit == other.unit) {
        let first = &mut unit[0];
        if first.kind == EventKind::Failed && blank_lines.contains(&first.line) {
            notes.row(
                first.line,
                "Taken as a start of service: its unit's first row has a restoration but no failure",
            );
            (first.kind, first.restored) = (EventKind::Start, None);
        }
    }
    Ok(records)
}

/// A column of downtimes gives way to the two times, but should agree with them.
fn warn_of_stated_downtime(log: &Log, restorations: &[Option<f64>], notes: &mut Notes) {
    let is_downtime = |column: &&Column| {
        column.unit.is_some() && matches!(column.suggested_role(), Some((_, Role::Downtime)))
    };
    let Some(column) = log.columns.unused.iter().find(is_downtime).filter(|_| log.clock.is_calendar) else {
        return;
    };
    let ratio = |(index, restored): (usize, &Option<f64>)| {
        Some(
            ((*restored)? - log.main[index].ticks()?)
                / log.clock.duration(log.rows[index], column).ticks()?,
        )
    };
    let ratios = Vec::from_iter(restorations.iter().enumerate().take(1000).filter_map(ratio));
    if 2 * ratios.iter().filter(|ratio| !(0.67..1.5).contains(*ratio)).count() > ratios.len() {
        let (name, instead) = (quoted(&column.name), setting("downtime", &column.handle));
        notes.warn(format!("The outages were taken from their times, but the column {name} gives other lengths in most rows. {instead} reads it in their place."));
    }
}
