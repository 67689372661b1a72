//! The quadrature of a kernel. Its panels are split at the law's own knots, so a law far narrower than a cell is
//! still integrated exactly.

use std::rc::Rc;

use super::cells::Grid;
use super::kernel::Kernel;
use super::law_table::{Function, LawTable};
use crate::numerics::quadrature::{NODES, Panels, nodes_between, topped_up, weighted};

/// The work of one panel, from a table and from a law's formulas.
pub(crate) const PANEL_COST: usize = 60;
pub(crate) const FORMULA_COST: usize = 300;

/// A Gauss rule within one cell.
#[derive(Debug)]
pub(crate) struct Sample {
    pub(crate) cell: usize,
    /// The time since the stage began.
    pub(crate) elapsed: [f64; NODES],
    pub(crate) positions: [f64; NODES],
    /// The kernel times the quadrature weight.
    pub(crate) masses: [f64; NODES],
}

pub(crate) struct Sampler<'a> {
    kernel: &'a Kernel,
    panels: &'a Panels,
    grid: &'a Grid,
    /// Of a kernel of one law: its table, the function, the scale, and where the kernel ends.
    table: Option<(Rc<LawTable>, Function, f64, f64)>,
    /// The span from 0 that may be condensed to one rule, which is exact only for polynomials.
    pub(crate) longest_head: f64,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(kernel: &'a Kernel, panels: &'a Panels, grid: &'a Grid) -> Self {
        let table = match kernel {
            Kernel::End(law, range) => {
                grid.laws.of(law).map(|table| (table, Function::Density, law.scale(), range.end))
            }
            Kernel::Running(law, range) => {
                grid.laws.of(law).map(|table| (table, Function::Running, law.scale(), range.end))
            }
            _ => None,
        };
        Self { kernel, panels, grid, table, longest_head: f64::INFINITY }
    }

    fn masses(&self, start: f64, end: f64) -> [f64; NODES] {
        let nodes = nodes_between(start, end);
        let (values, cost) = match (&self.table, self.kernel) {
            (Some((table, function, scale, _)), _) => {
                (table.values([*function], *scale, &nodes)[0], PANEL_COST)
            }
            (None, Kernel::Clock(_) | Kernel::Race(_)) => {
                (self.kernel.values(&nodes), PANEL_COST * self.kernel.law_count())
            }
            (None, _) => (self.kernel.values(&nodes), FORMULA_COST * self.kernel.law_count()),
        };
        self.grid.spend(cost);
        let masses = weighted(values, end - start);
        self.kernel.exact_mass(start, end).map_or(masses, |total| topped_up(masses, total))
    }

    /// Calls `visit` with the ends and the masses of each rule between two elapsed times.
    pub(crate) fn over(&self, from: f64, to: f64, mut visit: impl FnMut(f64, f64, [f64; NODES])) {
        let mut from = from.max(self.kernel.earliest());
        if let Some((table, function, scale, end)) = self.table.as_ref().filter(|_| from == 0.0)
            && let Some((head, masses)) = table.head(*function, *scale, to.min(*end).min(self.longest_head))
        {
            visit(0.0, head, masses);
            from = head;
        }
        let head = self.panels.visit(from, to, |start, end| visit(start, end, self.masses(start, end)));
        if head > 0.0 {
            visit(
                0.0,
                head,
                self.kernel
                    .mass_near_zero(head)
                    .map_or_else(|| self.masses(0.0, head), |mass| topped_up([0.0; NODES], mass)),
            );
        }
    }

    /// The integral between two elapsed times of the kernel times `share`.
    pub(crate) fn integral(&self, from: f64, to: f64, share: impl Fn(f64) -> f64) -> f64 {
        let mut sum = 0.0;
        self.over(from, to, |start, end, masses| {
            sum += nodes_between(start, end)
                .into_iter()
                .zip(masses)
                .map(|(x, mass)| mass * share(x))
                .sum::<f64>()
        });
        sum
    }

    /// Samples the kernel on the grid, for a stage that begins at `offset`.
    pub(crate) fn on_cells(&self, offset: f64, mut visit: impl FnMut(Sample)) {
        let mut visit_rule = |cell: usize, start: f64, end: f64, masses| {
            let cell_start = cell as f64 - offset;
            let positions = nodes_between(start - cell_start, end - cell_start);
            visit(Sample { cell, elapsed: nodes_between(start, end), positions, masses });
        };
        match self.kernel {
            // Condensed masses serve only for the cell's own polynomials, and not for a further factor.
            Kernel::Race(race)
                if race.shares_samples() && offset == 0.0 && self.longest_head.is_infinite() =>
            {
                race.condensed(
                    self.grid,
                    &|clocks, visit| {
                        Sampler::new(&Kernel::Race(clocks), self.panels, self.grid).for_each_rule(0.0, visit)
                    },
                    &mut |cell, masses| visit_rule(cell, cell as f64, cell as f64 + 1.0, masses),
                )
            }
            _ => self.for_each_rule(offset, visit_rule),
        }
    }

    /// Calls `visit` with the cell, the ends and the masses of each rule that has any mass.
    fn for_each_rule(&self, offset: f64, mut visit: impl FnMut(usize, f64, f64, [f64; NODES])) {
        for cell in (offset + self.kernel.earliest()) as usize..self.grid.cells {
            let cell_start = cell as f64 - offset;
            if cell_start >= self.panels.end() {
                break;
            }
            self.over(cell_start, cell_start + 1.0, |start, end, masses| {
                if masses.iter().any(|&mass| mass != 0.0) {
                    visit(cell, start, end, masses);
                }
            });
        }
    }
}
