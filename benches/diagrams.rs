//! What a diagram costs beside a built-in unit, at 201 points and 1e-8. It prints a table.

mod support;

use std::time::Instant;

use support::case;
use wearline::{Example, Model, SolveOptions};

type Request = (Model, SolveOptions);

/// The diagrams of `benches/cases`, each with its horizon.
const CASES: [(&str, f64); 10] = [
    ("no-repair", 4500.0),
    ("uniform-repair", 50.0),
    ("erlang-race", 500.0),
    ("vacations", 150.0),
    ("degradation", 3000.0),
    ("three-pumps", 8760.0),
    ("own-laws", 20_000.0),
    ("timer", 1000.0),
    ("two-modes", 60_000.0),
    ("warm-standby", 400.0),
];

/// The two take turns, as the machine's speed drifts. Each gets its least time.
fn print_row(name: &str, diagram: &Request, (unit_name, unit): (&str, &Request)) {
    let (started, mut least) = (Instant::now(), [f64::MAX; 2]);
    while started.elapsed().as_secs() < 2 {
        for ((model, options), least) in [diagram, unit].into_iter().zip(&mut least) {
            let lap = Instant::now();
            assert!(model.solve(options).unwrap().tolerance_met());
            *least = least.min(lap.elapsed().as_secs_f64());
        }
    }
    println!("| {name} | {:.2} | {unit_name} | {:.2} |", 1e3 * least[0], least[0] / least[1]);
}

/// Each machine fails at a constant rate while it works, and all but five are needed.
fn one_crew(machines: usize) -> Model {
    let mut text = String::from("system = 'diagram'\n");
    for failed in 0..=machines {
        text += &format!("states.failed_{failed}.up = {}\n", failed <= 5);
    }
    for failed in 0..machines {
        let (next, rate) = (failed + 1, (machines - failed) as f64 / 2100.0);
        let law = format!("law = 'exponential', rate = {rate}, failure = true");
        text += &format!(
            "transitions.failure_{next} = {{ from = 'failed_{failed}', to = 'failed_{next}', {law} }}\n"
        );
    }
    let states =
        |first: usize| Vec::from_iter((first..first + machines).map(|failed| format!("failed_{failed}")));
    let (from, to, law) = (states(1), states(0), "law = 'lognormal', sigma = 0.7, median = 30");
    Model::from_toml(&format!("{text}transitions.repair = {{ from = {from:?}, to = {to:?}, {law} }}"))
        .unwrap()
}

fn main() {
    println!("| Diagram | ms | Against | Times as long |\n|---|--:|---|--:|");
    for name in ["delayed-repair", "general-repair"] {
        let unit = case(name);
        print_row(&format!("{name}, expanded"), &(unit.0.expand().unwrap(), unit.1.clone()), (name, &unit));
    }
    let general = case("general-repair");
    let print = |name: &str, model, until| {
        print_row(name, &(model, SolveOptions::new().until(until)), ("general-repair", &general));
    };
    for (name, until) in CASES {
        let path = format!("{}/benches/cases/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        print(name, Model::from_path(path).unwrap(), until);
    }
    for name in ["warning-state", "standby-switch", "rejuvenation", "one-crew"] {
        print(name, Example::named(name).unwrap().model().unwrap(), 8760.0);
    }
    print("One crew for 50 machines", one_crew(50), 8760.0);
}
