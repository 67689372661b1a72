//! A horizon that shows the curve, for a user who gives none.

use crate::model::calendar::Calendar;
use crate::model::diagram::definition::Diagram;
use crate::model::{Spec, System};
use crate::numerics::digits::round_up;

const LIVES_SHOWN: f64 = 3.0;
const CYCLES_SHOWN_WITHOUT_WEAR: usize = 8;
const CYCLES_SHOWN: usize = 20;
/// A cycle this many times longer than all before it would flatten them into the axis.
const DWARFING: f64 = 10.0;
/// A sawtooth is shown with at least so many teeth of its longest calendar, and else at most so many of its shortest.
const FEWEST_TEETH: f64 = 3.2;
const MOST_TEETH: f64 = 16.0;

pub(crate) fn default_horizon(spec: &Spec) -> f64 {
    showing_teeth(spec.tests(), by_cycles(spec))
}

/// The `horizon`, unless that would show too few or too many instants of these `calendars`.
pub(crate) fn showing_teeth(calendars: impl Iterator<Item = Calendar>, horizon: f64) -> f64 {
    let (least, most) = calendars.fold((0.0_f64, f64::INFINITY), |(least, most), calendar| {
        (least.max(calendar.instant(FEWEST_TEETH - 1.0)), most.min(calendar.instant(MOST_TEETH - 1.0)))
    });
    if horizon < least || horizon > most {
        round_up(horizon.min(most).max(least).clamp(1e-280, 1e280))
    } else {
        horizon
    }
}

fn by_cycles(spec: &Spec) -> f64 {
    if let Some(interval) = spec.policy.interval {
        // The last replacement is shown whole.
        return round_up((LIVES_SHOWN + 0.2) * interval).clamp(1e-280, 1e280);
    }
    if let Some(diagram) = &spec.drawn {
        return round_up(of_diagram(spec, diagram).clamp(1e-280, 1e280));
    }
    let next = spec.start.at_work().cycle;
    let (first, last, repeats) = match spec.policy.failures {
        Some(failures) => (1, failures, LIVES_SHOWN),
        None if spec.wears() => (next, next + CYCLES_SHOWN - 1, 1.0),
        None => (1, CYCLES_SHOWN_WITHOUT_WEAR, 1.0),
    };
    let (mut span, mut worked) = (0.0, 0.0);
    for cycle in first..=last {
        let length = spec.cycle_length(cycle).filter(|&length| {
            length.is_finite() && (cycle == first || length < DWARFING * span || cycle == first + 1)
        });
        let Some(length) = length else { break };
        span += length;
        worked += spec.working.mean(cycle).unwrap_or(0.0);
        if let Some(age) = spec.policy.working_age.filter(|&age| worked > age) {
            return round_up(LIVES_SHOWN * (span - (worked - age)).max(age)).clamp(1e-280, 1e280);
        }
    }
    let turns = if spec.system == System::ColdStandby { (2.0 * worked).max(span) } else { span };
    // Where every duration shrinks, stay well short of the time by which all failures have happened.
    let ends = spec.explodes();
    let horizon = turns * repeats * if ends { 0.25 } else { 1.0 };
    if horizon > 0.0 { round_up(horizon).clamp(1e-280, 1e280) } else { 1.0 }
}

fn of_diagram(spec: &Spec, diagram: &Diagram) -> f64 {
    let (round, cycle) = (diagram.typical_round(spec.start.drawn_state), diagram.mean_cycle());
    let (first, last, repeats) = match spec.policy.failures {
        Some(failures) => (1, failures, LIVES_SHOWN),
        None if spec.wears() => {
            (spec.start.cycle, spec.start.cycle + CYCLES_SHOWN - 1, if spec.explodes() { 0.25 } else { 1.0 })
        }
        None => (1, 0, 1.0),
    };
    let mut span = 0.0;
    for length in (first..=last).map(|index| cycle.length(index)) {
        // A cycle that may never end has no length to go by.
        if length >= DWARFING * if span > 0.0 { span } else { 1e5 * round } {
            break;
        }
        span += length;
    }
    let horizon = if span > 0.0 { span * repeats } else { CYCLES_SHOWN_WITHOUT_WEAR as f64 * round };
    if horizon > 0.0 { horizon } else { 1.0 }
}
