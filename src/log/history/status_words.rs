//! The words of one column of events or statuses, and the question that unknown ones raise.

use std::collections::{BTreeSet, HashMap};

use super::parsed::Log;
use crate::context::{check_cancelled, option, setting};
use crate::error::{Error, Result};
use crate::log::columns::Column;
use crate::log::notes::{Notes, listed, printable, quoted};
use crate::log::options::{EventKind, ReadOptions};
use crate::log::readings::Readings;
use crate::log::role::Role;
use crate::log::vocabulary::{Word, is_same_word, meaning};
use crate::numerics::order::Order;

/// A column with more different texts is no list of events, and looking them all up would take long.
const MAX_WORDS: usize = 10_000;
/// A hint spells out up to so many words.
const SPELT_OUT: usize = 4;

pub(super) struct StatusWords<'a> {
    log: &'a Log<'a>,
    pub(super) role: Role,
    pub(super) column: &'a Column,
    /// Each text with its meaning, and how often it stands.
    texts: HashMap<&'a str, (Word, usize)>,
    counts: HashMap<Word, usize>,
    /// Whether the options give the meaning of any.
    pub(super) is_explained: bool,
}

impl<'a> StatusWords<'a> {
    /// Of the rows that `kinds` has not ruled out.
    pub(super) fn new(log: &'a Log<'a>, role: Role, column: &'a Column, kinds: &[EventKind]) -> Result<Self> {
        let mut texts = HashMap::new();
        for index in log.rows_that_count(kinds) {
            check_cancelled()?;
            let (text, is_free_text) = (log.rows[index].cell(column.index), texts.len() >= MAX_WORDS);
            texts
                .entry(text)
                .or_insert_with(|| (if is_free_text { Word::Unknown } else { meaning(text) }, 0))
                .1 += 1;
        }
        let mut words = Self { log, role, column, texts, counts: HashMap::new(), is_explained: false };
        // Beside another code, 0 and 1 need not be no and yes. Beside T, F is no failure.
        let (is_true_or_false, has_codes) = (words.are_just(["t", "f"]), column.is_coded && !column.is_flag);
        words.reinterpret(|text, word| match word {
            Word::Yes | Word::No if has_codes => Word::Unknown,
            _ if is_true_or_false && is_same_word(text, "t") => Word::Yes,
            _ if is_true_or_false && is_same_word(text, "f") => Word::No,
            word => word,
        });
        Ok(words)
    }

    pub(super) fn reinterpret(&mut self, mut meaning: impl FnMut(&str, Word) -> Word) {
        self.counts.clear();
        for (text, (word, count)) in &mut self.texts {
            *word = meaning(text, *word);
            *self.counts.entry(*word).or_default() += *count;
        }
    }

    /// Takes the meanings that the options give. `*` stands for every word that is not known.
    pub(super) fn explain(&mut self, options: &ReadOptions) {
        let mut is_explained = false;
        self.reinterpret(|text, word| {
            let mut given = options.event_words.iter().rev();
            let own = given.clone().find(|(other, _)| other != "*" && is_same_word(other, text));
            let found = own.or_else(|| given.find(|(other, _)| other == "*" && word == Word::Unknown));
            is_explained |= found.is_some();
            found.map_or(word, |(_, kind)| Word::Sure(*kind))
        });
        self.is_explained = is_explained;
    }

    /// Whether it has these two, and nothing else but blanks.
    pub(super) fn are_just(&self, pair: [&str; 2]) -> bool {
        let filled =
            || self.texts.iter().filter(|(_, (word, _))| *word != Word::Blank).map(|(text, _)| *text);
        filled().all(|text| pair.iter().any(|one| is_same_word(one, text)))
            && pair.iter().all(|one| filled().any(|text| is_same_word(one, text)))
    }

    /// Of a row that was counted.
    pub(super) fn of_row(&self, index: usize) -> Word {
        self.texts.get(self.log.rows[index].cell(self.column.index)).map_or(Word::Unknown, |(word, _)| *word)
    }

    pub(super) fn spelling_of(&self, wanted: Word) -> &'a str {
        self.texts
            .iter()
            .filter(|(_, (word, _))| *word == wanted)
            .map(|(text, _)| *text)
            .min()
            .unwrap_or_default()
    }

    pub(super) fn count(&self, word: Word) -> usize {
        self.counts.get(&word).copied().unwrap_or(0)
    }

    pub(super) fn any(&self, is_wanted: impl Fn(Word) -> bool) -> bool {
        self.counts.keys().any(|&word| is_wanted(word))
    }

    /// Gives each row the `kind` of its word, unless that is a failure. A few of no known kind are left out, and many are asked about.
    pub(super) fn apply(
        &self,
        kind: impl Fn(Word) -> Option<EventKind>,
        kinds: &mut [EventKind],
        notes: &mut Notes,
    ) -> Result<()> {
        let kind_of: HashMap<Word, Option<EventKind>> =
            self.counts.keys().map(|&word| (word, kind(word))).collect();
        let unknown: usize =
            self.counts.iter().filter(|(word, _)| kind_of[word].is_none()).map(|(_, count)| count).sum();
        let has_failure =
            kind_of.values().any(|kind| matches!(kind, Some(EventKind::Failed | EventKind::Replaced)));
        if unknown > 0 && (!has_failure || 5 * unknown > self.counts.values().sum() && !self.is_explained) {
            return Err(self.question(|word| kind_of[&word].is_none(), has_failure));
        }
        self.check_replacements(&kind_of)?;
        self.describe(|word| kind_of[&word], notes);
        let name = quoted(&self.column.name);
        let is_other = format!("Skipped: by {name} it is neither a failure nor part of one");
        let is_unknown =
            format!("Skipped: {name} holds no known event; {} gives a word's meaning", option("event_word"));
        for index in self.log.rows_that_count(kinds).collect::<Vec<_>>() {
            check_cancelled()?;
            let (kind, line) = (kind_of[&self.of_row(index)], self.log.rows[index].line);
            match kind {
                Some(EventKind::Failed) => continue,
                Some(EventKind::Ignore) => notes.skip(line, &is_other),
                None => notes.lose(line, &is_unknown),
                Some(_) => {}
            }
            kinds[index] = kind.unwrap_or(EventKind::Ignore);
        }
        Ok(())
    }

    /// A replacement among other failures may be of the unit or of a part, and may or may not follow a failure.
    fn check_replacements(&self, kind_of: &HashMap<Word, Option<EventKind>>) -> Result<()> {
        let is_failure = |word: Word| kind_of.get(&word) == Some(&Some(EventKind::Failed));
        let is_of_work = matches!(self.role, Role::Event | Role::WorkType);
        if !(is_of_work
            && is_failure(Word::Replacement)
            && self.any(|word| word != Word::Replacement && is_failure(word)))
        {
            return Ok(());
        }
        let spellings = self.texts.iter().filter(|(_, (word, _))| *word == Word::Replacement);
        let texts: BTreeSet<&str> = spellings.map(|(text, _)| *text).collect();
        let all_as = |kind| {
            texts.iter().map(move |text| setting("event_word", &format!("{}={kind}", printable(text))))
        };
        let problem = format!(
            "by {}, some rows are replacements, which may or may not have made a unit new",
            quoted(&self.column.name)
        );
        let row = self.log.rows.iter().find(|row| texts.contains(row.cell(self.column.index)));
        Err(Readings::new()
            .or("a new unit, where the row itself is no failure", all_as(EventKind::Renewed))
            .or("a failure, after which a new unit was put in", all_as(EventKind::Replaced))
            .or("a failure that was mended with a new part", all_as(EventKind::Failed))
            .refuse(row.unwrap_or(&self.log.rows[0]).error(problem)))
    }

    fn question(&self, is_unknown: impl Fn(Word) -> bool, has_failure: bool) -> Error {
        let mut unknown: Vec<(&str, usize)> = self
            .texts
            .iter()
            .filter(|(_, (word, _))| is_unknown(*word))
            .map(|(text, (_, count))| (*text, *count))
            .collect();
        unknown.order_by_key(|&(text, count)| (std::cmp::Reverse(count), text));
        let unknown: Vec<&str> = unknown.into_iter().map(|(text, _)| text).collect();
        let is_spelt_out = unknown.len() <= SPELT_OUT && unknown.iter().all(|text| printable(text) == *text);
        let settings = |failure: Option<&str>, others: EventKind| {
            // No wildcard stands for a blank.
            let rest = unknown
                .iter()
                .copied()
                .filter(|&text| Some(text) != failure && (is_spelt_out || text.is_empty()));
            let rest = rest.chain((!is_spelt_out).then_some("*")).map(|text| (text, others));
            let all = failure.map(|text| (text, EventKind::Failed)).into_iter().chain(rest);
            all.map(|(text, kind)| setting("event_word", &format!("{text}={kind}"))).collect::<Vec<_>>()
        };
        let columns = &self.log.columns;
        let (others, meaning) = match () {
            _ if self.role.is_filter()
                && !(self.column.is_coded && (columns.has_durations() || columns.is_clock_presumed)) =>
            {
                (EventKind::Ignore, "other work")
            }
            _ if columns.has_durations()
                || columns.is_clock_presumed
                || self.column.is_coded && columns.has(Role::InService) =>
            {
                (EventKind::End, "censored")
            }
            _ if columns.has(Role::Time) && self.role == Role::Event => (EventKind::Restored, "restorations"),
            _ => (EventKind::Ignore, "other work"),
        };
        let mut readings = Readings::new();
        if has_failure {
            readings = readings.or(&format!("these as {meaning}"), settings(None, others));
        } else if unknown.len() > 1 {
            for text in unknown.iter().take(2).filter(|text| printable(text) == **text) {
                readings = readings.or(
                    &format!("{} as the failures, and the rest as {meaning}", quoted(text)),
                    settings(Some(text), others),
                );
                if self.column.is_coded
                    && columns.has(Role::Time)
                    && columns.has(Role::Unit)
                    && self.role == Role::Event
                {
                    readings = readings.or(
                        &format!("{} as the failures, and the rest as planned replacements", quoted(text)),
                        settings(Some(text), EventKind::Renewed),
                    );
                }
            }
        }
        let kinds: Vec<_> = EventKind::ALL.iter().map(|kind| kind.name()).collect();
        let problem = format!(
            "the column {} has words that are not known: {}",
            quoted(&self.column.name),
            self.listed(is_unknown)
        );
        let spelt: BTreeSet<&str> = unknown.iter().copied().collect();
        let row = self.log.rows.iter().find(|row| spelt.contains(row.cell(self.column.index)));
        readings
            .or("all of these as failures", settings(None, EventKind::Failed))
            .and(&format!("If none is true, give each word its own meaning: {}.", kinds.join(", ")))
            .refuse(row.unwrap_or(&self.log.rows[0]).error(problem))
    }

    fn listed(&self, is_wanted: impl Fn(Word) -> bool) -> String {
        let wanted = self.texts.iter().filter(|(_, (word, _))| is_wanted(*word));
        let texts: BTreeSet<String> = wanted
            .map(|(text, _)| if text.is_empty() { "(blank)".into() } else { text.to_lowercase() })
            .collect();
        listed(texts.iter().map(String::as_str))
    }

    fn describe(&self, kind_of: impl Fn(Word) -> Option<EventKind>, notes: &mut Notes) {
        let name = |kind: EventKind| {
            if kind == EventKind::Failed && self.role.is_filter() { "kept" } else { kind.name() }
        };
        let meanings = EventKind::ALL.iter().map(|&kind| (Some(kind), name(kind))).chain([(None, "unknown")]);
        let texts = meanings.map(|(kind, name)| (self.listed(|word| kind_of(word) == kind), name));
        let read: Vec<_> = texts
            .filter(|(texts, _)| !texts.is_empty())
            .map(|(texts, name)| format!("{texts} as {name}"))
            .collect();
        if !read.is_empty() {
            notes.remark(format!("Words of {} read: {}.", quoted(&self.column.name), read.join("; ")));
        }
    }
}
