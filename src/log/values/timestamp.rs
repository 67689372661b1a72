//! Dates and timestamps in their many spellings.

use jiff::SignedDuration;
use jiff::civil::{Date, date};

use super::span::{DAY, sexagesimal, split_while, with_meridiem};
use super::zone::{Zone, Zones};
use crate::log::options::DateOrder;

/// The months in English, German, French, Spanish, Italian, Portuguese and Dutch.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];
/// Years outside these are slips or placeholders.
const YEARS: std::ops::Range<i16> = 1901..2200;
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
const FILLERS: [&str; 14] =
    ["t", "st", "nd", "rd", "th", "of", "at", "de", "um", "uhr", "h", "年", "月", "日"];

/// A timestamp whose date may depend on the order of its numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stamp {
    /// Days since 1970 under each of [`DateOrder::ALL`], where that gives a date.
    days: [Option<i32>; 3],
    /// Seconds since midnight, less an offset that is given as a number.
    seconds: f64,
    /// Unless a number gives the offset.
    zone: Option<Zone>,
    pub(crate) has_zone: bool,
    /// Whether the date is written 03.04.2021, which always starts with the day.
    pub(crate) is_dotted: bool,
}

impl Stamp {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let parts = Parts::of(text)?;
        let days = parts.days()?;
        let time = Some(parts.time.unwrap_or(0.0)).filter(|&time| time <= DAY)?;
        let is_dotted = split_while(text, |c| c.is_ascii_digit()).1.starts_with('.');
        let stamp = Self {
            days,
            seconds: time - parts.offset.unwrap_or(0.0),
            zone: parts.zone.filter(|_| parts.offset.is_none()),
            has_zone: parts.offset.is_some() || parts.zone.is_some(),
            is_dotted,
        };
        days.iter().any(Option::is_some).then_some(stamp)
    }

    /// 2021-03-04 14:30, with or without seconds. Most long logs are written so, and this is much quicker.
    pub(super) fn parse_plain(text: &str) -> Option<Self> {
        let (head, seconds) = text.as_bytes().split_at_checked(16)?;
        let [_, _, _, _, b'-', _, _, b'-', _, _, b' ' | b'T', _, _, b':', _, _] = head else { return None };
        let number = |digits: &[u8]| {
            digits
                .iter()
                .try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| 10 * sum + i16::from(digit - b'0')))
        };
        let seconds = match seconds {
            [] => 0,
            [b':', _, _] => number(&seconds[1..])?,
            _ => return None,
        };
        let [year, month, day, hours, minutes] =
            [0..4, 5..7, 8..10, 11..13, 14..16].map(|place| number(&head[place]));
        let day = day_number(year.filter(|year| YEARS.contains(year))?, month? as i8, day? as i8)?;
        let seconds = 3600.0 * f64::from(hours.filter(|&it| it < 24)?)
            + f64::from(60 * minutes.filter(|&it| it < 60 && seconds < 60)? + seconds);
        Some(Self { days: [Some(day); 3], seconds, zone: None, has_zone: false, is_dotted: false })
    }

    /// Access and spreadsheets put a time of day, or a duration, on a day about the end of 1899. The seconds since 30 December.
    pub(crate) fn since_placeholder(text: &str) -> Option<f64> {
        let parts =
            Some(text).filter(|text| text.contains("1899") || text.contains("1900")).and_then(Parts::of)?;
        let mut date: Vec<i32> = parts
            .numbers
            .iter()
            .filter_map(|number| number.parse().ok())
            .chain(parts.month.map(i32::from))
            .collect();
        date.sort_unstable();
        let days = match date[..] {
            [12, day @ 30..=31, 1899] => day - 30,
            [0, 1, 1900] => 1,
            [1, day @ 1..=31, 1900] => day + 1,
            _ => return None,
        };
        Some(f64::from(days) * DAY + parts.time.unwrap_or(0.0))
    }

    pub(crate) fn note_zone(self, zones: &mut Zones) {
        zones.add(self.zone);
    }

    pub(crate) fn day(self, order: DateOrder) -> Option<i32> {
        self.days[order as usize]
    }

    /// Seconds since 1970.
    pub(crate) fn instant(self, order: DateOrder, zones: &Zones) -> Option<f64> {
        Some(
            f64::from(self.day(order)?) * DAY + self.seconds
                - self.zone.map_or(0.0, |zone| zones.offset(zone)),
        )
    }

    /// Whether this comes first under some order of day and month.
    pub(crate) fn may_precede(self, other: Self) -> bool {
        let precedes = |order| {
            self.day(order)
                .zip(other.day(order))
                .is_some_and(|(this, that)| (this, self.seconds) < (that, other.seconds))
        };
        precedes(DateOrder::Dmy) || precedes(DateOrder::Mdy)
    }

    pub(crate) fn is_midnight(self) -> bool {
        self.seconds == 0.0
    }
}

/// What has been read of a timestamp so far.
#[derive(Default)]
struct Parts<'a> {
    numbers: [&'a str; 3],
    count: usize,
    month: Option<i8>,
    time: Option<f64>,
    offset: Option<f64>,
    zone: Option<Zone>,
}

impl<'a> Parts<'a> {
    fn of(text: &'a str) -> Option<Self> {
        // A bracket only names the zone that the offset before it has given.
        let mut rest = text.split(['[', '(']).next()?;
        let mut parts = Self::default();
        while let Some(first) = rest.chars().next() {
            rest = match first {
                '0'..='9' => parts.digits(rest)?,
                '+' | '-' if parts.time.is_some() && parts.is_date_whole() => parts.offset(rest)?,
                '-' | '/' | '.' | ',' | ':' | '_' => &rest[1..],
                _ if first.is_whitespace() => rest.trim_start(),
                _ if first.is_alphabetic() => parts.word(rest)?,
                _ => return None,
            };
        }
        Some(parts)
    }

    fn is_date_whole(&self) -> bool {
        self.count + usize::from(self.month.is_some()) >= 3
    }

    fn digits(&mut self, text: &'a str) -> Option<&'a str> {
        let (digits, after) = split_while(text, |c| c.is_ascii_digit());
        // SAS joins a date to its time with a colon, as in 04MAR2021:10:30.
        let starts_time = after.starts_with(':') && digits.len() <= 2;
        if self.count == 0 && digits.len() == 8 {
            (self.numbers, self.count) = ([&digits[..4], &digits[4..6], &digits[6..]], 3);
        } else if starts_time || self.is_date_whole() {
            let (time, after) = split_while(text, |c| c.is_ascii_digit() || ":.,".contains(c));
            let time = time.trim_end_matches(['.', ',']);
            let seconds = match (time.len() == digits.len(), digits.len()) {
                _ if starts_time => sexagesimal(time),
                (true, 1 | 2) => sexagesimal(&format!("{time}:00")),
                (true, 4) => sexagesimal(&format!("{}:{}", &time[..2], &time[2..])),
                (_, 6) => sexagesimal(&format!("{}:{}:{}", &time[..2], &time[2..4], &time[4..])),
                _ => sexagesimal(&time.replacen('.', ":", 2)),
            }?;
            self.time = match self.time {
                None => Some(seconds),
                // The minutes of 14h30.
                Some(hours) if hours % 3600.0 == 0.0 && time.len() == 2 => Some(hours + seconds / 60.0),
                Some(_) => return None,
            };
            return Some(after);
        } else {
            self.numbers[self.count] = digits;
            self.count += 1;
        }
        Some(after)
    }

    fn offset(&mut self, text: &'a str) -> Option<&'a str> {
        let (digits, after) = split_while(&text[1..], |c| c.is_ascii_digit() || c == ':');
        let seconds = match digits.len() {
            _ if digits.contains(':') => sexagesimal(digits)?,
            1 | 2 => sexagesimal(&format!("{digits}:00"))?,
            4 => sexagesimal(&format!("{}:{}", &digits[..2], &digits[2..]))?,
            _ => return None,
        };
        self.offset = Some(if text.starts_with('-') { -seconds } else { seconds });
        (seconds < DAY).then_some(after)
    }

    fn word(&mut self, text: &'a str) -> Option<&'a str> {
        let (word, after) = split_while(text, char::is_alphabetic);
        if word == "T" {
            return Some(after);
        }
        let word = word.to_lowercase();
        let abbreviates =
            |names: &str| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(&word));
        if let Some(after) = after.strip_prefix(".m").or(after.strip_prefix(".M")).filter(|_| word.len() == 1)
        {
            self.time = Some(with_meridiem(self.time?, &format!("{word}m"))?);
            return Some(after);
        } else if word == "am" || word == "pm" {
            self.time = Some(with_meridiem(self.time?, &word)?);
        } else if let Some(zone) = Zone::named(&word) {
            self.zone = Some(zone);
        } else if let Some(index) = MONTHS.iter().position(|names| abbreviates(names)) {
            self.month = Some(index as i8 + 1);
        } else if !FILLERS.contains(&word.as_str()) && !abbreviates(WEEKDAYS) {
            return None;
        }
        Some(after)
    }

    fn days(&self) -> Option<[Option<i32>; 3]> {
        let [first, second, third] = self.numbers;
        let small = |digits: &str| digits.parse::<i8>().ok().filter(|_| digits.len() <= 2);
        match (self.month, self.count) {
            (Some(month), 2) if first.len() == 4 => Some([day_of(first, Some(month), small(second)); 3]),
            (Some(month), 2) => {
                let day_first = day_of(second, Some(month), small(first));
                Some([day_first, day_first, day_of(first, Some(month), small(second)).or(day_first)])
            }
            (None, 3) if first.len() == 4 => Some([day_of(first, small(second), small(third)); 3]),
            (None, 3) => Some([
                day_of(third, small(second), small(first)),
                day_of(third, small(first), small(second)),
                day_of(first, small(second), small(third)),
            ]),
            _ => None,
        }
    }
}

fn day_of(year: &str, month: Option<i8>, day: Option<i8>) -> Option<i32> {
    // Two digits stand for 1969 to 2068, as in POSIX.
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, year @ 69..) => 1900 + year,
        (2, year) => 2000 + year,
        (4, year) if YEARS.contains(&year) => year,
        _ => return None,
    };
    day_number(year, month?, day?)
}

/// Days since 1970.
pub(super) fn day_number(year: i16, month: i8, day: i8) -> Option<i32> {
    Some((Date::new(year, month, day).ok()?.duration_since(date(1970, 1, 1)).as_hours() / 24) as i32)
}

/// Seconds since 1970 as in 2021-03-04T14:30:00.500, if a calendar has that time.
pub(crate) fn spelt_instant(seconds: f64) -> Option<String> {
    let since = SignedDuration::try_from_secs_f64((seconds * 1e3).round() / 1e3).ok()?;
    Some(format!("{:.3}", date(1970, 1, 1).at(0, 0, 0, 500_000).checked_add(since).ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_instant() {
        let spellings = [
            "2021-03-04T14:30:00Z",
            "2021-03-04 15:30:00.000+01:00",
            "2021-03-04T09:30-0500[America/New_York]",
            "20210304T143000Z",
            "2021/3/4 14:30",
            "04.03.2021, 14.30 Uhr",
            "4/3/21 2:30 PM",
            "4/3/2021 2:30 p.m.",
            "04-MAR-21 02.30.00 PM",
            "04MAR2021:14:30:00",
            "Thursday, March 4th, 2021 at 2:30pm",
            "Thu Mar  4 06:30:00 PST 2021",
            "4. März 2021 15:30 MEZ",
            "4 mars 2021 14h30",
            "2021年3月4日 14:30",
            "14:30 04-03-2021",
        ];
        for text in spellings {
            assert_eq!(
                Stamp::parse(text).and_then(|s| s.instant(DateOrder::Dmy, &Zones::default())),
                Some(1_614_868_200.0),
                "{text}"
            );
        }
    }

    #[test]
    fn the_quick_way_agrees_with_the_general_one() {
        for text in [
            "2021-03-04 14:30",
            "2024-02-29T23:59:59",
            "2021-02-30 10:00",
            "2021-03-04 25:00",
            "2021-03-04 10:60",
            "1899-12-30 10:00",
        ] {
            assert_eq!(Stamp::parse_plain(text), Stamp::parse(text), "{text}");
        }
    }

    #[test]
    fn impossible_dates_are_refused() {
        for text in ["2021-02-30", "31/31/2021", "2021-03-04 25:00", "9999-12-31", "March 2021", "1.2.3"] {
            assert_eq!(Stamp::parse(text), None, "{text}");
        }
    }
}
