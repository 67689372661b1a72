//! Hidden failures, and the calendars of tests that find them.

mod closed_forms;
mod confirmed;
mod file;
#[cfg(feature = "plot")]
mod pages;
mod plants;
mod properties;

use wearline::{Method, Model, Solution, SolveOptions};

use crate::support::model;

/// A unit that fails at this `rate`, unseen, and is as new once a test has found it failed.
fn tested(rate: f64, interval: f64) -> Model {
    model(&[
        &format!("working = {{ law = 'exponential', rate = {rate:e} }}"),
        &format!("inspection.interval = {interval:e}"),
    ])
}

/// The mean of 1 - e^(-λt) over one interval T, for x = λT.
fn mean_down(x: f64) -> f64 {
    if x < 1e-4 { x / 2.0 - x * x / 6.0 } else { 1.0 + (-x).exp_m1() / x }
}

#[track_caller]
fn exactly(model: &Model, times: &[f64]) -> Solution {
    let solution = model.solve(&SolveOptions::new().at(times.iter().copied())).unwrap();
    assert!(
        solution.method() == Method::Characteristics && solution.tolerance_met(),
        "{:?}",
        solution.warnings()
    );
    solution
}
