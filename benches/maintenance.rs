//! What a virtual age, a working age or an interval costs beside geometric wear, at 201 points and 1e-8.

use divan::{AllocProfiler, Bencher};
use wearline::{Example, SolveOptions};

#[global_allocator]
static ALLOCATOR: AllocProfiler = AllocProfiler::system();

fn main() {
    divan::main();
}

fn measure(bencher: Bencher, base: &[&str], variant: &str) {
    let changes: &[&str] = match variant {
        "geometric" => &[],
        "working-age" => &["policy.working_age=20000"],
        "interval" => &["policy.interval=17520"],
        "minimal" => &["working.wear={process='minimal'}"],
        "kijima-1" => &["working.wear={process='kijima-1',restoration=0.7}"],
        _ => &["working.wear={process='kijima-2',restoration=0.3}"],
    };
    let model =
        Example::named("pump").unwrap().model().unwrap().with_overrides([base, changes].concat()).unwrap();
    let options = SolveOptions::new().until(87_600.0);
    bencher.bench(|| assert!(model.solve(&options).unwrap().tolerance_met()));
}

const VARIANTS: [&str; 6] = ["geometric", "working-age", "interval", "minimal", "kijima-1", "kijima-2"];

#[divan::bench(max_time = 1, args = VARIANTS)]
fn pump(bencher: Bencher, variant: &str) {
    measure(bencher, &[], variant);
}

#[divan::bench(max_time = 1, args = VARIANTS)]
fn pump_without_equipment(bencher: Bencher, variant: &str) {
    measure(bencher, &["equipment=none", "costs=none", "policy.failures=8"], variant);
}
