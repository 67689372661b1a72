//! The fitted and observed curves that a plot shows.

use super::duration_fit::DurationFit;
use crate::log::Observation;

/// One step of the Kaplan-Meier curve of the durations, each scaled by the fitted wear to cycle 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct SurvivalStep {
    pub(crate) duration: f64,
    /// The estimate from this duration on. Before the first step it is 1.
    pub(crate) observed: f64,
    pub(crate) fitted: f64,
}

impl DurationFit {
    /// The observations in order of cycle, thinned to at most 2,000.
    pub(crate) fn observations(&self) -> &[Observation] {
        &self.evidence.observations
    }

    /// The fitted 10% point, median and 90% point of the duration in a cycle, which need not be whole. Under a
    /// virtual age, the periods before it are taken to have lasted their medians.
    pub(crate) fn band(&self, cycle: f64) -> [f64; 3] {
        let law = self.best.distribution().stretched(self.ratio().powf(1.0 - cycle));
        let lasting = |age: f64, share: f64| law.time_to_hazard(age, -(1.0 - share).ln());
        let age = self.best.ageing.map_or(0.0, |ageing| {
            // In at most a hundred steps.
            let (mut age, mut left) = (0.0, (cycle - 1.0).max(0.0));
            let stride = (left / 100.0).ceil().max(1.0);
            while left > 0.0 {
                age += (left / stride).min(1.0) * (ageing.after(age, lasting(age, 0.5), stride as u32) - age);
                left -= stride;
            }
            age
        });
        [0.1, 0.5, 0.9].map(|share| lasting(age, share))
    }

    /// The fitted probability that the duration in cycle 1 is longer than this.
    pub(crate) fn survival(&self, duration: f64) -> f64 {
        if duration <= 0.0 {
            return 1.0;
        }
        self.best.peak.shaped_law().survival(duration.ln() - self.best.peak.log_reference)
    }

    /// At most 2,000 steps, in order of duration.
    pub(crate) fn survival_curve(&self) -> Vec<SurvivalStep> {
        let step = |&(log_duration, [_, observed]): &(f64, [f64; 2])| {
            let duration = log_duration.min(700.0).exp();
            SurvivalStep { duration, observed, fitted: self.survival(duration) }
        };
        self.evidence.steps.iter().map(step).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::options::FitLaw;

    #[test]
    fn curves_of_a_small_exponential_fit_are_those_worked_by_hand() {
        let seen = [(1.0, false), (2.0, true), (3.0, false), (6.0, false)];
        let seen = seen.map(|(duration, is_censored)| Observation::new(1, duration, is_censored));
        let fit = DurationFit::estimate(&seen, FitLaw::ALL, Some(FitLaw::Exponential)).unwrap().unwrap();
        assert_eq!(fit.observations(), seen);
        assert!((fit.band(1.0)[1] - 4.0 * 2.0_f64.ln()).abs() < 1e-9);
        let curve = fit.survival_curve();
        assert_eq!(curve.iter().map(|step| step.observed).collect::<Vec<_>>(), [0.75, 0.375, 0.0]);
        assert!(curve.iter().all(|step| (step.fitted - (-step.duration / 4.0).exp()).abs() < 1e-9));
    }
}
