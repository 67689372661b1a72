//! The library's options from keyword arguments. One that is `None` leaves the library's default.

use std::fmt::Display;
use std::str::FromStr;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use wearline::{Axis, DensityOptions, PolicyOptions, ReportOptions, SolveOptions, SweepOptions};

use crate::errors::input_error;

pub struct Keywords<'a, 'py>(pub &'a Bound<'py, PyDict>);

/// Options in the making.
pub struct With<'a, 'py, T>(&'a Keywords<'a, 'py>, pub T);

impl<'py, T> With<'_, 'py, T> {
    pub fn set<V: FromPyObjectOwned<'py>>(self, key: &str, setter: impl FnOnce(T, V) -> T) -> PyResult<Self> {
        Ok(match self.0.get(key)? {
            Some(value) => Self(self.0, setter(self.1, value)),
            None => self,
        })
    }

    /// For a keyword that is one of some names.
    pub fn choose<V: FromStr<Err: Display>>(
        self,
        key: &str,
        setter: impl FnOnce(T, V) -> T,
    ) -> PyResult<Self> {
        Ok(match self.0.get::<String>(key)? {
            Some(name) => {
                Self(self.0, setter(self.1, name.parse().map_err(|error| input_error(key, error))?))
            }
            None => self,
        })
    }
}

impl<'a, 'py> Keywords<'a, 'py> {
    pub fn get<V: FromPyObjectOwned<'py>>(&self, key: &str) -> PyResult<Option<V>> {
        let Some(value) = self.0.get_item(key)?.filter(|value| !value.is_none()) else { return Ok(None) };
        value
            .extract::<V>()
            .map(Some)
            .map_err(|error| input_error(key, Into::<PyErr>::into(error).value(self.0.py())))
    }

    pub fn with<T>(&'a self, options: T) -> With<'a, 'py, T> {
        With(self, options)
    }

    fn accuracy(&'a self) -> PyResult<With<'a, 'py, SolveOptions>> {
        self.with(SolveOptions::new())
            .set("tolerance", SolveOptions::tolerance)?
            .set("cycles", SolveOptions::cycles)?
            .set("paths", SolveOptions::paths)?
            .set("seed", SolveOptions::seed)
    }

    pub fn solve(&'a self) -> PyResult<SolveOptions> {
        let times = self
            .accuracy()?
            .set("until", SolveOptions::until)?
            .set("points", SolveOptions::points)?
            .set::<Vec<f64>>("at", SolveOptions::at)?;
        Ok(times
            .set("by_cycle", SolveOptions::by_cycle)?
            .set("bands", SolveOptions::bands)?
            .choose("method", SolveOptions::method)?
            .1)
    }

    pub fn density(&'a self) -> PyResult<DensityOptions> {
        let options = DensityOptions::at(self.get("at")?.ok_or_else(|| input_error("at", "is missing"))?);
        Ok(self
            .with(options)
            .set("cycle", DensityOptions::cycle)?
            .set("bins", DensityOptions::bins)?
            .set("tolerance", DensityOptions::tolerance)?
            .1)
    }

    pub fn policy(&'a self) -> PyResult<PolicyOptions> {
        let search = self
            .with(PolicyOptions::new())
            .set("max_failures", PolicyOptions::max_failures)?
            .set("age", PolicyOptions::age)?
            .set("interval", PolicyOptions::interval)?;
        let vary = |options, ranges: Vec<(String, f64, f64)>| {
            ranges
                .iter()
                .fold(options, |options: PolicyOptions, (key, low, high)| options.vary(key, *low, *high))
        };
        Ok(search
            .set("ranges", vary)?
            .set("published", PolicyOptions::published)?
            .set("paths", PolicyOptions::paths)?
            .set("seed", PolicyOptions::seed)?
            .1)
    }

    pub fn sweep(&'a self) -> PyResult<SweepOptions> {
        let vary = |options, axes: Vec<(String, Vec<f64>)>| {
            axes.into_iter()
                .fold(options, |options: SweepOptions, (key, values)| options.vary(Axis::new(&key, values)))
        };
        Ok(self
            .with(SweepOptions::new().policy(self.policy()?).solve(self.accuracy()?.1))
            .set("until", SweepOptions::until)?
            .set("vary", vary)?
            .1)
    }

    pub fn report(&'a self) -> PyResult<ReportOptions> {
        Ok(self.with(ReportOptions::new()).set("until", ReportOptions::until)?.1)
    }
}
