//! A pair whose repairs are delayed.

use wearline::{Method, Model, PolicyOptions, SolveOptions};

use crate::support::{assert_close, distance, model, state_distance};

const COSTS: &str = "costs = { repair_per_time = 7, downtime_per_time = 30, replacement = 90 }";
const WORKING: &str =
    "working = { law = 'gamma', shape = 2, mean = 9, wear = { process = 'geometric', ratio = 1.1 } }";

fn solved(model: &Model, method: Method) -> wearline::Solution {
    let solution = model.solve(&SolveOptions::new().until(60.0).points(13).method(method)).unwrap();
    assert!(method == Method::Simulation || solution.tolerance_met(), "{:?}", solution.warnings());
    solution
}

#[test]
fn a_delay_and_a_repair_of_one_scale_are_one_gamma_repair() {
    let cases = [
        ("cold-standby", 0.6, Method::Characteristics),
        ("cold-standby", 0.6, Method::Laplace),
        ("cold-standby", 1.0, Method::Markov),
        ("parallel", 1.0, Method::Markov),
    ];
    for (system, shape, method) in cases {
        let gamma =
            |table, shape: f64| format!("{table} = {{ law = 'gamma', shape = {shape}, scale = 1.5 }}");
        let system = format!("system = '{system}'\npolicy.failures = 4");
        let apart = model(&[&system, WORKING, &gamma("delay", shape), &gamma("repair", 2.0)]);
        let together = model(&[&system, WORKING, &gamma("repair", shape + 2.0)]);
        let [one, other] = [&apart, &together].map(|model| solved(model, method));
        assert!(state_distance(&one, &other) < 1e-8, "{system} by {method}");
        assert!(distance(one.reliability(), other.reliability()) < 1e-8, "{system} by {method}");
        let [one, other] = [&apart, &together].map(|model| model.limit(&[]).unwrap());
        assert_close(one.availability(), other.availability(), 1e-11);
        assert_close(one.mean_time_to_outage().unwrap(), other.mean_time_to_outage().unwrap(), 1e-9);
    }
}

#[test]
fn every_method_charges_for_the_repair_and_not_for_the_delay() {
    let pair = model(&[
        "system = 'cold-standby'\npolicy.failures = 4",
        WORKING,
        "delay = { law = 'exponential', mean = 3, probability = 0.4 }",
        "repair = { law = 'gamma', shape = 2, mean = 2, wear = { process = 'geometric', ratio = 0.9 } }",
        COSTS,
    ]);
    let chain = solved(&pair, Method::Markov);
    for method in [Method::Characteristics, Method::Laplace] {
        let solution = solved(&pair, method);
        assert!(state_distance(&solution, &chain) < 1e-8, "{method}");
        assert!(distance(solution.cost().unwrap(), chain.cost().unwrap()) < 1e-5, "{method}");
    }
    let report = pair.check(&SolveOptions::new().until(60.0).points(13).paths(20_000)).unwrap();
    assert!(report.passed());
}

#[test]
fn fixed_times_give_the_cost_rate_of_their_timetable() {
    // A life that ends at failure 3 is one working time of 4, three turns of max(4, 3 + 2), and a last working time.
    let lines = [
        "working = { law = 'deterministic', value = 4 }",
        "delay = { law = 'deterministic', value = 3 }",
        "repair = { law = 'deterministic', value = 2 }",
        COSTS,
    ];
    let pair = model(&[&["system = 'cold-standby'"], &lines[..]].concat());
    let table = pair.policy(&PolicyOptions::new().max_failures(3)).unwrap();
    assert_close(
        table.rows()[2].cost_rate,
        (3.0 * 2.0 * 7.0 + 3.0 * 30.0 + 90.0) / (4.0 + 15.0 + 4.0),
        1e-12,
    );
    let limit = pair.limit(&[]).unwrap();
    assert_close(limit.availability(), 0.8, 1e-12);
    assert_close(limit.cost_rate().unwrap(), (2.0 * 7.0 + 30.0) / 5.0, 1e-12);
}

#[test]
fn a_pair_that_has_worn_out_pays_for_its_share_of_repair() {
    for system in ["system = 'cold-standby'", "system = 'parallel'"] {
        let delay = "delay = { law = 'exponential', mean = 6, probability = 0.5 }";
        let limit = model(&[system, WORKING, delay, "repair = { law = 'exponential', mean = 2 }", COSTS])
            .limit(&[])
            .unwrap();
        assert_close(limit.outage_rate().unwrap(), 0.2, 1e-12);
        assert_close(limit.cost_rate().unwrap(), 30.0 + 7.0 * 2.0 / 5.0, 1e-12);
    }
}
