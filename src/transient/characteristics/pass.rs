//! One solution on one grid: the flow taken through cycle after cycle, and round the renewal loop.

use super::cycle::Cycles;
use super::flow::Flow;
use super::grid::{Grid, snapped};
use super::renewal_equation::{Iteration, RenewalEquation};
use super::tally::{Channel, Tally};
use super::truncation::Truncation;
use crate::error::{Error, Result};
use crate::model::state::ByState;
use crate::model::{MAX_CYCLES, Spec};
use crate::transient::plan::Plan;
use crate::transient::trajectory::Snapshot;

/// What one pass finds at one time.
#[derive(Debug, Clone, Default)]
pub(super) struct Reading {
    pub(super) snapshot: Snapshot,
    /// The working time so far in each cycle, if the plan is by cycle.
    pub(super) uptime_by_cycle: Vec<f64>,
    /// The size of the highest polynomial terms here.
    pub(super) roughness: f64,
    /// Only atoms flowed, so the grid played no part.
    pub(super) is_exact: bool,
}

/// The cycles at one time, if the plan keeps them apart.
#[derive(Debug, Clone, Default)]
struct InCycles {
    states: Vec<ByState>,
    uptime: Vec<f64>,
    roughness: f64,
}

#[derive(Debug)]
pub(super) struct Outcome {
    pub(super) cycles: usize,
    /// Why a cycle that some flow reached could not be built. That flow is counted as truncated.
    pub(super) obstacle: Option<Error>,
}

pub(super) struct Pass<'a> {
    spec: &'a Spec,
    plan: &'a Plan,
    truncation: &'a Truncation,
    grid: &'a Grid,
    cycles: Cycles<'a>,
    tally: Tally<'a>,
    /// One for each time, or none.
    in_cycles: Vec<InCycles>,
    highest_cycle: usize,
    obstacle: Option<Error>,
}

/// `times` measured in the cells of `grid`.
pub(super) fn in_cells(times: impl Iterator<Item = f64>, grid: &Grid) -> Vec<f64> {
    times.map(|time| snapped(time / grid.step)).collect()
}

impl<'a> Pass<'a> {
    /// `times` are in cells: positive, rising and within the grid.
    pub(super) fn new(
        spec: &'a Spec,
        plan: &'a Plan,
        truncation: &'a Truncation,
        grid: &'a Grid,
        times: &'a [f64],
    ) -> Self {
        Self {
            spec,
            plan,
            truncation,
            grid,
            cycles: Cycles::new(spec, grid, plan.by_cycle),
            tally: Tally::new(grid, times),
            in_cycles: vec![InCycles::default(); if plan.by_cycle { times.len() } else { 0 }],
            highest_cycle: spec.start.cycle,
            obstacle: None,
        }
    }

    /// Calls `visit` with the index of each time, and the reading then.
    pub(super) fn run(mut self, mut visit: impl FnMut(usize, Reading)) -> Result<Outcome> {
        self.follow()?;
        let is_exact = self.tally.is_exact();
        self.tally.read(|index, values| {
            let InCycles { states, uptime, roughness } =
                self.in_cycles.get_mut(index).map(std::mem::take).unwrap_or_default();
            let snapshot = Snapshot { by_cycle: states, ..values.snapshot(self.spec.system, self.grid.step) };
            visit(
                index,
                Reading {
                    snapshot,
                    uptime_by_cycle: uptime,
                    roughness: roughness.max(values.roughness()),
                    is_exact,
                },
            );
        });
        Ok(Outcome { cycles: self.highest_cycle, obstacle: self.obstacle })
    }

    /// The flow into repair in each cycle, over all lives.
    pub(super) fn repair_inflows(mut self) -> Result<Vec<Flow>> {
        self.cycles.repair_inflows = Some(Vec::new());
        self.follow()?;
        Ok(self.cycles.repair_inflows.unwrap_or_default())
    }

    fn follow(&mut self) -> Result<()> {
        let (start, grid) = (self.spec.start.at_work(), self.grid);
        let first_work = match self.spec.start.is_up() {
            true => Flow::start(),
            false => self.tallied_in(self.spec.start.cycle, |cycles, tally| cycles.first_outage(tally))?,
        };
        let renewed = self.life(start.cycle, start.age, first_work, Iteration::Explicit)?;
        // Without wear or policy, any later cycle stands for all of them.
        let again_from = if self.truncation.cycles_repeat { start.cycle + 1 } else { 1 };
        if renewed.size() > self.truncation.cutoff {
            RenewalEquation::default()
                .run(renewed, grid, |flow, iteration| self.life(again_from, 0.0, flow, iteration))?;
        } else {
            self.tally.count(Channel::TRUNCATED, &renewed);
        }
        self.cycles.finish(&mut self.tally)?;
        if self.truncation.cycles_repeat {
            self.highest_cycle = self.spec.start.cycle;
        }
        grid.check_work()
    }

    /// Follows `flow` from the start of `first` until it is renewed, and returns what is.
    fn life(&mut self, first: usize, mut age: f64, mut flow: Flow, iteration: Iteration) -> Result<Flow> {
        let floor = if iteration == Iteration::Probe { self.grid.negligible } else { self.truncation.cutoff };
        // Each flow's negligible edges are trimmed. The threshold is relative to the second cycle's flow, so
        // that small probabilities keep their digits.
        let mut edge = None;
        for cycle in first.. {
            self.grid.check_work()?;
            let size = flow.size();
            if size <= floor || !self.truncation.follows(self.spec, cycle, self.grid) {
                break;
            }
            if cycle > MAX_CYCLES && !self.truncation.cycles_repeat {
                return Err(super::truncation::too_many_cycles());
            }
            // A cycle that wear has used up is an error only if enough probability reaches it, which the caller judges.
            if let Err(error) = self.truncation.check_laws(self.spec, cycle) {
                self.obstacle = Some(error);
                break;
            }
            if cycle > first {
                flow.density.trim(*edge.get_or_insert(self.grid.negligible * size.min(1.0)));
            }
            (flow, age) = (self.cycle(cycle, age, flow, iteration)?, 0.0);
            if self.spec.is_last_cycle(cycle) || self.truncation.cycles_repeat {
                return Ok(flow);
            }
        }
        if iteration != Iteration::Probe {
            self.tally.count(Channel::TRUNCATED, &flow);
        }
        Ok(Flow::default())
    }

    fn cycle(&mut self, cycle: usize, age: f64, inflow: Flow, iteration: Iteration) -> Result<Flow> {
        if iteration == Iteration::Probe {
            return self.cycles.run(cycle, age, inflow, None);
        }
        self.highest_cycle = self.highest_cycle.max(cycle);
        self.tallied_in(cycle, |cycles, tally| cycles.run(cycle, age, inflow, Some(tally)))
    }

    /// Runs `stages` with a tally that counts towards `cycle`.
    fn tallied_in(
        &mut self,
        cycle: usize,
        stages: impl FnOnce(&mut Cycles<'a>, &mut Tally<'a>) -> Result<Flow>,
    ) -> Result<Flow> {
        if !self.plan.by_cycle {
            return stages(&mut self.cycles, &mut self.tally);
        }
        let mut own = self.tally.fresh();
        let outflow = stages(&mut self.cycles, &mut own)?;
        self.record_cycle(cycle, &own)?;
        Ok(outflow)
    }

    fn record_cycle(&mut self, cycle: usize, tally: &Tally<'a>) -> Result<()> {
        self.plan.check_by_cycle_size(cycle)?;
        tally.read(|index, values| {
            let at = &mut self.in_cycles[index];
            let length = at.uptime.len().max(cycle);
            at.states.resize(length, ByState::default());
            at.uptime.resize(length, 0.0);
            for (place, more) in values.states(self.spec.system).into_iter().enumerate() {
                let is_replacement = place == self.spec.system.place_of_replacement();
                at.states[if is_replacement { self.spec.cycle_of_replacement(cycle) } else { cycle } - 1]
                    [place] += more;
            }
            at.uptime[cycle - 1] += values.time_in(Channel::WORKING, self.grid.step);
            at.roughness = at.roughness.max(values.roughness());
        });
        self.tally.merge(tally);
        Ok(())
    }
}
