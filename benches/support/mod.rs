//! What the benchmarks share.

use wearline::{Model, SolveOptions};

/// A model of `tests/cases`, and 201 points up to its horizon.
pub fn case(name: &str) -> (Model, SolveOptions) {
    let path = format!("{}/tests/cases/{name}", env!("CARGO_MANIFEST_DIR"));
    let values: serde_json::Value =
        serde_json::from_slice(&std::fs::read(format!("{path}.json")).unwrap()).unwrap();
    (
        Model::from_path(format!("{path}.toml")).unwrap(),
        SolveOptions::new().until(values["until"].as_f64().unwrap()),
    )
}
