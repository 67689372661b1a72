//! The forms in which any result is written.

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use serde::Serialize;

use super::json;
use super::sheet::Sheet;
use crate::context::option;
use crate::error::{Error, InputError, Result};
use crate::files::write_whole;
use crate::printable::Printable;

/// The form in which a result is written.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A short text for a person, with a selection of the rows. Its layout may change.
    #[default]
    Summary,
    /// The same text with every row.
    Table,
    /// One header line, then every row, at full precision.
    Csv,
    /// Everything, at full precision.
    Json,
}

impl Format {
    /// The form that a file's extension implies: `.csv`, `.json`, and a table for `.txt` or none.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        match extension(path.as_ref()).as_str() {
            "" | "txt" => Ok(Self::Table),
            known @ ("csv" | "json") => known.parse(),
            _ => Err(unknown_extension(
                path.as_ref(),
                &format!("end it in .csv, .json or .txt, or give {}", option("format")),
            )),
        }
    }
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).unwrap_or_default()
}

pub(super) fn unknown_extension(path: &Path, help: &str) -> Error {
    InputError::new("cannot tell the format from this name")
        .in_file(path.display().to_string())
        .help(help)
        .into()
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.trim().to_lowercase().as_str() {
            "summary" => Ok(Self::Summary),
            "table" => Ok(Self::Table),
            "csv" => Ok(Self::Csv),
            "json" => Ok(Self::Json),
            _ => Err(InputError::new(format!("unknown format {name:?}"))
                .help("the formats are summary, table, csv, json")
                .into()),
        }
    }
}

/// What each kind of result supplies. Being private, it also seals [`Render`].
pub(super) trait Forms: Serialize {
    /// With `is_whole`, every row.
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()>;
    fn sheet(&self) -> Sheet<'_>;
}

/// Writing any result of this crate as text, CSV or JSON. It cannot be implemented elsewhere.
#[expect(private_bounds, reason = "the private supertrait seals the trait")]
pub trait Render: Forms {
    /// Writes the result to a stream, which should be buffered.
    fn write_to(&self, mut out: impl Write, format: Format) -> io::Result<()> {
        match format {
            Format::Summary | Format::Table => self.text(&mut Printable(out), format == Format::Table),
            Format::Csv => self.sheet().write_csv(&mut out),
            Format::Json => json::write(&mut out, self),
        }
    }

    /// The result as a string.
    fn render(&self, format: Format) -> String {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        let _ = self.write_to(&mut bytes, format);
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// Writes the result to a file, whole or not at all.
    fn save(&self, path: impl AsRef<Path>, format: Format) -> Result<()> {
        write_whole(path.as_ref(), |out| self.write_to(out, format))
    }
}
