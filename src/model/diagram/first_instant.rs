//! A user's diagram just after time 0.

use super::definition::{Diagram, Exits, Transition};

/// The chain of moves that take no time is followed this far.
const MOST_MOVES: usize = 16;

/// Where a diagram is, and under which policy.
#[derive(Clone, Copy)]
struct Position {
    state: usize,
    cycle: usize,
    last: Option<usize>,
    moves_left: usize,
}

impl Diagram {
    /// The rate of outages of a system that starts in `state` and `cycle`, under a policy that replaces in cycle `last`.
    pub(crate) fn first_outage_rate(&self, state: usize, cycle: usize, last: Option<usize>) -> f64 {
        let exits = self.exits();
        self.rate_once_settled(Position { state, cycle, last, moves_left: MOST_MOVES }, &exits)
    }

    fn rate_once_settled(&self, at: Position, exits: &Exits) -> f64 {
        if let Some(instant) = self.instant_among(&exits[at.state]) {
            return self
                .onward(at, &self.transitions[instant])
                .map(|(share, to)| share * self.rate_once_settled(to, exits))
                .sum();
        }
        let rate = |&exit: &usize| {
            let laws =
                self.trigger(exit).duration().and_then(|it| it.mixture(at.cycle).ok()).unwrap_or_default();
            let outages = self.outages_of_move(at, &self.transitions[exit], exits);
            laws.iter()
                .filter(|_| outages > 0.0)
                .map(|(weight, law)| outages * weight * law.density_at_start())
                .sum::<f64>()
        };
        exits[at.state].iter().map(rate).sum::<f64>() + 0.0
    }

    /// The expected outages of one firing of `transition`, with all that follows it at once.
    fn outages_of_move(&self, at: Position, transition: &Transition, exits: &Exits) -> f64 {
        let outages = |(share, to): (f64, Position)| {
            let later = self
                .instant_among(&exits[to.state])
                .map(|it| self.outages_of_move(to, &self.transitions[it], exits));
            share
                * (f64::from(self.states[at.state].is_up && !self.states[to.state].is_up)
                    + later.unwrap_or(0.0))
        };
        self.onward(at, transition).map(outages).sum()
    }

    fn onward(&self, at: Position, transition: &Transition) -> impl Iterator<Item = (f64, Position)> {
        let cycle = transition.cycle.of(at.cycle);
        let is_last = at.last.is_some_and(|last| cycle >= last) && self.replacement != Some(at.state);
        transition.arrows_from(at.state).iter().filter(move |_| at.moves_left > 0).map(move |arrow| {
            let state = self
                .replacement
                .filter(|_| is_last && self.states[arrow.to].replace_instead)
                .unwrap_or(arrow.to);
            (arrow.probability, Position { state, cycle, moves_left: at.moves_left - 1, ..at })
        })
    }
}
