//! Numerical tools that know nothing of reliability.

pub(crate) mod search;
pub(crate) mod special;
