//! The convolution y(t) = ∫ k(t - s) w(s) ds, from the moments of w on a source span to the moments of y on a target span.
//!
//! With a the length of the source, the map is
//!
//! ```text
//! B_ij = (1 / a) ∫∫ φ_i(t) k(t - s) φ_j(s) ds dt = ∫ k(x) W_ij(x) dx
//! ```
//!
//! W is a polynomial in the lag x = t - s on each of three ranges: while the shorter span slides onto the longer, along it,
//! and off it. So the kernel is only ever integrated against polynomials, and may be as narrow or as rough as it likes.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::sync::LazyLock;

use pulp::Simd;

use super::moments::{Map, ZERO, add_masses, add_to, at_nodes, from_nodes};
use crate::numerics::cells::simd::add_scaled;
use crate::numerics::quadrature::{GAUSS, NODES, gauss_rule, nodes_between, weighted};

/// While one span slides onto the other, W has twice the degree of the basis.
const OVERLAP_TERMS: usize = 2 * NODES;
/// A Gauss rule integrates a kernel times a polynomial of that degree on no less than so many parts of the range.
const PARTS: usize = 4;

/// A kernel: a density, and masses at exact lags.
pub(crate) trait Measure {
    /// Calls `visit` with the ends and the masses of each Gauss rule of the density, between each two of the rising `edges`.
    /// No rule that is exact only for polynomials is longer than `longest_head`.
    fn sample(&self, edges: &[f64], longest_head: f64, visit: &mut dyn FnMut(f64, f64, [f64; NODES]));

    /// Each lag with its mass.
    fn atoms(&self) -> &[(f64, f64)];
}

/// One kernel's moments over the ranges of lags in which a span slides onto another, by the bits of each range's ends.
/// Neighbouring pairs of spans share such a range.
#[derive(Debug, Default)]
pub(crate) struct Corners(BTreeMap<(u64, u64), Option<Box<[f64; OVERLAP_TERMS]>>>);

/// Entry r is the r-th coefficient, in the shift z, of ∫ φ_i(u) φ_j(u - z) du over [z, 1].
static OVERLAP: LazyLock<Vec<Map>> = LazyLock::new(|| {
    let mut table = vec![Map::default(); OVERLAP_TERMS];
    for (shift, weight) in gauss_rule::<OVERLAP_TERMS>() {
        let source = Map::basis_at(&nodes_between(0.0, 1.0 - shift)).0.map(|it| weighted(it, 1.0 - shift));
        let overlap = Map::basis_at(&nodes_between(shift, 1.0)).transposed().after(&Map(source));
        let mut of_shift = [0.0; OVERLAP_TERMS];
        add_masses(&mut of_shift, &[shift; NODES], &from_fn(|node| if node == 0 { weight } else { 0.0 }));
        table.iter_mut().zip(of_shift).for_each(|(map, factor)| map.add(&overlap, factor));
    }
    // An entry has the degree i + j + 1, so its higher coefficients hold only rounding.
    for (r, map) in table.iter_mut().enumerate().skip(2) {
        map.0
            .iter_mut()
            .enumerate()
            .for_each(|(j, column)| column[..(r - 1).saturating_sub(j).min(NODES)].fill(0.0));
    }
    table
});

#[pulp::with_simd(combined = pulp::Arch::new())]
#[inline(always)]
fn combined_with<S: Simd>(simd: S, factors: &[f64; OVERLAP_TERMS]) -> Map {
    let (table, mut sum) = (&*OVERLAP, Map::default());
    for (j, column) in sum.0.iter_mut().enumerate() {
        let mut total = ZERO;
        for (map, &factor) in table.iter().zip(factors).take(j + NODES + 1) {
            add_scaled(simd, &mut total, &map.0[j], factor);
        }
        *column = total;
    }
    sum
}

/// The first N moments of the kernel over the lags (`from`, `to`], taken in so many `parts`. `None` if it is 0 there.
fn moments_of<const N: usize>(
    kernel: &dyn Measure,
    (from, to): (f64, f64),
    parts: usize,
    has_atoms: bool,
) -> Option<[f64; N]> {
    let (mut moments, width) = ([0.0; N], to - from);
    let edges: [f64; PARTS + 1] =
        from_fn(|edge| if edge < parts { from + width * edge as f64 / parts as f64 } else { to });
    if width > 0.0 {
        kernel.sample(&edges[..=parts], width / (parts * parts * parts) as f64, &mut |start, end, masses| {
            add_masses(&mut moments, &nodes_between((start - from) / width, (end - from) / width), &masses)
        });
    }
    for &(lag, mass) in kernel.atoms().iter().filter(|&&(lag, _)| has_atoms && lag > from && lag <= to) {
        add_masses(&mut moments, &[(lag - from) / width; NODES], &[mass / NODES as f64; NODES]);
    }
    moments.iter().any(|&moment| moment != 0.0).then_some(moments)
}

/// B for spans of the lengths `source` and `target`. The four `lags` rise, and are those at which an end of one span
/// passes an end of the other. A source of length 0 is a mass at one instant, which the kernel's atoms are not applied to.
pub(crate) fn coupling(
    kernel: &dyn Measure,
    source: f64,
    target: f64,
    lags: [f64; 4],
    corners: &mut Corners,
) -> Map {
    let (shorter, longer, mut map) = (source.min(target), source.max(target), Map::default());
    let (share, is_target_longer) = (shorter / longer, target >= source);
    if let Some(moments) = moments_of::<NODES>(kernel, (lags[1], lags[2]), 1, source > 0.0) {
        if source == 0.0 {
            map.0[0] = moments;
            return map;
        }
        // Column q: the moments on the longer span of the kernel's masses, as seen from node q of the shorter span.
        let (masses, mut seen) = (weighted(at_nodes(&moments), 1.0), Map::default());
        for (column, &(node, _)) in seen.0.iter_mut().zip(GAUSS.iter()) {
            let (near, far) = (share * node, share * node + 1.0 - share);
            let shares = if is_target_longer { nodes_between(near, far) } else { nodes_between(far, near) };
            add_masses(column, &shares, &masses);
        }
        let by_shorter = Map(seen.transposed().0.each_ref().map(from_nodes));
        match is_target_longer {
            true => map = by_shorter.transposed(),
            false => map.add(&by_shorter, share),
        }
    }
    for (range, is_early) in [((lags[0], lags[1]), true), ((lags[2], lags[3]), false)] {
        let known = corners.0.entry((range.0.to_bits(), range.1.to_bits()));
        let known = known.or_insert_with(|| moments_of(kernel, range, PARTS, true).map(Box::new));
        let Some(mut moments) = known.as_deref().copied() else { continue };
        // The early corner, where the source's end meets the target's start, is the mirror image of the late corner.
        let sign = |order: usize| if is_early && order % 2 == 1 { -1.0 } else { 1.0 };
        moments.iter_mut().enumerate().for_each(|(r, moment)| *moment *= sign(r) * shorter / source);
        let mut corner = combined(&moments);
        for (j, column) in corner.0.iter_mut().enumerate().filter(|_| is_early) {
            column.iter_mut().enumerate().for_each(|(i, entry)| *entry *= sign(i + j));
        }
        if share < 1.0 {
            let (from, to) = if is_early == is_target_longer { (0.0, share) } else { (1.0 - share, 1.0) };
            let onto = Map::onto_part(from, to);
            corner = if is_target_longer { onto.transposed().after(&corner) } else { corner.after(&onto) };
        }
        map.0.iter_mut().zip(&corner.0).for_each(|(sum, column)| add_to(sum, column, 1.0));
    }
    map
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::quadrature::gauss_points;
    use crate::numerics::spans::Reader;

    /// e^-x, and a mass at one lag.
    struct Decay([(f64, f64); 1]);

    impl Measure for Decay {
        fn sample(&self, edges: &[f64], _: f64, visit: &mut dyn FnMut(f64, f64, [f64; NODES])) {
            for (start, end) in
                edges.windows(2).map(|pair| (pair[0].max(0.0), pair[1])).filter(|it| it.1 > 0.0)
            {
                visit(start, end, weighted(nodes_between(start, end).map(|x| (-x).exp()), end - start));
            }
        }

        fn atoms(&self) -> &[(f64, f64)] {
            &self.0
        }
    }

    #[test]
    fn every_entry_is_the_double_integral_that_defines_it() {
        let basis = |k: usize, share: f64| Reader::at(share).value(&from_fn(|term| f64::from(term == k)));
        for (source, gap, target, lag) in
            [(1.0, -1.0, 1.0, 0.3), (2.0, 0.0, 0.7, 1.1), (0.4, 0.5, 3.0, 0.8), (0.4, 0.5, 3.0, 3.7_f64)]
        {
            let (start, shorter, longer) = (source + gap, f64::min(source, target), f64::max(source, target));
            let lags = [0.0, shorter, longer, source + target].map(|more| gap + more);
            let map = coupling(&Decay([(lag, 0.5)]), source, target, lags, &mut Corners::default());
            for (i, j) in [(0, 0), (1, 0), (2, 5), (15, 0), (9, 14), (15, 15)] {
                let of_target = |t: f64| basis(i, (t - start) / target);
                let in_parts = |from: f64, to: f64, integrand: &dyn Fn(f64) -> f64| -> f64 {
                    let edge = |part: i32| from + (to - from).max(0.0) * f64::from(part) / 8.0;
                    (0..8)
                        .flat_map(|it| gauss_points(edge(it), edge(it + 1)))
                        .map(|(x, w)| w * integrand(x))
                        .sum()
                };
                let smooth = in_parts(start, start + target, &|t| {
                    of_target(t) * in_parts(0.0, t.min(source), &|s| (s - t).exp() * basis(j, s / source))
                });
                let shifted = in_parts(start.max(lag), (start + target).min(source + lag), &|t| {
                    of_target(t) * basis(j, (t - lag) / source)
                });
                let exact = (smooth + 0.5 * shifted) / source;
                assert!(
                    (map.0[j][i] - exact).abs() < 1e-13,
                    "{source} {target} {i} {j}: {}",
                    map.0[j][i] - exact
                );
            }
        }
    }
}
