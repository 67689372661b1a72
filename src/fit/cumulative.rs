//! Failures against working time over the log's own windows: as they came, and as a process expects them.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use serde::Serialize;

use super::estimate::{Candidate, Lives};
use crate::context::check_cancelled;
use crate::error::Result;
use crate::numerics::special::normal_tail;

/// The curves are given at the ends of so many equal steps.
const STEPS: usize = 40;
/// The periods that are simulated for one process, which gives its failures to about 2%.
const SIMULATED_PERIODS: usize = 6_000;

/// A stretch of one life that was watched without a break.
struct Window {
    /// The index of its first period.
    first: usize,
    length: f64,
    /// The working times at which its failures came.
    failures: Vec<f64>,
    ends_in_failure: bool,
}

pub(super) struct Windows<'a> {
    lives: &'a Lives<'a>,
    windows: Vec<Window>,
    /// For each step, the working time that was watched within it.
    exposure: [f64; STEPS],
    longest: f64,
}

/// The mean cumulative function: the failures of one unit up to each of [`Windows::times`].
#[derive(Debug, Clone)]
pub(crate) struct Cumulative {
    pub(crate) per_unit: Vec<f64>,
    /// In all the windows together.
    pub(crate) total: f64,
}

/// A test of whether failures come ever faster, or ever more slowly, that assumes no process.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrendTest {
    /// Lewis and Robinson's: Laplace's statistic over the working times' coefficient of variation. It is about
    /// standard normal without a trend, and positive with wear.
    pub statistic: f64,
    /// Two-sided.
    pub p_value: f64,
}

impl<'a> Windows<'a> {
    pub(super) fn of(lives: &'a Lives<'a>) -> Self {
        let window = |range: std::ops::Range<usize>| {
            let (periods, mut length, mut failures) = (&lives.periods[range.clone()], 0.0, Vec::new());
            for seen in periods {
                length += seen.duration - seen.entry;
                failures.extend((!seen.is_censored).then_some(length));
            }
            Window { first: range.start, length, ends_in_failure: failures.len() == periods.len(), failures }
        };
        let windows: Vec<Window> = lives.windows().map(window).collect();
        let longest = windows.iter().fold(0.0, |longest, window| window.length.max(longest));
        let within = |step: usize| {
            windows
                .iter()
                .map(|window| (window.length / longest * STEPS as f64 - step as f64).clamp(0.0, 1.0))
                .sum()
        };
        Self { lives, exposure: std::array::from_fn(within), windows, longest }
    }

    pub(super) fn times(&self) -> Vec<f64> {
        (0..=STEPS).map(|step| self.longest * (step as f64 / STEPS as f64)).collect()
    }

    fn step_of(&self, time: f64) -> usize {
        ((time / self.longest * STEPS as f64) as usize).min(STEPS - 1)
    }

    /// Nelson's estimate: each step adds its failures over the units that were watched in it.
    fn cumulative(&self, failures: [f64; STEPS]) -> Cumulative {
        let sums = failures.iter().zip(self.exposure).scan(0.0, |sum, (failures, units)| {
            *sum += failures / units;
            Some(*sum)
        });
        Cumulative { per_unit: [0.0].into_iter().chain(sums).collect(), total: failures.iter().sum() }
    }

    pub(super) fn observed(&self) -> Cumulative {
        let mut failures = [0.0; STEPS];
        self.windows
            .iter()
            .flat_map(|window| &window.failures)
            .for_each(|&time| failures[self.step_of(time)] += 1.0);
        self.cumulative(failures)
    }

    /// By seeded simulation of each window from its first cycle and age. A history that runs away is cut off at
    /// about eight times the failures that really came.
    pub(super) fn expected(&self, fit: &Candidate) -> Result<Cumulative> {
        let (law, ratio, periods) = (fit.distribution(), fit.ratio(), self.lives.periods);
        let ages: Vec<f64> =
            fit.ageing.map_or_else(|| vec![0.0; periods.len()], |ageing| self.lives.ages(ageing).collect());
        let (mut rng, mut failures) = (Xoshiro256PlusPlus::seed_from_u64(1), [0.0; STEPS]);
        let repeats = SIMULATED_PERIODS.div_ceil(periods.len());
        for window in self.windows.iter().cycle().take(repeats * self.windows.len()) {
            check_cancelled()?;
            let first = periods[window.first];
            let (mut time, mut age, mut entry) = (0.0, ages[window.first], first.entry);
            let mut factor = ratio.powf(1.0 - f64::from(first.cycle));
            for _ in 0..8 * window.failures.len() + 20 {
                let length = factor
                    * law.time_to_hazard((age + entry) / factor.max(f64::MIN_POSITIVE), rng.sample(Exp1));
                time += length;
                if time > window.length || time.is_nan() {
                    break;
                }
                failures[self.step_of(time)] += 1.0 / repeats as f64;
                age = fit.ageing.map_or(0.0, |ageing| ageing.after(age, entry + length, 1));
                (entry, factor) = (0.0, factor / ratio);
            }
        }
        Ok(self.cumulative(failures))
    }

    /// U = Σ (t - T / 2) / √(Σ T² / 12), over the failures at t in each window of length T. One that ends a window does not count.
    pub(super) fn trend(&self) -> Option<TrendTest> {
        let (mut sum, mut variance) = (0.0, 0.0);
        for window in &self.windows {
            let length = window.length / self.longest;
            for time in &window.failures[..window.failures.len() - usize::from(window.ends_in_failure)] {
                (sum, variance) =
                    (sum + time / self.longest - 0.5 * length, variance + length * length / 12.0);
            }
        }
        let complete = || {
            self.lives
                .periods
                .iter()
                .filter(|seen| !seen.is_censored)
                .map(|seen| seen.duration / self.longest)
        };
        let count = complete().count() as f64;
        let mean = complete().sum::<f64>() / count;
        let variation =
            (complete().map(|length| (length - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt() / mean;
        let statistic = sum / variance.sqrt() / variation;
        statistic.is_finite().then(|| TrendTest { statistic, p_value: 2.0 * normal_tail(statistic.abs()) })
    }
}
