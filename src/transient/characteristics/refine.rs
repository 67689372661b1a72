//! Halves the step until every time is within the tolerance.
//!
//! The past does not depend on the future, so each finer grid need only reach the latest time that is
//! still in doubt. Early times, where a solution is roughest, thus get fine grids at little cost.

use super::grid::Grid;
use super::lattice::Lattice;
use super::pass::{Pass, Reading, in_cells};
use super::truncation::Truncation;
use crate::context::setting;
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::resolution_limits::ResolutionLimits;
use crate::model::state::ByState;
use crate::transient::plan::Plan;
use crate::transient::trajectory::Snapshot;

/// The first grid: fewer cells would resolve nothing, and cost as much to set up.
const FIRST_CELLS: f64 = 8.0;
/// The largest grid, whose kernels take some tens of megabytes.
const MOST_CELLS: f64 = 32_768.0;
/// The work, in block products, after which grids grow no larger.
const WORK_BUDGET: u64 = 1_500_000_000;
/// A grid of twice the cells takes about this many times the work.
const WORK_GROWTH: u64 = 3;
/// Grids up to this size are always allowed, as three grids are the fewest that can show convergence.
const CELLS_ALWAYS_ALLOWED: f64 = 4.0 * FIRST_CELLS + 1.0;
/// The method's own error may take this share of the tolerance. The rest is for what is truncated.
const OWN_SHARE: f64 = 0.99;
/// Where a cell holds a kink, the terms beyond the highest fall slowly and sum to about this many times it.
const TAIL_OF_TERMS: f64 = 4.0;
/// A finer grid has stalled if it leaves more than this share of the error.
const STALLED: f64 = 0.7;
/// After this many stalls in a row at the level of rounding, grids grow no larger.
const MOST_STALLS: usize = 2;
/// If a finer grid is too much work, the last one stands as the answer provided that its error is below this.
const USABLE_ERROR: f64 = 0.1;
/// A small unavailability is refined until its relative change is within this many tolerances: five digits by default.
const RELATIVE_TOLERANCES: f64 = 1e3;
/// But not below this share of the tolerance, which is rounding.
const SMALLEST_REFINED: f64 = 1e-7;
/// The outage rate is refined until its change is within this many tolerances of its mean. The change is
/// the coarser grid's error, and the finer one's is 2^8 times less.
const RATE_TOLERANCES: f64 = 256.0;
/// What rounding can add for each cycle that the flow goes through.
const ROUNDING_PER_CYCLE: f64 = 1e-14;
/// Small unavailabilities get digits beyond the tolerance only on grids up to this size.
const CELLS_FOR_EXTRA_DIGITS: usize = 512;
/// On a step of up to this many times its width, a pulse shows its whole height in the highest terms.
const WIDEST_STEP_IN_PULSES: f64 = 16.0;
/// An error below this that finer grids do not lower is rounding.
const ROUNDING: f64 = 1e-10;

pub(super) struct Refined {
    pub(super) readings: Vec<Reading>,
    pub(super) cycles: usize,
    pub(super) shortfall: Option<String>,
}

struct Refinement<'a> {
    spec: &'a Spec,
    plan: &'a Plan,
    resolutions: ResolutionLimits,
    /// The latest reading at each time of the plan, with its error.
    readings: Vec<Reading>,
    /// The indices of the times that are still in doubt, rising.
    pending: Vec<usize>,
    is_first_pass: bool,
}

pub(super) fn refine(spec: &Spec, plan: &Plan) -> Result<Refined> {
    let truncation = Truncation::new(spec, plan)?;
    let lattice = Lattice::new(spec, plan.horizon());
    let mut state = Refinement::new(spec, plan);
    let (mut cycles, mut obstacle, mut spent, mut stalls) = (spec.start.cycle, None, 0, 0);
    let (mut step, mut most_cells, mut last_worst) = (f64::INFINITY, MOST_CELLS, f64::INFINITY);
    while let Some(&latest) = state.pending.last() {
        let horizon = plan.times[latest];
        step = lattice.step_near((0.5 * step).min(horizon / FIRST_CELLS));
        if horizon > most_cells * step {
            state.pending.retain(|&index| plan.times[index] <= most_cells * step);
            step *= 2.0;
            continue;
        }
        let grid = Grid::new(step, horizon, truncation.negligible);
        let doubted = std::mem::take(&mut state.pending);
        let times = in_cells(doubted.iter().map(|&index| plan.times[index]), &grid);
        let pass = Pass::new(spec, plan, &truncation, &grid, &times);
        let outcome = match pass.run(|place, reading| state.accept(doubted[place], reading, &grid)) {
            // Earlier grids have given an answer, with its error.
            Err(Error::OutOfReach { .. }) if last_worst < USABLE_ERROR => break,
            outcome => outcome?,
        };
        cycles = cycles.max(outcome.cycles);
        obstacle = outcome.obstacle.or(obstacle);
        state.is_first_pass = false;

        spent += grid.work();
        let worst = state.worst_error();
        stalls = if worst < ROUNDING && worst > STALLED * last_worst { stalls + 1 } else { 0 };
        last_worst = worst;
        if 2.0 * grid.cells as f64 > CELLS_ALWAYS_ALLOWED + 1.0
            && (spent + WORK_GROWTH * grid.work() > WORK_BUDGET || stalls > MOST_STALLS)
        {
            most_cells = (grid.cells as f64 / 2.0).max(CELLS_ALWAYS_ALLOWED).min(most_cells);
        }
    }
    // A history that ends at an outage counts that as truncated too, so only the whole history can judge.
    let truncated = state.readings.iter().map(|reading| reading.snapshot.truncated).fold(0.0, f64::max);
    if let Some(error) = obstacle.filter(|_| truncated > 0.5 * plan.tolerance && !spec.ends_at_outage) {
        return Err(error);
    }
    let shortfall = state.shortfall(truncation.explodes, truncated);
    // Coarse grids smear a little flow into cycles that are never reached.
    let holds_probability = |reading: &Reading| reading.snapshot.by_cycle.len();
    let cycles = if plan.by_cycle {
        state.readings.iter().map(holds_probability).max().unwrap_or(cycles)
    } else {
        cycles
    };
    Ok(Refined { readings: state.readings, cycles, shortfall })
}

fn distance(a: &ByState, b: &ByState) -> f64 {
    a.iter().zip(b).fold(0.0, |largest, (a, b)| (a - b).abs().max(largest))
}

/// How far two grids differ at `time`.
#[inline]
fn difference(fine: &Snapshot, coarse: &Snapshot, time: f64) -> f64 {
    let in_cycle = |snapshot: &Snapshot, cycle| snapshot.by_cycle.get(cycle).copied().unwrap_or_default();
    let cycles = 0..fine.by_cycle.len().max(coarse.by_cycle.len());
    let totals = [
        distance(&fine.states, &coarse.states),
        (fine.truncated - coarse.truncated).abs(),
        (fine.usage.up - coarse.usage.up).abs() / time,
    ];
    cycles
        .map(|cycle| distance(&in_cycle(fine, cycle), &in_cycle(coarse, cycle)))
        .chain(totals)
        .fold(0.0, f64::max)
}

impl<'a> Refinement<'a> {
    fn new(spec: &'a Spec, plan: &'a Plan) -> Self {
        let unknown =
            Reading { snapshot: Snapshot { error: 1.0, ..Snapshot::default() }, ..Reading::default() };
        let mut readings = vec![unknown; plan.times.len()];
        let starts_at_zero = plan.times[0] == 0.0;
        if starts_at_zero {
            readings[0].snapshot = Snapshot::at_start(spec, plan);
        }
        let pending = (usize::from(starts_at_zero)..plan.times.len()).collect();
        Self {
            spec,
            plan,
            resolutions: spec.resolution_limits(plan.horizon()),
            readings,
            pending,
            is_first_pass: true,
        }
    }

    fn worst_error(&self) -> f64 {
        self.pending.iter().map(|&index| self.readings[index].snapshot.error).fold(0.0, f64::max)
    }

    /// Takes a reading in place of the coarser one, and keeps its time in doubt if it needs more.
    #[inline]
    fn accept(&mut self, index: usize, mut reading: Reading, grid: &Grid) {
        let (tolerance, time) = (self.plan.tolerance, self.plan.times[index]);
        let (coarse, fine) = (&self.readings[index].snapshot, &reading.snapshot);
        let lost = (fine.states.iter().sum::<f64>() + fine.truncated - 1.0).abs();
        let detail = self.resolutions.at(time);
        let error = match time >= 0.5 * grid.step && !lost.is_nan() {
            true if reading.is_exact => lost,
            true if !self.is_first_pass && grid.step <= detail.period => {
                // A pulse far narrower than a cell shows on it only with its area, not its height.
                let hidden = (grid.step / (WIDEST_STEP_IN_PULSES * detail.width)).clamp(1.0, 1e100);
                difference(fine, coarse, time).max(TAIL_OF_TERMS * reading.roughness * hidden).max(lost)
            }
            // Two grids can agree by missing the same thing: the first instants, or a fast oscillation.
            _ => 1.0,
        };
        let rate_error = (fine.outage_rate - coarse.outage_rate).abs().max(fine.outage_rate_error);
        let has_digits = || {
            let down = |snapshot: &Snapshot| self.spec.system.up_and_down(&snapshot.states).1;
            let failures = fine.usage.failures;
            (down(fine) - down(coarse)).abs()
                <= tolerance * (RELATIVE_TOLERANCES * down(fine)).max(SMALLEST_REFINED)
                && (failures - coarse.usage.failures).abs() <= tolerance * failures.max(1.0)
                && rate_error
                    <= RATE_TOLERANCES
                        * tolerance
                        * fine.outage_rate.max(fine.usage.outages / time).max(SMALLEST_REFINED / time)
        };
        if error > OWN_SHARE * tolerance
            || !(reading.is_exact || grid.cells > CELLS_FOR_EXTRA_DIGITS || has_digits())
        {
            self.pending.push(index);
        }
        reading.snapshot.error = error.clamp(1e-15, 1.0);
        reading.snapshot.outage_rate_error = rate_error;
        self.readings[index] = reading;
    }

    fn shortfall(&self, explodes: bool, truncated: f64) -> Option<String> {
        let timed = self.readings.iter().zip(&self.plan.times);
        let (reading, time) = timed.max_by(|a, b| a.0.snapshot.error.total_cmp(&b.0.snapshot.error))?;
        let worst = reading.snapshot.error;
        if explodes && truncated > worst {
            Some(Spec::EXPLOSION.into())
        } else if worst <= OWN_SHARE * self.plan.tolerance || worst < ROUNDING {
            None
        } else if worst < ROUNDING_PER_CYCLE * reading.snapshot.usage.failures {
            Some(format!("rounding errors add up over so many cycles; try {}", setting("method", "laplace")))
        } else {
            let time = crate::numerics::digits::significant(*time, 6);
            Some(format!(
                "near t = {time} the solution has a kink, or more detail than the finest affordable grid resolves"
            ))
        }
    }
}
