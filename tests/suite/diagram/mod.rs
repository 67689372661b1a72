//! Diagrams that a user draws.

mod closed_forms;
mod file;
mod many_states;
pub mod properties;
mod random;

use wearline::Model;

/// A diagram from its states, the up ones marked with a `+`, and one line for each transition or other table.
fn diagram_text(states: &str, lines: &[&str]) -> String {
    let state =
        |name: &str| format!("states.{} = {{ up = {} }}\n", name.trim_matches('+'), name.starts_with('+'));
    format!(
        "system = 'diagram'\n{}{}\n",
        String::from_iter(states.split_whitespace().map(state)),
        lines.join("\n")
    )
}

fn diagram(states: &str, lines: &[&str]) -> Model {
    diagram_text(states, lines).parse().unwrap()
}
