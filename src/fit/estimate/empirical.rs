//! The data of a fit, thinned for plots and diagnostics, with their Kaplan-Meier curve.

use crate::log::Observation;

/// The most observations, and the most steps of a survival curve, that are kept.
const KEPT_POINTS: usize = 2000;

/// As much of the data as a plot can show.
#[derive(Debug, Clone)]
pub(super) struct Evidence {
    pub(super) observations: Vec<Observation>,
    /// The logarithm of a duration as in cycle 1, and the Kaplan-Meier survival just before and after it.
    pub(super) steps: Vec<(f64, [f64; 2])>,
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
