//! Which column of a log holds what.

mod assignment;
mod column;
mod layout;
mod search;
mod time_units;

pub(super) use assignment::Columns;
pub(super) use column::Column;

use super::options::ReadOptions;
use super::table::{Header, Row};
use crate::error::Result;
use search::Search;

/// The cells that are looked at to tell what the columns hold.
const SAMPLED_CELLS: usize = 50_000;

pub(super) fn recognise(header: &Header, rows: &[Row], options: &ReadOptions) -> Result<Columns> {
    // An odd step does not fall in with rows that alternate.
    let step = (rows.len() * header.names.len() / SAMPLED_CELLS) | 1;
    let sample: Vec<Row> = rows.iter().step_by(step).copied().collect();
    let unused = Column::survey(&header.names, &sample);
    let columns = Columns { used: Vec::new(), unused, is_clock_presumed: false };
    let mut search = Search { columns, header, sample: &sample, options };
    search.take_given()?;
    if header.is_present() {
        search.take_named()?
    } else {
        search.take_unnamed()
    }
    search.take_likely_unit();
    search.choose_layout()?;
    let mut columns = search.columns;
    columns.used.sort_by_key(|(role, _)| *role);
    columns.unused.sort_by_key(|column| column.index);
    Ok(columns)
}
