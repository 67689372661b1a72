//! The picture of a model, and the report on a diagram.

use serde_json::json;
use wearline::{DiagramState, Example, Law, Model, Plant, ReportOptions, SolveOptions, Transition, View};

use crate::support::{assert_close, example};

fn picture(model: &Model) -> wearline::Result<String> {
    model.plot(&SolveOptions::new(), View::Diagram)?.to_svg()
}

/// The texts of a picture, one for each line.
fn words(model: &Model) -> Vec<String> {
    let svg = picture(model).unwrap();
    assert!(!svg.contains("NaN"));
    let texts = svg.split("</text>").filter_map(|part| Some(part.rsplit_once('>')?.1.trim().to_owned()));
    texts.collect()
}

/// One up state, from which a transition leads to each of so many down states, and another leads back.
fn star(down_states: usize, name: &str) -> Model {
    let mut star = Model::diagram_builder().state("up", DiagramState::up());
    for state in (0..down_states).map(|index| format!("{name}{index}")) {
        let clock = |rate| Transition::after(Law::exponential(rate));
        star = star
            .state(&state, DiagramState::down())
            .transition(&format!("to {state}"), clock(0.01).arrow("up", &state))
            .transition(&format!("from {state}"), clock(1.0).arrow(&state, "up"));
    }
    star.build().unwrap()
}

#[test]
fn a_picture_has_every_state_and_transition_and_each_pause() {
    for example in Example::all() {
        let model = example.model().unwrap();
        let (words, transitions) = (words(&model), model.transition_names());
        let states =
            if transitions.is_empty() { model.state_names()[..1].to_vec() } else { model.state_names() };
        for name in states.into_iter().chain(transitions) {
            assert!(words.iter().any(|word| word == name), "{}: {name}", example.name());
        }
    }
    let count = |model: &Model, text: &str| words(model).iter().filter(|word| *word == text).count();
    assert_eq!(count(&example("two-failure-modes", &[]), "‖ wear_out paused"), 1);
    assert_eq!(count(&example("two-failure-modes", &["policy=none"]), "replacement"), 0);
    assert_eq!(count(&example("one-crew", &[]), "repair"), 4);
    assert_eq!(count(&example("standby-switch", &[]), "2%"), 1);
    // The repair that goes on after a pause is never turned into a replacement.
    assert_eq!(count(&example("pump", &[]), "from cycle 12 on"), 1);
    assert_eq!(count(&example("pump", &["equipment=none"]), "equipment"), 0);
    assert_eq!(count(&example("pump", &["policy.failures=1"]), "repair"), 0);
}

#[test]
fn a_diagram_that_is_too_large_to_read_is_refused() {
    let refusal = |model: Model| picture(&model).unwrap_err().to_string();
    assert!(refusal(star(40, "s")).contains("it has 41 states, and at most 40 can be drawn"));
    assert!(picture(&star(39, "s")).is_ok());
    // A chain through the star's points makes it long as well as wide.
    let link = |from: usize| {
        format!(
            "transitions.t{from}={{ from = 'long name {from}', to = 'long name {}', law = 'exponential', rate = 1 }}",
            from + 1
        )
    };
    assert!(
        refusal(star(20, "long name ").with_overrides((0..19).map(link)).unwrap())
            .contains("too small to read")
    );
}

/// The recommendation with its reasons, and the page.
fn report(model: &Model, until: f64) -> (String, String) {
    let report = model.report(&ReportOptions::new().until(until)).unwrap();
    (format!("{} {}", report.recommendation(), json!(report)["reasons"]), report.html().into())
}

#[track_caller]
fn assert_says(text: &str, present: &[&str], absent: &[&str]) {
    present.iter().for_each(|words| assert!(text.contains(words), "no {words:?} in {text}"));
    absent.iter().for_each(|words| assert!(!text.contains(words), "{words:?} in {text}"));
}

const OF_BUILT_IN_UNITS: [&str; 6] =
    ["both units", "th failure", "one failure", "more failure", "at failure", "is the failure"];

#[test]
fn a_diagram_that_cannot_be_replaced_gets_its_forecast() {
    // Up for 100 / 101 of the time, with an outage in every 101 hours.
    let plain = star(1, "<b>").with_overrides(["time_unit=hour"]).unwrap();
    let (advice, page) = report(&plain, 8766.0);
    let said =
        ["Expect the system to be up 99.01% of the time", "expect 87 outages and 87 hours down a year."];
    assert_says(&advice, &said, &["failures", "cost", "Repairs"]);
    assert_says(
        &page,
        &["States and transitions", "&lt;b&gt;0", "Availability report"],
        &["<b>", "Expected totals", "<td class=\"text\">down</td>"],
    );

    let (advice, _) = report(&plain.with_overrides(["states.up.reward_per_time=1.01"]).unwrap(), 8766.0);
    assert_says(&advice, &["at a net gain of 8,770 a year", "That comes to a net gain of 8,770."], &[]);
    let (_, page) = report(&star(60, "s"), 10.0);
    assert_says(
        &page,
        &["The diagram is too large to draw.", "too many numbers", "first 100 of its 120"],
        &[],
    );
}

/// The paper's unit with no equipment, which is quick to solve.
fn paper(changes: &[&str]) -> (Model, Model) {
    let unit = example("delayed-repair", &[&["equipment=none"], changes].concat());
    (unit.expand().unwrap(), unit)
}

#[test]
fn a_diagram_gets_the_figures_of_the_unit_that_it_expands_in_words_of_its_own() {
    let (diagram, unit) = paper(&["policy.failures=3"]);
    let [drawn, own] =
        [&diagram, &unit].map(|model| model.report(&ReportOptions::new().until(40.0)).unwrap());
    let (figures, own) = (json!(drawn), json!(own));
    for row in ["recommended", "present", "run_to_failure"] {
        for key in ["cost", "expected_failures", "mean_availability"] {
            let [drawn, own] = [&figures, &own].map(|it| it["comparison"][row][key].as_f64().unwrap());
            assert_close(drawn, own, 1e-5 * own.abs());
        }
    }
    let best = format!("Replace the system in the {}th cycle", own["optimum"]["failures"]);
    assert_says(
        drawn.html(),
        &[&best, "as soon as it would enter `delayed`", "one cycle sooner"],
        &OF_BUILT_IN_UNITS,
    );
}

#[test]
fn a_report_on_a_diagram_knows_its_start_its_doubt_and_its_lack_of_costs() {
    let (advice, page) =
        report(&paper(&["start.cycle=20", "uncertainty.intervals.working.rate=[0.25, 0.35]"]).0, 10.0);
    assert_says(
        &advice,
        &["in its present cycle", "It is in cycle 20, so it is overdue", "the best cycle to replace in"],
        &[],
    );
    assert_says(&page, &["90% band"], &OF_BUILT_IN_UNITS);
    let (advice, _) = report(&paper(&["costs=none"]).0, 10.0);
    assert_says(
        &advice,
        &["has no costs", "`failure` runs for 3.33 units of time on average in cycle 1, and for 1.66"],
        &[],
    );
}

#[test]
fn a_plants_report_speaks_of_a_diagrams_cycles() {
    let fixed = star(1, "s").with_overrides(["costs.downtime_per_time=1"]).unwrap();
    let keys = json!({ "system": "plant", "units": { "press": paper(&["start.cycle=20"]).0, "fan": fixed } });
    let plant: Plant = serde_json::from_value(keys).unwrap();
    let report = plant.report(&ReportOptions::new().until(20.0)).unwrap();
    let said = [
        "Replace press in the",
        "replaced in the present cycle: press",
        "replace_instead = true: fan",
        "Cycles so far",
        "The diagram of fan",
    ];
    assert_says(report.html(), &said, &["next failure", "eep repairing fan", "Failures so far", "no price"]);
}
