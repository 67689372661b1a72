//! The choice of how to take a chain through time.

use super::chain::ChainState;
use super::explicit::Explicit;
use super::pade::Pade;
use super::step_control::StepControl;
use crate::error::Result;
use crate::numerics::elimination::{Flows, Pattern};

pub(super) enum Integrator<'a> {
    Explicit(Explicit<'a>),
    Pade(Box<StepControl<'a>>),
}

impl<'a> Integrator<'a> {
    pub(super) fn new(flows: &'a Flows, pattern: &'a Pattern, tolerance: f64) -> Self {
        match Explicit::new(flows, tolerance) {
            Some(explicit) => Self::Explicit(explicit),
            None => Self::Pade(Box::new(StepControl::new(Pade::new(flows, pattern), tolerance))),
        }
    }

    /// Refuses at once a run with this many `stops` and `cycles` that would not end soon.
    pub(super) fn check_work(&self, stops: usize, cycles: usize) -> Result<()> {
        match self {
            Self::Explicit(_) => Ok(()),
            Self::Pade(control) => control.check_work(stops, cycles),
        }
    }

    /// To be called before going on from an earlier time.
    pub(super) fn rewind(&mut self) {
        if let Self::Pade(control) = self {
            control.rewind();
        }
    }

    pub(super) fn advance(&mut self, state: &mut ChainState, to: f64) -> Result<()> {
        match self {
            Self::Explicit(explicit) => explicit.advance(state, to),
            Self::Pade(control) => control.advance(state, to),
        }
    }
}
