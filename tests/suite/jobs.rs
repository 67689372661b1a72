//! Work that is handed to an executor.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use wearline::{Axis, Context, Error, Example, Format, Plant, Render, SolveOptions, SweepOptions, run_job};

use crate::support::example;

/// The result's JSON, and the number of jobs that it took.
fn elsewhere<T: Render>(work: impl FnOnce() -> wearline::Result<T>) -> (wearline::Result<String>, usize) {
    let jobs = Arc::new(AtomicUsize::new(0));
    let counter = jobs.clone();
    let context = Context::new().executor(move |jobs| {
        counter.fetch_add(jobs.len(), Ordering::Relaxed);
        // On another thread, which has no executor of its own.
        std::thread::spawn(move || jobs.iter().map(|job| run_job(job).ok()).collect()).join().unwrap()
    });
    (context.run(work).map(|result| result.render(Format::Json)), jobs.load(Ordering::Relaxed))
}

#[track_caller]
fn assert_identical<T: Render>(work: impl Fn() -> wearline::Result<T>) {
    let (json, jobs) = elsewhere(&work);
    assert!(jobs > 1 && json.unwrap() == work().unwrap().render(Format::Json));
}

#[test]
fn sweeps_bands_and_plants_are_identical_to_a_local_run() {
    let doubt = "uncertainty.intervals.working.scale=[3000, 5000]";
    let (pump, fleet) =
        (example("pump", &["equipment=none", doubt]), Example::named("fleet").unwrap().plant().unwrap());
    let station = Example::named("station")
        .unwrap()
        .plant()
        .unwrap()
        .with_overrides([format!("units.pump.{doubt}")])
        .unwrap();
    let (times, rows) = (SolveOptions::new().until(400.0).points(3), |key| {
        SweepOptions::new().vary(Axis::new(key, (1..70).map(f64::from)))
    });
    assert_identical(|| pump.sweep(&rows("repair.mean").until(50.0)));
    assert_identical(|| pump.solve(&times.clone().bands(true)));
    assert_identical(|| fleet.solve(&times));
    // Here the units share the maps of their equipment, which each worker must build for itself.
    let pumps = (0..6).fold(Plant::builder(), |plant, index| {
        plant
            .unit(&format!("p{index}"), &example("pump", &[&format!("working.scale={}", 3000 + 100 * index)]))
    });
    assert_identical(|| pumps.clone().build()?.solve(&times.clone().until(20_000.0)));
    // Beside a unit with many instants, the others are sent as tables.
    let stopping = example("overhaul", &["policy.interval=15", "time_unit=none"]);
    assert_identical(|| pumps.clone().unit("often", &stopping).build()?.solve(&times));
    assert_identical(|| station.sweep(&rows("costs.per_outage")));
    assert_identical(|| station.solve(&times.clone().bands(true)));
}

#[test]
fn an_error_keeps_its_key_and_a_broken_executor_is_refused() {
    let sweep =
        || example("pump", &[]).sweep(&SweepOptions::new().vary(Axis::new("repair.sigma", [0.5, -1.0, 0.7])));
    assert!(matches!(elsewhere(sweep).0, Err(Error::Input(error)) if error.key() == Some("repair.sigma")));
    let with = |answers: Option<Vec<Vec<u8>>>| {
        Context::new().executor(move |_| answers.clone()).run(sweep).unwrap_err().to_string()
    };
    assert!(
        with(None) == "cancelled"
            && with(Some(vec![])).contains("one answer for each")
            && with(Some(vec![vec![7]; 3])).contains("damaged")
    );
    assert!(run_job(b"no job").is_err());
}
