//! The transforms of one cycle of a flowchart.
//!
//! A convolution in time is a product of transforms, so the flow out of a stage is its inflow times the stage's own transform.
//! The flows round a loop solve a small linear system at each point s.

use std::rc::Rc;
use std::sync::Arc;

use num_complex::Complex64;

use super::laws::shock_survival;
use super::points::{Points, out_of_work};
use super::stages::{Memo, StageTransforms};
use super::sums::{AtPoints, Column, Row, Sums, add, add_times, product, solve_loop};
use super::virtual_age::AgeChain;
use crate::error::Result;
use crate::model::diagram::definition::{Diagram, Trigger};
use crate::model::diagram::flowchart::{Flowchart, Part, StageShape};
use crate::model::diagram::modes::MoveKind;
use crate::model::diagram::outcome::Outcome;
use crate::model::diagram::running::RunningModes;
use crate::model::duration::Mixture;
use crate::model::{Spec, Start};

/// Of the elimination in one loop, at one point.
pub(super) const MOST_OPERATIONS: usize = 30_000_000;

/// A part of a history.
#[derive(Debug, Clone, Default)]
pub(crate) struct Segment<'a> {
    pub(crate) sums: Sums,
    /// The flows out of it, each with the outcome that says where it goes.
    pub(crate) departures: Vec<(&'a Outcome, AtPoints)>,
}

/// The cycle, and the policy's last cycle, as far as a stage depends on them.
type StageKey = (usize, Option<usize>);

/// What is kept for the stage of one entry.
#[derive(Default)]
struct Slot<'a> {
    latest: Option<(StageKey, Rc<StageTransforms<'a>>)>,
    memo: Memo,
}

pub(crate) struct Walk<'a> {
    pub(super) spec: &'a Spec,
    pub(super) chart: &'a Flowchart,
    pub(super) points: &'a Points<'a>,
    /// The cycle in which the policy replaces the system.
    pub(super) last: Option<usize>,
    /// A cycle, and the laws that stand for those of all cycles from it on.
    pub(super) in_the_end: Option<(usize, Arc<Diagram>)>,
    /// A factor on the widths of the panels of virtual age.
    pub(super) coarseness: f64,
    slots: Vec<Slot<'a>>,
    /// For each entry, what has arrived in the present cycle and has not gone through its stage.
    inflows: Vec<AtPoints>,
    /// The unit when the present life first works, and its virtual age from then on.
    life: Start,
    ages: Option<AgeChain<'a>>,
}

impl<'a> Walk<'a> {
    pub(crate) fn new(spec: &'a Spec, chart: &'a Flowchart, points: &'a Points<'a>) -> Self {
        Self {
            spec,
            chart,
            points,
            last: spec.policy.failures,
            in_the_end: None,
            coarseness: 1.0,
            slots: std::iter::repeat_with(Slot::default).take(chart.stages.len()).collect(),
            inflows: vec![AtPoints::new(); chart.stages.len()],
            life: Start::NEW,
            ages: None,
        }
    }

    /// To be called before the cycles of each life.
    pub(super) fn begin_life(&mut self, start: Start) {
        if self.life != start {
            (self.life, self.ages) = (start, None);
            self.slots.iter_mut().for_each(|slot| slot.latest = None);
        }
    }

    /// The transform of something that happens at time 0.
    pub(crate) fn at_once(&self) -> AtPoints {
        AtPoints::from_elem(Complex64::ONE, self.points.values.len())
    }

    /// The system at time 0, up to the end of a clock that has an age then.
    pub(super) fn start(&mut self) -> Result<Segment<'a>> {
        let (spec, chart, mut segment) = (self.spec, self.chart, Segment::default());
        let is_aged = |&entry: &usize| {
            let mut clocks = chart.mode(entry).moves_of_kind(MoveKind::Clock);
            spec.start.age > 0.0
                && clocks.any(|clock| chart.diagram.trigger(clock.transition).duration().is_some())
        };
        match chart.graph.start[0].mode().filter(is_aged) {
            Some(entry) => {
                let stage = self.build(entry, spec.start.cycle, Some(spec.rest_of_start()?))?;
                self.apply(entry, &stage, spec.start.cycle, &self.at_once(), &mut segment)?;
                self.slots[entry].latest = None;
            }
            None => self.depart(&chart.graph.start, spec.start.cycle, self.at_once(), &mut segment),
        }
        Ok(segment)
    }

    /// Takes flows into some entries through `cycle`.
    pub(crate) fn cycle(
        &mut self,
        cycle: usize,
        inflows: impl Iterator<Item = (usize, AtPoints)>,
    ) -> Result<Segment<'a>> {
        let mut segment = Segment::default();
        inflows.for_each(|(entry, inflow)| add(&mut self.inflows[entry], &inflow));
        let walked = self.level(0, cycle, &mut segment);
        if walked.is_err() {
            self.inflows.fill(AtPoints::new());
        }
        walked.map(|()| segment)
    }

    /// Takes the inflows of the entries of `level` until they leave it.
    fn level(&mut self, level: usize, cycle: usize, segment: &mut Segment<'a>) -> Result<()> {
        for part in &self.chart.parts[level] {
            if part.entries.iter().all(|&entry| self.inflows[entry].is_empty()) {
                continue;
            }
            let mut index = segment.departures.len();
            if part.heads == 0 {
                let inflow = std::mem::take(&mut self.inflows[part.entries[0]]);
                self.stage(part.entries[0], cycle, &inflow, segment)?;
            } else {
                self.loops(part, level, cycle, segment)?;
            }
            while index < segment.departures.len() {
                match segment.departures[index].0.entry_of(level) {
                    Some(entry) => add(&mut self.inflows[entry], &segment.departures.swap_remove(index).1),
                    None => index += 1,
                }
            }
        }
        Ok(())
    }

    fn loops(&mut self, part: &Part, level: usize, cycle: usize, segment: &mut Segment<'a>) -> Result<()> {
        // The heads go last, so that elimination fills in few rows.
        let count = part.entries.len();
        let order = || part.entries[part.heads..].iter().chain(&part.entries[..part.heads]).copied();
        let mut inflows = Vec::from_iter(order().map(|entry| std::mem::take(&mut self.inflows[entry])));
        let (mut rows, mut stages) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for entry in order() {
            let mut own = Segment::default();
            self.stage(entry, cycle, &self.at_once(), &mut own)?;
            let mut row = Row { onward: Vec::new(), lost: own.sums.lost(&self.points.values) };
            for (outcome, flow) in std::mem::take(&mut own.departures) {
                match self.chart.place_within(part, level, outcome) {
                    Some(place) => row.onward.push(((place + count - part.heads) % count, flow)),
                    None => {
                        add(&mut row.lost, &flow);
                        own.departures.push((outcome, flow));
                    }
                }
            }
            rows.push(row);
            stages.push(own);
        }
        let operations = solve_loop(&rows, &mut inflows, MOST_OPERATIONS).ok_or_else(out_of_work)?;
        self.points.spend(((200 + 10 * operations) * self.points.values.len()) as f64);
        for (own, inflow) in stages.iter().zip(&inflows) {
            segment.sums.add_delayed(&own.sums, inflow);
            segment
                .departures
                .extend(own.departures.iter().map(|(outcome, flow)| (*outcome, product(flow, inflow))));
        }
        Ok(())
    }

    fn stage(
        &mut self,
        entry: usize,
        cycle: usize,
        inflow: &[Complex64],
        segment: &mut Segment<'a>,
    ) -> Result<()> {
        let key = self.key(entry, cycle);
        let stage = match &self.slots[entry].latest {
            Some((known, stage)) if *known == key => stage.clone(),
            _ => self.build(entry, cycle, None)?,
        };
        self.apply(entry, &stage, cycle, inflow, segment)
    }

    fn key(&self, entry: usize, cycle: usize) -> StageKey {
        let stage = self.chart.stage(entry);
        if stage.varies {
            (cycle, self.last.filter(|_| stage.shape == StageShape::Clocks))
        } else {
            (0, None)
        }
    }

    /// Adds what `inflow` does in a `stage`, and in its pauses.
    fn apply(
        &mut self,
        entry: usize,
        stage: &StageTransforms<'a>,
        cycle: usize,
        inflow: &[Complex64],
        segment: &mut Segment<'a>,
    ) -> Result<()> {
        self.points.spend(((40 + 5 * inflow.len()) * (stage.columns.len() + stage.moves.len())) as f64);
        for (column, values) in &stage.columns {
            add_times(segment.sums.entry(*column), values, |point| inflow[point]);
        }
        let first = segment.departures.len();
        stage
            .moves
            .iter()
            .for_each(|(next, flow)| self.depart(&next.outcomes, cycle, product(flow, inflow), segment));
        let (StageShape::Clocks | StageShape::Interrupted { .. }) = self.chart.stage(entry).shape else {
            return Ok(());
        };
        // The stage's transforms hold all that runs on or resumes. The pauses are walked for their own states, and what they drop.
        let level = self.chart.mode(entry).level;
        for (outcome, flow) in segment.departures.split_off(first) {
            match outcome.entry_of(level) {
                Some(pause) => add(&mut self.inflows[pause], &flow),
                None => segment.departures.push((outcome, flow)),
            }
        }
        self.level(level, cycle, segment)?;
        let own = segment.departures.split_off(first).into_iter();
        segment.departures.extend(own.filter(|(outcome, _)| outcome.continuation_of(level).is_none()));
        Ok(())
    }

    /// Shares a `flow` among those of the `outcomes` of its move that apply in `cycle`, and counts their events.
    pub(crate) fn depart(
        &self,
        outcomes: &'a [Outcome],
        cycle: usize,
        flow: AtPoints,
        segment: &mut Segment<'a>,
    ) {
        for outcome in outcomes.iter().filter(|outcome| outcome.applies(cycle, self.last)) {
            let own = AtPoints::from_iter(flow.iter().map(|flow| flow * outcome.probability));
            outcome.events.iter().for_each(|&event| add(segment.sums.entry(Column::Event(event)), &own));
            segment.departures.push((outcome, own));
        }
    }

    /// The stage of `entry`, with `law` in place of the law of its clock if one is given.
    fn build(&mut self, entry: usize, cycle: usize, law: Option<Mixture>) -> Result<Rc<StageTransforms<'a>>> {
        let (chart, points, mode) = (self.chart, self.points, self.chart.mode(entry));
        let late = self.in_the_end.clone().filter(|(first, _)| cycle >= *first);
        let diagram = late.as_ref().map_or(&chart.diagram, |(_, diagram)| diagram);
        let clock = mode.moves_of_kind(MoveKind::Clock).next().map_or(0, |next| next.transition);
        let law_of = |clock, cycle| {
            diagram.trigger(clock).duration().map_or(Ok(Mixture::new()), |it| it.mixture(cycle))
        };
        let stage = match chart.stage(entry).shape {
            StageShape::Exponential => {
                let rates = mode
                    .moves_of_kind(MoveKind::Exponential)
                    .map(|it| diagram.trigger(it.transition).phase_rate(cycle));
                StageTransforms::of_exponentials(mode, &rates.collect::<Result<Vec<_>>>()?, points)
            }
            StageShape::Wait => {
                let stay = match (diagram.trigger(clock), chart.diagram.trigger(clock)) {
                    (_, Trigger::VirtualAge(aged)) => {
                        let new = || AgeChain::new(aged, self.life, points, self.coarseness);
                        self.ages.get_or_insert_with(new).stay(cycle - self.life.cycle)?.into()
                    }
                    (Trigger::Shocks(shocks), _) => shock_survival(shocks, cycle, points)?.into(),
                    _ => self.slots[entry]
                        .memo
                        .survival(&law.map_or_else(|| law_of(clock, cycle), Ok)?, points)?,
                };
                StageTransforms::of_wait(mode, stay, &points.values)
            }
            StageShape::Turn { repair_lag } => {
                let service = diagram.service(cycle - repair_lag)?;
                StageTransforms::of_turn(mode, &law_of(clock, cycle)?, &service, chart.extent, points)?
            }
            StageShape::Interrupted { .. } | StageShape::Clocks => {
                let mut running = RunningModes::of(chart, diagram, mode.level, cycle, self.last)?;
                running.race.0.splice(..usize::from(law.is_some()), law);
                return self.running_clocks(entry, &running, cycle);
            }
        };
        let (key, stage) = (self.key(entry, cycle), Rc::new(stage));
        self.slots[entry].latest = Some((key, stage.clone()));
        Ok(stage)
    }

    /// The stage of `entry`. Those of the level's other entries are found with it, and kept.
    fn running_clocks(
        &mut self,
        entry: usize,
        running: &RunningModes,
        cycle: usize,
    ) -> Result<Rc<StageTransforms<'a>>> {
        let mut pauses = Vec::with_capacity(running.modes.len());
        for rates in &running.out_of {
            let (mut paused, mut row) = (Segment::default(), Row::default());
            if !rates.pauses.is_empty() {
                let at_once = self.at_once();
                rates.pauses.iter().for_each(|&(pause, rate)| {
                    add_times(&mut self.inflows[pause], &at_once, |_| rate.into())
                });
                self.level(running.level, cycle, &mut paused)?;
                row.lost = paused.sums.lost(&self.points.values);
            }
            for (outcome, flow) in paused.departures {
                match outcome.continuation_of(running.level) {
                    Some(mode) => row.onward.push((running.place_of(mode), flow)),
                    None => add(&mut row.lost, &flow),
                }
            }
            pauses.push(row);
        }
        let memo = &mut self.slots[running.modes[0]].memo;
        let stages = StageTransforms::of_running_clocks(self.chart, running, &pauses, memo, self.points)?;
        let mut own = Rc::default();
        for (mode, stage) in running.entries.iter().map(|&place| running.modes[place]).zip(stages) {
            let (key, stage) = (self.key(mode, cycle), Rc::new(stage));
            own = if mode == entry { stage.clone() } else { own };
            self.slots[mode].latest = Some((key, stage));
        }
        Ok(own)
    }
}
