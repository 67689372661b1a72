//! Fitting each candidate law to one duration, and choosing among them by AIC.

use rayon::prelude::*;

use super::empirical::Evidence;
use super::likelihood::{Peak, Sample};
use super::obstacle::Obstacle;
use crate::context::Context;
use crate::error::Result;
use crate::fit::options::FitLaw;
use crate::log::Observation;
use crate::model::{Law, Model};
use crate::numerics::digits::significant;

const FEWEST_DURATIONS: usize = 3;

/// A fit, or why the data allow none. An obstacle is not an error, since a model can do without some durations.
pub(crate) type Estimate = std::result::Result<DurationFit, Obstacle>;

/// The fitted law and wear of one duration: the working time, the delay or the repair time.
///
/// The duration in cycle n is that of cycle 1 divided by `ratio`^(n-1). All estimates are by maximum
/// likelihood, with the units pooled.
#[derive(Debug, Clone)]
pub struct DurationFit {
    pub(super) peak: Peak,
    parameters: Vec<(&'static str, f64)>,
    ratio_interval: Option<(f64, f64)>,
    aic: f64,
    candidates: Vec<(FitLaw, f64)>,
    /// The same law's parameters if there is no wear.
    steady_parameters: Option<Vec<(&'static str, f64)>>,
    observed: usize,
    censored: usize,
    pub(super) evidence: Evidence,
}

impl DurationFit {
    /// The law with the lowest AIC, or the one that was asked for.
    pub fn law(&self) -> FitLaw {
        self.peak.law
    }

    /// The law's parameters in cycle 1, under the model file's names. They always include `scale`, which
    /// repeats the exponential law's `mean` and the lognormal law's `median`.
    pub fn parameters(&self) -> &[(&'static str, f64)] {
        &self.parameters
    }

    /// The mean duration in cycle 1.
    pub fn mean(&self) -> f64 {
        self.peak.shaped_law().mean(self.peak.log_reference.exp())
    }

    /// Above 1 the durations shrink from cycle to cycle, and below 1 they grow. It is exactly 1 where the
    /// log cannot show wear.
    pub fn ratio(&self) -> f64 {
        self.peak.log_ratio().exp()
    }

    /// The ratio's 95% profile-likelihood interval, or `None` where the log cannot show wear because all
    /// complete durations are of one cycle.
    pub fn ratio_interval(&self) -> Option<(f64, f64)> {
        self.ratio_interval
    }

    /// The log-likelihood at the estimates, for durations in the fit's unit of time.
    pub fn log_likelihood(&self) -> f64 {
        self.peak.log_likelihood
    }

    /// Akaike's information criterion: twice the number of parameters less twice the log-likelihood.
    pub fn aic(&self) -> f64 {
        self.aic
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
        !(0.5..=2.0).contains(&self.ratio()) && !self.is_trend_clear() && self.steady_parameters.is_some()
    }

    /// The parameters without wear, if a model may have to do without it.
    pub(crate) fn steady_parameters(&self) -> Option<&[(&'static str, f64)]> {
        self.steady_parameters.as_deref()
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

    pub(crate) fn estimate(observations: &[Observation], law: Option<FitLaw>) -> Result<Estimate> {
        Self::estimate_among(observations, FitLaw::ALL, law)
    }

    /// Fits all the `laws`, and keeps `law` or else the best.
    pub(crate) fn estimate_among(
        observations: &[Observation],
        laws: &[FitLaw],
        law: Option<FitLaw>,
    ) -> Result<Estimate> {
        let complete = || observations.iter().filter(|observation| !observation.is_censored);
        let observed: usize = complete().map(|seen| seen.count as usize).sum();
        let has_wear = complete().zip(complete().skip(1)).any(|(one, other)| one.cycle != other.cycle);
        let unknowns = |law| 1 + usize::from(law != FitLaw::Exponential) + usize::from(has_wear);
        let needed = |law| FEWEST_DURATIONS.max(unknowns(law) + 1);
        let least = needed(law.unwrap_or(FitLaw::Exponential));
        if observed < least {
            return Ok(Err(Obstacle::TooFew { found: observed, needed: least }));
        }
        let sample = Sample::new(observations);
        if let Err(obstacle) = check_scatter(&sample) {
            return Ok(Err(obstacle));
        }

        let aic = |peak: &Peak| 2.0 * (unknowns(peak.law) as f64 - peak.log_likelihood);
        let context = Context::current();
        let laws = laws.par_iter().filter(|&&law| observed >= needed(law));
        let peaks = laws.map(|&law| context.enter(|| sample.maximum(law, (!has_wear).then_some(0.0))));
        let mut peaks: Vec<Peak> =
            peaks.collect::<Result<Vec<_>>>()?.into_iter().flatten().filter(is_usable).collect();
        peaks.sort_by(|one, other| aic(one).total_cmp(&aic(other)));
        let Some(&peak) = peaks.iter().find(|peak| law.is_none_or(|law| peak.law == law)) else {
            return Ok(Err(Obstacle::NoMaximum));
        };
        let (interval, evidence) = rayon::join(
            || if has_wear { context.enter(|| sample.profile_interval(&peak)) } else { Ok(None) },
            || Evidence::new(observations, peak.log_ratio()),
        );
        let interval = interval?;
        if has_wear && interval.is_none() {
            return Ok(Err(Obstacle::NoMaximum));
        }
        let mut fit = Self {
            peak,
            parameters: parameters(&peak),
            ratio_interval: interval
                .map(|limits| limits.map(|limit| limit.clamp(-700.0, 700.0).exp()).into()),
            aic: aic(&peak),
            candidates: peaks.iter().map(|peak| (peak.law, aic(peak))).collect(),
            steady_parameters: None,
            observed,
            censored: observations.iter().map(|seen| seen.count as usize).sum::<usize>() - observed,
            evidence,
        };
        if has_wear && (fit.ratio() > 1.0 || !fit.is_trend_clear()) {
            fit.steady_parameters =
                sample.maximum(peak.law, Some(0.0))?.filter(is_usable).as_ref().map(parameters);
        }
        Ok(Ok(fit))
    }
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

fn parameters(peak: &Peak) -> Vec<(&'static str, f64)> {
    peak.shaped_law().parameters(peak.log_reference.exp())
}

/// Whether everything that is reported is a number that a model can hold.
fn is_usable(peak: &Peak) -> bool {
    let parameters = parameters(peak);
    let (first, second) = (parameters[0].1, parameters[1].1);
    let law = match peak.law {
        FitLaw::Exponential => Law::exponential(1.0 / first),
        FitLaw::Weibull => Law::weibull(first, second),
        FitLaw::Gamma => Law::gamma(first, second),
        FitLaw::Lognormal => Law::lognormal(first, second),
    };
    let sizes = [second, peak.shaped_law().mean(peak.log_reference.exp()), peak.log_ratio().exp()];
    sizes.iter().all(|size| (1e-290..1e290).contains(size)) && Model::builder(law).build().is_ok()
}
