//! Fitting each candidate law to one duration, and choosing among them by AIC.

use super::candidate::{Candidate, unknowns};
use super::empirical::Evidence;
use super::likelihood::Sample;
use super::lives::WorkingTimes;
use super::obstacle::Obstacle;
use super::spread::Spread;
use crate::context::Context;
use crate::error::Result;
use crate::fit::options::{FitLaw, FitProcess};
use crate::log::Observation;

use crate::numerics::digits::significant;

const FEWEST_DURATIONS: usize = 3;

/// A fit, or why the data allow none. An obstacle is not an error, since a model can do without some durations.
pub(crate) type Estimate = std::result::Result<DurationFit, Obstacle>;

/// The fitted law and wear of one duration: the working time, the delay or the repair time.
///
/// Under the geometric process, the duration in cycle n is that of cycle 1 divided by `ratio`^(n-1). All estimates are by maximum
/// likelihood, with the units pooled.
#[derive(Debug, Clone)]
pub struct DurationFit {
    pub(crate) best: Candidate,
    process: FitProcess,
    parameters: Vec<(&'static str, f64)>,
    ratio_interval: Option<(f64, f64)>,
    candidates: Vec<(FitLaw, f64)>,
    /// The same law if there is no wear.
    pub(crate) steady: Option<Candidate>,
    observed: usize,
    censored: usize,
    pub(super) evidence: Evidence,
}

impl DurationFit {
    /// The law with the lowest AIC, or the one that was asked for.
    pub fn law(&self) -> FitLaw {
        self.best.peak.law
    }

    /// How it changes with each repair; never [`FitProcess::Auto`].
    pub fn process(&self) -> FitProcess {
        self.process
    }

    /// The share of ageing that a repair undoes, under a virtual-age process.
    pub fn restoration(&self) -> Option<f64> {
        self.best.ageing.map(|ageing| 1.0 - ageing.retained)
    }

    /// The 95% interval of each parameter that was fitted. Those of `ratio` and `restoration` are from the profile likelihood.
    pub fn intervals(&self) -> Vec<(&'static str, (f64, f64))> {
        let spread = Spread::of_mixture(&Vec::from_iter(self.best.spreads.iter().map(|&part| (1.0, part))));
        let of_law = self.parameters.iter().filter_map(|&(name, value)| {
            let [low, high] = spread
                .interval(usize::from(matches!(name, "shape" | "sigma")))?
                .map(|log| log.clamp(-700.0, 700.0).exp());
            Some((name, (low.min(value), high.max(value))))
        });
        let of_wear = [("ratio", self.ratio_interval), ("restoration", self.best.restoration_interval)];
        of_law.chain(of_wear.into_iter().filter_map(|(name, interval)| Some((name, interval?)))).collect()
    }

    /// The law's parameters in cycle 1, under the model file's names. They always include `scale`, which
    /// repeats the exponential law's `mean` and the lognormal law's `median`.
    pub fn parameters(&self) -> &[(&'static str, f64)] {
        &self.parameters
    }

    /// The mean duration in cycle 1.
    pub fn mean(&self) -> f64 {
        self.best.peak.shaped_law().mean(self.best.peak.log_reference.exp())
    }

    /// Above 1 the durations shrink from cycle to cycle, and below 1 they grow. It is exactly 1 where the
    /// log cannot show wear, and under any other process than the geometric one.
    pub fn ratio(&self) -> f64 {
        self.best.peak.log_ratio().exp()
    }

    /// The ratio's 95% profile-likelihood interval, or `None` where the log cannot show wear because all
    /// complete durations are of one cycle. It is also `None` under another process.
    pub fn ratio_interval(&self) -> Option<(f64, f64)> {
        self.ratio_interval
    }

    /// The log-likelihood at the estimates, for durations in the fit's unit of time.
    pub fn log_likelihood(&self) -> f64 {
        self.best.peak.log_likelihood
    }

    /// Akaike's information criterion: twice the number of parameters less twice the log-likelihood.
    pub fn aic(&self) -> f64 {
        self.best.aic
    }

    /// Each law that the data can carry, with its AIC, lowest first.
    pub fn candidates(&self) -> &[(FitLaw, f64)] {
        &self.candidates
    }

    /// The number of complete durations that were fitted.
    pub fn observed(&self) -> usize {
        self.observed
    }

    /// The number of durations that were still running when observation ended.
    pub fn censored(&self) -> usize {
        self.censored
    }

    /// Whether the interval excludes a ratio of 1.
    pub(crate) fn is_trend_clear(&self) -> bool {
        self.ratio_interval.is_some_and(|(low, high)| low > 1.0 || high < 1.0)
    }

    /// Whether the ratio is too extreme and too uncertain for a model, which then goes without it.
    pub(crate) fn is_wild(&self) -> bool {
        !(0.5..=2.0).contains(&self.ratio()) && !self.is_trend_clear() && self.steady.is_some()
    }

    /// The ratio and its interval's limits, with as many decimals as tell them from each other and from 1.
    pub(crate) fn ratio_figures(&self) -> Option<[String; 3]> {
        let (low, high) = self.ratio_interval?;
        let finest = (0.1 * (high - low)).min((low - 1.0).abs()).min((high - 1.0).abs());
        let decimals = (-finest.log10()).ceil().clamp(2.0, 12.0) as usize;
        let figure = |value: f64| {
            if (0.1..100.0).contains(&value) { format!("{value:.decimals$}") } else { significant(value, 3) }
        };
        Some([self.ratio(), low, high].map(figure))
    }

    /// Under the geometric process. `law` is kept, or else the best of all the `laws`.
    pub(crate) fn estimate(
        observations: &[Observation],
        laws: &[FitLaw],
        law: Option<FitLaw>,
    ) -> Result<Estimate> {
        let process = if can_show_wear(observations) { FitProcess::Geometric } else { FitProcess::None };
        let observed: usize =
            observations.iter().filter(|seen| !seen.is_censored).map(|seen| seen.count as usize).sum();
        let needed = FEWEST_DURATIONS.max(unknowns(law.unwrap_or(FitLaw::Exponential), process) + 1);
        if observed < needed {
            return Ok(Err(Obstacle::TooFew { found: observed, needed }));
        }
        if let Err(obstacle) = check_scatter(&Sample::new(observations)) {
            return Ok(Err(obstacle));
        }
        let lives = WorkingTimes::new(observations);
        let fit = Self::of(&lives, &Candidate::all(&lives, process, laws)?, law)?;
        Ok(fit.map(|fit| Self { process: FitProcess::Geometric, ..fit }))
    }

    /// From the `candidates` of one process, by rising AIC.
    pub(crate) fn of(
        lives: &WorkingTimes<'_>,
        candidates: &[Candidate],
        law: Option<FitLaw>,
    ) -> Result<Estimate> {
        let Some(best) = candidates.iter().find(|candidate| law.is_none_or(|law| candidate.law() == law))
        else {
            return Ok(Err(Obstacle::NoMaximum));
        };
        let (has_ratio, context) = (best.process == FitProcess::Geometric, Context::current());
        let (interval, (evidence, steady)) = rayon::join(
            || {
                if has_ratio {
                    context.enter(|| Sample::new(lives.periods).profile_interval(&best.peak))
                } else {
                    Ok(None)
                }
            },
            || {
                (
                    Evidence::new(lives, best),
                    has_ratio
                        .then(|| context.enter(|| Candidate::all(lives, FitProcess::None, &[best.law()]))),
                )
            },
        );
        let interval = interval?;
        if has_ratio && interval.is_none() {
            return Ok(Err(Obstacle::NoMaximum));
        }
        let count = |is_censored| {
            lives
                .periods
                .iter()
                .filter(|seen| seen.is_censored == is_censored)
                .map(|seen| seen.count as usize)
                .sum()
        };
        Ok(Ok(Self {
            best: best.clone(),
            process: best.process,
            parameters: best.peak.parameters(),
            ratio_interval: interval
                .map(|limits| limits.map(|limit| limit.clamp(-700.0, 700.0).exp()).into()),
            candidates: candidates.iter().map(|candidate| (candidate.law(), candidate.aic)).collect(),
            steady: steady.transpose()?.and_then(|mut only| only.pop()),
            observed: count(false),
            censored: count(true),
            evidence,
        }))
    }
}

/// Whether the complete durations are of more than one cycle.
pub(crate) fn can_show_wear(observations: &[Observation]) -> bool {
    let complete = || observations.iter().filter(|observation| !observation.is_censored);
    complete().zip(complete().skip(1)).any(|(one, other)| one.cycle != other.cycle)
}

fn check_scatter(sample: &Sample) -> std::result::Result<(), Obstacle> {
    const ROUNDING: f64 = 1e-6;
    let (log_mean, spread) = sample.log_moments(0.0);
    if spread < ROUNDING {
        Err(Obstacle::AllEqual(log_mean.exp()))
    } else if sample.log_moments(sample.rough_log_ratio()).1 < ROUNDING {
        Err(Obstacle::NoScatter)
    } else {
        Ok(())
    }
}
