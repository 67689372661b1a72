//! One column: its name, and what a sample of its cells holds.

use std::collections::HashMap;

use crate::log::notes::printable;
use crate::log::role::Role;
use crate::log::table::Row;
use crate::log::values::{Content, DAY, NumericDate, Stamp, TimeOfDay, TimeUnit, Value, is_blank};
use crate::log::vocabulary::{
    Word, matches, meaning, names_codes, names_count, names_tally, role_of_flag, suggested_role, words,
};

/// The meanings of this many different texts are looked up.
const MOST_LABELS: usize = 60;

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub(crate) index: usize,
    pub(crate) name: String,
    /// What names it in an option.
    pub(crate) handle: String,
    pub(crate) words: Vec<String>,
    pub(crate) content: Content,
    /// The unit of time that the name mentions.
    pub(crate) unit: Option<TimeUnit>,
    /// The column with the date, if this one holds only the time of day.
    pub(crate) date: Option<usize>,
    /// The name of that column.
    pub(crate) date_name: Option<String>,
    /// The form of date that its numbers, or those of its column of dates, can be. They are if its content is `Stamps`.
    pub(crate) numeric_date: Option<NumericDate>,
    /// The form of a time of day that its numbers can be.
    pub(crate) time_of_day: Option<TimeOfDay>,
    /// What its lengths of time are too long by, as they are written on a placeholder's day.
    pub(crate) placeholder_seconds: f64,
    /// Whether text and values both have a fair share of its cells.
    pub(crate) is_mixed: bool,
    /// Whether it holds only 0 and 1, or yes and no.
    pub(crate) is_flag: bool,
    /// Whether it holds only a few small whole numbers.
    pub(crate) is_coded: bool,
    /// Whether no value stands twice.
    pub(crate) is_unique: bool,
    /// Whether each value stands twice or more, on average.
    pub(super) repeats: bool,
    /// Whether it has more than one value, a blank included.
    pub(super) varies: bool,
    /// The meanings of its first different texts, and how often each text stands.
    pub(super) labels: Vec<(Word, usize)>,
    pub(super) filled: usize,
    /// The least and the greatest of its numbers.
    pub(super) range: (f64, f64),
    /// Whether it numbers the rows, going up or down by 1.
    pub(super) is_serial: bool,
    /// Whether it runs 1, 2, 3 and so on at first.
    counts_up: bool,
    is_whole: bool,
    pub(super) holds_dates_only: bool,
    pub(super) holds_times_of_day: bool,
}

impl Column {
    pub(super) fn new(index: usize, names: &[String], sample: &[Row]) -> Self {
        let cells = sample.iter().map(|row| (row.cell(index), Value::parse(row.cell(index))));
        let (texts, values): (Vec<&str>, Vec<Value>) =
            cells.filter(|(_, value)| *value != Value::Missing).unzip();
        let numbers: Vec<f64> = values.iter().filter_map(|value| value.number()).collect();
        let spans: Vec<f64> = values
            .iter()
            .filter_map(|value| if let Value::Span(it) = value { Some(it.roughly()) } else { None })
            .collect();
        let stamps: Vec<Stamp> = values
            .iter()
            .filter_map(|value| if let Value::Stamp(it) = value { Some(*it) } else { None })
            .collect();
        let readings = numbers.len() + spans.len() + stamps.len();
        let content = match values.len() {
            0 => Content::Empty,
            filled if 2 * readings < filled => Content::Text,
            _ if stamps.len() >= numbers.len().max(spans.len()) => Content::Stamps,
            _ if spans.len() > numbers.len() => Content::Spans,
            _ => Content::Numbers,
        };
        let (name, (labels, distinct)) = (&names[index], labels(index, sample));
        let (words, filled) = (words(name), sample.iter().filter(|row| !is_blank(row.cell(index))).count());
        let range =
            numbers.iter().fold((f64::MAX, f64::MIN), |(least, most), &it| (least.min(it), most.max(it)));
        let is_whole = content == Content::Numbers && numbers.iter().all(|number| number.fract() == 0.0);
        let is_true_or_false = distinct == 2
            && texts.iter().all(|text| ["t", "f"].iter().any(|letter| letter.eq_ignore_ascii_case(text)));
        let is_flag = is_true_or_false
            || filled > 0 && labels.iter().all(|(word, _)| matches!(word, Word::Yes | Word::No));
        let numeric_date = NumericDate::of_most(&numbers);
        let is_midnight = |&number: &f64| {
            numeric_date.and_then(|form| form.instant(number)).is_none_or(|time| time % DAY == 0.0)
        };
        let placeholder_seconds = match texts.iter().any(|text| Stamp::since_placeholder(text).is_some()) {
            true => (spans.iter().fold(2.0 * DAY, |least, span| span.min(least)) / DAY).floor() * DAY,
            false => 0.0,
        };
        let is_plain = printable(name) == *name
            && !name.starts_with('-')
            && names[..index].iter().all(|other| !other.eq_ignore_ascii_case(name));
        Self {
            index,
            name: name.clone(),
            handle: if is_plain { name.clone() } else { (index + 1).to_string() },
            content,
            // In "time to F or S", the S is a suspension.
            unit: words
                .iter()
                .rev()
                .filter(|word| *word != "s" || !matches("f", &words))
                .find_map(|word| TimeUnit::named(word)),
            words,
            date: None,
            date_name: None,
            numeric_date,
            time_of_day: TimeOfDay::of_all(&numbers, texts.iter().map(|text| text.len()).max().unwrap_or(0))
                .filter(|_| content == Content::Numbers),
            placeholder_seconds,
            is_mixed: (1..19).contains(&(20 * readings / values.len().max(1))),
            is_flag,
            is_coded: is_flag || is_whole && distinct <= 4 && range.0 >= -1.0 && range.1 <= 3.0,
            is_unique: distinct == sample.len(),
            repeats: 2 * distinct <= filled,
            varies: distinct + usize::from(filled < sample.len()) > 1,
            labels,
            filled,
            range,
            is_serial: is_whole
                && numbers.len() > 5
                && numbers.windows(2).all(|pair| (pair[1] - pair[0]).abs() == 1.0)
                && distinct == filled,
            counts_up: numbers.starts_with(&[1.0, 2.0, 3.0]),
            is_whole,
            holds_dates_only: stamps.iter().all(|stamp| stamp.is_midnight())
                && numbers.iter().all(is_midnight),
            holds_times_of_day: content == Content::Spans
                && spans.iter().all(|span| span - placeholder_seconds <= DAY)
                && 2 * texts.iter().filter(|text| text.contains(':')).count() > spans.len(),
        }
    }

    /// With its rank: lower is surer.
    pub(crate) fn suggested_role(&self) -> Option<(usize, Role)> {
        // A column called "failed" says when, unless it says whether.
        let has_few_values = self.is_coded && !self.is_tally()
            || self.content == Content::Text && self.repeats && self.labels.len() <= 4;
        if let Some(role) =
            role_of_flag(&self.words).filter(|&role| self.is_flag || has_few_values && role == Role::Event)
        {
            return Some((0, role));
        }
        if self.counts_up && matches("=failure|fault|repair|outage|event|n", &self.words) {
            return Some((0, Role::Cycle));
        }
        if self.is_whole
            && self.range.0 >= 0.0
            && names_count(&self.words)
            && !self.is_serial
            && !(self.is_unique && self.words == ["n"])
        {
            return Some((0, Role::Count));
        }
        let is_called_a_date = self.content == Content::Numbers && self.is_named_date();
        let suggested =
            suggested_role(&self.words, Some(if is_called_a_date { Content::Stamps } else { self.content }));
        let suggested = suggested.or_else(|| {
            self.numeric_date
                .filter(|_| !names_codes(&self.words))
                .and_then(|_| suggested_role(&self.words, Some(Content::Stamps)))
        });
        let is_no_time =
            self.content == Content::Numbers && (self.is_serial || self.is_coded || self.is_tally());
        let suggested = suggested.filter(|(_, role)| {
            !(is_no_time
                && role.is_instant()
                && !matches!(role, Role::Entry | Role::InService | Role::Started))
        });
        suggested.or((self.content == Content::Stamps).then_some((usize::MAX, Role::Time)))
    }

    /// Whether it counts the failures, or the suspensions, of each row.
    pub(super) fn is_tally(&self) -> bool {
        let is_status = self.is_coded
            && self.range.0 != 0.0
            && self.range.1 <= 2.0
            && !matches("failures|events|number|count", &self.words);
        self.is_whole
            && !self.is_flag
            && !is_status
            && !self.is_unique
            && self.range.0 <= 1.0
            && names_tally(&self.words)
    }

    /// How many of its sampled cells have such a word.
    pub(super) fn cells_with(&self, is_wanted: impl Fn(Word) -> bool) -> usize {
        self.labels.iter().filter(|(word, _)| is_wanted(*word)).map(|(_, count)| count).sum()
    }

    pub(crate) fn is_named_date(&self) -> bool {
        matches("date|datum|fecha|timestamp|datetime", &self.words)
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

/// The labels of a column, and the number of its different texts.
fn labels(index: usize, sample: &[Row]) -> (Vec<(Word, usize)>, usize) {
    let (mut labels, mut places) = (Vec::new(), HashMap::new());
    for text in sample.iter().map(|row| row.cell(index)).filter(|text| !is_blank(text)) {
        let next = places.len();
        let place = *places.entry(text).or_insert(next);
        if place == labels.len() && place < MOST_LABELS {
            labels.push((meaning(text), 0));
        }
        labels.get_mut(place).into_iter().for_each(|(_, count)| *count += 1);
    }
    (labels, places.len())
}
