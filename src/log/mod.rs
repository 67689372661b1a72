//! From the bytes of a failure log to the history of each unit. It estimates nothing.
//!
//! `table` turns bytes into rows of text, and `rows` keeps those that hold data. `columns` gives each column
//! a role, from its name (`vocabulary`) and its cells (`values`). `time_scale` puts all times in one unit, and
//! `history` turns them into working times, delays and repair times. Where a log can be read in more than one way,
//! `readings` refuses it with the command for each.

mod choices;
mod columns;
mod history;
mod notation;
mod notes;
mod options;
mod overview;
mod readings;
mod role;
mod rows;
mod table;
mod time_scale;
mod values;
mod vocabulary;

pub(crate) use choices::named_choices;
pub use history::Observed;
pub(crate) use history::{History, Observation, Position};
pub(crate) use notes::{Notes, counted, printable};
pub(crate) use options::ReadOptions;
pub use options::{DateOrder, DecimalMark, EventKind};
pub(crate) use overview::{Layout, Overview};
pub(crate) use role::Role;
pub use table::LogColumn;
pub(crate) use table::is_workbook;

use crate::error::{Error, Result};
use crate::model::names::too_long;
use table::{Header, Table};

/// The size of the largest file that is read.
pub(crate) const MAX_MEGABYTES: u64 = 200;

/// Takes the bytes by value, to free them as soon as the table is built.
pub(crate) fn read(bytes: Vec<u8>, options: &ReadOptions, notes: &mut Notes) -> Result<(History, Overview)> {
    let table = table::read(&bytes, options, notes)?;
    drop(bytes);
    read_table(&table, options, notes)
}

pub(crate) fn read_columns(
    columns: &[LogColumn],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(History, Overview)> {
    read_table(&table::of_columns(columns)?, options, notes)
}

fn read_table(table: &Table, options: &ReadOptions, notes: &mut Notes) -> Result<(History, Overview)> {
    let header = Header::find(table, options);
    if let Some(problem) = header.names.iter().find_map(|name| too_long(name)) {
        return Err(table.row(header.first_row - 1).error(problem).into());
    }
    let rows = rows::data_rows(table, &header, notes)?;
    if rows.is_empty() {
        return Err(Error::input("the log has no rows of data"));
    }
    let mut columns = columns::recognise(&header, &rows, options, notes)?;
    columns.take_time_units(rows::units_row(table, &header), &rows, notes)?;

    let rows = rows::aligned(rows, &header, &columns, notes)?;
    history::read(rows, table.len() - header.first_row, columns, table.format, options, notes)
}
