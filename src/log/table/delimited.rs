//! Delimited text: choosing the separator, and splitting rows so that a stray quote cannot swallow others.

use super::cells::{Format, PREVIEW_ROWS, Table};
use super::header::Header;
use crate::context::check_cancelled;
use crate::error::Result;
use crate::log::notes::Notes;
use crate::log::options::{DecimalMark, ReadOptions};

/// In order of preference. Commas come late because they also stand inside numbers.
const SEPARATORS: [u8; 4] = *b"\t;|,";

pub(super) fn read(text: &str, options: &ReadOptions, notes: &mut Notes) -> Result<Table> {
    let first_line = text.split(['\r', '\n']).next().unwrap_or_default();
    let (text, separator) = match declared_separator(first_line) {
        Some(separator) => (&text[first_line.len()..], Some(separator)),
        None => (text, choose_separator(text, options)),
    };
    Splitter { rest: text, separator, line: 1 }.table(usize::MAX, notes)
}

/// Excel's `sep=;` line.
fn declared_separator(line: &str) -> Option<u8> {
    match line.trim_start_matches('"').as_bytes().split_at_checked(4)? {
        (key, [separator, ..]) if key.eq_ignore_ascii_case(b"sep=") && separator.is_ascii() => {
            Some(*separator)
        }
        _ => None,
    }
}

/// The separator that gives the most telling header, and then the most rows as wide as it.
fn choose_separator(text: &str, options: &ReadOptions) -> Option<u8> {
    let head = &text[..text.floor_char_boundary(1_000_000)];
    let merit = |separator: u8| {
        let splitter = Splitter { rest: head, separator: Some(separator), line: 1 };
        let table = splitter.table(PREVIEW_ROWS, &mut Notes::default()).ok()?;
        let header = Header::find(&table, options);
        let widths: Vec<_> = table.rows(header.first_row..table.len()).map(|row| row.width()).collect();
        let matching = widths.iter().filter(|&&width| width == header.names.len()).count();
        let split = widths.iter().filter(|&&width| width > 1).count();
        let is_plausible = match separator {
            b' ' => 10 * matching >= 8 * widths.len() && header.is_present(),
            b',' if !header.is_present() && options.decimal == Some(DecimalMark::Comma) => false,
            _ => 2 * split >= widths.len() || header.known_names > 1,
        };
        (header.names.len() > 1 && is_plausible).then_some((header.known_names, matching))
    };
    let rated = SEPARATORS.into_iter().rev().filter_map(|separator| Some((merit(separator)?, separator)));
    let best = rated.max_by_key(|(merit, _)| *merit).map(|(_, separator)| separator);
    // Spaces also stand inside names and timestamps, so they must split off names that are known.
    best.or_else(|| merit(b' ').filter(|(known_names, _)| *known_names > 1).map(|_| b' '))
}

struct Splitter<'a> {
    rest: &'a str,
    separator: Option<u8>,
    line: u32,
}

impl<'a> Splitter<'a> {
    fn table(mut self, max_rows: usize, notes: &mut Notes) -> Result<Table> {
        let mut table = Table::new(Format::Text(self.separator));
        while !self.rest.is_empty() && table.len() < max_rows {
            check_cancelled()?;
            let first_line = self.line;
            loop {
                self.rest = self.rest.trim_start_matches(' ');
                match self.quoted_cell() {
                    Some(cell) => table.push_cell(&cell.replace("\"\"", "\""))?,
                    None => table.push_cell(self.plain_cell())?,
                }
                if !self.skip_separator() {
                    break;
                }
            }
            if self.line > first_line {
                notes.row(first_line, "Read as one row, since a quoted cell runs over several lines");
            }
            table.end_row(first_line)?;
            self.rest = self.rest.strip_prefix("\r\n").or(self.rest.get(1..)).unwrap_or_default();
            self.line += 1;
        }
        Ok(table)
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == b'\n' || byte == b'\r' || Some(byte) == self.separator
    }

    fn plain_cell(&mut self) -> &'a str {
        let end = self.rest.bytes().position(|byte| self.ends_cell(byte)).unwrap_or(self.rest.len());
        let cell;
        (cell, self.rest) = self.rest.split_at(end);
        cell
    }

    /// The cell's text, if it opens with a quote that is closed where a cell can end.
    fn quoted_cell(&mut self) -> Option<&'a str> {
        let inside = self.rest.strip_prefix('"')?;
        let mut end = inside.find('"')?;
        while inside[end + 1..].starts_with('"') {
            end += 2 + inside[end + 2..].find('"')?;
        }
        let (cell, mut after) = (&inside[..end], &inside[end + 1..]);
        if self.separator != Some(b' ') {
            after = after.trim_start_matches(' ');
        }
        let line_breaks = cell.matches(['\r', '\n']).count() - cell.matches("\r\n").count();
        let is_closed = after.bytes().next().is_none_or(|byte| self.ends_cell(byte));
        if !is_closed && line_breaks > 0 {
            return None;
        }
        // On one line, what follows an unescaped inner quote still belongs to the cell.
        self.rest = after;
        self.plain_cell();
        self.line += line_breaks as u32;
        Some(if is_closed { cell } else { &inside[..inside.len() - self.rest.len()] })
    }

    /// Whether another cell follows in this row.
    fn skip_separator(&mut self) -> bool {
        if self.separator.is_none() || self.rest.bytes().next() != self.separator {
            return false;
        }
        self.rest = self.rest[1..].trim_start_matches(' ');
        self.separator != Some(b' ') || !self.rest.bytes().next().is_none_or(|byte| self.ends_cell(byte))
    }
}
