//! Money and time as people write them: 34,700 EUR a year, and 9 years.

use crate::model::Spec;
use crate::numerics::digits::{grouped, significant};
use crate::output::describe::in_unit;
use crate::output::labelled::Labelled;

const HOURS_A_YEAR: f64 = 8766.0;

/// The hours in the model's unit of time, if it is one of the usual ones.
fn hours_in_unit(model: &dyn Labelled) -> Option<f64> {
    Some(match model.time_unit()?.to_lowercase().as_str() {
        "s" | "second" | "seconds" => 1.0 / 3600.0,
        "min" | "minute" | "minutes" => 1.0 / 60.0,
        "h" | "hr" | "hour" | "hours" => 1.0,
        "d" | "day" | "days" => 24.0,
        "week" | "weeks" => 168.0,
        "month" | "months" => HOURS_A_YEAR / 12.0,
        "kilohour" | "kilohours" => 1000.0,
        "year" | "years" => HOURS_A_YEAR,
        _ => return None,
    })
}

/// To so many digits, with its thousands marked, and with no exponent unless it is beyond all reason.
pub(super) fn figure(value: f64, digits: usize) -> String {
    let rounded: f64 = significant(value.abs(), digits).parse().unwrap_or(value);
    let size = match rounded {
        1000.0..1e15 => grouped(rounded as usize),
        1e-9..1e-4 => format!("{rounded:.*}", (digits as f64 - 1.0 - rounded.log10().floor()) as usize),
        _ => significant(rounded, digits),
    };
    if value < 0.0 && rounded > 0.0 { format!("-{size}") } else { size }
}

/// With enough digits to tell 99.99% from 100%.
pub(super) fn percent(share: f64) -> String {
    let decimals = (-(1.0 - share).max(1e-9).log10()).floor().max(1.0) as usize;
    if share >= 1.0 - 1e-9 { "100%".into() } else { format!("{:.decimals$}%", 100.0 * share) }
}

/// Speaks of one model's amounts.
pub(super) struct Plain<'a> {
    model: &'a dyn Labelled,
    hours: Option<f64>,
    /// The time that rates are given for: a year, or a round time of about ten cycles.
    pub(super) period: f64,
}

impl<'a> Plain<'a> {
    /// `spec` is that of a typical unit.
    pub(super) fn of(model: &'a dyn Labelled, spec: &Spec) -> Self {
        // A diagram need have no cycles.
        let mut lengths =
            spec.cycle_length(1).into_iter().chain(spec.drawn.iter().map(|it| it.typical_round(0)));
        let (hours, cycle) = (hours_in_unit(model), lengths.find(|length| length.is_normal()));
        let round = 10_f64.powf(cycle.unwrap_or(1.0).log10().round().clamp(-200.0, 200.0) + 1.0);
        Self { model, hours, period: hours.map_or(round, |hours| HOURS_A_YEAR / hours) }
    }

    /// "Year".
    pub(super) fn period_name(&self) -> String {
        if self.hours.is_some() {
            "Year".into()
        } else {
            format!("Period of {}", self.in_own_unit(self.period))
        }
    }

    /// "a year".
    pub(super) fn each_period(&self) -> String {
        if self.hours.is_some() { "a year".into() } else { format!("per {}", self.in_own_unit(self.period)) }
    }

    /// A rate as the amount in one period.
    pub(super) fn per_period(&self, rate: f64, digits: usize) -> String {
        figure(rate * self.period, digits)
    }

    /// A rate as the money in one period: "34,700 EUR".
    pub(super) fn money(&self, rate: f64, digits: usize) -> String {
        self.amount(rate * self.period, digits)
    }

    /// The same of a total, and not of a rate.
    pub(super) fn amount(&self, total: f64, digits: usize) -> String {
        let amount = figure(total, digits);
        self.model.currency().map_or(amount.clone(), |currency| format!("{amount} {currency}"))
    }

    /// "34,700 EUR a year".
    pub(super) fn cost(&self, rate: f64, digits: usize) -> String {
        format!("{} {}", self.money(rate, digits), self.each_period())
    }

    /// "hours", or the model's own unit where a year has no meaning.
    pub(super) fn downtime_unit(&self) -> &str {
        if self.hours.is_some() { "hours" } else { self.model.time_unit().unwrap_or("units of time") }
    }

    /// The time down in one period, in that unit.
    pub(super) fn downtime(&self, unavailability: f64) -> String {
        self.time_down(unavailability * self.period)
    }

    /// A total time down, in that unit.
    pub(super) fn time_down(&self, total: f64) -> String {
        figure(total * self.hours.unwrap_or(1.0), 2)
    }

    pub(super) fn in_own_unit(&self, time: f64) -> String {
        let named = in_unit(2.0, Some(self.model.time_unit().unwrap_or("units of time")));
        format!("{}{}", figure(time, 3), &named[1..])
    }

    /// In years, if it is two or more.
    pub(super) fn time(&self, time: f64) -> String {
        let years = self.hours.map(|hours| time * hours / HOURS_A_YEAR).filter(|&years| years >= 2.0);
        years.map_or_else(|| self.in_own_unit(time), |years| format!("{} years", figure(years, 2)))
    }

    /// In the model's own unit, as a meter shows it, and in years beside that.
    pub(super) fn setting(&self, time: f64) -> String {
        let (own, rough) = (self.in_own_unit(time), self.time(time));
        if own == rough || self.hours == Some(HOURS_A_YEAR) { own } else { format!("{own} ({rough})") }
    }
}
