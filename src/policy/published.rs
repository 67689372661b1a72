//! The two-unit papers' approximations. Not written yet: replace this file, keeping this interface.

use crate::error::{Error, Result};
use crate::model::Model;

pub(super) struct Published {
    /// The paper and its equation, for a reader.
    pub(super) formula: &'static str,
    pub(super) as_printed: Vec<Option<f64>>,
    pub(super) mended: Option<Vec<Option<f64>>>,
}

pub(super) fn cost_rates(_: &Model, _: usize) -> Result<Published> {
    Err(Error::not_applicable("a published formula", "it is not written yet"))
}
