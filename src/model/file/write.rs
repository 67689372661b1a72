//! A tree as TOML text.

use super::tree::{Entry, Node, Table};
use crate::numerics::digits::exact;

pub(crate) fn to_toml(root: &Table) -> String {
    under_header(root, "").trim_start().into()
}

/// The keys of a table that goes by the dotted name `prefix`, with its last dot.
pub(crate) fn under_header(root: &Table, prefix: &str) -> String {
    let line = |entry: &Entry| assignment(entry) + "\n";
    let (mut top, mut tables) = (String::new(), String::new());
    for entry in &root.0 {
        match &entry.value {
            Node::Table(table) => {
                tables +=
                    &format!("\n[{prefix}{}]\n{}", entry.key, table.0.iter().map(line).collect::<String>())
            }
            _ => top += &line(entry),
        }
    }
    top + &tables
}

fn assignment(entry: &Entry) -> String {
    format!("{} = {}", quoted_if_need_be(&entry.key), inline(&entry.value))
}

pub(crate) fn quoted_if_need_be(key: &str) -> String {
    let is_bare = !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    // A JSON string is a TOML key, but for the one control character that JSON leaves as it is.
    if is_bare { key.into() } else { serde_json::Value::from(key).to_string().replace('\u{7f}', "\\u007f") }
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
