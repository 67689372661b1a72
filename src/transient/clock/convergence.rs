//! What the tests of each method's order of convergence share.

use std::ops::Range;

use crate::model::duration::Working;
use crate::model::virtual_age::{Kijima, VirtualAge};
use crate::model::{Law, Model};
use crate::numerics::quadrature::gauss_points;

const RESTORATION: f64 = 0.4;
/// The cumulative hazard is this times (e^v - 1) at age v. It is smooth at every age, as a full order needs.
const GOMPERTZ_SHAPE: f64 = 0.01;

pub(super) fn ageing_unit(kind: Kijima) -> VirtualAge {
    let model = Model::builder(Law::gompertz(GOMPERTZ_SHAPE, 1.0)).build().unwrap();
    let Working::Timed(working) = &model.spec.working else { unreachable!("this law has no wear") };
    VirtualAge::new(working.law.clone(), kind, RESTORATION)
}

/// The probability that [`ageing_unit`], from the virtual age `age`, has so many `failures` within the working
/// time `time`. It integrates over the time of each failure in turn, and uses none of the clock's equations.
pub(super) fn by_nested_integrals(kind: Kijima, failures: usize, age: f64, time: f64) -> f64 {
    const PANELS: u32 = 12;
    let survival = |worked: f64| (-GOMPERTZ_SHAPE * age.exp() * worked.exp_m1()).exp();
    if failures == 1 {
        return 1.0 - survival(time);
    }
    let integrand = |worked: f64| {
        let repaired = match kind {
            Kijima::One => age + (1.0 - RESTORATION) * worked,
            Kijima::Two => (1.0 - RESTORATION) * (age + worked),
        };
        let density = GOMPERTZ_SHAPE * (age + worked).exp() * survival(worked);
        density * by_nested_integrals(kind, failures - 1, repaired, time - worked)
    };
    let edge = |panel: u32| time * f64::from(panel) / f64::from(PANELS);
    let points = (0..PANELS).flat_map(|panel| gauss_points(edge(panel), edge(panel + 1)));
    points.map(|(worked, weight)| weight * integrand(worked)).sum()
}

/// Asserts how fast the error of a distribution function falls when a mesh is halved. `coarse_and_fine` are the
/// two meshes' results, which are compared with `exact` at evenly spaced times up to `until`.
#[track_caller]
pub(super) fn assert_order(
    orders: Range<f64>,
    until: f64,
    exact: impl Fn(f64) -> f64,
    coarse_and_fine: [impl Fn(f64) -> f64; 2],
) {
    let mut errors = [0.0_f64; 2];
    for time in (1..=200).map(|index| until * f64::from(index) / 200.0) {
        let value = exact(time);
        for (error, cdf) in errors.iter_mut().zip(&coarse_and_fine) {
            assert!(cdf(time).is_finite(), "at {time}");
            *error = error.max((cdf(time) - value).abs());
        }
    }
    let order = (errors[0] / errors[1]).log2();
    assert!(orders.contains(&order), "observed order {order}, from errors {errors:?}");
}
