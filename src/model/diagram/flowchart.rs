//! A diagram as the characteristics and the Laplace transforms walk it.
//!
//! The unknowns of both methods are the flows into the *entries*: the modes at the instants when every clock that runs
//! is new. A *stage* takes the flow into one entry to the flows into others. Its [`StageShape`] says by which equation.
//! Within a cycle the stages are taken in order, and those on a loop are solved together.

use std::sync::Arc;

use smallvec::SmallVec;

use super::definition::{Diagram, Transition};
use super::modes::{Conflict, Mode, Modes, MoveKind};
use super::outcome::{CycleMap, Outcome, Target};
use super::scope::{Extent, Scope};
use crate::numerics::graph::components;

/// The work of a clock that runs on grows with the cube of its modes, and that of a loop with the cube of its heads.
const MOST_RUNNING_MODES: usize = 400;
const MOST_HEADS: usize = 256;
const MOST_MODES: usize = 20_000;

/// With f and S a clock's density and survival function, and x the time since the entry.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum StageShape {
    /// Exponential moves alone, of total rate q: the system stays with probability e^(-q x).
    Exponential,
    /// One clock and nothing else: the system stays with probability S(x), and leaves at the rate f(x).
    Wait,
    /// One clock in one state, which an exponential move takes to the mode `pause`. One clock leads back from there.
    /// This is the repair of the 2022 paper, and it has kernels of its own because it is common.
    Interrupted { pause: usize },
    /// Clocks that began together, over exponential moves Q among the modes in which they run: the system is in those
    /// modes with the probabilities Π S_j(x) exp(Q x). A race has one mode. Pauses are walked as a flowchart of their own.
    Clocks,
    /// Cold standby: one unit works beside the repair of the other, which failed so many cycles earlier.
    Turn { repair_lag: usize },
}

impl StageShape {
    /// The kind of the moves that share the stage's outflow. `None` for running clocks, which have an outflow for each move.
    #[inline]
    pub(crate) fn kind_of_outflow(self) -> Option<MoveKind> {
        match self {
            Self::Clocks => None,
            Self::Exponential => Some(MoveKind::Exponential),
            Self::Wait | Self::Interrupted { .. } | Self::Turn { .. } => Some(MoveKind::Clock),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Stage {
    pub(crate) shape: StageShape,
    /// Whether it differs from one cycle to another.
    pub(crate) varies: bool,
}

/// One entry that is on no loop, or all the entries of one knot of loops.
#[derive(Debug, Clone)]
pub(crate) struct Part {
    /// The heads come first. Every flow within the part leads to a head or to a later entry.
    pub(crate) entries: Vec<usize>,
    /// The number of heads. Every loop passes through a head.
    pub(crate) heads: usize,
    pub(crate) varies: bool,
}

#[derive(Debug)]
pub(crate) struct Flowchart {
    pub(crate) diagram: Arc<Diagram>,
    pub(crate) extent: Extent,
    pub(crate) graph: Modes,
    /// For each mode, its stage if it is an entry.
    pub(crate) stages: Vec<Option<Stage>>,
    /// For each level, in order: the parts that the system goes through while the clocks of that level are paused.
    pub(crate) parts: Vec<Vec<Part>>,
    /// For each level, the modes in which its clocks run, and whether they can be dropped while they are paused.
    pub(crate) running: Vec<Vec<usize>>,
    pub(crate) pauses_may_drop: Vec<bool>,
    /// For each entry, the first entry of its part and its own place in that part.
    pub(crate) places: Vec<(usize, usize)>,
}

/// Whether `clock` pauses in the plain way of [`StageShape::Interrupted`], for which it is best not followed in phases.
fn pauses_plainly(clock: &Transition, diagram: &Diagram) -> bool {
    let ([arrow, ..], [pause]) = (&clock.arrows[..], &clock.paused_in[..]) else { return false };
    let exits = |state| diagram.transitions.iter().filter(|other| other.runs_in(state)).count();
    clock.sources().count() == 1
        && diagram.transitions.len() <= 64
        && (exits(arrow.from), exits(*pause)) == (2, 1)
}

impl Flowchart {
    /// The outcome that all the outflow of the stage at `entry` has in every cycle, if there is such an outcome.
    pub(crate) fn only_outcome(&self, entry: usize) -> Option<&Outcome> {
        let kind = self.stages[entry].as_ref()?.shape.kind_of_outflow()?;
        let mut outcomes = self.mode(entry).moves_of_kind(kind).flat_map(|next| &next.outcomes);
        let first = outcomes.next()?;
        (first.guards.is_empty() && first.probability == 1.0 && outcomes.next().is_none()).then_some(first)
    }

    /// The error says why no exact method can walk the diagram.
    pub(crate) fn new(diagram: Arc<Diagram>, scope: Scope) -> Result<Self, String> {
        // The march between the instants of a calendar has no kernels of its own for a plain pause.
        let has_calendar = diagram.calendars().next().is_some();
        let is_plain = |clock: &Transition| {
            clock.trigger.is_memoryless() && (has_calendar || !pauses_plainly(clock, &diagram))
        };
        let mut in_phases = Vec::from_iter(diagram.transitions.iter().map(is_plain));
        loop {
            let conflict = match Modes::of(&diagram, Scope { most_modes: MOST_MODES, ..scope }, &in_phases) {
                Ok(graph) => return Self::of_modes(diagram, graph, scope.extent),
                Err(conflict) => conflict,
            };
            // An Erlang clock that is in the way becomes a row of exponential ones.
            let in_the_way = match conflict {
                Conflict::Clocks { clocks, .. } => clocks.to_vec(),
                Conflict::AcrossCycles { clock, .. } => vec![clock],
                Conflict::TooLarge => Vec::new(),
            };
            let phases = |clock: usize| {
                let trigger = diagram.trigger(clock);
                trigger.phases().filter(|&count| count < MOST_RUNNING_MODES && !trigger.has_random_wear())
            };
            match in_the_way.into_iter().filter_map(|clock| Some((phases(clock)?, clock))).min() {
                Some((_, clock)) => in_phases[clock] = true,
                None => return Err(explained(conflict, &diagram)),
            }
        }
    }

    fn of_modes(diagram: Arc<Diagram>, graph: Modes, extent: Extent) -> Result<Self, String> {
        let mut running = vec![0; graph.levels.len()];
        graph.modes.iter().for_each(|mode| running[mode.level] += usize::from(mode.level > 0));
        if let Some(level) = running.iter().position(|&count| count > MOST_RUNNING_MODES) {
            let name = &diagram.transitions[graph.levels[level].clocks[0]].name;
            return Err(format!("`{name}` is under way in more than {MOST_RUNNING_MODES} states and phases"));
        }
        let mut stages = vec![None; graph.modes.len()];
        for outcome in graph.outcomes().chain(&graph.start) {
            if let Target::Entry(entry) = outcome.to {
                stages[entry].get_or_insert_with(|| stage_of(entry, &graph, &diagram));
            }
        }
        let chart = Self::of_stages(diagram, graph, stages, extent);
        if chart.parts.iter().flatten().any(|part| part.heads > MOST_HEADS) {
            return Err(format!("the diagram has loops through more than {MOST_HEADS} states and phases"));
        }
        Ok(chart)
    }

    /// Finds the order of the `stages`.
    pub(super) fn of_stages(
        diagram: Arc<Diagram>,
        graph: Modes,
        stages: Vec<Option<Stage>>,
        extent: Extent,
    ) -> Self {
        let mut successors = vec![SmallVec::<[usize; 4]>::new(); stages.len()];
        let mut varies =
            Vec::from_iter(stages.iter().map(|stage| stage.as_ref().is_some_and(|it| it.varies)));
        for entry in (0..stages.len()).filter(|&entry| stages[entry].is_some()) {
            let level = level_of_entry(entry, &graph);
            for mode in modes_of_stage(entry, &graph) {
                for outcome in timed_outcomes(&graph.modes[mode]) {
                    successors[entry].extend(outcome.entry_of(level));
                    varies[entry] |= !outcome.guards.is_empty();
                }
            }
        }
        let (mut parts, mut places) = (vec![Vec::new(); graph.levels.len()], vec![(0, 0); stages.len()]);
        for component in components(&successors).into_iter().filter(|it| stages[it.nodes[0]].is_some()) {
            let (entries, heads) = (component.nodes, component.heads);
            entries.iter().enumerate().for_each(|(place, &entry)| places[entry] = (entries[0], place));
            let varies = entries.iter().any(|&entry| varies[entry]);
            parts[level_of_entry(entries[0], &graph)].push(Part { entries, heads, varies });
        }
        let (mut running, mut pauses_may_drop) = (vec![Vec::new(); parts.len()], vec![false; parts.len()]);
        for (index, mode) in graph.modes.iter().enumerate() {
            running[mode.level].extend(mode.is_running.then_some(index));
            let (mut paused, kept) =
                (level_of_entry(index, &graph), mode.outcomes().map(|it| it.level).min());
            while kept.is_some_and(|kept| kept < paused) {
                (pauses_may_drop[paused], paused) = (true, graph.levels[paused].outer);
            }
        }
        Self { diagram, extent, graph, stages, parts, running, pauses_may_drop, places }
    }

    pub(crate) fn mode(&self, mode: usize) -> &Mode {
        &self.graph.modes[mode]
    }

    /// Of an entry. Any other mode is taken to have nothing but exponential moves.
    pub(crate) fn stage(&self, entry: usize) -> &Stage {
        self.stages[entry].as_ref().unwrap_or(&Stage { shape: StageShape::Exponential, varies: false })
    }

    /// Where an outcome of a stage of `part` stands among the entries of that part, if it leads to one.
    pub(crate) fn place_within(&self, part: &Part, level: usize, outcome: &Outcome) -> Option<usize> {
        let (first, place) = self.places[outcome.entry_of(level)?];
        (first == part.entries[0]).then_some(place)
    }

    /// Whether any move leads to a later cycle.
    pub(crate) fn has_cycles(&self) -> bool {
        self.graph.outcomes().any(|outcome| outcome.cycle.added > 0)
    }
}

fn explained(conflict: Conflict, diagram: &Diagram) -> String {
    let name = |transition: usize| &diagram.transitions[transition].name;
    match conflict {
        Conflict::Clocks { clocks: [one, other], state } => format!(
            "the clocks `{}` and `{}` meet in the state `{}`. Neither is exponential, and they do not begin and end together",
            name(one),
            name(other),
            diagram.states[state].name
        ),
        Conflict::AcrossCycles { clock, transition } => {
            format!("the clock `{}` goes on while `{}` begins another cycle", name(clock), name(transition))
        }
        Conflict::TooLarge => "the diagram has too many states, phases and moves that take no time".into(),
    }
}

/// The level that is paused while the system is at `entry`.
fn level_of_entry(entry: usize, graph: &Modes) -> usize {
    let Mode { level, is_running, .. } = graph.modes[entry];
    if is_running { graph.levels[level].outer } else { level }
}

fn timed_outcomes(mode: &Mode) -> impl Iterator<Item = &Outcome> {
    mode.moves.iter().filter(|next| next.kind != MoveKind::Scheduled).flat_map(|next| &next.outcomes)
}

/// The modes that the system can pass through before the clocks that begin at `entry` end. The entry comes first.
pub(crate) fn modes_of_stage(entry: usize, graph: &Modes) -> SmallVec<[usize; 4]> {
    let Mode { level, is_running, .. } = graph.modes[entry];
    let (mut modes, mut done) = (SmallVec::<[usize; 4]>::from_slice(&[entry]), 0);
    while let Some(&mode) = modes.get(done).filter(|_| is_running) {
        // The levels within this one come after it.
        for next in graph.modes[mode].outcomes().filter(|it| it.level >= level).filter_map(Outcome::mode) {
            if !modes.contains(&next) {
                modes.push(next);
            }
        }
        done += 1;
    }
    modes
}

fn stage_of(entry: usize, graph: &Modes, diagram: &Diagram) -> Stage {
    let (mode, within) = (&graph.modes[entry], modes_of_stage(entry, graph));
    let varies = within.iter().flat_map(|&mode| &graph.modes[mode].moves).any(|next| {
        let is_guarded =
            |outcome: &Outcome| mode.is_running && outcome.level >= mode.level && !outcome.guards.is_empty();
        diagram.trigger(next.transition).wears() || next.outcomes.iter().any(is_guarded)
    });
    let count = |mode: &Mode, kind| mode.moves_of_kind(kind).count();
    let has_one_clock = count(mode, MoveKind::Clock) == 1;
    let shape = match within[..] {
        _ if !mode.is_running => StageShape::Exponential,
        [_] if has_one_clock && count(mode, MoveKind::Exponential) == 0 => StageShape::Wait,
        [_, pause] if has_one_clock && is_plain_pause(entry, pause, graph, diagram) => {
            StageShape::Interrupted { pause }
        }
        _ => StageShape::Clocks,
    };
    Stage { shape, varies }
}

/// Whether one exponential move leads from `entry` to `pause`, and one clock back, and neither wears.
fn is_plain_pause(entry: usize, pause: usize, graph: &Modes, diagram: &Diagram) -> bool {
    let leads = |from: usize, to: Target| {
        let mut moves =
            graph.modes[from].moves.iter().filter(|next| from == pause || next.kind != MoveKind::Clock);
        let (Some(only), None) = (moves.next(), moves.next()) else { return false };
        let is_steady = diagram.trigger(only.transition).duration().is_some_and(|duration| {
            !duration.wears()
                && !duration.law.has_fixed_part()
                && (only.kind == MoveKind::Clock || duration.law.erlang_phases() == Some(1))
        });
        is_steady && matches!(&only.outcomes[..], [outcome] if outcome.to == to && outcome.guards.is_empty())
    };
    leads(entry, Target::Entry(pause)) && leads(pause, Target::Continuation(entry))
}

/// Where a flow goes that leaves its cycle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Onward {
    Entry {
        cycle: usize,
        mode: usize,
    },
    /// To the point of the [`Restarts`] that has this index.
    Restart(usize),
    Nowhere,
}

/// The entries from which a history repeats itself: those of a new life, and those of a cycle that stands for all later ones.
#[derive(Debug)]
pub(crate) struct Restarts {
    /// Each with its cycle first, in order.
    pub(crate) points: Vec<(usize, usize)>,
    /// The cycle that stands for all later ones.
    repeated: usize,
}

impl Restarts {
    /// All cycles after `alike_after` are taken to be alike.
    pub(crate) fn new(chart: &Flowchart, alike_after: Option<usize>) -> Self {
        let (graph, repeated) = (&chart.graph, alike_after.map_or(usize::MAX, |cycle| cycle + 1));
        let mut comes_again = vec![false; graph.modes.len()];
        graph.outcomes().filter_map(Outcome::mode).for_each(|mode| comes_again[mode] = true);
        let repeating = graph.modes.iter().zip(comes_again).filter(|(_, again)| *again);
        let point = |outcome: &Outcome| match outcome.cycle {
            CycleMap { restarts: true, added } => Some((repeated.min(1 + added), outcome.mode()?)),
            CycleMap { added: 1.., .. } if alike_after.is_some() => Some((repeated, outcome.mode()?)),
            _ => None,
        };
        let mut points = Vec::from_iter(repeating.flat_map(|(mode, _)| mode.outcomes()).filter_map(point));
        points.sort_unstable();
        points.dedup();
        Self { points, repeated }
    }

    /// Whether any restart begins a new life, so that the cycles before the repeated cycle come again.
    pub(crate) fn has_new_lives(&self) -> bool {
        self.points.iter().any(|&(cycle, _)| cycle < self.repeated)
    }

    /// Where `outcome` leads from `cycle`.
    #[inline]
    pub(crate) fn onward(&self, outcome: &Outcome, cycle: usize) -> Onward {
        let Some(mode) = outcome.mode() else { return Onward::Nowhere };
        let next = outcome.cycle.of(cycle);
        if (outcome.cycle.restarts || next >= self.repeated && next > cycle)
            && let Ok(point) = self.points.binary_search(&(next.min(self.repeated), mode))
        {
            return Onward::Restart(point);
        }
        Onward::Entry { cycle: next, mode }
    }
}
