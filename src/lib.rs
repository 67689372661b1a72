//! Availability over time, and the best time to replace, for equipment that wears with every repair.

mod error;
mod files;
mod numerics;

pub use error::{Error, InputError, Result};
