//! The PDEs' own unknowns p_2j(t, y) and p_3j(t, y, z), integrated over bins of the elapsed times.

use std::ops::Range;
use std::rc::Rc;

use super::grid::cells::Grid;
use super::grid::channel::Channel;
use super::grid::convolution::Convolution;
use super::grid::flow::Flow;
use super::grid::kernel::Kernel;
use super::pass::Pass;
use super::problem::Problem;
use super::stages::equipment::{ByInterruptions, GridEquipment, Series, Tallied};
use super::stages::pauses::Uses;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::Mixture;
use crate::model::state::place;
use crate::model::{Equipment, Spec, State};
use crate::transient::plan::Plan;

const FIRST_CELLS: f64 = 16.0;
const MOST_CELLS: usize = 4096;
const WORK_BUDGET: u64 = 500_000_000;

/// The probabilities of one cycle's bins.
#[derive(Debug, Clone)]
pub(crate) struct Binned {
    /// By elapsed repair time.
    pub(crate) repair: Vec<f64>,
    /// By elapsed repair time, then by elapsed replacement time.
    pub(crate) equipment: Vec<Vec<f64>>,
}

/// What to bin. The last bin of each axis also takes whatever lies beyond its edge.
pub(crate) struct Bins<'a> {
    pub(crate) cycles: &'a [usize],
    pub(crate) repair_edges: &'a [f64],
    pub(crate) equipment_edges: &'a [f64],
}

/// The bins of each cycle at the plan's horizon, and an estimate of their largest error.
pub(crate) fn binned(spec: &Spec, plan: &Plan, bins: &Bins<'_>) -> Result<(Vec<Binned>, f64)> {
    let (spec, time) = (&*spec.within(plan.horizon()), plan.horizon());
    let problem = Problem::new(spec, plan)?;
    let on_cells = |cells: f64| {
        let grid = problem.grid(time / cells, time);
        on_grid(&problem, &grid, bins).map(|binned| (binned, grid))
    };
    let cells_to_resolve = time / spec.resolution_limits(time).at(time).period;
    let mut cells = cells_to_resolve.ceil().clamp(FIRST_CELLS, MOST_CELLS as f64 / 2.0);
    let (mut coarse, _) = on_cells(cells)?;
    loop {
        cells *= 2.0;
        let (fine, grid) = on_cells(cells)?;
        let values = |cycles: &[Binned]| {
            cycles
                .iter()
                .flat_map(|cycle| cycle.equipment.iter().flatten().chain(&cycle.repair))
                .copied()
                .collect::<Vec<_>>()
        };
        let error = values(&fine).iter().zip(values(&coarse)).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        if error <= plan.tolerance || 2 * grid.cells > MOST_CELLS || grid.work() > WORK_BUDGET {
            return Ok((fine, if cells < cells_to_resolve { 1.0 } else { error + problem.clock_error() }));
        }
        coarse = fine;
    }
}

/// The bins in cells, counted from `done`: the time that had elapsed already at time 0.
fn ranges(edges: &[f64], done: f64, grid: &Grid) -> Vec<Range<f64>> {
    let edge = |index: usize| {
        if index + 1 == edges.len() { f64::INFINITY } else { (edges[index] - done).max(0.0) / grid.step }
    };
    (0..edges.len().saturating_sub(1)).map(|bin| edge(bin)..edge(bin + 1)).collect()
}

fn on_grid(problem: &Problem<'_>, grid: &Grid, bins: &Bins<'_>) -> Result<Vec<Binned>> {
    let (spec, now) = (problem.spec, [grid.cells as f64]);
    let inflows = Pass::new(problem, grid, &now).repair_inflows()?;
    let no_failures = Equipment { failure_rate: 0.0, replacement: Distribution::instant() };
    let equipment = spec.equipment.as_ref().unwrap_or(&no_failures);
    let waiting_bin = |range| Convolution::new(Kernel::Running(grid.law(&equipment.replacement), range));
    let waiting_bins: Vec<Convolution> =
        ranges(bins.equipment_edges, 0.0, grid).into_iter().map(waiting_bin).collect();
    let (running, paused) = (Channel::state(place::REPAIR), Channel::state(place::EQUIPMENT));
    let (uses, tallied) =
        (Uses { laws: 1.0, runs: 1.0 }, Tallied { running, paused, events: Default::default() });
    let equipment =
        GridEquipment::new((equipment.failure_rate, &equipment.replacement), uses, tallied, grid, None);
    let binned_repair = |law: Mixture, done: f64| {
        BinnedRepair::new(grid.mixture(law), &ranges(bins.repair_edges, done, grid), &equipment)
    };

    let mut repair = None;
    let mut all = Vec::with_capacity(bins.cycles.len());
    for &cycle in bins.cycles {
        let count = bins.repair_edges.len() - 1;
        let mut binned =
            Binned { repair: vec![0.0; count], equipment: vec![vec![0.0; waiting_bins.len()]; count] };
        let repair = match &mut repair {
            Some(same) if !spec.repair.wears() => same,
            other => other.insert(binned_repair(spec.repair.mixture(cycle)?, 0.0)),
        };
        let inflow = inflows.get(cycle - 1).cloned().unwrap_or_else(Flow::default).tidied(grid);
        repair.add_to(&mut binned, inflow, &waiting_bins, grid)?;
        if spec.start.state == State::Repair && cycle == spec.start.cycle {
            binned_repair(spec.rest_of_start()?, spec.start.age).add_to(
                &mut binned,
                Flow::start(),
                &waiting_bins,
                grid,
            )?;
        }
        all.push(binned);
    }
    Ok(all)
}

/// One law of repair, cut into the bins of y.
struct BinnedRepair {
    series: Series,
    failure_rate: f64,
    /// For each bin, each law of the mixture with its weight.
    parts: Vec<Vec<(f64, ByInterruptions)>>,
    /// For each number of pauses m so far, and each bin: Ḡ(y) Poisson(m; αy) within the bin.
    convolutions: Vec<Vec<Rc<Convolution>>>,
}

impl BinnedRepair {
    fn new(law: Mixture, ranges: &[Range<f64>], equipment: &GridEquipment) -> Self {
        let failure_rate = equipment.failure_rate;
        let part = |law: &Distribution, range: &Range<f64>| {
            ByInterruptions::new(Kernel::Running(law.clone(), range.clone()), failure_rate)
        };
        let bin = |range| law.iter().map(|(weight, law)| (*weight, part(law, range))).collect();
        Self {
            parts: ranges.iter().map(bin).collect(),
            series: Series::new(law, equipment.clone(), &mut Default::default()),
            failure_rate,
            convolutions: Vec::new(),
        }
    }

    /// Adds what `inflow` leaves in each bin at the end of the grid.
    fn add_to(
        &mut self,
        binned: &mut Binned,
        inflow: Flow,
        waiting_bins: &[Convolution],
        grid: &Grid,
    ) -> Result<()> {
        let now = [grid.cells as f64];
        self.series.for_each_term(inflow, grid, |pauses, _, delayed| {
            if pauses == self.convolutions.len() {
                let mixed = |bin: &Vec<(f64, ByInterruptions)>| {
                    Convolution::mixed(
                        bin.iter().map(|(weight, part)| (*weight, part.after(pauses))).collect(),
                    )
                };
                self.convolutions.push(self.parts.iter().map(mixed).collect());
            }
            let waited: Vec<Flow> = waiting_bins.iter().map(|bin| bin.carry(delayed, grid)).collect();
            for (bin, convolution) in self.convolutions[pauses].iter().enumerate() {
                let moments = convolution.moments(grid);
                grid.spend((4 + moments.len()) * waited.len());
                binned.repair[bin] += moments.convolved_at(&delayed.density, grid.cells);
                for &atom in &delayed.atoms {
                    convolution.read_atom(atom, &now, grid, |_, value, _| binned.repair[bin] += value);
                }
                for (sum, flow) in binned.equipment[bin].iter_mut().zip(&waited) {
                    *sum += self.failure_rate * moments.convolved_at(&flow.density, grid.cells);
                }
            }
        })
    }
}
