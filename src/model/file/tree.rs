//! A model file as a tree of keys, whatever its syntax.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use crate::error::InputError;
use crate::model::distribution::Distribution;
use crate::numerics::digits::exact;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Node {
    Number(f64),
    Text(String),
    List(List),
    Table(Table),
    Flag(bool),
    /// A date or a null, which no key takes, described for the message.
    Other(String),
}

/// Copies of a tree share its lists. A table of hazards can be long, and each of a plant's units has a copy of its model's tree.
#[derive(Debug, Clone)]
pub(crate) struct List {
    items: Arc<[Node]>,
    law: Arc<OnceLock<LawOfLists>>,
}

/// A law that was read from two lists. One of them keeps it, and this names the other.
#[derive(Debug)]
struct LawOfLists {
    other: Arc<[Node]>,
    law: Distribution,
}

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub(crate) key: String,
    /// The key as it was typed, if that differs. Only a name of the user's own is shown so.
    pub(crate) typed: Option<String>,
    pub(crate) value: Node,
    /// `None` for a value that was set in code or on the command line.
    pub(crate) line: Option<usize>,
}

/// Entries in the order written.
#[derive(Debug, Clone, Default)]
pub(crate) struct Table(pub(crate) Vec<Entry>);

/// The text that a tree came from.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: Option<String>,
    pub(crate) text: String,
}

#[derive(Debug, Clone)]
pub(crate) struct Document {
    pub(crate) root: Table,
    pub(crate) source: Option<Arc<Source>>,
}

/// Keys are the same in any letter case, and with hyphens for underscores.
pub(crate) fn plain_key(key: &str) -> String {
    key.trim().to_lowercase().replace(['-', ' '], "_")
}

/// In a dotted key, the parts of a mixture are `parts.1`, `parts.2`, ... This is the index in the list, and the key within that part.
fn part_of<'a>(list: &str, rest: &'a str) -> Option<(usize, &'a str)> {
    let (place, rest) = rest.split_once('.').filter(|_| list == "parts")?;
    Some((place.parse::<usize>().ok()?.checked_sub(1)?, rest))
}

impl Entry {
    pub(crate) fn new(typed: &str, value: Node, line: Option<usize>) -> Self {
        let key = plain_key(typed);
        Self { typed: (key != typed).then(|| typed.trim().into()), key, value, line }
    }

    pub(crate) fn name(&self) -> &str {
        self.typed.as_deref().unwrap_or(&self.key)
    }

    /// Whether the keys within its value are the names of a diagram's states or transitions, which are written as they were typed.
    pub(crate) fn holds_names(&self) -> bool {
        matches!(self.key.as_str(), "states" | "transitions" | "to")
    }
}

impl List {
    /// The law that `read` makes of this list and `other`. All copies of the first such pair get the same law, which is read once.
    pub(crate) fn shared_law<E>(
        &self,
        other: &Self,
        read: impl FnOnce() -> Result<Distribution, E>,
    ) -> Result<Distribution, E> {
        if let Some(kept) = self.law.get().filter(|kept| Arc::ptr_eq(&kept.other, &other.items)) {
            return Ok(kept.law.clone());
        }
        let law = read()?;
        self.law.get_or_init(|| LawOfLists { other: other.items.clone(), law: law.clone() });
        Ok(law)
    }
}

impl Deref for List {
    type Target = [Node];

    fn deref(&self) -> &[Node] {
        &self.items
    }
}

impl FromIterator<Node> for List {
    fn from_iter<I: IntoIterator<Item = Node>>(items: I) -> Self {
        Self { items: items.into_iter().collect(), law: Arc::default() }
    }
}

impl PartialEq for List {
    fn eq(&self, other: &Self) -> bool {
        self.items == other.items
    }
}

impl Node {
    /// The value as a message shows it.
    pub(crate) fn describe(&self) -> String {
        match self {
            Self::Number(value) => exact(*value),
            Self::Text(text) => format!("the text {:?}", text.chars().take(40).collect::<String>()),
            Self::Flag(truth) => truth.to_string(),
            Self::List(_) => "a list".into(),
            Self::Table(_) => "a table".into(),
            Self::Other(what) => what.clone(),
        }
    }
}

impl From<f64> for Node {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl From<bool> for Node {
    fn from(truth: bool) -> Self {
        Self::Flag(truth)
    }
}

impl From<&str> for Node {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Table> for Node {
    fn from(table: Table) -> Self {
        Self::Table(table)
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len()
            && self.0.iter().all(|entry| other.get(&entry.key) == Some(&entry.value))
    }
}

impl Table {
    /// A table such as `{ law = "weibull", shape = 2, scale = 5 }`.
    pub(crate) fn of_kind<const N: usize>(tag: &str, kind: &str, parameters: [(&str, f64); N]) -> Self {
        parameters
            .into_iter()
            .fold(Self::default().with(tag, kind), |table, (key, value)| table.with(key, value))
    }

    pub(crate) fn entry(&self, key: &str) -> Option<&Entry> {
        self.0.iter().find(|entry| entry.key == key)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Node> {
        self.entry(key).map(|entry| &entry.value)
    }

    pub(crate) fn remove(&mut self, key: &str) {
        self.0.retain(|entry| entry.key != key);
    }

    pub(crate) fn insert(&mut self, key: &str, value: Node) {
        let new = Entry::new(key, value, None);
        match self.0.iter_mut().find(|entry| entry.key == new.key) {
            Some(entry) => *entry = new,
            None => self.0.push(new),
        }
    }

    /// What a dotted key holds.
    pub(crate) fn at(&self, path: &str) -> Option<&Node> {
        match path.split_once('.') {
            None => self.get(path),
            Some((first, rest)) => match (self.get(first)?, part_of(first, rest)) {
                (Node::Table(table), _) => table.at(rest),
                (Node::List(parts), Some((index, rest))) => match parts.get(index)? {
                    Node::Table(table) => table.at(rest),
                    _ => None,
                },
                _ => None,
            },
        }
    }

    pub(crate) fn get_mut(&mut self, key: &str) -> Option<&mut Node> {
        self.0.iter_mut().find(|entry| entry.key == key).map(|entry| &mut entry.value)
    }

    /// The table that holds a dotted key, made if it is missing, and the key's last part.
    /// `None` if a part on the way is a plain value.
    pub(crate) fn parent_of<'a>(&mut self, path: &'a str) -> Option<(&mut Table, &'a str)> {
        let Some((first, rest)) = path.split_once('.') else { return Some((self, path)) };
        if self.get(first).is_none() {
            self.insert(first, Table::default().into());
        }
        match &mut self.0.iter_mut().find(|entry| entry.key == first)?.value {
            Node::Table(table) => table.parent_of(rest),
            Node::List(parts) => {
                let (index, rest) = part_of(first, rest)?;
                match Arc::make_mut(&mut parts.items).get_mut(index)? {
                    Node::Table(table) => table.parent_of(rest),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The same keys, as if they had been set in code.
    pub(crate) fn without_lines(self) -> Self {
        self.on_line(None)
    }

    /// With every key on this one line.
    pub(crate) fn on_line(mut self, line: Option<usize>) -> Self {
        for entry in &mut self.0 {
            entry.line = line;
            let inner = match &mut entry.value {
                Node::List(parts) if entry.key == "parts" => Arc::make_mut(&mut parts.items),
                value => std::slice::from_mut(value),
            };
            for node in inner {
                if let Node::Table(table) = node {
                    *table = std::mem::take(table).on_line(line);
                }
            }
        }
        self
    }

    /// This table with a dotted key set.
    pub(crate) fn with(mut self, path: &str, value: impl Into<Node>) -> Self {
        if let Some((table, key)) = self.parent_of(path) {
            table.insert(key, value.into());
        }
        self
    }
}

impl Source {
    /// The line, counted from 1, that holds the byte at `offset`.
    pub(crate) fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    pub(crate) fn line_text(&self, line: usize) -> &str {
        self.text.lines().nth(line.saturating_sub(1)).unwrap_or("")
    }

    /// Adds this file's name and the line to an error.
    pub(crate) fn locate(&self, mut error: InputError, line: Option<usize>) -> InputError {
        if let Some(name) = &self.name {
            error = error.in_file(name);
        }
        match line {
            Some(line) => error.at_line(line, self.line_text(line)),
            None => error,
        }
    }
}

impl Document {
    pub(crate) fn without_source(root: Table) -> Self {
        Self { root, source: None }
    }
}
