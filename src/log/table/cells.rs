//! A table of text cells, and the limits on its size.

use std::ops::Range;

use crate::error::{Error, InputError, Quantity, Result};

const MAX_ROWS: usize = 10_000_000;
const MAX_CELLS: usize = 100_000_000;
const MAX_COLUMNS: usize = 16_384;
pub(super) const MAX_TEXT_BYTES: usize = 600_000_000;
/// The rows that are read to choose a separator or a sheet.
pub(super) const PREVIEW_ROWS: usize = 300;

/// Where a table came from, which hints at how it spells numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Format {
    /// Text with this separator, or with one column.
    Text(Option<u8>),
    Workbook,
    /// In memory. The first row is the header.
    Columns,
}

/// The rows that are not blank. All cells share one string, so that a million rows stay small.
pub(crate) struct Table {
    pub(crate) format: Format,
    text: String,
    /// Cell `i` is `text[cell_bounds[i]..cell_bounds[i + 1]]`.
    cell_bounds: Vec<u32>,
    /// Row `i` has the cells `row_bounds[i]..row_bounds[i + 1]`.
    row_bounds: Vec<u32>,
    lines: Vec<u32>,
    /// The line and column of each cell that is the lower part of a merged one, in order.
    merged_upwards: Vec<(u32, u32)>,
}

impl Table {
    pub(super) fn new(format: Format) -> Self {
        Self {
            format,
            text: String::new(),
            cell_bounds: vec![0],
            row_bounds: vec![0],
            lines: Vec::new(),
            merged_upwards: Vec::new(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn row(&self, index: usize) -> Row<'_> {
        let bounds = &self.cell_bounds[self.row_bounds[index] as usize..=self.row_bounds[index + 1] as usize];
        Row { table: self, bounds, line: self.lines[index] }
    }

    pub(crate) fn rows(&self, range: Range<usize>) -> impl Iterator<Item = Row<'_>> {
        range.map(|index| self.row(index))
    }

    /// The number of cells in the row that is being built.
    pub(super) fn open_cells(&self) -> usize {
        self.cell_bounds.len() - 1 - self.row_bounds[self.len()] as usize
    }

    pub(super) fn push_cell(&mut self, text: &str) -> Result<()> {
        if self.open_cells() >= MAX_COLUMNS {
            return Err(Error::limit(
                Quantity::Columns,
                MAX_COLUMNS as f64,
                "a row of the log is too wide",
                "16,384 columns",
            ));
        }
        if self.cell_bounds.len() > MAX_CELLS || self.text.len() + text.len() > MAX_TEXT_BYTES {
            return Err(too_large());
        }
        let text =
            text.trim_matches(|c: char| c.is_whitespace() || c == '\0' || c == '\u{feff}' || c == '\u{200b}');
        // What databases and spreadsheets write for nothing at all.
        let is_null = text.len() <= 6
            && ["null", "(null)", "\\n", "#n/a", "#nv"].iter().any(|null| null.eq_ignore_ascii_case(text));
        let text = if is_null { "" } else { text };
        if text.is_ascii() {
            self.text.push_str(text)
        } else {
            self.text.extend(text.chars().map(narrowed))
        }
        self.cell_bounds.push(self.text.len() as u32);
        Ok(())
    }

    /// Notes that the next cell of the row at `line` repeats the one above it.
    pub(super) fn mark_merged(&mut self, line: u32) {
        self.merged_upwards.push((line, self.open_cells() as u32));
    }

    pub(super) fn end_row(&mut self, line: u32) -> Result<()> {
        let first_cell = self.row_bounds[self.len()] as usize;
        if self.cell_bounds[first_cell] as usize == self.text.len() {
            self.cell_bounds.truncate(first_cell + 1);
        } else if self.len() >= MAX_ROWS {
            return Err(Error::limit(
                Quantity::Rows,
                MAX_ROWS as f64,
                "the log is too long",
                "10,000,000 rows",
            ));
        } else {
            self.row_bounds.push(self.cell_bounds.len() as u32 - 1);
            self.lines.push(line);
        }
        Ok(())
    }
}

pub(super) fn too_large() -> Error {
    Error::limit(
        Quantity::Cells,
        MAX_CELLS as f64,
        "the log is too large",
        "100,000,000 cells and 600 MB of text",
    )
}

/// East Asian keyboards type full-width twins of the ASCII characters.
fn narrowed(letter: char) -> char {
    match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(letter) - 0xfee0) as u8),
        _ => letter,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    table: &'a Table,
    bounds: &'a [u32],
    /// Where the row starts in the file, counted from 1.
    pub(crate) line: u32,
}

impl<'a> Row<'a> {
    pub(crate) fn width(self) -> usize {
        self.bounds.len() - 1
    }

    /// The trimmed text of a cell, which is empty beyond the row's end.
    pub(crate) fn cell(self, column: usize) -> &'a str {
        match self.bounds.get(column..column + 2) {
            Some(&[start, end]) => &self.table.text[start as usize..end as usize],
            _ => "",
        }
    }

    pub(crate) fn is_merged_upwards(self, column: usize) -> bool {
        self.table.merged_upwards.binary_search(&(self.line, column as u32)).is_ok()
    }

    pub(crate) fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.width()).map(move |column| self.cell(column))
    }

    pub(crate) fn filled(self) -> impl Iterator<Item = &'a str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// An error that shows this row.
    pub(crate) fn error(self, problem: impl Into<String>) -> InputError {
        let separator = match self.table.format {
            Format::Text(Some(separator)) => char::from(separator).to_string(),
            _ => " | ".into(),
        };
        InputError::new(problem)
            .at_line(self.line as usize, &self.cells().collect::<Vec<_>>().join(&separator))
    }
}
