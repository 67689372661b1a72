//! The searches for the least cost rate. `minimum` has the steps that they share.

pub(super) mod age;
pub(super) mod count;
pub(super) mod interval;
pub(crate) mod key_range;
pub(crate) mod keys;
pub(super) mod minimum;
pub(crate) mod ties;
pub(super) mod verdict;
