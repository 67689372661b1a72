//! Durations that begin together, and all end when the first does.
//!
//! With f and S the density and the survival function of each, the race goes on with probability Π_j S_j(x), and
//! duration k wins it at the rate f_k(x) Π_(j≠k) S_j(x).

use super::distribution::Distribution;
use super::duration::{Mixture, mixed_below, mixed_density, mixed_end, mixed_tails, race_near_zero};
use super::knots::joint_panels;
use crate::numerics::quadrature::Panels;

/// A tie goes to the earlier duration.
#[derive(Debug, Clone)]
pub(crate) struct Race(pub(crate) Vec<Mixture>);

impl Race {
    pub(crate) fn laws(&self) -> impl Iterator<Item = &Distribution> + Clone {
        self.0.iter().flatten().map(|(_, law)| law)
    }

    /// The probability that the durations other than `winner` outlast `x`.
    pub(crate) fn others_last(&self, winner: Option<usize>, x: f64) -> f64 {
        let others = self.0.iter().enumerate().filter(|&(index, _)| Some(index) != winner);
        others.map(|(_, other)| mixed_tails(other, x).1).product()
    }

    /// The rate at which `winner` wins at `x`, atoms aside. With no winner, the probability that the race goes on.
    pub(crate) fn value(&self, winner: Option<usize>, x: f64) -> f64 {
        winner.map_or(1.0, |winner| mixed_density(&self.0[winner], x)) * self.others_last(winner, x)
    }

    /// The fixed times at which `winner` can win, each with the probability that it does.
    pub(crate) fn atoms(&self, winner: usize) -> Vec<(f64, f64)> {
        let atom = |(weight, law): &(f64, Distribution)| {
            let time = law.fixed_length().filter(|time| time.is_finite())?;
            let earlier = self.0[..winner].iter().map(|other| mixed_tails(other, time).1);
            let later = self.0[winner + 1..].iter().map(|other| 1.0 - mixed_below(other, time));
            Some((time, weight * earlier.chain(later).product::<f64>())).filter(|&(_, mass)| mass > 0.0)
        };
        self.0[winner].iter().filter_map(atom).collect()
    }

    /// Whether the density of `winner` is unbounded at 0, so that a Gauss rule would miss [`Self::mass_near_zero`].
    pub(crate) fn is_unbounded(&self, winner: usize) -> bool {
        self.0[winner].iter().any(|(_, law)| law.density_at_start().is_infinite())
    }

    /// The probability that `winner` wins in (0, x], for an x so small that each distribution function is a power below it.
    pub(crate) fn mass_near_zero(&self, winner: usize, x: f64) -> f64 {
        let own = &self.0[winner];
        let ends = mixed_tails(own, x).0 - mixed_tails(own, 0.0).0;
        let others = self.0.iter().enumerate().filter(|&(index, _)| index != winner && ends > 0.0);
        others.fold(ends, |mass, (_, other)| mass * (race_near_zero(own, other, x).1 / ends))
    }

    /// Up to the time by which the race is over.
    pub(crate) fn panels(&self) -> Panels {
        joint_panels(self.laws()).up_to(self.0.iter().map(mixed_end).fold(f64::INFINITY, f64::min))
    }
}
