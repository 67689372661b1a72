//! The modes of two units and their repairman.

use std::collections::BTreeMap;

use super::layout::{Activity, Layout, MAX_CHAIN_STATES, Mode, Move, RateSource, checked_phases, too_large};
use crate::error::Result;
use crate::model::{Spec, State, System};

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
                change.begins[unit] = Some(Activity::Working);
            } else if let Some(unit) = change.place_of(Unit::FirstInQueue).filter(|_| may_repair) {
                if units[1 - unit] == Unit::SecondInQueue {
                    change.pair.units[1 - unit] = Unit::FirstInQueue;
                }
                change.pair.units[unit] = Unit::InRepair(0);
                if self.repair_phases == 0 {
                    change.end_repair(unit);
                } else {
                    change.begins[unit] = Some(Activity::Repair);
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
            let next = Move { stops, source, share: 1.0, to: 0, begins: change.begins, failing_unit };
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
            Unit::Working(_) => Some(Activity::Working),
            Unit::InRepair(_) => Some(Activity::Repair),
            _ => None,
        });
        Mode {
            state: [State::NoneFailed, State::OneFailed, State::BothFailed][failed.count()],
            activities,
            moves,
        }
    }
}

impl Layout {
    /// Two units, parallel or in cold standby.
    pub(super) fn pair(spec: &Spec) -> Result<Self> {
        let rules = Rules {
            cold: spec.system == System::ColdStandby,
            working_phases: checked_phases(&Activity::Working.duration(spec)?.law)?,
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
            pair.mode(moves.into_iter().map(|(next, to)| Move { to: index(to), ..next }).collect())
        });
        Ok(Self { modes: modes.collect(), new: index(new) })
    }
}
