//! The layout with a row for each outage.

use std::collections::HashSet;

use super::parsed::Log;
use super::record::{Record, sort};
use crate::context::{check_cancelled, option};
use crate::error::Result;
use crate::log::notes::Notes;
use crate::log::options::EventKind;
use crate::log::role::Role;
use crate::log::time_scale::Reading;
use crate::log::values::DAY;

pub(super) fn read(log: &Log, notes: &mut Notes) -> Result<Vec<Record>> {
    let mut records = Vec::with_capacity(log.rows.len());
    let mut has_mark = vec![false; log.rows.len()];
    for (role, kind) in [(Role::InService, EventKind::Start), (Role::ObservedUntil, EventKind::End)] {
        for (index, time) in log.optional(role, notes)?.into_iter().enumerate() {
            // Rows that are left out still tell of their unit, but not of an item.
            let time = time.filter(|_| !log.are_items || log.kinds[index] != EventKind::Ignore);
            records.extend(time.map(|time| Record::new(log, index, time, kind)));
            has_mark[index] |= time.is_some();
        }
    }
    // These columns repeat a unit's dates in each of its rows.
    sort(&mut records);
    records.dedup_by_key(|record| (record.unit, record.time, record.kind));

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
                    records.push(Record {
                        is_timed: false,
                        started,
                        restored,
                        ..Record::new(log, index, time, kind)
                    });
                }
                None if has_mark[index] && log.main[index] == Reading::Missing => {}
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
        records.push(record);
    }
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
