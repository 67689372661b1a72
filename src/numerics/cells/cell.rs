//! The sizes and types of what one cell holds.

/// Coefficients on each cell: degree 7, and so order 8.
pub(super) const TERMS: usize = 8;
/// Moments of a kernel on each cell. The overlap of two basis polynomials has degree 15 in their shift,
/// so 16 moments give a convolution exactly.
pub(super) const MOMENTS: usize = 2 * TERMS;

/// The coefficients of one cell's polynomial. The first is its mean.
pub(super) type Cell = [f64; TERMS];
/// A map from one cell's coefficients to another's, by columns.
pub(super) type Block = [Cell; TERMS];
