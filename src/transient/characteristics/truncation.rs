//! How far along the cycles a solution must go, judged from the model's means.

use super::grid::cells::{Grid, too_many};
use super::stages::equipment::MOST_INTERRUPTIONS;
use crate::context::option;
use crate::error::{Error, Quantity, Result};
use crate::model::diagram::definition::Diagram;
use crate::model::diagram::flowchart::Flowchart;
use crate::model::diagram::scope::Extent;
use crate::model::duration::{Duration, Working};
use crate::model::shape::Shape;
use crate::model::wear::Process;
use crate::model::{MAX_CYCLES, Spec};
use crate::numerics::digits::grouped;
use crate::transient::clock::{self, MOST_CYCLES};
use crate::transient::plan::Plan;

/// With more cycles than this in a loop, rounding alone exceeds the loosest tolerance.
pub(super) const MOST_LOOPED_CYCLES: f64 = 1e13;

#[derive(Debug)]
pub(super) struct Truncation {
    /// A flow this small into the next cycle is truncated.
    pub(super) cutoff: f64,
    /// What each cycle may lose to a series that is cut short.
    pub(super) negligible: f64,
    /// The cycles after this one are alike and need not be told apart, so they form a loop.
    pub(super) alike_after: Option<usize>,
    /// Infinitely many failures fit in finite time, and no last cycle was asked for.
    pub(super) explodes: bool,
    last_cycle: Option<usize>,
    /// Whether wear can take a duration to zero or below.
    pub(super) may_wear_away: bool,
    /// About how long a life lasts, or a cycle where they repeat.
    life: f64,
}

pub(super) fn too_many_cycles() -> Error {
    let limit = format!(
        "{} cycles: shorten the horizon, add a policy, or fix {}",
        grouped(MAX_CYCLES),
        option("cycles")
    );
    Error::limit(
        Quantity::Cycles,
        MAX_CYCLES as f64,
        "this horizon needs more cycles than can be followed",
        limit,
    )
}

/// About how many terms the series over equipment failures takes in the first repair.
fn series_terms(spec: &Spec, plan: &Plan, negligible: f64) -> f64 {
    let (repair, horizon) = (&spec.repair, plan.horizon());
    let Some(equipment) = spec.equipment.as_ref().filter(|_| *repair.law.shape() != Shape::Exponential)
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

/// The cycle, before `most`, from which all that wears is a negligible share of what does not.
fn worn_out(spec: &Spec, diagram: &Diagram, negligible: f64, most: usize) -> Option<usize> {
    let lasting = match spec.drawn {
        None => spec.settled().filter(|_| !matches!(spec.working, Working::Shocks(_)))?.cycle_length(2)?,
        Some(_) if spec.explodes() => return None,
        Some(_) => diagram.briefest_mean(1),
    };
    let cycle = diagram.worn_out_by(spec.start.at_work().cycle, negligible * lasting)?;
    // A pair's cycle also has the repair of the one before.
    (cycle < most).then_some(cycle + 1)
}

impl Truncation {
    /// Refuses at once a horizon that the means show to be out of reach.
    pub(super) fn new(spec: &Spec, chart: &Flowchart, plan: &Plan) -> Result<Self> {
        let can_wear_away =
            |duration: &Duration| matches!(duration.wear, Process::ArithmeticGeometric { .. });
        let may_repeat = spec.policy.failures.is_none()
            && !spec.needs_working_clock()
            && !plan.by_cycle
            && plan.cycles.is_none();
        let mut truncation = Self {
            cutoff: 1e-3 * plan.tolerance,
            negligible: 0.0,
            alike_after: (may_repeat && !spec.wears()).then_some(spec.start.at_work().cycle),
            explodes: spec.explodes() && plan.cycles.is_none(),
            last_cycle: plan.cycles,
            may_wear_away: spec.durations().any(can_wear_away),
            life: f64::INFINITY,
        };
        let rounds = match &spec.drawn {
            // The loops within a cycle also lose a little each time round.
            Some(diagram) => plan.horizon() / diagram.briefest_mean(1),
            None => spec.policy.working_age.map_or(0.0, |age| plan.horizon() / age),
        };
        let expected = if chart.has_cycles() || spec.drawn.is_none() {
            truncation.expected_cycles(spec, chart, plan)
        } else {
            Ok(1.0)
        };
        // The means of a user's diagram are too rough to refuse it by.
        let expected = if spec.drawn.is_some() { expected.unwrap_or(MAX_CYCLES as f64) } else { expected? };
        let cycles = expected.max(rounds);
        truncation.negligible = (truncation.cutoff / cycles).max(1e-17);
        if may_repeat && spec.wears() {
            truncation.alike_after =
                worn_out(spec, &chart.diagram, truncation.negligible, 2 * expected as usize);
            truncation.life = 0.0;
        }
        if series_terms(spec, plan, truncation.negligible) > MOST_INTERRUPTIONS as f64 {
            return Err(too_many("equipment failures in one repair"));
        }
        Ok(truncation)
    }

    fn expected_cycles(&mut self, spec: &Spec, chart: &Flowchart, plan: &Plan) -> Result<f64> {
        let renews = spec.policy.failures.is_some() || spec.policy.working_age.is_some();
        let (first, mut worked) = (if renews { 1 } else { spec.start.at_work().cycle }, 0.0);
        let is_over_in_first_cycle = chart.extent == Extent::UntilOutage && !chart.has_cycles();
        for (cycle, elapsed) in spec.mean_cycle_ends(first) {
            let count = (cycle - first + 1) as f64;
            if elapsed > plan.horizon()
                || is_over_in_first_cycle
                || self.last_cycle.is_some_and(|last| cycle >= last) && !spec.is_last_cycle(cycle)
            {
                return Ok(count);
            }
            if spec.needs_working_clock() && count > MOST_CYCLES as f64 {
                return Err(clock::too_many_cycles());
            }
            let is_of_age = spec.policy.working_age.is_some_and(|age| {
                worked += spec.working.mean(cycle).unwrap_or(0.0);
                worked >= age
            });
            if spec.is_last_cycle(cycle) || self.alike_after.is_some() || is_of_age {
                self.life = elapsed.min(spec.policy.working_age.unwrap_or(f64::INFINITY));
                let cycles = count * plan.horizon() / elapsed;
                return if cycles < MOST_LOOPED_CYCLES { Ok(cycles) } else { Err(too_many("cycles")) };
            }
            if self.explodes && spec.time_left_before_explosion(cycle) < self.cutoff * elapsed {
                return Ok(count);
            }
        }
        Err(too_many_cycles())
    }

    pub(super) fn lives_within(&self, grid: &Grid) -> f64 {
        grid.cells as f64 * grid.step / self.life
    }

    /// Whether a flow into `cycle` is to be followed.
    pub(super) fn follows(&self, spec: &Spec, cycle: usize, grid: &Grid) -> bool {
        let is_over = self.explodes
            && cycle > spec.start.at_work().cycle
            && spec.time_left_before_explosion(cycle) < self.cutoff * grid.step;
        !is_over && self.last_cycle.is_none_or(|last| cycle <= last)
    }
}
