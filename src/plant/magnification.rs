//! How closely the units must be solved at each time.
//!
//! The plant's error is at most Σ B_i e_i, with B_i a unit's importance. That sum of importances changes by orders of
//! magnitude: for n new units in series it starts at n, and falls as the plant goes down.

use super::structure::{Chance, Structure};
use crate::model::duration::mixed_tails;
use crate::model::{Spec, System};
use crate::transient::plan::{Plan, ToleranceFactors};

/// The share of the tolerance that the units' errors are meant to take.
const SHARE_OF_UNITS: f64 = 0.7;
const TIGHTEST_TOLERANCE: f64 = 1e-12;
/// The guess halves the horizon this often.
const OCTAVES: i32 = 16;
/// Wear may bring a unit's unavailability to these multiples of that in its first cycle.
const WEAR: [f64; 6] = [1.2, 1.44, 1.73, 2.07, 2.49, 3.0];

/// Pairs of a time and the largest sum of importances since the one before, in order of time.
#[derive(Debug, Clone)]
pub(super) struct Magnification(pub(super) Vec<(f64, f64)>);

/// A rough unavailability of one unit at each of `times`, and last of all over its first cycle.
fn rough_unavailability(spec: &Spec, times: &[f64]) -> Vec<f64> {
    if let Some(diagram) = &spec.drawn {
        return vec![diagram.rough_unavailability(spec.start.drawn_state); times.len() + 1];
    }
    let cycle = spec.start.at_work().cycle;
    let means = spec.working.mean(cycle).ok().zip(spec.cycle_length(cycle));
    let (up, all) = means.filter(|(up, all)| (up / all).is_finite()).unwrap_or((1.0, 1.0));
    let (steady, outage) = (1.0 - up / all, all - up);
    let rest = spec.rest_of_start().ok().filter(|rest| !rest.is_empty() && spec.system == System::Single);
    let at = |&time: &f64| match &rest {
        _ if !spec.start.is_up() || time > up => steady,
        // While most units have not failed yet, those are down whose first failure was within an outage's length.
        Some(rest) => match mixed_tails(rest, time).0 {
            failed if failed < 0.5 => (failed - mixed_tails(rest, (time - outage).max(0.0)).0).min(steady),
            _ => steady,
        },
        None => steady * time / up,
    };
    times.iter().map(at).chain([steady]).collect()
}

impl Magnification {
    /// Before anything is solved. `places` has each unit's among the `specs`.
    pub(super) fn guessed<'a>(
        structure: &Structure,
        specs: impl Iterator<Item = &'a Spec>,
        places: &[usize],
        horizon: f64,
    ) -> Self {
        let times = Vec::from_iter((-OCTAVES..=0).map(|octave| horizon * 2_f64.powi(octave)));
        let rough = Vec::from_iter(specs.map(|spec| rough_unavailability(spec, &times)));
        let mut evaluation = structure.evaluation();
        let mut sum = |time: usize, factor: f64| {
            let down = |unit: usize| (factor * rough[places[unit]][time]).min(1.0);
            evaluation.chance(|unit| Chance::new(1.0 - down(unit), down(unit)));
            evaluation.importances().iter().sum::<f64>()
        };
        let worn = WEAR.into_iter().map(|factor| sum(times.len(), factor)).fold(0.0, f64::max);
        let mut before = sum(0, 0.0);
        let over_octave = |(index, &time): (usize, &f64)| {
            let now = sum(index, 1.0);
            (time, std::mem::replace(&mut before, now).max(now).max(worn))
        };
        Self(times.iter().enumerate().map(over_octave).collect())
    }

    /// Takes in what it is at one time.
    pub(super) fn raise(&mut self, time: f64, to: f64) {
        let place = self.0.partition_point(|&(until, _)| until < time);
        self.0.get_mut(place).into_iter().for_each(|(_, own)| *own = own.max(to));
    }

    /// The units' plan, from the plant's. No unit is solved less closely than it would be alone.
    pub(super) fn plan_of_units(&self, plant: &Plan) -> Plan {
        let tolerances = self.0.iter().map(|&(until, magnification)| {
            (until, (plant.tolerance * (SHARE_OF_UNITS / magnification).min(1.0)).max(TIGHTEST_TOLERANCE))
        });
        let tolerance = tolerances.clone().fold(plant.tolerance, |least, (_, own)| least.min(own));
        let factors = tolerances.map(|(until, own)| (until, own / tolerance)).collect();
        let tolerance_factors = ToleranceFactors { factors, of_digits: plant.tolerance / tolerance };
        Plan { tolerance, tolerance_factors, reliability: false, ..plant.clone() }
    }
}
