//! What a caller can tell the fit: the law, the columns, and how to read what is ambiguous.

use crate::log::{DateOrder, DecimalMark, EventKind, ReadOptions, Role, named_choices};
use crate::model::{GAMMA_SHAPES, SIGMAS, WEIBULL_SHAPES};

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

impl FitLaw {
    /// The shapes, or sigmas, that a model may have.
    pub(super) fn shapes(self) -> (f64, f64) {
        match self {
            Self::Exponential => (0.0, f64::MAX),
            Self::Weibull => WEIBULL_SHAPES,
            Self::Gamma => GAMMA_SHAPES,
            Self::Lognormal => SIGMAS,
        }
    }
}

named_choices! {
    /// How the working times change with each repair.
    "a process that can be fitted" FitProcess {
        /// Each repair makes the unit as good as new.
        None = "none",
        /// Each period is the one before, divided by a ratio.
        Geometric = "geometric",
        /// A repair leaves the unit as old as it was.
        Minimal = "minimal",
        /// A repair undoes a share of the last period's ageing.
        Kijima1 = "kijima-1",
        /// A repair undoes a share of all ageing.
        Kijima2 = "kijima-2",
        /// The one with the lowest AIC among those that forecast the log's own failures.
        Auto = "auto",
    }
}

/// How to read and fit a failure log. The default recognises the columns by their names and contents, picks each law by
/// AIC, and refuses what is ambiguous.
///
/// A column is named by its header, in any letter case, or by its number from 1. Messages name each option
/// by its method, unless `Context::option_names` spells it another way.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct FitOptions {
    pub(super) law: Option<FitLaw>,
    pub(super) process: Option<FitProcess>,
    pub(super) reading: ReadOptions,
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

    /// The process of the working times (default geometric). Naming one takes the others out of the model's uncertainty.
    pub fn process(self, process: FitProcess) -> Self {
        Self { process: Some(process), ..self }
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

    /// The column in which 1 or yes means that a period was censored.
    pub fn censored(self, column: impl Into<String>) -> Self {
        self.column(Role::Censored, column.into())
    }

    /// The column of ages at which observation began (late entry, or left truncation).
    pub fn entry(self, column: impl Into<String>) -> Self {
        self.column(Role::Entry, column.into())
    }

    /// The column with the number of like items that each row stands for.
    pub fn count(self, column: impl Into<String>) -> Self {
        self.column(Role::Count, column.into())
    }

    /// The column that says when each unit was new.
    pub fn in_service(self, column: impl Into<String>) -> Self {
        self.column(Role::InService, column.into())
    }

    /// The column that tells apart units of the same name.
    pub fn site(self, column: impl Into<String>) -> Self {
        self.column(Role::Site, column.into())
    }

    /// A column that has no bearing on the fit. Call it once for each.
    pub fn ignore(mut self, column: impl Into<String>) -> Self {
        self.reading.columns.push((Role::Ignored, column.into()));
        self
    }

    /// Each row is an item with one life, so there is no wear to fit.
    pub fn items(mut self) -> Self {
        self.reading.items = Some(true);
        self
    }

    /// The rows are not items: those of a unit are its working periods, in order.
    pub fn sequence(mut self) -> Self {
        self.reading.items = Some(false);
        self
    }

    /// Says what one word of an event or status column means. Call it once for each word. `*` stands for all that are not known.
    pub fn event_word(mut self, word: impl Into<String>, kind: EventKind) -> Self {
        self.reading.event_words.push((word.into(), kind));
        self
    }

    /// Settles dates such as 03/04/2021.
    pub fn date_order(mut self, order: DateOrder) -> Self {
        self.reading.date_order = Some(order);
        self
    }

    /// Settles numbers such as 1,234.
    pub fn decimal(mut self, mark: DecimalMark) -> Self {
        self.reading.decimal = Some(mark);
        self
    }

    /// Settles whether clock readings such as 44197.5 or 1609459200 are dates (a spreadsheet's day numbers,
    /// Unix time, or digits as in 20210101) or plain numbers on a clock that starts at 0.
    pub fn numeric_dates(mut self, are_dates: bool) -> Self {
        self.reading.numeric_dates = Some(are_dates);
        self
    }

    /// The sheet of a workbook that holds the log.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.reading.sheet = Some(name.into());
        self
    }

    /// The unit in which timestamps are measured, from seconds to years; hours by default. For a log of plain
    /// numbers it is only a label.
    pub fn time_unit(mut self, unit: impl Into<String>) -> Self {
        self.reading.time_unit = Some(unit.into());
        self
    }

    /// When observation ended for the units that have no end row: a time on the log's clock, or `last` for
    /// the latest time in the log. The time since each one's last failure then counts, as censored.
    pub fn observed_until(mut self, time: impl Into<String>) -> Self {
        self.reading.observed_until = Some(time.into());
        self
    }

    fn column(mut self, role: Role, column: String) -> Self {
        self.reading.columns.retain(|(other, _)| *other != role);
        self.reading.columns.push((role, column));
        self
    }
}
