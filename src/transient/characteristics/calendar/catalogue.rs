//! The kernels of the stages. Each is made once, for all the nodes and networks that have it.

use std::collections::HashMap;
use std::rc::Rc;

use super::kernels::Kernels;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::Shocks;
use crate::model::race::Race;
use crate::model::shape::Shape;
use crate::transient::characteristics::grid::cells::{Grid, too_many};
use crate::transient::characteristics::grid::convolution::Convolution;
use crate::transient::characteristics::grid::kernel::{ALWAYS, Kernel};
use crate::transient::characteristics::grid::race_kernel::{RaceKernel, RaceOnGrid};
use crate::transient::characteristics::stages::equipment::ByInterruptions;

/// No exponential move is faster than this, in the march's unit of time. It still takes no time to speak of.
pub(super) const FASTEST: f64 = 1e30;
/// The most terms in the series of a clock that pauses.
const MOST_TERMS: usize = 400;

/// A level of the flowchart, and a number for the cycle that its clocks are worn for. Level 0 has no clocks.
pub(super) type Clocks = (usize, usize);

/// The kernels of a stage, or of each term of its series with the share of the term's inflow that the next term gets.
pub(super) type Terms = Rc<[(Rc<Kernels>, f64)]>;

pub(super) struct Catalogue {
    /// Its step is the march's unit of time. It holds the tables of the laws, and counts the work.
    pub(super) grid: Grid,
    /// In the march's unit.
    horizon: f64,
    /// By the clocks, the bits of a rate, and whether that rate is one of ticks.
    made: HashMap<(Clocks, u64, bool), Terms>,
}

fn plain(kernel: Kernel) -> Rc<Convolution> {
    Rc::new(Convolution::new(kernel))
}

fn exponential(rate: f64) -> Distribution {
    Distribution::new(Shape::Exponential, rate.recip())
}

impl Catalogue {
    /// A series is cut where the probability of a further term within `horizon` is `negligible`.
    pub(super) fn new(unit: f64, horizon: f64, negligible: f64) -> Self {
        Self { grid: Grid::new(unit, unit, negligible), horizon: horizon / unit, made: HashMap::new() }
    }

    /// The kernels S and f_k Π_(j≠k) S_j of a `race` in the march's unit, for each of its first `clocks`.
    fn kernels_of(&self, race: Race, clocks: usize) -> (Vec<Kernel>, Vec<Distribution>) {
        let laws = race.laws().cloned().collect();
        let race = RaceOnGrid::new(race, |law| self.grid.laws.of(law), None, self.grid.step);
        let kernel = |winner: Option<usize>| match (race.only_law(), winner) {
            (Some(law), Some(_)) => Kernel::End(law.clone(), ALWAYS),
            (Some(law), None) => Kernel::Running(law.clone(), ALWAYS),
            (None, _) => Kernel::Race(RaceKernel { shared: race.clone(), winner, entry: (0, 0) }),
        };
        ([None].into_iter().chain((0..clocks).map(Some)).map(kernel).collect(), laws)
    }

    fn in_unit(&self, race: &Race) -> Race {
        Race(race.0.iter().map(|clock| self.grid.mixture(clock.clone())).collect())
    }

    fn single(&mut self, key: (Clocks, u64, bool), make: &dyn Fn(&Self) -> Rc<Kernels>) -> Rc<Kernels> {
        if !self.made.contains_key(&key) {
            self.made.insert(key, Rc::new([(make(self), 0.0)]));
        }
        self.made[&key][0].0.clone()
    }

    /// Of a `race` that exponential moves end at the rate `drops`. With no clocks, those moves are all that there is.
    pub(super) fn race(&mut self, clocks: Clocks, race: &Race, drops: f64) -> Rc<Kernels> {
        self.single((clocks, drops.to_bits(), false), &|catalogue| {
            let mut all = catalogue.in_unit(race);
            all.0.extend((drops > 0.0 || race.0.is_empty()).then(|| vec![(1.0, exponential(drops))]));
            let (kernels, laws) = catalogue.kernels_of(all, race.0.len());
            Kernels::new(kernels.into_iter().map(plain).collect(), &laws, &[])
        })
    }

    /// Of the gap between two shocks. Kernel 1 is the gaps that are deadly in `cycle`, and kernel 2 the others.
    pub(super) fn shocks(&mut self, clocks: Clocks, shocks: &Shocks, cycle: usize) -> Rc<Kernels> {
        self.single((clocks, 0, false), &|Self { grid, .. }| {
            let gap = grid.law(&shocks.gap);
            // Rounding must not move a fixed gap across the threshold.
            let threshold = match gap.fixed_length() {
                Some(_) if shocks.deadly_probability(cycle) > 0.0 => f64::INFINITY,
                Some(_) => 0.0,
                None => shocks.threshold(cycle) / grid.step,
            };
            let ends =
                [0.0..threshold, threshold..f64::INFINITY].map(|range| Kernel::End(gap.clone(), range));
            let kernels = [Kernel::Running(gap.clone(), ALWAYS)].into_iter().chain(ends);
            Kernels::new(kernels.map(plain).collect(), &[gap], &[threshold])
        })
    }

    /// Of a `race` with pauses, split by the number m of ticks that come at `rate` while it runs. With c_m the probability of
    /// at least m ticks, term m has the race's kernels times Poisson(m; `rate` x) / c_m, and passes on the share c_(m+1) / c_m.
    pub(super) fn series(&mut self, clocks: Clocks, race: &Race, rate: f64) -> Result<Terms> {
        let key = (clocks, rate.to_bits(), true);
        if let Some(terms) = self.made.get(&key) {
            return Ok(terms.clone());
        }
        let (kernels, mut laws) = self.kernels_of(self.in_unit(race), race.0.len());
        laws.push(exponential(rate));
        let kernels = Vec::from_iter(kernels.into_iter().map(|kernel| ByInterruptions::new(kernel, rate)));
        let (mut terms, mut reached) = (Vec::new(), 1.0);
        while reached > self.grid.negligible {
            if terms.len() == MOST_TERMS {
                return Err(too_many("pauses of one clock"));
            }
            let scaled = |kernel: &ByInterruptions| {
                Convolution::mixed(vec![(1.0 / reached, kernel.after(terms.len()))])
            };
            let (term, mut onward) = (Vec::from_iter(kernels.iter().map(scaled)), 0.0);
            term[0].sample(&[0.0, self.horizon], f64::INFINITY, &self.grid, &mut |_, _, masses| {
                onward += rate * masses.iter().sum::<f64>()
            });
            terms.push((Kernels::new(term, &laws, &[]), onward));
            reached *= onward;
        }
        Ok(self.made.entry(key).or_insert(terms.into()).clone())
    }
}
