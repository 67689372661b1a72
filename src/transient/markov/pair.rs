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
struct Change {
    pair: PairState,
    begins: [Option<Activity>; 2],
}

struct Rules {
    cold: bool,
    working_phases: usize,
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
    /// Carries out everything that takes no time.
    fn settle(&self, change: &mut Change) {
        loop {
            let units = change.pair.units;
            let may_start = !self.cold || !units.iter().any(|unit| matches!(unit, Unit::Working(_)));
            let may_repair = change.pair.vacation == self.vacation_phases
                && !units.iter().any(|unit| matches!(unit, Unit::InRepair(_)));
            if let Some(unit) = change.place_of(Unit::Spare).filter(|_| may_start) {
                change.pair.units[unit] = Unit::Working(0);
                change.begins[unit] = Some(WORKING);
            } else if let Some(unit) = change.place_of(Unit::FirstInQueue).filter(|_| may_repair) {
                if units[1 - unit] == Unit::SecondInQueue {
                    change.pair.units[1 - unit] = Unit::FirstInQueue;
                }
                change.pair.units[unit] = Unit::InRepair(0);
                if self.repair_phases == 0 {
                    change.end_repair(unit);
                } else {
                    change.begins[unit] = Some(REPAIR);
                }
            } else {
                return;
            }
        }
    }

    /// Each move, with its destination beside it in place of an index.
    fn moves(&self, pair: PairState) -> Vec<(Move, PairState)> {
        let mut moves = Vec::new();
        let unchanged = || Change { pair, begins: [None; 2] };
        let mut add = |source, failing_unit: Option<usize>, mut change: Change| {
            self.settle(&mut change);
            let stops = failing_unit
                .is_some_and(|unit| !matches!(pair.units[1 - unit], Unit::Working(_) | Unit::Spare));
            // A working period begins its unit's next cycle.
            let cycles =
                change.begins.map(|it| if it == Some(WORKING) { CycleMap::NEXT } else { CycleMap::SAME });
            let begins = change.begins.map(|activity| activity.is_some());
            let next = Move { stops, begins, cycles, failing_unit, ..Move::plain(source, 0) };
            moves.push((next, change.pair));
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
        Ok(Self {
            modes: modes.collect(),
            activities: vec![working.clone(), spec.repair.clone()],
            restarts: vec![(1, index(new))],
            start: vec![Move::plain(RateSource::Mean(0.0), index(new))],
            ..Self::default()
        })
    }
}
