//! From bytes to rows of text cells, whatever the file's format.

mod archive;
mod cells;
mod delimited;
mod header;
mod in_memory;
mod ods;
mod sheet;
mod spelling;
mod workbook;
mod xml_size;

pub(super) use cells::{Format, Row, Table};
pub(super) use header::Header;
pub use in_memory::LogColumn;
pub(super) use in_memory::of_columns;
pub(crate) use workbook::is_workbook;

use super::notes::Notes;
use super::options::ReadOptions;
use crate::context::option;
use crate::error::{InputError, Result};
use crate::files::decode;

pub(super) fn read(bytes: &[u8], options: &ReadOptions, notes: &mut Notes) -> Result<Table> {
    if is_workbook(bytes) {
        return workbook::read(bytes, options, notes);
    }

    if options.sheet.is_some() {
        return Err(InputError::new("this is not a workbook")
            .help(format!("leave out {}", option("sheet")))
            .into());
    }
    let text = decode(bytes);
    // Old editors end a file with Ctrl-Z, and some loggers pad it with zeros.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.chars().take(1000).filter(|c| *c < '\t').count() > 2 {
        return Err(InputError::new("this is neither text nor a workbook")
            .help("save it as CSV or xlsx")
            .into());
    }
    delimited::read(text, options, notes)
}
