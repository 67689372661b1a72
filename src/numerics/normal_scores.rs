//! A seeded design of draws from the normal law: a Latin hypercube.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::search::bisect;
use super::special::normal_tail;

/// The 97.5% point of the normal law.
pub(crate) const SCORE_OF_95_PERCENT: f64 = 1.959_963_984_540_054;

/// Columns that each hold the middles of `count` equally likely strata, in an order of their own.
pub(crate) struct Design {
    scores: Vec<f64>,
    rng: Xoshiro256PlusPlus,
}

impl Design {
    pub(crate) fn new(count: usize, seed: u64) -> Self {
        let score =
            |stratum: usize| bisect(-9.0, 9.0, |z| normal_tail(z) < (stratum as f64 + 0.5) / count as f64);
        Self { scores: (0..count).map(score).collect(), rng: Xoshiro256PlusPlus::seed_from_u64(seed) }
    }

    pub(crate) fn column(&mut self) -> Vec<f64> {
        self.scores.shuffle(&mut self.rng);
        self.scores.clone()
    }
}

/// The 5% and the 95% point of some draws, of which there is at least one.
pub(crate) fn central_range(values: &mut [f64]) -> [f64; 2] {
    values.sort_unstable_by(f64::total_cmp);
    let outside = (values.len() as f64 * 0.05 - 0.5).max(0.0) as usize;
    [values[outside], values[values.len() - 1 - outside]]
}

/// The share of draws within [`central_range`].
pub(crate) const LEVEL: f64 = 0.9;
