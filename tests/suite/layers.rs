//! Imports run one way.

use std::path::Path;

use crate::support::project_file;

const LAYERS: [&str; 10] =
    ["error", "context", "files", "numerics", "model", "laplace", "transient", "policy", "fit", "output"];

fn sources(path: &Path) -> Vec<(String, String)> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![(path.display().to_string(), std::fs::read_to_string(path).unwrap())],
    }
}

#[test]
fn a_folder_imports_only_from_those_above_it() {
    for (level, layer) in LAYERS.iter().enumerate() {
        let folder = project_file(&format!("src/{layer}"));
        for (path, text) in sources(&if folder.is_dir() { folder } else { folder.with_extension("rs") }) {
            for import in text.split("crate::").skip(1) {
                assert!(
                    LAYERS[..=level].iter().any(|allowed| import.starts_with(allowed)),
                    "{path} imports crate::{import:.30}"
                );
            }
        }
    }
}
