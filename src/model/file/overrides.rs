//! Changing keys of a model that has been read.

use super::keys::{Variant, same_name, variant_named};
use super::law_keys::{LAWS, PROCESSES};
use super::syntax::toml_value;
use super::tree::{Document, Entry, Node, Table, plain_key};
use super::uncertainty::forget;
use crate::error::{InputError, Result};

/// Keys that stand in for each other: setting the first removes the rest.
const STAND_INS: &[(&str, &[&str])] = &[
    ("mean", &["rate", "scale", "median", "mu"]),
    ("rate", &["mean"]),
    ("scale", &["mean"]),
    ("median", &["mean", "mu"]),
    ("mu", &["mean", "median"]),
    ("sd", &["shape", "sigma"]),
    ("shape", &["sd"]),
    ("sigma", &["sd"]),
];

const MAX_DEPTH: usize = 5;

/// Reads `key=value`. The value is TOML, a bare word, or `none` to remove the key.
pub(crate) fn key_and_value(assignment: &str) -> Result<(&str, Option<Node>)> {
    let (key, text) = assignment.split_once('=').ok_or_else(|| {
        InputError::new(format!("cannot set {assignment:?}")).help("write key=value, such as repair.mean=4")
    })?;
    let text = text.trim();
    let is_label = matches!(plain_key(key).as_str(), "name" | "time_unit" | "currency");
    let value = match toml_value(text) {
        _ if text.eq_ignore_ascii_case("none") => None,
        Some(Node::Text(quoted)) => Some(Node::Text(quoted)),
        _ if is_label => Some(text.into()),
        Some(value) => Some(value),
        None => Some(text.parse().map_or(text.into(), Node::Number)),
    };
    Ok((key, value))
}

impl Document {
    pub(crate) fn assign(&mut self, assignment: &str) -> Result<()> {
        let (key, value) = key_and_value(assignment)?;
        self.set(key, value)
    }

    pub(crate) fn set(&mut self, path: &str, value: Option<Node>) -> Result<()> {
        let (path, typed) = (plain_key(path), path);
        let name = self.named_entry(&path).map(|entry| entry.typed.clone());
        self.put(&path, value)?;
        // A state or a transition keeps the spelling of its name, and a new one gets the spelling of the key.
        if let (Some(entry), Some((_, new))) = (self.named_entry(&path), typed.split_once('.')) {
            entry.typed = name.unwrap_or_else(|| Some(new.trim().into()));
        }
        forget(&mut self.root, &path);
        Ok(())
    }

    /// The state or the transition of a diagram, if `path` is a key such as `states.working`.
    fn named_entry(&mut self, path: &str) -> Option<&mut Entry> {
        let (list, name) =
            path.split_once('.').filter(|(list, _)| matches!(*list, "states" | "transitions"))?;
        let Node::Table(table) = self.root.get_mut(list)? else { return None };
        table.0.iter_mut().find(|entry| entry.key == name)
    }

    fn put(&mut self, path: &str, value: Option<Node>) -> Result<()> {
        let place = match path.strip_prefix("uncertainty.intervals.") {
            // The rest is one key, dots and all.
            Some(key) => self
                .root
                .parent_of("uncertainty.intervals.")
                .map(|(table, _)| (table, key.trim_matches(['"', '\'']))),
            None if path.split('.').count() <= MAX_DEPTH => self.root.parent_of(path),
            None => None,
        };
        let (table, key) = place.ok_or_else(|| InputError::new("is not a key of a model").for_key(path))?;
        let Some(value) = value else {
            if table.get(key).is_none() {
                return Err(InputError::new("cannot be removed, as the model does not have it")
                    .for_key(path)
                    .into());
            }
            table.remove(key);
            return Ok(());
        };
        let is_fixed = matches!(table.get("law"), Some(Node::Text(law)) if same_name(law, "deterministic"));
        let key = if key == "mean" && is_fixed { "value" } else { key };
        for stand_in in STAND_INS.iter().filter(|(name, _)| *name == key).flat_map(|(_, others)| *others) {
            table.remove(stand_in);
        }
        match (key, &value) {
            ("law", Node::Text(name)) => drop_foreign_parameters(table, LAWS, name),
            ("process", Node::Text(name)) => drop_foreign_parameters(table, PROCESSES, name),
            // Giving a ratio to a duration without wear means the plainest process.
            ("ratio", _) if table.0.is_empty() => table.insert("process", "geometric".into()),
            _ => {}
        }
        table.insert(key, value);
        Ok(())
    }
}

/// Drops the file's parameters for the old law or process that the new one does not take.
fn drop_foreign_parameters(table: &mut Table, variants: &'static [Variant], name: &str) {
    let takes = |variant: &Variant, key: &str| variant.keys.iter().any(|known| known.name == key);
    if let Some(new) = variant_named(variants, name) {
        table.0.retain(|entry| {
            entry.line.is_none()
                || takes(new, &entry.key)
                || !variants.iter().any(|old| takes(old, &entry.key))
        });
    }
}

/// Every dotted key under `table` that holds a number, with that number.
pub(super) fn numeric_keys(table: &Table) -> Vec<(String, f64)> {
    let of_entry = |key: &str, value: &Node| match value {
        _ if key == "uncertainty" => Vec::new(),
        Node::Number(number) => vec![(key.to_owned(), *number)],
        Node::Table(inner) => {
            numeric_keys(inner).into_iter().map(|(rest, number)| (format!("{key}.{rest}"), number)).collect()
        }
        Node::List(parts) if key == "parts" => {
            let by_place = (1..)
                .zip(parts.iter())
                .map(|(place, part)| Entry::new(&format!("parts.{place}"), part.clone(), None));
            numeric_keys(&Table(by_place.collect()))
        }
        _ => Vec::new(),
    };
    table.0.iter().flat_map(|entry| of_entry(&entry.key, &entry.value)).collect()
}
