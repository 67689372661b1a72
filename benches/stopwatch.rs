//! Times one solve in Rust for `compare.py`: `stopwatch MODEL UNTIL TOLERANCE SECONDS` prints a list of laps.

use std::time::Instant;

use wearline::{Model, SolveOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [path, until, tolerance, seconds] = &arguments[..] else {
        eprintln!("stopwatch is run by benches/compare.py");
        return Ok(());
    };
    let (model, options) =
        (Model::from_path(path)?, SolveOptions::new().until(until.parse()?).tolerance(tolerance.parse()?));
    let seconds: f64 = seconds.parse()?;
    let (started, mut times) = (Instant::now(), Vec::new());
    while times.is_empty() || started.elapsed().as_secs_f64() < seconds {
        let lap = Instant::now();
        std::hint::black_box(model.solve(&options)?);
        times.push(lap.elapsed().as_secs_f64());
    }
    println!("{times:?}");
    Ok(())
}
