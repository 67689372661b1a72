//! Fitting a log in a file or in memory.

use std::path::PathBuf;

use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wearline::{EventKind, Fit, FitOptions, LogColumn};

use crate::calls::call;
use crate::errors::input_error;
use crate::keywords::Keywords;
use crate::outcome::Outcome;

type Setter = fn(FitOptions, String) -> FitOptions;

const TEXTS: [(&str, Setter); 16] = [
    ("unit", FitOptions::unit),
    ("site", FitOptions::site),
    ("uptime", FitOptions::uptime),
    ("downtime", FitOptions::downtime),
    ("failed", FitOptions::failed),
    ("started", FitOptions::started),
    ("restored", FitOptions::restored),
    ("time", FitOptions::time),
    ("event", FitOptions::event),
    ("censored", FitOptions::censored),
    ("entry", FitOptions::entry),
    ("count", FitOptions::count),
    ("in_service", FitOptions::in_service),
    ("sheet", FitOptions::sheet),
    ("time_unit", FitOptions::time_unit),
    ("observed_until", FitOptions::observed_until),
];

fn options(keywords: &Bound<'_, PyDict>) -> PyResult<FitOptions> {
    let keywords = Keywords(keywords);
    let mut words = keywords.get::<Vec<(String, String)>>("event_word")?.unwrap_or_default().into_iter();
    let with_word = |options: FitOptions, (word, meaning): (String, String)| {
        meaning
            .parse::<EventKind>()
            .map(|kind| options.event_word(word, kind))
            .map_err(|error| input_error("event_word", error))
    };
    let options = keywords.with(words.try_fold(FitOptions::new(), with_word)?);
    let options = TEXTS.into_iter().try_fold(options, |options, (key, setter)| options.set(key, setter))?;
    let options = options
        .choose("law", FitOptions::law)?
        .choose("process", FitOptions::process)?
        .choose("date_order", FitOptions::date_order)?
        .choose("decimal", FitOptions::decimal)?
        .set("numeric_dates", FitOptions::numeric_dates)?
        .set("ignore", |options, columns: Vec<String>| columns.into_iter().fold(options, FitOptions::ignore))?
        .set("items", |options, is_set| if is_set { options.items() } else { options })?
        .set("sequence", |options, is_set| if is_set { options.sequence() } else { options })?;
    Ok(options.1)
}

#[pyfunction]
pub fn fit_path(path: PathBuf, keywords: &Bound<'_, PyDict>) -> PyResult<Outcome> {
    let options = options(keywords)?;
    call(keywords.py(), None, || Fit::from_path(path, &options).map(Outcome::from))
}

/// Each column is its name, its kind, and its cells: a list of texts or a contiguous array.
#[pyfunction]
pub fn fit_columns(
    columns: Vec<(String, String, Bound<'_, PyAny>)>,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<Outcome> {
    let column = |(name, kind, cells): (String, String, Bound<'_, PyAny>)| {
        // `to_vec` refuses an array with gaps. `as_array` would misread one whose stride is no multiple of 8 bytes.
        let numbers = || PyResult::Ok(cells.extract::<PyReadonlyArray1<'_, f64>>()?.to_vec()?);
        Ok(match kind.as_str() {
            "numbers" => LogColumn::numbers(name, numbers()?),
            "timestamps" => LogColumn::timestamps(name, numbers()?),
            "durations" => LogColumn::durations(name, numbers()?),
            _ => LogColumn::text(name, cells.extract::<Vec<String>>()?),
        })
    };
    let (columns, options) =
        (columns.into_iter().map(column).collect::<PyResult<Vec<_>>>()?, options(keywords)?);
    call(keywords.py(), None, || Fit::from_columns(&columns, "the table", &options).map(Outcome::from))
}
