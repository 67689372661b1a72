//! The stages of one cycle of a model, built once wherever they can be reused.

use std::rc::Rc;

use super::equipment::{GridEquipment, Terms};
use super::exponentials::{Decays, ExponentialWait, Exponentials, decay};
use super::flow::Flow;
use super::grid::{Grid, snapped};
use super::stage::{MixtureCache, OptionalStage, ShockRun, Sojourn, Stage, Turn, TurnUntilOutage, Wait};
use super::tally::{Channel, Tally};
use crate::error::{Error, Result};
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::shape::Shape;
use crate::model::wear::Process;
use crate::model::{Spec, State, System, obstacle};
use crate::numerics::cells::Toeplitz;
use crate::transient::plan::Plan;

/// A composite stage that has run this often is measured once and then applied as one product.
const RUNS_BEFORE_MEASURING: usize = 2;
/// Under a policy, the stages of this many cycles are kept from one life to the next.
const KEPT_CYCLES: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Working,
    Delay,
    Repair,
    Replacement,
    PlannedReplacement,
    /// Cold standby: unit 1 works beside unit 2's repair.
    FirstTurn,
    /// Cold standby: unit 2 works beside unit 1's repair.
    SecondTurn,
}

const ROLES: usize = Role::SecondTurn as usize + 1;

/// A stage that is the same in every cycle.
struct Shared {
    stage: Rc<dyn Stage>,
    /// Its states are tallied once, from the inflows of all cycles together.
    pooled: Flow,
    runs: usize,
    measured: Option<Toeplitz>,
}

#[derive(Default)]
struct Slot {
    shared: Option<Shared>,
    kept: Vec<Option<Rc<dyn Stage>>>,
    sojourns: MixtureCache<Sojourn>,
    series: MixtureCache<Rc<Terms>>,
    decays: Decays,
    /// The last exponential stage, whose memory the next takes over unless it was kept.
    exponential: Option<Rc<ExponentialWait>>,
}

pub(super) struct Cycles<'a> {
    spec: &'a Spec,
    grid: &'a Grid,
    /// Whether states must be tallied in their own cycle, and so cannot be pooled.
    by_cycle: bool,
    equipment: Option<GridEquipment>,
    slots: [Slot; ROLES],
    /// If asked for, the flow into repair in each cycle.
    pub(super) repair_inflows: Option<Vec<Flow>>,
}

impl Shared {
    fn outflow(&mut self, inflow: Flow, grid: &Grid) -> Result<Flow> {
        self.runs += 1;
        if self.runs > RUNS_BEFORE_MEASURING && self.measured.is_none() && self.stage.is_composite() {
            let map = Toeplitz::measured(|trial| {
                self.stage.run(trial.into(), grid, None).map(|outflow| outflow.density)
            })?;
            self.measured = Some(grid.assembled(map));
        }
        match &self.measured {
            Some(map) if inflow.atoms.is_empty() => Ok(grid.apply(map, &inflow.density).into()),
            _ => self.stage.run(inflow, grid, None),
        }
    }
}

impl<'a> Cycles<'a> {
    pub(super) fn new(spec: &'a Spec, grid: &'a Grid, plan: &Plan) -> Self {
        let shared = plan.shared_pauses.as_deref();
        let equipment =
            spec.equipment.as_ref().map(|equipment| GridEquipment::new(equipment, spec, grid, shared));
        Self {
            spec,
            grid,
            by_cycle: plan.by_cycle,
            equipment,
            slots: Default::default(),
            repair_inflows: None,
        }
    }

    /// Takes `inflow` through `cycle`, of whose working period `age` has passed, to the start of the next.
    pub(super) fn run(
        &mut self,
        cycle: usize,
        age: f64,
        inflow: Flow,
        mut tally: Option<&mut Tally<'_>>,
    ) -> Result<Flow> {
        let flow = match (&self.spec.working, self.spec.system) {
            (Working::Timed(_), System::Single) if age > 0.0 => {
                self.rest_of_start(Channel::WORKING)?.run(inflow, self.grid, tally.as_deref_mut())?
            }
            (_, System::Single) => self.pass(Role::Working, cycle, inflow, tally.as_deref_mut())?,
            _ => self.pass(Role::FirstTurn, cycle, inflow, tally.as_deref_mut())?,
        };
        self.after_failure(cycle, flow, tally)
    }

    /// Takes the `flow` of the failures that end `cycle` to the start of the next, or of a new life.
    pub(super) fn after_failure(
        &mut self,
        cycle: usize,
        flow: Flow,
        mut tally: Option<&mut Tally<'_>>,
    ) -> Result<Flow> {
        let (spec, is_last) = (self.spec, self.spec.is_last_cycle(cycle));
        if let Some(tally) = &mut tally {
            // A turn beside a repair counts its own failure, which comes before its end.
            if spec.system == System::Single || cycle == 1 || is_last {
                tally.count(Channel::FAILURES, &flow);
            }
            if is_last {
                tally.count(Channel::REPLACEMENTS, &flow);
            }
        }
        if spec.system == System::Single || is_last && spec.last_failure_is_outage(cycle) {
            if spec.ends_at_outage {
                tally.into_iter().for_each(|tally| tally.count(Channel::TRUNCATED, &flow));
                return Ok(Flow::default());
            }
            tally
                .iter_mut()
                .filter(|_| spec.system != System::Single)
                .for_each(|tally| tally.count(Channel::OUTAGES, &flow));
        }
        if is_last {
            return if spec.replacement.scale() > 0.0 {
                self.pass(Role::Replacement, cycle, flow, tally)
            } else {
                Ok(flow)
            };
        }
        if spec.system != System::Single {
            return self.pass(Role::SecondTurn, cycle, flow, tally);
        }
        self.outage(cycle, flow, tally)
    }

    /// The delay and the repair of one unit.
    pub(super) fn outage(
        &mut self,
        cycle: usize,
        mut flow: Flow,
        mut tally: Option<&mut Tally<'_>>,
    ) -> Result<Flow> {
        if !self.spec.delay.is_instant() {
            flow = self.pass(Role::Delay, cycle, flow, tally.as_deref_mut())?;
        }
        self.repair(cycle, flow, tally)
    }

    /// Takes the `flow` of units that reach their working age to the start of a new life.
    pub(super) fn planned_replacement(
        &mut self,
        flow: Flow,
        mut tally: Option<&mut Tally<'_>>,
    ) -> Result<Flow> {
        let takes_time = self.spec.planned_replacement.scale() > 0.0;
        if let Some(tally) = &mut tally {
            tally.count(Channel::PLANNED_REPLACEMENTS, &flow);
            if takes_time {
                tally.count(Channel::OUTAGES, &flow);
            }
        }
        if takes_time { self.pass(Role::PlannedReplacement, 1, flow, tally) } else { Ok(flow) }
    }

    /// The flow out of the outage that the unit starts in.
    pub(super) fn first_outage(&mut self, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let (start, grid) = (self.spec.start, self.grid);
        let channel = Channel::of(self.spec.system, start.state);
        let outflow = self.rest_of_start(channel)?.run(Flow::start(), grid, tally.as_deref_mut())?;
        if start.state == State::Delayed { self.repair(start.cycle, outflow, tally) } else { Ok(outflow) }
    }

    /// The stage of what remains of the state at time 0.
    fn rest_of_start(&self, channel: Channel) -> Result<Rc<dyn Stage>> {
        let law = self.grid.mixture(self.spec.rest_of_start()?);
        Ok(match self.equipment.as_ref().filter(|_| channel == Channel::REPAIR) {
            Some(equipment) => equipment.repair(law, &mut MixtureCache::default(), self.grid),
            None => Rc::new(Wait { sojourn: Sojourn::mixed(law, &mut MixtureCache::default()), channel }),
        })
    }

    fn repair(&mut self, cycle: usize, flow: Flow, tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        if let Some(inflows) = self.repair_inflows.as_mut().filter(|_| tally.is_some()) {
            inflows.resize_with(inflows.len().max(cycle), Flow::default);
            inflows[cycle - 1].add(&flow, 1.0);
        }
        if self.spec.repair.is_instant() { Ok(flow) } else { self.pass(Role::Repair, cycle, flow, tally) }
    }

    /// Tallies the states whose inflows were pooled.
    pub(super) fn finish(&mut self, tally: &mut Tally<'_>) -> Result<()> {
        let shared = self.slots.iter_mut().filter_map(|slot| slot.shared.as_mut());
        shared.filter(|shared| !shared.pooled.is_empty()).try_for_each(|shared| {
            shared.stage.run(std::mem::take(&mut shared.pooled), self.grid, Some(tally)).map(drop)
        })
    }

    fn pass(
        &mut self,
        role: Role,
        cycle: usize,
        inflow: Flow,
        tally: Option<&mut Tally<'_>>,
    ) -> Result<Flow> {
        if inflow.is_empty() {
            return Ok(Flow::default());
        }
        if !self.varies(role) && self.slots[role as usize].shared.is_none() {
            let stage = self.build(role, cycle)?;
            self.slots[role as usize].shared =
                Some(Shared { stage, pooled: Flow::default(), runs: 0, measured: None });
        }
        match &mut self.slots[role as usize].shared {
            None => self.varying_stage(role, cycle)?.run(inflow, self.grid, tally),
            Some(shared) if tally.is_some() && (self.by_cycle || !inflow.atoms.is_empty()) => {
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

    fn varies(&self, role: Role) -> bool {
        match role {
            Role::Working => self.spec.working.wears(),
            Role::Delay => self.spec.delay.wears(),
            Role::Repair => self.spec.repair.wears(),
            Role::Replacement | Role::PlannedReplacement => false,
            Role::FirstTurn => true,
            Role::SecondTurn => self.spec.wears(),
        }
    }

    fn varying_stage(&mut self, role: Role, cycle: usize) -> Result<Rc<dyn Stage>> {
        if let Some(Some(stage)) = self.slots[role as usize].kept.get(cycle) {
            return Ok(stage.clone());
        }
        let stage = self.build(role, cycle)?;
        let comes_again =
            self.spec.policy.failures.is_some() || !self.spec.wears() || self.spec.needs_working_clock();
        if comes_again && cycle <= KEPT_CYCLES && self.grid.has_room_to_keep() {
            let kept = &mut self.slots[role as usize].kept;
            kept.resize(kept.len().max(cycle + 1), None);
            kept[cycle] = Some(stage.clone());
        }
        Ok(stage)
    }

    fn build(&mut self, role: Role, cycle: usize) -> Result<Rc<dyn Stage>> {
        let (spec, grid, slot) = (self.spec, self.grid, &mut self.slots[role as usize]);
        let law_of =
            |duration: &Duration, cycle| duration.mixture(cycle).map(|mixture| grid.mixture(mixture));
        let turn = |working, repair| -> Rc<dyn Stage> {
            match spec.ends_at_outage {
                true => Rc::new(TurnUntilOutage::new(working, repair)),
                false => Rc::new(Turn::new(working, repair)),
            }
        };
        Ok(match (role, &spec.working, &self.equipment) {
            (Role::Delay, ..) if spec.delay_probability < 1.0 => Rc::new(OptionalStage {
                stage: slot.wait(&spec.delay, cycle, Channel::DELAYED, grid)?,
                probability: spec.delay_probability,
            }),
            (Role::Delay, ..) => slot.wait(&spec.delay, cycle, Channel::DELAYED, grid)?,
            (Role::Repair, _, Some(equipment)) => {
                equipment.repair(law_of(&spec.repair, cycle)?, &mut slot.series, grid)
            }
            (Role::Repair, _, None) => slot.wait(&spec.repair, cycle, Channel::REPAIR, grid)?,
            (Role::Replacement | Role::PlannedReplacement, ..) => {
                let law =
                    if role == Role::Replacement { &spec.replacement } else { &spec.planned_replacement };
                let replacement = Duration::steady("replacement", law);
                slot.wait(&replacement, 1, Channel::of(spec.system, State::Replacement), grid)?
            }
            (_, Working::Aged(_), _) => {
                return Err(Error::not_applicable("a chain of stages", obstacle::VIRTUAL_AGE_IN_PAIR));
            }
            (_, Working::Shocks(shocks), _) => Rc::new(shock_run(&shocks.gap, shocks.threshold(cycle), grid)),
            (Role::Working, Working::Timed(working), _) => {
                slot.wait(working, cycle, Channel::WORKING, grid)?
            }
            (Role::SecondTurn, Working::Timed(working), _) => {
                turn(law_of(working, cycle)?, law_of(&spec.repair, cycle)?)
            }
            (Role::FirstTurn, Working::Timed(working), _) => match cycle {
                1 => slot.wait(working, cycle, Channel::NONE_FAILED, grid)?,
                // Unit 2 would never run again, so it is left failed.
                _ if spec.is_last_cycle(cycle) => slot.wait(working, cycle, Channel::ONE_FAILED, grid)?,
                _ => turn(law_of(working, cycle)?, law_of(&spec.repair, cycle - 1)?),
            },
        })
    }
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
        if *duration.law.shape() != Shape::Exponential {
            let sojourn = Sojourn::mixed(grid.mixture(duration.mixture(cycle)?), &mut self.sojourns);
            return Ok(Rc::new(Wait { sojourn, channel }));
        }
        self.exponential.take_if(|stage| Rc::strong_count(stage) > 1);
        let stage = self
            .exponential
            .get_or_insert_with(|| Rc::new(ExponentialWait { law: Exponentials::default(), channel }));
        if let Some(stage) = Rc::get_mut(stage) {
            stage.channel = channel;
            if let Process::ExtendedGeometric { ratio, wear_probability } = duration.wear {
                let new_rate = grid.step / duration.law.mean();
                stage.law.set(self.decays.terms(new_rate, ratio, wear_probability, cycle - 1, grid), grid);
            } else {
                stage.law.set([(1.0, decay(grid.step / duration.mean(cycle)?))], grid);
            }
        }
        Ok(stage.clone())
    }
}

fn shock_run(gap: &Distribution, threshold: f64, grid: &Grid) -> ShockRun {
    let in_cells = grid.law(gap);
    // Rounding to cells must not move a fixed gap across the threshold.
    let threshold = match in_cells.fixed_length() {
        Some(_) if gap.probability_below(threshold) > 0.0 => f64::INFINITY,
        Some(_) => 0.0,
        None => snapped(threshold / grid.step),
    };
    ShockRun::new(in_cells, threshold)
}
