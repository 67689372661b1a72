//! The kinds of system, and the states that each can be in.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// A number for each of a system's states, by its place.
pub(crate) type ByState<T = f64> = SmallVec<[T; 5]>;

/// How many units there are, and how they share the work.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum System {
    /// One unit.
    Single,
    /// Two units and one repairman. One works while the other waits without ageing.
    ColdStandby,
    /// Two units and one repairman. Both work whenever they can.
    Parallel,
    /// States and transitions of the user's own.
    Diagram,
}

/// What a system is doing. One unit has the first five states, and [`State::Hidden`] if it is tested; two units have a
/// count of failed units, and [`State::Replacement`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum State {
    /// The unit works: state 0 of the 2022 paper.
    Working,
    /// It has failed and waits for its repair to start: state 1.
    Delayed,
    /// It is being repaired: state 2.
    Repair,
    /// Its repair waits for new repair equipment: state 3.
    Equipment,
    /// The system is being replaced.
    Replacement,
    /// Neither of two units has failed.
    #[serde(rename = "0_failed")]
    NoneFailed,
    /// One of two units has failed, and the other works.
    #[serde(rename = "1_failed")]
    OneFailed,
    /// Both units have failed.
    #[serde(rename = "2_failed")]
    BothFailed,
    /// Some state of a user's diagram in which the system is up. The diagram has its name.
    Up,
    /// Some state of a user's diagram in which the system is down.
    Down,
    /// The unit has failed, and no test has found that yet. Only a unit with `[inspection]` has this state.
    Hidden,
}

impl State {
    /// The states of a unit with `[inspection]`, by their places. Other units have all but the last.
    pub(crate) const OF_TESTED_UNIT: [Self; 6] =
        [Self::Working, Self::Delayed, Self::Repair, Self::Equipment, Self::Replacement, Self::Hidden];

    pub(crate) fn place_in_unit(self) -> usize {
        Self::OF_TESTED_UNIT.iter().position(|&known| known == self).unwrap_or(place::WORKING)
    }

    /// The key in JSON and the column in CSV.
    pub fn name(self) -> &'static str {
        match self {
            Self::Working => "working",
            Self::Delayed => "delayed",
            Self::Repair => "repair",
            Self::Equipment => "equipment",
            Self::Replacement => "replacement",
            Self::NoneFailed => "0_failed",
            Self::OneFailed => "1_failed",
            Self::BothFailed => "2_failed",
            Self::Up => "up",
            Self::Down => "down",
            Self::Hidden => "hidden",
        }
    }

    /// Whether the system is available in this state.
    pub fn is_up(self) -> bool {
        matches!(self, Self::Working | Self::NoneFailed | Self::OneFailed | Self::Up)
    }
}

/// Where each built-in state stands in a [`ByState`].
pub(crate) mod place {
    pub(crate) const WORKING: usize = 0;
    pub(crate) const DELAYED: usize = 1;
    pub(crate) const REPAIR: usize = 2;
    pub(crate) const EQUIPMENT: usize = 3;
    pub(crate) const REPLACEMENT: usize = 4;
    pub(crate) const HIDDEN: usize = 5;
    pub(crate) const NONE_FAILED: usize = 0;
    pub(crate) const ONE_FAILED: usize = 1;
    pub(crate) const BOTH_FAILED: usize = 2;
    pub(crate) const PAIR_REPLACEMENT: usize = 3;
}

impl System {
    /// The built-in states of this system. A diagram has none, and `[inspection]` adds one: see [`Model::state_names`](crate::Model::state_names).
    pub fn states(self) -> &'static [State] {
        match self {
            Self::Single => {
                &[State::Working, State::Delayed, State::Repair, State::Equipment, State::Replacement]
            }
            Self::ColdStandby | Self::Parallel => {
                &[State::NoneFailed, State::OneFailed, State::BothFailed, State::Replacement]
            }
            Self::Diagram => &[],
        }
    }

    /// Where `state` stands in [`Self::states`].
    pub(crate) fn place_of(self, state: State) -> Option<usize> {
        self.states().iter().position(|&known| known == state)
    }

    pub(crate) fn is_pair(self) -> bool {
        matches!(self, Self::ColdStandby | Self::Parallel)
    }

    /// The sums over the built-in states in which the system is up, and over those in which it is down, which follow them.
    #[inline]
    pub(crate) fn up_and_down(self, values: &[f64]) -> (f64, f64) {
        let (up, down) = values.split_at(if self.is_pair() { 2 } else { 1 });
        (up.iter().sum(), down.iter().sum())
    }
}
