//! What a cell's text means: a number, a length of time or a timestamp.

mod number;
mod numeric_date;
mod span;
mod timestamp;
mod value;
mod zone;

pub(super) use number::Number;
pub(super) use numeric_date::{NumericDate, TimeOfDay};
pub(super) use span::{DAY, TimeUnit};
pub(super) use timestamp::{Stamp, spelt_instant};
pub(super) use value::{Content, Value, is_blank};
pub(super) use zone::Zones;
