//! Failures against working time over the log's own windows: as they came, and as a process expects them.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use serde::Serialize;

use super::estimate::{Candidate, WorkingTimes};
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
    /// The cycle of its last period.
    last_cycle: u32,
}

pub(super) struct Windows<'a> {
    lives: &'a WorkingTimes<'a>,
    windows: Vec<Window>,
    /// For each step, the working time that was watched within it.
    exposure: [f64; STEPS],
    longest: f64,
    /// The failure at which lives were replaced, or no longer watched, where several end with it and none goes on.
    last_failure: Option<u32>,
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

impl Window {
    fn ends_with(&self, failure: u32) -> bool {
        self.ends_in_failure && self.last_cycle == failure
    }
}

/// Adds one that was watched for this `share` of the longest window.
fn add_exposure(exposure: &mut [f64; STEPS], share: f64) {
    for (step, units) in exposure.iter_mut().enumerate() {
        *units += (share * STEPS as f64 - step as f64).clamp(0.0, 1.0);
    }
}

impl<'a> Windows<'a> {
    pub(super) fn of(lives: &'a WorkingTimes<'a>) -> Self {
        let window = |range: std::ops::Range<usize>| {
            let (periods, mut length, mut failures) = (&lives.periods[range.clone()], 0.0, Vec::new());
            for seen in periods {
                length += seen.duration - seen.entry;
                failures.extend((!seen.is_censored).then_some(length));
            }
            let (ends_in_failure, last_cycle) =
                (failures.len() == periods.len(), periods[periods.len() - 1].cycle);
            Window { first: range.start, length, failures, ends_in_failure, last_cycle }
        };
        let windows: Vec<Window> = lives.windows().map(window).collect();
        let longest = windows.iter().fold(0.0, |longest, window| window.length.max(longest));
        let mut exposure = [0.0; STEPS];
        windows.iter().for_each(|window| add_exposure(&mut exposure, window.length / longest));
        let last_failure = windows
            .iter()
            .map(|window| window.last_cycle)
            .max()
            .filter(|&last| windows.iter().filter(|window| window.ends_with(last)).count() > 1);
        Self { lives, windows, exposure, longest, last_failure }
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
        let mut watched = [0.0; STEPS];
        for window in self.windows.iter().cycle().take(repeats * self.windows.len()) {
            check_cancelled()?;
            let first = periods[window.first];
            // A life that was ended by its count of failures had no limit of time.
            let is_counted = self.last_failure.is_some_and(|last| window.ends_with(last));
            let limit = if is_counted { self.longest } else { window.length };
            let most = self.last_failure.map_or(usize::MAX, |last| (last + 1 - first.cycle) as usize);
            let (mut time, mut age, mut entry) = (0.0, ages[window.first], first.entry);
            let mut factor = ratio.powf(1.0 - f64::from(first.cycle));
            for _ in 0..most.min(8 * window.failures.len() + 20) {
                let length = factor
                    * law.time_to_hazard((age + entry) / factor.max(f64::MIN_POSITIVE), rng.sample(Exp1));
                time += length;
                if time > limit || time.is_nan() {
                    break;
                }
                failures[self.step_of(time)] += 1.0;
                age = fit.ageing.map_or(0.0, |ageing| ageing.after(age, entry + length, 1));
                (entry, factor) = (0.0, factor / ratio);
            }
            add_exposure(&mut watched, time.min(limit) / self.longest);
        }
        Ok(self.cumulative(match self.last_failure {
            Some(_) => self.at_the_rates_of(failures, watched),
            None => failures.map(|count| count / repeats as f64),
        }))
    }

    /// Where lives end at a count, the simulated ones have lengths of their own. Their failures per time `watched` are
    /// then applied to the time that the log watched. A step that hardly any reach keeps the rate before it.
    fn at_the_rates_of(&self, failures: [f64; STEPS], watched: [f64; STEPS]) -> [f64; STEPS] {
        const FEWEST_LIVES: f64 = 3.0;
        let mut rate = failures[0] / watched[0].max(FEWEST_LIVES);
        std::array::from_fn(|step| {
            if watched[step] >= FEWEST_LIVES {
                rate = failures[step] / watched[step];
            }
            rate * self.exposure[step]
        })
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
