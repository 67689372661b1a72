//! What a fit does not know of its parameters, as normal laws that a model file can hold.

use nalgebra::{Matrix3, Vector3, matrix, vector};

use super::likelihood::Peak;
use super::restoration::Profile;
use crate::fit::options::FitLaw;
use crate::numerics::normal_scores::SCORE_OF_95_PERCENT;
use crate::numerics::order::Order;

/// A Kijima process's parameters follow a curved ridge, so its doubt comes in so many equally likely parts.
const PARTS: usize = 4;

/// A normal law of three numbers: the logarithm of the law's scale, of its shape, and the wear. The wear is the
/// logarithm of a ratio, or a restoration.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spread {
    pub(crate) law: FitLaw,
    pub(crate) centre: Vector3<f64>,
    covariance: Matrix3<f64>,
}

impl Spread {
    pub(super) fn of(peak: &Peak) -> Self {
        // A gamma law's scale is its mean over its shape, and a lognormal law's sigma is one over its shape.
        let (scale, shape) = match peak.law {
            FitLaw::Gamma => (-1.0, 1.0),
            FitLaw::Lognormal => (0.0, -1.0),
            FitLaw::Exponential | FitLaw::Weibull => (0.0, 1.0),
        };
        let map = matrix![1.0, 0.0, scale; 0.0, 0.0, shape; 0.0, 1.0, 0.0];
        let centre = map * vector![peak.log_reference, peak.log_ratio(), peak.log_shape()];
        Self { law: peak.law, centre, covariance: map * peak.covariance() * map.transpose() }
    }

    /// The one with the mean and covariance of a mixture.
    pub(super) fn of_mixture(parts: &[(f64, Self)]) -> Self {
        let total: f64 = parts.iter().map(|(weight, _)| weight).sum();
        let centre: Vector3<f64> = parts.iter().map(|(weight, part)| part.centre * (weight / total)).sum();
        let about =
            |part: &Self| part.covariance + (part.centre - centre) * (part.centre - centre).transpose();
        Self {
            centre,
            covariance: parts.iter().map(|(weight, part)| about(part) * (weight / total)).sum(),
            ..parts[0].1
        }
    }

    /// By rising q. Each step of the scan is weighted by its likelihood, and by its width in √q: beforehand, a
    /// small q is taken to be as likely as its effect is large.
    pub(super) fn along(profile: &Profile) -> Vec<Self> {
        let mut nodes = [&profile.scan[..], &[profile.best]].concat();
        nodes.order_by(|a, b| a.retained.total_cmp(&b.retained));
        let step = |pair: &[super::restoration::Node]| {
            let ends = [pair[0], pair[1]].map(|node| {
                let mut spread = Self::of(&node.peak);
                spread.centre.z = 1.0 - node.retained;
                ((node.peak.log_likelihood - profile.best.peak.log_likelihood).exp().max(1e-100), spread)
            });
            (
                (ends[0].0 + ends[1].0) * (pair[1].retained.sqrt() - pair[0].retained.sqrt()),
                Self::of_mixture(&ends),
            )
        };
        let steps: Vec<(f64, Self)> = nodes.windows(2).map(step).collect();
        let total: f64 = steps.iter().map(|(weight, _)| weight).sum();
        let part = |part: usize| {
            let [from, to] = [part, part + 1].map(|edge| total * edge as f64 / PARTS as f64);
            let within = steps.iter().scan(0.0, |before: &mut f64, &(weight, spread)| {
                let start = std::mem::replace(before, *before + weight);
                Some(((before.min(to) - start.max(from)).max(0.0), spread))
            });
            Self::of_mixture(&within.collect::<Vec<_>>())
        };
        if total > 0.0 { (0..PARTS).map(part).collect() } else { vec![Self::of(&profile.best.peak)] }
    }

    /// The 95% interval of one of the three, if it is in doubt.
    pub(crate) fn interval(&self, index: usize) -> Option<[f64; 2]> {
        let reach = SCORE_OF_95_PERCENT * self.covariance[(index, index)].sqrt();
        (reach > 0.0).then(|| [self.centre[index] - reach, self.centre[index] + reach])
    }

    pub(crate) fn correlation(&self, one: usize, other: usize) -> f64 {
        self.covariance[(one, other)] / (self.covariance[(one, one)] * self.covariance[(other, other)]).sqrt()
    }
}
