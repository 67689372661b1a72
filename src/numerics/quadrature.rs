//! Gauss quadrature on panels that follow the shape of an integrand over the positive axis.

use std::f64::consts::PI;
use std::sync::LazyLock;

/// The nodes of the rule on each panel.
pub(crate) const NODES: usize = 16;

/// Newton's method doubles the digits of a node with each step, so this is ample.
const NEWTON_STEPS: usize = 8;

pub(crate) static GAUSS: LazyLock<[(f64, f64); NODES]> = LazyLock::new(gauss_rule);

/// The Gauss-Legendre rule on [0, 1], as (node, weight).
pub(crate) fn gauss_rule<const N: usize>() -> [(f64, f64); N] {
    std::array::from_fn(|index| {
        let order = N as f64;
        let mut x = -(PI * (index as f64 + 0.75) / (order + 0.5)).cos();
        let mut slope = 1.0;
        for _ in 0..NEWTON_STEPS {
            let (below, value) = (1..N).fold((1.0, x), |(below, value), k| {
                (value, ((2 * k + 1) as f64 * x * value - k as f64 * below) / (k + 1) as f64)
            });
            slope = order * (below - x * value) / (1.0 - x * x);
            x -= value / slope;
        }
        (0.5 * (1.0 + x), 1.0 / ((1.0 - x * x) * slope * slope))
    })
}

/// The rule's nodes and its weights, each on their own, so that they load as vectors.
static APART: LazyLock<[[f64; NODES]; 2]> =
    LazyLock::new(|| [GAUSS.map(|(node, _)| node), GAUSS.map(|(_, weight)| weight)]);

#[inline]
pub(crate) fn nodes_between(start: f64, end: f64) -> [f64; NODES] {
    let mut nodes = APART[0];
    nodes.iter_mut().for_each(|node| *node = start + (end - start) * *node);
    nodes
}

/// `values` at the nodes of a panel of this `width`, times their weights.
#[inline]
pub(crate) fn weighted(mut values: [f64; NODES], width: f64) -> [f64; NODES] {
    values.iter_mut().zip(&APART[1]).for_each(|(value, weight)| *value *= width * weight);
    values
}

/// Spreads over `masses` what they lack of `total`.
pub(crate) fn topped_up(mut masses: [f64; NODES], total: f64) -> [f64; NODES] {
    let missing = total - masses.iter().sum::<f64>();
    masses.iter_mut().zip(&APART[1]).for_each(|(mass, weight)| *mass += missing * weight);
    masses
}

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
    /// If the integrand is rough at zero, panels shrink towards it, down to this share of the first.
    depth: Option<f64>,
}

impl Panels {
    /// `knots` must rise.
    pub(crate) fn new(knots: Vec<f64>, depth: Option<f64>) -> Self {
        Self { knots, depth }
    }

    pub(crate) fn knots(&self) -> &[f64] {
        &self.knots
    }

    /// Where the integrand ends.
    pub(crate) fn end(&self) -> f64 {
        self.knots.last().copied().unwrap_or(0.0)
    }

    /// Panels for a combination of several integrands, nowhere wider than those of any part. The parts' knots
    /// are not kept, so a caller splits the result again at any jumps.
    pub(crate) fn covering(parts: &[Self]) -> Self {
        let depth = parts.iter().filter_map(|part| part.depth).reduce(f64::min);
        let mut knots = Vec::new();
        let mut x = 0.0;
        while let Some(next) = parts.iter().filter_map(|part| part.one_panel_on(x)).reduce(f64::min) {
            knots.push(next);
            x = next;
        }
        Self { knots, depth }
    }

    /// Where a panel that starts at `x` may end. If `x` is a share s into its own panel, that is the share s into
    /// the next one, whose width counts as at most that of `x`'s. In the last panel it is the last knot.
    fn one_panel_on(&self, x: f64) -> Option<f64> {
        let index = self.knots.partition_point(|&knot| knot <= x);
        let (start, end) =
            (index.checked_sub(1).map_or(0.0, |before| self.knots[before]), *self.knots.get(index)?);
        let following = self.knots.get(index + 1).map_or(0.0, |next| next - end);
        Some(if following > 0.0 {
            end + (x - start) / (end - start) * following.min(end - start)
        } else {
            end
        })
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
    /// Panels that shrink towards zero stop at some x > 0. It returns that x, and the caller integrates the
    /// head [0, x]. If there is no head, it returns 0.
    pub(crate) fn visit(&self, from: f64, to: f64, mut visit: impl FnMut(f64, f64)) -> f64 {
        let (mut start, mut head) = (from, 0.0);
        let later = self.knots.partition_point(|&knot| knot <= from);
        for end in self.knots[later..].iter().map(|knot| knot.min(to)) {
            if end <= start {
                break;
            }
            if let Some(depth) = self.depth {
                if start == 0.0 {
                    head = (depth * end).max(f64::MIN_POSITIVE).min(end);
                    start = head;
                }
                while GRADING * start < end {
                    visit(start, GRADING * start);
                    start *= GRADING;
                }
            }
            if start < end {
                visit(start, end);
            }
            start = end;
        }
        head
    }

    /// Like [`Self::visit`] for a bounded integrand, on whose head the plain rule is good enough.
    pub(crate) fn visit_all(&self, from: f64, to: f64, mut visit: impl FnMut(f64, f64)) {
        let head = self.visit(from, to, &mut visit);
        if head > 0.0 {
            visit(0.0, head);
        }
    }

    /// The ends of all the panels, from 0 up.
    pub(crate) fn edges(&self) -> Vec<f64> {
        let mut edges = vec![0.0];
        self.visit_all(0.0, f64::INFINITY, |_, end| edges.push(end));
        edges.sort_by(f64::total_cmp);
        edges
    }

    /// The integral between `from` and `to` of a bounded function.
    pub(crate) fn integrate(&self, from: f64, to: f64, integrand: impl Fn(f64) -> f64) -> f64 {
        let mut sum = 0.0;
        self.visit_all(from, to, |start, end| {
            sum += gauss_points(start, end).map(|(x, weight)| weight * integrand(x)).sum::<f64>();
        });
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
        let integral = Panels::new(vec![1.0, 50.0], Some(1e-15)).integrate(0.0, 9.0, |x| x.powf(0.1));
        assert!((integral / (9f64.powf(1.1) / 1.1) - 1.0).abs() < 1e-15);
    }
}
