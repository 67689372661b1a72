//! What several test modules share.

use std::path::PathBuf;

use serde_json::Value;
use wearline::{Example, Method, Model, Solution, SolveOptions};

pub fn project_file(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A model of `tests/cases`, and its confirmed values.
pub fn case(name: &str) -> (Model, Value) {
    let values = std::fs::read(project_file(&format!("tests/cases/{name}.json"))).unwrap();
    (
        Model::from_path(project_file(&format!("tests/cases/{name}.toml"))).unwrap(),
        serde_json::from_slice(&values).unwrap(),
    )
}

pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(|value| value.as_f64().unwrap()).collect()
}

/// The largest difference between two lists of one length.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    assert!(a.iter().chain(b).all(|value| value.is_finite()));
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[track_caller]
pub fn assert_close(got: f64, want: f64, tolerance: f64) {
    assert!((got - want).abs() <= tolerance, "got {got}, want {want}: off by {:.1e}", got - want);
}

/// A model from lines of the form `table = { key = value }`.
pub fn model(lines: &[&str]) -> Model {
    Model::from_toml(&lines.join("\n")).unwrap()
}

pub fn example(name: &str, overrides: &[&str]) -> Model {
    Example::named(name).unwrap().model().unwrap().with_overrides(overrides).unwrap()
}

/// The largest difference between two solutions in any state.
pub fn state_distance(a: &Solution, b: &Solution) -> f64 {
    let of_state = |name| distance(a.state_named(name).unwrap(), b.state_named(name).unwrap());
    a.model().state_names().into_iter().map(of_state).fold(0.0, f64::max)
}

/// Holds values against a closed form, to within the solution's own estimate.
#[track_caller]
pub fn assert_follows(solution: &Solution, got: &[f64], formula: impl Fn(f64) -> f64) {
    let want: Vec<f64> = solution.times().iter().map(|&time| formula(time)).collect();
    let error = distance(got, &want);
    assert!(solution.tolerance_met(), "{:?}", solution.warnings());
    assert!(error <= solution.error_estimate() + 1e-15, "{error} against {}", solution.error_estimate());
}

/// Holds a method against every confirmed probability of a case.
pub fn assert_case_holds(name: &str, method: Method) {
    let (model, want) = case(name);
    let [until, points, tolerance] = ["until", "points", "tolerance"].map(|key| want[key].as_f64().unwrap());
    for by_cycle in [false, true] {
        let options = SolveOptions::new().until(until).points(points as usize).tolerance(tolerance);
        let solution = model.solve(&options.method(method).by_cycle(by_cycle)).unwrap();
        assert!(solution.tolerance_met(), "{name}: {:?}", solution.warnings());
        // The confirmed values are themselves good to about 2e-10.
        let allowed = (solution.error_estimate() + 2e-10).min(tolerance);
        assert!(distance(solution.availability(), &numbers(&want["availability"])) < allowed, "{name}");
        for &state in model.system().states() {
            if let Some(values) = want["states"].get(state.name()) {
                assert!(
                    distance(solution.state(state).unwrap(), &numbers(values)) < allowed,
                    "{name}, {state:?}"
                );
            }
            let cycles = want["by_cycle"][state.name()].as_array().filter(|_| by_cycle);
            for (cycle, values) in (1..).zip(cycles.into_iter().flatten()) {
                let got = solution.state_in_cycle(state, cycle).unwrap();
                assert!(distance(got, &numbers(values)) < allowed, "{name}, {state:?} in cycle {cycle}");
            }
        }
    }
}

/// Simpson's rule over evenly spaced values from 0 to `end`, of which there is an odd number.
pub fn integral(values: &[f64], end: f64) -> f64 {
    let pieces = values.windows(3).step_by(2).map(|three| three[0] + 4.0 * three[1] + three[2]);
    pieces.sum::<f64>() * end / (3 * (values.len() - 1)) as f64
}
