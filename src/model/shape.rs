//! The probability laws at unit scale.

use std::f64::consts::PI;
use std::sync::Arc;

use super::density_table::DensityTable;
use super::hazard::HazardTable;
use super::tabulated::Tabulated;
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
    /// Survival 1 / (1 + x^`shape`), with a shape above 1. Median 1.
    LogLogistic {
        shape: f64,
    },
    /// Mean 1.
    Tabulated(Arc<Tabulated>),
    /// Mean 1. No part is itself a mixture.
    Mixture(Arc<[Part]>),
    /// Mean 1. Two durations in a row. No file holds such a law, and it never wears or ages.
    Sum(Arc<DensityTable>),
    /// The same where one of the two has the fixed length `by`.
    Shifted {
        by: f64,
        law: Arc<Part>,
    },
}

/// One law of a mixture.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Part {
    pub(crate) weight: f64,
    pub(crate) shape: Shape,
    pub(crate) scale: f64,
}

fn mixed_tails(parts: &[Part], x: f64) -> (f64, f64) {
    let weighted = parts.iter().map(|part| (part.weight, part.shape.tails(x / part.scale)));
    weighted.fold((0.0, 0.0), |sums, (weight, tails)| (sums.0 + weight * tails.0, sums.1 + weight * tails.1))
}

/// H = -ln Σ w_i e^(-H_i) and h = Σ w_i e^(-H_i) h_i / Σ w_i e^(-H_i). The least H_i is taken out, so nothing underflows.
fn mixed_hazards(parts: &[Part], x: f64) -> (f64, f64) {
    let (mut least, mut running, mut ending) = (f64::INFINITY, 0.0, 0.0);
    for part in parts {
        let (total, rate) = part.shape.hazards(x / part.scale);
        if total < least {
            let shift = (total - least).exp();
            (least, running, ending) = (total, running * shift, ending * shift);
        }
        let share = part.weight * (least - total).exp();
        if share > 0.0 {
            (running, ending) = (running + share, ending + share * rate / part.scale);
        }
    }
    match least - running.ln() {
        f64::INFINITY => (f64::INFINITY, f64::INFINITY),
        // The logarithm of a sum near 1 has lost the digits of a rare early end.
        ..0.02 => (-(-mixed_tails(parts, x).0).ln_1p(), ending / running),
        total => (total, ending / running),
    }
}

/// The centre and the spread of the part that is narrowest for its length, which a grid must resolve however wide the whole is.
fn sharpest_part(parts: &[Part]) -> (f64, f64) {
    let of_part = |part: &Part| {
        let (centre, spread) = part.shape.centre_and_spread();
        (centre * part.scale, spread * part.scale)
    };
    parts.iter().map(of_part).min_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0))).unwrap_or((1.0, 1.0))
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
            | Self::Tabulated(_)
            | Self::Hazard(_) => tails_of_hazard(self.hazards(x).0),
            Self::LogLogistic { shape } => {
                let odds = x.powf(*shape);
                ((1.0 + odds.recip()).recip(), (1.0 + odds).recip())
            }
            Self::Mixture(parts) => mixed_tails(parts, x),
            Self::Sum(sum) => sum.tails(x),
            Self::Shifted { by, law } => law.shape.tails((x - by).max(0.0) / law.scale),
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
            Self::Gamma(_) | Self::Lognormal { .. } | Self::LogLogistic { .. } if x <= 0.0 => (0.0, 0.0),
            Self::LogLogistic { shape } => {
                let odds = x.powf(*shape);
                let total = if odds.is_finite() { odds.ln_1p() } else { shape * x.ln() };
                (total, shape / (x * (1.0 + odds.recip())))
            }
            Self::Tabulated(table) => table.hazards(x),
            Self::Mixture(parts) => mixed_hazards(parts, x),
            Self::Sum(sum) => sum.hazards(x),
            Self::Shifted { by, .. } if x < *by => (0.0, 0.0),
            Self::Shifted { by, law } => {
                let (total, rate) = law.shape.hazards((x - by) / law.scale);
                (total, rate / law.scale)
            }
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
            Self::LogLogistic { shape } => ((total + (-(-total).exp_m1()).ln()) / shape).exp(),
            Self::Tabulated(table) => table.time_of_total(total),
            Self::Shifted { by, law } => by + law.scale * law.shape.time_of_total(total, 0.0),
            Self::Gamma(_)
            | Self::Lognormal { .. }
            | Self::Normal { .. }
            | Self::Mixture(_)
            | Self::Sum(_) => self.solve_for_total(total, from),
        };
        time.max(from)
    }

    /// Newton's method on ln H against ln x, in which these laws are nearly straight, kept within a bracket.
    fn solve_for_total(&self, total: f64, from: f64) -> f64 {
        let (mut low, mut high, mut x) = (from.max(1e-300), 1e300_f64, from.max(self.mean()));
        for attempt in 0..100 {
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
            // Between the peaks of a mixture the steps can go round in a circle, so bisection has the last word.
            x = Some(x * step.exp())
                .filter(|next| attempt < 30 && (low..high).contains(next))
                .unwrap_or(low.sqrt() * high.sqrt());
        }
        x
    }

    pub(super) fn density(&self, x: f64) -> f64 {
        match self {
            Self::ShiftedWeibull { .. }
            | Self::Normal { .. }
            | Self::Gompertz { .. }
            | Self::LogLogistic { .. }
            | Self::Shifted { .. }
            | Self::Tabulated(_) => density_of_hazards(self.hazards(x)),
            Self::Mixture(parts) => {
                parts.iter().map(|part| part.weight * part.shape.density(x / part.scale) / part.scale).sum()
            }
            Self::Sum(sum) => sum.density(x),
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
            Self::Weibull { shape } | Self::LogLogistic { shape } => Some(*shape),
            Self::Tabulated(table) => table.power_near_zero(),
            Self::Mixture(parts) => {
                parts.iter().filter_map(|part| part.shape.power_near_zero()).reduce(f64::min)
            }
            Self::Gamma(gamma) => Some(gamma.shape()),
            Self::ShiftedWeibull { .. }
            | Self::Lognormal { .. }
            | Self::Uniform { .. }
            | Self::Deterministic
            | Self::Sum(_)
            | Self::Shifted { .. }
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
            Self::LogLogistic { shape } => PI / shape / (PI / shape).sin(),
            Self::Normal { .. }
            | Self::Tabulated(_)
            | Self::Mixture(_)
            | Self::Sum(_)
            | Self::Shifted { .. }
            | Self::Exponential
            | Self::Uniform { .. }
            | Self::Deterministic
            | Self::Hazard(_) => 1.0,
        }
    }

    /// Whether no duration outlasts some time.
    pub(crate) fn is_bounded(&self) -> bool {
        match self {
            Self::Mixture(parts) => parts.iter().all(|part| part.shape.is_bounded()),
            _ => matches!(self, Self::Uniform { .. } | Self::Deterministic),
        }
    }

    /// Whether its variance is finite. Without that, the mean of a sample has no standard error.
    pub(crate) fn has_variance(&self) -> bool {
        match self {
            Self::Mixture(parts) => parts.iter().all(|part| part.shape.has_variance()),
            Self::LogLogistic { shape } => *shape > 2.0,
            _ => true,
        }
    }

    /// The mean and the standard deviation. A table or a log-logistic law can hide a sharp peak beside a long tail,
    /// so it gives the median and a spread from the quartiles. A mixture gives those of its sharpest part.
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
            Self::Mixture(parts) => return sharpest_part(parts),
            Self::Shifted { by, law } => {
                let (centre, spread) = law.shape.centre_and_spread();
                return (by + law.scale * centre, law.scale * spread);
            }
            Self::Hazard(_) | Self::Tabulated(_) | Self::LogLogistic { .. } | Self::Sum(_) => {
                let surviving = |share: f64| self.time_of_total(-share.ln(), 0.0);
                return (surviving(0.5), (surviving(0.25) - surviving(0.75)) / 1.35);
            }
        };
        (self.mean(), self.mean() * relative_spread)
    }
}
