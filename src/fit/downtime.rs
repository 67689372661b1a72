//! The estimate of the delays or of the repair times, which a model can do without.

use super::estimate::{DurationFit, Obstacle};
use super::options::FitLaw;
use crate::error::Result;
use crate::log::{Notes, Observation};

/// What a log tells of the delays or of the repairs.
#[derive(Debug, Clone)]
pub(super) enum Downtime {
    Absent,
    Fitted(Box<DurationFit>),
    Constant(f64),
    /// Too little for a fit.
    Mean(f64),
}

impl Downtime {
    pub(super) fn estimate(
        observations: &[Observation],
        law: Option<FitLaw>,
        noun: &str,
        notes: &mut Notes,
    ) -> Result<Self> {
        if observations.is_empty() {
            return Ok(Self::Absent);
        }
        Ok(match DurationFit::estimate(observations, FitLaw::ALL, law)? {
            Ok(fit) => {
                fit.add_notes(noun, notes);
                Self::Fitted(Box::new(fit))
            }
            Err(obstacle @ Obstacle::AllEqual(value)) => {
                notes.remark(format!("The model takes a constant, since {}.", obstacle.describe(noun)));
                Self::Constant(value)
            }
            Err(obstacle) => {
                notes.remark(format!("Left out of the model: {}.", obstacle.describe(noun)));
                Self::Mean(observations.iter().map(|seen| seen.duration / observations.len() as f64).sum())
            }
        })
    }

    pub(super) fn fitted(&self) -> Option<&DurationFit> {
        if let Self::Fitted(fit) = self { Some(fit) } else { None }
    }
}
