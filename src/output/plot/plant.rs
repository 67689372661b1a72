//! Figures of a plant.

use super::bars::{MOST_BARS, bars};
use super::block_diagram::block_diagram;
use super::chart::{Mark, Panel, curve};
use super::figure::Figure;
use super::key_search;
use super::palette::{BLUE, INK, ORANGE, VERMILION, pale, series};
use super::sawtooth::Sawtooth;
use super::scale::Axis;
use super::solution::{SMOOTH_POINTS, View};
use super::times::{MOST_POINTS, evenly, time_axis, with_pulses, with_teeth};
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::numerics::digits::grouped;
use crate::output::describe::{per_time, span};
use crate::output::results::plant::describe::ranked;
use crate::plant::{Plant, PlantCheck, PlantComparison, PlantLimit, PlantPolicy, PlantSolution};
use crate::transient::periods::in_order;
use crate::transient::{Band, SolveOptions};

/// The pulses of this many units are drawn.
const MOST_PULSED: usize = 8;

/// For each unit, its shares of the downtime and of the outages.
fn ranking(plant: &Plant, shares: &[[f64; 2]], detail: &str) -> Figure {
    let percent: fn(f64) -> String = |share| format!("{:.1}%", 100.0 * share);
    let (order, units) = (ranked(shares.iter().copied()), &plant.0.units);
    let label = |unit: usize| {
        if units[unit].count > 1 {
            format!("{} × {}", grouped(units[unit].count), units[unit].name)
        } else {
            units[unit].name.clone()
        }
    };
    let (shown, rest) = order.split_at(if order.len() > MOST_BARS { MOST_BARS - 1 } else { order.len() });
    let of_rest = [0, 1].map(|kind| rest.iter().map(|&unit| shares[unit][kind]).sum::<f64>());
    let footnote = (!rest.is_empty()).then(|| {
        let [downtime, outages] = of_rest.map(percent);
        format!(
            "The other {} have {downtime} of the downtime and {outages} of the outages.",
            grouped(rest.len())
        )
    });
    let series = [(BLUE, "share of the plant's downtime"), (ORANGE, "share of its outages")];
    let rows = shown.iter().map(|&unit| (label(unit), shares[unit])).collect();
    Figure::new("Which units stop the plant", plant, detail, vec![bars(series, rows, percent, footnote)])
}

impl Plant {
    /// The block diagram, drawn from the groups. Large ones are shortened.
    fn diagram(&self) -> Figure {
        let (sketch, has_shared) = block_diagram(self);
        Figure::new(
            "Block diagram",
            self,
            if has_shared { "orange boxes of one name are the same equipment" } else { "" },
            vec![Panel::of_sketch(sketch)],
        )
    }

    pub(in crate::output) fn times_to_draw(&self, horizon: f64) -> Vec<f64> {
        let planned = self.0.units.iter().map(|unit| &unit.spec).filter(|spec| spec.policy.is_planned());
        let specs = [&self.0.units[0].spec].into_iter().chain(planned.take(MOST_PULSED));
        let tested = || self.0.units.iter().map(|unit| &unit.spec).filter(|spec| spec.is_tested());
        let outage = tested().map(Spec::briefest_outage).fold(f64::INFINITY, f64::min);
        let teeth = with_teeth(tested().flat_map(Spec::tests), outage, horizon, SMOOTH_POINTS);
        let times = in_order(&Vec::from_iter(
            specs.flat_map(|spec| with_pulses(spec, horizon, SMOOTH_POINTS)).chain(teeth),
        ))
        .0;
        // Every unit keeps a curve at these times.
        let most = (MOST_POINTS * 100 / self.0.units.len()).clamp(SMOOTH_POINTS, MOST_POINTS);
        if times.len() <= most { times } else { evenly(horizon, most).collect() }
    }

    /// Solves up to the last time of `options`, at as many times as a faithful curve needs, and draws that.
    /// [`View::Diagram`] needs no solution.
    pub fn plot(&self, options: &SolveOptions, view: View) -> Result<Figure> {
        let horizon = options.times_or_up_to(|| self.default_horizon())?.into_iter().fold(0.0, f64::max);
        let horizon = if horizon > 0.0 { horizon } else { self.default_horizon() };
        match view {
            View::Diagram => Ok(self.diagram()),
            View::Units => self.solve(&options.clone().at([horizon]).bands(false))?.plot(view),
            _ => self.solve(&options.clone().at(self.times_to_draw(horizon)))?.plot(view),
        }
    }
}

impl PlantSolution {
    /// As [`Solution::sawtooth`](crate::Solution::sawtooth), for a plant with tested units.
    pub fn sawtooth(&self) -> Result<Option<Self>> {
        let (plant, horizon) = (self.plant(), self.times().iter().copied().fold(0.0, f64::max));
        let solve = || {
            plant.solve(&SolveOptions::new().at(plant.times_to_draw(horizon)).bands(self.bands().is_some()))
        };
        (plant.is_tested() && horizon > 0.0).then(solve).transpose()
    }

    fn panel(&self, y: Axis, label: &str, values: &[f64], band: Option<&Band>) -> Panel {
        let over_time = |values: &[f64]| curve(self.times(), values.iter().copied());
        let shaded = |panel: Panel, band: &Band| {
            panel.with("90% band", pale(BLUE), Mark::Band(over_time(&band.low), over_time(&band.high)))
        };
        band.into_iter().fold(Panel::new(time_axis(self.plant()), y), shaded).with_marked_line(
            label,
            BLUE,
            over_time(values),
        )
    }

    /// A figure of this solution, at its own times. A plant has the views `Availability`, `Totals`, `Overview`, `Diagram` and `Units`.
    pub fn plot(&self, view: View) -> Result<Figure> {
        let (plant, bands) = (self.plant(), self.bands());
        let mean = Mark::Dashes(curve(self.times(), self.mean_availability().iter().copied()));
        let availability = self
            .panel(
                Axis::probability("Availability"),
                "A(t)",
                self.availability(),
                bands.map(|bands| &bands.availability),
            )
            .with("mean over [0, t]", VERMILION, mean);
        let (name, availability) = match Sawtooth::of_plant(self) {
            Some(sawtooth) => ("Unavailability of the plant", sawtooth.panel(plant)),
            None => ("Availability of the plant", availability),
        };
        let outages =
            self.panel(Axis::positive("Expected outages of the plant"), "", self.expected_outages(), None);
        let failures = self.panel(
            Axis::positive("Expected failures of its units"),
            "",
            self.expected_failures(),
            bands.map(|bands| &bands.expected_failures),
        );
        let cost = self.cost().map(|cost| {
            self.panel(
                Axis::linear("Expected cost less reward"),
                "",
                cost,
                bands.and_then(|bands| bands.cost.as_ref()),
            )
        });
        let (title, panels) = match view {
            View::Availability => (name, vec![availability]),
            View::Totals => ("Expected totals to date", vec![outages, cost.unwrap_or(failures)]),
            View::Overview => (
                "The plant over time",
                vec![
                    availability,
                    outages,
                    failures,
                    cost.unwrap_or_else(|| {
                        self.panel(Axis::positive("Units working"), "", self.units_working(), None)
                    }),
                ],
            ),
            View::Diagram => return Ok(plant.diagram()),
            View::Units => {
                let shares = Vec::from_iter(
                    self.units().iter().map(|(_, unit)| [unit.downtime_share, unit.outage_share]),
                );
                return Ok(ranking(
                    plant,
                    &shares,
                    &format!("up to t = {}", span(self.times().iter().copied().fold(0.0, f64::max), plant)),
                ));
            }
            _ => {
                return Err(Error::not_applicable(
                    "this view",
                    "a plant has availability, totals, overview, diagram and units",
                ));
            }
        };
        Ok(Figure::new(title, plant, &format!("error estimate {:.0e}", self.error_estimate()), panels))
    }
}

impl PlantLimit {
    /// The units, ranked by the downtime that they cause.
    pub fn plot(&self) -> Figure {
        ranking(
            self.plant(),
            &Vec::from_iter(self.units().iter().map(|(_, unit)| [unit.downtime_share, unit.outage_share])),
            "in the long run",
        )
    }
}

impl PlantPolicy {
    /// The plant's cost rate against the failure count of each of the first few units, with the others at their best.
    /// With varied keys, it is the cost rate and the unavailability against each key.
    pub fn plot(&self) -> Figure {
        if let Some(found) = self.key_search() {
            return key_search::figure(found, self.plant());
        }
        let (best, curves) = (self.optimum(), self.curves());
        // Replacing at the first failures can cost so much that the minimum would be lost.
        let latest = curves
            .iter()
            .filter_map(|(_, curve)| curve.last())
            .map(|&(_, rate)| rate - best.cost_rate)
            .fold(0.0, f64::max);
        let y = Axis::linear(&format!("Cost of the plant {}", per_time(self.plant())))
            .within(f64::MIN, best.cost_rate + (2.0 * latest).max(0.02 * best.cost_rate.abs()));
        let add = |panel: Panel, (index, (name, rates)): (usize, &(String, Vec<_>))| {
            let chosen = best
                .units
                .iter()
                .find(|(unit, _)| unit == name)
                .and_then(|(_, unit)| Some((unit.failures? as f64, best.cost_rate)));
            let colour = series(index, curves.len());
            panel
                .with_marked_line(
                    name,
                    colour,
                    rates.iter().map(|&(count, rate)| (count as f64, rate)).collect(),
                )
                .with("", colour, Mark::Rings(chosen.into_iter().collect()))
        };
        let x = Axis::count(match self.plant().0.units.iter().any(|unit| unit.spec.drawn.is_some()) {
            true => "Cycle in which the unit is replaced",
            false => "Failure at which the unit is replaced",
        });
        let panel = curves.iter().enumerate().fold(Panel::new(x, y), add);
        Figure::new(
            "Long-run cost against each unit's policy",
            self.plant(),
            &match curves.len() {
                shown if shown < best.units.len() => {
                    format!("{shown} of {} units; the others are at their best", best.units.len())
                }
                _ => "the other units are at their best".into(),
            },
            vec![panel],
        )
    }
}

impl PlantCheck {
    /// Each simulated curve's difference from the solution, within what is allowed.
    pub fn plot(&self) -> Figure {
        let (times, plant) = (self.solution().times(), self.solution().plant());
        let panel = |(name, own): &(String, PlantComparison)| {
            let edge = |sign: f64| curve(times, own.allowed.iter().map(|allowed| sign * allowed));
            Panel::new(time_axis(plant), Axis::linear("Simulated less solved"))
                .titled(name)
                .with("allowed", pale(BLUE), Mark::Band(edge(-1.0), edge(1.0)))
                .with(
                    "difference",
                    INK,
                    Mark::Dots(curve(
                        times,
                        own.simulated.iter().zip(&own.solved).map(|(simulated, solved)| simulated - solved),
                    )),
                )
        };
        Figure::new(
            if self.passed() { "Check: passed" } else { "Check: FAILED" },
            plant,
            "",
            self.comparisons().iter().map(panel).collect(),
        )
    }
}
