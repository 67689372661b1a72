//! Availability over time, and the best time to replace, for equipment that wears with every repair.

mod error;
mod files;
#[cfg(feature = "fit")]
mod fit;
mod model;
mod numerics;
mod transient;

pub use error::{Error, InputError, Result};
#[cfg(feature = "fit")]
pub use fit::{DateOrder, DecimalMark, DurationFit, EventKind, Fit, FitLaw, FitOptions};
pub use model::{Costs, Example, Law, Model, ModelBuilder, State, System, Wear};
pub use transient::{Method, Solution, SolveOptions};
