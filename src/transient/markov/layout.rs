//! What the system can be doing within one cycle, and what can happen next. Cycles differ only in their rates.

use crate::error::{Error, Quantity, Result};
use crate::model::Spec;
use crate::model::diagram::definition::Trigger;
use crate::model::diagram::modes::{self as diagram, Modes, MoveKind};
use crate::model::diagram::outcome::{CycleMap, Event, Guard, Outcome};
use crate::model::diagram::scope::{Extent, Scope};
use crate::model::distribution::Distribution;
use crate::model::duration::Duration;
use crate::numerics::digits::grouped;
use crate::numerics::graph::components;

/// The most states of a chain.
pub(super) const MAX_CHAIN_STATES: usize = 600_000;

pub(super) fn too_large() -> Error {
    Error::limit(
        Quantity::ChainStates,
        MAX_CHAIN_STATES as f64,
        "the Markov chain of this model is too large",
        format!("{} states: use fewer cycles or Erlang phases", grouped(MAX_CHAIN_STATES)),
    )
}

/// The method's obstacles rule this out before any chain is made.
pub(super) fn not_a_chain() -> Error {
    Error::not_applicable("the markov method", "a duration is not exponential or Erlang")
}

/// A duration whose rates are worked out for each cycle, by its place in [`Layout::activities`].
pub(super) type Activity = usize;

/// The number of phases of an Erlang law: 0 if it takes no time, `None` for any other law.
pub(super) fn phases(law: &Distribution) -> Option<usize> {
    if law.scale() == 0.0 { Some(0) } else { law.erlang_phases() }
}

pub(super) fn checked_phases(law: &Distribution) -> Result<usize> {
    phases(law).ok_or_else(not_a_chain)
}

/// What sets the rate of a move.
#[derive(Debug, Clone, Copy)]
pub(super) enum RateSource {
    /// A phase of the activity that this unit is in, at the rate that the unit drew for it.
    Unit(usize),
    /// A phase of an activity that has one rate in each cycle of unit 1.
    Worn(Activity),
    /// An exponential time with this mean, in every cycle.
    Mean(f64),
}

/// The end of a phase, with everything that follows from it at once.
#[derive(Debug, Clone)]
pub(super) struct Move {
    pub(super) source: RateSource,
    /// The probability of this outcome among those of the same phase.
    pub(super) share: f64,
    /// `None` if the history ends here, at its first outage.
    pub(super) to: Option<usize>,
    /// For each unit, whether it begins an activity, and what becomes of its cycle.
    pub(super) begins: [bool; 2],
    pub(super) cycles: [CycleMap; 2],
    /// Of a diagram: the cycles in which the move is made, and what it counts.
    pub(super) guards: Box<[Guard]>,
    pub(super) events: Box<[Event]>,
    /// Of a pair: the unit that fails, and whether that leaves no unit to work.
    pub(super) failing_unit: Option<usize>,
    pub(super) stops: bool,
}

/// A state of the chain, less the units' cycles and the rates that they drew.
#[derive(Debug, Clone)]
pub(super) struct Mode {
    /// Where its state stands in a result.
    pub(super) place: usize,
    /// For each unit, the activity whose rate it has drawn. In a diagram, only random wear is drawn.
    pub(super) activities: [Option<Activity>; 2],
    pub(super) moves: Vec<Move>,
}

#[derive(Debug, Default)]
pub(super) struct Layout {
    /// Within a cycle, moves lead to later modes unless the layout `has_loops`.
    pub(super) modes: Vec<Mode>,
    pub(super) has_loops: bool,
    pub(super) activities: Vec<Duration>,
    /// The cycle and the mode of each state from which a new life begins.
    pub(super) restarts: Vec<(usize, usize)>,
    /// Where the system is at time 0. The modes are those of this layout.
    pub(super) start: Vec<Move>,
    /// For a start with an age: its duration, and the mode of each phase.
    pub(super) aged: Option<(Duration, Vec<usize>)>,
}

impl Move {
    /// A certain move to the mode `to`, which changes nothing else.
    pub(super) fn plain(source: RateSource, to: usize) -> Self {
        let (begins, cycles, guards, events) = Default::default();
        Self {
            source,
            share: 1.0,
            to: Some(to),
            begins,
            cycles,
            guards,
            events,
            failing_unit: None,
            stops: false,
        }
    }
}

impl Layout {
    /// The modes of one unit or a user's diagram, with every clock in phases.
    pub(super) fn modes_of(spec: &Spec, extent: Extent) -> Result<Modes> {
        let diagram = spec.diagram();
        let phases = diagram.transitions.iter().filter_map(|transition| transition.trigger.phases());
        if phases.sum::<usize>() > MAX_CHAIN_STATES {
            return Err(too_large());
        }
        let scope = Scope { extent, most_modes: MAX_CHAIN_STATES, ..spec.scope() };
        Modes::of(&diagram, scope, &vec![true; diagram.transitions.len()]).map_err(|_| too_large())
    }

    /// From the result of [`Self::modes_of`].
    pub(super) fn of_diagram(spec: &Spec, graph: &Modes) -> Self {
        let (diagram, mut layout) = (spec.diagram(), Self::default());
        let source_of = |trigger: &Trigger| match trigger.duration() {
            Some(duration) if duration.wears() => {
                layout.activities.push(duration.clone());
                RateSource::Worn(layout.activities.len() - 1)
            }
            duration => RateSource::Mean(duration.map_or(f64::INFINITY, |it| it.law.scale())),
        };
        let sources = Vec::from_iter(diagram.transitions.iter().map(|it| &it.trigger).map(source_of));

        let within_cycle =
            |mode: &diagram::Mode| Vec::from_iter(mode.outcomes().filter_map(|it| it.entry_of(0)));
        let parts = components(&Vec::from_iter(graph.modes.iter().map(within_cycle)));
        let (order, mut places) =
            (Vec::from_iter(parts.iter().flat_map(|part| &part.nodes).copied()), vec![0; graph.modes.len()]);
        order.iter().enumerate().for_each(|(place, &mode)| places[mode] = place);
        layout.has_loops = parts.iter().any(|part| part.heads > 0);

        let of_outcome = |source, outcome: &Outcome| Move {
            share: outcome.probability,
            to: outcome.mode().map(|mode| places[mode]),
            begins: [!outcome.keeps_random_wear, false],
            cycles: [outcome.cycle, CycleMap::SAME],
            guards: outcome.guards[..].into(),
            events: outcome.events[..].into(),
            ..Move::plain(source, 0)
        };
        let is_drawn = |clock: usize| diagram.trigger(clock).has_random_wear();
        for mode in order.iter().map(|&mode| &graph.modes[mode]) {
            let drawn = mode.phases.iter().find_map(|&(clock, _)| match sources[clock] {
                RateSource::Worn(activity) if is_drawn(clock) => Some(activity),
                _ => None,
            });
            let moves = mode.moves_of_kind(MoveKind::Exponential).flat_map(|next| {
                let source =
                    if is_drawn(next.transition) { RateSource::Unit(0) } else { sources[next.transition] };
                next.outcomes.iter().map(move |outcome| of_outcome(source, outcome))
            });
            layout.modes.push(Mode { place: mode.place, activities: [drawn, None], moves: moves.collect() });
        }
        layout.start = graph.start.iter().map(|outcome| of_outcome(RateSource::Mean(0.0), outcome)).collect();
        let restart = |outcome: &Outcome| {
            Some((outcome.cycle.of(1), places[outcome.mode().filter(|_| outcome.cycle.restarts)?]))
        };
        layout.restarts = graph.outcomes().chain(&graph.start).filter_map(restart).collect();
        layout.restarts.sort_unstable();
        layout.restarts.dedup();

        // Only the built-in unit can have an age, and the clock of its state is the first that runs there.
        let first = graph.start[0].mode().filter(|_| spec.start.age > 0.0).map(|mode| &graph.modes[mode]);
        layout.aged = first.and_then(|first| {
            let phases = (0..order.len()).filter(|&place| graph.modes[order[place]].state == first.state);
            Some((diagram.trigger(first.moves.first()?.transition).duration()?.clone(), phases.collect()))
        });
        layout
    }
}
