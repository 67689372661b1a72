//! Holding a reading against common sense. A wrong one seldom makes a history that could be true.

use super::items::clock_or_lengths;
use super::observations::{History, Observation};
use super::parsed::Log;
use crate::context::{option, setting};
use crate::error::{InputError, Result};
use crate::log::notes::{Notes, counted, quoted};
use crate::log::options::{EventKind, ReadOptions};
use crate::log::readings::Readings;
use crate::log::role::Role;
use crate::log::vocabulary::{Word, meaning};
use crate::numerics::digits::significant;

/// Numbers may be a clock or lengths of time. Only on a clock do the rows come in order, and observation end last.
pub(super) fn check_clock(log: &Log) -> Result<()> {
    let columns = &log.columns;
    let has_outages =
        [Role::Started, Role::Restored, Role::InService].into_iter().any(|role| columns.has(role));
    if log.clock.is_calendar || columns.has_durations() || has_outages || log.is_clock_given {
        return Ok(());
    }
    let mut rows: Vec<usize> = log.rows_that_count(&log.kinds).collect();
    let count = |kind| rows.iter().filter(|&&index| log.kinds[index] == kind).count();
    let ends = count(EventKind::End);
    if ends + count(EventKind::Failed) < rows.len() {
        return Ok(());
    }
    rows.sort_by_key(|&index| log.units[index]);
    let steps = rows.windows(2).filter(|pair| log.units[pair[0]] == log.units[pair[1]]);
    let steps: Vec<f64> =
        steps.filter_map(|pair| Some(log.main[pair[1]].ticks()? - log.main[pair[0]].ticks()?)).collect();
    let against_the_order = [1.0, -1.0].map(|sign| steps.iter().filter(|&&step| sign * step < 0.0).count());
    let is_in_order = 5 * against_the_order[0].min(against_the_order[1]) <= steps.len();
    let is_clock = match (ends, columns.is_clock_presumed) {
        (0, false) => is_in_order,
        (0, true) => {
            is_in_order
                && columns.get(Role::Event).is_some_and(|column| !column.is_coded)
                && columns.has(Role::Time)
        }
        (_, is_presumed) => {
            let order = log.in_order(&log.kinds);
            let is_early = |pair: &&[usize]| {
                log.kinds[pair[0]] == EventKind::End && log.units[pair[0]] == log.units[pair[1]]
            };
            !is_presumed || 10 * order.windows(2).filter(is_early).count() <= ends
        }
    };
    if is_clock {
        Ok(())
    } else {
        Err(clock_or_lengths(log, "may hold readings of a running clock, or lengths of time"))
    }
}

/// `history` is still in ticks. The log has so many `rows` below its header.
pub(super) fn check(
    log: &Log,
    history: &History,
    rows: usize,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<()> {
    check_polarity(log, history, options)?;
    check_origin(log, history, options, notes)?;
    check_order(log, history, options, notes)?;
    check_stray_date(log, history, notes);
    let (left_out, lost) = notes.left_out();
    if 2 * lost > rows && options.event_words.is_empty() {
        let problem = format!("{lost} of the {rows} rows cannot be used{}", notes.appendix());
        return Err(InputError::new(problem)
            .help("mend them or take them out; the rest alone would misstate the working times")
            .into());
    } else if 2 * left_out > rows {
        notes.warn(format!("Most rows were left out: {left_out} of {rows}. The notes say why."));
    }
    if 4 * history.merged > history.failures + history.merged {
        let remedy = if log.columns.has(Role::Unit) {
            "check the units of time".into()
        } else {
            format!("{} names a column that tells units apart", option("unit"))
        };
        notes.warn(format!("{} of a unit came at once or overlapped, and were merged. If they are separate failures, {remedy}.", counted(history.merged, "failure")));
    }
    if let Some(availability) = history.observed().availability.filter(|&share| share < 0.5) {
        notes.warn(format!(
            "As read, the units work only {}% of the time. Check that working times and outages are not swapped, and their units of time.",
            significant(100.0 * availability, 2)
        ));
    }
    Ok(())
}

/// A unit is censored once, at its end. If it seems to fail only then, the flag is upside down.
fn check_polarity(log: &Log, history: &History, options: &ReadOptions) -> Result<()> {
    let flag =
        log.columns.get(Role::Censored).or(log.columns.get(Role::Event)).filter(|column| column.is_coded);
    let is_upside_down = history.early_ends > history.failures.max(2) && history.failures <= history.units;
    let Some(flag) = flag.filter(|_| is_upside_down && options.event_words.is_empty()) else { return Ok(()) };
    let spelling = |kind| {
        let row = log.rows_that_count(&log.kinds).find(|&index| log.kinds[index] == kind);
        row.map(|index| log.rows[index].cell(flag.index))
    };
    let Some(censored) = spelling(EventKind::End) else { return Ok(()) };
    let failed = spelling(EventKind::Failed).unwrap_or(if meaning(censored) == Word::No { "1" } else { "0" });
    let settings = |failed: &str, censored: &str| {
        [format!("{failed}=failed"), format!("{censored}=end")].map(|word| setting("event_word", &word))
    };
    let problem = format!(
        "by {}, most working times are censored though later ones of their unit follow",
        quoted(&flag.name)
    );
    Err(Readings::new()
        .or(&format!("{} as a failure", quoted(censored)), settings(censored, failed))
        .or(&format!("{} as censored after all", quoted(censored)), settings(failed, censored))
        .refuse(InputError::new(problem)))
}

/// A clock is taken to start at 0. An hour meter, or a date in a form that is not known, does not.
fn check_origin(log: &Log, history: &History, options: &ReadOptions, notes: &mut Notes) -> Result<()> {
    let Some((first, last)) =
        history.span.filter(|_| history.starts_at_zero && history.failures > history.units + 1)
    else {
        return Ok(());
    };
    let name = quoted(&log.columns.main().name);
    if first > 20.0 * (last - first) && options.numeric_dates != Some(false) {
        let problem = format!(
            "all of {name} lies between {} and {}, so its clock seems not to start at 0",
            log.clock.show(first),
            log.clock.show(last)
        );
        let help = format!(
            "write dates as 2021-03-04 14:30, or add a column of each unit's first reading and name it with {}. Only if the clock does start at 0, give {}",
            option("in_service"),
            setting("numeric_dates", "false")
        );
        return Err(InputError::new(problem).help(help).into());
    }
    let mean = |is_first: bool| {
        let chosen = || history.working.iter().filter(move |seen| (seen.cycle == 1) == is_first);
        chosen().map(|seen| seen.duration).sum::<f64>() / chosen().count() as f64
    };
    if mean(true) > 10.0 * mean(false) {
        notes.warn(format!("The first working periods are over ten times as long as the later ones. If {name} did not start at 0, that passes for wear."));
    }
    Ok(())
}

/// A mistyped year, or the 1970 that stands for no date, makes one period that dwarfs all the others.
fn check_stray_date(log: &Log, history: &History, notes: &mut Notes) {
    let Some((first, last)) = history.span.filter(|_| log.clock.is_calendar && history.failures >= 8) else {
        return;
    };
    let lengths = || {
        [&history.working, &history.delays, &history.repairs].into_iter().flatten().map(|seen| seen.duration)
    };
    let longest = lengths().fold(0.0, f64::max);
    if longest > 0.75 * (last - first) && lengths().filter(|&length| length > 0.1 * longest).count() == 1 {
        notes.warn(format!(
            "One period takes most of the log's span, from {} to {}, and weighs heavily in the fit. Check those two dates.",
            log.clock.show(first),
            log.clock.show(last)
        ));
    }
}

/// Lives that were sorted by size, or the readings of a meter, would pass for strong wear or its opposite.
fn check_order(log: &Log, history: &History, options: &ReadOptions, notes: &mut Notes) -> Result<()> {
    /// Of the orders in which the periods could have come, about one in so many is by size.
    const UNLIKELY: f64 = 2000.0;
    let (mut orders, mut place, mut goes) = (1.0, 1.0, [true; 2]);
    let complete = history.working.iter().filter(|seen| !seen.is_censored && log.columns.has_durations());
    for (Observation { cycle, duration, .. }, next) in complete.clone().zip(complete.skip(1)) {
        place = if *cycle < next.cycle { place + 1.0 } else { 1.0 };
        if place > 1.0 {
            orders *= place;
            goes = [goes[0] && next.duration >= *duration, goes[1] && next.duration <= *duration];
        }
    }
    let [rises, falls] = goes;
    if orders < UNLIKELY || rises == falls || falls && log.columns.has(Role::Cycle) {
        return Ok(());
    }
    if rises && !options.gives(Role::Uptime) && options.items.is_none() {
        return Err(clock_or_lengths(
            log,
            "only ever rises, which working times in the order of the failures seldom do",
        ));
    }
    notes.warn("The working times stand in order of size. If they were sorted, or are readings of a running clock, the ratio means nothing.");
    Ok(())
}
