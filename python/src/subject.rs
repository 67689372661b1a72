//! A model or a plant.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use wearline::{Example, ModelFile, SolveOptions, System, View};

use crate::calls::call;
use crate::errors::{input_error, to_python};
use crate::keywords::Keywords;
use crate::outcome::Outcome;

#[pyclass(frozen, module = "wearline._native")]
pub struct Subject(pub ModelFile);

/// A model and a plant have methods of the same names.
macro_rules! on_either {
    ($subject:expr, |$model:ident| $body:expr) => {
        match &$subject.0 {
            ModelFile::Model($model) => $body,
            ModelFile::Plant($model) => $body,
        }
    };
}

#[pymethods]
impl Subject {
    #[staticmethod]
    fn from_path(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        call(py, None, || ModelFile::from_path(path)).map(Self)
    }

    #[staticmethod]
    fn from_text(text: &str) -> PyResult<Self> {
        ModelFile::from_reader(text.as_bytes(), "the text").map(Self).map_err(to_python)
    }

    #[staticmethod]
    fn from_json(json: &str) -> PyResult<Self> {
        ModelFile::from_keys(&mut serde_json::Deserializer::from_str(json)).map(Self).map_err(to_python)
    }

    #[staticmethod]
    fn example(name: &str) -> PyResult<Self> {
        Self::from_text(Example::named(name).map_err(to_python)?.text())
    }

    fn is_plant(&self) -> bool {
        matches!(self.0, ModelFile::Plant(_))
    }

    fn is_diagram(&self) -> bool {
        matches!(&self.0, ModelFile::Model(model) if model.system() == System::Diagram)
    }

    fn expand(&self) -> PyResult<Self> {
        let ModelFile::Model(model) = &self.0 else { return Err(input_error("expand", "does not apply")) };
        model.expand().map(ModelFile::Model).map(Self).map_err(to_python)
    }

    fn to_toml(&self) -> String {
        on_either!(self, |model| model.to_toml())
    }

    fn to_json(&self) -> String {
        on_either!(self, |model| serde_json::json!(model).to_string())
    }

    fn with_overrides(&self, assignments: Vec<String>) -> PyResult<Self> {
        let changed = match &self.0 {
            ModelFile::Model(model) => model.with_overrides(assignments).map(ModelFile::Model),
            ModelFile::Plant(plant) => plant.with_overrides(assignments).map(ModelFile::Plant),
        };
        changed.map(Self).map_err(to_python)
    }

    fn unit(&self, name: &str) -> Option<Self> {
        let ModelFile::Plant(plant) = &self.0 else { return None };
        plant.unit(name).map(ModelFile::Model).map(Self)
    }

    /// As SVG.
    fn diagram(&self) -> PyResult<String> {
        let diagram = on_either!(self, |model| model.plot(&SolveOptions::new(), View::Diagram));
        diagram.and_then(|figure| figure.to_svg()).map_err(to_python)
    }

    fn run(
        &self,
        command: &str,
        keywords: &Bound<'_, PyDict>,
        run_all: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Outcome> {
        let (py, keywords) = (keywords.py(), Keywords(keywords));
        macro_rules! run {
            ($method:ident, $options:expr) => {{
                let options = $options?;
                call(py, run_all, || on_either!(self, |model| model.$method(&options).map(Outcome::from)))
            }};
        }
        match (command, &self.0) {
            ("solve", _) => run!(solve, keywords.solve()),
            ("check", _) => run!(check, keywords.solve()),
            ("policy", _) => run!(policy, keywords.policy()),
            ("sweep", _) => run!(sweep, keywords.sweep()),
            ("report", _) => run!(report, keywords.report()),
            ("limit", ModelFile::Plant(plant)) => call(py, None, || plant.limit().map(Outcome::from)),
            ("limit", ModelFile::Model(model)) => {
                let points: Vec<f64> = keywords.get("s")?.unwrap_or_default();
                call(py, None, || model.limit(&points).map(Outcome::from))
            }
            ("density", ModelFile::Model(model)) => {
                let options = keywords.density()?;
                call(py, None, || model.density(&options).map(Outcome::from))
            }
            _ => Err(input_error(command, "does not apply")),
        }
    }
}
