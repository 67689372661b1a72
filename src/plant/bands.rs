//! A plant's solution with what its units' uncertainty leaves open.

use std::collections::HashSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::definition::Plant;
use super::solution::PlantSolution;
use super::sources::Tables;
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::draws::{Outcomes, no_doubt};
use crate::numerics::order::Order;
use crate::parallel::{Job, in_parallel, spread};
use crate::transient::SolveOptions;
use crate::transient::bands::{Bands, DRAWS, Draw};
use crate::transient::cause::{Cause, Remark};
use crate::transient::plan::check_memory;
use crate::transient::request::SolveInJob;
use crate::transient::solve::cautions;

struct Draws {
    /// For each unit that is in doubt, its spec in each draw that makes sense.
    specs: Vec<Option<Vec<Result<Spec>>>>,
    /// The others are solved only once.
    known: Tables,
}

impl Draws {
    /// Units that are built on one model share its doubt, as they share its numbers. All others are independent.
    fn of(plant: &Plant, options: &SolveOptions) -> Result<Self> {
        let units = &plant.0.units;
        check_memory(
            (units.iter().filter(|unit| unit.may_have_doubt).count() * DRAWS * size_of::<Spec>()) as f64,
            "ask for no bands",
        )?;
        let of_unit = |index: usize| {
            let Some(model) = units[index]
                .may_have_doubt
                .then(|| plant.model_of(index))
                .transpose()?
                .filter(|model| model.has_doubt())
            else {
                return Ok(None);
            };
            let stream = units[index]
                .base
                .and_then(|base| units.iter().position(|unit| unit.base == Some(base)))
                .unwrap_or(index);
            Ok(Some(
                model
                    .draws(DRAWS, stream as u64, true)?
                    .into_iter()
                    .map(|document| Ok(document.into_model()?.spec))
                    .collect(),
            ))
        };
        let specs = in_parallel(0..units.len(), of_unit)?;
        if specs.iter().all(Option::is_none) {
            return Err(no_doubt());
        }
        let known = plant.tables_of((0..units.len()).filter(|&unit| specs[unit].is_none()), options)?;
        Ok(Self { specs, known })
    }

    fn solve(&self, plant: &Plant, draw: usize, options: &SolveOptions) -> Result<Draw> {
        let mut specs = plant.specs();
        for (spec, drawn) in
            specs.iter_mut().zip(&self.specs).filter_map(|(spec, drawn)| Some((spec, drawn.as_ref()?)))
        {
            *spec = drawn[draw].as_ref().map_err(|error| Error::input(error.to_string()))?;
        }
        let solution = plant.solve_with(&specs, options, &self.known)?.0;
        let is_cut = solution.causes.iter().any(|cause| matches!(cause, Cause::ToleranceMissed { error_estimate, .. } if *error_estimate > Draw::MOST_LOST));
        Ok(Draw {
            curves: [
                solution.availability,
                solution.mean_availability,
                solution.expected_failures,
                solution.cost.unwrap_or_default(),
            ],
            is_cut,
        })
    }
}

/// A plant, and what to solve each draw for.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PlantDraws(Plant, #[serde(with = "SolveInJob")] SolveOptions);

impl Job for PlantDraws {
    const NAME: &str = "draws of a plant";
    type Part = Option<Draw>;

    fn run(&self, parts: Range<usize>) -> Result<Vec<Option<Draw>>> {
        let draws = Draws::of(&self.0, &self.1)?;
        in_parallel(parts, |draw| Ok(draws.solve(&self.0, draw, &self.1).ok()))
    }
}

impl Plant {
    /// A(t) and all that follows from it, for the plant and for each unit. Each distinct unit is solved once, on all cores.
    ///
    /// The tolerance is that of the plant, so its units may be solved more closely. The method is that of the units.
    pub fn solve(&self, options: &SolveOptions) -> Result<PlantSolution> {
        let mut solution = self.solve_with(&self.specs(), options, &Tables::new())?;
        let mut remarks = Vec::<Remark>::new();
        // A fleet's units are alike, so the first unit with a fault speaks for the rest.
        for unit in &self.0.units {
            let is_new = |(cause, _): &Remark| remarks.iter().all(|(known, _)| known != cause);
            let found = Vec::from_iter(cautions(&unit.spec).into_iter().filter(is_new));
            remarks
                .extend(found.into_iter().map(|(cause, text)| (cause, format!("for {}, {text}", unit.name))));
        }
        remarks.extend(self.extrapolation(&solution));
        if options.bands {
            let job = PlantDraws(self.clone(), options.for_a_draw(solution.times())?);
            let again = |draw: usize| Draws::of(self, &job.1)?.solve(self, draw, &job.1);
            let (bands, shortfalls) =
                Bands::of(Outcomes::of(spread(|| job.clone(), DRAWS, |draws| job.run(draws))?, again)?);
            solution.0.bands = Some(bands);
            remarks.extend(shortfalls);
        }
        for (cause, text) in remarks {
            solution.0.causes.push(cause);
            solution.0.warnings.push(text);
        }
        Ok(solution)
    }

    /// Of each model, only the unit that gets furthest is looked at.
    fn extrapolation(&self, solution: &PlantSolution) -> Option<Remark> {
        let failures =
            |index: usize| solution.0.units[index].1.expected_failures.iter().copied().fold(0.0, f64::max);
        let reached = |&index: &usize| failures(index) + self.0.units[index].spec.start.cycle as f64;
        let mut doubted =
            Vec::from_iter((0..self.0.units.len()).filter(|&index| self.0.units[index].may_have_doubt));
        doubted.order_by(|one, other| reached(other).total_cmp(&reached(one)));
        let mut seen = HashSet::new();
        doubted
            .into_iter()
            .filter(|&index| self.0.units[index].base.is_none_or(|base| seen.insert(base)))
            .find_map(|index| {
                let (cause, text) = self.model_of(index).ok()?.extrapolation(failures(index))?;
                Some((cause, format!("for {}, {text}", self.0.units[index].name)))
            })
    }
}
