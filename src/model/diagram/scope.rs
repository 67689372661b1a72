//! How much of a diagram's history a method wants to follow.

use smallvec::SmallVec;

use super::definition::{CycleChange, Diagram};

/// How much of a system's history is followed.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Extent {
    #[default]
    Whole,
    /// Every down state absorbs, so that the probability of being up is R(t).
    UntilOutage,
}

/// What the modes are wanted for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scope {
    pub(crate) extent: Extent,
    /// The state at time 0.
    pub(crate) start: usize,
    /// Whether the count of failures can lead to a replacement.
    pub(crate) has_policy: bool,
    /// If not, every move stays in its cycle.
    pub(crate) counts_cycles: bool,
    /// Whether the diagram is a user's own. The firings of its transitions are then counted, and it is replaced at its next
    /// move into a state with `replace_instead` even if it starts in such a state.
    pub(crate) is_drawn: bool,
    pub(crate) most_modes: usize,
}

/// For each state, whether the system can be in it only before the policy's last cycle. A move from such a state that stays
/// in its cycle, as the paper's repair resumes after a pause, is never turned into a replacement.
pub(crate) fn states_before_last(diagram: &Diagram, scope: Scope) -> Vec<bool> {
    let mut holds = vec![true; diagram.states.len()];
    let (mut onward, mut open) = (vec![SmallVec::<[usize; 4]>::new(); holds.len()], vec![0]);
    open.extend(diagram.replacement.into_iter().chain(scope.is_drawn.then_some(scope.start)));
    for transition in &diagram.transitions {
        for arrow in transition.arrows.iter().filter(|arrow| !diagram.states[arrow.to].replace_instead) {
            match transition.cycle {
                CycleChange::Same => onward[arrow.from].push(arrow.to),
                CycleChange::Next | CycleChange::First => open.push(arrow.to),
            }
        }
    }
    while let Some(state) = open.pop() {
        if std::mem::take(&mut holds[state]) {
            open.extend_from_slice(&onward[state]);
        }
    }
    holds
}
