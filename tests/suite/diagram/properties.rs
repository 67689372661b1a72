//! The methods against each other, on seeded random diagrams.

use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;
use wearline::{Method, Model, Solution, SolveOptions};

use crate::properties::seeded;
use crate::random_models::{Generator, Laws};
use crate::support::{distance, state_distance};

fn random(seed: u64, laws: Laws) -> (Model, String) {
    let text = Generator::new(seed, laws).diagram();
    (text.parse().unwrap_or_else(|error| panic!("{error}\n{text}")), text)
}

fn solved(model: &Model, method: Method, tolerance: f64) -> Solution {
    model
        .solve(&SolveOptions::new().at([4.3, 27.1]).tolerance(tolerance).method(method).paths(20_000))
        .unwrap()
}

/// The largest difference in any count or in the cost, relative to 1 more than its size.
pub fn total_distance(a: &Solution, b: &Solution) -> f64 {
    let totals = |it: &Solution| {
        let firings = a.model().transition_names().into_iter().flat_map(|name| it.firings(name).unwrap());
        Vec::from_iter(
            firings
                .chain(it.expected_failures())
                .chain(it.expected_outages())
                .chain(it.cost().unwrap())
                .copied(),
        )
    };
    totals(a).iter().zip(totals(b)).map(|(a, b)| (a - b).abs() / (1.0 + a.abs())).fold(0.0, f64::max)
}

pub fn agrees_with_simulation(exact: &Solution, played: &Solution, text: &str) -> TestCaseResult {
    // Four and a half standard errors of a probability of 1/2.
    prop_assert!(state_distance(exact, played) < 0.016 && total_distance(exact, played) < 0.04, "{text}");
    prop_assert!(distance(exact.reliability(), played.reliability()) < 0.016, "{text}");
    Ok(())
}

/// Holds a loose run against a tight run. `solve` takes the tolerance.
pub fn estimate_is_honest(solve: impl Fn(f64) -> Solution, text: &str) -> TestCaseResult {
    let [loose, tight] = [1e-5, 1e-9].map(solve);
    prop_assert!(loose.error_estimate() <= 1e-5 && tight.error_estimate() <= 1e-9, "{text}");
    prop_assert!(state_distance(&loose, &tight) <= loose.error_estimate() + tight.error_estimate(), "{text}");
    Ok(())
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn characteristics_agree_with_the_markov_chain(seed: u64) {
        let (model, text) = random(seed, Laws::Markov);
        let [exact, chain] = [Method::Characteristics, Method::Markov].map(|method| solved(&model, method, 1e-9));
        prop_assert!(state_distance(&exact, &chain) < 2e-9 && total_distance(&exact, &chain) < 1e-7, "{text}");
        prop_assert!(distance(exact.reliability(), chain.reliability()) < 2e-9, "{text}");
    }

    #[test]
    fn characteristics_agree_with_simulation(seed: u64) {
        let (model, text) = random(seed, Laws::Any);
        let [exact, played] = [Method::Characteristics, Method::Simulation].map(|method| solved(&model, method, 1e-5));
        agrees_with_simulation(&exact, &played, &text)?;
    }

    #[test]
    fn the_estimate_covers_the_distance_to_a_tighter_run(seed: u64) {
        let (model, text) = random(seed, Laws::Smooth);
        estimate_is_honest(|tolerance| solved(&model, Method::Characteristics, tolerance), &text)?;
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn characteristics_agree_with_the_inverted_transform(seed: u64) {
        let (model, text) = random(seed, Laws::Smooth);
        let [exact, inverted] = [Method::Characteristics, Method::Laplace].map(|method| solved(&model, method, 1e-8));
        prop_assert!(state_distance(&exact, &inverted) < 2e-8 && total_distance(&exact, &inverted) < 1e-6, "{text}");
    }

    #[test]
    fn the_long_run_is_the_slope_of_the_totals(seed: u64) {
        let (model, text) = random(seed, Laws::Smooth);
        prop_assume!(!text.contains("wear") || text.contains("policy"));
        let limit = model.limit(&[1.0]).unwrap();
        let late = model.solve(&SolveOptions::new().at([3000.0, 3001.0]).tolerance(1e-7)).unwrap();
        for name in model.state_names() {
            prop_assert!((limit.state_named(name).unwrap() - late.state_named(name).unwrap()[0]).abs() < 1e-6, "{text}");
        }
        let cost = late.cost().unwrap();
        prop_assert!((cost[1] - cost[0] - limit.cost_rate().unwrap()).abs() < 1e-4, "{text}");
    }
}
