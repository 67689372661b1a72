//! Any result: its forms as text, its curves as arrays, and its state for pickling.

use std::path::PathBuf;

use numpy::{PyArray1, PyArrayDyn, ToPyArray};
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};
use wearline::{
    Check, Density, Fit, Format, Limit, PlantCheck, PlantLimit, PlantPolicy, PlantReport, PlantSolution,
    PlantSweep, PolicyTable, Render, Report, Solution, Sweep,
};

use crate::errors::{input_error, os_error, to_python};
use crate::program::destination::Destination;

const FORMATS: [Format; 4] = [Format::Summary, Format::Table, Format::Csv, Format::Json];

/// All that a fit or a report can give. The library cannot read those back, so this is what is pickled.
#[derive(Serialize, Deserialize)]
struct Written {
    forms: [String; 4],
    /// The page of a report, or the model file of a fit.
    text: String,
    /// The file of a fit's fleet, or why there is none.
    fleet: Result<String, String>,
}

impl Written {
    fn of(result: &impl Render, text: String) -> Self {
        Self { forms: FORMATS.map(|format| result.render(format)), text, fleet: Err("there is none".into()) }
    }
}

macro_rules! kinds {
    ($($kind:ident),+) => {
        #[derive(Serialize, Deserialize)]
        enum Kind {
            $($kind(Box<$kind>),)+
            Written(Box<Written>),
            #[serde(skip)]
            Fit(Box<Fit>),
        }

        $(impl From<$kind> for Outcome {
            fn from(result: $kind) -> Self {
                Self(Kind::$kind(result.into()))
            }
        })+

        impl Kind {
            fn render(&self, format: Format) -> String {
                match self {
                    $(Self::$kind(result) => result.render(format),)+
                    Self::Fit(fit) => fit.render(format),
                    Self::Written(written) => written.forms[FORMATS.iter().position(|&known| known == format).unwrap_or(0)].clone(),
                }
            }
        }
    };
}

kinds!(
    Solution,
    Density,
    Check,
    Limit,
    PolicyTable,
    Sweep,
    PlantSolution,
    PlantCheck,
    PlantLimit,
    PlantPolicy,
    PlantSweep
);

impl From<Report> for Outcome {
    fn from(report: Report) -> Self {
        Self(Kind::Written(Written::of(&report, report.html().into()).into()))
    }
}

impl From<PlantReport> for Outcome {
    fn from(report: PlantReport) -> Self {
        Self(Kind::Written(Written::of(&report, report.html().into()).into()))
    }
}

impl From<Fit> for Outcome {
    fn from(fit: Fit) -> Self {
        Self(Kind::Fit(fit.into()))
    }
}

#[pyclass(frozen, module = "wearline._native")]
pub struct Outcome(Kind);

/// The curves that a model's solution and a plant's both have.
macro_rules! curve {
    ($solution:expr, $key:expr) => {
        match $key {
            "time" => Some($solution.times()),
            "availability" => Some($solution.availability()),
            "unavailability" => Some($solution.unavailability()),
            "mean_availability" => Some($solution.mean_availability()),
            "mean_unavailability" => Some($solution.mean_unavailability()),
            "outage_rate" => Some($solution.outage_rate()),
            "expected_outages" => Some($solution.expected_outages()),
            "expected_failures" => Some($solution.expected_failures()),
            "cost" => $solution.cost(),
            _ => None,
        }
    };
}

#[pymethods]
impl Outcome {
    #[staticmethod]
    fn load(state: &str) -> PyResult<Self> {
        serde_json::from_str(state).map(Self).map_err(|error| input_error("the pickle", error))
    }

    fn dump(&self) -> String {
        let state = match &self.0 {
            Kind::Fit(fit) => {
                let fleet = fit.fleet_toml(None).map_err(|error| error.to_string());
                serde_json::to_string(&Kind::Written(
                    Written { fleet, ..Written::of(&**fit, fit.model_toml()) }.into(),
                ))
            }
            kind => serde_json::to_string(kind),
        };
        state.unwrap_or_default()
    }

    fn render(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let format = format.parse().map_err(to_python)?;
        Ok(py.detach(|| self.0.render(format)))
    }

    /// One of a solution's main curves, which are had without writing the rest.
    fn curve<'py>(&self, py: Python<'py>, key: &str) -> Option<Bound<'py, PyArray1<f64>>> {
        let values = match &self.0 {
            Kind::Solution(solution) => curve!(solution, key),
            Kind::PlantSolution(solution) => curve!(solution, key),
            _ => None,
        };
        values.map(|values| PyArray1::from_slice(py, values))
    }

    /// A solution's states by time, or by cycle and time, with their names.
    fn states<'py>(
        &self,
        py: Python<'py>,
        by_cycle: bool,
    ) -> Option<(Vec<&str>, Bound<'py, PyArrayDyn<f64>>)> {
        let Kind::Solution(solution) = &self.0 else { return None };
        let array =
            if by_cycle { solution.by_cycle_array()?.into_dyn() } else { solution.states_array().into_dyn() };
        Some((solution.model().state_names(), array.to_pyarray(py)))
    }

    /// A tested system's solution again, on both sides of each test.
    fn sawtooth(&self, py: Python<'_>) -> PyResult<Option<Self>> {
        let solve = || match &self.0 {
            Kind::Solution(solution) => Ok(solution.sawtooth()?.map(Self::from)),
            Kind::PlantSolution(solution) => Ok(solution.sawtooth()?.map(Self::from)),
            _ => Ok(None),
        };
        py.detach(solve).map_err(to_python)
    }

    fn warnings(&self) -> Vec<String> {
        Vec::from(match &self.0 {
            Kind::Solution(result) => result.warnings(),
            Kind::PlantSolution(result) => result.warnings(),
            Kind::Density(result) => result.warnings(),
            Kind::Check(result) => result.reference().warnings(),
            Kind::PlantCheck(result) => result.solution().warnings(),
            Kind::Sweep(result) => result.warnings(),
            Kind::PlantSweep(result) => result.warnings(),
            Kind::Fit(result) => result.warnings(),
            _ => &[],
        })
    }

    /// The page of a report, or the model file of a fit.
    fn text(&self) -> String {
        match &self.0 {
            Kind::Fit(fit) => fit.model_toml(),
            Kind::Written(written) => written.text.clone(),
            _ => String::new(),
        }
    }

    /// Writes a fit's model file, and gives the name under which an earlier file was kept.
    fn save_model(&self, path: PathBuf) -> PyResult<Option<PathBuf>> {
        Fit::save_toml(path, &self.text()).map_err(to_python)
    }

    /// Writes a report's page, whole or not at all.
    fn save_text(&self, path: PathBuf) -> PyResult<()> {
        Destination::of(&path)
            .and_then(|destination| destination.write(|out| out.write_all(self.text().as_bytes())))
            .map_err(|error| os_error(&error, path))
    }

    fn fleet(&self) -> PyResult<String> {
        match &self.0 {
            Kind::Fit(fit) => fit.fleet_toml(None).map_err(to_python),
            Kind::Written(written) => written.fleet.clone().map_err(|reason| input_error("fleet", reason)),
            _ => Err(input_error("fleet", "only a fit has one")),
        }
    }
}
