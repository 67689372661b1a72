//! Figures of the transient solution.

use std::str::FromStr;

use super::chart::{Heat, Mark, Panel, curve};
use super::figure::Figure;
use super::palette::{
    BLUE, Colour, GREEN, INK, MUTED, ORANGE, PURPLE, SKY, VERMILION, of_state, pale, series,
};
use super::sawtooth::Sawtooth;
use super::scale::Axis;
use super::times::{faithful, time_axis, with_pulses};
use crate::error::{Error, InputError, Result};
use crate::model::{Model, Spec, State};
use crate::numerics::order::Order;
use crate::transient::horizon::default_horizon;
use crate::transient::{Band, Bands, Method, Solution, SolveOptions};

pub(super) const SMOOTH_POINTS: usize = 601;

const MOST_HEAT_ROWS: usize = 120;
const MOST_HEAT_COLUMNS: usize = 320;
/// An error of exactly zero is drawn here, as a logarithmic axis has no zero.
const ERROR_FLOOR: f64 = 1e-16;

/// What [`Solution::plot`] shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// A(t) and its running mean. For a tested system that is seldom down, the unavailability and its mean.
    #[default]
    Availability,
    /// The probabilities of the states, stacked.
    States,
    /// The probability of each cycle over time, as a heat map. The solution must be by cycle.
    Cycles,
    /// How far the probabilities are from summing to 1.
    Normalization,
    /// Those four together. The solution must be by cycle.
    Overview,
    /// The expected failures so far, and the expected cost if there are costs.
    Totals,
    /// A model's states and transitions, or a plant's block diagram.
    Diagram,
    /// Of a plant: its units, ranked by the downtime that they cause.
    Units,
}

impl View {
    fn needs_cycles(self) -> bool {
        matches!(self, Self::Cycles | Self::Overview)
    }
}

impl FromStr for View {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let all = [
            Self::Availability,
            Self::States,
            Self::Cycles,
            Self::Normalization,
            Self::Overview,
            Self::Totals,
            Self::Diagram,
            Self::Units,
        ];
        let name_of = |view: &Self| format!("{view:?}").to_lowercase();
        all.into_iter().find(|view| name_of(view).eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            InputError::new(format!("unknown view {name:?}"))
                .help(format!("the views are {}", all.each_ref().map(name_of).join(", ")))
                .into()
        })
    }
}

fn over_time(solution: &Solution, values: &[f64]) -> Vec<(f64, f64)> {
    curve(solution.times(), values.iter().copied())
}

/// The label and the colour of the state at `place`. A diagram's up states have cool colours, and its down states warm.
pub(super) fn look(spec: &Spec, place: usize) -> (&str, Colour) {
    match spec.state_at(place) {
        state @ (State::Up | State::Down) => {
            let rank = (0..place).filter(|&earlier| spec.state_at(earlier) == state).count();
            (spec.state_name(place), of_state(state.is_up(), rank))
        }
        State::Working => ("working", SKY),
        State::Delayed => ("repair delayed", ORANGE),
        State::Repair => ("under repair", VERMILION),
        State::Equipment => ("waiting for equipment", PURPLE),
        State::Hidden => ("failed, not yet found", MUTED),
        State::Replacement => ("being replaced", INK),
        State::NoneFailed => ("no unit failed", SKY),
        State::OneFailed => ("one failed", GREEN),
        State::BothFailed => ("both failed", VERMILION),
    }
}

impl Model {
    /// Solves up to the last time of `options`, at as many times as a faithful curve needs, and draws that.
    /// [`View::Diagram`] needs no solution.
    pub fn plot(&self, options: &SolveOptions, view: View) -> Result<Figure> {
        if view == View::Diagram {
            return self.state_diagram();
        }
        let spec = &self.spec;
        let horizon = Some(options.times(spec)?.into_iter().fold(0.0, f64::max))
            .filter(|&last| last > 0.0)
            .unwrap_or_else(|| default_horizon(spec));
        let times = match options.method {
            Method::Laplace => with_pulses(spec, horizon, 201),
            _ if options.bands => with_pulses(spec, horizon, 201),
            _ if view.needs_cycles() => with_pulses(spec, horizon, SMOOTH_POINTS),
            _ => faithful(spec, horizon, SMOOTH_POINTS),
        };
        self.solve(&options.clone().at(times).by_cycle(view.needs_cycles()))?.plot(view)
    }
}

impl Solution {
    /// For a system with tests, the same horizon solved on both sides of each test, so that a plot of your own shows the
    /// jumps. `None` for any other system.
    pub fn sawtooth(&self) -> Result<Option<Self>> {
        let (spec, horizon) = (&self.model().spec, self.times().iter().copied().fold(0.0, f64::max));
        let solve = || {
            let options =
                SolveOptions::new().at(with_pulses(spec, horizon, 201)).bands(self.bands().is_some());
            self.model().solve(&options)
        };
        (spec.is_tested() && horizon > 0.0).then(solve).transpose()
    }

    /// A figure of this solution, at its own times. [`Model::plot`] chooses the times for you.
    pub fn plot(&self, view: View) -> Result<Figure> {
        let (name, first) = match Sawtooth::of_model(self) {
            Some(sawtooth) => ("Unavailability", sawtooth.panel(self.model())),
            None => ("Availability", availability(self)),
        };
        let (title, panels) = match view {
            View::Availability => (name, vec![first]),
            View::States => ("State probabilities", vec![states(self)]),
            View::Cycles => ("Which cycle the system is in", vec![cycles(self)?]),
            View::Normalization => ("Normalization error", vec![normalization(self)]),
            View::Diagram => return self.model().state_diagram(),
            View::Units => {
                return Err(Error::not_applicable("this view", "it is for a plant"));
            }
            View::Totals => ("Expected totals to date", totals(&[("", self)])),
            View::Overview => {
                let panels = [
                    first.titled(name),
                    states(self).titled("States"),
                    cycles(self)?.titled("Cycles"),
                    normalization(self).titled("Normalization"),
                ];
                ("The solution over time", panels.into())
            }
        };
        let detail = format!("{}, error estimate {:.0e}", self.method(), self.error_estimate());
        Ok(Figure::new(title, self.model(), &detail, panels))
    }
}

impl Figure {
    /// The availabilities of several solutions in one plot, each with its label.
    pub fn of_availabilities(solutions: &[(&str, &Solution)]) -> Self {
        Self {
            title: "Availability".into(),
            subtitle: String::new(),
            panels: vec![side_by_side(
                solutions,
                Axis::probability("Availability A(t)"),
                Solution::availability,
                |bands| Some(&bands.availability),
            )],
        }
    }

    /// The same figure with each axis set by the first curve and its band. Later curves may leave the frame.
    pub(in crate::output) fn scaled_to_first(mut self) -> Self {
        for panel in &mut self.panels {
            let own =
                1 + panel.layers.iter().take_while(|layer| matches!(layer.mark, Mark::Band(..))).count();
            let first = Panel { layers: panel.layers.iter().take(own).cloned().collect(), ..panel.clone() };
            let (low, high) =
                first.points().fold((f64::MAX, f64::MIN), |(low, high), (_, y)| (low.min(y), high.max(y)));
            if high > low {
                panel.y = panel.y.clone().narrowed(low - 0.3 * (high - low), high + 0.3 * (high - low));
            }
        }
        self
    }

    /// The expected failures and costs of several solutions.
    pub(in crate::output) fn of_totals(solutions: &[(&str, &Solution)]) -> Self {
        Self { title: "Expected totals to date".into(), subtitle: String::new(), panels: totals(solutions) }
    }
}

type BandOf = fn(&Bands) -> Option<&Band>;

fn with_band(panel: Panel, solution: &Solution, of: BandOf) -> Panel {
    let Some(band) = solution.bands().and_then(of) else { return panel };
    panel.with(
        "90% band",
        pale(BLUE),
        Mark::Band(over_time(solution, &band.low), over_time(solution, &band.high)),
    )
}

fn side_by_side(
    solutions: &[(&str, &Solution)],
    y: Axis,
    values: fn(&Solution) -> &[f64],
    band: BandOf,
) -> Panel {
    let Some((_, first)) = solutions.first() else { return Panel::new(Axis::linear("Time t"), y) };
    let add = |panel: Panel, (index, &(label, solution)): (usize, &(&str, &Solution))| {
        panel.with(label, series(index, solutions.len()), Mark::Line(over_time(solution, values(solution))))
    };
    solutions.iter().enumerate().fold(with_band(Panel::new(time_axis(first.model()), y), first, band), add)
}

fn totals(solutions: &[(&str, &Solution)]) -> Vec<Panel> {
    let failures =
        side_by_side(solutions, Axis::positive("Expected failures"), Solution::expected_failures, |bands| {
            Some(&bands.expected_failures)
        });
    let has_costs = solutions.iter().all(|(_, solution)| solution.cost().is_some());
    let cost = has_costs.then(|| {
        side_by_side(
            solutions,
            Axis::linear("Expected cost less reward"),
            |solution| solution.cost().unwrap_or_default(),
            |bands| bands.cost.as_ref(),
        )
    });
    [failures].into_iter().chain(cost).collect()
}

fn is_visibly_truncated(solution: &Solution) -> bool {
    solution.truncated().iter().any(|&share| share > 1e-4)
}

fn availability(solution: &Solution) -> Panel {
    let mut panel = Panel::new(time_axis(solution.model()), Axis::probability("Availability"));
    panel = with_band(panel, solution, |bands| Some(&bands.availability));
    if let Some(errors) = solution.standard_error() {
        let edge = |sign: f64| {
            curve(
                solution.times(),
                solution.availability().iter().zip(errors).map(|(value, error)| value + sign * error),
            )
        };
        panel = panel.with("± 2 standard errors", pale(BLUE), Mark::Band(edge(-2.0), edge(2.0)));
    }
    if is_visibly_truncated(solution) {
        let upper = curve(
            solution.times(),
            solution.availability().iter().zip(solution.truncated()).map(|(up, unknown)| up + unknown),
        );
        panel = panel.with(
            "unknown: beyond the cycles followed",
            pale(MUTED),
            Mark::Band(over_time(solution, solution.availability()), upper),
        );
    }
    let mean = Mark::Dashes(over_time(solution, solution.mean_availability()));
    panel.with_marked_line("A(t)", BLUE, over_time(solution, solution.availability())).with(
        "mean over [0, t]",
        VERMILION,
        mean,
    )
}

fn states(solution: &Solution) -> Panel {
    let model = solution.model();
    // The up states lie lowest, so that the top of their stack is A(t).
    let mut places = Vec::from_iter(0..model.spec.state_count());
    places.order_by_key(|&place| !model.spec.state_at(place).is_up());
    let parts = places.iter().map(|&place| (look(&model.spec, place), solution.state_at(place)));
    let truncated = is_visibly_truncated(solution).then(|| (("truncated", MUTED), solution.truncated()));
    // If the first state is nearly always the one, the axis starts high enough to show the others.
    let lowest = solution.state_at(places[0]).iter().copied().fold(1.0, f64::min);
    let floor = if (0.8..1.0 - 1e-9).contains(&lowest) { lowest - 0.5 * (1.0 - lowest) } else { 0.0 };
    let mut panel =
        Panel::new(time_axis(model), Axis::probability("Probability, stacked").tight().within(floor, 1.0));
    let mut below = vec![0.0; solution.times().len()];
    for ((label, colour), values) in
        parts.chain(truncated).filter(|(_, values)| values.iter().any(|&value| value > 0.0))
    {
        let lower = over_time(solution, &below);
        below.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        panel = panel.with(label, colour, Mark::Band(lower, over_time(solution, &below)));
    }
    panel
}

fn cycles(solution: &Solution) -> Result<Panel> {
    let Some(by_cycle) = solution.by_cycle_array() else {
        return Err(InputError::new("a plot of the cycles needs a solution by cycle").into());
    };
    let mut order: Vec<usize> = (0..solution.times().len()).collect();
    order.order_by(|&a, &b| solution.times()[a].total_cmp(&solution.times()[b]));
    let width = solution.times()[order[order.len() - 1]] / MOST_HEAT_COLUMNS as f64;
    let mut columns = order;
    if columns.len() > MOST_HEAT_COLUMNS {
        columns.dedup_by_key(|column| (solution.times()[*column] / width) as usize);
    }
    let in_cycle = |cycle: usize, column: usize| {
        by_cycle.outer_iter().filter_map(|state| state.get((cycle - 1, column)).copied()).sum::<f64>()
    };
    let is_seen = |&cycle: &usize| columns.iter().any(|&column| in_cycle(cycle, column) > 3e-4);
    let last = (1..=solution.cycles()).rfind(is_seen).unwrap_or(solution.cycles());
    let group = last.div_ceil(MOST_HEAT_ROWS);
    let row = |first: usize| {
        columns
            .iter()
            .map(|&column| (first..first + group).map(|cycle| in_cycle(cycle, column)).sum())
            .collect()
    };
    let values: Vec<Vec<f64>> = (1..=last).step_by(group).map(row).collect();

    let time = |place: usize| solution.times()[columns[place.min(columns.len() - 1)]];
    let heat = Heat {
        label: if group == 1 { "Probability".into() } else { format!("Probability of {group} cycles") },
        x_edges: (0..=columns.len()).map(|edge| 0.5 * (time(edge.saturating_sub(1)) + time(edge))).collect(),
        y_edges: (0..=values.len()).map(|edge| (edge * group) as f64 + 0.5).collect(),
        values,
    };
    Ok(Panel { heat: Some(heat), ..Panel::new(time_axis(solution.model()), Axis::count("Cycle j").tight()) })
}

pub(super) fn sizes(solution: &Solution, errors: &[f64]) -> Vec<(f64, f64)> {
    curve(solution.times(), errors.iter().map(|error| error.abs().max(ERROR_FLOOR)))
}

pub(super) fn normalization(solution: &Solution) -> Panel {
    let tolerance = vec![solution.tolerance(); solution.times().len()];
    let panel = Panel::new(time_axis(solution.model()), Axis::logarithmic("Error in probability"))
        .with("|sum of all states - 1|", BLUE, Mark::Dots(sizes(solution, solution.normalization())))
        .with("tolerance", INK, Mark::Dashes(sizes(solution, &tolerance)));
    let is_cut = solution.truncated().iter().any(|&share| share > 0.01 * solution.tolerance());
    if is_cut {
        panel.with("truncated", VERMILION, Mark::Line(sizes(solution, solution.truncated())))
    } else {
        panel
    }
}
