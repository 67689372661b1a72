//! What a plant costs beside its units solved alone, at 201 points over ten years and 1e-8. It prints a table.

use std::time::Instant;

use rayon::prelude::*;
use wearline::{Example, Model, Plant, SolveOptions};

const UNITS: usize = 1000;

fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let started = Instant::now();
    let result = work();
    (started.elapsed().as_secs_f64(), result)
}

/// The plants and the units `alone` take turns, as the machine's speed drifts. Each gets its least time.
fn print_rows(plants: &[(String, Plant)], options: &SolveOptions, turns: usize, alone: impl Fn()) {
    let (mut against, mut rows) = (f64::MAX, vec![(f64::MAX, 0.0); plants.len()]);
    for _ in 0..turns {
        against = against.min(seconds(&alone).0);
        for ((_, plant), row) in plants.iter().zip(&mut rows) {
            let (time, solution) = seconds(|| plant.solve(options).unwrap());
            *row = (row.0.min(time), solution.error_estimate());
        }
    }
    for ((name, _), (time, error)) in plants.iter().zip(rows) {
        println!("| {name} | {time:.3} | {:.2} | {error:.0e} |", time / against);
    }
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

/// In series, and with this many needed.
fn both(name: &str, units: &[Model], needs: usize) -> [(String, Plant); 2] {
    [needs, units.len()].map(|needs| (format!("{needs} of {} {name}", units.len()), plant_of(units, needs)))
}

fn main() {
    let (pump, options) =
        (Example::named("pump").unwrap().model().unwrap(), SolveOptions::new().until(87_600.0));
    let solve_apart = |units: &[Model]| units.par_iter().for_each(|unit| drop(unit.solve(&options).unwrap()));
    println!("| Plant | Seconds | Against its units alone | Error estimate |\n|---|--:|--:|--:|");
    let copies = [9900, 10_000].map(|needs| {
        let plant = Plant::builder().copies("pump", &pump, 10_000).at_least("pumps", needs, ["pump"]);
        (format!("{needs} of 10000 copies"), plant.build().unwrap())
    });
    print_rows(&copies, &options, 20, || drop(pump.solve(&options).unwrap()));

    let each = |count: usize, values: fn(usize) -> [(&'static str, f64); 2]| {
        Vec::from_iter((0..count).map(|unit| pump.with_values(values(unit)).unwrap()))
    };
    let different = each(UNITS, |unit| {
        [("working.scale", 3000.0 + 2000.0 * scattered(unit)), ("repair.median", 4.0 + unit as f64 / 250.0)]
    });
    let in_one_cycle = each(UNITS, |unit| [("start.cycle", 3.0), ("start.age", 4000.0 * scattered(unit))]);
    let in_all_cycles = each(UNITS, |unit| {
        [("start.cycle", (1 + unit % 12) as f64), ("start.age", 4000.0 * scattered(unit))]
    });
    let plants = [
        both("different pumps", &different, 950),
        both("of one model, in one cycle", &in_one_cycle, 950),
        both("of one model, in twelve cycles", &in_all_cycles, 950),
    ];
    print_rows(plants.as_flattened(), &options, 4, || solve_apart(&different));

    let staggered =
        each(20, |unit| [("policy.working_age", 20_000.0), ("start.age", 4000.0 * scattered(unit))]);
    print_rows(&both("with a working age", &staggered, 19), &options, 2, || solve_apart(&staggered));
}
