//! Putting a plant together in code. It fills the same tree of keys as a file, and is checked like one.

use super::definition::{Origin, Plant};
use super::file::read::read;
use crate::error::Result;
use crate::model::file::tree::{Document, Entry, Node, Table};
use crate::model::{Costs, Model};

/// A plant in the making, from [`Plant::builder`]. With no groups, all its units are in series.
#[derive(Debug, Clone)]
#[must_use]
pub struct PlantBuilder(Table);

impl Plant {
    /// Starts a plant with no units.
    pub fn builder() -> PlantBuilder {
        PlantBuilder(Table::default().with("system", "plant"))
    }
}

impl PlantBuilder {
    fn with_named(mut self, kind: &str, name: &str, table: Table) -> Self {
        self.0
            .parent_of(&format!("{kind}."))
            .into_iter()
            .for_each(|(all, _)| all.0.push(Entry::new(name, table.clone().into(), None)));
        self
    }

    /// A label for tables and plots.
    pub fn name(self, name: &str) -> Self {
        Self(self.0.with("name", name))
    }

    /// Adds a unit.
    pub fn unit(self, name: &str, model: &Model) -> Self {
        self.with_named("units", name, model.document.root.clone().without_lines())
    }

    /// Adds so many independent copies of a unit. Each counts as a member of the groups that name it.
    pub fn copies(self, name: &str, model: &Model, count: usize) -> Self {
        self.with_named(
            "units",
            name,
            model.document.root.clone().without_lines().with("count", count as f64),
        )
    }

    /// Adds a group that needs all of these units and groups.
    pub fn series<'a>(self, name: &str, members: impl IntoIterator<Item = &'a str>) -> Self {
        self.with_named("groups", name, group_of(members))
    }

    /// Adds a group that needs so many of them. With 1, they are in parallel.
    pub fn at_least<'a>(self, name: &str, needs: usize, members: impl IntoIterator<Item = &'a str>) -> Self {
        self.with_named("groups", name, group_of(members).with("needs", needs as f64))
    }

    /// The plant's own `downtime_per_time` and `reward_per_time`, on top of its units' costs. It can have no others.
    pub fn costs(self, costs: Costs) -> Self {
        Self(
            costs
                .0
                .0
                .into_iter()
                .fold(self.0, |root, entry| root.with(&format!("costs.{}", entry.key), entry.value)),
        )
    }

    /// What it costs each time that the plant stops.
    pub fn cost_per_outage(self, cost: f64) -> Self {
        Self(self.0.with("costs.per_outage", cost))
    }

    /// Checks the plant as a file would be checked.
    pub fn build(self) -> Result<Plant> {
        read(Document::without_source(self.0), Origin::default())
    }
}

fn group_of<'a>(members: impl IntoIterator<Item = &'a str>) -> Table {
    Table::default().with("of", Node::List(members.into_iter().map(Node::from).collect()))
}
