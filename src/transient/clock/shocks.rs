//! The law of a working period under shocks. With G the law of the gaps and δ the threshold, its
//! distribution function solves the renewal equation
//!
//! ```text
//! F(t) = G(min(t, δ)) + ∫ F(t - y) dG(y), over y from δ to t.
//! ```
//!
//! It is solved by collocation, on one panel after another.

use std::array::from_fn;

use nalgebra::{SMatrix, SVector};

use super::failure_time::FailureTime;
use crate::context::check_cancelled;
use crate::error::{Error, Result};
use crate::model::duration::Shocks;
use crate::numerics::chebyshev::{POINTS, Series, interpolation_weights, points};
use crate::numerics::quadrature::NODES;

/// The density has kinks at multiples of the threshold, each smoother than the last.
const KINKS: u32 = 4;
const MOST_PANELS: usize = 1000;
/// The errors of the panels add up, so each gets this share of the tolerance, down to rounding.
const SHARE: f64 = 0.05;
const ROUNDING: f64 = 2e-14;

struct RenewalEquation {
    gap: FailureTime,
    gap_edges: Vec<f64>,
    threshold: f64,
    solved: Vec<Series>,
}

/// The working period of `cycle` up to `until`, and its error. The gaps must not be fixed.
pub(super) fn period(
    shocks: &Shocks,
    cycle: usize,
    until: f64,
    tolerance: f64,
) -> Result<(FailureTime, f64)> {
    let (threshold, deadly) = (shocks.threshold(cycle), shocks.deadly_probability(cycle));
    if deadly == 0.0 {
        return Ok((FailureTime::Table(Vec::new()), 0.0));
    }
    let gap = FailureTime::Laws(vec![(1.0, shocks.gap.clone())]);
    let mut equation = RenewalEquation { gap_edges: gap.edges(), gap, threshold, solved: Vec::new() };
    let jumps = [0.0].into_iter().chain(shocks.gap.jumps().into_iter().take(8));
    let kinks: Vec<f64> =
        jumps.flat_map(|jump| (0..=KINKS).map(move |count| jump + f64::from(count) * threshold)).collect();
    let (allowed, mut error) = ((SHARE * tolerance).max(ROUNDING), 0.0);
    let (mut start, mut width) = (0.0, shocks.gap.mean());
    while start < until && equation.solved.last().is_none_or(|last| last.value(start) < 1.0 - allowed - error)
    {
        check_cancelled()?;
        let end =
            kinks.iter().copied().filter(|&kink| kink > start).fold((start + width).min(until), f64::min);
        let series = equation
            .solve(start, end)
            .filter(|_| equation.solved.len() < MOST_PANELS)
            .ok_or_else(too_rough)?;
        if series.tail() > allowed && end - start > 1e-13 * end && end > 1e-290 {
            width = (end - start) / 3.0;
            continue;
        }
        // A kink may have cut this panel short.
        width = if series.tail() < 0.1 * allowed { width.max(2.0 * (end - start)) } else { end - start };
        (start, error) = (end, error + series.tail());
        equation.solved.push(series);
    }
    Ok((FailureTime::of_panels(equation.solved), error + allowed))
}

fn too_rough() -> Error {
    Error::out_of_reach(
        "the characteristics method",
        "the gaps between shocks vary too little for a working age",
    )
}

impl RenewalEquation {
    /// F on the panel that follows those solved.
    fn solve(&self, start: f64, end: f64) -> Option<Series> {
        let times = points::<POINTS>(start, end);
        let (mut matrix, mut known) =
            (SMatrix::<f64, POINTS, POINTS>::identity(), SVector::<f64, POINTS>::zeros());
        for (row, &time) in times.iter().enumerate() {
            known[row] = self.gap.cdf(time.min(self.threshold));
            for earlier in &self.solved {
                self.over_gaps(time - earlier.end, time - earlier.start, |gaps, masses| {
                    let values = earlier.values(&gaps.map(|gap| time - gap));
                    known[row] += values.iter().zip(masses).map(|(value, mass)| value * mass).sum::<f64>();
                });
            }
            self.over_gaps(0.0, time - start, |gaps, masses| {
                for (gap, mass) in gaps.into_iter().zip(masses) {
                    for (column, weight) in interpolation_weights(&times, time - gap).into_iter().enumerate()
                    {
                        matrix[(row, column)] -= weight * mass;
                    }
                }
            });
        }
        let values = matrix.lu().solve(&known)?;
        Some(Series::through(start, end, &from_fn(|point| values[point])))
    }

    /// Calls `visit` with the nodes and masses of each Gauss rule over the harmless gaps from `short` to `long`.
    fn over_gaps(&self, short: f64, long: f64, mut visit: impl FnMut([f64; NODES], [f64; NODES])) {
        let mut start = short.max(self.threshold);
        for &edge in &self.gap_edges[self.gap_edges.partition_point(|&edge| edge <= start)..] {
            let end = edge.min(long);
            if end <= start {
                break;
            }
            let (gaps, masses) = self.gap.rule(start, end);
            visit(gaps, masses);
            start = end;
        }
    }
}
