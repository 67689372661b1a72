//! Whether the rows are items that each have one life, or the history of units that are repaired.

use super::parsed::Log;
use crate::context::{option, setting};
use crate::error::{Error, InputError, Result};
use crate::log::notes::{Notes, quoted};
use crate::log::options::{EventKind, ReadOptions};
use crate::log::readings::Readings;
use crate::log::role::Role;
use crate::log::values::Value;
use crate::log::vocabulary::matches;

/// The most items in a log, so that their count fits any machine's word.
const MAX_ITEMS: f64 = 2e9;

/// Settles it, and makes each item a unit of its own.
pub(super) fn settle(log: &mut Log, options: &ReadOptions, notes: &mut Notes) -> Result<()> {
    read_counts(log, notes)?;
    let rows: Vec<usize> = log.rows_that_count(&log.kinds).collect();
    let other = rows.iter().find(|&&index| !matches!(log.kinds[index], EventKind::Failed | EventKind::End));
    log.are_items = match (options.items, other) {
        (Some(true), Some(&index)) => {
            let problem = format!(
                "with {}, a row must be a failure or censored, and this one is neither",
                option("items")
            );
            return Err(log.rows[index].error(problem).into());
        }
        (Some(are_items), _) => are_items,
        (None, Some(_)) => false,
        (None, None) => seem_to_be_items(log, &rows, options)?,
    };
    if let Some(column) =
        log.columns.get(Role::Count).filter(|_| !log.are_items && log.counts.iter().any(|&count| count != 1))
    {
        let (name, ignore) = (quoted(&column.name), setting("ignore", &column.handle));
        if log.columns.has_durations() || log.columns.is_clock_presumed || options.gives(Role::Count) {
            let readings = Readings::new().or("that many like items in each row", [option("items")]);
            let readings = if options.gives(Role::Count) {
                readings
            } else {
                readings.or("a column with no bearing on the fit", [ignore])
            };
            return Err(readings.refuse(InputError::new(format!(
                "{name} is a count, but the rows seem to be the histories of single units"
            ))));
        }
        notes.warn(format!("The column {name} was not used, and each row was taken as one event. If it has no bearing, give {ignore}."));
        log.columns.release(Role::Count);
    }
    if !log.are_items {
        log.counts.clear();
        return Ok(());
    }
    log.units = (0..log.rows.len() as u32).collect();
    log.columns.release(Role::Cycle);
    if log.columns.has(Role::InService) {
        return check_starts(log, &rows, options);
    }
    // On an item's own clock, the time of its end is its age.
    if !log.clock.is_calendar
        && log.columns.having(|role| role.is_instant() && role != Role::Entry).count() == 1
    {
        [Role::Time, Role::Failed].into_iter().for_each(|role| log.columns.recast(role, Role::Uptime));
    }
    Ok(())
}

fn read_counts(log: &mut Log, notes: &mut Notes) -> Result<()> {
    let Some(column) = log.columns.get(Role::Count) else { return Ok(()) };
    let (mut counts, mut total) = (vec![1; log.rows.len()], 0.0);
    for index in log.rows_that_count(&log.kinds).collect::<Vec<_>>() {
        let (row, name) = (log.rows[index], quoted(&column.name));
        // A count has no fraction, so a mark in it groups thousands.
        let count = match Value::parse(row.cell(column.index)) {
            Value::Number(number) => number.as_count(),
            Value::Missing => Some(1.0),
            _ => None,
        };
        total += count.unwrap_or(0.0);
        match count.filter(|_| total <= MAX_ITEMS) {
            Some(0.0) => {
                notes.skip(row.line, "Skipped: its count is 0");
                log.kinds[index] = EventKind::Ignore;
            }
            Some(count) => counts[index] = count as u32,
            None => {
                return Err(row
                    .error(format!(
                        "{name} must hold whole numbers of items, and at most 2,000,000,000 in all"
                    ))
                    .into());
            }
        }
    }
    log.counts = counts;
    Ok(())
}

fn seem_to_be_items(log: &Log, rows: &[usize], options: &ReadOptions) -> Result<bool> {
    let (columns, main) = (&log.columns, log.columns.main());
    let has_outages = columns
        .having(|role| {
            role.is_duration() && role != Role::Uptime || matches!(role, Role::Started | Role::Restored)
        })
        .count()
        > 0;
    // Dates with no start give no item's age.
    if log.clock.is_calendar && !columns.has(Role::InService) {
        return Ok(false);
    }
    if columns.has(Role::Unit) {
        let mut is_seen = vec![false; log.rows.len()];
        return Ok(rows
            .iter()
            .all(|&index| !std::mem::replace(&mut is_seen[log.units[index] as usize], true)));
    }
    if has_outages {
        return Ok(false);
    }
    let ends = |rows: &[usize]| rows.iter().filter(|&&index| log.kinds[index] == EventKind::End).count();
    if columns.has(Role::Entry) || log.counts.iter().any(|&count| count > 1) {
        return Ok(true);
    } else if columns.has(Role::InService) {
        return Ok(overlap(log, rows, ends(rows)));
    } else if !columns.has_durations() {
        // One unit's observation ends once.
        return Ok(ends(rows) > 1 && !options.gives(Role::Time) && !options.gives(Role::Failed));
    }
    let has_early_ends = ends(&rows[..rows.len().saturating_sub(1)]) > 0;
    let is_of_gaps = matches("tbf|between|inter*|gap|gaps|since|up", &main.words)
        || columns.has(Role::Cycle) && !has_early_ends;
    let is_of_lives =
        matches("ttf|life|lives|survival|futime|age|to", &main.words) && !options.gives(Role::Uptime);
    let has_serials = columns
        .unused
        .iter()
        .any(|column| column.is_unique && matches("id|name|item|specimen|sample", &column.words));
    match (is_of_gaps, has_early_ends) {
        (false, true) => Ok(true),
        (false, false) if is_of_lives && has_serials => Ok(true),
        (_, false) if is_of_gaps || !is_of_lives => Ok(false),
        _ => Err(Readings::new()
            .or("a row for each item, in any order", [option("items")])
            .or("one unit's working times, in the order in which they came", [option("sequence")])
            .refuse(InputError::new(format!("no column names the units, so {} may hold the lives of many items or the working times of one", quoted(&main.name))))),
    }
}

/// Each row's start and end, where it has a start.
fn spells(log: &Log, rows: &[usize]) -> Vec<(f64, Option<f64>)> {
    let start = |index: usize| log.clock.instant(log.rows[index], log.columns.get(Role::InService)?).ticks();
    let mut spells: Vec<_> =
        rows.iter().filter_map(|&index| Some((start(index)?, log.main[index].ticks()))).collect();
    spells.sort_by(|one, other| one.0.total_cmp(&other.0));
    spells
}

/// One unit's spells come one after another, or they all repeat the one date of its installation.
fn overlap(log: &Log, rows: &[usize], ends: usize) -> bool {
    let spells = spells(log, rows);
    match spells.windows(2).all(|pair| pair[0].0 == pair[1].0) {
        true => ends > 1,
        false => {
            2 * spells.windows(2).filter(|pair| pair[0].1.is_none_or(|end| pair[1].0 < end)).count()
                > spells.len()
        }
    }
}

/// An item that starts at 300 may be 300 old by then, or new at that reading of a common clock.
fn check_starts(log: &Log, rows: &[usize], options: &ReadOptions) -> Result<()> {
    let (Some(start), end) = (log.columns.get(Role::InService), log.columns.main()) else { return Ok(()) };
    let is_settled = log.clock.is_calendar
        || options.gives(Role::InService)
        || matches("install*|commission*|service", &start.words);
    if is_settled || spells(log, rows).iter().all(|&(start, _)| start == 0.0) {
        return Ok(());
    }
    let problem = format!(
        "{} may hold each item's age when observation began, or the time when it was new",
        quoted(&start.name)
    );
    let unless_given = |name: &str| (!options.gives(Role::Failed)).then(|| setting(name, &end.handle));
    Err(Readings::new()
        .or(
            "ages, with late entry",
            [setting("entry", &start.handle)].into_iter().chain(unless_given("uptime")),
        )
        .or(
            "times on a common clock",
            [setting("in_service", &start.handle)].into_iter().chain(unless_given("failed")),
        )
        .refuse(InputError::new(problem)))
}

/// The refusal of a column of numbers that may be a clock, or lengths of time.
pub(super) fn clock_or_lengths(log: &Log, problem: &str) -> Error {
    let (main, has_units) = (log.columns.main(), log.columns.has(Role::Unit));
    let uptime = || setting("uptime", &main.handle);
    let clock = setting(
        if log.has_events() && log.columns.has(Role::Time) { "time" } else { "failed" },
        &main.handle,
    );
    let readings = Readings::new()
        .or(
            "the working times between failures, in order",
            [uptime()].into_iter().chain((!has_units).then(|| option("sequence"))),
        )
        .or("the times of the failures on a running clock", [clock]);
    let readings = if has_units {
        readings
    } else {
        readings.or("the lives of separate items", [uptime(), option("items")])
    };
    readings.refuse(InputError::new(format!("the column {} {problem}", quoted(&main.name))))
}
