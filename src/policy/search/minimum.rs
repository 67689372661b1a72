//! The search that all others are built on: scan a variable, pick out the dips in the scan, and narrow each dip down.

use crate::error::Result;
use crate::numerics::chebyshev::{POINTS, Series, points};
use crate::numerics::order::Order;
use crate::numerics::search::bisect;

/// Each zoom leaves at most a fifth of the bracket.
const MOST_ZOOMS: usize = 9;

/// The index of the first of the least `costs`. Costs that differ by the share `tie` or less are equal.
pub(crate) fn least(costs: &[f64], tie: f64) -> usize {
    let lowest = costs.iter().copied().fold(f64::INFINITY, f64::min);
    costs.iter().position(|&cost| cost <= lowest + tie * lowest.abs()).unwrap_or(0)
}

/// The places of the local minima inside a scan, the lowest first. On both sides of a minimum, the costs rise by more
/// than the `error` at its place before they fall below it.
pub(crate) fn dips(costs: &[f64], error: impl Fn(usize) -> f64) -> Vec<usize> {
    let is_dip = |&place: &usize| {
        let rises = |side: &mut dyn Iterator<Item = &f64>| {
            side.take_while(|&&other| other >= costs[place]).any(|&other| other > costs[place] + error(place))
        };
        costs[place] < costs[place - 1]
            && rises(&mut costs[place..].iter())
            && rises(&mut costs[..place].iter().rev())
    };
    let mut dips: Vec<usize> = (1..costs.len()).filter(is_dip).collect();
    dips.order_by(|&a, &b| costs[a].total_cmp(&costs[b]));
    dips
}

/// The values on either side of a place in a scan. At an end of the scan, the end itself is one of them.
pub(crate) fn bracket(values: &[f64], place: usize) -> (f64, f64) {
    (values[place.saturating_sub(1)], values[(place + 1).min(values.len() - 1)])
}

/// What `try_all` gives at the value between `low` and `high` with the least `cost`, which is known to within `error`.
///
/// Where the cost is smooth, that value is the root of a polynomial's slope, which keeps twice the digits that comparing
/// costs would. At a kink or a jump, the bracket is narrowed.
pub(crate) fn narrow<T>(
    (mut low, mut high): (f64, f64),
    error: f64,
    try_all: impl Fn(&[f64]) -> Result<Vec<T>>,
    cost: impl Fn(&T) -> f64,
) -> Result<T> {
    let mut zooms = 0;
    loop {
        let values = points::<POINTS>(low, high);
        let mut tried = try_all(&values)?;
        let costs: [f64; POINTS] = std::array::from_fn(|point| cost(&tried[point]));
        let (series, best) = (Series::through(low, high, &costs), least(&costs, 0.0));
        let (slope, rise) = (series.derivative(), costs[0].max(costs[POINTS - 1]) - costs[best]);
        ((low, high), zooms) = (bracket(&values, best), zooms + 1);
        if series.tail().is_finite() && series.tail() <= 1e-6 * rise + error {
            return Ok(try_all(&[bisect(low, high, |value| slope.value(value) >= 0.0)])?.swap_remove(0));
        }
        if high - low < 1e-8 * high.abs() || rise <= 1e-13 * costs[best].abs() || zooms == MOST_ZOOMS {
            return Ok(tried.swap_remove(best));
        }
    }
}

/// As [`narrow`], for a variable that takes only whole numbers.
pub(crate) fn narrow_whole<T>(
    (mut low, mut high): (f64, f64),
    try_all: impl Fn(&[f64]) -> Result<Vec<T>>,
    cost: impl Fn(&T) -> f64,
) -> Result<T> {
    loop {
        let parts = (high - low).clamp(1.0, (POINTS - 1) as f64);
        let values = Vec::from_iter(
            (0..=parts as usize).map(|part| (low + (high - low) * part as f64 / parts).round()),
        );
        let mut tried = try_all(&values)?;
        let best = least(&Vec::from_iter(tried.iter().map(&cost)), 0.0);
        if high - low <= parts {
            return Ok(tried.swap_remove(best));
        }
        (low, high) = bracket(&values, best);
    }
}
