//! Units of time, and lengths of time written with them: 2:30, 1d 4h, PT90M.

use super::number::Number;

pub(crate) const DAY: f64 = 86_400.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TimeUnit {
    pub(crate) name: &'static str,
    pub(crate) seconds: f64,
}

impl TimeUnit {
    pub(crate) const HOUR: Self = Self { name: "hour", seconds: 3600.0 };

    /// The unit of a cell such as `min` or `[h]`.
    pub(crate) fn in_cell(cell: &str) -> Option<Self> {
        Self::named(cell.trim_matches(['[', ']', '(', ')', '.']))
    }

    pub(crate) fn named(word: &str) -> Option<Self> {
        let (name, seconds) = match word.trim().to_lowercase().as_str() {
            "ms" | "millisecond" | "milliseconds" => ("millisecond", 0.001),
            "s" | "sec" | "secs" | "second" | "seconds" | "sekunden" => ("second", 1.0),
            "min" | "mins" | "minute" | "minutes" | "minuten" | "minutos" => ("minute", 60.0),
            "h" | "hr" | "hrs" | "hour" | "hours" | "std" | "stunden" | "heures" | "horas" => {
                return Some(Self::HOUR);
            }
            "d" | "day" | "days" | "tage" | "jours" | "dias" => ("day", DAY),
            "wk" | "wks" | "week" | "weeks" => ("week", 7.0 * DAY),
            "month" | "months" => ("month", 365.25 / 12.0 * DAY),
            "kh" | "khrs" | "kilohour" | "kilohours" => ("kilohour", 3_600_000.0),
            "yr" | "yrs" | "year" | "years" => ("year", 365.25 * DAY),
            _ => return None,
        };
        Some(Self { name, seconds })
    }
}

/// The seconds in a length of time or a time of day.
pub(super) fn parse(text: &str) -> Option<Number> {
    let is_iso = text.starts_with('P');
    let mut rest = text.strip_prefix("PT").or(text.strip_prefix('P')).unwrap_or(text);
    let mut seconds = Number::exact(0.0);
    while !rest.is_empty() {
        let (amount, after) =
            split_while(rest, |c| c.is_ascii_digit() || c.is_whitespace() || ".,:'\u{2019}".contains(c));
        let amount = amount.trim_end();
        let (word, after) = split_while(after.trim_start(), |c| c.is_alphabetic() || c == '.');
        let word = word.replace('.', "").to_lowercase();
        seconds = if amount.contains(':') {
            seconds.plus(Number::exact(with_meridiem(sexagesimal(amount)?, &word)?), 1.0)?
        } else {
            let unit = match word.trim_end_matches(|c| is_iso && c == 't') {
                // Alone, "m" may be metres or months. "2h30" leaves the minutes unnamed.
                "m" if is_iso && text.contains('T')
                    || amount.len() < rest.len() && rest.len() < text.len() =>
                {
                    60.0
                }
                "" if seconds.roughly() > 0.0 && amount.len() == 2 && text.contains(['h', 'H']) => 60.0,
                word => TimeUnit::named(word)?.seconds,
            };
            seconds.plus(Number::parse(amount)?, unit)?
        };
        rest = after.trim_start_matches([' ', ',']);
    }
    Some(seconds)
}

pub(super) fn split_while(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()))
}

/// The seconds in h:mm or h:mm:ss.
pub(super) fn sexagesimal(text: &str) -> Option<f64> {
    let mut parts = text.splitn(3, ':');
    let hours: u32 = parts.next()?.parse().ok()?;
    let minutes: u8 = parts.next()?.parse().ok()?;
    let seconds: f64 = match parts.next() {
        Some(seconds) if seconds.contains(',') => seconds.replace(',', ".").parse().ok()?,
        Some(seconds) => seconds.parse().ok()?,
        None => 0.0,
    };
    (minutes < 60 && seconds < 61.0).then(|| f64::from(hours) * 3600.0 + f64::from(minutes) * 60.0 + seconds)
}

/// Applies the lower-case word, if any, that follows a time.
pub(super) fn with_meridiem(seconds: f64, word: &str) -> Option<f64> {
    const NOON: f64 = DAY / 2.0;
    match word {
        "" | "h" | "hrs" | "uhr" => Some(seconds),
        "am" if seconds < NOON + 3600.0 => Some(seconds % NOON),
        "pm" if seconds < DAY => Some(seconds % NOON + NOON),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn lengths_of_time_are_read_as_people_write_them() {
        for text in [
            "26:30",
            "26:30:00",
            "1d 2h 30m",
            "26h30",
            "26,5 h",
            "1 days 02:30:00",
            "P1DT2H30M",
            "1590 min",
            "1 590 min",
        ] {
            assert_eq!(super::parse(text).map(|seconds| seconds.roughly()), Some(95_400.0), "{text}");
        }
        assert_eq!(super::parse("12:15 AM"), Some(super::Number::exact(900.0)));
        for text in ["P1", "P101", "PM01", "5 m", "2:75", "3 bolts"] {
            assert_eq!(super::parse(text), None, "{text}");
        }
    }
}
