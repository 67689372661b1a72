//! What holds for every valid model, tried on seeded random ones.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wearline::{Method, Model, Solution, SolveOptions};

use crate::random_models::{Generator, Laws};
use crate::support::{distance, state_distance};

fn seeded(cases: u32) -> ProptestConfig {
    // A seed does not shrink to a simpler model, so each failure prints its model file instead.
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2022),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn is_a_distribution(solution: &Solution) -> bool {
    let states = solution.model().system().states();
    (0..solution.times().len()).all(|index| {
        let shares: Vec<f64> = states
            .iter()
            .map(|&state| solution.state(state).unwrap()[index])
            .chain([solution.truncated()[index]])
            .collect();
        let is_whole = (shares.iter().sum::<f64>() - 1.0).abs() <= 5.0 * solution.error_estimate();
        is_whole && shares.iter().all(|share| (0.0..=1.0).contains(share))
    })
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn every_method_gives_probabilities_and_they_agree(seed: u64, laws in prop::sample::select(vec![Laws::Markov, Laws::Smooth, Laws::Any])) {
        let text = Generator::new(seed, laws).any_system(seed);
        let check = Model::from_toml(&text).unwrap().check(&SolveOptions::new().until(30.0).points(5).tolerance(1e-7).paths(10_000)).unwrap();
        prop_assert!(check.passed(), "{:?} in\n{text}", check.faults());
        prop_assert!(is_a_distribution(check.reference()), "{text}");
        prop_assert!(check.comparisons().iter().all(|other| is_a_distribution(&other.solution)), "{text}");
    }

    #[test]
    fn the_estimate_bounds_the_true_error(seed: u64, exponent in 3..10) {
        let mut generator = Generator::new(seed, Laws::Markov);
        let (text, options) = (generator.one_unit(), SolveOptions::new().until(generator.between(5.0, 200.0)).points(41));
        let model = Model::from_toml(&text).unwrap();
        let truth = model.solve(&options.clone().method(Method::Markov).tolerance(1e-11)).unwrap();
        let solution = model.solve(&options.tolerance(0.1_f64.powi(exponent))).unwrap();
        prop_assert!(solution.tolerance_met(), "{text}");
        prop_assert!(state_distance(&solution, &truth) <= solution.error_estimate() + truth.error_estimate(), "{text}");
    }

    #[test]
    fn the_estimate_also_holds_for_laws_with_jumps(seed: u64, exponent in 3..7) {
        let text = Generator::new(seed, Laws::Any).one_unit();
        let solve = |tolerance| Model::from_toml(&text).unwrap().solve(&SolveOptions::new().until(40.0).points(21).tolerance(tolerance)).unwrap();
        let (loose, tight) = (solve(0.1_f64.powi(exponent)), solve(1e-9));
        prop_assert!(state_distance(&loose, &tight) <= loose.error_estimate() + tight.error_estimate(), "{text}");
    }

    #[test]
    fn the_unit_of_time_changes_nothing(seed: u64, unit in prop::sample::select(vec![1e-90, 1.0 / 3600.0, 24.0, 1e120])) {
        let solve = |unit: f64| {
            let model = Model::from_toml(&Generator::new(seed, Laws::Any).in_unit(unit).one_unit()).unwrap();
            model.solve(&SolveOptions::new().until(31.0 * unit).points(8)).unwrap()
        };
        let (plain, scaled) = (solve(1.0), solve(unit));
        prop_assert!(state_distance(&plain, &scaled) <= plain.error_estimate() + scaled.error_estimate(), "{}", plain.model().to_toml());
        prop_assert!(distance(plain.cost().unwrap(), scaled.cost().unwrap()) < 1e-4, "{}", plain.model().to_toml());
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_model_survives_being_written_and_read(seed: u64, name: String) {
        let model = Model::from_toml(&Generator::new(seed, Laws::Any).any_system(seed)).unwrap();
        let model = model.with_overrides([format!("name={}", toml::Value::String(name))]).unwrap();
        prop_assert_eq!(&Model::from_toml(&model.to_toml()).unwrap(), &model);
        let as_json = serde_json::to_string(&model.to_toml().parse::<toml::Table>().unwrap()).unwrap();
        prop_assert_eq!(as_json.parse::<Model>().unwrap(), model);
    }
}
