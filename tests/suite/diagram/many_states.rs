//! One clock that runs on through many states, whose kernels all come from one sampling of that clock.

use wearline::{Method, SolveOptions};

use super::diagram;
use crate::support::{assert_follows, distance, state_distance};

fn names(places: std::ops::Range<usize>) -> Vec<String> {
    places.map(|place| format!("s{place}")).collect()
}

#[test]
fn the_moves_under_a_clock_are_counted_by_a_poisson_law() {
    type Survival = fn(f64) -> f64;
    let survivals: [(&str, Survival); 3] = [
        ("law = 'weibull', shape = 0.6, scale = 5", |time| (-(time / 5.0).powf(0.6)).exp()),
        ("law = 'uniform', min = 2, max = 12", |time| ((12.0 - time) / 10.0).clamp(0.0, 1.0)),
        ("law = 'log-logistic', shape = 2, scale = 4", |time| 1.0 / (1.0 + (time / 4.0).powi(2))),
    ];
    for (law, survival) in survivals {
        let (from, to, all) = (names(0..19), names(1..20), names(0..20));
        let row = diagram(
            &format!("+{} ended", all.join(" ")),
            &[
                &format!(
                    "transitions.step = {{ from = {from:?}, to = {to:?}, law = 'exponential', rate = 1.5 }}"
                ),
                &format!("transitions.end = {{ from = {all:?}, to = 'ended', {law} }}"),
            ],
        );
        let options = SolveOptions::new().at([0.3, 3.1, 9.7]).tolerance(1e-9).method(Method::Characteristics);
        let solution = row.solve(&options).unwrap();
        assert_follows(&solution, solution.state_named("ended").unwrap(), |time| 1.0 - survival(time));
        for count in [0, 1, 7, 18] {
            assert_follows(&solution, solution.state_named(&all[count]).unwrap(), |time| {
                let mean = 1.5 * time;
                (1..=count).fold(survival(time) * (-mean).exp(), |share, step| share * mean / step as f64)
            });
        }
    }
}

#[test]
fn one_crew_with_an_erlang_repair_agrees_with_the_markov_chain() {
    let (fewer, more) = (names(0..12), names(1..13));
    let crew = diagram(
        &format!("+s0 +{}", more.join(" ")),
        &[
            &format!(
                "transitions.fail = {{ from = {fewer:?}, to = {more:?}, law = 'exponential', mean = 70 }}"
            ),
            &format!(
                "transitions.repair = {{ from = {more:?}, to = {fewer:?}, law = 'gamma', shape = 3, mean = 9 }}"
            ),
        ],
    );
    let options = SolveOptions::new().at([4.0, 90.0, 1500.0]).tolerance(1e-10);
    let [exact, chain] = [Method::Characteristics, Method::Markov]
        .map(|method| crew.solve(&options.clone().method(method)).unwrap());
    assert!(exact.tolerance_met() && state_distance(&exact, &chain) < 2e-10);
    assert!(distance(exact.firings("repair").unwrap(), chain.firings("repair").unwrap()) < 1e-8);
    // A rare state keeps digits of its own.
    let [found, true_share] = [&exact, &chain].map(|solution| solution.state_named("s8").unwrap()[2]);
    assert!(true_share < 1e-7 && (found / true_share - 1.0).abs() < 1e-4, "{found} against {true_share}");
}

#[test]
fn one_crew_keeps_eight_digits_over_ten_million_repairs() {
    let (fewer, more) = (names(0..19), names(1..20));
    let crew = diagram(
        &format!("+s0 {}", more.join(" ")),
        &[
            &format!(
                "transitions.fail = {{ from = {fewer:?}, to = {more:?}, law = 'exponential', mean = 110 }}"
            ),
            &format!(
                "transitions.repair = {{ from = {more:?}, to = {fewer:?}, law = 'lognormal', sigma = 0.7, median = 30 }}"
            ),
        ],
    );
    let (late, limit) = (crew.solve(&SolveOptions::new().at([1e9])).unwrap(), crew.limit(&[]).unwrap());
    assert_follows(&late, late.availability(), |_| limit.availability());
}
