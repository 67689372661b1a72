//! The flows through one cycle of a flowchart.
//!
//! Each stage takes the flow w_i(t) into its entry to the flows of the moves that leave it, and the outcomes of those moves
//! add to the flows into other entries. These are the boundary conditions of the PDEs. The stages are taken in order, and the
//! flows into the heads of a loop solve a renewal equation.

use std::collections::HashMap;
use std::rc::Rc;

use super::grid::cells::Grid;
use super::grid::channel::Channel;
use super::grid::flow::Flow;
use super::grid::renewal_equation::{Flows, Iteration, RenewalEquation, no_flows};
use super::grid::tally::Tally;
use super::problem::Problem;
use super::stages::catalogue::Stages;
use super::stages::running_clocks::InState;
use crate::error::Result;
use crate::model::diagram::flowchart::{Flowchart, Onward, Part};
use crate::model::diagram::modes::MoveKind;
use crate::model::diagram::outcome::Outcome;
use crate::model::state::place;

/// A flow that has left a stage, with the outcome that says where it goes.
type Departure<'a> = (&'a Outcome, Flow);

/// A flow into an entry, in a cycle that has yet to be walked.
pub(super) struct Arrival {
    pub(super) cycle: usize,
    pub(super) mode: usize,
    pub(super) flow: Flow,
}

pub(super) struct Walk<'a> {
    problem: &'a Problem<'a>,
    chart: &'a Flowchart,
    grid: &'a Grid,
    pub(super) stages: Stages<'a>,
    /// For each entry, what has arrived in the present cycle and has not gone through its stage.
    inflows: Vec<Flow>,
    /// For each entry, the outcome that all its outflow has in every cycle, if there is such an outcome. Most stages
    /// have one, and their flow then need not be shared out.
    only_outcomes: Vec<Option<&'a Outcome>>,
    /// By the first entry of a loop, and the cycle. The cycle is 0 where it makes no difference.
    equations: HashMap<(usize, usize), Rc<RenewalEquation>>,
    /// Memory for the departures of a cycle, to be used again.
    spare: Vec<Departure<'a>>,
    pub(super) arrivals: Vec<Arrival>,
    /// The flow into each of the problem's restarts.
    pub(super) renewed: Flows,
    /// If it is asked for: a mode, and the flow into it in each cycle.
    pub(super) watched: Option<(usize, Vec<Flow>)>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, grid: &'a Grid) -> Self {
        Self {
            problem,
            chart: &problem.chart,
            grid,
            stages: Stages::new(problem, grid),
            inflows: vec![Flow::default(); problem.chart.stages.len()],
            only_outcomes: (0..problem.chart.stages.len())
                .map(|mode| problem.chart.only_outcome(mode))
                .collect(),
            equations: HashMap::new(),
            spare: Vec::new(),
            arrivals: Vec::new(),
            renewed: no_flows(problem.restarts.points.len()),
            watched: None,
        }
    }

    /// Puts the system into its state at time 0. A clock that has an age is taken to its end at once.
    pub(super) fn start(&mut self, mut tally: Option<&mut Tally<'_>>) -> Result<()> {
        let (spec, chart) = (self.problem.spec, self.chart);
        let entry =
            chart.graph.start[0].mode().filter(|&entry| spec.start.age > 0.0 && chart.mode(entry).is_running);
        let Some((entry, clock)) =
            entry.and_then(|entry| Some((entry, chart.mode(entry).moves_of_kind(MoveKind::Clock).next()?)))
        else {
            self.fire(&chart.graph.start, spec.start.cycle, Flow::start(), tally);
            return Ok(());
        };
        let outflow = self.stages.with_law(entry, spec.rest_of_start()?)?.run(
            Flow::start(),
            self.grid,
            tally.as_deref_mut(),
        )?;
        self.fire(&clock.outcomes, spec.start.cycle, outflow, tally);
        Ok(())
    }

    /// Makes `flow` take a move with these `outcomes`, from outside any stage.
    pub(super) fn fire(
        &mut self,
        outcomes: &'a [Outcome],
        cycle: usize,
        flow: Flow,
        mut tally: Option<&mut Tally<'_>>,
    ) {
        let mut departures = std::mem::take(&mut self.spare);
        self.depart(outcomes, cycle, (flow, 1.0), tally.as_deref_mut(), &mut departures);
        self.send_onward(departures, cycle, tally);
    }

    /// The earliest cycle that any flow has arrived in.
    pub(super) fn next_cycle(&self) -> Option<usize> {
        self.arrivals.iter().map(|arrival| arrival.cycle).min()
    }

    /// Takes what has arrived in `cycle` through that cycle.
    pub(super) fn cycle(&mut self, cycle: usize, mut tally: Option<&mut Tally<'_>>) -> Result<()> {
        while let Some(index) = self.arrivals.iter().position(|arrival| arrival.cycle == cycle) {
            let Arrival { mode, flow, .. } = self.arrivals.swap_remove(index);
            self.inflows[mode].merge(flow, self.grid);
        }
        let mut departures = std::mem::take(&mut self.spare);
        self.level(0, cycle, tally.as_deref_mut(), &mut departures)?;
        self.send_onward(departures, cycle, tally);
        Ok(())
    }

    /// Takes a `flow` of built-in units that stop working in `cycle` to their next working period. They stop because they fail
    /// or, if that `is_planned`, because they reach their working age.
    pub(super) fn after_work(
        &mut self,
        is_planned: bool,
        cycle: usize,
        flow: Flow,
        mut tally: Option<&mut Tally<'_>>,
    ) -> Result<Flow> {
        let working = self.chart.graph.modes.iter().filter(|mode| mode.place == place::WORKING);
        let mut moves = working.flat_map(|mode| &mode.moves);
        if let Some(next) =
            moves.find(|next| is_planned == (next.kind == MoveKind::Scheduled)).filter(|_| !flow.is_empty())
        {
            self.fire(&next.outcomes, cycle, flow, tally.as_deref_mut());
            if self.arrivals.iter().any(|arrival| self.chart.mode(arrival.mode).place != place::WORKING) {
                self.cycle(cycle, tally)?;
            }
        }
        Ok(self.back_at_work())
    }

    /// Takes away all that has arrived or been renewed, as one flow. The built-in unit is then always back at work.
    pub(super) fn back_at_work(&mut self) -> Flow {
        let mut all = Flow::default();
        self.arrivals.drain(..).for_each(|arrival| all.merge(arrival.flow, self.grid));
        self.renewed.iter_mut().for_each(|flow| all.merge(std::mem::take(flow), self.grid));
        all
    }

    fn send_onward(
        &mut self,
        mut departures: Vec<Departure<'a>>,
        from: usize,
        mut tally: Option<&mut Tally<'_>>,
    ) {
        for (outcome, flow) in departures.drain(..) {
            match self.problem.restarts.onward(outcome, from) {
                Onward::Restart(point) => self.renewed[point].merge(flow, self.grid),
                Onward::Nowhere => {
                    tally.iter_mut().for_each(|tally| tally.count(Channel::TRUNCATED, &flow, 1.0))
                }
                Onward::Entry { cycle, mode } => {
                    match self.arrivals.iter_mut().find(|it| (it.cycle, it.mode) == (cycle, mode)) {
                        Some(arrival) => arrival.flow.merge(flow, self.grid),
                        None => self.arrivals.push(Arrival { cycle, mode, flow }),
                    }
                }
            }
        }
        self.spare = departures;
    }

    /// Takes the inflows of the entries of `level` until they leave it, and adds them to `departures` then.
    fn level(
        &mut self,
        level: usize,
        cycle: usize,
        mut tally: Option<&mut Tally<'_>>,
        departures: &mut Vec<Departure<'a>>,
    ) -> Result<()> {
        for part in &self.chart.parts[level] {
            if let (0, Some(outcome)) = (part.heads, self.only_outcomes[part.entries[0]]) {
                let Some(outflow) = self.outflow(part.entries[0], cycle, tally.as_deref_mut())? else {
                    continue;
                };
                if let Some(tally) = tally.as_deref_mut().filter(|_| !outcome.events.is_empty()) {
                    tally.count_events(&outcome.events, &outflow, 1.0);
                }
                match outcome.entry_of(level) {
                    Some(entry) => self.inflows[entry].merge(outflow, self.grid),
                    None => departures.push((outcome, outflow)),
                }
                continue;
            } else if part.entries.iter().all(|&entry| self.inflows[entry].is_empty()) {
                continue;
            }
            let mut index = departures.len();
            match part.heads {
                0 => self.stage(part.entries[0], cycle, tally.as_deref_mut(), departures)?,
                _ => self.loops(part, level, cycle, tally.as_deref_mut(), departures)?,
            }
            while index < departures.len() {
                match departures[index].0.entry_of(level) {
                    Some(entry) => self.inflows[entry].merge(departures.swap_remove(index).1, self.grid),
                    None => index += 1,
                }
            }
        }
        Ok(())
    }

    /// Solves u = w + K u for the flows u into the heads of `part`, where K is one sweep through its stages.
    fn loops(
        &mut self,
        part: &Part,
        level: usize,
        cycle: usize,
        mut tally: Option<&mut Tally<'_>>,
        departures: &mut Vec<Departure<'a>>,
    ) -> Result<()> {
        let (heads, grid) = (&part.entries[..part.heads], self.grid);
        let mut entries = Flows::from_iter(heads.iter().map(|&head| std::mem::take(&mut self.inflows[head])));
        let from_others = self.sweep(part, level, cycle, tally.as_deref_mut(), departures)?;
        entries.iter_mut().zip(from_others).for_each(|(entry, more)| entry.merge(more, grid));

        let key = (heads[0], if part.varies { cycle } else { 0 });
        if part.varies && cycle > 1 && !self.stages.keeps(cycle - 1) {
            self.equations.remove(&(key.0, cycle - 1));
        }
        self.equations.entry(key).or_default().clone().run(entries, grid, &mut |flows, iteration| {
            heads.iter().zip(flows).for_each(|(&head, flow)| self.inflows[head] = flow);
            match iteration {
                Iteration::Probe => self.sweep(part, level, cycle, None, &mut Vec::new()),
                _ => self.sweep(part, level, cycle, tally.as_deref_mut(), departures),
            }
        })
    }

    /// Runs each stage of `part` once, and returns the flows into its heads.
    fn sweep(
        &mut self,
        part: &Part,
        level: usize,
        cycle: usize,
        mut tally: Option<&mut Tally<'_>>,
        departures: &mut Vec<Departure<'a>>,
    ) -> Result<Flows> {
        let (mut returned, mut own) = (no_flows(part.heads), Vec::new());
        for &entry in &part.entries {
            self.stage(entry, cycle, tally.as_deref_mut(), &mut own)?;
            for (outcome, flow) in own.drain(..) {
                match self.chart.place_within(part, level, outcome) {
                    Some(head) if head < part.heads => returned[head].merge(flow, self.grid),
                    Some(later) => self.inflows[part.entries[later]].merge(flow, self.grid),
                    None => departures.push((outcome, flow)),
                }
            }
        }
        Ok(returned)
    }

    /// Takes the inflow of `entry` through its stage.
    fn stage(
        &mut self,
        entry: usize,
        cycle: usize,
        mut tally: Option<&mut Tally<'_>>,
        departures: &mut Vec<Departure<'a>>,
    ) -> Result<()> {
        let chart = self.chart;
        let Some(kind) = chart.stage(entry).shape.kind_of_outflow() else {
            let inflow = self.take_inflow(entry, cycle, tally.is_some());
            return inflow
                .map_or(Ok(()), |inflow| self.running_clocks(entry, inflow, cycle, tally, departures));
        };
        let Some(outflow) = self.outflow(entry, cycle, tally.as_deref_mut())? else { return Ok(()) };
        let moves = chart.mode(entry).moves_of_kind(kind);
        let mut others = moves.clone();
        if let (Some(only), None) = (others.next(), others.next()) {
            self.depart(&only.outcomes, cycle, (outflow, 1.0), tally, departures);
            return Ok(());
        }
        // Exponential moves share the outflow in proportion to their rates.
        let rates = moves.clone().map(|next| chart.diagram.trigger(next.transition).phase_rate(cycle));
        let rates = rates.collect::<Result<Vec<f64>>>()?;
        let total: f64 = rates.iter().sum();
        for (next, rate) in moves.zip(rates).filter(|&(_, rate)| rate > 0.0) {
            self.depart(
                &next.outcomes,
                cycle,
                (outflow.clone(), rate / total),
                tally.as_deref_mut(),
                departures,
            );
        }
        Ok(())
    }

    /// `None` if nothing has arrived at `entry`.
    #[inline(always)]
    fn take_inflow(&mut self, entry: usize, cycle: usize, is_tallied: bool) -> Option<Flow> {
        let inflow = Some(&mut self.inflows[entry]).filter(|inflow| !inflow.is_empty())?;
        if let Some((_, inflows)) = self.watched.as_mut().filter(|(mode, _)| *mode == entry && is_tallied) {
            inflows.resize_with(inflows.len().max(cycle), Flow::default);
            inflows[cycle - 1].add(inflow, 1.0);
        }
        Some(std::mem::take(inflow))
    }

    /// Takes the inflow of `entry` through a stage that has a single outflow. `None` if nothing comes out.
    #[inline(always)]
    fn outflow(&mut self, entry: usize, cycle: usize, tally: Option<&mut Tally<'_>>) -> Result<Option<Flow>> {
        let Some(inflow) = self.take_inflow(entry, cycle, tally.is_some()) else { return Ok(None) };
        Ok(Some(self.stages.outflow(entry, cycle, inflow, tally)?).filter(|outflow| !outflow.is_empty()))
    }

    fn running_clocks(
        &mut self,
        entry: usize,
        inflow: Flow,
        cycle: usize,
        mut tally: Option<&mut Tally<'_>>,
        departures: &mut Vec<Departure<'a>>,
    ) -> Result<()> {
        let (stage, chart, grid) = (self.stages.running_clocks(entry, cycle)?, self.chart, self.grid);
        let (running, level) = (&stage.running, stage.running.level);
        let flows = stage.run((entry, inflow), grid, tally.as_deref_mut(), &mut |paused| {
            let mut resumed = Vec::new();
            paused.into_iter().for_each(|(pause, flow)| self.inflows[pause].merge(flow, grid));
            self.level(level, cycle, None, &mut resumed)?;
            Ok(resumed
                .into_iter()
                .filter_map(|(outcome, flow)| Some((outcome.continuation_of(level)?, flow)))
                .collect())
        })?;
        let mut moved = Vec::new();
        for ((&mode, rates), InState { stay, ends }) in running.modes.iter().zip(&running.out_of).zip(flows) {
            if stay.is_empty() && ends.iter().all(Flow::is_empty) {
                continue;
            }
            for (next, end) in chart.mode(mode).moves_of_kind(MoveKind::Clock).zip(ends) {
                self.depart(&next.outcomes, cycle, (end, 1.0), tally.as_deref_mut(), &mut moved);
            }
            let moves = chart.mode(mode).moves_of_kind(MoveKind::Exponential).zip(&rates.by_move);
            for (next, rate) in moves.filter(|_| !stay.is_empty()) {
                self.depart(
                    &next.outcomes,
                    cycle,
                    (stay.clone(), rate * grid.step),
                    tally.as_deref_mut(),
                    &mut moved,
                );
            }
        }
        // The kernels hold all that runs on or resumes. The pauses are walked once more, to be tallied and for what they drop.
        let mut leaving = Vec::new();
        for (outcome, flow) in moved {
            match outcome.entry_of(level) {
                Some(pause) => self.inflows[pause].merge(flow, grid),
                None => leaving.push((outcome, flow)),
            }
        }
        self.level(level, cycle, tally, &mut leaving)?;
        departures
            .extend(leaving.into_iter().filter(|(outcome, _)| outcome.continuation_of(level).is_none()));
        Ok(())
    }

    /// Shares a multiple of a flow among those of the `outcomes` of its move that apply in `cycle`, and counts their events.
    fn depart(
        &self,
        outcomes: &'a [Outcome],
        cycle: usize,
        (mut flow, factor): (Flow, f64),
        mut tally: Option<&mut Tally<'_>>,
        departures: &mut Vec<Departure<'a>>,
    ) {
        if flow.is_empty() {
            return;
        }
        let last = self.problem.spec.policy.failures;
        let mut applying = outcomes.iter().filter(|outcome| outcome.applies(cycle, last)).peekable();
        while let Some(outcome) = applying.next() {
            let share = factor * outcome.probability;
            if let Some(tally) = &mut tally {
                tally.count_events(&outcome.events, &flow, share);
            }
            let own = if applying.peek().is_some() { flow.clone() } else { std::mem::take(&mut flow) };
            departures.push((outcome, own.scaled(share)));
        }
    }
}
