//! How fine the detail of a user's diagram may be: the periods at which it oscillates, and the widths of its pulses.
//!
//! An oscillation needs a loop of states whose length varies little. Each time round a loop of mean length L and
//! variance V, which the system follows with probability P, the oscillation fades by the factor P exp(-2π² V / L²).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::PI;

use super::definition::{Diagram, Exits};
use crate::numerics::order::Order;

/// An oscillation that has faded by e to this power is below 1e-13.
const FADED: f64 = 30.0;
/// A pulse is over so many standard deviations after its centre.
const TAIL: f64 = 6.0;
/// So many of the clocks that vary least are looked at.
const MOST_CLOCKS: usize = 32;

/// Some stays in a row. Times are in units of the mean of the clock that is looked at.
#[derive(Debug, Clone, Copy, Default)]
struct Route {
    length: f64,
    variance: f64,
    /// -ln of the probability of following it.
    unlikelihood: f64,
}

impl Route {
    fn fading(self, period: f64) -> f64 {
        2.0 * PI * PI * self.variance / (period * period) + self.unlikelihood
    }
}

/// What one clock with little spread may leave in the curves.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Detail {
    /// The time by which it has faded.
    pub(crate) until: f64,
    /// Infinite if the clock is on no loop.
    pub(crate) period: f64,
    pub(crate) width: f64,
    /// The variance of its loop, over the square of the period.
    pub(crate) variation: f64,
}

impl Diagram {
    /// The typical length of a transition's clock in cycle 1, and its standard deviation.
    fn centre_and_spread(&self, transition: usize) -> Option<(f64, f64)> {
        let law = &self.trigger(transition).duration()?.law;
        let (centre, spread) = law.shape().centre_and_spread();
        Some((centre * law.scale(), spread * law.scale()))
    }

    /// The least standard deviation of any clock that has some.
    pub(crate) fn least_spread(&self) -> f64 {
        let spreads = (0..self.transitions.len()).filter_map(|transition| self.centre_and_spread(transition));
        spreads.map(|(_, spread)| spread).filter(|&spread| spread > 0.0).fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn details(&self) -> Vec<Detail> {
        let clocks =
            (0..self.transitions.len()).filter_map(|clock| Some((clock, self.centre_and_spread(clock)?)));
        let mut narrow = Vec::from_iter(clocks.filter(|&(_, (centre, spread))| spread < 0.9 * centre));
        if narrow.is_empty() {
            return Vec::new();
        }
        // A wait that is widely spread smooths what follows it, so only the narrow clocks can put a pulse off.
        let all_in_a_row: f64 = narrow.iter().map(|(_, (centre, spread))| centre + TAIL * spread).sum();
        narrow.order_by(|(_, a), (_, b)| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
        let exits = self.exits();
        let detail = |(clock, (centre, spread)): (usize, (f64, f64))| {
            let width = if spread > 0.0 { spread } else { self.least_spread() };
            let (rounds, period, variation) = match self.steadiest_loop(clock, centre, &exits) {
                Some(route) if route.fading(route.length) < FADED => (
                    FADED / route.fading(route.length),
                    route.length * centre,
                    route.variance / route.length.powi(2),
                ),
                _ => (0.0, f64::INFINITY, 1.0),
            };
            Detail { until: all_in_a_row + rounds * period.min(f64::MAX), period, width, variation }
        };
        narrow.into_iter().take(MOST_CLOCKS).map(detail).collect()
    }

    /// The loop through `clock`, whose typical length is `unit`, that fades most slowly. This is Dijkstra's search.
    fn steadiest_loop(&self, clock: usize, unit: f64, exits: &Exits) -> Option<Route> {
        let (mut open, mut is_done) = (Open::default(), vec![false; self.states.len()]);
        for state in self.transitions[clock].sources() {
            self.follow(Route::default(), (clock, state), unit, exits, &mut open);
        }
        while let Some(Reverse((_, state, route))) = open.queue.pop() {
            let route = open.routes[route];
            if self.transitions[clock].runs_in(state) {
                return Some(route);
            } else if !std::mem::replace(&mut is_done[state], true) {
                exits[state]
                    .iter()
                    .for_each(|&exit| self.follow(route, (exit, state), unit, exits, &mut open));
            }
        }
        None
    }

    /// Adds to `open` each way in which a transition from a state continues the route `so_far`.
    fn follow(
        &self,
        so_far: Route,
        (exit, state): (usize, usize),
        unit: f64,
        exits: &Exits,
        open: &mut Open,
    ) {
        let (Some((centre, spread)), transition) = (self.centre_and_spread(exit), &self.transitions[exit])
        else {
            return;
        };
        // The clock fires only if no other in its state has dropped it first.
        let drops_it = |other: usize| {
            let mut targets = self.transitions[other].arrows_from(state).iter().map(|arrow| arrow.to);
            other != exit && targets.all(|to| !transition.runs_in(to) && !transition.pauses_in(to))
        };
        let rivals = exits[state].iter().filter(|&&other| drops_it(other));
        let earliest = (centre - 2.0 * spread).max(0.0);
        let outlasts = |&rival: &usize| {
            self.trigger(rival).duration().map(|it| 1.0 - it.law.probability_below(earliest))
        };
        let wins: f64 = rivals.filter_map(outlasts).product();
        for arrow in transition.arrows_from(state) {
            let route = Route {
                length: so_far.length + centre / unit,
                variance: so_far.variance + (spread / unit).powi(2),
                unlikelihood: so_far.unlikelihood - (wins * arrow.probability).ln(),
            };
            open.queue.push(Reverse((route.fading(1.0).abs().to_bits(), arrow.to, open.routes.len())));
            open.routes.push(route);
        }
    }
}

/// The routes that the search has yet to go on from.
#[derive(Default)]
struct Open {
    /// How fast each fades, the state that it has reached, and its place in `routes`. The bits of a number that is not
    /// negative sort as the number does.
    queue: BinaryHeap<Reverse<(u64, usize, usize)>>,
    routes: Vec<Route>,
}
