//! Functions of time as a polynomial on each cell of a uniform grid, and their convolution.
//!
//! Time is measured in cells. Convolving with a kernel and projecting back onto the polynomials is a
//! causal block-Toeplitz product, whose blocks follow exactly from the kernel's moments on each cell.

mod basis;
mod moments;
mod product;
mod signal;
mod toeplitz;

pub(crate) use basis::Place;
pub(crate) use moments::Moments;
pub(crate) use signal::Signal;
pub(crate) use toeplitz::{Feedback, Toeplitz};

/// Runs `work` with the widest vector instructions of this processor. Only code inlined into it gains.
#[inline(always)]
fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}
