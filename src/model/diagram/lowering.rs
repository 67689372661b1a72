//! The built-in unit as a diagram. No exact method knows the order of its states in any other way.
//!
//! ```text
//!            failure              delay             repair, next cycle
//! working ─────────────> delayed ───────> repair ───────────────────────> working
//!    │         └─────────────────────────> ↑  ↓ breakdown
//!    │       (if the repair is not delayed) equipment
//!    └─> replacement, in place of delayed or repair at the policy's last failure ──> working, cycle 1
//! ```
//!
//! With `[inspection]`, a share of the failures leads to the state `hidden`. A calendar transition, the test, leads on from
//! there to where the other failures lead at once.

use std::sync::Arc;

use super::definition::{Arrow, CycleChange, Diagram, DiagramState, Transition, Trigger};
use super::flowchart::Flowchart;
use super::scope::{Extent, Scope, states_before_last};
use crate::model::calendar::Calendar;
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::obstacle;
use crate::model::shape::Shape;
use crate::model::spec::Spec;
use crate::model::state::place::{DELAYED, EQUIPMENT, HIDDEN, REPAIR, REPLACEMENT, WORKING};
use crate::model::state::{State, System};

/// The state of a replacement at the working age or the interval. A result shows it as `replacement`.
pub(crate) const PLANNED_REPLACEMENT: usize = HIDDEN + 1;

impl Spec {
    /// The diagram that a user drew, or that of one built-in unit.
    pub(crate) fn diagram(&self) -> Arc<Diagram> {
        self.drawn.clone().unwrap_or_else(|| Arc::new(self.lowered()))
    }

    /// For the whole history of this system under its own policy, with every cycle told apart.
    pub(crate) fn scope(&self) -> Scope {
        Scope {
            extent: Extent::Whole,
            start: self.start_state(),
            has_policy: self.policy.failures.is_some(),
            counts_cycles: true,
            is_drawn: self.drawn.is_some(),
            most_modes: usize::MAX,
        }
    }

    /// The same for a result that is not by cycle. If nothing in a user's diagram or a tested unit depends on the cycle, no
    /// cycle is counted.
    pub(crate) fn scope_of_totals(&self) -> Scope {
        let counts_cycles = self.drawn.is_none() && self.inspection.is_none()
            || self.wears()
            || self.policy.failures.is_some();
        Scope { counts_cycles, ..self.scope() }
    }

    /// The error says why the stages have no exact solution.
    pub(crate) fn flowchart(&self, scope: Scope) -> Result<Flowchart, String> {
        match self.system {
            System::Single | System::Diagram => Flowchart::new(self.diagram(), scope),
            System::ColdStandby => Ok(Flowchart::of_cold_standby(self.diagram(), scope)),
            System::Parallel => Err(obstacle::PARALLEL.into()),
        }
    }

    /// Every reason why the system has no flowchart, and so no solution by characteristics or by Laplace transforms.
    pub(crate) fn flowchart_obstacles(&self) -> Vec<String> {
        let Self {
            system,
            working,
            vacation,
            inspection,
            // Each of these is a transition of the diagram, whatever its law.
            drawn: _,
            delay: _,
            delay_probability: _,
            repair: _,
            equipment: _,
            replacement: _,
            planned_replacement: _,
            // A working age is each method's own concern. An interval is solved as two systems that have none.
            policy: _,
            start: _,
            prices: _,
        } = self;
        let arrangement = match (system, working) {
            (System::Single, _) if inspection.is_some() && self.needs_working_clock() => {
                Some(obstacle::TESTS_ON_WORKING_CLOCK)
            }
            (System::Single, _) | (System::ColdStandby, Working::Timed(_)) => None,
            (System::ColdStandby, Working::Shocks(_)) => Some(obstacle::SHOCKS_IN_STANDBY),
            (System::ColdStandby, Working::Aged(_)) => Some(obstacle::VIRTUAL_AGE_IN_PAIR),
            (System::Parallel, _) => Some(obstacle::PARALLEL),
            (System::Diagram, _) => {
                let chart = self.flowchart(self.scope_of_totals());
                return chart.map_or_else(Some, |chart| chart.calendar_obstacle()).into_iter().collect();
            }
        };
        let mut obstacles = obstacle::listed([arrangement, vacation.as_ref().map(|_| obstacle::VACATION)]);
        if obstacles.is_empty() && system.is_pair() && !self.delay.is_instant() {
            obstacles.extend(self.obstacle_in_service().map(String::from));
        }
        obstacles
    }

    /// Cold standby needs the law of the sum of a delay and a repair.
    fn obstacle_in_service(&self) -> Option<&'static str> {
        let durations = [&self.delay, &self.repair];
        let has_random_wear = durations.iter().any(|duration| duration.has_random_wear());
        if has_random_wear && durations.iter().all(|duration| duration.wears()) {
            return Some(obstacle::RANDOM_WEAR_IN_SERVICE);
        }
        self.diagram().service(1).is_err().then_some(obstacle::NO_SUM_LAW)
    }

    /// Fails if wear has used up a duration of its `diagram` that `cycle` needs.
    pub(crate) fn check_laws(&self, diagram: &Diagram, cycle: usize) -> crate::error::Result<()> {
        let is_passed_over = self.is_last_cycle(cycle).then(|| states_before_last(diagram, self.scope()));
        let is_needed = |transition: &&Transition| {
            is_passed_over
                .as_ref()
                .is_none_or(|passed_over| !transition.sources().all(|state| passed_over[state]))
        };
        let mut durations =
            diagram.transitions.iter().filter(is_needed).filter_map(|it| it.trigger.duration());
        durations.try_for_each(|duration| duration.mean(cycle).map(drop))
    }

    /// The state of [`Self::diagram`] at time 0.
    fn start_state(&self) -> usize {
        match self.start.state {
            _ if self.drawn.is_some() => self.start.drawn_state,
            State::Replacement if self.start.is_planned => PLANNED_REPLACEMENT,
            state => State::place_in_unit(state),
        }
    }

    fn lowered(&self) -> Diagram {
        let state = |state: State| DiagramState {
            name: state.name().into(),
            place: state.place_in_unit(),
            is_up: state.is_up(),
            replace_instead: matches!(state, State::Delayed | State::Repair),
            cost_per_time: 0.0,
        };
        let states = State::OF_TESTED_UNIT.into_iter().chain([State::Replacement]).map(state).collect();
        let clock = |name, duration: &Duration, from, to| {
            Transition::new(name, Trigger::Clock(duration.clone()), from, &[(to, 1.0)])
        };

        let working = match &self.working {
            Working::Timed(duration) => Trigger::Clock(duration.clone()),
            Working::Aged(aged) => Trigger::VirtualAge(aged.clone()),
            Working::Shocks(shocks) => Trigger::Shocks(shocks.clone()),
        };
        let delayed = self.delayed_share();
        let seen = |share: f64| {
            [(DELAYED, share * delayed), (REPAIR, share * (1.0 - delayed)), (HIDDEN, 1.0 - share)]
        };
        let hidden = self.inspection.map_or(0.0, |inspection| inspection.hidden);
        let [to_delay, to_repair, _] = seen(1.0 - hidden);
        let failure = Transition::new("failure", working, WORKING, &[to_delay, to_repair, (HIDDEN, hidden)]);
        // A planned replacement that takes no time is no outage, so the unit stays up.
        let (planned, cycle) = match self.planned_replacement.scale() {
            0.0 => (WORKING, CycleChange::First),
            _ => (PLANNED_REPLACEMENT, CycleChange::Same),
        };
        // Without tests, an interval is solved as two systems that have none.
        let interval = self.policy.interval.filter(|_| self.inspection.is_some());
        let mut transitions = Vec::with_capacity(8);
        transitions.extend(interval.map(|interval| Transition {
            arrows:
                (0..=PLANNED_REPLACEMENT).map(|from| Arrow { from, to: planned, probability: 1.0 }).collect(),
            cycle,
            ..Transition::new("interval", Trigger::Interval(Calendar::new(interval, None)), WORKING, &[])
        }));
        transitions.push(Transition { is_failure: true, ..failure });
        transitions.extend(self.inspection.map(|inspection| {
            Transition::new(
                "test",
                Trigger::Calendar(inspection.calendar),
                HIDDEN,
                &seen(inspection.detection),
            )
        }));
        transitions.extend((delayed > 0.0).then(|| clock("delay", &self.delay, DELAYED, REPAIR)));
        transitions.push(Transition {
            cycle: CycleChange::Next,
            paused_in: self.equipment.iter().map(|_| EQUIPMENT).collect(),
            ..clock("repair", &self.repair, REPAIR, WORKING)
        });
        if let Some(equipment) = &self.equipment {
            let life = Distribution::new(Shape::Exponential, equipment.failure_rate.recip());
            let new_equipment = Duration::steady("equipment replacement", &equipment.replacement);
            transitions.push(clock("breakdown", &Duration::steady("equipment", &life), REPAIR, EQUIPMENT));
            transitions.push(clock("new_equipment", &new_equipment, EQUIPMENT, REPAIR));
        }
        transitions.push(Transition::renewal("replacement", &self.replacement, REPLACEMENT));
        if self.policy.working_age.is_some() {
            let of_age = Transition::new("working_age", Trigger::WorkingAge, WORKING, &[(planned, 1.0)]);
            transitions.push(Transition { cycle, ..of_age });
        }
        if self.policy.working_age.is_some() || self.start.is_planned || interval.is_some() {
            let law = &self.planned_replacement;
            transitions.push(Transition::renewal("planned replacement", law, PLANNED_REPLACEMENT));
        }
        Diagram { states, transitions, replacement: Some(REPLACEMENT) }
    }
}
