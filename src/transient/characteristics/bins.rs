//! The PDEs' own unknowns p_2j(t, y) and p_3j(t, y, z), integrated over bins of the elapsed times.

use std::ops::Range;
use std::rc::Rc;

use super::convolution::Convolution;
use super::equipment::{ByInterruptions, GridEquipment, Series};
use super::flow::Flow;
use super::grid::Grid;
use super::kernel::Kernel;
use super::pass::Pass;
use super::truncation::Truncation;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::{Equipment, Spec};
use crate::transient::request::Plan;

const FIRST_CELLS: f64 = 16.0;
const MOST_CELLS: usize = 4096;
const WORK_BUDGET: usize = 500_000_000;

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
    let (truncation, time) = (Truncation::new(spec, plan)?, plan.horizon());
    let on_cells = |cells: f64| {
        let grid = Grid::new(time / cells, time, truncation.negligible);
        on_grid(spec, plan, &truncation, &grid, bins).map(|binned| (binned, grid))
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
            return Ok((fine, if cells < cells_to_resolve { 1.0 } else { error }));
        }
        coarse = fine;
    }
}

fn ranges(edges: &[f64], grid: &Grid) -> Vec<Range<f64>> {
    let end = |bin: usize| if bin + 2 == edges.len() { f64::INFINITY } else { edges[bin + 1] / grid.step };
    (0..edges.len().saturating_sub(1)).map(|bin| edges[bin] / grid.step..end(bin)).collect()
}

fn on_grid(
    spec: &Spec,
    plan: &Plan,
    truncation: &Truncation,
    grid: &Grid,
    bins: &Bins<'_>,
) -> Result<Vec<Binned>> {
    let now = [grid.cells as f64];
    let inflows = Pass::new(spec, plan, truncation, grid, &now).repair_inflows()?;
    let equipment = spec
        .equipment
        .clone()
        .unwrap_or(Equipment { failure_rate: 0.0, replacement: Distribution::instant() });
    let replacement = grid.law(&equipment.replacement);
    let equipment = GridEquipment::new(&equipment, grid);
    let waiting_bin = |range| Convolution::new(Kernel::Running(replacement.clone(), range));
    let waiting_bins: Vec<Convolution> =
        ranges(bins.equipment_edges, grid).into_iter().map(waiting_bin).collect();
    let repair_ranges = ranges(bins.repair_edges, grid);

    let mut prepared: Option<(Series, Vec<Vec<ByInterruptions>>)> = None;
    let mut convolutions: Vec<Vec<Rc<Convolution>>> = Vec::new();
    let mut all = Vec::with_capacity(bins.cycles.len());
    for &cycle in bins.cycles {
        if spec.repair.wears() {
            (prepared, convolutions) = (None, Vec::new());
        }
        let repair = grid.mixture(spec.repair.mixture(cycle)?);
        let (series, repair_bins) = prepared.get_or_insert_with(|| {
            let part = |law: &Distribution, range: &Range<f64>| {
                ByInterruptions::new(Kernel::Running(law.clone(), range.clone()), equipment.failure_rate)
            };
            let bin = |range| repair.iter().map(|(_, law)| part(law, range)).collect();
            (
                Series::new(repair.clone(), equipment.clone(), &mut Default::default()),
                repair_ranges.iter().map(bin).collect(),
            )
        });
        let mut binned = Binned {
            repair: vec![0.0; repair_bins.len()],
            equipment: vec![vec![0.0; waiting_bins.len()]; repair_bins.len()],
        };
        let inflow = inflows.get(cycle - 1).cloned().unwrap_or_else(Flow::default).tidied(grid);
        series.for_each_term(inflow, grid, |pauses, _, delayed| {
            if pauses == convolutions.len() {
                let mixed = |bin: &Vec<ByInterruptions>| {
                    Convolution::mixed(
                        repair
                            .iter()
                            .zip(bin)
                            .map(|((weight, _), part)| (*weight, part.after(pauses)))
                            .collect(),
                    )
                };
                convolutions.push(repair_bins.iter().map(mixed).collect());
            }
            let waited: Vec<Flow> = waiting_bins.iter().map(|bin| bin.carry(delayed, grid)).collect();
            for (bin, convolution) in convolutions[pauses].iter().enumerate() {
                let moments = convolution.moments(grid);
                grid.spend((4 + moments.len()) * waited.len());
                binned.repair[bin] += moments.convolved_at(&delayed.density, grid.cells);
                for &atom in &delayed.atoms {
                    convolution.read_atom(atom, &now, grid, |_, value, _| binned.repair[bin] += value);
                }
                for (sum, flow) in binned.equipment[bin].iter_mut().zip(&waited) {
                    *sum += equipment.failure_rate * moments.convolved_at(&flow.density, grid.cells);
                }
            }
        })?;
        all.push(binned);
    }
    Ok(all)
}
