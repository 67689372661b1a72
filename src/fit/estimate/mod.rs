//! Estimating one duration's law and wear from its observations.

mod candidate;
#[cfg(feature = "plot")]
mod curves;
mod diagnostics;
mod duration_fit;
mod empirical;
mod law;
mod likelihood;
mod lives;
mod obstacle;
mod restoration;
mod spread;

pub(super) use candidate::Candidate;
#[cfg(feature = "plot")]
pub(crate) use curves::SurvivalStep;
pub use duration_fit::DurationFit;
pub(super) use duration_fit::can_show_wear;
pub(super) use empirical::thinned;
pub(super) use lives::WorkingTimes;
pub(super) use obstacle::Obstacle;
pub(super) use spread::Spread;
