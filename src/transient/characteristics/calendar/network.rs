//! A flowchart in all its cycles, as nodes that each convolve one inflow and share out the results.

use std::rc::Rc;

use smallvec::SmallVec;

use super::kernels::Kernels;
use super::moves::{ByMode, Moves};
use crate::model::diagram::outcome::Event;
use crate::numerics::graph::components;

/// The node that holds the system until it starts.
pub(super) const BEFORE_START: usize = 0;
/// The transition, with an instant of its own, that starts it.
pub(super) const START: usize = usize::MAX;

/// What moves probability along a branch.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Driver {
    /// The result of one of the node's kernels. That of kernel 0 is the probability of being there, so the branch's share is
    /// then the rate of an exponential move.
    Kernel(usize),
    /// The inflow itself, with no delay.
    Inflow,
    /// An instant of a calendar.
    Calendar,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum To {
    Node(usize),
    /// To this mode of the same node, with the clocks as they are. Only a calendar's branch leads here.
    Within(usize),
    /// It is not followed any further.
    Truncated,
    /// The node's kernels account for where it goes, so the branch only counts its events.
    Counted,
}

#[derive(Debug, Clone)]
pub(super) struct Branch {
    pub(super) driver: Driver,
    /// The mode of the node that it leaves.
    pub(super) mode: usize,
    pub(super) share: f64,
    pub(super) to: To,
    pub(super) transition: usize,
    pub(super) events: SmallVec<[Event; 4]>,
}

/// The stage that begins at one entry in one cycle, or one term of such a stage's series.
#[derive(Debug)]
pub(super) struct Node {
    pub(super) cycle: usize,
    /// The node through which probability enters the whole stage, pauses included, that this node is part of.
    pub(super) head: usize,
    pub(super) kernels: Rc<Kernels>,
    /// The rate of leaving, if there are only exponential moves. The node then needs no history, but only its probability.
    pub(super) decay: Option<f64>,
    /// Only with several modes.
    pub(super) moves: Option<Rc<Moves>>,
    pub(super) modes: usize,
    /// The mode that the inflow enters.
    pub(super) entry: usize,
    /// For each mode, its place among the states of a result and the cycle that it counts in. It is empty for a node that
    /// only delays a term of a series.
    pub(super) places: ByMode<(usize, usize)>,
    /// Whether a negligible inflow may be truncated.
    pub(super) is_dispensable: bool,
    /// Whether an inflow shows in its modes only as time passes. So it is with each term of a series but the first, since no
    /// tick has come at the age of 0.
    pub(super) starts_empty: bool,
    pub(super) flows: Vec<Branch>,
    /// The branches of the calendars.
    pub(super) tests: Vec<Branch>,
}

/// Nodes whose inflows feed one another between two instants, or one node that is on no such loop.
#[derive(Debug)]
pub(super) struct Knot {
    pub(super) nodes: Vec<usize>,
    pub(super) has_loops: bool,
}

#[derive(Debug)]
pub(super) struct Network {
    pub(super) nodes: Vec<Node>,
    /// Every flow leads to the same knot or a later one.
    pub(super) knots: Vec<Knot>,
    /// For each node, its knot and its place in that.
    pub(super) knot_of: Vec<(usize, usize)>,
}

impl Branch {
    pub(super) fn node(&self) -> Option<usize> {
        if let To::Node(node) = self.to { Some(node) } else { None }
    }
}

impl Network {
    pub(super) fn new(nodes: Vec<Node>) -> Self {
        let onward = |node: &Node| Vec::from_iter(node.flows.iter().filter_map(Branch::node));
        let (mut knots, mut knot_of) = (Vec::new(), vec![(0, 0); nodes.len()]);
        for mut component in components(&Vec::from_iter(nodes.iter().map(onward))) {
            // With the heads of the loops last, elimination fills in only their columns.
            component.nodes.rotate_left(component.heads);
            component
                .nodes
                .iter()
                .enumerate()
                .for_each(|(place, &node)| knot_of[node] = (knots.len(), place));
            knots.push(Knot { nodes: component.nodes, has_loops: component.heads > 0 });
        }
        Self { nodes, knots, knot_of }
    }
}
