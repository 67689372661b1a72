//! A valid model as the solvers see it: numbers and laws, with no labels and no document.

use std::borrow::Cow;
use std::sync::Arc;

use super::calendar::Inspection;
use super::costs::{Prices, Usage};
use super::diagram::definition::Diagram;
use super::distribution::Distribution;
use super::duration::{Duration, Mixture, Working};
use super::state::{State, System};
use crate::error::Result;

/// Repair equipment that fails during a repair, at rate α in the 2022 paper.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Equipment {
    /// Positive.
    pub(crate) failure_rate: f64,
    /// Not instant.
    pub(crate) replacement: Distribution,
}

/// When the system is replaced.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize)]
pub(crate) struct Policy {
    pub(crate) failures: Option<usize>,
    pub(crate) working_age: Option<f64>,
    /// Calendar time between planned replacements.
    pub(crate) interval: Option<f64>,
}

impl Policy {
    /// Whether it has planned replacements.
    pub(crate) fn is_planned(self) -> bool {
        self.working_age.is_some() || self.interval.is_some()
    }
}

/// The unit at time 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Start {
    /// Working, delayed, under repair or being replaced. A pair always starts new.
    pub(crate) state: State,
    /// The state of a user's diagram. `state` is then [`State::Working`], whether the system is up or not.
    pub(crate) drawn_state: usize,
    pub(crate) cycle: usize,
    /// Time already spent in that state.
    pub(crate) age: f64,
    /// Time already worked in this life. Only a working-age policy needs it.
    pub(crate) working_age: f64,
    /// The virtual age with which it works now, `age` included, or will work once it is repaired.
    pub(crate) virtual_age: f64,
    /// The model does not give `age`, though the next repair depends on it.
    pub(crate) is_age_assumed: bool,
    /// The replacement that it starts in is a planned one. No file sets this.
    pub(crate) is_planned: bool,
    /// A tested system has run for ever, and time 0 begins one period of its long run. No file sets this.
    pub(crate) is_periodic: bool,
}

impl Start {
    pub(crate) const NEW: Self = Self {
        state: State::Working,
        drawn_state: 0,
        cycle: 1,
        age: 0.0,
        working_age: 0.0,
        virtual_age: 0.0,
        is_age_assumed: false,
        is_planned: false,
        is_periodic: false,
    };

    pub(crate) fn is_up(self) -> bool {
        self.state == State::Working
    }

    /// The unit when it next works: now, or after the outage that it starts in.
    pub(crate) fn at_work(self) -> Self {
        match self.state {
            State::Working => self,
            State::Replacement => Self::NEW,
            _ => Self { state: State::Working, cycle: self.cycle + 1, age: 0.0, ..self },
        }
    }
}

/// Each method takes this apart with no `..`, so a new field does not compile until all have dealt with it.
#[derive(Debug, Clone)]
pub(crate) struct Spec {
    pub(crate) system: System,
    /// The user's own states and transitions. They take the place of the working time, the delay, the repair and the equipment.
    pub(crate) drawn: Option<Arc<Diagram>>,
    pub(crate) working: Working,
    pub(crate) delay: Duration,
    pub(crate) delay_probability: f64,
    pub(crate) repair: Duration,
    /// `None` also where it never fails or is replaced at once.
    pub(crate) equipment: Option<Equipment>,
    pub(crate) replacement: Distribution,
    /// At a working age or an interval.
    pub(crate) planned_replacement: Distribution,
    /// `None` also where it takes no time.
    pub(crate) vacation: Option<Distribution>,
    pub(crate) inspection: Option<Inspection>,
    pub(crate) policy: Policy,
    pub(crate) start: Start,
    pub(crate) prices: Option<Prices>,
}

impl Spec {
    /// The durations that can wear.
    pub(crate) fn durations(&self) -> impl Iterator<Item = &Duration> {
        let working = match &self.working {
            Working::Timed(duration) => Some(duration),
            Working::Shocks(_) | Working::Aged(_) => None,
        };
        let built_in =
            working.into_iter().chain([&self.delay, &self.repair]).filter(|_| self.drawn.is_none());
        built_in.chain(self.drawn.iter().flat_map(|diagram| diagram.durations()))
    }

    /// The mean of each duration that takes any time, in cycle 1, by its table in a model file.
    pub(crate) fn means(&self) -> Vec<(&str, f64)> {
        if self.drawn.is_some() {
            let takes_time = self.durations().filter(|duration| !duration.is_instant());
            return takes_time.map(|duration| (duration.name(), duration.law.mean())).collect();
        }
        let all = [
            ("working", self.working.mean(1).unwrap_or(f64::INFINITY)),
            ("delay", self.delay.law.mean()),
            ("repair", self.repair.law.mean()),
            ("equipment", self.equipment.as_ref().map_or(0.0, |equipment| equipment.replacement.mean())),
            ("vacation", self.vacation.as_ref().map_or(0.0, Distribution::mean)),
            ("replacement", self.replacement.mean()),
            (
                "planned_replacement",
                if self.planned_replacement == self.replacement {
                    0.0
                } else {
                    self.planned_replacement.mean()
                },
            ),
        ];
        all.into_iter().filter(|&(_, mean)| mean > 0.0).collect()
    }

    /// Whether it is one built-in unit with no tests. Its long run then follows from the means of its durations, and its working
    /// age and its interval have searches of their own.
    pub(crate) fn is_plain_unit(&self) -> bool {
        self.system == System::Single && self.inspection.is_none()
    }

    /// Whether the system is up at time 0, before anything that takes no time.
    pub(crate) fn starts_up(&self) -> bool {
        self.drawn.as_ref().map_or(self.start.is_up(), |diagram| diagram.states[self.start.drawn_state].is_up)
    }

    /// Whether any duration changes from cycle to cycle.
    pub(crate) fn wears(&self) -> bool {
        let is_drawn_with_wear = self.drawn.as_ref().is_some_and(|diagram| diagram.wears());
        self.working.wears() || self.delay.wears() || self.repair.wears() || is_drawn_with_wear
    }

    /// Whether the working periods of a life depend on one another, through a virtual age or a working age.
    pub(crate) fn needs_working_clock(&self) -> bool {
        matches!(self.working, Working::Aged(_)) || self.policy.working_age.is_some()
    }

    /// Whether a repaired system is back at work at once.
    pub(crate) fn is_never_down(&self) -> bool {
        if self.drawn.is_some() {
            return false;
        }
        let Policy { failures, working_age, interval } = self.policy;
        let takes_time = self.vacation.is_some()
            || self.inspection.is_some_and(|inspection| inspection.hidden > 0.0)
            || failures.is_some() && self.replacement.scale() > 0.0
            || working_age.or(interval).is_some() && self.planned_replacement.scale() > 0.0;
        self.delay.is_instant() && self.repair.is_instant() && !takes_time && self.start.is_up()
    }

    /// Whether the failure that ends `cycle` leads to replacement. A unit that starts beyond the
    /// policy's last cycle is replaced at its next failure.
    pub(crate) fn is_last_cycle(&self, cycle: usize) -> bool {
        self.policy.failures.is_some_and(|last| cycle >= last)
    }

    /// The cycle in which a replacement that follows `cycle` is counted: never one beyond the policy's last.
    pub(crate) fn cycle_of_replacement(&self, cycle: usize) -> usize {
        self.policy.failures.map_or(cycle, |last| cycle.min(last))
    }

    /// Whether the failure that ends a life in `cycle` always begins an outage. In a pair with the other
    /// unit fit to work, only a replacement that takes time does. In cold standby that is the first cycle alone.
    pub(crate) fn last_failure_is_outage(&self, cycle: usize) -> bool {
        self.replacement.scale() > 0.0
            || match self.system {
                System::Single | System::Diagram => true,
                System::ColdStandby => cycle > 1,
                System::Parallel => false,
            }
    }

    /// The law of a replacement that is under way at time 0.
    pub(crate) fn first_replacement(&self) -> &Distribution {
        if self.start.is_planned { &self.planned_replacement } else { &self.replacement }
    }

    /// The working time that the unit has left before its working age, which is infinite if it has none.
    pub(crate) fn working_time_left(&self) -> f64 {
        self.policy.working_age.map_or(f64::INFINITY, |age| (age - self.start.at_work().working_age).max(0.0))
    }

    pub(crate) fn without_age(&self) -> Self {
        Self { policy: Policy { working_age: None, ..self.policy }, ..self.clone() }
    }

    /// The same system, less a working age that it cannot reach by `horizon`.
    pub(crate) fn within(&self, horizon: f64) -> Cow<'_, Self> {
        match self.policy.working_age {
            Some(_) if self.working_time_left() > horizon * (1.0 + 1e-11) => Cow::Owned(self.without_age()),
            _ => Cow::Borrowed(self),
        }
    }

    /// The system up to the first of its calendar's replacements.
    pub(crate) fn in_first_interval(&self) -> Self {
        Self { policy: Policy { interval: None, ..self.policy }, ..self.clone() }
    }

    /// The system in any later interval, which begins with a planned replacement.
    pub(crate) fn in_later_interval(&self) -> Self {
        let cycle = self.policy.failures.unwrap_or(1);
        let replacing = Start { state: State::Replacement, cycle, is_planned: true, ..Start::NEW };
        Self {
            start: if self.planned_replacement.scale() > 0.0 { replacing } else { Start::NEW },
            ..self.in_first_interval()
        }
    }

    /// The law of what remains of the state at time 0; empty under shocks, or if its age cannot be reached.
    pub(crate) fn rest_of_start(&self) -> Result<Mixture> {
        let Start { state, cycle, age, .. } = self.start;
        match (state, &self.working) {
            (State::Delayed, _) => self.delay.remaining(cycle, age),
            (State::Repair, _) => self.repair.remaining(cycle, age),
            (State::Replacement, _) => {
                Duration::steady("replacement", self.first_replacement()).remaining(1, age)
            }
            (_, Working::Timed(working)) => working.remaining(cycle, age),
            (_, Working::Aged(aged)) => Ok(vec![(1.0, aged.law.remaining_after(self.start.virtual_age))]),
            (_, Working::Shocks(_)) => Ok(Mixture::new()),
        }
    }

    /// The rate of outages at time 0. It is infinite where the density of the working time is.
    pub(crate) fn first_outage_rate(&self) -> f64 {
        if let Some(diagram) = &self.drawn {
            return diagram.first_outage_rate(self.start.drawn_state, self.start.cycle, self.policy.failures);
        }
        let has_spare = self.system != System::Single;
        let is_stopped_by_one_failure = !has_spare || self.is_last_cycle(1) && self.last_failure_is_outage(1);
        let is_overdue = self.working_time_left() == 0.0;
        match &self.working {
            _ if !self.start.is_up() || !is_stopped_by_one_failure || is_overdue => 0.0,
            Working::Shocks(shocks) => shocks.gap.density_at_start(),
            Working::Timed(_) | Working::Aged(_) => {
                let laws = self.rest_of_start().unwrap_or_default();
                laws.iter().map(|(weight, law)| weight * law.density_at_start()).sum()
            }
        }
    }

    /// The expected working period of one unit in `cycle`, and its failure.
    pub(crate) fn working_usage(&self, cycle: usize) -> Result<Usage> {
        let up = self.working.mean(cycle)?;
        Ok(Usage { up, unit_up: up, failures: 1.0, outages: 1.0, ..Usage::default() })
    }

    /// The expected outage of one unit after the failure in `cycle`: delay, repair and equipment.
    pub(crate) fn outage_usage(&self, cycle: usize) -> Result<Usage> {
        let repair = self.repair.mean(cycle)?;
        let equipment = if self.equipment.is_some() { repair * self.waiting_per_repair_time() } else { 0.0 };
        let waiting = self.delay_probability * self.delay.mean(cycle)?;
        Ok(Usage { down: waiting + repair + equipment, waiting, repair, equipment, ..Usage::default() })
    }

    /// The share of repairs that have a delay which takes time.
    pub(crate) fn delayed_share(&self) -> f64 {
        if self.delay.is_instant() { 0.0 } else { self.delay_probability }
    }

    /// The expected wait for equipment in each unit of repair time.
    pub(crate) fn waiting_per_repair_time(&self) -> f64 {
        self.equipment.as_ref().map_or(0.0, |equipment| equipment.failure_rate * equipment.replacement.mean())
    }

    /// One planned replacement of a unit that is working.
    pub(crate) fn planned_usage(&self) -> Usage {
        let replacing = self.planned_replacement.mean();
        Usage {
            down: replacing,
            replacing,
            outages: f64::from(replacing > 0.0),
            planned_replacements: 1.0,
            ..Usage::default()
        }
    }

    /// The expected time that a replacement takes, without its count.
    pub(crate) fn replacing_usage(&self) -> Usage {
        let replacing = self.replacement.mean();
        Usage { down: replacing, replacing, ..Usage::default() }
    }
}
