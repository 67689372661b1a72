//! A fast Fourier transform along the cells, of all the terms of a cell at once, for convolution.
//!
//! A real sequence of length 2n is taken as a polynomial p(x), and a convolution as a product modulo x^2n + 1: an entry that
//! passes the end wraps round to the start with its sign changed. As p is real, it is fixed by its remainder modulo x^n - i, which
//! has the first half of the sequence as its real part and the second half as its imaginary part. Each step then splits
//!
//! a(x) + x^m b(x) modulo x^2m - w² into a + w b modulo x^m - w, and a - w b modulo x^m + w,
//!
//! until n numbers are left, which are the values of p at the roots of x^n = i. Products need them in no particular order.
//! The terms of a cell lie side by side, so every step is the same arithmetic on whole vectors.

use std::f64::consts::PI;

use num_complex::Complex64;
use pulp::Simd;

use super::cell::Cell;
use super::simd::add_scaled;

/// The transform of one length. A spectrum has the real parts in its first half, and the imaginary parts in its second.
pub(super) struct Fourier {
    /// The w of each split. Split 1 is the first, and the two parts of split k are split by 2k and 2k + 1.
    roots: Vec<Complex64>,
}

impl Fourier {
    /// For sequences of `length` cells, which is a power of two and at least 4.
    pub(super) fn new(length: usize) -> Self {
        // The first w is the square root of i. The parts of a split with w have the square roots of w and of -w.
        let mut angles = vec![PI / 4.0; length / 2];
        for split in 2..angles.len() {
            angles[split] = (angles[split / 2] + if split % 2 == 0 { 0.0 } else { PI }) / 2.0;
        }
        Self { roots: angles.into_iter().map(Complex64::cis).collect() }
    }

    /// Replaces a sequence by its spectrum.
    pub(super) fn forward(&self, cells: &mut [Cell]) {
        let (real, imaginary) = cells.split_at_mut(self.roots.len());
        split_all(&self.roots, real, imaginary);
    }

    /// Replaces a spectrum by its sequence, multiplied by half the length.
    pub(super) fn backward(&self, cells: &mut [Cell]) {
        let (real, imaginary) = cells.split_at_mut(self.roots.len());
        join_all(&self.roots, real, imaginary);
    }
}

/// The a and b of the part that has `size` cells from `start`, as vectors.
#[inline(always)]
fn halves<S: Simd>(cells: &mut [Cell], start: usize, size: usize) -> (&mut [S::f64s], &mut [S::f64s]) {
    let (low, high) = cells[start..start + size].split_at_mut(size / 2);
    (S::as_mut_simd_f64s(low.as_flattened_mut()).0, S::as_mut_simd_f64s(high.as_flattened_mut()).0)
}

/// Each part is finished before the next is begun, so that it stays in the cache.
#[pulp::with_simd(split_all = pulp::Arch::new())]
#[inline(always)]
fn split_all_with<S: Simd>(simd: S, roots: &[Complex64], real: &mut [Cell], imaginary: &mut [Cell]) {
    let length = roots.len();
    for start in (0..length).step_by(2) {
        // The parts that start here, from the largest down.
        for level in (1..=(length + start).trailing_zeros()).rev() {
            let root = roots[(length + start) >> level];
            let (cos, sin) = (simd.splat_f64s(root.re), simd.splat_f64s(root.im));
            let (a_re, b_re) = halves::<S>(real, start, 1 << level);
            let (a_im, b_im) = halves::<S>(imaginary, start, 1 << level);
            for ((a_re, b_re), (a_im, b_im)) in a_re.iter_mut().zip(b_re).zip(a_im.iter_mut().zip(b_im)) {
                let turned_re = simd.mul_add_e_f64s(simd.neg_f64s(sin), *b_im, simd.mul_f64s(cos, *b_re));
                let turned_im = simd.mul_add_e_f64s(sin, *b_re, simd.mul_f64s(cos, *b_im));
                (*a_re, *b_re) = (simd.add_f64s(*a_re, turned_re), simd.sub_f64s(*a_re, turned_re));
                (*a_im, *b_im) = (simd.add_f64s(*a_im, turned_im), simd.sub_f64s(*a_im, turned_im));
            }
        }
    }
}

/// Undoes the splits, last first. From a + w b and a - w b, each join gives 2a and 2b.
#[pulp::with_simd(join_all = pulp::Arch::new())]
#[inline(always)]
fn join_all_with<S: Simd>(simd: S, roots: &[Complex64], real: &mut [Cell], imaginary: &mut [Cell]) {
    let length = roots.len();
    for start in (0..length).step_by(2).rev() {
        for level in 1..=(length + start).trailing_zeros() {
            let root = roots[(length + start) >> level];
            let (cos, sin) = (simd.splat_f64s(root.re), simd.splat_f64s(root.im));
            let (a_re, b_re) = halves::<S>(real, start, 1 << level);
            let (a_im, b_im) = halves::<S>(imaginary, start, 1 << level);
            for ((a_re, b_re), (a_im, b_im)) in a_re.iter_mut().zip(b_re).zip(a_im.iter_mut().zip(b_im)) {
                let (turned_re, turned_im) = (simd.sub_f64s(*a_re, *b_re), simd.sub_f64s(*a_im, *b_im));
                (*a_re, *a_im) = (simd.add_f64s(*a_re, *b_re), simd.add_f64s(*a_im, *b_im));
                *b_re = simd.mul_add_e_f64s(sin, turned_im, simd.mul_f64s(cos, turned_re));
                *b_im = simd.mul_add_e_f64s(simd.neg_f64s(sin), turned_re, simd.mul_f64s(cos, turned_im));
            }
        }
    }
}

/// Adds to the spectrum `sum` the product of the spectrum `column` and one `term` of the spectrum `input`.
#[pulp::with_simd(add_product = pulp::Arch::new())]
#[inline(always)]
pub(super) fn add_product_with<S: Simd>(
    simd: S,
    sum: &mut [Cell],
    column: &[Cell],
    input: &[Cell],
    term: usize,
) {
    let half = sum.len() / 2;
    for re in 0..half {
        let im = re + half;
        add_scaled(simd, &mut sum[re], &column[re], input[re][term]);
        add_scaled(simd, &mut sum[re], &column[im], -input[im][term]);
        add_scaled(simd, &mut sum[im], &column[im], input[re][term]);
        add_scaled(simd, &mut sum[im], &column[re], input[im][term]);
    }
}
