//! The law of the sum of two independent durations U and V, whose density is the convolution
//!
//! ```text
//! f(x) = ∫ f_U(u) f_V(x - u) du + ∫ f_V(v) f_U(x - v) dv,   with u and v from 0 to x / 2.
//! ```
//!
//! Split in this way, each integral has only one density that may be unbounded, at 0.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use super::density_table::DensityTable;
use super::distribution::Distribution;
use super::shape::{Part, Shape};
use crate::numerics::chebyshev::{Series, fit_within};
use crate::numerics::quadrature::{Panels, gauss_points};

/// A panel of the table is within this share of its largest density, or is off by a negligible probability.
const ROUNDING: f64 = 1e-13;
const NEGLIGIBLE: f64 = 1e-17;
/// A table whose total probability or mean is further off than this has missed something, and is not used.
const MOST_DEFECT: f64 = 2e-12;
const MOST_PANELS: usize = 1000;
const MOST_KINKS: usize = 400;
/// The first panels end where both durations have gathered these cumulative hazards, so no narrow peak is missed.
const FIRST_LEVELS: [f64; 8] = [1e-17, 1e-9, 1e-4, 0.05, 0.7, 3.0, 9.0, 20.0];
/// About 10 MB.
const KEPT_TABLES: usize = 1024;

/// Two durations whose means sum to 1.
type Terms = [Distribution; 2];
type Tables = HashMap<u64, Vec<(Terms, Arc<DensityTable>)>>;

/// A table takes milliseconds to make, and every grid, transform and policy asks for the same tables again.
/// They are found by the bits of the first duration's scale.
static KEPT: LazyLock<Mutex<Tables>> = LazyLock::new(Mutex::default);

impl Distribution {
    /// What it takes to tabulate this law if it is a sum, in rough nanoseconds.
    pub(crate) fn work_of_sum(&self) -> f64 {
        if let Shape::Sum(table) = self.shape() { 5e5 * table.panel_count() as f64 } else { 0.0 }
    }

    /// The law of this duration followed by `next`. Neither is a mixture or has an age. `None` if no table follows it to rounding.
    pub(crate) fn followed_by(&self, next: &Self) -> Option<Self> {
        let mean = self.mean() + next.mean();
        let is_lost_beside = |brief: &Self, other: &Self| brief.mean() <= NEGLIGIBLE * other.mean();
        let shifted = |law: &Self, by: f64| Shape::Shifted {
            by: by / mean,
            law: Arc::new(Part { weight: 1.0, shape: law.shape().clone(), scale: law.scale() / mean }),
        };
        Some(match (self.fixed_length(), next.fixed_length()) {
            _ if is_lost_beside(self, next) => next.clone(),
            _ if is_lost_beside(next, self) => self.clone(),
            // Rounded, so that 0.7 and 0.1 tie with a working time of 0.8.
            (Some(_), Some(_)) => Self::new(Shape::Deterministic, format!("{mean:.14e}").parse().ok()?),
            (Some(length), None) => Self::new(shifted(next, length), mean),
            (None, Some(length)) => Self::new(shifted(self, length), mean),
            (None, None) => {
                let terms = [self, next].map(|term| term.with_scale(term.scale() / mean));
                Self::new(Shape::Sum(shared_table(terms)?), mean)
            }
        })
    }
}

fn shared_table(terms: Terms) -> Option<Arc<DensityTable>> {
    let (key, kept) = (terms[0].scale().to_bits(), || KEPT.lock().unwrap_or_else(PoisonError::into_inner));
    if let Some((_, table)) = kept().get(&key).into_iter().flatten().find(|(known, _)| *known == terms) {
        return Some(table.clone());
    }
    let (table, mut kept) = (Arc::new(tabulated(&terms)?), kept());
    if kept.values().map(Vec::len).sum::<usize>() >= KEPT_TABLES {
        kept.clear();
    }
    kept.entry(key).or_default().push((terms, table.clone()));
    Some(table)
}

/// The half of the convolution in which `first` is the shorter of the two durations.
fn half_of_density(
    x: f64,
    (first, panels): (&Distribution, &Panels),
    (second, edges): (&Distribution, &[f64]),
) -> f64 {
    let (start, end) = ((x - edges[edges.len() - 1]).max(0.0), panels.end().min(0.5 * x));
    let mirrored = edges.iter().map(|edge| x - edge).filter(|&u| start < u && u < end);
    let mut sum = 0.0;
    let head = panels.clone().up_to(end).split_at(mirrored).visit(start, end, |start, end| {
        let part = |(u, weight)| weight * first.density(u) * second.density(x - u);
        sum += gauss_points(start, end).map(part).sum::<f64>();
    });
    if head > 0.0 { sum + first.cdf(head) * second.density(x - 0.5 * head) } else { sum }
}

fn tabulated(terms @ [first, second]: &Terms) -> Option<DensityTable> {
    let jumps = terms.each_ref().map(|term| Vec::from_iter([0.0].into_iter().chain(term.jumps())));
    if jumps[0].len() * jumps[1].len() > MOST_KINKS {
        return None;
    }
    let sums = jumps[0].iter().flat_map(|u| jumps[1].iter().map(move |v| u + v));
    let kinks = Panels::default().split_at(sums.filter(|&x| x > 0.0)).knots().to_vec();
    let panels = terms.each_ref().map(Distribution::panels);
    let (edges, end) = (panels.each_ref().map(Panels::edges), panels[0].end() + panels[1].end());
    let quantiles =
        FIRST_LEVELS.map(|level| first.time_to_hazard(0.0, level) + second.time_to_hazard(0.0, level));
    let first_edges = Panels::new(vec![0.0, end], None)
        .split_at(quantiles.iter().chain(&kinks).copied().filter(|&x| x < end));
    let density = |x: f64| {
        half_of_density(x, (first, &panels[0]), (second, &edges[1]))
            + half_of_density(x, (second, &panels[1]), (first, &edges[0]))
    };
    // Far out in a long tail, a negligible probability can still hold a part of the mean.
    let allowed = |series: &Series, largest: f64| {
        (ROUNDING * largest).max(NEGLIGIBLE / ((series.end - series.start) * series.end.max(1.0)))
    };
    let densities = |at: &[f64]| Ok(at.iter().copied().map(density).collect());
    let (series, _) = fit_within(first_edges.knots(), &allowed, MOST_PANELS, densities).ok()?;
    let table = (series.len() < MOST_PANELS).then(|| DensityTable::new(&series, kinks))?;
    (0..2).all(|power| (table.moment(power) - 1.0).abs() < MOST_DEFECT).then_some(table)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::special::UnitGamma;

    #[test]
    fn gamma_laws_of_one_scale_add_their_shapes() {
        let gamma = |shape| Distribution::new(Shape::Gamma(UnitGamma::new(shape)), 3.0);
        for (first, second) in [(1.0, 1.0), (0.3, 0.4), (0.5, 7.5), (400.0, 2.5)] {
            let (sum, want) = (gamma(first).followed_by(&gamma(second)).unwrap(), gamma(first + second));
            for x in [1e-6, 0.01, 0.5, 0.97, 1.1, 3.0, 9.0].map(|share| share * want.mean()) {
                let ((ended, running), tails) = (sum.tails(x), want.tails(x));
                assert!((ended - tails.0).abs() < 1e-12, "{first} and {second} at {x}");
                assert!((running - tails.1).abs() < 1e-16 + 1e-9 * tails.1, "{first} and {second} at {x}");
            }
        }
    }

    #[test]
    fn two_uniform_laws_give_a_triangle() {
        let uniform = Distribution::new(Shape::Uniform { half_width: 0.5 }, 2.0);
        let sum = uniform.followed_by(&uniform).unwrap();
        assert_eq!(sum.jumps(), [1.0, 2.0, 3.0, 4.0, 6.0]);
        for (x, want) in [(1.9, 0.0), (3.0, 0.125), (4.0, 0.5), (5.5, 1.0 - 0.03125), (6.1, 1.0)] {
            assert!((sum.cdf(x) - want).abs() < 1e-14, "at {x}");
        }
    }
}
