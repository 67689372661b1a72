//! Smooth functions as a Chebyshev series on each of some panels, which are halved until they fit.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use pulp::Simd;

use super::order::Order;
use super::quadrature::NODES;
use super::scalar::Scalar;
use crate::error::Result;

/// The Gauss rule integrates a series of this degree times any moment of a cell exactly.
const DEGREE: usize = 16;
pub(crate) const POINTS: usize = DEGREE + 1;
/// A panel narrower than this, relative to where it lies, has points that rounding cannot tell apart.
const NARROWEST: f64 = 1e-15;
const ROUNDING: f64 = 1e-15;

/// Entry `[k][j]` takes the value at point j to coefficient k.
static TRANSFORM: LazyLock<[[f64; POINTS]; POINTS]> = LazyLock::new(|| {
    let half_at_ends = |index: usize| if index.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
    let cosine = |k: usize, j: usize| (PI * (k * (DEGREE - j)) as f64 / DEGREE as f64).cos();
    from_fn(|k| from_fn(|j| 2.0 / DEGREE as f64 * half_at_ends(k) * half_at_ends(j) * cosine(k, j)))
});

/// Where Chebyshev point `j` of `degree + 1` lies, as a share of its panel.
pub(crate) fn point_share(j: usize, degree: usize) -> f64 {
    (0.5 * PI * j as f64 / degree as f64).sin().powi(2)
}

/// `N` Chebyshev points from `start` to `end`, rising, with both ends.
pub(crate) fn points<const N: usize>(start: f64, end: f64) -> [f64; N] {
    from_fn(|j| if j + 1 == N { end } else { start + (end - start) * point_share(j, N - 1) })
}

/// (-1)^j, halved at both ends.
fn alternating(j: usize, degree: usize) -> f64 {
    let size = if j.is_multiple_of(degree) { 0.5 } else { 1.0 };
    if j.is_multiple_of(2) { size } else { -size }
}

/// The weights that give a polynomial at `x` from its values at these [`points`], by the barycentric formula.
pub(crate) fn interpolation_weights<Points: AsRef<[f64]> + AsMut<[f64]> + Clone>(
    points: &Points,
    x: f64,
) -> Points {
    let (mut result, points) = (points.clone(), points.as_ref());
    let (weights, degree) = (result.as_mut(), points.len() - 1);
    let exact = points.iter().position(|&point| point == x);
    for (j, weight) in weights.iter_mut().enumerate() {
        *weight = match exact {
            Some(exact) => f64::from(j == exact),
            // The width keeps the terms within range on a panel of any size.
            None => alternating(j, degree) * (points[degree] - points[0]) / (x - points[j]),
        };
    }
    let scale = weights.iter().sum::<f64>().recip();
    weights.iter_mut().for_each(|weight| *weight *= scale);
    result
}

/// The weights that give the last coefficient of a series of any `degree`, and the coefficient before it, from the values
/// at its points. They may change the sign of a coefficient: only its size stands for the error.
pub(crate) fn tail_weights(degree: usize) -> [Vec<f64>; 2] {
    let last = |j: usize| alternating(j, degree) / degree as f64;
    let before_last = |j: usize| 2.0 * last(j) * (1.0 - 2.0 * point_share(j, degree));
    [(0..=degree).map(last).collect(), (0..=degree).map(before_last).collect()]
}

/// The coefficients of the polynomial with these `values` at a panel's [`points`].
pub(crate) fn coefficients<T: Scalar>(values: &[T; POINTS]) -> [T; POINTS] {
    let coefficient = |row: &[f64; POINTS]| {
        row.iter().zip(values).fold(T::from(0.0), |sum, (&weight, &value)| sum + value.scaled(weight))
    };
    TRANSFORM.each_ref().map(coefficient)
}

/// T_0, T_1, ... at the point that lies this `share` of the way through a panel.
pub(crate) fn polynomials(share: f64) -> [f64; POINTS] {
    let (x, mut values) = (2.0 * share - 1.0, [1.0; POINTS]);
    values[1] = x;
    (2..POINTS).for_each(|k| values[k] = 2.0 * x * values[k - 1] - values[k - 2]);
    values
}

/// Σ c_k T_k on one panel.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Series {
    pub(crate) start: f64,
    pub(crate) end: f64,
    pub(crate) coefficients: [f64; POINTS],
}

impl Series {
    /// The polynomial with these values at the panel's [`points`].
    pub(crate) fn through(start: f64, end: f64, values: &[f64; POINTS]) -> Self {
        Self { start, end, coefficients: coefficients(values) }
    }

    /// The size of the last two coefficients, which stands for the error.
    pub(crate) fn tail(&self) -> f64 {
        self.coefficients[DEGREE].abs() + self.coefficients[DEGREE - 1].abs()
    }

    pub(crate) fn derivative(&self) -> Self {
        let (mut slopes, scale) = ([0.0; POINTS + 1], 2.0 / (self.end - self.start));
        for k in (0..DEGREE).rev() {
            slopes[k] = slopes[k + 2] + 2.0 * (k + 1) as f64 * scale * self.coefficients[k + 1];
        }
        slopes[0] *= 0.5;
        Self { coefficients: from_fn(|k| slopes[k]), ..*self }
    }

    pub(crate) fn value(&self, x: f64) -> f64 {
        self.clenshaw(&[x])[0]
    }

    /// At all the nodes of a Gauss rule at once.
    pub(crate) fn values(&self, x: &[f64; NODES]) -> [f64; NODES] {
        at_nodes(self, x)
    }

    #[inline(always)]
    fn clenshaw<const N: usize>(&self, x: &[f64; N]) -> [f64; N] {
        let scale = 4.0 / (self.end - self.start);
        // Rounding can put a point far outside a very narrow panel.
        let mut doubled = *x;
        for x in &mut doubled {
            *x = ((*x - self.start) * scale - 2.0).clamp(-2.0, 2.0);
        }
        let (mut current, mut above) = ([0.0; N], [0.0; N]);
        for &coefficient in self.coefficients[1..].iter().rev() {
            for i in 0..N {
                (current[i], above[i]) = (doubled[i] * current[i] + (coefficient - above[i]), current[i]);
            }
        }
        for i in 0..N {
            current[i] = 0.5 * doubled[i] * current[i] + self.coefficients[0] - above[i];
        }
        current
    }
}

#[pulp::with_simd(at_nodes = pulp::Arch::new())]
#[inline(always)]
fn at_nodes_with<S: Simd>(_simd: S, series: &Series, x: &[f64; NODES]) -> [f64; NODES] {
    series.clenshaw(x)
}

/// Fits `function` between the rising `edges`, and returns the panels in order with the largest tail.
///
/// `function` gets the points of many panels at once, rising. Halving stops at `most_panels`.
pub(crate) fn fit(
    edges: &[f64],
    tolerance: f64,
    most_panels: usize,
    function: impl FnMut(&[f64]) -> Result<Vec<f64>>,
) -> Result<(Vec<Series>, f64)> {
    fit_within(edges, &|_, _| tolerance, most_panels, function)
}

/// The same with a `tolerance` for each panel, which gets its series and the largest of its values.
pub(crate) fn fit_within(
    edges: &[f64],
    tolerance: &dyn Fn(&Series, f64) -> f64,
    most_panels: usize,
    mut function: impl FnMut(&[f64]) -> Result<Vec<f64>>,
) -> Result<(Vec<Series>, f64)> {
    let mut open: Vec<(f64, f64)> =
        edges.windows(2).map(|ends| (ends[0], ends[1])).filter(|(a, b)| a < b).collect();
    let (mut done, mut error) = (Vec::<Series>::new(), 0.0);
    while !open.is_empty() {
        let at: Vec<f64> = open.iter().flat_map(|&(start, end)| points::<POINTS>(start, end)).collect();
        let (values, has_room) = (function(&at)?, done.len() + open.len() < most_panels);
        let mut halves = Vec::new();
        for (&(start, end), values) in open.iter().zip(values.as_chunks().0) {
            let series = Series::through(start, end, values);
            // Where the function is steep, rounding the points alone makes this much of a tail.
            let tail = series.tail() - ROUNDING * end / (end - start) * (values[DEGREE] - values[0]).abs();
            let tolerance = tolerance(&series, values.iter().copied().fold(0.0, f64::max));

            if tail > tolerance && has_room && end - start > NARROWEST * end && end > 1e-290 {
                // A power of x is resolved on any panel whose ends are within a small ratio.
                let middle = if start == 0.0 { 0.25 * end } else { start.sqrt() * end.sqrt() };
                halves.extend([(start, middle), (middle, end)]);
            } else {
                done.push(series);
                error = if tail <= error { error } else { tail };
            }
        }
        open = halves;
    }
    done.order_by(|a, b| a.start.total_cmp(&b.start));

    Ok((done, error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_and_a_kink_are_fitted_within_the_stated_error() {
        let function = |x: f64| x.powf(0.7) + (x - 1.3).abs();
        let (panels, error) =
            fit(&[0.0, 3.0], 1e-11, 500, |at| Ok(at.iter().copied().map(function).collect())).unwrap();
        assert!(error <= 1e-11);
        for series in &panels {
            let x = 0.37 * series.start + 0.63 * series.end;
            assert!((series.value(x) - function(x)).abs() < 2e-10, "at {x}");
        }
        let last = panels.last().unwrap();
        assert!((last.derivative().value(2.9) - 1.0 - 0.7 * 2.9_f64.powf(-0.3)).abs() < 1e-9);
    }

    #[test]
    fn the_tail_weights_give_the_last_two_coefficients() {
        let values = points::<POINTS>(-1.0, 1.0).map(|x| (x - 0.3).abs());
        let series = Series::through(-1.0, 1.0, &values);
        for (weights, k) in tail_weights(DEGREE).iter().zip([DEGREE, DEGREE - 1]) {
            let coefficient: f64 = weights.iter().zip(values).map(|(weight, value)| weight * value).sum();
            assert!((coefficient.abs() - series.coefficients[k].abs()).abs() < 1e-14);
        }
    }

    #[test]
    fn the_weights_reproduce_a_polynomial() {
        let nodes = points::<5>(2.0, 3.0);
        let value: f64 =
            interpolation_weights(&nodes, 2.2).iter().zip(nodes).map(|(weight, x)| weight * x.powi(4)).sum();
        assert!((value - 2.2_f64.powi(4)).abs() < 1e-13);
    }
}
