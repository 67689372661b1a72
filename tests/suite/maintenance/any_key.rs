//! The search over any one or two keys.

use wearline::{Axis, Render, SweepOptions};
use wearline::{Cause, Format, Method, Model, Plant, PlantPolicy, PolicyOptions, PolicyOutcome, PolicyTable};

use crate::support::{assert_close, example, integral, model};

/// Age replacement, drawn as a race between a failure and a timer.
const RACE: &str = "system = 'diagram'
    states = { working = { up = true }, renewing = {} }
    [transitions]
    failure = { from = 'working', to = 'renewing', law = 'weibull', shape = 2.5, scale = 1000, failure = true, cost = 5 }
    planned = { from = 'working', to = 'renewing', law = 'deterministic', value = 700, cost = 1 }
    renewal = { from = 'renewing', to = 'working', law = 'deterministic', value = 0 }";

fn varied(model: &Model, key: &str, low: f64, high: f64) -> PolicyTable {
    model.policy(&PolicyOptions::new().vary(key, low, high)).unwrap()
}

/// Barlow and Proschan: the cost rate is (1 + 4 F(T)) / ∫S, and at the best age T it equals 4 times the hazard.
#[track_caller]
fn assert_best_age(age: f64, cost_rate: f64) {
    let survival = |time: f64| (-(time / 1000.0).powf(2.5)).exp();
    let worked =
        integral(&Vec::from_iter((0..=2000).map(|step| survival(age * f64::from(step) / 2000.0))), age);
    assert_close(cost_rate * worked / (5.0 - 4.0 * survival(age)), 1.0, 1e-9);
    assert_close(4.0 * 2.5e-3 * (age / 1000.0).powf(1.5) / cost_rate, 1.0, 1e-6);
}

#[test]
fn the_best_age_is_that_of_age_replacement_in_a_unit_and_in_a_diagram() {
    for (model, key) in [
        (example("age-replacement", &[]), "policy.working_age"),
        (model(&[RACE]), "transitions.planned.value"),
    ] {
        let table = varied(&model, key, 100.0, 3000.0);
        let best = table.optimum().unwrap();
        assert_best_age(best.at()[0], best.cost_rate);
        assert_eq!((table.outcome(), table.causes()), (PolicyOutcome::Optimum, &[][..]));
        assert!(table.rows().iter().all(|row| row.cost_rate >= best.cost_rate && row.at().len() == 1));

        let json = table.render(Format::Json);
        let read: PolicyTable = serde_json::from_str(&json).unwrap();
        assert_eq!(read.render(Format::Table), table.render(Format::Table));
        assert!(
            serde_json::from_str::<PolicyTable>(
                &json.replace("\"unavailability\": [", "\"unavailability\": [0,")
            )
            .is_err()
        );
    }
}

#[test]
fn an_end_of_the_range_is_not_called_an_optimum() {
    for (low, high, end) in [(100.0, 300.0, 300.0), (600.0, 900.0, 600.0)] {
        let table = varied(&model(&[RACE]), "transitions.planned.value", low, high);
        assert_eq!((table.outcome(), table.causes()), (PolicyOutcome::SearchLimit, &[Cause::EndOfRange][..]));
        assert_eq!(table.optimum().unwrap().at(), [end]);
        assert!(!table.render(Format::Summary).contains("Best"));
    }
    // Without ageing the cost rate levels off, and rounding must not make a minimum of that.
    let ageless = model(&[&RACE.replace("shape = 2.5", "shape = 1")]);
    assert_eq!(varied(&ageless, "transitions.planned.value", 100.0, 1e6).optimum().unwrap().at(), [1e6]);
    let unmoved = varied(&example("delayed-repair", &["policy.failures=8"]), "start.age", 0.0, 5.0);
    assert_eq!((unmoved.outcome(), unmoved.causes()), (PolicyOutcome::SearchLimit, &[Cause::NoEffect][..]));
}

#[test]
fn a_count_is_searched_in_whole_numbers() {
    let table = varied(&example("delayed-repair", &[]), "policy.failures", 1.0, 30.0);
    let best = table.optimum().unwrap();
    assert_eq!((best.at(), best.failures, table.rows().len()), (&[8.0][..], 8, 30));
    assert_close(best.cost_rate, -32.6557, 5e-5);
}

#[test]
fn two_keys_come_in_the_order_in_which_they_were_given() {
    // Each failure is dearer than a new part, so the first is the one to replace at.
    let unit =
        example("age-replacement", &["costs.replacement=0", "costs.per_failure=5", "working.wear.ratio=1.5"]);
    let options =
        PolicyOptions::new().vary("policy.failures", 1.0, 2.0).vary("policy.working_age", 200.0, 900.0);
    let table = unit.policy(&options).unwrap();
    let best = table.optimum().unwrap();
    assert_eq!((best.at()[0], best.working_age), (1.0, Some(best.at()[1])));
    assert_best_age(best.at()[1], best.cost_rate);
}

#[test]
fn a_simulated_search_says_so() {
    let pair = model(&[
        "system = 'parallel'",
        "working = { law = 'weibull', shape = 2, scale = 100, wear = { process = 'geometric', ratio = 1.3 } }",
        "repair = { law = 'lognormal', sigma = 0.5, median = 10 }",
        "costs = { replacement = 100, per_failure = 20 }",
    ]);
    let table = pair.policy(&PolicyOptions::new().vary("policy.failures", 1.0, 12.0).paths(300)).unwrap();
    assert!(table.method() == Method::Simulation && table.causes().contains(&Cause::Simulated));
    assert!(table.rows().iter().all(|row| row.standard_error.is_some()));
}

#[test]
fn a_plant_of_one_unit_has_the_best_age_of_that_unit() {
    let plant: Plant = "system = 'plant'
        [units.bearing]
        working = { law = 'weibull', shape = 2.5, scale = 1000 }
        policy = { failures = 1, working_age = 700 }
        costs = { replacement = 5, planned_replacement = 1 }"
        .parse()
        .unwrap();
    let found =
        plant.policy(&PolicyOptions::new().vary("units.bearing.policy.working_age", 100.0, 3000.0)).unwrap();
    let best = found.optimum();
    assert_best_age(best.at()[0], best.cost_rate);
    assert_eq!((found.outcome(), best.units[0].1.working_age), (PolicyOutcome::Optimum, Some(best.at()[0])));
    let read: PlantPolicy = serde_json::from_str(&found.render(Format::Json)).unwrap();
    assert_eq!(read.render(Format::Summary), found.render(Format::Summary));
}

#[test]
fn a_search_that_cannot_be_made_is_refused_by_name() {
    let (unit, age) =
        (example("age-replacement", &[]), || PolicyOptions::new().vary("policy.working_age", 1.0, 2.0));
    let refusals = [
        (PolicyOptions::new().vary("policy.working_age", 2.0, 2.0), "the lower one first"),
        (PolicyOptions::new().vary("policy.working_age", 1.0, f64::NAN), "finite"),
        (PolicyOptions::new().vary("policy.working_age", -1.0, 2.0), "positive"),
        (PolicyOptions::new().vary("policy.working_ag", 1.0, 2.0), "working_ag"),
        (age().vary("Policy.Working_Age", 3.0, 4.0), "twice"),
        (age().vary("working.shape", 3.0, 4.0).vary("working.scale", 3.0, 4.0), "at most 2"),
        (age().age(true), "leave out"),
        (age().max_failures(3), "leave out"),
    ];
    for (options, reason) in refusals {
        let error = unit.policy(&options).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
    let without_costs = example("age-replacement", &["costs=none"]).policy(&age()).unwrap_err().to_string();
    assert!(without_costs.contains("nothing to minimise"), "{without_costs}");
    assert!(unit.sweep(&SweepOptions::new().vary(Axis::new("working.shape", [2.0])).policy(age())).is_err());
}
