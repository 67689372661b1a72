//! From a search to the table of policies that a user sees.

pub(super) mod by_age;
pub(super) mod by_count;
pub(super) mod by_interval;
mod by_key;
pub(crate) mod caveats;
pub(crate) mod curve;
pub(crate) mod key_curve;
pub(super) mod optimise;
pub(super) mod published;
pub(super) mod result;
