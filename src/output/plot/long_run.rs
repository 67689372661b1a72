//! Figures of the long run: the limit, the cost of each policy, and sweeps.

use super::chart::{Mark, Panel, Point, curve};
use super::cost_curve::cost_against;
use super::figure::Figure;
use super::palette::{BLUE, GREEN, INK, VERMILION, series};
use super::scale::Axis;
use crate::numerics::digits::significant;
use crate::output::describe::{per_time, short, span, with_unit};
use crate::policy::{Limit, PolicyOutcome, PolicyRow, PolicyTable, Sweep, SweepRow};

const MOST_LINES: usize = 16;
const MOST_LABELS: usize = 6;

impl Limit {
    /// A*(s) and s A*(s) as s falls, each with its limit.
    pub fn plot(&self) -> Figure {
        let s = self.s();
        let level = |value: f64| Mark::Dashes(curve(s, std::iter::repeat(value)));
        let panel = |y: Axis| Panel::new(Axis::logarithmic(&format!("s ({})", per_time(self.model()))), y);
        let scaled = curve(s, s.iter().zip(self.transform()).map(|(s, transform)| s * transform));
        let scaled = panel(Axis::probability("s A*(s)"))
            .with(
                &format!("limiting availability {}", short(self.availability())),
                VERMILION,
                level(self.availability()),
            )
            .with_marked_line("", BLUE, scaled);
        let label = with_unit("A*(s)", self.model().time_unit());
        let plain = match self.total_uptime() {
            Some(uptime) => panel(Axis::positive(&label)).with(
                &format!("total uptime {}", span(uptime, self.model())),
                VERMILION,
                level(uptime),
            ),
            None => panel(Axis::logarithmic(&label)),
        };
        let plain = plain.with_marked_line("", BLUE, curve(s, self.transform().iter().copied()));
        Figure::new("The long run, as s goes to 0", self.model(), "", vec![scaled, plain])
    }
}

fn by_failures(table: &PolicyTable, value: fn(&PolicyRow) -> Option<f64>) -> Vec<Point> {
    table.rows().iter().filter_map(|row| Some((row.failures as f64, value(row)?))).collect()
}

/// The cost panel of several tables, and whether it leaves out early rows that would flatten the rest.
fn cost_panel(tables: &[(&str, &PolicyTable)]) -> (Panel, bool) {
    let costs = |from: &dyn Fn(&PolicyTable) -> usize| {
        let rows =
            tables.iter().flat_map(|(_, table)| &table.rows()[from(table).min(table.rows().len() - 1)..]);
        rows.map(|row| row.cost_rate)
            .fold((f64::MAX, f64::MIN), |(low, high), cost| (low.min(cost), high.max(cost)))
    };
    let (lowest, highest) = costs(&|_| 0);
    let near = costs(&|table| table.optimum().map_or(0, |best| best.failures / 3)).1;
    let top = near + 0.3 * (near - lowest);
    let is_cut = highest > top + 0.5 * (near - lowest) && near > lowest;

    let label =
        tables.first().map_or("Cost".into(), |(_, table)| format!("Cost {}", per_time(table.model())));
    let y = Axis::linear(&label).within(f64::MIN, if is_cut { top } else { f64::MAX });
    let mut panel = Panel::new(Axis::count("Replace at failure N"), y);
    for (index, &(label, table)) in tables.iter().enumerate() {
        panel = panel.with_marked_line(
            label,
            series(index, tables.len()),
            by_failures(table, |row| Some(row.cost_rate)),
        );
    }
    for (index, (_, table)) in tables.iter().enumerate() {
        if let Some(best) = table.optimum() {
            let age = best.working_age.map(|age| format!(", T = {}", short(age))).unwrap_or_default();
            let label = format!("best: N = {}{age}, C = {}", best.failures, significant(best.cost_rate, 5));
            let colour = if tables.len() == 1 { INK } else { series(index, tables.len()) };
            panel = panel.with(&label, colour, Mark::Rings(vec![(best.failures as f64, best.cost_rate)]));
        }
    }
    (panel, is_cut)
}

const OFF_THE_SCALE: &str = "the first values lie above the scale";

impl PolicyTable {
    /// C(N) with the optimum marked, and any published approximation beside it. With a working age or an
    /// interval, it is the cost rate against that, with the level of running to failure.
    pub fn plot(&self) -> Figure {
        let (mut panel, is_cut) =
            cost_panel(&[(if self.published_formula().is_some() { "exact" } else { "C(N)" }, self)]);
        let approximations = [
            ("published, as printed", VERMILION, by_failures(self, |row| row.published_cost_rate)),
            ("published, mended", GREEN, by_failures(self, |row| row.mended_cost_rate)),
        ];
        for (label, colour, points) in approximations.into_iter().filter(|(_, _, points)| !points.is_empty())
        {
            panel = panel.with(label, colour, Mark::Dashes(points));
        }
        let detail = if self.outcome() == PolicyOutcome::NeverPays {
            if self.is_by_interval() { "no interval pays" } else { "no finite optimum" }
        } else if self.outcome() == PolicyOutcome::SearchLimit {
            "the search ended too soon to tell the best"
        } else if self.curve().is_some_and(|curve| curve.run_to_failure.is_none()) {
            "run to failure, the cost rate grows without end"
        } else if is_cut && self.curve().is_none() {
            OFF_THE_SCALE
        } else {
            ""
        };
        let by_count =
            (self.curve().is_none() || self.rows().len() > 1 && !self.is_by_interval()).then_some(panel);
        let panels = match (self.curve().map(|curve| cost_against(curve, self)), by_count) {
            (Some(curve), Some(by_count)) => vec![curve, by_count.titled("Each failure count")],
            (curve, by_count) => curve.into_iter().chain(by_count).collect(),
        };
        Figure::new("Long-run cost of each replacement policy", self.model(), detail, panels)
    }
}

impl Figure {
    /// The cost rates of several tables in one plot, each with its label and its optimum.
    pub fn of_policies(tables: &[(&str, &PolicyTable)]) -> Self {
        let (panel, is_cut) = cost_panel(tables);
        let panel = if is_cut {
            Panel { x: Axis::count(&format!("{} ({OFF_THE_SCALE})", panel.x.label)), ..panel }
        } else {
            panel
        };
        Self {
            title: "Long-run cost of each replacement policy".into(),
            subtitle: String::new(),
            panels: vec![panel],
        }
    }
}

impl Sweep {
    /// The optimum and the availability against the key with the most values, with a line for each
    /// value of the other keys.
    pub fn plot(&self) -> Figure {
        let axes = self.axes();
        let along = (0..axes.len()).max_by_key(|&index| axes[index].values().len()).unwrap_or(0);
        let families = families(self, along);
        let values = axes[along].values();
        let (low, high) =
            values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let is_spread_by_ratio = low > 0.0 && high >= 100.0 * low && sorted[sorted.len() / 2] < 0.2 * high;
        let x = if is_spread_by_ratio {
            Axis::logarithmic(axes[along].key())
        } else {
            Axis::linear(axes[along].key())
        };

        let panel = |title: &str, y: Axis, value: fn(&SweepRow) -> Option<f64>| {
            let add = |panel: Panel, (index, (label, rows)): (usize, &(String, Vec<&SweepRow>))| {
                let line = curve(values, rows.iter().map(|row| value(row).unwrap_or(f64::NAN)));
                panel.with_marked_line(label, series(index, families.len()), line)
            };
            let has_values = self.rows().iter().any(|row| value(row).is_some());
            let alike = |pair: &[(String, Vec<&SweepRow>)]| {
                pair[0].1.iter().zip(&pair[1].1).all(|(a, b)| value(a) == value(b))
            };
            let title = &if families.len() > 1 && families.windows(2).all(alike) {
                format!("{title} (lines coincide)")
            } else {
                title.into()
            };
            has_values.then(|| families.iter().enumerate().fold(Panel::new(x.clone(), y).titled(title), add))
        };
        let (model, until) = (self.model(), span(self.until().unwrap_or(0.0), self.model()));
        let cost = || Axis::linear(&format!("Cost {}", per_time(model)));
        let panels = [
            panel("Least cost rate", cost(), |row| Some(row.optimum?.cost_rate)),
            panel("Best failure to replace at", Axis::count("Failure N"), |row| {
                Some(row.optimum?.policy().failures? as f64)
            }),
            panel("Best interval", Axis::positive(&with_unit("Interval T", model.time_unit())), |row| {
                row.optimum?.interval
            }),
            panel(
                "Best working age",
                Axis::positive(&with_unit("Working age T", model.time_unit())),
                |row| row.optimum?.working_age,
            ),
            panel("Cost rate of the model's own policy", cost(), |row| row.cost_rate)
                .filter(|_| axes.iter().any(|axis| axis.key().starts_with("policy"))),
            panel(&format!("Availability at t = {until}"), Axis::probability("A(t)"), |row| row.availability),
        ];
        let mut panels: Vec<Panel> = panels.into_iter().flatten().collect();
        if panels.is_empty() {
            let nothing = Mark::Line(curve(values, std::iter::repeat(f64::NAN)));
            panels.push(
                Panel::new(x, cost())
                    .titled("No optimum was found anywhere in the sweep")
                    .with("", INK, nothing),
            );
        }
        let has_gaps = model.spec.prices.is_some() && self.rows().iter().any(|row| row.optimum.is_none());
        let keys: Vec<&str> = axes.iter().map(|axis| axis.key()).collect();
        Figure::new(
            &format!("Sweep over {}", keys.join(" and ")),
            model,
            if has_gaps { "where a point is missing, no optimum was found" } else { "" },
            panels,
        )
    }
}

/// The rows of each line that is drawn, with its label. Of many lines, an even selection is drawn and
/// fewer still are labelled.
fn families(sweep: &Sweep, along: usize) -> Vec<(String, Vec<&SweepRow>)> {
    let axes = sweep.axes();
    let (length, stride) = (
        axes[along].values().len(),
        axes[along + 1..].iter().map(|axis| axis.values().len()).product::<usize>(),
    );
    let count = sweep.rows().len() / length;
    let drawn = count.min(MOST_LINES);
    let family = |line: usize| {
        let family = line * (count - 1) / (drawn - 1).max(1);
        let first = family / stride * stride * length + family % stride;
        let rows: Vec<&SweepRow> = (0..length).map(|step| &sweep.rows()[first + step * stride]).collect();
        let others = axes.iter().zip(&rows[0].values).enumerate().filter(|&(index, _)| index != along);
        let names = others.map(|(_, (axis, &value))| {
            if line == 0 || axes.len() > 2 {
                format!("{} = {}", axis.key(), short(value))
            } else {
                short(value)
            }
        });
        let is_labelled = line.is_multiple_of(drawn.div_ceil(MOST_LABELS)) || line + 1 == drawn;
        (if is_labelled { names.collect::<Vec<_>>().join(", ") } else { String::new() }, rows)
    };
    (0..drawn).map(family).collect()
}
