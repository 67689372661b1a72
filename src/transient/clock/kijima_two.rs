//! The failure times under Kijima's type II, where the virtual age is a second variable.
//!
//! Let Q_n(u, v) be the probability of n failures within working time u, from virtual age v. With h the hazard,
//!
//! ```text
//! ∂Q_n/∂u = ∂Q_n/∂v - h(v) (Q_n(u, v) - Q_(n-1)(u, q v)),    Q_n(0, v) = 0,    Q_0 = 1.
//! ```
//!
//! It is solved by discontinuous Galerkin elements, on one rectangle after another: u rises, and v falls.

use std::array::from_fn;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::LazyLock;

use nalgebra::{SMatrix, SVector};

use crate::context::check_cancelled;
use crate::error::{Error, Result};
use crate::model::virtual_age::VirtualAge;
use crate::numerics::quadrature::gauss_rule;

/// The Legendre terms in u, and the Gauss nodes in v, of a rectangle.
const TERMS: usize = 16;
const AGES: usize = 12;
/// No unit comes through this much cumulative hazard in one period.
const SPENT: f64 = 36.0;
/// The cumulative hazard of one of the oldest panels.
const DAMPING: f64 = 10.0;
/// A probability this close to 0 or 1 is that.
const CERTAIN: f64 = 1e-15;
/// The rectangles of one cycle, which take 1.5 kB each; and the factors that are kept, which take 37 kB.
const MOST_RECTANGLES: usize = 20_000;
const MOST_FACTORS: usize = 1500;

type Vector = SVector<f64, AGES>;
type Matrix = SMatrix<f64, AGES, AGES>;
/// By Legendre term in u, at each node in v.
type Rectangle = [Vector; TERMS];

static RULE: LazyLock<[(f64, f64); AGES]> = LazyLock::new(gauss_rule);

/// The Lagrange polynomials of the rule's nodes at `x` in [0, 1].
fn lagrange(x: f64) -> Vector {
    let others = |j: usize| (0..AGES).filter(move |&k| k != j);
    Vector::from_fn(|j, _| others(j).map(|k| (x - RULE[k].0) / (RULE[j].0 - RULE[k].0)).product())
}

/// -∂/∂v on a panel of unit width, with the value from the panel above weakly imposed at its upper end.
static TRANSPORT: LazyLock<Matrix> = LazyLock::new(|| {
    let top = lagrange(1.0);
    let product = |j: usize| (0..AGES).filter(|&k| k != j).map(|k| RULE[j].0 - RULE[k].0).product::<f64>();
    let slope = |i: usize, j: usize| match i == j {
        true => (0..AGES).filter(|&k| k != i).map(|k| (RULE[i].0 - RULE[k].0).recip()).sum(),
        false => product(i) / product(j) / (RULE[i].0 - RULE[j].0),
    };
    Matrix::from_fn(|i, j| top[i] * top[j] / RULE[i].1 - slope(i, j))
});

/// In the orthonormal Legendre basis, integration is tridiagonal with these beside the diagonal.
fn coupling(term: usize) -> f64 {
    if term == 0 || term == TERMS { 0.0 } else { 0.5 / ((4 * term * term - 1) as f64).sqrt() }
}

/// Its diagonal. The last entry makes the method L-stable.
fn diagonal(term: usize) -> f64 {
    if term == 0 { 0.5 } else { f64::from(term + 1 == TERMS) / (4 * TERMS - 2) as f64 }
}

/// One panel of virtual age.
struct AgePanel {
    hazards: Vector,
    /// M in dQ/du = -M Q + h Q_(n-1) + `inflow` Q(above).
    operator: Matrix,
    inflow: Vector,
    /// For each node: the panel in which a repair leaves it, and the weights there.
    repaired: [(usize, Vector); AGES],
}

/// Block elimination for one panel and one step in u: each pivot's inverse, and that times Δu M.
type Factors = [[Matrix; 2]; TERMS];

/// Q_n for n = 1, 2, ... on one mesh.
pub(super) struct KijimaTwo {
    panels: Vec<AgePanel>,
    /// The panel that begins at the unit's own age.
    own: usize,
    /// The edges of the steps in u, and the length of each step.
    times: Vec<f64>,
    steps: Vec<f64>,
    factors: HashMap<(u64, usize), Rc<Factors>>,
    /// The latest Q_n is 0 before this step. It is then `rectangles`, by step and panel, and 1 after those.
    first: usize,
    rectangles: Vec<Vec<Rectangle>>,
}

fn too_fine() -> Error {
    Error::out_of_reach(
        "the characteristics method",
        "under kijima-2 this working time varies too little, or the unit grows too old, for the largest mesh",
    )
}

/// Edges from 0 to `end` that take in the `fixed` ones, with each panel as wide as `width` allows at its start.
fn mesh(end: f64, fixed: &[f64], width: impl Fn(f64) -> f64) -> Result<Vec<f64>> {
    let mut edges = vec![0.0];
    while let Some(&edge) = edges.last().filter(|&&edge| edge < end) {
        if edges.len() > MOST_RECTANGLES {
            return Err(too_fine());
        }
        edges.push(fixed.iter().copied().filter(|&next| next > edge).fold(edge + width(edge), f64::min));
    }
    Ok(edges)
}

impl KijimaTwo {
    /// For a unit of virtual age `age`, up to working time `until`. Every width is in proportion to `coarseness`.
    pub(super) fn new(
        aged: &VirtualAge,
        age: f64,
        until: f64,
        coarseness: f64,
        tolerance: f64,
    ) -> Result<Self> {
        let (law, retained) = (&aged.law, aged.retained);
        let total = |age: f64| law.hazards(age).0;
        let (centre, spread) = law.shape().centre_and_spread();
        let (centre, spread) = (centre * law.scale(), spread.min(0.6 * centre) * law.scale());
        // No failure comes at an age beyond the one that a unit repaired there cannot reach again.
        let mut oldest = age + law.time_to_hazard(age, SPENT);
        // Nor is an age beyond `age + until` reached, but the elements would smear an edge there into younger ones.
        let reach = 3.0 * (age + until);
        while oldest < reach && total(oldest) - total(retained * oldest) < SPENT {
            oldest *= 1.1;
        }
        let oldest = oldest.min(reach).min(aged.oldest());
        // The first panel and the first step hold so little hazard that its square is within the tolerance.
        let young = law.time_to_hazard(0.0, 0.1 * tolerance.sqrt()).min(spread);
        let fixed: Vec<f64> = law.jumps().into_iter().chain([age, oldest]).collect();
        let edges = mesh(oldest, &fixed, |age| {
            let near_zero = if law.rough_at() == Some(0.0) { (2.0 * age).max(young) } else { f64::INFINITY };
            let near_end = (0.5 * (aged.oldest() - age)).max(1e-6 * aged.oldest().min(oldest));
            // An element passes on some of what enters it, however great its hazard. These must damp the edge's error.
            let to_damping = match retained * oldest - age {
                younger @ 0.0.. => younger.max(1e-2 * oldest) / coarseness,
                _ => law.time_to_hazard(age, DAMPING).max(1e-3 * oldest),
            };
            coarseness * to_damping.min(near_zero).min(near_end).min(1.5 * spread * (age / centre).max(1.0))
        })?;
        // Steps are powers of two times the first, so that they share their factors.
        let typical = aged.typical_time(usize::MAX).min(centre);
        let shortest = coarseness * young.min(0.1 * typical).min(law.time_to_hazard(age, 0.1));
        let step = |time: f64| {
            let widest =
                coarseness * (1.5 * time).min(2.5 * spread.min(typical) * (1.0 + time / typical).sqrt());
            shortest * (widest / shortest).log2().floor().max(0.0).exp2()
        };
        let times = mesh(until, &[], step)?;
        let repaired = |age: f64| {
            let index = edges.partition_point(|&edge| edge <= retained * age) - 1;
            (index, lagrange((retained * age - edges[index]) / (edges[index + 1] - edges[index])))
        };
        let panel = |ends: &[f64]| {
            let (width, nodes) =
                (ends[1] - ends[0], RULE.map(|(node, _)| ends[0] + (ends[1] - ends[0]) * node));
            let mut hazards = Vector::from_fn(|i, _| law.hazards(nodes[i]).1.min(1e30 / centre));
            // The rule misses some of a hazard that is not smooth, so it is given the panel's true total.
            let correction = (total(ends[1]) - total(ends[0]))
                / (width * (0..AGES).map(|i| hazards[i] * RULE[i].1).sum::<f64>());
            hazards *= if correction.is_finite() { correction } else { 1.0 };
            let inflow = lagrange(1.0).component_div(&Vector::from_fn(|i, _| RULE[i].1 * width));
            AgePanel {
                hazards,
                operator: *TRANSPORT / width + Matrix::from_diagonal(&hazards),
                inflow,
                repaired: nodes.map(repaired),
            }
        };
        // At the oldest age, a unit ages no further.
        let hazards = Vector::repeat(law.hazards(oldest).1.min(1e30 / centre));
        let last = AgePanel {
            hazards,
            operator: Matrix::from_diagonal(&hazards),
            inflow: Vector::zeros(),
            repaired: [repaired(oldest); AGES],
        };
        Ok(Self {
            panels: edges.windows(2).map(panel).chain([last]).collect(),
            own: edges.partition_point(|&edge| edge < age),
            steps: times.iter().map(|&time| step(time)).collect(),
            times,
            factors: HashMap::new(),
            first: 0,
            rectangles: Vec::new(),
        })
    }

    /// Moves on from Q_(n-1) to Q_n.
    pub(super) fn advance(&mut self) -> Result<()> {
        let (earlier, count) = (std::mem::take(&mut self.rectangles), self.panels.len());
        let (first, bottom) = (self.first, lagrange(0.0));
        let certain: Rectangle = from_fn(|term| Vector::repeat(f64::from(term == 0)));
        let mut at_start = vec![Vector::zeros(); count];
        for step in first..self.times.len() - 1 {
            check_cancelled()?;
            if self.rectangles.len() * count > MOST_RECTANGLES {
                return Err(too_fine());
            }
            let (mut row, mut above) = (vec![certain; count], [0.0; TERMS]);
            for index in (0..count).rev() {
                let panel = &self.panels[index];
                let after_failure: Rectangle = earlier.get(step - first).map_or(certain, |row| {
                    from_fn(|term| {
                        Vector::from_fn(|i, _| row[panel.repaired[i].0][term].dot(&panel.repaired[i].1))
                    })
                });

                let forcing = from_fn(|term| {
                    after_failure[term].component_mul(&panel.hazards) + panel.inflow * above[term]
                });
                row[index] = self.solve(index, self.steps[step], &at_start[index], &forcing)?;
                at_start[index] =
                    (0..TERMS).map(|term| row[index][term] * ((2 * term + 1) as f64).sqrt()).sum();
                above = row[index].map(|values| values.dot(&bottom));
            }
            if self.rectangles.is_empty() && at_start.iter().all(|values| values.amax() < CERTAIN) {
                self.first = step + 1;
                continue;
            }
            self.rectangles.push(row);
            if at_start.iter().all(|values| values.min() > 1.0 - 100.0 * CERTAIN) {
                break;
            }
        }
        Ok(())
    }

    /// Q + Δu J M Q = `start` + Δu J `forcing`, with J the tridiagonal integration, by block elimination.
    fn solve(&mut self, panel: usize, step: f64, start: &Vector, forcing: &Rectangle) -> Result<Rectangle> {
        let factors = self.factors(panel, step)?;
        let mut solved = [Vector::zeros(); TERMS];
        for (term, [inverse, scaled]) in factors.iter().enumerate() {
            let (below, above) = (term.saturating_sub(1), (term + 1).min(TERMS - 1));
            let integral = forcing[term] * diagonal(term) + forcing[below] * coupling(term)
                - forcing[above] * coupling(term + 1);
            let right = if term == 0 { start + integral * step } else { integral * step };
            solved[term] = inverse * right - scaled * solved[below] * coupling(term);
        }
        for term in (0..TERMS - 1).rev() {
            solved[term] += factors[term][1] * solved[term + 1] * coupling(term + 1);
        }
        Ok(solved)
    }

    fn factors(&mut self, panel: usize, step: f64) -> Result<Rc<Factors>> {
        if let Some(factors) = self.factors.get(&(step.to_bits(), panel)) {
            return Ok(factors.clone());
        }
        let (operator, mut factors) = (self.panels[panel].operator * step, [[Matrix::zeros(); 2]; TERMS]);
        for term in 0..TERMS {
            let from_below = factors[term.saturating_sub(1)][1] * coupling(term).powi(2);
            let pivot = Matrix::identity() + operator * (from_below + Matrix::identity() * diagonal(term));
            let inverse = pivot.try_inverse().ok_or_else(too_fine)?;
            factors[term] = [inverse, inverse * operator];
        }
        if self.factors.len() == MOST_FACTORS {
            self.factors.clear();
        }
        Ok(self.factors.entry((step.to_bits(), panel)).insert_entry(Rc::new(factors)).get().clone())
    }

    /// The edges of the steps on which the latest Q_n is neither 0 nor 1.
    pub(super) fn edges(&self) -> &[f64] {
        &self.times[self.first..=self.first + self.rectangles.len()]
    }

    /// The latest Q_n at the unit's own age, as a function of u.
    pub(super) fn cdf(&self) -> impl Fn(f64) -> f64 {
        let (edges, bottom) = (self.edges(), lagrange(0.0));
        let series: Vec<[f64; TERMS]> =
            self.rectangles.iter().map(|row| row[self.own].map(|values| values.dot(&bottom))).collect();
        move |time| {
            let Some(step) = edges.partition_point(|&edge| edge < time).checked_sub(1) else { return 0.0 };
            let Some(terms) = series.get(step) else { return 1.0 };
            let x = 2.0 * (time - edges[step]) / (edges[step + 1] - edges[step]) - 1.0;
            let (mut below, mut legendre, mut sum) = (0.0, 1.0, 0.0);
            for (k, term) in (0..).map(f64::from).zip(terms) {
                sum += term * (2.0 * k + 1.0).sqrt() * legendre;
                (below, legendre) = (legendre, ((2.0 * k + 1.0) * x * legendre - k * below) / (k + 1.0));
            }
            sum
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::virtual_age::Kijima;
    use crate::transient::clock::convergence::{ageing_unit, assert_order, by_nested_integrals};

    const UNTIL: f64 = 12.0;

    /// Q_3 on so many equal `steps` in u, and on panels in v whose widths are in proportion to `coarseness`.
    fn third_failure(steps: u32, coarseness: f64) -> KijimaTwo {
        let mut mesh = KijimaTwo::new(&ageing_unit(Kijima::Two), 0.0, UNTIL, coarseness, 1e-12).unwrap();
        let step = UNTIL / f64::from(steps);
        mesh.times = (0..=steps).map(|edge| step * f64::from(edge)).collect();
        mesh.steps = vec![step; mesh.times.len()];
        (0..3).for_each(|_| mesh.advance().unwrap());
        mesh
    }

    fn exact(time: f64) -> f64 {
        by_nested_integrals(Kijima::Two, 3, 0.0, time)
    }

    #[test]
    fn the_elements_have_order_16_in_working_time() {
        // The panels in v are so narrow that they add only rounding.
        let meshes = [3, 6].map(|steps| third_failure(steps, 0.4));
        assert_order(15.0..17.0, UNTIL, exact, meshes.each_ref().map(KijimaTwo::cdf));
    }

    #[test]
    fn the_elements_have_order_12_in_virtual_age() {
        // The steps in u are so short that they add only rounding.
        let meshes = [2.0, 1.0].map(|coarseness| third_failure(12, coarseness));
        assert_order(11.0..13.0, UNTIL, exact, meshes.each_ref().map(KijimaTwo::cdf));
    }
}
