//! The finite chain for one request: the states that can be reached in time, and what each means.

use super::layout::{Activity, Layout, MAX_CHAIN_STATES, checked_phases, too_large};
use super::space::{Destination, Exit, Node, Rates, Scope, Space};
use super::substitution::{Visitor, substitute};
use crate::error::Quantity;
use crate::error::{Error, Result};
use crate::model::diagram::outcome::Event;
use crate::model::state::{ByState, place};
use crate::model::{MAX_CYCLES, Spec, System};
use crate::numerics::digits::grouped;
use crate::numerics::elimination::Flows;
use crate::transient::plan::Plan;
use crate::transient::trajectory::Snapshot;

/// Discount rates s per horizon. A state is reached within the horizon with probability at most
/// e^s E[e^(-s arrival)] for each of them (Chernoff's bound).
const DISCOUNTS: [f64; 8] = [0.05, 2.0, 8.0, 16.0, 32.0, 64.0, 128.0, 300.0];

/// Collects the states whose bound is not negligible.
struct Reachable {
    negligible: f64,
    nodes: Vec<Node>,
}

impl Visitor<8> for Reachable {
    fn matters(&self, _: &Space<'_>, _: Node, bounds: &[f64; 8]) -> bool {
        bounds.iter().all(|&bound| bound > self.negligible)
    }

    fn visit(&mut self, _: &Space<'_>, node: Node, _: &Rates, _: &[f64; 8]) -> Result<()> {
        self.nodes.push(node);
        if self.nodes.len() > MAX_CHAIN_STATES { Err(too_large()) } else { Ok(()) }
    }

    fn leave(&mut self, _: &Space<'_>, _: Node, exit: Exit, bounds: &[f64; 8]) -> Result<()> {
        if exit == Exit::TooManyCycles && bounds.iter().all(|&bound| bound > 0.01) {
            return Err(Error::limit(
                Quantity::Cycles,
                MAX_CYCLES as f64,
                "this horizon holds too many cycles",
                format!("{} cycles: choose a shorter horizon", grouped(MAX_CYCLES)),
            ));
        }
        Ok(())
    }
}

/// What a state of the chain is to the user. Rates are per horizon.
#[derive(Debug, Clone, Copy, Default)]
struct StateLabel {
    /// Its place among the system's states; `None` for truncated probability.
    place: Option<u32>,
    cycle: u32,
    /// Whether the repairman of a pair is at work.
    is_repairing: bool,
    is_slowed: bool,
    failure_rate: f64,
    outage_rate: f64,
    replacement_rate: f64,
}

/// The chain at one time, with the horizon as the unit of time.
#[derive(Debug, Clone)]
pub(super) struct ChainState {
    pub(super) time: f64,
    pub(super) probability: Vec<f64>,
    /// The expected time spent in each state so far.
    pub(super) occupancy: Vec<f64>,
    /// A bound on the errors of all probabilities together.
    pub(super) error: f64,
}

/// What a user sees of the chain. It is linear in the probabilities and in the occupancies.
#[derive(Clone)]
pub(super) struct ChainSummary {
    snapshot: Snapshot,
    /// The probability of the states from which an outage can begin.
    exposed: f64,
}

impl ChainSummary {
    /// Adds multiples of what `other` has from its probabilities, and of what it has from its occupancies.
    pub(super) fn add(&mut self, other: &Self, of_probability: f64, of_occupancy: f64) {
        self.snapshot.add_probabilities(&other.snapshot, of_probability);
        self.snapshot.add_totals(&other.snapshot, of_occupancy);
        self.exposed += of_probability * other.exposed;
    }

    /// The rate is as uncertain, relative to its size, as the probability of the states that it comes from.
    pub(super) fn with_error(self, error: f64) -> Snapshot {
        let outage_rate_error =
            self.snapshot.outage_rate.abs() * error / self.exposed.max(error).max(f64::MIN_POSITIVE);
        Snapshot { error, outage_rate_error, ..self.snapshot }
    }
}

/// The states are, in order: those of a life, the phases of a pair's replacement, three that gather truncated
/// probability, and last those from which a new life begins, so that renewal too is a move to a later state.
pub(super) struct Chain<'a> {
    space: Space<'a>,
    nodes: Vec<Node>,
    restarts: Vec<Node>,
    replacement_phases: usize,
    pub(super) flows: Flows,
    labels: Vec<StateLabel>,
    /// For a user's diagram: a state of the chain, a transition, and the rate at which it fires there.
    firings: Vec<(usize, usize, f64)>,
    /// The earliest activity that is worn away and can be reached.
    worn_away: Option<(Activity, usize)>,
    pub(super) cycles: usize,
}

/// Where truncated probability gathers.
#[derive(Clone, Copy)]
enum Sink {
    Unfollowed,
    Endless,
    WornAway,
}

impl<'a> Chain<'a> {
    pub(super) fn new(spec: &'a Spec, layout: Layout, plan: &Plan) -> Result<Self> {
        let failures = spec.policy.failures;
        let scope =
            Scope { failures, cycles: plan.cycles, counts_cycles: plan.by_cycle, extent: plan.extent };
        let mut space = Space::new(spec, layout, plan.horizon().max(f64::MIN_POSITIVE), scope);
        let (mut seeds, restarts) = (space.start()?, space.restarts());
        let is_replaced_pair = spec.system.is_pair() && failures.is_some();
        if is_replaced_pair || !spec.system.is_pair() {
            // Each life lasts at least its first working period, which bounds their number.
            let shortest =
                spec.drawn.as_ref().map_or_else(|| spec.working.mean(1), |it| Ok(it.briefest_mean(1)))?;
            seeds.extend(restarts.iter().map(|&node| (node, 1.0 + space.rate(shortest).min(1e12))));
        }
        let seeds = seeds.into_iter().map(|(node, weight)| (node, DISCOUNTS.map(|rate| weight * rate.exp())));
        let mut reachable = Reachable { negligible: 1e-6 * plan.tolerance, nodes: Vec::new() };
        substitute(&mut space, DISCOUNTS, seeds, &mut reachable)?;
        let cycles = reachable.nodes.last().map_or(1, |node| node.cycles[0]).max(spec.start.cycle);
        reachable.nodes.retain(|node| restarts.binary_search(node).is_err());

        let replacement_phases = if is_replaced_pair { checked_phases(&spec.replacement)? } else { 0 };
        if reachable.nodes.len() + replacement_phases > MAX_CHAIN_STATES {
            return Err(too_large());
        }
        let (flows, labels, firings, worn_away) = Default::default();
        let nodes = reachable.nodes;
        let mut chain =
            Self { space, nodes, restarts, replacement_phases, flows, labels, firings, worn_away, cycles };
        (0..chain.nodes.len()).try_for_each(|index| chain.add_node(chain.nodes[index]))?;
        chain.add_replacement_and_sinks();
        (0..chain.restarts.len()).try_for_each(|index| chain.add_node(chain.restarts[index]))?;
        Ok(chain)
    }

    fn sink(&self, sink: Sink) -> usize {
        self.nodes.len() + self.replacement_phases + sink as usize
    }

    fn index(&self, destination: Destination) -> usize {
        let new = self.sink(Sink::WornAway) + 1;
        match destination {
            Ok(node) | Err(Exit::Restart(node)) => match self.restarts.binary_search(&node) {
                Ok(restart) => new + restart,
                Err(_) => self.nodes.binary_search(&node).unwrap_or(self.sink(Sink::Unfollowed)),
            },
            Err(Exit::Replacement) if self.replacement_phases == 0 => new,
            Err(Exit::Replacement) => self.nodes.len(),
            Err(Exit::Outage | Exit::CutOff | Exit::TooManyCycles) => self.sink(Sink::Unfollowed),
            Err(Exit::Endless) => self.sink(Sink::Endless),
            Err(Exit::WornAway(..)) => self.sink(Sink::WornAway),
        }
    }

    fn add_node(&mut self, node: Node) -> Result<()> {
        let (spec, rates) = (self.space.spec, self.space.rates(node));
        let (mut flows, mut worn_away) = (std::mem::take(&mut self.flows), self.worn_away);
        self.space.moves(node, &rates, |destination, rate| {
            if let Err(Exit::WornAway(activity, cycle)) = destination {
                worn_away = worn_away.filter(|&(_, earlier)| earlier <= cycle).or(Some((activity, cycle)));
            }
            flows.add(self.index(destination), rate);
        });
        flows.end_row();
        (self.flows, self.worn_away) = (flows, worn_away);

        let (mode, is_last) = (self.space.mode(node), spec.is_last_cycle(node.cycles[0]));
        // Unit 2 of a cold standby is left as it is once it would never run again. Its repair has
        // no bearing on unit 1's last working period, so only the meaning changes.
        let is_abandoned = spec.system == System::ColdStandby && is_last && node.cycles[0] > 1;
        let place = if is_abandoned { place::ONE_FAILED } else { mode.place };
        let mut label = StateLabel {
            place: Some(place as u32),
            cycle: spec.cycle_counted(place, node.cycles[0]) as u32,
            is_repairing: spec.system.is_pair() && mode.is_repairing() && !is_abandoned,
            is_slowed: rates.is_slowed,
            failure_rate: rates.of_failure[0] + rates.of_failure[1],
            outage_rate: if is_last {
                rates.of_outage_in_last(spec, node.cycles[0])
            } else {
                rates.of_outage
            },
            replacement_rate: if is_last { rates.of_failure[0] } else { 0.0 },
        };
        for (next, &rate) in mode.moves.iter().zip(&rates.of_move) {
            for event in &next.events {
                match event {
                    Event::Failure => label.failure_rate += rate,
                    Event::Outage => label.outage_rate += rate,
                    Event::Replacement | Event::PlannedReplacement => label.replacement_rate += rate,
                    Event::Firing(transition) => self.firings.push((self.labels.len(), *transition, rate)),
                }
            }
        }
        self.labels.push(label);
        if self.flows.entries() > 10 * MAX_CHAIN_STATES { Err(too_large()) } else { Ok(()) }
    }

    fn add_replacement_and_sinks(&mut self) {
        let spec = self.space.spec;
        let (rate, is_slowed) = self.space.slowed_rate(spec.replacement.scale());
        let cycle = spec.policy.failures.unwrap_or(1).min(self.cycles) as u32;
        let place = Some(place::PAIR_REPLACEMENT as u32);
        for phase in 1..=self.replacement_phases {
            let is_final = phase == self.replacement_phases;
            let to = if is_final { self.index(Ok(self.restarts[0])) } else { self.nodes.len() + phase };
            self.flows.add(to, rate);
            self.flows.end_row();
            self.labels.push(StateLabel { place, cycle, is_slowed, ..StateLabel::default() });
        }
        for _ in [Sink::Unfollowed, Sink::Endless, Sink::WornAway] {
            self.flows.end_row();
            self.labels.push(StateLabel::default());
        }
    }

    /// The cycles of unit 1 that have states.
    pub(super) fn cycles_followed(&self) -> usize {
        self.nodes.chunk_by(|one, next| one.cycles[0] == next.cycles[0]).count()
    }

    pub(super) fn start(&self) -> Result<ChainState> {
        let mut probability = vec![0.0; self.labels.len()];
        let occupancy = probability.clone();
        for (node, weight) in self.space.start()? {
            probability[self.index(Ok(node))] += weight;
        }
        Ok(ChainState { time: 0.0, probability, occupancy, error: 0.0 })
    }

    pub(super) fn snapshot(&self, state: &ChainState, by_cycle: bool) -> Snapshot {
        self.reading(&state.probability, &state.occupancy, by_cycle).with_error(state.error)
    }

    pub(super) fn reading(&self, probability: &[f64], occupancy: &[f64], by_cycle: bool) -> ChainSummary {
        let (spec, count) = (self.space.spec, self.space.spec.state_count());
        let (states, by_cycle) =
            (ByState::from_elem(0.0, count), vec![0.0; if by_cycle { self.cycles * count } else { 0 }]);
        let (mut snapshot, mut times) =
            (Snapshot { states, by_cycle, ..Snapshot::default() }, ByState::from_elem(0.0, count));
        let (states, times) = (&mut snapshot.states[..], &mut times[..]);
        let (mut repair, mut failures, mut outages, mut replacements, mut exposed) =
            (0.0, 0.0, 0.0, 0.0, 0.0);
        for (label, (&probability, &occupancy)) in self.labels.iter().zip(probability.iter().zip(occupancy)) {
            let Some(place) = label.place.map(|place| place as usize) else {
                snapshot.truncated += probability;
                continue;
            };
            states[place] += probability;
            if let Some(in_cycle) = snapshot.by_cycle.get_mut((label.cycle as usize - 1) * count + place) {
                *in_cycle += probability;
            }
            times[place] += occupancy * self.space.time_unit;
            repair += occupancy * f64::from(label.is_repairing);
            failures += occupancy * label.failure_rate;
            outages += occupancy * label.outage_rate;
            replacements += occupancy * label.replacement_rate;
            snapshot.outage_rate += probability * label.outage_rate;
            exposed += if label.outage_rate > 0.0 { probability } else { 0.0 };
        }
        snapshot.outage_rate /= self.space.time_unit;
        let mut firings = vec![0.0; spec.transition_names().len()];
        self.firings
            .iter()
            .for_each(|&(state, transition, rate)| firings[transition] += occupancy[state] * rate);
        (snapshot.usage, snapshot.firings) = spec.totals(times, |event| match event {
            Event::Failure => failures,
            Event::Outage => outages,
            Event::Replacement => replacements,
            Event::PlannedReplacement => 0.0,
            Event::Firing(transition) => firings[transition],
        });
        if spec.system.is_pair() {
            snapshot.usage.repair = repair * self.space.time_unit;
        }
        ChainSummary { snapshot, exposed }
    }

    /// Judges what was truncated or slowed by the end: an error, or the reason for a shortfall.
    pub(super) fn verdict(&self, end: &ChainState, tolerance: f64) -> Result<Option<String>> {
        if let Some((activity, cycle)) = self.worn_away
            && end.probability[self.sink(Sink::WornAway)] > 0.5 * tolerance
        {
            self.space.check_activity(activity, cycle)?;
        }
        let slowed = self.labels.iter().zip(&end.occupancy).filter(|(label, _)| label.is_slowed);
        if slowed.map(|(_, occupancy)| occupancy).sum::<f64>() > 1e-14 {
            return Err(Error::limit(
                Quantity::Events,
                1e150,
                "this horizon holds too many events for the Markov chain",
                "1e150 events: choose a shorter horizon",
            ));
        }
        Ok((end.probability[self.sink(Sink::Endless)] > 0.5 * tolerance).then(|| Spec::EXPLOSION.into()))
    }
}
