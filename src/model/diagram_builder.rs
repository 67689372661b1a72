//! State diagrams put together in code. They pass through the same checks as a model file.

use super::builder::{Costs, Law};
use super::definition::Model;
use super::file::tree::{Document, Entry, Node, Table};
use super::state::System;
use crate::error::Result;

/// A state of a diagram, for [`DiagramBuilder::state`].
#[derive(Debug, Clone)]
#[must_use]
pub struct DiagramState(pub(super) Table);

impl DiagramState {
    /// A state in which the system is available.
    pub fn up() -> Self {
        Self(Table::default().with("up", true))
    }

    /// A state in which the system is not available.
    pub fn down() -> Self {
        Self(Table::default())
    }

    /// Paid per unit of time while the system is in this state.
    pub fn cost_per_time(self, cost: f64) -> Self {
        Self(self.0.with("cost_per_time", cost))
    }

    /// Earned per unit of time while the system is in this state.
    pub fn reward_per_time(self, reward: f64) -> Self {
        Self(self.0.with("reward_per_time", reward))
    }

    /// From the policy's last cycle on, a move into this state leads to a replacement instead.
    pub fn replace_instead(self) -> Self {
        Self(self.0.with("replace_instead", true))
    }
}

/// One clock or calendar of a diagram, and the arrows along which it moves the system, for [`DiagramBuilder::transition`].
///
/// The clock runs on while the system moves among the states that its arrows lead from.
#[derive(Debug, Clone)]
#[must_use]
pub struct Transition {
    from: Vec<Node>,
    to: Vec<Node>,
    other_keys: Table,
}

impl Transition {
    /// A transition that fires when a duration of this `law` has run out. It needs at least one arrow.
    pub fn after(law: Law) -> Self {
        Self { from: Vec::new(), to: Vec::new(), other_keys: law.0 }
    }

    /// A transition that comes at `first`, `first + interval`, ... and fires if the system is then in a state that one of
    /// its arrows leads from. `first` is the `interval` unless [`Self::first`] sets it.
    pub fn every(interval: f64) -> Self {
        Self { from: Vec::new(), to: Vec::new(), other_keys: Table::default().with("every", interval) }
    }

    /// The first instant of its calendar.
    pub fn first(self, time: f64) -> Self {
        self.with("first", time)
    }

    fn with_arrow(mut self, from: &str, to: Node) -> Self {
        self.from.push(from.into());
        self.to.push(to);
        self
    }

    fn with(self, key: &str, value: impl Into<Node>) -> Self {
        Self { other_keys: self.other_keys.with(key, value), ..self }
    }

    /// The clock runs in the state `from`, and leads from there to the state `to`.
    pub fn arrow(self, from: &str, to: &str) -> Self {
        self.with_arrow(from, to.into())
    }

    /// The clock runs in the state `from`, and leads from there to one of several states. Their probabilities sum to 1.
    pub fn branch(self, from: &str, to: &[(&str, f64)]) -> Self {
        let targets = to.iter().map(|&(state, probability)| Entry::new(state, probability.into(), None));
        self.with_arrow(from, Table(targets.collect()).into())
    }

    /// The clock rests in these states, and afterwards goes on from where it stopped.
    pub fn paused_in(self, states: &[&str]) -> Self {
        self.with("paused_in", Node::List(states.iter().map(|&state| state.into()).collect()))
    }

    /// Each firing begins the next cycle, in which the laws with wear are one step more worn.
    pub fn next_cycle(self) -> Self {
        self.with("cycle", "next")
    }

    /// Each firing goes back to cycle 1, as an overhaul does.
    pub fn first_cycle(self) -> Self {
        self.with("cycle", "first")
    }

    /// Each firing counts as a failure.
    pub fn failure(self) -> Self {
        self.with("failure", true)
    }

    /// Paid at each firing.
    pub fn cost(self, cost: f64) -> Self {
        self.with("cost", cost)
    }

    fn into_table(self) -> Table {
        let as_typed = |mut items: Vec<Node>| match items.len() {
            1 => items.remove(0),
            _ => Node::List(items.into_iter().collect()),
        };
        let mut table = Table::default().with("from", as_typed(self.from)).with("to", as_typed(self.to));
        table.0.extend(self.other_keys.0);
        table
    }
}

/// A diagram in the making, from [`Model::diagram_builder`].
#[derive(Debug, Clone)]
#[must_use]
pub struct DiagramBuilder(pub(super) Table);

impl Model {
    /// Starts a model of states and transitions of your own.
    ///
    /// ```
    /// use wearline::{DiagramState, Law, Model, Transition};
    ///
    /// let model = Model::diagram_builder()
    ///     .state("working", DiagramState::up())
    ///     .state("failed", DiagramState::down())
    ///     .transition("failure", Transition::after(Law::exponential(0.1)).arrow("working", "failed").failure())
    ///     .transition("repair", Transition::after(Law::uniform(1.0, 4.0)).arrow("failed", "working"))
    ///     .build()?;
    /// assert!((model.limit(&[])?.availability() - 0.8).abs() < 1e-9);
    /// # Ok::<(), wearline::Error>(())
    /// ```
    pub fn diagram_builder() -> DiagramBuilder {
        let (system, empty) = (System::Diagram.name(), Table::default);
        DiagramBuilder(empty().with("system", system).with("states", empty()).with("transitions", empty()))
    }
}

impl DiagramBuilder {
    fn with(self, key: &str, value: impl Into<Node>) -> Self {
        Self(self.0.with(key, value))
    }

    /// A name that is given twice is kept twice, so that `build` refuses it.
    fn with_named(mut self, list: &str, name: &str, keys: Table) -> Self {
        if let Some(Node::Table(table)) = self.0.get_mut(list) {
            table.0.push(Entry::new(name, keys.into(), None));
        }
        self
    }

    /// Adds a state. A new system is in the first.
    pub fn state(self, name: &str, state: DiagramState) -> Self {
        self.with_named("states", name, state.0)
    }

    /// Adds a transition. A tie between two goes to the one that was added first.
    pub fn transition(self, name: &str, transition: Transition) -> Self {
        self.with_named("transitions", name, transition.into_table())
    }

    /// A label for tables and plots.
    pub fn name(self, name: &str) -> Self {
        self.with("name", name)
    }

    /// The name of the unit of time, for labels.
    pub fn time_unit(self, unit: &str) -> Self {
        self.with("time_unit", unit)
    }

    /// The name of the unit of money, for labels.
    pub fn currency(self, currency: &str) -> Self {
        self.with("currency", currency)
    }

    /// From this cycle (N) on, a move into a state with [`DiagramState::replace_instead`] replaces the system.
    pub fn replace_in_cycle(self, cycle: usize) -> Self {
        self.with("policy.failures", cycle as f64)
    }

    /// The time that replacing the system takes.
    pub fn replacement(self, law: Law) -> Self {
        self.with("replacement", law.0)
    }

    /// Starts in this `state` and `cycle`, with every clock new.
    pub fn start(self, state: &str, cycle: usize) -> Self {
        self.with("start.state", state).with("start.cycle", cycle as f64)
    }

    /// The costs and rewards that belong to no one state or transition.
    pub fn costs(self, costs: Costs) -> Self {
        self.with("costs", costs.0)
    }

    /// Checks the diagram. An error names the key as a model file would have it.
    pub fn build(self) -> Result<Model> {
        Document::without_source(self.0).into_model()
    }
}
