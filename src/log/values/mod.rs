//! What a cell's text means: a number, a length of time or a timestamp.

mod number;
mod span;
mod timestamp;
mod value;

pub(super) use span::{DAY, TimeUnit};
pub(super) use timestamp::Stamp;
pub(super) use value::{Content, Value};
