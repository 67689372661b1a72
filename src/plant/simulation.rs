//! Histories of a whole plant. It counts the members that are up in each group, and shares nothing with the solver.

use std::array::from_fn;

use super::definition::Plant;
use super::structure::Member;
use crate::error::Result;
use crate::transient::periods::TIE;
use crate::transient::plan::Plan;
use crate::transient::simulation::{Switch, Total, together};

/// Of the histories, at one time: whether the plant is down, the share of the time that it has been, and its outages.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Sums {
    pub(super) plain: [f64; 3],
    pub(super) squares: [f64; 3],
    pub(super) most_outages: f64,
}

impl Total for Vec<Sums> {
    fn merge(&mut self, other: Self) {
        for (sums, more) in self.iter_mut().zip(other) {
            sums.plain = from_fn(|kind| sums.plain[kind] + more.plain[kind]);
            sums.squares = from_fn(|kind| sums.squares[kind] + more.squares[kind]);
            sums.most_outages = sums.most_outages.max(more.most_outages);
        }
    }
}

#[derive(Clone)]
struct Counters<'a> {
    plant: &'a Plant,
    /// For each unit and then each group, the groups that hold it.
    holders: &'a [Vec<usize>],
    /// For each group, the members that are down.
    down: Vec<usize>,
}

impl Counters<'_> {
    fn is_up(&self, group: usize) -> bool {
        self.down[group] + self.plant.0.groups[group].needs <= self.plant.0.groups[group].size
    }

    fn switch(&mut self, member: usize, is_up: bool) {
        for &group in &self.holders[member] {
            let was_up = self.is_up(group);
            self.down[group] = if is_up { self.down[group] - 1 } else { self.down[group] + 1 };
            if self.is_up(group) != was_up {
                self.switch(self.plant.0.units.len() + group, is_up);
            }
        }
    }

    /// In each round of an instant, all that stop do so before any goes on. It gives the outages that began.
    fn pass(&mut self, instant: &mut [Switch]) -> u32 {
        let (top, mut outages) = (self.down.len() - 1, 0);
        instant.sort_by_key(|switch| (switch.round, switch.is_up));
        for switch in instant {
            let was_up = self.is_up(top);
            self.switch(switch.kind, switch.is_up);
            outages += u32::from(was_up && !self.is_up(top));
        }
        outages
    }
}

/// The sums at each of the plan's times, and the number of histories.
pub(super) fn simulate(plant: &Plant, plan: &Plan) -> Result<(Vec<Sums>, usize)> {
    let (units, groups) = (&plant.0.units, &plant.0.groups);
    let mut holders = vec![Vec::new(); units.len() + groups.len()];
    for (index, member) in groups
        .iter()
        .enumerate()
        .flat_map(|(index, group)| group.members.iter().map(move |&member| (index, member)))
    {
        let (Member::Unit(place) | Member::Group(place)) = member;
        holders[place + if member == Member::Unit(place) { 0 } else { units.len() }].push(index);
    }
    let mut at_start = Counters { plant, holders: &holders, down: vec![0; groups.len()] };
    for (index, unit) in units.iter().enumerate().filter(|(_, unit)| !unit.spec.starts_up()) {
        (0..unit.count).for_each(|_| at_start.switch(index, false));
    }
    let add = |sums: &mut Vec<Sums>, switches: &mut [Switch]| {
        let (mut counters, mut instants) = (
            at_start.clone(),
            switches.chunk_by_mut(|one, next| next.time * (1.0 - TIE) <= one.time).peekable(),
        );
        let (mut now, mut downtime, mut outages, mut is_down) =
            (0.0, 0.0, 0.0, f64::from(!counters.is_up(groups.len() - 1)));
        for (sums, &time) in sums.iter_mut().zip(&plan.times) {
            while let Some(instant) = instants.next_if(|instant| instant[0].time * (1.0 - TIE) <= time) {
                (downtime, now) = (downtime + is_down * (instant[0].time - now), instant[0].time);
                outages += f64::from(counters.pass(instant));
                is_down = f64::from(!counters.is_up(groups.len() - 1));
            }
            let values = [
                is_down,
                if time > 0.0 { (downtime + is_down * (time - now)) / time } else { is_down },
                outages,
            ];
            sums.plain = from_fn(|kind| sums.plain[kind] + values[kind]);
            sums.squares = from_fn(|kind| sums.squares[kind] + values[kind] * values[kind]);
            sums.most_outages = sums.most_outages.max(outages);
        }
    };
    let kinds = Vec::from_iter(units.iter().map(|unit| (&unit.spec, unit.count)));
    together(&kinds, plan.horizon(), plan.sampling, || vec![Sums::default(); plan.times.len()], add)
}
