//! Gauss quadrature on panels that follow the shape of an integrand over the positive axis.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// The nodes of the rule on each panel.
pub(crate) const NODES: usize = 16;

/// The Gauss-Legendre rule on [0, 1], as (node, weight).
pub(crate) static GAUSS: LazyLock<[(f64, f64); NODES]> = LazyLock::new(|| {
    std::array::from_fn(|index| {
        let order = NODES as f64;
        let mut x = -(PI * (index as f64 + 0.75) / (order + 0.5)).cos();
        let mut slope = 1.0;
        for _ in 0..8 {
            let (below, value) = (1..NODES).fold((1.0, x), |(below, value), k| {
                (value, ((2 * k + 1) as f64 * x * value - k as f64 * below) / (k + 1) as f64)
            });
            slope = order * (below - x * value) / (1.0 - x * x);
            x -= value / slope;
        }
        (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope))
    })
});

/// The nodes and weights of the rule on one panel.
pub(crate) fn gauss_points(start: f64, end: f64) -> impl Iterator<Item = (f64, f64)> {
    GAUSS.iter().map(move |&(node, weight)| (start + (end - start) * node, (end - start) * weight))
}

/// On a panel whose ends are in this ratio, the rule integrates any power of x to rounding error.
const GRADING: f64 = 4.0;

/// Knots between which an integrand is smooth. It is negligible beyond the last.
#[derive(Debug, Clone, Default)]
pub(crate) struct Panels {
    knots: Vec<f64>,
    /// The integrand is not smooth at zero, so panels must shrink towards it.
    graded: bool,
}

impl Panels {
    /// `knots` must rise.
    pub(crate) fn smooth_between(knots: Vec<f64>) -> Self {
        Self { knots, graded: false }
    }

    /// `knots` must rise.
    pub(crate) fn graded_between(knots: Vec<f64>) -> Self {
        Self { knots, graded: true }
    }

    /// Where the integrand ends.
    pub(crate) fn end(&self) -> f64 {
        self.knots.last().copied().unwrap_or(0.0)
    }

    /// Panels for an integrand made of this one's and `other`'s.
    pub(crate) fn joined(mut self, other: &Self) -> Self {
        self.graded |= other.graded;
        self.split_at(other.knots.iter().copied())
    }

    pub(crate) fn split_at(mut self, knots: impl IntoIterator<Item = f64>) -> Self {
        self.knots.extend(knots);
        self.knots.sort_by(f64::total_cmp);
        self.knots.dedup();
        self
    }

    /// The same panels for an integrand that stops at `end`.
    pub(crate) fn up_to(mut self, end: f64) -> Self {
        if end < self.end() {
            self.knots.retain(|&knot| knot < end);
            self.knots.push(end);
        }
        self
    }

    /// Calls `visit` with the ends of each panel between `from` and `to`.
    ///
    /// Grading towards zero stops at the first x for which `is_negligible(x)` holds. That x is
    /// returned, and the caller accounts for [0, x]; it is 0 if nothing was left out.
    pub(crate) fn visit(
        &self,
        from: f64,
        to: f64,
        is_negligible: impl Fn(f64) -> bool,
        mut visit: impl FnMut(f64, f64),
    ) -> f64 {
        let (mut start, mut head) = (from, 0.0);
        let later = self.knots.partition_point(|&knot| knot <= from);
        for end in self.knots[later..].iter().map(|knot| knot.min(to)) {
            if end <= start {
                break;
            }
            let mut upper = end;
            while self.graded && upper > GRADING * start {
                if start == 0.0 && (upper < 1e-300 || is_negligible(upper)) {
                    (head, start) = (upper, upper);
                    break;
                }
                visit(upper / GRADING, upper);
                upper /= GRADING;
            }
            if start < upper {
                visit(start, upper);
            }
            start = end;
        }
        head
    }

    /// The integral between `from` and `to` of a bounded function.
    pub(crate) fn integrate(&self, from: f64, to: f64, integrand: impl Fn(f64) -> f64) -> f64 {
        let shortest = 1e-17 * self.knots.iter().find(|&&knot| knot > 0.0).map_or(to, |first| first.min(to));
        let mut sum = 0.0;
        self.visit(
            from,
            to,
            |x| x < shortest,
            |start, end| {
                sum += gauss_points(start, end).map(|(x, weight)| weight * integrand(x)).sum::<f64>();
            },
        );
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_is_exact_for_polynomials() {
        for power in 0..2 * NODES as i32 {
            let sum: f64 = gauss_points(0.0, 1.0).map(|(x, weight)| weight * x.powi(power)).sum();
            assert!((sum - 1.0 / f64::from(power + 1)).abs() < 1e-15, "x^{power}");
        }
    }

    #[test]
    fn grading_resolves_a_root_at_zero() {
        let integral = Panels::graded_between(vec![1.0, 50.0]).integrate(0.0, 9.0, |x| x.powf(0.1));
        assert!((integral / (9f64.powf(1.1) / 1.1) - 1.0).abs() < 1e-15);
    }
}
