//! The moments of a function on one span, and linear maps between such moments.

use std::array::from_fn;
use std::sync::LazyLock;

use pulp::Simd;

use crate::numerics::cells::simd::{add_scaled, dot};
use crate::numerics::quadrature::{GAUSS, NODES, nodes_between};

pub(crate) type Moments = [f64; NODES];

pub(crate) const ZERO: Moments = [0.0; NODES];

/// A linear map from the moments on one span to those on another, by columns.
#[derive(Debug, Clone, Default)]
pub(crate) struct Map(pub(crate) [Moments; NODES]);

/// For each k: √(2k + 1), which makes P_k orthonormal, and the factors in P_(k+1) = a x P_k - b P_(k-1).
static FACTORS: LazyLock<[[f64; 3]; 2 * NODES]> = LazyLock::new(|| {
    from_fn(|k| [((2 * k + 1) as f64).sqrt(), (2 * k + 1) as f64 / (k + 1) as f64, k as f64 / (k + 1) as f64])
});

/// Column k holds φ_k at the Gauss nodes.
static AT_NODES: LazyLock<Map> = LazyLock::new(|| Map::basis_at(&nodes_between(0.0, 1.0)));
static FROM_NODES: LazyLock<Map> =
    LazyLock::new(|| Map(from_fn(|node| from_fn(|k| GAUSS[node].1 * AT_NODES.0[k][node]))));

/// Calls `visit` with each k below `terms`, and φ_k at the `shares` of the span.
#[inline(always)]
fn for_each_term(shares: &[f64; NODES], terms: usize, mut visit: impl FnMut(usize, f64, &[f64; NODES])) {
    let (mut x, mut before, mut current) = (*shares, ZERO, [1.0; NODES]);
    for x in &mut x {
        *x = 2.0 * *x - 1.0;
    }
    for (k, &[norm, a, b]) in FACTORS[..terms].iter().enumerate() {
        visit(k, norm, &current);
        for node in 0..NODES {
            (before[node], current[node]) = (current[node], a * x[node] * current[node] - b * before[node]);
        }
    }
}

/// Adds to `moments`, of which there may be twice as many as usual, those of `masses` at these `shares` of the span.
#[pulp::with_simd(add_masses = pulp::Arch::new())]
#[inline(always)]
pub(super) fn add_masses_with<S: Simd>(
    simd: S,
    moments: &mut [f64],
    shares: &[f64; NODES],
    masses: &[f64; NODES],
) {
    for_each_term(
        shares,
        moments.len(),
        #[inline(always)]
        |k, norm, values| moments[k] += norm * dot(simd, values, masses),
    );
}

#[inline]
pub(crate) fn add_to(sum: &mut Moments, term: &Moments, factor: f64) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

/// A bound, within a small factor, on the integral of the absolute value.
#[inline]
pub(crate) fn size(moments: &Moments) -> f64 {
    moments.iter().map(|moment| moment.abs()).sum()
}

/// The size of the two highest terms, which stands for the integral of what the polynomial leaves out.
#[inline]
pub(crate) fn tail(moments: &Moments) -> f64 {
    moments[NODES - 1].abs() + moments[NODES - 2].abs()
}

/// The function at the Gauss nodes, times the length of the span.
pub(crate) fn at_nodes(moments: &Moments) -> [f64; NODES] {
    AT_NODES.of(moments)
}

/// The inverse of [`at_nodes`].
pub(crate) fn from_nodes(values: &[f64; NODES]) -> Moments {
    FROM_NODES.of(values)
}

#[pulp::with_simd(add_product = pulp::Arch::new())]
#[inline(always)]
fn add_product_with<S: Simd>(simd: S, sums: &mut [Moments], map: &Map, columns: &[Moments]) {
    for (sum, column) in sums.iter_mut().zip(columns) {
        // A copy can stay in the registers.
        let mut total = *sum;
        for (own, &factor) in map.0.iter().zip(column) {
            add_scaled(simd, &mut total, own, factor);
        }
        *sum = total;
    }
}

impl Map {
    /// Column k holds φ_k at the `shares` of the span.
    pub(super) fn basis_at(shares: &[f64; NODES]) -> Self {
        let mut map = Self::default();
        for_each_term(shares, NODES, |k, norm, values| add_to(&mut map.0[k], values, norm));
        map
    }

    /// From a polynomial's coefficients on a span to its coefficients on the part between two shares of that span. The
    /// transposed map takes the moments of a function on the part to its moments on the whole span.
    pub(crate) fn onto_part(from: f64, to: f64) -> Self {
        let mut map = FROM_NODES.after(&Self::basis_at(&nodes_between(from, to)));
        // What is 0 or 1 is made exactly so. No mass is then lost to rounding.
        map.0.iter_mut().enumerate().for_each(|(k, column)| column[k + 1..].fill(0.0));
        map.0[0][0] = 1.0;
        map
    }

    pub(crate) fn transposed(&self) -> Self {
        Self(from_fn(|column| from_fn(|row| self.0[row][column])))
    }

    /// Adds the image of each of `inputs` to the same entry of `sums`.
    #[inline]
    pub(crate) fn add_images(&self, inputs: &[Moments], sums: &mut [Moments]) {
        add_product(sums, self, inputs);
    }

    #[inline]
    pub(crate) fn of(&self, input: &Moments) -> Moments {
        let mut image = [ZERO];
        add_product(&mut image, self, std::slice::from_ref(input));
        image[0]
    }

    pub(crate) fn after(&self, inner: &Self) -> Self {
        let mut product = Self::default();
        self.add_images(&inner.0, &mut product.0);
        product
    }

    pub(crate) fn add(&mut self, other: &Self, factor: f64) {
        self.0.iter_mut().zip(&other.0).for_each(|(sum, column)| add_to(sum, column, factor));
    }
}

/// Reads functions from their moments, at one share of their span.
pub(crate) struct Reader {
    basis: Moments,
    integrals: Moments,
}

impl Reader {
    pub(crate) fn at(share: f64) -> Self {
        let (x, mut reader) = (2.0 * share - 1.0, Self { basis: ZERO, integrals: ZERO });
        let (mut before, mut current) = (-1.0, 1.0);
        for (k, &[norm, a, b]) in FACTORS[..NODES].iter().enumerate() {
            // P_k integrates to (P_(k+1) - P_(k-1)) / (4k + 2), with -1 in the place of P_(-1).
            let next = a * x * current - b * before;
            (reader.basis[k], reader.integrals[k]) = (norm * current, 0.5 * (next - before) / norm);
            (before, current) = (current, next);
        }
        reader
    }

    /// The function, times the length of the span.
    #[inline]
    pub(crate) fn value(&self, moments: &Moments) -> f64 {
        self.basis.iter().zip(moments).map(|(basis, moment)| basis * moment).sum()
    }

    /// From the start of the span.
    #[inline]
    pub(crate) fn integral(&self, moments: &Moments) -> f64 {
        self.integrals.iter().zip(moments).map(|(integral, moment)| integral * moment).sum()
    }
}
