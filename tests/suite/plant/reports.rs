//! What a plant's report advises.

use wearline::{Model, Plant, PolicyOptions, ReportOptions};

use crate::support::{example, model};

/// The recommendation with its reasons.
fn advice(plant: &Plant, until: f64) -> String {
    let report = serde_json::json!(plant.report(&ReportOptions::new().until(until)).unwrap());
    format!("{} {}", report["recommendation"], report["reasons"])
}

fn copies(unit: &Model, count: usize) -> Plant {
    Plant::builder().copies("fan", unit, count).build().unwrap()
}

fn fan(more: &str) -> Model {
    model(&[
        "working = { law = 'weibull', shape = 3, scale = 100, wear = { process = 'geometric', ratio = 1.1 } }",
        "repair = { law = 'exponential', mean = 1 }\ncosts = { per_failure = 50, replacement = 200, planned_replacement = 40 }",
        more,
    ])
}

#[test]
fn a_working_age_that_saves_much_is_advised_as_it_is_for_one_unit() {
    let alone = fan("").report(&ReportOptions::new().until(100.0)).unwrap();
    assert!(alone.recommendation().contains("working age"));
    let said = advice(&copies(&fan(""), 2), 100.0);
    assert!(said.starts_with("\"Replace fan at a working age"), "{said}");
}

#[test]
fn a_failure_count_that_adds_nothing_to_an_age_casts_no_doubt_on_replacing() {
    let age =
        fan("").policy(&PolicyOptions::new().age(true)).unwrap().optimum().unwrap().working_age.unwrap();
    let unit = fan(&format!(
        "policy.working_age = {age}\nuncertainty.intervals = {{ 'working.scale' = [90, 110] }}"
    ));
    let said = advice(&copies(&unit, 2), 100.0);
    assert!(said.starts_with("\"Replace") && said.contains("the working age alone is best"), "{said}");
}

#[test]
fn a_simulated_unit_does_not_fail_the_check() {
    let pair = example("parallel-vacation", &["working={law='weibull',shape=2,scale=3}", "costs=none"]);
    let said = advice(&copies(&pair, 1), 20.0);
    assert!(!said.contains("did not pass"), "{said}");
}

#[test]
fn doubt_that_was_taken_away_is_not_spoken_of() {
    let unit = |index: usize| {
        format!("units.u{index} = {{ model = 'm', uncertainty = 'none', working.scale = {} }}\n", 100 + index)
    };
    let base = "working = { law = 'weibull', shape = 2, scale = 100, wear = { process = 'geometric', ratio = 1.1 } }, \
        costs = { per_failure = 1, replacement = 9 }, uncertainty.intervals = { 'working.shape' = [1.5, 2.5] }";
    let plant: Plant =
        format!("system = 'plant'\nmodels.m = {{ {base} }}\n{}", String::from_iter((0..10).map(unit)))
            .parse()
            .unwrap();
    let policy = plant.policy(&PolicyOptions::new()).unwrap();
    assert!(policy.notes().iter().all(|note| !note.contains("doubt")), "{:?}", policy.notes());
}
