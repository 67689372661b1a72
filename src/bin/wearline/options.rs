//! The library's options from the flags. A flag that is not given leaves the library's default.

use wearline::{DensityOptions, FitOptions, PolicyOptions, SolveOptions};

use crate::arguments::{Accuracy, Density, Fit, Sampling, Search, Times};

/// One of the library's options as it is typed here, with its value quoted for a shell where need be.
pub fn as_flag(name: &str, value: Option<&str>) -> String {
    let is_plain = |value: &str| {
        !value.is_empty() && value.chars().all(|c| c.is_alphanumeric() || "_-=.,:/".contains(c))
    };
    let flag = format!("--{}", name.replace('_', "-"));
    match value {
        Some(value) if is_plain(value) => format!("{flag} {value}"),
        Some(value) => format!("{flag} '{}'", value.replace('\'', r"'\''")),
        None => flag,
    }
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
        words
            .maybe(self.law, FitOptions::law)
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
