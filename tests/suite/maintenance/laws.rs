//! The normal and Gompertz laws, a Weibull location and a lognormal mu.

use wearline::{Method, SolveOptions};

use super::solved;
use crate::support::{assert_close, assert_follows, model};

const REPAIR: &str = "repair = { law = 'exponential', mean = 2 }";

#[test]
fn the_first_failure_follows_each_survival_function() {
    let solve =
        |law: &str, times: &[f64]| solved(&model(&[&format!("working = {{ {law} }}"), REPAIR]), times);
    let gompertz = solve("law = 'gompertz', shape = 0.05, scale = 3", &[1.0, 6.0, 12.0]);
    assert_follows(&gompertz, gompertz.reliability(), |t| (-0.05 * (t / 3.0).exp_m1()).exp());
    let shifted = solve("law = 'weibull', shape = 1.5, scale = 4, location = 3", &[2.0, 3.5, 9.0]);
    assert_follows(&shifted, shifted.reliability(), |t| (-((t - 3.0).max(0.0) / 4.0).powf(1.5)).exp());
    // Cut at one deviation below its mean: Φ(1) = 0.8413447460685429.
    let normal = solve("law = 'normal', mean = 4, sd = 4", &[4.0, 8.0]);
    assert_close(normal.reliability()[0], 0.5 / 0.841_344_746_068_542_9, 1e-14);
    assert_close(normal.reliability()[1], 1.0 / 0.841_344_746_068_542_9 - 1.0, 1e-14);
}

#[test]
fn the_means_are_the_known_ones() {
    let mean = |law: &str| {
        model(&[&format!("working = {{ {law} }}"), REPAIR]).limit(&[1.0]).unwrap().mean_up_time().unwrap()
    };
    // e E1(1) is Gompertz's constant, and φ(1) / Φ(1) = 0.2875999709391784.
    assert_close(mean("law = 'gompertz', shape = 1, scale = 1"), 0.596_347_362_323_194, 1e-13);
    assert_close(mean("law = 'normal', mean = 1, sd = 1"), 1.287_599_970_939_178_4, 1e-13);
    assert_close(mean("law = 'weibull', shape = 0.5, scale = 4, location = 3"), 11.0, 1e-12);
    assert_close(mean("law = 'lognormal', sigma = 1, mu = 1.5"), 2_f64.exp(), 1e-12);
}

#[test]
fn an_unbounded_density_after_a_location_loses_no_probability() {
    let unit = model(&[
        "working = { law = 'exponential', mean = 5 }",
        "repair = { law = 'weibull', shape = 0.4, scale = 1, location = 2 }",
    ]);
    let solution = solved(&unit, &[7.3, 21.0]);
    let simulated = unit.solve(&SolveOptions::new().at([7.3, 21.0]).method(Method::Simulation)).unwrap();
    assert!(solution.normalization_error() < 1e-11);
    assert!(crate::support::state_distance(&solution, &simulated) < simulated.error_estimate());
}
