//! What a plant costs beside its units solved alone, at 201 points over ten years and 1e-8. It prints a table.

use std::time::Instant;

use rayon::prelude::*;
use wearline::{Example, Model, Plant, SolveOptions};

const UNITS: usize = 1000;

/// The least time of so many repeats, and what the last gave.
fn timed<T>(repeats: usize, work: impl Fn() -> T) -> (f64, T) {
    let lap = |_| {
        let started = Instant::now();
        let result = work();
        (started.elapsed().as_secs_f64(), result)
    };
    (0..repeats).map(lap).reduce(|(least, _), (time, result)| (least.min(time), result)).unwrap()
}

/// Evenly spread over [0, 1), in no order.
fn scattered(index: usize) -> f64 {
    (index as f64 * 0.618_033_988_749_895).fract()
}

fn plant_of(units: &[Model], needs: usize) -> Plant {
    let names = Vec::from_iter((0..units.len()).map(|unit| format!("pump {unit}")));
    let plant = names.iter().zip(units).fold(Plant::builder(), |plant, (name, unit)| plant.unit(name, unit));
    plant.at_least("pumps", needs, names.iter().map(String::as_str)).build().unwrap()
}

fn main() {
    let (pump, options) =
        (Example::named("pump").unwrap().model().unwrap(), SolveOptions::new().until(87_600.0));
    let row = |name: &str, plant: &Plant, repeats: usize, against: f64| {
        let (time, solution) = timed(repeats, || plant.solve(&options).unwrap());
        println!("| {name} | {time:.3} | {:.2} | {:.0e} |", time / against, solution.error_estimate());
    };
    println!("| Plant | Seconds | Against its units alone | Error estimate |\n|---|--:|--:|--:|");
    let one = timed(20, || pump.solve(&options)).0;
    for needs in [9900, 10_000] {
        let copies = Plant::builder()
            .copies("pump", &pump, 10_000)
            .at_least("pumps", needs, ["pump"])
            .build()
            .unwrap();
        row(&format!("{needs} of 10,000 copies"), &copies, 20, one);
    }
    let each = |values: fn(usize) -> [(&'static str, f64); 2]| {
        Vec::from_iter((0..UNITS).map(|unit| pump.with_values(values(unit)).unwrap()))
    };
    let different = each(|unit| {
        [("working.scale", 3000.0 + 2000.0 * scattered(unit)), ("repair.median", 4.0 + unit as f64 / 250.0)]
    });
    let alone = timed(1, || different.par_iter().for_each(|unit| drop(unit.solve(&options)))).0;
    let in_one_cycle = each(|unit| [("start.cycle", 3.0), ("start.age", 4000.0 * scattered(unit))]);
    let in_all_cycles =
        each(|unit| [("start.cycle", (1 + unit % 12) as f64), ("start.age", 4000.0 * scattered(unit))]);
    for (name, units) in [
        ("different pumps", &different),
        ("of one model, in one cycle", &in_one_cycle),
        ("of one model, in twelve cycles", &in_all_cycles),
    ] {
        for needs in [950, UNITS] {
            let plant = plant_of(units, needs);
            row(&format!("{needs} of 1,000 {name}"), &plant, 1, alone);
        }
    }
}
