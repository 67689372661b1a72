//! One solution on one grid: the flow taken through cycle after cycle, and round the renewal loop.

use std::rc::Rc;

use super::convolution::Convolution;
use super::cycle::Cycles;
use super::flow::Flow;
use super::grid::{Grid, snapped};
use super::kernel::{ALWAYS, Kernel};
use super::problem::Problem;
use super::reading::{Reading, largest_roughness};
use super::renewal_equation::{Iteration, RenewalEquation};
use super::tally::{Channel, Tally};
use super::truncation::Truncation;
use super::two_clocks::{LifeOnGrid, Part};
use crate::error::{Error, Result};
use crate::model::distribution::Distribution;
use crate::model::shape::Shape;
use crate::model::state::ByState;
use crate::model::{MAX_CYCLES, Spec};
use crate::transient::plan::Plan;

/// The cycles at one time, if the plan keeps them apart.
#[derive(Debug, Clone, Default)]
struct InCycles {
    states: Vec<ByState>,
    roughness: f64,
}

#[derive(Debug, Default)]
pub(super) struct Outcome {
    pub(super) cycles: usize,
    /// Why a cycle that some flow reached could not be built. That flow is counted as truncated.
    pub(super) obstacle: Option<Error>,
}

impl Outcome {
    pub(super) fn and(self, later: Self) -> Self {
        Self { cycles: self.cycles.max(later.cycles), obstacle: later.obstacle.or(self.obstacle) }
    }
}

pub(super) struct Pass<'a> {
    problem: &'a Problem<'a>,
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
    /// A stay with no end.
    for_ever: Rc<Convolution>,
}

/// `times` measured in the cells of `grid`.
pub(super) fn in_cells(times: impl Iterator<Item = f64>, grid: &Grid) -> Vec<f64> {
    times.map(|time| snapped(time / grid.step)).collect()
}

impl<'a> Pass<'a> {
    /// `times` are in cells: rising and within the grid.
    pub(super) fn new(problem: &'a Problem<'a>, grid: &'a Grid, times: &'a [f64]) -> Self {
        let Problem { spec, plan, truncation, .. } = problem;
        let mut pass = Self {
            problem,
            spec,
            plan,
            truncation,
            grid,
            cycles: Cycles::new(spec, grid, plan),
            tally: Tally::new(grid, times),
            in_cycles: Vec::new(),
            highest_cycle: spec.start.cycle,
            obstacle: None,
            for_ever: Rc::new(Convolution::new(Kernel::Running(
                Distribution::new(Shape::Deterministic, f64::INFINITY),
                ALWAYS,
            ))),
        };
        pass.begin_tally(times);
        pass
    }

    /// Tallies what follows afresh, for other times.
    pub(super) fn begin_tally(&mut self, times: &'a [f64]) {
        self.tally = Tally::new(self.grid, times);
        self.in_cycles = vec![InCycles::default(); if self.plan.by_cycle { times.len() } else { 0 }];
    }

    /// Calls `visit` with the index of each time, and the reading then.
    pub(super) fn run(mut self, visit: impl FnMut(usize, Reading)) -> Result<Outcome> {
        self.follow()?;
        self.read(visit)?;
        Ok(self.outcome())
    }

    /// Reads what has been tallied.
    pub(super) fn read(&mut self, mut visit: impl FnMut(usize, Reading)) -> Result<()> {
        self.cycles.finish(&mut self.tally)?;
        self.grid.check_work()?;
        let is_exact = self.tally.is_exact();
        self.tally.read(|index, values| {
            let InCycles { states, roughness } =
                self.in_cycles.get_mut(index).map(std::mem::take).unwrap_or_default();
            let mut reading = values.reading(self.spec.system, self.grid.step);
            (reading.snapshot.by_cycle, reading.roughness_in_cycles, reading.is_exact) =
                (states, roughness, is_exact);
            visit(index, reading);
        });
        Ok(())
    }

    pub(super) fn outcome(self) -> Outcome {
        let cycles = if self.truncation.repeats_from.is_some() && !self.spec.wears() {
            self.spec.start.cycle
        } else {
            self.highest_cycle
        };
        Outcome { cycles, obstacle: self.obstacle }
    }

    /// The flow into repair in each cycle, over all lives.
    pub(super) fn repair_inflows(mut self) -> Result<Vec<Flow>> {
        self.cycles.repair_inflows = Some(Vec::new());
        self.follow()?;
        Ok(self.cycles.repair_inflows.unwrap_or_default())
    }

    /// The flow into the first working period.
    pub(super) fn first_work(&mut self, iteration: Iteration) -> Result<Flow> {
        match self.spec.start.is_up() {
            true => Ok(Flow::start()),
            false => {
                self.in_cycle(self.spec.start.cycle, iteration, |cycles, tally| cycles.first_outage(tally))
            }
        }
    }

    /// Lets `flow` work in `cycle`, until [`Self::fail`] takes it out again.
    pub(super) fn work_on(&mut self, cycle: usize, flow: &Flow, iteration: Iteration) -> Result<()> {
        let for_ever = self.for_ever.clone();
        self.in_cycle(cycle, iteration, |_, tally| {
            tally.into_iter().for_each(|tally| tally.occupy(Channel::WORKING, &for_ever, flow));
            Ok(Flow::default())
        })
        .map(drop)
    }

    /// Ends the work of `flow` in `cycle`, and takes it to the start of the next.
    pub(super) fn fail(&mut self, cycle: usize, flow: Flow, iteration: Iteration) -> Result<Flow> {
        self.work_on(cycle, &flow.clone().scaled(-1.0), iteration)?;
        self.in_cycle(cycle, iteration, |cycles, tally| cycles.after_failure(cycle, flow, tally))
    }

    fn follow(&mut self) -> Result<()> {
        let (start, grid) = (self.spec.start.at_work(), self.grid);
        let first_work = self.first_work(Iteration::Explicit)?;
        let Some(lives) = &self.problem.lives else {
            let renewed = self.life(start.cycle, start.age, first_work, Iteration::Explicit)?;
            let again_from = self.truncation.repeats_from.map_or(1, |cycle| cycle + 1);
            return self.renew(renewed, |pass, flow, iteration| pass.life(again_from, 0.0, flow, iteration));
        };
        let mut later = LifeOnGrid::new(&lives.later, Part::Whole, grid);
        let mut first = lives.first.as_ref().map(|first| LifeOnGrid::new(first, Part::Whole, grid));
        let renewed =
            self.life_on_clock(first.as_mut().unwrap_or(&mut later), first_work, Iteration::Explicit)?;
        self.renew(renewed, |pass, flow, iteration| pass.life_on_clock(&mut later, flow, iteration))
    }

    /// Takes `renewed` through `life` after life.
    fn renew(
        &mut self,
        renewed: Flow,
        mut life: impl FnMut(&mut Self, Flow, Iteration) -> Result<Flow>,
    ) -> Result<()> {
        if renewed.size() > self.truncation.cutoff {
            RenewalEquation::expecting(self.truncation.lives_within(self.grid)).run(
                renewed,
                self.grid,
                |flow, iteration| life(self, flow, iteration),
            )?;
        } else {
            self.tally.count(Channel::TRUNCATED, &renewed);
        }
        self.grid.check_work()
    }

    /// A flow no larger than this is not followed.
    fn floor(&self, iteration: Iteration) -> f64 {
        if iteration == Iteration::Probe { self.grid.negligible } else { self.truncation.cutoff }
    }

    fn can_follow(&mut self, cycle: usize) -> Result<bool> {
        self.grid.check_work()?;
        if !self.truncation.follows(self.spec, cycle, self.grid) {
            return Ok(false);
        }
        if cycle > MAX_CYCLES && self.truncation.repeats_from.is_none() {
            return Err(super::truncation::too_many_cycles());
        }
        // A cycle that wear has used up is an error only if enough probability reaches it, which the caller judges.
        Ok(self.truncation.check_laws(self.spec, cycle).map_err(|error| self.obstacle = Some(error)).is_ok())
    }

    /// Follows `flow` through a life on two clocks, and returns what is renewed.
    pub(super) fn life_on_clock(
        &mut self,
        life: &mut LifeOnGrid<'_>,
        flow: Flow,
        iteration: Iteration,
    ) -> Result<Flow> {
        let (spec, grid, floor, sign) = (self.spec, self.grid, self.floor(iteration), life.sign());
        let (is_tallied, by_cycle) = (iteration != Iteration::Probe, self.plan.by_cycle);
        // v_n, and the flow that really begins cycle n, which only a tally needs.
        let mut unfollowed = if sign > 0.0 { flow.clone() } else { Flow::default() };
        let (mut delayed, mut planned, mut renewed) = (flow, Flow::default(), Flow::default());
        for cycle in life.first_cycle().. {
            if delayed.size() <= floor || !self.can_follow(cycle)? {
                break;
            }
            let (period, is_last) = (life.period(cycle, grid)?, spec.is_last_cycle(cycle));
            if period.planned != 0.0 {
                planned.add(&delayed, period.planned);
            }
            if is_tallied || is_last {
                let inflow = delayed.clone().scaled(sign);
                unfollowed = self.in_cycle(cycle, iteration, |cycles, mut tally| {
                    if by_cycle {
                        let at_age = life.at_age(&std::mem::take(&mut planned), grid);
                        renewed.add(&cycles.planned_replacement(at_age, tally.as_deref_mut())?, 1.0);
                    }
                    let failed = period.sojourn.pass(&inflow, grid, Channel::WORKING, tally.as_deref_mut());
                    cycles.after_failure(cycle, failed, tally)
                })?;
            }
            if is_last {
                renewed.add(&std::mem::take(&mut unfollowed), 1.0);
            }
            let has_died_out = is_tallied && life.part == Part::Whole && unfollowed.size() <= floor;
            if is_last || has_died_out || period.failed <= floor {
                break;
            }
            delayed = self.cycles.outage(cycle, delayed, None)?;
            delayed.density.trim(grid.negligible);
        }
        let tally = is_tallied.then_some(&mut self.tally);
        renewed.add(&self.cycles.planned_replacement(life.at_age(&planned.tidied(grid), grid), tally)?, 1.0);
        if is_tallied {
            self.tally.count(Channel::TRUNCATED, &unfollowed);
        }
        Ok(renewed.tidied(grid))
    }

    /// Follows `flow` from the start of `first` until it is renewed, and returns what is.
    fn life(&mut self, first: usize, mut age: f64, mut flow: Flow, iteration: Iteration) -> Result<Flow> {
        let floor = self.floor(iteration);
        // Each flow's negligible edges are trimmed. The threshold is relative to the second cycle's flow, so
        // that small probabilities keep their digits.
        let mut edge = None;
        for cycle in first.. {
            let size = flow.size();
            if size <= floor || !self.can_follow(cycle)? {
                break;
            }
            if cycle > first {
                flow.density.trim(*edge.get_or_insert(self.grid.negligible * size.min(1.0)));
            }
            flow = self.in_cycle(cycle, iteration, |cycles, tally| cycles.run(cycle, age, flow, tally))?;
            age = 0.0;
            if self.spec.is_last_cycle(cycle)
                || self.truncation.repeats_from.is_some_and(|first| cycle >= first)
            {
                return Ok(flow);
            }
        }
        if iteration != Iteration::Probe {
            self.tally.count(Channel::TRUNCATED, &flow);
        }
        Ok(Flow::default())
    }

    /// Runs `stages` with a tally that counts towards `cycle`, or with none in a probe.
    fn in_cycle(
        &mut self,
        cycle: usize,
        iteration: Iteration,
        stages: impl FnOnce(&mut Cycles<'a>, Option<&mut Tally<'a>>) -> Result<Flow>,
    ) -> Result<Flow> {
        if iteration == Iteration::Probe {
            return stages(&mut self.cycles, None);
        }
        self.highest_cycle = self.highest_cycle.max(cycle);
        if !self.plan.by_cycle {
            return stages(&mut self.cycles, Some(&mut self.tally));
        }
        let mut own = self.tally.fresh();
        let outflow = stages(&mut self.cycles, Some(&mut own))?;
        self.record_cycle(cycle, &own)?;
        Ok(outflow)
    }

    fn record_cycle(&mut self, cycle: usize, tally: &Tally<'a>) -> Result<()> {
        self.plan.check_by_cycle_size(cycle)?;
        tally.read(|index, values| {
            let at = &mut self.in_cycles[index];
            at.states.resize(at.states.len().max(cycle), ByState::default());
            for (place, more) in values.states(self.spec.system).into_iter().enumerate() {
                let is_replacement = place == self.spec.system.place_of_replacement();
                at.states[if is_replacement { self.spec.cycle_of_replacement(cycle) } else { cycle } - 1]
                    [place] += more;
            }

            at.roughness = at.roughness.max(largest_roughness(&values.highest()));
        });
        self.tally.merge(tally);
        Ok(())
    }
}
