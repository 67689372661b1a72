//! The mean cumulative failures of a log, beside what a model expects.

use super::chart::{Mark, Panel, curve};
use super::figure::Figure;
use super::palette::{BLUE, INK};
use super::scale::Axis;
use crate::model::Model;
use crate::output::describe::with_unit;

pub(super) fn cumulative_axes(unit: Option<&str>, top: f64) -> Panel {
    Panel::new(
        Axis::positive(&with_unit("Working time in the log", unit)),
        Axis::positive("Failures per unit").within(0.0, top),
    )
}

impl Figure {
    /// Of the log that `model` was fitted to, if its file has kept that.
    pub(in crate::output) fn of_log(model: &Model) -> Option<Self> {
        let [time, observed, fitted] = model.uncertainty.as_ref()?.log.as_ref()?;
        let panel = cumulative_axes(model.time_unit(), 1.4 * observed.last()?)
            .with("as fitted", BLUE, Mark::Line(curve(time, fitted.iter().copied())))
            .with("log", INK, Mark::Dots(curve(time, observed.iter().copied())));
        Some(Self { title: "The fit against the log".into(), subtitle: String::new(), panels: vec![panel] })
    }
}
