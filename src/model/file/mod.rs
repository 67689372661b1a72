//! The model file: text, to a tree of keys, to a checked [`Model`](super::Model), and back.

mod advice;
mod check;
pub(super) mod keys;
mod laws;
mod load;
mod overrides;
mod read;
mod rules;
mod schema;
mod section;
mod serial;
mod start;
mod syntax;
pub(super) mod tree;
mod uncertainty;
mod write;
