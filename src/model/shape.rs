//! The probability laws at unit scale.

use std::sync::Arc;

use super::hazard::HazardTable;
use crate::numerics::special::{UnitGamma, normal_density, normal_hazards, normal_tail};

/// A law at unit scale.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Shape {
    Exponential,
    Weibull {
        shape: f64,
    },
    /// A Weibull law that begins only at `location`, which is positive.
    ShiftedWeibull {
        shape: f64,
        location: f64,
    },
    Gamma(UnitGamma),
    /// A normal law of mean `mu` and deviation `sigma`, cut at 0 and rescaled. Mean 1.
    Normal {
        mu: f64,
        sigma: f64,
        hazard_below_zero: f64,
    },
    /// Cumulative hazard `shape` (e^x - 1). Its moments have no closed form, so they are kept.
    Gompertz {
        shape: f64,
        mean: f64,
        deviation: f64,
    },
    /// Median 1.
    Lognormal {
        sigma: f64,
    },
    /// Mean 1.
    Uniform {
        half_width: f64,
    },
    Deterministic,
    /// Mean 1.
    Hazard(Arc<HazardTable>),
}

/// (P(X ≤ x), P(X > x)) from the cumulative hazard at x, each accurate where it is small.
pub(super) fn tails_of_hazard(total: f64) -> (f64, f64) {
    if total < 0.02 {
        let ended = -(-total).exp_m1();
        (ended, 1.0 - ended)
    } else {
        let running = (-total).exp();
        (1.0 - running, running)
    }
}

/// h e^-H, which is 0 where the survival is, however large the hazard.
pub(super) fn density_of_hazards((total, rate): (f64, f64)) -> f64 {
    if total < 1e3 { rate * (-total).exp() } else { 0.0 }
}

impl Shape {
    /// The normal law with this `mean` and `deviation` before it is cut, and its mean after.
    pub(super) fn normal(mean: f64, deviation: f64) -> (Self, f64) {
        let (hazard_below_zero, rate) = normal_hazards(-mean / deviation);
        let scale = mean + deviation * rate;
        (Self::Normal { mu: mean / scale, sigma: deviation / scale, hazard_below_zero }, scale)
    }

    /// (P(X ≤ x), P(X > x)), each accurate where it is small.
    pub(super) fn tails(&self, x: f64) -> (f64, f64) {
        match self {
            Self::Exponential
            | Self::Weibull { .. }
            | Self::ShiftedWeibull { .. }
            | Self::Normal { .. }
            | Self::Gompertz { .. }
            | Self::Hazard(_) => tails_of_hazard(self.hazards(x).0),
            Self::Gamma(gamma) => gamma.tails(x),
            Self::Lognormal { sigma } => {
                let z = x.ln() / sigma;
                let tail = normal_tail(z.abs());
                if z < 0.0 { (tail, 1.0 - tail) } else { (1.0 - tail, tail) }
            }
            Self::Uniform { half_width } => {
                let ended = ((x - (1.0 - half_width)) / (2.0 * half_width)).clamp(0.0, 1.0);
                (ended, 1.0 - ended)
            }
            Self::Deterministic => {
                if x < 1.0 {
                    (0.0, 1.0)
                } else {
                    (1.0, 0.0)
                }
            }
        }
    }

    /// The cumulative hazard H = -ln P(X > x), and the hazard h = H'. They hold far beyond where the survival underflows.
    #[inline]
    pub(super) fn hazards(&self, x: f64) -> (f64, f64) {
        let of_power = |x: f64, shape: f64| {
            let total = x.powf(shape);
            if x > 0.0 { (total, shape * total / x) } else { (0.0, 0.0) }
        };
        match self {
            Self::Exponential => (x, 1.0),
            Self::Weibull { shape } => of_power(x, *shape),
            Self::ShiftedWeibull { shape, location } => of_power((x - location).max(0.0), *shape),
            Self::Gamma(_) | Self::Lognormal { .. } if x <= 0.0 => (0.0, 0.0),
            Self::Gamma(gamma) => gamma.hazards(x),
            Self::Lognormal { sigma } => {
                let (total, rate) = normal_hazards(x.ln() / sigma);
                (total, rate / (sigma * x))
            }
            Self::Normal { mu, sigma, hazard_below_zero } => {
                let (total, rate) = normal_hazards((x - mu) / sigma);
                ((total - hazard_below_zero).max(0.0), rate / sigma)
            }
            Self::Gompertz { shape, .. } => {
                let total = shape * x.exp_m1();
                (total, total + shape)
            }
            Self::Hazard(table) => (table.total(x), table.rate(x)),
            Self::Uniform { half_width } => {
                let left = (1.0 + half_width - x).max(0.0);
                if left > 2.0 * half_width {
                    (0.0, 0.0)
                } else {
                    ((2.0 * half_width / left).ln(), left.recip())
                }
            }
            Self::Deterministic => (if x < 1.0 { 0.0 } else { f64::INFINITY }, 0.0),
        }
    }

    /// The x beyond `from` at which the cumulative hazard reaches `total`.
    pub(crate) fn time_of_total(&self, total: f64, from: f64) -> f64 {
        let time = match self {
            Self::Exponential => total,
            Self::Weibull { shape } => total.powf(shape.recip()),
            Self::ShiftedWeibull { shape, location } => location + total.powf(shape.recip()),
            Self::Gompertz { shape, .. } => (total / shape).ln_1p(),
            Self::Hazard(table) => table.time_of_total(total),
            Self::Uniform { half_width } => 1.0 + half_width - 2.0 * half_width * (-total).exp(),
            Self::Deterministic => 1.0,
            Self::Gamma(_) | Self::Lognormal { .. } | Self::Normal { .. } => {
                self.solve_for_total(total, from)
            }
        };
        time.max(from)
    }

    /// Newton's method on ln H against ln x, in which these laws are nearly straight, kept within a bracket.
    fn solve_for_total(&self, total: f64, from: f64) -> f64 {
        let (mut low, mut high, mut x) = (from.max(1e-300), 1e300_f64, from.max(self.mean()));
        for _ in 0..100 {
            let (reached, rate) = self.hazards(x);
            if reached < total {
                low = x
            } else {
                high = x
            }
            let step = (total / reached).ln() * reached / (rate * x);
            if step.abs() < 1e-9 {
                return x * step.exp();
            }
            x = Some(x * step.exp())
                .filter(|next| (low..high).contains(next))
                .unwrap_or(low.sqrt() * high.sqrt());
        }
        x
    }

    pub(super) fn density(&self, x: f64) -> f64 {
        match self {
            Self::ShiftedWeibull { .. } | Self::Normal { .. } | Self::Gompertz { .. } => {
                density_of_hazards(self.hazards(x))
            }
            Self::Exponential => (-x).exp(),
            Self::Hazard(table) => table.rate(x) * (-table.total(x)).exp(),
            Self::Uniform { half_width } if (x - 1.0).abs() <= *half_width => 0.5 / half_width,
            Self::Uniform { .. } | Self::Deterministic => 0.0,
            Self::Weibull { .. } | Self::Gamma(_) | Self::Lognormal { .. } if x <= 0.0 || x.is_infinite() => {
                0.0
            }
            Self::Weibull { shape } => {
                let total = x.powf(*shape).min(1e3);
                shape * total * (-total).exp() / x
            }
            Self::Gamma(gamma) => gamma.density_in_log(x) / x,
            Self::Lognormal { sigma } => normal_density(x.ln() / sigma) / (sigma * x),
        }
    }

    /// The k for which P(X ≤ x) grows as x^k from 0. `None` if it is flatter than any power.
    pub(crate) fn power_near_zero(&self) -> Option<f64> {
        match self {
            Self::Exponential
            | Self::Normal { .. }
            | Self::Gompertz { .. }
            | Self::Uniform { half_width: 1.0 } => Some(1.0),
            Self::Hazard(table) if table.rate(0.0) > 0.0 => Some(1.0),
            Self::Weibull { shape } => Some(*shape),
            Self::Gamma(gamma) => Some(gamma.shape()),
            Self::ShiftedWeibull { .. }
            | Self::Lognormal { .. }
            | Self::Uniform { .. }
            | Self::Deterministic
            | Self::Hazard(_) => None,
        }
    }

    pub(crate) fn mean(&self) -> f64 {
        match self {
            Self::Weibull { shape } => libm::tgamma(1.0 + 1.0 / shape),
            Self::ShiftedWeibull { shape, location } => location + Self::Weibull { shape: *shape }.mean(),
            Self::Gompertz { mean, .. } => *mean,
            Self::Gamma(gamma) => gamma.shape(),
            Self::Lognormal { sigma } => (0.5 * sigma * sigma).exp(),
            Self::Normal { .. }
            | Self::Exponential
            | Self::Uniform { .. }
            | Self::Deterministic
            | Self::Hazard(_) => 1.0,
        }
    }

    /// The mean and the standard deviation. A hazard table can hide a sharp peak beside a long tail,
    /// so it gives the median and a spread from the quartiles.
    pub(crate) fn centre_and_spread(&self) -> (f64, f64) {
        let relative_spread = match self {
            Self::Exponential => 1.0,
            Self::Weibull { shape } => {
                (libm::lgamma(1.0 + 2.0 / shape) - 2.0 * libm::lgamma(1.0 + 1.0 / shape)).exp_m1().sqrt()
            }
            Self::Gamma(gamma) => gamma.shape().sqrt().recip(),
            Self::Lognormal { sigma } => (sigma * sigma).exp_m1().sqrt(),
            Self::Uniform { half_width } => half_width / 3f64.sqrt(),
            Self::ShiftedWeibull { shape, .. } => {
                Self::Weibull { shape: *shape }.centre_and_spread().1 / self.mean()
            }
            // Of a normal law cut at 0: variance σ² - mean (mean - μ).
            Self::Normal { mu, sigma, .. } => (sigma * sigma - (1.0 - mu)).sqrt(),
            Self::Gompertz { mean, deviation, .. } => deviation / mean,
            Self::Deterministic => 0.0,
            Self::Hazard(table) => {
                let surviving = |share: f64| table.time_of_total(-share.ln());
                return (surviving(0.5), (surviving(0.25) - surviving(0.75)) / 1.35);
            }
        };
        (self.mean(), self.mean() * relative_spread)
    }
}
