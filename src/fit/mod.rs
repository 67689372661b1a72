//! From the histories in a failure log to a model. It knows no file formats.
//!
//! `estimate` fits one duration by maximum likelihood, `log_fit` does so for each duration of a log, and
//! `model_text` writes the result as a model file.

mod downtime;
mod estimate;
mod explosion;
mod log_fit;
mod model_text;
mod options;
mod verdict;

pub use estimate::DurationFit;
pub use log_fit::Fit;
pub use options::{FitLaw, FitOptions};
