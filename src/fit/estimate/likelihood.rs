//! The likelihood of a geometric process under right-censoring and late entry, its maximum and its profile.
//!
//! A duration x in cycle n has u = ln x + (n - 1) ln(ratio) - ln(reference). The three variables are the
//! logarithms of the reference in the middle cycle, of the ratio and of the shape: measuring from the middle
//! keeps the first two nearly independent.
//!
//! An item that entered at age e had to survive until then, so its likelihood is divided by S(e). That is a
//! censored duration e with the weight -1.

use nalgebra::{Matrix3, Vector3, matrix, vector};

use super::law::ShapedLaw;
use crate::context::check_cancelled;
use crate::error::Result;
use crate::fit::options::FitLaw;
use crate::log::Observation;
use crate::numerics::newton::{Expansion, maximise};
use crate::parallel::in_parallel;

const LOG_RATIO: usize = 1;
/// Half the 95% point of the chi-squared law with one degree of freedom.
pub(super) const DROP_FOR_95_PERCENT: f64 = 1.920_729_410_347_062;

struct LogDuration {
    log_duration: f64,
    /// The cycle, less the middle one.
    offset: f64,
    is_censored: bool,
    weight: f64,
}

impl LogDuration {
    /// Its weight, and its logarithm once wear is taken out.
    fn adjusted(&self, log_ratio: f64) -> (f64, f64) {
        (self.weight, self.log_duration + log_ratio * self.offset)
    }
}

pub(super) struct Sample {
    points: Vec<LogDuration>,
    /// The number of complete durations, and of all.
    complete: f64,
    all: f64,
    middle_cycle: f64,
    /// Turns the likelihood of the logarithms into that of the durations.
    log_jacobian: f64,
}

/// A maximum of the likelihood.
#[derive(Debug, Clone, Copy)]
pub(super) struct Peak {
    pub(super) law: FitLaw,
    point: Vector3<f64>,
    expansion: Expansion<3>,
    /// For cycle 1.
    pub(super) log_reference: f64,
    pub(super) log_likelihood: f64,
    middle_cycle: f64,
    free: [bool; 3],
}

impl Peak {
    pub(super) fn log_ratio(&self) -> f64 {
        self.point[LOG_RATIO]
    }

    /// The covariance of the logarithms of the reference in cycle 1, the ratio and the shape: the inverse of the information.
    pub(super) fn covariance(&self) -> Matrix3<f64> {
        let column =
            |index| self.expansion.solve(Vector3::ith(index, 1.0), self.free, 0.0).unwrap_or_default();
        let to_first_cycle = matrix![1.0, self.middle_cycle - 1.0, 0.0; 0.0, 1.0, 0.0; 0.0, 0.0, 1.0];
        to_first_cycle * Matrix3::from_columns(&[0, 1, 2].map(column)) * to_first_cycle.transpose()
    }

    pub(super) fn log_shape(&self) -> f64 {
        self.point.z
    }

    pub(super) fn parameters(&self) -> Vec<(&'static str, f64)> {
        self.shaped_law().parameters(self.log_reference.exp())
    }

    /// Whether everything that is reported is a number that a model can hold.
    pub(super) fn is_usable(&self) -> bool {
        let sizes = [
            self.parameters()[1].1,
            self.shaped_law().mean(self.log_reference.exp()),
            self.log_ratio().exp(),
        ];
        let (least, most) = self.law.shapes();
        sizes.iter().all(|size| (1e-290..1e290).contains(size))
            && (least..=most).contains(&self.parameters()[0].1)
    }

    pub(super) fn shaped_law(&self) -> ShapedLaw {
        ShapedLaw::new(self.law, self.point.z)
    }
}

impl Sample {
    /// At least one observation must be complete.
    pub(super) fn new(observations: &[Observation]) -> Self {
        let complete = || observations.iter().filter(|observation| !observation.is_censored);
        let sum = |of: fn(&Observation) -> f64| {
            complete().map(|seen| f64::from(seen.count) * of(seen)).sum::<f64>()
        };
        let count = sum(|_| 1.0);
        let middle_cycle = sum(|seen| f64::from(seen.cycle)) / count;
        let point = |seen: &Observation| LogDuration {
            log_duration: seen.duration.ln(),
            offset: f64::from(seen.cycle) - middle_cycle,
            is_censored: seen.is_censored,
            weight: f64::from(seen.count),
        };
        let entry = |seen: &Observation| LogDuration {
            log_duration: seen.entry.ln(),
            is_censored: true,
            weight: -f64::from(seen.count),
            ..point(seen)
        };
        let points = observations
            .iter()
            .map(point)
            .chain(observations.iter().filter(|seen| seen.entry > 0.0).map(entry));
        Self {
            points: points.collect(),
            complete: count,
            all: observations.iter().map(|seen| f64::from(seen.count)).sum(),
            middle_cycle,
            log_jacobian: -sum(|seen| seen.duration.ln()),
        }
    }

    fn complete_points(&self) -> impl Iterator<Item = &LogDuration> {
        self.points.iter().filter(|point| !point.is_censored)
    }

    /// The logarithm of the ratio by least squares, ignoring what is censored.
    pub(super) fn rough_log_ratio(&self) -> f64 {
        let moment: f64 =
            self.complete_points().map(|point| point.weight * point.offset * point.log_duration).sum();
        let squares: f64 =
            self.complete_points().map(|point| point.weight * point.offset * point.offset).sum();
        if squares > 0.0 { -moment / squares } else { 0.0 }
    }

    /// The mean and standard deviation of the complete durations' logarithms, once wear is taken out.
    pub(super) fn log_moments(&self, log_ratio: f64) -> (f64, f64) {
        let logs = || self.complete_points().map(|point| point.adjusted(log_ratio));
        let mean = logs().map(|(weight, log)| weight * log).sum::<f64>() / self.complete;
        (
            mean,
            (logs().map(|(weight, log)| weight * (log - mean).powi(2)).sum::<f64>() / self.complete).sqrt(),
        )
    }

    /// The maximum over all three variables or, given `log_ratio`, over the other two.
    pub(super) fn maximum(&self, law: FitLaw, log_ratio: Option<f64>) -> Result<Option<Peak>> {
        let climb = |start| self.climb(law, self.start(law, start), log_ratio.is_none());
        match log_ratio {
            Some(log_ratio) => climb(log_ratio),
            None => match climb(self.rough_log_ratio())? {
                None => climb(0.0),
                found => Ok(found),
            },
        }
    }

    /// The maximum without wear, from where that of a like sample is.
    pub(super) fn maximum_near(&self, near: &Peak) -> Result<Option<Peak>> {
        self.climb(near.law, near.point, false)?
            .map_or_else(|| self.maximum(near.law, Some(0.0)), |peak| Ok(Some(peak)))
    }

    fn start(&self, law: FitLaw, log_ratio: f64) -> Vector3<f64> {
        let logs = || self.points.iter().map(|point| point.adjusted(log_ratio));
        let (mean, complete_spread) = self.log_moments(log_ratio);
        // Long censored durations show a spread that the complete ones may hide.
        let upper_squares: f64 =
            logs().map(|(weight, log)| weight.max(0.0) * (log - mean).max(0.0).powi(2)).sum();
        let spread = complete_spread.max((upper_squares / self.all).sqrt()).max(1e-3);
        // Given its shape, a Weibull law's best scale is known, and cannot overflow any term.
        let best_scale = |power: f64| {
            let largest = logs().fold(f64::MIN, |most, (_, log)| log.max(most));
            let sum: f64 = logs().map(|(weight, log)| weight * (power * (log - largest)).exp()).sum();
            largest + (sum / self.complete).ln() / power
        };
        let (log_reference, shape) = match law {
            FitLaw::Exponential => (best_scale(1.0), 1.0),
            FitLaw::Weibull => (best_scale(1.28 / spread), 1.28 / spread),
            FitLaw::Gamma => (best_scale(1.0), (spread.powi(-2) + 0.5 / spread).min(1e3)),
            FitLaw::Lognormal => (mean, 1.0 / spread),
        };
        vector![log_reference, log_ratio, shape.ln()]
    }

    fn climb(&self, law: FitLaw, start: Vector3<f64>, is_ratio_free: bool) -> Result<Option<Peak>> {
        let free = [true, is_ratio_free, law != FitLaw::Exponential];
        let tolerance = 1e-9 + 1e-12 * self.all;
        // Once cancelled, every point is infeasible, so the search gives up within a few steps.
        let found = maximise(start, free, tolerance, |point| {
            self.expand(law, point).unwrap_or_else(|_| infeasible())
        });
        check_cancelled()?;
        let Some((point, expansion)) = found else { return Ok(None) };
        let log_reference = point.x + point[LOG_RATIO] * (self.middle_cycle - 1.0);
        Ok(Some(Peak {
            law,
            point,
            expansion,
            log_reference,
            log_likelihood: expansion.value + self.log_jacobian,
            middle_cycle: self.middle_cycle,
            free,
        }))
    }

    fn expand(&self, law: FitLaw, at: Vector3<f64>) -> Result<Expansion<3>> {
        // Fixed chunks, added in order, give the same sum on any number of threads.
        const CHUNK: usize = 8192;
        // Beyond these shapes a law is as good as degenerate, and the gamma function grows slow.
        if !(-7.0..14.0).contains(&at.z) || !at.iter().all(|variable| variable.is_finite()) {
            return Ok(infeasible());
        }
        let law = ShapedLaw::new(law, at.z);
        let add = |sum: Expansion<3>, part: Expansion<3>| Expansion {
            value: sum.value + part.value,
            gradient: sum.gradient + part.gradient,
            hessian: sum.hessian + part.hessian,
        };
        let expand_point = |point: &LogDuration| {
            let n = point.offset;
            let term = law.term(point.log_duration + at[LOG_RATIO] * n - at.x, point.is_censored);
            let hessian = matrix![
                term.uu, -n * term.uu, -term.us;
                -n * term.uu, n * n * term.uu, n * term.us;
                -term.us, n * term.us, term.ss
            ];
            Expansion {
                value: point.weight * term.value,
                gradient: vector![-term.u, n * term.u, term.s] * point.weight,
                hessian: hessian * point.weight,
            }
        };
        let expand_chunk = |chunk: &[LogDuration]| {
            check_cancelled()?;
            Ok(chunk.iter().map(expand_point).fold(Expansion::zero(), add))
        };
        if self.points.len() <= CHUNK {
            return expand_chunk(&self.points);
        }
        let chunks: Vec<&[LogDuration]> = self.points.chunks(CHUNK).collect();
        let parts = in_parallel(0..chunks.len(), |place| expand_chunk(chunks[place]))?;
        Ok(parts.into_iter().fold(Expansion::zero(), add))
    }

    /// The logarithms of the ratios that a likelihood-ratio test at 5% does not reject.
    pub(super) fn profile_interval(&self, peak: &Peak) -> Result<Option<[f64; 2]>> {
        let free = [true, true, peak.law != FitLaw::Exponential];
        let Some(covariances) = peak.expansion.solve(Vector3::ith(LOG_RATIO, 1.0), free, 0.0) else {
            return Ok(None);
        };
        // To first order the other variables follow the ratio along this line.
        let reach = covariances * (2.0 * DROP_FOR_95_PERCENT / covariances[LOG_RATIO]).sqrt();
        let Some(low) = self.profile_limit(peak, -reach)? else { return Ok(None) };
        Ok(self.profile_limit(peak, reach)?.map(|high| [low, high]))
    }

    /// Newton's method along `reach`, kept within a bracket. The profile's slope is the likelihood's own.
    fn profile_limit(&self, peak: &Peak, reach: Vector3<f64>) -> Result<Option<f64>> {
        let (mut inside, mut outside, mut distance) = (0.0, f64::INFINITY, 1.0);
        for _ in 0..80 {
            let start = peak.point + reach * distance;
            let profile = match self.climb(peak.law, start, false)? {
                None => self.maximum(peak.law, Some(start[LOG_RATIO]))?,
                found => found,
            };
            // Where no maximum is found, the likelihood is far below the peak.
            let (margin, slope) = profile.map_or((f64::NEG_INFINITY, 0.0), |profile| {
                let margin = profile.expansion.value - peak.expansion.value + DROP_FOR_95_PERCENT;
                (margin, profile.expansion.gradient[LOG_RATIO] * reach[LOG_RATIO])
            });
            let next = distance - margin / slope;
            if margin.abs() < 1e-4 && slope < 0.0 {
                return Ok(Some(peak.log_ratio() + reach[LOG_RATIO] * next));
            }
            if margin > 0.0 {
                inside = distance
            } else {
                outside = distance
            }
            let ceiling = outside.min(4.0 * distance);
            distance = if inside < next && next < ceiling { next } else { 0.5 * (inside + ceiling) };
        }
        Ok(None)
    }
}

/// The expansion at a point that the search must not move to.
fn infeasible() -> Expansion<3> {
    Expansion { value: f64::NEG_INFINITY, ..Expansion::zero() }
}
