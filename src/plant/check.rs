//! A plant's solution, held against a simulation of the whole plant.

use serde::{Deserialize, Serialize};

use super::definition::Plant;
use super::simulation::{Sums, simulate};
use super::solution::PlantSolution;
use crate::error::Result;
use crate::numerics::digits::significant;
use crate::serial::{Consistent, by_name, checked};
use crate::transient::plan::check_memory;
use crate::transient::{Cause, Method, SolveOptions};

/// The chance that a correct simulation fails, over all that is compared.
const FALSE_ALARM: f64 = 1e-6;

/// The outcome of [`Plant::check`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PlantCheck(#[serde(deserialize_with = "checked")] Fields);

/// Their names are the keys of the JSON.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Fields {
    passed: bool,
    faults: Vec<String>,
    paths: usize,
    time: Vec<f64>,
    #[serde(with = "by_name")]
    comparisons: Vec<(String, PlantComparison)>,
    solution: PlantSolution,
}

/// One curve of a plant by both methods, at each time.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlantComparison {
    /// From the units' solutions.
    pub solved: Vec<f64>,
    /// From histories of the whole plant.
    pub simulated: Vec<f64>,
    /// The difference that chance and the solution's error allow.
    pub allowed: Vec<f64>,
}

impl PlantComparison {
    /// The largest difference as a share of what is allowed, and the index of its time.
    pub(crate) fn worst(&self) -> (f64, usize) {
        let shares = (0..self.solved.len())
            .map(|time| ((self.solved[time] - self.simulated[time]).abs() / self.allowed[time], time));
        shares.fold((0.0, 0), |worst, share| if share.0 > worst.0 { share } else { worst })
    }
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        self.comparisons
            .iter()
            .flat_map(|(_, own)| [&own.solved, &own.simulated, &own.allowed])
            .all(|curve| curve.len() == self.solution.times().len())
    }
}

/// The mean of one kind, and how far off it may be by the empirical Bernstein bound (Maurer and Pontil 2009).
fn estimate(sums: &Sums, kind: usize, paths: f64, comparisons: f64) -> (f64, f64) {
    let (mean, log) = (sums.plain[kind] / paths, (4.0 * comparisons / FALSE_ALARM).ln());
    let variance = (sums.squares[kind] - paths * mean * mean).max(0.0) / (paths - 1.0);
    let range = if kind == 2 { sums.most_outages.max(1.0) } else { 1.0 };
    (mean, (2.0 * variance * log / paths).sqrt() + 7.0 * range * log / (3.0 * (paths - 1.0)))
}

impl Plant {
    /// Solves the plant, and holds its availability, the mean of that and its outages against a simulation of the whole plant.
    ///
    /// It also fails if the solution misses its tolerance by so much that the comparison says little.
    pub fn check(&self, options: &SolveOptions) -> Result<PlantCheck> {
        let options = options.clone().method(Method::Auto).bands(false).by_cycle(false);
        let solution = self.solve(&options)?;
        check_memory(
            (64 * size_of::<Sums>()) as f64 * solution.times().len() as f64,
            "ask for fewer points",
        )?;
        let plan = options.plan(&self.0.units[0].spec, solution.times())?;
        let (fields, (sums, paths)) = (&solution.0, simulate(self, &plan)?);
        let curves = [
            ("availability", &fields.availability),
            ("mean_availability", &fields.mean_availability),
            ("expected_outages", &fields.expected_outages),
        ];
        let compared = |(kind, (name, solved)): (usize, (&str, &Vec<f64>))| {
            let at = |(time, error): (&f64, &f64)| {
                let (mean, margin) = estimate(
                    &sums[plan.times.partition_point(|planned| planned < time)],
                    kind,
                    paths as f64,
                    3.0 * sums.len() as f64,
                );
                if kind == 2 {
                    (mean, margin + fields.expected_outages_error + error * mean)
                } else {
                    (1.0 - mean, margin + error)
                }
            };
            let (simulated, allowed) = fields.times.iter().zip(&fields.errors).map(at).unzip();
            (name.to_owned(), PlantComparison { solved: solved.clone(), simulated, allowed })
        };
        let comparisons = Vec::from_iter(curves.into_iter().enumerate().map(compared));
        let fault = |(name, own): &(String, PlantComparison)| {
            let (share, time) = own.worst();
            let [at, solved, simulated] = [fields.times[time], own.solved[time], own.simulated[time]]
                .map(|value| significant(value, 6));
            (share > 1.0)
                .then(|| format!("at t = {at}, {name} is {solved}, but the simulation gives {simulated}"))
        };
        let is_too_rough = |(cause, _): &(&Cause, &String)| matches!(cause, Cause::ToleranceMissed { error_estimate, .. } if *error_estimate > 0.01);
        let too_rough =
            fields.causes.iter().zip(&fields.warnings).filter(is_too_rough).map(|(_, text)| text.clone());
        let faults = Vec::from_iter(comparisons.iter().filter_map(fault).chain(too_rough));
        Ok(PlantCheck(Fields {
            passed: faults.is_empty(),
            faults,
            paths,
            time: fields.times.clone(),
            comparisons,
            solution,
        }))
    }
}

impl PlantCheck {
    /// Whether there are no faults.
    pub fn passed(&self) -> bool {
        self.0.passed
    }

    /// Each reason why it did not pass.
    pub fn faults(&self) -> &[String] {
        &self.0.faults
    }

    /// The number of simulated histories.
    pub fn paths(&self) -> usize {
        self.0.paths
    }

    /// Of `availability`, `mean_availability` and `expected_outages`.
    pub fn comparisons(&self) -> &[(String, PlantComparison)] {
        &self.0.comparisons
    }

    /// The solution that was checked.
    pub fn solution(&self) -> &PlantSolution {
        &self.0.solution
    }
}
