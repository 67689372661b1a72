//! Availability over time, and the best time to replace, for equipment that wears with every repair.

mod error;
mod files;
#[cfg(feature = "fit")]
mod fit;
mod laplace;
mod model;
mod numerics;
mod output;
mod policy;
mod transient;

pub use error::{Error, InputError, Result};
#[cfg(feature = "fit")]
pub use fit::{DateOrder, DecimalMark, DurationFit, EventKind, Fit, FitLaw, FitOptions};
pub use laplace::Transform;
pub use model::{Costs, Example, Law, Model, ModelBuilder, State, System, Wear};
/// A complex number, for [`Model::transform`].
pub use num_complex::Complex64;
#[cfg(feature = "plot")]
pub use output::{Figure, Report, ReportOptions, View};
pub use output::{Format, Render};
pub use policy::{
    Axis, Limit, Optimum, PolicyOptions, PolicyRow, PolicyTable, Sweep, SweepOptions, SweepRow,
};
pub use transient::{
    Check, Comparison, CycleDensity, Density, DensityOptions, Method, Solution, SolveOptions,
};
