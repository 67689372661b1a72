//! Each confirmed case at 201 points and tolerance 1e-8, and the work that uses several cores.

mod support;

use divan::Bencher;
use rayon::{ThreadPool, ThreadPoolBuilder};
use wearline::{Method, SweepOptions};

use support::case;

fn main() {
    divan::main();
}

fn pool(threads: usize) -> ThreadPool {
    ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

#[divan::bench(max_time = 1, args = [
    "delayed-repair", "extended-wear", "long-horizon", "replaced", "general-repair", "infant-failures", "plant",
    "fixed-repair", "perfect-repair", "stiff-chain", "delta-shock", "cold-standby-weibull", "parallel-vacation",
    "cold-standby-vacation",
])]
fn solve(bencher: Bencher, name: &str) {
    let (model, options) = case(name);
    bencher.bench(|| model.solve(&options).unwrap());
}

#[divan::bench(sample_count = 50, args = [1, 2])]
fn sweep_of_10_000_optima_on_threads(bencher: Bencher, threads: usize) {
    let (model, pool) = (case("delayed-repair").0, pool(threads));
    let options = SweepOptions::new()
        .vary("working.wear.ratio=1.05:1.3:100".parse().unwrap())
        .vary("repair.rate=0.2:0.6:100".parse().unwrap());
    bencher.bench(|| pool.install(|| model.sweep(&options).unwrap()));
}

#[divan::bench(sample_count = 10, args = [1, 2])]
fn simulation_on_threads(bencher: Bencher, threads: usize) {
    let ((model, options), pool) = (case("delayed-repair"), pool(threads));
    let options = options.method(Method::Simulation);
    bencher.bench(|| pool.install(|| model.solve(&options).unwrap()));
}
