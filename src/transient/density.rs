//! The densities of the elapsed repair and replacement times at one moment.

use ndarray::{Array2, Array3, ArrayView2, ArrayView3};
use serde::{Deserialize, Serialize};

use super::cause::Cause;
use super::characteristics::bins::{Binned, Bins, binned};
use super::method::Method;
use super::periods::Periods;
use super::plan::{check_count, check_memory};
use super::request::SolveOptions;
use super::request::checked_time;
use crate::error::Quantity;
use crate::error::{Error, InputError, Result};
use crate::model::duration::{Mixture, mixed_tails};
use crate::model::{Model, State, System};
use crate::numerics::search::bisect;
use crate::serial::{Consistent, checked};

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
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Density(#[serde(deserialize_with = "checked")] Fields);

/// Their names are the keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Fields {
    #[serde(flatten, with = "crate::model::heading")]
    model: Model,
    time: f64,
    y: Vec<f64>,
    y_edges: Vec<f64>,
    z: Vec<f64>,
    z_edges: Vec<f64>,
    /// How many bins of y and of z are evenly spaced.
    even_bins: (usize, usize),
    repair_probability: f64,
    equipment_probability: f64,
    error_estimate: f64,
    warnings: Vec<String>,
    causes: Vec<Cause>,
    cycles: Vec<CycleDensity>,
    #[serde(skip)]
    repair: Array2<f64>,
    #[serde(skip)]
    equipment: Array3<f64>,
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        let (cycles, y, z) = (&self.cycles, self.y.len(), self.z.len());
        let is_whole = |cycle: &CycleDensity| {
            cycle.repair.len() == y
                && cycle.equipment.len() == y
                && cycle.equipment.iter().all(|row| row.len() == z)
        };
        let fits = self.y_edges.len() == y + 1
            && self.z_edges.len() == z + usize::from(z > 0)
            && (1..=y).contains(&self.even_bins.0)
            && (z.min(1)..=z).contains(&self.even_bins.1)
            && cycles.iter().all(is_whole);
        if fits {
            self.repair = Array2::from_shape_fn((cycles.len(), y), |(cycle, y)| cycles[cycle].repair[y]);
            self.equipment =
                Array3::from_shape_fn((cycles.len(), y, z), |(cycle, y, z)| cycles[cycle].equipment[y][z]);
        }
        fits
    }
}

/// The densities of one cycle j.
#[derive(Debug, Clone, Serialize, Deserialize)]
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
        let calendar = self.check_density_request(options)?;
        // Only the present interval matters.
        let (spec, time) =
            match self.spec.policy.interval.map(|interval| Periods::every(interval).locate(calendar)) {
                Some((_, 0.0)) => {
                    return Err(InputError::new(
                        "a planned replacement begins at this time, so there is no density; take another",
                    )
                    .for_key("at")
                    .into());
                }
                Some((1.0.., since)) => (self.spec.in_later_interval(), since),
                _ => (self.spec.in_first_interval(), calendar),
            };
        let request = SolveOptions::new()
            .at([calendar])
            .tolerance(options.tolerance)
            .by_cycle(true)
            .without_reliability()
            .method(Method::Characteristics);
        let solution = self.solve_as_asked(&request)?;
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

        let (mut repairs, rest_of_start) = (Mixture::new(), spec.rest_of_start()?);
        for &cycle in &cycles {
            repairs.extend(
                self.spec
                    .repair
                    .mixture(cycle)?
                    .into_iter()
                    .map(|(share, law)| (share * weight(cycle).max(1e-200), law)),
            );
        }
        // A repair that is under way at time 0 has done more than the time since, and may be deep in its law's tail.
        let start = spec.start;
        let done = if start.state == State::Repair { start.age } else { 0.0 };
        let in_first_repair = |y: f64| match cycles.contains(&start.cycle) && done > 0.0 {
            true => weight(start.cycle) * mixed_tails(&rest_of_start, (y - done).max(0.0)).1,
            false => 0.0,
        };
        let lasting = |y| mixed_tails(&repairs, y).1 + in_first_repair(y);
        let (repair_edges, even_repair) = edges(lasting, time + done, options.bins);
        let of_equipment = |equipment: &crate::model::Equipment| {
            edges(|z| equipment.replacement.survival(z), time, options.bins.div_ceil(2))
        };
        let (equipment_edges, even_equipment) =
            self.spec.equipment.as_ref().map(of_equipment).unwrap_or_default();
        check_memory(
            40.0 * (cycles.len() * repair_edges.len() * (1 + equipment_edges.len())) as f64,
            "ask for fewer bins or one cycle",
        )?;

        let bins = Bins { cycles: &cycles, repair_edges: &repair_edges, equipment_edges: &equipment_edges };
        let (binned, error) = binned(&spec, &request.plan(&self.spec, &[time])?, &bins)?;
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
        let (mut warnings, mut causes) = (solution.warnings().to_vec(), solution.causes().to_vec());
        if error_estimate > options.tolerance {
            causes.push(Cause::ToleranceMissed { tolerance: options.tolerance, error_estimate });
            warnings.push(format!("the probability of a bin may be off by {error_estimate:.1e}: the density has a kink or a jump that the finest grid does not resolve"));
        }
        let centres = |edges: &[f64]| edges.windows(2).map(|ends| 0.5 * (ends[0] + ends[1])).collect();
        let mut fields = Fields {
            model: self.clone(),
            time: calendar,
            y: centres(&repair_edges),
            z: centres(&equipment_edges),
            y_edges: repair_edges,
            z_edges: equipment_edges,
            even_bins: (even_repair, even_equipment),
            repair_probability: cycles.iter().fold(0.0, |sum, cycle| sum + cycle.repair_probability),
            equipment_probability: cycles.iter().fold(0.0, |sum, cycle| sum + cycle.equipment_probability),
            error_estimate,
            warnings,
            causes,
            cycles,
            repair: Array2::default((0, 0)),
            equipment: Array3::default((0, 0, 0)),
        };
        fields.restore();
        Ok(Density(fields))
    }

    fn check_density_request(&self, options: &DensityOptions) -> Result<f64> {
        let obstacle = match () {
            _ if self.spec.system != System::Single => Some("it is defined for one unit"),
            _ if self.spec.repair.is_instant() => Some("the model has no repair time"),
            _ if self.spec.is_tested() => Some("it is not found for a unit with [inspection]"),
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
                "at time 0 the state is certain, so there is no density; take a later time",
            )
            .for_key("at")
            .into());
        }
        checked_time("at", options.time)
    }
}

/// Bin edges up to `time` at most, and how many bins are evenly spaced. `lasting` is in proportion to
/// the probability that the state lasts beyond its argument.
fn edges(lasting: impl Fn(f64) -> f64, time: f64, even: usize) -> (Vec<f64>, usize) {
    let total = lasting(0.0);
    let leaving = |share: f64| {
        bisect((1e-250 * time).max(1e-295).ln(), time.ln(), |log| lasting(log.exp()) <= share * total)
            .exp()
            .min(time)
    };
    let (bulk, end) = if total == 0.0 { (time, time) } else { (leaving(BULK), leaving(1e-12)) };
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
        &self.0.model
    }

    /// The time t.
    pub fn time(&self) -> f64 {
        self.0.time
    }

    /// The edges of the bins of y. They are evenly spaced over the bulk, and widen through the tail.
    pub fn repair_edges(&self) -> &[f64] {
        &self.0.y_edges
    }

    /// The edges of the bins of z, spaced likewise; empty if the equipment never fails.
    pub fn equipment_edges(&self) -> &[f64] {
        &self.0.z_edges
    }

    /// The cycles that hold any probability of repair, in order.
    pub fn cycles(&self) -> &[CycleDensity] {
        &self.0.cycles
    }

    /// p_2j(t, y): cycle × bin of y, with the cycles of [`Self::cycles`].
    pub fn repair_array(&self) -> ArrayView2<'_, f64> {
        self.0.repair.view()
    }

    /// p_3j(t, y, z): cycle × bin of y × bin of z.
    pub fn equipment_array(&self) -> ArrayView3<'_, f64> {
        self.0.equipment.view()
    }

    /// How many bins of y and of z are evenly spaced.
    #[cfg(feature = "plot")]
    pub(crate) fn even_bins(&self) -> (usize, usize) {
        self.0.even_bins
    }

    /// The integral of p_2 over y and the cycles: the probability of being under repair.
    pub fn repair_probability(&self) -> f64 {
        self.0.repair_probability
    }

    /// The integral of p_3 over y, z and the cycles: the probability of waiting for equipment.
    pub fn equipment_probability(&self) -> f64 {
        self.0.equipment_probability
    }

    /// p_2 in one bin of y, summed over the cycles.
    pub(crate) fn total_repair(&self, y_bin: usize) -> f64 {
        self.0.repair.column(y_bin).sum()
    }

    /// p_3 in one bin of y and each bin of z, summed over the cycles.
    pub(crate) fn total_equipment(&self, y_bin: usize) -> Vec<f64> {
        self.0.equipment.index_axis(ndarray::Axis(1), y_bin).sum_axis(ndarray::Axis(0)).to_vec()
    }

    /// An estimate of the largest error in the probability of a bin.
    pub fn error_estimate(&self) -> f64 {
        self.0.error_estimate
    }

    /// What a user should know about this result.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// What each of the warnings is about.
    pub fn causes(&self) -> &[Cause] {
        &self.0.causes
    }
}
