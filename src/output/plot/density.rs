//! The densities of the elapsed times.

use super::chart::{Heat, Mark, Panel, curve};
use super::figure::Figure;
use super::palette::{INK, series};
use super::scale::Axis;
use crate::numerics::order::Order;
use crate::output::describe::{span, with_unit};
use crate::transient::Density;

impl Density {
    /// p_2j(t, y) for the likeliest cycles and, with equipment that fails, p_3(t, y, z) summed over cycles.
    pub fn plot(&self) -> Figure {
        const CYCLES_SHOWN: usize = 3;
        let unit = self.model().time_unit();
        let (y_bins, z_bins) = self.even_bins();
        let y_edges = &self.repair_edges()[..=y_bins];
        let centres: Vec<f64> = y_edges.windows(2).map(|ends| 0.5 * (ends[0] + ends[1])).collect();
        let y_axis = || Axis::positive(&with_unit("Repair time done, y", unit)).tight();

        let mut likeliest: Vec<_> = self.cycles().iter().collect();
        likeliest.order_by(|a, b| b.repair_probability.total_cmp(&a.repair_probability));
        likeliest.truncate(CYCLES_SHOWN);
        let mut repair = Panel::new(y_axis(), Axis::positive("Density").within(0.0, f64::MAX))
            .titled("Under repair: p₂(t, y)");
        if self.cycles().len() > 1 {
            repair = repair.with(
                "all cycles",
                INK,
                Mark::Line(curve(&centres, (0..y_bins).map(|bin| self.total_repair(bin)))),
            );
        }
        for (index, cycle) in likeliest.into_iter().enumerate() {
            let line = Mark::Line(curve(&centres, cycle.repair.iter().copied()));
            repair = repair.with(&format!("cycle {}", cycle.cycle), series(index, CYCLES_SHOWN), line);
        }
        let equipment = (z_bins > 0).then(|| {
            let by_y: Vec<Vec<f64>> = (0..y_bins).map(|bin| self.total_equipment(bin)).collect();
            let values = (0..z_bins).map(|z_bin| by_y.iter().map(|column| column[z_bin]).collect()).collect();
            let heat = Heat {
                label: "Density".into(),
                x_edges: y_edges.into(),
                y_edges: self.equipment_edges()[..=z_bins].into(),
                values,
            };
            let panel =
                Panel::new(y_axis(), Axis::positive(&with_unit("Time spent waiting, z", unit)).tight());
            Panel { heat: Some(heat), ..panel }.titled("Waiting for equipment: p₃(t, y, z)")
        });
        let title = format!("Densities at t = {}", span(self.time(), self.model()));
        Figure::new(&title, self.model(), "", [repair].into_iter().chain(equipment).collect())
    }
}
