//! Giving each column its role, from the options first and then from names and contents.

use super::{Column, Columns, Content, Role, matches, words};
use crate::error::{Error, InputError, Result};
use crate::fit::history::is_event_word;
use crate::fit::notes::{argument, listed, quoted};
use crate::fit::options::{DecimalMark, FitOptions};
use crate::fit::table::{Header, Row};
use crate::fit::values::Value;

/// The cells that are looked at to tell what the columns hold.
const SAMPLED_CELLS: usize = 50_000;

impl Columns {
    pub(in crate::fit) fn recognise(header: &Header, rows: &[Row], options: &FitOptions) -> Result<Self> {
        // An odd step does not fall in with rows that alternate.
        let step = (rows.len() * header.names.len() / SAMPLED_CELLS) | 1;
        let sample: Vec<Row> = rows.iter().step_by(step).copied().collect();
        let unused = Column::survey(&header.names, &sample);
        let columns = Self { used: Vec::new(), unused, is_clock_presumed: false };
        let mut search = Search { columns, header, sample: &sample, options };
        search.take_given()?;
        if header.is_present() {
            search.take_named()?
        } else {
            search.take_unnamed()
        }
        search.take_likely_unit();
        search.choose_layout()?;
        let mut columns = search.columns;
        columns.used.sort_by_key(|(role, _)| *role);
        columns.unused.sort_by_key(|column| column.index);
        Ok(columns)
    }

    fn take(&mut self, index: usize, role: Role) {
        if let Some(position) = self.unused.iter().position(|column| column.index == index) {
            self.used.push((role, self.unused.remove(position)));
        }
    }

    fn release(&mut self, role: Role) {
        let released = self.used.extract_if(.., |(other, _)| *other == role);
        self.unused.extend(released.map(|(_, column)| column));
    }

    /// Gives a column another role, unless that one is filled.
    fn recast(&mut self, from: Role, to: Role) {
        if self.has(to) {
            self.release(from);
        }
        self.used.iter_mut().filter(|(role, _)| *role == from).for_each(|(role, _)| *role = to);
    }

    /// The refusal of a column of numbers that may be gaps or a clock.
    pub(in crate::fit) fn gaps_or_clock(column: &Column) -> Error {
        let problem = format!(
            "the column {} may hold the gaps between failures or their times on a running clock",
            quoted(&column.name)
        );
        let name = argument(&column.name);
        InputError::new(problem)
            .mend(format!("give --uptime {name} for gaps, or --failed {name} or --time {name} for a clock"))
            .into()
    }
}

struct Search<'a> {
    columns: Columns,
    header: &'a Header,
    sample: &'a [Row<'a>],
    options: &'a FitOptions,
}

impl Search<'_> {
    fn is_given(&self, role: Role) -> bool {
        self.options.columns.iter().any(|(other, _)| *other == role)
    }

    fn all_names(&self) -> String {
        listed(self.header.names.iter().map(String::as_str))
    }

    fn take_given(&mut self) -> Result<()> {
        for (role, wanted) in &self.options.columns {
            let (names, flag) = (&self.header.names, role.name());
            let index = (names.iter().position(|name| name.to_lowercase() == wanted.trim().to_lowercase()))
                .or_else(|| {
                    wanted.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len())
                })
                .or_else(|| names.iter().position(|name| words(name) == words(wanted)));
            let Some(index) = index else {
                let problem = format!("--{flag}: there is no column {}", quoted(wanted));
                return Err(InputError::new(problem)
                    .mend(format!("the columns are {}", self.all_names()))
                    .into());
            };
            let Some(column) =
                self.columns.unused.iter().find(|column| column.cells().any(|cell| cell == index))
            else {
                return Err(Error::input(format!("--{flag}: the column {} is named twice", quoted(wanted))));
            };
            if role.is_duration() && column.content == Content::Stamps {
                let problem =
                    format!("--{flag}: the column {} holds timestamps, not durations", quoted(wanted));
                return Err(InputError::new(problem)
                    .mend("name it with --failed, --started or --restored")
                    .into());
            }
            self.columns.take(column.index, *role);
        }
        let clock = [Role::Failed, Role::Time].into_iter().filter(|&role| self.is_given(role)).count();
        let has_outages = self.is_given(Role::Started) || self.is_given(Role::Restored);
        if clock > 1 || self.is_given(Role::Uptime) && has_outages {
            let mend =
                "give --uptime for durations, --failed for a row per outage, or --time for a row per event";
            return Err(InputError::new("the options name columns of different layouts").mend(mend).into());
        }
        Ok(())
    }

    fn take_named(&mut self) -> Result<()> {
        let suggestions =
            self.columns.unused.iter().filter_map(|column| Some((column.suggested_role()?, column.clone())));
        let mut suggestions: Vec<_> = suggestions.collect();
        suggestions.sort_by_key(|((rank, _), column)| (*rank, column.index));
        let has_given_clock = self.is_given(Role::Failed) || self.is_given(Role::Time);
        let rules_out_durations =
            has_given_clock || self.is_given(Role::Restored) || self.is_given(Role::Started);
        for ((_, role), column) in suggestions {
            let is_fit = match role {
                Role::Uptime => !rules_out_durations,
                Role::Failed | Role::Time => !has_given_clock,
                Role::Event => self.holds_events(&column),
                Role::Censored => column.is_flag || self.holds_events(&column),
                // A bare "id" or "name" that never repeats belongs to the row, not to a unit.
                Role::Unit => column.repeats || !matches("=id|name|item|line", &column.words),
                _ => true,
            };
            if is_fit && !self.columns.has(role) {
                self.columns.take(column.index, role);
            }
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
        Err(InputError::new(problem)
            .mend("name the columns with --failed and, if there is one, --restored")
            .into())
    }

    fn holds_events(&self, column: &Column) -> bool {
        let is_given =
            |text: &str| self.options.event_words.iter().any(|(word, _)| words(word) == words(text));
        let texts = || {
            self.sample.iter().take(1000).map(|row| row.cell(column.index)).filter(|text| !text.is_empty())
        };
        // Beside a column of outages, an unknown "event" describes the failure and does not replace it.
        let has_outages =
            [Role::Failed, Role::Started, Role::Uptime].into_iter().any(|role| self.columns.has(role));
        let is_named_event = matches("event|events|ereignis|evenement|evento", &column.words) && !has_outages;
        // "Completed" and "closed" are what becomes of a work order, and no failure is ever among them.
        let is_order_status = |text: &str| {
            matches(
                "complete*|closed|done|finished|resolved|repaired|fixed|restored|open|pending|progress",
                &words(text),
            )
        };
        let known = texts().filter(|text| is_event_word(text)).count();
        is_named_event
            || texts().any(is_given)
            || 5 * known >= 4 * texts().count() && known > 0 && !texts().all(is_order_status)
    }

    /// Without a header, timestamps are taken in their natural order, and words by what they say.
    fn take_unnamed(&mut self) {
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
    fn take_likely_unit(&mut self) {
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
    }

    fn choose_layout(&mut self) -> Result<()> {
        let has_instants = self.columns.having(Role::is_instant).next().is_some();
        if !has_instants
            && !self.columns.has(Role::Uptime)
            && self.columns.having(Role::is_duration).count() == 1
        {
            self.columns.recast(Role::Duration, Role::Uptime);
        }
        if self.columns.has(Role::Restored)
            && self.columns.has(Role::Started)
            && !self.is_given(Role::Downtime)
        {
            self.columns.release(Role::Duration);
        }
        self.columns.recast(Role::Duration, Role::Downtime);
        if self.columns.has(Role::Uptime) {
            self.arrange_durations();
            return Ok(());
        }
        self.columns.release(Role::Cycle);
        self.arrange_outages();
        if self.columns.has(Role::Failed) {
            self.columns.release(Role::Time);
        } else if let Some(time) = self.columns.get(Role::Time) {
            let is_doubtful =
                time.content != Content::Stamps && !time.is_named_date() && !self.is_given(Role::Time);
            if is_doubtful && !self.columns.has(Role::Event) && !self.columns.has(Role::Censored) {
                return Err(Columns::gaps_or_clock(time));
            }
            self.columns.is_clock_presumed = is_doubtful;
        } else {
            return Err(self.no_failure_column());
        }
        Ok(())
    }

    /// Beside working times, a point in time serves only to put the rows in order.
    fn arrange_durations(&mut self) {
        let columns = &mut self.columns;
        if columns.get(Role::Time).is_some_and(|time| time.content != Content::Stamps) {
            columns.release(Role::Time);
        }
        for role in [Role::Failed, Role::Time, Role::Started, Role::Restored] {
            columns.recast(role, Role::Cycle);
        }
        columns.release(Role::InService);
        columns.release(Role::ObservedUntil);
    }

    /// "Start" and "end" mean different things, depending on what stands beside them.
    fn arrange_outages(&mut self) {
        let has = |role| self.columns.has(role);
        let is_free = |role| has(role) && !self.is_given(role);
        let is_stamps = |role| self.columns.get(role).is_some_and(|column| column.content == Content::Stamps);
        let has_flags =
            has(Role::Censored) || self.columns.get(Role::Event).is_some_and(|event| event.is_flag);
        let bare_start = is_free(Role::Started)
            && self
                .columns
                .get(Role::Started)
                .is_some_and(|start| !matches("repair*|work|maint*", &start.words));
        let recasts: &[_] = if has(Role::Failed) || self.is_given(Role::Time) {
            let precedes_failure = bare_start && self.share_before(Role::Started, Role::Failed) > 0.9;
            if precedes_failure { &[(Role::Started, Role::InService)] } else { &[] }
        } else if bare_start && is_free(Role::Restored) && has_flags {
            // The survival analyst's layout: a row is a working period, flagged if it ended in failure.
            &[(Role::Started, Role::InService), (Role::Restored, Role::Failed)]
        } else if has(Role::Time)
            && (has(Role::Restored) || has(Role::Started))
            && is_stamps(Role::Time)
            && !bare_start
        {
            &[(Role::Time, Role::Failed)]
        } else if is_free(Role::Started)
            && (has(Role::Restored) || is_stamps(Role::Started) || has(Role::Downtime))
        {
            &[(Role::Started, Role::Failed)]
        } else if has(Role::Time) && has(Role::Restored) {
            &[(Role::Time, Role::Failed)]
        } else {
            &[]
        };
        recasts.iter().for_each(|&(from, to)| self.columns.recast(from, to));
        // A "repair time" that always follows the failure time is a reading of the same clock.
        if !self.columns.has(Role::Restored) && self.share_before(Role::Failed, Role::Repair) == 1.0 {
            self.columns.recast(Role::Repair, Role::Restored);
        }
        if self.columns.has(Role::Restored) {
            if self.is_given(Role::Downtime) && !self.is_given(Role::Restored) {
                self.columns.release(Role::Restored);
            } else {
                [Role::Downtime, Role::Repair].into_iter().for_each(|role| self.columns.release(role));
            }
        }
        if self.columns.has(Role::Started) {
            self.columns.release(Role::Delay);
        }
    }

    /// Among the sampled rows where two columns differ, the share in which the first is the earlier.
    fn share_before(&self, first: Role, second: Role) -> f64 {
        let (Some(first), Some(second)) = (self.columns.get(first), self.columns.get(second)) else {
            return 0.0;
        };
        let mark = self.options.decimal.unwrap_or(DecimalMark::Point);
        let is_before = |row: &Row| match [first, second].map(|column| Value::parse(row.cell(column.index))) {
            [early, late] if early == late => None,
            [Value::Number(early), Value::Number(late)] => Some(early.value(mark) < late.value(mark)),
            [Value::Stamp(early), Value::Stamp(late)] => Some(early.may_precede(late)),
            _ => None,
        };
        let answers: Vec<bool> = self.sample.iter().filter_map(is_before).collect();
        answers.iter().filter(|&&answer| answer).count() as f64 / answers.len().max(1) as f64
    }

    fn no_failure_column(&self) -> Error {
        let problem = match self.header.is_present() {
            true => format!(
                "no column among {} is known to hold failure times or working times",
                self.all_names()
            ),
            false => "there is no header to say what the columns hold".into(),
        };
        let mend = "name a column, by its header or its number, with --uptime (working times), \
                    --failed (when each failure came) or --time and --event (a row per event)";
        match self.sample.first() {
            Some(row) => row.error(problem).mend(mend).into(),
            None => InputError::new(problem).mend(mend).into(),
        }
    }
}
