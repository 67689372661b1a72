//! The history of a user's diagram, played out from its definition alone: no modes, levels or stages.

use smallvec::SmallVec;

use super::rng::{Rng, WornSampler};
use super::tally::{History, TIE};
use crate::error::Result;
use crate::model::Spec;
use crate::model::diagram::definition::{Arrow, Diagram, Exits};
use crate::model::diagram::outcome::Event;

/// A diagram whose durations are ready to be drawn.
pub(super) struct Drawn<'a> {
    pub(super) spec: &'a Spec,
    pub(super) diagram: &'a Diagram,
    exits: Exits,
    /// For each transition.
    samplers: Vec<Option<WornSampler<'a>>>,
    has_calendar: bool,
}

/// A clock that runs or is paused.
#[derive(Debug, Clone, Copy)]
struct Clock {
    transition: usize,
    left: f64,
    /// Whether the time at which it runs out varies continuously between histories.
    is_continuous: bool,
}

/// The system at one moment of one history.
pub(super) struct Player<'d> {
    drawn: &'d Drawn<'d>,
    pub(super) state: usize,
    pub(super) cycle: usize,
    /// The cycle in which the policy replaces the system.
    last: Option<usize>,
    clocks: SmallVec<[Clock; 4]>,
    /// Whether the present moment varies continuously between histories.
    is_continuous: bool,
    /// The time since the start. It stays 0 in a diagram with no calendar.
    date: f64,
    /// Of the transitions that have fired at this date, the last in the list. The calendars up to it have had their turn.
    latest_turn: Option<usize>,
}

/// What happens next, unless the system stays as it is for ever.
#[derive(Debug, Clone, Copy)]
pub(super) struct Next {
    pub(super) wait: f64,
    transition: Option<usize>,
}

/// A move that the policy would turn into a replacement, if it were made in the last cycle.
pub(super) struct Replaceable {
    pub(super) was_up: bool,
}

impl<'a> Drawn<'a> {
    pub(super) fn new(spec: &'a Spec, diagram: &'a Diagram) -> Self {
        let samplers =
            diagram.transitions.iter().map(|it| it.trigger.duration().map(WornSampler::new)).collect();
        Self {
            spec,
            diagram,
            exits: diagram.exits(),
            samplers,
            has_calendar: diagram.calendars().next().is_some(),
        }
    }

    /// The system in `state` and `cycle` with all its clocks new, under a policy that replaces in cycle `last`.
    pub(super) fn player(&self, state: usize, cycle: usize, last: Option<usize>) -> Player<'_> {
        Player {
            drawn: self,
            state,
            cycle,
            last,
            clocks: SmallVec::new(),
            is_continuous: false,
            date: 0.0,
            latest_turn: None,
        }
    }

    /// The time that one replacement takes.
    pub(super) fn replacement_time(&self, rng: &mut Rng) -> Result<f64> {
        let sampler = self.diagram.replacement.and_then(|state| self.samplers[self.exits[state][0]].as_ref());
        sampler.map_or(Ok(0.0), |sampler| sampler.draw(rng, 1))
    }

    pub(super) fn follow(&self, rng: &mut Rng, history: &mut History<'_, '_>) -> Result<()> {
        let (spec, start) = (self.spec, self.spec.start);
        let mut player = self.player(start.drawn_state, start.cycle, spec.policy.failures);
        loop {
            let next = player.next(rng)?;
            if !history.stay_at(
                player.state,
                false,
                spec.cycle_counted(player.state, player.cycle),
                next.wait,
            )? {
                return Ok(());
            }
            let mut is_outage = false;
            player.pass(next, rng, &mut |event| match event {
                Event::Outage => is_outage = true,
                event => history.count(event),
            });
            if is_outage {
                history.count_outage(player.is_continuous);
            }
            if history.is_cut_off([player.cycle, 0]) {
                return Ok(());
            }
        }
    }
}

impl Player<'_> {
    pub(super) fn is_up(&self) -> bool {
        self.drawn.diagram.states[self.state].is_up
    }

    /// The next instant of a transition's calendar, which may be now.
    fn next_instant(&self, transition: usize) -> f64 {
        let Some(calendar) = self.drawn.diagram.trigger(transition).calendar() else { return f64::INFINITY };
        let has_had_turn = self.latest_turn >= Some(transition);
        calendar.instant(if has_had_turn {
            calendar.count_by(self.date)
        } else {
            calendar.count_before(self.date)
        })
    }

    /// Draws the clocks that begin in the present state, and finds the first to run out.
    pub(super) fn next(&mut self, rng: &mut Rng) -> Result<Next> {
        let mut next = Next { wait: f64::INFINITY, transition: None };
        for &transition in &self.drawn.exits[self.state] {
            let known = self.clocks.iter().find(|clock| clock.transition == transition);
            let left = match (known, &self.drawn.samplers[transition]) {
                (Some(clock), _) => clock.left,
                (None, None) => {
                    rng.spend()?;
                    (self.next_instant(transition) - self.date).max(0.0)
                }
                (None, Some(sampler)) => {
                    let (left, is_continuous) = sampler.draw_with_kind(rng, self.cycle)?;
                    self.clocks.push(Clock {
                        transition,
                        left,
                        is_continuous: is_continuous || self.is_continuous,
                    });
                    left
                }
            };
            // A tie goes to the transition that is listed first.
            if left + TIE * (self.date + left) < next.wait {
                next = Next { wait: left, transition: Some(transition) };
            }
        }
        Ok(next)
    }

    /// Waits for `next`, and makes its move. `count` gets each event.
    pub(super) fn pass(
        &mut self,
        next: Next,
        rng: &mut Rng,
        count: &mut dyn FnMut(Event),
    ) -> Option<Replaceable> {
        let (diagram, from, fired) = (self.drawn.diagram, self.state, next.transition?);
        let transition = &diagram.transitions[fired];
        let own = self.clocks.iter().find(|clock| clock.transition == fired);
        self.is_continuous = own.is_some_and(|clock| clock.is_continuous);
        let tie = TIE * (self.date + next.wait);
        if self.drawn.has_calendar {
            let is_by_calendar = transition.trigger.calendar().is_some();
            self.date = if is_by_calendar { self.next_instant(fired) } else { self.date + next.wait };
            self.latest_turn = self.latest_turn.filter(|_| next.wait <= tie).max(Some(fired));
        }
        for clock in &mut self.clocks {
            if diagram.transitions[clock.transition].runs_in(from) {
                clock.left = if clock.left <= next.wait + tie { 0.0 } else { clock.left - next.wait };
            } else {
                clock.is_continuous |= self.is_continuous;
            }
        }
        let cycle = transition.cycle.of(self.cycle);
        let (arrows, mut pick) = (transition.arrows_from(from), 0.0);
        if arrows.len() > 1 {
            pick = rng.uniform();
        }
        let is_picked = |arrow: &&Arrow| {
            pick -= arrow.probability;
            pick < 0.0
        };
        let mut to = arrows.iter().find(is_picked).unwrap_or(&arrows[arrows.len() - 1]).to;
        let is_replaceable = diagram.states[to].replace_instead && diagram.replacement != Some(from);

        count(Event::Firing(fired));
        if transition.is_failure {
            count(Event::Failure);
        }
        if let Some(replacement) =
            diagram.replacement.filter(|_| is_replaceable && self.last.is_some_and(|last| cycle >= last))
        {
            to = replacement;
            count(Event::Replacement);
        }
        if self.is_up() && !diagram.states[to].is_up {
            count(Event::Outage);
        }
        let is_new_cycle = cycle != self.cycle;
        self.clocks.retain(|clock| {
            let other = &diagram.transitions[clock.transition];
            clock.transition != fired
                && (other.runs_in(to) || other.pauses_in(to))
                && !(is_new_cycle && other.trigger.wears())
        });
        (self.state, self.cycle) = (to, cycle);
        is_replaceable.then_some(Replaceable { was_up: diagram.states[from].is_up })
    }
}
