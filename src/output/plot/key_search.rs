//! The cost rate and the unavailability against each key that was varied.

use super::chart::{Mark, Panel, curve};
use super::figure::Figure;
use super::palette::{BLUE, INK, VERMILION, pale};
use super::scale::Axis;
use crate::numerics::digits::significant;
use crate::output::describe::{per_time, short};
use crate::output::labelled::Labelled;
use crate::policy::PolicyOutcome;
use crate::policy::key_curve::KeyCurve;
use crate::policy::key_range::is_wide;

/// Unavailabilities that differ by this factor are drawn on a logarithmic scale.
const WIDE_UNAVAILABILITY: f64 = 100.0;

fn key_axis(costs: &KeyCurve) -> Axis {
    match (costs.at[0], costs.at[costs.at.len() - 1]) {
        (low, high) if high <= 100.0 && low < high && costs.at.iter().all(|value| value.fract() == 0.0) => {
            Axis::count(&costs.over)
        }
        (low, high) if is_wide(low, high) => Axis::logarithmic(&costs.over),
        _ => Axis::linear(&costs.over),
    }
}

/// The top of the scale. The dearest values may cost so much that they would flatten the minimum.
fn highest_cost_shown(costs: &KeyCurve) -> f64 {
    let mut rising = costs.cost_rate.clone();
    rising.sort_by(f64::total_cmp);
    let (lowest, usual) = (rising[0], rising[2 * rising.len() / 3]);
    if usual - lowest > 1e-3 * lowest.abs() { usual + 2.0 * (usual - lowest) } else { f64::MAX }
}

/// The two panels of one key, whose cheapest value is `best`.
fn panels(costs: &KeyCurve, best: f64, label: &str, subject: &impl Labelled) -> [Panel; 2] {
    let place = costs.place_of(best);
    let (cost, down) = (costs.cost_rate[place], costs.unavailability[place]);
    let y = Axis::linear(&format!("Cost {}", per_time(subject))).within(f64::MIN, highest_cost_shown(costs));
    let mut of_cost = Panel::new(key_axis(costs), y);
    if !costs.standard_error.is_empty() {
        let edge = |errors: f64| {
            curve(
                &costs.at,
                costs.cost_rate.iter().zip(&costs.standard_error).map(|(cost, error)| cost + errors * error),
            )
        };
        of_cost = of_cost.with("two standard errors", pale(BLUE), Mark::Band(edge(-2.0), edge(2.0)));
    }
    let of_cost = of_cost.with_marked_line("", BLUE, curve(&costs.at, costs.cost_rate.iter().copied())).with(
        &format!("{label}: {}, C = {}", short(best), significant(cost, 5)),
        INK,
        Mark::Rings(vec![(best, cost)]),
    );
    let (least, most) = costs
        .unavailability
        .iter()
        .fold((1.0_f64, 0.0_f64), |(least, most), &down| (least.min(down), most.max(down)));
    let is_spread = least > 0.0 && most >= WIDE_UNAVAILABILITY * least;
    let y = if is_spread { Axis::logarithmic("Unavailability") } else { Axis::probability("Unavailability") };
    let of_downtime = Panel::new(key_axis(costs), y)
        .with_marked_line("", VERMILION, curve(&costs.at, costs.unavailability.iter().copied()))
        .with(&format!("at {}: {}", short(best), significant(down, 4)), INK, Mark::Rings(vec![(best, down)]));
    [of_cost, of_downtime]
}

/// `best` has the cheapest value of each key.
pub(super) fn figure(
    (costs, best, outcome): (&KeyCurve, &[f64], PolicyOutcome),
    subject: &impl Labelled,
) -> Figure {
    let (label, detail) = match outcome {
        PolicyOutcome::Optimum => ("best", ""),
        _ => ("cheapest so far", "no optimum within the range"),
    };
    let titles = match costs.keyed(best)[..] {
        [(first, value), (second, _)] => {
            [format!("With the best {second}"), format!("With {first} = {}", short(value))]
        }
        _ => Default::default(),
    };
    let of_key = |((costs, &best), title): ((&KeyCurve, &f64), String)| {
        panels(costs, best, label, subject).map(|panel| panel.titled(&title))
    };
    let panels = costs.each().zip(best).zip(titles).flat_map(of_key).collect();
    Figure::new("Long-run cost and unavailability", subject, detail, panels)
}
