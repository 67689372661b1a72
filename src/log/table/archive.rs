//! Refusing a workbook that would take too much memory, before calamine opens it.
//!
//! calamine streams a sheet's cells, but it keeps the styles, shared strings, list of sheets and relationships
//! whole, at up to 50 times their size as XML. Sizes and counts that the file declares may be false, so every
//! part is unpacked once and measured.

use std::fmt::Display;
use std::io::{Cursor, Read};

use super::xml_size::{XmlScanner, XmlSize};
use crate::context::check_cancelled;
use crate::error::{Error, InputError, Quantity, Result};
use crate::log::notes::quoted;

/// What is limited, its greatest value, and that value as a message gives it.
struct Limit(Quantity, u64, &'static str);

impl Limit {
    fn check(&self, found: u64) -> Result<()> {
        let Self(quantity, most, text) = *self;
        if found <= most {
            return Ok(());
        }
        Err(Error::limit(
            quantity,
            most as f64,
            "the workbook is too large",
            format!("{text}; save the log as CSV"),
        ))
    }
}

const UNPACKED: Limit = Limit(Quantity::FileSize, 400_000_000, "400 MB once unpacked");
/// The archive's directory is held in memory, at a few hundred bytes for each part.
const PARTS: Limit = Limit(Quantity::Work, 100_000, "100,000 parts");
/// Each takes about 200 bytes. Excel allows 65,490 cell formats, and lists their fonts and named styles too.
const DEFINITIONS: Limit = Limit(Quantity::Work, 500_000, "500,000 styles, names or links in one part");
/// More than the cells of 400 MB of sheets can use.
const SHARED_STRINGS: Limit = Limit(Quantity::Cells, 10_000_000, "10,000,000 shared strings");
/// Each cell format gets its own copy of a font's name and a number format, and each sheet one of its path.
const COPIES: Limit =
    Limit(Quantity::Memory, 200_000_000, "200 MB of repeated font names, number formats or paths");
/// The XML reader holds several copies of one. A cell has at most 32,767 characters, but add-ins store more.
const TOKEN: Limit = Limit(Quantity::FileSize, 16_000_000, "16 MB in one XML tag or text");
/// The XML reader keeps the name of every open element. Real parts nest a few dozen deep.
const DEPTH: Limit = Limit(Quantity::Work, 10_000, "10,000 levels of XML");

pub(super) fn damaged(reason: impl Display) -> Error {
    let problem = format!("this is not a readable workbook: {}", quoted(&reason.to_string()));
    InputError::new(problem).help("save it again as xlsx or CSV").into()
}

/// What else is learnt on the way.
#[derive(Default)]
pub(super) struct Parts {
    pub(super) is_ods: bool,
    pub(super) has_merges: bool,
    pub(super) hidden_rows: u64,
}

pub(super) fn check_limits(bytes: &[u8]) -> Result<Parts> {
    // Opening the archive already loads its directory, whose entries each start with this signature.
    PARTS.check(bytes.windows(4).filter(|window| *window == b"PK\x01\x02").count() as u64)?;
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut unpacked, mut most_sheets, mut longest_path) = (0_u64, 0, 0);
    let mut parts = Parts::default();
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        UNPACKED.check(unpacked.saturating_add(part.size()))?;
        // calamine ignores letter case, and takes the folder from the file. Only a name's ending is fixed.
        let name = part.name_raw().to_ascii_lowercase();
        let holds_paths = name.ends_with(b".rels");
        let size = measure(part, holds_paths || name.ends_with(b".xml"), unpacked)?;
        unpacked += size.bytes;
        parts.is_ods |= name == b"content.xml";
        parts.has_merges |= size.has_merges;
        parts.hidden_rows += size.hidden_rows;
        most_sheets = most_sheets.max(size.sheets);
        if holds_paths {
            longest_path = longest_path.max(size.longest_attribute);
        }
    }
    // A sheet's path joins two attributes: the workbook's folder and the sheet's own target.
    COPIES.check(most_sheets * 2 * longest_path).map(|()| parts)
}

/// Stops at the first limit that the part passes. The earlier parts unpacked to `earlier_bytes`.
fn measure(mut part: impl Read, is_named_xml: bool, earlier_bytes: u64) -> Result<XmlSize> {
    let (mut scanner, mut buffer) = (XmlScanner::default(), [0; 16_384]);
    loop {
        check_cancelled()?;
        let length = part.read(&mut buffer).map_err(damaged)?;
        if length == 0 {
            return Ok(scanner.size);
        }
        scanner.scan(&buffer[..length]);
        let size = &scanner.size;
        UNPACKED.check(earlier_bytes + size.bytes)?;
        DEFINITIONS.check(size.definitions)?;
        SHARED_STRINGS.check(size.shared_strings)?;
        COPIES.check(size.cell_formats * 2 * size.longest_attribute)?;
        // Pictures and other binary parts are never parsed, and could pass these two by chance.
        if is_named_xml || size.has_cells || size.sheets > 0 {
            TOKEN.check(size.longest_token)?;
            DEPTH.check(size.greatest_depth)?;
        }
    }
}
