//! Columns in memory, spelt as the cells of a file so that they are read by the same rules.

use super::cells::{Format, Table};
use super::spelling::{spelt_duration, spelt_number};
use crate::context::check_cancelled;
use crate::error::{Error, Result};
use crate::log::notes::quoted;
use crate::log::values::spelt_instant;

/// One column of a log in memory, for [`Fit::from_columns`](crate::Fit::from_columns). A NaN or an empty text is a blank.
#[derive(Debug, Clone)]
pub struct LogColumn {
    name: String,
    cells: Cells,
}

#[derive(Debug, Clone)]
enum Cells {
    Texts(Vec<String>),
    /// With the way to spell one.
    Numbers(Vec<f64>, fn(f64) -> String),
}

impl LogColumn {
    /// Names, words, or anything else as a file would have it.
    pub fn text(name: impl Into<String>, cells: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { name: name.into(), cells: Cells::Texts(cells.into_iter().map(Into::into).collect()) }
    }

    /// Plain numbers.
    pub fn numbers(name: impl Into<String>, cells: impl IntoIterator<Item = f64>) -> Self {
        Self::spelt_by(name.into(), cells, spelt_number)
    }

    /// Points in time, as seconds since the start of 1970.
    pub fn timestamps(name: impl Into<String>, seconds: impl IntoIterator<Item = f64>) -> Self {
        Self::spelt_by(name.into(), seconds, |seconds| {
            spelt_instant(seconds).unwrap_or_else(|| "#no such date".into())
        })
    }

    /// Lengths of time, in seconds.
    pub fn durations(name: impl Into<String>, seconds: impl IntoIterator<Item = f64>) -> Self {
        Self::spelt_by(name.into(), seconds, spelt_duration)
    }

    fn spelt_by(name: String, cells: impl IntoIterator<Item = f64>, spell: fn(f64) -> String) -> Self {
        Self { name, cells: Cells::Numbers(cells.into_iter().collect(), spell) }
    }

    fn len(&self) -> usize {
        match &self.cells {
            Cells::Texts(texts) => texts.len(),
            Cells::Numbers(numbers, _) => numbers.len(),
        }
    }
}

/// The names are line 1.
pub(crate) fn of_columns(columns: &[LogColumn]) -> Result<Table> {
    let first = columns.first().ok_or_else(|| Error::input("the log has no columns"))?;
    if let Some(other) = columns.iter().find(|column| column.len() != first.len()) {
        let [one, two] =
            [first, other].map(|column| format!("{} has {}", quoted(&column.name), column.len()));
        return Err(Error::input(format!("the columns differ in length: {one} cells, and {two}")));
    }
    let mut table = Table::new(Format::Columns);
    columns.iter().try_for_each(|column| table.push_cell(&column.name))?;
    table.end_row(1)?;
    if table.len() == 0 {
        return Err(Error::input("no column has a name"));
    }
    for row in 0..first.len() {
        check_cancelled()?;
        for column in columns {
            match &column.cells {
                Cells::Texts(texts) => table.push_cell(&texts[row])?,
                Cells::Numbers(numbers, _) if numbers[row].is_nan() => table.push_cell("")?,
                Cells::Numbers(numbers, spell) => table.push_cell(&spell(numbers[row]))?,
            }
        }
        table.end_row(u32::try_from(row + 2).unwrap_or(u32::MAX))?;
    }
    Ok(table)
}
