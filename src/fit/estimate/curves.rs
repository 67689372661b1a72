//! Holding a fit against its data: what a plot shows, and how far apart the two are.

use super::DurationFit;
use crate::fit::history::Observation;

/// The most observations, and the most steps of a survival curve, that are kept.
const KEPT_POINTS: usize = 2000;

/// As much of the data as a plot can show.
#[derive(Debug, Clone)]
pub(super) struct Evidence {
    observations: Vec<Observation>,
    /// The logarithm of a duration as in cycle 1, and the Kaplan-Meier survival just before and after it.
    steps: Vec<(f64, [f64; 2])>,
}

impl Evidence {
    pub(super) fn new(observations: &[Observation], log_ratio: f64) -> Self {
        let adjust = |seen: &Observation| {
            (seen.duration.ln() + log_ratio * f64::from(seen.cycle - 1), seen.is_censored)
        };
        let mut adjusted: Vec<(f64, bool)> = observations.iter().map(adjust).collect();
        adjusted.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
        let (mut at_risk, mut survival, mut steps) = (adjusted.len(), 1.0, Vec::new());
        for tied in adjusted.chunk_by(|one, other| one.0 == other.0) {
            let ended = tied.iter().filter(|(_, is_censored)| !is_censored).count();
            if ended > 0 {
                let before = survival;
                survival *= 1.0 - ended as f64 / at_risk as f64;
                steps.push((tied[0].0, [before, survival]));
            }
            at_risk -= tied.len();
        }
        // Thinning in order of cycle cannot fall in with the units' common length.
        let mut observations = observations.to_vec();
        observations.sort_by_key(|seen| seen.cycle);
        Self { observations: thinned(&observations), steps: thinned(&steps) }
    }
}

/// Evenly spaced items, with the first and the last.
fn thinned<T: Copy>(items: &[T]) -> Vec<T> {
    let kept = items.len().min(KEPT_POINTS);
    let index = |place: usize| place as u64 * (items.len() as u64 - 1) / (kept as u64 - 1).max(1);
    (0..kept).map(|place| items[index(place) as usize]).collect()
}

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

    /// The fitted 10% point, median and 90% point of the duration in a cycle, which need not be whole.
    pub(crate) fn band(&self, cycle: f64) -> [f64; 3] {
        let log_reference = self.peak.log_reference - self.peak.log_ratio() * (cycle - 1.0);
        let law = self.peak.shaped_law();
        [0.1, 0.5, 0.9].map(|share| (log_reference + law.quantile(share)).exp())
    }

    /// The fitted probability that the duration in cycle 1 is longer than this.
    pub(crate) fn survival(&self, duration: f64) -> f64 {
        if duration <= 0.0 {
            return 1.0;
        }
        self.peak.shaped_law().survival(duration.ln() - self.peak.log_reference)
    }

    /// At most 2,000 steps, in order of duration.
    pub(crate) fn survival_curve(&self) -> Vec<SurvivalStep> {
        let step = |&(log_duration, [_, observed]): &(f64, [f64; 2])| {
            let duration = log_duration.min(700.0).exp();
            SurvivalStep { duration, observed, fitted: self.survival(duration) }
        };
        self.evidence.steps.iter().map(step).collect()
    }

    /// The largest gap between the two survival curves, if it matters and is more than chance gives.
    pub(super) fn misfit(&self) -> Option<f64> {
        // The 5% point of Kolmogorov's statistic, which is cautious when parameters were fitted.
        let by_chance = 1.36 / (self.observed as f64).sqrt();
        let law = self.peak.shaped_law();
        // The curve's tail rests on few units where many are censored.
        let steps = self.evidence.steps.iter().take(self.evidence.steps.len() * 9 / 10 + 1);
        let gaps = steps.flat_map(|(log_duration, sides)| {
            let fitted = law.survival(log_duration - self.peak.log_reference);
            sides.map(|observed| (observed - fitted).abs())
        });
        Some(gaps.fold(0.0, f64::max)).filter(|&gap| gap > by_chance.max(0.05))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::options::FitLaw;

    #[test]
    fn curves_of_a_small_exponential_fit_are_those_worked_by_hand() {
        let seen = [(1.0, false), (2.0, true), (3.0, false), (6.0, false)];
        let seen = seen.map(|(duration, is_censored)| Observation { cycle: 1, duration, is_censored });
        let fit = DurationFit::estimate(&seen, Some(FitLaw::Exponential)).unwrap();
        assert_eq!(fit.observations(), seen);
        assert!((fit.band(1.0)[1] - 4.0 * 2.0_f64.ln()).abs() < 1e-9);
        let curve = fit.survival_curve();
        assert_eq!(curve.iter().map(|step| step.observed).collect::<Vec<_>>(), [0.75, 0.375, 0.0]);
        assert!(curve.iter().all(|step| (step.fitted - (-step.duration / 4.0).exp()).abs() < 1e-9));
    }
}
