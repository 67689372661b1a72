//! What several test modules share.

use std::path::PathBuf;

use serde_json::Value;
use wearline::Model;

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
