//! A real or a complex number, for the algorithms that take either.

use std::ops::{Add, AddAssign, Mul, Sub};

use num_complex::Complex64;

pub(crate) trait Scalar:
    Copy + From<f64> + Add<Output = Self> + AddAssign + Sub<Output = Self> + Mul<Output = Self>
{
    /// The absolute value, within a factor of √2.
    fn size(self) -> f64;
    /// Of a real number, only if it is not negative.
    fn inverse(self) -> Self;
    fn scaled(self, factor: f64) -> Self;
}

impl Scalar for f64 {
    fn size(self) -> f64 {
        self.abs()
    }

    fn inverse(self) -> Self {
        self.max(f64::MIN_POSITIVE).recip()
    }

    fn scaled(self, factor: f64) -> Self {
        self * factor
    }
}

impl Scalar for Complex64 {
    fn size(self) -> f64 {
        self.l1_norm()
    }

    fn inverse(self) -> Self {
        // Scaled first, as the square of a large rate overflows.
        let shrink = self.size().recip();
        let unit = self * shrink;
        unit.conj() * (shrink / unit.norm_sqr())
    }

    fn scaled(self, factor: f64) -> Self {
        self * factor
    }
}
