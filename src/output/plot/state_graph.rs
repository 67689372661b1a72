//! What the picture of a model says: a box for each state, and the arrows between the boxes with their words.

use crate::error::{Error, Result};
use crate::model::diagram::definition::{Arrow, CycleChange, Diagram, Transition, Trigger};
use crate::model::diagram::scope::states_before_last;
use crate::model::state::place::{BOTH_FAILED, NONE_FAILED, ONE_FAILED, PAIR_REPLACEMENT, WORKING};
use crate::model::{Spec, State};
use crate::numerics::digits::{grouped, significant};

/// More than this cannot be followed by eye on one page.
const MOST_STATES: usize = 40;
const MOST_ARROWS: usize = 120;

#[derive(Debug, Clone, Default)]
pub(super) struct StateBox {
    pub(super) name: String,
    pub(super) is_up: bool,
    /// The transitions whose clocks rest here.
    pub(super) paused: Vec<String>,
    /// The transitions that lead from here back to here, with their details.
    pub(super) loops: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Plain,
    Failure,
    /// A move that only the replacement policy makes.
    Policy,
}

#[derive(Debug, Clone)]
pub(super) struct Link {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) kind: Kind,
    pub(super) name: String,
    /// Such as its probability. It may be empty.
    pub(super) detail: String,
}

#[derive(Debug, Clone, Default)]
pub(super) struct StateGraph {
    pub(super) boxes: Vec<StateBox>,
    pub(super) links: Vec<Link>,
    /// The box that the system is in at time 0.
    pub(super) start: usize,
}

pub(super) fn too_large(reason: &str) -> Error {
    let reason = format!("{reason}; the summary of the model lists its transitions");
    Error::not_applicable("a picture of the diagram", reason)
}

impl StateGraph {
    pub(super) fn of(spec: &Spec) -> Result<Self> {
        if spec.system.is_pair() {
            return Ok(Self::of_pair(spec));
        }
        let diagram = spec.diagram();
        let arrows = diagram.transitions.iter().map(|transition| transition.arrows.len()).sum();
        for (count, most, what) in
            [(diagram.states.len(), MOST_STATES, "states"), (arrows, MOST_ARROWS, "arrows")]
        {
            if count > most {
                return Err(too_large(&format!(
                    "it has {} {what}, and at most {most} can be drawn",
                    grouped(count)
                )));
            }
        }
        let mut graph = Self::of_diagram(spec, &diagram);
        if spec.policy.interval.is_some() {
            graph.add_interval(spec, &diagram);
        }
        // A state that the user wrote is drawn even if nothing leads to it, as that is a slip worth seeing.
        let is_written = |state: usize| spec.drawn.is_some() && diagram.replacement != Some(state);
        let mut kept =
            Vec::from_iter((0..graph.boxes.len()).filter(|&it| is_written(it) || it == graph.start));
        while let Some(link) = graph.links.iter().find(|it| kept.contains(&it.from) && !kept.contains(&it.to))
        {
            kept.push(link.to);
        }
        kept.sort_unstable();
        Ok(graph.only(&kept))
    }

    fn of_diagram(spec: &Spec, diagram: &Diagram) -> Self {
        let boxes = diagram.states.iter().enumerate().map(|(index, state)| StateBox {
            name: match index == state.place {
                true => state.name.to_string(),
                false => "planned replacement".into(),
            },
            is_up: state.is_up,
            ..StateBox::default()
        });
        let mut graph = Self { boxes: boxes.collect(), links: Vec::new(), start: spec.scope().start };
        let is_before_last = states_before_last(diagram, spec.scope());
        for transition in diagram.transitions.iter().filter(|it| !matches!(it.trigger, Trigger::Interval(_)))
        {
            let name = match spec.drawn {
                Some(_) => transition.name.to_string(),
                None => transition.name.replace('_', " "),
            };
            transition.paused_in.iter().for_each(|&state| graph.boxes[state].paused.push(name.clone()));
            let can_be_last = |&from: &usize| {
                diagram.replacement != Some(from)
                    && !(is_before_last[from] && transition.cycle == CycleChange::Same)
            };
            // Under a policy of one cycle, a move that can be replaced always is.
            let is_taken = |arrow: &&Arrow| {
                spec.policy.failures != Some(1)
                    || !diagram.states[arrow.to].replace_instead
                    || !can_be_last(&arrow.from)
            };
            for arrow in transition.arrows.iter().filter(is_taken) {
                graph.add(
                    arrow.from,
                    arrow.to,
                    kind_of(transition),
                    &name,
                    details(transition, arrow.probability),
                );
            }
            let Some((replacement, last)) = diagram.replacement.zip(spec.policy.failures) else { continue };
            for from in transition.sources().filter(can_be_last) {
                let replaced =
                    transition.arrows_from(from).iter().filter(|it| diagram.states[it.to].replace_instead);
                let share: f64 = replaced.map(|arrow| arrow.probability).sum();
                if share > 0.0 {
                    let detail = Vec::from_iter(
                        chance(share).into_iter().chain((last > 1).then(|| format!("from cycle {last} on"))),
                    );
                    graph.add(from, replacement, Kind::Policy, &name, detail.join(", "));
                }
            }
        }
        graph
    }

    /// The interval acts in every state, and is drawn from the first alone.
    fn add_interval(&mut self, spec: &Spec, diagram: &Diagram) {
        let planned = diagram.states.len() - 1;
        if spec.planned_replacement.scale() == 0.0 {
            return self.add(WORKING, WORKING, Kind::Policy, "interval", "from any state, to cycle 1".into());
        }
        self.add(WORKING, planned, Kind::Policy, "interval", "from any state".into());
        if self.links.iter().all(|link| link.from != planned) {
            self.add(planned, WORKING, Kind::Plain, "planned replacement", "to cycle 1".into());
        }
    }

    /// A pair by its number of failed units, as its results have it.
    fn of_pair(spec: &Spec) -> Self {
        let state = |state: &State| StateBox {
            name: state.name().into(),
            is_up: state.is_up(),
            ..StateBox::default()
        };
        let mut graph = Self { boxes: spec.system.states().iter().map(state).collect(), ..Self::default() };
        let wait = match (spec.vacation.is_some(), spec.delay.is_instant()) {
            (true, true) => "after any vacation",
            (true, false) => "after any vacation and delay",
            (false, true) => "",
            (false, false) => "after any delay",
        };
        for (fewer, more) in [(NONE_FAILED, ONE_FAILED), (ONE_FAILED, BOTH_FAILED)] {
            graph.add(fewer, more, Kind::Failure, "failure", String::new());
            graph.add(more, fewer, Kind::Plain, "repair", wait.into());
        }
        let Some(last) = spec.policy.failures else {
            return graph.only(&[NONE_FAILED, ONE_FAILED, BOTH_FAILED]);
        };
        for from in [NONE_FAILED, ONE_FAILED] {
            graph.add(from, PAIR_REPLACEMENT, Kind::Policy, &format!("failure {last}"), "of unit 1".into());
        }
        graph.add(PAIR_REPLACEMENT, NONE_FAILED, Kind::Plain, "replacement", String::new());
        graph
    }

    fn add(&mut self, from: usize, to: usize, kind: Kind, name: &str, detail: String) {
        if from != to {
            self.links.push(Link { from, to, kind, name: name.into(), detail });
        } else {
            self.boxes[from].loops.push(if detail.is_empty() {
                name.into()
            } else {
                format!("{name}, {detail}")
            });
        }
    }

    /// With only the boxes that are `kept`, and the arrows among them.
    fn only(self, kept: &[usize]) -> Self {
        let place = |state: usize| kept.iter().position(|&it| it == state);
        let renumbered = |link: Link| Some(Link { from: place(link.from)?, to: place(link.to)?, ..link });
        Self {
            boxes: kept.iter().map(|&state| self.boxes[state].clone()).collect(),
            links: self.links.into_iter().filter_map(renumbered).collect(),
            start: place(self.start).unwrap_or(0),
        }
    }
}

fn kind_of(transition: &Transition) -> Kind {
    match transition.trigger {
        Trigger::WorkingAge => Kind::Policy,
        _ if transition.is_failure => Kind::Failure,
        _ => Kind::Plain,
    }
}

fn chance(probability: f64) -> Option<String> {
    // Enough digits that a share which is short of 1 is not shown as 100%.
    let digits = (2.0 - (1.0 - probability).log10()).clamp(3.0, 12.0) as usize;
    (probability < 1.0 - 1e-12).then(|| format!("{}%", significant(100.0 * probability, digits)))
}

fn details(transition: &Transition, probability: f64) -> String {
    let cycle = match transition.cycle {
        CycleChange::Same => None,
        CycleChange::Next => Some("next cycle"),
        CycleChange::First => Some("to cycle 1"),
    };
    let words = transition.trigger.is_instant().then_some("at once").into_iter().chain(cycle);
    let calendar =
        transition.trigger.calendar().map(|calendar| format!("every {}", significant(calendar.every, 5)));
    Vec::from_iter(calendar.into_iter().chain(chance(probability)).chain(words.map(String::from))).join(", ")
}
