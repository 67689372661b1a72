//! The densities of the elapsed repair and replacement times at one moment.

use super::characteristics::bins::{Binned, Bins, binned};
use super::request::{check_count, check_memory, checked_time};
use super::{Method, SolveOptions};
use crate::error::Quantity;
use crate::error::{Error, InputError, Result};
use crate::model::duration::{Mixture, mixed_tails};
use crate::model::{Model, State, System};
use crate::numerics::search::bisect;

const MOST_BINS: usize = 1000;
/// Evenly spaced bins cover all but this share of a state; a few widening ones take the rest.
const BULK: f64 = 2e-3;

/// The moment, the bins and the accuracy of [`Model::density`].
#[derive(Debug, Clone)]
#[must_use]
pub struct DensityOptions {
    time: f64,
    bins: usize,
    tolerance: f64,
    cycle: Option<usize>,
}

impl DensityOptions {
    /// The densities at `time`, which must be positive.
    pub fn at(time: f64) -> Self {
        Self { time, bins: 60, tolerance: 1e-6, cycle: None }
    }

    /// The number of evenly spaced bins of repair time (default 60). Replacement time gets half as
    /// many, and the work grows with their product.
    pub fn bins(self, bins: usize) -> Self {
        Self { bins, ..self }
    }

    /// The absolute error allowed in the probability of each bin (default 1e-6).
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Only this cycle. By default, every cycle that holds any probability.
    pub fn cycle(self, cycle: usize) -> Self {
        Self { cycle: Some(cycle), ..self }
    }
}

/// p_2j(t, y) and p_3j(t, y, z) of the 2022 paper at one time t, from [`Model::density`].
///
/// y is the repair time done, and z the time spent on replacing the equipment. Each value is the mean
/// density over a bin, so values times bin sizes sum to the state's probability, also where the density
/// is unbounded or holds an atom.
#[derive(Debug, Clone)]
pub struct Density {
    model: Model,
    time: f64,
    repair_edges: Vec<f64>,
    equipment_edges: Vec<f64>,
    /// How many bins of each axis are evenly spaced.
    #[cfg_attr(not(feature = "plot"), expect(dead_code))]
    pub(crate) even_bins: (usize, usize),
    cycles: Vec<CycleDensity>,
    error_estimate: f64,
    warnings: Vec<String>,
}

/// The densities of one cycle j.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct CycleDensity {
    /// The cycle, counted from 1.
    pub cycle: usize,
    /// p_2j(t, y) for each bin of y.
    pub repair: Vec<f64>,
    /// p_3j(t, y, z) for each bin of y, and within it each bin of z.
    pub equipment: Vec<Vec<f64>>,
    /// The integral of `repair`: the probability of being under repair in this cycle.
    pub repair_probability: f64,
    /// The integral of `equipment`: the probability of waiting for equipment in this cycle.
    pub equipment_probability: f64,
}

impl Model {
    /// The densities of the elapsed repair and equipment-replacement times of one unit.
    pub fn density(&self, options: &DensityOptions) -> Result<Density> {
        let time = self.check_density_request(options)?;
        let request = SolveOptions::new()
            .at([time])
            .tolerance(options.tolerance)
            .by_cycle(true)
            .method(Method::Characteristics);
        let solution = self.solve(&request)?;
        let weight = |cycle| {
            [State::Repair, State::Equipment]
                .iter()
                .filter_map(|&state| solution.state_in_cycle(state, cycle))
                .map(|at| at[0])
                .sum::<f64>()
        };
        let total: f64 = (1..=solution.cycles()).map(weight).sum();
        let matters = |&cycle: &usize| weight(cycle) > 1e-3 * options.tolerance * total;
        let cycles: Vec<usize> = options
            .cycle
            .map_or_else(|| (1..=solution.cycles()).filter(matters).collect(), |cycle| vec![cycle]);

        let mut repairs = Mixture::new();
        for &cycle in &cycles {
            repairs.extend(
                self.spec
                    .repair
                    .mixture(cycle)?
                    .into_iter()
                    .map(|(share, law)| (share * weight(cycle).max(1e-200), law)),
            );
        }
        let (repair_edges, even_repair) = edges(&repairs, time, options.bins);
        let of_equipment = |equipment: &crate::model::Equipment| {
            edges(&vec![(1.0, equipment.replacement.clone())], time, options.bins.div_ceil(2))
        };
        let (equipment_edges, even_equipment) =
            self.spec.equipment.as_ref().map(of_equipment).unwrap_or_default();
        check_memory(
            40.0 * (cycles.len() * repair_edges.len() * (1 + equipment_edges.len())) as f64,
            "ask for fewer bins or one cycle",
        )?;

        let bins = Bins { cycles: &cycles, repair_edges: &repair_edges, equipment_edges: &equipment_edges };
        let (binned, error) = binned(&self.spec, &request.plan(&self.spec, &[time])?, &bins)?;
        let cycles: Vec<_> = cycles
            .iter()
            .zip(binned)
            .map(|(&cycle, binned)| CycleDensity::new(cycle, binned, &bins))
            .collect();
        // The solution reaches the same totals by another route, on other grids.
        let mismatch = |cycle: &CycleDensity| {
            (cycle.repair_probability + cycle.equipment_probability - weight(cycle.cycle)).abs()
        };
        let error_estimate = cycles.iter().map(mismatch).fold(error, f64::max).min(1.0);
        let mut warnings = solution.warnings().to_vec();
        if error_estimate > options.tolerance {
            warnings.push(format!("the probability of a bin may be off by {error_estimate:.1e}: the density has a kink or a jump that the finest grid does not resolve"));
        }
        let even_bins = (even_repair, even_equipment);
        Ok(Density {
            model: self.clone(),
            time,
            repair_edges,
            equipment_edges,
            even_bins,
            cycles,
            error_estimate,
            warnings,
        })
    }

    fn check_density_request(&self, options: &DensityOptions) -> Result<f64> {
        let obstacle = match () {
            _ if self.spec.system != System::Single => Some("it is defined for one unit"),
            _ if self.spec.repair.is_instant() => Some("the model has no repair time"),
            _ if self.spec.policy.working_age.is_some() => {
                Some("a working-age policy ties each cycle to those before it")
            }
            _ => None,
        };
        if let Some(reason) = obstacle {
            return Err(Error::not_applicable("the density", reason));
        }
        check_count(options.bins, 2..=MOST_BINS, Quantity::Bins, "bins")?;
        if options.cycle.is_some_and(|cycle| !(1..=crate::model::MAX_CYCLES).contains(&cycle)) {
            return Err(InputError::new("must be from 1 to 100,000").for_key("cycle").into());
        }
        if options.time == 0.0 {
            return Err(InputError::new(
                "at time 0 the unit is working, so both densities are zero; take a later time",
            )
            .for_key("at")
            .into());
        }
        checked_time("at", options.time)
    }
}

/// Bin edges for the time elapsed in one of these weighted laws, and how many bins are evenly spaced.
fn edges(laws: &Mixture, time: f64, even: usize) -> (Vec<f64>, usize) {
    let total: f64 = laws.iter().map(|(weight, _)| weight).sum();
    let leaving = |share: f64| {
        bisect((1e-250 * time).max(1e-295).ln(), time.ln(), |log| {
            mixed_tails(laws, log.exp()).1 <= share * total
        })
        .exp()
        .min(time)
    };
    let (bulk, end) = if laws.is_empty() { (time, time) } else { (leaving(BULK), leaving(1e-12)) };
    let widening = if end > 1.001 * bulk { even.div_ceil(6) } else { 0 };
    let tail = (1..=widening).map(|bin| bulk * (end / bulk).powf(bin as f64 / widening as f64));
    ((0..=even).map(|bin| bulk * bin as f64 / even as f64).chain(tail).collect(), even)
}

impl CycleDensity {
    fn new(cycle: usize, binned: Binned, bins: &Bins<'_>) -> Self {
        let per_width = |masses: &[f64], edges: &[f64], size: f64| {
            let density =
                |(mass, ends): (&f64, &[f64])| (mass.max(0.0) / size / (ends[1] - ends[0])).min(f64::MAX);
            masses.iter().zip(edges.windows(2)).map(density).collect::<Vec<f64>>()
        };
        let of_row =
            |(row, ends): (&Vec<f64>, &[f64])| per_width(row, bins.equipment_edges, ends[1] - ends[0]);
        Self {
            cycle,
            repair: per_width(&binned.repair, bins.repair_edges, 1.0),
            equipment: binned.equipment.iter().zip(bins.repair_edges.windows(2)).map(of_row).collect(),
            repair_probability: binned.repair.iter().sum::<f64>().max(0.0),
            equipment_probability: binned.equipment.iter().flatten().sum::<f64>().max(0.0),
        }
    }
}

impl Density {
    /// The model that was solved.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The time t.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The edges of the bins of y. They are evenly spaced over the bulk, and widen through the tail.
    pub fn repair_edges(&self) -> &[f64] {
        &self.repair_edges
    }

    /// The edges of the bins of z, spaced likewise; empty if the equipment never fails.
    pub fn equipment_edges(&self) -> &[f64] {
        &self.equipment_edges
    }

    /// The cycles that hold any probability of repair, in order.
    pub fn cycles(&self) -> &[CycleDensity] {
        &self.cycles
    }

    /// The integral of p_2 over y and the cycles: the probability of being under repair.
    pub fn repair_probability(&self) -> f64 {
        self.cycles.iter().fold(0.0, |sum, cycle| sum + cycle.repair_probability)
    }

    /// The integral of p_3 over y, z and the cycles: the probability of waiting for equipment.
    pub fn equipment_probability(&self) -> f64 {
        self.cycles.iter().fold(0.0, |sum, cycle| sum + cycle.equipment_probability)
    }

    /// p_2 in one bin of y, summed over the cycles.
    pub(crate) fn total_repair(&self, y_bin: usize) -> f64 {
        self.cycles.iter().fold(0.0, |sum, cycle| sum + cycle.repair[y_bin])
    }

    /// p_3 in one bin of y and each bin of z, summed over the cycles.
    pub(crate) fn total_equipment(&self, y_bin: usize) -> Vec<f64> {
        let in_bin =
            |z_bin: usize| self.cycles.iter().fold(0.0, |sum, cycle| sum + cycle.equipment[y_bin][z_bin]);
        (0..self.equipment_edges.len().saturating_sub(1)).map(in_bin).collect()
    }

    /// An estimate of the largest error in the probability of a bin.
    pub fn error_estimate(&self) -> f64 {
        self.error_estimate
    }

    /// What a user should know about this result.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
