//! What happens at one exact time: calendars come, fixed clocks run out, and atoms of probability enter other stages.

use std::collections::BTreeSet;

use smallvec::smallvec;

use super::cell::Slots;
use super::history::{MAP_COST, Source};
use super::instants::{Tick, tie};
use super::kernels::FixedEnd;
use super::ledger::Ledger;
use super::moves::{ByMode, Transfer};
use super::network::{Branch, Driver, Network, Node, START, To};
use crate::error::Result;
use crate::model::diagram::outcome::Event;
use crate::transient::characteristics::grid::cells::Grid;

/// One node at the end of a cell.
#[derive(Debug)]
pub(super) struct Standing {
    pub(super) node: usize,
    pub(super) present: ByMode,
    /// What has become of the probability that the node held at the cell's start, and what entered within the cell.
    pub(super) transfer: Transfer,
    pub(super) entered: Option<Source>,
    /// The part of `present` that has entered at this very time.
    pub(super) fresh: ByMode,
}

/// An atom in a stage with a fixed clock, which it will leave as an atom.
#[derive(Debug, Clone)]
pub(super) struct Timed {
    pub(super) node: usize,
    pub(super) entered: Tick,
    /// Its fixed clocks up to this age have run out.
    pub(super) age: Tick,
    /// As if none had.
    pub(super) masses: ByMode,
}

#[derive(Debug, Clone, Copy)]
enum Happening {
    Calendar(usize),
    /// For the atom at this index.
    ClockEnds(usize, FixedEnd),
    Arrival {
        node: usize,
        mass: f64,
    },
}

pub(super) struct Jumps<'a> {
    network: &'a Network,
    grid: &'a Grid,
    slots: Slots,
    pub(super) standing: Vec<Standing>,
    pub(super) timed: Vec<Timed>,
    /// The times at which the fixed clocks of those atoms run out. Each must be the end of a cell.
    pub(super) due: BTreeSet<Tick>,
    /// Each with its turn. A tie goes to the transition that is listed first, so a transition's turn is its index plus 1.
    agenda: Vec<(usize, Happening)>,
    /// A dispensable atom of no more than this is truncated.
    pub(super) floor: f64,
}

impl Standing {
    fn empty(node: usize, modes: usize) -> Self {
        let none: ByMode = smallvec![0.0; modes];
        Self { node, present: none.clone(), transfer: Transfer::zero(modes), entered: None, fresh: none }
    }
}

impl<'a> Jumps<'a> {
    pub(super) fn new(network: &'a Network, grid: &'a Grid, floor: f64) -> Self {
        let (standing, timed, due, agenda) = Default::default();
        Self { network, grid, slots: Slots::new(network), standing, timed, due, agenda, floor }
    }

    pub(super) fn of(&mut self, node: usize) -> &mut Standing {
        let empty = || Standing::empty(node, self.network.nodes[node].modes);
        let slot = self.slots.find(node, &mut self.standing, |it| it.node, empty);
        &mut self.standing[slot]
    }

    /// Starts the system, at the `turn` 0 before all else that happens at the same time, or at a later turn.
    pub(super) fn start_at(&mut self, turn: usize) {
        self.agenda.push((turn, Happening::Calendar(START)));
    }

    pub(super) fn add_timed(&mut self, atom: Timed) {
        let ends = self.network.nodes[atom.node].kernels.fixed_ends.iter().filter(|end| end.age > atom.age);
        self.due.extend(ends.map(|end| atom.entered + end.age));
        self.timed.push(atom);
    }

    /// Forgets the atoms that entered before `time` and whose fixed clocks have all run out.
    pub(super) fn forget_atoms_before(&mut self, time: Tick) {
        let is_running = |atom: &Timed| {
            self.network.nodes[atom.node].kernels.fixed_ends.iter().any(|end| end.age > atom.age)
        };
        self.timed.retain(|atom| atom.entered >= time || is_running(atom));
    }

    /// Takes the standing nodes through all that happens `now`, when the calendars of these `transitions` have an instant.
    pub(super) fn run(&mut self, now: Tick, transitions: &[u32], ledger: &mut Ledger<'_>) -> Result<()> {
        self.agenda.extend(transitions.iter().map(|&it| (it as usize + 1, Happening::Calendar(it as usize))));
        if self.is_due(now) {
            self.grid.spend(2 * self.timed.len());
            (0..self.timed.len()).for_each(|atom| self.list_ends(atom, now, 0));
        }
        // Within one turn, an arrival comes after the move that it follows from.
        while let Some(next) = (0..self.agenda.len()).min_by_key(|&index| self.agenda[index].0) {
            self.grid.spend(MAP_COST + self.agenda.len());
            self.grid.check_work()?;
            match self.agenda.remove(next) {
                (turn, Happening::Calendar(transition)) => {
                    (0..self.standing.len()).for_each(|slot| self.test(slot, transition, turn, ledger))
                }
                (turn, Happening::ClockEnds(atom, end)) => self.end_clock(atom, end, turn, ledger),
                (turn, Happening::Arrival { node, mass }) => self.arrive(node, mass, (now, turn), ledger),
            }
        }
        self.is_due(now);
        Ok(())
    }

    /// Whether any fixed clock runs out by `now`. Its time is then taken off the list.
    fn is_due(&mut self, now: Tick) -> bool {
        let before = self.due.len();
        while self.due.first().is_some_and(|&time| time <= now + tie(now)) {
            self.due.pop_first();
        }
        self.due.len() < before
    }

    /// Puts on the agenda, at `turn` or later, each fixed clock of an atom that runs out `now`.
    fn list_ends(&mut self, index: usize, now: Tick, turn: usize) {
        let atom = &mut self.timed[index];
        let (node, age) = (&self.network.nodes[atom.node], now + tie(now) - atom.entered);
        for &end in node.kernels.fixed_ends.iter().filter(|end| end.age > atom.age && end.age <= age) {
            let branch = node.flows.iter().find(|branch| branch.driver == Driver::Kernel(end.kernel));
            self.agenda
                .push((turn.max(branch.map_or(0, |it| it.transition + 1)), Happening::ClockEnds(index, end)));
        }
        atom.age = age;
    }

    /// Sends `mass` along a branch of the node `from`.
    fn send(&mut self, from: usize, branch: &Branch, mass: f64, turn: usize, ledger: &mut Ledger<'_>) {
        ledger.pass(from, branch, mass);
        if let Some(node) = branch.node().filter(|_| mass != 0.0) {
            // The moves that take no time wait for their own turns, so earlier calendars do not find the system beyond them.
            let own_turn =
                |event: &Event| if let Event::Firing(transition) = event { transition + 1 } else { 0 };
            let turn = branch.events.iter().map(own_turn).fold(turn, usize::max);
            self.agenda.push((turn, Happening::Arrival { node, mass }));
        }
    }

    /// The calendar of `transition` finds the node at `slot`.
    fn test(&mut self, slot: usize, transition: usize, turn: usize, ledger: &mut Ledger<'_>) {
        let index = self.standing[slot].node;
        let Node { tests, modes, .. } = &self.network.nodes[index];
        let branches = || tests.iter().filter(|branch| branch.transition == transition);
        if branches().next().is_none() {
            return;
        }
        let mut kept = Transfer::identity(*modes);
        branches().for_each(|branch| kept.0[branch.mode * (modes + 1)] = 0.0);
        for branch in branches() {
            if let To::Within(mode) = branch.to {
                kept.0[branch.mode * modes + mode] += branch.share;
            }
            self.send(index, branch, branch.share * self.standing[slot].present[branch.mode], turn, ledger);
        }
        let Standing { present, transfer, entered, fresh, .. } = &mut self.standing[slot];
        (*present, *fresh, *transfer) =
            (kept.of_amounts(present), kept.of_amounts(fresh), transfer.then(&kept));
        *entered = entered.take().map(|source| source.after(&kept));
        self.move_timed(index, &kept);
    }

    pub(super) fn move_timed(&mut self, node: usize, transfer: &Transfer) {
        if !self.network.nodes[node].kernels.fixed_ends.is_empty() {
            self.grid.spend(self.timed.len());
            let own = self.timed.iter_mut().filter(|atom| atom.node == node);
            own.for_each(|atom| atom.masses = transfer.of_amounts(&atom.masses));
        }
    }

    fn end_clock(&mut self, atom: usize, end: FixedEnd, turn: usize, ledger: &mut Ledger<'_>) {
        let Timed { node, masses, .. } = self.timed[atom].clone();
        self.of(node)
            .present
            .iter_mut()
            .zip(&masses)
            .for_each(|(present, mass)| *present -= end.probability * mass);
        for branch in
            self.network.nodes[node].flows.iter().filter(|it| it.driver == Driver::Kernel(end.kernel))
        {
            self.send(node, branch, branch.share * end.probability * masses[branch.mode], turn, ledger);
        }
    }

    fn arrive(&mut self, index: usize, mass: f64, (now, turn): (Tick, usize), ledger: &mut Ledger<'_>) {
        let node = &self.network.nodes[index];
        if node.is_dispensable && mass.abs() <= self.floor {
            return ledger.truncate(mass);
        }
        ledger.enter(index, mass);
        let standing = self.of(index);
        standing.present[node.entry] += if node.starts_empty { 0.0 } else { mass };
        standing.fresh[node.entry] += mass;
        if !node.kernels.fixed_ends.is_empty() {
            let masses = (0..node.modes).map(|mode| if mode == node.entry { mass } else { 0.0 }).collect();
            self.add_timed(Timed { node: index, entered: now, age: -1, masses });
            self.list_ends(self.timed.len() - 1, now, turn);
        }
        for branch in node.flows.iter().filter(|branch| branch.driver == Driver::Inflow) {
            self.send(index, branch, branch.share * mass, turn, ledger);
        }
    }
}
