//! A repair with all its pauses as one map, on a grid that is coarse beside them.
//!
//! With V the wait for equipment, the pauses in y of repair are U(y) = Σ_m Poisson(m; αy) V^m, and the whole
//! repair is ∫ U(y) S(y) dG(y), with S the shift. As U(y + z) = U(y) U(z), the maps at the nodes of one cell serve
//! for every cell, and for every cycle's G.
//!
//! The units of a plant may share one [`Pauses`]. So no map, and no count of work, depends on what was asked before.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::model::distribution::Distribution;
use crate::model::duration::{Mixture, mixed_end};
use crate::numerics::cells::{Condensed, Toeplitz};
use crate::numerics::quadrature::{NODES, nodes_between};
use crate::numerics::special::poisson_weights;
use crate::transient::characteristics::grid::cells::Grid;
use crate::transient::characteristics::grid::convolution::Convolution;
use crate::transient::characteristics::grid::kernel::{ALWAYS, Kernel};
use crate::transient::characteristics::grid::sampler::Sampler;

/// A block below this is dropped from a map of unit size, which may be raised to a high power.
const FLOOR: f64 = 1e-18;
/// A part of the repair's law is left out if it is below this share of what a cycle may lose.
const SHARE_LEFT_OUT: f64 = 1e-2;
/// Panels shrink towards 0 until they hold no more pauses than this on average.
const FEW_PAUSES: f64 = 30.0;
/// Of the whole repairs that are kept for other units: two for each cycle.
const MOST_KEPT_REPAIRS: usize = 64;

/// About how many laws of repair a grid meets, and how often it runs each.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Uses {
    pub(crate) laws: f64,
    pub(crate) runs: f64,
}

/// A part of a cell, with U(y) S(y) at its nodes.
#[derive(Debug)]
struct Panel {
    start: f64,
    end: f64,
    maps: OnceLock<[Toeplitz; NODES]>,
}

/// What a map gives from the flow into repair.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Output {
    /// The flow out of it.
    End,
    /// The probability that it is being worked on.
    Running,
}

#[derive(Debug)]
struct KeptRepair {
    /// With what the grid took as negligible.
    of: (Mixture, Output, f64),
    map: Toeplitz,
    work: u64,
}

#[derive(Debug)]
pub(crate) struct Pauses {
    /// α, per cell.
    rate: f64,
    wait: Distribution,
    cells: usize,
    /// For the first cell, and for all others.
    panels: OnceLock<[Vec<Panel>; 2]>,
    /// V^m, and U(n) for whole cells.
    powers: Mutex<Vec<Toeplitz>>,
    whole_cells: Mutex<Vec<Toeplitz>>,
    /// Only if it is shared.
    repairs: Option<Mutex<Vec<KeptRepair>>>,
    /// The blocks of all those maps.
    blocks: AtomicUsize,
}

impl Pauses {
    pub(crate) fn new(rate: f64, wait: Distribution, cells: usize, is_shared: bool) -> Self {
        let start = || Mutex::new(vec![Toeplitz::identity()]);
        let (panels, blocks, repairs) =
            (OnceLock::new(), AtomicUsize::new(0), is_shared.then(Mutex::default));
        Self { rate, wait, cells, panels, powers: start(), whole_cells: start(), repairs, blocks }
    }

    pub(crate) fn is_for(&self, rate: f64, wait: &Distribution, cells: usize) -> bool {
        (self.rate, &self.wait, self.cells) == (rate, wait, cells)
    }

    pub(crate) fn blocks(&self) -> usize {
        self.blocks.load(Ordering::Relaxed)
    }

    fn held(&self, map: Toeplitz) -> Toeplitz {
        self.blocks.fetch_add(map.len(), Ordering::Relaxed);
        map
    }

    /// The pauses move a repair's end this many times faster than its work does. Each half cell of that is a panel.
    fn panels_per_cell(&self) -> f64 {
        (2.0 * (1.0 + self.rate * self.wait.mean())).ceil()
    }

    /// The work of the maps that all laws share, if one map then costs less than the series over the number of pauses.
    /// All is counted in block products.
    pub(crate) fn set_up_if_quicker(&self, repair: &Mixture, uses: Uses, grid: &Grid) -> Option<f64> {
        let longest = |law: &Distribution| law.panels().end().min(grid.reach);
        let (span, blocks) =
            (repair.iter().map(|(_, law)| longest(law)).fold(0.0, f64::max), 2.0 + longest(&self.wait));
        let (pauses, panels) = (self.rate * span, self.panels_per_cell());
        let spread = (20.0 * pauses.sqrt() * self.wait.mean()).min(grid.reach);
        let whole = (1.0 + span) * blocks * (8.0 * (blocks + spread) + 16.0 * panels);
        let set_up = 16.0 * panels * (blocks + 4.0) * (60.0 + 8.0 * blocks + pauses.min(self.rate));
        let is_quicker = panels <= 32.0
            && whole + set_up / uses.laws
                < (pauses + 6.0 * pauses.sqrt() + 6.0) * (800.0 + uses.runs * (100.0 + 30.0 * blocks));
        is_quicker.then_some(set_up)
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
                    .map(|ends| Panel { start: ends[0], end: ends[1], maps: OnceLock::new() })
                    .collect()
            })
        })
    }

    /// U(`work`).
    fn during(&self, work: f64, grid: &Grid) -> Toeplitz {
        let (fewest, weights) = poisson_weights(self.rate * work, FLOOR);
        let (mut powers, mut sum) = (locked(&self.powers), Toeplitz::default());
        while powers.len() < fewest + weights.len() && powers[powers.len() - 1].len() > 0 {
            let next = match &powers[..] {
                [_, wait, ..] => self.product(wait, &powers[powers.len() - 1]),
                _ => Convolution::new(Kernel::End(self.wait.clone(), ALWAYS))
                    .blocks(&grid.aside())
                    .trimmed(FLOOR),
            };
            powers.push(self.held(next));
        }
        sum.add_weighted(&powers[fewest.min(powers.len())..], &weights);
        sum.trimmed(FLOOR)
    }

    fn product(&self, outer: &Toeplitz, inner: &Toeplitz) -> Toeplitz {
        outer.after(inner, self.cells, FLOOR)
    }

    pub(crate) fn map(&self, repair: &Mixture, output: Output, grid: &Grid) -> Toeplitz {
        let of = (repair.clone(), output, grid.negligible);
        let kept = self.repairs.as_ref().and_then(|repairs| {
            locked(repairs).iter().find(|kept| kept.of == of).map(|kept| (kept.map.clone(), kept.work))
        });
        let (map, work) = kept.unwrap_or_else(|| {
            let aside = grid.aside();
            let (map, work) = (self.integral(repair, output, &aside), aside.work());
            if let Some(mut repairs) =
                self.repairs.as_ref().map(locked).filter(|all| all.len() < MOST_KEPT_REPAIRS)
            {
                repairs.push(KeptRepair { of, map: self.held(map.clone()), work });
            }
            (map, work)
        });
        grid.spend(work as usize);
        grid.assembled(map)
    }

    /// ∫ U(y) S(y) k(dy), with k the density or the survival function of the `repair`.
    fn integral(&self, repair: &Mixture, output: Output, grid: &Grid) -> Toeplitz {
        let kernel = |law| match output {
            Output::End => Kernel::End(law, ALWAYS),
            Output::Running => Kernel::Running(law, ALWAYS),
        };
        let kernels: Vec<_> = repair
            .iter()
            .map(|(weight, law)| (*weight, kernel(law.clone())))
            .map(|(weight, kernel)| (weight, kernel.panels(), kernel))
            .collect();
        let samplers: Vec<_> = kernels
            .iter()
            .map(|(weight, panels, kernel)| (*weight, Sampler::new(kernel, panels, grid), kernel.atoms()))
            .collect();
        let end = mixed_end(repair);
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
                    let at_node =
                        |work| self.held(self.product(&self.during(work, grid), &Toeplitz::shift(work)));
                    let maps = panel.maps.get_or_init(|| nodes_between(panel.start, panel.end).map(at_node));
                    within.add_weighted(maps, &condensed.masses());
                    grid.spend(NODES * (10 + 2 * within.len()));
                }
            }
            if within.len() > 0 {
                let mut whole_cells = locked(&self.whole_cells);
                while whole_cells.len() <= cell {
                    let next = whole_cells.get(1).map_or_else(
                        || self.during(1.0, grid),
                        |one| self.product(one, &whole_cells[whole_cells.len() - 1]),
                    );
                    whole_cells.push(self.held(next));
                }
                map.add_product(&whole_cells[cell], &within, cell, grid.cells);
                grid.spend(8 * whole_cells[cell].len() * within.len());
            }
        }
        map.trimmed(SHARE_LEFT_OUT * grid.negligible * total)
    }
}

/// Each list only grows by whole entries, so it is sound even after a panic.
pub(crate) fn locked<T>(list: &Mutex<T>) -> MutexGuard<'_, T> {
    list.lock().unwrap_or_else(PoisonError::into_inner)
}
