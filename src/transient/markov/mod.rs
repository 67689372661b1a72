//! Not written yet.

use crate::error::{Error, Result};
use crate::model::Model;
use crate::transient::{request::Plan, trajectory::Trajectory};

pub(super) fn solve(_: &Model, _: &Plan) -> Result<Trajectory> {
    Err(Error::not_applicable("this method", "it is not written yet"))
}
pub(super) fn obstacles(_: &Model) -> Vec<String> {
    Vec::new()
}
