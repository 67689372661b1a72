//! The one error type of the crate.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::printable::{lines, one_line};

/// The result of any fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call gave no answer. The message names the cause and, where there is one, the remedy.
///
/// The message is safe to print: control characters from the input are shown as escapes, such as `\u{1b}`.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// A model, a log or an option is wrong.
    Input(InputError),
    /// The request is beyond a stated limit.
    #[non_exhaustive]
    Limit {
        /// What the request would take.
        found: String,
        /// The limit, with a way round it where there is one.
        limit: String,
        /// What is limited.
        quantity: Quantity,
        /// The values that it may take.
        allowed: RangeInclusive<f64>,
    },
    /// The chosen method cannot handle this model.
    #[non_exhaustive]
    NotApplicable {
        /// The method or calculation that was asked for.
        what: String,
        /// Why not, and what does apply.
        reason: String,
    },
    /// The method applies, but the request would take it too long or past the range of its numbers.
    #[non_exhaustive]
    OutOfReach {
        /// The method or calculation.
        what: String,
        /// Why, and what to try.
        reason: String,
    },
    /// A file could not be read.
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// The operating system's reason.
        source: std::io::Error,
    },
    /// A file could not be written. Any earlier file of that name is untouched.
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The operating system's reason.
        source: std::io::Error,
    },
    /// The caller stopped the work with [`Context::cancel`](crate::Context::cancel).
    Cancelled,
}

/// What an [`Error::Limit`] limits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The bytes of a file, or of what it unpacks to.
    FileSize,
    /// The rows of a log or of a sweep.
    Rows,
    /// The columns of a log.
    Columns,
    /// The cells of a log.
    Cells,
    /// The times of a solution, or the values of s.
    Points,
    /// The cycles that differ from each other, or the failures that a policy counts.
    Cycles,
    /// The tolerance.
    Tolerance,
    /// The bytes of memory.
    Memory,
    /// The simulated histories.
    Paths,
    /// The bins of a density.
    Bins,
    /// The states of a Markov chain.
    ChainStates,
    /// The events within the horizon, or in one simulated history.
    Events,
    /// The ratio of the latest time to the earliest.
    TimeRatio,
    /// A method's own count of its operations.
    Work,
    /// The instants of the calendars within the horizon, or within their common period.
    CalendarInstants,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = match self {
            Self::Input(error) => return error.fmt(f),
            Self::Limit { found, limit, .. } => format!("{found}; the limit is {limit}"),
            Self::NotApplicable { what, reason } => format!("{what} does not apply: {reason}"),
            Self::OutOfReach { what, reason } => format!("out of reach for {what}: {reason}"),
            Self::Read { path, source } => one_line(&format!("cannot read {}: {source}", path.display())),
            Self::Write { path, source } => one_line(&format!("cannot write {}: {source}", path.display())),
            Self::Cancelled => "cancelled".into(),
        };
        f.write_str(&lines(&message))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Read { source, .. } | Self::Write { source, .. } => Some(source),
            _ => None,
        }
    }
}

impl Error {
    pub(crate) fn input(problem: impl Into<String>) -> Self {
        InputError::new(problem).into()
    }

    /// The refusal of more than `most` of a quantity.
    pub(crate) fn limit(
        quantity: Quantity,
        most: f64,
        found: impl Into<String>,
        limit: impl Into<String>,
    ) -> Self {
        Self::Limit { found: found.into(), limit: limit.into(), quantity, allowed: 0.0..=most }
    }

    /// The same error, said to have arisen with these settings.
    pub(crate) fn within(mut self, settings: &str) -> Self {
        let text = match &mut self {
            Self::Input(error) => &mut error.0.problem,
            Self::Limit { found: text, .. }
            | Self::NotApplicable { reason: text, .. }
            | Self::OutOfReach { reason: text, .. } => text,
            Self::Read { .. } | Self::Write { .. } | Self::Cancelled => return self,
        };
        *text = format!("with {}, {text}", one_line(settings));
        self
    }

    pub(crate) fn out_of_reach(what: impl Into<String>, reason: impl Into<String>) -> Self {
        Self::OutOfReach { what: what.into(), reason: reason.into() }
    }

    /// Whether another method, or a smaller request, might give an answer.
    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self, Self::Limit { .. } | Self::NotApplicable { .. } | Self::OutOfReach { .. })
    }

    pub(crate) fn not_applicable(what: impl Into<String>, reason: impl Into<String>) -> Self {
        Self::NotApplicable { what: what.into(), reason: reason.into() }
    }
}

/// What is wrong with an input, and where.
#[derive(Debug, Clone)]
pub struct InputError(Box<Fault>);

#[derive(Debug, Clone)]
struct Fault {
    file: Option<String>,
    line: Option<(usize, String)>,
    key: Option<String>,
    problem: String,
    help: Option<String>,
}

impl InputError {
    /// The line of the file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line.as_ref().map(|(number, _)| *number)
    }

    /// The dotted key of the model, such as `repair.wear.ratio`.
    pub fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    pub(crate) fn new(problem: impl Into<String>) -> Self {
        Self(Box::new(Fault { file: None, line: None, key: None, problem: problem.into(), help: None }))
    }

    pub(crate) fn in_file(mut self, file: impl Into<String>) -> Self {
        self.0.file = Some(one_line(&file.into()));
        self
    }

    /// `text` is the line as the user wrote it, or empty if it is not at hand.
    pub(crate) fn at_line(mut self, number: usize, text: &str) -> Self {
        const SHOWN_CHARACTERS: usize = 160;
        let text: String = text.trim().chars().take(SHOWN_CHARACTERS).collect();
        self.0.line = Some((number, one_line(&text.replace('\t', " "))));
        self
    }

    pub(crate) fn for_key(mut self, key: impl Into<String>) -> Self {
        self.0.key = Some(one_line(&key.into()));
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.file, self.line()) {
            (Some(file), Some(line)) => write!(f, "{file}, line {line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        if let Some(key) = &self.0.key {
            write!(f, "{key}: ")?;
        }
        f.write_str(&lines(&self.0.problem))?;
        if let Some((number, text)) = self.0.line.as_ref().filter(|(_, text)| !text.is_empty()) {
            write!(f, "\n  {number} | {text}")?;
        }
        if let Some(help) = &self.0.help {
            write!(f, "\n  help: {}", lines(help))?;
        }
        Ok(())
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}
