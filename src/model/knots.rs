//! Where a law changes character, so that quadrature can be split there.

use std::iter::successors;

use super::distribution::Distribution;
use super::shape::Shape;
use crate::numerics::quadrature::Panels;

/// Survival below this counts as the end of a law.
const NEGLIGIBLE: f64 = 1e-18;

/// Values of the accumulated hazard between which the density is smooth, up to survival 1e-18.
const HAZARD_LEVELS: [f64; 14] =
    [1e-18, 1e-14, 1e-10, 1e-7, 1e-5, 5e-4, 0.01, 0.12, 0.7, 2.5, 7.0, 15.0, 27.0, 42.0];

impl Shape {
    pub(super) fn gompertz(shape: f64) -> Self {
        let law = Self::Gompertz { shape, mean: 1.0, deviation: 1.0 };
        let panels = Panels::new(law.knots(0.0), None);
        let moment = |weight: &dyn Fn(f64) -> f64| {
            panels.integrate(0.0, f64::INFINITY, |x| weight(x) * law.density(x))
        };
        let mean = moment(&|x| x);
        Self::Gompertz { shape, mean, deviation: moment(&|x| (x - mean).powi(2)).sqrt() }
    }

    fn knots(&self, age: f64) -> Vec<f64> {
        let normal_scores = (-4..=4).map(|step| 2.25 * f64::from(step));
        let mut knots: Vec<f64> = match self {
            Self::Deterministic => vec![1.0],
            Self::Exponential => vec![6.0, 15.0, 27.0, 42.0],
            Self::Uniform { half_width } => vec![1.0 - half_width, 1.0 + half_width],
            Self::Weibull { shape } => {
                // Closer to zero, the geometric grading of the quadrature takes over.
                // With a small shape, part of the mean lies where the survival is already negligible.
                let further = (*shape < 0.5).then(|| 42.0 + 3.0 / shape);
                let levels = HAZARD_LEVELS.into_iter().chain(further).map(|level| level.powf(shape.recip()));
                levels.filter(|&x| x > 0.05).collect()
            }
            Self::ShiftedWeibull { shape, location } => {
                // Panels shrink towards the location as they would towards 0, as far as rounding lets them.
                let plain = Self::Weibull { shape: *shape };
                let edges = Panels::new(plain.knots(0.0), plain.depth()).edges().into_iter();
                edges.filter(|&x| x == 0.0 || x > 1e-12 * location).map(|x| location + x).collect()
            }
            Self::Normal { mu, sigma, .. } => {
                normal_scores.map(|z| mu + sigma * z).filter(|&x| x > 0.5 * sigma).collect()
            }
            Self::Gompertz { shape, .. } => {
                let levels = HAZARD_LEVELS.into_iter().filter(|&level| level > 0.5 * shape.min(1.0));
                levels.map(|level| self.time_of_total(level, 0.0)).collect()
            }
            Self::Gamma(gamma) => {
                // The Wilson-Hilferty quantiles are near enough.
                let shape = gamma.shape().max(1.0);
                let quantile =
                    |z: f64| shape * (1.0 - 1.0 / (9.0 * shape) + z / (3.0 * shape.sqrt())).powi(3);
                normal_scores.map(quantile).filter(|&x| x > 0.05 * shape).collect()
            }
            // A further σ out in the tail holds the rest of the mean.
            Self::Lognormal { sigma } => {
                normal_scores.chain([9.0 + sigma]).map(|z| (sigma * z).exp()).collect()
            }
            Self::Hazard(table) => {
                let levels =
                    [6.0, 15.0, 27.0, 42.0].map(|level| table.time_of_total(table.total(age) + level));
                table.times().iter().copied().filter(|&x| x < levels[3]).chain(levels).collect()
            }
        };
        knots.sort_by(f64::total_cmp);
        knots
    }

    /// If the density is not smooth at 0, panels must shrink towards 0. This is how far, as a share x of
    /// the first panel: until x P(X ≤ x) is negligible.
    pub(crate) fn depth(&self) -> Option<f64> {
        let of_power = |power: f64| 1e-17_f64.powf((1.0 + power).recip());
        match self {
            Self::Weibull { shape } if shape.fract() != 0.0 || *shape > 3.0 => Some(of_power(*shape)),
            Self::Gamma(gamma) if gamma.shape().fract() != 0.0 => Some(of_power(gamma.shape())),
            Self::Lognormal { .. } => Some(1.0),
            Self::Weibull { .. }
            | Self::Gamma(_)
            | Self::Exponential
            | Self::Uniform { .. }
            | Self::ShiftedWeibull { .. }
            | Self::Normal { .. }
            | Self::Gompertz { .. }
            | Self::Deterministic
            | Self::Hazard(_) => None,
        }
    }
}

impl Distribution {
    /// Panels on which a Gauss rule integrates this law's density and survival to rounding error.
    pub(crate) fn panels(&self) -> Panels {
        if let Some(length) = self.fixed_length() {
            return Panels::new(vec![length], None);
        }
        let age = self.scaled_age();
        let mut knots = self.shape().knots(age);
        if age == 0.0 {
            return Panels::new(
                knots.into_iter().map(|knot| knot * self.scale()).collect(),
                self.shape().depth(),
            );
        }
        knots.retain(|&knot| knot > age);
        if self.shape().depth().is_some() {
            // The law is not smooth at age 0, so no panel may span more than a fourfold age.
            let ends = [age].into_iter().chain(knots.clone()).zip(knots.clone());
            knots.extend(ends.flat_map(|(start, end)| {
                successors(Some(4.0 * start), |x| Some(4.0 * x)).take_while(move |&x| x < end)
            }));
            knots.sort_by(f64::total_cmp);
        }
        let mut knots = knots.into_iter().map(|knot| (knot - age) * self.scale()).collect();
        self.extend_through_tail(&mut knots);
        Panels::new(knots, None)
    }

    /// An old unit may be past the usual knots: step on by a few times the mean of what remains.
    fn extend_through_tail(&self, knots: &mut Vec<f64>) {
        let mut x = knots.last().copied().unwrap_or(0.0);
        for _ in 0..256 {
            let (survival, density) = (self.survival(x), self.density(x));
            // A uniform law has ended at its last knot, whatever rounding leaves of its survival.
            if survival < NEGLIGIBLE || density <= 0.0 || matches!(self.shape(), Shape::Uniform { .. }) {
                break;
            }
            x += (5.0 * survival / density).min(3.0 * (x + self.scaled_age() * self.scale()));
            knots.push(x);
        }
    }

    /// E[min(X, `limit`)] of what remains.
    pub(crate) fn mean_up_to(&self, limit: f64) -> f64 {
        match self.fixed_length() {
            Some(length) => length.min(limit),
            None if limit.is_infinite() && self.scaled_age() == 0.0 => self.mean(),
            None => self.panels().integrate(0.0, limit, |x| self.survival(x)),
        }
    }

    /// The age from which the whole duration's density grows as a power that no polynomial follows, if there is one.
    pub(crate) fn rough_at(&self) -> Option<f64> {
        match self.shape() {
            Shape::ShiftedWeibull { shape, location } => {
                Shape::Weibull { shape: *shape }.depth().map(|_| location * self.scale())
            }
            plain => plain.depth().map(|_| 0.0),
        }
    }

    /// The times at which the law or its density jumps.
    pub(crate) fn jumps(&self) -> Vec<f64> {
        let places = match self.shape() {
            Shape::Deterministic => vec![1.0],
            Shape::Uniform { half_width } => vec![1.0 - half_width, 1.0 + half_width],
            Shape::Hazard(table) => table.times().to_vec(),
            Shape::ShiftedWeibull { location, .. } => vec![*location],
            Shape::Normal { .. }
            | Shape::Gompertz { .. }
            | Shape::Exponential
            | Shape::Weibull { .. }
            | Shape::Gamma(_)
            | Shape::Lognormal { .. } => Vec::new(),
        };
        let times = places.into_iter().map(|place| (place - self.scaled_age()) * self.scale());
        times.filter(|&time| time > 0.0 && time.is_finite()).collect()
    }
}

/// Panels for an integrand made of all these laws.
pub(crate) fn joint_panels<'a>(laws: impl Iterator<Item = &'a Distribution> + Clone) -> Panels {
    let parts: Vec<Panels> = laws.clone().map(Distribution::panels).collect();
    let panels = Panels::covering(&parts);
    let end = panels.end();
    panels.split_at(laws.flat_map(Distribution::jumps).filter(|&jump| jump < end))
}
