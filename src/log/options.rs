//! What a caller can say about how to read a log.

use super::choices::named_choices;
use super::role::Role;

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
        /// The unit failed, and a new one took its place.
        Replaced = "replaced",
    }
}

/// The caller's answers to what a log leaves open. Whatever is not given is inferred, or the log is refused.
#[derive(Debug, Clone, Default)]
pub(crate) struct ReadOptions {
    /// A header or a column's number, at most once for each role but `Ignored`.
    pub(crate) columns: Vec<(Role, String)>,
    /// Whether each row is an item of its own.
    pub(crate) items: Option<bool>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) decimal: Option<DecimalMark>,
    pub(crate) numeric_dates: Option<bool>,
    pub(crate) sheet: Option<String>,
    pub(crate) time_unit: Option<String>,
    pub(crate) event_words: Vec<(String, EventKind)>,
    pub(crate) observed_until: Option<String>,
}

impl ReadOptions {
    pub(super) fn gives(&self, role: Role) -> bool {
        self.columns.iter().any(|(other, _)| *other == role)
    }
}
