//! The stages of a flowchart on one grid, each with the kernels that its shape calls for, and built once where it can be reused.

use std::collections::HashMap;
use std::rc::Rc;

use super::equipment::{GridEquipment, Tallied, Terms};
use super::exponentials::{Decays, ExponentialWait, Exponentials, decay};
use super::pauses::Uses;
use super::running_clocks::RunningClocks;
use super::shocks::ShockRun;
use super::stage::{MixtureCache, Sojourn, Stage, Wait};
use super::standby::{Turn, TurnUntilOutage};
use crate::error::{Error, Result};
use crate::model::diagram::definition::Trigger;
use crate::model::diagram::flowchart::StageShape;
use crate::model::diagram::modes::{Move, MoveKind};
use crate::model::diagram::running::RunningModes;
use crate::model::diagram::scope::Extent;
use crate::model::diagram::standby::Service;
use crate::model::duration::{Duration, Mixture};
use crate::model::obstacle;
use crate::model::shape::Shape;
use crate::model::wear::Process;
use crate::numerics::cells::Toeplitz;
use crate::transient::characteristics::grid::cells::Grid;
use crate::transient::characteristics::grid::channel::Channel;
use crate::transient::characteristics::grid::flow::Flow;
use crate::transient::characteristics::grid::tally::Tally;
use crate::transient::characteristics::problem::Problem;

/// A composite stage that has run this often is measured once and then applied as one product.
const RUNS_BEFORE_MEASURING: usize = 2;
/// Where lives repeat, the stages of this many cycles are kept from one life to the next.
const KEPT_CYCLES: usize = 512;

/// A unit of a grid's work is about 2 ns. The tables of sums are kept for all grids and passes, so each pays a tenth.
const NANOSECONDS_PER_WORK: f64 = 20.0;

/// A stage that is the same in every cycle.
struct Shared {
    stage: Rc<dyn Stage>,
    /// Its states are tallied once, from the inflows of all cycles together.
    pooled: Flow,
    runs: usize,
    measured: Option<Toeplitz>,
}

/// What is kept for the stage of one entry.
#[derive(Default)]
struct Slot {
    shared: Option<Shared>,
    /// By cycle.
    kept: Vec<Option<Rc<dyn Stage>>>,
    /// The stage that was last built, with its cycle. A loop within the cycle runs it again.
    latest: Option<(usize, Rc<dyn Stage>)>,
    sojourns: MixtureCache<Sojourn>,
    series: MixtureCache<Rc<Terms>>,
    decays: Decays,
    /// The last exponential stage, whose memory the next takes over unless it was kept.
    exponential: Option<Rc<ExponentialWait>>,
    equipment: Option<Box<GridEquipment>>,
}

pub(crate) struct Stages<'a> {
    problem: &'a Problem<'a>,
    grid: &'a Grid,
    /// By mode.
    slots: Vec<Slot>,
    /// By level and cycle. The cycle is 0 where it makes no difference.
    running_clocks: HashMap<(usize, usize), Rc<RunningClocks>>,
    /// Whether a cycle can come again, in another life.
    pub(crate) lives_repeat: bool,
}

impl Shared {
    fn outflow(&mut self, inflow: Flow, grid: &Grid) -> Result<Flow> {
        self.runs += 1;
        if self.runs == RUNS_BEFORE_MEASURING + 1 && self.stage.is_composite() {
            let mut respond =
                |trial: _| self.stage.run(Flow::from(trial), grid, None).map(|it| vec![it.density]);
            self.measured = Toeplitz::measured(1, &mut respond)?.pop().map(|map| grid.assembled(map));
        }
        match &self.measured {
            Some(map) if inflow.atoms.is_empty() => Ok(grid.apply(map, &inflow.density).into()),
            _ => self.stage.run(inflow, grid, None),
        }
    }
}

impl<'a> Stages<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>, grid: &'a Grid) -> Self {
        let slots = std::iter::repeat_with(Slot::default).take(problem.chart.stages.len()).collect();
        let lives_repeat = problem.restarts.has_new_lives() || problem.spec.needs_working_clock();
        Self { problem, grid, slots, running_clocks: HashMap::new(), lives_repeat }
    }

    /// Whether what was built for `cycle` is worth keeping for the next life.
    pub(crate) fn keeps(&self, cycle: usize) -> bool {
        self.lives_repeat && cycle <= KEPT_CYCLES && self.grid.has_room_to_keep()
    }

    /// The flow out of the stage of `entry`, whose shape is not [`StageShape::Clocks`].
    #[inline]
    pub(crate) fn outflow(
        &mut self,
        entry: usize,
        cycle: usize,
        inflow: Flow,
        tally: Option<&mut Tally<'_>>,
    ) -> Result<Flow> {
        if self.slots[entry].shared.is_none() && !self.problem.chart.stage(entry).varies {
            let stage = self.build(entry, cycle)?;
            self.slots[entry].shared =
                Some(Shared { stage, pooled: Flow::default(), runs: 0, measured: None });
        }
        match &mut self.slots[entry].shared {
            None => self.varying_stage(entry, cycle)?.run(inflow, self.grid, tally),
            Some(shared) if tally.is_some() && (self.problem.plan.by_cycle || !inflow.atoms.is_empty()) => {
                shared.stage.run(inflow, self.grid, tally)
            }
            Some(shared) => {
                if tally.is_some() {
                    shared.pooled.add(&inflow, 1.0);
                }
                shared.outflow(inflow, self.grid)
            }
        }
    }

    /// Tallies the states whose inflows were pooled.
    pub(crate) fn finish(&mut self, tally: &mut Tally<'_>) -> Result<()> {
        let shared = self.slots.iter_mut().filter_map(|slot| slot.shared.as_mut());
        shared.filter(|shared| !shared.pooled.is_empty()).try_for_each(|shared| {
            shared.stage.run(std::mem::take(&mut shared.pooled), self.grid, Some(tally)).map(drop)
        })
    }

    /// The stage of `entry`, whose shape is [`StageShape::Clocks`].
    pub(crate) fn running_clocks(&mut self, entry: usize, cycle: usize) -> Result<Rc<RunningClocks>> {
        let Problem { spec, plan, chart, moves, .. } = self.problem;
        let key = (chart.mode(entry).level, if chart.stage(entry).varies { cycle } else { 0 });
        if let Some(stage) = self.running_clocks.get(&key) {
            return Ok(stage.clone());
        }
        let running = RunningModes::of(chart, &chart.diagram, key.0, cycle, spec.policy.failures)?;
        let stage = Rc::new(RunningClocks::new(chart, running, moves, plan.horizon(), self.grid)?);
        if !self.keeps(cycle.saturating_sub(1)) {
            self.running_clocks.remove(&(key.0, cycle.saturating_sub(1).max(1)));
        }
        self.running_clocks.insert(key, stage.clone());
        Ok(stage)
    }

    /// The stage of `entry` with `law` in place of the law of its clock.
    pub(crate) fn with_law(&mut self, entry: usize, law: Mixture) -> Result<Rc<dyn Stage>> {
        let (chart, grid) = (&self.problem.chart, self.grid);
        let (law, channel) = (grid.mixture(law), Channel::state(chart.mode(entry).place));
        Ok(match chart.stage(entry).shape {
            StageShape::Interrupted { pause } => {
                self.equipment(entry, pause)?.repair(law, &mut MixtureCache::default(), grid)
            }
            _ => Rc::new(Wait { sojourn: Sojourn::mixed(law, &mut MixtureCache::default()), channel }),
        })
    }

    fn varying_stage(&mut self, entry: usize, cycle: usize) -> Result<Rc<dyn Stage>> {
        let slot = &mut self.slots[entry];
        if let Some(Some(stage)) = slot.kept.get(cycle) {
            return Ok(stage.clone());
        } else if let Some((_, stage)) = slot.latest.as_ref().filter(|(latest, _)| *latest == cycle) {
            return Ok(stage.clone());
        }
        slot.latest = None;
        let (stage, keeps) = (self.build(entry, cycle)?, self.keeps(cycle));
        let slot = &mut self.slots[entry];
        if keeps {
            slot.kept.resize(slot.kept.len().max(cycle + 1), None);
            slot.kept[cycle] = Some(stage.clone());
        } else {
            slot.latest = Some((cycle, stage.clone()));
        }
        Ok(stage)
    }

    /// What pauses the clock of `entry` in the mode `pause`.
    fn equipment(&mut self, entry: usize, pause: usize) -> Result<&GridEquipment> {
        let (Problem { spec, plan, chart, .. }, slot) = (self.problem, &mut self.slots[entry]);
        if let Some(equipment) = slot.equipment.take() {
            return Ok(slot.equipment.insert(equipment));
        }
        let (mode, paused) = (chart.mode(entry), chart.mode(pause));
        let breakdown = mode.moves_of_kind(MoveKind::Exponential).next().unwrap_or(&mode.moves[0]);
        let trigger = |next: &Move| chart.diagram.trigger(next.transition);
        let wait = &duration_of(trigger(&paused.moves[0]))?.law;
        let wears = chart.stage(entry).varies;
        // The pieces of a working age run each repair many times, and a stage that does not wear is measured.
        let runs = if spec.policy.working_age.is_some() {
            30.0
        } else if wears {
            4.0
        } else {
            2.0
        };
        let tallied = Tallied {
            running: Channel::state(mode.place),
            paused: Channel::state(paused.place),
            events: [breakdown, &paused.moves[0]].map(|next| next.outcomes[0].events.to_vec()),
        };
        let (uses, rate) =
            (Uses { laws: if wears { 10.0 } else { 1.0 }, runs }, trigger(breakdown).phase_rate(1)?);
        let equipment =
            GridEquipment::new((rate, wait), uses, tallied, self.grid, plan.shared_pauses.as_deref());
        Ok(slot.equipment.insert(Box::new(equipment)))
    }

    fn build(&mut self, entry: usize, cycle: usize) -> Result<Rc<dyn Stage>> {
        let (chart, grid) = (&self.problem.chart, self.grid);
        let (mode, diagram) = (chart.mode(entry), &chart.diagram);
        let channel = Channel::state(mode.place);
        let clock =
            || diagram.trigger(mode.moves_of_kind(MoveKind::Clock).next().map_or(0, |next| next.transition));
        let law_of =
            |trigger, cycle| duration_of(trigger)?.mixture(cycle).map(|mixture| grid.mixture(mixture));
        Ok(match chart.stage(entry).shape {
            StageShape::Exponential => {
                let rates = mode
                    .moves_of_kind(MoveKind::Exponential)
                    .map(|it| diagram.trigger(it.transition).phase_rate(cycle));
                let rate = rates.sum::<Result<f64>>()? * grid.step;
                self.slots[entry].exponential(channel, |law, _| law.set([(1.0, decay(rate))], grid))
            }
            StageShape::Wait | StageShape::Clocks => match clock() {
                Trigger::Shocks(shocks) => {
                    Rc::new(ShockRun::new(&shocks.gap, shocks.threshold(cycle), channel, grid))
                }
                trigger => self.slots[entry].wait(duration_of(trigger)?, cycle, channel, grid)?,
            },
            StageShape::Interrupted { pause } => {
                let mut series = std::mem::take(&mut self.slots[entry].series);
                let stage = self.equipment(entry, pause)?.repair(law_of(clock(), cycle)?, &mut series, grid);
                self.slots[entry].series = series;
                stage
            }
            StageShape::Turn { repair_lag } => {
                let (working, Service { whole, delay, work }) =
                    (law_of(clock(), cycle)?, diagram.service(cycle - repair_lag)?);
                let service = Service { whole: grid.mixture(whole), delay: grid.mixture(delay), work };
                grid.spend((work / NANOSECONDS_PER_WORK) as usize);
                match chart.extent {
                    Extent::Whole => Rc::new(Turn::new(working, service)),
                    Extent::UntilOutage => Rc::new(TurnUntilOutage::new(working, service.whole)),
                }
            }
        })
    }
}

/// A working time under a virtual age has no stage: the two clocks deal with it.
fn duration_of(trigger: &Trigger) -> Result<&Duration> {
    trigger
        .duration()
        .ok_or_else(|| Error::not_applicable("a chain of stages", obstacle::VIRTUAL_AGE_IN_PAIR))
}

impl Slot {
    /// The stage of one state that lasts `duration`.
    fn wait(
        &mut self,
        duration: &Duration,
        cycle: usize,
        channel: Channel,
        grid: &Grid,
    ) -> Result<Rc<dyn Stage>> {
        Ok(match (duration.law.shape(), duration.wear) {
            (Shape::Exponential, Process::ExtendedGeometric { ratio, wear_probability }) => {
                let new_rate = grid.step / duration.law.mean();
                self.exponential(channel, |law, decays| {
                    law.set(decays.terms(new_rate, ratio, wear_probability, cycle - 1, grid), grid)
                })
            }
            (Shape::Exponential, _) => {
                let rate = grid.step / duration.mean(cycle)?;
                self.exponential(channel, |law, _| law.set([(1.0, decay(rate))], grid))
            }
            _ => Rc::new(Wait {
                sojourn: Sojourn::mixed(grid.mixture(duration.mixture(cycle)?), &mut self.sojourns),
                channel,
            }),
        })
    }

    /// An exponential stage whose law is what `set` makes it.
    fn exponential(
        &mut self,
        channel: Channel,
        set: impl FnOnce(&mut Exponentials, &mut Decays),
    ) -> Rc<dyn Stage> {
        self.exponential.take_if(|stage| Rc::strong_count(stage) > 1);
        let stage = self
            .exponential
            .get_or_insert_with(|| Rc::new(ExponentialWait { law: Exponentials::default(), channel }));
        if let Some(stage) = Rc::get_mut(stage) {
            set(&mut stage.law, &mut self.decays);
        }
        stage.clone()
    }
}
