//! The refusal of a log that can be read in more than one way, with the whole command for each.

use crate::context::command;
use crate::error::{Error, InputError};

#[must_use]
pub(super) struct Readings(String);

impl Readings {
    pub(super) fn new() -> Self {
        Self("choose the reading that is true of this log".into())
    }

    /// Adds a reading: what it takes the log to hold, and the settings that ask for it.
    pub(super) fn or(mut self, meaning: &str, settings: impl IntoIterator<Item = String>) -> Self {
        let line: Vec<String> = command().into_iter().chain(settings).collect();
        self.0 += &format!("\n    for {meaning}:\n      {}", line.join(" "));
        self
    }

    /// Adds what else the user may want to know.
    pub(super) fn and(self, remark: &str) -> Self {
        Self(format!("{}\n    {remark}", self.0))
    }

    pub(super) fn refuse(self, error: InputError) -> Error {
        error.help(self.0).into()
    }
}
