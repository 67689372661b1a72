//! States, and the transitions between them. `docs/diagrams.md` defines what they mean.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::error::Result;
use crate::model::calendar::Calendar;
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Shocks};
use crate::model::shape::Shape;
use crate::model::virtual_age::VirtualAge;

/// A new system is in the first state, in cycle 1.
#[derive(Debug, Clone)]
pub(crate) struct Diagram {
    pub(crate) states: Vec<DiagramState>,
    /// A tie between two transitions goes to the earlier.
    pub(crate) transitions: Vec<Transition>,
    /// The state to which a policy sends the system in place of a state with `replace_instead`.
    pub(crate) replacement: Option<usize>,
}

#[derive(Debug, Clone)]
pub(crate) struct DiagramState {
    pub(crate) name: Cow<'static, str>,
    /// Where it stands among the states of a result. The built-in unit's two kinds of replacement have one place.
    pub(crate) place: usize,
    pub(crate) is_up: bool,
    pub(crate) replace_instead: bool,
    /// Its cost less its reward.
    pub(crate) cost_per_time: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Transition {
    pub(crate) name: Cow<'static, str>,
    pub(crate) trigger: Trigger,
    /// Sorted by `from`. The probabilities from one state sum to 1.
    pub(crate) arrows: SmallVec<[Arrow; 2]>,
    /// Sorted.
    pub(crate) paused_in: Vec<usize>,
    pub(crate) cycle: CycleChange,
    pub(crate) is_failure: bool,
    /// Paid at each firing.
    pub(crate) cost: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Arrow {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) probability: f64,
}

/// What makes a transition fire.
#[derive(Debug, Clone)]
pub(crate) enum Trigger {
    /// A duration runs out. It is drawn when the system enters one of the transition's `from` states.
    Clock(Duration),
    /// The same, for a working time that depends on the times worked before. Only the built-in unit has this.
    VirtualAge(VirtualAge),
    /// A shock comes too soon after the last. Only the built-in unit has this.
    Shocks(Shocks),
    /// The time worked in one life reaches the policy's working age. Only the built-in unit has this.
    WorkingAge,
    /// An instant of the calendar comes while the system is in one of the transition's `from` states.
    Calendar(Calendar),
    /// The same for the planned replacements of `policy.interval`. Only the built-in unit with `[inspection]` has this.
    Interval(Calendar),
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum CycleChange {
    #[default]
    Same,
    Next,
    First,
}

impl CycleChange {
    /// The cycle that follows `cycle`.
    pub(crate) fn of(self, cycle: usize) -> usize {
        match self {
            Self::Same => cycle,
            Self::Next => cycle + 1,
            Self::First => 1,
        }
    }
}

impl Trigger {
    pub(crate) fn duration(&self) -> Option<&Duration> {
        if let Self::Clock(duration) = self { Some(duration) } else { None }
    }

    pub(crate) fn calendar(&self) -> Option<Calendar> {
        if let Self::Calendar(calendar) | Self::Interval(calendar) = self { Some(*calendar) } else { None }
    }

    /// Whether it begins a planned replacement, which drops every clock.
    pub(crate) fn is_planned_replacement(&self) -> bool {
        matches!(self, Self::WorkingAge | Self::Interval(_))
    }

    /// Whether it counts the time since the system entered a state.
    pub(crate) fn is_clock(&self) -> bool {
        matches!(self, Self::Clock(_) | Self::VirtualAge(_) | Self::Shocks(_))
    }

    pub(crate) fn is_instant(&self) -> bool {
        self.duration().is_some_and(Duration::is_instant)
    }

    /// Whether it differs from one cycle to the next.
    pub(crate) fn wears(&self) -> bool {
        match self {
            Self::Clock(duration) => duration.wears(),
            Self::VirtualAge(_) => true,
            Self::Shocks(shocks) => shocks.threshold_ratio != 1.0,
            Self::WorkingAge | Self::Calendar(_) | Self::Interval(_) => false,
        }
    }

    /// Whether its wear is drawn at random, so that within one cycle it has one of several laws.
    pub(crate) fn has_random_wear(&self) -> bool {
        self.duration().is_some_and(Duration::has_random_wear)
    }

    /// Whether the time that it has run says nothing of the time that it has left.
    pub(crate) fn is_memoryless(&self) -> bool {
        self.duration().is_some_and(|it| *it.law.shape() == Shape::Exponential) && !self.has_random_wear()
    }

    /// The rate in `cycle` at which each phase of an exponential or Erlang clock ends.
    pub(crate) fn phase_rate(&self, cycle: usize) -> Result<f64> {
        let Some(duration) = self.duration() else { return Ok(0.0) };
        Ok((self.phases().unwrap_or(1) as f64 / duration.mean(cycle)?).min(1e300))
    }

    /// The number of exponential phases of an exponential or Erlang clock.
    pub(crate) fn phases(&self) -> Option<usize> {
        self.duration()?.law.erlang_phases()
    }
}

impl Transition {
    /// A transition that leads from a single state, costs nothing and leaves the cycle as it is.
    pub(crate) fn new(name: &'static str, trigger: Trigger, from: usize, to: &[(usize, f64)]) -> Self {
        let arrows = to.iter().filter(|(_, probability)| *probability > 0.0);
        Self {
            name: name.into(),
            trigger,
            arrows: arrows.map(|&(to, probability)| Arrow { from, to, probability }).collect(),
            paused_in: Vec::new(),
            cycle: CycleChange::Same,
            is_failure: false,
            cost: 0.0,
        }
    }

    /// The end of a replacement, which makes the system new.
    pub(crate) fn renewal(name: &'static str, law: &Distribution, from: usize) -> Self {
        let trigger = Trigger::Clock(Duration::steady(name, law));
        Self { cycle: CycleChange::First, ..Self::new(name, trigger, from, &[(0, 1.0)]) }
    }

    pub(crate) fn arrows_from(&self, state: usize) -> &[Arrow] {
        let first = self.arrows.partition_point(|arrow| arrow.from < state);
        let count = self.arrows[first..].iter().take_while(|arrow| arrow.from == state).count();
        &self.arrows[first..first + count]
    }

    /// The states that it leads from, in order.
    pub(crate) fn sources(&self) -> impl Iterator<Item = usize> {
        self.arrows.chunk_by(|one, next| one.from == next.from).map(|arrows| arrows[0].from)
    }

    pub(crate) fn runs_in(&self, state: usize) -> bool {
        !self.arrows_from(state).is_empty()
    }

    pub(crate) fn pauses_in(&self, state: usize) -> bool {
        self.paused_in.binary_search(&state).is_ok()
    }
}

/// For each state of a diagram, the transitions that lead from it, in order.
pub(crate) type Exits = Vec<SmallVec<[usize; 4]>>;

impl Diagram {
    pub(crate) fn exits(&self) -> Exits {
        let mut exits = vec![SmallVec::new(); self.states.len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            transition.sources().for_each(|state| exits[state].push(index));
        }
        exits
    }

    pub(crate) fn trigger(&self, transition: usize) -> &Trigger {
        &self.transitions[transition].trigger
    }

    pub(crate) fn durations(&self) -> impl Iterator<Item = &Duration> {
        self.transitions.iter().filter_map(|transition| transition.trigger.duration())
    }

    /// Whether a policy has any state to replace the system in.
    pub(crate) fn can_be_replaced(&self) -> bool {
        self.states.iter().any(|state| state.replace_instead)
    }

    /// Whether any transition begins the next cycle.
    pub(crate) fn has_cycles(&self) -> bool {
        self.transitions.iter().any(|transition| transition.cycle == CycleChange::Next)
    }

    /// The transitions that go back to cycle 1, other than the end of the policy's replacement.
    pub(crate) fn overhauls(&self) -> impl Iterator<Item = &Transition> {
        self.transitions
            .iter()
            .filter(|it| it.cycle == CycleChange::First && self.replacement != Some(it.arrows[0].from))
    }

    /// Whether any law changes from cycle to cycle.
    pub(crate) fn wears(&self) -> bool {
        self.has_cycles() && self.transitions.iter().any(|transition| transition.trigger.wears())
    }

    /// Of the `exits` of one state, the transition that fires at once, if the state takes no time.
    pub(crate) fn instant_among(&self, exits: &[usize]) -> Option<usize> {
        exits.iter().copied().find(|&transition| self.trigger(transition).is_instant())
    }
}
