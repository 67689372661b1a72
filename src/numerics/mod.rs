//! Numerical tools that know nothing of reliability.

pub(crate) mod digits;
pub(crate) mod quadrature;
pub(crate) mod search;
pub(crate) mod special;
