//! How time and peak heap grow with the horizon, the points, the cycles and the tests.

mod support;

use divan::{AllocProfiler, Bencher};
use wearline::{Example, Model, SolveOptions};

use support::case;

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

fn main() {
    divan::main();
}

fn measure(bencher: Bencher, model: &Model, options: &SolveOptions) {
    bencher.bench(|| assert!(model.solve(options).unwrap().tolerance_met()));
}

#[divan::bench(max_time = 1, args = [87_600.0, 876_000.0])]
fn plant_to_horizon(bencher: Bencher, horizon: f64) {
    measure(bencher, &case("plant").0, &SolveOptions::new().until(horizon));
}

#[divan::bench(max_time = 1, args = [201, 2010, 20_100])]
fn plant_at_points(bencher: Bencher, points: usize) {
    let (model, options) = case("plant");
    measure(bencher, &model, &options.points(points));
}

#[divan::bench(max_time = 1, args = [201, 2010, 20_100])]
fn delayed_repair_at_points(bencher: Bencher, points: usize) {
    let (model, options) = case("delayed-repair");
    measure(bencher, &model, &options.points(points));
}

/// The horizon of 75,000 takes a little over 10,000 cycles.
#[divan::bench(max_time = 2, args = ["delayed-repair", "general-repair", "extended-wear"])]
fn ten_thousand_cycles(bencher: Bencher, name: &str) {
    let model = case(name).0.with_values([("working.wear.ratio", 1.0005)]).unwrap();
    measure(bencher, &model, &SolveOptions::new().until(75_000.0));
}

#[divan::bench(max_time = 2, args = [2000.0, 100_000.0])]
fn parallel_pair_replaced_at_the_50th_failure_to_horizon(bencher: Bencher, horizon: f64) {
    let model = case("parallel-vacation").0.with_values([("policy.failures", 50.0)]).unwrap();
    measure(bencher, &model, &SolveOptions::new().until(horizon));
}

/// Weekly tests for four years, forty years and four hundred.
#[divan::bench(max_time = 2, args = [208.0, 2080.0, 20_800.0])]
fn standby_generator_through_tests(bencher: Bencher, tests: f64) {
    let model = Example::named("standby-generator").unwrap().model().unwrap();
    let weekly = model.with_values([("inspection.interval", 168.0)]).unwrap();
    measure(bencher, &weekly, &SolveOptions::new().until(168.0 * tests));
}
