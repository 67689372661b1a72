//! A plant's solution as a user sees it.

use serde::{Deserialize, Serialize};

use super::definition::Plant;
use crate::serial::{Consistent, by_name, checked, infinite_if_null};
use crate::transient::{Bands, Cause, Method};

/// A plant and its units over time, from [`Plant::solve`]. Every curve has one entry for each of [`Self::times`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PlantSolution(#[serde(deserialize_with = "checked")] pub(super) Fields);

/// Their names are the keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Fields {
    #[serde(flatten, with = "super::heading")]
    pub(super) plant: Plant,
    #[serde(rename = "time")]
    pub(super) times: Vec<f64>,
    pub(super) availability: Vec<f64>,
    pub(super) unavailability: Vec<f64>,
    pub(super) mean_availability: Vec<f64>,
    #[serde(default)]
    pub(super) mean_unavailability: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) reliability: Option<Vec<f64>>,
    #[serde(deserialize_with = "infinite_if_null")]
    pub(super) outage_rate: Vec<f64>,
    pub(super) expected_outages: Vec<f64>,
    pub(super) units_working: Vec<f64>,
    pub(super) expected_failures: Vec<f64>,
    pub(super) expected_replacements: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) cost: Option<Vec<f64>>,
    pub(super) errors: Vec<f64>,
    pub(super) error_estimate: f64,
    pub(super) expected_outages_error: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) reliability_error: Option<f64>,
    pub(super) tolerance: f64,
    pub(super) tolerance_met: bool,
    pub(super) warnings: Vec<String>,
    pub(super) causes: Vec<Cause>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) bands: Option<Bands>,
    #[serde(with = "by_name")]
    pub(super) units: Vec<(String, UnitCurves)>,
}

/// One unit of a plant. The curves are those of one copy, and the shares those of all its copies together.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnitCurves {
    /// The number of copies.
    pub count: usize,
    /// How it was solved.
    pub method: Method,
    /// Its share of the plant's downtime up to the last time. It goes by the time in which repairing this unit alone would bring the plant up.
    pub downtime_share: f64,
    /// The share of the plant's outages up to then that began when this unit stopped.
    pub outage_share: f64,
    /// A(t).
    pub availability: Vec<f64>,
    /// 1 - A(t), with its digits.
    pub unavailability: Vec<f64>,
    /// The mean of A over [0, t].
    pub mean_availability: Vec<f64>,
    /// Its own outages in [0, t].
    pub expected_outages: Vec<f64>,
    /// Its failures in [0, t].
    pub expected_failures: Vec<f64>,
    /// The replacements that begin in [0, t], planned ones included.
    pub expected_replacements: Vec<f64>,
    /// Its own cost less reward in [0, t], if it has costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Vec<f64>>,
    /// Of its probabilities.
    pub error_estimate: f64,
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        // The JSON of earlier releases has no such curve.
        if self.mean_unavailability.is_empty() {
            self.mean_unavailability = self.mean_availability.iter().map(|up| 1.0 - up).collect();
        }
        let count = self.times.len();
        let own = [
            &self.availability,
            &self.unavailability,
            &self.mean_availability,
            &self.mean_unavailability,
            &self.outage_rate,
            &self.expected_outages,
            &self.units_working,
            &self.expected_failures,
            &self.expected_replacements,
            &self.errors,
        ];
        let of_units = self.units.iter().flat_map(|(_, unit)| {
            [
                &unit.availability,
                &unit.unavailability,
                &unit.mean_availability,
                &unit.expected_outages,
                &unit.expected_failures,
                &unit.expected_replacements,
            ]
            .into_iter()
            .chain(&unit.cost)
        });
        count > 0
            && own
                .into_iter()
                .chain(&self.reliability)
                .chain(&self.cost)
                .chain(of_units)
                .all(|curve| curve.len() == count)
            && self.units.len() == self.plant.0.units.len()
            && self.bands.as_ref().is_none_or(|bands| bands.have_length(count))
    }
}

impl PlantSolution {
    /// The plant that was solved.
    pub fn plant(&self) -> &Plant {
        &self.0.plant
    }

    /// The times, in the order asked for.
    pub fn times(&self) -> &[f64] {
        &self.0.times
    }

    /// A(t): the probability that the plant is up. It is continuous from the right.
    pub fn availability(&self) -> &[f64] {
        &self.0.availability
    }

    /// The probability that it is down. A small value keeps its digits.
    pub fn unavailability(&self) -> &[f64] {
        &self.0.unavailability
    }

    /// The mean of A over [0, t].
    pub fn mean_availability(&self) -> &[f64] {
        &self.0.mean_availability
    }

    /// The mean of the unavailability over [0, t], which keeps the digits of a small value. For a safety function it is the
    /// PFDavg over that span.
    pub fn mean_unavailability(&self) -> &[f64] {
        &self.0.mean_unavailability
    }

    /// R(t), the probability of no outage in [0, t], where it is exact: with all units in series.
    pub fn reliability(&self) -> Option<&[f64]> {
        self.0.reliability.as_deref()
    }

    /// The rate at which outages of the plant begin, less those that fall on one instant.
    pub fn outage_rate(&self) -> &[f64] {
        &self.0.outage_rate
    }

    /// The expected outages of the plant in [0, t]. Units that stop at one instant make one.
    pub fn expected_outages(&self) -> &[f64] {
        &self.0.expected_outages
    }

    /// The expected number of units that are up. A pair counts as one.
    pub fn units_working(&self) -> &[f64] {
        &self.0.units_working
    }

    /// The expected failures in [0, t], over all units.
    pub fn expected_failures(&self) -> &[f64] {
        &self.0.expected_failures
    }

    /// The expected replacements that begin in [0, t], over all units.
    pub fn expected_replacements(&self) -> &[f64] {
        &self.0.expected_replacements
    }

    /// The expected cost less reward in [0, t] of the plant and its units, if any has costs.
    pub fn cost(&self) -> Option<&[f64]> {
        self.0.cost.as_deref()
    }

    /// An estimate of the largest error of the availability and its mean, which covers the units' errors.
    pub fn error_estimate(&self) -> f64 {
        self.0.error_estimate
    }

    /// Whether that is within the tolerance. If not, a warning says why.
    pub fn tolerance_met(&self) -> bool {
        self.0.tolerance_met
    }

    /// What a user should know about this result, such as which units were simulated.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// What each of the warnings is about.
    pub fn causes(&self) -> &[Cause] {
        &self.0.causes
    }

    /// What the units' uncertainty leaves open, if that was asked for.
    pub fn bands(&self) -> Option<&Bands> {
        self.0.bands.as_ref()
    }

    /// Each unit with its name, in the order of the plant.
    pub fn units(&self) -> &[(String, UnitCurves)] {
        &self.0.units
    }

    pub(crate) fn tolerance(&self) -> f64 {
        self.0.tolerance
    }
}
