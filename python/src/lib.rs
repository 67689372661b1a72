//! `wearline._native`: arguments in, one library call, a result out. `../wearline` makes it feel like Python.

mod calls;
mod errors;
mod fitting;
mod keywords;
mod outcome;
#[path = "../../src/bin/wearline/main.rs"]
#[expect(dead_code, reason = "its `main` is not called")]
mod program;
mod subject;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::fitting::{fit_columns, fit_path};
    #[pymodule_export]
    use super::outcome::Outcome;
    #[pymodule_export]
    use super::subject::Subject;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The name and the summary of each example.
    #[pyfunction]
    fn examples() -> Vec<(&'static str, &'static str)> {
        let all = wearline::Example::all().iter().chain(wearline::Example::plants());
        all.map(|example| (example.name(), example.summary())).collect()
    }

    #[pyfunction]
    fn run_job(py: Python<'_>, job: &[u8]) -> PyResult<Vec<u8>> {
        super::calls::call(py, None, || wearline::run_job(job))
    }

    #[pyfunction]
    fn run_program(py: Python<'_>, line: Vec<OsString>) -> u8 {
        py.detach(|| super::program::run(&line))
    }
}
