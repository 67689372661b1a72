//! The layout with a row for each event: pairing failures with the starts and ends of their repairs.

use super::parsed::Log;
use super::record::{Record, sort, starts_and_ends};
use crate::context::{check_cancelled, option};
use crate::error::{InputError, Result};

use crate::log::notes::Notes;
use crate::log::options::EventKind;

pub(super) fn read(log: &Log, notes: &mut Notes) -> Result<Vec<Record>> {
    let downtime_of = log.downtimes(notes)?;
    let (mut events, _) = starts_and_ends(log, notes)?;
    events.reserve(log.rows.len());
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
        events.extend(event.renewal(log, index));
        events.push(event);
    }
    sort(&mut events);

    let (mut records, mut strays) = (Vec::with_capacity(events.len()), 0);
    for unit in events.chunk_by(|one, other| one.unit == other.unit) {
        check_cancelled()?;
        strays += pair(unit, &mut records, notes);
    }
    if 2 * strays
        > events
            .iter()
            .filter(|event| matches!(event.kind, EventKind::Started | EventKind::Restored))
            .count()
            .max(4)
    {
        let problem = format!("most repairs start or end with no failure before them{}", notes.appendix());
        return Err(InputError::new(problem)
            .help(format!("say what the words mean, with {}", option("event_word")))
            .into());
    }
    Ok(records)
}

/// Gives each restoration to the latest failure still open. Overlapping faults then cover the time that they
/// truly do, and a restoration that was never logged spoils only its own outage. Returns the number of
/// starts and ends of repair that belong to no failure.
fn pair(events: &[Record], records: &mut Vec<Record>, notes: &mut Notes) -> usize {
    let (first_record, mut strays) = (records.len(), 0);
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
                strays += 1;
                notes.lose(event.line, "Skipped: a repair starts with no failure waiting for it")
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
                strays += 1;
                notes.lose(event.line, "Skipped: a restoration with no failure open")
            }
            _ => {
                open.clear();
                records.push(*event);
            }
        }
    }
    strays
}
