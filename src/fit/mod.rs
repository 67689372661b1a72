//! From the histories in a failure log to a model. It knows no file formats.
//!
//! `estimate` fits one duration by maximum likelihood, `log_fit` does so for each duration of a log, and
//! `processes` compares the kinds of wear for the working times. `model_text` and `doubt_text` write the result as a model file.
//! `save` puts the model file on disk, and keeps a copy of an earlier file that was edited.

mod checksum;
mod cumulative;
mod doubt_text;
mod downtime;
mod estimate;
mod explosion;
mod fleet_text;
mod log_fit;
mod log_or_model;
mod model_text;
mod options;
mod processes;
mod save;
mod verdict;
mod working;

pub use cumulative::TrendTest;
pub use estimate::DurationFit;
#[cfg(feature = "plot")]
pub(crate) use estimate::SurvivalStep;
pub use log_fit::Fit;
pub use options::{FitLaw, FitOptions, FitProcess};
pub use processes::ProcessFit;
