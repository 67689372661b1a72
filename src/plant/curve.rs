//! What a plant needs to know of one unit over time.

use serde::{Deserialize, Serialize};

use super::structure::Chance;
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::transient::Method;
use crate::transient::cause::Remark;
use crate::transient::plan::Plan;
use crate::transient::solve::by_method;
use crate::transient::trajectory::Snapshot;

/// One unit at one time. The amounts are those up to and including it.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(from = "[f64; 10]", into = "[f64; 10]")]
pub(super) struct UnitAtTime {
    pub(super) up: f64,
    pub(super) down: f64,
    pub(super) outage_rate: f64,
    pub(super) downtime: f64,
    pub(super) outages: f64,
    pub(super) failures: f64,
    pub(super) replacements: f64,
    pub(super) cost: f64,
    /// Of the probabilities, with what is truncated.
    pub(super) error: f64,
    pub(super) rate_error: f64,
}

impl From<UnitAtTime> for [f64; 10] {
    fn from(
        UnitAtTime {
            up,
            down,
            outage_rate,
            downtime,
            outages,
            failures,
            replacements,
            cost,
            error,
            rate_error,
        }: UnitAtTime,
    ) -> Self {
        [up, down, outage_rate, downtime, outages, failures, replacements, cost, error, rate_error]
    }
}

impl From<[f64; 10]> for UnitAtTime {
    fn from(
        [up, down, outage_rate, downtime, outages, failures, replacements, cost, error, rate_error]: [f64;
            10],
    ) -> Self {
        Self { up, down, outage_rate, downtime, outages, failures, replacements, cost, error, rate_error }
    }
}

impl UnitAtTime {
    pub(super) fn chance(&self) -> Chance {
        Chance::new(self.up, self.down)
    }

    /// Of every figure, the errors included.
    pub(super) fn weighted_sum<'a>(terms: impl Iterator<Item = (&'a Self, f64)>) -> [f64; 10] {
        terms.fold([0.0; 10], |sums, (&point, weight)| {
            let values = <[f64; 10]>::from(point);
            std::array::from_fn(|channel| sums[channel] + weight * values[channel])
        })
    }

    /// What is truncated counts as down.
    fn of(at: &Snapshot, spec: &Spec, time: f64) -> Self {
        let (up, down) = spec.up_and_down(&at.states);
        let is_cut = at.truncated > at.error;
        Self {
            up,
            down: if is_cut { down + at.truncated } else { down },
            outage_rate: at.outage_rate,
            downtime: if is_cut { time - at.usage.up } else { at.usage.down },
            outages: at.usage.outages,
            failures: at.usage.failures,
            replacements: at.usage.replacements + at.usage.planned_replacements,
            cost: spec.prices.map_or(0.0, |prices| prices.of(&at.usage)),
            error: (at.error.max((up + down + at.truncated - 1.0).abs()) + at.truncated.abs()).min(1.0),
            rate_error: at.outage_rate_error,
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Curve {
    /// One for each time of the plan.
    pub(super) points: Vec<UnitAtTime>,
    pub(super) method: Method,
    /// The largest probability that was not followed.
    pub(super) truncated: f64,
    /// That it was simulated, or solved by another method than the first.
    pub(super) remark: Option<Remark>,
    /// Why its errors may exceed the tolerance.
    pub(super) shortfall: Option<String>,
}

impl Curve {
    pub(super) fn of(spec: &Spec, method: Method, plan: &Plan) -> Result<Self> {
        let (method, trajectory, remark) = by_method(method, spec, plan)?;
        let points = Vec::from_iter(
            trajectory.snapshots.iter().zip(&plan.times).map(|(at, &time)| UnitAtTime::of(at, spec, time)),
        );
        if !points.iter().all(|&point| <[f64; 10]>::from(point).iter().all(|value| value.is_finite())) {
            return Err(Error::out_of_reach(
                format!("the {method} method"),
                "the model's numbers overflow in it; try another unit of time",
            ));
        }
        let truncated = trajectory.snapshots.iter().fold(0.0, |most, at| at.truncated.max(most));
        Ok(Self { points, method, truncated, remark, shortfall: trajectory.shortfall })
    }

    /// At some of its times, by their places.
    pub(super) fn at(&self, places: &[usize]) -> Self {
        Self {
            points: self.points_at(places),
            remark: self.remark.clone(),
            shortfall: self.shortfall.clone(),
            ..*self
        }
    }

    pub(super) fn points_at(&self, places: &[usize]) -> Vec<UnitAtTime> {
        places.iter().map(|&place| self.points[place]).collect()
    }

    pub(super) fn worst_error(&self) -> f64 {
        self.points.iter().fold(0.0, |worst, point| point.error.max(worst))
    }
}
