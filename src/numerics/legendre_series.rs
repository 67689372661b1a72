//! The polynomial through values at the Gauss nodes of [0, 1], and its integral.

use std::array::from_fn;
use std::sync::LazyLock;

use super::quadrature::{GAUSS, NODES};

/// P_0 to P_NODES, moved to [0, 1].
fn legendre(place: f64) -> [f64; NODES + 1] {
    let (x, mut values) = (2.0 * place - 1.0, [1.0; NODES + 1]);
    values[1] = x;
    for k in 1..NODES {
        values[k + 1] = ((2 * k + 1) as f64 * x * values[k] - k as f64 * values[k - 1]) / (k + 1) as f64;
    }
    values
}

/// c_k = (2k + 1) Σ w_j f_j P_k(x_j)
static TRANSFORM: LazyLock<[[f64; NODES]; NODES]> = LazyLock::new(|| {
    from_fn(|k| GAUSS.map(|(node, weight)| (2 * k + 1) as f64 * weight * legendre(node)[k]))
});

pub(crate) struct LegendreSeries([f64; NODES]);

impl LegendreSeries {
    pub(crate) fn through(values: &[f64; NODES]) -> Self {
        Self(from_fn(|k| TRANSFORM[k].iter().zip(values).map(|(factor, value)| factor * value).sum()))
    }

    /// From 0, as P_k integrates to (P_(k+1) - P_(k-1)) / (4k + 2).
    pub(crate) fn integral_to(&self, place: f64) -> f64 {
        let values = legendre(place);
        self.0[0] * place
            + (1..NODES)
                .map(|k| self.0[k] * (values[k + 1] - values[k - 1]) / (4 * k + 2) as f64)
                .sum::<f64>()
    }

    /// About the largest error of that integral: eight times what the last two terms add to it at most.
    pub(crate) fn integral_error(&self) -> f64 {
        (self.0[NODES - 1].abs() + self.0[NODES - 2].abs()) / NODES as f64
    }
}
