//! The times at which a curve must be solved to be drawn faithfully.

use super::scale::Axis;
use crate::model::Spec;
use crate::model::calendar::Calendar;
use crate::numerics::order::Order;
use crate::output::describe::with_unit;
use crate::output::labelled::Labelled;
use crate::transient::periods::{JUST_BEFORE, in_order};

pub(super) const MOST_POINTS: usize = 30_001;
/// The times that the teeth of a sawtooth may add.
const MOST_TOOTH_POINTS: usize = 6000;
/// With more planned replacements than this, the pulses are closer than a plot can show.
const MOST_PULSES: usize = 400;

pub(super) fn time_axis(model: &impl Labelled) -> Axis {
    Axis::linear(&with_unit("Time t", model.time_unit())).tight()
}

pub(super) fn evenly(horizon: f64, points: usize) -> impl Iterator<Item = f64> {
    (0..points).map(
        move |point| if point + 1 == points { horizon } else { horizon * point as f64 / (points - 1) as f64 },
    )
}

/// At least `points` of them, rising.
pub(in crate::output) fn faithful(spec: &Spec, horizon: f64, points: usize) -> Vec<f64> {
    // While cycles stay regular, a brief outage could fall between two points.
    let detail = spec.without_age().resolution_limits(horizon).at(0.1 * horizon);
    let outage = spec.outage_usage(spec.start.cycle).map_or(f64::INFINITY, |outage| outage.down);
    let finest = match detail.period.is_finite() {
        true => outage.max(if detail.width.is_finite() { detail.width } else { 0.0 }),
        false => horizon,
    };
    let needed = if finest > 0.0 { (4.0 * horizon / finest) as usize } else { 0 };
    with_pulses(spec, horizon, needed.clamp(points, MOST_POINTS))
}

/// So many even times, and more at the jump and in the pulse that each planned replacement makes.
pub(in crate::output) fn with_pulses(spec: &Spec, horizon: f64, points: usize) -> Vec<f64> {
    let pulses = pulses(spec, horizon);
    if spec.is_tested() {
        let planned = pulses.iter().take(MOST_PULSES).flat_map(|&(begins, _)| [begins * JUST_BEFORE, begins]);
        let times =
            with_teeth(spec.tests(), spec.briefest_outage(), horizon, points).into_iter().chain(planned);
        return in_order(&Vec::from_iter(times.filter(|&time| time <= horizon))).0;
    } else if pulses.len() > MOST_PULSES {
        return evenly(horizon, MOST_POINTS).collect();
    }
    let (most, briefest) = (MOST_POINTS / (2 * pulses.len()).max(40), spec.briefest_outage());
    let within = |&(begins, lasts): &(f64, f64)| {
        let count = ((8.0 * lasts / briefest) as usize).clamp(24, most.max(24));
        evenly(lasts, count).map(move |since| begins + since).chain([begins * JUST_BEFORE])
    };
    in_order(&Vec::from_iter(
        pulses.iter().flat_map(within).filter(|&time| time <= horizon).chain(evenly(horizon, points)),
    ))
    .0
}

/// So many even times, and both sides of the jump at each instant of these `calendars`. Where there is room, more times follow
/// each instant, for the repairs that begin then and take about the time `outage`.
pub(super) fn with_teeth(
    calendars: impl Iterator<Item = Calendar>,
    outage: f64,
    horizon: f64,
    points: usize,
) -> Vec<f64> {
    const AFTER_TEST: [f64; 8] = [1.0, 4.0, 2.0, 0.5, 8.0, 0.25, 1.5, 3.0];
    let mut calendars = Vec::from_iter(calendars);
    calendars
        .order_by(|one, other| one.every.total_cmp(&other.every).then(one.first.total_cmp(&other.first)));
    calendars.dedup();
    let count: f64 = calendars.iter().map(|calendar| calendar.count_by(horizon)).sum();
    let (room, mut times) =
        (MOST_TOOTH_POINTS as f64 / count.max(1.0), Vec::from_iter(evenly(horizon, points)));
    for calendar in &calendars {
        // Teeth that are closer than a plot can show are drawn by every so manyth, which fill the same band.
        let (own, room_of_own) =
            (calendar.count_by(horizon), (MOST_TOOTH_POINTS / (2 * calendars.len())).max(1));
        let (stride, later) = ((own / room_of_own as f64).ceil().max(1.0), (room as usize).saturating_sub(2));
        for instant in (0..(own / stride).ceil() as usize).map(|step| calendar.instant(step as f64 * stride))
        {
            let after = AFTER_TEST
                .iter()
                .take(later)
                .map(|share| share * outage)
                .filter(|&since| since < calendar.every);
            times.extend(
                [instant * JUST_BEFORE, instant.min(horizon)]
                    .into_iter()
                    .chain(after.map(|since| instant + since)),
            );
        }
    }
    times.retain(|&time| time <= horizon);
    in_order(&times).0
}

/// When each pulse begins and about how long it lasts, for one more than the most at most.
fn pulses(spec: &Spec, horizon: f64) -> Vec<(f64, f64)> {
    let (planned, age) = (spec.planned_replacement.mean(), spec.policy.working_age.unwrap_or(f64::INFINITY));
    let interval = spec.policy.interval.unwrap_or(f64::INFINITY);
    // Each life puts the next pulse off by its outages.
    let failures =
        (age / spec.working.mean(1).unwrap_or(age)).clamp(1.0, spec.policy.failures.unwrap_or(100) as f64);
    let down = planned + failures * spec.outage_usage(1).map_or(0.0, |outage| outage.down);
    let at_ages = |first: f64, start: f64| {
        let ages = (0..)
            .map(f64::from)
            .map(move |count| (first + count * age, (2.0 * (count + 3.0) * down).min(age)));
        ages.take_while(move |&(begins, _)| begins < interval.min(horizon * 1.001 - start))
            .map(move |(begins, lasts)| (start + begins, lasts))
    };
    let starts = (1..).map(|count| f64::from(count) * interval).take_while(|&start| start <= horizon * 1.001);
    let later = starts
        .flat_map(|start| [(start, (6.0 * planned).min(interval))].into_iter().chain(at_ages(age, start)));
    at_ages(spec.working_time_left(), 0.0).chain(later).take(MOST_PULSES + 1).collect()
}
