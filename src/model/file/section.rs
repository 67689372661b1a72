//! One table of a document, able to say where it is.

use super::tree::{Document, Entry, Node, Source, Table};
use crate::error::InputError;

#[derive(Clone)]
pub(crate) struct Section<'a> {
    pub(crate) table: &'a Table,
    /// The dotted path with its last dot, or empty at the top.
    prefix: String,
    line: Option<usize>,
    source: Option<&'a Source>,
}

impl<'a> Section<'a> {
    pub(crate) fn root(document: &'a Document) -> Self {
        Self { table: &document.root, prefix: String::new(), line: None, source: document.source.as_deref() }
    }

    pub(crate) fn child(&self, key: &str, table: &'a Table) -> Self {
        let line = self.table.entry(key).and_then(|entry| entry.line);
        Self { table, prefix: format!("{}{key}.", self.prefix), line, source: self.source }
    }

    /// The same for the table at `place` in a list.
    pub(crate) fn item(&self, key: &str, place: usize, table: &'a Table) -> Self {
        let list = self.child(key, table);
        let line = table.0.iter().find_map(|entry| entry.line).or(list.line);
        Self { prefix: format!("{}{place}.", list.prefix), line, ..list }
    }

    /// The same for a table that goes by a name of the user's own.
    pub(crate) fn named(&self, entry: &'a Entry) -> Result<Self, InputError> {
        let Node::Table(table) = &entry.value else {
            return Err(
                self.error_at(entry, format!("found {}, but it must be a table", entry.value.describe()))
            );
        };
        Ok(Self {
            table,
            prefix: format!("{}{}.", self.prefix, entry.name()),
            line: entry.line,
            source: self.source,
        })
    }

    /// An error about this table as a whole.
    pub(crate) fn whole_error(&self, problem: impl Into<String>) -> InputError {
        self.adopted(InputError::new(problem))
    }

    /// An error from reading this table as a document of its own.
    pub(crate) fn adopted(&self, error: InputError) -> InputError {
        let key = format!("{}{}", self.prefix, error.key().unwrap_or_default());
        let error = error.for_key(key.trim_end_matches('.'));
        match self.source {
            Some(source) if error.line().is_none() => source.locate(error, self.line),
            _ => error,
        }
    }

    pub(crate) fn section(&self, key: &str) -> Option<Self> {
        match self.table.get(key)? {
            Node::Table(table) => Some(self.child(key, table)),
            _ => None,
        }
    }

    /// The table that would hold a dotted key, if it exists, and the key's last part.
    pub(crate) fn holder_of<'p>(&self, path: &'p str) -> Option<(Self, &'p str)> {
        match path.split_once('.') {
            Some((first, rest)) => self.section(first)?.holder_of(rest),
            None => Some((self.clone(), path)),
        }
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.table.get(key).is_some()
    }

    pub(crate) fn text(&self, key: &str) -> Option<&'a str> {
        match self.table.get(key)? {
            Node::Text(text) => Some(text),
            _ => None,
        }
    }

    /// A text for titles and axes.
    pub(crate) fn label(&self, key: &str) -> Option<String> {
        Some(self.text(key)?.replace(char::is_control, " ").trim().to_owned()).filter(|text| !text.is_empty())
    }

    pub(crate) fn flag(&self, key: &str) -> bool {
        self.table.get(key) == Some(&Node::Flag(true))
    }

    pub(crate) fn number(&self, key: &str) -> Option<f64> {
        self.table.get(key).and_then(as_number)
    }

    pub(crate) fn numbers(&self, key: &str) -> Vec<f64> {
        match self.table.get(key) {
            Some(Node::List(items)) => items.iter().filter_map(as_number).collect(),
            _ => Vec::new(),
        }
    }

    /// An error about `key`, at its line, or at this table's if the key is missing.
    pub(crate) fn error(&self, key: &str, problem: impl Into<String>) -> InputError {
        match self.table.entry(key) {
            Some(entry) => self.error_at(entry, problem),
            None => self.located(key, problem.into(), self.line),
        }
    }

    pub(crate) fn error_at(&self, entry: &Entry, problem: impl Into<String>) -> InputError {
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
