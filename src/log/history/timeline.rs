//! Following all the units of a log through time, and saying what its clock leaves unknown.

use super::observations::{History, Observation, Position};
use super::parsed::Log;
use super::record::Record;
use super::walk::{State, Walk};
use crate::context::{check_cancelled, option};
use crate::error::{InputError, Result};
use crate::log::notes::{Notes, counted, quoted};
use crate::log::options::{EventKind, ReadOptions};
use crate::log::role::Role;
use crate::log::values::DAY;
use std::collections::HashMap;

/// `records` must be sorted.
pub(super) fn follow(
    mut records: Vec<Record>,
    log: &Log,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<History> {
    let all = records.len();
    merge_overlaps(&mut records, notes);
    let entries = entries(log, notes)?;
    let times = records.iter().map(|record| record.restored.or(record.started).unwrap_or(record.time));
    let latest = times.max_by(f64::total_cmp).unwrap_or(0.0);
    let until = options
        .observed_until
        .as_deref()
        .map(|text| end_of_observation(text, &records, latest, log))
        .transpose()?;
    let mut walk = Walk {
        has_delays: records.iter().any(|record| record.started.is_some()),
        has_repairs: records.iter().any(|record| record.restored.is_some()) || starts_end_outages(&records),
        has_stops: log.has_stops,
        count: 1,
        entered: None,
        history: History {
            merged: all - records.len(),
            span: records
                .iter()
                .map(|record| record.time)
                .reduce(f64::min)
                .map(|first| (first, until.unwrap_or(latest))),
            ..History::default()
        },
        notes,
        state: State::Unknown,
        cycle: 1,
    };
    let (mut unknown_starts, mut unknown_ends, mut failed_units, mut unseen_survivors) = (0, 0, 0, 0);
    let first_rows: HashMap<u32, usize> = log.units.iter().copied().zip(0..log.units.len()).rev().collect();
    for unit in records.chunk_by(|one, other| one.unit == other.unit) {
        let (first, last) = (unit[0], unit[unit.len() - 1]);
        walk.history.lives += 1;
        let has_start = first.kind == EventKind::Start
            || first.kind == EventKind::Renewed && (log.clock.is_calendar || first.time <= 0.0);
        walk.history.starts_at_zero |= !log.clock.is_calendar && !has_start;
        unknown_starts += usize::from(log.clock.is_calendar && !has_start);
        walk.state = if log.clock.is_calendar || has_start {
            State::Unknown
        } else {
            State::Up { since: 0.0, age: 0.0 }
        };
        (walk.cycle, walk.count, walk.entered) =
            (1, log.count_of(first.unit as usize), entries.get(&first.unit).copied());
        let has_failed = unit.iter().any(|record| record.kind == EventKind::Failed);
        // An item has but one life.
        let is_over = log.are_items && has_failed;
        let end = until.filter(|_| last.kind != EventKind::End && !is_over).map(|time| Record {
            kind: EventKind::End,
            time,
            ..last
        });
        let until_failure =
            unit.iter().position(|record| record.kind == EventKind::Failed).filter(|_| is_over);
        let mut records =
            unit[..until_failure.map_or(unit.len(), |place| place + 1)].iter().chain(&end).peekable();
        while let Some(record) = records.next() {
            check_cancelled()?;
            walk.step(record, records.peek().copied());
        }
        if let (State::Up { since, age }, false) = (walk.state, is_over) {
            unseen_survivors += usize::from(!has_failed);
            unknown_ends += 1;
            let running = Observation {
                life: walk.history.lives,
                ..Observation::new(walk.cycle, age + (latest - since), true)
            };
            walk.history.unlogged_running.extend((running.duration > 0.0).then_some(running));
        }
        if !is_over {
            let (row, end) = (first_rows[&first.unit], until.unwrap_or(latest));
            walk.history.positions.push(standing(log.position_of(row, walk.history.lives), &walk, unit, end));
        }
        walk.end_life(last.line);
        walk.history.units += walk.count as usize;
        failed_units += usize::from(has_failed);
    }
    let history = walk.history;
    if unseen_survivors > 0 {
        notes.warn(format!("The log has {} with no failure and no end. Without their time, the working times look too short: {} gives the end.", counted(unseen_survivors, "unit"), option("observed_until")));
    }
    note_unknowns(&history, unknown_starts, unknown_ends, failed_units, notes);
    note_whole_days(&records, log, notes);
    Ok(history)
}

/// Where the walk through the records of a `unit` leaves it, at the log's `end`.
fn standing(position: Position, walk: &Walk<'_>, unit: &[Record], end: f64) -> Position {
    let (position, last) = (
        Position { cycle: walk.cycle, ..position },
        unit.iter().rfind(|record| record.kind != EventKind::End),
    );
    match (
        walk.state,
        last.filter(|last| last.kind == EventKind::Failed && last.is_timed && walk.has_repairs),
    ) {
        (State::Up { since, age }, _) => {
            Position { age: Some(age + (end - since).max(0.0)), is_supposed: end > since, ..position }
        }
        (State::Unobserved { age, .. }, _) => Position { age: Some(age), ..position },
        (State::Unknown, Some(failure)) => {
            let since = failure.started.unwrap_or(failure.time);
            Position {
                outage: Some((failure.started.is_some() || !walk.has_delays, (end - since).max(0.0))),
                ..position
            }
        }
        _ => position,
    }
}

/// When the observation of each unit began, where the log says so apart from its start.
fn entries(log: &Log, notes: &mut Notes) -> Result<HashMap<u32, f64>> {
    let mut entries = HashMap::new();
    for (&unit, time) in
        log.units.iter().zip(log.optional(Role::Entry, notes)?).filter_map(|(unit, time)| Some((unit, time?)))
    {
        entries.entry(unit).and_modify(|first: &mut f64| *first = first.min(time)).or_insert(time);
    }
    Ok(entries)
}

fn note_unknowns(
    history: &History,
    unknown_starts: usize,
    unknown_ends: usize,
    failed_units: usize,
    notes: &mut Notes,
) {
    if unknown_starts > 0 {
        notes.remark(format!(
            "The first working period is unknown and left out for {}, as the log gives no start. \
             The first failure logged is taken to end cycle 1.",
            counted(unknown_starts, "unit")
        ));
    }
    if unknown_ends > 0 {
        notes.remark(format!(
            "The time worked since the last failure is unknown and left out for {}, as the log gives no end. \
             If a unit ran on without failing, working times look shorter and wear stronger than they are: \
             {} gives the end, as a time or as `last`.",
            counted(unknown_ends, "unit"),
            option("observed_until")
        ));
    }
    if history.units > 1
        && history.units == failed_units
        && unknown_ends > 0
        && history.failures < 5 * history.units
    {
        notes.remark(
            "Every unit in this log has failed. If others never did, they are missing, and the fit describes only these.",
        );
    }
}

fn note_whole_days(records: &[Record], log: &Log, notes: &mut Notes) {
    if log.clock.is_calendar && records.iter().all(|record| record.time % DAY == 0.0) {
        notes.remark("The log gives dates without times of day, so failures of a unit on one day count once, and durations of a few days are coarse.");
    }
}

/// Failures at one instant, and outages that overlap or touch, become one.
fn merge_overlaps(records: &mut Vec<Record>, notes: &mut Notes) {
    records.dedup_by(|later, outage| {
        let are_failures = later.kind == EventKind::Failed && outage.kind == EventKind::Failed;
        if !are_failures || later.unit != outage.unit || later.time > outage.restored.unwrap_or(outage.time) {
            return false;
        }
        let treatment = match later.time == outage.time {
            true => "Merged with another failure of its unit at the same instant",
            false => "Merged into an outage of its unit that was still under way",
        };
        notes.row(later.line, treatment);
        outage.started = outage.started.into_iter().chain(later.started).reduce(f64::min);
        outage.restored = outage.restored.into_iter().chain(later.restored).reduce(f64::max);
        true
    });
}

/// Whether the log marks the end of an outage with a start of service.
fn starts_end_outages(records: &[Record]) -> bool {
    let after_failures = || {
        records.windows(2).filter(|pair| pair[0].kind == EventKind::Failed && pair[0].unit == pair[1].unit)
    };
    let count = |kind| after_failures().filter(|pair| pair[1].kind == kind).count();
    count(EventKind::Start) > count(EventKind::Failed)
}

/// `latest` is the log's last time. A repair may end after the observation, but nothing may begin after it.
fn end_of_observation(text: &str, records: &[Record], latest: f64, log: &Log) -> Result<f64> {
    let last = records.iter().max_by(|one, other| one.time.total_cmp(&other.time));
    let (last, line) = last.map_or((latest, 1), |last| (last.time, last.line));
    let error = match log.clock.typed_instant(text) {
        _ if text.trim().eq_ignore_ascii_case("last") => return Ok(latest),
        Some(time) if time >= last => return Ok(time),
        // A date alone takes in the entries of its own day.
        Some(time) if log.clock.is_calendar && !text.contains(':') && last < time + DAY => return Ok(last),
        Some(_) => {
            InputError::new(format!("{}: the log goes on after {}", option("observed_until"), quoted(text)))
                .at_line(line as usize, "")
        }
        None => InputError::new(format!(
            "{}: {} is not a time on the log's clock",
            option("observed_until"),
            quoted(text)
        )),
    };
    let form = if log.clock.is_calendar { "a date" } else { "a number" };
    Err(error.help(format!("give `last`, or {form} from {} on", log.clock.show(last))).into())
}
