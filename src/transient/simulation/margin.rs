//! How far a simulated proportion may be from its probability.

/// An error estimate is so many standard errors.
pub(super) const SCORE: f64 = 4.0;

/// By Agresti and Coull's interval. Unlike the plain one, it does not shrink to nothing where no path, or
/// every path, was seen.
pub(super) fn margin(proportion: f64, paths: f64) -> f64 {
    let padded = paths + SCORE * SCORE;
    let centre = (proportion * paths + 0.5 * SCORE * SCORE) / padded;
    SCORE * (centre * (1.0 - centre) / padded).sqrt() + (centre - proportion).abs()
}
