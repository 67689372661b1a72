//! Curves under a working age or an interval.

use wearline::{Method, Model, SolveOptions, State};

use super::{GEOMETRIC, assert_tends_to_the_long_run, pump, solved, weibull};
use crate::support::{assert_close, assert_follows, distance, integral, model, state_distance};

const PLANNED: &str = "planned_replacement = { law = 'gamma', shape = 6, mean = 30 }";
const MEMORYLESS: &str = "working = { law = 'exponential', mean = 10 }";

fn worn_pump(more: &[&str]) -> Model {
    pump(&weibull(1.8, 4000.0, GEOMETRIC), more)
}

/// Each row is a time and A(t), from a separate program on a plain grid.
#[track_caller]
fn assert_confirmed(model: &Model, rows: &[[f64; 2]]) {
    let column = |place: usize| Vec::from_iter(rows.iter().map(|row| row[place]));
    assert!(distance(solved(model, &column(0)).availability(), &column(1)) < 5e-8);
}

#[test]
fn the_pulses_have_the_confirmed_values() {
    let part = model(&[
        "working = { law = 'weibull', shape = 2.5, scale = 1000 }",
        "replacement = { law = 'lognormal', sigma = 0.1, mu = 1.5 }",
        "policy = { failures = 1, working_age = 493.047 }",
    ]);
    assert_confirmed(
        &part,
        &[[400.0, 0.99739618586], [495.0, 0.15495530085], [800.0, 0.99670661594], [1200.0, 0.99709811879]],
    );
    let both = worn_pump(&[PLANNED, "policy = { failures = 4, working_age = 9000 }"]);
    assert_confirmed(
        &both,
        &[
            [5000.0, 0.98882764169],
            [9010.0, 0.96867745087],
            [9080.0, 0.74577740829],
            [18150.0, 0.86158032255],
            [35000.0, 0.98570098955],
        ],
    );
    let minimal = pump(&weibull(2.2, 3000.0, "process = 'minimal'"), &[PLANNED, "policy.working_age = 5000"]);
    assert_confirmed(
        &minimal,
        &[
            [2500.0, 0.97936952931],
            [5020.0, 0.88765452313],
            [5150.0, 0.84745896762],
            [10300.0, 0.88108632303],
            [19000.0, 0.96822673845],
        ],
    );
    let calendar = worn_pump(&[
        "planned_replacement = { law = 'deterministic', value = 48 }",
        "policy = { failures = 3, interval = 17520 }",
    ]);
    assert_confirmed(
        &calendar,
        &[
            [9000.0, 0.98485386333],
            [17540.0, 0.0],
            [17600.0, 0.99984630426],
            [30000.0, 0.98565804515],
            [87000.0, 0.9860624199],
        ],
    );
}

#[test]
fn replacing_an_exponential_unit_at_once_changes_only_the_counts() {
    for start in ["", "start = { cycle = 2, working_age = 1.7 }", "start = { cycle = 2, working_age = 9 }"] {
        let unit = model(&[
            MEMORYLESS,
            "repair = { law = 'exponential', mean = 0.01 }",
            "policy.working_age = 4",
            start,
        ]);
        let solution = solved(&unit, &[0.0, 2.3, 2.305, 4.0, 4.01, 8.03, 40.0, 42.4]);
        assert_follows(&solution, solution.availability(), |t| (100.0 + 0.1 * (-100.1 * t).exp()) / 100.1);
        assert_follows(&solution, solution.reliability(), |t| (-0.1 * t).exp());
        assert_close(unit.limit(&[]).unwrap().mean_time_to_outage().unwrap(), 10.0, 1e-11);
    }
}

#[test]
fn an_interval_repeats_a_closed_form() {
    let unit = model(&[
        MEMORYLESS,
        "repair = { law = 'exponential', mean = 2.5 }",
        "planned_replacement = { law = 'deterministic', value = 0.5 }",
        "policy.interval = 3",
    ]);
    let from_new = |t: f64| 0.8 + 0.2 * (-0.5 * t).exp();
    let solution = solved(&unit, &[1.0, 3.0, 3.4, 3.5, 5.0, 6.0, 3001.0]);
    let want = |t: f64| {
        if t < 3.0 {
            from_new(t)
        } else if t % 3.0 < 0.5 {
            0.0
        } else {
            from_new(t % 3.0 - 0.5)
        }
    };
    assert_follows(&solution, solution.availability(), want);
    // A replacement is an outage only for a unit that it finds working.
    assert_close(
        solution.expected_outages()[5] - solution.expected_failures()[5],
        from_new(3.0) + from_new(2.5),
        1e-8,
    );
    assert_close(
        unit.limit(&[]).unwrap().availability(),
        (2.0 + 0.4 * (1.0 - (-1.25_f64).exp())) / 3.0,
        1e-9,
    );
}

#[test]
fn a_huge_age_or_interval_is_no_policy() {
    let times = [3000.0, 30_000.0];
    let plain = worn_pump(&["policy.failures = 2"]);
    // The first is within the horizon, but no unit works that long before its second failure.
    for policy in ["policy.working_age = 29000", "policy.working_age = 1e200", "policy.interval = 1e200"] {
        assert!(
            state_distance(
                &solved(&worn_pump(&["policy.failures = 2", policy]), &times),
                &solved(&plain, &times)
            ) < 2e-8,
            "{policy}"
        );
    }
    let down = |model: Model| model.limit(&[]).unwrap().unavailability();
    for policy in ["policy.working_age = 1e200", "policy.interval = 1e13", "policy.interval = 1e300"] {
        assert_close(down(worn_pump(&["policy.failures = 2", policy])), down(plain.clone()), 1e-9);
    }
}

#[test]
fn a_long_curve_tends_to_the_long_run() {
    assert_tends_to_the_long_run(
        &worn_pump(&[PLANNED, "policy = { failures = 2, working_age = 9000 }"]),
        [3e5, 4e5],
        1e-6,
    );
    assert_tends_to_the_long_run(
        &worn_pump(&[PLANNED, "policy = { failures = 3, working_age = 7000, interval = 17520 }"]),
        [17_520.0, 87_600.0],
        1e-7,
    );
}

#[test]
fn shocks_that_are_all_deadly_have_the_law_of_their_gaps() {
    let gap = "law = 'gamma', shape = 1.5, mean = 3";
    let solve = |working: String| {
        solved(
            &model(&[&working, "repair = { law = 'exponential', mean = 1 }", "policy.working_age = 7"]),
            &[5.0, 7.5, 20.0],
        )
    };
    let shocks = solve(format!("working = {{ law = 'delta-shock', threshold = 1000, gap = {{ {gap} }} }}"));
    assert!(state_distance(&shocks, &solve(format!("working = {{ {gap} }}"))) < 2e-8);
}

#[test]
fn the_clock_agrees_with_the_plain_solver_on_shocks_until_the_age() {
    for threshold in [0.1, 2.0] {
        let working = format!(
            "working = {{ law = 'delta-shock', threshold = {threshold}, threshold_ratio = 1.1, gap = {{ law = 'weibull', shape = 0.8, mean = 3 }} }}"
        );
        let solve = |policy, last| {
            solved(
                &model(&[&working, "repair = { law = 'exponential', mean = 1 }", policy]),
                &[1.0, 5.0, 11.0, last],
            )
        };
        assert!(
            distance(
                &solve("policy.working_age = 12", 13.0).availability()[..3],
                &solve("", 11.0).availability()[..3]
            ) < 2e-8
        );
    }
}

#[test]
fn a_fixed_life_that_ends_at_the_very_age_is_replaced_as_planned() {
    let unit = model(&[
        "working = { law = 'deterministic', value = 0.1 }",
        "repair = { law = 'deterministic', value = 1 }",
        "planned_replacement = { law = 'deterministic', value = 5 }",
        "policy.working_age = 0.3",
    ]);
    for method in [Method::Characteristics, Method::Simulation] {
        let solution = unit
            .solve(&SolveOptions::new().at([2.25, 2.3, 7.35]).method(method).paths(2).by_cycle(true))
            .unwrap();
        assert!(
            distance(solution.state_in_cycle(State::Replacement, 3).unwrap(), &[0.0, 1.0, 0.0]) < 1e-12,
            "{method}"
        );
        assert!(distance(solution.expected_failures(), &[2.0; 3]) < 1e-12, "{method}");
    }
}

#[test]
fn the_mean_time_to_an_outage_is_the_area_under_the_reliability() {
    let unit = model(&[
        "working = { law = 'weibull', shape = 3, scale = 3 }",
        "policy = { working_age = 2, interval = 5 }",
        "start.age = 1",
    ]);
    let solution = unit.solve(&SolveOptions::new().until(200.0).points(8001).tolerance(1e-4)).unwrap();
    assert_close(
        unit.limit(&[]).unwrap().mean_time_to_outage().unwrap(),
        integral(solution.reliability(), 200.0),
        1e-6,
    );
}

#[test]
fn the_outage_rate_in_a_pulse_is_the_slope_of_the_outages() {
    let unit =
        worn_pump(&[PLANNED, "policy.working_age = 9000", "start = { cycle = 2, working_age = 3000 }"]);
    for time in [6020.0, 15_090.0] {
        let solution = solved(&unit, &[time - 0.1, time, time + 0.1]);
        let outages = solution.expected_outages();
        super::assert_relative(&[(outages[2] - outages[0]) / 0.2], &solution.outage_rate()[1..2], 1e-4);
    }
}

#[test]
fn each_cycle_agrees_with_simulation() {
    let unit = worn_pump(&[
        PLANNED,
        "policy = { failures = 4, working_age = 9000, interval = 20000 }",
        "start = { cycle = 2, working_age = 3000 }",
    ]);
    let options = SolveOptions::new().at([6040.0, 15_120.0, 20_020.0, 29_100.0]).by_cycle(true);
    let [exact, simulated] = [Method::Characteristics, Method::Simulation]
        .map(|method| unit.solve(&options.clone().method(method)).unwrap());
    let difference = &exact.by_cycle_array().unwrap() - &simulated.by_cycle_array().unwrap();
    assert!(difference.iter().all(|gap| gap.abs() < simulated.error_estimate()));
    assert!(exact.state_in_cycle(State::Replacement, 3).unwrap()[0] > 0.05);
}

#[test]
fn a_last_cycle_that_takes_no_time_needs_no_fine_grid() {
    let model = crate::support::model(&[
        "working = { law = 'weibull', shape = 12, mean = 100, wear = { process = 'partial-product', ratio = 1.12 } }",
        "repair = { law = 'weibull', shape = 2.3, mean = 4.7 }",
        "policy = { failures = 15, working_age = 320 }",
    ]);
    let check = model.check(&wearline::SolveOptions::new().until(2000.0).points(21).paths(20_000)).unwrap();
    assert!(check.reference().tolerance_met() && check.passed() && !check.comparisons().is_empty());
}
