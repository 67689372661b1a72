//! The text and the sheet of each kind of result.

mod check;
mod density;
#[cfg(feature = "fit")]
mod fit;
mod key_search;
mod limit;
pub(super) mod plant;
pub(super) mod policy;
mod solution;
mod sweep;

#[cfg(feature = "plot")]
pub(super) use check::methods as methods_checked;
