//! Figures of a sweep: each result against the key with the most values, with a line for each value of the other keys.

use super::chart::{Mark, Panel, curve};
use super::figure::Figure;
use super::palette::{INK, series};
use super::scale::Axis;
use crate::output::describe::{per_time, short, span, with_unit};
use crate::output::labelled::Labelled;
use crate::plant::PlantSweep;
use crate::policy::{self, Sweep};

const MOST_LINES: usize = 16;
const MOST_LABELS: usize = 6;
const MOST_UNITS: usize = 4;

struct Lines<'a> {
    axes: &'a [policy::Axis],
    x: Axis,
    values: &'a [f64],
    /// The label and the rows of each line that is drawn.
    lines: Vec<(String, Vec<usize>)>,
}

impl<'a> Lines<'a> {
    /// Of many lines, an even selection is drawn and fewer still are labelled.
    fn of(axes: &'a [policy::Axis]) -> Self {
        let along = (0..axes.len()).max_by_key(|&index| axes[index].values().len()).unwrap_or(0);
        let (values, rows_after) = (axes[along].values(), |axis: usize| {
            axes[axis..].iter().map(|axis| axis.values().len()).product::<usize>()
        });
        let (stride, count) = (rows_after(along + 1), rows_after(0) / values.len());
        let drawn = count.min(MOST_LINES);
        let line = |line: usize| {
            let family = line * (count - 1) / (drawn - 1).max(1);
            let first = family / stride * stride * values.len() + family % stride;
            let names = axes.iter().enumerate().filter(|&(index, _)| index != along).map(|(index, axis)| {
                let value = short(axis.values()[first / rows_after(index + 1) % axis.values().len()]);
                if line == 0 || axes.len() > 2 { format!("{} = {value}", axis.key()) } else { value }
            });
            let is_labelled = line.is_multiple_of(drawn.div_ceil(MOST_LABELS)) || line + 1 == drawn;
            (
                if is_labelled { Vec::from_iter(names).join(", ") } else { String::new() },
                (0..values.len()).map(|step| first + step * stride).collect(),
            )
        };
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let (low, high) = (sorted[0], sorted[sorted.len() - 1]);
        let is_spread_by_ratio = low > 0.0 && high >= 100.0 * low && sorted[sorted.len() / 2] < 0.2 * high;
        let x = if is_spread_by_ratio {
            Axis::logarithmic(axes[along].key())
        } else {
            Axis::linear(axes[along].key())
        };
        Self { axes, x, values, lines: (0..drawn).map(line).collect() }
    }

    /// `None` if no row has a value.
    fn panel(&self, title: &str, y: Axis, value: impl Fn(usize) -> Option<f64>) -> Option<Panel> {
        let lines = &self.lines;
        let add = |panel: Panel, (index, (label, rows)): (usize, &(String, Vec<usize>))| {
            panel.with_marked_line(
                label,
                series(index, lines.len()),
                curve(self.values, rows.iter().map(|&row| value(row).unwrap_or(f64::NAN))),
            )
        };
        let alike = |pair: &[(String, Vec<usize>)]| {
            pair[0].1.iter().zip(&pair[1].1).all(|(&one, &other)| value(one) == value(other))
        };
        let title = if lines.len() > 1 && lines.windows(2).all(alike) {
            format!("{title} (lines coincide)")
        } else {
            title.into()
        };
        let has_values = lines.iter().flat_map(|(_, rows)| rows).any(|&row| value(row).is_some());
        has_values.then(|| lines.iter().enumerate().fold(Panel::new(self.x.clone(), y).titled(&title), add))
    }

    fn varies_policy(&self) -> bool {
        self.axes.iter().any(|axis| axis.key().split('.').any(|part| part == "policy"))
    }

    fn figure(
        &self,
        model: &impl Labelled,
        panels: impl IntoIterator<Item = Option<Panel>>,
        has_gaps: bool,
    ) -> Figure {
        let mut panels = Vec::from_iter(panels.into_iter().flatten());
        if panels.is_empty() {
            let nothing = Mark::Line(curve(self.values, std::iter::repeat(f64::NAN)));
            panels.push(
                Panel::new(self.x.clone(), cost(model))
                    .titled("No optimum was found anywhere in the sweep")
                    .with("", INK, nothing),
            );
        }
        let keys = Vec::from_iter(self.axes.iter().map(policy::Axis::key)).join(" and ");
        Figure::new(
            &format!("Sweep over {keys}"),
            model,
            if has_gaps { "where a point is missing, no optimum was found" } else { "" },
            panels,
        )
    }
}

fn cost(model: &impl Labelled) -> Axis {
    Axis::linear(&format!("Cost {}", per_time(model)))
}

fn at_time(until: Option<f64>, model: &impl Labelled) -> String {
    format!("Availability at t = {}", span(until.unwrap_or(0.0), model))
}

impl Sweep {
    /// The optimum and the availability against the key with the most values, with a line for each
    /// value of the other keys.
    pub fn plot(&self) -> Figure {
        let (lines, model, rows) = (Lines::of(self.axes()), self.model(), self.rows());
        let length = |label: &str| Axis::positive(&with_unit(label, model.time_unit()));
        let panels = [
            lines.panel("Least cost rate", cost(model), |row| Some(rows[row].optimum?.cost_rate)),
            lines.panel("Best failure to replace at", Axis::count("Failure N"), |row| {
                Some(rows[row].optimum?.policy().failures? as f64)
            }),
            lines.panel("Best interval", length("Interval T"), |row| rows[row].optimum?.interval),
            lines.panel("Best working age", length("Working age T"), |row| rows[row].optimum?.working_age),
            lines
                .panel("Cost rate of the model's own policy", cost(model), |row| rows[row].cost_rate)
                .filter(|_| lines.varies_policy()),
            lines.panel(&at_time(self.until(), model), Axis::probability("A(t)"), |row| {
                rows[row].availability
            }),
        ];
        lines.figure(
            model,
            panels,
            model.spec.prices.is_some() && rows.iter().any(|row| row.optimum.is_none()),
        )
    }
}

impl PlantSweep {
    /// As [`Sweep::plot`], with the best failure of the first few units.
    pub fn plot(&self) -> Figure {
        let (lines, plant, rows) = (Lines::of(self.axes()), self.plant(), self.rows());
        let least =
            lines.panel("Least cost rate", cost(plant), |row| Some(rows[row].optimum.as_ref()?.cost_rate));
        let own = lines
            .panel("Cost rate of the units' own policies", cost(plant), |row| rows[row].cost_rate)
            .filter(|_| lines.varies_policy() || least.is_none());
        let of_units = plant.units().take(MOST_UNITS).enumerate().map(|(unit, (name, _))| {
            lines.panel(&format!("Best failure for {name}"), Axis::count("Failure N"), |row| {
                Some(rows[row].optimum.as_ref()?.units[unit].1.failures? as f64)
            })
        });
        let availability = lines
            .panel(&at_time(self.until(), plant), Axis::probability("A(t)"), |row| rows[row].availability);
        lines.figure(plant, [least, own, availability].into_iter().chain(of_units), false)
    }
}
