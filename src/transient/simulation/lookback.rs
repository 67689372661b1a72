//! How long before a time of interest to force a failure, so that its outage is likely to be still under way.

use super::rng::Rng;
use crate::model::distribution::Distribution;

/// Each cell is so much longer than the one before.
const GROWTH: f64 = 1.25;
/// The cells begin at this share of the mean.
const FIRST_EDGE: f64 = 0.01;
/// An outage is not looked for beyond where its survival is this.
const NEGLIGIBLE: f64 = 1e-20;

/// Importance sampling of ∫ S(d) g(d) dd over the lookback d, where S is the survival function of the outage.
pub(super) struct Lookback {
    /// At unit scale.
    law: Distribution,
    edges: Vec<f64>,
    /// The weights of the cells, summed up to each edge.
    sums: Vec<f64>,
}

impl Lookback {
    /// Suits a g that grows as 1 + `slope` × d / mean.
    pub(super) fn new(law: &Distribution, slope: f64) -> Self {
        let law = law.with_scale(1.0);
        let (mean, mut edges, mut sums) = (law.mean(), vec![0.0], vec![0.0]);
        let (mut from, mut to, mut sum) = (0.0, FIRST_EDGE * mean, 0.0);
        while law.survival(from) > NEGLIGIBLE && to < 1e100 {
            to = to.min(law.fixed_length().unwrap_or(to));
            sum += law.survival(from) * (to - from) * (1.0 + slope * to / mean);
            edges.push(to);
            sums.push(sum);
            (from, to) = (to, to * GROWTH);
        }
        Self { law, edges, sums }
    }

    /// The mean of the outage, in units of its scale.
    pub(super) fn mean(&self) -> f64 {
        self.law.mean()
    }

    /// A lookback and its weight S(d) / density(d), both in units of the outage's scale.
    pub(super) fn draw(&self, rng: &mut Rng) -> (f64, f64) {
        let total = self.sums[self.sums.len() - 1];
        let pick = rng.uniform() * total;
        let cell = self.sums.partition_point(|&sum| sum <= pick).min(self.sums.len() - 1);
        let (width, weight) =
            (self.edges[cell] - self.edges[cell - 1], self.sums[cell] - self.sums[cell - 1]);
        let lookback = self.edges[cell - 1] + width * (pick - self.sums[cell - 1]) / weight;
        (lookback, self.law.survival(lookback) * width * total / weight)
    }
}
