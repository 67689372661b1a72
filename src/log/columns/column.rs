//! One column: its name, and what a sample of its cells holds.

use std::collections::HashSet;

use crate::log::role::Role;
use crate::log::table::Row;
use crate::log::values::{Content, DAY, TimeUnit, Value};
use crate::log::vocabulary::{matches, suggested_role, words};

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub(crate) index: usize,
    pub(crate) name: String,
    pub(crate) content: Content,
    /// The unit of time that the name mentions.
    pub(crate) unit: Option<TimeUnit>,
    /// The column with the date, if this one holds only the time of day.
    pub(crate) date: Option<usize>,
    /// The name of that column.
    pub(super) date_name: Option<String>,
    /// Whether text and values both have a fair share of its cells.
    pub(crate) is_mixed: bool,
    /// Whether it holds only 0 and 1, or yes and no.
    pub(crate) is_flag: bool,
    /// Whether each value stands twice or more, on average.
    pub(super) repeats: bool,
    pub(super) words: Vec<String>,
    /// Whether it runs 1, 2, 3 and so on.
    is_count: bool,
    holds_dates_only: bool,
    holds_times_of_day: bool,
}

impl Column {
    /// Every column, with each time of day joined to its date.
    pub(super) fn survey(names: &[String], sample: &[Row]) -> Vec<Self> {
        let mut columns: Vec<_> =
            names.iter().enumerate().map(|(index, name)| Self::new(index, name, sample)).collect();
        let dates: Vec<Self> = columns.iter().filter(|column| column.holds_dates_only).cloned().collect();
        for column in columns.iter_mut().filter(|column| column.holds_times_of_day) {
            let nearest = dates.iter().rfind(|date| date.index < column.index).or(dates.first());
            // Some exports list all the dates first, and then their times.
            let namesake = dates
                .iter()
                .find(|date| date.subject().next().is_some() && date.subject().eq(column.subject()));
            let Some(date) = namesake.or(nearest) else { continue };
            let follows_its_date = date.index + 1 == column.index
                && date.words.iter().any(|word| word != "date" && column.words.contains(word));
            let role = column.suggested_role().map(|(_, role)| role);
            // "Time down" says when, and "down time" for how long.
            let says_when = matches!(&column.words[..], [first, second] if first == "time" && (second == "down" || second == "up"));
            if follows_its_date || says_when || !role.is_some_and(Role::is_duration) {
                column.content = Content::Stamps;
                (column.date, column.date_name) = (Some(date.index), Some(date.name.clone()));
                if matches!(role, None | Some(Role::Time)) {
                    column.words.clone_from(&date.words);
                }
            }
        }
        let joined: HashSet<usize> = columns.iter().filter_map(|column| column.date).collect();
        columns.retain(|column| !joined.contains(&column.index));
        columns
    }

    fn new(index: usize, name: &str, sample: &[Row]) -> Self {
        let cells = sample.iter().map(|row| (row.cell(index), Value::parse(row.cell(index))));
        let (texts, values): (Vec<&str>, Vec<Value>) =
            cells.filter(|(_, value)| *value != Value::Missing).unzip();
        let count = |is: fn(&Value) -> bool| values.iter().filter(|value| is(value)).count();
        let numbers = count(|value| matches!(value, Value::Number(_)));
        let spans = count(|value| matches!(value, Value::Span(_)));
        let stamps = count(|value| matches!(value, Value::Stamp(_)));
        let content = match values.len() {
            0 => Content::Empty,
            filled if 2 * (numbers + spans + stamps) < filled => Content::Text,
            _ if stamps >= numbers.max(spans) => Content::Stamps,
            _ if spans > numbers => Content::Spans,
            _ => Content::Numbers,
        };
        let words = words(name);
        let is_flag = |text: &&str| {
            ["0", "1", "0.0", "1.0", "true", "false", "yes", "no", "y", "n"]
                .iter()
                .any(|flag| flag.eq_ignore_ascii_case(text))
        };
        Self {
            index,
            name: name.into(),
            content,
            unit: words.iter().rev().find_map(|word| TimeUnit::named(word)),
            date: None,
            date_name: None,
            is_mixed: (1..19).contains(&(20 * (numbers + spans + stamps) / values.len().max(1))),
            is_flag: content != Content::Empty && texts.iter().all(is_flag),
            repeats: 2 * texts.iter().collect::<HashSet<_>>().len() <= texts.len(),
            words,
            is_count: texts.starts_with(&["1", "2", "3"]),
            holds_dates_only: content == Content::Stamps
                && count(|value| matches!(value, Value::Stamp(stamp) if stamp.is_midnight())) == stamps,
            holds_times_of_day: content == Content::Spans
                && count(|value| matches!(value, Value::Span(seconds) if *seconds <= DAY)) == spans
                && 2 * texts.iter().filter(|text| text.contains(':')).count() > spans,
        }
    }

    /// The words that say what it is the date or the time of.
    fn subject(&self) -> impl Iterator<Item = &String> {
        self.words.iter().filter(|word| !["date", "time"].contains(&word.as_str()))
    }

    pub(super) fn suggested_role(&self) -> Option<(usize, Role)> {
        // A column called "failed" says when, unless it says whether.
        if self.is_flag && matches("=fail*|fault|observed ?is|has|flag|indicator", &self.words) {
            return Some((0, Role::Event));
        }
        if self.is_count && matches("=failure|fault|repair|outage|event", &self.words) {
            return Some((0, Role::Cycle));
        }
        let is_numeric_date = self.content == Content::Numbers && self.is_named_date();
        let content = if is_numeric_date { Content::Stamps } else { self.content };
        let suggested = suggested_role(&self.words, Some(content));
        suggested.or((self.content == Content::Stamps).then_some((usize::MAX, Role::Time)))
    }

    pub(crate) fn is_named_date(&self) -> bool {
        matches("date|datum|fecha|timestamp", &self.words)
    }

    pub(crate) fn is_named_censored(&self) -> bool {
        matches("censor*|cens|suspen*", &self.words)
    }

    /// Whether "unit" means a unit of time here, and not a machine.
    pub(super) fn holds_time_units(&self, rows: &[Row]) -> bool {
        let mut cells = rows.iter().map(|row| row.cell(self.index)).filter(|cell| !cell.is_empty());
        self.index > 0
            && self.content == Content::Text
            && matches("unit|units|uom|einheit", &self.words)
            && cells.all(|cell| TimeUnit::in_cell(cell).is_some())
    }

    /// The cells of a row that make up its value.
    pub(crate) fn cells(&self) -> impl Iterator<Item = usize> + use<> {
        self.date.into_iter().chain([self.index])
    }
}
