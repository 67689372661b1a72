//! Which column of a log holds what.
//!
//! [`search`] and [`layout`] find the columns that a reading needs. [`audit`] then answers for every other one,
//! with [`questions`] or [`doubts`].

mod assignment;
mod audit;
mod column;
mod dates;
mod doubts;
mod layout;
mod questions;
mod search;
mod time_units;

pub(super) use assignment::Columns;
pub(super) use column::Column;

use super::notes::Notes;
use super::options::ReadOptions;
use super::table::{Header, Row};
use crate::error::Result;
use crate::numerics::order::Order;
use search::Search;

/// The cells that are looked at to tell what the columns hold.
const SAMPLED_CELLS: usize = 50_000;

pub(super) fn recognise(
    header: &Header,
    rows: &[Row],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Columns> {
    // An odd step does not fall in with rows that alternate.
    let step = (rows.len() * header.names.len() / SAMPLED_CELLS) | 1;
    let sample: Vec<Row> = rows.iter().step_by(step).copied().collect();
    let given = search::given_columns(header, options)?;
    let mut unused =
        (0..header.names.len()).map(|index| Column::new(index, &header.names, &sample)).collect();
    dates::recognise(&mut unused, &given, options.numeric_dates);
    let columns = Columns { used: Vec::new(), unused, is_clock_presumed: false };
    let mut search = Search { columns, header, sample: &sample, options };
    search.take_given(&given)?;
    if header.is_present() {
        search.take_named()?
    } else {
        search.take_unnamed()
    }
    search.take_likely_unit();
    search.choose_layout()?;
    search.audit(notes)?;
    let mut columns = search.columns;
    columns.used.order_by_key(|(role, column)| (*role, column.index));
    columns.unused.order_by_key(|column| column.index);
    Ok(columns)
}
