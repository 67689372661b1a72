//! Forecasts that start during a delay, a repair or a replacement.

use wearline::{DensityOptions, Error, Law, Method, Model, SolveOptions, State};

use crate::support::{assert_close, distance, example, model};

const WORKING: &str = "working = { law = 'exponential', mean = 10 }";

#[test]
fn a_repair_under_way_has_the_odds_of_its_phases() {
    let built = Model::builder(Law::exponential(0.1))
        .repair(Law::gamma(2.0, 2.0))
        .start(1, 3.0)
        .start_state(State::Repair);
    let model = built.build().unwrap();
    for method in model.methods() {
        let solution = model.solve(&SolveOptions::new().at([0.0, 0.5, 3.0, 20.0]).method(method)).unwrap();
        let error = if method == Method::Simulation { 0.01 } else { 1e-8 };
        assert!(
            distance(solution.availability(), &[0.0, 0.13975631773, 0.5556308698, 0.71429651999]) < error,
            "{method}"
        );
        assert_eq!((solution.reliability(), solution.state(State::Repair).unwrap()[0]), (&[0.0; 4][..], 1.0));
    }
    assert_eq!(model.limit(&[1.0]).unwrap().mean_time_to_outage(), Some(0.0));
}

#[test]
fn the_rest_of_a_fixed_outage_only_shifts_the_forecast() {
    let fixed = [
        "delay.law=deterministic",
        "delay.value=12",
        "replacement.law=deterministic",
        "replacement.value=72",
    ];
    let solve = |start: &str, times: [f64; 3]| {
        let pump = example("pump", &[&fixed[..], &[start]].concat());
        pump.solve(&SolveOptions::new().at(times)).unwrap().availability().to_vec()
    };
    let times = [5.0, 3000.0, 40_000.0];
    assert!(
        distance(
            &solve("start={state='replacement',age=22}", times.map(|t| t + 50.0)),
            &solve("start={cycle=1}", times)
        ) < 2e-8
    );
    let delayed = solve("start={state='delayed',cycle=4,age=2}", times.map(|t| t + 10.0));
    assert!(distance(&delayed, &solve("start={state='repair',cycle=4}", times)) < 2e-8);
}

#[test]
fn every_method_counts_the_first_outage_in_the_same_cycle() {
    let erlang = |table: &str| format!("{table} = {{ law = 'gamma', shape = 2, mean = 2 }}");
    let (delay, repair, replacement) = (erlang("delay"), erlang("repair"), erlang("replacement"));
    let equipment = "equipment = { failure_rate = 0.3, replacement = { law = 'exponential', mean = 1 } }";
    for start in [
        "state = 'delayed', cycle = 2",
        "state = 'repair', cycle = 3",
        "state = 'repair', cycle = 5",
        "state = 'replacement'",
    ] {
        for policy in ["policy = { failures = 3 }", ""] {
            let model = model(&[
                WORKING,
                &delay,
                &repair,
                &replacement,
                equipment,
                policy,
                &format!("start = {{ {start}, age = 1.5 }}"),
            ]);
            let solve = |method| {
                model
                    .solve(
                        &SolveOptions::new().at([0.0, 1.0, 25.0]).by_cycle(true).method(method).paths(20_000),
                    )
                    .unwrap()
            };
            let exact = solve(Method::Characteristics);
            for other in [Method::Laplace, Method::Markov, Method::Simulation].map(solve) {
                for (state, cycle) in
                    model.system().states().iter().flat_map(|&state| (1..8).map(move |cycle| (state, cycle)))
                {
                    let [want, got] =
                        [&exact, &other].map(|it| it.state_in_cycle(state, cycle).unwrap_or(&[0.0; 3]));
                    assert!(
                        distance(want, got) <= 1e-8 + other.error_estimate(),
                        "{start}, {policy}: {state:?} {cycle} by {}",
                        other.method()
                    );
                }
            }
        }
    }
}

#[test]
fn the_density_holds_the_repair_that_was_under_way() {
    let repair = "repair = { law = 'weibull', shape = 2, scale = 10 }";
    let model = model(&[
        "working = { law = 'deterministic', value = 99 }",
        repair,
        "start = { state = 'repair', age = 6 }",
    ]);
    let density = model.density(&DensityOptions::at(2.0)).unwrap();
    assert_close(density.repair_probability(), (0.36_f64 - 0.64).exp(), 1e-9);
    let bin = density.repair_array().row(0).iter().position(|&value| value > 0.0).unwrap();
    assert!(density.repair_edges()[bin] <= 8.0 && 8.0 <= density.repair_edges()[bin + 1] + 1e-9);

    let paused =
        example("pump", &["start={state='repair',cycle=2,age=3}"]).density(&DensityOptions::at(7.0)).unwrap();
    assert!(paused.equipment_probability() > 0.01 && paused.error_estimate() < 1e-6);
}

#[test]
fn a_start_that_cannot_be_is_refused_by_its_key() {
    let fixed = "repair = { law = 'deterministic', value = 2 }";
    let cases = [
        ("start = { state = 'delayed' }", "start.state"),
        ("start = { state = 'equipment' }", "start.state"),
        ("start = { state = 'repair', age = 2 }", "start.age"),
        ("start = { state = 'replacement', cycle = 2 }", "start.cycle"),
        ("start = { state = 'repair' }\npolicy = { working_age = 9 }", "start.working_age"),
    ];
    for (lines, key) in cases {
        let Err(Error::Input(error)) = Model::from_toml(&[WORKING, fixed, lines].join("\n")) else {
            panic!("{lines} was accepted")
        };
        assert_eq!(error.key(), Some(key), "{lines}");
    }
}

#[test]
fn what_remains_of_each_law_agrees_with_its_transform() {
    let laws = [
        "'lognormal', sigma = 0.7",
        "'weibull', shape = 0.64",
        "'gamma', shape = 1.3",
        "'weibull', shape = 2.5, location = 0.05",
        "'gompertz', shape = 0.1",
    ];
    for law in laws {
        let unit = crate::support::model(&[
            &format!(
                "working = {{ law = {law}, mean = 2, wear = {{ process = 'geometric', ratio = 1.1 }} }}"
            ),
            "repair = { law = 'gamma', shape = 4, mean = 1 }",
            "start = { cycle = 2, age = 0.4 }",
        ]);
        let options = SolveOptions::new().until(30.0).points(11);
        let [exact, inverted] = [Method::Characteristics, Method::Laplace]
            .map(|method| unit.solve(&options.clone().method(method)).unwrap());
        assert!(inverted.error_estimate() < 1e-7, "{law}");
        assert!(
            crate::support::state_distance(&exact, &inverted)
                <= exact.error_estimate() + inverted.error_estimate(),
            "{law}"
        );
    }
}
