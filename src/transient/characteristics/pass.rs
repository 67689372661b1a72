//! One solution on one grid: the flow taken through cycle after cycle, and round the renewal loop.

use std::rc::Rc;

use super::grid::cells::{Grid, snapped};
use super::grid::channel::Channel;
use super::grid::convolution::Convolution;
use super::grid::flow::Flow;
use super::grid::kernel::{ALWAYS, Kernel};
use super::grid::renewal_equation::{Flows, Iteration, RenewalEquation, no_flows};
use super::grid::snapshot::GridSnapshot;
use super::grid::tally::Tally;
use super::problem::Problem;
use super::stages::two_clocks::{LifeOnGrid, Part};
use super::truncation::Truncation;
use super::walk::{Arrival, Walk};
use crate::error::{Error, Result};
use crate::model::distribution::Distribution;
use crate::model::shape::Shape;
use crate::model::state::place;
use crate::model::{MAX_CYCLES, Spec};
use crate::numerics::cells::roughness;
use crate::transient::plan::Plan;

const WORKING: Channel = Channel::state(place::WORKING);

/// The cycles at one time, if the plan keeps them apart.
#[derive(Debug, Clone, Default)]
struct InCycles {
    /// The states in cycle 1, then those in cycle 2, ...
    states: Vec<f64>,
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
    walk: Walk<'a>,
    tally: Tally<'a>,
    /// One for each time, or none.
    in_cycles: Vec<InCycles>,
    highest_cycle: usize,
    obstacle: Option<Error>,
    /// A stay with no end, once it is needed.
    for_ever: Option<Rc<Convolution>>,
}

/// `times` measured in the cells of `grid`.
pub(super) fn in_cells(times: impl Iterator<Item = f64>, grid: &Grid) -> Vec<f64> {
    times.map(|time| snapped(time / grid.step)).collect()
}

impl<'a> Pass<'a> {
    /// `times` are in cells: rising and within the grid.
    pub(super) fn new(problem: &'a Problem<'a>, grid: &'a Grid, times: &'a [f64]) -> Self {
        let Problem { spec, plan, truncation, .. } = problem;
        Self {
            problem,
            spec,
            plan,
            truncation,
            grid,
            walk: Walk::new(problem, grid),
            tally: Tally::new(grid, times, &problem.channels),
            in_cycles: vec![InCycles::default(); if plan.by_cycle { times.len() } else { 0 }],
            highest_cycle: spec.start.cycle,
            obstacle: None,
            for_ever: None,
        }
    }

    /// Tallies what follows afresh, for other times.
    pub(super) fn begin_tally(&mut self, times: &'a [f64]) {
        self.tally = Tally::new(self.grid, times, &self.problem.channels);
        self.in_cycles = vec![InCycles::default(); if self.plan.by_cycle { times.len() } else { 0 }];
    }

    /// Calls `visit` with the index of each time, and the reading then.
    pub(super) fn run(mut self, visit: &mut dyn FnMut(usize, GridSnapshot<'_>)) -> Result<Outcome> {
        self.follow()?;
        self.read(visit)?;
        Ok(self.outcome())
    }

    /// Reads what has been tallied.
    pub(super) fn read(&mut self, visit: &mut dyn FnMut(usize, GridSnapshot<'_>)) -> Result<()> {
        self.walk.stages.finish(&mut self.tally)?;
        self.grid.check_work()?;
        let is_exact = self.tally.is_exact();
        self.tally.read(&mut |index, vectors| {
            let InCycles { states, roughness } =
                self.in_cycles.get_mut(index).map(std::mem::take).unwrap_or_default();
            visit(
                index,
                GridSnapshot {
                    vectors: vectors.into(),
                    by_cycle: states,
                    roughness_in_cycles: roughness,
                    is_exact,
                },
            );
        });
        Ok(())
    }

    pub(super) fn outcome(self) -> Outcome {
        let cycles = if self.truncation.alike_after.is_some() && !self.spec.wears() {
            self.spec.start.cycle
        } else {
            self.highest_cycle
        };
        Outcome { cycles, obstacle: self.obstacle }
    }

    /// The flow into repair in each cycle, over all lives.
    pub(super) fn repair_inflows(mut self) -> Result<Vec<Flow>> {
        let repair = self.problem.chart.graph.modes.iter().position(|mode| mode.place == place::REPAIR);
        self.walk.watched = repair.map(|mode| (mode, Vec::new()));
        self.follow()?;
        Ok(self.walk.watched.unwrap_or_default().1)
    }

    /// Puts the system into its state at time 0, and takes a built-in unit through any outage that it starts in.
    fn start(&mut self, iteration: Iteration) -> Result<()> {
        let start = self.spec.start;
        self.in_cycle(start.cycle, iteration, &mut |walk, mut tally| {
            walk.start(tally.as_deref_mut())?;
            if start.is_up() { Ok(()) } else { walk.cycle(start.cycle, tally) }
        })
    }

    /// The flow into the built-in unit's first working period.
    pub(super) fn first_work(&mut self, iteration: Iteration) -> Result<Flow> {
        if self.spec.start.is_up() {
            return Ok(Flow::start());
        }
        self.start(iteration)?;
        Ok(self.walk.back_at_work())
    }

    /// Lets `flow` work in `cycle`, until [`Self::fail`] takes it out again.
    pub(super) fn work_on(&mut self, cycle: usize, flow: &Flow, iteration: Iteration) -> Result<()> {
        let endless = || Kernel::Running(Distribution::new(Shape::Deterministic, f64::INFINITY), ALWAYS);
        let for_ever = self.for_ever.get_or_insert_with(|| Rc::new(Convolution::new(endless()))).clone();
        self.in_cycle(cycle, iteration, &mut |_, tally| {
            tally.into_iter().for_each(|tally| tally.occupy(WORKING, &for_ever, flow));
            Ok(())
        })
    }

    /// Ends the work of `flow` in `cycle`, and takes it to the start of the next.
    pub(super) fn fail(&mut self, cycle: usize, mut flow: Flow, iteration: Iteration) -> Result<Flow> {
        self.work_on(cycle, &flow.clone().scaled(-1.0), iteration)?;
        self.in_cycle(cycle, iteration, &mut |walk, tally| {
            flow = walk.after_work(false, cycle, std::mem::take(&mut flow), tally)?;
            Ok(())
        })?;
        Ok(flow)
    }

    fn follow(&mut self) -> Result<()> {
        let Some(lives) = &self.problem.lives else {
            self.start(Iteration::Explicit)?;
            let (renewed, points) = (self.life(Iteration::Explicit)?, &self.problem.restarts.points);
            return self.renew(renewed, &mut |pass, flows, iteration| {
                let arrivals =
                    points.iter().zip(flows).map(|(&(cycle, mode), flow)| Arrival { cycle, mode, flow });
                pass.walk.arrivals.extend(arrivals.filter(|arrival| !arrival.flow.is_empty()));
                pass.life(iteration)
            });
        };
        let (first_work, grid) = (self.first_work(Iteration::Explicit)?, self.grid);
        let mut later = LifeOnGrid::new(&lives.later, Part::Whole, grid);
        let mut first = lives.first.as_ref().map(|first| LifeOnGrid::new(first, Part::Whole, grid));
        let renewed =
            self.life_on_clock(first.as_mut().unwrap_or(&mut later), first_work, Iteration::Explicit)?;
        self.renew([renewed].into(), &mut |pass, mut flows, iteration| {
            Ok([pass.life_on_clock(&mut later, std::mem::take(&mut flows[0]), iteration)?].into())
        })
    }

    /// Takes the flows that are `renewed` through `life` after life.
    fn renew(
        &mut self,
        renewed: Flows,
        life: &mut dyn FnMut(&mut Self, Flows, Iteration) -> Result<Flows>,
    ) -> Result<()> {
        if renewed.iter().map(Flow::size).sum::<f64>() > self.truncation.cutoff {
            let equation = RenewalEquation::expecting(self.truncation.lives_within(self.grid));
            equation.run(renewed, self.grid, &mut |flows, iteration| life(self, flows, iteration))?;
        } else {
            renewed.iter().for_each(|flow| self.tally.count(Channel::TRUNCATED, flow, 1.0));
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
        if cycle > MAX_CYCLES && self.truncation.alike_after.is_none() {
            return Err(super::truncation::too_many_cycles());
        }
        // A cycle that wear has used up is an error only if enough probability reaches it, which the caller judges.
        let checked =
            self.truncation.may_wear_away.then(|| self.spec.check_laws(&self.problem.chart.diagram, cycle));
        Ok(checked.unwrap_or(Ok(())).map_err(|error| self.obstacle = Some(error)).is_ok())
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
                self.in_cycle(cycle, iteration, &mut |walk, mut tally| {
                    if by_cycle {
                        let at_age = life.at_age(&std::mem::take(&mut planned), grid);
                        renewed.add(&walk.after_work(true, 1, at_age, tally.as_deref_mut())?, 1.0);
                    }
                    let failed = period.sojourn.pass(&inflow, grid, WORKING, tally.as_deref_mut());
                    unfollowed = walk.after_work(false, cycle, failed, tally)?;
                    Ok(())
                })?;
            }
            if is_last {
                renewed.add(&std::mem::take(&mut unfollowed), 1.0);
            }
            let has_died_out = is_tallied && life.part == Part::Whole && unfollowed.size() <= floor;
            if is_last || has_died_out || period.failed <= floor {
                break;
            }
            delayed = self.walk.after_work(false, cycle, delayed, None)?;
            delayed.density.trim(grid.negligible);
        }
        let tally = is_tallied.then_some(&mut self.tally);
        renewed.add(&self.walk.after_work(true, 1, life.at_age(&planned.tidied(grid), grid), tally)?, 1.0);
        if is_tallied {
            self.tally.count(Channel::TRUNCATED, &unfollowed, 1.0);
        }
        Ok(renewed.tidied(grid))
    }

    /// Follows what has arrived, cycle after cycle, until it is renewed. It returns the flow into each restart.
    fn life(&mut self, iteration: Iteration) -> Result<Flows> {
        let (floor, first) = (self.floor(iteration), self.walk.next_cycle());
        // Each flow's negligible edges are trimmed. The threshold is relative to the second cycle's flow, so
        // that small probabilities keep their digits.
        let mut edge = None;
        while let Some(cycle) = self.walk.next_cycle() {
            let size: f64 = self.walk.arrivals.iter().map(|arrival| arrival.flow.size()).sum();
            if size <= floor || !self.can_follow(cycle)? {
                for Arrival { flow, .. } in
                    self.walk.arrivals.drain(..).filter(|_| iteration != Iteration::Probe)
                {
                    self.tally.count(Channel::TRUNCATED, &flow, 1.0);
                }
                break;
            }
            if Some(cycle) != first {
                let edge = *edge.get_or_insert(self.grid.negligible * size.min(1.0));
                self.walk.arrivals.iter_mut().for_each(|arrival| arrival.flow.density.trim(edge));
            }
            self.in_cycle(cycle, iteration, &mut |walk, tally| walk.cycle(cycle, tally))?;
        }
        Ok(std::mem::replace(&mut self.walk.renewed, no_flows(self.problem.restarts.points.len())))
    }

    /// Runs `stages` with a tally that counts towards `cycle`, or with none in a probe.
    fn in_cycle(&mut self, cycle: usize, iteration: Iteration, stages: &mut InCycle<'_, 'a>) -> Result<()> {
        if iteration == Iteration::Probe {
            return stages(&mut self.walk, None);
        }
        self.highest_cycle = self.highest_cycle.max(cycle);
        if !self.plan.by_cycle {
            return stages(&mut self.walk, Some(&mut self.tally));
        }
        let mut own = self.tally.fresh();
        stages(&mut self.walk, Some(&mut own))?;
        self.record_cycle(cycle, &own)
    }

    fn record_cycle(&mut self, cycle: usize, tally: &Tally<'a>) -> Result<()> {
        self.plan.check_by_cycle_size(self.spec, cycle)?;
        let states = &self.problem.channels.states;
        let place_in_list = |place| (self.spec.cycle_counted(place, cycle) - 1) * states.len() + place;
        let places = Vec::from_iter((0..states.len()).map(place_in_list));
        tally.read(&mut |index, vectors| {
            let at = &mut self.in_cycles[index];
            at.states.resize(at.states.len().max(cycle * states.len()), 0.0);
            for (&place, (state, _)) in places.iter().zip(states) {
                at.states[place] += state.value(vectors);
                at.roughness = at.roughness.max(roughness(state.highest(vectors)));
            }
        });
        self.tally.merge(tally);
        Ok(())
    }
}

/// Some work within one cycle, with the tally for it.
type InCycle<'f, 'a> = dyn FnMut(&mut Walk<'a>, Option<&mut Tally<'a>>) -> Result<()> + 'f;
