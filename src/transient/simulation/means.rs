//! Means over whole histories, which the long run of a pair and the long run of a diagram both take.

use super::blocks::{Total, affordable, run};
use super::ratio::Ratio;
use super::rng::Rng;
use crate::error::Result;
use crate::model::Spec;
use crate::model::costs::{Life, StandardErrors, Usage};
use crate::transient::plan::Sampling;

/// A mean over whole lives settles sooner than a curve does, and a search takes several.
pub(super) const DEFAULT_DRAWS: u64 = 2_500_000;
/// A system that is never renewed is followed through so many long histories.
pub(super) const LONG_HISTORIES: usize = 128;

/// The events in each long history. All the histories together have 100 events for each path of `sampling`.
pub(super) fn events_per_history(sampling: Sampling) -> usize {
    (sampling.paths.saturating_mul(100) / LONG_HISTORIES).clamp(2_000, 2_000_000)
}

/// Sums over lives.
#[derive(Debug, Clone, Default)]
pub(super) struct LifeSums {
    /// Plain and discounted.
    usage: [Usage; 2],
    /// The cost, the time down and the outages, each over the length.
    rates: [Ratio; 3],
    /// The time in each state, where a caller wants it.
    pub(super) times: Vec<f64>,
}

impl LifeSums {
    /// Empty sums that also keep the time in each of so many `states`.
    pub(super) fn with_times(states: usize) -> Self {
        Self { times: vec![0.0; states], ..Self::default() }
    }

    /// `size` is roughly the length of a life, by which the amounts are divided so that their squares stay finite.
    pub(super) fn add(&mut self, usage: [Usage; 2], spec: &Spec, size: f64) {
        self.usage = [0, 1].map(|kind| self.usage[kind] + usage[kind]);
        let (cost, Usage { down, outages, .. }) = (spec.prices.unwrap_or_default().of(&usage[0]), usage[0]);
        for (ratio, amount) in self.rates.iter_mut().zip([cost, down, outages]) {
            ratio.add(amount / size, usage[0].elapsed() / size);
        }
    }

    /// The number of lives that were added.
    pub(super) fn count(&self) -> f64 {
        self.rates[0].count()
    }

    pub(super) fn standard_errors(&self) -> StandardErrors {
        let [cost_rate, availability, outage_rate] = self.rates.map(|ratio| ratio.estimate().1);
        StandardErrors { cost_rate, availability, outage_rate }
    }

    pub(super) fn mean_life(&self, is_discounted: bool) -> Life {
        let [usage, discounted] = self.usage.map(|usage| usage.zip(usage, |sum, _| sum / self.count()));
        Life {
            usage,
            discounted: is_discounted.then_some(discounted),
            standard_errors: Some(self.standard_errors()),
        }
    }
}

impl Total for Vec<LifeSums> {
    fn merge(&mut self, other: Self) {
        for (sums, more) in self.iter_mut().zip(other) {
            sums.usage = [0, 1].map(|kind| sums.usage[kind] + more.usage[kind]);
            sums.rates.merge(more.rates);
            sums.times.iter_mut().zip(more.times).for_each(|(sum, more)| *sum += more);
        }
    }
}

/// The mean over as many histories as are quickly done, and its standard error.
pub(super) fn affordable_mean(
    sampling: Sampling,
    history: impl Fn(&mut Rng, &mut Ratio) -> Result<()> + Sync,
) -> Result<(f64, f64)> {
    let sampling =
        affordable(Sampling { is_asked: false, ..sampling }, DEFAULT_DRAWS, Ratio::default(), &history)?;
    Ok(run(sampling, Ratio::default, history)?.estimate())
}
