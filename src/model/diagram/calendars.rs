//! The calendars of a system, and which of them the exact method can follow.

use super::definition::Diagram;
use super::flowchart::Flowchart;
use super::modes::{Mode, Move};
use super::outcome::CycleMap;
use crate::model::calendar::Calendar;
use crate::model::spec::Spec;

impl Diagram {
    /// Each calendar with the index of its transition, in order.
    pub(crate) fn calendars(&self) -> impl Iterator<Item = (usize, Calendar)> {
        self.transitions.iter().enumerate().filter_map(|(index, it)| Some((index, it.trigger.calendar()?)))
    }
}

impl Spec {
    /// The calendars at whose instants `costs.per_inspection` is paid: the unit's tests, or all those of a user's diagram.
    pub(crate) fn tests(&self) -> impl Iterator<Item = Calendar> {
        let drawn = self.drawn.iter().flat_map(|diagram| diagram.calendars().map(|(_, calendar)| calendar));
        self.inspection.map(|inspection| inspection.calendar).into_iter().chain(drawn)
    }

    /// The tests, and the planned replacements of `policy.interval`.
    pub(crate) fn calendars(&self) -> impl Iterator<Item = Calendar> {
        self.tests().chain(self.policy.interval.map(|interval| Calendar::new(interval, None)))
    }

    pub(crate) fn has_calendar(&self) -> bool {
        self.calendars().next().is_some()
    }

    /// Whether it has `[inspection]` or a calendar transition. What happens next then depends on the date, and not only on
    /// the time that each clock has run.
    pub(crate) fn is_tested(&self) -> bool {
        self.tests().next().is_some()
    }

    pub(crate) fn tests_per_time(&self) -> f64 {
        self.tests().map(|calendar| calendar.every.recip()).sum::<f64>() + 0.0
    }
}

impl Flowchart {
    /// Why the calendars cannot be followed exactly, if they cannot.
    ///
    /// A clock that pauses is solved as a series in which all the pauses come first and all the running time after them. That
    /// order changes nothing only if a calendar drops the clock with the same probability wherever the clock is under way.
    pub(crate) fn calendar_obstacle(&self) -> Option<String> {
        let (graph, diagram) = (&self.graph, &self.diagram);
        for level in (1..graph.levels.len()).take_while(|_| diagram.calendars().next().is_some()) {
            let is_under_way = |mode: &Mode| {
                let mut nested =
                    std::iter::successors(Some(mode.level), |&inner| Some(graph.levels[inner].outer));
                nested.find(|&outer| outer <= level) == Some(level)
            };
            let modes = Vec::from_iter((0..graph.modes.len()).filter(|&mode| is_under_way(self.mode(mode))));
            if modes.len() == self.running[level].len() {
                continue;
            }
            for (transition, _) in diagram.calendars() {
                let kept = |&mode: &usize| {
                    let fired = self.mode(mode).moves.iter().find(|next| next.transition == transition);
                    fired.map_or(Some(1.0), |next| share_left_alone(next, mode, level))
                };
                let shares = Vec::from_iter(modes.iter().map(kept));
                let is_alike =
                    |share: &Option<f64>| share.zip(shares[0]).is_some_and(|(a, b)| (a - b).abs() < 1e-14);
                if !shares.iter().all(is_alike) {
                    let [calendar, clock] =
                        [transition, graph.levels[level].clocks[0]].map(|it| &diagram.transitions[it].name);
                    let state = modes.iter().zip(&shares).find(|(_, share)| **share != Some(1.0));
                    return Some(format!(
                        "the calendar `{calendar}` meets the clock `{clock}` in the state `{}`. That clock pauses, and the \
                        calendar does not drop it alike in every state in which it runs or rests",
                        diagram.states[self.mode(state.map_or(modes[0], |(&mode, _)| mode)).state].name
                    ));
                }
            }
        }
        None
    }
}

/// The probability that a calendar's move from `mode` keeps the clocks of `level`. `None` if the move can keep those clocks
/// and yet change anything else.
fn share_left_alone(fired: &Move, mode: usize, level: usize) -> Option<f64> {
    let kept = fired.outcomes.iter().filter(|outcome| outcome.level >= level);
    kept.map(|outcome| {
        let is_still = outcome.mode() == Some(mode) && outcome.cycle == CycleMap::SAME;
        (is_still && outcome.guards.is_empty()).then_some(outcome.probability)
    })
    .sum()
}
