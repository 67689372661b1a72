//! Tested units in plants. Their teeth are in step, so the plant's mean does not follow from theirs.

use wearline::{Plant, SolveOptions};

use super::tested;
use crate::support::{assert_close, example, integral, model, project_file};

fn voting(needs: usize, count: usize, rate: f64) -> Plant {
    Plant::builder()
        .copies("unit", &tested(rate, 1.0), count)
        .at_least("all", needs, ["unit"])
        .build()
        .unwrap()
}

fn mean_over_one(curve: impl Fn(f64) -> f64) -> f64 {
    integral(&Vec::from_iter((0..=1000).map(|step| curve(f64::from(step) / 1000.0))), 1.0)
}

#[test]
fn a_vote_takes_the_mean_of_the_plants_own_curve() {
    for rate in [0.3_f64, 3e-5] {
        let down = |time: f64| -(-rate * time).exp_m1();
        let two_of_three = |time: f64| down(time).powi(2) * (3.0 - 2.0 * down(time));
        let (plant, want) = (voting(2, 3, rate), mean_over_one(two_of_three));
        assert_close(plant.limit().unwrap().unavailability() / want, 1.0, 1e-7);
        let solution = plant.solve(&SolveOptions::new().at([2.4, 5.0])).unwrap();
        assert_close(solution.unavailability()[0] / two_of_three(0.4), 1.0, 1e-7);
        assert_close(solution.mean_unavailability()[1] / want, 1.0, 1e-7);
        assert_close(plant.limit().unwrap().outage_rate().unwrap() / two_of_three(1.0), 1.0, 1e-7);
    }
}

#[test]
fn staggered_units_and_a_unit_whose_failures_are_seen() {
    let later = tested(0.2, 1.0).with_overrides(["inspection.first=0.5"]).unwrap();
    let seen = model(&[
        "working = { law = 'weibull', shape = 2, mean = 9 }",
        "repair = { law = 'exponential', mean = 1 }",
    ]);
    let units = Plant::builder().unit("a", &tested(0.2, 1.0)).unit("b", &later).unit("c", &seen);
    let plant = units.at_least("pair", 1, ["a", "b"]).series("all", ["pair", "c"]).build().unwrap();
    let down = |since: f64| -(-0.2 * since).exp_m1();
    let pair = mean_over_one(|share| down(0.5 * share) * down(0.5 + 0.5 * share));
    assert_close(plant.limit().unwrap().availability(), 0.9 * (1.0 - pair), 1e-10);
}

#[test]
fn uneven_partial_tests_in_a_vote_of_six() {
    let partial =
        |first| format!("at_{first} = {{ from = 'stuck', to = 'ok', every = 8760, first = {first} }}");
    let sensor = model(&[
        "system = 'diagram'\nstates = { ok = { up = true }, stuck = {}, dead = {} }\n[transitions]",
        "sticks = { from = 'ok', to = 'stuck', law = 'exponential', rate = 2.562e-5 }",
        "dies = { from = ['ok', 'stuck'], to = 'dead', law = 'exponential', rate = 3.538e-5 }",
        &[3504, 5694, 7373].map(partial).join("\n"),
        "full = { from = ['stuck', 'dead'], to = 'ok', every = 8760 }",
    ]);
    let plant =
        Plant::builder().copies("sensor", &sensor, 6).at_least("vote", 2, ["sensor"]).build().unwrap();
    assert_close(plant.limit().unwrap().unavailability() / 0.001_866_908_993_7, 1.0, 1e-8);
}

#[test]
fn a_plant_of_one_unit_is_that_unit() {
    let (unit, options) = (example("inspected-defect", &[]), SolveOptions::new().at([500.0]));
    let plant = Plant::builder().unit("belt", &unit).series("all", ["belt"]).build().unwrap();
    let (own, whole) = (unit.solve(&options).unwrap(), plant.solve(&options).unwrap());
    assert_close(whole.mean_unavailability()[0], own.mean_unavailability()[0], 2e-8);
    assert_close(whole.expected_outages()[0], own.expected_outages()[0], 1e-6);
    let (own, whole) = (unit.limit(&[]).unwrap(), plant.limit().unwrap());
    assert_close(whole.cost_rate().unwrap(), own.cost_rate().unwrap(), 1e-8);
}

#[test]
fn the_example_agrees_with_simulation() {
    let plant =
        wearline::Example::plants().iter().find(|it| it.name() == "pressure-protection").unwrap().text();
    let often = plant.replace("e-6", "e-4").replace("e-7", "e-5").parse::<Plant>().unwrap();
    let check = often.check(&SolveOptions::new().at([5000.0, 20_000.0]).paths(5000)).unwrap();
    assert!(check.passed(), "{:?}", check.faults());
}

/// The manual's table: yearly tests and β = 0.1, against IEC 61508-6, B.3.2.2, with no time for repair.
#[test]
fn the_manual_compares_with_the_formulas_of_the_standard() {
    let manual = std::fs::read_to_string(project_file("docs/inspections.md")).unwrap();
    for (needs, count, ways) in [(1, 2, 1.0), (2, 3, 3.0), (1, 3, 1.0)] {
        let cells = [2.5e-6, 2.5e-5].map(|rate: f64| {
            let (own, common, failed) = (0.9 * 8760.0 * rate, 0.1 * 8760.0 * rate, count - needs + 1);
            let units = Plant::builder().copies("channel", &tested(own, 1.0), count);
            let vote = units.unit("common", &tested(common, 1.0)).at_least("vote", needs, ["channel"]);
            let exact =
                vote.series("all", ["vote", "common"]).build().unwrap().limit().unwrap().unavailability();
            let formula = ways * own.powi(failed as i32) / (failed + 1) as f64 + common / 2.0;
            format!("{exact:.3e} | {formula:.3e} | {:.1}%", 100.0 * (formula / exact - 1.0))
        });
        let row = format!("| {needs}oo{count} | {} |", cells.join(" | "));
        assert!(manual.contains(&row), "{row}");
    }
}
