//! One built-in unit rewritten as a diagram's file, for a user to edit.
//!
//! It works on the keys as they were typed, and not on the solvers' diagram, so that each law keeps its own parameters.

use super::builder::Law;
use super::calendar::Inspection;
use super::definition::Model;
use super::diagram_builder::{DiagramBuilder, DiagramState, Transition};
use super::duration::Working;
use super::file::keys::same_name;
use super::file::rules::VIRTUAL_AGES;
use super::file::tree::{Document, Entry, Node, Table, plain_key};
use super::spec::Spec;
use super::state::{State, System};
use crate::error::{Error, Result};

/// The beginning of a built-in unit's dotted key, and what it becomes in the diagram.
const MOVED_KEYS: [(&str, &str); 10] = [
    ("working.", "transitions.failure."),
    ("delay.", "transitions.delay."),
    ("repair.", "transitions.repair."),
    ("inspection.interval", "transitions.test.every"),
    ("inspection.first", "transitions.test.first"),
    ("equipment.failure_rate", "transitions.breakdown.rate"),
    ("equipment.replacement.", "transitions.new_equipment."),
    ("costs.unit_reward_per_time", "states.working.reward_per_time"),
    ("costs.repair_per_time", "states.repair.cost_per_time"),
    ("costs.equipment_per_time", "states.equipment.cost_per_time"),
];
const KEPT_KEYS: [&str; 7] =
    ["name", "time_unit", "currency", "format_version", "replacement", "policy", "costs"];

impl Model {
    /// The same unit as a diagram, with its costs, policy, start, uncertainty and labels. A diagram is returned as it is.
    ///
    /// The error lists whatever a diagram cannot hold, such as a virtual age or a second unit.
    pub fn expand(&self) -> Result<Self> {
        if self.spec.system == System::Diagram {
            return Ok(self.clone());
        }
        refuse(obstacles(&self.spec))?;
        let (old, start) = (&self.document.root, self.spec.start);
        let mut new = states_and_transitions(&self.spec, old).0;
        for key in KEPT_KEYS {
            new.0.extend(old.entry(key).cloned());
        }
        move_prices(&mut new);
        if (start.state, start.cycle) != (State::Working, 1) {
            new = new.with("start.state", start.state.name()).with("start.cycle", start.cycle as f64);
        }
        if let Some(uncertainty) = self.moved_uncertainty(&new)? {
            new.insert("uncertainty", uncertainty.into());
        }
        Document::without_source(new.without_lines()).into_model()
    }

    /// The `[uncertainty]` table under the keys of the `diagram`.
    fn moved_uncertainty(&self, diagram: &Table) -> Result<Option<Table>> {
        let (Some(known), Some(Node::Table(typed))) =
            (&self.uncertainty, self.document.root.get("uncertainty"))
        else {
            return Ok(None);
        };
        let (mut table, mut intervals, mut obstacles) = (typed.clone(), Table::default(), Vec::new());
        obstacles.extend((!known.rivals.is_empty()).then(|| "rival laws (uncertainty.rivals)".into()));
        for interval in &known.doubt.intervals {
            let (key, ends) = (moved(&interval.key), interval.ends.map(Node::Number));
            if diagram.at(&key).is_none() {
                obstacles.push(format!("an interval for {} (uncertainty.intervals)", interval.key));
            }
            intervals.0.push(Entry::new(&key, Node::List(ends.into_iter().collect()), None));
        }
        refuse(obstacles)?;
        if let Some(Node::List(correlations)) = table.get_mut("correlations") {
            let renamed = |part: &Node| match part {
                Node::Text(key) => {
                    let key = moved(&plain_key(key));
                    intervals.get(&key).map(|_| Node::Text(key))
                }
                number => Some(number.clone()),
            };
            // A correlation with a key that has no interval says nothing.
            let kept = correlations.iter().filter_map(|correlation| match correlation {
                Node::List(parts) => parts.iter().map(renamed).collect::<Option<_>>().map(Node::List),
                _ => None,
            });
            *correlations = kept.collect();
        }
        table.insert("intervals", intervals.into());
        Ok(Some(table))
    }
}

fn refuse(obstacles: Vec<String>) -> Result<()> {
    if obstacles.is_empty() {
        return Ok(());
    }
    Err(Error::not_applicable("expand", format!("a diagram cannot hold {}", obstacles.join(", nor "))))
}

fn obstacles(spec: &Spec) -> Vec<String> {
    let all = [
        (spec.system.is_pair(), "two units that each count their own cycles (system)"),
        (matches!(spec.working, Working::Aged(_)), "a virtual age (working.wear)"),
        (matches!(spec.working, Working::Shocks(_)), "failure by shocks (working.law)"),
        (spec.policy.working_age.is_some(), "replacement at a working age (policy.working_age)"),
        (spec.policy.interval.is_some(), "replacement by the calendar (policy.interval)"),
        (spec.start.age > 0.0, "time already spent in the state at time 0 (start.age)"),
    ];
    all.into_iter().filter(|&(applies, _)| applies).map(|(_, what)| what.into()).collect()
}

fn moved(key: &str) -> String {
    let renamed = MOVED_KEYS.iter().find_map(|(old, new)| Some(format!("{new}{}", key.strip_prefix(old)?)));
    renamed.unwrap_or_else(|| key.into())
}

/// A transition with the law under `key`. A duration that is left out takes no time.
fn after(unit: &Table, key: &str) -> Transition {
    let Some(Node::Table(mut law)) = unit.at(key).cloned() else {
        return Transition::after(Law::deterministic(0.0));
    };
    law.remove("probability");
    // A virtual age gets this far only if it changes nothing, as with an exponential law.
    if matches!(law.at("wear.process"), Some(Node::Text(it)) if VIRTUAL_AGES.iter().any(|name| same_name(it, name)))
    {
        law.remove("wear");
    }
    Transition::after(Law(law))
}

fn states_and_transitions(spec: &Spec, unit: &Table) -> DiagramBuilder {
    let delayed = spec.delayed_share();
    let outage_states = [("delayed", delayed), ("repair", complement(delayed))];
    // A repair that is awaited or under way at time 0 is finished even beyond the policy's last cycle. If a move within
    // that outage enters `repair`, the policy must act on another state: `failed`, which takes no time.
    let needs_failed = delayed < 1.0
        && (spec.start.state == State::Delayed
            || spec.start.state == State::Repair && spec.equipment.is_some());
    let outage = |follows_failure: bool| match follows_failure && !needs_failed {
        true => DiagramState::down().replace_instead(),
        false => DiagramState::down(),
    };
    let (failure, repair) =
        (after(unit, "working").failure(), after(unit, "repair").arrow("repair", "working").next_cycle());

    let mut diagram = Model::diagram_builder().state("working", DiagramState::up());
    let once_seen = if needs_failed { &[("failed", 1.0)][..] } else { &outage_states };
    let hidden = spec.inspection.map_or(0.0, |inspection| inspection.hidden);
    diagram = diagram.transition("failure", to_shares(failure, "working", once_seen, hidden));
    if let Some(Inspection { calendar, detection, .. }) = spec.inspection {
        let test = Transition::every(calendar.every);
        let test = if unit.at("inspection.first").is_some() { test.first(calendar.first) } else { test };
        diagram = diagram
            .state("hidden", DiagramState::down())
            .transition("test", to_shares(test, "hidden", once_seen, complement(detection)));
    }
    if needs_failed {
        let call = to_shares(Transition::after(Law::deterministic(0.0)), "failed", &outage_states, 0.0);
        diagram = diagram.state("failed", DiagramState::down().replace_instead()).transition("call", call);
    }
    if delayed > 0.0 {
        let delay = after(unit, "delay").arrow("delayed", "repair");
        diagram = diagram.state("delayed", outage(true)).transition("delay", delay);
    }
    diagram = diagram.state("repair", outage(delayed < 1.0));
    let Some(equipment) = &spec.equipment else { return diagram.transition("repair", repair) };
    let breakdown = Transition::after(Law::exponential(equipment.failure_rate));
    diagram
        .state("equipment", DiagramState::down())
        .transition("repair", repair.paused_in(&["equipment"]))
        .transition("breakdown", breakdown.arrow("repair", "equipment"))
        .transition("new_equipment", after(unit, "equipment.replacement").arrow("equipment", "repair"))
}

/// Gives a transition its arrows `from` a state: the share `hidden` to that state of a tested unit, and the rest to the `targets`.
fn to_shares(transition: Transition, from: &str, targets: &[(&str, f64)], hidden: f64) -> Transition {
    let seen = targets.iter().map(|&(state, share)| {
        (state, if hidden > 0.0 { complement(1.0 - share * (1.0 - hidden)) } else { share })
    });
    match Vec::from_iter(seen.chain([("hidden", hidden)]).filter(|&(_, share)| share > 0.0))[..] {
        [(only, _)] => transition.arrow(from, only),
        ref several => transition.branch(from, several),
    }
}

/// 1 - `probability` as a person would type it: 0.3, and not 0.30000000000000004.
fn complement(probability: f64) -> f64 {
    format!("{:.15}", 1.0 - probability).parse().unwrap_or(1.0 - probability)
}

/// Gives each state the price that `[costs]` has for it, and drops the prices of what cannot happen.
fn move_prices(diagram: &mut Table) {
    let Some(Node::Table(mut costs)) = diagram.get("costs").cloned() else { return };
    costs.remove("planned_replacement");
    for (key, path) in MOVED_KEYS.iter().filter_map(|(old, new)| Some((old.strip_prefix("costs.")?, new))) {
        let has_state = path.rsplit_once('.').is_some_and(|(state, _)| diagram.at(state).is_some());
        if let Some(price) = costs.get(key).filter(|_| has_state) {
            *diagram = std::mem::take(diagram).with(path, price.clone());
        }
        costs.remove(key);
    }
    diagram.insert("costs", costs.into());
}
