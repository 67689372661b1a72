//! Where a law changes character, so that quadrature can be split there.

use std::iter::successors;

use super::distribution::Distribution;
use super::hazard::HAZARD_LEVELS;
use super::shape::{Part, Shape};
use crate::numerics::quadrature::Panels;

/// Survival below this counts as the end of a law.
const NEGLIGIBLE: f64 = 1e-18;

/// The edges of `panels` that begin at `location`. They shrink towards it as they would towards 0, as far as rounding lets them.
fn shifted(panels: &Panels, location: f64) -> Vec<f64> {
    panels.edges().into_iter().filter(|&x| x == 0.0 || x > 1e-12 * location).map(|x| location + x).collect()
}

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
                let plain = Self::Weibull { shape: *shape };
                shifted(&Panels::new(plain.knots(0.0), plain.depth()), *location)
            }
            Self::LogLogistic { shape } => {
                // The mean beyond x falls only as x^(1 - shape).
                let log_odds = [2.0, 5.0, 10.0, 17.0, 25.0, 33.0, 42.0].into_iter().flat_map(|u| [-u, u]);
                let log_odds = log_odds.chain([0.0, 42.0 * shape / (shape - 1.0)]);
                log_odds.map(|u| (u / shape).exp()).filter(|&x| x > 0.05).collect()
            }
            Self::Tabulated(table) => match (table.panels(table.hazards(age).0), table.location()) {
                (panels, 0.0) => panels.knots().to_vec(),
                (panels, location) => shifted(&panels, location),
            },
            Self::Mixture(parts) => {
                let laws = Vec::from_iter(parts.iter().map(Part::law));
                let whole = joint_panels(laws.iter());
                // An old part may be past its usual knots, and end long before the others do.
                let alive = laws.iter().filter(|law| age > 0.0 && law.hazards(age).0 < 1e3);
                let rests = Vec::from_iter(alive.map(|law| law.remaining_after(age)));
                let later = joint_panels(rests.iter()).edges().into_iter().skip(1);
                whole.split_at(later.map(|x| age + x)).knots().to_vec()
            }
            Self::Sum(table) => table.knots(),
            Self::Shifted { by, law } => shifted(&law.law().panels(), *by),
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
            Self::LogLogistic { shape } => Some(of_power(*shape)),
            Self::Tabulated(table) => table.power_near_zero().map(of_power),
            // Graded panels also follow parts of very different lengths.
            Self::Mixture(parts) => {
                Some(parts.iter().filter_map(|part| part.shape.depth()).fold(of_power(1.0), f64::min))
            }
            Self::Weibull { .. }
            | Self::Gamma(_)
            | Self::Exponential
            | Self::Uniform { .. }
            | Self::ShiftedWeibull { .. }
            | Self::Normal { .. }
            | Self::Gompertz { .. }
            | Self::Deterministic
            | Self::Sum(_)
            | Self::Shifted { .. }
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
            if survival < NEGLIGIBLE || density <= 0.0 || self.shape().is_bounded() {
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
            Shape::Tabulated(table) => Some(table.location() * self.scale()),
            Shape::Mixture(_) => {
                self.parts().filter_map(|(_, law)| law.rough_at()).chain([0.0]).reduce(f64::max)
            }
            Shape::Shifted { by, law } => Some((by + law.law().rough_at()?) * self.scale()),
            plain => plain.depth().map(|_| 0.0),
        }
    }

    /// Ages at which to split an integral of the hazard. The growth of H shows where most laws need it, but not a
    /// shoulder or a narrow peak.
    pub(crate) fn hazard_breaks(&self) -> Vec<f64> {
        /// A table that follows a smooth law to twelve digits has this many values in one smooth stretch.
        const SMOOTH_VALUES: usize = 6;
        let step = match self.shape() {
            Shape::Tabulated(table) if table.is_approximation() => SMOOTH_VALUES,
            Shape::Tabulated(_) | Shape::Mixture(_) | Shape::LogLogistic { .. } => 1,
            _ => return self.jumps(),
        };
        let mut edges = self.panels().edges();
        if let Shape::Tabulated(table) = self.shape() {
            // A virtual age goes on beyond the end of a new unit's life.
            let end = edges[edges.len() - 1];
            edges.extend(table.times().map(|time| time * self.scale()).filter(|&time| time > end));
        }
        edges.into_iter().skip(1).step_by(step).chain(self.jumps()).collect()
    }

    /// The times at which the law or its density jumps.
    pub(crate) fn jumps(&self) -> Vec<f64> {
        let places = match self.shape() {
            Shape::Deterministic => vec![1.0],
            Shape::Uniform { half_width } => vec![1.0 - half_width, 1.0 + half_width],
            Shape::Hazard(table) => table.times().to_vec(),
            Shape::ShiftedWeibull { location, .. } => vec![*location],
            Shape::Tabulated(table) => table.jumps(),
            Shape::Sum(table) => table.kinks().to_vec(),
            Shape::Shifted { by, law } => {
                [0.0].into_iter().chain(law.law().jumps()).map(|x| by + x).collect()
            }
            Shape::Mixture(parts) => {
                Panels::default().split_at(parts.iter().flat_map(|part| part.law().jumps())).knots().to_vec()
            }
            Shape::Normal { .. }
            | Shape::LogLogistic { .. }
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
