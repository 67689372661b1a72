//! The policies that a plant's report recommends, once the horizon has been weighed against the long run.

use super::ages::costs_alone;
use crate::error::{Error, Result};
use crate::model::{Policy, Spec};
use crate::output::report::comparison::{Comparison, Horizon, LongRun, Prospect, Totals};
use crate::plant::{Plant, PlantSolution};
use crate::transient::{Cause, SolveOptions};

/// A unit that has more failures than this within the horizon is not followed.
const MOST_CYCLES: usize = 2_000;

/// An extra that cannot be had need not stop the report.
pub(super) fn if_possible<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Cancelled) => Err(Error::Cancelled),
        result => Ok(result.ok()),
    }
}

/// `paths` is the number of histories of any unit that is simulated.
pub(super) fn totals_of(solution: &PlantSolution, paths: usize) -> Option<Totals> {
    let curves = [
        solution.cost()?,
        solution.expected_failures(),
        solution.expected_replacements(),
        solution.mean_availability(),
    ];
    // A plant's error estimate includes what is truncated.
    let explodes = solution.plant().0.units.iter().any(|unit| unit.spec.explodes());
    let truncated = if explodes { solution.error_estimate() } else { 0.0 };
    Totals::at_end(curves, truncated, solution.causes().contains(&Cause::Simulated).then_some(paths))
}

fn policies_of(plant: &Plant) -> Vec<Policy> {
    plant.0.units.iter().map(|unit| unit.spec.policy).collect()
}

pub(super) fn wears_for_ever(spec: &Spec) -> bool {
    spec.policy == Policy::default() && spec.wears()
}

fn long_run(plant: &Plant) -> Result<LongRun> {
    let Some(limit) = if_possible(plant.limit())? else { return Ok(LongRun::Unknown) };
    let ends_down = limit.units().iter().any(|(_, unit)| unit.availability == 0.0);
    Ok(LongRun::new(
        limit.cost_rate(),
        plant.0.units.iter().any(|unit| wears_for_ever(&unit.spec)),
        ends_down,
    ))
}

/// Compares the plant under the policies that are `best` in the long run with the `present` plant, and gives the plant
/// to recommend. That is the present plant if it replaces a unit which `best` keeps for ever, and costs less over the
/// horizon. `options` ask for the horizon alone. The totals of the recommended plant are left for the forecast.
pub(super) fn compare(
    present: &Plant,
    best: Plant,
    length: f64,
    options: &SolveOptions,
    paths: usize,
) -> Result<(Plant, Comparison)> {
    let horizon = Horizon { length, reward_rate: costs_alone(present, 0.0) };
    let unsolved = |plant: &Plant| {
        long_run(plant).map(|long_run| Prospect { policy: None, when: None, totals: None, long_run })
    };
    let prospect = |plant: &Plant| -> Result<Prospect> {
        let is_quick = plant.0.units.iter().all(|unit| unit.spec.cycle_reached_by(length) < MOST_CYCLES);
        let solution = if is_quick { if_possible(plant.solve(options))? } else { None };
        Ok(Prospect { totals: solution.and_then(|solution| totals_of(&solution, paths)), ..unsolved(plant)? })
    };
    // A unit without costs has nothing to weigh its policy by, and keeps it throughout.
    let bare = Vec::from_iter(present.0.units.iter().map(|unit| match unit.spec.prices {
        Some(_) => Policy { failures: unit.spec.is_never_repaired(None).then_some(1), ..Policy::default() },
        None => unit.spec.policy,
    }));
    let own = policies_of(present);
    let mut as_given = (own != policies_of(&best) && own != bare).then(|| prospect(present)).transpose()?;
    let stops_replacing = (best.0.units.iter().zip(&own))
        .any(|(unit, &own)| wears_for_ever(&unit.spec) && own != Policy::default());
    let (mut recommended, mut long_run_best) = (best, None);
    if let Some(given) = as_given.as_ref().filter(|_| stops_replacing) {
        let distant = prospect(&recommended)?;
        if horizon.share_saved(given, &distant).is_some_and(|share| share > 0.0) {
            (recommended, long_run_best, as_given) = (present.clone(), Some(distant), None);
        }
    }
    let run_to_failure =
        (bare != policies_of(&recommended)).then(|| prospect(&present.with_policies(&bare)?)).transpose()?;
    let comparison = Comparison {
        horizon,
        recommended: unsolved(&recommended)?,
        present: as_given,
        run_to_failure,
        long_run_best,
    };
    Ok((recommended, comparison))
}
