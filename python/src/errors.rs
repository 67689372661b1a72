//! The library's errors as Python's, and its options by their keywords.

use std::io;
use std::path::PathBuf;

use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError};
use pyo3::{PyErr, import_exception};
use wearline::Error;

import_exception!(wearline._errors, InputError);

pub fn input_error(key: &str, problem: impl std::fmt::Display) -> PyErr {
    InputError::new_err((format!("{key}: {problem}"), key.to_owned()))
}

/// Python picks the subclass, such as FileNotFoundError, by the number.
pub fn os_error(error: &io::Error, path: PathBuf) -> PyErr {
    match error.raw_os_error() {
        Some(number) => PyOSError::new_err((number, error.kind().to_string(), path.into_os_string())),
        None => io::Error::new(error.kind(), format!("{}: {error}", path.display())).into(),
    }
}

pub fn to_python(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(input) => InputError::new_err((message, input.key().map(String::from), input.line())),
        Error::Read { path, source, .. } | Error::Write { path, source, .. } => os_error(&source, path),
        Error::Cancelled => PyKeyboardInterrupt::new_err(message),
        _ => InputError::new_err((message,)),
    }
}

/// An option as it is typed in a call.
pub fn as_keyword(name: &str, value: Option<&str>) -> String {
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    match (name, value) {
        ("event_word", Some(value)) if let Some((word, meaning)) = value.rsplit_once('=') => {
            format!("event_word={{{}: {}}}", quoted(word), quoted(meaning))
        }
        ("numeric_dates", Some(value)) => {
            format!("numeric_dates={}", if value == "true" { "True" } else { "False" })
        }
        ("items" | "sequence" | "age" | "interval" | "by_cycle" | "published", None) => {
            format!("{name}=True")
        }
        (_, Some(value)) => format!("{name}={}", quoted(value)),
        (_, None) => format!("`{name}`"),
    }
}
