//! What a stage convolves its inflow with, as maps between spans of time.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::rc::Rc;

use super::instants::{FOR_EVER, Tick, length, ticks};
use crate::model::distribution::Distribution;
use crate::numerics::quadrature::NODES;
use crate::numerics::spans::{Corners, Map, Measure, coupling, size, tail};
use crate::transient::characteristics::grid::cells::Grid;
use crate::transient::characteristics::grid::convolution::Convolution;

/// A kernel is a polynomial over a pair of spans if the highest terms of its map are below this share of the lowest.
pub(super) const SMOOTH: f64 = 3e-13;
/// Or if they are below this probability.
const FLOOR: f64 = 1e-16;
/// The work of one map, in the block products of a grid.
const COUPLING_COST: usize = 1500;
/// A stage forgets its maps once it has so many, which only calendars with no common period lead to.
const MOST_COUPLINGS: usize = 4096;
/// Of the jumps of a stage's laws, so many are tried as the ends of cells.
const MOST_JUMPS: usize = 16;

/// The keys are lengths of the solver's own choosing, so a product mixes them well enough. The standard hash would take a
/// fifth of the time of a march.
#[derive(Default)]
pub(super) struct TickHasher(u64);

impl Hasher for TickHasher {
    fn write(&mut self, bytes: &[u8]) {
        let (ticks, rest) = bytes.as_chunks();
        ticks.iter().for_each(|&tick| self.write_u128(u128::from_ne_bytes(tick)));
        self.write_u128(rest.iter().fold(0, |sum, &byte| sum << 8 | u128::from(byte)));
    }

    fn write_u128(&mut self, value: u128) {
        let product =
            u128::from(self.0 ^ value as u64 ^ ((value >> 64) as u64).rotate_left(7)) * 0x9e37_79b9_7f4a_7c15;
        self.0 = (product as u64) ^ (product >> 64) as u64;
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

pub(super) type ByTicks<const N: usize, T> = HashMap<[Tick; N], T, BuildHasherDefault<TickHasher>>;

/// The maps of all a stage's kernels from one span to another.
#[derive(Debug)]
pub(super) struct Couplings {
    pub(super) maps: Vec<Map>,
    /// Whether the moments on the source span are all that the maps need of the inflow.
    pub(super) is_smooth_in_source: bool,
    /// Whether the moments on the target span describe the result at every time within it.
    pub(super) is_smooth_in_target: bool,
}

/// A clock that can run out at one exact age.
#[derive(Debug, Clone, Copy)]
pub(super) struct FixedEnd {
    pub(super) age: Tick,
    pub(super) kernel: usize,
    pub(super) probability: f64,
}

/// A kernel, and the lag and the mass of each of its atoms.
type WithAtoms = (Rc<Convolution>, Vec<(f64, f64)>);

/// Kernel 0 is the probability S(x) of still being in the stage. Each other is the measure of one way in which its clocks end.
#[derive(Debug)]
pub(super) struct Kernels {
    all: Vec<WithAtoms>,
    pub(super) fixed_ends: Vec<FixedEnd>,
    /// The age beyond which every kernel is 0.
    pub(super) reach: Tick,
    /// The ages at which a kernel jumps.
    pub(super) jumps: Vec<Tick>,
    /// Rising ages, each with the length of a span on which the kernels are polynomials from that age on.
    smooth_lengths: Vec<(f64, f64)>,
    /// The least standard deviation of any of the laws, and the least power of x in their distribution functions near 0.
    spread: f64,
    power: f64,
    /// The least mean of any of the laws that takes time.
    pub(super) briefest: f64,
    couplings: RefCell<ByTicks<3, Rc<Couplings>>>,
    /// For each kernel.
    corners: RefCell<Vec<Corners>>,
}

struct OnGrid<'a>(&'a WithAtoms, &'a Grid);

impl Measure for OnGrid<'_> {
    fn sample(&self, edges: &[f64], longest_head: f64, visit: &mut dyn FnMut(f64, f64, [f64; NODES])) {
        self.0.0.sample(edges, longest_head, self.1, visit);
    }

    fn atoms(&self) -> &[(f64, f64)] {
        &self.0.1
    }
}

impl Kernels {
    /// The `convolutions` are made of these `laws`, and jump also at the ages `cuts`.
    pub(super) fn new(convolutions: Vec<Rc<Convolution>>, laws: &[Distribution], cuts: &[f64]) -> Rc<Self> {
        let panels = convolutions[0].panels();
        let mut jumps = Vec::from_iter(laws.iter().flat_map(Distribution::jumps).chain(cuts.iter().copied()));
        jumps.retain(|&jump| jump > 0.0 && jump <= panels.end());
        let last_jump = jumps.iter().copied().fold(0.0, f64::max);
        let mut smooth_lengths = Vec::new();
        for pair in [&[0.0], panels.knots()].concat().windows(2).rev().filter(|pair| pair[0] >= last_jump) {
            let later = smooth_lengths.last().map_or(f64::INFINITY, |&(_, later)| later);
            smooth_lengths.push((pair[0], f64::min(0.25 * (pair[1] - pair[0]), later)));
        }
        smooth_lengths.reverse();

        let with_atoms = |it: Rc<Convolution>| {
            let atoms = it.atoms().into_iter().map(|atom| (atom.time, atom.mass)).collect();
            (it, atoms)
        };
        let all: Vec<WithAtoms> = convolutions.into_iter().map(with_atoms).collect();
        let fixed_ends = all.iter().enumerate().flat_map(|(kernel, (_, atoms))| {
            atoms.iter().map(move |&(age, probability)| FixedEnd { age: ticks(age), kernel, probability })
        });
        let finite = || laws.iter().filter(|law| law.scale().is_finite());
        let least = |of: &dyn Fn(&Distribution) -> f64| finite().map(of).fold(f64::INFINITY, f64::min);
        Rc::new(Self {
            fixed_ends: fixed_ends.filter(|end| end.age < FOR_EVER).collect(),
            all,
            reach: ticks(panels.end()),
            jumps: jumps.into_iter().take(MOST_JUMPS).map(ticks).collect(),
            smooth_lengths,
            spread: least(&|law| law.scale() * law.shape().centre_and_spread().1.min(1.0)),
            power: least(&|law| law.shape().power_near_zero().unwrap_or(1.0)).min(1.0),
            briefest: least(&|law| if law.scale() > 0.0 { law.mean() } else { f64::INFINITY }),
            couplings: RefCell::default(),
            corners: RefCell::default(),
        })
    }

    pub(super) fn count(&self) -> usize {
        self.all.len()
    }

    /// About what share of an error in the inflow, with no moment below the 16th on a cell of this `width`, comes out of the
    /// stage again. Such an error swings back and forth within a 16th of the cell, and a law that is wider averages it away.
    pub(super) fn passes_detail(&self, width: f64) -> f64 {
        let share = (width / (NODES as f64 * self.spread)).min(1.0);
        if self.power < 1.0 { share.powf(self.power) } else { share }
    }

    /// Whether the kernels are polynomials over any span of this `width` that lies at least `age` back.
    pub(super) fn is_smooth_from(&self, age: Tick, width: Tick) -> bool {
        let panel = self.smooth_lengths.partition_point(|&(start, _)| start < length(age)).checked_sub(1);
        2 * width <= age && panel.is_some_and(|panel| length(width) <= self.smooth_lengths[panel].1)
    }

    /// From a span of the width `source` to a span of the width `target` that starts `gap` after the first ends.
    pub(super) fn couplings(&self, source: Tick, gap: Tick, target: Tick, grid: &Grid) -> Rc<Couplings> {
        let mut known = self.couplings.borrow_mut();
        if known.len() > MOST_COUPLINGS {
            known.clear();
            self.corners.take();
        }
        let make = || {
            grid.spend(COUPLING_COST * self.all.len());
            let lags =
                [0, source.min(target), source.max(target), source + target].map(|more| length(gap + more));
            let (source, target) = (length(source), length(target));
            let mut corners = self.corners.borrow_mut();
            corners.resize_with(self.all.len(), Corners::default);
            let map = |(kernel, corners)| coupling(&OnGrid(kernel, grid), source, target, lags, corners);
            let maps = Vec::from_iter(self.all.iter().zip(corners.iter_mut()).map(map));
            // Far back, the lags themselves are rounded.
            let share = SMOOTH + 4.0 * f64::EPSILON * lags[3] / source.max(target);
            let is_smooth = |highest: &dyn Fn(&Map) -> f64| {
                let floors = [FLOOR * target].into_iter().chain(std::iter::repeat(FLOOR));
                maps.iter().zip(floors).all(|(map, floor)| highest(map) <= share * size(&map.0[0]) + floor)
            };
            let largest = |values: &mut dyn Iterator<Item = f64>| values.fold(0.0, f64::max);
            Rc::new(Couplings {
                is_smooth_in_source: is_smooth(&|map| {
                    largest(&mut map.0[NODES - 2..].as_flattened().iter().map(|entry| entry.abs()))
                }),
                is_smooth_in_target: is_smooth(&|map| largest(&mut map.0.iter().map(tail))),
                maps,
            })
        };
        known.entry([source, gap, target]).or_insert_with(make).clone()
    }
}
