//! From a failure log to a model.

mod calibration;
mod cancellation;
mod common_sense;
mod confirmed;
mod exports;
mod field_data;
mod fillers;
mod fleets;
mod layouts;
mod life_data;
mod model_file;
mod processes;
mod random_logs;
mod refusals;
mod saving;
mod spellings;
mod statistics;
mod unread_columns;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod workbook_limits;
mod workbooks;

use wearline::{DurationFit, Fit, FitOptions};

use crate::support::project_file;

fn defaults() -> FitOptions {
    FitOptions::default()
}

#[track_caller]
fn fit_with(log: impl AsRef<[u8]>, options: &FitOptions) -> Fit {
    match Fit::from_reader(log.as_ref(), "log.csv", options) {
        Ok(fit) => {
            let prose = fit.notes().concat() + &fit.warnings().concat() + &fit.model_toml();
            assert!(!prose.contains("--"), "the library names a flag: {prose}");
            fit
        }
        Err(error) => panic!("{error}\nin {}", String::from_utf8_lossy(log.as_ref())),
    }
}

#[track_caller]
fn fit(log: impl AsRef<[u8]>) -> Fit {
    fit_with(log, &defaults())
}

#[track_caller]
fn assert_refused(log: impl AsRef<[u8]>, options: &FitOptions, phrases: &[&str]) {
    let message = Fit::from_reader(log.as_ref(), "log.csv", options).map(drop).unwrap_err().to_string();
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "{phrases:?} are not all in: {message}");
    assert!(!message.contains("--"), "the library names a flag: {message}");
}

#[track_caller]
fn assert_noted(fit: &Fit, phrases: &[&str]) {
    let has_all = |note: &String| phrases.iter().all(|phrase| note.contains(phrase));
    let all = [fit.notes(), fit.warnings()].concat();
    assert!(all.iter().any(has_all), "no note has {phrases:?}: {all:#?}");
}

#[track_caller]
fn assert_warned(fit: &Fit, phrases: &[&str]) {
    let has_all = |warning: &String| phrases.iter().all(|phrase| warning.contains(phrase));
    assert!(fit.warnings().iter().any(has_all), "no warning has {phrases:?}: {:#?}", fit.warnings());
}

/// One of the synthetic logs in `tests/logs`.
fn saved(name: &str) -> Vec<u8> {
    std::fs::read(project_file(&format!("tests/logs/{name}"))).unwrap()
}

fn saved_text(name: &str) -> String {
    String::from_utf8(saved(name)).unwrap().replace('\r', "")
}

/// An example log without its title.
fn example(name: &str) -> String {
    let text = std::fs::read_to_string(project_file(&format!("examples/logs/{name}.csv"))).unwrap();
    text.lines().skip(1).map(|line| format!("{line}\n")).collect()
}

fn parameter(fit: &DurationFit, name: &str) -> f64 {
    fit.parameters().iter().find(|(other, _)| *other == name).unwrap().1
}

/// The counts, and every estimate of every duration.
fn figures(fit: &Fit) -> Vec<f64> {
    let mut figures =
        vec![fit.units() as f64, fit.failures() as f64, fit.censored() as f64, fit.delay_probability()];
    for duration in [Some(fit.working()), fit.delay(), fit.repair()].into_iter().flatten() {
        figures.extend([duration.ratio(), duration.mean(), duration.log_likelihood(), duration.aic()]);
        figures.extend(duration.parameters().iter().map(|(_, value)| value));
        figures.extend(duration.ratio_interval().map(<[f64; 2]>::from).into_iter().flatten());
    }
    figures
}

#[track_caller]
fn assert_same(got: &Fit, want: &Fit) {
    let (figures, wanted) = (figures(got), figures(want));
    let agree = figures.iter().zip(&wanted).all(|(got, want)| (got - want).abs() <= 1e-6 * want.abs());
    assert!(agree && figures.len() == wanted.len(), "{figures:?}\n{wanted:?}\n{:#?}", got.notes());
}
