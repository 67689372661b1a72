//! The cost rate against a working age or an interval.

use super::chart::{Mark, Panel, curve};
use super::palette::{BLUE, INK, VERMILION};
use super::scale::Axis;
use crate::numerics::digits::significant;
use crate::output::describe::{ordinal, per_time, short, with_unit};
use crate::policy::curve::{CostCurve, Over};
use crate::policy::{PolicyOutcome, PolicyTable};

/// A result at the end of a search's range is not called the best.
pub(super) fn best_label(table: &PolicyTable) -> &'static str {
    if table.outcome() == PolicyOutcome::Optimum { "best" } else { "cheapest so far" }
}

pub(super) fn cost_against(costs: &CostCurve, table: &PolicyTable) -> Panel {
    let (model, best) = (table.model(), table.optimum());
    let (name, chosen, own) = match costs.over {
        Over::WorkingAge => {
            ("Working age T", best.and_then(|best| best.working_age), model.spec.policy.working_age)
        }
        Over::Interval => ("Interval T", best.and_then(|best| best.interval), model.spec.policy.interval),
    };
    // The cost rate has no bound as T falls, so the scale is set by the rest of the curve.
    let points = curve(&costs.at, costs.cost_rate.iter().copied());
    let later = costs.cost_rate.iter().skip(costs.at.len() / 8).copied();
    let (lowest, highest) =
        later.fold((f64::MAX, f64::MIN), |(low, high), cost| (low.min(cost), high.max(cost)));
    // A level far above the curve would flatten it.
    let is_off_scale = costs.run_to_failure.is_some_and(|level| level - highest > 2.0 * (highest - lowest));
    let highest = costs.run_to_failure.filter(|_| !is_off_scale).map_or(highest, |level| level.max(highest));
    let y = Axis::linear(&format!("Cost {}", per_time(model)))
        .within(f64::MIN, highest + 0.5 * (highest - lowest).max(1e-9 * highest.abs()));
    let mut panel = Panel::new(Axis::positive(&with_unit(name, model.time_unit())), y).with(
        "C(T)",
        BLUE,
        Mark::Line(points),
    );
    if let Some(level) = costs.run_to_failure {
        let (shown, remark) = if is_off_scale { (f64::NAN, ", above the scale") } else { (level, "") };
        let line = Mark::Dashes(curve(&costs.at, std::iter::repeat(shown)));
        let without = match (costs.over, costs.best_failures) {
            (Over::Interval, _) => "no interval".into(),
            (Over::WorkingAge, Some(failures)) => format!("best with no age, N = {failures}"),
            (Over::WorkingAge, None) => "never replaced".to_owned(),
        };
        panel = panel.with(&format!("{without}: {}{remark}", significant(level, 5)), VERMILION, line);
    }
    if let Some((best, length)) = best.zip(chosen) {
        let label = format!(
            "{}: T = {}, C = {}",
            if chosen == own { "the model's" } else { best_label(table) },
            short(length),
            significant(best.cost_rate, 5)
        );
        panel = panel.with(&label, INK, Mark::Rings(vec![(length, best.cost_rate)]));
    }
    match best.filter(|_| table.rows().len() > 1 && !table.is_by_interval()) {
        Some(best) => panel.titled(&format!("With replacement at the {} failure", ordinal(best.failures))),
        None => panel,
    }
}
