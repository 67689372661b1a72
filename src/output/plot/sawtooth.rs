//! The unavailability of a tested system, which rises between tests and drops at each.

use super::chart::{Mark, Panel, curve};
use super::palette::{BLUE, VERMILION, pale};
use super::scale::Axis;
use super::times::time_axis;
use crate::numerics::digits::significant;
use crate::output::labelled::Labelled;
use crate::plant::PlantSolution;
use crate::transient::{Band, Solution};

/// With a mean above this, A(t) shows the teeth just as well.
const SMALL_UNAVAILABILITY: f64 = 0.25;

/// The curves of a model or of a plant.
pub(super) struct Sawtooth<'a> {
    times: &'a [f64],
    unavailability: &'a [f64],
    /// Over the whole horizon.
    mean: f64,
    /// Of the availability.
    band: Option<&'a Band>,
    standard_errors: Option<&'a [f64]>,
}

impl<'a> Sawtooth<'a> {
    /// `None` unless the system `is_tested` and is seldom down. Its unavailability then takes the place of A(t).
    fn new(
        is_tested: bool,
        [times, unavailability, means]: [&'a [f64]; 3],
        band: Option<&'a Band>,
    ) -> Option<Self> {
        let mean = means[(0..times.len()).max_by(|&one, &other| times[one].total_cmp(&times[other]))?];
        let is_small = mean > 0.0 && mean <= SMALL_UNAVAILABILITY;
        (is_tested && is_small).then_some(Self { times, unavailability, mean, band, standard_errors: None })
    }

    pub(super) fn of_model(solution: &'a Solution) -> Option<Self> {
        let curves = [solution.times(), solution.unavailability(), solution.mean_unavailability()];
        let band = solution.bands().map(|bands| &bands.availability);
        let sawtooth = Self::new(solution.model().spec.is_tested(), curves, band)?;
        // What is truncated shows only beside A(t).
        let is_whole = solution.truncated().iter().all(|&share| share <= 1e-3 * sawtooth.mean);
        is_whole.then_some(Self { standard_errors: solution.standard_error(), ..sawtooth })
    }

    pub(super) fn of_plant(solution: &'a PlantSolution) -> Option<Self> {
        let curves = [solution.times(), solution.unavailability(), solution.mean_unavailability()];
        Self::new(solution.plant().is_tested(), curves, solution.bands().map(|bands| &bands.availability))
    }

    pub(super) fn panel(&self, subject: &impl Labelled) -> Panel {
        let mut panel = Panel::new(time_axis(subject), Axis::probability("Unavailability"));
        if let Some(Band { low, high, .. }) = self.band {
            let [upper, lower] = [low, high].map(|edge| curve(self.times, edge.iter().map(|up| 1.0 - up)));
            panel = panel.with("90% band", pale(BLUE), Mark::Band(lower, upper));
        }
        if let Some(errors) = self.standard_errors {
            let edge = |sign: f64| {
                curve(self.times, self.unavailability.iter().zip(errors).map(|(down, it)| down + sign * it))
            };
            panel = panel.with("± 2 standard errors", pale(BLUE), Mark::Band(edge(-2.0), edge(2.0)));
        }
        let ends = [0.0, self.times.iter().copied().fold(0.0, f64::max)];
        panel.with_marked_line("1 - A(t)", BLUE, curve(self.times, self.unavailability.iter().copied())).with(
            &format!("mean {}", significant(self.mean, 3)),
            VERMILION,
            Mark::Dashes(curve(&ends, [self.mean; 2])),
        )
    }
}
