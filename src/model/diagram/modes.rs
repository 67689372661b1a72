//! The modes of a diagram: each state that takes time, with the clocks that are under way in it.
//!
//! A clock is followed in one of two ways. An exponential or Erlang clock can be followed *in phases*: the mode then
//! holds its phase, and each phase is an exponential move. Any other clock *has memory*. Clocks with memory that began
//! together form a *level*. While they are paused, others may begin, and form a level within the first.
//!
//! The exact methods need only one elapsed time for each level. So the clocks of a level must run, pause and end
//! together, and only the innermost level may run. A move that breaks this rule is a [`Conflict`].

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::definition::{CycleChange, Diagram, Exits};
use super::outcome::{CycleMap, Event, Guard, Outcome, Target};
use super::scope::{Extent, Scope, states_before_last};

/// A move may have this many outcomes, by all the ways through the states that take no time.
const MOST_OUTCOMES: usize = 20_000;
/// And it may pass through this many such states in a row.
const MOST_INSTANT_MOVES: usize = 200;

/// Why a diagram has no modes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Conflict {
    /// Two clocks with memory, one of which would run on without the other, or began at another time.
    Clocks {
        clocks: [usize; 2],
        state: usize,
    },
    /// A clock with memory would go on from one cycle into the next, when this transition fires.
    AcrossCycles {
        clock: usize,
        transition: usize,
    },
    TooLarge,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum MoveKind {
    /// One phase of a clock in phases ends.
    Exponential,
    /// A clock with memory runs out.
    Clock,
    /// The transition has no clock, and the method fires it.
    Scheduled,
}

#[derive(Debug, Clone)]
pub(crate) struct Move {
    pub(crate) transition: usize,
    pub(crate) kind: MoveKind,
    pub(crate) outcomes: Vec<Outcome>,
}

/// The clocks in phases that are under way, each with its phase. A clock is left out if it might as well be new.
type Phases = SmallVec<[(usize, usize); 1]>;

#[derive(Debug, Clone)]
pub(crate) struct Mode {
    pub(crate) state: usize,
    /// Where the state stands in a result.
    pub(crate) place: usize,
    pub(crate) phases: Phases,
    /// The innermost level whose clocks are under way.
    pub(crate) level: usize,
    /// Whether the clocks of that level run here. If not, they are paused, or the level is 0.
    pub(crate) is_running: bool,
    pub(crate) moves: Vec<Move>,
}

/// Clocks with memory that began together. Level 0 has none, and holds all other levels.
#[derive(Debug, Clone, Default)]
pub(crate) struct Level {
    /// The transitions, in order.
    pub(crate) clocks: SmallVec<[usize; 2]>,
    /// The level that was paused when these began. It comes earlier among the levels.
    pub(crate) outer: usize,
}

#[derive(Debug, Clone)]
pub(crate) struct Modes {
    pub(crate) modes: Vec<Mode>,
    pub(crate) levels: Vec<Level>,
    /// Where the system is at time 0.
    pub(crate) start: Vec<Outcome>,
}

/// A move that is being followed through the states that take no time.
#[derive(Clone)]
struct Path {
    outcome: Outcome,
    /// The level that was under way before the move.
    level: usize,
    /// The clocks of that level, and of those around it, that have not ended.
    clocks: SmallVec<[usize; 2]>,
    phases: Phases,
    /// The state that the move began in, and the last transition that changed the cycle.
    origin: usize,
    cycle_changed_by: usize,
    instant_moves: usize,
}

struct Search<'a> {
    diagram: &'a Diagram,
    scope: Scope,
    in_phases: &'a [bool],
    exits: Exits,
    is_before_last: Vec<bool>,
    found: Modes,
    modes_by_key: BTreeMap<(usize, usize, Phases), usize>,
    levels_by_key: BTreeMap<(usize, SmallVec<[usize; 2]>), usize>,
}

type Found<T> = Result<T, Conflict>;

impl Modes {
    /// Every mode that can be reached. `in_phases` says for each transition whether its clock is followed in phases.
    pub(crate) fn of(diagram: &Diagram, scope: Scope, in_phases: &[bool]) -> Found<Self> {
        let mut search = Search {
            diagram,
            scope,
            in_phases,
            exits: diagram.exits(),
            is_before_last: if scope.has_policy { states_before_last(diagram, scope) } else { Vec::new() },
            found: Self { modes: Vec::with_capacity(6), levels: vec![Level::default()], start: Vec::new() },
            modes_by_key: BTreeMap::new(),
            levels_by_key: BTreeMap::new(),
        };
        let mut start = Vec::new();
        search.arrive(
            Path::new(scope.start, 0, Phases::new(), &search.found.levels),
            scope.start,
            &mut start,
        )?;
        search.found.start = start;
        let mut next = 0;
        while next < search.found.modes.len() {
            search.found.modes[next].moves = search.moves_of(next)?;
            next += 1;
        }
        Ok(search.found)
    }

    pub(crate) fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.modes.iter().flat_map(Mode::outcomes)
    }
}

impl Mode {
    pub(crate) fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.moves.iter().flat_map(|next| &next.outcomes)
    }

    pub(crate) fn moves_of_kind(&self, kind: MoveKind) -> impl Iterator<Item = &Move> + Clone {
        self.moves.iter().filter(move |next| next.kind == kind)
    }
}

/// `level` and the levels around it, from the innermost, without level 0.
fn nested(levels: &[Level], level: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(level), |&inner| Some(levels[inner].outer)).take_while(|&level| level > 0)
}

impl Path {
    fn new(origin: usize, level: usize, phases: Phases, levels: &[Level]) -> Self {
        Self {
            outcome: Outcome::certain(Target::Nowhere, CycleMap::SAME),
            level,
            clocks: nested(levels, level).flat_map(|level| levels[level].clocks.iter().copied()).collect(),
            phases,
            origin,
            cycle_changed_by: 0,
            instant_moves: 0,
        }
    }

    fn keep_clocks(&mut self, goes_on: impl Fn(usize) -> bool) {
        self.clocks.retain(|clock| goes_on(*clock));
        self.phases.retain(|(clock, _)| goes_on(*clock));
    }

    fn under_way(&self) -> impl Iterator<Item = usize> {
        self.clocks.iter().copied().chain(self.phases.iter().map(|&(clock, _)| clock))
    }

    /// This path where the cycle, as it is now, has reached `threshold` or has not.
    fn guarded(&self, threshold: Option<usize>, is_reached: bool) -> Self {
        let mut path = self.clone();
        path.outcome.guards.push(Guard { cycle: self.outcome.cycle, threshold, is_reached });
        path
    }
}

impl Search<'_> {
    fn moves_of(&mut self, mode: usize) -> Found<Vec<Move>> {
        let Mode { state, level, ref phases, .. } = self.found.modes[mode];
        let path = Path::new(state, level, phases.clone(), &self.found.levels);
        let mut moves = Vec::with_capacity(self.exits[state].len());
        for transition in self.exits[state].clone() {
            let (trigger, mut path, mut outcomes) =
                (self.diagram.trigger(transition), path.clone(), Vec::new());
            let kind = match (trigger.is_clock(), self.in_phases[transition]) {
                (false, _) => MoveKind::Scheduled,
                (true, true) => MoveKind::Exponential,
                (true, false) => MoveKind::Clock,
            };
            let phase =
                path.phases.iter().find(|(clock, _)| *clock == transition).map_or(0, |&(_, phase)| phase);
            if kind == MoveKind::Exponential && trigger.phases().is_some_and(|count| phase + 1 < count) {
                path.phases.retain(|(clock, _)| *clock != transition);
                path.phases.push((transition, phase + 1));
                self.settle(path, state, &mut outcomes)?;
            } else {
                self.fire(path, transition, state, &mut outcomes)?;
            }
            moves.push(Move { transition, kind, outcomes });
        }
        Ok(moves)
    }

    fn fire(&mut self, mut path: Path, fired: usize, from: usize, outcomes: &mut Vec<Outcome>) -> Found<()> {
        let (diagram, transition) = (self.diagram, &self.diagram.transitions[fired]);
        let events = &mut path.outcome.events;
        events.extend(self.scope.is_drawn.then_some(Event::Firing(fired)));
        events.extend(transition.is_failure.then_some(Event::Failure));
        let is_planned = transition.trigger.is_planned_replacement();
        events.extend(is_planned.then_some(Event::PlannedReplacement));
        path.keep_clocks(|clock| clock != fired && !is_planned);
        let change = if self.scope.counts_cycles { transition.cycle } else { CycleChange::Same };
        if change == CycleChange::Same {
            return self.branch(path, fired, from, outcomes);
        }
        let wears = |clock: usize| diagram.trigger(clock).wears();
        if change == CycleChange::First && path.under_way().any(wears) {
            // In cycle 1 the cycle does not change, so a clock with wear is not dropped.
            self.branch(path.guarded(Some(2), false), fired, from, outcomes)?;
            path = path.guarded(Some(2), true);
        }
        path.keep_clocks(|clock| !wears(clock));
        path.cycle_changed_by = fired;
        match change {
            CycleChange::First => path.outcome.cycle = CycleMap::FIRST,
            _ => path.outcome.cycle.added += 1,
        }
        self.branch(path, fired, from, outcomes)
    }

    /// Follows each arrow of the transition that has `fired`, or the policy's replacement in its place.
    fn branch(&mut self, path: Path, fired: usize, from: usize, outcomes: &mut Vec<Outcome>) -> Found<()> {
        let (diagram, transition) = (self.diagram, &self.diagram.transitions[fired]);
        let replacement = diagram.replacement.filter(|&replacement| {
            self.scope.has_policy
                && from != replacement
                && !(self.is_before_last[from] && transition.cycle == CycleChange::Same)
        });
        let mut replaced = 0.0;
        for arrow in transition.arrows_from(from) {
            let is_open = replacement.is_some() && diagram.states[arrow.to].replace_instead;
            let mut onward = if is_open { path.guarded(None, false) } else { path.clone() };
            onward.outcome.probability *= arrow.probability;
            replaced += if is_open { arrow.probability } else { 0.0 };
            self.enter(onward, from, arrow.to, outcomes)?;
        }
        let Some(replacement) = replacement.filter(|_| replaced > 0.0) else { return Ok(()) };
        let mut onward = path.guarded(None, true);
        // The probabilities of all the arrows sum to 1 only to rounding.
        onward.outcome.probability *= if replaced > 1.0 - 1e-15 { 1.0 } else { replaced };
        onward.outcome.events.push(Event::Replacement);
        self.enter(onward, from, replacement, outcomes)
    }

    fn enter(&mut self, mut path: Path, from: usize, to: usize, outcomes: &mut Vec<Outcome>) -> Found<()> {
        if self.diagram.states[from].is_up && !self.diagram.states[to].is_up {
            path.outcome.events.push(Event::Outage);
            if self.scope.extent == Extent::UntilOutage {
                outcomes.push(Outcome { cycle: CycleMap::SAME, ..path.outcome });
                return Ok(());
            }
        }
        self.arrive(path, to, outcomes)
    }

    fn arrive(&mut self, mut path: Path, state: usize, outcomes: &mut Vec<Outcome>) -> Found<()> {
        let transitions = &self.diagram.transitions;
        path.keep_clocks(|clock| transitions[clock].runs_in(state) || transitions[clock].pauses_in(state));
        path.instant_moves += 1;
        match self.diagram.instant_among(&self.exits[state]) {
            _ if outcomes.len() > MOST_OUTCOMES || path.instant_moves > MOST_INSTANT_MOVES => {
                Err(Conflict::TooLarge)
            }
            Some(transition) => self.fire(path, transition, state, outcomes),
            None => self.settle(path, state, outcomes),
        }
    }

    /// The innermost of the path's levels that is still under way in `state`, and whether its clocks run there.
    fn level_kept(&self, path: &Path, state: usize) -> Found<(usize, bool)> {
        let (levels, mut kept) = (&self.found.levels, None::<(usize, bool)>);
        for level in nested(levels, path.level) {
            // `None` for a clock that has ended.
            let runs =
                |clock| path.clocks.contains(&clock).then(|| self.diagram.transitions[clock].runs_in(state));
            let first = levels[level].clocks[0];
            if let Some(&other) = levels[level].clocks.iter().find(|&&clock| runs(clock) != runs(first)) {
                return Err(Conflict::Clocks { clocks: [first, other], state: path.origin });
            }
            match (kept, runs(first)) {
                (None, status) => kept = status.map(|runs| (level, runs)),
                (Some(_), Some(false)) => {}
                (Some((inner, _)), _) => {
                    return Err(Conflict::Clocks { clocks: [first, levels[inner].clocks[0]], state });
                }
            }
        }
        Ok(kept.unwrap_or((0, false)))
    }

    /// Ends the path in a `state` that takes time.
    fn settle(&mut self, mut path: Path, state: usize, outcomes: &mut Vec<Outcome>) -> Found<()> {
        let (diagram, (kept, runs_on)) = (self.diagram, self.level_kept(&path, state)?);
        if kept > 0 && path.outcome.cycle != CycleMap::SAME {
            let clock = self.found.levels[kept].clocks[0];
            return Err(Conflict::AcrossCycles { clock, transition: path.cycle_changed_by });
        }
        path.outcome.keeps_random_wear =
            path.phases.iter().any(|&(clock, _)| diagram.trigger(clock).has_random_wear());
        let mut new_clocks = SmallVec::new();
        for &clock in self.exits[state].iter().filter(|&&clock| diagram.trigger(clock).is_clock()) {
            match self.in_phases[clock] {
                _ if path.under_way().any(|other| other == clock) => {}
                false => new_clocks.push(clock),
                true => path.phases.extend(diagram.trigger(clock).has_random_wear().then_some((clock, 0))),
            }
        }
        let level = match new_clocks.first() {
            None => kept,
            Some(&new) if runs_on => {
                return Err(Conflict::Clocks { clocks: [self.found.levels[kept].clocks[0], new], state });
            }
            Some(_) => *self.levels_by_key.entry((kept, new_clocks.clone())).or_insert_with(|| {
                self.found.levels.push(Level { clocks: new_clocks, outer: kept });
                self.found.levels.len() - 1
            }),
        };
        path.phases.sort_unstable();
        let modes = &mut self.found.modes;
        let mode = *self.modes_by_key.entry((state, level, path.phases.clone())).or_insert_with(|| {
            let (place, is_running) = (diagram.states[state].place, runs_on || level != kept);
            modes.push(Mode { state, place, phases: path.phases, level, is_running, moves: Vec::new() });
            modes.len() - 1
        });
        let to = if runs_on { Target::Continuation(mode) } else { Target::Entry(mode) };
        outcomes.push(Outcome { to, level: kept, ..path.outcome });
        if modes.len() > self.scope.most_modes { Err(Conflict::TooLarge) } else { Ok(()) }
    }
}
