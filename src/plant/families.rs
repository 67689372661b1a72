//! Units that differ only in their age. Their curves are smooth in it, so a few are solved and the rest interpolated.
//!
//! The nodes are Chebyshev's in the cube root of the age, which tames a hazard like a^0.8 at age 0. The last two
//! coefficients are the error, and where that stays too large every unit is solved by itself.

use super::curve::{Curve, UnitAtTime};
use crate::error::Result;
use crate::model::duration::Working;
use crate::model::{Spec, Start};
use crate::numerics::chebyshev::{interpolation_weights, point_share, tail_weights};
use crate::parallel::in_parallel;
use crate::transient::Method;
use crate::transient::plan::Plan;

/// The degrees that are tried in turn. The nodes of each degree include those of the degree before it.
const DEGREES: [usize; 4] = [6, 12, 24, 48];
/// Interpolation at up to 49 such nodes magnifies their errors by less than this.
const LEBESGUE_CONSTANT: f64 = 3.5;

/// The unit's age at time 0, if its curve is smooth in that age and so can be interpolated.
pub(super) fn age_of(spec: &Spec) -> Option<f64> {
    match spec.working {
        // A working age would put a jump at another time in each.
        _ if spec.drawn.is_some() || !spec.start.is_up() || spec.policy.working_age.is_some() => None,
        Working::Timed(_) => Some(spec.start.age),
        Working::Aged(_) => Some(spec.start.virtual_age),
        Working::Shocks(_) => None,
    }
}

/// The same unit at another `age`. Under Kijima's type I, the time since the last repair keeps its share of the
/// virtual age, so only units with the same share are alike.
pub(super) fn at_age(spec: &Spec, age: f64) -> Spec {
    let start = Start { working_age: 0.0, ..spec.start };
    let start = match &spec.working {
        Working::Aged(aged) if aged.remembers_last_repair() && start.age > 0.0 => {
            Start { virtual_age: age, age: age * (start.age / start.virtual_age), ..start }
        }
        Working::Aged(_) => Start { virtual_age: age, age: 0.0, ..start },
        Working::Timed(_) | Working::Shocks(_) => Start { age, ..start },
    };
    Spec { start, ..spec.clone() }
}

fn combined(curves: &[Curve], weights: &[f64], time: usize) -> [f64; 10] {
    UnitAtTime::weighted_sum(curves.iter().map(|curve| &curve.points[time]).zip(weights.iter().copied()))
}

/// The errors of the probabilities and of the outage rate at each time, if the curves at these nodes are enough.
fn errors(curves: &[Curve], plan: &Plan, count_tolerance: f64) -> Option<Vec<(f64, f64)>> {
    let [last, before] = tail_weights(curves.len() - 1);
    let at = |(index, &time): (usize, &f64)| {
        let [last, before] = [&last, &before].map(|weights| combined(curves, weights, index));
        let tail =
            UnitAtTime::from(std::array::from_fn(|channel| last[channel].abs() + before[channel].abs()));
        let largest = |of: fn(&UnitAtTime) -> f64| {
            curves.iter().fold(0.0, |largest, curve| of(&curve.points[index]).max(largest))
        };
        let (own, of_nodes) =
            (tail.down.max(tail.downtime / time.max(f64::MIN_POSITIVE)), largest(|point| point.error));
        let are_counts_good = tail.failures.max(tail.outages)
            <= count_tolerance.max(of_nodes) * largest(|point| point.failures).max(1.0);
        (are_counts_good && own <= plan.tolerance_at(time).max(of_nodes)).then(|| {
            (
                own + LEBESGUE_CONSTANT * of_nodes,
                tail.outage_rate + LEBESGUE_CONSTANT * largest(|point| point.rate_error),
            )
        })
    };
    plan.times.iter().enumerate().map(at).collect()
}

/// The curves of `specs` by interpolation, or `None` if that would not pay or not be accurate.
///
/// Counts are held to `count_tolerance`, relative to their size.
fn interpolated(specs: &[&Spec], plan: &Plan, count_tolerance: f64) -> Result<Option<Vec<Curve>>> {
    let roots = Vec::from_iter(specs.iter().filter_map(|spec| age_of(spec)).map(f64::cbrt));
    let (least, most) =
        roots.iter().fold((f64::MAX, 0.0_f64), |(least, most), &root| (least.min(root), most.max(root)));
    let plan = &Plan { tolerance: (plan.tolerance / (1.0 + LEBESGUE_CONSTANT)).max(1e-12), ..plan.clone() };
    let mut curves: Vec<Curve> = Vec::new();
    for degree in DEGREES.into_iter().take_while(|degree| 3 * degree <= 2 * roots.len() && most > least) {
        let wanted = Vec::from_iter((0..=degree).filter(|index| curves.is_empty() || index % 2 == 1));
        let solve = |place: usize| {
            let age = (least + (most - least) * point_share(wanted[place], degree)).powi(3);
            Ok(Curve::of(&at_age(specs[0], age), Method::Characteristics, plan).ok())
        };
        let Some(new) = in_parallel(0..wanted.len(), solve)?.into_iter().collect::<Option<Vec<Curve>>>()
        else {
            break;
        };
        wanted.into_iter().zip(new).for_each(|(index, curve)| curves.insert(index, curve));
        let Some(errors) = errors(&curves, plan, count_tolerance) else { continue };
        let worst = curves
            .iter()
            .max_by(|one, other| one.worst_error().total_cmp(&other.worst_error()))
            .unwrap_or(&curves[0]);
        let truncated = curves.iter().fold(0.0, |most, curve| curve.truncated.max(most));
        let nodes = Vec::from_iter((0..=degree).map(|index| point_share(index, degree)));
        let member = |member: usize| {
            let weights = interpolation_weights(&nodes, (roots[member] - least) / (most - least));
            let point = |(time, &(error, rate_error))| UnitAtTime {
                error: f64::min(error, 1.0),
                rate_error,
                ..combined(&curves, &weights, time).into()
            };
            Ok(Curve {
                points: errors.iter().enumerate().map(point).collect(),
                method: worst.method,
                truncated,
                remark: None,
                shortfall: worst.shortfall.clone(),
            })
        };
        return in_parallel(0..specs.len(), member).map(Some);
    }
    Ok(None)
}

/// The curves of units that differ only in their age. An error names the unit that it is about.
pub(super) fn solve(
    specs: &[&Spec],
    method: Method,
    plan: &Plan,
    count_tolerance: f64,
    name_of: impl Fn(usize) -> String + Sync,
) -> Result<Vec<Curve>> {
    if matches!(method, Method::Auto | Method::Characteristics)
        && let Some(curves) = interpolated(specs, plan, count_tolerance)?
    {
        return Ok(curves);
    }
    in_parallel(0..specs.len(), |member| {
        Curve::of(specs[member], method, plan).map_err(|error| error.within(&name_of(member)))
    })
}
