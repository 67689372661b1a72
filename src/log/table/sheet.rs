//! Building a table from the cells of a sheet. A merged cell has its value in each of its rows.

use std::collections::{BTreeMap, HashMap};

use calamine::Dimensions;

use super::archive::damaged;
use super::cells::{Format, MAX_TEXT_BYTES, Table, too_large};
use crate::context::check_cancelled;
use crate::error::Result;

pub(super) struct Sheet {
    table: Table,
    /// The last row of each merged cell, by its first row and column.
    merges: HashMap<(u32, u32), u32>,
    /// The merged cells that reach the present row, by column: their last rows and their texts.
    open: BTreeMap<u32, (u32, String)>,
    row: u32,
    /// Any number of cells can repeat one shared string. Blank ones count too, as they take time to trim.
    text_bytes: u64,
}

impl Sheet {
    pub(super) fn new(merges: &[Dimensions]) -> Self {
        let tall = merges.iter().filter(|merge| merge.end.0 > merge.start.0);
        let merges = tall.map(|merge| (merge.start, merge.end.0)).collect();
        Self { table: Table::new(Format::Workbook), merges, open: BTreeMap::new(), row: 0, text_bytes: 0 }
    }

    pub(super) fn rows(&self) -> usize {
        self.table.len()
    }

    /// Cells come row by row, from the left.
    pub(super) fn push(&mut self, (row, column): (u32, u32), text: String) -> Result<()> {
        check_cancelled()?;
        self.text_bytes += text.len() as u64;
        if self.text_bytes > MAX_TEXT_BYTES as u64 {
            return Err(too_large());
        }
        if text.trim().is_empty() {
            return Ok(());
        }
        if row != self.row {
            self.end_row()?;
            self.row = row;
            self.open.retain(|_, (last, _)| *last >= row);
        }
        if self.table.open_cells() > column as usize {
            return Err(damaged(format!("the cells of row {} are out of order", self.line())));
        }
        self.fill_up_to(column)?;
        self.table.push_cell(&text)?;
        if let Some(&last) = self.merges.get(&(row, column)) {
            self.open.insert(column, (last, text));
        }
        Ok(())
    }

    fn line(&self) -> u32 {
        self.row.saturating_add(1)
    }

    fn fill_up_to(&mut self, column: u32) -> Result<()> {
        for at in self.table.open_cells() as u32..column {
            let above = self.open.get(&at).map(|(_, text)| text.as_str());
            if above.is_some() {
                self.table.mark_merged(self.row.saturating_add(1));
            }
            self.table.push_cell(above.unwrap_or_default())?;
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        self.fill_up_to(self.open.last_key_value().map_or(0, |(last, _)| last + 1))?;
        self.table.end_row(self.line())
    }

    pub(super) fn finish(mut self) -> Result<Table> {
        self.end_row()?;
        Ok(self.table)
    }
}
