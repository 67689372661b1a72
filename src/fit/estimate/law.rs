//! The four laws, as functions of u = ln(duration / reference) and of s = ln(shape).
//!
//! The reference is the scale of the exponential and Weibull laws, the mean of the gamma law and the median
//! of the lognormal one, whose "shape" is 1/σ. In these terms wear only shifts u.

use std::f64::consts::TAU;

use crate::fit::options::FitLaw;
use crate::model::distribution::Distribution;
use crate::model::shape::Shape;
use crate::numerics::special::{UnitGamma, normal_density, normal_tail};

/// The step in s for differences, which stand in for derivatives of the incomplete gamma function.
const STEP: f64 = 2e-4;

/// One observation's log-likelihood, with its derivatives by u and s.
#[derive(Debug, Clone, Copy)]
pub(super) struct Term {
    pub(super) value: f64,
    pub(super) u: f64,
    pub(super) s: f64,
    pub(super) uu: f64,
    pub(super) us: f64,
    pub(super) ss: f64,
}

/// A law of a given shape.
#[derive(Debug, Clone, Copy)]
pub(super) struct ShapedLaw {
    law: FitLaw,
    log_shape: f64,
    shape: f64,
    /// The gamma laws at s - STEP, s and s + STEP.
    gammas: [Gamma; 3],
}

impl ShapedLaw {
    pub(super) fn new(law: FitLaw, log_shape: f64) -> Self {
        let gammas = [-STEP, 0.0, STEP].map(|step| Gamma::new((log_shape + step).exp()));
        Self { law, log_shape, shape: log_shape.exp(), gammas }
    }

    /// The logarithm of the density of u or, if censored, of its survival function.
    pub(super) fn term(&self, u: f64, is_censored: bool) -> Term {
        let z = self.shape * u;
        let (value, slope, curvature) = match (self.law, is_censored) {
            (FitLaw::Gamma, _) => return self.gamma_term(u, is_censored),
            (FitLaw::Lognormal, false) => (-0.5 * (z * z + TAU.ln()), -z, -1.0),
            (FitLaw::Lognormal, true) => {
                let (log_tail, hazard) = normal_log_tail(z);
                (log_tail, -hazard, hazard * (z - hazard))
            }
            (FitLaw::Exponential | FitLaw::Weibull, _) => {
                let hazard = z.exp();
                if is_censored { (-hazard, -hazard, -hazard) } else { (z - hazard, 1.0 - hazard, -hazard) }
            }
        };
        let jacobian = if is_censored { 0.0 } else { 1.0 };
        Term {
            value: value + jacobian * self.log_shape,
            u: self.shape * slope,
            s: z * slope + jacobian,
            uu: self.shape * self.shape * curvature,
            us: self.shape * (slope + z * curvature),
            ss: z * (slope + z * curvature),
        }
    }

    fn gamma_term(&self, u: f64, is_censored: bool) -> Term {
        let first = |[below, _, above]: [f64; 3]| (above - below) / (2.0 * STEP);
        let second = |[below, at, above]: [f64; 3]| (above - 2.0 * at + below) / (STEP * STEP);
        let excess = u.exp_m1();
        let slope = -self.shape * excess;
        if is_censored {
            let tails = self.gammas.map(|gamma| gamma.log_tail(u, excess));
            let (values, hazards) = (tails.map(|tail| tail.0), tails.map(|tail| tail.1));
            let hazard = hazards[1];
            let uu = -hazard * (slope + hazard);
            Term {
                value: values[1],
                u: -hazard,
                s: first(values),
                uu,
                us: -first(hazards),
                ss: second(values),
            }
        } else {
            let (peaks, fall) = (self.gammas.map(|gamma| gamma.log_peak), self.shape * (u - excess));
            let uu = slope - self.shape;
            Term {
                value: peaks[1] + fall,
                u: slope,
                s: first(peaks) + fall,
                uu,
                us: slope,
                ss: second(peaks) + fall,
            }
        }
    }

    pub(super) fn survival(&self, u: f64) -> f64 {
        self.term(u, true).value.exp()
    }

    pub(super) fn mean(&self, reference: f64) -> f64 {
        match self.law {
            FitLaw::Exponential | FitLaw::Gamma => reference,
            FitLaw::Weibull => reference * libm::tgamma(1.0 + 1.0 / self.shape),
            FitLaw::Lognormal => reference * (0.5 / (self.shape * self.shape)).exp(),
        }
    }

    pub(super) fn distribution(&self, reference: f64) -> Distribution {
        match self.law {
            FitLaw::Exponential => Distribution::new(Shape::Exponential, reference),
            FitLaw::Weibull => Distribution::new(Shape::Weibull { shape: self.shape }, reference),
            FitLaw::Gamma => {
                Distribution::new(Shape::Gamma(UnitGamma::new(self.shape)), reference / self.shape)
            }
            FitLaw::Lognormal => Distribution::new(Shape::Lognormal { sigma: 1.0 / self.shape }, reference),
        }
    }

    /// Under the model file's names, and always with `scale`.
    pub(super) fn parameters(&self, reference: f64) -> Vec<(&'static str, f64)> {
        match self.law {
            FitLaw::Exponential => vec![("mean", reference), ("scale", reference)],
            FitLaw::Weibull => vec![("shape", self.shape), ("scale", reference)],
            FitLaw::Gamma => vec![("shape", self.shape), ("scale", reference / self.shape)],
            FitLaw::Lognormal => {
                vec![("sigma", 1.0 / self.shape), ("median", reference), ("scale", reference)]
            }
        }
    }
}

/// ln P(Z > z) and the hazard at z, by Laplace's continued fraction where the tail would underflow.
fn normal_log_tail(z: f64) -> (f64, f64) {
    if z < 30.0 {
        let tail = normal_tail(z);
        return (tail.ln(), normal_density(z) / tail);
    }
    let hazard = (1..=8).rev().fold(z, |rest, level| z + f64::from(level) / rest);
    (-0.5 * (z * z + TAU.ln()) - hazard.ln(), hazard)
}

/// The gamma law of mean 1.
#[derive(Debug, Clone, Copy)]
struct Gamma {
    unit: UnitGamma,
    /// The logarithm of the density of u at 0.
    log_peak: f64,
}

impl Gamma {
    fn new(shape: f64) -> Self {
        let unit = UnitGamma::new(shape);
        Self { unit, log_peak: unit.density_in_log(shape).ln() }
    }

    /// The logarithm of the survival function of u, and its hazard. `excess` is e^u - 1.
    fn log_tail(self, u: f64, excess: f64) -> (f64, f64) {
        let shape = self.unit.shape();
        let (x, log_density) = (shape * u.exp(), self.log_peak + shape * (u - excess));
        if log_density > -600.0 || u < 0.0 {
            let tail = self.unit.tails(x).1;
            return (tail.ln(), log_density.exp() / tail);
        }
        // The tail would underflow, and so far out its continued fraction needs few levels.
        let offset = |level: f64| x + 2.0 * level + 1.0 - shape;
        let levels = (1..=8).rev().map(f64::from);
        let hazard =
            levels.fold(offset(8.0), |rest, level| offset(level - 1.0) + level * (shape - level) / rest);
        (log_density - hazard.ln(), hazard)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derivatives_agree_with_differences() {
        let h = 1e-4;
        for &law in FitLaw::ALL {
            for (u, s, is_censored) in [
                (-1.3, 0.4, false),
                (0.7, -0.6, false),
                (-0.4, 1.1, true),
                (0.9, 0.2, true),
                (6.5, 1.7, true),
            ] {
                let at = |du: f64, ds: f64| ShapedLaw::new(law, s + ds).term(u + du, is_censored);
                let by_u = |part: fn(Term) -> f64| (part(at(h, 0.0)) - part(at(-h, 0.0))) / (2.0 * h);
                let by_s = |part: fn(Term) -> f64| (part(at(0.0, h)) - part(at(0.0, -h))) / (2.0 * h);
                let term = at(0.0, 0.0);
                let pairs = [
                    (term.u, by_u(|t| t.value)),
                    (term.s, by_s(|t| t.value)),
                    (term.uu, by_u(|t| t.u)),
                    (term.us, by_s(|t| t.u)),
                    (term.ss, by_s(|t| t.s)),
                ];
                for (exact, difference) in pairs {
                    assert!(
                        (exact - difference).abs() < 1e-5 * (1.0 + exact.abs()),
                        "{law} at {u}: {pairs:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn far_tails_keep_their_logarithms() {
        let x = 2.0 * 8.0_f64.exp();
        let erlang = ShapedLaw::new(FitLaw::Gamma, 2.0_f64.ln()).term(8.0, true).value;
        assert!((erlang - (x.ln_1p() - x)).abs() < 1e-9);
        assert!((normal_log_tail(31.0).0 - normal_tail(31.0).ln()).abs() < 1e-10);
    }
}
