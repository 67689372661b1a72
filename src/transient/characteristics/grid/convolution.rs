//! (w ∗ k)(t) = ∫ w(t - x) k(dx): a kernel k made ready for convolution on one grid.

use std::array::from_fn;
use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use super::cells::{Grid, SAME_TIME};
use super::flow::{Atom, Flow};
use super::kernel::Kernel;
use super::sampler::{PANEL_COST, Sample, Sampler};
use super::side_by_side::SideBySide;
use crate::numerics::cells::{Decay, Moments, Recurrence, Signal, Toeplitz};
use crate::numerics::quadrature::{NODES, Panels, nodes_between};
use crate::numerics::special::Poisson;

/// A kernel with its quadrature, which several convolutions can share.
#[derive(Debug)]
pub(crate) struct Sampled {
    kernel: Kernel,
    panels: OnceCell<Panels>,
    /// For a kernel of two durations.
    shared: Option<Rc<SideBySide>>,
    /// For each panel: exp(-αy) at its nodes, and the sample. Every Poisson term reuses the first.
    samples: OnceCell<Vec<([f64; NODES], Sample)>>,
}

/// The probability of exactly so many equipment failures in the time elapsed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Interruptions {
    pub(crate) count: Poisson,
    /// Per cell.
    pub(crate) rate: f64,
}

#[derive(Debug)]
enum Source {
    Plain(Sampled),
    Interrupted(Rc<Sampled>, Interruptions),
    Mixed(Vec<(f64, Rc<Convolution>)>),
}

/// Its moments and its map are worked out when first needed, and kept.
#[derive(Debug)]
pub(crate) struct Convolution {
    source: Source,
    moments: OnceCell<Moments>,
    map: OnceCell<Map>,
}

#[derive(Debug)]
enum Map {
    Product(Toeplitz),
    Recurrence(Box<Recurrence>),
}

impl Sampled {
    fn new(kernel: Kernel) -> Self {
        Self { kernel, shared: None, panels: OnceCell::new(), samples: OnceCell::new() }
    }

    /// With panels fine enough for up to `most` interruptions at `rate`.
    pub(crate) fn for_interruptions(kernel: Kernel, rate: f64, most: usize) -> Rc<Self> {
        // In the square root of its mean, every Poisson probability is a bump of width 1/2.
        let last_root = Interruptions::roots(most).end;
        let panels = kernel.panels().up_to(last_root * last_root / rate);
        let end = panels.end();
        let knots = (1..)
            .map(|index| (1.5 * f64::from(index)).powi(2) / rate)
            .take_while(|&knot| knot < end && knot > 0.0);
        Rc::new(Self { panels: panels.split_at(knots).into(), ..Self::new(kernel) })
    }

    fn panels(&self) -> &Panels {
        self.panels.get_or_init(|| self.kernel.panels())
    }

    fn sampler<'a>(&'a self, interruptions: Option<&Interruptions>, grid: &'a Grid) -> Sampler<'a> {
        let mut sampler = Sampler::new(&self.kernel, self.panels(), grid);
        if let Some(interruptions) = interruptions {
            // Only so short a span makes a Poisson term times a cell's polynomial all but a polynomial again.
            sampler.longest_head = interruptions.rate.max(16.0).recip();
        }
        sampler
    }

    /// The moments of the kernel's density, begun at `offset`.
    fn moments(&self, interruptions: Option<&Interruptions>, offset: f64, grid: &Grid) -> Moments {
        let mut moments = Moments::default();
        let Some(interruptions) = interruptions else {
            if let Some(shared) = self.shared.as_ref().filter(|_| offset == 0.0) {
                return shared.moments(&self.kernel, grid);
            }
            self.sampler(None, grid)
                .on_cells(offset, |sample| moments.add_panel(sample.cell, &sample.positions, &sample.masses));
            return moments;
        };
        let sample = || {
            let (mut samples, undisturbed) =
                (Vec::new(), |elapsed: f64| (-interruptions.rate * elapsed).exp());
            self.sampler(Some(interruptions), grid)
                .on_cells(offset, |sample| samples.push((sample.elapsed.map(undisturbed), sample)));
            samples
        };
        let shifted = (offset != 0.0).then(sample);
        let likely = interruptions.likely_times();
        let is_likely = |(_, sample): &&(_, Sample)| {
            sample.elapsed[NODES - 1] >= likely.start && sample.elapsed[0] <= likely.end
        };
        for (undisturbed, sample) in
            shifted.as_ref().unwrap_or_else(|| self.samples.get_or_init(sample)).iter().filter(is_likely)
        {
            let shares = interruptions
                .count
                .probabilities(&sample.elapsed.map(|elapsed| interruptions.rate * elapsed), undisturbed);
            grid.spend(2 * PANEL_COST);
            moments.add_panel(sample.cell, &sample.positions, &from_fn(|i| sample.masses[i] * shares[i]));
        }
        moments
    }
}

impl Interruptions {
    /// The square roots of the means at which `count` has a probability above rounding.
    fn roots(count: usize) -> Range<f64> {
        let root = (count as f64).sqrt();
        (root - 5.0).max(0.0)..root + 6.5
    }

    fn likely_times(&self) -> Range<f64> {
        let roots = Self::roots(self.count.count());
        roots.start.powi(2) / self.rate..roots.end.powi(2) / self.rate
    }

    fn probability(&self, elapsed: f64) -> f64 {
        self.count.probability(self.rate * elapsed)
    }
}

impl Convolution {
    fn from_source(source: Source) -> Self {
        Self { source, moments: OnceCell::new(), map: OnceCell::new() }
    }

    pub(crate) fn new(kernel: Kernel) -> Self {
        Self::from_source(Source::Plain(Sampled::new(kernel)))
    }

    /// For a kernel of two durations that other kernels have too.
    pub(crate) fn sharing(kernel: Kernel, shared: &Rc<SideBySide>) -> Self {
        Self::from_source(Source::Plain(Sampled { shared: Some(shared.clone()), ..Sampled::new(kernel) }))
    }

    pub(crate) fn interrupted(sampled: Rc<Sampled>, interruptions: Interruptions) -> Self {
        Self::from_source(Source::Interrupted(sampled, interruptions))
    }

    /// The weighted sum of `parts`.
    pub(crate) fn mixed(mut parts: Vec<(f64, Rc<Self>)>) -> Rc<Self> {
        match parts.pop() {
            Some((1.0, only)) if parts.is_empty() => only,
            last => {
                parts.extend(last);
                Rc::new(Self::from_source(Source::Mixed(parts)))
            }
        }
    }

    /// Calls `visit` with each kernel in this convolution, and its weight.
    fn for_each_part(&self, weight: f64, visit: &mut dyn FnMut(f64, &Sampled, Option<&Interruptions>)) {
        match &self.source {
            Source::Plain(sampled) => visit(weight, sampled, None),
            Source::Interrupted(sampled, interruptions) => visit(weight, sampled, Some(interruptions)),
            Source::Mixed(parts) => {
                parts.iter().for_each(|(share, part)| part.for_each_part(weight * share, visit))
            }
        }
    }

    fn as_exponential(&self) -> Option<(f64, f64)> {
        match &self.source {
            Source::Plain(sampled) => sampled.kernel.as_exponential(),
            _ => None,
        }
    }

    /// The moments of the density, atoms aside.
    pub(crate) fn moments(&self, grid: &Grid) -> &Moments {
        self.moments.get_or_init(|| match (&self.source, self.as_exponential()) {
            (_, Some((rate, weight))) => Decay::new(rate).moments(weight, grid.cells),
            (Source::Plain(sampled), _) => sampled.moments(None, 0.0, grid),
            (Source::Interrupted(sampled, interruptions), _) => {
                sampled.moments(Some(interruptions), 0.0, grid)
            }
            (Source::Mixed(parts), _) => parts.iter().fold(Moments::default(), |mut sum, (weight, part)| {
                sum.add(part.moments(grid), *weight);
                grid.spend(30 + part.moments(grid).len());
                sum
            }),
        })
    }

    /// Calls `visit` with the ends and the masses of each Gauss rule of the density, between each two of the rising elapsed
    /// times `edges`. No rule from 0 that is only exact for polynomials is longer than `longest_head`.
    pub(crate) fn sample(
        &self,
        edges: &[f64],
        longest_head: f64,
        grid: &Grid,
        visit: &mut dyn FnMut(f64, f64, [f64; NODES]),
    ) {
        self.for_each_part(1.0, &mut |weight, sampled, interruptions| {
            let mut sampler = sampled.sampler(interruptions, grid);
            sampler.longest_head = sampler.longest_head.min(longest_head);
            for pair in edges.windows(2).filter(|pair| pair[1] > 0.0) {
                sampler.over(pair[0].max(0.0), pair[1], |start, end, masses| {
                    let shares = interruptions.map_or([1.0; NODES], |Interruptions { count, rate }| {
                        let means = nodes_between(rate * start, rate * end);
                        count.probabilities(&means, &means.map(|mean| (-mean).exp()))
                    });
                    visit(start, end, from_fn(|node| weight * shares[node] * masses[node]));
                });
            }
        });
    }

    /// Panels that split the elapsed time wherever those of any part do.
    pub(crate) fn panels(&self) -> Panels {
        let mut all = Panels::default();
        self.for_each_part(1.0, &mut |_, sampled, _| {
            all = std::mem::take(&mut all).split_at(sampled.panels().edges().into_iter().skip(1))
        });
        all
    }

    pub(crate) fn atoms(&self) -> Vec<Atom> {
        let mut atoms = Vec::new();
        self.for_each_part(1.0, &mut |weight, sampled, interruptions| {
            let share =
                |time| weight * interruptions.map_or(1.0, |interruptions| interruptions.probability(time));
            atoms.extend(
                sampled
                    .kernel
                    .atoms()
                    .into_iter()
                    .map(|atom| Atom { mass: atom.mass * share(atom.time), ..atom }),
            );
        });
        atoms
    }

    fn map(&self, grid: &Grid) -> &Map {
        self.map.get_or_init(|| {
            if let Some((rate, weight)) = self.as_exponential() {
                return Map::Recurrence(Box::new(Recurrence::new([(weight, &Decay::new(rate))].into_iter())));
            }
            Map::Product(grid.assembled(self.blocks(grid)))
        })
    }

    pub(crate) fn blocks(&self, grid: &Grid) -> Toeplitz {
        let atoms = self.atoms();
        if atoms.is_empty() {
            return Toeplitz::of_moments(self.moments(grid));
        }
        let mut moments = self.moments(grid).clone();
        for atom in atoms.into_iter().filter(|atom| atom.time < grid.cells as f64) {
            moments.add_point(atom.time, atom.mass);
        }
        Toeplitz::of_moments(&moments)
    }

    /// The convolution with a density.
    pub(crate) fn of_density(&self, density: &Signal, grid: &Grid) -> Signal {
        if density.is_empty() {
            return Signal::default();
        }
        match self.map(grid) {
            Map::Product(map) => grid.apply(map, density),
            Map::Recurrence(map) => grid.recur(map, density.clone()),
        }
    }

    /// The convolution of this convolution's density with an atom.
    pub(crate) fn of_atom(&self, atom: Atom, grid: &Grid) -> Signal {
        if atom.time.fract() == 0.0 {
            grid.spend(self.moments(grid).len());
            return self.moments(grid).delayed_projection(atom.mass, atom.time as usize, grid.cells);
        }
        let mut moments = Moments::default();
        if grid.check_work().is_ok() {
            self.for_each_part(atom.mass, &mut |weight, sampled, interruptions| {
                moments.add(&sampled.moments(interruptions, atom.time, grid), weight);
            });
        }
        moments.projection()
    }

    /// The convolution with a whole flow.
    pub(crate) fn carry(&self, inflow: &Flow, grid: &Grid) -> Flow {
        let mut outflow = Flow::from(self.of_density(&inflow.density, grid));
        if !inflow.atoms.is_empty() {
            let own_atoms = self.atoms();
            for &atom in &inflow.atoms {
                outflow.density.add(&self.of_atom(atom, grid), 1.0);
                outflow.atoms.extend(
                    own_atoms
                        .iter()
                        .map(|own| Atom { time: atom.time + own.time, mass: atom.mass * own.mass }),
                );
            }
        }
        outflow.tidied(grid)
    }

    /// Whether the probability of a state jumps at some time after it is entered.
    pub(crate) fn jumps(&self) -> bool {
        let mut jumps = false;
        self.for_each_part(1.0, &mut |_, sampled, _| jumps |= !sampled.kernel.fixed_lengths().is_empty());
        jumps
    }

    /// Reads a state's probability exactly, for an atom that entered it. `record` gets the index of each
    /// of the rising `times` that the atom affects, the probability then, and its integral since the time before.
    pub(crate) fn read_atom(
        &self,
        atom: Atom,
        times: &[f64],
        grid: &Grid,
        mut record: impl FnMut(usize, f64, f64),
    ) {
        let first = times.partition_point(|&time| time * (1.0 + SAME_TIME) < atom.time);
        self.for_each_part(atom.mass, &mut |weight, sampled, interruptions| {
            let share = |x| weight * interruptions.map_or(1.0, |interruptions| interruptions.probability(x));
            let sampler = sampled.sampler(interruptions, grid);
            let (panels, jumps) = (sampled.panels(), sampled.kernel.fixed_lengths());
            let mut before = 0.0;
            for (index, &time) in times.iter().enumerate().skip(first) {
                let elapsed = time - atom.time;
                let at_jump =
                    jumps.iter().chain(&[0.0]).find(|&&jump| (elapsed - jump).abs() <= SAME_TIME * time);
                let elapsed = at_jump.copied().unwrap_or(elapsed).max(before);
                record(
                    index,
                    share(elapsed) * sampled.kernel.value(elapsed),
                    sampler.integral(before, elapsed, share),
                );
                grid.spend(PANEL_COST);
                before = elapsed;
                if elapsed >= panels.end() {
                    break;
                }
            }
        });
    }
}
