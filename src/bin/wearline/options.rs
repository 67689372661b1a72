//! The library's options from the flags. A flag that is not given leaves the library's default.

use std::ffi::OsString;

use wearline::{DensityOptions, FitOptions, PolicyOptions, SolveOptions};

use super::arguments::{Accuracy, Density, Fit, Sampling, Search, Times};

/// One of the library's options as it is typed here, with its value quoted for a shell where need be.
pub fn as_flag(name: &str, value: Option<&str>) -> String {
    let flag = format!("--{}", name.replace('_', "-"));
    value.map_or(flag.clone(), |value| format!("{flag} {}", for_shell(value)))
}

fn for_shell(text: &str) -> String {
    let is_plain = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_-=.,:/".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// This command, as it would be typed again with more flags after it.
pub fn command_line(line: &[OsString]) -> String {
    let mut arguments: Vec<String> =
        line.iter().skip(1).map(|argument| argument.to_string_lossy().into()).collect();
    // No flag can follow `--`, which is there for a file whose name starts with a dash.
    if let Some(place) = arguments.iter().position(|argument| argument == "--") {
        arguments.remove(place);
        arguments[place..]
            .iter_mut()
            .filter(|name| name.len() > 1 && name.starts_with('-'))
            .for_each(|name| name.insert_str(0, "./"));
    }
    arguments.iter().fold("wearline".into(), |line, argument| format!("{line} {}", for_shell(argument)))
}

trait Maybe: Sized {
    /// Applies `setter` if there is a value for it.
    fn maybe<T>(self, value: Option<T>, setter: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => setter(self, value),
            None => self,
        }
    }
}

impl<T> Maybe for T {}

impl Accuracy {
    pub fn options(&self) -> SolveOptions {
        SolveOptions::new()
            .maybe(self.tolerance, SolveOptions::tolerance)
            .maybe(self.cycles, SolveOptions::cycles)
            .maybe(self.sampling.paths, SolveOptions::paths)
            .maybe(self.sampling.seed, SolveOptions::seed)
    }
}

impl Times {
    pub fn added_to(&self, options: SolveOptions) -> SolveOptions {
        let at = (!self.at.is_empty()).then(|| self.at.clone());
        options
            .maybe(self.until, SolveOptions::until)
            .maybe(self.points, SolveOptions::points)
            .maybe(at, SolveOptions::at)
    }
}

impl Search {
    pub fn options(&self, sampling: &Sampling) -> PolicyOptions {
        PolicyOptions::new()
            .age(self.age)
            .interval(self.interval)
            .maybe(self.max_failures, PolicyOptions::max_failures)
            .maybe(sampling.paths, PolicyOptions::paths)
            .maybe(sampling.seed, PolicyOptions::seed)
    }
}

impl Density {
    pub fn options(&self) -> DensityOptions {
        DensityOptions::at(self.at)
            .maybe(self.cycle, DensityOptions::cycle)
            .maybe(self.bins, DensityOptions::bins)
            .maybe(self.tolerance, DensityOptions::tolerance)
    }
}

impl Fit {
    pub fn options(&self) -> FitOptions {
        let (columns, reading) = (&self.columns, &self.reading);
        let words = reading
            .event_word
            .iter()
            .fold(FitOptions::default(), |options, (word, kind)| options.event_word(word, *kind));
        columns
            .ignore
            .iter()
            .fold(words, FitOptions::ignore)
            .maybe(self.law, FitOptions::law)
            .maybe(self.process, FitOptions::process)
            .maybe(columns.censored.as_ref(), FitOptions::censored)
            .maybe(columns.entry.as_ref(), FitOptions::entry)
            .maybe(columns.count.as_ref(), FitOptions::count)
            .maybe(columns.in_service.as_ref(), FitOptions::in_service)
            .maybe(columns.site.as_ref(), FitOptions::site)
            .maybe(reading.items.then_some(()), |options, ()| options.items())
            .maybe(reading.sequence.then_some(()), |options, ()| options.sequence())
            .maybe(columns.unit.as_ref(), FitOptions::unit)
            .maybe(columns.uptime.as_ref(), FitOptions::uptime)
            .maybe(columns.downtime.as_ref(), FitOptions::downtime)
            .maybe(columns.failed.as_ref(), FitOptions::failed)
            .maybe(columns.started.as_ref(), FitOptions::started)
            .maybe(columns.restored.as_ref(), FitOptions::restored)
            .maybe(columns.time.as_ref(), FitOptions::time)
            .maybe(columns.event.as_ref(), FitOptions::event)
            .maybe(reading.date_order, FitOptions::date_order)
            .maybe(reading.decimal, FitOptions::decimal)
            .maybe(reading.numeric_dates, FitOptions::numeric_dates)
            .maybe(reading.sheet.as_ref(), FitOptions::sheet)
            .maybe(reading.time_unit.as_ref(), FitOptions::time_unit)
            .maybe(reading.observed_until.as_ref(), FitOptions::observed_until)
    }
}
