//! The distribution of the working time up to one failure.

use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::{Mixture, mixed_below, mixed_density, mixed_tails};
use crate::model::knots::joint_panels;
use crate::numerics::chebyshev::{Series, fit};
use crate::numerics::quadrature::{NODES, nodes_between, topped_up, weighted};
use crate::transient::periods::TIE;

/// A table of more panels than this keeps the error that it has.
const MOST_PANELS: usize = 200;

#[derive(Debug)]
pub(crate) enum FailureTime {
    /// The first failure, or one that only fixed times lead to.
    Laws(Mixture),
    /// The distribution function and the density on each panel. It is 0 before the first, and level after the last.
    Table(Vec<[Series; 2]>),
}

impl FailureTime {
    /// Tabulates a distribution function between `edges`, and returns the error beside it.
    pub(super) fn tabulated(
        edges: &[f64],
        tolerance: f64,
        mut cdf: impl FnMut(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<(Self, f64)> {
        // Rounding the far tails off lets the table stop where they begin.
        let tail = 0.01 * tolerance;
        let rounded = |share: f64| {
            if share < tail {
                0.0
            } else if share > 1.0 - tail {
                1.0
            } else {
                share
            }
        };
        let (mut panels, error) =
            fit(edges, tolerance, MOST_PANELS, |times| Ok(cdf(times)?.into_iter().map(rounded).collect()))?;
        let first = panels.iter().take_while(|panel| panel.value(panel.end) < 0.5 * tail).count();
        panels.drain(..first);
        let last = panels
            .iter()
            .take_while(|panel| panel.value(panel.start) < 1.0 - (0.5 * tail).max(4e-15))
            .count();
        panels.truncate(last.max(1));
        Ok((Self::of_panels(panels), error.max(tail)))
    }

    pub(super) fn of_panels(panels: Vec<Series>) -> Self {
        Self::Table(panels.into_iter().map(|panel| [panel, panel.derivative()]).collect())
    }

    /// The same as a table, which is several times quicker to read than a law. Fixed times stay as they are.
    pub(super) fn quickened(self, until: f64, tolerance: f64) -> Result<(Self, f64)> {
        let Self::Laws(laws) = &self else { return Ok((self, 0.0)) };
        if self.is_discrete() {
            return Ok((self, 0.0));
        }
        let all = self.edges();
        let jumps = laws.iter().flat_map(|(_, law)| law.jumps());
        let inner = all.iter().rev().step_by(2).copied().filter(|&edge| self.cdf(edge) > tolerance.sqrt());
        let mut edges: Vec<f64> =
            inner.chain(jumps).chain([0.0]).chain(all.last().copied()).map(|edge| edge.min(until)).collect();
        edges.sort_by(f64::total_cmp);
        Self::tabulated(&edges, tolerance, |times| Ok(times.iter().map(|&time| self.cdf(time)).collect()))
    }

    /// The nodes of the Gauss rule on a span between two neighbouring edges, and the probability at each.
    pub(super) fn rule(&self, start: f64, end: f64) -> ([f64; NODES], [f64; NODES]) {
        let nodes = nodes_between(start, end);
        let masses = weighted(self.densities(&nodes), end - start);
        (nodes, self.exact_mass(start, end).map_or(masses, |total| topped_up(masses, total)))
    }

    /// Whether it has only atoms.
    pub(crate) fn is_discrete(&self) -> bool {
        matches!(self, Self::Laws(laws) if laws.iter().all(|(_, law)| law.fixed_length().is_some()))
    }

    /// Each time that it takes with a probability of its own, and that probability.
    pub(crate) fn atoms(&self) -> impl Iterator<Item = (f64, f64)> {
        let laws = if let Self::Laws(laws) = self { &laws[..] } else { &[] };
        laws.iter().filter_map(|(weight, law)| Some((law.fixed_length()?, *weight)))
    }

    /// The time before which it never comes.
    pub(crate) fn earliest(&self) -> f64 {
        match self {
            Self::Laws(laws) => {
                laws.iter().map(|(_, law)| law.fixed_length().unwrap_or(0.0)).fold(f64::INFINITY, f64::min)
            }
            Self::Table(panels) => panels.first().map_or(f64::INFINITY, |[panel, _]| panel.start),
        }
    }

    /// Rising times, between which the Gauss rule integrates it. It is level after the last.
    pub(crate) fn edges(&self) -> Vec<f64> {
        match self {
            Self::Laws(laws) => {
                let ending =
                    laws.iter().map(|(_, law)| law).filter(|law: &&Distribution| law.scale().is_finite());
                joint_panels(ending).edges()
            }
            Self::Table(panels) => panels
                .first()
                .map(|[first, _]| first.start)
                .into_iter()
                .chain(panels.iter().map(|[panel, _]| panel.end))
                .collect(),
        }
    }

    /// P(T ≤ `time`).
    pub(crate) fn cdf(&self, time: f64) -> f64 {
        match self {
            Self::Laws(laws) => {
                mixed_tails(laws, if self.is_discrete() { time * (1.0 + TIE) } else { time }).0
            }
            Self::Table(panels) => match (panel_of(panels, time), panels.last()) {
                (Some([panel, _]), _) => panel.value(time),
                (None, Some([last, _])) if time >= last.end => last.value(last.end),
                (None, _) => 0.0,
            },
        }
    }

    /// P(T < `time`). A failure at the very working age is too late to come first.
    pub(crate) fn probability_below(&self, time: f64) -> f64 {
        match self {
            Self::Laws(laws) if self.is_discrete() => mixed_below(laws, time * (1.0 - TIE)),
            _ => self.cdf(time),
        }
    }

    /// At the nodes of a Gauss rule between two neighbouring edges.
    pub(crate) fn cdfs(&self, times: &[f64; NODES]) -> [f64; NODES] {
        match self {
            Self::Table(panels) => panel_of(panels, times[NODES / 2])
                .map_or_else(|| [self.cdf(times[NODES / 2]); NODES], |[panel, _]| panel.values(times)),
            Self::Laws(_) => times.map(|time| self.cdf(time)),
        }
    }

    /// The density, atoms aside, at such nodes.
    pub(crate) fn densities(&self, times: &[f64; NODES]) -> [f64; NODES] {
        match self {
            Self::Table(panels) => {
                panel_of(panels, times[NODES / 2]).map_or([0.0; NODES], |[_, density]| density.values(times))
            }
            Self::Laws(laws) => times.map(|time| mixed_density(laws, time)),
        }
    }

    /// The probability between `start` and `end`, where the Gauss rule cannot be trusted with it: the density
    /// may be unbounded, or the span so narrow that its nodes are rounded.
    pub(crate) fn exact_mass(&self, start: f64, end: f64) -> Option<f64> {
        let may_miss_mass = matches!(self, Self::Laws(_)) || end - start < 1e-3 * end;
        (may_miss_mass && !self.is_discrete()).then(|| self.cdf(end) - self.cdf(start))
    }
}

fn panel_of(panels: &[[Series; 2]], time: f64) -> Option<&[Series; 2]> {
    panels.get(panels.partition_point(|[panel, _]| panel.end < time)).filter(|[panel, _]| panel.start <= time)
}
