//! A tree as TOML text.

use super::tree::{Entry, Node, Table};
use crate::numerics::digits::exact;

pub(super) fn to_toml(root: &Table) -> String {
    let line = |entry: &Entry| assignment(entry) + "\n";
    let (mut top, mut tables) = (String::new(), String::new());
    for entry in &root.0 {
        match &entry.value {
            Node::Table(table) => {
                tables += &format!("\n[{}]\n{}", entry.key, table.0.iter().map(line).collect::<String>())
            }
            _ => top += &line(entry),
        }
    }
    (top + &tables).trim_start().into()
}

fn assignment(entry: &Entry) -> String {
    let quote = if entry.key.contains(['$', '.']) { "\"" } else { "" };
    format!("{quote}{}{quote} = {}", entry.key, inline(&entry.value))
}

fn inline(node: &Node) -> String {
    match node {
        Node::Number(value) => exact(*value),
        Node::Text(text) | Node::Other(text) => toml::Value::String(text.clone()).to_string(),
        Node::List(items) => format!("[{}]", items.iter().map(inline).collect::<Vec<_>>().join(", ")),
        Node::Table(table) => {
            format!("{{ {} }}", table.0.iter().map(assignment).collect::<Vec<_>>().join(", "))
        }
    }
}
