//! Imperfect repair and planned replacement.

mod any_key;
mod laws;
mod planned;
mod search;
mod virtual_age;

use wearline::{Method, Model, Solution, SolveOptions};

use crate::support::model;

const GEOMETRIC: &str = "process = 'geometric', ratio = 1.06";

fn weibull(shape: f64, scale: f64, wear: &str) -> String {
    format!("working = {{ law = 'weibull', shape = {shape}, scale = {scale}, wear = {{ {wear} }} }}")
}

/// Months of work between outages of hours.
fn pump(working: &str, more: &[&str]) -> Model {
    let outages = [
        working,
        "delay = { law = 'exponential', mean = 12 }",
        "repair = { law = 'lognormal', sigma = 0.6, median = 20, wear = { process = 'geometric', ratio = 0.96 } }",
        "replacement = { law = 'gamma', shape = 4, mean = 72 }",
        "costs = { reward_per_time = 200, repair_per_time = 900, replacement = 60000 }",
    ];
    model(&[&outages, more].concat())
}

#[track_caller]
fn solved(model: &Model, times: &[f64]) -> Solution {
    let solution = model.solve(&SolveOptions::new().at(times.iter().copied())).unwrap();
    assert_eq!(solution.method(), Method::Characteristics);
    assert!(solution.tolerance_met(), "{:?}", solution.warnings());
    solution
}

#[track_caller]
fn assert_relative(got: &[f64], want: &[f64], tolerance: f64) {
    assert_eq!(got.len(), want.len());
    assert!(
        got.iter().zip(want).all(|(got, want)| (got - want).abs() <= tolerance * want.abs()),
        "{got:?} against {want:?}"
    );
}

/// The mean of A and the slope of the cost between two late times, against the long run.
#[track_caller]
fn assert_tends_to_the_long_run(model: &Model, [early, late]: [f64; 2], tolerance: f64) {
    let solution = solved(model, &[early, late]);
    let (mean, cost) = (solution.mean_availability(), solution.cost().unwrap());
    let down = 1.0 - (mean[1] * late - mean[0] * early) / (late - early);
    let price = model.value("costs.replacement").unwrap();
    let sweep = model
        .sweep(&wearline::SweepOptions::new().vary(wearline::Axis::new("costs.replacement", [price])))
        .unwrap();
    let long_run = [model.limit(&[]).unwrap().unavailability(), sweep.rows()[0].cost_rate.unwrap()];
    assert_relative(&[down, (cost[1] - cost[0]) / (late - early)], &long_run, tolerance);
}
