//! How far along the cycles a solution must go, judged from the model's means.

use super::equipment::MOST_INTERRUPTIONS;
use super::grid::{Grid, too_many};
use crate::error::{Error, Result};
use crate::model::distribution::Shape;
use crate::model::duration::Duration;
use crate::model::wear::Process;
use crate::model::{MAX_CYCLES, Model};
use crate::numerics::digits::grouped;
use crate::transient::request::Plan;

/// With more cycles than this in a loop, rounding alone exceeds the loosest tolerance.
const MOST_LOOPED_CYCLES: f64 = 1e13;

#[derive(Debug)]
pub(super) struct Reach {
    /// A flow this small into the next cycle is truncated.
    pub(super) cutoff: f64,
    /// What each cycle may lose to a series that is cut short.
    pub(super) negligible: f64,
    /// All cycles are alike and need not be told apart, so they form a loop.
    pub(super) cycles_repeat: bool,
    /// Infinitely many failures fit in finite time, and no last cycle was asked for.
    pub(super) explodes: bool,
    last_cycle: Option<usize>,
    may_wear_away: bool,
}

pub(super) fn too_many_cycles() -> Error {
    let limit = format!(
        "{} cycles: shorten the horizon, add a policy, fix --cycles, or solve by another method",
        grouped(MAX_CYCLES)
    );
    Error::limit("this horizon needs more cycles than can be followed", limit)
}

/// About how many terms the series over equipment failures takes in the first repair.
fn series_terms(model: &Model, plan: &Plan, negligible: f64) -> f64 {
    let (repair, horizon) = (&model.repair, plan.horizon());
    let Some(equipment) = model.equipment.as_ref().filter(|_| *repair.law.shape() != Shape::Exponential)
    else {
        return 0.0;
    };
    let panels = repair.law.panels();
    let longest = panels
        .knots()
        .iter()
        .copied()
        .find(|&time| repair.law.survival(time) < negligible)
        .unwrap_or(panels.end());
    (equipment.failure_rate * longest.min(horizon)).min(horizon / equipment.replacement.mean())
}

impl Reach {
    /// Refuses at once a horizon that the means show to be out of reach.
    pub(super) fn new(model: &Model, plan: &Plan) -> Result<Self> {
        let can_wear_away =
            |duration: &Duration| matches!(duration.wear, Process::ArithmeticGeometric { .. });
        let mut reach = Self {
            cutoff: 1e-3 * plan.tolerance,
            negligible: 0.0,
            cycles_repeat: !model.wears()
                && model.policy.failures.is_none()
                && !plan.by_cycle
                && plan.cycles.is_none(),
            explodes: model.explodes() && plan.cycles.is_none(),
            last_cycle: plan.cycles,
            may_wear_away: model.durations().any(can_wear_away),
        };
        let cycles = reach.expected_cycles(model, plan)?;
        reach.negligible = (reach.cutoff / cycles).max(1e-17);
        if series_terms(model, plan, reach.negligible) > MOST_INTERRUPTIONS as f64 {
            return Err(too_many("equipment failures in one repair"));
        }
        Ok(reach)
    }

    fn expected_cycles(&self, model: &Model, plan: &Plan) -> Result<f64> {
        let first = if model.policy.failures.is_some() { 1 } else { model.start.cycle };
        let mut elapsed = 0.0;
        for cycle in first..=MAX_CYCLES {
            let count = (cycle - first + 1) as f64;
            elapsed += model.cycle_length(cycle).unwrap_or(f64::INFINITY);
            if elapsed > plan.horizon() || self.last_cycle == Some(cycle) && !model.is_last_cycle(cycle) {
                return Ok(count);
            }
            if model.is_last_cycle(cycle) || self.cycles_repeat {
                let cycles = count * plan.horizon() / elapsed;
                return if cycles < MOST_LOOPED_CYCLES { Ok(cycles) } else { Err(too_many("cycles")) };
            }
            if self.explodes && model.time_left_before_explosion(cycle) < self.cutoff * elapsed {
                return Ok(count);
            }
        }
        Err(too_many_cycles())
    }

    /// Whether a flow into `cycle` is to be followed.
    pub(super) fn follows(&self, model: &Model, cycle: usize, grid: &Grid) -> bool {
        let is_over = self.explodes
            && cycle > model.start.cycle
            && model.time_left_before_explosion(cycle) < self.cutoff * grid.step;
        !is_over && self.last_cycle.is_none_or(|last| cycle <= last)
    }

    /// Fails if wear has used up a duration of `cycle`, before any of its stages has run.
    pub(super) fn check_laws(&self, model: &Model, cycle: usize) -> Result<()> {
        if self.may_wear_away {
            model.working_usage(cycle)?;
            if !model.is_last_cycle(cycle) {
                model.outage_usage(cycle)?;
            }
        }
        Ok(())
    }
}
