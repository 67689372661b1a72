//! Changing keys of a plant that has been read.

use super::keys::UNIT;
use super::read::read;
use super::units::merged;
use crate::error::{Error, InputError, Result};
#[cfg(feature = "plot")]
use crate::model::Policy;
use crate::model::file::overrides::key_and_value;
use crate::model::file::section::Section;
use crate::model::file::tree::{Document, Entry, Node, Table, plain_key};
use crate::numerics::order::Order;
use crate::plant::definition::{Plant, listed};

fn table_at<'a>(root: &'a mut Table, kind: &str, place: usize) -> Option<&'a mut Table> {
    let Node::Table(all) = root.get_mut(kind)? else { return None };
    if let Node::Table(table) = &mut all.0.get_mut(place)?.value { Some(table) } else { None }
}

/// The place of the table whose name `path` starts with, and the key within it. A name may hold dots.
fn locate<'p>(root: &Table, kind: &str, path: &'p str) -> Option<(usize, &'p str)> {
    let Node::Table(all) = root.get(kind)? else { return None };
    let within = all
        .0
        .iter()
        .enumerate()
        .filter_map(|(place, entry)| Some((place, path.strip_prefix(&entry.key)?.strip_prefix('.')?)));
    within.min_by_key(|(_, rest)| rest.len())
}

/// Gives a unit all the keys of the model that it is built on, so that any can be changed for it alone.
fn detach(document: &mut Document, place: usize) -> Result<()> {
    let root = Section::root(document);
    let Some(units) = root.section("units") else { return Ok(()) };
    let unit = units.named(&units.table.0[place])?;
    let base = unit.text("model").and_then(|name| root.section("models")?.section(&plain_key(name)));
    let Some(base) = base else { return Ok(()) };
    let mut whole = merged(&unit, Some(base.table), document)?.root;
    whole.0.extend(unit.table.entry("count").cloned());
    table_at(&mut document.root, "units", place)
        .into_iter()
        .for_each(|table| std::mem::swap(table, &mut whole));
    Ok(())
}

fn set(document: &mut Document, path: &str, value: Option<Node>) -> Result<()> {
    let Some((kind @ ("units" | "models" | "groups"), rest)) = path.split_once('.') else {
        return document.set(path, value);
    };
    let Some((place, key)) = locate(&document.root, kind, rest) else {
        let all = Section::root(document).section(kind).map(|all| all.table);
        let names = listed(all.iter().flat_map(|all| &all.0).map(Entry::name));
        let has = if names.is_empty() { "none".into() } else { names };
        let help = format!("write {kind}.NAME.KEY, with a name that the plant has: {has}");
        return Err(InputError::new("is not a key of this plant").for_key(path).help(help).into());
    };
    if kind == "units" && UNIT.iter().all(|own| own.name != key) {
        detach(document, place)?;
    }
    let Some(table) = table_at(&mut document.root, kind, place) else { return Ok(()) };
    if key == "file" {
        table.remove("model");
    }
    let mut inner = Document::without_source(std::mem::take(table));
    inner
        .set(key, value)
        .map_err(|error| if let Error::Input(error) = error { error.for_key(path).into() } else { error })?;
    *table = inner.root;
    Ok(())
}

impl Plant {
    /// A copy with keys overridden, as for a model: `units.pump.repair.mean=4`, `groups.pumps.needs=1`, `costs.per_outage=500`.
    /// The file `pump.toml` goes by `models.pump`, which changes all the units that are built on it.
    pub fn with_overrides<S: AsRef<str>>(&self, assignments: impl IntoIterator<Item = S>) -> Result<Self> {
        let change =
            |assignment: S| key_and_value(assignment.as_ref()).map(|(key, value)| (plain_key(key), value));
        self.with_changes(assignments.into_iter().map(change).collect::<Result<_>>()?)
    }

    /// A copy with numeric keys set, as [`Plant::with_overrides`] sets them.
    pub fn with_values<'a>(&self, values: impl IntoIterator<Item = (&'a str, f64)>) -> Result<Self> {
        self.with_changes(
            values.into_iter().map(|(key, value)| (plain_key(key), Some(value.into()))).collect(),
        )
    }

    fn with_changes(&self, mut changes: Vec<(String, Option<Node>)>) -> Result<Self> {
        if changes.is_empty() {
            return Ok(self.clone());
        }
        // A unit that is changed no longer follows its model, so that goes first.
        changes.order_by_key(|(path, _)| !path.starts_with("models."));
        let mut document = self.0.document.clone();
        changes.into_iter().try_for_each(|(path, value)| set(&mut document, &path, value))?;
        read(document, self.0.origin.clone())
    }

    /// A copy with all the times of all its tests multiplied by `factor`.
    #[cfg(feature = "plot")]
    pub(crate) fn with_stretched_tests(&self, factor: f64) -> Result<Self> {
        let mut document = self.0.document.clone();
        document.root.stretch_tests(factor);
        read(document, self.0.origin.clone())
    }

    /// A copy with a policy for each unit.
    #[cfg(feature = "plot")]
    pub(crate) fn with_policies(&self, policies: &[Policy]) -> Result<Self> {
        let mut document = self.0.document.clone();
        for (place, (unit, &policy)) in self
            .0
            .units
            .iter()
            .zip(policies)
            .enumerate()
            .filter(|(_, (unit, policy))| unit.spec.policy != **policy)
        {
            let (model, Some(table)) =
                (self.model_of(place)?.with_policy(policy)?, table_at(&mut document.root, "units", place))
            else {
                continue;
            };
            let mut own = if let Some(Node::Table(own)) = model.document.root.get("policy") {
                own.clone()
            } else {
                Table::default()
            };
            for key in ["failures", "working_age", "interval"].into_iter().filter(|_| unit.base.is_some()) {
                own.insert(key, own.get(key).cloned().unwrap_or("none".into()));
            }
            table.insert("policy", own.into());
            if let Some(worked) = model.value("start.working_age") {
                *table = std::mem::take(table).with("start.working_age", worked);
            }
        }
        read(document, self.0.origin.clone())
    }
}
