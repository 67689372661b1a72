//! Rows and columns, for CSV and for aligned text.

use std::io::{self, Write};
use std::iter::repeat_n;

use serde_json::Value;

use crate::context::setting;
use crate::numerics::digits::{exact, grouped, significant};

/// A summary shows all rows up to this many, and otherwise a selection.
const MOST_SUMMARY_ROWS: usize = 41;
const SELECTED_ROWS: usize = 11;
/// This many rows are kept as text while the columns' widths are found. Later rows are formatted twice, to bound the memory.
const KEPT_ROWS: usize = 1000;

/// How a column's numbers are shown to a person.
#[derive(Debug, Clone, Copy)]
pub(super) enum Style {
    Decimals(usize),
    Digits(usize),
    /// With an exponent, to this many decimals.
    Scientific(usize),
    Text,
}

pub(super) struct Column<'a> {
    /// In CSV and JSON.
    pub(super) key: String,
    /// For a person; empty if the column is not for them.
    pub(super) title: String,
    pub(super) style: Style,
    value: Box<dyn Fn(usize) -> Value + 'a>,
}

pub(super) struct Sheet<'a> {
    pub(super) rows: usize,
    pub(super) columns: Vec<Column<'a>>,
}

impl Column<'_> {
    pub(super) fn shown(&self, row: usize) -> String {
        let value = (self.value)(row);
        match (value.as_f64(), self.style) {
            (Some(number), Style::Decimals(decimals)) if number.abs() < 1e12 => {
                format!("{number:.decimals$}")
            }
            (Some(number), Style::Scientific(decimals)) if number != 0.0 => format!("{number:.decimals$e}"),
            (Some(number), Style::Digits(digits)) => significant(number, digits),
            (Some(number), _) => significant(number, 6),
            (None, _) if value.is_null() => "-".into(),
            (None, _) => value.as_str().map_or_else(|| value.to_string(), String::from),
        }
    }
}

impl Style {
    /// The decimals that show `digits` digits of `typical`, or an exponent where those would be too many.
    pub(super) fn to_show(typical: f64, digits: usize) -> Self {
        match typical.abs() {
            0.0 => Self::Decimals(1),
            size @ 1e-3..1e9 => {
                Self::Decimals((digits as f64 - 1.0 - size.log10().floor()).max(0.0) as usize)
            }
            _ => Self::Scientific(digits - 1),
        }
    }
}

/// A spreadsheet would run text that starts like a formula.
fn as_plain_text(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{text}") } else { text.into() }
}

impl<'a> Sheet<'a> {
    pub(super) fn new(rows: usize) -> Self {
        Self { rows, columns: Vec::new() }
    }

    pub(super) fn column<T: Into<Value>>(
        self,
        key: &str,
        title: &str,
        style: Style,
        value: impl Fn(usize) -> T + 'a,
    ) -> Self {
        self.with(key, title, style, Box::new(move |row| value(row).into()))
    }

    /// This is not generic, so that it is compiled once and not for every column.
    #[inline(never)]
    fn with(mut self, key: &str, title: &str, style: Style, value: Box<dyn Fn(usize) -> Value + 'a>) -> Self {
        self.columns.push(Column { key: key.into(), title: title.into(), style, value });
        self
    }

    /// A column that is left out if no row has a value in it.
    pub(super) fn optional<T: Into<Value>>(
        self,
        key: &str,
        title: &str,
        style: Style,
        value: impl Fn(usize) -> Option<T> + 'a,
    ) -> Self {
        if (0..self.rows).any(|row| value(row).is_some()) {
            self.column(key, title, style, value)
        } else {
            self
        }
    }

    pub(super) fn numbers(
        self,
        key: &str,
        title: &str,
        style: Style,
        values: impl Into<Option<&'a [f64]>>,
    ) -> Self {
        match values.into() {
            Some(values) => self.column(key, title, style, |row| values[row]),
            None => self,
        }
    }

    pub(super) fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        // The csv crate's own conversion would hide a closed pipe.
        let unwrapped = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        };
        writer
            .write_record(self.columns.iter().map(|column| as_plain_text(&column.key)))
            .map_err(unwrapped)?;
        for row in 0..self.rows {
            let field = |column: &Column<'_>| match (column.value)(row) {
                Value::Null => String::new(),
                Value::String(text) => as_plain_text(&text),
                other => other.as_f64().map_or_else(|| other.to_string(), exact),
            };
            writer.write_record(self.columns.iter().map(field)).map_err(unwrapped)?;
        }
        writer.flush()
    }

    /// The columns that are meant for a person.
    pub(super) fn titled(&self) -> impl Iterator<Item = &Column<'a>> + Clone {
        self.columns.iter().filter(|column| !column.title.is_empty())
    }

    /// Aligned text: every row if `is_whole` or they are few, else an even selection.
    pub(super) fn write_text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        let shown = if is_whole || self.rows <= MOST_SUMMARY_ROWS { self.rows } else { SELECTED_ROWS };
        self.write_rows(
            out,
            &(0..shown).map(|index| index * (self.rows - 1) / (shown - 1).max(1)).collect::<Vec<_>>(),
        )
    }

    pub(super) fn write_rows(&self, out: &mut dyn Write, rows: &[usize]) -> io::Result<()> {
        let cells = |row: usize| self.titled().map(|column| column.shown(row)).collect::<Vec<_>>();
        let (first, rest) = rows.split_at(rows.len().min(KEPT_ROWS));
        let mut kept = vec![self.titled().map(|column| column.title.clone()).collect::<Vec<_>>()];
        kept.extend(first.iter().map(|&row| cells(row)));

        let mut widths = vec![0; kept[0].len()];
        let mut widen = |cells: &[String]| {
            for (width, cell) in widths.iter_mut().zip(cells) {
                *width = cell.chars().count().max(*width);
            }
        };
        kept.iter().for_each(|cells| widen(cells));
        rest.iter().for_each(|&row| widen(&cells(row)));

        let mut line = String::new();
        for cells in kept.into_iter().chain(rest.iter().map(|&row| cells(row))) {
            line.clear();
            for ((column, width), cell) in self.titled().zip(&widths).zip(&cells) {
                // `format!` would panic at a width above 65,535.
                let padding = width - cell.chars().count();
                let before = if matches!(column.style, Style::Text) { 0 } else { padding };
                line.extend(repeat_n(' ', 2 + before));
                line.push_str(cell);
                line.extend(repeat_n(' ', padding - before));
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        if rows.len() < self.rows {
            writeln!(
                out,
                "  ({} of {} rows; {}, csv or json gives them all)",
                rows.len(),
                grouped(self.rows),
                setting("format", "table")
            )?;
        }
        Ok(())
    }
}
