//! The transform of each law's survival function, S*(s). It is the mean at s = 0, and the transform
//! of the density is 1 - s S*(s).

use num_complex::Complex64;

use super::points::Points;
use super::sums::AtPoints;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::{Mixture, Shocks, mixed_end, mixed_tails};
use crate::model::hazard::HazardTable;
use crate::model::knots::joint_panels;
use crate::model::race::Race;
use crate::model::shape::Shape;
use crate::numerics::complex::{decay, mean_decay, relative_log, tapered_decay};
use crate::numerics::quadrature::Panels;

/// A duration this many times 1 / Re s is, to every digit, one that never ends.
const AS_GOOD_AS_ENDLESS: f64 = 1e280;
/// Where |s| x stays below this over a whole law, the terms of e^(-s x) beyond the first power are below rounding.
const NEGLIGIBLE_PHASE: f64 = 1e-8;

pub(crate) fn survival(law: &Distribution, points: &Points<'_>) -> Result<Vec<Complex64>> {
    let scale = law.scale();
    let at_unit_scale = |transform: &dyn Fn(Complex64) -> Complex64| {
        points.map(|s| {
            if scale.is_infinite() || s.l1_norm() * scale > AS_GOOD_AS_ENDLESS {
                s.finv()
            } else {
                scale * transform(s * scale)
            }
        })
    };
    Ok(match law.shape() {
        Shape::Deterministic => at_unit_scale(&mean_decay),
        _ if law.fixed_length().is_some() => at_unit_scale(&mean_decay),
        _ if law.scaled_age() > 0.0 => by_quadrature(law, 0.0, points)?,
        Shape::Exponential => at_unit_scale(&|z| (1.0 + z).finv()),
        Shape::Gamma(gamma) => at_unit_scale(&|z| {
            let log_over_z = gamma.shape() * relative_log(z);
            log_over_z * mean_decay(log_over_z * z)
        }),
        Shape::Uniform { half_width } => {
            let (min, width) = (1.0 - half_width, 2.0 * half_width);
            at_unit_scale(&|z| min * mean_decay(z * min) + decay(z * min) * width * tapered_decay(z * width))
        }
        Shape::Hazard(table) => {
            points.spend(100.0 * (table.times().len() * points.values.len()) as f64);
            at_unit_scale(&|z| of_table(table, z))
        }
        Shape::Mixture(_) => {
            let mut sums = vec![Complex64::ZERO; points.values.len()];
            for (weight, part) in law.parts() {
                sums.iter_mut().zip(survival(&part, points)?).for_each(|(sum, part)| *sum += weight * part);
            }
            sums
        }
        // These may have no variance, so only s = 0 has a short cut.
        Shape::LogLogistic { .. } | Shape::Tabulated(_) | Shape::Sum(_) | Shape::Shifted { .. }
            if points.fastest == 0.0 =>
        {
            points.map(|_| law.mean().into())
        }
        Shape::LogLogistic { .. } | Shape::Tabulated(_) | Shape::Sum(_) | Shape::Shifted { .. } => {
            by_quadrature(law, 0.0, points)?
        }
        Shape::ShiftedWeibull { .. }
        | Shape::Normal { .. }
        | Shape::Gompertz { .. }
        | Shape::Weibull { .. }
        | Shape::Lognormal { .. } => {
            if points.fastest * law.panels().end() < NEGLIGIBLE_PHASE {
                // S*(s) = E[X] - s E[X²] / 2 + ...
                let (mean, deviation) = law.shape().centre_and_spread();
                at_unit_scale(&|z| mean - 0.5 * z * (mean * mean + deviation * deviation))
            } else {
                by_quadrature(law, 0.0, points)?
            }
        }
    })
}

fn of_table(table: &HazardTable, z: Complex64) -> Complex64 {
    let piece = |(index, &start): (usize, &f64)| {
        let rate = z + table.rate(start);
        let stay = table
            .times()
            .get(index + 1)
            .map_or_else(|| rate.finv(), |end| (end - start) * mean_decay(rate * (end - start)));
        decay(z * start + table.total(start)) * stay
    };
    table.times().iter().enumerate().map(piece).sum()
}

/// ∫ e^(-s x) S(x) dx from `from` on.
fn by_quadrature(law: &Distribution, from: f64, points: &Points<'_>) -> Result<Vec<Complex64>> {
    Ok(points.integrate(&law.panels(), from, |x| [law.survival(x)])?.into_flattened())
}

/// Of a working period that ends at the first gap shorter than the threshold of `cycle`.
pub(super) fn shock_survival(shocks: &Shocks, cycle: usize, points: &Points<'_>) -> Result<Vec<Complex64>> {
    let (gap, threshold, deadly) = (&shocks.gap, shocks.threshold(cycle), shocks.deadly_probability(cycle));
    let one_gap = survival(gap, points)?;
    if deadly == 1.0 {
        return Ok(one_gap);
    }
    let beyond = match gap.shape() {
        Shape::Exponential => {
            points.map(|s| decay((s + gap.scale().recip()) * threshold) * (s + gap.scale().recip()).finv())
        }
        _ => by_quadrature(gap, threshold, points)?,
    };
    // 1 - E[e^(-s G); G harmless], in a form with no cancellation at small s.
    let stops =
        |s: Complex64, beyond| deadly + s * ((1.0 - deadly) * threshold * mean_decay(s * threshold) + beyond);
    Ok(points
        .values
        .iter()
        .zip(one_gap)
        .zip(beyond)
        .map(|((&s, one), beyond)| one * stops(s, beyond).finv())
        .collect())
}

/// In rough nanoseconds: each kernel of a race needs every law at every node.
pub(super) fn work_of_race(race: &Race) -> f64 {
    50_000.0 * ((race.0.len() + 1) * race.laws().count()) as f64
}

/// The transforms of the probability that a race goes on, and of the rate at which each clock wins it.
pub(super) fn race_transforms(race: &Race, points: &Points<'_>) -> Result<(AtPoints, Vec<AtPoints>)> {
    let panels = race.panels();
    points.spend(work_of_race(race));
    let stay = points.integrate(&panels, 0.0, |x| [race.value(None, x)])?.into_flattened();
    let ends = (0..race.0.len()).map(|winner| wins(race, winner, &panels, points));
    Ok((stay.into(), ends.collect::<Result<_>>()?))
}

/// The transform of the rate at which `winner` wins a race that has these `panels`.
fn wins(race: &Race, winner: usize, panels: &Panels, points: &Points<'_>) -> Result<AtPoints> {
    let rate = |x| [race.value(Some(winner), x)];
    let (sums, head) = match race.is_unbounded(winner) {
        true => points.integrate_past_head(panels, 0.0, rate)?,
        false => (points.integrate(panels, 0.0, rate)?, 0.0),
    };
    let mut atoms = race.atoms(winner);
    atoms.extend((head > 0.0).then(|| (0.5 * head, race.mass_near_zero(winner, head))));
    let of_atoms = |s: &Complex64| atoms.iter().map(|(time, mass)| mass * decay(s * time)).sum::<Complex64>();
    Ok(sums.into_iter().zip(&points.values).map(|([sum], s)| sum + of_atoms(s)).collect())
}

/// For a working time beside a repair: the transforms of "only the first runs", "both run" and
/// "only the second runs". At s = 0 they sum to E[max(X, Y)].
pub(super) fn side_by_side(
    working: &Mixture,
    repair: &Mixture,
    points: &Points<'_>,
) -> Result<Vec<[Complex64; 3]>> {
    let panels = joint_panels(working.iter().chain(repair).map(|(_, law)| law));
    points.spend(50_000.0 * (working.len() + repair.len()) as f64);
    points.integrate(&panels, 0.0, |x| {
        let ((failed, works), (repaired, repairing)) = (mixed_tails(working, x), mixed_tails(repair, x));
        [works * repaired, works * repairing, failed * repairing]
    })
}

/// E[e^(-s X); X ≤ Y]: the transform of a failure X that comes before the other unit's repair Y has ended.
pub(super) fn fails_first(working: &Mixture, repair: &Mixture, points: &Points<'_>) -> Result<AtPoints> {
    if mixed_end(repair) == 0.0 {
        return Ok(AtPoints::from_elem(Complex64::ZERO, points.values.len()));
    }
    let race = Race(vec![working.clone(), repair.clone()]);
    wins(&race, 0, &race.panels(), points)
}
