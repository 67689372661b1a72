//! Halves the step until every time is within the tolerance.
//!
//! The past does not depend on the future, so each finer grid need only reach the latest time that is
//! still in doubt. Early times, where a solution is roughest, thus get fine grids at little cost.

use super::grid::Grid;
use super::lattice::Lattice;
use super::pass::Outcome;
use super::problem::Problem;
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::model::resolution_limits::ResolutionLimits;
use crate::numerics::cells::roughness;
use crate::transient::plan::RELATIVE_TOLERANCES;
use crate::transient::trajectory::Snapshot;

/// The first grid: fewer cells would resolve nothing, and cost as much to set up.
const FIRST_CELLS: f64 = 8.0;
/// The largest grid, whose kernels take some tens of megabytes.
pub(super) const MOST_CELLS: f64 = 32_768.0;
/// The work, in block products, after which grids grow no larger.
const WORK_BUDGET: u64 = 1_500_000_000;
/// Under a working age, an answer that is not usable by then is left to another method.
const HOPELESS_BUDGET: u64 = WORK_BUDGET / 8;
/// A grid of twice the cells takes about this many times the work.
const WORK_GROWTH: u64 = 3;
/// Grids up to this size are always allowed, as three grids are the fewest that can show convergence.
const CELLS_ALWAYS_ALLOWED: f64 = 4.0 * FIRST_CELLS + 1.0;

/// Where a cell holds a kink, the terms beyond the highest fall slowly and sum to about this many times it.
const TAIL_OF_TERMS: f64 = 4.0;
/// A finer grid has stalled if it leaves more than this share of the error.
const STALLED: f64 = 0.7;
/// After this many stalls in a row at the level of rounding, grids grow no larger.
const MOST_STALLS: usize = 2;
/// If a finer grid is too much work, the last one stands as the answer provided that its error is below this.
pub(super) const USABLE_ERROR: f64 = 0.1;
/// A small unavailability is not refined below this share of the tolerance, which is rounding.
const SMALLEST_REFINED: f64 = 1e-7;
/// The outage rate is refined until its change is within this many tolerances of its mean. The change is
/// the coarser grid's error, and the finer one's is 2^8 times less.
const RATE_TOLERANCES: f64 = 256.0;
/// Small unavailabilities get digits beyond the tolerance only on grids up to this size.
const CELLS_FOR_EXTRA_DIGITS: usize = 512;
/// On a step of up to this many times its width, a pulse shows its whole height in the highest terms.
const WIDEST_STEP_IN_PULSES: f64 = 16.0;
/// An error below this that finer grids do not lower is rounding.
pub(super) const ROUNDING: f64 = 1e-10;

/// A time to be read.
#[derive(Debug, Clone, Copy)]
pub(super) struct Target {
    /// On the grids.
    pub(super) time: f64,
    /// Since the system's time 0.
    pub(super) calendar: f64,
    /// What the probabilities sum to.
    pub(super) total: f64,
    /// The unavailability and the outages of what the reading will be added to.
    pub(super) down_beside: f64,
    pub(super) outages_beside: f64,
}

impl Target {
    /// For a reading of the whole solution.
    pub(super) fn at(time: f64) -> Self {
        Self { time, calendar: time, total: 1.0, down_beside: 0.0, outages_beside: 0.0 }
    }
}

/// What is to be read, and on which grids.
pub(super) struct Goal<'a> {
    pub(super) problem: &'a Problem<'a>,
    /// Their times rise.
    pub(super) targets: &'a [Target],
    pub(super) tolerance: f64,
    pub(super) lattice: Lattice,
    pub(super) widest_step: f64,
    pub(super) resolutions: ResolutionLimits,
}

pub(super) struct Refined {
    /// One for each target, with its error.
    pub(super) snapshots: Vec<Snapshot>,
    pub(super) outcome: Outcome,
}

struct Refinement<'a> {
    goal: &'a Goal<'a>,
    /// The latest reading of each target.
    snapshots: Vec<Snapshot>,
    /// The indices of the targets that are still in doubt, rising.
    pending: Vec<usize>,
    is_first_pass: bool,
}

/// `pass` solves on a grid for the targets of some indices, and hands over each reading with its place among those.
pub(super) fn refine(
    goal: &Goal<'_>,
    mut pass: impl FnMut(&Grid, &[usize], &mut dyn FnMut(usize, Reading)) -> Result<Outcome>,
) -> Result<Refined> {
    let (targets, spec) = (goal.targets, goal.problem.spec);
    let snapshots = vec![Snapshot { error: 1.0, ..Snapshot::default() }; targets.len()];
    let mut state =
        Refinement { goal, snapshots, pending: (0..targets.len()).collect(), is_first_pass: true };
    let (mut outcome, mut spent, mut stalls) = (Outcome { cycles: spec.start.cycle, obstacle: None }, 0, 0);
    let (mut step, mut most_cells, mut last_worst) = (2.0 * goal.widest_step, MOST_CELLS, f64::INFINITY);
    while let Some(&latest) = state.pending.last() {
        // Time 0 is read from atoms alone, on any grid on which the outages take time.
        let horizon = Some(targets[latest].time)
            .filter(|&time| time > 0.0)
            .unwrap_or_else(|| spec.briefest_outage().min(spec.policy.working_age.unwrap_or(1.0)));
        step = goal.lattice.step_near((0.5 * step).min(horizon / FIRST_CELLS));
        if horizon > most_cells * step {
            state.pending.retain(|&index| targets[index].time <= most_cells * step);
            step *= 2.0;
            continue;
        }
        let grid = goal.problem.grid(step, horizon);
        let doubted = std::mem::take(&mut state.pending);
        outcome =
            match pass(&grid, &doubted, &mut |place, reading| state.accept(doubted[place], reading, &grid)) {
                // Earlier grids have given an answer, with its error.
                Err(Error::OutOfReach { .. }) if last_worst < USABLE_ERROR => break,
                later => outcome.and(later?),
            };
        state.pending.sort_unstable();
        state.is_first_pass = false;

        spent += grid.work();
        let worst = state.worst_error();
        stalls = if worst < ROUNDING && worst > STALLED * last_worst { stalls + 1 } else { 0 };
        last_worst = worst;
        let is_hopeless = worst > USABLE_ERROR && spec.policy.working_age.is_some();
        let budget = if is_hopeless { HOPELESS_BUDGET } else { WORK_BUDGET };
        if 2.0 * grid.cells as f64 > CELLS_ALWAYS_ALLOWED + 1.0
            && (spent + WORK_GROWTH * grid.work() > budget || stalls > MOST_STALLS)
        {
            most_cells = (grid.cells as f64 / 2.0).max(CELLS_ALWAYS_ALLOWED).min(most_cells);
        }
    }
    Ok(Refined { snapshots: state.snapshots, outcome })
}

impl Refinement<'_> {
    fn worst_error(&self) -> f64 {
        self.pending.iter().map(|&index| self.snapshots[index].error).fold(0.0, f64::max)
    }

    /// Takes a reading in place of the coarser one, and keeps its time in doubt if it needs more.
    #[inline]
    fn accept(&mut self, index: usize, mut reading: Reading, grid: &Grid) {
        let (Problem { spec, plan, .. }, target) = (self.goal.problem, self.goal.targets[index]);
        let (tolerance, time) = (plan.leeway.of_digits * plan.tolerance, target.calendar);
        let (coarse, fine) = (&self.snapshots[index], &reading.snapshot);
        let lost = (fine.states.iter().sum::<f64>() + fine.truncated - target.total).abs();
        let (detail, is_exact) = (self.goal.resolutions.at(time), reading.is_exact || target.time == 0.0);
        // A pulse far narrower than a cell shows on it only with its area, not its height.
        let hidden = (grid.step / (WIDEST_STEP_IN_PULSES * detail.width)).clamp(1.0, 1e100);
        let error = match (target.time >= 0.5 * grid.step || target.time == 0.0) && !lost.is_nan() {
            true if is_exact => lost,
            true if !self.is_first_pass && grid.step <= detail.period => {
                fine.distance(coarse, time).max(TAIL_OF_TERMS * reading.roughness() * hidden).max(lost)
            }
            // Two grids can agree by missing the same thing: the first instants, or a fast oscillation.
            _ => 1.0,
        };
        let rate_error =
            (fine.outage_rate - coarse.outage_rate).abs().max(roughness(reading.highest_of_rate));
        let has_digits = || {
            let down = |snapshot: &Snapshot| spec.system.up_and_down(&snapshot.states).1;
            let (failures, all_down) = (fine.usage.failures, down(fine).abs() + target.down_beside);
            let mean_rate = (fine.usage.outages.abs() + target.outages_beside).max(SMALLEST_REFINED) / time;
            (down(fine) - down(coarse)).abs()
                <= tolerance * (RELATIVE_TOLERANCES * all_down).max(SMALLEST_REFINED)
                && (failures - coarse.usage.failures).abs()
                    <= tolerance * (failures + target.outages_beside).max(1.0)
                && rate_error <= RATE_TOLERANCES * tolerance * fine.outage_rate.max(mean_rate)
        };
        if error > plan.leeway.at(time) * self.goal.tolerance
            || !(is_exact || grid.cells > CELLS_FOR_EXTRA_DIGITS || has_digits())
        {
            self.pending.push(index);
        }
        reading.snapshot.error = error.clamp(1e-15, 1.0);
        reading.snapshot.outage_rate_error =
            rate_error.max(TAIL_OF_TERMS * roughness(reading.highest_of_rate) * hidden);
        self.snapshots[index] = reading.snapshot;
    }
}
