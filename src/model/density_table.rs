//! A law that is given by its density, as a Chebyshev series on each of some panels.

use super::hazard::fingerprint;
use crate::numerics::chebyshev::Series;
use crate::numerics::quadrature::{gauss_points, nodes_between, weighted};

pub(crate) struct DensityTable {
    panels: Vec<Panel>,
    /// The times at which a derivative of the density jumps.
    kinks: Vec<f64>,
    fingerprint: [u64; 2],
}

struct Panel {
    density: Series,
    /// The probabilities of ending before the panel and after it. Each is a sum of its own, so a small tail keeps its digits.
    before: f64,
    after: f64,
}

impl PartialEq for DensityTable {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }
}

impl std::fmt::Debug for DensityTable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "DensityTable({:x?})", self.fingerprint)
    }
}

fn mass_between(density: &Series, start: f64, end: f64) -> f64 {
    weighted(density.values(&nodes_between(start, end)), end - start).iter().sum::<f64>().max(0.0)
}

impl DensityTable {
    /// The panels of `series` begin at 0 and follow each other.
    pub(super) fn new(series: &[Series], kinks: Vec<f64>) -> Self {
        let masses = Vec::from_iter(series.iter().map(|it| mass_between(it, it.start, it.end)));
        let panel = |(index, &density)| Panel {
            density,
            before: masses[..index].iter().sum(),
            after: masses[index + 1..].iter().rev().sum(),
        };
        Self {
            panels: series.iter().enumerate().map(panel).collect(),
            kinks,
            fingerprint: fingerprint(
                series.iter().flat_map(|it| it.coefficients.into_iter().chain([it.end])),
            ),
        }
    }

    /// ∫ x^`power` f(x) dx.
    pub(super) fn moment(&self, power: i32) -> f64 {
        let of_panel = |Panel { density, .. }: &Panel| {
            let points = gauss_points(density.start, density.end);
            points.map(|(x, weight)| weight * x.powi(power) * density.value(x)).sum::<f64>()
        };
        self.panels.iter().map(of_panel).sum()
    }

    pub(super) fn panel_count(&self) -> usize {
        self.panels.len()
    }

    /// The ends of its panels.
    pub(super) fn knots(&self) -> Vec<f64> {
        self.panels.iter().map(|panel| panel.density.end).collect()
    }

    pub(super) fn kinks(&self) -> &[f64] {
        &self.kinks
    }

    fn panel_at(&self, x: f64) -> Option<&Panel> {
        self.panels.get(self.panels.partition_point(|panel| panel.density.end <= x))
    }

    pub(super) fn density(&self, x: f64) -> f64 {
        self.panel_at(x).map_or(0.0, |panel| panel.density.value(x).max(0.0))
    }

    /// (P(X ≤ x), P(X > x)).
    pub(super) fn tails(&self, x: f64) -> (f64, f64) {
        match self.panel_at(x) {
            None => (1.0, 0.0),
            Some(Panel { density, before, after }) if before < after => {
                let ended = before + mass_between(density, density.start, x);
                (ended, 1.0 - ended)
            }
            Some(Panel { density, after, .. }) => {
                let running = after + mass_between(density, x, density.end);
                (1.0 - running, running)
            }
        }
    }

    /// The cumulative hazard and the hazard.
    pub(super) fn hazards(&self, x: f64) -> (f64, f64) {
        match self.tails(x) {
            (_, 0.0) => (f64::INFINITY, f64::INFINITY),
            (ended @ ..0.5, running) => (-(-ended).ln_1p(), self.density(x) / running),
            (_, running) => (-running.ln(), self.density(x) / running),
        }
    }
}
