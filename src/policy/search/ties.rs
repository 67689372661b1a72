//! When two cost rates count as equal. Each constant is a difference relative to their size, and is set by the error
//! of the method that found them.

/// For cost rates that follow from means, and so have only rounding errors.
pub(crate) const ROUNDING_TIE: f64 = 1e-13;
/// For present values, which follow from transforms.
pub(crate) const DISCOUNTED_TIE: f64 = 1e-12;
/// For cost rates that take probabilities from the working clock or the solver, at full accuracy.
pub(crate) const SOLVER_TIE: f64 = 1e-8;
/// For the choice among policies whose cost rates were found by different searches or methods.
pub(crate) const ADVICE_TIE: f64 = 1e-7;
/// For cost rates from the rough solution with which intervals are scanned.
pub(crate) const SCAN_TIE: f64 = 1e-6;
/// For simulated cost rates that come without a standard error.
pub(crate) const SIMULATED_TIE: f64 = 1e-2;
