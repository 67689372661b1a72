//! The layout with a row for each event: pairing failures with the starts and ends of their repairs.

use super::parsed::Log;
use super::timeline::{Record, sort};
use crate::context::check_cancelled;
use crate::error::Result;
use crate::log::columns::Columns;
use crate::log::notes::Notes;
use crate::log::options::EventKind;
use crate::log::role::Role;

pub(super) fn read(log: &Log, notes: &mut Notes) -> Result<Vec<Record>> {
    let downtime_of = log.downtimes(notes)?;
    let mut events = Vec::with_capacity(log.rows.len());
    for (index, &kind) in log.kinds.iter().enumerate().filter(|(_, kind)| **kind != EventKind::Ignore) {
        check_cancelled()?;
        let Some(time) = log.main[index].ticks() else {
            log.skip(index, notes);
            continue;
        };
        let mut event = Record::new(log, index, time, kind);
        if kind == EventKind::Failed {
            let downtime = downtime_of(index);
            event.started = downtime.delay.map(|delay| time + delay);
            event.restored = downtime.total.map(|total| time + total);
        }
        events.push(event);
    }
    sort(&mut events);
    if log.columns.is_clock_presumed && !is_like_a_clock(log, &events) {
        return Err(Columns::gaps_or_clock(log.columns.main()));
    }
    let mut records = Vec::with_capacity(events.len());
    for unit in events.chunk_by(|one, other| one.unit == other.unit) {
        check_cancelled()?;
        pair(unit, &mut records, notes);
    }
    Ok(records)
}

/// On a clock, the end of observation comes last. Among gaps, a censored one may be of any length.
fn is_like_a_clock(log: &Log, events: &[Record]) -> bool {
    let count = |kind| events.iter().filter(|event| event.kind == kind).count();
    let (ends, failures) = (count(EventKind::End), count(EventKind::Failed));
    let early_ends = events
        .windows(2)
        .filter(|pair| pair[0].kind == EventKind::End && pair[0].unit == pair[1].unit)
        .count();
    let has_only_flags = log.columns.get(Role::Event).is_none_or(|column| column.is_flag);
    ends + failures < events.len() || 10 * early_ends <= ends && (ends > 0 || !has_only_flags)
}

/// Gives each restoration to the latest failure still open. Overlapping faults then cover the time that they
/// truly do, and a restoration that was never logged spoils only its own outage.
fn pair(events: &[Record], records: &mut Vec<Record>, notes: &mut Notes) {
    let first_record = records.len();
    let mut open: Vec<usize> = Vec::new();
    for event in events {
        match (event.kind, open.last()) {
            (EventKind::Failed, _) => {
                open.push(records.len());
                records.push(*event);
            }
            (EventKind::Started, Some(&index)) if records[index].started.is_none() => {
                records[index].started = Some(event.time)
            }
            (EventKind::Started, _) => {
                notes.row(event.line, "Skipped: a repair starts with no failure waiting for it")
            }
            (EventKind::Restored, Some(&index)) => {
                records[index].restored = Some(event.time);
                open.pop();
            }
            (EventKind::Restored, None) if records.len() == first_record => {
                notes.row(
                    event.line,
                    "Taken as a start of service: a restoration before any failure of its unit",
                );
                records.push(Record { kind: EventKind::Start, ..*event });
            }
            (EventKind::Restored, None) => {
                notes.row(event.line, "Skipped: a restoration with no failure open")
            }
            _ => {
                open.clear();
                records.push(*event);
            }
        }
    }
}
