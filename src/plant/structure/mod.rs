//! A plant's groups, and the probability that the plant is up given that of each unit.

mod chance;
mod copies;
mod decision_diagram;
mod groups;
mod program;

pub(super) use chance::Chance;
pub(crate) use groups::{Group, Member};
pub(super) use program::{Evaluation, Structure};
