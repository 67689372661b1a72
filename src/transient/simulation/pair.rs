//! The history of two units and their repairman.

use super::rng::{Rng, Sampler, WorkSampler, WornSampler};
use super::tally::{Event, History, TIE};
use crate::error::Result;
use crate::model::{Spec, State, System};

/// The durations of a pair, ready to be drawn.
pub(super) struct Pair<'a> {
    pub(super) spec: &'a Spec,
    working: WorkSampler<'a>,
    repair: WornSampler<'a>,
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

/// A pair in the course of one life.
pub(super) struct PairState<'p, 'a> {
    pair: &'p Pair<'a>,
    /// The failure of unit 1 that will end the life.
    last: Option<usize>,
    units: [Unit; 2],
    /// The working periods that each unit has begun.
    pub(super) cycles: [usize; 2],
    virtual_ages: [f64; 2],
    repairman: Repairman,
    /// The unit that was first to fail, of those that are failed now.
    first_in_queue: usize,
    /// Drawn only when needed, as a duration that is never reached may not exist.
    clocks: [Option<Clock>; 3],
    /// Whether the present moment varies continuously between histories.
    is_continuous: bool,
}

impl<'a> Pair<'a> {
    pub(super) fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            working: WorkSampler::new(&spec.working),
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
            virtual_ages: [0.0; 2],
            repairman: self.at_rest(),
            first_in_queue: 0,
            clocks: [None; 3],
            is_continuous: false,
        };
        state.start_spares();
        state
    }

    fn at_rest(&self) -> Repairman {
        if self.vacation.is_some() { Repairman::Away } else { Repairman::Idle }
    }

    pub(super) fn follow(&self, rng: &mut Rng, history: &mut History<'_, '_>) -> Result<()> {
        let mut state = self.new_life(self.spec.policy.failures);
        loop {
            let (next, cycle) = (state.next(rng, history.time_left())?, state.cycles[0]);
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
                if !history.stay(State::Replacement, false, cycle, self.replacement.draw(rng)?)? {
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

impl PairState<'_, '_> {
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

    /// Whether an outage begins at `next`.
    pub(super) fn stops_at(&self, next: Next, ends_life: bool) -> bool {
        let has_no_cover = |unit: usize| !matches!(self.units[1 - unit], Unit::Working | Unit::Spare);
        next.failing_unit().is_some_and(has_no_cover)
            || ends_life && self.pair.spec.last_failure_is_outage(self.cycles[0])
    }

    /// The next event. One that is further off than `time_left` may be put at infinity.
    pub(super) fn next(&mut self, rng: &mut Rng, time_left: f64) -> Result<Next> {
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
                    pair.working.draw(rng, self.cycles[unit], &mut self.virtual_ages[unit], time_left)?,
                    pair.working.is_continuous(),
                );
            }
        }
        if self.clocks[REPAIRMAN].is_none() {
            self.clocks[REPAIRMAN] = match (self.repairman, &self.pair.vacation) {
                (Repairman::Repairing(unit), _) => {
                    started(pair.repair.draw(rng, self.cycles[unit])?, pair.repair.is_continuous())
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
            (None, _) => self.repairman = Repairman::Idle,
        }
        self.start_spares();
        if self.repairman == Repairman::Idle && self.units[self.first_in_queue] == Unit::Failed {
            self.repairman = Repairman::Repairing(self.first_in_queue);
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
