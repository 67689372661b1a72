//! A fit against its data.

use super::chart::{Mark, Panel, Point};
use super::figure::Figure;
use super::palette::{BLUE, INK, VERMILION, pale};
use super::scale::Axis;
use crate::fit::{DurationFit, Fit};
use crate::numerics::digits::{grouped, significant};
use crate::output::describe::with_unit;

const CURVE_POINTS: u32 = 200;

impl Fit {
    /// For each fitted duration: the data by cycle with the fitted trend, and the fitted law against
    /// the Kaplan-Meier curve of the data with the wear taken out.
    pub fn plot(&self) -> Figure {
        let panels = self
            .fitted()
            .into_iter()
            .flat_map(|(key, fit)| [trend(key, fit, self.time_unit()), law(fit, self.time_unit())])
            .collect();
        let subtitle = format!("Units: {}  ·  Failures: {}", grouped(self.units()), grouped(self.failures()));
        Figure { title: "The fit against the log".into(), subtitle, panels }
    }
}

fn along(from: f64, to: f64, value: impl Fn(f64) -> f64) -> Vec<Point> {
    (0..=CURVE_POINTS)
        .map(|step| from + (to - from) * f64::from(step) / f64::from(CURVE_POINTS))
        .map(|x| (x, value(x)))
        .collect()
}

fn trend(key: &str, fit: &DurationFit, unit: Option<&str>) -> Panel {
    let seen = |is_censored| {
        let matching = fit.observations().iter().filter(|seen| seen.is_censored == is_censored);
        matching.map(|seen| (f64::from(seen.cycle), seen.duration)).collect::<Vec<Point>>()
    };
    let last = fit.observations().last().map_or(1.0, |seen| f64::from(seen.cycle));
    let quantile = |which: usize| along(0.7, last + 0.3, |cycle| fit.band(cycle)[which]);
    let interval = fit
        .ratio_interval()
        .map(|(low, high)| format!(" ({} to {})", significant(low, 5), significant(high, 5)))
        .unwrap_or_default();
    let censored = seen(true);
    Panel::new(Axis::count("Cycle").tight(), Axis::logarithmic(&with_unit("Duration", unit)))
        .titled(&format!("{key}: ratio {}{interval}", significant(fit.ratio(), 5)))
        .with("10% to 90%", pale(BLUE), Mark::Band(quantile(0), quantile(2)))
        .with("median", BLUE, Mark::Line(quantile(1)))
        .with(if censored.is_empty() { "" } else { "still running" }, VERMILION, Mark::Rings(censored))
        .with("log", INK, Mark::Dots(seen(false)))
}

fn law(fit: &DurationFit, unit: Option<&str>) -> Panel {
    let mut steps = vec![(0.0, 1.0)];
    for step in fit.survival_curve() {
        steps.extend([(step.duration, steps[steps.len() - 1].1), (step.duration, step.observed)]);
    }
    // A long tail would squeeze the rest of the curve against the axis.
    let longest = steps.iter().find(|step| step.1 < 0.01).or(steps.last()).map_or(1.0, |step| step.0);
    steps.retain(|step| step.0 <= longest);
    Panel::new(
        Axis::positive(&with_unit("Duration, scaled to cycle 1", unit)).tight(),
        Axis::probability("Share still running"),
    )
    .titled(&format!("{} law", fit.law()))
    .with("log (Kaplan-Meier)", INK, Mark::Line(steps))
    .with("fitted", BLUE, Mark::Line(along(0.0, longest, |duration| fit.survival(duration))))
}
