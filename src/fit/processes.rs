//! Fitting every process to the working times, holding each against the log, and choosing one.

use serde::Serialize;

use super::cumulative::{Cumulative, TrendTest, Windows};
use super::estimate::{Candidate, WorkingTimes};
use super::options::{FitLaw, FitProcess};
use crate::error::Result;
use crate::log::Observation;
use crate::numerics::order::Order;
use crate::parallel::in_parallel;

const PROCESSES: [FitProcess; 5] =
    [FitProcess::None, FitProcess::Geometric, FitProcess::Minimal, FitProcess::Kijima1, FitProcess::Kijima2];
/// A longer log is compared on a part of its lives, with about this many periods.
const MOST_PERIODS: usize = 5000;
/// With more periods, a virtual age is tried only with the Weibull law: the others take forty times as long.
const MOST_FOR_ALL_LAWS: usize = 300;
/// An AIC that is lower by this much is clearly better: the data are then seven times as likely.
pub(super) const CLEARLY: f64 = 4.0;

/// One process with its best law, held against the log.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ProcessFit {
    /// The process.
    pub process: FitProcess,
    /// Its law.
    pub law: FitLaw,
    /// Akaike's information criterion. Lower is better.
    pub aic: f64,
    /// What it forecasts for the working time that the log covers.
    pub expected_failures: f64,
    /// What came in that time.
    pub observed_failures: usize,
    /// Whether the two agree, to within 30% or three times the square root of the count.
    pub passes: bool,
    #[serde(skip)]
    pub(crate) cumulative: Vec<f64>,
    /// Every law, by rising AIC.
    #[serde(skip)]
    pub(super) candidates: Vec<Candidate>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Comparison {
    /// By rising AIC. Empty if the log cannot show wear.
    pub(crate) processes: Vec<ProcessFit>,
    pub(crate) trend: Option<TrendTest>,
    /// The mean cumulative function of the log.
    pub(crate) times: Vec<f64>,
    pub(crate) observed: Vec<f64>,
    /// The periods that were compared, if they are not all.
    pub(super) part: Option<usize>,
}

/// Whole lives from all over the log, or the start of one that is too long itself.
fn part_of(periods: &[Observation]) -> Vec<Observation> {
    let lives =
        periods.chunk_by(|one, next| one.life == next.life).step_by(periods.len().div_ceil(MOST_PERIODS));
    lives.flatten().copied().take(2 * MOST_PERIODS).collect()
}

/// The laws to try under `process`, for so many periods.
pub(super) fn laws_for(process: FitProcess, periods: usize, law: Option<FitLaw>) -> Vec<FitLaw> {
    match law {
        Some(law) => vec![law],
        None if periods > MOST_FOR_ALL_LAWS
            && matches!(process, FitProcess::Kijima1 | FitProcess::Kijima2) =>
        {
            vec![FitLaw::Weibull]
        }
        None => FitLaw::ALL.to_vec(),
    }
}

impl Comparison {
    pub(super) fn of(all: &[Observation], law: Option<FitLaw>) -> Result<Self> {
        let periods = part_of(all);
        let lives = WorkingTimes::new(&periods);
        let windows = Windows::of(&lives);
        let observed = windows.observed();
        let fit = |process: FitProcess| {
            let candidates = Candidate::all(&lives, process, &laws_for(process, periods.len(), law))?;
            let Some(best) = candidates.first() else { return Ok(None) };
            let Cumulative { per_unit, total } = windows.expected(best)?;
            Ok(Some(ProcessFit {
                process,
                law: best.law(),
                aic: best.aic,
                expected_failures: total,
                observed_failures: observed.total as usize,
                passes: (total - observed.total).abs()
                    <= (0.3 * observed.total).max(3.0 * observed.total.sqrt()),
                cumulative: per_unit,
                candidates,
            }))
        };
        let fits = in_parallel(0..PROCESSES.len(), |place| fit(PROCESSES[place]))?;
        let mut processes: Vec<ProcessFit> = fits.into_iter().flatten().collect();
        processes.order_by(|one, other| one.aic.total_cmp(&other.aic));
        let part = Some(periods.len()).filter(|&count| count < all.len());
        Ok(Self {
            processes,
            trend: windows.trend(),
            times: windows.times(),
            observed: observed.per_unit,
            part,
        })
    }

    pub(crate) fn get(&self, process: FitProcess) -> Option<&ProcessFit> {
        self.processes.iter().find(|fit| fit.process == process)
    }

    /// The lowest AIC among those that pass, or among all if none does.
    pub(super) fn best(&self) -> Option<&ProcessFit> {
        self.processes.iter().find(|fit| fit.passes).or(self.processes.first())
    }

    /// One that fails its own log, though its AIC is clearly the lowest. It may yet be true: under strong wear, even
    /// the true process can expect many more failures than came.
    pub(super) fn failing_leader(&self) -> Option<&ProcessFit> {
        self.processes.first().filter(|first| self.best().is_some_and(|best| first.aic < best.aic - CLEARLY))
    }

    /// Each law under each process that may be true, with its Akaike weight. A failing leader gets half of all the weight.
    pub(super) fn weighted(&self, only: Option<FitProcess>) -> Vec<(f64, &Candidate)> {
        let may_be_true = |fit: &&ProcessFit| match only {
            Some(process) => fit.process == process,
            None => fit.passes || self.processes.iter().all(|other| !other.passes),
        };
        let weighted =
            akaike_weights(self.processes.iter().filter(may_be_true).flat_map(|fit| &fit.candidates));
        let Some(leader) = self.failing_leader().filter(|_| only.is_none()) else { return weighted };
        let both = weighted.into_iter().chain(akaike_weights(leader.candidates.iter()));
        both.map(|(weight, candidate)| (0.5 * weight, candidate)).collect()
    }
}

/// In proportion to e^(-AIC / 2).
pub(super) fn akaike_weights<'a>(
    candidates: impl Iterator<Item = &'a Candidate> + Clone,
) -> Vec<(f64, &'a Candidate)> {
    let least = candidates.clone().map(|candidate| candidate.aic).fold(f64::INFINITY, f64::min);
    let odds = |candidate: &Candidate| (0.5 * (least - candidate.aic)).exp();
    let total: f64 = candidates.clone().map(odds).sum();
    candidates.map(|candidate| (odds(candidate) / total, candidate)).collect()
}
