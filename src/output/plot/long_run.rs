//! Figures of the long run: the limit, and the cost of each policy.

use super::bars::{MOST_BARS, bars};
use super::canvas::Point;
use super::chart::{Mark, Panel, curve};
use super::cost_curve::{best_label, cost_against};
use super::figure::Figure;
use super::key_search;
use super::palette::{BLUE, GREEN, INK, VERMILION, series};
use super::scale::Axis;
use crate::numerics::digits::{grouped, significant};
use crate::numerics::order::Order;
use crate::output::describe::{per_time, short, span, with_unit};
use crate::policy::{Limit, PolicyOutcome, PolicyRow, PolicyTable};

impl Limit {
    /// The share of time in each state, largest first.
    fn plot_of_shares(&self) -> Figure {
        let percent: fn(f64) -> String = |share| format!("{}%", significant(100.0 * share, 4));
        let mut rows = Vec::from_iter(self.shares().into_iter().map(|(name, share)| (name.into(), [share])));
        rows.order_by(|one, other| other.1[0].total_cmp(&one.1[0]));
        let rest = rows.split_off(if rows.len() > MOST_BARS { MOST_BARS - 1 } else { rows.len() });
        let footnote = (!rest.is_empty()).then(|| {
            let share = percent(rest.iter().map(|row| row.1[0]).sum());
            format!("The other {} states have {share} of the time.", grouped(rest.len()))
        });
        let panel = bars([(BLUE, "share of time")], rows, percent, footnote);
        let detail = format!("mean unavailability {}", significant(self.unavailability(), 3));
        Figure::new("The long run", self.model(), &detail, vec![panel])
    }

    /// A*(s) and s A*(s) as s falls, each with its limit. A system with tests has no A*(s), and shows its states.
    pub fn plot(&self) -> Figure {
        let s = self.s();
        if s.is_empty() {
            return self.plot_of_shares();
        }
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
    let is_diagram = tables.iter().any(|(_, table)| table.model().spec.drawn.is_some());
    let mut panel =
        Panel::new(Axis::count(if is_diagram { "Replace in cycle N" } else { "Replace at failure N" }), y);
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
            let label = format!(
                "{}: N = {}{age}, C = {}",
                best_label(table),
                best.failures,
                significant(best.cost_rate, 5)
            );
            let colour = if tables.len() == 1 { INK } else { series(index, tables.len()) };
            panel = panel.with(&label, colour, Mark::Rings(vec![(best.failures as f64, best.cost_rate)]));
        }
    }
    (panel, is_cut)
}

const OFF_THE_SCALE: &str = "the first values lie above the scale";

impl PolicyTable {
    /// C(N) with the optimum marked, and any published approximation beside it. With a working age or an
    /// interval, it is the cost rate against that, with the level of running to failure. With varied keys, it is the cost
    /// rate and the unavailability against each key.
    pub fn plot(&self) -> Figure {
        if let Some(found) = self.key_search() {
            return key_search::figure(found, self.model());
        }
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
        } else if self.outcome() == PolicyOutcome::CostMissing {
            "the price of a replacement is missing"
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
