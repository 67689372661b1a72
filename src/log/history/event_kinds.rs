//! Deciding what each word of an event or status column means in this log.

use std::collections::HashSet;

use super::parsed::Log;
use super::status_words::StatusWords;
use crate::context::setting;
use crate::error::Result;
use crate::log::notes::{Notes, quoted};
use crate::log::options::{EventKind, ReadOptions};
use crate::log::readings::Readings;
use crate::log::role::Role;
use crate::log::vocabulary::{Word, is_same_word, names_status};

/// What happened in each row, and whether the ends of observation are times when a unit was switched off.
/// A row that is to be skipped is noted, and given as `Ignore`.
pub(super) fn read(log: &Log, options: &ReadOptions, notes: &mut Notes) -> Result<(Vec<EventKind>, bool)> {
    let (mut kinds, mut has_stops) = (log.kinds.clone(), false);
    for (role, column) in log.columns.statuses() {
        let mut words = StatusWords::new(log, *role, column, &kinds)?;
        if !matches!(role, Role::Breakdown | Role::Excluded) {
            words.explain(options);
        }
        // An item that was taken out for another reason than a failure had lived until then.
        let is_life = has_a_life_in_each_row(log, options) && !words.is_explained;
        let censoring = |word: Word| {
            is_life
                && (word == Word::Sure(EventKind::Ignore)
                    || *role == Role::Breakdown && matches!(word, Word::No | Word::Blank))
        };
        if role.is_filter() {
            words.apply(
                |word| if censoring(word) { Some(EventKind::End) } else { as_filter(word, &words) },
                &mut kinds,
                notes,
            )?;
            continue;
        }
        let events = Events::new(log, words, &kinds, notes);
        events.check_polarity()?;
        events.words.apply(
            |word| if censoring(word) { Some(EventKind::End) } else { events.kind(word) },
            &mut kinds,
            notes,
        )?;
        events.mend(&mut kinds, notes);
        has_stops |= events.count(Word::Stop) > 0;
    }
    Ok((kinds, has_stops))
}

fn has_a_life_in_each_row(log: &Log, options: &ReadOptions) -> bool {
    let columns = &log.columns;
    let holds_lives = columns.has_durations() || columns.is_clock_presumed || columns.has(Role::InService);
    holds_lives
        && options
            .items
            .unwrap_or_else(|| columns.get(Role::Unit).map_or(columns.has_durations(), |unit| unit.is_unique))
}

/// `Failed` leaves a row as it is.
fn as_filter(word: Word, words: &StatusWords<'_>) -> Option<EventKind> {
    use EventKind::{End, Failed, Ignore, Renewed};
    Some(match (words.role, word) {
        (Role::Breakdown, Word::Yes) | (Role::Excluded, Word::No | Word::Blank) => Failed,
        (Role::Breakdown, Word::No | Word::Blank) | (Role::Excluded, Word::Yes) => Ignore,
        // A date or a reason of cancellation.
        (Role::Excluded, _) if words.count(Word::Blank) > 0 => Ignore,
        (Role::Breakdown, _) => return None,
        (_, Word::Sure(kind @ (End | Ignore | Renewed | EventKind::Replaced))) => kind,
        (_, Word::Cancelled | Word::NoFailure) => Ignore,
        (Role::Status | Role::Excluded, _) => Failed,
        (_, Word::Blank) if !words.any(|word| word != Word::Blank && !word.rules_out_failure()) => Failed,
        (_, Word::Unknown | Word::Blank | Word::Yes | Word::No) => return None,
        (_, Word::Up | Word::Running | Word::Installed | Word::Routine) => Ignore,
        _ => Failed,
    })
}

/// The column that says what happened.
struct Events<'a> {
    log: &'a Log<'a>,
    words: StatusWords<'a>,
    /// Whether a yes means censored, and not failed.
    is_inverted: bool,
    units: usize,
    /// Whether hardly any "start" comes just after a failure, as that of a repair would.
    are_starts_of_windows: bool,
    /// Whether "running" is said of survivors, as it does not take turns with the failures of one unit.
    is_running_of_items: bool,
}

impl<'a> Events<'a> {
    fn new(log: &'a Log<'a>, mut words: StatusWords<'a>, kinds: &[EventKind], notes: &mut Notes) -> Self {
        let (column, columns) = (words.column, &log.columns);
        let is_inverted = words.role == Role::Censored || column.is_named_censored();
        let holds_lives =
            columns.has_durations() || columns.is_clock_presumed || columns.has(Role::InService);
        if holds_lives
            && !is_inverted
            && !words.is_explained
            && names_status(&column.words)
            && words.are_just(["1", "2"])
        {
            let kind = |text: &str| if is_same_word(text, "2") { EventKind::Failed } else { EventKind::End };
            words.reinterpret(|text, word| if word == Word::Blank { word } else { Word::Sure(kind(text)) });
            let [one, two] = ["1=failed", "2=end"].map(|meaning| setting("event_word", meaning));
            notes.warn(format!("In {}, 2 was read as a failure and 1 as censored, as R has them. For the reverse, give {one} {two}.", quoted(&column.name)));
        }
        let units = log.rows_that_count(kinds).map(|index| log.units[index]).collect::<HashSet<_>>().len();
        let mut after_failures = 0;
        if words.count(Word::Start) > 0 {
            let order = log.in_order(kinds);
            let is_repair = |pair: &&[usize]| {
                log.units[pair[0]] == log.units[pair[1]]
                    && matches!(words.of_row(pair[0]), Word::Sure(EventKind::Failed) | Word::Report)
                    && words.of_row(pair[1]) == Word::Start
            };
            after_failures = order.windows(2).filter(is_repair).count();
        }
        let are_starts_of_windows =
            5 * after_failures < words.count(Word::Start) && words.count(Word::End) > 0;
        let is_running_of_items =
            columns.is_clock_presumed && !columns.has(Role::Unit) && words.count(Word::Running) > 0 && {
                let is_running = Vec::from_iter(
                    log.in_order(kinds).into_iter().map(|index| words.of_row(index) == Word::Running),
                );
                5 * is_running.windows(2).filter(|pair| pair[0] == pair[1]).count() > is_running.len()
            };
        Self { log, words, is_inverted, units, are_starts_of_windows, is_running_of_items }
    }

    fn count(&self, word: Word) -> usize {
        self.words.count(word)
    }

    /// Where no word says "failure", the repair or the replacement that a failure calls for stands for it.
    /// A word that stands more often than there are units cannot mark the ends of observation.
    fn kind(&self, word: Word) -> Option<EventKind> {
        use EventKind::{End, Failed, Ignore, Renewed, Restored, Start, Started};
        let has = |word| self.count(word) > 0;
        let is_event_a_row = self.log.columns.has(Role::Time);
        let recurs = |word| is_event_a_row && self.count(word) > self.units;
        let names_failure = || has(Word::Sure(Failed)) || has(Word::Report) || recurs(Word::Stop);
        let ends_outages = || {
            recurs(Word::End)
                && !(self.are_starts_of_windows && names_failure())
                && (has(Word::Start) || 2 * self.count(Word::End) > self.count(Word::Sure(Failed)))
        };
        Some(match word {
            Word::Sure(kind) => kind,
            Word::Unknown => return None,
            Word::Blank if is_event_a_row && !self.is_inverted => return None,
            Word::Blank if !self.is_inverted && has(Word::Yes) && !has(Word::No) => End,
            Word::Blank if self.is_inverted && has(Word::Yes) && has(Word::No) => return None,
            Word::Blank
                if !self.is_inverted
                    && self.words.any(|word| word != Word::Blank && !word.rules_out_failure()) =>
            {
                return None;
            }
            Word::Blank => Failed,
            Word::Cancelled | Word::Routine => Ignore,
            Word::Progress if is_event_a_row => Ignore,
            Word::Progress => Failed,
            Word::Installed => Renewed,
            Word::NoFailure if is_event_a_row && recurs(Word::NoFailure) => Ignore,
            Word::Yes | Word::No if (word == Word::Yes) == self.is_inverted => End,
            Word::Yes | Word::No => Failed,
            Word::Repair if !is_event_a_row || !names_failure() => Failed,
            Word::Repair if has(Word::Sure(Restored)) || has(Word::Up) || recurs(Word::Running) => Started,
            Word::Repair => Restored,
            Word::Report if is_event_a_row && has(Word::Sure(Failed)) => Ignore,
            Word::Maintenance if names_failure() || has(Word::Repair) => Ignore,
            Word::Report | Word::Maintenance => Failed,
            Word::Up if self.log.columns.has(Role::Failed) => Ignore,
            Word::Up => Restored,
            Word::Replacement if is_event_a_row && (names_failure() || has(Word::Repair)) => Renewed,
            Word::Replacement => Failed,
            Word::Start if ends_outages() && !names_failure() => Failed,
            Word::Start
                if recurs(Word::Start)
                    && (ends_outages() || has(Word::Sure(Restored)))
                    && !has(Word::Stop)
                    && !self.are_starts_of_windows =>
            {
                Started
            }
            Word::Start => Start,
            Word::Stop if recurs(Word::Stop) && !has(Word::Sure(Failed)) => Failed,
            Word::End if ends_outages() => Restored,
            Word::Running if recurs(Word::Running) && !self.is_running_of_items => Restored,
            Word::Stop | Word::End | Word::Running | Word::NoFailure => End,
        })
    }

    /// On a clock, 0 and 1 in turn are the unit going down and coming up, but either may be which.
    fn check_polarity(&self) -> Result<()> {
        let (columns, yes, no) = (&self.log.columns, self.count(Word::Yes), self.count(Word::No));
        let is_on_a_clock =
            columns.has(Role::Time) && !columns.has(Role::InService) && !columns.is_clock_presumed;
        if !(is_on_a_clock && !self.is_inverted && 2 * yes.min(no) > yes.max(no).max(4 * self.units)) {
            return Ok(());
        }
        let [yes, no] = [Word::Yes, Word::No].map(|word| self.words.spelling_of(word));
        let settings = |down: &str, up: &str| {
            [format!("{down}=failed"), format!("{up}=restored")].map(|word| setting("event_word", &word))
        };
        let problem = format!(
            "the column {} may say whether a unit is up or whether it is down",
            quoted(&self.words.column.name)
        );
        Err(Readings::new()
            .or(&format!("{} as down", quoted(yes)), settings(yes, no))
            .or(&format!("{} as up", quoted(yes)), settings(no, yes))
            .refuse(self.log.rows[0].error(problem)))
    }

    /// What a word means in some rows only.
    fn mend(&self, kinds: &mut [EventKind], notes: &mut Notes) {
        let log = self.log;
        if self.count(Word::Installed) > 0 && !log.columns.has_durations() {
            for unit in log.in_order(kinds).chunk_by(|&one, &other| log.units[one] == log.units[other]) {
                if self.words.of_row(unit[0]) == Word::Installed {
                    kinds[unit[0]] = EventKind::Start;
                }
            }
        }
        // A row with a restoration is an outage. If it was no failure, observation did not end with it.
        let Some(restored) = log.columns.get(Role::Restored).filter(|_| !self.is_inverted) else { return };
        for (index, row) in log.rows.iter().enumerate() {
            if kinds[index] == EventKind::End
                && self.words.of_row(index) != Word::Sure(EventKind::End)
                && !row.cell(restored.index).is_empty()
            {
                notes.skip(row.line, "Skipped: its status is not that of a failure");
                kinds[index] = EventKind::Ignore;
            }
        }
    }
}
