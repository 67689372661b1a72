//! What a search for the best policy varies, and how far.

use super::search::key_range::KeyRange;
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
    pub(crate) ranges: Vec<KeyRange>,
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

    /// Searches a numeric `key` from `low` to `high` for the least long-run cost rate under the model's own policy, in
    /// place of the failure count. Call it twice to search two keys together. The keys are dotted, as in `policy.interval`.
    ///
    /// ```
    /// use wearline::{Example, PolicyOptions};
    ///
    /// let bearing = Example::named("age-replacement")?.model()?;
    /// let table = bearing.policy(&PolicyOptions::new().vary("policy.working_age", 100.0, 3000.0))?;
    /// assert_eq!(table.optimum().map(|best| best.at()[0].round()), Some(493.0));
    /// # Ok::<(), wearline::Error>(())
    /// ```
    pub fn vary(mut self, key: &str, low: f64, high: f64) -> Self {
        self.ranges.push(KeyRange { key: key.trim().into(), low, high });
        self
    }

    /// Adds the approximation of the two-unit paper that covers the model.
    pub fn published(self, published: bool) -> Self {
        Self { published, ..self }
    }

    /// The number of histories, for a model that must be simulated (default 100,000, or fewer where they are long).
    pub fn paths(self, paths: usize) -> Self {
        Self { sampling: Sampling { paths, is_asked: true, ..self.sampling }, ..self }
    }

    /// The seed, for a model that must be simulated (default 1).
    pub fn seed(self, seed: u64) -> Self {
        Self { sampling: Sampling { seed, ..self.sampling }, ..self }
    }

    /// Refuses ranges of keys that cannot be searched, and any option of another search beside them.
    pub(crate) fn check_ranges(&self) -> Result<()> {
        let others = [
            (self.max_failures.is_some(), "max_failures"),
            (self.age, "age"),
            (self.interval, "interval"),
            (self.published, "published"),
        ];
        match others.into_iter().find(|(is_given, _)| *is_given) {
            Some((_, other)) => Err(Error::not_applicable(
                option("vary"),
                format!(
                    "it keeps the model's own policy, whose keys it can vary too; leave out {}",
                    option(other)
                ),
            )),
            None => KeyRange::check_all(&self.ranges),
        }
    }

    pub(crate) fn check(&self, spec: &Spec) -> Result<()> {
        let (what, reason) = match () {
            _ if !spec.can_be_replaced() && spec.is_tested() => (
                "the search for a replacement policy",
                format!("no state of the diagram has replace_instead = true; for the best test interval, search a transition's `every` with {}", option("vary")),
            ),
            _ if !spec.can_be_replaced() => (
                "the search for a replacement policy",
                "no state of the diagram has replace_instead = true; mark the states whose repair a replacement saves".into(),
            ),
            _ if self.age && spec.system != System::Single => {
                ("a working age", "it is defined for one unit".into())
            }
            _ if self.interval && spec.system != System::Single => {
                ("an interval", "it is defined for one unit".into())
            }
            _ if (self.age || self.interval) && spec.is_tested() => {
                let (what, key) =
                    if self.age { ("the search for a working age", "working_age") } else { ("the search for an interval", "interval") };
                let reason = format!(
                    "the unit has [inspection]; search policy.{key} with {}, or inspection.interval for the best test interval",
                    option("vary")
                );
                (what, reason)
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
