//! Simulation against confirmed values, closed forms and the Markov chain.

use wearline::{Error, Method, Model, Solution, SolveOptions, State};

use crate::random_models::{Generator, Laws};
use crate::support::{assert_close, case, distance, model, numbers};

const PATHS: usize = 20_000;

fn simulated(until: f64) -> SolveOptions {
    SolveOptions::new().method(Method::Simulation).until(until).points(21).paths(PATHS)
}

/// Holds proportions of the paths to five standard errors, and three paths more where they are rare.
#[track_caller]
fn assert_plausible(got: &[f64], want: &[f64], context: &str) {
    assert_eq!(got.len(), want.len());
    for (got, want) in got.iter().zip(want) {
        let allowed = 5.0 * (want * (1.0 - want) / PATHS as f64).sqrt() + 3.0 / PATHS as f64;
        assert!((got - want).abs() <= allowed, "{got} against {want} in {context}");
    }
}

#[test]
fn confirmed_cases_hold() {
    let names = "cold-standby-vacation cold-standby-weibull delayed-repair delta-shock extended-wear \
        fixed-repair general-repair infant-failures long-horizon parallel-vacation perfect-repair plant \
        replaced stiff-chain";
    for name in names.split_whitespace() {
        let (model, want) = case(name);
        let options =
            simulated(want["until"].as_f64().unwrap()).points(want["points"].as_u64().unwrap() as usize);
        let solution = model.solve(&options.tolerance(1e-8)).unwrap();
        let want = numbers(&want["availability"]);
        assert_plausible(solution.availability(), &want, name);
        assert!(distance(solution.availability(), &want) < solution.error_estimate(), "{name}");
        assert!(solution.normalization_error() < 1e-15 && solution.warnings()[0].contains("`paths`"));
    }
}

#[test]
fn random_chains_agree_with_the_markov_method() {
    for round in 0..75 {
        let text = Generator::new(round, Laws::Markov).any_system(round);
        let costs = "costs={repair_per_time=1, downtime_per_time=1, replacement=1, unit_reward_per_time=0.5, replacement_per_time=1}";
        let model = Model::from_toml(&text).unwrap().with_overrides([costs]).unwrap();
        let options = simulated(15.0).points(4).by_cycle(true).tolerance(1e-5);
        let options = if round % 5 == 0 { options.cycles(3) } else { options };
        let sampled = model.solve(&options).unwrap();
        let exact =
            model.solve(&options.method(Method::Markov)).unwrap_or_else(|error| panic!("{error}: {text}"));
        assert_plausible(sampled.truncated(), exact.truncated(), &text);
        assert_plausible(sampled.mean_availability(), exact.mean_availability(), &text);
        for &state in model.system().states() {
            assert_plausible(sampled.state(state).unwrap(), exact.state(state).unwrap(), &text);
            for cycle in 1..=4 {
                let [got, want] =
                    [&sampled, &exact].map(|it| it.state_in_cycle(state, cycle).unwrap_or(&[0.0; 4]));
                assert_plausible(got, want, &text);
            }
        }
        // One path's cost scatters by less than 10, so this is five standard errors.
        assert_close(sampled.cost().unwrap()[3], exact.cost().unwrap()[3], 50.0 / (PATHS as f64).sqrt());
        if exact.truncated()[3] < 1e-5 {
            assert_close(sampled.expected_failures()[3] / exact.expected_failures()[3], 1.0, 0.03);
        }
    }
}

#[test]
fn the_result_is_the_same_for_any_number_of_threads() {
    for name in ["plant", "parallel-vacation"] {
        let model = case(name).0;
        let solve = |threads, seed| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            format!(
                "{:?}",
                pool.install(|| model.solve(&simulated(9000.0).paths(3001).by_cycle(true).seed(seed)))
            )
        };
        assert_eq!(solve(1, 5), solve(3, 5));
        assert_ne!(solve(1, 5), solve(1, 6));
    }
}

#[test]
fn fixed_times_are_right_continuous_despite_rounding() {
    let unit = model(&[
        "working = { law = 'deterministic', value = 0.1 }",
        "repair = { law = 'deterministic', value = 0.2 }",
    ]);
    let solution = unit.solve(&simulated(3000.0).points(30_001).paths(2)).unwrap();
    for (point, &availability) in solution.availability().iter().enumerate() {
        assert_eq!(availability, f64::from(point % 3 == 0), "at point {point}");
        assert_eq!(solution.expected_failures()[point], point.div_ceil(3) as f64);
    }
    assert_close(solution.mean_availability()[30_000], 1.0 / 3.0, 1e-11);
}

#[test]
fn a_repair_that_ends_as_the_other_unit_fails_leaves_no_gap() {
    let pair = model(&[
        "system = 'cold-standby'",
        "working = { law = 'deterministic', value = 0.3 }",
        "repair = { law = 'deterministic', value = 0.1 }",
        "vacation = { law = 'deterministic', value = 0.5 }",
    ]);
    // Unit 1 fails at 0.3, is repaired from 0.5 to 0.6, and takes over just as unit 2 fails.
    let solution = pair.solve(&simulated(0.0).at([0.3, 0.6, 0.65, 0.7]).paths(2)).unwrap();
    assert_eq!(solution.state(State::OneFailed).unwrap(), [1.0, 1.0, 1.0, 0.0]);
    assert!(distance(solution.mean_availability(), &[1.0; 4]) < 1e-12);
}

#[test]
fn shocks_strike_a_pair_as_they_do_one_unit() {
    // With a threshold that no gap reaches, the first shock is deadly.
    let pair =
        |working| model(&["system = 'parallel'", working, "repair = { law = 'exponential', mean = 2 }"]);
    let shocked =
        pair("working = { law = 'delta-shock', gap = { law = 'exponential', mean = 3 }, threshold = 1e9 }");
    let timed =
        pair("working = { law = 'exponential', mean = 3 }").solve(&simulated(20.0).method(Method::Markov));
    assert_plausible(
        shocked.solve(&simulated(20.0)).unwrap().availability(),
        timed.unwrap().availability(),
        "shocks",
    );
}

#[test]
fn a_working_age_counts_only_the_time_worked() {
    let lines = [
        "working = { law = 'deterministic', value = 2 }",
        "repair = { law = 'deterministic', value = 1 }",
        "replacement = { law = 'deterministic', value = 1 }",
        "policy = { working_age = 3 }",
        "costs = { replacement = 100, planned_replacement = 7 }",
    ];
    let options = simulated(6.0).points(7).paths(2);
    let new = model(&lines).solve(&options).unwrap();
    assert_eq!(new.availability(), [1.0, 1.0, 0.0, 1.0, 0.0, 1.0, 1.0]);
    assert_eq!(new.cost().unwrap(), [0.0, 0.0, 0.0, 0.0, 7.0, 7.0, 7.0]);
    let failing_first = model(&lines).with_overrides(["policy.failures=1"]).unwrap().solve(&options).unwrap();
    assert_eq!(failing_first.cost().unwrap(), [0.0, 0.0, 100.0, 100.0, 100.0, 200.0, 200.0]);
    let overdue =
        model(&[&lines.join("\n"), "start = { cycle = 3, working_age = 4 }"]).solve(&options).unwrap();
    assert_eq!(overdue.state(State::Replacement).unwrap(), [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
    assert_eq!(overdue.cost().unwrap()[0], 7.0);
}

#[test]
fn an_aged_unit_survives_by_the_conditional_law_even_deep_in_the_tail() {
    for (age, until) in [(0.5, 1.0), (1.6, 1.0), (20.0, 0.1)] {
        let unit = model(&[
            "working = { law = 'weibull', shape = 2, scale = 1 }",
            "repair = { law = 'deterministic', value = 5 }",
            &format!("start = {{ age = {age} }}"),
        ]);
        let solution: Solution = unit.solve(&simulated(until)).unwrap();
        let want: Vec<f64> = solution.times().iter().map(|time| (-time * (2.0 * age + time)).exp()).collect();
        assert_plausible(solution.availability(), &want, "the first working period");
    }
}

#[test]
fn a_hazard_table_is_drawn_by_its_rates() {
    let unit = model(&[
        "working = { law = 'piecewise-hazard', times = [0, 1, 2], rates = [0.5, 0, 2] }",
        "repair = { law = 'deterministic', value = 9 }",
    ]);
    let solution = unit.solve(&simulated(4.0).points(5)).unwrap();
    assert_plausible(solution.availability(), &[0.0, -0.5, -0.5, -2.5, -4.5].map(f64::exp), "the table");
}

#[test]
fn the_error_is_not_zero_where_no_path_was_down() {
    let solution = model(&["working = { law = 'exponential', mean = 1 }"]).solve(&simulated(1.0)).unwrap();
    assert_eq!(solution.standard_error().unwrap(), [0.0; 21]);
    assert!(solution.error_estimate() > 10.0 / PATHS as f64);
}

#[test]
fn endless_histories_are_truncated_or_refused() {
    let exploding = model(&[
        "working = { law = 'deterministic', value = 1, wear = { process = 'geometric', ratio = 2 } }",
    ]);
    let solution = exploding.solve(&simulated(0.0).at([1.99, 2.0]).paths(2)).unwrap();
    assert_eq!(solution.truncated(), [0.0, 1.0]);
    assert!(solution.warnings()[0].contains("infinitely many failures"));

    let restless: [&[&str]; 3] = [
        &["working = { law = 'exponential', rate = 1e12 }"],
        &["working = { law = 'delta-shock', gap = { law = 'exponential', rate = 1e12 }, threshold = 1e-30 }"],
        &[
            "working = { law = 'exponential', rate = 10 }\nrepair = { law = 'exponential', rate = 1 }",
            "equipment = { failure_rate = 1e12, replacement = { law = 'exponential', rate = 1e12 } }",
        ],
    ];
    for lines in restless {
        assert!(matches!(model(lines).solve(&simulated(1.0).paths(1_000_000)), Err(Error::Limit { .. })));
    }
}

#[test]
fn a_simulation_is_held_only_to_a_tolerance_that_was_set() {
    let (pump, options) =
        (crate::support::example("pump", &[]), SolveOptions::new().method(Method::Simulation).paths(100));
    assert_eq!(pump.solve(&options).unwrap().warnings(), [""; 0]);
    assert!(pump.solve(&options.tolerance(1e-8)).unwrap().warnings()[0].contains("was not reached"));
}
