//! Complex functions that keep their digits near zero.

use num_complex::Complex64;

/// Below this |z|, two terms of a Taylor series are exact to rounding.
const TINY: f64 = 1e-9;
/// Past this real part, e^-z is lost in rounding beside 1.
const NEGLIGIBLE_DECAY: f64 = 50.0;
/// Past this real part, e^-z is all but the smallest subnormal number.
const UNDERFLOW: f64 = 740.0;
/// Up to this |z|, 1 - `mean_decay`(z) would cancel, so its Taylor series is summed.
const SERIES_RADIUS: f64 = 0.5;
/// That series stops before the term with this factorial, which within the radius is below rounding.
const SERIES_END: i32 = 18;

/// (1 - e^-z) / z: the mean of e^(-z x) over x in [0, 1].
pub(crate) fn mean_decay(z: Complex64) -> Complex64 {
    if z.l1_norm() < TINY {
        return 1.0 - 0.5 * z;
    }
    if z.re > NEGLIGIBLE_DECAY {
        return z.finv();
    }
    let (sine, cosine) = z.im.sin_cos();
    let real = 2.0 * (0.5 * z.im).sin().powi(2) - (-z.re).exp_m1() * cosine;
    Complex64::new(real, (-z.re).exp() * sine) * z.finv()
}

/// (1 - `mean_decay`(z)) / z: the mean of (1 - x) e^(-z x) over x in [0, 1].
pub(crate) fn tapered_decay(z: Complex64) -> Complex64 {
    if z.l1_norm() > SERIES_RADIUS {
        return (1.0 - mean_decay(z)) * z.finv();
    }
    (3..SERIES_END).rev().fold(Complex64::ONE, |sum, k| 1.0 - z * sum / f64::from(k)) / 2.0
}

/// ln(1 + z) / z.
pub(crate) fn relative_log(z: Complex64) -> Complex64 {
    match z.l1_norm() {
        ..TINY => 1.0 - 0.5 * z,
        ..1.0 => Complex64::new(0.5 * (2.0 * z.re + z.norm_sqr()).ln_1p(), z.im.atan2(1.0 + z.re)) * z.finv(),
        _ => (1.0 + z).ln() * z.finv(),
    }
}

/// e^-z, which is 0 for a large real part whatever the phase.
pub(crate) fn decay(z: Complex64) -> Complex64 {
    if z.re > UNDERFLOW { Complex64::ZERO } else { (-z).exp() }
}
