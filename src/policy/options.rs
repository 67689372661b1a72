//! What a search for the best policy varies, and how far.

use crate::context::option;
use crate::error::{Error, Result};
use crate::model::{Spec, System};
use crate::transient::plan::Sampling;

/// The range and the extras of [`Model::policy`](crate::Model::policy).
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct PolicyOptions {
    pub(crate) max_failures: Option<usize>,
    pub(crate) age: bool,
    pub(crate) interval: bool,
    pub(crate) published: bool,
    pub(crate) sampling: Sampling,
}

impl PolicyOptions {
    /// Searches over the number of failures, as far as a better one can lie.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lists N from 1 to `failures`, and takes the best of those.
    pub fn max_failures(self, failures: usize) -> Self {
        Self { max_failures: Some(failures), ..self }
    }

    /// Also searches the working age, for one unit.
    pub fn age(self, age: bool) -> Self {
        Self { age, ..self }
    }

    /// Searches the calendar interval of one unit in place of the failure count, and keeps the rest of its policy.
    pub fn interval(self, interval: bool) -> Self {
        Self { interval, ..self }
    }

    /// Adds the approximation of the two-unit paper that covers the model.
    pub fn published(self, published: bool) -> Self {
        Self { published, ..self }
    }

    /// The number of histories, for a pair that must be simulated (default 100,000, or fewer where they are long).
    pub fn paths(self, paths: usize) -> Self {
        Self { sampling: Sampling { paths, is_asked: true, ..self.sampling }, ..self }
    }

    /// The seed, for a pair that must be simulated (default 1).
    pub fn seed(self, seed: u64) -> Self {
        Self { sampling: Sampling { seed, ..self.sampling }, ..self }
    }

    pub(crate) fn check(&self, spec: &Spec) -> Result<()> {
        let (what, reason) = match () {
            _ if spec.drawn.as_ref().is_some_and(|diagram| !diagram.can_be_replaced()) => (
                "the search for a replacement policy",
                "no state of the diagram has replace_instead = true; mark the states whose repair a replacement saves".into(),
            ),
            _ if self.age && spec.system != System::Single => {
                ("a working age", "it is defined for one unit".into())
            }
            _ if self.interval && spec.system != System::Single => {
                ("an interval", "it is defined for one unit".into())
            }
            _ if self.interval && (self.age || self.max_failures.is_some()) => {
                let other = option(if self.age { "age" } else { "max_failures" });
                (
                    "the search for an interval",
                    format!("it keeps the rest of the model's policy; leave out {other}"),
                )
            }
            _ if self.age && spec.policy.interval.is_some() => (
                "the search for a working age",
                "the model has policy.interval; remove it, or sweep over policy.working_age".into(),
            ),
            _ => return Ok(()),
        };
        Err(Error::not_applicable(what, reason))
    }
}
