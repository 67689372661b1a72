//! Finding the header among titles, export details and data.

use super::cells::{Format, Row, Table};
use crate::log::options::ReadOptions;
use crate::log::values::Value;
use crate::log::vocabulary::known_names;

const SEARCHED_ROWS: usize = 100;

pub(crate) struct Header {
    /// One for each column. Without a header they are the columns' numbers.
    pub(crate) names: Vec<String>,
    /// The index of the first row below the header.
    pub(crate) first_row: usize,
    /// How many of the names mean something in a failure log.
    pub(super) known_names: usize,
}

impl Header {
    /// The header is the row of words, above some data, that has the most known names.
    pub(crate) fn find(table: &Table, options: &ReadOptions) -> Self {
        let rows: Vec<Row> = table.rows(0..table.len().min(SEARCHED_ROWS)).collect();
        let values = |row: &Row| row.filled().filter(|cell| Value::parse(cell).is_reading()).count();
        let values: Vec<usize> = rows.iter().map(values).collect();
        let merit = |index: usize| {
            let (row, filled) = (rows[index], rows[index].filled().count());
            let is_above_data = values[index + 1..].iter().any(|&count| count > 0);
            if 4 * values[index] >= filled || !(is_above_data || values.iter().all(|&count| count == 0)) {
                return None;
            }
            let known = known_names(row.filled(), options);
            let is_data_like = |other: usize| values[other] > 0 && rows[other].filled().count() >= filled;
            if known < 2 && (0..index).filter(|&other| is_data_like(other)).count() > known {
                return None;
            }
            let is_atop_data = values.get(index + 1).is_some_and(|&count| count > 0);
            // A title may use a known word, but it has a single cell.
            let below = rows.get(index + 1).map_or(0, |next| next.filled().count());
            Some((filled > 1 || below <= 1, known, is_atop_data, filled))
        };
        let rated = (0..rows.len()).rev().filter_map(|index| Some((merit(index)?, index)));
        let given = (table.format == Format::Columns).then_some(((true, 0, true, 0), 0));
        match given.or_else(|| rated.max_by_key(|(merit, _)| *merit)) {
            Some(((_, known_names, _, _), index)) => {
                let name = |(column, cell): (usize, &str)| match cell.trim_start_matches(['#', ' ']) {
                    "" => (column + 1).to_string(),
                    name => name.into(),
                };
                let names = rows[index].cells().enumerate().map(name).collect();
                Self { names, first_row: index + 1, known_names }
            }
            None => {
                let mut widths: Vec<_> = rows.iter().map(|row| row.width()).collect();
                widths.sort_unstable();
                let width = widths.get(widths.len() / 2).copied().unwrap_or(0);
                Self {
                    names: (1..=width).map(|number| number.to_string()).collect(),
                    first_row: 0,
                    known_names: 0,
                }
            }
        }
    }

    pub(crate) fn is_present(&self) -> bool {
        self.first_row > 0
    }
}
