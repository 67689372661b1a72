//! The model file: text, to a tree of keys, to a checked [`Model`](super::Model), and back.

pub(crate) mod advice;
#[cfg(feature = "plot")]
mod canonical;
pub(crate) mod check;
mod diagram;
pub(crate) mod keys;
pub(crate) mod law_keys;
mod laws;
pub(crate) mod load;
mod mixture;
pub(crate) mod overrides;
mod read;
pub(super) mod rules;
mod schema;
pub(crate) mod section;
mod serial;
mod start;
#[cfg(feature = "plot")]
mod stretched_tests;
mod syntax;
mod tabulated;
pub(crate) mod tree;
mod uncertainty;
pub(crate) mod write;
