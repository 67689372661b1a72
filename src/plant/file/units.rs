//! A unit's model: its own tables, over those of the model that it is built on.

use super::keys::{GROUP, UNIT};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::file::check::{check_value, is_plant};
use crate::model::file::section::Section;
use crate::model::file::tree::{Document, Entry, Node, Table};

pub(super) const NO_NESTING: &str =
    "a plant cannot be a unit of another; copy its units and groups into this one";

/// A table that names its `law` or `process` takes the place of the old one. Any other changes only its own keys.
fn override_with(document: &mut Document, entries: &[Entry], prefix: &str) -> Result<()> {
    for entry in entries {
        let path = format!("{prefix}{}", entry.key);
        let is_whole = |table: &Table| {
            table.get("law").or(table.get("process")).is_some()
                || prefix == "uncertainty." && entry.key != "intervals"
        };
        match &entry.value {
            Node::Table(table) if !is_whole(table) => override_with(document, &table.0, &format!("{path}."))?,
            Node::Text(word) if word.eq_ignore_ascii_case("none") => {
                if document.root.at(&path).is_some() {
                    document.set(&path, None)?;
                }
            }
            value => document.set(&path, Some(value.clone()))?,
        }
        // So that an error points to the unit's own line.
        if document.root.at(&path).is_some()
            && let Some((table, key)) = document.root.parent_of(&path)
        {
            table.0.iter_mut().filter(|own| own.key == key).for_each(|own| own.line = entry.line);
        }
    }
    Ok(())
}

/// The keys of the model of the unit in `section`, which lies in the plant's `document`.
pub(super) fn merged(section: &Section<'_>, base: Option<&Table>, document: &Document) -> Result<Document> {
    let own = Vec::from_iter(
        section.table.0.iter().filter(|entry| UNIT.iter().all(|key| key.name != entry.key)).cloned(),
    );
    let Some(base) = base else { return Ok(Document { root: Table(own), source: document.source.clone() }) };
    // An error about a key that the unit takes over points to the line that names its file or model.
    let line = section.table.entry("model").and_then(|entry| entry.line);
    let mut merged = Document { root: base.clone().on_line(line), source: document.source.clone() };
    override_with(&mut merged, &own, "").map_err(|error| adopted(section, error))?;
    Ok(merged)
}

fn adopted(section: &Section<'_>, error: Error) -> Error {
    if let Error::Input(error) = error { section.adopted(error).into() } else { error }
}

pub(super) fn model_in(section: &Section<'_>, base: Option<&Table>, document: &Document) -> Result<Model> {
    if is_plant(section.table) {
        return Err(section.error("system", NO_NESTING).into());
    }
    if let Some(key) = GROUP.iter().find(|key| section.has(key.name)) {
        let help = "write [groups.NAME] with `of` and `needs`; a unit has a `count` of copies";
        return Err(section.error(key.name, "belongs to a group, not to a unit").help(help).into());
    }
    merged(section, base, document)?.into_model().map_err(|error| adopted(section, error))
}

/// The keys that make a model a unit.
pub(super) fn check_unit_keys(section: &Section<'_>) -> Result<()> {
    UNIT.iter().try_for_each(|key| {
        section.table.get(key.name).map_or(Ok(()), |value| check_value(section, key, value))
    })
}
