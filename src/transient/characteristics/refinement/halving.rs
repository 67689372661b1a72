//! Halves the step until every time is within the tolerance.
//!
//! The past does not depend on the future, so each finer grid need only reach the latest time that is
//! still outside it. Early times, where a solution is roughest, thus get fine grids at little cost.

use super::lattice::Lattice;
use crate::error::{Error, Result};
use crate::model::resolution_limits::ResolutionLimits;
use crate::numerics::cells::{Readout, roughness};
use crate::transient::characteristics::grid::cells::Grid;
use crate::transient::characteristics::grid::channel::{Channel, Channels};
use crate::transient::characteristics::grid::snapshot::GridSnapshot;
use crate::transient::characteristics::pass::Outcome;
use crate::transient::characteristics::problem::Problem;
use crate::transient::plan::RELATIVE_TOLERANCES;
use crate::transient::trajectory::{Snapshot, largest_difference};

/// The first grid: fewer cells would resolve nothing, and cost as much to set up.
const FIRST_CELLS: f64 = 8.0;
/// The largest grid, whose kernels take some tens of megabytes.
pub(crate) const MOST_CELLS: f64 = 32_768.0;
/// The work, in block products, after which grids grow no larger.
const WORK_BUDGET: u64 = 1_500_000_000;
/// Under a working age, an error that is still above [`USABLE_ERROR`] after this much work is left to another method.
const BUDGET_FOR_FIRST_DIGIT: u64 = WORK_BUDGET / 8;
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
pub(crate) const USABLE_ERROR: f64 = 0.1;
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
pub(crate) const ROUNDING: f64 = 1e-10;

/// A time to be read.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Target {
    /// On the grids.
    pub(crate) time: f64,
    /// Since the system's time 0.
    pub(crate) calendar: f64,
    /// What the probabilities sum to.
    pub(crate) total: f64,
    /// The unavailability and the outages of what the reading will be added to.
    pub(crate) down_beside: f64,
    pub(crate) outages_beside: f64,
}

impl Target {
    /// For a reading of the whole solution.
    pub(crate) fn at(time: f64) -> Self {
        Self { time, calendar: time, total: 1.0, down_beside: 0.0, outages_beside: 0.0 }
    }
}

/// What is to be read, and on which grids.
pub(crate) struct Goal<'a> {
    pub(crate) problem: &'a Problem<'a>,
    /// Their times rise.
    pub(crate) targets: &'a [Target],
    pub(crate) tolerance: f64,
    pub(crate) lattice: Lattice,
    pub(crate) widest_step: f64,
    pub(crate) resolutions: ResolutionLimits,
}

pub(crate) struct Refined {
    /// One for each target, with its error.
    pub(crate) snapshots: Vec<Snapshot>,
    pub(crate) outcome: Outcome,
}

/// The few sums by which a reading is compared with the next.
#[derive(Debug, Clone, Copy, Default)]
struct Summary {
    /// The sum of the probabilities of the down states, and of all states and the truncated flow.
    down: f64,
    total: f64,
    truncated: f64,
    time_up: f64,
    failures: f64,
    outages: f64,
    outage_rate: f64,
}

/// The latest reading of one target, less its channels.
#[derive(Debug, Clone, Default)]
struct Latest {
    summary: Summary,
    /// Of the grid that it was read on.
    step: f64,
    by_cycle: Vec<f64>,
    error: f64,
    outage_rate_error: f64,
}

struct Refinement<'a> {
    goal: &'a Goal<'a>,
    latest: Vec<Latest>,
    /// The channels of those readings, target after target.
    vectors: Vec<Readout>,
    /// The indices of the targets that are not yet within the tolerance, rising.
    pending: Vec<usize>,
    is_first_pass: bool,
}

/// Solves on a grid for the targets of some indices, and hands over each reading with its place among those indices.
pub(crate) type GridSolver<'a> =
    dyn FnMut(&Grid, &[usize], &mut dyn FnMut(usize, GridSnapshot<'_>)) -> Result<Outcome> + 'a;

pub(crate) fn refine(goal: &Goal<'_>, pass: &mut GridSolver<'_>) -> Result<Refined> {
    let (targets, Problem { spec, channels, .. }) = (goal.targets, goal.problem);
    let mut state = Refinement {
        goal,
        latest: vec![Latest { error: 1.0, step: 1.0, ..Latest::default() }; targets.len()],
        vectors: vec![Readout::default(); targets.len() * channels.vectors],
        pending: (0..targets.len()).collect(),
        is_first_pass: true,
    };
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
        let unsettled = std::mem::take(&mut state.pending);
        outcome = match pass(&grid, &unsettled, &mut |place, reading| {
            state.accept(unsettled[place], reading, &grid)
        }) {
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
        let has_no_digit = worst > USABLE_ERROR && spec.policy.working_age.is_some();
        let budget = if has_no_digit { BUDGET_FOR_FIRST_DIGIT } else { WORK_BUDGET };
        if 2.0 * grid.cells as f64 > CELLS_ALWAYS_ALLOWED + 1.0
            && (spent + WORK_GROWTH * grid.work() > budget || stalls > MOST_STALLS)
        {
            most_cells = (grid.cells as f64 / 2.0).max(CELLS_ALWAYS_ALLOWED).min(most_cells);
        }
    }
    let snapshot = |(latest, vectors): (Latest, &[Readout])| {
        let mut snapshot = channels.snapshot(spec, vectors, latest.step);
        (snapshot.error, snapshot.outage_rate_error) = (latest.error, latest.outage_rate_error);
        snapshot.by_cycle = latest.by_cycle;
        snapshot
    };
    let snapshots = state.latest.into_iter().zip(state.vectors.chunks_exact(channels.vectors)).map(snapshot);
    Ok(Refined { snapshots: snapshots.collect(), outcome })
}

/// Unlike `f64::max`, this is one instruction. A NaN shows in the sum of the probabilities.
#[inline]
fn larger(one: f64, other: f64) -> f64 {
    if other > one { other } else { one }
}

/// The summary of `fine`, the largest change of any state since `coarse`, and the largest roughness of any state.
#[inline]
fn compared(channels: &Channels, fine: &[Readout], coarse: &[Readout], step: f64) -> (Summary, f64, f64) {
    let (mut up, mut down, mut time_up, mut change, mut rough) = (0.0, 0.0, 0.0, 0.0, 0.0);
    for &(state, is_up) in &channels.states {
        let (value, integral, highest) = state.read(fine);
        if is_up {
            (up, time_up) = (up + value, time_up + integral);
        } else {
            down += value;
        }
        change = larger(change, (value - state.value(coarse)).abs());
        rough = larger(rough, roughness(highest));
    }
    let truncated = Channel::TRUNCATED.integral(fine);
    let summary = Summary {
        down,
        total: up + down + truncated,
        truncated,
        time_up: step * time_up,
        failures: Channel::FAILURES.integral(fine),
        outages: channels.outages(|channel| channel.integral(fine)),
        outage_rate: channels.outages(|channel| channel.value(fine)) / step,
    };
    (summary, change, rough)
}

impl Refinement<'_> {
    fn worst_error(&self) -> f64 {
        self.pending.iter().map(|&index| self.latest[index].error).fold(0.0, f64::max)
    }

    /// Takes a reading in place of the coarser one, and keeps its time pending if it needs a finer grid still.
    fn accept(&mut self, index: usize, reading: GridSnapshot<'_>, grid: &Grid) {
        let (Problem { plan, channels, .. }, target) = (self.goal.problem, self.goal.targets[index]);
        let (tolerance, time) = (plan.tolerance_factors.of_digits * plan.tolerance, target.calendar);
        let (latest, kept) =
            (&mut self.latest[index], &mut self.vectors[index * channels.vectors..][..channels.vectors]);
        let ((fine, change, rough), coarse) =
            (compared(channels, &reading.vectors, kept, grid.step), latest.summary);
        let lost = (fine.total - target.total).abs();
        let (detail, is_exact) = (self.goal.resolutions.at(time), reading.is_exact || target.time == 0.0);
        // A pulse far narrower than a cell shows on it only with its area, not its height.
        let hidden = (grid.step / (WIDEST_STEP_IN_PULSES * detail.width)).clamp(1.0, 1e100);
        let error = match (target.time >= 0.5 * grid.step || target.time == 0.0) && !lost.is_nan() {
            true if is_exact => lost,
            true if !self.is_first_pass && grid.step <= detail.period => {
                let in_cycles =
                    if plan.by_cycle { largest_difference(&reading.by_cycle, &latest.by_cycle) } else { 0.0 };
                let totals = larger(
                    (fine.truncated - coarse.truncated).abs(),
                    (fine.time_up - coarse.time_up).abs() / time,
                );
                let unresolved = TAIL_OF_TERMS * larger(rough, reading.roughness_in_cycles) * hidden;
                larger(larger(larger(change, in_cycles), larger(totals, unresolved)), lost)
            }
            // Two grids can agree by missing the same thing: the first instants, or a fast oscillation.
            _ => 1.0,
        };
        let highest_of_rate =
            [0, 1].map(|term| channels.outages(|channel| channel.highest(&reading.vectors)[term]));
        let rough_rate = roughness(highest_of_rate) / grid.step;
        let rate_error = larger(rough_rate, (fine.outage_rate - coarse.outage_rate).abs());
        let has_digits = || {
            let all_down = fine.down.abs() + target.down_beside;
            let mean_rate = larger(SMALLEST_REFINED, fine.outages.abs() + target.outages_beside) / time;
            (fine.down - coarse.down).abs()
                <= tolerance * larger(SMALLEST_REFINED, RELATIVE_TOLERANCES * all_down)
                && (fine.failures - coarse.failures).abs()
                    <= tolerance * larger(1.0, fine.failures + target.outages_beside)
                && rate_error <= RATE_TOLERANCES * tolerance * larger(mean_rate, fine.outage_rate)
        };
        if error > plan.tolerance_factors.at(time) * self.goal.tolerance
            || !(is_exact || grid.cells > CELLS_FOR_EXTRA_DIGITS || has_digits())
        {
            self.pending.push(index);
        }
        let (read, empty) = kept.split_at_mut(reading.vectors.len());
        read.copy_from_slice(&reading.vectors);
        empty.fill(Readout::default());
        (latest.summary, latest.step, latest.by_cycle) = (fine, grid.step, reading.by_cycle);
        latest.error = error.clamp(1e-15, 1.0);
        latest.outage_rate_error = larger(rate_error, TAIL_OF_TERMS * rough_rate * hidden);
    }
}
