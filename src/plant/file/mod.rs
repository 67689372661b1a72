//! A plant's file: text, to a tree of keys with its units' files taken in, to a checked plant, and back.

mod groups;
mod keys;
mod load;
mod overrides;
pub(super) mod read;
mod unit_files;
mod units;
mod write;

pub use load::ModelFile;
