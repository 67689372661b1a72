//! Extreme models get a right answer or a clear refusal.

use wearline::{Method, Model, SolveOptions, State};

use crate::support::{assert_close, assert_follows, example, state_distance};

fn paper(overrides: &[&str]) -> Model {
    example("delayed-repair", overrides)
}

fn early() -> SolveOptions {
    SolveOptions::new().until(40.0).points(5)
}

#[test]
fn extreme_rates_ratios_and_shapes_agree_with_the_transform() {
    let cases: [&[&str]; 19] = [
        &["working.rate=1e-12"],
        &["working.rate=1e300"],
        &["repair.rate=1e-12"],
        &["repair.rate=1e300"],
        &["delay.rate=1e300", "equipment.replacement.rate=1e300"],
        &["equipment.failure_rate=1e300"],
        &["equipment.failure_rate=1e-12", "equipment.replacement.rate=0.3"],
        &["working.wear.ratio=1"],
        &["working.wear.ratio=1e6"],
        &["working.wear.ratio=0.5", "repair.wear.ratio=1e6"],
        &["repair.wear={process='partial-product', ratio=1e-6}"],
        &["working={law='weibull', shape=0.1, scale=5}", "repair={law='gamma', shape=0.1, mean=2}"],
        &["working={law='weibull', shape=100, scale=5}"],
        &["working={law='gamma', shape=100, mean=5}", "repair={law='gamma', shape=100, mean=2}"],
        &["repair={law='lognormal', sigma=5, median=1}"],
        &["delay={law='deterministic', value=0}", "equipment.replacement={law='deterministic', value=0}"],
        &["equipment.failure_rate=2000", "equipment.replacement.mean=0.001"],
        &["equipment.failure_rate=2000", "equipment.replacement={law='lognormal', sigma=0.5, mean=0.001}"],
        &[
            "equipment.failure_rate=1000",
            "equipment.replacement.mean=0.001",
            "repair={law='gamma', shape=50, mean=2}",
            "policy.failures=2",
        ],
    ];
    for overrides in cases {
        let model = paper(overrides);
        let (solution, inverted) =
            (model.solve(&early()).unwrap(), model.solve(&early().method(Method::Laplace)).unwrap());
        assert!(solution.tolerance_met() && inverted.tolerance_met(), "{overrides:?}");
        assert!(state_distance(&solution, &inverted) < 1e-8, "{overrides:?}");
    }
}

#[test]
fn deterministic_times_everywhere_agree_with_simulation() {
    let fixed = |key: &str, value: f64| format!("{key}={{law='deterministic', value={value}}}");
    let durations = [
        fixed("working", 5.0),
        fixed("delay", 1.0),
        fixed("repair", 2.0),
        fixed("equipment.replacement", 1.5),
        fixed("replacement", 3.0),
    ];
    let model = paper(&[])
        .with_overrides(durations)
        .unwrap()
        .with_overrides(["working.wear.ratio=1.1", "delay.probability=0.5", "policy.failures=3"])
        .unwrap();
    let check = model.check(&early().points(41).paths(20_000)).unwrap();
    assert!(check.passed() && check.reference().tolerance_met(), "{:?}", check.faults());
}

#[test]
fn a_scale_that_turns_negative_is_an_error_only_in_a_cycle_that_matters() {
    let model =
        paper(&["working.mean=4", "working.wear={process='arithmetic-geometric', ratio=1, difference=0.5}"]);
    for method in model.methods() {
        let error = model.solve(&early().until(200.0).method(method)).unwrap_err().to_string();
        assert!(error.contains("working.wear.difference") && error.contains("cycle 9"), "{method}: {error}");
    }
    assert!(model.solve(&early().until(1.0)).unwrap().tolerance_met());
    assert!(
        model
            .with_overrides(["policy.failures=8"])
            .unwrap()
            .solve(&early().until(200.0))
            .unwrap()
            .tolerance_met()
    );
}

#[test]
fn infinitely_many_failures_in_finite_time_are_reported_as_truncated() {
    // Rates 1, 2, 4, ...: the survival of their sum is a series of exponentials.
    let model = paper(&["working.rate=1", "working.wear.ratio=2", "delay=none", "repair=none"]);
    let weight =
        |k: i32| (0..60).filter(|&j| j != k).map(|j| 1.0 / (1.0 - 2_f64.powi(k - j))).product::<f64>();
    for method in [Method::Characteristics, Method::Laplace] {
        let solution = model.solve(&SolveOptions::new().at([2.0]).method(method)).unwrap();
        assert_close(
            solution.availability()[0],
            (0..12).map(|k| weight(k) * (-2.0 * 2_f64.powi(k)).exp()).sum(),
            1e-8,
        );
        assert_close(solution.truncated()[0], 1.0 - solution.availability()[0], 1e-8);
        assert!(!solution.tolerance_met() && solution.warnings()[0].contains("infinitely many failures"));
    }
}

#[test]
fn a_tolerance_that_cannot_be_reached_still_gives_a_result_and_the_reason() {
    let model =
        paper(&["working.wear=none", "delay=none", "equipment=none", "working.rate=1e8", "repair.rate=3e8"]);
    let solution = model.solve(&early().tolerance(1e-12)).unwrap();
    assert!(
        !solution.tolerance_met() && solution.warnings()[0].contains("rounding"),
        "{:?}",
        solution.warnings()
    );
    assert_close(solution.availability()[4], 0.75, solution.error_estimate());
}

#[test]
fn a_shock_that_is_never_deadly_leaves_the_unit_working() {
    let model = paper(&["working={law='delta-shock', gap={law='deterministic', value=3}, threshold=3}"]);
    let solution = model.solve(&early()).unwrap();
    assert_follows(&solution, solution.state(State::Working).unwrap(), |_| 1.0);
}

#[test]
fn what_is_out_of_reach_is_refused_with_the_reason() {
    let refusals: [(&[&str], f64, &str); 3] = [
        (&[], 1e9, "100,000 cycles"),
        (
            &["working={law='exponential', rate=1e300}", "delay=none", "repair.rate=1e300"],
            1.0,
            "too many cycles",
        ),
        (
            &[
                "equipment.failure_rate=1e5",
                "equipment.replacement.mean=1e-5",
                "repair={law='deterministic', value=2}",
            ],
            9.0,
            "equipment failures",
        ),
    ];
    for (overrides, horizon, reason) in refusals {
        let error = paper(overrides)
            .solve(&early().until(horizon).method(Method::Characteristics))
            .unwrap_err()
            .to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn another_method_takes_over_what_is_out_of_the_solvers_reach() {
    let model = paper(&[
        "working={law='exponential', rate=1e20}",
        "delay=none",
        "equipment=none",
        "repair.rate=3e20",
    ]);
    let solution = model.solve(&early()).unwrap();
    assert!(solution.method() == Method::Markov && solution.warnings()[0].contains("out of reach"));
    assert_close(solution.availability()[4], 0.75, 1e-8);
    assert!(paper(&["working.rate=1e-12"]).solve(&SolveOptions::new()).unwrap().tolerance_met());
}
