//! Choosing the layout, and with it the meaning of names that depend on their neighbours.

use super::assignment::Columns;
use super::column::Column;
use super::search::Search;
use crate::context::option;
use crate::error::{Error, InputError, Result};
use crate::log::notes::quoted;

use crate::log::options::EventKind;
use crate::log::role::Role;

use crate::log::values::Content;
use crate::log::vocabulary::{Word, matches, names_codes, suggested_role};

impl Search<'_> {
    pub(super) fn choose_layout(&mut self) -> Result<()> {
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
        self.prefer_the_richer_layout();
        // An end with only an entry before it is that of a life.
        if self.columns.has(Role::Entry)
            && [Role::Failed, Role::Time, Role::Started].iter().all(|&role| !self.columns.has(role))
        {
            self.columns.recast(Role::Restored, Role::Time);
        }
        if self.columns.has(Role::Uptime) {
            self.arrange_durations();
            return Ok(());
        }
        self.columns.release(Role::Cycle);
        self.arrange_outages();
        // Where each row starts again from 0, its end is its length.
        let restarts = self
            .columns
            .get(Role::InService)
            .is_some_and(|start| start.range == (0.0, 0.0) && matches("=start|begin ?time", &start.words));
        if restarts
            && self.columns.timed().count() == 2
            && !self.is_given(Role::Failed)
            && !self.is_given(Role::InService)
            && self.columns.has(Role::Failed)
        {
            self.columns.release(Role::InService);
            self.columns.recast(Role::Failed, Role::Uptime);
            return Ok(());
        }
        self.take_fallbacks();
        if self.columns.has(Role::Failed) {
            self.columns.release(Role::Time);
            // A table of lifetimes is often headed "failure time".
            let main = self.columns.main();
            self.columns.is_clock_presumed = main.content != Content::Stamps
                && !self.is_given(Role::Failed)
                && matches("=failure|fail time|times|age|hours|cycles ?h|hrs|days|in", &main.words)
                && self.columns.timed().count() == 1
                && !self.columns.has(Role::Unit);
        } else if let Some(time) = self.columns.get(Role::Time) {
            self.columns.is_clock_presumed = time.content != Content::Stamps && !self.is_given(Role::Time);
        } else {
            return Err(self.no_failure_column());
        }
        Ok(())
    }

    /// Some logs can be read in more than one layout.
    fn prefer_the_richer_layout(&mut self) {
        let is_free = |role| self.columns.has(role) && !self.is_given(role);
        let is_plain = |role| {
            is_free(role) && self.columns.get(role).is_some_and(|column| column.content == Content::Numbers)
        };
        let has_dates = [Role::Failed, Role::Time]
            .into_iter()
            .any(|role| self.columns.get(role).is_some_and(|column| column.content == Content::Stamps));
        let is_a_mean = self
            .columns
            .get(Role::Uptime)
            .is_some_and(|column| matches("mtbf|mttf|mean|average|avg", &column.words));
        let has_lengths = self.columns.has(Role::Downtime) || self.columns.has(Role::Repair);
        let is_run_time = |time: &Column| matches("operating|operation|run|running time", &time.words);
        if is_free(Role::Uptime)
            && (self.columns.has(Role::Failed) && self.columns.has(Role::Restored) && !has_lengths
                || is_a_mean && self.columns.having(Role::is_instant).next().is_some())
        {
            self.columns.release(Role::Uptime);
        } else if has_dates {
            // A plain number beside timestamps is on another clock, or on none.
            let strays: Vec<_> = [Role::Failed, Role::Started, Role::Restored, Role::InService, Role::Entry]
                .into_iter()
                .filter(|&role| is_plain(role))
                .collect();
            strays.into_iter().for_each(|role| self.columns.release(role));
        } else if has_lengths
            && is_free(Role::Time)
            && !self.columns.has(Role::Failed)
            && !self.columns.has(Role::Event)
            && self.columns.get(Role::Time).is_some_and(is_run_time)
        {
            self.columns.recast(Role::Time, Role::Uptime);
        }
    }

    /// Second columns that say when a failure came, or when observation began.
    fn take_fallbacks(&mut self) {
        let find = |columns: &Columns, first: Role, pattern: &str| {
            columns.get(first).filter(|column| column.content == Content::Stamps)?;
            let is_wanted =
                |column: &&Column| column.content == Content::Stamps && matches(pattern, &column.words);
            columns.unused.iter().find(is_wanted).map(|column| column.index)
        };
        let report = find(&self.columns, Role::Failed, "=report|reported ?date|time|on|at");
        let is_watched = self
            .columns
            .get(Role::InService)
            .is_some_and(|column| matches("observ*|study|monitor*", &column.words));
        let installation = find(&self.columns, Role::InService, "install*|commission*")
            .filter(|_| is_watched && !self.columns.has(Role::Entry));
        let entry = find(&self.columns, Role::InService, "=entry ?date|time")
            .filter(|_| installation.is_none() && !self.columns.has(Role::Entry));
        if installation.is_some() {
            self.columns.recast(Role::InService, Role::Entry);
        }
        for (index, role) in [(report, Role::Reported), (installation, Role::InService), (entry, Role::Entry)]
        {
            index.into_iter().for_each(|index| self.columns.take(index, role));
        }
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
        if columns.get(Role::Entry).is_some_and(|entry| entry.content == Content::Stamps) {
            columns.release(Role::Entry);
        }
        columns.release(Role::ObservedUntil);
    }

    /// "Start" and "end" mean different things, depending on what stands beside them.
    fn arrange_outages(&mut self) {
        let has = |role| self.columns.has(role);
        let is_free = |role| has(role) && !self.is_given(role);
        let is_stamps = |role| self.columns.get(role).is_some_and(|column| column.content == Content::Stamps);
        let has_flags = has(Role::Censored)
            || self.columns.get(Role::Event).is_some_and(|event| {
                event.is_coded || event.cells_with(|word| word == Word::Sure(EventKind::End)) > 0
            });
        let bare_start = is_free(Role::Started)
            && self
                .columns
                .get(Role::Started)
                .is_some_and(|start| !matches("repair*|work|maint*", &start.words));
        let is_a_stop = is_free(Role::Restored)
            && self.columns.get(Role::Restored).is_some_and(|end| matches("stop", &end.words));
        let recasts: &[_] = if has(Role::Failed) || self.is_given(Role::Time) {
            let precedes_failure = bare_start && self.share_before(Role::Started, Role::Failed) > 0.9;
            if precedes_failure { &[(Role::Started, Role::InService)] } else { &[] }
        } else if has(Role::InService) && is_free(Role::Restored) && !has(Role::Started) && !has(Role::Time) {
            &[(Role::Restored, Role::Failed)]
        } else if bare_start && is_a_stop && self.share_before(Role::Restored, Role::Started) > 0.9 {
            // It is the machine that stops and starts, and not the outage.
            &[(Role::Restored, Role::Failed), (Role::Started, Role::Restored)]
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
        } else if bare_start && self.share_before(Role::Started, Role::Time) > 0.9 {
            // No repair starts before its failure.
            &[(Role::Started, Role::InService), (Role::Time, Role::Failed)]
        } else if has(Role::Time) && (has(Role::Restored) || has(Role::Started)) {
            &[(Role::Time, Role::Failed)]
        } else if is_free(Role::Restored) && is_stamps(Role::Restored) && !has(Role::Started) {
            // The dates of repairs alone stand for the failures.
            &[(Role::Restored, Role::Failed)]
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

    fn share_before(&self, first: Role, second: Role) -> f64 {
        let (Some(first), Some(second)) = (self.columns.get(first), self.columns.get(second)) else {
            return 0.0;
        };
        self.share_earlier(first, second)
    }

    fn no_failure_column(&self) -> Error {
        let is_named_well = |column: &&Column| {
            matches!(suggested_role(&column.words, None), Some((_, Role::Uptime | Role::Failed | Role::Time)))
                && !names_codes(&column.words)
        };
        let unreadable =
            self.columns.unused.iter().filter(|column| column.content == Content::Text).find(is_named_well);
        if let Some((column, row)) = unreadable.zip(self.sample.first()) {
            let problem = format!("most of the column {} is neither numbers nor dates", quoted(&column.name));
            let help = format!(
                "write times as 12.5 or 2021-03-04 14:30, or name another column with {}, {} or {}",
                option("uptime"),
                option("failed"),
                option("time")
            );
            return row.error(problem).help(help).into();
        }
        let problem = match self.header.is_present() {
            true => format!(
                "no column among {} is known to hold failure times or working times",
                self.all_names()
            ),
            false => "there is no header to say what the columns hold".into(),
        };
        let help = format!(
            "name a column, by its header or its number, with {} (working times), \
                    {} (when each failure came) or {} and {} (a row per event)",
            option("uptime"),
            option("failed"),
            option("time"),
            option("event")
        );
        match self.sample.first() {
            Some(row) => row.error(problem).help(help).into(),
            None => InputError::new(problem).help(help).into(),
        }
    }
}
