//! Seeded random diagrams and units with calendars.

use proptest::prelude::*;
use wearline::{Method, Model, Solution, SolveOptions};

use crate::diagram::properties::{agrees_with_simulation, estimate_is_honest, total_distance};
use crate::properties::seeded;
use crate::random_models::{Generator, Laws};
use crate::support::{distance, model, state_distance};

/// A diagram for an even seed and a built-in unit for an odd seed, of a shape that has an exact solution.
fn random(seed: u64, laws: Laws) -> (Model, String) {
    let mut generator = Generator::new(seed, laws);
    let text = if seed.is_multiple_of(2) { generator.tested_diagram() } else { generator.tested_unit() };
    (text.parse().unwrap_or_else(|error| panic!("{error}\n{text}")), text)
}

fn solved(model: &Model, method: Method, tolerance: f64) -> Solution {
    let options = SolveOptions::new().at([4.3, 12.0, 27.1]).tolerance(tolerance).method(method).paths(20_000);
    model.solve(&options).unwrap_or_else(|error| panic!("{error}\n{}", model.to_toml()))
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn characteristics_agree_with_simulation(seed: u64) {
        let (model, text) = random(seed, Laws::Any);
        let [exact, played] = [Method::Characteristics, Method::Simulation].map(|method| solved(&model, method, 1e-4));
        agrees_with_simulation(&exact, &played, &text)?;
    }

    #[test]
    fn the_estimate_covers_the_distance_to_a_tighter_run(seed: u64) {
        let (model, text) = random(seed, Laws::Smooth);
        estimate_is_honest(|tolerance| solved(&model, Method::Characteristics, tolerance), &text)?;
    }

    /// The two sides are solved by different code: by marching, and by convolutions over the whole horizon.
    #[test]
    fn a_calendar_that_moves_nothing_changes_nothing(seed: u64) {
        let text = Generator::new(seed, Laws::Smooth).diagram();
        let idle = model(&[&text, "transitions.look = { from = 's0', to = 's0', every = 3.7 }"]);
        let [plain, marched] = [&model(&[&text]), &idle].map(|model| solved(model, Method::Characteristics, 1e-8));
        let allowed = plain.error_estimate() + marched.error_estimate();
        prop_assert!(allowed <= 2e-8 && state_distance(&plain, &marched) <= allowed, "{text}");
        prop_assert!(total_distance(&plain, &marched) < 1e-6, "{text}");
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn the_long_run_is_the_mean_over_a_late_period(seed: u64) {
        let (model, text) = random(seed, Laws::Markov);
        prop_assume!(!text.contains("wear") || text.contains("policy.failures"));
        let (limit, [early, late]) = (model.limit(&[]).unwrap(), [1800.0, 1812.0]);
        let solution = model.solve(&SolveOptions::new().at([early, late])).unwrap();
        let (up, cost) = (solution.mean_availability(), solution.cost().unwrap());
        prop_assert_eq!(limit.method(), Method::Characteristics);
        prop_assert!(((late * up[1] - early * up[0]) / 12.0 - limit.availability()).abs() < 1e-6, "{text}");
        prop_assert!(((cost[1] - cost[0]) / 12.0 - limit.cost_rate().unwrap()).abs() < 1e-4, "{text}");
    }

    /// Here the untested long run is the reference, and it comes from transforms.
    #[test]
    fn a_calendar_that_moves_nothing_leaves_the_long_run_as_it_is(seed: u64) {
        let text = Generator::new(seed, Laws::Markov).diagram();
        prop_assume!(!text.contains("wear"));
        let idle = model(&[&text, "transitions.look = { from = 's0', to = 's0', every = 1.5 }"]);
        let figures = |model: &Model| {
            let limit = model.limit(&[]).unwrap();
            [Some(limit.availability()), limit.outage_rate(), limit.cost_rate(), limit.mean_time_to_outage()].map(Option::unwrap)
        };
        prop_assert!(distance(&figures(&model(&[&text])), &figures(&idle)) < 1e-7, "{text}");
    }

    #[test]
    fn a_tested_unit_agrees_with_its_expansion(seed: u64) {
        let (unit, text) = random(seed | 1, Laws::Smooth);
        let Ok(diagram) = unit.expand() else { return Err(TestCaseError::reject("no diagram holds it")) };
        let [own, drawn] = [&unit, &diagram].map(|model| solved(model, Method::Characteristics, 1e-7));
        prop_assert!(distance(own.availability(), drawn.availability()) < 2e-7, "{text}");
        prop_assert!(distance(own.cost().unwrap(), drawn.cost().unwrap()) < 1e-3, "{text}");
    }
}
