//! The law of a single duration.

use super::shape::{Shape, density_of_hazards, tails_of_hazard};

/// A shape stretched by a scale, of which `age` has already passed without an end.
///
/// Wear can take the scale to 0, a duration that takes no time, or to infinity, one that never ends.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Distribution {
    shape: Shape,
    scale: f64,
    /// In units of the scale.
    age: f64,
    /// The cumulative hazard at `age`.
    spent: f64,
}

impl Distribution {
    pub(crate) fn new(shape: Shape, scale: f64) -> Self {
        Self { shape, scale, age: 0.0, spent: 0.0 }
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

    /// The law of what remains once `age` has passed. The cumulative hazard at `age` must be finite.
    pub(crate) fn remaining_after(&self, age: f64) -> Self {
        match self.shape {
            _ if age == 0.0 || self.scale.is_infinite() => self.clone(),
            Shape::Exponential => self.clone(),
            Shape::Deterministic => self.with_scale(self.scale - age),
            _ => {
                let age = age / self.scale;
                Self { age, spent: self.shape.hazards(age).0, ..self.clone() }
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
        match self.age {
            0.0 => self.shape.tails(x / self.scale),
            age => tails_of_hazard((self.shape.hazards(age + x / self.scale).0 - self.spent).max(0.0)),
        }
    }

    /// The cumulative hazard and the hazard of the whole duration at `age`. The scale must be positive and finite.
    #[inline]
    pub(crate) fn hazards(&self, age: f64) -> (f64, f64) {
        let (total, rate) = self.shape.hazards(age / self.scale);
        (total, rate / self.scale)
    }

    /// The time from `age` on in which the whole duration's cumulative hazard grows by `more`.
    pub(crate) fn time_to_hazard(&self, age: f64, more: f64) -> f64 {
        /// Beyond this cumulative hazard, differences of it lose more than the hazard changes.
        const HUGE: f64 = 1e8;
        match self.hazards(age) {
            (f64::INFINITY, _) => 0.0,
            (total @ ..HUGE, _) => {
                (self.scale * self.shape.time_of_total(total + more, age / self.scale) - age).max(0.0)
            }
            (_, rate) => more / rate,
        }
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
        if self.age == 0.0 {
            return self.shape.density(x / self.scale) / self.scale;
        }
        let (total, rate) = self.shape.hazards(self.age + x / self.scale);
        density_of_hazards((total - self.spent, rate)) / self.scale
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
            | Shape::ShiftedWeibull { .. }
            | Shape::Normal { .. }
            | Shape::Gompertz { .. }
            | Shape::Lognormal { .. }
            | Shape::Uniform { .. }
            | Shape::Deterministic
            | Shape::LogLogistic { .. }
            | Shape::Tabulated(_)
            | Shape::Mixture(_)
            | Shape::Sum(_)
            | Shape::Shifted { .. }
            | Shape::Hazard(_) => None,
        }
    }
}
