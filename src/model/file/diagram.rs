//! A user's diagram from its checked `[states]` and `[transitions]`.

use std::collections::HashMap;
use std::sync::Arc;

use super::advice::name_advice;
use super::keys::same_name;
use super::laws;
use super::rules::VIRTUAL_AGES;
use super::section::Section;
use super::tree::{Entry, Node, plain_key};
use crate::error::{InputError, Result};
use crate::model::calendar::Calendar;
use crate::model::costs::Prices;
use crate::model::diagram::definition::{Arrow, CycleChange, Diagram, DiagramState, Transition, Trigger};
use crate::model::names::too_long;
use crate::model::spec::Spec;
use crate::numerics::digits::{exact, grouped, significant};
use crate::numerics::graph::components;
use crate::numerics::order::Order;

const MOST_STATES: usize = 10_000;
const MOST_TRANSITIONS: usize = 100_000;
/// Of all transitions together: each pair of a `from` state and a target is one arrow.
const MOST_ARROWS: usize = 2_000_000;
/// Probabilities may miss a sum of 1 by this much, as thirds that are typed to ten digits do.
const ROUNDING: f64 = 1e-9;
/// The name of the state, and of the transition, that a policy adds.
const REPLACEMENT: &str = "replacement";

/// The states by the plain forms of their names.
struct States<'a> {
    all: &'a [DiagramState],
    places: HashMap<String, usize>,
}

/// Gives `spec` the diagram that `root` draws, with its start and its prices.
pub(super) fn add_diagram(root: &Section<'_>, spec: &mut Spec) -> Result<()> {
    let (states, transitions) =
        (named(root, "states", MOST_STATES)?, named(root, "transitions", MOST_TRANSITIONS)?);
    let state = |(place, (entry, section)): (usize, &(&Entry, Section<'_>))| DiagramState {
        name: entry.name().to_owned().into(),
        place,
        is_up: section.flag("up"),
        replace_instead: section.flag("replace_instead"),
        cost_per_time: section.number("cost_per_time").unwrap_or(0.0)
            - section.number("reward_per_time").unwrap_or(0.0),
    };
    let mut diagram = Diagram {
        states: states.iter().enumerate().map(state).collect(),
        transitions: Vec::new(),
        replacement: None,
    };
    if !diagram.states.iter().any(|state| state.is_up) {
        return Err(root
            .error("states", "no state is up")
            .help("give each state in which the system works up = true")
            .into());
    }
    let places = states.iter().enumerate().map(|(place, (entry, _))| (entry.key.clone(), place)).collect();
    let (known, mut arrows) = (States { all: &diagram.states, places }, 0);
    for (entry, section) in &transitions {
        diagram.transitions.push(transition(entry, section, &known, &mut arrows)?);
    }
    let start = root.section("start");
    let first = start.as_ref().and_then(|start| Some((start, start.text("state")?)));
    let has_replacement = diagram.states.iter().any(|state| state.replace_instead);
    spec.start.drawn_state = match first {
        Some((_, name)) if has_replacement && plain_key(name) == REPLACEMENT => states.len(),
        Some((start, name)) => known.place(name, start, "state")?,
        None => 0,
    };
    spec.start.cycle =
        start.as_ref().and_then(|start| start.number("cycle")).map_or(1, |cycle| cycle as usize);

    if has_replacement {
        add_replacement(&mut diagram, spec, states.iter().chain(&transitions))?;
    } else if let Some((holder, key)) =
        ["policy.failures", "replacement", "costs.replacement", "costs.replacement_per_time"]
            .into_iter()
            .find_map(|path| root.holder_of(path).filter(|(holder, key)| holder.has(key)))
    {
        let help = "give the state that follows a failure replace_instead = true: in the policy's last cycle, the system is replaced instead of entering it";
        return Err(holder
            .error(key, "cannot be used, because no state has replace_instead")
            .help(help)
            .into());
    }
    if let Some(costs) = root.section("costs").filter(|costs| costs.has("per_inspection"))
        && diagram.calendars().next().is_none()
    {
        let problem = "cannot be used, because no transition has a calendar";
        return Err(costs
            .error("per_inspection", problem)
            .help("give the test `every` in place of a law")
            .into());
    }
    check_instant_loops(&diagram, &transitions)?;
    spec.check_laws(&diagram, spec.start.cycle)?;
    let is_priced = |(_, section): &(&Entry, Section<'_>)| {
        ["cost", "cost_per_time", "reward_per_time"].iter().any(|key| section.has(key))
    };
    spec.prices =
        spec.prices.or_else(|| states.iter().chain(&transitions).any(is_priced).then(Prices::default));
    spec.drawn = Some(Arc::new(diagram));
    Ok(())
}

/// The tables under `key`, of which there must be from 1 to `most`, each with a name that can stand in a dotted key.
fn named<'a>(root: &Section<'a>, key: &str, most: usize) -> Result<Vec<(&'a Entry, Section<'a>)>> {
    let all =
        root.section(key).filter(|all| !all.table.0.is_empty()).ok_or_else(|| root.error(key, "is empty"))?;
    let (entries, mut seen) = (&all.table.0, HashMap::new());
    if entries.len() > most {
        return Err(root
            .error(
                key,
                format!("has {} entries; the limit is {} {key}", grouped(entries.len()), grouped(most)),
            )
            .into());
    }
    let checked = |entry: &'a Entry| {
        let name = entry.name();
        let problem = match seen.insert(&entry.key, name) {
            Some(earlier) if earlier == name => Some("is given twice".into()),
            Some(earlier) => {
                Some(format!("differs from `{earlier}` only in its letter case, hyphens or spaces"))
            }
            None if name.is_empty() || name.contains(|c: char| c == '.' || c == '=' || c.is_control()) => {
                Some("a name must not be empty, nor hold a dot, an equals sign or a control character".into())
            }
            None => too_long(name),
        };
        problem.map_or_else(
            || Ok((entry, all.named(entry)?)),
            |problem| Err(all.error_at(entry, problem).into()),
        )
    };
    entries.iter().map(checked).collect()
}

impl States<'_> {
    /// The state that the `key` of a `section` calls `name`.
    fn place(&self, name: &str, section: &Section<'_>, key: &str) -> std::result::Result<usize, InputError> {
        self.places.get(&plain_key(name)).copied().ok_or_else(|| {
            let names = Vec::from_iter(self.all.iter().map(|state| &*state.name).take(30));
            let shown = String::from_iter(name.chars().take(60));
            section.error(key, format!("unknown state {shown:?}")).help(name_advice(name, &names))
        })
    }

    /// The states under `key`, in the order given.
    fn listed(&self, section: &Section<'_>, key: &str) -> std::result::Result<Vec<usize>, InputError> {
        let place = |item: &Node| match item {
            Node::Text(name) => self.place(name, section, key),
            other => Err(section.error(
                key,
                format!("found {}, but it must hold names of states in quotes", other.describe()),
            )),
        };
        let places = one_or_more(section.table.get(key))
            .iter()
            .map(place)
            .collect::<std::result::Result<Vec<_>, _>>()?;
        let mut sorted = places.clone();
        sorted.sort_unstable();
        match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => {
                Err(section.error(key, format!("names the state `{}` twice", self.all[pair[0]].name)))
            }
            None => Ok(places),
        }
    }

    /// One item of a transition's `to`: each state with its probability.
    fn targets(
        &self,
        item: &Node,
        section: &Section<'_>,
    ) -> std::result::Result<Vec<(usize, f64)>, InputError> {
        let wrong =
            |found: String, wanted| section.error("to", format!("found {found}, but it must be {wanted}"));
        let table = match item {
            Node::Text(name) => return Ok(vec![(self.place(name, section, "to")?, 1.0)]),
            Node::Table(table) => table,
            other => return Err(wrong(other.describe(), "the name of a state, or a table of probabilities")),
        };
        let target = |entry: &Entry| match entry.value {
            Node::Number(share @ 0.0..=1.0) => Ok((self.place(entry.name(), section, "to")?, share)),
            ref other => Err(wrong(
                format!("{} for `{}`", other.describe(), entry.name()),
                "a probability between 0 and 1",
            )),
        };
        let targets = table.0.iter().map(target).collect::<std::result::Result<Vec<_>, _>>()?;
        let total: f64 = targets.iter().map(|(_, share)| share).sum();
        if (total - 1.0).abs() > ROUNDING {
            let help = format!(
                "they are {} {}",
                significant((total - 1.0).abs(), 3),
                if total > 1.0 { "too much" } else { "short" }
            );
            let total = significant(total, 10).parse().map_or(String::new(), exact);
            return Err(section
                .error("to", format!("the probabilities sum to {total}, and not to 1"))
                .help(help));
        }
        Ok(targets
            .into_iter()
            .filter(|&(_, share)| share > 0.0)
            .map(|(state, share)| (state, share / total))
            .collect())
    }
}

fn one_or_more(value: Option<&Node>) -> &[Node] {
    match value {
        Some(Node::List(items)) => items,
        other => other.map_or(&[], std::slice::from_ref),
    }
}

/// `arrows_so_far` counts the arrows of all transitions.
fn transition(
    entry: &Entry,
    section: &Section<'_>,
    states: &States<'_>,
    arrows_so_far: &mut usize,
) -> Result<Transition> {
    let (from, mut paused_in) = (states.listed(section, "from")?, states.listed(section, "paused_in")?);
    let to = one_or_more(section.table.get("to")).iter().map(|item| states.targets(item, section));
    let to = to.collect::<std::result::Result<Vec<_>, _>>()?;
    if let Some(key) = [("from", from.len()), ("to", to.len())]
        .into_iter()
        .find_map(|(key, count)| (count == 0).then_some(key))
    {
        let problem = if section.has(key) { "is empty" } else { "is missing" };
        return Err(section
            .error(key, problem)
            .help("a transition leads `from` a state `to` a state")
            .into());
    } else if matches!(section.table.get("to"), Some(Node::List(_))) && to.len() != from.len() {
        let problem =
            format!("the lists differ in length: `from` has {}, and `to` has {}", from.len(), to.len());
        let help = "give one target for each state of `from`, or one for all of them without brackets. For a choice, write to = { a = 0.9, b = 0.1 }";
        return Err(section.error("to", problem).help(help).into());
    }
    paused_in.sort_unstable();
    if let Some(&both) = from.iter().find(|state| paused_in.binary_search(state).is_ok()) {
        let problem = format!("the state `{}` is in both `from` and `paused_in`", states.all[both].name);
        return Err(section
            .error("paused_in", problem)
            .help("a clock either runs in a state or rests in it")
            .into());
    }
    let each = || from.iter().zip(to.iter().cycle());
    *arrows_so_far += each().map(|(_, targets)| targets.len()).sum::<usize>();
    if *arrows_so_far > MOST_ARROWS {
        return Err(section
            .error("to", format!("the diagram has too many arrows; the limit is {}", grouped(MOST_ARROWS)))
            .into());
    }
    let mut arrows =
        Vec::from_iter(each().flat_map(|(&from, all)| {
            all.iter().map(move |&(to, probability)| Arrow { from, to, probability })
        }));
    arrows.order_by_key(|arrow| arrow.from);
    let cycle = match section.text("cycle") {
        Some(typed) if same_name(typed, "next") => CycleChange::Next,
        Some(_) => CycleChange::First,
        None => CycleChange::Same,
    };
    Ok(Transition {
        name: entry.name().to_owned().into(),
        trigger: trigger(entry, section)?,
        arrows: arrows.into(),
        paused_in,
        cycle,
        is_failure: section.flag("failure"),
        cost: section.number("cost").unwrap_or(0.0),
    })
}

fn trigger(entry: &Entry, section: &Section<'_>) -> Result<Trigger> {
    if let Some(every) = section.number("every") {
        return Ok(Trigger::Calendar(Calendar::new(every, section.number("first"))));
    }
    let is_by_age = |wear: &Section<'_>| {
        VIRTUAL_AGES.iter().any(|name| wear.text("process").is_some_and(|it| same_name(it, name)))
    };
    if let Some(wear) = section.section("wear").filter(is_by_age) {
        let help = "use geometric wear, or another that stretches the duration";
        return Err(wear.error("process", "a virtual age is for the built-in unit only").help(help).into());
    }
    Ok(Trigger::Clock(laws::duration(format!("transitions.{}", entry.name()), section)?))
}

fn add_replacement<'a>(
    diagram: &mut Diagram,
    spec: &Spec,
    mut named: impl Iterator<Item = &'a (&'a Entry, Section<'a>)>,
) -> Result<()> {
    if let Some((_, section)) = named.find(|(entry, _)| entry.key == REPLACEMENT) {
        let problem = "this name is taken by the policy's replacement, as a state has replace_instead";
        return Err(section
            .whole_error(problem)
            .help("rename it; the time that a replacement takes goes in [replacement]")
            .into());
    }
    let place = diagram.states.len();
    diagram.states.push(DiagramState {
        name: REPLACEMENT.into(),
        place,
        is_up: false,
        replace_instead: false,
        cost_per_time: 0.0,
    });
    diagram.transitions.push(Transition::renewal(REPLACEMENT, &spec.replacement, place));
    diagram.replacement = Some(place);
    Ok(())
}

fn check_instant_loops(diagram: &Diagram, transitions: &[(&Entry, Section<'_>)]) -> Result<()> {
    let instants = Vec::from_iter(diagram.exits().iter().map(|exits| diagram.instant_among(exits)));
    let onward = |(state, instant): (usize, &Option<usize>)| {
        Vec::from_iter(
            instant.iter().flat_map(|&it| diagram.transitions[it].arrows_from(state)).map(|arrow| arrow.to),
        )
    };
    let loops = components(&Vec::from_iter(instants.iter().enumerate().map(onward)));
    let Some(states) = loops.into_iter().find(|part| part.heads > 0).map(|part| part.nodes) else {
        return Ok(());
    };
    let names =
        Vec::from_iter(states.iter().take(8).map(|&state| format!("`{}`", diagram.states[state].name)));
    let section = &transitions[instants[states[0]].unwrap_or(0)].1;
    let problem = format!(
        "the loop through {} takes no time, so the system could go round it for ever",
        names.join(", ")
    );
    Err(section.error("value", problem).help("give one of its transitions a duration above 0").into())
}
