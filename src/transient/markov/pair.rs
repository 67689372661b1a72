//! The modes of two units and their repairman.

use std::collections::BTreeMap;

use super::layout::{
    Activity, Layout, MAX_CHAIN_STATES, Mode, Move, RateSource, checked_phases, not_a_chain, too_large,
};
use crate::error::Result;
use crate::model::diagram::outcome::CycleMap;
use crate::model::duration::Working;
use crate::model::{Spec, System};

/// The activities of a unit of a pair.
pub(super) const WORKING: Activity = 0;
pub(super) const REPAIR: Activity = 1;
pub(super) const DELAY: Activity = 2;

impl Mode {
    /// Of a pair.
    pub(super) fn working_units(&self) -> usize {
        self.activities.iter().filter(|&&activity| activity == Some(WORKING)).count()
    }

    /// Of a pair.
    pub(super) fn is_repairing(&self) -> bool {
        self.activities.contains(&Some(REPAIR))
    }
}

/// In the order in which a unit passes through them. The numbers are phases.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Unit {
    Working(usize),
    SecondInQueue,
    FirstInQueue,
    /// The repairman has turned to it, but its repair has not begun.
    Delayed(usize),
    InRepair(usize),
    Spare,
}

/// Sorted so that, within the units' cycles, every move leads to a later one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct PairState {
    units: [Unit; 2],
    /// The phase of the vacation, which is one past the last when the repairman is present.
    vacation: usize,
}

/// A situation while it changes, with the activities that have begun on the way.
#[derive(Clone, Copy)]
struct Change {
    pair: PairState,
    begins: [Option<Activity>; 2],
    probability: f64,
}

struct Rules {
    cold: bool,
    working_phases: usize,
    delay_phases: usize,
    delay_probability: f64,
    repair_phases: usize,
    vacation_phases: usize,
    vacation_scale: f64,
}

impl Change {
    fn place_of(&self, wanted: Unit) -> Option<usize> {
        self.pair.units.iter().position(|&unit| unit == wanted)
    }

    fn end_repair(&mut self, unit: usize) {
        self.pair.units[unit] = Unit::Spare;
        if self.place_of(Unit::FirstInQueue).is_none() {
            self.pair.vacation = 0;
        }
    }
}

impl Rules {
    fn begin_repair(&self, change: &mut Change, unit: usize) {
        (change.pair.units[unit], change.begins[unit]) = (Unit::InRepair(0), Some(REPAIR));
        if self.repair_phases == 0 {
            change.end_repair(unit);
        }
    }

    /// Carries out everything that takes no time, and adds each way in which that can end to `ends`.
    fn settle(&self, mut change: Change, ends: &mut Vec<Change>) {
        loop {
            let units = change.pair.units;
            let may_start = !self.cold || !units.iter().any(|unit| matches!(unit, Unit::Working(_)));
            let may_repair = change.pair.vacation == self.vacation_phases
                && !units.iter().any(|unit| matches!(unit, Unit::Delayed(_) | Unit::InRepair(_)));
            if let Some(unit) = change.place_of(Unit::Spare).filter(|_| may_start) {
                change.pair.units[unit] = Unit::Working(0);
                change.begins[unit] = Some(WORKING);
            } else if let Some(unit) = change.place_of(Unit::FirstInQueue).filter(|_| may_repair) {
                if units[1 - unit] == Unit::SecondInQueue {
                    change.pair.units[1 - unit] = Unit::FirstInQueue;
                }
                if self.delay_phases > 0 {
                    let mut delayed =
                        Change { probability: change.probability * self.delay_probability, ..change };
                    (delayed.pair.units[unit], delayed.begins[unit]) = (Unit::Delayed(0), Some(DELAY));
                    self.settle(delayed, ends);
                    change.probability *= 1.0 - self.delay_probability;
                }
                self.begin_repair(&mut change, unit);
            } else {
                return ends.extend((change.probability > 0.0).then_some(change));
            }
        }
    }

    /// Each move, with its destination beside it in place of an index.
    fn moves(&self, pair: PairState) -> Vec<(Move, PairState)> {
        let mut moves = Vec::new();
        let unchanged = || Change { pair, begins: [None; 2], probability: 1.0 };
        let mut add = |source, failing_unit: Option<usize>, change: Change| {
            let mut ends = Vec::new();
            self.settle(change, &mut ends);
            let stops = failing_unit
                .is_some_and(|unit| !matches!(pair.units[1 - unit], Unit::Working(_) | Unit::Spare));
            for Change { pair, begins, probability: share } in ends {
                // A working period begins its unit's next cycle.
                let cycles =
                    begins.map(|it| if it == Some(WORKING) { CycleMap::NEXT } else { CycleMap::SAME });
                let begins = begins.map(|activity| activity.is_some());
                moves.push((
                    Move { share, stops, begins, cycles, failing_unit, ..Move::plain(source, 0) },
                    pair,
                ));
            }
        };
        for unit in 0..2 {
            let (mut change, mut failing_unit) = (unchanged(), None);
            let place = &mut change.pair.units[unit];
            match *place {
                Unit::Working(phase) if phase + 1 < self.working_phases => *place = Unit::Working(phase + 1),
                Unit::Working(_) => {
                    let other_waits = pair.units[1 - unit] == Unit::FirstInQueue;
                    *place = if other_waits { Unit::SecondInQueue } else { Unit::FirstInQueue };
                    failing_unit = Some(unit);
                }
                Unit::Delayed(phase) if phase + 1 < self.delay_phases => *place = Unit::Delayed(phase + 1),
                Unit::Delayed(_) => self.begin_repair(&mut change, unit),
                Unit::InRepair(phase) if phase + 1 < self.repair_phases => *place = Unit::InRepair(phase + 1),
                Unit::InRepair(_) => change.end_repair(unit),
                _ => continue,
            }
            add(RateSource::Unit(unit), failing_unit, change);
        }
        if pair.vacation < self.vacation_phases {
            let mut change = unchanged();
            change.pair.vacation += 1;
            add(RateSource::Mean(self.vacation_scale), None, change);
        }
        moves
    }
}

impl PairState {
    fn mode(self, moves: Vec<Move>) -> Mode {
        let failed = self.units.iter().filter(|unit| !matches!(unit, Unit::Working(_) | Unit::Spare));
        let activities = self.units.map(|unit| match unit {
            Unit::Working(_) => Some(WORKING),
            Unit::Delayed(_) => Some(DELAY),
            Unit::InRepair(_) => Some(REPAIR),
            _ => None,
        });
        Mode { place: failed.count(), activities, moves }
    }
}

impl Layout {
    /// Two units, parallel or in cold standby.
    pub(super) fn pair(spec: &Spec) -> Result<Self> {
        let Working::Timed(working) = &spec.working else { return Err(not_a_chain()) };
        let rules = Rules {
            cold: spec.system == System::ColdStandby,
            working_phases: checked_phases(&working.law)?,
            delay_phases: checked_phases(&spec.delay.law)?,
            delay_probability: spec.delay_probability,
            repair_phases: checked_phases(&spec.repair.law)?,
            vacation_phases: spec.vacation.as_ref().map_or(Ok(0), checked_phases)?,
            vacation_scale: spec.vacation.as_ref().map_or(0.0, |law| law.scale()),
        };
        let second = if rules.cold { Unit::Spare } else { Unit::Working(0) };
        let new = PairState { units: [Unit::Working(0), second], vacation: 0 };
        let (mut found, mut unexplored) = (BTreeMap::new(), vec![new]);
        while let Some(pair) = unexplored.pop() {
            found.entry(pair).or_insert_with(|| {
                let moves = rules.moves(pair);
                unexplored.extend(moves.iter().map(|(_, to)| *to));
                moves
            });
            if found.len() > MAX_CHAIN_STATES {
                return Err(too_large());
            }
        }
        let situations: Vec<PairState> = found.keys().copied().collect();
        let index = |wanted| situations.partition_point(|&known| known < wanted);
        let modes = found.into_iter().map(|(pair, moves)| {
            pair.mode(moves.into_iter().map(|(next, to)| Move { to: Some(index(to)), ..next }).collect())
        });
        let delay = (rules.delay_phases > 0).then_some(&spec.delay);
        Ok(Self {
            modes: modes.collect(),
            activities: [working, &spec.repair].into_iter().chain(delay).cloned().collect(),
            restarts: vec![(1, index(new))],
            start: vec![Move::plain(RateSource::Mean(0.0), index(new))],
            ..Self::default()
        })
    }
}
