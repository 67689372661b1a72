//! Searches along one variable.

/// Reaches full precision unless the point is some 1e44 times smaller than the interval, as when it is 0.
const MAX_HALVINGS: usize = 200;

/// The point of `low..high` where `is_past` turns from false to true, to full precision.
pub(crate) fn bisect(mut low: f64, mut high: f64, is_past: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..MAX_HALVINGS {
        let middle = 0.5 * (low + high);
        if middle <= low || middle >= high {
            break;
        }
        if is_past(middle) { high = middle } else { low = middle }
    }
    high
}
