//! What a caller can tell the fit: the law, the columns, and how to read what is ambiguous.

use std::fmt;
use std::str::FromStr;

use super::columns::Role;
use crate::error::{Error, InputError};

/// Declares an option with a fixed set of names, which it prints and parses.
macro_rules! named_choices {
    ($(#[$doc:meta])* $kind:literal $name:ident { $($(#[$about:meta])* $variant:ident = $text:literal,)+ }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$about])* $variant,)+
        }

        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name by which it is typed.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                let found = Self::ALL.iter().find(|choice| choice.name().eq_ignore_ascii_case(text.trim()));
                found.copied().ok_or_else(|| {
                    let problem = format!("`{text}` is not {}", $kind);
                    InputError::new(problem).help(format!("use one of {}", [$($text),+].join(", "))).into()
                })
            }
        }
    };
}

named_choices! {
    /// A law that can be fitted to a log.
    "a law that can be fitted" FitLaw {
        /// A constant hazard.
        Exponential = "exponential",
        /// A hazard that is a power of the age.
        Weibull = "weibull",
        /// The gamma law.
        Gamma = "gamma",
        /// A duration whose logarithm is normal.
        Lognormal = "lognormal",
    }
}

named_choices! {
    /// The order of the three numbers in a date such as 03/04/21.
    "a date order" DateOrder {
        /// Day, month, year.
        Dmy = "dmy",
        /// Month, day, year.
        Mdy = "mdy",
        /// Year, month, day.
        Ymd = "ymd",
    }
}

named_choices! {
    /// The mark before a number's fraction. The other one groups thousands.
    "a decimal mark" DecimalMark {
        /// 1,234.5
        Point = "point",
        /// 1.234,5
        Comma = "comma",
    }
}

named_choices! {
    /// What a word in the event column means.
    "a kind of event" EventKind {
        /// The unit failed.
        Failed = "failed",
        /// Its repair began.
        Started = "started",
        /// It works again.
        Restored = "restored",
        /// A new unit took its place, so that cycles count from 1 again.
        Renewed = "renewed",
        /// Observation ended or paused, which censors the period under way.
        End = "end",
        /// Service began or resumed.
        Start = "start",
        /// Something that is no failure, such as an inspection.
        Ignore = "ignore",
    }
}

/// How to read and fit a failure log. The default recognises the columns by their names, picks each law by
/// AIC, and refuses what is ambiguous.
///
/// A column is named by its header, in any letter case, or by its number from 1. Messages name each option
/// as the program's flag: `--date-order` for [`date_order`](Self::date_order).
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct FitOptions {
    pub(super) law: Option<FitLaw>,
    pub(super) columns: Vec<(Role, String)>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) decimal: Option<DecimalMark>,
    pub(super) numeric_dates: Option<bool>,
    pub(super) sheet: Option<String>,
    pub(super) time_unit: Option<String>,
    pub(super) event_words: Vec<(String, EventKind)>,
    pub(super) observed_until: Option<String>,
}

impl FitOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fits this law to every duration, instead of the one with the lowest AIC.
    pub fn law(self, law: FitLaw) -> Self {
        Self { law: Some(law), ..self }
    }

    /// The column that tells the units apart.
    pub fn unit(self, column: impl Into<String>) -> Self {
        self.column(Role::Unit, column.into())
    }

    /// The column of working times between failures.
    pub fn uptime(self, column: impl Into<String>) -> Self {
        self.column(Role::Uptime, column.into())
    }

    /// The column of outage lengths.
    pub fn downtime(self, column: impl Into<String>) -> Self {
        self.column(Role::Downtime, column.into())
    }

    /// The column that says when each failure came.
    pub fn failed(self, column: impl Into<String>) -> Self {
        self.column(Role::Failed, column.into())
    }

    /// The column that says when each repair began.
    pub fn started(self, column: impl Into<String>) -> Self {
        self.column(Role::Started, column.into())
    }

    /// The column that says when the unit worked again.
    pub fn restored(self, column: impl Into<String>) -> Self {
        self.column(Role::Restored, column.into())
    }

    /// The column that says when each event came, in a log with a row per event.
    pub fn time(self, column: impl Into<String>) -> Self {
        self.column(Role::Time, column.into())
    }

    /// The column that says what happened, or whether a period ended in a failure.
    pub fn event(self, column: impl Into<String>) -> Self {
        self.column(Role::Event, column.into())
    }

    /// Says what one word of the event column means. Call it once for each word.
    pub fn event_word(mut self, word: impl Into<String>, kind: EventKind) -> Self {
        self.event_words.push((word.into(), kind));
        self
    }

    /// Settles dates such as 03/04/2021.
    pub fn date_order(self, order: DateOrder) -> Self {
        Self { date_order: Some(order), ..self }
    }

    /// Settles numbers such as 1,234.
    pub fn decimal(self, mark: DecimalMark) -> Self {
        Self { decimal: Some(mark), ..self }
    }

    /// Settles whether clock readings such as 44197.5 or 1609459200 are dates (a spreadsheet's day numbers,
    /// Unix time, or digits as in 20210101) or plain numbers on a clock that starts at 0.
    pub fn numeric_dates(self, are_dates: bool) -> Self {
        Self { numeric_dates: Some(are_dates), ..self }
    }

    /// The sheet of a workbook that holds the log.
    pub fn sheet(self, name: impl Into<String>) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    /// The unit in which timestamps are measured, from seconds to years; hours by default. For a log of plain
    /// numbers it is only a label.
    pub fn time_unit(self, unit: impl Into<String>) -> Self {
        Self { time_unit: Some(unit.into()), ..self }
    }

    /// When observation ended for the units that have no end row: a time on the log's clock, or `last` for
    /// the latest time in the log. The time since each one's last failure then counts, as censored.
    pub fn observed_until(self, time: impl Into<String>) -> Self {
        Self { observed_until: Some(time.into()), ..self }
    }

    fn column(mut self, role: Role, column: String) -> Self {
        self.columns.retain(|(other, _)| *other != role);
        self.columns.push((role, column));
        self
    }
}
