//! The kernels of clocks that began together: f_k(x) Π_(j≠k) S_j(x) or Π_j S_j(x), times one entry of exp(Q x).

use std::rc::Rc;

use super::flow::Atom;
use super::law_table::{Function, LawTable};
use crate::model::distribution::Distribution;
use crate::model::race::Race;
use crate::numerics::exponential_table::ExponentialTable;
use crate::numerics::quadrature::{NODES, Panels};

/// What all the kernels of one stage have in common. The laws are in cells.
#[derive(Debug)]
pub(crate) struct RaceOnGrid {
    race: Race,
    /// One for each law of the race, unless its length is fixed.
    tables: Vec<Option<Rc<LawTable>>>,
    panels: Panels,
    /// exp(Q x) with x in the model's unit of time, if exponential moves take the system from state to state.
    moves: Option<Rc<ExponentialTable<f64>>>,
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
        Rc::new(Self { tables: race.laws().map(table_of).collect(), race, panels, moves, step })
    }

    /// The only law, if there is nothing else to this race.
    pub(crate) fn only_law(&self) -> Option<&Distribution> {
        let ([clock], None) = (&self.race.0[..], &self.moves) else { return None };
        if let [(_, law)] = &clock[..] { Some(law) } else { None }
    }

    /// For each panel of exp(Q x): a bound on the probability that the clocks still run then.
    pub(crate) fn reach(&self) -> Vec<f64> {
        let panels = self.moves.iter().flat_map(|moves| &moves.panels);
        panels.map(|panel| self.race.others_last(None, panel.start / self.step)).collect()
    }

    /// A bound on the probability that the system gets from one state to another while the clocks run, given the [`Self::reach`].
    pub(crate) fn chance_of(&self, (row, column): (usize, usize), reach: &[f64]) -> f64 {
        let Some(moves) = &self.moves else { return 1.0 };
        let on_panel = |(panel, reach)| {
            moves.coefficients(panel, row, column).iter().map(|it| it.abs()).sum::<f64>() * reach
        };
        moves.panels.iter().zip(reach).map(on_panel).fold(0.0, f64::max)
    }
}

impl RaceKernel {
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
