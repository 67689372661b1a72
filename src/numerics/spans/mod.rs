//! Functions of time as polynomials of degree 15 on spans of any lengths, and their convolution.
//!
//! A function w on a span is kept as its moments μ_k = ∫ w(t) φ_k(t) dt, where φ_k are the Legendre polynomials that are
//! orthonormal over the shares 0 to 1 of the span. So μ_0 is its integral, and a mass at one instant has moments too.

mod coupling;
mod loops;
mod moments;

pub(crate) use coupling::{Corners, Measure, coupling};
pub(crate) use loops::Loops;
pub(crate) use moments::{Map, Moments, Reader, ZERO, add_to, at_nodes, from_nodes, size, tail};
