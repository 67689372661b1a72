//! A repair with all its pauses as one map, on a grid that is coarse beside them.
//!
//! With V the wait for equipment, the pauses in y of repair are U(y) = Σ_m Poisson(m; αy) V^m, and the whole
//! repair is ∫ U(y) S(y) dG(y), with S the shift. As U(y + z) = U(y) U(z), the maps at the nodes of one cell serve
//! for every cell, and for every cycle's G.

use std::cell::{OnceCell, RefCell};

use super::convolution::Convolution;
use super::grid::Grid;
use super::kernel::{ALWAYS, Kernel};
use super::sampler::Sampler;
use crate::model::distribution::Distribution;
use crate::model::duration::Mixture;
use crate::numerics::cells::{Condensed, Toeplitz};
use crate::numerics::quadrature::{NODES, nodes_between};
use crate::numerics::special::poisson_weights;

/// A block below this is dropped from a map of unit size, which may be raised to a high power.
const FLOOR: f64 = 1e-18;
/// A part of the repair's law is left out if it is below this share of what a cycle may lose.
const SHARE_LEFT_OUT: f64 = 1e-2;
/// Panels shrink towards 0 until they hold no more pauses than this on average.
const FEW_PAUSES: f64 = 30.0;

/// About how many laws of repair a grid meets, and how often it runs each.
#[derive(Debug, Clone, Copy)]
pub(super) struct Uses {
    pub(super) laws: f64,
    pub(super) runs: f64,
}

/// A part of a cell, with U(y) S(y) at its nodes.
#[derive(Debug)]
struct Panel {
    start: f64,
    end: f64,
    maps: OnceCell<[Toeplitz; NODES]>,
}

#[derive(Debug)]
pub(super) struct Pauses {
    /// α, per cell.
    rate: f64,
    wait: Distribution,
    /// For the first cell, and for all others.
    panels: OnceCell<[Vec<Panel>; 2]>,
    /// V^m, and U(n) for whole cells.
    powers: RefCell<Vec<Toeplitz>>,
    whole_cells: RefCell<Vec<Toeplitz>>,
}

impl Pauses {
    pub(super) fn new(rate: f64, wait: Distribution) -> Self {
        let start = || RefCell::new(vec![Toeplitz::identity()]);
        Self { rate, wait, panels: OnceCell::new(), powers: start(), whole_cells: start() }
    }

    /// The pauses move a repair's end this many times faster than its work does. Each half cell of that is a panel.
    fn panels_per_cell(&self) -> f64 {
        (2.0 * (1.0 + self.rate * self.wait.mean())).ceil()
    }

    /// Whether one map costs less than the series over the number of pauses, both counted in block products.
    pub(super) fn is_quicker(&self, repair: &Mixture, uses: Uses, grid: &Grid) -> bool {
        let longest = |law: &Distribution| law.panels().end().min(grid.reach);
        let (span, blocks) =
            (repair.iter().map(|(_, law)| longest(law)).fold(0.0, f64::max), 2.0 + longest(&self.wait));
        let (pauses, panels) = (self.rate * span, self.panels_per_cell());
        let spread = (20.0 * pauses.sqrt() * self.wait.mean()).min(grid.reach);
        let as_one = (1.0 + span) * blocks * (8.0 * (blocks + spread) + 16.0 * panels);
        let set_up = 16.0 * panels * (blocks + 4.0) * (60.0 + 8.0 * blocks + pauses.min(self.rate));
        panels <= 32.0
            && as_one + set_up / uses.laws
                < (pauses + 6.0 * pauses.sqrt() + 6.0) * (800.0 + uses.runs * (100.0 + 30.0 * blocks))
    }

    fn panels(&self) -> &[Vec<Panel>; 2] {
        self.panels.get_or_init(|| {
            let count = self.panels_per_cell();
            let even = (0..=count as u32).map(|edge| f64::from(edge) / count);
            let smaller = |&edge: &f64| (self.rate * edge > FEW_PAUSES).then_some(0.25 * edge);
            let mut graded: Vec<f64> =
                std::iter::successors(Some(0.25 / count), smaller).chain(even.clone()).collect();
            graded.sort_by(f64::total_cmp);
            [graded, even.collect()].map(|edges| {
                edges
                    .windows(2)
                    .map(|ends| Panel { start: ends[0], end: ends[1], maps: OnceCell::new() })
                    .collect()
            })
        })
    }

    /// U(`work`).
    fn during(&self, work: f64, grid: &Grid) -> Toeplitz {
        let (fewest, weights) = poisson_weights(self.rate * work, FLOOR);
        let (mut powers, mut sum) = (self.powers.borrow_mut(), Toeplitz::default());
        while powers.len() < fewest + weights.len() && powers[powers.len() - 1].len() > 0 {
            let next = match &powers[..] {
                [_, wait, ..] => product(wait, &powers[powers.len() - 1], grid),
                _ => Convolution::new(Kernel::End(self.wait.clone(), ALWAYS)).blocks(grid).trimmed(FLOOR),
            };
            powers.push(next);
        }
        sum.add_weighted(&powers[fewest.min(powers.len())..], &weights);
        grid.spend(weights.len() * (10 + 2 * sum.len()));
        sum.trimmed(FLOOR)
    }

    /// ∫ U(y) S(y) k(dy), for the mixture of the `kernel` of each law.
    pub(super) fn map(&self, repair: &Mixture, kernel: fn(Distribution) -> Kernel, grid: &Grid) -> Toeplitz {
        let kernels: Vec<_> = repair
            .iter()
            .map(|(weight, law)| (*weight, kernel(law.clone())))
            .map(|(weight, kernel)| (weight, kernel.panels(), kernel))
            .collect();
        let samplers: Vec<_> = kernels
            .iter()
            .map(|(weight, panels, kernel)| (*weight, Sampler::new(kernel, panels, grid), kernel.atoms()))
            .collect();
        let end = repair.iter().map(|(_, law)| law.panels().end()).fold(0.0, f64::max);
        let (mut map, mut total) = (Toeplitz::default(), 0.0);
        for cell in (0..grid.cells).take_while(|&cell| cell as f64 <= end) {
            let mut within = Toeplitz::default();
            for panel in &self.panels()[cell.min(1)] {
                let (start, width, mut condensed) =
                    (cell as f64 + panel.start, panel.end - panel.start, Condensed::default());
                for (weight, sampler, atoms) in &samplers {
                    sampler.over(start, cell as f64 + panel.end, |from, to, masses| {
                        condensed.add(
                            (from - start) / width,
                            (to - start) / width,
                            &masses.map(|mass| weight * mass),
                        )
                    });
                    for atom in
                        atoms.iter().filter(|atom| (start..cell as f64 + panel.end).contains(&atom.time))
                    {
                        condensed.add_point((atom.time - start) / width, weight * atom.mass);
                    }
                }
                total += condensed.total();
                if condensed.total() > SHARE_LEFT_OUT * grid.negligible * total {
                    let at_node = |work| product(&self.during(work, grid), &Toeplitz::shift(work), grid);
                    let maps = panel.maps.get_or_init(|| nodes_between(panel.start, panel.end).map(at_node));
                    within.add_weighted(maps, &condensed.masses());
                    grid.spend(NODES * (10 + 2 * within.len()));
                }
            }
            if within.len() > 0 {
                let mut whole_cells = self.whole_cells.borrow_mut();
                while whole_cells.len() <= cell {
                    let next = whole_cells.get(1).map_or_else(
                        || self.during(1.0, grid),
                        |one| product(one, &whole_cells[whole_cells.len() - 1], grid),
                    );
                    whole_cells.push(next);
                }
                map.add_product(&whole_cells[cell], &within, cell, grid.cells);
                grid.spend(8 * whole_cells[cell].len() * within.len());
            }
        }
        grid.assembled(map.trimmed(SHARE_LEFT_OUT * grid.negligible * total))
    }
}

fn product(outer: &Toeplitz, inner: &Toeplitz, grid: &Grid) -> Toeplitz {
    grid.spend(50 + 8 * outer.len() * inner.len());
    outer.after(inner, grid.cells, FLOOR)
}
