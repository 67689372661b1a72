//! Telling rows of data from titles, totals and rows whose cells have slipped.

use super::columns::Columns;
use super::notes::Notes;
use super::role::Role;
use super::table::{Header, Row, Table};
use super::values::{Content, TimeUnit, Value};
use crate::context::check_cancelled;
use crate::error::Result;

pub(super) fn data_rows<'a>(table: &'a Table, header: &Header, notes: &mut Notes) -> Result<Vec<Row<'a>>> {
    let header_index = header.first_row.checked_sub(1);
    for row in table.rows(0..header_index.unwrap_or(0)) {
        notes.row(row.line, "Skipped as a title above the header");
    }
    let header_row = header_index.map(|index| table.row(index));
    let mut rows: Vec<Row> = table.rows(header.first_row..table.len()).collect();
    // Units may be called #1 and #2, but then most rows start that way.
    // A spreadsheet's error, such as #REF!, does not make its row a comment.
    let is_error = |cell: &str| {
        cell.len() <= 8 && cell.ends_with(['!', '?'])
            || cell.len() > 2 && cell.bytes().all(|byte| byte == b'#')
    };
    let is_marked = |row: &Row| row.cell(0).starts_with('#') && !is_error(row.cell(0));
    let has_comments = 2 * rows.iter().filter(|row| is_marked(row)).count() < rows.len();
    let units_line = units_row(table, header).map(|row| row.line);
    retain_rows(&mut rows, |row| {
        let treatment = if header_row.is_some_and(|header| header.filled().eq(row.filled())) {
            "Skipped as a repeat of the header"
        } else if units_line == Some(row.line) {
            "Skipped as a row of units under the header"
        } else if is_rule(*row) {
            "Skipped: it holds only dashes or the like"
        } else if has_comments && is_marked(row) {
            "Skipped as a comment"
        } else if is_total(*row) {
            "Skipped as a total"
        } else {
            return true;
        };
        notes.skip(row.line, treatment);
        false
    })?;
    Ok(rows)
}

/// [`Vec::retain`], except that it can be cancelled.
pub(super) fn retain_rows<'a>(rows: &mut Vec<Row<'a>>, mut keep: impl FnMut(&Row<'a>) -> bool) -> Result<()> {
    rows.retain(|row| check_cancelled().is_ok() && keep(row));
    check_cancelled()
}

/// Notes a row that cannot be used. With no number or date in it, it is only a remark.
pub(super) fn leave_out(row: Row, treatment: &str, notes: &mut Notes) {
    match row.filled().any(|cell| Value::parse(cell).is_reading()) {
        true => notes.lose(row.line, treatment),
        false => notes.skip(row.line, treatment),
    }
}

/// The row under the header, if it has nothing but units of time and dashes.
pub(super) fn units_row<'a>(table: &'a Table, header: &Header) -> Option<Row<'a>> {
    let row = table.rows(header.first_row..table.len()).next().filter(|_| header.is_present())?;
    row.filled().all(|cell| is_filler(cell) || TimeUnit::in_cell(cell).is_some()).then_some(row)
}

fn is_filler(cell: &str) -> bool {
    cell.chars().all(|c| "-\u{2013}\u{2014}=_:+*[]() ".contains(c))
}

/// A lone dash is not one: it stands for a value that is missing.
fn is_rule(row: Row) -> bool {
    row.filled().all(is_filler) && row.filled().flat_map(str::chars).count() > 1
}

fn is_total(row: Row) -> bool {
    const TOTALS: [&str; 10] =
        ["total", "totals", "subtotal", "sum", "average", "avg", "mean", "count", "summe", "gesamt"];
    let label = row.filled().next().unwrap_or_default();
    let mut words = label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.clone().any(|word| TOTALS.iter().any(|total| total.eq_ignore_ascii_case(word)))
        && words.nth(3).is_none()
        && !row.filled().any(|cell| matches!(Value::parse(cell), Value::Stamp(_)))
}

/// Drops the rows in which a stray separator may have moved a cell that is needed.
pub(super) fn aligned<'a>(
    mut rows: Vec<Row<'a>>,
    header: &Header,
    columns: &Columns,
    notes: &mut Notes,
) -> Result<Vec<Row<'a>>> {
    let width = header.names.len();
    let is_too_wide = |row: &Row| (width..row.width()).any(|index| !row.cell(index).is_empty());
    // A status that has slipped shows as an unknown word.
    let last_used = columns
        .having(|role| !role.is_filter() && role != Role::Ignored)
        .flat_map(|column| column.cells())
        .max();
    let later = || columns.unused.iter().filter(|column| Some(column.index) > last_used);
    // Free text after the needed cells explains a stray separator, and leaves them where they belong.
    let has_later_text = later().any(|column| column.content == Content::Text);
    let valued: Vec<usize> = later()
        .filter(|column| !column.is_mixed && !matches!(column.content, Content::Text | Content::Empty))
        .map(|column| column.index)
        .collect();
    let mut too_wide = rows.iter().filter(|row| is_too_wide(row));
    if let Some(first) = too_wide.next().filter(|_| !has_later_text && 2 * too_wide.count() >= rows.len()) {
        let help = "give every column a name, and quote any cell that holds the separator";
        return Err(first.error("most rows have more cells than the header").help(help).into());
    }
    retain_rows(&mut rows, |row| {
        if is_too_wide(row) && !has_later_text {
            notes.lose(row.line, "Skipped as malformed: more cells than the header has");
            return false;
        }
        let has_misplaced_text = || {
            valued
                .iter()
                .take_while(|&&index| index < row.width())
                .any(|&index| Value::parse(row.cell(index)) == Value::Text)
        };
        if has_later_text && (is_too_wide(row) || has_misplaced_text()) {
            notes
                .row(row.line, "Malformed, with cells that seem shifted, but only after those that are read");
        }
        true
    })?;
    Ok(rows)
}
