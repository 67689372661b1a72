//! The normal and gamma distribution functions, accurate in both tails.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// From this shape on, five terms of Stirling's series are exact to rounding, while the direct formula cancels.
const STIRLING_FROM: f64 = 20.0;
/// Past this x the upper tail is 0 for any shape in use, and the continued fraction might overflow.
const FAR_TAIL: f64 = 1e200;
/// A term below this share of the sum no longer changes it.
const NEGLIGIBLE_TERM: f64 = 1e-17;
/// The continued fraction has converged once a factor is within about one rounding of 1.
const FRACTION_TOLERANCE: f64 = 3e-16;
/// Only a guard: the fraction takes of the order of √shape steps.
const MAX_FRACTION_STEPS: i32 = 100_000;
/// Up to this count, mean^count / count! is computed directly. `LARGEST_DIRECT_MEAN` to this power is finite.
const LARGEST_DIRECT_COUNT: usize = 64;
/// A larger mean is cut to this, so that its power stays finite. Its e^-mean is 0 already.
const LARGEST_DIRECT_MEAN: f64 = 1e3;

/// P(Z > z) for a standard normal Z.
pub(crate) fn normal_tail(z: f64) -> f64 {
    0.5 * libm::erfc(z * FRAC_1_SQRT_2)
}

/// The standard normal law's cumulative hazard, -ln P(Z > z), and its hazard. Neither underflows.
pub(crate) fn normal_hazards(z: f64) -> (f64, f64) {
    /// From here on, six terms of the asymptotic series for Mills' ratio are exact to rounding.
    const FAR: f64 = 30.0;
    if z < FAR {
        let tail = normal_tail(z.abs());
        let (total, running) = if z < 0.0 { (-(-tail).ln_1p(), 1.0 - tail) } else { (-tail.ln(), tail) };
        return (total, normal_density(z) / running);
    }
    let mills_ratio = [9.0, 7.0, 5.0, 3.0, 1.0].iter().fold(1.0, |sum, odd| 1.0 - odd * sum / (z * z)) / z;
    (0.5 * (z * z + TAU.ln()) - mills_ratio.ln(), mills_ratio.recip())
}

/// The standard normal density.
pub(crate) fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / TAU.sqrt()
}

/// The gamma law of unit scale, with the constants of its shape worked out once.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct UnitGamma {
    shape: f64,
    /// ln(shape^shape e^-shape / Γ(shape)), which stays small however large the shape is.
    log_peak: f64,
}

impl UnitGamma {
    pub(crate) fn new(shape: f64) -> Self {
        let log_peak = if shape < STIRLING_FROM {
            shape * shape.ln() - shape - libm::lgamma(shape)
        } else {
            let r = 1.0 / (shape * shape);
            let stirling =
                1.0 / 12.0 - r * (1.0 / 360.0 - r * (1.0 / 1260.0 - r * (1.0 / 1680.0 - r / 1188.0)));
            0.5 * (shape / TAU).ln() - stirling / shape
        };
        Self { shape, log_peak }
    }

    pub(crate) fn shape(&self) -> f64 {
        self.shape
    }

    /// x times the density at x.
    pub(crate) fn density_in_log(&self, x: f64) -> f64 {
        self.log_of_density_in_log(x).exp()
    }

    /// The cumulative hazard, -ln P(X > x), and the hazard, for x > 0. Neither underflows.
    pub(crate) fn hazards(&self, x: f64) -> (f64, f64) {
        if x < self.shape + 1.0 {
            let (lower, upper) = self.tails(x);
            return (-(-lower).ln_1p(), self.density_in_log(x) / (x * upper));
        }
        let x = x.min(FAR_TAIL);
        let fraction = self.upper_fraction(x);
        (-self.log_of_density_in_log(x) - fraction.ln(), (x * fraction).recip())
    }

    fn log_of_density_in_log(&self, x: f64) -> f64 {
        let excess = (x - self.shape) / self.shape;
        let log_ratio = if excess.abs() < 0.5 { excess.ln_1p() } else { (x / self.shape).ln() };
        self.log_peak + self.shape * (log_ratio - excess)
    }

    /// (P(X ≤ x), P(X > x)): the regularised incomplete gamma functions.
    pub(crate) fn tails(&self, x: f64) -> (f64, f64) {
        if x <= 0.0 {
            (0.0, 1.0)
        } else if x > FAR_TAIL {
            (1.0, 0.0)
        } else if x < self.shape + 1.0 {
            let lower = (self.density_in_log(x) * self.lower_series(x)).min(1.0);
            (lower, 1.0 - lower)
        } else {
            let upper = self.density_in_log(x) * self.upper_fraction(x);
            (1.0 - upper, upper)
        }
    }

    fn lower_series(&self, x: f64) -> f64 {
        let (mut divisor, mut term) = (self.shape, 1.0 / self.shape);
        let mut sum = term;
        while term > NEGLIGIBLE_TERM * sum {
            divisor += 1.0;
            term *= x / divisor;
            sum += term;
        }
        sum
    }

    /// Legendre's continued fraction, by Lentz's method.
    fn upper_fraction(&self, x: f64) -> f64 {
        let mut offset = x + 1.0 - self.shape;
        let (mut forward, mut backward) = (f64::INFINITY, 1.0 / offset);
        let mut value = backward;
        for step in (1..MAX_FRACTION_STEPS).map(f64::from) {
            let numerator = step * (self.shape - step);
            offset += 2.0;
            backward = 1.0 / (offset + numerator * backward);
            forward = offset + numerator / forward;
            value *= forward * backward;
            if (forward * backward - 1.0).abs() < FRACTION_TOLERANCE {
                break;
            }
        }
        value
    }
}

/// The Poisson probability of one count, as a function of the mean.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Poisson(UnitGamma);

/// The Poisson probabilities at `mean` that are above `floor`, and the count of the first. They sum to 1.
pub(crate) fn poisson_weights(mean: f64, floor: f64) -> (usize, Vec<f64>) {
    let mode = mean as usize;
    let outwards = |ratios: &mut dyn Iterator<Item = f64>| {
        let weights = ratios.scan(1.0, |weight, ratio| {
            *weight *= ratio;
            Some(*weight)
        });
        Vec::from_iter(weights.take_while(|&weight| weight > floor))
    };
    let mut weights = outwards(&mut (1..=mode).rev().map(|count| count as f64 / mean));
    let first = mode - weights.len();
    weights.reverse();
    weights.push(1.0);
    weights.extend(outwards(&mut (mode + 1..).map(|count| mean / count as f64)));
    let total: f64 = weights.iter().sum();
    (first, weights.into_iter().map(|weight| weight / total).collect())
}

impl Poisson {
    pub(crate) fn new(count: usize) -> Self {
        Self(UnitGamma::new(count as f64))
    }

    pub(crate) fn count(&self) -> usize {
        self.0.shape as usize
    }

    /// At several means, given e^-mean for each. Small counts then need no further exponential.
    pub(crate) fn probabilities<const N: usize>(&self, means: &[f64; N], of_none: &[f64; N]) -> [f64; N] {
        if self.count() > LARGEST_DIRECT_COUNT {
            return means.map(|mean| self.probability(mean));
        }
        let inverse_factorial = (1..=self.count()).map(|factor| factor as f64).product::<f64>().recip();
        let (mut product, mut power) =
            (of_none.map(|share| share * inverse_factorial), means.map(|mean| mean.min(LARGEST_DIRECT_MEAN)));
        for bit in 0..=self.count().checked_ilog2().unwrap_or(0) {
            if self.count() >> bit & 1 == 1 {
                product = std::array::from_fn(|i| product[i] * power[i]);
            }
            power = power.map(|value| value * value);
        }
        product
    }

    pub(crate) fn probability(&self, mean: f64) -> f64 {
        match self.0.shape {
            0.0 => (-mean).exp(),
            _ if mean <= 0.0 || mean.is_infinite() => 0.0,
            count => self.0.density_in_log(mean) / count,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gamma_of_shape_one_half_is_a_squared_normal() {
        for x in [1e-30, 1e-3, 0.7, 1.6, 9.0, 200.0_f64] {
            let (lower, upper) = UnitGamma::new(0.5).tails(x);
            assert!((lower / libm::erf(x.sqrt()) - 1.0).abs() < 1e-13, "{x}");
            assert!((upper / libm::erfc(x.sqrt()) - 1.0).abs() < 1e-12, "{x}");
        }
    }

    #[test]
    fn gamma_of_whole_shape_is_a_poisson_sum() {
        for (shape, x) in [(3, 2.5_f64), (40, 33.0), (40, 55.0), (400, 410.0)] {
            let mut term = (-x).exp();
            let mut sum = 0.0;
            for k in 0..shape {
                assert!((Poisson::new(k).probability(x) / term - 1.0).abs() < 1e-12);
                sum += term;
                term *= x / (k + 1) as f64;
            }
            assert!((UnitGamma::new(shape as f64).tails(x).1 / sum - 1.0).abs() < 1e-13);
        }
    }
}
