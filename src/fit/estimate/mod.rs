//! Estimating one duration's law and wear from its observations.

mod curves;
mod diagnostics;
mod duration_fit;
mod empirical;
mod law;
mod likelihood;
mod obstacle;

pub use duration_fit::DurationFit;
pub(super) use obstacle::Obstacle;
