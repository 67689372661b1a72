//! A figure as SVG text, PNG bytes or a file.

use std::path::Path;

use super::backend;
use super::figure::Figure;
use crate::error::Result;
use crate::files::write_whole;
use crate::output::render::{extension, unknown_extension};

impl Figure {
    /// A standalone SVG document.
    pub fn to_svg(&self) -> Result<String> {
        backend::svg(self)
    }

    /// The bytes of a PNG image, 1,800 pixels wide.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        backend::png(self)
    }

    /// Writes a `.png` or `.svg` file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        Self::check_path(path)?;
        let bytes = if extension(path) == "png" { self.to_png()? } else { self.to_svg()?.into_bytes() };
        write_whole(path, |out| out.write_all(&bytes))
    }

    /// Fails if [`Self::save`] would not know the format of `path`, so that no work is done in vain.
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        match extension(path.as_ref()).as_str() {
            "png" | "svg" => Ok(()),
            _ => Err(unknown_extension(path.as_ref(), "end a plot's name in .png or .svg")),
        }
    }
}
