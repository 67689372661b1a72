//! A first pass through an ods workbook, for what calamine does not tell: merged cells, hidden rows, and the
//! size of its sheets once repeated rows and cells are written out, which it would allocate unseen.

use std::io::{BufReader, Cursor};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::archive::damaged;
use crate::context::check_cancelled;
use crate::error::{Error, Quantity, Result};

/// calamine holds every sheet, at about 100 bytes a cell.
pub(super) const MOST_CELLS_IN_MEMORY: u64 = 10_000_000;
const MOST_BYTES: u64 = 600_000_000;

#[derive(Default)]
pub(super) struct SheetSurvey {
    pub(super) merges: Vec<Dimensions>,
    pub(super) hidden_rows: u64,
    /// Up to the last cell that holds anything.
    rows: u64,
    columns: u64,
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    Some(tag.try_get_attribute(name).ok()??.value.into_owned())
}

fn count(tag: &BytesStart, name: &str) -> u64 {
    attribute(tag, name).and_then(|count| count.parse().ok()).map_or(1, |count: u64| count.clamp(1, 1 << 24))
}

/// In the order of the sheets.
pub(super) fn survey(bytes: &[u8]) -> Result<Vec<SheetSurvey>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut reader =
        quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
    reader.config_mut().expand_empty_elements = true;
    let (mut sheets, mut buffer) = (Vec::<SheetSurvey>::new(), Vec::new());
    let (mut row, mut column, mut rows, mut copies, mut is_hidden) = (0, 0, 1, 1, false);
    let (mut text_bytes, mut earlier_cells) = (0_u64, 0);
    loop {
        check_cancelled()?;
        let before = reader.buffer_position();
        let event = reader.read_event_into(&mut buffer).map_err(damaged)?;
        let mut length = reader.buffer_position() - before;
        match (&event, sheets.last_mut()) {
            (Event::Eof, _) => return Ok(sheets),
            (Event::Start(tag), last) if tag.name().0 == "table:table" => {
                earlier_cells += last.map_or(0, |sheet| sheet.rows * sheet.columns);
                (row, rows) = (0, 0);
                sheets.push(SheetSurvey::default());
            }
            (Event::Start(tag), Some(sheet)) => match tag.name().0 {
                "table:table-row" => {
                    (row, column, copies) = (row + rows, 0, 1);
                    rows = count(tag, "table:number-rows-repeated");
                    is_hidden = attribute(tag, "table:visibility").is_some_and(|shown| shown != "visible");
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let (columns, spanned) = (
                        count(tag, "table:number-columns-repeated"),
                        count(tag, "table:number-rows-spanned"),
                    );
                    if spanned > 1 {
                        sheet.merges.push(Dimensions::new(
                            (row as u32, column as u32),
                            ((row + spanned - 1) as u32, column as u32),
                        ));
                    }
                    let is_filled = tag
                        .attributes()
                        .flatten()
                        .any(|it| it.key.0.starts_with("office:") || it.key.0 == "table:formula");
                    (column, copies) = (column + columns, if is_filled { rows * columns } else { 1 });
                    if is_filled {
                        (sheet.rows, sheet.columns) = (row + rows, sheet.columns.max(column));
                        sheet.hidden_rows += if std::mem::take(&mut is_hidden) { rows } else { 0 };
                    }
                }
                "text:s" => length += count(tag, "text:c"),
                _ => {}
            },
            _ => {}
        }
        text_bytes = text_bytes.saturating_add(length.saturating_mul(copies));
        let cells = sheets.last().map_or(0, |sheet| sheet.rows.saturating_mul(sheet.columns));
        if cells > MOST_CELLS_IN_MEMORY - earlier_cells || text_bytes > MOST_BYTES {
            return Err(too_many_cells());
        }
        buffer.clear();
    }
}

pub(super) fn too_many_cells() -> Error {
    let limit = "10,000,000 cells and 600 MB in an xls or ods file; save the log as CSV or xlsx";
    Error::limit(Quantity::Cells, MOST_CELLS_IN_MEMORY as f64, "the workbook is too large", limit)
}
