//! From a flowchart to its network.
//!
//! A clock that pauses is the series of `stages/running_clocks.rs`, with a node for each term. Between two terms the flow goes
//! through a copy of the pauses that only delays it. One more copy takes the real flow into the pauses, to be tallied.

use std::collections::HashMap;
use std::rc::Rc;

use smallvec::SmallVec;

use super::catalogue::{Catalogue, FASTEST, Terms};
use super::kernels::Kernels;
use super::moves::Moves;
use super::network::{BEFORE_START, Branch, Driver, Network, Node, START, To};
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::diagram::definition::Trigger;
use crate::model::diagram::flowchart::Flowchart;
use crate::model::diagram::lowering::PLANNED_REPLACEMENT;
use crate::model::diagram::modes::MoveKind;
use crate::model::diagram::outcome::{Event, Outcome, Target};
use crate::model::diagram::running::RunningModes;
use crate::model::race::Race;
use crate::transient::characteristics::grid::cells::too_many;

const MOST_NODES: usize = 100_000;
/// The work of a clock that runs on grows with the cube of its modes.
const MOST_MODES: usize = 64;

/// How far the cycles are followed, and what becomes of the rest.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cycles {
    pub(super) last: usize,
    /// Whether the last cycle stands for all later ones. If not, they are truncated.
    pub(super) repeats: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    /// `is_aged` marks the clock that has an age at time 0.
    Entry {
        copy: usize,
        mode: usize,
        cycle: usize,
        is_aged: bool,
    },
    Term {
        series: usize,
        term: usize,
        place: usize,
    },
}

/// One copy of the modes in which the clocks of a level are paused. Copy 0 is the whole flowchart, in which none are.
#[derive(Debug, Clone, Copy)]
struct Pauses {
    level: usize,
    /// The copy in which the paused clocks began.
    outer: usize,
    head: Option<usize>,
    is_tallied: bool,
    /// The series and the term that a flow goes on to when the clocks resume. `None` for the real flow.
    resumes: Option<(usize, usize)>,
}

struct Series {
    running: RunningModes,
    cycle: usize,
    terms: Terms,
    rate: f64,
    /// The copy for the real flow. The copy before term m comes m places later.
    first_copy: usize,
}

struct Builder<'a> {
    spec: &'a Spec,
    chart: &'a Flowchart,
    cycles: Cycles,
    catalogue: &'a mut Catalogue,
    keys: Vec<Key>,
    nodes_by_key: HashMap<Key, usize>,
    copies: Vec<Pauses>,
    series: Vec<Rc<Series>>,
    /// For each cycle that has been reached, whether wear has left it its durations.
    has_laws: HashMap<usize, bool>,
    obstacle: Option<Error>,
}

/// The refusal of a diagram that has no flowchart, for this `reason`.
pub(super) fn not_applicable(reason: String) -> Error {
    Error::not_applicable("the characteristics method", reason)
}

/// The network, and why it lacks a cycle if wear has used up a duration of that cycle.
pub(super) fn network(
    spec: &Spec,
    chart: &Flowchart,
    cycles: Cycles,
    catalogue: &mut Catalogue,
) -> Result<(Network, Option<Error>)> {
    let whole = Pauses { level: 0, outer: 0, head: None, is_tallied: true, resumes: None };
    let (keys, nodes_by_key, series, has_laws) = Default::default();
    let mut builder = Builder {
        spec,
        chart,
        cycles,
        catalogue,
        keys,
        nodes_by_key,
        copies: vec![whole],
        series,
        has_laws,
        obstacle: None,
    };
    let mut nodes = vec![builder.before_start()];
    while let Some(&key) = builder.keys.get(nodes.len() - 1) {
        if nodes.len() > MOST_NODES {
            return Err(too_many("cycles"));
        }
        nodes.push(match key {
            Key::Entry { copy, mode, cycle, is_aged } => {
                builder.entry(nodes.len(), copy, mode, cycle, is_aged)?
            }
            Key::Term { series, term, place } => builder.term(series, term, place)?,
        });
    }
    Ok((Network::new(nodes), builder.obstacle))
}

impl Builder<'_> {
    fn node(&mut self, key: Key) -> To {
        To::Node(*self.nodes_by_key.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len()
        }))
    }

    /// A node of one mode, with no branches yet.
    fn blank(&self, kernels: Rc<Kernels>, copy: usize, head: usize, cycle: usize) -> Node {
        let (places, flows, tests) = Default::default();
        let is_dispensable = cycle > self.spec.start.cycle + 1 || self.copies[copy].resumes.is_some();
        Node {
            cycle,
            head,
            kernels,
            decay: None,
            moves: None,
            modes: 1,
            entry: 0,
            places,
            is_dispensable,
            starts_empty: false,
            flows,
            tests,
        }
    }

    fn before_start(&mut self) -> Node {
        let (Spec { start, policy, .. }, kernels) =
            (self.spec, self.catalogue.race((0, 0), &Race(Vec::new()), 0.0));
        let mut node = Node { decay: Some(0.0), ..self.blank(kernels, 0, BEFORE_START, start.cycle) };
        for outcome in self.chart.graph.start.iter().filter(|it| it.applies(start.cycle, policy.failures)) {
            let to = match outcome.mode().filter(|&mode| start.age > 0.0 && self.chart.mode(mode).is_running)
            {
                Some(mode) => self.node(Key::Entry { copy: 0, mode, cycle: start.cycle, is_aged: true }),
                None => self.destination(outcome, 0, start.cycle),
            };
            let (share, events) = (outcome.probability, outcome.events.clone());
            node.tests.push(Branch {
                driver: Driver::Calendar,
                mode: 0,
                share,
                to,
                transition: START,
                events,
            });
        }
        node
    }

    /// Where an `outcome` leads from a stage in `copy`, if it ends that stage's clocks or the stage has none.
    fn destination(&mut self, outcome: &Outcome, copy: usize, cycle: usize) -> To {
        let Pauses { level, outer, resumes, .. } = self.copies[copy];
        match (outcome.to, resumes) {
            (_, Some(_)) if outcome.level < level => To::Counted,
            _ if outcome.level < level => self.destination(outcome, outer, cycle),
            (Target::Nowhere, _) => To::Truncated,
            (Target::Continuation(_), None) => To::Counted,
            (Target::Continuation(mode), Some((series, term))) => {
                self.node(Key::Term { series, term, place: self.series[series].running.place_of(mode) })
            }
            (Target::Entry(mode), _) => {
                let (next, Cycles { last, repeats }) = (outcome.cycle.of(cycle), self.cycles);
                let check = || self.spec.check_laws(&self.chart.diagram, next.min(last));
                let has_laws = || check().map_err(|error| self.obstacle = Some(error)).is_ok();
                match (next <= last || repeats) && *self.has_laws.entry(next).or_insert_with(has_laws) {
                    true => self.node(Key::Entry { copy, mode, cycle: next.min(last), is_aged: false }),
                    false => To::Truncated,
                }
            }
        }
    }

    /// Gives `node` the place and the branches of one more of its modes, which is `mode` in the flowchart. `inside` says where an
    /// outcome leads if it stays within the node's stage, and which kind of move has that outcome.
    fn add_mode(
        &mut self,
        node: &mut Node,
        (place, mode): (usize, usize),
        copy: usize,
        inside: &dyn Fn(&mut Self, &Outcome, MoveKind) -> Option<To>,
    ) -> Result<()> {
        let (Spec { policy, .. }, mode, is_tallied) =
            (self.spec, self.chart.mode(mode), self.copies[copy].is_tallied);
        let counted_in = match self.spec.drawn.is_none() && mode.state == PLANNED_REPLACEMENT {
            true => policy.failures.unwrap_or(1),
            false => self.spec.cycle_counted(mode.place, node.cycle),
        };
        node.places.extend(is_tallied.then_some((mode.place, counted_in)));
        let mut clocks = 0;
        for next in &mode.moves {
            clocks += usize::from(next.kind == MoveKind::Clock);
            let (driver, rate) = match next.kind {
                MoveKind::Exponential => (Driver::Kernel(0), self.rate(next.transition, node.cycle)?),
                MoveKind::Clock => (Driver::Kernel(clocks), 1.0),
                MoveKind::Scheduled => (Driver::Calendar, 1.0),
            };
            for outcome in next.outcomes.iter().filter(|it| it.applies(node.cycle, policy.failures)) {
                let to = inside(self, outcome, next.kind)
                    .unwrap_or_else(|| self.destination(outcome, copy, node.cycle));
                let events = if is_tallied { outcome.events.clone() } else { SmallVec::new() };
                let share = rate * outcome.probability;
                let branch = Branch { driver, mode: place, share, to, transition: next.transition, events };
                match driver {
                    Driver::Calendar => node.tests.push(branch),
                    _ if share == 0.0 || to == To::Counted && branch.events.is_empty() => {}
                    _ => node.flows.push(branch),
                }
            }
        }
        Ok(())
    }

    fn rate(&self, transition: usize, cycle: usize) -> Result<f64> {
        Ok((self.chart.diagram.trigger(transition).phase_rate(cycle)? * self.catalogue.grid.step)
            .min(FASTEST))
    }

    fn entry(
        &mut self,
        index: usize,
        copy: usize,
        entry: usize,
        cycle: usize,
        is_aged: bool,
    ) -> Result<Node> {
        let (chart, unit, head) =
            (self.chart, self.catalogue.grid.step, self.copies[copy].head.unwrap_or(index));
        let (level, kept) = (chart.mode(entry).level, |kind, place| match kind {
            MoveKind::Scheduled => To::Within(place),
            _ => To::Counted,
        });
        if !chart.mode(entry).is_running {
            let nothing = self.catalogue.race((0, 0), &Race(Vec::new()), 0.0);
            let mut node = self.blank(nothing, copy, head, cycle);
            self.add_mode(&mut node, (0, entry), copy, &|builder, outcome, kind| {
                // A round trip through states that take no time is away while other calendars of that instant come.
                let firings = outcome.events.iter().filter(|event| matches!(event, Event::Firing(_)));
                let is_away = kind == MoveKind::Scheduled && firings.count() > 1;
                let is_still = outcome.to == Target::Entry(entry) && outcome.level == level && !is_away;
                (is_still && builder.destination(outcome, copy, cycle) == To::Node(index))
                    .then(|| kept(kind, 0))
            })?;
            let mut rate = 0.0;
            for next in chart.mode(entry).moves_of_kind(MoveKind::Exponential) {
                for outcome in next.outcomes.iter().filter(|it| it.applies(cycle, self.spec.policy.failures))
                {
                    let leaves = self.destination(outcome, copy, cycle) != To::Node(index);
                    rate += f64::from(leaves) * outcome.probability * self.rate(next.transition, cycle)?;
                }
            }
            return Ok(Node {
                decay: Some(rate),
                kernels: self.catalogue.race((0, 0), &Race(Vec::new()), rate),
                ..node
            });
        }

        let first_clock = chart.graph.levels[level].clocks[0];
        let wears =
            chart.graph.levels[level].clocks.iter().any(|&clock| chart.diagram.trigger(clock).wears());
        let clocks = (level, if is_aged { usize::MAX } else { usize::from(wears) * cycle });
        let mut running = RunningModes::of(chart, &chart.diagram, level, cycle, self.spec.policy.failures)?;
        if is_aged {
            running.race = Race(vec![self.spec.rest_of_start()?]);
        }
        let (modes, place) = (running.modes.len(), running.place_of(entry));
        let fastest =
            ((0..modes).map(|place| running.total_rate(place)).fold(0.0, f64::max) * unit).min(FASTEST);
        if modes > MOST_MODES {
            return Err(too_many("moves under one clock"));
        } else if running.has_pauses() {
            let (terms, series) = (self.catalogue.series(clocks, &running.race, fastest)?, self.series.len());
            let (first_copy, is_tallied) = (self.copies.len(), self.copies[copy].is_tallied);
            self.copies.extend((0..terms.len()).map(|term| Pauses {
                level,
                outer: copy,
                head: Some(head),
                is_tallied: is_tallied && term == 0,
                resumes: (term > 0).then_some((series, term)),
            }));
            self.series.push(Rc::new(Series { running, cycle, terms, rate: fastest, first_copy }));
            return self.term(series, 0, place);
        }
        let trigger = chart.diagram.trigger(first_clock);
        let kernels = match trigger {
            Trigger::Shocks(shocks) => self.catalogue.shocks(clocks, shocks, cycle),
            _ => self.catalogue.race(clocks, &running.race, if modes == 1 { fastest } else { 0.0 }),
        };
        let moves = (modes > 1).then(|| Moves::new(&running, unit));
        let mut node = Node { moves, modes, entry: place, ..self.blank(kernels, copy, head, cycle) };
        for (place, &mode) in running.modes.iter().enumerate() {
            self.add_mode(&mut node, (place, mode), copy, &|_, outcome, kind| {
                outcome.continuation_of(level).map(|to| kept(kind, running.place_of(to)))
            })?;
        }
        if let Trigger::Shocks(_) = trigger {
            let (driver, to, events) = (Driver::Kernel(2), To::Node(index), SmallVec::new());
            node.flows.push(Branch { driver, mode: 0, share: 1.0, to, transition: first_clock, events });
        }
        Ok(node)
    }

    /// The flow that has had `term` ticks and is in the running mode at `place`.
    fn term(&mut self, series: usize, term: usize, place: usize) -> Result<Node> {
        let Series { running, cycle, terms, rate, first_copy } = &*self.series[series].clone();
        let (Pauses { level, outer, head, .. }, (kernels, onward)) = (self.copies[*first_copy], &terms[term]);
        let mut node = self.blank(kernels.clone(), outer, head.unwrap_or_default(), *cycle);
        (node.is_dispensable, node.starts_empty) = (node.is_dispensable || term > 0, term > 0);
        self.add_mode(
            &mut node,
            (0, running.modes[place]),
            outer,
            &|builder, outcome, kind| match outcome.to {
                _ if outcome.level < level => None,
                Target::Continuation(_) if kind == MoveKind::Scheduled => Some(To::Within(0)),
                _ => Some(builder.destination(outcome, *first_copy, *cycle)),
            },
        )?;
        if term + 1 == terms.len() {
            return Ok(node);
        }
        // One tick: the matrix P = I + Q / rate, in which a move into a pause comes back through the next copy.
        let (rates, per_tick) = (&running.out_of[place], self.catalogue.grid.step / rate);
        let next_term = |place| Key::Term { series, term: term + 1, place };
        let pause = |mode| Key::Entry { copy: first_copy + term + 1, mode, cycle: *cycle, is_aged: false };
        let stays = (next_term(place), 1.0 - running.total_rate(place) * per_tick);
        let moves = rates.moves.iter().map(|&(to, rate)| (next_term(to), rate * per_tick));
        let pauses = rates.pauses.iter().map(|&(to, rate)| (pause(to), rate * per_tick));
        for (key, share) in moves.chain(pauses).chain((stays.1 > 1e-15).then_some(stays)) {
            let (driver, to, events) = (Driver::Inflow, self.node(key), SmallVec::new());
            node.flows.push(Branch { driver, mode: 0, share: share * onward, to, transition: 0, events });
        }
        Ok(node)
    }
}
