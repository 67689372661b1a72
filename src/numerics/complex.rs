//! Complex functions that keep their digits near zero.

use num_complex::Complex64;

/// (1 - e^-z) / z: the mean of e^(-z x) over x in [0, 1].
pub(crate) fn mean_decay(z: Complex64) -> Complex64 {
    if z.l1_norm() < 1e-9 {
        return 1.0 - 0.5 * z;
    }
    if z.re > 50.0 {
        return z.finv();
    }
    let (sine, cosine) = z.im.sin_cos();
    let real = 2.0 * (0.5 * z.im).sin().powi(2) - (-z.re).exp_m1() * cosine;
    Complex64::new(real, (-z.re).exp() * sine) * z.finv()
}

/// (1 - `mean_decay`(z)) / z: the mean of (1 - x) e^(-z x) over x in [0, 1].
pub(crate) fn tapered_decay(z: Complex64) -> Complex64 {
    if z.l1_norm() > 0.5 {
        return (1.0 - mean_decay(z)) * z.finv();
    }
    (3..18).rev().fold(Complex64::ONE, |sum, k| 1.0 - z * sum / f64::from(k)) / 2.0
}

/// ln(1 + z) / z.
pub(crate) fn relative_log(z: Complex64) -> Complex64 {
    match z.l1_norm() {
        ..1e-9 => 1.0 - 0.5 * z,
        ..1.0 => Complex64::new(0.5 * (2.0 * z.re + z.norm_sqr()).ln_1p(), z.im.atan2(1.0 + z.re)) * z.finv(),
        _ => (1.0 + z).ln() * z.finv(),
    }
}

/// e^-z, which is 0 for a large real part whatever the phase.
pub(crate) fn decay(z: Complex64) -> Complex64 {
    if z.re > 740.0 { Complex64::ZERO } else { (-z).exp() }
}
