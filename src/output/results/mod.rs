//! The text, the sheet and the JSON of each kind of result.

mod check;
mod density;
#[cfg(feature = "fit")]
mod fit;
mod limit;
pub(super) mod policy;
mod solution;
mod sweep;

#[cfg(feature = "plot")]
pub(super) use check::methods as methods_checked;

use super::json::Json;

/// A field that is always there.
fn field<'a>(key: &'a str, value: impl Into<Json<'a>>) -> (&'a str, Option<Json<'a>>) {
    (key, Some(value.into()))
}

/// An array, left out if it is `None`.
fn array<'a>(key: &'a str, values: impl Into<Option<&'a [f64]>>) -> (&'a str, Option<Json<'a>>) {
    (key, values.into().map(Json::Numbers))
}
