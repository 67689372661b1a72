//! The expected discounted time in each state during one life.
//!
//! No unit's cycle ever falls, so the states come in blocks, one for each pair of cycles, and one
//! pass through the blocks in order solves x (s - Q) = b. Only blocks that matter are ever made.

use std::collections::BTreeMap;

use super::layout::{MAX_CHAIN_STATES, too_large};
use super::space::{Exit, Node, Rates, Space};
use crate::context::check_cancelled;
use crate::error::Quantity;
use crate::error::{Error, Result};
use crate::numerics::elimination::{Flows, Pattern};

/// About a second of work.
const MAX_OPERATIONS: u64 = 300_000_000;

/// What a pass through the chain is for. Each array has one entry for each discount rate.
pub(super) trait Visitor<const RATES: usize> {
    /// Whether to go on from `node`, which is reached with this discounted probability.
    fn matters(&self, space: &Space<'_>, node: Node, arriving: &[f64; RATES]) -> bool;

    /// Takes the discounted time in `node`. Nodes come in their sorted order.
    fn visit(&mut self, space: &Space<'_>, node: Node, rates: &Rates, time: &[f64; RATES]) -> Result<()>;

    /// Takes the discounted probability of leaving by `exit` from `node`.
    fn leave(&mut self, space: &Space<'_>, node: Node, exit: Exit, leaving: &[f64; RATES]) -> Result<()>;
}

/// The discounted probability of arriving in each state of one pair of cycles.
struct Block<const RATES: usize> {
    cycles: [usize; 2],
    branches: [usize; 2],
    amounts: Vec<[f64; RATES]>,
}

impl<const RATES: usize> Block<RATES> {
    fn new(space: &Space<'_>, cycles: [usize; 2]) -> Self {
        let branches = cycles.map(|cycle| space.most_branches(cycle));
        let amounts = vec![[0.0; RATES]; space.layout.modes.len() * branches[0] * branches[1]];
        Self { cycles, branches, amounts }
    }

    fn slot(&self, node: Node) -> usize {
        (node.mode * self.branches[0] + node.branches[0]) * self.branches[1] + node.branches[1]
    }

    /// In the order of their slots.
    fn nodes(&self, modes: usize) -> impl Iterator<Item = Node> + use<RATES> {
        let (cycles, [firsts, seconds]) = (self.cycles, self.branches);
        (0..modes).flat_map(move |mode| {
            (0..firsts).flat_map(move |first| {
                (0..seconds).map(move |second| Node { cycles, mode, branches: [first, second] })
            })
        })
    }

    fn add(&mut self, node: Node, amounts: [f64; RATES]) {
        let slot = self.slot(node);
        self.amounts[slot].iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += amount);
    }
}

struct Substitution<'a, const RATES: usize, S> {
    discounts: [f64; RATES],
    visitor: &'a mut S,
    pending: BTreeMap<[usize; 2], Block<RATES>>,
    operations: u64,
}

/// Follows the probability in `seeds` until none that matters is left.
pub(super) fn substitute<const RATES: usize>(
    space: &mut Space<'_>,
    discounts: [f64; RATES],
    seeds: impl IntoIterator<Item = (Node, [f64; RATES])>,
    visitor: &mut impl Visitor<RATES>,
) -> Result<()> {
    let mut substitution = Substitution { discounts, visitor, pending: BTreeMap::new(), operations: 0 };
    for (node, amounts) in seeds {
        prepare(space, node.cycles)?;
        substitution
            .pending
            .entry(node.cycles)
            .or_insert_with(|| Block::new(space, node.cycles))
            .add(node, amounts);
    }
    while let Some((cycles, block)) = substitution.pending.pop_first() {
        check_cancelled()?;
        prepare(space, cycles)?;
        substitution.pass_through(space, block)?;
        if substitution.operations > MAX_OPERATIONS {
            return Err(Error::limit(
                Quantity::Work,
                MAX_OPERATIONS as f64,
                format!("the Markov chain of this model still grows in cycle {}", cycles[0]),
                "what can be solved in seconds: use fewer cycles or Erlang phases",
            ));
        }
    }
    Ok(())
}

fn prepare(space: &mut Space<'_>, cycles: [usize; 2]) -> Result<()> {
    space.prepare(cycles);
    let branches: usize = cycles.iter().map(|&cycle| space.most_branches(cycle)).product();
    if space.layout.modes.len() * branches > MAX_CHAIN_STATES { Err(too_large()) } else { Ok(()) }
}

impl<const RATES: usize, S: Visitor<RATES>> Substitution<'_, RATES, S> {
    fn pass_through(&mut self, space: &Space<'_>, mut block: Block<RATES>) -> Result<()> {
        let (modes, has_loops) = (space.layout.modes.len(), space.has_loops(block.cycles));
        self.operations += block.amounts.len() as u64;
        if has_loops {
            let matters = |(node, arriving)| self.visitor.matters(space, node, arriving);
            if !block.nodes(modes).zip(&block.amounts).any(matters) {
                return Ok(());
            }
            self.solve_loops(space, &mut block)?;
        }
        // The blocks in which unit 2, unit 1 or both are one cycle on.
        let mut next: [Option<Block<RATES>>; 3] = [None, None, None];
        for (slot, node) in block.nodes(modes).enumerate() {
            let mut time = block.amounts[slot];
            if time == [0.0; RATES] || !(has_loops || self.visitor.matters(space, node, &time)) {
                continue;
            }
            let rates = space.rates(node);
            if !has_loops {
                let total = rates.total;
                time.iter_mut().zip(self.discounts).for_each(|(time, discount)| *time /= discount + total);
            }
            self.visitor.visit(space, node, &rates, &time)?;
            self.operations += 8;
            let mut outcome = Ok(());
            space.moves(node, &rates, |destination, rate| {
                let flow = time.map(|time| time.min(f64::MAX) * rate);
                self.operations += 1;
                match destination {
                    Ok(to) if to.cycles == node.cycles && has_loops => {}
                    Ok(to) if to.cycles == node.cycles => block.add(to, flow),
                    Ok(to) if to.cycles[0] > node.cycles[0] + 1 => self
                        .pending
                        .entry(to.cycles)
                        .or_insert_with(|| Block::new(space, to.cycles))
                        .add(to, flow),
                    Ok(to) => {
                        let place = 2 * (to.cycles[0] - node.cycles[0]) + to.cycles[1] - node.cycles[1] - 1;
                        let fetch = || {
                            self.pending.remove(&to.cycles).unwrap_or_else(|| Block::new(space, to.cycles))
                        };
                        next[place].get_or_insert_with(fetch).add(to, flow);
                    }
                    Err(exit) if outcome.is_ok() => outcome = self.visitor.leave(space, node, exit, &flow),
                    Err(_) => {}
                }
            });
            outcome?;
        }
        self.pending.extend(next.into_iter().flatten().map(|block| (block.cycles, block)));
        Ok(())
    }

    /// Turns the arrivals from outside the block into the time in each of its states.
    fn solve_loops(&mut self, space: &Space<'_>, block: &mut Block<RATES>) -> Result<()> {
        const MOST_PER_BLOCK: usize = 10 * MAX_CHAIN_STATES;
        let (mut flows, mut leaks) = (Flows::default(), vec![0.0; block.amounts.len()]);
        for (node, leak) in block.nodes(space.layout.modes.len()).zip(&mut leaks) {
            if space.holds(node) {
                space.moves(node, &space.rates(node), |destination, rate| match destination {
                    Ok(to) if to.cycles == node.cycles => flows.add(block.slot(to), rate),
                    _ => *leak += rate,
                });
            }
            flows.end_row();
            if flows.entries() > MOST_PER_BLOCK {
                return Err(too_large());
            }
        }
        let pattern = Pattern::new(&flows, MOST_PER_BLOCK).ok_or_else(too_large)?;
        self.operations += (RATES as u64 + 8) * pattern.factor_operations() as u64;
        for (lane, discount) in self.discounts.into_iter().enumerate() {
            let mut amounts: Vec<f64> = block.amounts.iter().map(|amounts| amounts[lane]).collect();
            pattern.solve(&pattern.factor(&flows, |slot| discount + leaks[slot]), &mut amounts);
            block.amounts.iter_mut().zip(amounts).for_each(|(times, time)| times[lane] = time);
        }
        Ok(())
    }
}
