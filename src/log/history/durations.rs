//! The layout with a row for each working period and its length.

use std::collections::HashSet;

use super::observations::{History, Observation, Position};
use super::parsed::Log;
use crate::context::{check_cancelled, option, setting};
use crate::error::{InputError, Result};
use crate::log::notes::{Notes, quoted};
use crate::log::options::{EventKind, ReadOptions};
use crate::log::role::Role;
use crate::log::time_scale::TimeValue;
use crate::log::values::{Content, Value};

const NO_WORKING_TIME: &str =
    "Counted as a failure, but its working time is 0, empty or malformed and is left out";

struct Period {
    /// The index of its row.
    index: usize,
    unit: u32,
    /// Its place in its unit's history.
    rank: f64,
}

pub(super) fn read(log: &Log, options: &ReadOptions, notes: &mut Notes) -> Result<History> {
    check(log, options)?;
    let downtime_of = log.downtimes(notes)?;
    let periods = ordered_periods(log, notes)?;
    let ranks_are_cycles = ranks_are_cycles(log, &periods);
    let has_outages = log.columns.durations().count() > 1;
    let (mut history, entries) = (History::default(), log.optional(Role::Entry, notes)?);
    for unit in periods.chunk_by(|one, other| one.unit == other.unit) {
        // What follows a unit's last readable row is a footer, and a "unit" without one is a remark.
        let has_value = |period: &Period| {
            log.main[period.index]
                .ticks()
                .or(downtime_of(period.index).total.filter(|_| log.main[period.index] == TimeValue::Missing))
                .is_some()
        };
        let (unit, rest) = unit.split_at(unit.iter().rposition(has_value).map_or(0, |last| last + 1));
        rest.iter().for_each(|period| log.skip(period.index, notes));
        history.units += unit.first().map_or(0, |period| log.count_of(period.index) as usize);
        let (mut next_cycle, mut standing) = (1, (1, None));
        history.lives += 1;
        for (place, period) in unit.iter().enumerate() {
            check_cancelled()?;
            let (line, uptime) = (log.rows[period.index].line, log.main[period.index].ticks());
            let cycle = if ranks_are_cycles { period.rank as u32 } else { next_cycle };
            let is_censored = log.kinds[period.index] != EventKind::Failed;
            let (count, entry) = (log.count_of(period.index), entries[period.index].unwrap_or(0.0).max(0.0));
            match uptime {
                Some(0.0) if is_censored => {
                    notes.skip(line, "Skipped: a censored working time of 0 says nothing");
                    continue;
                }
                Some(0.0) if place > 0 => {
                    notes.row(line, "Merged with the failure before it, at the same instant");
                    history.merged += 1;
                    continue;
                }
                Some(duration) if duration > 0.0 => history.add_working(
                    Observation { cycle, duration, is_censored, entry, count, life: 0 },
                    line,
                    notes,
                ),
                _ if is_censored => {
                    log.skip(period.index, notes);
                    continue;
                }
                // A unit's first working time is often not known.
                None if place == 0 && !log.are_items => notes.row(line, NO_WORKING_TIME),
                _ => notes.doubt(line, NO_WORKING_TIME),
            }
            next_cycle = cycle + 1;
            if is_censored {
                standing = (cycle, uptime);
                if log.kinds[period.index] == EventKind::Renewed {
                    (next_cycle, history.lives, standing) = (1, history.lives + 1, (1, Some(0.0)));
                } else if place + 1 < unit.len() {
                    history.early_ends += 1;
                    notes.doubt(
                        line,
                        "Censored though more rows of its unit follow, which count as later cycles",
                    );
                }
                continue;
            }
            standing = (next_cycle, None);
            history.failures += count as usize;
            if log.replaced.get(period.index) == Some(&true) {
                (next_cycle, history.lives, standing) = (1, history.lives + 1, (1, Some(0.0)));
                continue;
            }
            let downtime = downtime_of(period.index);
            if let Some(delay) = downtime.delay {
                history.add_delay(cycle, delay, false);
            }
            match downtime.repair {
                Some(duration) => history.add_repair(Observation::new(cycle, duration, false), line, notes),
                None if has_outages => {
                    notes.row(line, "Counted as a failure, but its repair time is not known")
                }
                None => {}
            }
        }
        let (cycle, age) = standing;
        let in_service = unit.first().filter(|_| !log.are_items || age.is_some());
        history.positions.extend(in_service.map(|first| Position {
            cycle,
            age,
            ..log.position_of(first.index, history.lives)
        }));
    }

    Ok(history)
}

fn check(log: &Log, options: &ReadOptions) -> Result<()> {
    if options.observed_until.is_some() {
        let help = "add a `censored` column, with 1 in the row of each unfinished working period";
        return Err(InputError::new(format!(
            "{} needs a log of times, not of durations",
            option("observed_until")
        ))
        .help(help)
        .into());
    }
    match log.kinds.iter().position(|kind| matches!(kind, EventKind::Restored | EventKind::Started)) {
        Some(index) => {
            let problem =
                format!("{} seems to mix working times with outages", quoted(&log.columns.main().name));
            let help = format!(
                "put them in two columns, or mark censored periods with {}",
                setting("event_word", "WORD=end")
            );
            Err(log.rows[index].error(problem).help(help).into())
        }
        None => Ok(()),
    }
}

fn ordered_periods(log: &Log, notes: &mut Notes) -> Result<Vec<Period>> {
    let order = log.columns.get(Role::Cycle);
    let mut periods = Vec::with_capacity(log.rows.len());
    for (index, &row) in log.rows.iter().enumerate() {
        check_cancelled()?;
        // A slip in a number still marks a failure. Words in its place mark a remark.
        let is_remark = || {
            let cell = row.cell(log.columns.main().index);
            match log.main[index] {
                TimeValue::Unreadable => {
                    !cell.starts_with(|c: char| c.is_ascii_digit() || "-<>~#".contains(c))
                }
                TimeValue::Missing => {
                    cell.is_empty() && !row.filled().any(|cell| Value::parse(cell).is_reading())
                }
                TimeValue::Ticks(_) => false,
            }
        };
        let rank = order.map_or(Some(0.0), |column| log.clock.rank(row, column));
        match rank {
            _ if log.kinds[index] == EventKind::Ignore && !log.are_items && log.main[index].ticks().is_some_and(|time| time > 0.0) => {
notes.doubt(row.line, "The time worked before a row that is no failure is left out, so working times may look too short") }
_ if log.kinds[index] == EventKind::Ignore => {}
            _ if is_remark() => log.skip(index, notes),
            Some(rank) => periods.push(Period { index, unit: log.units[index], rank }),
            None => notes.lose(row.line, "Skipped as malformed: its place in the order cannot be read"),
        }
    }
    periods.sort_by(|one, other| one.unit.cmp(&other.unit).then(one.rank.total_cmp(&other.rank)));
    Ok(periods)
}

/// Whether the order is given by each unit's own count from 1, and not by dates or numbers of rows.
fn ranks_are_cycles(log: &Log, periods: &[Period]) -> bool {
    let is_count = |period: &Period| period.rank.fract() == 0.0 && (1.0..1e8).contains(&period.rank);
    let firsts = periods.iter().filter(|period| period.rank == 1.0).count();
    let units = periods.iter().map(|period| period.unit).collect::<HashSet<_>>().len();
    log.columns.get(Role::Cycle).is_some_and(|column| column.content == Content::Numbers)
        && periods.iter().all(is_count)
        && firsts >= units.min(2)
}
