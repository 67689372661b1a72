//! A tree as TOML text.

use super::tree::{Entry, Node, Table};
use crate::numerics::digits::exact;

pub(crate) fn to_toml(root: &Table) -> String {
    under_header(root, "").trim_start().into()
}

/// The keys of a table that goes by the dotted name `prefix`, with its last dot.
pub(crate) fn under_header(root: &Table, prefix: &str) -> String {
    let (mut top, mut tables) = (String::new(), String::new());
    for entry in &root.0 {
        match &entry.value {
            Node::Table(table) => {
                let lines = table.0.iter().map(|inner| assignment(inner, entry.holds_names()) + "\n");
                tables += &format!("\n[{prefix}{}]\n{}", entry.key, lines.collect::<String>())
            }
            _ => top += &(assignment(entry, false) + "\n"),
        }
    }
    top + &tables
}

fn assignment(entry: &Entry, is_name: bool) -> String {
    let key = if is_name { entry.name() } else { &entry.key };
    format!("{} = {}", quoted_if_need_be(key), inline(&entry.value, !is_name && entry.holds_names()))
}

/// `text` as a TOML string.
pub(crate) fn quoted(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// `key` as a TOML key.
pub(crate) fn quoted_if_need_be(key: &str) -> String {
    let is_bare = !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    // A JSON string is a TOML key, but for the one control character that JSON leaves as it is.
    if is_bare { key.into() } else { serde_json::Value::from(key).to_string().replace('\u{7f}', "\\u007f") }
}

fn inline(node: &Node, holds_names: bool) -> String {
    match node {
        Node::Number(value) => exact(*value),
        Node::Flag(truth) => truth.to_string(),
        Node::Text(text) | Node::Other(text) => quoted(text),
        Node::List(items) => {
            format!("[{}]", Vec::from_iter(items.iter().map(|it| inline(it, holds_names))).join(", "))
        }
        Node::Table(table) if table.0.is_empty() => "{}".into(),
        Node::Table(table) => {
            format!(
                "{{ {} }}",
                Vec::from_iter(table.0.iter().map(|it| assignment(it, holds_names))).join(", ")
            )
        }
    }
}
