//! The data of a fit, thinned for plots and diagnostics, with their Kaplan-Meier curve.

use super::candidate::Candidate;
use super::lives::WorkingTimes;
use crate::log::Observation;

/// The most observations, and the most steps of a survival curve, that are kept.
const KEPT_POINTS: usize = 2000;

/// As much of the data as a plot can show.
#[derive(Debug, Clone)]
pub(super) struct Evidence {
    #[cfg_attr(not(feature = "plot"), expect(dead_code))]
    pub(super) observations: Vec<Observation>,
    /// The logarithm of a duration as in cycle 1, and the Kaplan-Meier survival just before and after it.
    pub(super) steps: Vec<(f64, [f64; 2])>,
    pub(super) longest: f64,
    pub(super) has_late_entry: bool,
}

impl Evidence {
    /// Under a virtual age, the curve is that of a new unit's life, which each period enters late.
    pub(super) fn new(lives: &WorkingTimes<'_>, fit: &Candidate) -> Self {
        let entered = fit.ageing.map(|ageing| lives.as_late_entries(ageing));
        let (observations, log_ratio) = (entered.as_deref().unwrap_or(lives.periods), fit.peak.log_ratio());
        let adjusted = |seen: &Observation, time: f64| time.ln() + log_ratio * f64::from(seen.cycle - 1);
        // At each time: the items that fail, and the change in those at risk.
        let exit = |seen: &Observation| {
            (
                adjusted(seen, seen.duration),
                if seen.is_censored { 0 } else { seen.count },
                -i64::from(seen.count),
            )
        };
        let entry = |seen: &Observation| (adjusted(seen, seen.entry), 0, i64::from(seen.count));
        let late = observations.iter().filter(|seen| seen.entry > 0.0);
        let mut changes: Vec<(f64, u32, i64)> =
            observations.iter().map(exit).chain(late.map(entry)).collect();
        changes.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
        let mut at_risk: i64 = -changes.iter().map(|(.., change)| change).sum::<i64>();
        let (mut survival, mut steps) = (1.0, Vec::new());
        for tied in changes.chunk_by(|one, other| one.0 == other.0) {
            let ended: f64 = tied.iter().map(|(_, ended, _)| f64::from(*ended)).sum();
            if ended > 0.0 {
                let before = survival;
                survival *= (1.0 - ended / at_risk as f64).max(0.0);
                steps.push((tied[0].0, [before, survival]));
            }
            at_risk += tied.iter().map(|(.., change)| change).sum::<i64>();
        }
        let longest = observations.iter().fold(0.0, |longest, seen| seen.duration.max(longest));
        let has_late_entry = changes.len() > observations.len();
        // Thinning in order of cycle cannot fall in with the units' common length.
        let mut observations = lives.periods.to_vec();
        observations.sort_by_key(|seen| seen.cycle);
        Self {
            observations: thinned(&observations, KEPT_POINTS),
            steps: thinned(&steps, KEPT_POINTS),
            longest,
            has_late_entry,
        }
    }
}

/// Evenly spaced items, with the first and the last.
pub(crate) fn thinned<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    let kept = items.len().min(most);
    let index = |place: usize| place as u64 * (items.len() as u64 - 1) / (kept as u64 - 1).max(1);
    (0..kept).map(|place| items[index(place) as usize]).collect()
}
