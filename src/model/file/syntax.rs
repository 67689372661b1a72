//! TOML or JSON text to a tree that remembers its lines.

use std::fmt;
use std::sync::Arc;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use toml::de::{DeTable, DeValue};

use super::tree::{Document, Entry, Node, Source, Table};
use crate::error::{Error, InputError, Result};
use crate::numerics::digits::significant;

impl Document {
    /// Reads JSON if the text opens with a brace, and TOML otherwise.
    pub(crate) fn parse(text: &str, name: Option<String>) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let source = Source { name, text };
        let root =
            if source.text.trim_start().starts_with('{') { json_tree(&source)? } else { toml_tree(&source)? };
        Ok(Self { root, source: Some(Arc::new(source)) })
    }
}

/// One TOML value, as typed after `key=` on a command line.
pub(super) fn toml_value(text: &str) -> Option<Node> {
    DeValue::parse(text).ok().map(|value| from_toml(value.get_ref(), &|_| None))
}

fn toml_tree(source: &Source) -> Result<Table> {
    let table = DeTable::parse(&source.text).map_err(|error| {
        syntax_error(source, error.span().map(|span| source.line_at(span.start)), error.message())
    })?;
    let line_ends: Vec<usize> = source.text.match_indices('\n').map(|(offset, _)| offset).collect();
    Ok(from_toml_table(table.get_ref(), &|offset| Some(1 + line_ends.partition_point(|&end| end < offset))))
}

fn from_toml_table(table: &DeTable<'_>, line_at: &dyn Fn(usize) -> Option<usize>) -> Table {
    let entries = table.iter().map(|(key, value)| {
        Entry::new(key.get_ref(), from_toml(value.get_ref(), line_at), line_at(key.span().start))
    });
    Table(entries.collect())
}

fn from_toml(value: &DeValue<'_>, line_at: &dyn Fn(usize) -> Option<usize>) -> Node {
    match value {
        DeValue::String(text) => Node::Text(text.to_string()),
        DeValue::Integer(whole) if whole.radix() != 10 => {
            Node::Number(i128::from_str_radix(whole.as_str(), whole.radix()).map_or(f64::NAN, |n| n as f64))
        }
        DeValue::Integer(whole) => Node::Number(whole.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Float(real) => Node::Number(real.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Boolean(truth) => Node::Flag(*truth),
        DeValue::Datetime(_) => Node::Other("a date or time of day".into()),
        DeValue::Array(items) => {
            Node::List(items.iter().map(|item| from_toml(item.get_ref(), line_at)).collect())
        }
        DeValue::Table(table) => Node::Table(from_toml_table(table, line_at)),
    }
}

fn json_tree(source: &Source) -> Result<Table> {
    let parsed = serde_json::from_str(&source.text).map_err(|error| {
        let message = error.to_string();
        syntax_error(source, Some(error.line()), message.split(" at line ").next().unwrap_or(&message))
    })?;
    let Node::Table(mut root) = parsed else { return Ok(Table::default()) };
    number_json_keys(&mut root, &mut json_key_lines(&source.text).into_iter());
    Ok(root)
}

/// The line of each key of valid JSON, in the order written: a key is what a colon follows.
fn json_key_lines(text: &str) -> Vec<usize> {
    let (mut lines, mut line, mut quoted, mut escaped) = (Vec::new(), 1, false, false);
    for byte in text.bytes() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => quoted = !quoted,
            b':' if !quoted => lines.push(line),
            b'\n' => line += 1,
            _ => {}
        }
    }
    lines
}

fn number_json_values(value: &mut Node, lines: &mut dyn Iterator<Item = usize>) {
    match value {
        Node::Table(inner) => number_json_keys(inner, lines),
        Node::List(items) if items.iter().any(|item| matches!(item, Node::Table(_))) => {
            let mut numbered = items.to_vec();
            numbered.iter_mut().for_each(|item| number_json_values(item, lines));
            *items = numbered.into_iter().collect();
        }
        _ => {}
    }
}

fn number_json_keys(table: &mut Table, lines: &mut dyn Iterator<Item = usize>) {
    for entry in &mut table.0 {
        entry.line = lines.next();
        number_json_values(&mut entry.value, lines);
    }
    // Programs write null for a label that they do not have.
    let is_null = |entry: &Entry| matches!(&entry.value, Node::Other(what) if what == "null");
    table.0.retain(|entry| !(is_null(entry) && matches!(entry.key.as_str(), "name" | "time_unit")));
}

fn syntax_error(source: &Source, line: Option<usize>, message: &str) -> Error {
    let text = line.map_or("", |line| source.line_text(line));
    let mut error = InputError::new(format!("cannot be read: {}", message.trim()));
    if let Some((key, _)) = text.split_once('=').filter(|(key, _)| !key.trim().is_empty() && key.len() < 60) {
        error = error.for_key(key.trim());
    }
    if let Some(help) = usual_slip(text) {
        error = error.help(help);
    }
    source.locate(error, line).into()
}

/// The mend for a line that is mistyped in one of the usual ways.
fn usual_slip(line: &str) -> Option<String> {
    let line = line.split('#').next().unwrap_or("").trim();
    if line.len() > 200 {
        return None;
    }
    if line.contains(['“', '”', '‘', '’', '„']) {
        return Some(format!("use straight quotes: {}", line.replace(['“', '”', '‘', '’', '„'], "\"")));
    }
    if line.contains('\u{a0}') {
        return Some("the line holds a non-breaking space: retype its spaces".into());
    }
    let is_digit = |offset: usize| line.as_bytes().get(offset).is_some_and(u8::is_ascii_digit);
    let comma =
        line.match_indices(',').map(|(at, _)| at).find(|&at| at > 0 && is_digit(at - 1) && is_digit(at + 1));
    if let Some(at) = comma.filter(|_| !line.contains('[')) {
        let (before, after) = (&line[..at], &line[at + 1..]);
        let grouped = after.bytes().take_while(u8::is_ascii_digit).count() == 3 && !before.ends_with(" 0");
        let or_whole = if grouped { format!(", or, for thousands, {before}{after}") } else { String::new() };
        return Some(format!(
            "write the number with a decimal point and no comma: {before}.{after}{or_whole}"
        ));
    }
    let Some((key, value)) = line.split_once('=') else {
        let (key, value) =
            line.split_once(':').filter(|_| !line.contains('"') || !line.starts_with(['"', '{']))?;
        return Some(format!("put = between a key and its value: {} = {}", key.trim(), value.trim()));
    };
    let (key, value) = (key.trim(), value.trim());
    let number = |text: &str| text.trim().parse::<f64>().ok();
    if let Some(percent) = value.strip_suffix('%').and_then(number) {
        Some(format!("write a share as a fraction: {key} = {}", significant(percent / 100.0, 12)))
    } else if let Some(plain) =
        number(value).or_else(|| value.split_once('/').and_then(|(a, b)| Some(number(a)? / number(b)?)))
    {
        Some(format!("write {key} = {plain}"))
    } else if value.starts_with(char::is_alphabetic) && !value.contains(['"', '=']) {
        Some(format!("put text in quotes: {key} = \"{value}\""))
    } else if value.starts_with(|c: char| c.is_ascii_digit()) {
        Some("write a bare number, with no unit, spaces or arithmetic".into())
    } else {
        None
    }
}

impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(NodeVisitor)
    }
}

/// Keeps repeated keys, which `serde_json::Value` would silently merge.
struct NodeVisitor;

impl<'de> Visitor<'de> for NodeVisitor {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_bool<E>(self, truth: bool) -> std::result::Result<Node, E> {
        Ok(Node::Flag(truth))
    }

    fn visit_unit<E>(self) -> std::result::Result<Node, E> {
        Ok(Node::Other("null".into()))
    }

    fn visit_i64<E>(self, value: i64) -> std::result::Result<Node, E> {
        Ok(Node::Number(value as f64))
    }

    fn visit_u64<E>(self, value: u64) -> std::result::Result<Node, E> {
        Ok(Node::Number(value as f64))
    }

    fn visit_f64<E>(self, value: f64) -> std::result::Result<Node, E> {
        Ok(Node::Number(value))
    }

    fn visit_str<E>(self, text: &str) -> std::result::Result<Node, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Node, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose())
            .collect::<std::result::Result<_, _>>()
            .map(Node::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> std::result::Result<Node, A::Error> {
        let mut table = Table::default();
        while let Some((key, value)) = entries.next_entry::<String, Node>()? {
            table.0.push(Entry::new(&key, value, None));
        }
        Ok(table.into())
    }
}
