//! Values that other methods and other tools have confirmed.

use wearline::Solution;

use super::exactly;
use crate::support::{assert_close, distance, example, model};

#[track_caller]
fn assert_states(solution: &Solution, want: &[(&str, [f64; 2])]) {
    for (name, values) in want {
        assert!(distance(solution.state_named(name).unwrap(), values) < 1e-8, "{name}");
    }
}

/// From small steps in time, extrapolated.
#[test]
fn a_defect_that_grows_on_after_an_inspection_has_missed_it() {
    let diagram = model(&[
        "system = 'diagram'",
        "states = { good = { up = true }, defective = { up = true }, service = {}, failed = {} }",
        "[transitions]",
        "defect = { from = 'good', to = 'defective', law = 'weibull', shape = 2, scale = 900 }",
        "failure = { from = 'defective', to = 'failed', law = 'weibull', shape = 3, scale = 400 }",
        "look = { from = 'defective', to = { service = 0.9, defective = 0.1 }, every = 240 }",
        "service = { from = 'service', to = 'good', law = 'gamma', shape = 5, mean = 25 }",
        "repair = { from = 'failed', to = 'good', law = 'lognormal', sigma = 0.5, median = 60 }",
    ]);
    let solution = exactly(&diagram, &[720.0, 3000.0]);
    assert_states(
        &solution,
        &[("good", [0.745_972_388_7, 0.852_287_381_4]), ("failed", [0.011_107_323_7, 0.004_346_663_0])],
    );
    assert!(distance(solution.mean_availability(), &[0.989_988_215_5, 0.973_385_766_6]) < 1e-8);
    assert!(distance(solution.firings("service").unwrap(), &[0.221_191_935_6, 2.474_984_168_9]) < 1e-7);
}

/// From small steps in time, extrapolated.
#[test]
fn a_unit_that_wears_and_is_replaced_at_its_third_failure() {
    let unit = model(&[
        "working = { law = 'weibull', shape = 2, scale = 1500, wear = { process = 'geometric', ratio = 1.2 } }",
        "inspection = { interval = 360, first = 120, hidden = 0.7, detection = 0.8 }",
        "repair = { law = 'gamma', shape = 5, mean = 40 }",
        "replacement = { law = 'gamma', shape = 6, mean = 70 }",
        "policy.failures = 3",
    ]);
    let solution = exactly(&unit, &[1200.0, 5000.0]);
    let want = [
        ("hidden", [0.038_702_687_1, 0.143_625_178_7]),
        ("repair", [0.162_451_314_1, 0.005_774_591_5]),
        ("replacement", [0.000_807_286_8, 0.004_858_320_7]),
    ];
    assert_states(&solution, &want);
    assert!(distance(solution.expected_failures(), &[0.515_215_194_4, 3.376_990_027_1]) < 1e-7);
}

/// From matrix exponentials. SCRAM prints the first six digits.
#[test]
fn a_repair_that_may_outlast_the_interval() {
    for (interval, want) in [(4020, 0.817_507_9), (120, 0.645_377_059_6)] {
        let unit = model(&[
            "working = { law = 'exponential', rate = 7e-4 }",
            &format!("inspection = {{ interval = {interval}, first = 4740 }}"),
            "repair = { law = 'exponential', rate = 4e-4 }",
        ]);
        assert_close(exactly(&unit, &[8760.0]).unavailability()[0], want, 1e-8);
    }
}

/// From matrix exponentials, and from a renewal equation. RePyability agrees with both.
#[test]
fn staggered_tests_and_an_ageing_valve() {
    let rates = [
        "transitions.a_fails.rate=4.5e-6",
        "transitions.b_fails.rate=4.5e-6",
        "transitions.common_cause.rate=5e-7",
    ];
    let limit = example("one-out-of-two", &rates).limit(&[]).unwrap();
    assert_close(limit.unavailability() / 0.001_430_603_917_04, 1.0, 1e-9);
    let valve =
        model(&["working = { law = 'weibull', shape = 2, scale = 20000 }", "inspection.interval = 8760"]);
    assert_close(exactly(&valve, &[87_600.0]).mean_availability()[0], 0.815_451_564_39, 1e-9);
}
