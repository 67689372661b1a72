//! The flows on one cell, given all that came before it.
//!
//! A node's results are what its past gives, plus the convolution of its inflow within the cell. The branches add those
//! results to other inflows. Where that makes a loop, the inflows solve a small linear system.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::history::{MAP_COST, Past};
use super::instants::{Span, Tick, length};
use super::kernels::ByTicks;
use super::network::{Branch, Driver, Network, Node};
use crate::error::Result;
use crate::numerics::quadrature::NODES;
use crate::numerics::spans::{Loops, Map, Moments, ZERO, add_to, size};
use crate::transient::characteristics::grid::cells::{Grid, too_many};

/// The loops' equations are forgotten once they hold so many maps, about 200 MB.
const MOST_MAPS: usize = 100_000;

/// For each kernel of a node, and within a kernel for each mode.
pub(super) type Results = SmallVec<[Moments; 2]>;

/// One node that holds probability on the cell, or gets some.
#[derive(Debug)]
pub(super) struct Active {
    pub(super) node: usize,
    pub(super) inflow: Moments,
    pub(super) results: Results,
    /// The probability at the cell's start, of a node with no history.
    pub(super) at_start: f64,
    /// Whether the inflow was negligible, and so is truncated and has no part in the results.
    pub(super) is_cut: bool,
}

/// Finds an item by its node, in a list that holds few of the nodes.
#[derive(Debug)]
pub(super) struct Slots(Vec<usize>);

impl Slots {
    pub(super) fn new(network: &Network) -> Self {
        Self(vec![0; network.nodes.len()])
    }

    /// The index in `items` of the item for `node`, which is made if there is none. `node_of` gives an item's node.
    #[inline]
    pub(super) fn find<T>(
        &mut self,
        node: usize,
        items: &mut Vec<T>,
        node_of: fn(&T) -> usize,
        make: impl FnOnce() -> T,
    ) -> usize {
        if items.get(self.0[node]).is_none_or(|item| node_of(item) != node) {
            self.0[node] = items.len();
            items.push(make());
        }
        self.0[node]
    }
}

pub(super) struct CellSolver<'a> {
    network: &'a Network,
    grid: &'a Grid,
    slots: Slots,
    /// The knots that have an inflow and have not been solved. A knot may stand here several times.
    pending: BinaryHeap<Reverse<usize>>,
    /// By the knot and the width of the cell.
    loops: ByTicks<2, Rc<Loops>>,
    kept_maps: usize,
    /// The last cell that was solved.
    pub(super) active: Vec<Active>,
    /// So many of its first nodes held probability at its start.
    pub(super) carried: usize,
}

impl Active {
    /// The flow that a `branch` of the node takes its share of.
    #[inline]
    pub(super) fn driving(&self, node: &Node, branch: &Branch) -> &Moments {
        match branch.driver {
            Driver::Kernel(kernel) => &self.results[kernel * node.modes + branch.mode],
            _ if self.is_cut => &ZERO,
            _ => &self.inflow,
        }
    }
}

impl Node {
    fn is_too_quick_for(&self, width: Tick) -> bool {
        self.moves.as_ref().is_some_and(|moves| length(width) > moves.widest_cell)
    }

    /// What an `inflow` gives within its own cell.
    fn respond(&self, inflow: &Moments, width: Tick, grid: &Grid) -> Results {
        let own = self.kernels.couplings(width, -width, width, grid);
        grid.spend(MAP_COST * own.maps.len() * self.modes * (3 + self.modes) / 4);
        let Some(moves) = self.moves.as_ref().map(|moves| moves.on_cell(width)) else {
            return own.maps.iter().map(|map| map.of(inflow)).collect();
        };
        let (at_start, mut results): (_, Results) =
            (moves.back_to_start(self.entry, inflow), smallvec![ZERO; own.maps.len() * self.modes]);
        own.maps
            .iter()
            .zip(results.chunks_exact_mut(self.modes))
            .for_each(|(map, sums)| map.add_images(&at_start, sums));
        moves.advance(&mut results);
        results
    }
}

impl<'a> CellSolver<'a> {
    pub(super) fn new(network: &'a Network, grid: &'a Grid) -> Self {
        let (pending, loops, active) = Default::default();
        Self { network, grid, slots: Slots::new(network), pending, loops, kept_maps: 0, active, carried: 0 }
    }

    fn slot(&mut self, node: usize) -> usize {
        let Node { kernels, modes, .. } = &self.network.nodes[node];
        let blank = || Active {
            node,
            inflow: ZERO,
            results: smallvec![ZERO; kernels.count() * modes],
            at_start: 0.0,
            is_cut: false,
        };
        self.slots.find(node, &mut self.active, |it| it.node, blank)
    }

    /// Adds what the branches take of `from` to the inflows of other nodes, except those of the knot that is `solved`.
    fn share_out(&mut self, from: &Active, solved: Option<usize>) {
        let (network, node) = (self.network, &self.network.nodes[from.node]);
        for (branch, to) in node.flows.iter().filter_map(|branch| Some((branch, branch.node()?))) {
            let (flow, knot) = (from.driving(node, branch), network.knot_of[to].0);
            if Some(knot) != solved && *flow != ZERO {
                let slot = self.slot(to);
                add_to(&mut self.active[slot].inflow, flow, branch.share);
                self.pending.push(Reverse(knot));
            }
        }
    }

    /// Solves `cell`, from the `pasts` and from the probabilities `held` by the nodes that have no history. A dispensable inflow
    /// of no more than `floor` is cut. It returns false if the cell is too wide for the exponential moves under some clock.
    pub(super) fn solve(
        &mut self,
        cell: Span,
        pasts: &[Past],
        held: &[(usize, f64)],
        floor: f64,
    ) -> Result<bool> {
        let (network, grid, width) = (self.network, self.grid, cell.width());
        self.active.clear();
        self.pending.clear();
        for past in pasts {
            let (node, mut past) = (&network.nodes[past.node], past.clone());
            if node.is_too_quick_for(width) {
                return Ok(false);
            }
            past.absorb(cell, true, &node.kernels, grid);
            node.moves.iter().for_each(|moves| moves.on_cell(width).advance(&mut past.known));
            let slot = self.slot(past.node);
            self.active[slot].results[..past.known.len()].copy_from_slice(&past.known);
        }
        for &(node, probability) in held {
            let (slot, stays) = (self.slot(node), network.nodes[node].kernels.couplings(0, 0, width, grid));
            add_to(&mut self.active[slot].results[0], &stays.maps[0].0[0], probability);
            self.active[slot].at_start = probability;
        }
        self.carried = self.active.len();
        for slot in 0..self.carried {
            let from_past =
                Active { inflow: ZERO, results: self.active[slot].results.clone(), ..self.active[slot] };
            self.share_out(&from_past, None);
        }
        let mut last = None;
        while let Some(Reverse(knot)) = self.pending.pop() {
            if last.replace(knot) != Some(knot) && !self.solve_knot(knot, width, floor)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn solve_knot(&mut self, knot: usize, width: Tick, floor: f64) -> Result<bool> {
        let (network, members) = (self.network, &self.network.knots[knot].nodes);
        if members.iter().any(|&node| network.nodes[node].is_too_quick_for(width)) {
            return Ok(false);
        }
        let slots = SmallVec::<[usize; 8]>::from_iter(members.iter().map(|&node| self.slot(node)));
        if network.knots[knot].has_loops {
            let (loops, mut inflows) = (
                self.equations(knot, width)?,
                Vec::from_iter(slots.iter().map(|&slot| self.active[slot].inflow)),
            );
            self.grid.spend(MAP_COST * loops.maps());
            loops.solve(&mut inflows);
            slots.iter().zip(inflows).for_each(|(&slot, inflow)| self.active[slot].inflow = inflow);
        }
        for slot in slots {
            let Active { node, inflow, .. } = self.active[slot];
            if size(&inflow) <= floor * f64::from(network.nodes[node].is_dispensable) {
                self.active[slot].is_cut = true;
                continue;
            }
            let own = Active {
                results: network.nodes[node].respond(&inflow, width, self.grid),
                ..self.active[slot]
            };
            self.active[slot]
                .results
                .iter_mut()
                .zip(&own.results)
                .for_each(|(sum, more)| add_to(sum, more, 1.0));
            self.share_out(&own, Some(knot));
        }
        Ok(true)
    }

    /// The equations u = w + K u for the inflows u of a knot, where K is measured with each basis polynomial as the inflow.
    fn equations(&mut self, knot: usize, width: Tick) -> Result<Rc<Loops>> {
        if let Some(known) = self.loops.get(&[knot as Tick, width]) {
            return Ok(known.clone());
        }
        let (network, members) = (self.network, &self.network.knots[knot].nodes);
        let mut rows = vec![BTreeMap::<usize, Map>::new(); members.len()];
        for (from, &index) in members.iter().enumerate() {
            let node = &network.nodes[index];
            for term in 0..NODES {
                let inflow = std::array::from_fn(|k| f64::from(k == term));
                let results = node.respond(&inflow, width, self.grid);
                let trial = Active { node: index, inflow, results, at_start: 0.0, is_cut: false };
                for (branch, to) in node.flows.iter().filter_map(|it| Some((it, network.knot_of[it.node()?])))
                {
                    if to.0 == knot {
                        add_to(
                            &mut rows[to.1].entry(from).or_default().0[term],
                            trial.driving(node, branch),
                            branch.share,
                        );
                    }
                }
            }
            self.grid.check_work()?;
        }
        let loops = Rc::new(Loops::new(rows).ok_or_else(|| too_many("cycles or events"))?);
        self.grid.spend(MAP_COST * NODES * loops.products / 2);
        self.kept_maps += loops.maps();
        if self.kept_maps > MOST_MAPS {
            (self.loops, self.kept_maps) = (ByTicks::default(), loops.maps());
        }
        Ok(self.loops.entry([knot as Tick, width]).or_insert(loops).clone())
    }
}
