//! A law that is one of several, chosen at random: S(x) = Σ w_i S_i(x).
//!
//! The solvers take a duration's parts one by one where they can, as they do the laws of extended-geometric wear.
//! Elsewhere the mixture is a plain law, and then no part has a fixed length.

use super::distribution::Distribution;
use super::shape::{Part, Shape};

impl Part {
    /// Its law within the mixture at unit scale.
    pub(crate) fn law(&self) -> Distribution {
        Distribution::new(self.shape.clone(), self.scale)
    }
}

impl Distribution {
    /// The mixture of these laws, whose weights sum to 1. Its scale is its mean.
    pub(crate) fn mixed(laws: &[(f64, Self)]) -> Self {
        let mean: f64 = laws.iter().map(|(weight, law)| weight * law.mean()).sum();
        let part = |(weight, law): &(f64, Self)| Part {
            weight: *weight,
            shape: law.shape().clone(),
            scale: law.scale() / mean,
        };
        Self::new(Shape::Mixture(laws.iter().map(part).collect()), mean)
    }

    /// The parts of a new duration, with their weights. A law that is no mixture is its own only part.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (f64, Self)> + use<'_> {
        let parts: &[_] = match self.shape() {
            Shape::Mixture(parts) if self.fixed_length().is_none() => parts,
            _ => &[],
        };
        let stretched = parts.iter().map(|part| (part.weight, part.law().stretched(self.scale())));
        stretched.chain(parts.is_empty().then(|| (1.0, self.clone())))
    }

    /// Whether it is a mixture that takes some fixed length with a probability of its own.
    pub(crate) fn has_fixed_part(&self) -> bool {
        matches!(self.shape(), Shape::Mixture(parts) if parts.iter().any(|part| part.shape == Shape::Deterministic))
    }
}
