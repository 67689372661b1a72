//! Availability over time, and the best time to replace, for equipment that wears with every repair.
//!
//! Everything starts from a [`Model`], read from a file or put together with [`Model::builder`]:
//!
//! ```
//! use wearline::{Example, PolicyOptions, SolveOptions};
//!
//! let model = Example::named("delayed-repair")?.model()?;
//! let solution = model.solve(&SolveOptions::new().at([100.0]))?;
//! assert!((solution.availability()[0] - 0.086_754_89).abs() < 1e-8);
//!
//! let table = model.policy(&PolicyOptions::new())?;
//! assert_eq!(table.optimum().map(|best| best.failures), Some(8));
//! # Ok::<(), wearline::Error>(())
//! ```
//!
//! | Call | Gives |
//! |---|---|
//! | [`Model::solve`] | A(t) and the state probabilities p_ij(t), with an error estimate |
//! | [`Model::density`] | The densities p_2j(t, y) and p_3j(t, y, z) |
//! | [`Model::check`] | Every method that applies, against the others |
//! | [`Model::transform`], [`Model::limit`] | The Laplace transforms, and the long run |
//! | [`Model::policy`], [`Model::sweep`] | The cost of each replacement policy, and the best |
//! | [`Model::diagram_builder`], [`Model::expand`] | A model of states and transitions of your own, from nothing or from a built-in unit |
//! | [`Plant`] | The same for independent units in series, in parallel and k out of n |
//! | `Fit::from_path` | A model from a failure log |
//! | `Model::report` | One HTML page for a colleague |
//!
//! [`Render`] writes any result as text, CSV or JSON. The JSON is what serde makes of the result, and the
//! results of a model can be read back from it. A [`Context`] lets another thread cancel a call.
//!
//! The default features are `fit` (failure logs), `plot` (figures and the report) and `cli` (the
//! program). The solvers need none of them.

mod context;
mod destination;
mod draft;
mod error;
mod files;
#[cfg(feature = "fit")]
mod fit;
mod jobs;
mod laplace;
#[cfg(feature = "fit")]
mod log;
mod model;
mod numerics;
mod output;
mod parallel;
mod plant;
mod policy;
mod printable;
mod serial;
mod transient;

pub use context::Context;
pub use error::{Error, InputError, Quantity, Result};
#[cfg(feature = "fit")]
pub use fit::{DurationFit, Fit, FitLaw, FitOptions, FitProcess, ProcessFit, TrendTest};
pub use jobs::run_job;
pub use laplace::Transform;
#[cfg(feature = "fit")]
pub use log::{DateOrder, DecimalMark, EventKind, LogColumn, Observed};
pub use model::{
    Costs, DiagramBuilder, DiagramState, Example, Inspection, Law, Model, ModelBuilder, State, System,
    Transition, Wear,
};
/// The arrays that results offer views of.
pub use ndarray;
/// A complex number, for [`Model::transform`].
pub use num_complex::Complex64;
#[cfg(feature = "plot")]
pub use output::{Figure, PlantReport, Report, ReportOptions, View};
pub use output::{Format, Render};
pub use plant::{
    JointOptimum, ModelFile, Plant, PlantBuilder, PlantCheck, PlantComparison, PlantLimit, PlantPolicy,
    PlantSolution, PlantSweep, PlantSweepRow, UnitCurves, UnitLimit, UnitPolicy,
};
pub use policy::{
    Axis, Limit, Optimum, PolicyOptions, PolicyOutcome, PolicyRow, PolicyTable, PolicyUncertainty,
    RobustPolicy, Sweep, SweepOptions, SweepRow,
};
pub use transient::{
    Band, Bands, Cause, Check, Comparison, CycleDensity, Density, DensityOptions, Method, Solution,
    SolveOptions,
};
