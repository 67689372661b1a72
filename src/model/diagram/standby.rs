//! The flowchart of cold standby: two units take turns at work, each beside the other's repair.
//!
//! ```text
//! unit 1 works alone ──> unit 2's turn ──> unit 1's turn ──> unit 2's turn ──> ...
//!                                     └──> unit 1's last working period ──> replacement ──> cycle 1
//! ```

use std::sync::Arc;

use smallvec::smallvec;

use super::definition::Diagram;
use super::flowchart::{Flowchart, Stage, StageShape};
use super::modes::{Level, Mode, Modes, Move, MoveKind};
use super::outcome::{CycleMap, Event, Guard, Outcome, Target};
use super::scope::{Extent, Scope};
use crate::error::{Error, Result};
use crate::model::duration::Mixture;
use crate::model::obstacle;
use crate::model::state::place::{DELAYED, NONE_FAILED, ONE_FAILED, PAIR_REPLACEMENT};

/// The modes.
const ALONE: usize = 0;
const SECOND_TURN: usize = 1;
const FIRST_TURN: usize = 2;
/// Unit 2 would never run again, so it is left failed.
const LAST_PERIOD: usize = 3;
const REPLACEMENT: usize = 4;

/// The time from when the repairman turns to a failed unit until it is fit to work: the delay, if there is one, and the repair.
pub(crate) struct Service {
    pub(crate) whole: Mixture,
    /// Its weights sum to the probability of a delay.
    pub(crate) delay: Mixture,
    /// What it took to tabulate the sums that no earlier cycle had, in rough nanoseconds.
    pub(crate) work: f64,
}

impl Service {
    /// Laws whose survival functions, with these weights, sum to the probability that the repair itself is in progress.
    pub(crate) fn repairing(&self) -> Mixture {
        let less_delay = self.delay.iter().map(|(weight, law)| (-weight, law.clone()));
        self.whole.iter().cloned().chain(less_delay).collect()
    }
}

impl Diagram {
    /// Of the built-in unit that failed in `cycle`.
    pub(crate) fn service(&self, cycle: usize) -> Result<Service> {
        let law_of = |name| {
            let duration = self.trigger(self.transition_named(name)).duration();
            duration.map_or(Ok(Mixture::new()), |duration| duration.mixture(cycle))
        };
        let (repair, arrows) =
            (law_of("repair")?, &self.transitions[self.transition_named("failure")].arrows);
        let chance: f64 = arrows.iter().filter(|arrow| arrow.to == DELAYED).map(|it| it.probability).sum();
        if chance == 0.0 {
            return Ok(Service { whole: repair, delay: Mixture::new(), work: 0.0 });
        }
        let delay =
            Mixture::from_iter(law_of("delay")?.into_iter().map(|(weight, law)| (chance * weight, law)));
        let mut whole = Mixture::new();
        for (weight, repair) in repair {
            for (share, delay) in &delay {
                let no_table =
                    || Error::out_of_reach("the exact solution of cold standby", obstacle::NO_SUM_LAW);
                whole.push((weight * share, delay.followed_by(&repair).ok_or_else(no_table)?));
            }
            whole.extend((chance < 1.0).then_some((weight * (1.0 - chance), repair)));
        }
        // Extended-geometric wear has many laws in each cycle, of which only one is new.
        let wears = self.durations().any(|duration| duration.key != "working" && duration.wears());
        let most = whole.iter().map(|(_, law)| law.work_of_sum()).fold(0.0, f64::max);
        Ok(Service { whole, delay, work: if wears { most } else { 0.0 } })
    }

    /// The place of a transition of the built-in unit.
    pub(crate) fn transition_named(&self, name: &str) -> usize {
        self.transitions.iter().position(|transition| transition.name == name).unwrap_or(0)
    }
}

impl Flowchart {
    /// `unit` is the diagram of one of the two units.
    pub(crate) fn of_cold_standby(unit: Arc<Diagram>, scope: Scope) -> Self {
        let [failure, replacement] = ["failure", "replacement"].map(|name| unit.transition_named(name));
        let takes_time = !unit.trigger(replacement).is_instant();
        let to = |mode, cycle| Outcome::certain(Target::Entry(mode), cycle);
        let end_of_life = |is_outage: bool| {
            let mut outcome = match takes_time {
                _ if is_outage && scope.extent == Extent::UntilOutage => {
                    Outcome::certain(Target::Nowhere, CycleMap::SAME)
                }
                true => to(REPLACEMENT, CycleMap::SAME),
                false => to(ALONE, CycleMap::FIRST),
            };
            outcome.events.extend(
                [Event::Failure, Event::Replacement].into_iter().chain(is_outage.then_some(Event::Outage)),
            );
            outcome
        };
        // `last` takes the place of `usual` if the cycle after `change` is the policy's last.
        let by_policy = |change, usual: Outcome, last: Outcome| {
            let guards = |is_reached| smallvec![Guard { cycle: change, threshold: None, is_reached }];
            match scope.has_policy {
                true => {
                    vec![Outcome { guards: guards(false), ..usual }, Outcome { guards: guards(true), ..last }]
                }
                false => vec![usual],
            }
        };
        let first_failure = Outcome { events: smallvec![Event::Failure], ..to(SECOND_TURN, CycleMap::SAME) };
        let (next, wears) = (CycleMap::NEXT, unit.wears());
        let mut all = vec![
            // With unit 2 fit to work, the first failure stops the pair only if a replacement follows and takes time.
            (
                NONE_FAILED,
                StageShape::Wait,
                by_policy(CycleMap::SAME, first_failure, end_of_life(takes_time)),
            ),
            (
                ONE_FAILED,
                StageShape::Turn { repair_lag: 0 },
                by_policy(next, to(FIRST_TURN, next), to(LAST_PERIOD, next)),
            ),
            (ONE_FAILED, StageShape::Turn { repair_lag: 1 }, vec![to(SECOND_TURN, CycleMap::SAME)]),
            (ONE_FAILED, StageShape::Wait, vec![end_of_life(true)]),
            (PAIR_REPLACEMENT, StageShape::Wait, vec![to(ALONE, CycleMap::FIRST)]),
        ];
        all.truncate(if scope.has_policy { REPLACEMENT + usize::from(takes_time) } else { LAST_PERIOD });

        let (mut modes, mut stages) = (Vec::new(), Vec::new());
        for (index, (place, shape, outcomes)) in all.into_iter().enumerate() {
            let transition = if index == REPLACEMENT { replacement } else { failure };
            let moves = vec![Move { transition, kind: MoveKind::Clock, outcomes }];
            modes.push(Mode { state: 0, place, phases: smallvec![], level: 0, is_running: false, moves });
            stages.push(Some(Stage { shape, varies: wears && index != ALONE && index != REPLACEMENT }));
        }
        let graph = Modes { modes, levels: vec![Level::default()], start: vec![to(ALONE, CycleMap::SAME)] };
        Self::of_stages(unit, graph, stages, scope.extent)
    }
}
