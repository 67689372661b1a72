//! A curve that never falls, through given points: a quintic between each two, and a straight line beyond the ends.

use std::array::from_fn;

use super::search::bisect;

/// Derivatives that are not given are those of the polynomial through so many neighbouring points.
const STENCIL: usize = 5;

/// A point of the curve, with its first two derivatives.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Knot {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) slope: f64,
    pub(crate) curvature: f64,
}

pub(crate) struct MonotoneCurve {
    knots: Vec<Knot>,
    /// The Bernstein coefficients of each quintic, less the value at its start. They never fall, so neither does it.
    pieces: Vec<[f64; 6]>,
}

/// Of the quintic that has the values and the derivatives of both knots, less the value at `start`.
fn bernstein(start: &Knot, end: &Knot) -> [f64; 6] {
    let (width, rise) = (end.x - start.x, end.y - start.y);
    let [early, late] = [start, end].map(|knot| knot.slope * width / 5.0);
    let [first, last] = [start, end].map(|knot| knot.curvature * width * width / 20.0);
    [0.0, early, 2.0 * early + first, rise - 2.0 * late + last, rise - late, rise]
}

/// The knot at `points[index]`, with the derivatives of the polynomial through its neighbours, in Newton's form.
fn estimated(points: &[(f64, f64)], index: usize) -> Knot {
    let count = STENCIL.min(points.len());
    let near = &points[index.saturating_sub(STENCIL / 2).min(points.len() - count)..][..count];
    let mut differences = Vec::from_iter(near.iter().map(|point| point.1));
    for order in 1..count {
        for i in (order..count).rev() {
            differences[i] = (differences[i] - differences[i - 1]) / (near[i].0 - near[i - order].0);
        }
    }
    let ((x, y), mut value, mut slope, mut curvature) = (points[index], 0.0, 0.0, 0.0);
    for (difference, point) in differences.iter().zip(near).rev() {
        curvature = curvature * (x - point.0) + 2.0 * slope;
        slope = slope * (x - point.0) + value;
        value = value * (x - point.0) + difference;
    }
    Knot { x, y, slope, curvature }
}

impl MonotoneCurve {
    /// Through two or more knots, whose x rises and whose y does not fall. A quintic that would fall is cut to one that does not.
    pub(crate) fn with_derivatives(knots: Vec<Knot>) -> Self {
        let piece = |ends: &[Knot]| {
            let (mut coefficients, mut least) = (bernstein(&ends[0], &ends[1]), 0.0_f64);
            for coefficient in &mut coefficients {
                least = least.max(coefficient.min(ends[1].y - ends[0].y));
                *coefficient = least;
            }
            coefficients
        };
        Self { pieces: knots.windows(2).map(piece).collect(), knots }
    }

    /// The same from the points alone. The curve has two continuous derivatives between its ends.
    pub(crate) fn through(points: &[(f64, f64)]) -> Self {
        let last = points.len() - 1;
        let secant = |piece: usize| {
            let [start, end] = [0, 1].map(|side| points[piece.min(last - 1) + side]);
            (end.1 - start.1) / (end.0 - start.0)
        };
        let mut knots = Vec::from_iter((0..=last).map(|index| estimated(points, index)));
        // The slopes at the ends hold for ever, so they must stay near those of the points.
        for end in [0, last] {
            knots[end].slope = knots[end].slope.max(0.5 * secant(end)).min(2.0 * secant(end));
        }
        // Without curvature, and with slopes up to 5/4 of its secant, a quintic cannot fall. Changing a knot may upset its other piece.
        let (mut is_limited, mut open) = (vec![false; last + 1], Vec::from_iter(0..last));
        while let Some(piece) = open.pop() {
            if bernstein(&knots[piece], &knots[piece + 1]).is_sorted() {
                continue;
            }
            for index in [piece, piece + 1] {
                if !std::mem::replace(&mut is_limited[index], true) {
                    let gentler = secant(index.saturating_sub(1)).min(secant(index));
                    let slope = knots[index].slope.max(0.5 * gentler).min(1.25 * gentler);
                    knots[index] = Knot { slope, curvature: 0.0, ..knots[index] };
                    open.extend([index.saturating_sub(1), index.min(last - 1)]);
                }
            }
        }
        Self::with_derivatives(knots)
    }

    pub(crate) fn knots(&self) -> &[Knot] {
        &self.knots
    }

    /// The first knot and the last.
    pub(crate) fn ends(&self) -> [&Knot; 2] {
        [&self.knots[0], &self.knots[self.pieces.len()]]
    }

    /// The same curve, `distance` further along x.
    pub(crate) fn moved(mut self, distance: f64) -> Self {
        self.knots.iter_mut().for_each(|knot| knot.x += distance);
        self
    }

    /// The value and the slope at `x`.
    pub(crate) fn at(&self, x: f64) -> (f64, f64) {
        let after = self.knots.partition_point(|knot| knot.x <= x);
        let start = &self.knots[after.saturating_sub(1)];
        if after == 0 || after == self.knots.len() {
            return (start.y + start.slope * (x - start.x), start.slope);
        }
        let width = self.knots[after].x - start.x;
        let (rise, slope) = self.within(after - 1, (x - start.x) / width);
        (start.y + rise, slope / width)
    }

    /// De Casteljau's algorithm: the rise of a piece at this `share` of its width, and its derivative by the share.
    fn within(&self, piece: usize, share: f64) -> (f64, f64) {
        let mut values = self.pieces[piece];
        for count in (2..6).rev() {
            values =
                from_fn(|i| if i < count { values[i] + share * (values[i + 1] - values[i]) } else { 0.0 });
        }
        (values[0] + share * (values[1] - values[0]), 5.0 * (values[1] - values[0]))
    }

    /// The x at which it reaches `y`. The slopes at its ends must be positive.
    pub(crate) fn inverse(&self, y: f64) -> f64 {
        let after = self.knots.partition_point(|knot| knot.y < y);
        let start = &self.knots[after.saturating_sub(1)];
        if after == 0 || after == self.knots.len() {
            return start.x + (y - start.y) / start.slope;
        }
        let share = bisect(0.0, 1.0, |share| self.within(after - 1, share).0 >= y - start.y);
        start.x + share * (self.knots[after].x - start.x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halving_the_spacing_shows_fifth_order() {
        let error = |count: u32| {
            let points = (0..=count).map(|i| f64::from(i) / f64::from(count)).map(|x| (x, x.exp()));
            let curve = MonotoneCurve::through(&Vec::from_iter(points));
            (0..1000).map(|i| f64::from(i) / 1e3).map(|x| (curve.at(x).0 - x.exp()).abs()).fold(0.0, f64::max)
        };
        assert!(error(16) / error(32) > 28.0);
    }

    #[test]
    fn steps_in_the_points_leave_the_slope_continuous_and_never_negative() {
        let points = [(0.0, 0.0), (1.0, 0.01), (1.1, 5.0), (3.0, 5.0), (3.5, 5.1), (9.0, 40.0)];
        let curve = MonotoneCurve::through(&points);
        assert!((-100..1000).all(|i| curve.at(f64::from(i) / 100.0).1 >= 0.0));
        for (x, y) in points {
            assert!((curve.at(x - 1e-9).1 - curve.at(x + 1e-9).1).abs() < 1e-6 && curve.at(x).0 == y);
        }
        assert!((curve.at(curve.inverse(2.0)).0 - 2.0).abs() < 1e-13);
    }
}
