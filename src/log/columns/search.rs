//! Giving each column its role, from the options first and then from names and contents.

use super::assignment::Columns;
use super::column::Column;
use crate::context::{option, setting};
use crate::error::{Error, InputError, Result};
use crate::log::notes::{listed, quoted};
use crate::log::options::{DecimalMark, ReadOptions};
use crate::log::readings::Readings;
use crate::log::role::Role;
use crate::log::table::{Header, Row};
use crate::log::values::{Content, Value};
use crate::log::vocabulary::{
    Word, is_same_word, matches, names_description, names_status, names_work_type, role_of_flag, words,
};
use crate::numerics::order::Order;

pub(super) struct Search<'a> {
    pub(super) columns: Columns,
    pub(super) header: &'a Header,
    pub(super) sample: &'a [Row<'a>],
    pub(super) options: &'a ReadOptions,
}

/// The index of each column that an option names.
pub(super) fn given_columns(header: &Header, options: &ReadOptions) -> Result<Vec<(Role, usize)>> {
    let names = &header.names;
    let find = |(role, wanted): &(Role, String)| {
        let index = (names.iter().position(|name| name.to_lowercase() == wanted.trim().to_lowercase()))
            .or_else(|| {
                wanted.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len())
            })
            .or_else(|| names.iter().position(|name| words(name) == words(wanted)));
        index.map(|index| (*role, index)).ok_or_else(|| {
            let problem = format!("{}: there is no column {}", option(role.option()), quoted(wanted));
            InputError::new(problem)
                .help(format!("the columns are {}", listed(names.iter().map(String::as_str))))
                .into()
        })
    };
    options.columns.iter().map(find).collect()
}

impl Search<'_> {
    pub(super) fn is_given(&self, role: Role) -> bool {
        self.options.gives(role)
    }

    pub(super) fn all_names(&self) -> String {
        listed(self.header.names.iter().map(String::as_str))
    }

    pub(super) fn take_given(&mut self, columns: &[(Role, usize)]) -> Result<()> {
        for (&(role, index), (_, wanted)) in columns.iter().zip(&self.options.columns) {
            let given = option(role.option());
            let Some(column) =
                self.columns.unused.iter().find(|column| column.cells().any(|cell| cell == index))
            else {
                return Err(Error::input(format!("{given}: the column {} is named twice", quoted(wanted))));
            };
            if role.is_duration() && column.content == Content::Stamps {
                let problem =
                    format!("{given}: the column {} holds timestamps, not durations", quoted(wanted));
                return Err(InputError::new(problem)
                    .help(format!(
                        "name it with {}, {} or {}",
                        option("failed"),
                        option("started"),
                        option("restored")
                    ))
                    .into());
            }
            self.columns.take(column.index, role);
        }
        let clock = [Role::Failed, Role::Time].into_iter().filter(|&role| self.is_given(role)).count();
        let has_outages = self.is_given(Role::Started) || self.is_given(Role::Restored);
        if clock > 1 || self.is_given(Role::Uptime) && has_outages {
            let help = format!(
                "give {} for durations, {} for a row per outage, or {} for a row per event",
                option("uptime"),
                option("failed"),
                option("time")
            );
            return Err(InputError::new("the options name columns of different layouts").help(help).into());
        }
        Ok(())
    }

    pub(super) fn take_named(&mut self) -> Result<()> {
        let suggestions =
            self.columns.unused.iter().filter_map(|column| Some((column.suggested_role()?, column.clone())));
        let mut suggestions: Vec<_> = suggestions.collect();
        // For a point in time, timestamps outrank any numbers.
        let is_weak = |role: Role, column: &Column| role.is_instant() && column.content != Content::Stamps;
        suggestions.order_by_key(|((rank, role), column)| (is_weak(*role, column), *rank, column.index));
        let has_given_clock = self.is_given(Role::Failed) || self.is_given(Role::Time);
        let rules_out_durations =
            has_given_clock || self.is_given(Role::Restored) || self.is_given(Role::Started);
        let mut statuses = Vec::new();
        for ((_, role), column) in suggestions {
            let is_fit = match role {
                Role::Failed | Role::Time | Role::Restored if column.is_flag => false,
                Role::Uptime => !rules_out_durations,
                Role::Failed | Role::Time => !has_given_clock,
                // Which layout there is decides how a status is read.
                Role::Event => {
                    statuses.push(column);
                    continue;
                }
                Role::Censored => !column.is_tally(),
                Role::Site => column.varies,
                Role::Unit if column.holds_time_units(self.sample) => false,
                // A bare "id" or "name" that never repeats belongs to the row, not to a unit.
                Role::Unit => column.repeats || !matches("=id|name|item|line", &column.words),
                _ => true,
            };
            if is_fit && (role.is_filter() || !self.columns.has(role)) {
                self.columns.take(column.index, role);
            }
        }
        if let Some(column) =
            statuses.iter().find(|column| !self.columns.has(Role::Event) && self.holds_events(column))
        {
            self.columns.take(column.index, Role::Event);
        }
        self.check_lone_timestamp()
    }

    /// Among several timestamps whose names say nothing, none can be taken for the failure.
    fn check_lone_timestamp(&self) -> Result<()> {
        let columns = &self.columns;
        let is_settled =
            [Role::Failed, Role::Uptime, Role::Started].into_iter().any(|role| columns.has(role));
        let Some(time) = columns.get(Role::Time).filter(|_| !is_settled && !self.is_given(Role::Time)) else {
            return Ok(());
        };
        let is_rival = |other: &&Column| {
            other.content == Content::Stamps && other.suggested_role() == time.suggested_role()
        };
        let Some(rival) = columns.unused.iter().find(is_rival) else { return Ok(()) };
        let problem =
            format!("both {} and {} may say when a unit failed", quoted(&time.name), quoted(&rival.name));
        let [one, other] = [time, rival].map(|column| quoted(&column.name));
        let failed = |column: &Column| setting("failed", &column.handle);
        let (early, late) = if self.share_earlier(rival, time) > 0.5 { (rival, time) } else { (time, rival) };
        Err(Readings::new()
            .or(
                &format!("outages from {} to {}", quoted(&early.name), quoted(&late.name)),
                [failed(early), setting("restored", &late.handle)],
            )
            .or(&format!("failures at {one}, and no repair times"), [failed(time)])
            .or(&format!("failures at {other}, and no repair times"), [failed(rival)])
            .refuse(InputError::new(problem)))
    }

    /// Among the sampled rows where two columns differ, the share in which the first is the earlier.
    pub(super) fn share_earlier(&self, first: &Column, second: &Column) -> f64 {
        let mark = self.options.decimal.unwrap_or(DecimalMark::Point);
        let is_before = |row: &Row| match [first, second]
            .map(|column| Value::parse(row.cell(column.date.unwrap_or(column.index))))
        {
            [early, late] if early == late => None,
            [Value::Number(early), Value::Number(late)] => Some(early.value(mark) < late.value(mark)),
            [Value::Stamp(early), Value::Stamp(late)] => Some(early.may_precede(late)),
            _ => None,
        };
        let answers: Vec<bool> = self.sample.iter().filter_map(is_before).collect();
        answers.iter().filter(|&&answer| answer).count() as f64 / answers.len().max(1) as f64
    }

    /// Whether an option gives the meaning of one of its words.
    pub(super) fn has_given_word(&self, column: &Column) -> bool {
        let texts = || self.sample.iter().take(1000).map(|row| row.cell(column.index));
        self.options
            .event_words
            .iter()
            .any(|(word, _)| !word.is_empty() && word != "*" && texts().any(|text| is_same_word(word, text)))
    }

    /// Whether it says what happened in each row, and not only which rows count.
    fn holds_events(&self, column: &Column) -> bool {
        let has_outages =
            [Role::Failed, Role::Started, Role::Uptime].into_iter().any(|role| self.columns.has(role));
        let is_named_event = matches("event|events|ereignis|evenement|evento", &column.words);
        let known = column.cells_with(|word| word != Word::Unknown);
        let tells_failures = column.cells_with(|word| word != Word::Unknown && !word.is_of_an_order()) > 0;
        let has_given_word = self.has_given_word(column);
        match () {
            _ if is_named_event && !has_outages => true,
            _ if role_of_flag(&column.words) == Some(Role::Event) => true,
            _ if names_description(&column.words) && !has_given_word && known < column.filled => false,
            _ if column.is_coded => {
                column.is_flag
                    || column.varies && (names_status(&column.words) || !has_outages || has_given_word)
            }
            _ if column.cells_with(|word| word == Word::Progress) > 0 => false,
            _ => {
                has_given_word && !names_work_type(&column.words)
                    || tells_failures && 2 * known >= column.filled
            }
        }
    }

    /// Without a header, timestamps are taken in their natural order, and words by what they say.
    pub(super) fn take_unnamed(&mut self) {
        let holding = |content| {
            self.columns.unused.iter().filter(|column| column.content == content).cloned().collect()
        };
        let (stamps, numbers, texts): (Vec<_>, Vec<_>, Vec<Column>) =
            (holding(Content::Stamps), holding(Content::Numbers), holding(Content::Text));
        if self.columns.timed().next().is_none() {
            let (timed, roles): (_, &[Role]) = match (stamps.len(), numbers.len()) {
                (0, 1) => (numbers, &[Role::Time]),
                (1, _) => (stamps, &[Role::Time]),
                (2, _) => (stamps, &[Role::Failed, Role::Restored]),
                (3, _) => (stamps, &[Role::Failed, Role::Started, Role::Restored]),
                _ => (stamps, &[]),
            };
            timed.iter().zip(roles).for_each(|(column, &role)| self.columns.take(column.index, role));
        }
        for column in texts {
            let role = if self.holds_events(&column) { Role::Event } else { Role::Unit };
            if !self.columns.has(role) && (role == Role::Event || column.index == 0) {
                self.columns.take(column.index, role);
            }
        }
    }

    /// A first column of tags such as CV-12 that repeat names the units, whatever it is called.
    pub(super) fn take_likely_unit(&mut self) {
        let is_tag =
            |row: &&Row| row.cell(0).len() <= 40 && row.cell(0).contains(|c: char| c.is_ascii_digit());
        let is_likely = |column: &Column| {
            column.index == 0
                && column.content == Content::Text
                && column.repeats
                && !matches(
                    "type|code|mode|cause|class|shift|order|wo|ticket|priority|site|plant",
                    &column.words,
                )
                && 10 * self.sample.iter().filter(is_tag).count() >= 9 * self.sample.len()
        };
        if !self.columns.has(Role::Unit) && self.columns.unused.iter().any(is_likely) {
            self.columns.take(0, Role::Unit);
        }
        if !self.columns.has(Role::Unit) {
            self.columns.recast(Role::Site, Role::Unit);
        }
    }
}
