//! Functions of time as a polynomial on each cell of a uniform grid, and their convolution.
//!
//! Time is measured in cells. Convolving with a kernel and projecting back onto the polynomials is a
//! causal block-Toeplitz product, whose blocks follow exactly from the kernel's moments on each cell.

mod algebra;
mod basis;
mod cell;
mod fourier;
mod moments;
mod product;
mod reader;
mod recurrence;
mod signal;
pub(crate) mod simd;
mod toeplitz;
mod volterra;

pub(crate) use moments::{Condensed, Moments};
pub(crate) use reader::{CHANNELS, Readout, read_all, roughness};
pub(crate) use recurrence::{Decay, Recurrence};
pub(crate) use signal::Signal;
pub(crate) use toeplitz::Toeplitz;
pub(crate) use volterra::Volterra;
