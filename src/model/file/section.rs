//! One table of a document, able to say where it is.

use super::tree::{Document, Entry, Node, Source, Table};
use crate::error::InputError;

#[derive(Clone)]
pub(super) struct Section<'a> {
    pub(super) table: &'a Table,
    /// The dotted path with its last dot, or empty at the top.
    prefix: String,
    line: Option<usize>,
    source: Option<&'a Source>,
}

impl<'a> Section<'a> {
    pub(super) fn root(document: &'a Document) -> Self {
        Self { table: &document.root, prefix: String::new(), line: None, source: document.source.as_deref() }
    }

    pub(super) fn child(&self, key: &str, table: &'a Table) -> Self {
        let line = self.table.entry(key).and_then(|entry| entry.line);
        Self { table, prefix: format!("{}{key}.", self.prefix), line, source: self.source }
    }

    pub(super) fn section(&self, key: &str) -> Option<Self> {
        match self.table.get(key)? {
            Node::Table(table) => Some(self.child(key, table)),
            _ => None,
        }
    }

    /// The table that would hold a dotted key, if it exists, and the key's last part.
    pub(super) fn holder_of<'p>(&self, path: &'p str) -> Option<(Self, &'p str)> {
        match path.split_once('.') {
            Some((first, rest)) => self.section(first)?.holder_of(rest),
            None => Some((self.clone(), path)),
        }
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.table.get(key).is_some()
    }

    pub(super) fn text(&self, key: &str) -> Option<&'a str> {
        match self.table.get(key)? {
            Node::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(super) fn number(&self, key: &str) -> Option<f64> {
        self.table.get(key).and_then(as_number)
    }

    pub(super) fn numbers(&self, key: &str) -> Vec<f64> {
        match self.table.get(key) {
            Some(Node::List(items)) => items.iter().filter_map(as_number).collect(),
            _ => Vec::new(),
        }
    }

    /// An error about `key`, at its line, or at this table's if the key is missing.
    pub(super) fn error(&self, key: &str, problem: impl Into<String>) -> InputError {
        match self.table.entry(key) {
            Some(entry) => self.error_at(entry, problem),
            None => self.located(key, problem.into(), self.line),
        }
    }

    pub(super) fn error_at(&self, entry: &Entry, problem: impl Into<String>) -> InputError {
        let overridden = entry.line.is_none() && self.source.is_some();
        let origin = if overridden { " (set outside the file)" } else { "" };
        self.located(&entry.key, problem.into() + origin, entry.line)
    }

    fn located(&self, key: &str, problem: String, line: Option<usize>) -> InputError {
        let key: String = key.chars().take(60).collect();
        let error = InputError::new(problem).for_key(format!("{}{key}", self.prefix));
        match self.source {
            Some(source) => source.locate(error, line),
            None => error,
        }
    }
}

fn as_number(node: &Node) -> Option<f64> {
    match node {
        Node::Number(value) => Some(*value),
        _ => None,
    }
}
