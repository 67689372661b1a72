//! The text and the sheet of each result of a plant.

mod check;
pub(in crate::output) mod describe;
mod limit;
mod policy;
mod solution;
mod sweep;
