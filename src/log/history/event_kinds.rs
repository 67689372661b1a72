//! Deciding what each word of an event or status column means in this log.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::parsed::Log;
use crate::context::{check_cancelled, option, setting};
use crate::error::Result;
use crate::log::columns::Column;
use crate::log::notes::{Notes, listed, printable, quoted};
use crate::log::options::{EventKind, ReadOptions};
use crate::log::role::Role;
use crate::log::vocabulary::{Word, meaning, words};

/// A column with more different texts is no list of events, and looking them all up would take long.
const MAX_WORDS: usize = 10_000;

/// What happened in each row. A row that is to be skipped is noted, and given as `Ignore`.
pub(super) fn read(log: &Log, options: &ReadOptions, notes: &mut Notes) -> Result<Vec<EventKind>> {
    let mut kinds = log.kinds.clone();
    for role in [Role::Event, Role::Censored] {
        let Some(column) = log.columns.get(role) else { continue };
        let tally = Tally::new(log, column, role, options)?;
        tally.check(options)?;
        tally.describe(notes);
        let unknown = format!(
            "Skipped: {} holds no known event; {} gives a word's meaning",
            quoted(&column.name),
            option("event_word")
        );
        for (index, row) in log.rows.iter().enumerate().filter(|(index, _)| log.has_time(*index)) {
            check_cancelled()?;
            let word = tally.words[row.cell(column.index)];
            match tally.kind(word) {
                Some(EventKind::Failed) => continue,
                Some(EventKind::Ignore) => {
                    notes.row(row.line, "Skipped: the event is neither a failure nor part of one")
                }
                None => notes.row(row.line, &unknown),
                Some(_) => {}
            }
            kinds[index] = tally.kind(word).unwrap_or(EventKind::Ignore);
        }
    }
    Ok(kinds)
}

/// The words of one column, and how often each meaning stands.
struct Tally<'a> {
    log: &'a Log<'a>,
    column: &'a Column,
    /// Whether a yes means censored, and not failed.
    is_inverted: bool,
    words: HashMap<&'a str, Word>,
    counts: HashMap<Word, usize>,
    units: usize,
}

impl<'a> Tally<'a> {
    fn new(log: &'a Log<'a>, column: &'a Column, role: Role, options: &ReadOptions) -> Result<Self> {
        let given = |text: &str| {
            let found = options.event_words.iter().rfind(|(word, _)| words(word) == words(text));
            found.map(|(_, kind)| Word::Sure(*kind))
        };
        let (mut words, mut counts, mut units) = (HashMap::new(), HashMap::new(), HashSet::new());
        for (index, row) in log.rows.iter().enumerate().filter(|(index, _)| log.has_time(*index)) {
            check_cancelled()?;
            let text = row.cell(column.index);
            let is_free_text = words.len() >= MAX_WORDS;
            let look_up =
                || if is_free_text { Word::Unknown } else { given(text).unwrap_or_else(|| meaning(text)) };
            let word = *words.entry(text).or_insert_with(look_up);
            *counts.entry(word).or_default() += 1;
            units.insert(log.units[index]);
        }
        let is_inverted = role == Role::Censored || column.is_named_censored();
        Ok(Self { log, column, is_inverted, words, counts, units: units.len() })
    }

    fn count(&self, word: Word) -> usize {
        self.counts.get(&word).copied().unwrap_or(0)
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
                && (has(Word::Start) || 2 * self.count(Word::End) > self.count(Word::Sure(Failed)))
        };
        Some(match word {
            Word::Sure(kind) => kind,
            Word::Unknown => return None,
            Word::Blank if is_event_a_row && !self.is_inverted => return None,
            Word::Blank if !self.is_inverted && has(Word::Yes) && !has(Word::No) => End,
            Word::Blank => Failed,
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
                    && !has(Word::Stop) =>
            {
                Started
            }
            Word::Start => Start,
            Word::Stop if recurs(Word::Stop) && !has(Word::Sure(Failed)) => Failed,
            Word::End if ends_outages() => Restored,
            Word::Running if recurs(Word::Running) => Restored,
            Word::Stop | Word::End | Word::Running => End,
        })
    }

    fn check(&self, options: &ReadOptions) -> Result<()> {
        let rows: usize = self.counts.values().sum();
        let name = quoted(&self.column.name);
        let has_failure = self.counts.keys().any(|&word| self.kind(word) == Some(EventKind::Failed));
        let unknown = self.count(Word::Unknown);
        let (yes, no) = (self.count(Word::Yes), self.count(Word::No));
        let alternates = self.log.columns.has(Role::Time)
            && !self.log.columns.is_clock_presumed
            && !self.is_inverted
            && 2 * yes.min(no) > yes.max(no).max(4 * self.units);
        let (culprit, problem) =
            if unknown > 0 && (!has_failure || 5 * unknown > rows && options.event_words.is_empty()) {
                (
                    Word::Unknown,
                    format!(
                        "the column {name} has events that are not known: {}",
                        self.texts(|word| word == Word::Unknown)
                    ),
                )
            } else if alternates {
                (Word::No, format!("the column {name} may say whether a unit is up or whether it is down"))
            } else {
                return Ok(());
            };
        let is_culprit = |text| self.words.get(text) == Some(&culprit);
        let Some(row) = self.log.rows.iter().find(|row| is_culprit(row.cell(self.column.index))) else {
            return Ok(());
        };
        let example = setting("event_word", &printable(&format!("{}=failed", row.cell(self.column.index))));
        let kinds: Vec<_> = EventKind::ALL.iter().map(|kind| kind.name()).collect();
        let mut help =
            format!("say what each means, as in {example} (the meanings are {})", kinds.join(", "));
        if self.log.columns.has(Role::Time) {
            help += &format!(
                "; if every row is a failure, give {}",
                setting("failed", &printable(&self.log.columns.main().name))
            );
        }
        Err(row.error(problem).help(help).into())
    }

    fn texts(&self, is_wanted: impl Fn(Word) -> bool) -> String {
        let wanted = self.words.iter().filter(|(text, word)| !text.is_empty() && is_wanted(**word));
        let texts: BTreeSet<String> = wanted.map(|(text, _)| text.to_lowercase()).collect();
        listed(texts.iter().map(String::as_str))
    }

    fn describe(&self, notes: &mut Notes) {
        let meanings =
            EventKind::ALL.iter().map(|&kind| (Some(kind), kind.name())).chain([(None, "unknown")]);
        let texts = meanings.map(|(kind, name)| (self.texts(|word| self.kind(word) == kind), name));
        let read: Vec<_> = texts
            .filter(|(texts, _)| !texts.is_empty())
            .map(|(texts, name)| format!("{texts} as {name}"))
            .collect();
        if !read.is_empty() {
            notes.remark(format!("Words of {} read: {}.", quoted(&self.column.name), read.join("; ")));
        }
    }
}
