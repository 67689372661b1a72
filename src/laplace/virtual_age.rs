//! The transforms of working periods under a virtual age, by collocation in that age.
//!
//! With U_n the time worked before cycle n and V_n the virtual age then, the measure E[e^(-s U_n); V_n ∈ dv] is kept
//! as weights on Chebyshev points. One cycle takes the weight at v to ∫ e^(-s x) f(x | v) δ(next age) dx, and
//! the delta goes to the points of its panel by interpolation. That converges quickly, as all that follows is smooth in the age.

use num_complex::Complex64;
use pulp::Simd;

use super::points::{Points, Work};
use crate::error::{Error, Result};
use crate::model::Start;
use crate::model::virtual_age::{Kijima, VirtualAge};
use crate::numerics::chebyshev::{interpolation_weights, points};
use crate::numerics::quadrature::gauss_points;

/// The points of a panel, of which the ends are shared with its neighbours.
const ORDER: usize = 13;
/// A weight below this is dropped.
const NEGLIGIBLE: f64 = 1e-19;
/// What is lost by leaving the law's roughness unresolved in the first panel.
const UNRESOLVED: f64 = 1e-11;
const MOST_PANELS: usize = 2000;

/// What one working period makes of a unit at one age.
struct Row {
    /// The first point that it can reach.
    first: usize,
    /// For each point from that one on, and within it each s.
    onward: Vec<Complex64>,
    /// The transform of its survival function, at each s.
    stay: Vec<Complex64>,
}

pub(super) struct AgeChain<'a> {
    aged: &'a VirtualAge,
    points: &'a Points<'a>,
    /// A factor on the width of every panel.
    coarseness: f64,
    /// The unit when it first works.
    start: Start,
    /// Made as the unit comes to them.
    panels: Vec<[f64; ORDER]>,
    rows: Vec<Option<Row>>,
    /// The first point with any weight, and the weights from it on, by point and then by s. They sum to 1 at each s.
    weights: (usize, Vec<Complex64>),
    /// |E e^(-s U_n)|, by which the weights have been divided.
    amplitudes: Vec<f64>,
    /// For each cycle so far.
    stays: Vec<Vec<Complex64>>,
}

impl<'a> AgeChain<'a> {
    pub(super) fn new(aged: &'a VirtualAge, start: Start, points: &'a Points<'a>, coarseness: f64) -> Self {
        let (panels, rows, stays) = Default::default();
        Self {
            aged,
            points,
            coarseness,
            start,
            panels,
            rows,
            weights: (0, Vec::new()),
            amplitudes: vec![1.0; points.values.len()],
            stays,
        }
    }

    /// For the working period after this many `repairs`: the transform of being in it, over that of reaching it.
    /// The periods depend on each other, yet these ratios multiply as if they did not.
    pub(super) fn stay(&mut self, repairs: usize) -> Result<&[Complex64]> {
        while self.stays.len() <= repairs {
            self.points.check_work()?;
            self.advance()?;
        }
        Ok(&self.stays[repairs])
    }

    fn advance(&mut self) -> Result<()> {
        let count = self.points.values.len();
        let (mut stay, mut next) = (vec![Complex64::ZERO; count], Vec::new());
        let (mut lowest, points) = (usize::MAX, self.points);
        let mut add = |row: &Row, weights: &[Complex64]| {
            lowest = lowest.min(row.first);
            next.resize(next.len().max(row.first * count + row.onward.len()), Complex64::ZERO);
            add_products(next[row.first * count..].chunks_mut(count), &row.onward, weights);
            add_products([&mut stay[..]].into_iter(), &row.stay, weights);
            points.spend(200.0 + 2.0 * row.onward.len() as f64);
        };
        if self.stays.is_empty() {
            let Start { virtual_age, age, .. } = self.start;
            let row = self.row(virtual_age, self.aged.carried_age(virtual_age, age))?;
            add(&row, &vec![Complex64::ONE; count]);
        }
        let ((first, weights), mut dropped) =
            (std::mem::take(&mut self.weights), vec![Complex64::ZERO; count]);
        for (point, weights) in (first..).zip(weights.chunks(count)) {
            let age = self.age_of(point);
            // Under a heavy tail, a rare old unit works for very long.
            let reach = (age / self.aged.law.mean()).max(1.0);
            if weights
                .iter()
                .zip(&self.amplitudes)
                .any(|(weight, amplitude)| weight.l1_norm() * amplitude * reach > NEGLIGIBLE)
            {
                self.rows.resize_with(self.rows.len().max(point + 1), || None);
                let row = match self.rows[point].take() {
                    Some(row) => row,
                    None => self.row(age, age)?,
                };
                add(self.rows[point].insert(row), weights);
            } else {
                dropped.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
            }
        }
        // What is dropped stays for ever, so that the flow out is only what goes on.
        for ((stay, dropped), s) in
            stay.iter_mut().zip(dropped).zip(&points.values).filter(|(_, s)| s.re > 0.0)
        {
            *stay += dropped / s;
        }
        let mut next = next.split_off(lowest.saturating_mul(count).min(next.len()));
        for (index, amplitude) in self.amplitudes.iter_mut().enumerate() {
            let total: Complex64 = next.iter().skip(index).step_by(count).sum();
            let inverse = if total.l1_norm() > 1e-280 { total.finv() } else { Complex64::ZERO };
            next.iter_mut().skip(index).step_by(count).for_each(|weight| *weight *= inverse);
            *amplitude *= total.norm();
        }
        self.weights = (if next.is_empty() { 0 } else { lowest }, next);
        self.stays.push(stay);
        Ok(())
    }

    fn age_of(&self, point: usize) -> f64 {
        let panel = (point / (ORDER - 1)).min(self.panels.len() - 1);
        self.panels[panel][point - panel * (ORDER - 1)]
    }

    /// The panel that holds `age`. The last one stands for all ages that rounding cannot tell from the oldest.
    fn panel_of(&mut self, age: f64) -> Result<usize> {
        loop {
            let end = self.panels.last().map_or(0.0, |panel| panel[ORDER - 1]);
            if end > age || end >= (1.0 - 1e-12) * self.aged.oldest().min(1e300) {
                return Ok(self
                    .panels
                    .partition_point(|panel| panel[ORDER - 1] <= age)
                    .min(self.panels.len() - 1));
            } else if self.panels.len() == MOST_PANELS {
                return Err(Error::out_of_reach(
                    "the Laplace transform",
                    "the virtual age spans too many widths of the working time's law",
                ));
            }
            self.panels.push(points(end, self.next_edge(end)));
        }
    }

    fn next_edge(&self, age: f64) -> f64 {
        let (aged, law) = (self.aged, &self.aged.law);
        let (centre, spread) = law.shape().centre_and_spread();
        let (centre, spread) = (centre * law.scale(), spread * law.scale());
        // Under type II, a kink at one age comes back at each age that a repair takes to it.
        let echoes = if aged.kind == Kijima::Two { 4 } else { 1 };
        let kinks = law
            .jumps()
            .into_iter()
            .flat_map(|jump| (0..echoes).map(move |repairs| jump / aged.retained.powi(repairs)));
        let next_kink = kinks.filter(|&kink| kink > age * (1.0 + 1e-12)).fold(f64::INFINITY, f64::min);
        let mut width = (1.5 * spread * (age / centre).max(1.0)).min(0.6 * (aged.oldest() - age));
        let total = |age: f64| law.hazards(age).0;
        if let Some(origin) = law.rough_at().filter(|&origin| age >= origin * (1.0 - 1e-12)) {
            // Panels grow from where the law is not smooth. The first is so narrow that few units land in it.
            let is_resolved = |width: &f64| {
                total(origin + width) * total((origin + width) / aged.retained).min(1.0) < UNRESOLVED
            };
            let first = std::iter::successors(Some(width), |width| Some(0.5 * width))
                .find(is_resolved)
                .unwrap_or(0.0);
            width = width.min((2.0 * (age - origin)).max(first).max(1e-12 * origin).max(1e-200 * centre));
        }
        // At a complex s the phase turns once for each standard deviation of the total time, which goes with √(H / q).
        let is_turning = aged.kind == Kijima::One && self.points.values.iter().any(|s| s.im != 0.0);
        let is_too_wide = |width: f64| {
            let [(here, rate), (there, later_rate)] =
                [age, (age + width).min(next_kink * (1.0 - 1e-12))].map(|age| law.hazards(age));
            here > 1e-3 && rate > 0.0 && later_rate > 8.0 * rate
                || is_turning && there.sqrt() - here.sqrt() > 1.5 * aged.retained.sqrt().max(0.3)
        };
        while is_too_wide(width) && width > 1e-12 * age {
            width *= 0.7;
        }
        (age + width * self.coarseness).min(next_kink)
    }

    /// For a unit of virtual age `age`, which its repair takes for `carried`: see [`VirtualAge::carried_age`].
    fn row(&mut self, age: f64, carried: f64) -> Result<Row> {
        let (aged, count) = (self.aged, self.points.values.len());
        let first = self.panel_of(aged.after_repair(carried, 0.0))?;
        let mut row =
            Row { first: first * (ORDER - 1), onward: Vec::new(), stay: vec![Complex64::ZERO; count] };
        let rest = aged.law.remaining_after(age);
        let panels = rest.panels();
        let end = self.points.reach(panels.end())?;
        let last = self.panel_of(aged.after_repair(carried, end))?;
        // The quadrature is split where the next age passes from one panel to another.
        let crossings = self.panels[first..last]
            .iter()
            .map(|panel| (panel[ORDER - 1] - aged.after_repair(carried, 0.0)) / aged.retained);
        let edges = panels.split_at(crossings.filter(|&x| x > 0.0)).up_to(end).edges();
        row.onward.resize(((last - first + 1) * (ORDER - 1) + 1) * count, Complex64::ZERO);
        let mut decays = vec![Complex64::ZERO; count];
        let points = self.points;
        for (start, end) in edges.windows(2).flat_map(|ends| points.pieces(ends[0], ends[1])) {
            let panel = self.panel_of(aged.after_repair(carried, 0.5 * (start + end)))?.clamp(first, last);
            let nodes: Vec<_> =
                gauss_points(start, end).map(|(x, weight)| (x, weight, weight * rest.density(x))).collect();
            // The rule cannot integrate an unbounded density, so each piece is given its true mass.
            let found: f64 = nodes.iter().map(|node| node.2).sum();
            let missing = if rest.cdf(end) < 0.1 {
                (rest.cdf(end) - rest.cdf(start) - found) / (end - start)
            } else {
                0.0
            };
            for (x, weight, mass) in nodes {
                self.points.decays(x, &mut decays);
                let next_age = aged.after_repair(carried, x).min(self.panels[panel][ORDER - 1]);
                let shares = interpolation_weights(&self.panels[panel], next_age);
                let mass = mass + weight * missing;
                let sums = row.onward[(panel - first) * (ORDER - 1) * count..].chunks_mut(count);
                for (sums, factor) in sums
                    .zip(shares.map(|share| share * mass))
                    .chain([(&mut row.stay[..], weight * rest.survival(x))])
                {
                    add_scaled(sums, &decays, factor);
                }
            }
            self.points.spend(16.0 * (200.0 + 20.0 * count as f64));
        }
        Ok(row)
    }
}

#[pulp::with_simd(add_scaled = pulp::Arch::new())]
#[inline(always)]
fn add_scaled_with<S: Simd>(_simd: S, sums: &mut [Complex64], values: &[Complex64], factor: f64) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += value * factor;
    }
}

/// Adds each run of `values`, times `weights` entry by entry, to one of `sums`.
fn add_products<'a>(
    sums: impl Iterator<Item = &'a mut [Complex64]>,
    values: &[Complex64],
    weights: &[Complex64],
) {
    for (sums, values) in sums.zip(values.chunks(weights.len())) {
        sums.iter_mut().zip(values).zip(weights).for_each(|((sum, value), weight)| *sum += value * weight);
    }
}

/// E[X_n] for n = 1 to `count`, from new.
pub(crate) fn mean_working_times(aged: &VirtualAge, count: usize) -> Result<Vec<f64>> {
    if aged.takes_rough_means() {
        return Ok(aged.rough_means().take(count).collect());
    }
    let work = Work::default();
    let origin = Points::new(vec![0.0.into()], &work);
    let mut chain = AgeChain::new(aged, Start::NEW, &origin, 1.0);
    (0..count).map(|repairs| Ok(chain.stay(repairs)?[0].re.max(0.0))).collect()
}

/// The limit of E[X_n] under type II, where the virtual age settles.
pub(crate) fn settled_working_time(aged: &VirtualAge) -> Result<f64> {
    if aged.takes_rough_means() {
        // After so many repairs, a share e^-6 of the first ageing is left.
        return Ok(aged
            .rough_means()
            .nth((6.0 / (1.0 - aged.retained)).clamp(30.0, 2000.0) as usize)
            .unwrap_or(0.0));
    }
    let work = Work::default();
    let origin = Points::new(vec![0.0.into()], &work);
    let (mut chain, mut repairs) = (AgeChain::new(aged, Start::NEW, &origin, 1.0), 16);
    loop {
        let (earlier, later) = (chain.stay(repairs)?[0].re, chain.stay(2 * repairs)?[0].re);
        if (later - earlier).abs() <= 1e-11 * later {
            return Ok(later);
        }
        repairs *= 2;
    }
}
