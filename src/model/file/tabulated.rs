//! A tabulated law from its checked table.

use std::sync::Arc;

use super::section::Section;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::shape::Shape;
use crate::model::tabulated::Tabulated;
use crate::numerics::monotone::{Knot, MonotoneCurve};

const MOST_VALUES: usize = 10_000;
/// With a smaller power at 0, much of the law lies at times too small to represent.
const LEAST_FIRST_SHAPE: f64 = 0.01;

pub(super) fn tabulated(section: &Section<'_>) -> Result<Distribution> {
    let key = if section.has("survival") { "survival" } else { "cumulative_hazard" };
    let refusal = |key: &str, problem: &str| Err(section.error(key, problem).into());
    let (times, mut totals) = (section.numbers("times"), section.numbers(key));
    if times.len() > MOST_VALUES {
        return refusal("times", &format!("has {} entries; the limit is {MOST_VALUES}", times.len()));
    }
    for list in [key, "slopes", "curvatures", "errors"].into_iter().filter(|list| section.has(list)) {
        let (found, needed) = (section.numbers(list).len(), times.len());
        if found != needed {
            return refusal(
                list,
                &format!("has {found} entries, but needs one for each of the {needed} times"),
            );
        }
    }
    let (at_start, direction) = if key == "survival" { (1, "rise") } else { (0, "fall") };
    if key == "survival" {
        totals.iter_mut().for_each(|survival| *survival = -survival.ln());
    }
    // A table may begin with time 0, which says nothing.
    let skipped = usize::from(times.first() == Some(&0.0));
    let points = Vec::from_iter(times.iter().zip(&totals).skip(skipped).map(|(x, y)| (x.ln(), y.ln())));
    if !times.is_sorted_by(|a, b| a < b) || !points.is_sorted_by(|a, b| a.0 + 1e-14 < b.0) {
        return refusal("times", "must rise from each entry to the next, by more than rounding");
    } else if points.len() < 2 {
        return refusal("times", "needs two or more entries above 0");
    } else if !totals.is_sorted() {
        return refusal(key, &format!("must not {direction} from one entry to the next"));
    } else if skipped == 1 && totals[0] != 0.0 {
        return refusal(key, &format!("must be {at_start} at time 0"));
    } else if totals[skipped] == 0.0 {
        let help = "give the time before which it never ends as `location`, and count the times from there";
        return Err(section.error(key, format!("can be {at_start} only at time 0")).help(help).into());
    } else if totals[totals.len() - 1].is_infinite() {
        return refusal(key, "cannot be 0, as the law has no end; give a small probability, such as 1e-6");
    }

    let [slopes, curvatures, errors] =
        ["slopes", "curvatures", "errors"].map(|list| section.numbers(list).into_iter().skip(skipped));
    let knot = |((&(x, y), slope), curvature)| Knot { x, y, slope, curvature };
    let curve = match section.has("slopes") {
        true => {
            MonotoneCurve::with_derivatives(points.iter().zip(slopes).zip(curvatures).map(knot).collect())
        }
        false => MonotoneCurve::through(&points),
    };
    let [first, last] = curve.ends().map(|knot| knot.slope);
    if first < LEAST_FIRST_SHAPE {
        return refusal(key, "changes too little between its first entries to be continued down to time 0");
    }
    let location = section.number("location").unwrap_or(0.0);
    let Some((table, mean)) =
        (last > 0.0).then(|| Tabulated::normalized(curve, location, errors.collect())).flatten()
    else {
        return refusal(
            key,
            "changes too little between its last entries, so the duration would have no mean",
        );
    };
    if location > 1e6 * (mean - location) {
        return refusal("location", "is more than a million times the mean of the time after it");
    }
    Ok(Distribution::new(Shape::Tabulated(Arc::new(table)), mean))
}
