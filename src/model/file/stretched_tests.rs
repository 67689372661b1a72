//! The same file with all its tests further apart, or closer together.

use super::tree::{Entry, Node, Table};
use crate::error::Result;
use crate::model::definition::Model;

fn stretch_numbers(table: &mut Table, keys: [&str; 2], factor: f64) {
    for Entry { key, value, .. } in &mut table.0 {
        if let (true, Node::Number(time)) = (keys.contains(&key.as_str()), value) {
            *time *= factor;
        }
    }
}

fn tables_in(table: &mut Table) -> impl Iterator<Item = (&str, &mut Table)> {
    table.0.iter_mut().filter_map(|Entry { key, value, .. }| match value {
        Node::Table(inner) => Some((key.as_str(), inner)),
        _ => None,
    })
}

impl Table {
    /// Multiplies every time of every test's calendar by `factor`, in a model or in all the units of a plant. The uncertainty
    /// is dropped, as it may be that of such a time.
    pub(crate) fn stretch_tests(&mut self, factor: f64) {
        self.remove("uncertainty");
        for (key, table) in tables_in(self) {
            match key {
                "inspection" => stretch_numbers(table, ["interval", "first"], factor),
                "transitions" => {
                    tables_in(table).for_each(|(_, it)| stretch_numbers(it, ["every", "first"], factor))
                }
                "units" | "models" => tables_in(table).for_each(|(_, unit)| unit.stretch_tests(factor)),
                _ => {}
            }
        }
    }
}

impl Model {
    pub(crate) fn with_stretched_tests(&self, factor: f64) -> Result<Self> {
        let mut document = self.document.clone();
        document.root.stretch_tests(factor);
        document.into_model()
    }
}
