//! How calendars are written, and what is refused.

use wearline::{
    Costs, DiagramState, Inspection, Law, Method, Model, PolicyOptions, SolveOptions, Transition,
};

use super::tested;
use crate::support::{example, model};

const LIFE: &str = "working = { law = 'exponential', rate = 9 }";
const STATES: &str = "system = 'diagram'\nstates = { on = { up = true }, off = {} }";

fn refusal(lines: &[&str]) -> String {
    lines.join("\n").parse::<Model>().map(drop).unwrap_err().to_string()
}

#[test]
fn the_builders_give_the_models_of_the_files() {
    let life = || Law::exponential(9.0);
    let inspection = Inspection::every(4.0).first(1.0).hidden(0.5).detection(0.9);
    let built = Model::builder(life()).inspection(inspection).costs(Costs::new().per_inspection(2.0));
    let keys =
        "inspection = { interval = 4, first = 1, hidden = 0.5, detection = 0.9 }\ncosts.per_inspection = 2";
    assert_eq!(built.build().unwrap().to_toml(), model(&[LIFE, keys]).to_toml());

    let states = Model::diagram_builder().state("on", DiagramState::up()).state("off", DiagramState::down());
    let fails = states.transition("fails", Transition::after(life()).arrow("on", "off"));
    let built = fails.transition("test", Transition::every(4.0).first(1.0).arrow("off", "on"));
    let written = model(&[
        STATES,
        "transitions.fails = { from = 'on', to = 'off', law = 'exponential', rate = 9 }",
        "transitions.test = { from = 'off', to = 'on', every = 4, first = 1 }",
    ]);
    assert_eq!(built.build().unwrap().to_toml(), written.to_toml());
}

#[test]
fn a_wrong_calendar_gets_its_line_and_the_cause() {
    for (keys, cause) in [
        ("every = 0", "every"),
        ("every = 4, first = -1", "first"),
        ("every = 4, law = 'exponential', mean = 1", "law"),
        ("every = 4, paused_in = ['on']", "paused_in"),
        ("first = 4", "every"),
    ] {
        let error = refusal(&[STATES, &format!("transitions.test = {{ from = 'off', to = 'on', {keys} }}")]);
        assert!(error.contains("line 3") && error.contains(cause), "{error}");
    }
    for (keys, cause) in [
        ("first = 3", "interval"),
        ("interval = 3, detection = 90", "detection"),
        ("interval = inf", "interval"),
    ] {
        let error = refusal(&[LIFE, &format!("inspection = {{ {keys} }}")]);
        assert!(error.contains("line 2") && error.contains(cause), "{error}");
    }
    let repair = "repair = { law = 'exponential', mean = 1 }";
    assert!(
        refusal(&["system = 'parallel'", LIFE, repair, "inspection.interval = 3"]).contains("inspection")
    );
}

#[test]
fn what_calendars_rule_out_is_refused_with_a_way_on() {
    let unit = tested(0.1, 1.0);
    let solved = |options: SolveOptions| unit.solve(&options).map(drop).unwrap_err().to_string();
    assert!(solved(SolveOptions::new().method(Method::Laplace)).contains("characteristics"));
    assert!(solved(SolveOptions::new().at([1e8])).contains("ask for the long run"));
    let generator = example("standby-generator", &[]);
    assert!(generator.policy(&PolicyOptions::new().age(true)).unwrap_err().to_string().contains("vary"));

    let drifting = example("one-out-of-two", &["transitions.test_b.every=8761.3"]);
    assert!(drifting.limit(&[]).unwrap_err().to_string().contains("8760, 8761.3"));
    assert!(drifting.solve(&SolveOptions::new().at([1e6])).unwrap().tolerance_met());
}

#[test]
fn a_best_interval_beside_another_calendar_is_named_in_digits_that_the_long_run_takes() {
    let prices = ["costs.per_inspection=100", "costs.downtime_per_time=200"];
    let pair = example("one-out-of-two", &prices);
    let table = pair.policy(&PolicyOptions::new().vary("transitions.test_b.every", 1000.0, 5000.0)).unwrap();
    let setting = table.notes().iter().find_map(|note| note.split_once("--set ")).unwrap().1;
    let best = pair.with_overrides([setting]).unwrap().limit(&[]).unwrap();
    assert_eq!(best.cost_rate(), Some(table.optimum().unwrap().cost_rate));
}
