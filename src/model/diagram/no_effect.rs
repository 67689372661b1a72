//! The parts of a user's diagram that are valid, but change nothing. Each is likely to be a slip.

use super::definition::Diagram;
use crate::model::spec::Spec;

/// A warning names so many states or transitions.
const MOST_NAMED: usize = 5;

fn listed<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    let names = Vec::from_iter(names);
    let shown = Vec::from_iter(names.iter().take(MOST_NAMED).map(|name| format!("`{name}`"))).join(", ");
    match names.len() {
        0 => None,
        1..=MOST_NAMED => Some(shown),
        count => Some(format!("{shown} and {} more", count - MOST_NAMED)),
    }
}

impl Diagram {
    /// For each state, whether some moves lead to it from `start`, or from the first state after a replacement.
    fn reached_from(&self, start: usize) -> Vec<bool> {
        let (exits, mut is_reached, mut open) = (self.exits(), vec![false; self.states.len()], vec![start]);
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut is_reached[state], true) {
                let instant = self.instant_among(&exits[state]);
                let fired = exits[state].iter().filter(|&&exit| instant.is_none_or(|first| first == exit));
                open.extend(
                    fired.flat_map(|&exit| self.transitions[exit].arrows_from(state)).map(|arrow| arrow.to),
                );
                open.extend(self.replacement.filter(|_| self.states[state].replace_instead));
            }
        }
        is_reached
    }
}

impl Spec {
    pub(crate) fn parts_without_effect(&self) -> Vec<String> {
        let Some(diagram) = &self.drawn else { return Vec::new() };
        let is_reached = diagram.reached_from(self.start.drawn_state);
        let unreached = diagram
            .states
            .iter()
            .enumerate()
            .filter(|&(state, _)| !is_reached[state] && diagram.replacement != Some(state));
        let unreached = listed(unreached.map(|(_, state)| &*state.name)).map(|names| {
            format!(
                "{names} cannot be reached from the state `{}`, in which the system starts",
                self.state_name(self.start.drawn_state)
            )
        });
        let stays_in_cycle = !diagram.has_cycles();
        let worn =
            diagram.transitions.iter().filter(|transition| stays_in_cycle && transition.trigger.wears());
        let wear = listed(worn.map(|transition| &*transition.name)).map(|names| {
            format!("the wear of {names} never grows, because no transition has cycle = \"next\"; add that to the end of the repair")
        });
        let policy = self.policy.failures.filter(|&last| stays_in_cycle && last > self.start.cycle).map(|last| {
            format!("the policy never replaces the system, because no transition has cycle = \"next\" and so cycle {last} never comes")
        });
        [unreached, wear, policy].into_iter().flatten().collect()
    }
}
