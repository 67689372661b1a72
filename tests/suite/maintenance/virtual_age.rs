//! Kijima's virtual age, and minimal repair.

use wearline::{Cause, DensityOptions, Method, Model, PolicyOptions, SolveOptions, State};

use super::{assert_relative, assert_tends_to_the_long_run, pump, solved, weibull};
use crate::support::{assert_close, assert_follows, distance, model, state_distance};

fn kijima(kind: u8, restoration: f64) -> String {
    format!("process = 'kijima-{kind}', restoration = {restoration}")
}

fn kijima_pump(kind: u8) -> Model {
    let working =
        if kind == 1 { weibull(1.8, 4000.0, &kijima(1, 0.7)) } else { weibull(2.4, 4000.0, &kijima(2, 0.3)) };
    pump(&working, &["policy.failures = 8"])
}

/// Each row is a time, A(t) and the expected failures, by collocation in the Laplace domain.
#[track_caller]
fn assert_confirmed(model: &Model, rows: &[[f64; 3]]) {
    let column = |place: usize| Vec::from_iter(rows.iter().map(|row| row[place]));
    let exact = solved(model, &column(0));
    let inverted = model.solve(&SolveOptions::new().at(column(0)).method(Method::Laplace)).unwrap();
    for solution in [exact, inverted] {
        assert_relative(solution.availability(), &column(1), 1e-7);
        assert_relative(solution.expected_failures(), &column(2), 1e-7);
    }
}

#[test]
fn type_one_has_the_confirmed_values() {
    let instant = model(&[&weibull(1.5, 1000.0, &kijima(1, 0.25))]);
    assert_confirmed(
        &instant,
        &[[1000.0, 1.0, 0.9689274429], [2000.0, 1.0, 2.6523871433], [5000.0, 1.0, 10.037852221]],
    );
    assert_confirmed(
        &kijima_pump(1),
        &[
            [3000.0, 0.98949144194, 0.53411639197],
            [15000.0, 0.97700343831, 5.7269621782],
            [40000.0, 0.9818287165, 16.667377595],
            [87600.0, 0.98085877041, 37.488854279],
        ],
    );
    let gamma = model(&[
        &format!("working = {{ law = 'gamma', shape = 3, mean = 50, wear = {{ {} }} }}", kijima(1, 0.5)),
        "repair = { law = 'exponential', mean = 4 }",
    ]);
    assert_confirmed(
        &gamma,
        &[
            [30.0, 0.93318261415, 0.28565116183],
            [120.0, 0.87253189674, 2.7233891397],
            [500.0, 0.82867991757, 17.67777166],
        ],
    );
    // The first two rows need 20 nodes on each panel of age. With 10, the failures are off by 1e-7.
    let in_service =
        pump(&weibull(1.8, 4000.0, &kijima(1, 0.7)), &["start = { virtual_age = 5000, age = 0 }"]);
    assert_confirmed(
        &in_service,
        &[
            [500.0, 0.9796298331, 0.2737283770],
            [4000.0, 0.9734471291, 2.5148967232],
            [20000.0, 0.94289706035, 16.009116643],
        ],
    );
}

fn never_failed(start: &str) -> Model {
    model(&[&weibull(3.0, 1000.0, &kijima(1, 0.9)), "repair = { law = 'exponential', mean = 10 }", start])
}

#[test]
fn a_type_one_repair_also_restores_the_time_worked_before_the_start() {
    let rows = [[1000.0, 0.9873794853, 1.446589819], [3000.0, 0.9828183742, 4.473704953]];
    for start in ["start.virtual_age = 800", "start.age = 800", "start = { age = 800, virtual_age = 800 }"] {
        assert_confirmed(&never_failed(start), &rows);
    }
    let simulated = SolveOptions::new().at([3000.0]).method(Method::Simulation).paths(20_000);
    let simulated = never_failed("start.age = 800").solve(&simulated).unwrap();
    assert_close(simulated.expected_failures()[0], 4.473704953, 0.04);
    assert_confirmed(
        &pump(&weibull(1.8, 4000.0, &kijima(1, 0.7)), &["start = { virtual_age = 5000, age = 1500 }"]),
        &[
            [500.0, 0.9803388074, 0.2688897582],
            [4000.0, 0.9763479105, 2.313384271],
            [20000.0, 0.9487425303, 14.71116735],
        ],
    );
}

#[test]
fn an_age_that_matters_is_asked_for_and_must_fit_in_the_virtual_age() {
    let causes = |start| solved(&never_failed(start), &[100.0]).causes().to_vec();
    assert_eq!(causes("start = { cycle = 3, virtual_age = 800 }"), [Cause::AgeAssumed]);
    assert_eq!(causes("start = { cycle = 3, virtual_age = 800, age = 0 }"), []);
    let refusal = never_failed("start.virtual_age = 800").with_overrides(["start.age=900"]).unwrap_err();
    assert!(refusal.to_string().contains("it includes age = 900"), "{refusal}");
}

#[test]
fn type_two_has_the_confirmed_values() {
    let instant = model(&[&weibull(1.5, 1000.0, &kijima(2, 0.25))]);
    assert_confirmed(
        &instant,
        &[[1000.0, 1.0, 0.96318186556], [2000.0, 1.0, 2.5647019952], [5000.0, 1.0, 8.3605053249]],
    );
    assert_confirmed(
        &kijima_pump(2),
        &[
            [3000.0, 0.98754647281, 0.46458826792],
            [15000.0, 0.97562081732, 7.4988960724],
            [40000.0, 0.97398476981, 20.929445664],
        ],
    );
    let delayed = model(&[
        &weibull(2.0, 6.0, &kijima(2, 0.4)),
        "delay = { law = 'exponential', rate = 0.4 }",
        "repair = { law = 'gamma', shape = 2, mean = 3 }",
        "equipment = { failure_rate = 0.06, replacement = { law = 'exponential', rate = 0.2 } }",
    ]);
    assert_confirmed(
        &delayed,
        &[
            [2.0, 0.89626017543, 0.10517984786],
            [10.0, 0.3429001142, 1.1080557953],
            [40.0, 0.30982740261, 4.3228013468],
            [150.0, 0.30771396873, 16.219737499],
        ],
    );
    // The virtual age settles, and so does A(t).
    assert_close(
        delayed.limit(&[1.0]).unwrap().availability(),
        solved(&delayed, &[400.0]).availability()[0],
        1e-8,
    );
}

#[test]
fn the_cost_rates_are_the_confirmed_ones() {
    let one = [
        -179.49931446,
        -184.07633557,
        -185.08997165,
        -185.21992898,
        -184.99989644,
        -184.60500042,
        -184.10844028,
        -183.54555667,
        -182.93508258,
        -182.28757853,
        -181.60922811,
        -180.90371232,
    ];
    let two = [
        -179.43574578,
        -181.25921185,
        -181.33976471,
        -181.07753705,
        -180.7178761,
        -180.32422985,
        -179.91510064,
        -179.49575024,
        -179.06726869,
        -178.62943581,
        -178.18165801,
        -177.72327089,
    ];
    for (kind, want, best) in [(1, one, 4), (2, two, 3)] {
        let table = kijima_pump(kind).policy(&PolicyOptions::new()).unwrap();
        assert_relative(&Vec::from_iter(table.rows().iter().take(12).map(|row| row.cost_rate)), &want, 1e-7);
        assert_eq!(table.optimum().unwrap().failures, best);
    }
}

#[test]
fn minimal_repair_is_a_poisson_process_in_the_hazard() {
    let unit = model(&[&weibull(2.2, 10.0, "process = 'minimal'"), "start.virtual_age = 4"]);
    let solution = unit.solve(&SolveOptions::new().until(25.0).points(11).by_cycle(true)).unwrap();
    let hazard = |t: f64| ((4.0 + t) / 10.0).powf(2.2) - 0.4_f64.powf(2.2);
    assert_follows(&solution, solution.state_in_cycle(State::Working, 4).unwrap(), |t| {
        hazard(t).powi(3) / 6.0 * (-hazard(t)).exp()
    });
    assert!(
        distance(solution.expected_failures(), &Vec::from_iter(solution.times().iter().map(|&t| hazard(t))))
            < 1e-8
    );
}

#[test]
fn the_ends_of_the_restoration_are_no_wear_and_minimal_repair() {
    let solve =
        |wear: &str| solved(&pump(&weibull(1.8, 4000.0, wear), &["policy.failures = 5"]), &[3000.0, 15000.0]);
    let (new, old) = (solve("process = 'geometric', ratio = 1"), solve("process = 'minimal'"));
    assert!(state_distance(&new, &old) > 1e-3);
    // Exactly at an end the model is simplified, so only a value next to it tries the general equations.
    for (restoration, want) in [(1.0, &new), (1.0 - 1e-7, &new), (0.0, &old), (1e-7, &old)] {
        for kind in [1, 2] {
            assert!(
                state_distance(&solve(&kijima(kind, restoration)), want) < 2e-8,
                "type {kind} at {restoration}"
            );
        }
    }
}

#[test]
fn an_exponential_law_does_not_wear() {
    for (shape, wear) in [1.0, 1.0 + 1e-10]
        .into_iter()
        .flat_map(|shape| [kijima(1, 0.4), kijima(2, 0.4), kijima(1, 0.0)].map(|wear| (shape, wear)))
    {
        let solution = solved(
            &model(&[&weibull(shape, 4.0, &wear), "repair = { law = 'exponential', mean = 1 }"]),
            &[0.5, 3.0, 20.0],
        );
        let want = solution.times().iter().map(|t| 0.8 + 0.2 * (-1.25 * t).exp());
        assert!(distance(solution.availability(), &Vec::from_iter(want)) < 1e-8, "{wear}");
    }
}

#[test]
fn a_long_curve_tends_to_the_long_run() {
    for kind in [1, 2] {
        assert_tends_to_the_long_run(&kijima_pump(kind), [7e5, 8e5], 1e-6);
    }
}

#[test]
fn the_long_run_of_a_unit_that_is_never_replaced_follows_its_hazard() {
    let limit = |law: &str| {
        let working = format!("working = {{ {law}, wear = {{ {} }} }}", kijima(1, 0.5));
        model(&[&working, "repair = { law = 'exponential', mean = 4 }"]).limit(&[1.0]).unwrap()
    };
    let rising = limit("law = 'weibull', shape = 2, scale = 9");
    assert_eq!((rising.availability(), rising.outage_rate(), rising.total_uptime()), (0.0, Some(0.25), None));
    assert_eq!(limit("law = 'weibull', shape = 0.7, scale = 9").availability(), 1.0);
    // A gamma law's hazard levels off at one over its scale.
    assert_close(limit("law = 'gamma', shape = 3, scale = 12").availability(), 0.75, 1e-12);
    assert_eq!(limit("law = 'uniform', min = 2, max = 10").total_uptime(), Some(20.0));
}

#[test]
fn the_densities_sum_to_the_states_under_every_policy() {
    for policy in ["", "policy.working_age = 11", "policy.interval = 13"] {
        let unit = model(&[
            &weibull(2.0, 6.0, &kijima(1, 0.4)),
            "repair = { law = 'gamma', shape = 2, mean = 3 }",
            policy,
        ]);
        let density = unit.density(&DensityOptions::at(21.0).bins(8)).unwrap();
        assert_close(
            density.repair_probability(),
            solved(&unit, &[21.0]).state(State::Repair).unwrap()[0],
            1e-6,
        );
        assert!(density.error_estimate() < 1e-6, "{policy}");
    }
}

#[test]
fn a_pair_is_simulated_and_says_so() {
    let pair = model(&["system = 'parallel'", &weibull(2.0, 6.0, "process = 'minimal'")]);
    let solution = pair.solve(&SolveOptions::new().at([12.0]).paths(20_000)).unwrap();
    assert!(solution.causes().contains(&Cause::Simulated));
    // Twice the cumulative hazard, within four standard errors.
    assert_close(solution.expected_failures()[0], 8.0, 0.08);
}

#[test]
fn too_many_cycles_in_one_life_are_refused() {
    let unit = model(&[&weibull(3.0, 1.0, "process = 'minimal'")]);
    let refusal =
        unit.solve(&SolveOptions::new().until(30.0).method(Method::Characteristics).paths(2)).unwrap_err();
    assert!(refusal.to_string().contains("2,000"), "{refusal}");
}
