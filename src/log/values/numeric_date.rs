//! Dates, and times of day, that are written as one number.

use super::span::DAY;
use super::timestamp::day_number;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NumericDate {
    Spreadsheet,
    /// The digits of the date, and then this many of the time: 0, 4 or 6.
    Digits(i32),
    /// Since 1970, in units of 10 to minus this power of a second.
    Unix(i32),
}

impl NumericDate {
    /// The form under which `number` falls in the decades of real logs. No two forms overlap.
    fn of(number: f64) -> Option<Self> {
        let digits = [0, 4, 6]
            .into_iter()
            .find(|&time| (19_010_101.0..21_000_000.0).contains(&(number / 10_f64.powi(time))));
        let unix =
            || [0, 3, 6, 9].into_iter().find(|&power| (3e8..4e9).contains(&(number / 10_f64.powi(power))));
        let spreadsheet = (18_264.0..55_000.0).contains(&number).then_some(Self::Spreadsheet);
        spreadsheet.or(digits.map(Self::Digits)).or_else(|| unix().map(Self::Unix))
    }

    /// The form of nine in ten of the `numbers`, if there is one.
    pub(crate) fn of_most(numbers: &[f64]) -> Option<Self> {
        let form = Self::of(*numbers.get(numbers.len() / 2)?).or_else(|| Self::of(numbers[0]))?;
        (10 * numbers.iter().filter(|&&number| form.instant(number).is_some()).count() >= 9 * numbers.len())
            .then_some(form)
    }

    /// Seconds since 1970.
    pub(crate) fn instant(self, number: f64) -> Option<f64> {
        const SPREADSHEET_1970: f64 = 25_569.0;
        match Self::of(number).filter(|&form| form == self)? {
            Self::Spreadsheet => Some(((number - SPREADSHEET_1970) * DAY).round()),
            Self::Unix(power) => Some((number / 10_f64.powi(power - 3)).round() / 1000.0),
            Self::Digits(time) => {
                let scale = 10_f64.powi(time);
                let (date, clock) = ((number / scale) as i32, number % scale);
                let day = day_number((date / 10_000) as i16, (date / 100 % 100) as i8, (date % 100) as i8)?;
                let seconds =
                    TimeOfDay::Digits(time.max(4)).seconds(clock).filter(|_| time > 0 || clock == 0.0)?;
                Some(f64::from(day) * DAY + seconds)
            }
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Spreadsheet => "a spreadsheet's day numbers",
            Self::Digits(0) => "year, month and day run together",
            Self::Digits(_) => "date and time run together",
            Self::Unix(_) => "Unix time",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum TimeOfDay {
    /// hhmm or hhmmss, by the number of digits. Leading zeros may be lost.
    Digits(i32),
    /// A fraction of the day.
    Fraction,
}

impl TimeOfDay {
    /// The form of all the `numbers`. The widest has so many `digits`.
    pub(crate) fn of_all(numbers: &[f64], digits: usize) -> Option<Self> {
        let form = match digits {
            _ if numbers.iter().any(|number| number.fract() != 0.0) => Self::Fraction,
            3 | 4 => Self::Digits(4),
            5 | 6 => Self::Digits(6),
            _ => return None,
        };
        numbers.iter().all(|&number| form.seconds(number).is_some()).then_some(form)
    }

    pub(crate) fn seconds(self, number: f64) -> Option<f64> {
        let seconds = match self {
            Self::Fraction => (number * DAY).round(),
            Self::Digits(digits) => {
                let whole = number * 10_f64.powi(6 - digits);
                let (minutes, seconds) = ((whole / 100.0).floor() % 100.0, whole % 100.0);
                let is_valid = minutes < 60.0 && seconds < 60.0 && (digits == 6 || seconds == 0.0);
                is_valid.then(|| (whole / 10_000.0).floor() * 3600.0 + minutes * 60.0 + seconds)?
            }
        };
        (0.0..=DAY).contains(&seconds).then_some(seconds)
    }
}
