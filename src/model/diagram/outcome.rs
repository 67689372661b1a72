//! Where a move leads, once everything that takes no time has followed it.

use smallvec::SmallVec;

/// Something that is counted when it happens.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Event {
    Failure,
    Outage,
    /// A replacement by the count of failures begins.
    Replacement,
    PlannedReplacement,
    /// This transition of a user's diagram fires.
    Firing(usize),
}

impl Event {
    /// Its place in a list of counts. The firings come last.
    #[inline]
    pub(crate) fn index(self) -> usize {
        match self {
            Self::Failure => 0,
            Self::Outage => 1,
            Self::Replacement => 2,
            Self::PlannedReplacement => 3,
            Self::Firing(transition) => 4 + transition,
        }
    }
}

/// The cycle after a move, as a function of the cycle before it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct CycleMap {
    /// Whether the count begins again from 1.
    pub(crate) restarts: bool,
    /// The cycles that are added after any such restart.
    pub(crate) added: usize,
}

impl CycleMap {
    pub(crate) const SAME: Self = Self { restarts: false, added: 0 };
    pub(crate) const NEXT: Self = Self { restarts: false, added: 1 };
    pub(crate) const FIRST: Self = Self { restarts: true, added: 0 };

    #[inline]
    pub(crate) fn of(self, cycle: usize) -> usize {
        self.added + if self.restarts { 1 } else { cycle }
    }
}

/// A condition on the cycle, under which an outcome applies.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Guard {
    pub(crate) cycle: CycleMap,
    /// The cycle to compare with; `None` for the last cycle of the policy.
    pub(crate) threshold: Option<usize>,
    /// Whether the cycle must have reached the threshold, or must lie before it.
    pub(crate) is_reached: bool,
}

impl Guard {
    /// For a move in `cycle`, under a policy that replaces in cycle `last`.
    #[inline]
    pub(crate) fn holds(&self, cycle: usize, last: Option<usize>) -> bool {
        self.is_reached == self.threshold.or(last).is_some_and(|threshold| self.cycle.of(cycle) >= threshold)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Target {
    /// A mode, in which every clock that runs is new or has no memory.
    Entry(usize),
    /// A mode, in which clocks that began earlier run on or resume.
    Continuation(usize),
    /// The history ends here, at its first outage.
    Nowhere,
}

#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    /// Among the outcomes of one move that apply in a cycle, these sum to 1.
    pub(crate) probability: f64,
    pub(crate) guards: SmallVec<[Guard; 1]>,
    pub(crate) events: SmallVec<[Event; 4]>,
    pub(crate) cycle: CycleMap,
    pub(crate) to: Target,
    /// The level of the clocks with memory that are still under way after the move; 0 if there are none.
    pub(crate) level: usize,
    /// Whether a clock in phases, whose wear was drawn at random, goes on with the law that it drew.
    pub(crate) keeps_random_wear: bool,
}

impl Outcome {
    /// A certain move to an entry, which counts nothing.
    pub(crate) fn certain(to: Target, cycle: CycleMap) -> Self {
        let (guards, events) = Default::default();
        Self { probability: 1.0, guards, events, cycle, to, level: 0, keeps_random_wear: false }
    }

    /// Whether this is an outcome in `cycle`, under a policy that replaces in cycle `last`.
    #[inline]
    pub(crate) fn applies(&self, cycle: usize, last: Option<usize>) -> bool {
        self.guards.iter().all(|guard| guard.holds(cycle, last))
    }

    pub(crate) fn mode(&self) -> Option<usize> {
        match self.to {
            Target::Entry(mode) | Target::Continuation(mode) => Some(mode),
            Target::Nowhere => None,
        }
    }

    /// The entry that this leads to, if that belongs to `level` and lies in the same cycle.
    #[inline]
    pub(crate) fn entry_of(&self, level: usize) -> Option<usize> {
        match self.to {
            Target::Entry(mode) if self.level == level && self.cycle == CycleMap::SAME => Some(mode),
            _ => None,
        }
    }

    /// The mode in which the clocks of `level` run on or resume after this outcome, if they do.
    pub(crate) fn continuation_of(&self, level: usize) -> Option<usize> {
        match self.to {
            Target::Continuation(mode) if self.level == level => Some(mode),
            _ => None,
        }
    }

    pub(crate) fn count(&self, event: Event) -> f64 {
        self.events.iter().filter(|&&own| own == event).count() as f64
    }
}
