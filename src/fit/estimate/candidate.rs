//! One law under one process, at its maximum likelihood.

use super::likelihood::{Peak, Sample};
use super::lives::{Ageing, WorkingTimes};
use super::restoration::profile;
use super::spread::Spread;
use crate::error::Result;
use crate::fit::options::{FitLaw, FitProcess};
use crate::model::distribution::Distribution;
use crate::model::virtual_age::Kijima;
use crate::numerics::order::Order;
use crate::parallel::in_parallel;

#[derive(Debug, Clone)]
pub(crate) struct Candidate {
    pub(crate) process: FitProcess,
    pub(super) peak: Peak,
    pub(crate) ageing: Option<Ageing>,
    pub(super) restoration_interval: Option<(f64, f64)>,
    pub(crate) aic: f64,
    /// The doubt about its parameters, in equally likely parts.
    pub(crate) spreads: Vec<Spread>,
}

pub(super) fn unknowns(law: FitLaw, process: FitProcess) -> usize {
    1 + usize::from(law != FitLaw::Exponential)
        + usize::from(!matches!(process, FitProcess::None | FitProcess::Minimal))
}

impl Candidate {
    pub(super) fn new(process: FitProcess, peak: Peak) -> Self {
        let aic = 2.0 * (unknowns(peak.law, process) as f64 - peak.log_likelihood);
        Self {
            process,
            peak,
            ageing: None,
            restoration_interval: None,
            aic,
            spreads: vec![Spread::of(&peak)],
        }
    }

    /// Each of the `laws` that has a maximum under `process`, by rising AIC.
    pub(crate) fn all(lives: &WorkingTimes<'_>, process: FitProcess, laws: &[FitLaw]) -> Result<Vec<Self>> {
        let observed: usize =
            lives.periods.iter().filter(|seen| !seen.is_censored).map(|seen| seen.count as usize).sum();
        let is_aged = !matches!(process, FitProcess::None | FitProcess::Geometric);
        // The exponential law has no age.
        let suits =
            |law: &FitLaw| observed > unknowns(*law, process) && !(is_aged && *law == FitLaw::Exponential);
        let laws = Vec::from_iter(laws.iter().copied().filter(suits));
        let mut all = Vec::new();
        if let Some(kind) = [(FitProcess::Kijima1, Kijima::One), (FitProcess::Kijima2, Kijima::Two)]
            .into_iter()
            .find_map(|(own, kind)| (own == process).then_some(kind))
        {
            for law in laws {
                let to_beat = all
                    .iter()
                    .map(|other: &Self| other.peak.log_likelihood - 2.0)
                    .fold(f64::NEG_INFINITY, f64::max);
                all.extend(profile(lives, kind, law, to_beat)?.map(|profile| Self {
                    ageing: Some(Ageing { kind, retained: profile.best.retained }),
                    restoration_interval: Some(profile.interval),
                    spreads: Spread::along(&profile),
                    ..Self::new(process, profile.best.peak)
                }));
            }
        } else {
            let ageing = is_aged.then_some(Ageing::MINIMAL);
            let sample = ageing.map_or_else(
                || Sample::new(lives.periods),
                |ageing| Sample::new(&lives.as_late_entries(ageing)),
            );
            let log_ratio = (process != FitProcess::Geometric).then_some(0.0);
            let peaks = in_parallel(0..laws.len(), |place| sample.maximum(laws[place], log_ratio))?;
            let peaks = peaks.into_iter().flatten().filter(Peak::is_usable);
            all.extend(peaks.map(|peak| Self { ageing, ..Self::new(process, peak) }));
        }
        all.order_by(|one, other| one.aic.total_cmp(&other.aic));
        Ok(all)
    }

    pub(crate) fn law(&self) -> FitLaw {
        self.peak.law
    }

    pub(crate) fn parameters(&self) -> Vec<(&'static str, f64)> {
        self.peak.parameters()
    }

    pub(crate) fn ratio(&self) -> f64 {
        self.peak.log_ratio().exp()
    }

    /// The estimates, as the three numbers of a [`Spread`].
    pub(crate) fn estimates(&self) -> [f64; 3] {
        let centre = Spread::of(&self.peak).centre;
        [centre.x, centre.y, self.ageing.map_or(centre.z, |ageing| 1.0 - ageing.retained)]
    }

    /// Of a new unit.
    pub(crate) fn distribution(&self) -> Distribution {
        self.peak.shaped_law().distribution(self.peak.log_reference.exp())
    }
}
