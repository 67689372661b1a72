//! What holds for every valid model, tried on seeded random ones.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wearline::ndarray::Axis;
use wearline::{Method, Model, Solution, SolveOptions};

use crate::random_models::{Generator, Laws};
use crate::support::{distance, example, state_distance};

pub fn seeded(cases: u32) -> ProptestConfig {
    // A seed does not shrink to a simpler model, so each failure prints its model file instead.
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2022),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Whether the probabilities sum to 1 within `allowance`, which must not come from the solution itself.
/// The states are clamped one by one, so one that was out of range spoils the sum.
fn is_a_distribution(solution: &Solution, allowance: f64) -> bool {
    let sums = solution.states_array().sum_axis(Axis(0));
    solution.normalization_error() <= allowance
        && sums
            .iter()
            .zip(solution.truncated())
            .all(|(sum, truncated)| (sum + truncated - 1.0).abs() <= allowance)
}

#[test]
fn probabilities_that_do_not_sum_to_1_are_no_distribution() {
    let solution = example("pump", &[]).solve(&SolveOptions::new().at([100.0])).unwrap();
    let mut json = serde_json::to_value(&solution).unwrap();
    json["states"]["delayed"][0] = (solution.states_array()[(1, 0)] + 1e-6).into();
    assert!(
        is_a_distribution(&solution, 1e-7)
            && !is_a_distribution(&serde_json::from_value(json).unwrap(), 1e-7)
    );
}

/// The largest error estimate that an exact method may give for the model file `text`. Without such a bound,
/// a test that allows the solver its own estimate would pass with an estimate of 1.
fn largest_estimate(text: &str, tolerance: f64) -> f64 {
    // The method page admits an error of 1e-3 where a jump or a corner in the hazard crosses the Kijima elements.
    let crosses_elements = |line: &str| {
        line.contains("kijima-2") && (line.contains("piecewise-hazard") || line.contains("location"))
    };
    if text.lines().any(crosses_elements) { tolerance.max(1e-3) } else { tolerance }
}

/// Whether two methods count the same outages, and at the same rate, within their stated errors.
fn outages_agree(exact: &Solution, other: &Solution) -> bool {
    // A window can hold a whole pulse, so under a working age a simulation has only the counts to compare.
    let has_rate =
        other.method() != Method::Simulation || exact.model().value("policy.working_age").is_none();
    (0..exact.times().len()).all(|index| {
        let [(count, rate), (other_count, other_rate)] =
            [exact, other].map(|it| (it.expected_outages()[index], it.outage_rate()[index]));
        let errors = exact.outage_rate_errors()[index] + other.outage_rate_errors()[index];
        // A simulation counts over a window, and so has the mean rate in it.
        let bias = if other.method() == Method::Simulation { 0.2 * rate.max(other_rate) } else { 1e-9 };
        (count - other_count).abs()
            <= 10.0 * (exact.error_estimate() + other.error_estimate()) * count.max(1.0)
            && (!has_rate || rate == other_rate || (rate - other_rate).abs() <= errors + bias)
    })
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn every_method_gives_probabilities_and_they_agree(seed: u64, laws in prop::sample::select(vec![Laws::Markov, Laws::Smooth, Laws::Any])) {
        let text = Generator::new(seed, laws).any_system(seed);
        let check = Model::from_toml(&text).unwrap().check(&SolveOptions::new().until(30.0).points(5).tolerance(1e-7).paths(10_000)).unwrap();
        prop_assert!(check.passed(), "{:?} in\n{text}", check.faults());
        prop_assert!(is_a_distribution(check.reference(), 1e-7), "{text}");
        let is_simulated = check.reference().method() == Method::Simulation;
        prop_assert!(is_simulated || check.reference().error_estimate() <= largest_estimate(&text, 1e-7), "{text}");
        for other in check.comparisons().iter().map(|other| &other.solution) {
            // Inversion reaches the tolerance only where no law has a jump.
            let allowance = if other.method() == Method::Laplace && laws == Laws::Any { 1e-2 } else { 1e-7 };
            prop_assert!(is_a_distribution(other, allowance), "{} in\n{text}", other.method());
            prop_assert!(outages_agree(check.reference(), other), "{} in\n{text}", other.method());
        }
    }

    #[test]
    fn the_estimate_bounds_the_true_error(seed: u64, exponent in 3..10) {
        let mut generator = Generator::new(seed, Laws::Markov);
        let (text, options) = (generator.one_unit(), SolveOptions::new().until(generator.between(5.0, 200.0)).points(41));
        let model = Model::from_toml(&text).unwrap();
        let truth = model.solve(&options.clone().method(Method::Markov).tolerance(1e-11)).unwrap();
        let solution = model.solve(&options.tolerance(0.1_f64.powi(exponent))).unwrap();
        prop_assert!(solution.tolerance_met() && truth.error_estimate() <= 1e-11, "{text}");
        prop_assert!(state_distance(&solution, &truth) <= solution.error_estimate() + truth.error_estimate(), "{text}");
    }

    #[test]
    fn the_estimate_also_holds_for_laws_with_jumps(seed: u64, exponent in 3..7) {
        let text = Generator::new(seed, Laws::Any).one_unit();
        let solve = |tolerance| Model::from_toml(&text).unwrap().solve(&SolveOptions::new().until(40.0).points(21).tolerance(tolerance)).unwrap();
        let (loose, tight) = (solve(0.1_f64.powi(exponent)), solve(1e-9));
        for (solution, tolerance) in [(&loose, 0.1_f64.powi(exponent)), (&tight, 1e-9)] {
            prop_assert!(solution.error_estimate() <= largest_estimate(&text, tolerance), "{} for a tolerance of {tolerance} in\n{text}", solution.error_estimate());
        }
        prop_assert!(state_distance(&loose, &tight) <= loose.error_estimate() + tight.error_estimate(), "{text}");
    }

    #[test]
    fn the_outage_rate_lies_within_its_own_estimate(seed: u64, exponent in 3..8) {
        let text = Generator::new(seed, Laws::Any).one_unit();
        let solve = |tolerance| Model::from_toml(&text).unwrap().solve(&SolveOptions::new().until(41.3).points(21).tolerance(tolerance)).unwrap();
        let (loose, tight) = (solve(0.1_f64.powi(exponent)), solve(1e-10));
        for (solution, tolerance) in [(&loose, 0.1_f64.powi(exponent)), (&tight, 1e-10)] {
            // The tolerance does not cover a rate, so its estimate may be two or three digits worse. The rates
            // of these models reach about 0.1, and an estimate above a tenth of that would say nothing.
            let allowed = (200.0 * largest_estimate(&text, tolerance)).min(1e-2);
            let errors = &solution.outage_rate_errors()[1..];
            prop_assert!(errors.iter().all(|&error| error <= allowed), "{errors:?} for a tolerance of {tolerance} in\n{text}");
        }
        for index in 1..21 {
            let [(rate, error), (truth, its_error)] = [&loose, &tight].map(|it| (it.outage_rate()[index], it.outage_rate_errors()[index]));
            prop_assert!((rate - truth).abs() <= error + its_error + 1e-14, "{rate} ± {error} against {truth} at point {index} of\n{text}");
        }
    }

    #[test]
    fn a_band_holds_the_model_itself_and_only_what_is_in_doubt_has_any_width(seed: u64) {
        let mut generator = Generator::new(seed, Laws::Markov);
        let text = generator.one_unit() + &generator.doubt();
        let solution = Model::from_toml(&text).unwrap().solve(&SolveOptions::new().at([9.0]).bands(true)).unwrap();
        let (bands, cost) = (solution.bands().unwrap(), solution.bands().unwrap().cost.as_ref().unwrap());
        prop_assert!(distance(&bands.availability.low, solution.availability()) < 1e-5 && bands.availability.low == bands.availability.high, "{text}");
        // Cost is linear in the price of a failure, whose interval is the only one. So the band's edges are the costs
        // at that price's 5% and 95% points. The price is lognormal, and its interval ends at normal scores of ±1.96.
        let file: toml::Table = text.parse().unwrap();
        let [low, high]: [f64; 2] = file["uncertainty"]["intervals"]["costs.per_failure"].clone().try_into().unwrap();
        let own_price = solution.model().value("costs.per_failure").unwrap();
        for (edge, expected_score) in [(cost.low[0], -1.645), (cost.high[0], 1.645)] {
            let price = own_price + (edge - solution.cost().unwrap()[0]) / solution.expected_failures()[0];
            let score = 1.96 * (price * price / (low * high)).ln() / (high / low).ln();
            // Near these points, the scores of 200 evenly spread draws are 0.05 apart.
            prop_assert!((score - expected_score).abs() < 0.05, "an edge has the score {score} in\n{text}");
        }
    }

    #[test]
    fn the_unit_of_time_changes_nothing(seed: u64, unit in prop::sample::select(vec![1e-90, 1.0 / 3600.0, 24.0, 1e120])) {
        let solve = |unit: f64| {
            let model = Model::from_toml(&Generator::new(seed, Laws::Any).in_unit(unit).one_unit()).unwrap();
            model.solve(&SolveOptions::new().until(31.0 * unit).points(8)).unwrap()
        };
        let (plain, scaled) = (solve(1.0), solve(unit));
        let allowed = largest_estimate(&Generator::new(seed, Laws::Any).one_unit(), 1e-8);
        prop_assert!(plain.error_estimate() <= allowed && scaled.error_estimate() <= allowed, "{}", plain.model().to_toml());
        prop_assert!(state_distance(&plain, &scaled) <= plain.error_estimate() + scaled.error_estimate(), "{}", plain.model().to_toml());
        prop_assert!(distance(plain.cost().unwrap(), scaled.cost().unwrap()) < 1e-4, "{}", plain.model().to_toml());
    }
}

proptest! {
    #![proptest_config(seeded(15))]

    #[test]
    fn log_logistic_mixed_and_tabulated_laws_agree_too(seed: u64, laws in prop::sample::select(vec![Laws::Smooth, Laws::Any])) {
        let text = Generator::new(seed, laws).with_own_laws().any_system(seed);
        let (model, options) = (Model::from_toml(&text).unwrap(), SolveOptions::new().until(30.0).points(5).paths(10_000));
        let check = model.check(&options.clone().tolerance(1e-7)).unwrap();
        prop_assert!(check.passed() && is_a_distribution(check.reference(), 1e-7), "{:?} in\n{text}", check.faults());
        let (loose, tight) = (model.solve(&options.tolerance(1e-4)).unwrap(), check.reference());
        prop_assert!(state_distance(&loose, tight) <= loose.error_estimate() + tight.error_estimate(), "{text}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_model_survives_being_written_and_read(seed: u64, name: String) {
        let mut generator = Generator::new(seed, Laws::Any);
        let model = Model::from_toml(&(generator.any_system(seed) + &generator.doubt())).unwrap();
        let model = model.with_overrides([format!("name={}", toml::Value::String(name))]).unwrap();
        prop_assert_eq!(&Model::from_toml(&model.to_toml()).unwrap(), &model);
        let as_json = serde_json::to_string(&model.to_toml().parse::<toml::Table>().unwrap()).unwrap();
        prop_assert_eq!(&as_json.parse::<Model>().unwrap(), &model);
        prop_assert_eq!(&serde_json::from_str::<Model>(&serde_json::to_string(&model).unwrap()).unwrap(), &model);
        prop_assert_eq!(toml::from_str::<Model>(&toml::to_string(&model).unwrap()).unwrap(), model);
    }
}
