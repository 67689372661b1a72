//! The kernels of clocks that began together: f_k(x) Π_(j≠k) S_j(x) or Π_j S_j(x), times one entry of exp(Q x).
//!
//! A crew for n machines has some n² such kernels, which differ only in the entry. On each panel of its table, an entry is
//! Σ_k c_k T_k(x), with the Chebyshev polynomials T_k. So the clocks' factor g(x) is sampled once, and the moments of a kernel
//! against the polynomials φ_r of a cell are sums of those of the T_k:
//!
//! ```text
//! ∫ g(x) exp(Q x)_ij φ_r(x) dx = Σ_panels Σ_k c_k ∫ g(x) T_k(x) φ_r(x) dx
//! ```

use std::array::from_fn;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use pulp::Simd;

use super::cells::Grid;
use super::flow::Atom;
use super::law_table::{Function, LawTable};
use crate::model::distribution::Distribution;
use crate::model::race::Race;
use crate::numerics::cells::Condensed;
use crate::numerics::cells::simd::add_scaled;
use crate::numerics::chebyshev::{POINTS, polynomials};
use crate::numerics::exponential_table::ExponentialTable;
use crate::numerics::quadrature::{NODES, Panels, nodes_between};

/// A state is left out while the system is there with less than this share of the probability that a cycle may lose.
const UNREACHED: f64 = 1e-4;
/// From this many entries of exp(Q x) on, sampling the clocks once for all costs less than sampling each kernel.
const FEWEST_SHARING_ENTRIES: usize = 16;
/// The sampling is not shared if most clocks end within this share of a cell. Spreading so narrow a kernel over the nodes of
/// the whole cell rounds it several times more, and on such a grid the rounding adds up over very many events.
const NARROWEST_SHARING: f64 = 1.0 / 128.0;
/// The work of adding one rule's masses to the moments of a cell, or of summing one [`Overlap`].
const RULE_COST: usize = 10;

/// Gets the cell, the ends in elapsed time, and the masses of each Gauss rule of a kernel.
pub(crate) type RuleVisitor<'a> = dyn FnMut(usize, f64, f64, [f64; NODES]) + 'a;

/// The clocks' factor g(x) where one cell overlaps one panel of exp(Q x).
#[derive(Debug)]
struct Overlap {
    cell: usize,
    panel: usize,
    /// For each k: g(x) T_k(x), condensed to masses at the nodes of the whole cell.
    masses: [[f64; NODES]; POINTS],
}

/// By the clock that runs out, and the number of cells.
type Overlaps = BTreeMap<(Option<usize>, usize), Vec<Overlap>>;

/// What all the kernels of one stage have in common. The laws are in cells.
#[derive(Debug)]
pub(crate) struct RaceOnGrid {
    race: Race,
    /// One for each law of the race, unless its length is fixed.
    tables: Vec<Option<Rc<LawTable>>>,
    panels: Panels,
    /// exp(Q x) with x in the model's unit of time, if exponential moves take the system from state to state.
    moves: Option<Rc<ExponentialTable<f64>>>,
    /// For each panel of exp(Q x): a bound on the probability that the clocks still run then.
    still_running: Vec<f64>,
    /// `None` if each kernel is to be sampled apart.
    overlaps: Option<RefCell<Overlaps>>,
    step: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct RaceKernel {
    pub(crate) shared: Rc<RaceOnGrid>,
    /// The clock that runs out. With none, the kernel is the probability that all still run.
    pub(crate) winner: Option<usize>,
    /// The row and the column in exp(Q x).
    pub(crate) entry: (usize, usize),
}

/// Whether this `probability` of being in a state is worth following.
pub(crate) fn matters(probability: f64, grid: &Grid) -> bool {
    probability > UNREACHED * grid.negligible
}

impl RaceOnGrid {
    pub(crate) fn new(
        race: Race,
        table_of: impl Fn(&Distribution) -> Option<Rc<LawTable>>,
        moves: Option<Rc<ExponentialTable<f64>>>,
        step: f64,
    ) -> Rc<Self> {
        let mut panels = race.panels();
        if let Some(moves) = &moves {
            let end = panels.end().min(moves.end() / step);
            panels = panels.split_at(moves.panels.iter().map(|panel| panel.end / step)).up_to(end);
        }
        let starts = moves.iter().flat_map(|moves| &moves.panels).map(|panel| panel.start / step);
        let still_running = starts.map(|start| race.others_last(None, start)).collect();
        let shares = moves.as_ref().is_some_and(|moves| moves.entries() >= FEWEST_SHARING_ENTRIES)
            && race.others_last(None, NARROWEST_SHARING) > 0.5;
        let (tables, overlaps) = (race.laws().map(table_of).collect(), shares.then(RefCell::default));
        Rc::new(Self { race, tables, panels, moves, still_running, overlaps, step })
    }

    /// The only law, if there is nothing else to this race.
    pub(crate) fn only_law(&self) -> Option<&Distribution> {
        let ([clock], None) = (&self.race.0[..], &self.moves) else { return None };
        if let [(_, law)] = &clock[..] { Some(law) } else { None }
    }

    /// A bound on the probability that the system gets from one state to another, within the grid, while the clocks run.
    pub(crate) fn chance_of(&self, entry: (usize, usize), grid: &Grid) -> f64 {
        self.moves.as_ref().map_or(1.0, |moves| self.chances(moves, entry, grid).fold(0.0, f64::max))
    }

    /// The same bound on each panel of exp(Q x) that begins within the grid.
    fn chances<'a>(
        &'a self,
        moves: &'a ExponentialTable<f64>,
        (row, column): (usize, usize),
        grid: &Grid,
    ) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator + use<'a> {
        let panels = moves.panels.iter().take(moves.place_of(grid.cells as f64 * self.step) + 1);
        panels.zip(&self.still_running).map(move |(panel, running)| moves.bound(panel, row, column) * running)
    }

    /// The same clocks on the same panels, without the factor exp(Q x).
    fn without_moves(&self) -> Self {
        Self {
            race: Race(self.race.0.clone()),
            tables: self.tables.clone(),
            panels: self.panels.clone(),
            moves: None,
            still_running: Vec::new(),
            overlaps: None,
            step: self.step,
        }
    }
}

/// `sum` += Σ_k c_k `masses`_k.
#[pulp::with_simd(add_series = pulp::Arch::new())]
#[inline(always)]
fn add_series_with<S: Simd>(
    simd: S,
    sum: &mut [f64; NODES],
    coefficients: &[f64; POINTS],
    masses: &[[f64; NODES]; POINTS],
) {
    for (masses, &coefficient) in masses.iter().zip(coefficients) {
        add_scaled(simd, sum, masses, coefficient);
    }
}

impl RaceKernel {
    /// Whether the kernel is to be sampled by [`Self::condensed`], which gives nothing otherwise.
    pub(crate) fn shares_samples(&self) -> bool {
        self.shared.overlaps.is_some()
    }

    /// Calls `visit` with each cell, and masses at its nodes that have the kernel's moments there. `sample` goes through the
    /// Gauss rules of the kernel that it is given, which is that of the clocks alone.
    pub(crate) fn condensed(
        &self,
        grid: &Grid,
        sample: &dyn Fn(Self, &mut RuleVisitor<'_>),
        visit: &mut dyn FnMut(usize, [f64; NODES]),
    ) {
        let (Some(moves), Some(known)) = (&self.shared.moves, &self.shared.overlaps) else { return };
        let last = self.shared.chances(moves, self.entry, grid).rposition(|chance| matters(chance, grid));
        let Some(last) = last else { return };
        let mut known = known.borrow_mut();
        let all =
            known.entry((self.winner, grid.cells)).or_insert_with(|| self.overlaps(moves, grid, sample));
        let overlaps = &all[..all.partition_point(|overlap| overlap.panel <= last)];
        grid.spend(RULE_COST * overlaps.len());
        for in_cell in overlaps.chunk_by(|one, other| one.cell == other.cell) {
            let mut sum = [0.0; NODES];
            for Overlap { panel, masses, .. } in in_cell {
                add_series(
                    &mut sum,
                    moves.coefficients(&moves.panels[*panel], self.entry.0, self.entry.1),
                    masses,
                );
            }
            visit(in_cell[0].cell, sum);
        }
    }

    fn overlaps(
        &self,
        moves: &ExponentialTable<f64>,
        grid: &Grid,
        sample: &dyn Fn(Self, &mut RuleVisitor<'_>),
    ) -> Vec<Overlap> {
        let (step, mut sums) = (self.shared.step, BTreeMap::<_, [Condensed; POINTS]>::new());
        let clocks = Self { shared: Rc::new(self.shared.without_moves()), ..*self };
        sample(clocks, &mut |cell, start, end, masses| {
            let place = moves.place_of(0.5 * (start + end) * step);
            let Some(panel) = moves.panels.get(place) else { return };
            let at_nodes = nodes_between(start, end)
                .map(|x| polynomials(((x * step - panel.start) / (panel.end - panel.start)).clamp(0.0, 1.0)));
            for (k, sum) in sums.entry((cell, place)).or_default().iter_mut().enumerate() {
                sum.add(
                    start - cell as f64,
                    end - cell as f64,
                    &from_fn(|node| masses[node] * at_nodes[node][k]),
                );
            }
            grid.spend(RULE_COST * POINTS);
        });
        let overlap = |((cell, panel), sums): (_, [Condensed; POINTS])| Overlap {
            cell,
            panel,
            masses: sums.map(|sum| sum.masses()),
        };
        sums.into_iter().map(overlap).collect()
    }

    fn moved(&self, elapsed: f64) -> f64 {
        let (RaceOnGrid { moves, step, .. }, (row, column)) = (&*self.shared, self.entry);
        let at = |moves: &Rc<ExponentialTable<f64>>| moves.series(elapsed * step, row, column);
        moves.as_ref().map_or(1.0, |moves| at(moves).map_or(0.0, |series| series.value(elapsed * step)))
    }

    pub(crate) fn value(&self, elapsed: f64) -> f64 {
        self.shared.race.value(self.winner, elapsed) * self.moved(elapsed)
    }

    /// At the nodes of one of the kernel's panels.
    pub(crate) fn values(&self, elapsed: &[f64; NODES]) -> [f64; NODES] {
        let (RaceOnGrid { race, tables, moves, step, .. }, middle) = (&*self.shared, elapsed[NODES / 2]);
        let mut product = moves.as_ref().map_or([1.0; NODES], |moves| {
            let series = moves.series(middle * step, self.entry.0, self.entry.1);
            series.map_or([0.0; NODES], |series| series.values(&elapsed.map(|x| x * step)))
        });
        let mut tables = tables.iter();
        for (clock, mixture) in race.0.iter().enumerate() {
            let function = if self.winner == Some(clock) { Function::Density } else { Function::Running };
            let mut sums = [0.0; NODES];
            for ((weight, law), table) in mixture.iter().zip(&mut tables) {
                let values = match table {
                    Some(table) => table.values([function], law.scale(), elapsed)[0],
                    None => [if function == Function::Running { law.survival(middle) } else { 0.0 }; NODES],
                };
                sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
            }
            product.iter_mut().zip(sums).for_each(|(product, factor)| *product *= factor);
        }
        product
    }

    /// The mass of a panel beside an unbounded density after time 0, where the nodes are rounded.
    pub(crate) fn exact_mass(&self, start: f64, end: f64) -> Option<f64> {
        let (race, middle) = (&self.shared.race, 0.5 * (start + end));
        let own = &race.0[self.winner.filter(|_| end - start < 1e-6 * end)?];
        own.iter().any(|(_, law)| law.rough_at().is_some_and(|origin| origin > 0.0)).then(|| {
            let continuous = own.iter().filter(|(_, law)| law.fixed_length().is_none());
            let mass: f64 = continuous.map(|(weight, law)| weight * (law.cdf(end) - law.cdf(start))).sum();
            mass * race.others_last(self.winner, middle) * self.moved(middle)
        })
    }

    pub(crate) fn mass_near_zero(&self, elapsed: f64) -> Option<f64> {
        let winner = self.winner.filter(|&winner| self.shared.race.is_unbounded(winner))?;
        Some(self.shared.race.mass_near_zero(winner, elapsed) * self.moved(0.5 * elapsed))
    }

    pub(crate) fn laws(&self) -> impl Iterator<Item = &Distribution> {
        self.shared.race.laws()
    }

    pub(crate) fn atoms(&self) -> Vec<Atom> {
        let atoms = self.winner.into_iter().flat_map(|winner| self.shared.race.atoms(winner));
        atoms
            .map(|(time, mass)| Atom { time, mass: mass * self.moved(time) })
            .filter(|it| it.mass > 0.0)
            .collect()
    }

    pub(crate) fn panels(&self) -> Panels {
        let is_fixed =
            |winner: usize| self.shared.race.0[winner].iter().all(|(_, law)| law.fixed_length().is_some());
        if self.winner.is_some_and(is_fixed) { Panels::default() } else { self.shared.panels.clone() }
    }
}
