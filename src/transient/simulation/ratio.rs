//! The ratio of two means over many histories, with its standard error.

use super::blocks::Total;

/// Sums over histories of two amounts whose ratio is wanted, and of their products.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Ratio {
    /// The count, x, y, x², xy and y².
    sums: [f64; 6],
}

impl Ratio {
    pub(super) fn add(&mut self, x: f64, y: f64) {
        self.merge(Self { sums: [1.0, x, y, x * x, x * y, y * y] });
    }

    pub(super) fn count(&self) -> f64 {
        self.sums[0]
    }

    /// The ratio of the means of x and y, and its standard error.
    pub(super) fn estimate(&self) -> (f64, f64) {
        let [count, x, y, xx, xy, yy] = self.sums;
        let ratio = x / y;
        let scatter = (xx - 2.0 * ratio * xy + ratio * ratio * yy).max(0.0);
        (ratio, (scatter * count / (count - 1.0)).sqrt() / y)
    }
}

impl Total for Ratio {
    fn merge(&mut self, other: Self) {
        self.sums.iter_mut().zip(other.sums).for_each(|(sum, term)| *sum += term);
    }
}

impl<const N: usize> Total for [Ratio; N] {
    fn merge(&mut self, other: Self) {
        self.iter_mut().zip(other).for_each(|(sum, more)| sum.merge(more));
    }
}
