//! The Markov chain against confirmed values and closed forms.

use wearline::{Error, Method, Model, Solution, SolveOptions, State};

use crate::support::{assert_case_holds, assert_close, assert_follows, case, distance, model};

fn chain(until: f64) -> SolveOptions {
    SolveOptions::new().method(Method::Markov).until(until).points(21)
}

#[test]
fn confirmed_cases_hold() {
    let single = ["delayed-repair", "extended-wear", "long-horizon", "replaced", "stiff-chain"];
    for name in single.into_iter().chain(["parallel-vacation", "cold-standby-vacation"]) {
        assert_case_holds(name, Method::Markov);
    }
}

#[test]
fn two_states_follow_their_closed_form_however_stiff() {
    for (failure, repair) in [(0.3, 2.0), (1e-3, 1e20), (1e20, 3e20), (1e300, 1.0), (1e-12, 1e-12)] {
        let unit = model(&[
            &format!("working = {{ law = 'exponential', rate = {failure:e} }}"),
            &format!("repair = {{ law = 'exponential', rate = {repair:e} }}"),
        ]);
        let (total, down) = (failure + repair, failure / (failure + repair));
        for tolerance in [1e-4, 1e-8, 1e-12] {
            let solution = unit.solve(&chain(10.0).tolerance(tolerance)).unwrap();
            assert_follows(&solution, solution.unavailability(), |time| -down * (-total * time).exp_m1());
            let uptime = 10.0 * repair / total - down * (-total * 10.0_f64).exp_m1() / total;
            assert_close(solution.mean_availability()[20], uptime / 10.0, tolerance);
            assert_close(solution.expected_failures()[20] / (failure * uptime), 1.0, tolerance);
        }
    }
}

#[test]
fn the_estimate_bounds_the_error_of_a_pair() {
    let pair = case("parallel-vacation").0;
    let fine = pair.solve(&chain(2000.0).tolerance(1e-12)).unwrap();
    assert!(fine.tolerance_met(), "{:?}", fine.warnings());
    for tolerance in [1e-2, 1e-5, 1e-8] {
        let coarse = pair.solve(&chain(2000.0).tolerance(tolerance)).unwrap();
        assert!(coarse.tolerance_met());
        assert!(distance(coarse.availability(), fine.availability()) <= coarse.error_estimate() + 1e-12);
    }
}

#[test]
fn many_points_are_interpolated_within_the_estimate() {
    let unit = case("stiff-chain").0;
    let dense = unit.solve(&chain(1000.0).points(20_001)).unwrap();
    let picked = [1, 2, 37, 129, 5000, 19_999, 20_000];
    let direct =
        unit.solve(&chain(0.0).at(picked.map(|point| dense.times()[point])).tolerance(1e-12)).unwrap();
    assert!(dense.tolerance_met());
    for column in [Solution::availability, Solution::mean_availability, Solution::expected_failures] {
        assert!(distance(&picked.map(|point| column(&dense)[point]), column(&direct)) < 1e-9);
    }
}

#[test]
fn an_aged_erlang_unit_survives_by_the_conditional_law() {
    for age in [1.5, 400.0] {
        let unit = model(&[
            "working = { law = 'gamma', shape = 3, scale = 2, wear = { process = 'geometric', ratio = 2 } }",
            "repair = { law = 'exponential', mean = 1 }",
            &format!("start = {{ cycle = 2, age = {age} }}"),
        ]);
        let solution = unit.solve(&chain(4.0).by_cycle(true)).unwrap();
        let terms = |x: f64| 1.0 + x + x * x / 2.0;
        let working = solution.state_in_cycle(State::Working, 2).unwrap();
        assert_follows(&solution, working, |time| (-time).exp() * terms(age + time) / terms(age));
    }
}

#[test]
fn probability_beyond_the_cycles_asked_for_is_truncated() {
    let unit = model(&["working = { law = 'exponential', rate = 1 }"]);
    let solution = unit.solve(&chain(3.0).cycles(2)).unwrap();
    let want: Vec<f64> = solution.times().iter().map(|time| 1.0 - (1.0 + time) * (-time).exp()).collect();
    assert!(distance(solution.truncated(), &want) < 1e-9);
    assert!(!solution.tolerance_met() && solution.normalization_error() < 1e-12);
}

#[test]
fn infinitely_many_failures_are_truncated_with_the_reason() {
    let unit =
        model(&["working = { law = 'exponential', rate = 1, wear = { process = 'geometric', ratio = 2 } }"]);
    let solution = unit.solve(&chain(12.0)).unwrap();
    // Far out, the sum of all working periods has the tail e^-t / ((1 - 1/2)(1 - 1/4)...).
    let product: f64 = (1..60).map(|cycle| 1.0 - 0.5_f64.powi(cycle)).product();
    assert_close(1.0 - solution.truncated()[20], (-12.0_f64).exp() / product, 1e-9);
    assert!(solution.warnings()[0].contains("infinitely many failures"));
}

#[test]
fn a_duration_that_is_worn_away_is_an_error_only_where_it_matters() {
    let unit = model(&[
        "[working]\nlaw = 'exponential'\nmean = 10",
        "wear = { process = 'arithmetic-geometric', ratio = 1, difference = 1 }",
        "[repair]\nlaw = 'exponential'\nmean = 1",
    ]);
    assert!(unit.solve(&chain(2.0)).unwrap().tolerance_met());
    assert!(unit.solve(&chain(50.0)).unwrap_err().to_string().contains("cycle 11"));
}

#[test]
fn a_unit_2_that_runs_far_ahead_is_followed() {
    let pair = model(&[
        "system = 'parallel'",
        "working = { law = 'exponential', mean = 1e5, wear = { process = 'geometric', ratio = 3 } }",
        "repair = { law = 'exponential', mean = 0.01 }",
        "policy = { failures = 1 }",
    ]);
    let solution = pair.solve(&chain(1e6)).unwrap();
    assert!(solution.expected_failures()[20] > 1e6);
    assert_follows(&solution, solution.availability(), |_| 1.0);
}

#[test]
fn what_is_not_a_chain_or_too_large_is_refused() {
    let refusal = case("plant").0.solve(&chain(1.0)).unwrap_err().to_string();
    assert!(refusal.contains("the working time is not") && refusal.contains("the repair time is not"));
    let huge = model(&["working = { law = 'gamma', shape = 1e6, mean = 1 }"]);
    assert!(matches!(huge.solve(&chain(1.0)), Err(Error::Limit { .. })));
    let busy = model(&["working = { law = 'exponential', rate = 1e200 }"]);
    assert!(matches!(busy.solve(&chain(1.0)), Err(Error::Limit { .. })));
}

/// At this tolerance the chain takes Padé steps, and at the default one Krylov windows.
const STEPPED: f64 = 1e-11;

#[test]
fn large_chains_agree_with_steps_within_their_estimate() {
    for seed in 0..12 {
        let text = format!(
            "system = 'parallel'\npolicy.failures = {}
        working = {{ law = 'gamma', shape = {}, mean = 4, wear = {{ process = 'geometric', ratio = {} }} }}
        repair = {{ law = 'gamma', shape = 2, mean = {}, wear = {{ process = 'geometric', ratio = 0.9 }} }}",
            4 + seed % 5,
            1 + seed % 3,
            [1.05, 1.2, 2.0, 10.0][seed % 4],
            [0.02, 0.5, 3.0][seed / 4]
        );
        let model = Model::from_toml(&text).unwrap();
        let uneven = SolveOptions::new().at([0.001, 0.3, 7.0, 7.1, 25.0]);
        let options = if seed % 2 == 0 { uneven } else { SolveOptions::new().until(25.0).points(26) };
        let options = options.method(Method::Markov).by_cycle(true);
        let [got, want] =
            [1e-7, STEPPED].map(|tolerance| model.solve(&options.clone().tolerance(tolerance)).unwrap());
        let allowed = got.error_estimate() + want.error_estimate();
        assert!(got.tolerance_met(), "{text}");
        for (got, want) in got.by_cycle_array().unwrap().iter().zip(want.by_cycle_array().unwrap()) {
            assert!((got - want).abs() <= allowed, "{text}");
        }
        assert!(distance(got.reliability(), want.reliability()) <= allowed, "{text}");
        assert!(distance(got.mean_availability(), want.mean_availability()) <= allowed, "{text}");
        assert!(distance(got.expected_failures(), want.expected_failures()) <= 1e-6, "{text}");
    }
}
