//! The range of each curve over the draws from a model's uncertainty.

use serde::{Deserialize, Serialize};

use super::cause::{Cause, Remark};
use crate::model::Model;
use crate::model::draws::Outcomes;
use crate::numerics::digits::significant;
use crate::numerics::normal_scores::{LEVEL, central_range};

/// What the uncertainty of a model leaves open of its curves. Each band holds at each time by itself.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bands {
    /// The probability that a band holds the true value: 0.9.
    pub level: f64,
    /// Of A(t).
    pub availability: Band,
    /// Of its mean over [0, t].
    pub mean_availability: Band,
    /// Of the expected failures. The count that one unit will have scatters more.
    pub expected_failures: Band,
    /// Of the expected cost, if the model has costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Band>,
}

/// The edges of a band, at each of the solution's times.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Band {
    /// The 5% point.
    pub low: Vec<f64>,
    /// The 95% point.
    pub high: Vec<f64>,
}

pub(crate) const DRAWS: usize = 200;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Draw {
    /// In the order of the bands.
    pub(crate) curves: [Vec<f64>; 4],
    /// Whether more than [`Self::MOST_LOST`] of the probability was not followed.
    pub(crate) is_cut: bool,
}

impl Draw {
    pub(crate) const MOST_LOST: f64 = 0.01;
}

impl Bands {
    /// With the warnings that they need.
    pub(crate) fn of(Outcomes { found: draws, shortfall }: Outcomes<Draw>) -> (Self, Vec<Remark>) {
        let [availability, mean_availability, expected_failures, cost] = [0, 1, 2, 3].map(|curve| {
            let at = |time: usize| {
                central_range(&mut Vec::from_iter(draws.iter().map(|draw| draw.curves[curve][time]))).into()
            };
            let (low, high) =
                (0..draws[0].curves[curve].len()).map(at).collect::<Vec<(f64, f64)>>().into_iter().unzip();
            Band { low, high }
        });
        let cut = draws.iter().filter(|draw| draw.is_cut).count();
        let runaways = (cut > 0).then(|| format!("in {cut} of {DRAWS} draws from [uncertainty] the failures go beyond all that were followed, so the bands are too narrow"));
        (
            Self {
                level: LEVEL,
                availability,
                mean_availability,
                expected_failures,
                cost: Some(cost).filter(|band| !band.low.is_empty()),
            },
            shortfall.into_iter().chain(runaways).map(|text| (Cause::DrawsMissing, text)).collect(),
        )
    }

    pub(crate) fn have_length(&self, count: usize) -> bool {
        let mut all = [&self.availability, &self.mean_availability, &self.expected_failures]
            .into_iter()
            .chain(&self.cost);
        all.all(|band| band.low.len() == count && band.high.len() == count)
    }
}

impl Model {
    /// The warning for a forecast with so many `failures`, if a unit then gets further than any in the data did.
    pub(crate) fn extrapolation(&self, failures: f64) -> Option<Remark> {
        let (uncertainty, policy) = (self.uncertainty.as_ref()?, self.spec.policy);
        let (covered, begun) = (uncertainty.cycles?, self.spec.start.at_work().cycle as f64 - 1.0);
        let reached =
            (begun + failures).min(policy.failures.map_or(f64::INFINITY, |last| (last as f64).max(begun)));
        let is_cut_short = policy
            .working_age
            .into_iter()
            .chain(policy.interval)
            .any(|length| uncertainty.working_time.is_some_and(|covered| length <= covered));
        (reached >= covered + 0.5 && !is_cut_short).then(|| {
            let text = format!("the forecast extrapolates: a unit reaches about failure {}, and the data end at failure {covered}", significant(reached.round(), 3));
            (Cause::Extrapolates, text)
        })
    }
}
