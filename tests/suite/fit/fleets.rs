//! Seeded synthetic fleets under each process, drawn from the definitions alone.

use std::fmt::Write;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use wearline::{FitProcess, Model};

pub const SHAPE: f64 = 2.0;
pub const SCALE: f64 = 1000.0;
pub const PROCESSES: [FitProcess; 5] =
    [FitProcess::None, FitProcess::Geometric, FitProcess::Minimal, FitProcess::Kijima1, FitProcess::Kijima2];
const RATIO: f64 = 1.1;

pub fn restoration(process: FitProcess) -> f64 {
    match process {
        FitProcess::None | FitProcess::Geometric => 1.0,
        FitProcess::Kijima1 => 0.6,
        FitProcess::Kijima2 => 0.25,
        _ => 0.0,
    }
}

/// The model that the fleets come from.
pub fn truth(process: FitProcess) -> Model {
    let wear = match process {
        FitProcess::None => String::new(),
        FitProcess::Geometric => format!(", wear = {{ process = 'geometric', ratio = {RATIO} }}"),
        FitProcess::Minimal => ", wear = { process = 'minimal' }".into(),
        _ => format!(", wear = {{ process = '{process}', restoration = {} }}", restoration(process)),
    };
    format!("working = {{ law = 'weibull', shape = {SHAPE}, scale = {SCALE}{wear} }}").parse().unwrap()
}

/// The working periods of each unit.
pub fn periods(process: FitProcess, units: usize, failures: i32, seed: u64) -> Vec<Vec<f64>> {
    let (mut random, q) = (Xoshiro256PlusPlus::seed_from_u64(seed), 1.0 - restoration(process));
    let mut unit = |_| {
        let mut age: f64 = 0.0;
        let period = |repairs| {
            let length =
                SCALE * ((age / SCALE).powf(SHAPE) + random.sample::<f64, _>(Exp1)).powf(1.0 / SHAPE) - age;
            age = if process == FitProcess::Kijima2 { q * (age + length) } else { age + q * length };
            if process == FitProcess::Geometric { length / RATIO.powi(repairs) } else { length }
        };
        (0..failures).map(period).collect()
    };
    (0..units).map(&mut unit).collect()
}

/// A row for each working period.
pub fn log(periods: &[Vec<f64>]) -> String {
    let mut log = String::from("unit,uptime (hours)\n");
    for (unit, periods) in periods.iter().enumerate() {
        periods.iter().for_each(|length| writeln!(log, "U{unit},{length}").unwrap());
    }
    log
}
