//! What was understood of a log, for the user to check.

use serde::Serialize;

use super::columns::Columns;
use super::notes::{listed, quoted};

/// What a row is.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Layout {
    Items,
    WorkingPeriods,
    Outages,
    Events,
}

#[derive(Debug, Clone, Serialize)]
struct ColumnRole {
    name: String,
    role: &'static str,
}

/// The names of its fields are the keys of the JSON.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Overview {
    pub(crate) layout: Layout,
    columns: Vec<ColumnRole>,
    not_used: Vec<String>,
    /// The first and the last time, if the log has a clock.
    pub(crate) span: Option<[String; 2]>,
    pub(crate) rows_used: usize,
    pub(crate) rows_left_out: usize,
}

impl Overview {
    pub(super) fn new(layout: Layout, columns: &Columns, span: Option<[String; 2]>) -> Self {
        let roles = columns.roles().into_iter().map(|(name, role)| ColumnRole { name, role });
        Self {
            layout,
            columns: roles.collect(),
            not_used: columns.not_used(),
            span,
            rows_used: 0,
            rows_left_out: 0,
        }
    }

    pub(super) fn count_rows(&mut self, all: usize, left_out: usize) {
        (self.rows_used, self.rows_left_out) = (all - left_out, left_out);
    }

    pub(crate) fn roles(&self) -> String {
        self.columns
            .iter()
            .map(|column| format!("{} as {}", quoted(&column.name), column.role))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub(crate) fn not_used(&self) -> String {
        listed(self.not_used.iter().map(String::as_str))
    }

    /// The columns, for the forms of output that have only notes.
    pub(crate) fn note(&self) -> String {
        match self.not_used().as_str() {
            "" => format!("Columns read: {}.", self.roles()),
            unused => format!("Columns read: {}. Not used: {unused}.", self.roles()),
        }
    }
}
