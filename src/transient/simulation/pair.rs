//! The history of two units and their repairman.

use super::exposure::{Exposure, Running};

use super::rng::{Rng, Sampler, Wear, WorkSampler, WornSampler};
use super::tally::{History, TIE};
use crate::error::Result;
use crate::model::diagram::outcome::Event;
use crate::model::distribution::Distribution;
use crate::model::duration::Working;
use crate::model::wear::Trend;
use crate::model::{MAX_CYCLES, Spec, State, System};

/// The durations of a pair, ready to be drawn.
pub(super) struct Pair<'a> {
    pub(super) spec: &'a Spec,
    working: WorkSampler<'a>,
    /// The law of a parallel pair's working periods at unit scale, if they have a hazard.
    working_law: Option<Distribution>,
    /// The cycle from which a unit fails as soon as it is repaired.
    worn_out_from: usize,
    delay: WornSampler<'a>,
    pub(super) repair: WornSampler<'a>,
    vacation: Option<Sampler>,
    pub(super) replacement: Sampler,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Unit {
    Working,
    Spare,
    /// Waiting for repair, or in it.
    Failed,
    /// Failed, and never to be needed again.
    Abandoned,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Repairman {
    Away,
    Idle,
    /// He has just turned to this unit, and whether its repair is delayed has yet to be drawn.
    Turning(usize),
    Delayed(usize),
    Repairing(usize),
}

/// Clocks 0 and 1 are the units' working periods.
const REPAIRMAN: usize = 2;

#[derive(Debug, Clone, Copy)]
struct Clock {
    length: f64,
    /// Kept in place of an end time, in which a very short duration would be lost.
    left: f64,
    /// Whether its end varies continuously between histories.
    is_continuous: bool,
}

/// What happens next.
#[derive(Debug, Clone, Copy)]
pub(super) struct Next {
    /// Infinite if nothing ever does.
    pub(super) wait: f64,
    clock: usize,
    is_continuous: bool,
}

impl Next {
    pub(super) fn failing_unit(self) -> Option<usize> {
        (self.clock != REPAIRMAN).then_some(self.clock)
    }
}

/// Sees a history as it is played out. `()` sees nothing.
pub(super) trait Observer<'p> {
    /// The stay from `now` until `next`.
    fn stay(&mut self, _: &mut Rng, _now: f64, _: &PairState<'p, '_>, _next: Next) -> Result<()> {
        Ok(())
    }

    /// A span in which both units stay failed but for instants, and which holds no time of the plan.
    fn worn_out(&mut self, _now: f64, _length: f64, _outages: u64) {}

    fn replacement(&mut self, _now: f64, _length: f64) {}
}

impl Observer<'_> for () {}

/// A pair in the course of one life.
pub(super) struct PairState<'p, 'a> {
    pair: &'p Pair<'a>,
    /// The failure of unit 1 that will end the life.
    last: Option<usize>,
    units: [Unit; 2],
    /// The working periods that each unit has begun.
    pub(super) cycles: [usize; 2],
    wear: [Wear; 2],
    repairman: Repairman,
    /// The unit that was first to fail, of those that are failed now.
    first_in_queue: usize,
    /// Drawn only when needed, as a duration that is never reached may not exist.
    clocks: [Option<Clock>; 3],
    /// Whether the present moment varies continuously between histories.
    is_continuous: bool,
}

/// Of a pair that is never replaced, and whose working times shrink to nothing beside its repairs.
fn worn_out_from(spec: &Spec) -> Option<usize> {
    const NOTHING: f64 = 1e-12;
    let wears_out = spec.policy.failures.is_none()
        && spec.delay.is_instant()
        && !spec.repair.is_instant()
        && spec.working.trend().ok()? == Trend::Vanishing
        && matches!(spec.repair.trend().ok()?, Trend::Constant(_) | Trend::Linear(_) | Trend::Geometric(_));
    let first_repair = spec.repair.mean(1).ok().filter(|_| wears_out)?;
    let is_nothing =
        |cycle: &usize| spec.working.mean(*cycle).is_ok_and(|mean| mean < NOTHING * first_repair);
    (1..=MAX_CYCLES).step_by(8).find(is_nothing)
}

impl<'a> Pair<'a> {
    pub(super) fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            working: WorkSampler::new(&spec.working),
            working_law: match (spec.system, &spec.working) {
                (System::Parallel, Working::Timed(working)) => {
                    working.law.fixed_length().is_none().then(|| working.law.with_scale(1.0))
                }
                _ => None,
            },
            worn_out_from: worn_out_from(spec).unwrap_or(usize::MAX),
            delay: WornSampler::new(&spec.delay),
            repair: WornSampler::new(&spec.repair),
            vacation: spec.vacation.as_ref().map(Sampler::new),
            replacement: Sampler::new(&spec.replacement),
        }
    }

    pub(super) fn new_life(&self, last: Option<usize>) -> PairState<'_, 'a> {
        let mut state = PairState {
            pair: self,
            last,
            units: [Unit::Spare; 2],
            cycles: [0; 2],
            wear: Default::default(),
            repairman: self.at_rest(),
            first_in_queue: 0,
            clocks: [None; 3],
            is_continuous: false,
        };
        state.start_spares();
        state
    }

    pub(super) fn has_hazards(&self) -> bool {
        self.working_law.is_some()
    }

    fn at_rest(&self) -> Repairman {
        if self.vacation.is_some() { Repairman::Away } else { Repairman::Idle }
    }

    pub(super) fn follow<'w>(
        &'w self,
        rng: &mut Rng,
        history: &mut History<'_, '_>,
        mut observer: impl Observer<'w>,
    ) -> Result<()> {
        let mut state = self.new_life(self.spec.policy.failures);
        loop {
            if state.is_worn_out() {
                let (outages, length) = state.repair_in_turn(rng, history.unobserved_time())?;
                observer.worn_out(history.time(), length, outages);
                history.stay(State::BothFailed, true, state.cycles[0], length)?;
                history.count_outages_just_past(outages, state.is_continuous);
            }
            let (next, cycle) = (state.next(rng, history.time_left())?, state.cycles[0]);
            observer.stay(rng, history.time(), &state, next)?;
            if !history.stay(state.state(), state.is_repairing(), cycle, next.wait)? {
                return Ok(());
            }
            if next.failing_unit().is_some() {
                history.count(Event::Failure);
            }
            let ends_life = next.failing_unit() == Some(0) && self.spec.is_last_cycle(cycle);
            if state.stops_at(next, ends_life) {
                history.count_outage(next.is_continuous);
            }
            if ends_life {
                history.count(Event::Replacement);
                let length = self.replacement.draw(rng)?;
                observer.replacement(history.time(), length);
                if !history.stay(State::Replacement, false, cycle, length)? {
                    return Ok(());
                }
                state = self.new_life(state.last);
                state.is_continuous = next.is_continuous || self.replacement.is_continuous();
            } else {
                state.pass(next);
                if history.is_cut_off(state.cycles) {
                    return Ok(());
                }
            }
        }
    }
}

impl<'p> PairState<'p, '_> {
    pub(super) fn state(&self) -> State {
        let failed = self.units.iter().filter(|unit| matches!(unit, Unit::Failed | Unit::Abandoned)).count();
        [State::NoneFailed, State::OneFailed, State::BothFailed][failed]
    }

    pub(super) fn working_units(&self) -> usize {
        self.units.iter().filter(|&&unit| unit == Unit::Working).count()
    }

    pub(super) fn is_repairing(&self) -> bool {
        matches!(self.repairman, Repairman::Repairing(_))
    }

    /// Whether the repair of a unit that failed now would begin at once.
    pub(super) fn would_repair_at_once(&self) -> bool {
        self.repairman == Repairman::Idle && self.pair.spec.delay.is_instant()
    }

    /// The working period of `unit`, once [`Self::next`] has drawn it, if it has a hazard.
    pub(super) fn running(&self, unit: usize) -> Option<Running<'p>> {
        let (clock, scale) = (self.clocks[unit]?, self.wear[unit].scale);
        let law = self.pair.working_law.as_ref().filter(|_| (1e-100..1e100).contains(&scale))?;
        Some(Running { law, scale, age: clock.length - clock.left })
    }

    /// The same, if one unit works alone until the repairman's next event.
    pub(super) fn exposure(&self) -> Option<Exposure<'p>> {
        let unit = match self.units {
            [Unit::Working, Unit::Failed] => 0,
            [Unit::Failed, Unit::Working] => 1,
            _ => return None,
        };
        let length =
            self.clocks[REPAIRMAN].map(|clock| clock.left).filter(|left| (1e-100..1e100).contains(left))?;
        Some(Exposure { unit, running: self.running(unit)?, length })
    }

    /// Whether an outage begins at `next`.
    pub(super) fn stops_at(&self, next: Next, ends_life: bool) -> bool {
        let has_no_cover = |unit: usize| !matches!(self.units[1 - unit], Unit::Working | Unit::Spare);
        next.failing_unit().is_some_and(has_no_cover)
            || ends_life && self.pair.spec.last_failure_is_outage(self.cycles[0])
    }

    /// The next event. One that is further off than `time_left` may be put at infinity.
    pub(super) fn next(&mut self, rng: &mut Rng, time_left: f64) -> Result<Next> {
        if let Repairman::Turning(unit) = self.repairman {
            let is_delayed = rng.happens(self.pair.spec.delay_probability);
            self.repairman = if is_delayed { Repairman::Delayed(unit) } else { Repairman::Repairing(unit) };
        }
        let is_failing_now = |clock: &Clock| clock.left.is_finite() && clock.left <= TIE * clock.length;
        if self.is_repairing()
            && self.pair.spec.repair.is_instant()
            && !self.clocks[..2].iter().flatten().any(is_failing_now)
        {
            return Ok(Next { wait: 0.0, clock: REPAIRMAN, is_continuous: self.is_continuous });
        }
        let (pair, now_varies) = (self.pair, self.is_continuous);
        let started =
            |length, varies: bool| Some(Clock { length, left: length, is_continuous: now_varies || varies });
        for unit in 0..2 {
            if self.units[unit] == Unit::Working && self.clocks[unit].is_none() {
                self.clocks[unit] = started(
                    pair.working.draw(rng, self.cycles[unit], &mut self.wear[unit], time_left)?,
                    pair.working.is_continuous(),
                );
            }
        }
        if self.clocks[REPAIRMAN].is_none() {
            self.clocks[REPAIRMAN] = match (self.repairman, &self.pair.vacation) {
                (Repairman::Delayed(unit) | Repairman::Repairing(unit), _) => {
                    let duration = if self.is_repairing() { &pair.repair } else { &pair.delay };
                    let (length, varies) = duration.draw_with_kind(rng, self.cycles[unit])?;
                    started(length, varies)
                }
                (Repairman::Away, Some(vacation)) => started(vacation.draw(rng)?, vacation.is_continuous()),
                _ => None,
            };
        }
        // Of events at the same time, failures come first, and unit 1's before unit 2's.
        let (mut next, mut length) =
            (Next { wait: f64::INFINITY, clock: REPAIRMAN, is_continuous: false }, 0.0);
        for (place, clock) in self.clocks.iter().enumerate() {
            let Some(clock) = clock.filter(|clock| clock.left.is_finite()) else { continue };
            if clock.left < next.wait - TIE * clock.length.max(length) {
                (next.clock, next.is_continuous, length) = (place, clock.is_continuous, clock.length);
            }
            next.wait = next.wait.min(clock.left);
        }
        Ok(next)
    }

    /// Moves on to just after `next`, whose wait is finite.
    pub(super) fn pass(&mut self, next: Next) {
        (self.clocks[next.clock], self.is_continuous) = (None, next.is_continuous);
        for clock in self.clocks.iter_mut().flatten() {
            clock.left -= next.wait;
        }
        match (next.failing_unit(), self.repairman) {
            (Some(unit), _) => self.fail(unit),
            (None, Repairman::Repairing(unit)) => {
                self.units[unit] = Unit::Spare;
                self.first_in_queue = 1 - unit;
                let other_waits = self.units[1 - unit] == Unit::Failed;
                self.repairman = if other_waits { Repairman::Idle } else { self.pair.at_rest() };
            }
            (None, Repairman::Delayed(unit)) => self.repairman = Repairman::Repairing(unit),
            (None, _) => self.repairman = Repairman::Idle,
        }
        self.start_spares();
        if self.repairman == Repairman::Idle && self.units[self.first_in_queue] == Unit::Failed {
            let begin =
                if self.pair.spec.delay.is_instant() { Repairman::Repairing } else { Repairman::Turning };
            self.repairman = begin(self.first_in_queue);
        }
    }

    /// Whether a repair is about to begin, and from now on each unit fails as soon as it is repaired.
    fn is_worn_out(&self) -> bool {
        self.cycles[0].min(self.cycles[1]) >= self.pair.worn_out_from
            && self.is_repairing()
            && self.clocks.iter().all(Option::is_none)
    }

    /// The failures, and their time, up to the repair that would end beyond `span`. That one is begun.
    fn repair_in_turn(&mut self, rng: &mut Rng, span: f64) -> Result<(u64, f64)> {
        let Repairman::Repairing(mut unit) = self.repairman else { return Ok((0, 0.0)) };
        let (mut failures, mut time) = (0, 0.0);
        loop {
            let length = self.pair.repair.draw(rng, self.cycles[unit])?;
            if time + length >= span {
                self.is_continuous |= failures > 0 && self.pair.repair.is_continuous();
                let is_continuous = self.is_continuous || self.pair.repair.is_continuous();
                self.clocks[REPAIRMAN] = Some(Clock { length, left: length, is_continuous });
                if failures > 0 {
                    (self.units, self.clocks[0], self.clocks[1]) = ([Unit::Failed; 2], None, None);
                    (self.repairman, self.first_in_queue) = (Repairman::Repairing(unit), unit);
                }
                return Ok((failures, time));
            }
            if failures == 0 && self.units[1 - unit] != Unit::Failed {
                // The other unit has just begun its working period, which is over at once.
                failures += 1;
            }
            self.cycles[unit] += 1;
            (failures, time, unit) = (failures + 1, time + length, 1 - unit);
        }
    }

    fn is_cold(&self) -> bool {
        self.pair.spec.system == System::ColdStandby
    }

    fn fail(&mut self, unit: usize) {
        let is_spent = self.is_cold() && unit == 1 && self.last == Some(self.cycles[1] + 1);
        self.units[unit] = if is_spent { Unit::Abandoned } else { Unit::Failed };
        if self.units[1 - unit] != Unit::Failed {
            self.first_in_queue = unit;
        }
    }

    fn start_spares(&mut self) {
        for unit in 0..2 {
            if self.units[unit] == Unit::Spare && !(self.is_cold() && self.units[1 - unit] == Unit::Working) {
                self.units[unit] = Unit::Working;
                self.cycles[unit] += 1;
            }
        }
    }
}
