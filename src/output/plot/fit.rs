//! A fit against its data.

use super::canvas::Point;
use super::chart::{Mark, Panel, curve};
use super::cumulative::cumulative_axes;
use super::figure::Figure;
use super::palette::{BLUE, INK, VERMILION, pale, series};
use super::scale::Axis;
use crate::fit::{DurationFit, Fit, FitProcess, SurvivalStep};
use crate::numerics::digits::{grouped, significant};
use crate::output::describe::with_unit;

const CURVE_POINTS: u32 = 200;

impl Fit {
    /// The cumulative failures with each process's curve, and a probability plot of the working times. Then for each
    /// fitted duration: the data by cycle with the fitted trend, and the fitted law against the Kaplan-Meier curve.
    pub fn plot(&self) -> Figure {
        let unit = self.time_unit();
        let mut panels: Vec<Panel> = self
            .fitted()
            .into_iter()
            .flat_map(|(key, fit)| [trend(key, fit, unit), law(fit, unit)])
            .collect();
        // With all in one cycle, there is no trend to draw.
        let first = self
            .cumulative_failures()
            .unwrap_or_else(|| panels.drain(..2).next_back().unwrap_or_else(|| law(self.working(), unit)));
        panels.splice(..0, [first, probability_plot(self.working(), unit)]);
        let subtitle = format!("Units: {}  ·  Failures: {}", grouped(self.units()), grouped(self.failures()));
        Figure { title: "The fit against the log".into(), subtitle, panels }
    }

    fn cumulative_failures(&self) -> Option<Panel> {
        let (comparison, count) = (&self.comparison, self.processes().len());
        // A process that runs away must not flatten the rest.
        let top = 1.4 * comparison.observed.last()?;
        let panel = cumulative_axes(self.time_unit(), top).titled("Cumulative failures");
        let panel = self.processes().iter().enumerate().fold(panel, |panel, (index, fit)| {
            let points = curve(&comparison.times, fit.cumulative.iter().copied());
            let mark = if fit.process == self.working().process() {
                Mark::Line(points)
            } else {
                Mark::Dashes(points)
            };
            panel.with(fit.process.name(), series(index, count), mark)
        });
        Some(panel.with(
            "log",
            INK,
            Mark::Dots(curve(&comparison.times, comparison.observed.iter().copied())),
        ))
    }
}

/// On Weibull paper, where that law is a straight line.
fn probability_plot(fit: &DurationFit, unit: Option<&str>) -> Panel {
    let (steps, mut before) = (fit.survival_curve(), 1.0);
    // Each point stands halfway down its step, so that the last has a place too.
    let point = |step: &SurvivalStep| {
        (step.duration, -(0.5 * (std::mem::replace(&mut before, step.observed) + step.observed)).ln())
    };
    let points: Vec<Point> = steps.iter().map(point).filter(|point| point.1.is_finite()).collect();
    let [first, last] = [points.first(), points.last()].map(|end| end.map_or(0.0, |point| point.0.ln()));
    let fitted = along(first - 0.1, last + 0.1, |log| -fit.survival(log.exp()).ln())
        .into_iter()
        .map(|(log, total)| (log.exp(), total));
    let lowest = points.first().map_or(1e-3, |point| 0.3 * point.1);
    Panel::new(
        Axis::logarithmic(&with_unit(scale_of(fit), unit)),
        Axis::weibull_paper("Share failed").within(lowest, 9.0),
    )
    .titled("Probability plot of the working times")
    .with(&format!("fitted {}", fit.law()), BLUE, Mark::Line(fitted.collect()))
    .with("log", INK, Mark::Dots(points))
}

fn scale_of(fit: &DurationFit) -> &'static str {
    if fit.restoration().is_some() { "Virtual age at failure" } else { "Duration, scaled to cycle 1" }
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
        .titled(&match (fit.process(), fit.restoration()) {
            (FitProcess::Geometric, _) => format!("{key}: ratio {}{interval}", significant(fit.ratio(), 5)),
            (process @ (FitProcess::Kijima1 | FitProcess::Kijima2), Some(share)) => {
                format!("{key}: {process}, restoration {}", significant(share, 3))
            }
            (FitProcess::None, _) => format!("{key}: no wear"),
            (process, _) => format!("{key}: {process}"),
        })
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
        Axis::positive(&with_unit(scale_of(fit), unit)).tight(),
        Axis::probability("Share still running"),
    )
    .titled(&format!("{} law", fit.law()))
    .with("log (Kaplan-Meier)", INK, Mark::Line(steps))
    .with("fitted", BLUE, Mark::Line(along(0.0, longest, |duration| fit.survival(duration))))
}
