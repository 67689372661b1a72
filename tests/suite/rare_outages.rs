//! A simulated parallel pair that is seldom down, against the Markov chain and quadrature.

use wearline::{Method, Model, SolveOptions, State};

use crate::support::model;

const PATHS: usize = 20_000;

fn pair(changes: &[&str]) -> Model {
    let base = [
        "system = 'parallel'",
        "working = { law = 'gamma', shape = 2, mean = 3000, wear = { process = 'geometric', ratio = 1.1 } }",
        "repair = { law = 'gamma', shape = 2, mean = 8 }",
    ];
    model(&base).with_overrides(changes).unwrap()
}

#[test]
fn the_estimates_are_unbiased_and_their_standard_errors_true() {
    let replaced = "replacement = { law = 'exponential', mean = 2 }";
    let variants: [&[&str]; 7] = [
        &[],
        &["policy.failures = 3"],
        &["policy.failures = 3", replaced],
        &["policy.failures = 1", replaced],
        &["policy.failures = 4", "vacation = { law = 'exponential', mean = 400 }"],
        &[
            "policy.failures = 3",
            "repair.wear = { process = 'extended-geometric', ratio = 0.8, no_wear_probability = 0.5 }",
        ],
        // The hazard is then above the cap, and real failures share in the estimate.
        &["policy.failures = 5", "repair.mean = 300", "working.wear.ratio = 1.3"],
    ];
    let mut scores = Vec::new();
    for (seed, changes) in (0..).zip(variants) {
        let options = SolveOptions::new().at([1500.0, 3000.0, 5000.0, 8000.0, 12_000.0]).tolerance(1e-10);
        let exact = pair(changes).solve(&options.clone().method(Method::Markov)).unwrap();
        let sampled =
            pair(changes).solve(&options.method(Method::Simulation).paths(PATHS).seed(seed)).unwrap();
        for at in 0..5 {
            let (want, error) = (exact.unavailability()[at], sampled.standard_error().unwrap()[at]);
            let of_counting = (want / PATHS as f64).sqrt();
            let context = format!("{changes:?} at time {at}");
            scores.push((sampled.unavailability()[at] - want) / error);
            assert!(
                scores[scores.len() - 1].abs() < 4.5 && error < (0.1 * want).max(0.3 * of_counting),
                "{want} ± {error} in {context}"
            );
            let rate_error = sampled.outage_rate_errors()[at];
            assert!((sampled.outage_rate()[at] - exact.outage_rate()[at]).abs() < rate_error, "{context}");
            for state in [State::NoneFailed, State::OneFailed, State::BothFailed, State::Replacement] {
                let [got, want] = [&sampled, &exact].map(|it| it.state(state).unwrap()[at]);
                assert!((got - want).abs() < sampled.error_estimate(), "{state:?} in {context}");
            }
        }
        let totals = |it: &wearline::Solution| [it.expected_outages()[4], 1.0 - it.mean_availability()[4]];
        for (got, want) in totals(&sampled).into_iter().zip(totals(&exact)) {
            assert!((got / want - 1.0).abs() < 0.05, "{got} against {want} in {changes:?}");
        }
    }
    let spread = (scores.iter().map(|score| score * score).sum::<f64>() / scores.len() as f64).sqrt();
    assert!((0.6..1.5).contains(&spread), "{scores:?}");
}

#[test]
fn weibull_lives_have_two_digits_by_default() {
    let laws = [
        "working = { law = 'weibull', shape = 1.8, scale = 4000 }",
        "repair = { law = 'weibull', shape = 0.8, scale = 7 }",
    ];
    let solution = pair(&laws).solve(&SolveOptions::new().until(300.0).points(201)).unwrap();
    // Hardly any unit has failed before, so one fails d ago and the other since then: 2 ∫ f(t - d) S(d) (F(t) - F(t - d)) dd.
    let failed = |time: f64| -(-(time / 4000.0).powf(1.8)).exp_m1();
    let slice = |index: i32| {
        let (ago, step) = ((f64::from(index) + 0.5) * 0.01, 0.01);
        let first = failed(300.0 - ago + 0.5 * step) - failed((300.0 - ago - 0.5 * step).max(0.0));
        let exposed = 2.0 * first * (-(ago / 7.0).powf(0.8)).exp();
        (exposed * (failed(300.0) - failed(300.0 - ago)), exposed * (failed(300.5) - failed(299.5)))
    };
    let (want, rate) = (0..30_000).map(slice).fold((0.0, 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
    assert!(want < 1e-6 && (solution.unavailability()[200] / want - 1.0).abs() < 0.03, "{want}");
    assert!(solution.standard_error().unwrap()[200] < 0.01 * want);
    assert!((solution.outage_rate()[200] / rate - 1.0).abs() < 0.03 && solution.warnings().len() == 1);
}

#[test]
fn a_worn_out_pair_is_repaired_in_turn() {
    for system in ["system = 'parallel'", "system = 'cold-standby'"] {
        let model = pair(&[
            system,
            "working = { law = 'exponential', mean = 20, wear = { process = 'geometric', ratio = 3 } }",
        ]);
        let options = SolveOptions::new().until(8000.0).points(9).tolerance(1e-6);
        let exact = model.solve(&options.clone().method(Method::Markov)).unwrap();
        let sampled = model.solve(&options.method(Method::Simulation).paths(4000)).unwrap();
        // Each bound is five standard errors. The count of a thousand repairs scatters by 22.
        assert!((sampled.expected_failures()[8] - exact.expected_failures()[8]).abs() < 1.8);
        assert!((sampled.expected_outages()[8] - exact.expected_outages()[8]).abs() < 1.8);
        assert!((sampled.mean_availability()[8] - exact.mean_availability()[8]).abs() < 3e-4);
        assert!((sampled.outage_rate()[8] - 0.125).abs() < sampled.outage_rate_errors()[8]);
        let [failures, outages] =
            [&sampled, &exact].map(|it| it.expected_failures()[8] - it.expected_outages()[8]);
        assert!((failures - outages).abs() < 0.25, "{failures} against {outages}");
    }
}

#[test]
fn long_histories_are_fewer_unless_their_number_is_asked_for() {
    let model = pair(&["working = { law = 'weibull', shape = 2, mean = 10 }"]);
    let paths = |options: SolveOptions| {
        serde_json::to_value(model.solve(&options.until(2000.0)).unwrap()).unwrap()["paths"].as_u64().unwrap()
    };
    assert!((5_000..20_000).contains(&paths(SolveOptions::new())));
    assert_eq!(paths(SolveOptions::new().paths(31_000)), 31_000);
}
