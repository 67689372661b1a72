//! The totals of a march so far, and its readings at the times that were asked for.

use super::cell::Active;
use super::instants::{Span, Tick, length, tie};
use super::network::{Branch, Network, Node, To};
use crate::model::Spec;
use crate::model::diagram::outcome::Event;
use crate::model::state::ByState;
use crate::numerics::spans::{Moments, Reader, ZERO, add_to, tail};
use crate::transient::trajectory::Snapshot;

/// At the end of its cell, a polynomial's highest term is √31 times its moment. Where a cell holds a kink, the terms beyond
/// the highest sum to about four times as much again.
pub(super) const TAIL_TO_VALUE: f64 = 22.0;
/// What rounding, and the tables of the laws, can add for each unit of probability that goes through a stage.
const ROUNDING_PER_PASSAGE: f64 = 2e-14;

/// The counter of the truncated probability. Those of the events follow it.
const TRUNCATED: usize = 0;

fn counter_of(event: Event) -> usize {
    1 + event.index()
}

/// What has gone through one stage, pauses included.
#[derive(Debug, Clone, Default)]
pub(super) struct Traffic {
    pub(super) entered: f64,
    pub(super) time: f64,
    /// By the head of the stage that it went to. `None` stands for what was truncated.
    pub(super) left: Vec<(Option<usize>, f64)>,
}

pub(super) struct Ledger<'a> {
    spec: &'a Spec,
    network: &'a Network,
    /// The march's unit of time.
    unit: f64,
    by_cycle: bool,
    /// The rising times that have yet to be read.
    pub(super) times: &'a [Tick],
    /// In each state, in the model's unit.
    spent: ByState,
    counts: Vec<f64>,
    passages: f64,
    /// The outage rate just before the end of the last cell that held any of the times, and its error.
    last_outage_rate: (f64, f64),
    /// The sum of what all cells so far may have misplaced.
    pub(super) error: f64,
    /// The largest error of a reading, rounding aside.
    pub(super) worst: f64,
    pub(super) highest_cycle: usize,
    pub(super) snapshots: Vec<Snapshot>,
    /// For each node that is the head of a stage. It is empty unless the long run is wanted.
    pub(super) traffic: Vec<Traffic>,
}

impl<'a> Ledger<'a> {
    pub(super) fn new(
        spec: &'a Spec,
        network: &'a Network,
        unit: f64,
        times: &'a [Tick],
        by_cycle: bool,
    ) -> Self {
        Self {
            spec,
            network,
            unit,
            by_cycle,
            times,
            spent: ByState::from_elem(0.0, spec.state_count()),
            counts: vec![0.0; counter_of(Event::Firing(spec.transition_names().len()))],
            passages: 0.0,
            last_outage_rate: (0.0, 0.0),
            error: 0.0,
            worst: 0.0,
            highest_cycle: spec.start.cycle,
            snapshots: Vec::with_capacity(times.len()),
            traffic: Vec::new(),
        }
    }

    /// Whether any of the times lies in the `cell`.
    pub(super) fn reads(&self, cell: Span) -> bool {
        self.times.first().is_some_and(|&time| time <= cell.end + tie(cell.end))
    }

    pub(super) fn truncate(&mut self, mass: f64) {
        self.counts[TRUNCATED] += mass;
    }

    pub(super) fn enter(&mut self, node: usize, mass: f64) {
        self.passages += mass;
        self.highest_cycle = self.highest_cycle.max(self.network.nodes[node].cycle);
        self.traffic.get_mut(node).into_iter().for_each(|traffic| traffic.entered += mass);
    }

    /// Counts `mass` that goes along a branch of the node `from`.
    #[inline]
    pub(super) fn pass(&mut self, from: usize, branch: &Branch, mass: f64) {
        counters_of(branch).for_each(|counter| self.counts[counter] += mass);
        let Some(Traffic { left, .. }) = self.traffic.get_mut(self.network.nodes[from].head) else { return };
        let to = match branch.to {
            To::Node(node) if self.network.nodes[node].head == node => Some(node),
            To::Truncated => None,
            _ => return,
        };
        match left.iter_mut().find(|(known, _)| *known == to) {
            Some((_, total)) => *total += mass,
            None => left.push((to, mass)),
        }
    }

    /// Reads the times within a solved `cell`, whose probabilities may be off by `roughness`, and then adds it to the totals.
    pub(super) fn add_cell(&mut self, cell: Span, active: &[Active], roughness: f64) {
        if self.reads(cell) {
            self.worst = self.worst.max(self.error + roughness);
            self.read_within(cell, active, roughness);
        }
        for it in active {
            let node = &self.network.nodes[it.node];
            if it.is_cut {
                self.truncate(it.inflow[0])
            } else {
                self.enter(it.node, it.inflow[0])
            }
            for (&(place, _), stay) in node.places.iter().zip(&it.results) {
                self.spent[place] += self.unit * stay[0];
                self.traffic.get_mut(node.head).into_iter().for_each(|traffic| traffic.time += stay[0]);
            }
            node.flows
                .iter()
                .for_each(|branch| self.pass(it.node, branch, branch.share * it.driving(node, branch)[0]));
        }
    }

    /// The flow of outages on a cell.
    pub(super) fn outages(&self, active: &[Active]) -> Moments {
        let mut outages = ZERO;
        self.for_each_count(active, &mut |counter, flow, share| {
            add_to(&mut outages, flow, share * f64::from(counter == counter_of(Event::Outage)))
        });
        outages
    }

    fn for_each_count(&self, active: &[Active], visit: &mut dyn FnMut(usize, &Moments, f64)) {
        for (it, node) in active.iter().map(|it| (it, &self.network.nodes[it.node])) {
            visit(TRUNCATED, &it.inflow, f64::from(it.is_cut));
            for branch in &node.flows {
                counters_of(branch)
                    .for_each(|counter| visit(counter, it.driving(node, branch), branch.share));
            }
        }
    }

    fn read_within(&mut self, cell: Span, active: &[Active], roughness: f64) {
        let (nodes, width) = (&self.network.nodes, length(cell.width()));
        let stays = || active.iter().flat_map(|it| nodes[it.node].places.iter().zip(&it.results));
        let (mut states, mut counted) = (vec![ZERO; self.spent.len()], vec![ZERO; self.counts.len()]);
        stays().for_each(|(&(place, _), stay)| add_to(&mut states[place], stay, 1.0));
        self.for_each_count(active, &mut |counter, flow, share| add_to(&mut counted[counter], flow, share));
        let (outages, per_time) = (&counted[counter_of(Event::Outage)], (width * self.unit).recip());
        let outage_rate =
            |reader: &Reader| (reader.value(outages) * per_time, TAIL_TO_VALUE * tail(outages) * per_time);

        while let [time, later @ ..] = self.times
            && *time < cell.end - tie(cell.end)
        {
            let reader = Reader::at(length(time - cell.start) / width);
            let spent =
                self.spent.iter().zip(&states).map(|(spent, stay)| spent + self.unit * reader.integral(stay));
            let count = |counter: usize| self.counts[counter] + reader.integral(&counted[counter]);
            let mut now = self.snapshot(&ByState::from_iter(spent), &count, outage_rate(&reader), roughness);
            now.states.iter_mut().zip(&states).for_each(|(state, stay)| *state = reader.value(stay) / width);
            for (&place, stay) in stays().filter(|_| self.by_cycle) {
                add_in_cycle(&mut now, place, reader.value(stay) / width);
            }
            self.snapshots.push(now);
            self.times = later;
        }
        self.last_outage_rate = outage_rate(&Reader::at(1.0));
    }

    /// Reads the times that are `now`, once all that happens then has happened. `standing` has nodes with their probabilities.
    pub(super) fn read_at<'b>(
        &mut self,
        now: Tick,
        standing: impl Iterator<Item = (usize, &'b [f64])> + Clone,
        roughness: f64,
    ) {
        while let [time, later @ ..] = self.times
            && *time <= now + tie(now)
        {
            let mut at = self.totals();
            at.error += roughness;
            for (node, present) in standing.clone() {
                let Node { places, .. } = &self.network.nodes[node];
                for (&place, &probability) in places.iter().zip(present) {
                    at.states[place.0] += probability;
                    if self.by_cycle {
                        add_in_cycle(&mut at, place, probability);
                    }
                }
            }
            self.snapshots.push(at);
            self.times = later;
        }
    }

    /// All but the probabilities of the states, which are left at 0.
    pub(super) fn totals(&self) -> Snapshot {
        self.snapshot(&self.spent, &|counter| self.counts[counter], self.last_outage_rate, 0.0)
    }

    pub(super) fn time_in_states(&self) -> &[f64] {
        &self.spent
    }

    fn snapshot(
        &self,
        spent: &[f64],
        count: &dyn Fn(usize) -> f64,
        outage_rate: (f64, f64),
        roughness: f64,
    ) -> Snapshot {
        let (usage, firings) = self.spec.totals(spent, |event| count(counter_of(event)));
        Snapshot {
            states: ByState::from_elem(0.0, spent.len()),
            truncated: count(TRUNCATED),
            usage,
            firings,
            outage_rate: outage_rate.0,
            outage_rate_error: outage_rate.1,
            // In the long run, the cells' errors are shares of each stage's flow and not probabilities.
            error: roughness
                + if self.traffic.is_empty() {
                    self.error + ROUNDING_PER_PASSAGE * (1.0 + self.passages)
                } else {
                    0.0
                },
            by_cycle: Vec::new(),
        }
    }
}

#[inline]
fn counters_of(branch: &Branch) -> impl Iterator<Item = usize> {
    branch
        .events
        .iter()
        .map(|&event| counter_of(event))
        .chain((branch.to == To::Truncated).then_some(TRUNCATED))
}

fn add_in_cycle(at: &mut Snapshot, (place, cycle): (usize, usize), probability: f64) {
    at.by_cycle.resize(at.by_cycle.len().max(cycle * at.states.len()), 0.0);
    at.by_cycle[(cycle - 1) * at.states.len() + place] += probability;
}
