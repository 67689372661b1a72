//! Fitting a million rows, with the law of each duration chosen by AIC.

use std::fmt::Write;

use divan::{AllocProfiler, Bencher};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{Distribution, Gamma};
use wearline::{Fit, FitOptions};

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

const ROWS: usize = 1_000_000;

fn main() {
    divan::main();
}

/// Draws from gamma laws, the dearest to fit: `mean` is that of the duration drawn.
fn durations() -> impl FnMut(f64) -> f64 {
    let (law, mut random) = (Gamma::new(2.5, 0.4).unwrap(), Xoshiro256PlusPlus::seed_from_u64(1));
    move |mean| mean * law.sample(&mut random)
}

fn measure(bencher: Bencher, log: &str) {
    bencher.bench(|| Fit::from_reader(log.as_bytes(), "log.csv", &FitOptions::default()).unwrap());
}

/// 50,000 units with 20 outages each, and three timestamps a row.
#[divan::bench(sample_count = 3)]
fn outages(bencher: Bencher) {
    let mut draw = durations();
    let mut log = String::from("unit,failed,started,restored\n");
    for unit in 0..ROWS / 20 {
        let mut seconds = 1.5e9;
        for repairs in 0..20 {
            write!(log, "P-{unit}").unwrap();
            for hours in [2000.0 / 1.05_f64.powi(repairs), 3.0, 8.0 / 0.97_f64.powi(repairs)] {
                seconds += 3600.0 * draw(hours);
                write!(log, ",{}", jiff::Timestamp::from_second(seconds as i64).unwrap()).unwrap();
            }
            log.push('\n');
        }
    }
    measure(bencher, &log);
}

/// 250,000 units with three failures and an end each, so that a quarter of the periods are censored.
#[divan::bench(sample_count = 3)]
fn censored_events(bencher: Bencher) {
    let mut draw = durations();
    let mut log = String::from("unit,hours,event\n");
    for unit in 0..ROWS / 4 {
        let mut hours = 0.0;
        for (event, mean) in [("failure", 2000.0), ("failure", 1800.0), ("failure", 1600.0), ("end", 500.0)] {
            hours += draw(mean);
            writeln!(log, "P-{unit},{hours:.2},{event}").unwrap();
        }
    }
    measure(bencher, &log);
}
