//! Two durations that begin together, sampled once for all the kernels that are products of their laws.

use std::cell::OnceCell;
use std::rc::Rc;

use super::cells::Grid;
use super::kernel::{Kernel, Status};
use super::law_table::{Function, LawTable};
use super::sampler::PANEL_COST;
use crate::model::duration::Mixture;
use crate::model::knots::joint_panels;
use crate::numerics::cells::Moments;
use crate::numerics::quadrature::{NODES, nodes_between, topped_up, weighted};

/// One duration at the nodes of a panel: its density, and the probabilities that it runs and that it has ended.
type Values = [[f64; NODES]; 3];

#[derive(Debug)]
struct Panel {
    cell: usize,
    start: f64,
    end: f64,
    /// It begins at 0, where the densities may be unbounded.
    is_head: bool,
    durations: [Values; 2],
}

#[derive(Debug)]
pub(crate) struct SideBySide {
    laws: [Mixture; 2],
    panels: OnceCell<Vec<Panel>>,
}

fn values(mixture: &Mixture, tables: &[Option<Rc<LawTable>>], nodes: &[f64; NODES]) -> Values {
    let functions = [Function::Density, Function::Running, Function::Ended];
    if let ([(_, law)], [Some(table)]) = (&mixture[..], tables) {
        return table.values(functions, law.scale(), nodes);
    }
    let mut sums = Values::default();
    for ((weight, law), table) in mixture.iter().zip(tables) {
        let part = match table {
            Some(table) => table.values(functions, law.scale(), nodes),
            None => {
                [0.0, law.survival(nodes[NODES / 2]), law.cdf(nodes[NODES / 2])].map(|level| [level; NODES])
            }
        };
        sums.as_flattened_mut()
            .iter_mut()
            .zip(part.as_flattened())
            .for_each(|(sum, value)| *sum += weight * value);
    }
    sums
}

impl SideBySide {
    pub(crate) fn new(first: Mixture, second: Mixture) -> Rc<Self> {
        Rc::new(Self { laws: [first, second], panels: OnceCell::new() })
    }

    fn sample(&self, grid: &Grid) -> Vec<Panel> {
        let joint = joint_panels(self.laws.iter().flatten().map(|(_, law)| law));
        let tables = self
            .laws
            .each_ref()
            .map(|mixture| Vec::from_iter(mixture.iter().map(|(_, law)| grid.laws.of(law))));
        let mut panels = Vec::with_capacity(48);
        for cell in (0..grid.cells).take_while(|&cell| (cell as f64) < joint.end()) {
            let mut add = |start: f64, end: f64, is_head| {
                let nodes = nodes_between(start, end);
                panels.push(Panel {
                    cell,
                    start,
                    end,
                    is_head,
                    durations: [
                        values(&self.laws[0], &tables[0], &nodes),
                        values(&self.laws[1], &tables[1], &nodes),
                    ],
                });
            };
            let head = joint.visit(cell as f64, cell as f64 + 1.0, |start, end| add(start, end, false));
            if head > 0.0 {
                add(0.0, head, true);
            }
        }
        grid.spend(2 * PANEL_COST * panels.len() * (self.laws[0].len() + self.laws[1].len()));
        panels
    }

    /// Of a `kernel` of these two durations, in this order.
    pub(crate) fn moments(&self, kernel: &Kernel, grid: &Grid) -> Moments {
        let (density, share) = (Function::Density as usize, |status: Status| if status == Status::Running { Function::Running } else { Function::Ended } as usize);
        let products = match kernel {
            Kernel::EndWhile(_, _, status) => vec![[density, share(*status)]],
            Kernel::Pair([(_, first), (_, second)]) => vec![[share(*first), share(*second)]],
            _ => vec![[density, share(Status::Ended)], [share(Status::Ended), density]],
        };
        let mut moments = Moments::default();
        for &Panel { cell, start, end, is_head, durations: [ref first, ref second] } in
            self.panels.get_or_init(|| self.sample(grid))
        {
            let mut values = [0.0; NODES];
            for &[own, other] in &products {
                (0..NODES).for_each(|node| values[node] += first[own][node] * second[other][node]);
            }
            let near_zero = is_head.then(|| kernel.mass_near_zero(end)).flatten();
            let masses =
                near_zero.map_or_else(|| weighted(values, end - start), |mass| topped_up([0.0; NODES], mass));
            if masses.iter().any(|&mass| mass != 0.0) {
                moments.add_panel(cell, &nodes_between(start - cell as f64, end - cell as f64), &masses);
                grid.spend(PANEL_COST / 2);
            }
        }
        moments
    }
}
