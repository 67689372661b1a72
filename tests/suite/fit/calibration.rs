//! Whether the doubt that a fit hands on holds the truth as often as it says, on fleets of 6 units with 12 failures each.

use wearline::{FitProcess, Method, Model, PolicyOptions, SolveOptions};

use super::fleets::{PROCESSES, log, periods, truth};
use super::{defaults, fit_with};

const COSTS: [&str; 2] = ["costs.per_failure=1000", "costs.replacement=3000"];
/// A unit has failed about five times by then.
const TIME: f64 = 2500.0;

fn fitted(process: FitProcess, seed: u64) -> Model {
    fit_with(log(&periods(process, 6, 12, seed)), &defaults().process(FitProcess::Auto))
        .model()
        .unwrap()
        .with_overrides(COSTS)
        .unwrap()
}

/// The share of fleets whose band holds the true expected failures.
fn band_coverage(process: FitProcess, fleets: u64) -> f64 {
    let solve = |model: Model, options: SolveOptions| {
        model.with_overrides(["policy.failures=12"]).unwrap().solve(&options.at([TIME])).unwrap()
    };
    let truth = solve(truth(process), SolveOptions::new()).expected_failures()[0];
    // Simulation is the quickest for a virtual age, and its error is a twentieth of the band's width.
    let options = |seed| SolveOptions::new().bands(true).method(Method::Simulation).paths(600).seed(seed);
    let holds = |&seed: &u64| {
        let band = solve(fitted(process, seed), options(seed)).bands().unwrap().expected_failures.clone();
        (band.low[0]..=band.high[0]).contains(&truth)
    };
    (0..fleets).filter(holds).count() as f64 / fleets as f64
}

/// The shares of fleets whose range holds the true best N, and that are told to replace with no word that never may be best.
fn policy_coverage(process: FitProcess, fleets: u64) -> (f64, f64) {
    let never = |count: Option<usize>| count.unwrap_or(usize::MAX);
    let best = never(
        truth(process)
            .with_overrides(COSTS)
            .unwrap()
            .policy(&PolicyOptions::new())
            .unwrap()
            .optimum()
            .map(|best| best.failures),
    );
    (0..fleets).fold((0.0, 0.0), |(held, sure), seed| {
        let table = fitted(process, seed).policy(&PolicyOptions::new()).unwrap();
        let doubt = table.uncertainty().unwrap();
        let [low, high] = doubt.failures.unwrap().map(never);
        let shares = [(low..=high).contains(&best), table.optimum().is_some() && doubt.never_pays < 0.05]
            .map(|is| f64::from(is) / fleets as f64);
        (held + shares[0], sure + shares[1])
    })
}

#[test]
fn bands_and_ranges_hold_the_truth_on_most_fleets() {
    // With so few fleets, a true share of 90% falls below these about once in a hundred seeds.
    assert!(band_coverage(FitProcess::Geometric, 20) >= 0.7);
    assert!(policy_coverage(FitProcess::Geometric, 12).0 >= 0.65);
    assert!(policy_coverage(FitProcess::None, 12).1 <= 0.3);
}

#[test]
#[ignore = "takes some minutes; the method page has its figures"]
fn bands_and_ranges_hold_the_truth_on_300_fleets() {
    let figures = PROCESSES.map(|process| {
        let (bands, (ranges, sure)) = (band_coverage(process, 300), policy_coverage(process, 300));
        println!("{process}: bands {bands:.3}, range of N {ranges:.3}, sure to replace {sure:.3}");
        (0.85..=0.95).contains(&bands) && ranges >= 0.85 && (process != FitProcess::None || sure <= 0.1)
    });
    assert_eq!(figures, [true; 5]);
}
