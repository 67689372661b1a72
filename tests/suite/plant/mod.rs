//! Plants: independent units in groups.

mod curves;
mod file;
#[cfg(feature = "fit")]
mod fleet;
mod long_run;
mod random_plants;
#[cfg(feature = "plot")]
mod reports;

use wearline::{Model, Plant};

use crate::support::{model, project_file};

fn confirmed(name: &str) -> Plant {
    Plant::from_path(project_file(&format!("tests/plants/{name}.toml"))).unwrap()
}

fn exponential(working: f64, repair: f64) -> Model {
    model(&[
        &format!("working = {{ law = 'exponential', mean = {working} }}"),
        &format!("repair = {{ law = 'exponential', mean = {repair} }}"),
    ])
}

fn out_of(needs: usize, count: usize, unit: &Model) -> Plant {
    Plant::builder().copies("unit", unit, count).at_least("all", needs, ["unit"]).build().unwrap()
}

#[track_caller]
fn assert_relative(got: &[f64], want: &[f64], tolerance: f64) {
    assert!(
        got.len() == want.len()
            && got.iter().zip(want).all(|(got, want)| (got - want).abs() <= tolerance * want.abs()),
        "{got:?} against {want:?}"
    );
}
