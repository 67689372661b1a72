//! What a diagram's file may not say, and what it says in vain.

use wearline::{Cause, Model, SolveOptions};

use super::{diagram, diagram_text};

const LAW: &str = "law = 'exponential', mean = 1";

fn refusal(text: &str) -> String {
    text.parse::<Model>().map(drop).unwrap_err().to_string()
}

#[test]
fn a_wrong_transition_gets_its_line_and_the_cause() {
    for (keys, cause) in [
        (format!("from = 'on', to = 'of', {LAW}"), "unknown state \"of\""),
        (format!("from = ['on', 'off'], to = ['off'], {LAW}"), "the lists differ in length"),
        (format!("from = 'on', to = {{ on = 0.5, off = 0.4 }}, {LAW}"), "sum to 0.9"),
        (format!("from = 'on', to = 'off', paused_in = ['on'], {LAW}"), "both `from` and `paused_in`"),
        (format!("from = ['on', 'on'], to = 'off', {LAW}"), "twice"),
        (format!("from = [], to = 'off', {LAW}"), "is empty"),
        ("from = ['on', 'off'], to = ['off', 'on'], law = 'deterministic', value = 0".into(), "no time"),
        (format!("from = 'on', to = 'off', {LAW}, wear.process = 'minimal'"), "built-in unit only"),
    ] {
        let error = refusal(&diagram_text("+on off", &[&format!("transitions.stop = {{ {keys} }}")]));
        assert!(error.contains("line 4") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_diagram_needs_an_up_state_and_its_policy_a_state_to_replace() {
    let stop = format!("transitions.stop = {{ from = 'on', to = 'off', {LAW} }}");
    assert!(refusal(&diagram_text("on off", &[&stop])).contains("no state is up"));
    assert!(refusal(&diagram_text("+on off", &[&stop, "policy.failures = 2"])).contains("replace_instead"));
    assert!(refusal(&diagram_text("+on off", &[&stop, &format!("repair = {{ {LAW} }}")])).contains("repair"));
}

#[test]
fn an_unreachable_state_and_wear_without_cycles_are_warned_of() {
    let stop = format!(
        "transitions.stop = {{ from = 'on', to = 'off', {LAW}, wear = {{ process = 'geometric', ratio = 2 }} }}"
    );
    let solution = diagram("+on off spare", &[&stop]).solve(&SolveOptions::new().at([1.0])).unwrap();
    assert_eq!(solution.causes(), [Cause::NoEffect; 2]);
    assert!(solution.warnings()[0].contains("`spare`") && solution.warnings()[1].contains("`stop`"));
}

#[test]
fn names_keep_their_spelling_when_a_diagram_is_saved_or_changed() {
    let stop = format!("transitions.'Hard-Stop' = {{ from = 'On-Line', to = 'off', {LAW} }}");
    let model = diagram("+On-Line off", &[&stop]).with_overrides(["transitions.Hard-Stop.mean=4"]).unwrap();
    let saved: Model = model.to_toml().parse().unwrap();
    assert_eq!((saved.state_names(), saved.transition_names()), (vec!["On-Line", "off"], vec!["Hard-Stop"]));
    assert!((saved.limit(&[]).unwrap().mean_time_to_outage().unwrap() - 4.0).abs() < 1e-12);
}

#[test]
fn ten_thousand_states_are_read_and_more_are_refused() {
    let row = |count: usize| {
        let states = String::from_iter((0..count).map(|state| format!("+state_{state} ")));
        let step = |from| {
            format!("transitions.step_{from} = {{ from = 'state_{from}', to = 'state_{}', {LAW} }}", from + 1)
        };
        diagram_text(&states, &[&Vec::from_iter((0..count - 1).map(step)).join("\n")])
    };
    assert!(row(10_000).len() > 1_000_000);
    assert_eq!(row(10_000).parse::<Model>().unwrap().state_names().len(), 10_000);
    assert!(refusal(&row(10_001)).contains("the limit is 10,000 states"));
}
