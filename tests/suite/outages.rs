//! Reliability, outages and their long run, against closed forms and from method to method.

use wearline::{Cause, Method, Model, Solution, SolveOptions};

use crate::support::{assert_close, distance, model};

const EXPONENTIAL: [&str; 2] =
    ["working = { law = 'exponential', mean = 10 }", "repair = { law = 'exponential', mean = 1 }"];
const PARALLEL: &str = "system = 'parallel'";
const STANDBY: &str = "system = 'cold-standby'";

fn exponential(more: &[&str]) -> Model {
    model(&[more, &EXPONENTIAL].concat())
}

/// The solution by each method that applies, with the error that its probabilities may have.
fn by_every_method(model: &Model, times: &[f64]) -> impl Iterator<Item = (Solution, f64)> {
    model.methods().into_iter().map(move |method| {
        let solution = model.solve(&SolveOptions::new().at(times.to_vec()).method(method)).unwrap();
        (solution, if method == Method::Simulation { 0.02 } else { 1e-8 })
    })
}

#[track_caller]
fn assert_near(got: Option<f64>, want: f64, share: f64) {
    assert_close(got.unwrap(), want, share * want);
}

#[test]
fn an_exponential_unit_stops_at_its_failure_rate_while_it_is_up() {
    let times = [0.0, 0.5, 4.0, 30.0];
    for (solution, error) in by_every_method(&exponential(&[]), &times) {
        let availability = times.map(|t| (1.0 + 0.1 * (-1.1 * t).exp()) / 1.1);
        assert!(distance(solution.reliability(), &times.map(|t| (-0.1 * t).exp())) < error);
        assert!(distance(solution.outage_rate(), &availability.map(|up| 0.1 * up)) < 1.5 * error);
        assert_eq!(solution.expected_outages(), solution.expected_failures());
    }
}

#[test]
fn a_parallel_pair_has_the_values_of_its_matrix_exponential() {
    let pair = exponential(&[PARALLEL]);
    for (solution, error) in by_every_method(&pair, &[1.0, 5.0, 100.0]) {
        assert!(distance(solution.reliability(), &[0.99323470889, 0.93643062783, 0.21332995628]) < error);
        assert!(distance(solution.outage_rate(), &[0.011303961879, 0.016285985762, 0.016393442623]) < error);
        assert!(
            distance(solution.expected_outages(), &[0.0068090485274, 0.067581109446, 1.6248320344]) < error
        );
    }
    let limit = pair.limit(&[]).unwrap();
    assert_near(Some(limit.unavailability()), 1.0 / 61.0, 1e-12);
    assert_near(limit.outage_rate(), 1.0 / 61.0, 1e-12);
    assert_near(limit.mean_up_time(), 60.0, 1e-12);
    assert_near(limit.mean_down_time(), 1.0, 1e-12);
    assert_near(limit.mean_time_to_outage(), 65.0, 1e-12);
}

#[test]
fn cold_standby_has_the_reliability_of_two_exponential_roots() {
    // The roots of s² + (2λ + μ) s + λ².
    let (slow, fast) = (-0.6 + 0.35_f64.sqrt(), -0.6 - 0.35_f64.sqrt());
    let times = [0.0, 3.0, 40.0, 300.0];
    let reliability = times.map(|t| (slow * (fast * t).exp() - fast * (slow * t).exp()) / (slow - fast));
    for (solution, error) in by_every_method(&exponential(&[STANDBY]), &times) {
        assert!(distance(solution.reliability(), &reliability) < error, "{}", solution.method());
        assert_close(solution.outage_rate()[3], 1.0 / 111.0, error);
    }
    let limit = exponential(&[STANDBY]).limit(&[]).unwrap();
    assert_near(limit.mean_time_to_outage(), 120.0, 1e-12);
    assert_near(limit.mean_up_time(), 110.0, 1e-12);
}

#[test]
fn the_first_outage_of_cold_standby_needs_a_repair_to_outlast_a_life() {
    let first =
        |working, repair| model(&[STANDBY, working, repair]).limit(&[1.0]).unwrap().mean_time_to_outage();
    let lognormal = "repair = { law = 'lognormal', sigma = 0.7, median = 30 }";
    assert_near(
        first("working = { law = 'weibull', shape = 1.6, scale = 500 }", lognormal),
        22_786.749_785_402_826,
        1e-10,
    );
    // For two Weibull laws of one shape k, P(Y > X) = 1 / (1 + (scale of X / scale of Y)^k).
    let (working, repair) = (
        "working = { law = 'weibull', shape = 0.25, scale = 16 }",
        "repair = { law = 'weibull', shape = 0.25, scale = 1 }",
    );
    assert_near(first(working, repair), 16.0 * 24.0 * (1.0 + 3.0), 1e-10);
    assert_near(
        first("working = { law = 'deterministic', value = 2 }", EXPONENTIAL[1]),
        2.0 * (1.0 + 2_f64.exp()),
        1e-12,
    );
    assert_eq!(
        first(
            "working = { law = 'uniform', min = 5, max = 9 }",
            "repair = { law = 'deterministic', value = 4 }"
        ),
        None
    );
}

#[test]
fn the_mean_time_to_an_outage_is_the_area_under_the_reliability() {
    let worn =
        "working = { law = 'gamma', shape = 2, mean = 6, wear = { process = 'geometric', ratio = 1.2 } }";
    let (policy, vacation) = ("policy = { failures = 3 }", "vacation = { law = 'exponential', mean = 2 }");
    let cases: [&[&str]; 6] = [
        &[STANDBY],
        &[STANDBY, policy],
        &[STANDBY, policy, vacation],
        &[PARALLEL],
        &[PARALLEL, policy],
        &[PARALLEL, policy, vacation, "replacement = { law = 'exponential', mean = 2 }"],
    ];
    for case in cases {
        let pair = model(&[case, &[worn, EXPONENTIAL[1]]].concat());
        let solution = pair.solve(&SolveOptions::new().until(400.0).points(1601).cycles(30)).unwrap();
        let area = 0.25 * (solution.reliability().iter().sum::<f64>() - 0.5);
        assert_near(pair.limit(&[1.0]).unwrap().mean_time_to_outage(), area, 1e-5);
    }
}

#[test]
fn the_long_run_outage_rate_is_the_slope_of_the_expected_outages() {
    for system in ["system = 'single'", STANDBY, PARALLEL] {
        for ending in [
            "policy = { failures = 1 }",
            "policy = { failures = 3 }",
            "policy = { failures = 1 }\nreplacement = { law = 'exponential', mean = 2 }",
        ] {
            let model = exponential(&[system, ending]);
            let rate = model.limit(&[1.0]).unwrap().outage_rate().unwrap();
            for (solution, error) in by_every_method(&model, &[300.0, 400.0]) {
                let slope = (solution.expected_outages()[1] - solution.expected_outages()[0]) / 100.0;
                assert_close(slope, rate, 0.1 * error);
            }
        }
    }
}

#[test]
fn a_replacement_stops_a_covered_pair_only_if_it_takes_time() {
    let first =
        |more: &str| exponential(&[STANDBY, "policy = { failures = 1 }", more]).limit(&[1.0]).unwrap();
    assert_eq!((first("").outage_rate(), first("").mean_time_to_outage()), (Some(0.0), None));
    let slow = first("replacement = { law = 'deterministic', value = 2 }");
    assert_near(slow.outage_rate(), 1.0 / 12.0, 1e-12);
    assert_near(slow.mean_time_to_outage(), 10.0, 1e-12);
}

#[test]
fn a_planned_replacement_is_an_outage_only_if_it_takes_time() {
    let by_age = |more| {
        model(&[
            "working = { law = 'uniform', min = 0, max = 10 }",
            "policy = { failures = 1, working_age = 4 }",
            more,
        ])
    };
    // A life works for 3.2 on average, and ends in a failure with probability 0.4.
    let (instant, slow) = (by_age(""), by_age("replacement = { law = 'deterministic', value = 1 }"));
    assert_near(instant.limit(&[]).unwrap().mean_time_to_outage(), 8.0, 1e-12);
    assert_near(instant.limit(&[]).unwrap().outage_rate(), 0.4 / 3.2, 1e-8);
    assert_near(slow.limit(&[]).unwrap().mean_time_to_outage(), 3.2, 1e-12);
    assert_near(slow.limit(&[]).unwrap().outage_rate(), 1.0 / 4.2, 1e-8);
    for (model, reliability) in [(instant, [0.7, 0.6 * 0.9]), (slow, [0.7, 0.0])] {
        for (solution, error) in by_every_method(&model, &[3.0, 5.0]) {
            assert!(distance(solution.reliability(), &reliability) < error, "{}", solution.method());
        }
    }
}

#[test]
fn outages_that_fall_on_one_instant_are_counted_but_have_no_rate() {
    let regular = model(&[
        "working = { law = 'deterministic', value = 10 }",
        "repair = { law = 'deterministic', value = 1 }",
    ]);
    for method in [Method::Characteristics, Method::Simulation] {
        let solution = regular.solve(&SolveOptions::new().at([9.0, 10.0, 21.1]).method(method)).unwrap();
        assert_eq!(solution.expected_outages(), [0.0, 1.0, 2.0]);
        assert_eq!((solution.reliability(), solution.outage_rate()), (&[1.0, 0.0, 0.0][..], &[0.0; 3][..]));
    }
}

#[test]
fn shocks_have_the_same_reliability_by_every_method() {
    let shocked = model(&[
        "working = { law = 'delta-shock', gap = { law = 'exponential', rate = 1 }, threshold = 2 }",
        EXPONENTIAL[1],
    ]);
    // Up to the threshold, every shock is deadly.
    for (solution, _) in by_every_method(&shocked, &[1.0, 7.0]) {
        assert_close(solution.reliability()[0], (-1.0_f64).exp(), solution.error_estimate());
    }
    assert!(shocked.check(&SolveOptions::new().at([1.0, 7.0])).unwrap().passed());
    assert_near(shocked.limit(&[1.0]).unwrap().mean_time_to_outage(), 1.0 / (1.0 - (-2.0_f64).exp()), 1e-12);
}

#[test]
fn wear_decides_the_outage_rate_of_a_unit_that_is_never_replaced() {
    let limit = |ratio: f64| {
        exponential(&[]).with_values([("working.wear.ratio", ratio)]).unwrap().limit(&[1.0]).unwrap()
    };
    let (wearing, improving) = (limit(1.1), limit(0.9));
    assert_eq!(
        (wearing.outage_rate(), wearing.mean_up_time(), wearing.mean_down_time()),
        (Some(1.0), Some(0.0), Some(1.0))
    );
    assert_eq!((improving.outage_rate(), improving.mean_up_time()), (Some(0.0), None));
    let pair =
        exponential(&[PARALLEL]).with_values([("working.wear.ratio", 0.9)]).unwrap().limit(&[1.0]).unwrap();
    assert!(pair.mean_time_to_outage().is_none() && !pair.causes().contains(&Cause::FigureMissing));
}

#[test]
fn a_simulated_long_run_has_the_outages_of_the_chain() {
    // A gamma shape a hair off 2 has no chain.
    let limit = |shape: f64| {
        exponential(&[PARALLEL])
            .with_overrides(["repair.law=gamma", &format!("repair.shape={shape}")])
            .unwrap()
            .limit(&[1.0])
            .unwrap()
    };
    let (exact, simulated) = (limit(2.0), limit(2.000_001));
    assert_eq!((exact.method(), simulated.method()), (Method::Markov, Method::Simulation));
    assert_close(
        simulated.outage_rate().unwrap(),
        exact.outage_rate().unwrap(),
        4.5 * simulated.outage_rate_standard_error().unwrap(),
    );
    let error = simulated.mean_time_to_outage_standard_error().unwrap();
    assert_close(simulated.mean_time_to_outage().unwrap(), exact.mean_time_to_outage().unwrap(), 4.5 * error);
}
