//! The probability laws of a single duration.

use std::sync::Arc;

use super::hazard::HazardTable;
use crate::numerics::special::{UnitGamma, normal_density, normal_tail};

/// A law at unit scale.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Shape {
    Exponential,
    Weibull {
        shape: f64,
    },
    Gamma(UnitGamma),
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

/// A shape stretched by a scale, of which `age` has already passed without an end.
///
/// Wear can take the scale to 0, a duration that takes no time, or to infinity, one that never ends.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Distribution {
    shape: Shape,
    scale: f64,
    /// In units of the scale.
    age: f64,
    /// The probability of reaching `age`.
    reached: f64,
}

impl Shape {
    /// (P(X ≤ x), P(X > x)), each accurate where it is small.
    fn tails(&self, x: f64) -> (f64, f64) {
        let from_hazard = |total: f64| {
            if total < 0.02 {
                let ended = -(-total).exp_m1();
                (ended, 1.0 - ended)
            } else {
                let running = (-total).exp();
                (1.0 - running, running)
            }
        };
        match self {
            Self::Exponential => from_hazard(x),
            Self::Weibull { shape } => from_hazard(x.powf(*shape)),
            Self::Hazard(table) => from_hazard(table.total(x)),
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

    fn density(&self, x: f64) -> f64 {
        match self {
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
            Self::Exponential | Self::Uniform { half_width: 1.0 } => Some(1.0),
            Self::Hazard(table) if table.rate(0.0) > 0.0 => Some(1.0),
            Self::Weibull { shape } => Some(*shape),
            Self::Gamma(gamma) => Some(gamma.shape()),
            Self::Lognormal { .. } | Self::Uniform { .. } | Self::Deterministic | Self::Hazard(_) => None,
        }
    }

    pub(crate) fn mean(&self) -> f64 {
        match self {
            Self::Weibull { shape } => libm::tgamma(1.0 + 1.0 / shape),
            Self::Gamma(gamma) => gamma.shape(),
            Self::Lognormal { sigma } => (0.5 * sigma * sigma).exp(),
            Self::Exponential | Self::Uniform { .. } | Self::Deterministic | Self::Hazard(_) => 1.0,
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
            Self::Deterministic => 0.0,
            Self::Hazard(table) => {
                let surviving = |share: f64| table.time_of_total(-share.ln());
                return (surviving(0.5), (surviving(0.25) - surviving(0.75)) / 1.35);
            }
        };
        (self.mean(), self.mean() * relative_spread)
    }
}

impl Distribution {
    pub(crate) fn new(shape: Shape, scale: f64) -> Self {
        Self { shape, scale, age: 0.0, reached: 1.0 }
    }

    /// A duration that takes no time.
    pub(crate) fn instant() -> Self {
        Self::new(Shape::Deterministic, 0.0)
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.shape
    }

    pub(crate) fn scale(&self) -> f64 {
        self.scale
    }

    /// The time already spent, in units of the scale; 0 except for a result of [`Self::remaining_after`].
    pub(crate) fn scaled_age(&self) -> f64 {
        self.age
    }

    pub(crate) fn stretched(&self, factor: f64) -> Self {
        self.with_scale(if self.scale == 0.0 { 0.0 } else { self.scale * factor })
    }

    pub(crate) fn with_scale(&self, scale: f64) -> Self {
        Self { scale, ..self.clone() }
    }

    /// The law of what remains once `age` has passed. The survival at `age` must be positive.
    pub(crate) fn remaining_after(&self, age: f64) -> Self {
        match self.shape {
            _ if age == 0.0 || self.scale.is_infinite() => self.clone(),
            Shape::Exponential => self.clone(),
            Shape::Deterministic => self.with_scale(self.scale - age),
            _ => {
                let age = age / self.scale;
                Self { age, reached: self.shape.tails(age).1, ..self.clone() }
            }
        }
    }

    /// The length, if it is certain. That includes 0 and infinity.
    pub(crate) fn fixed_length(&self) -> Option<f64> {
        (self.shape == Shape::Deterministic || self.scale == 0.0 || self.scale.is_infinite())
            .then_some(self.scale)
    }

    /// (P(X ≤ x), P(X > x)) for x ≥ 0.
    pub(crate) fn tails(&self, x: f64) -> (f64, f64) {
        if let Some(length) = self.fixed_length() {
            return if x < length { (0.0, 1.0) } else { (1.0, 0.0) };
        }
        let (ended, running) = self.shape.tails(self.age + x / self.scale);
        if self.age == 0.0 {
            return (ended, running);
        }
        let running = (running / self.reached).min(1.0);
        (1.0 - running, running)
    }

    pub(crate) fn cdf(&self, x: f64) -> f64 {
        self.tails(x).0
    }

    pub(crate) fn survival(&self, x: f64) -> f64 {
        self.tails(x).1
    }

    /// P(X < x), which differs from [`Self::cdf`] only at a fixed length.
    pub(crate) fn probability_below(&self, x: f64) -> f64 {
        if self.fixed_length() == Some(x) { 0.0 } else { self.cdf(x) }
    }

    /// The density, which is 0 everywhere for a fixed length.
    pub(crate) fn density(&self, x: f64) -> f64 {
        if self.fixed_length().is_some() {
            return 0.0;
        }
        self.shape.density(self.age + x / self.scale) / self.reached / self.scale
    }

    /// The limit of the density as x falls to 0, which may be infinite.
    pub(crate) fn density_at_start(&self) -> f64 {
        let is_unbounded = self.age == 0.0 && self.shape.power_near_zero().is_some_and(|power| power < 1.0);
        if is_unbounded && self.fixed_length().is_none() { f64::INFINITY } else { self.density(0.0) }
    }

    /// The mean of the whole duration, any age included.
    pub(crate) fn mean(&self) -> f64 {
        self.scale * self.shape.mean()
    }

    /// The number of exponential phases, if this is an exponential or Erlang law. Each has the scale
    /// as its mean.
    pub(crate) fn erlang_phases(&self) -> Option<usize> {
        match &self.shape {
            Shape::Exponential => Some(1),
            Shape::Gamma(gamma) if gamma.shape().fract() == 0.0 => Some(gamma.shape() as usize),
            Shape::Gamma(_)
            | Shape::Weibull { .. }
            | Shape::Lognormal { .. }
            | Shape::Uniform { .. }
            | Shape::Deterministic
            | Shape::Hazard(_) => None,
        }
    }
}
