//! Units of time that stand in cells, and not in a column's name.

use super::assignment::Columns;
use super::column::Column;
use crate::error::Result;
use crate::log::notes::{Notes, quoted};
use crate::log::table::Row;
use crate::log::values::{Content, TimeUnit};

impl Columns {
    /// Gives numbers the unit that stands under their name, or in the column to their right.
    pub(crate) fn take_time_units(
        &mut self,
        units_row: Option<Row>,
        rows: &[Row],
        notes: &mut Notes,
    ) -> Result<()> {
        let timed = self.used.iter_mut().filter(|(role, _)| role.is_duration() || role.is_instant());
        for (_, column) in
            timed.filter(|(_, column)| column.content == Content::Numbers && column.unit.is_none())
        {
            let beside = self
                .unused
                .iter()
                .find(|other| other.index == column.index + 1 && other.holds_time_units(rows));
            column.unit = match beside {
                Some(units) => sole_unit(units, rows)?,
                None => units_row.and_then(|row| TimeUnit::in_cell(row.cell(column.index))),
            };
            if let Some(unit) = column.unit {
                notes.remark(format!(
                    "{} was read in {}s, as the log's cells say.",
                    quoted(&column.name),
                    unit.name
                ));
            }
        }
        Ok(())
    }
}

fn sole_unit(column: &Column, rows: &[Row]) -> Result<Option<TimeUnit>> {
    let mut units = rows.iter().filter_map(|row| Some((row, TimeUnit::in_cell(row.cell(column.index))?)));
    let Some((_, first)) = units.next() else { return Ok(None) };
    let Some((row, other)) = units.find(|(_, unit)| unit.name != first.name) else { return Ok(Some(first)) };
    let problem = format!("the column {} mixes {}s and {}s", quoted(&column.name), first.name, other.name);
    Err(row
        .error(problem)
        .help("give all rows in one unit, or write each length with its unit, as in 90 min")
        .into())
}
