//! Figures: each result describes one, and one renderer draws it as SVG or PNG.

mod canvas;
mod chart;
mod check;
mod density;
#[cfg(feature = "fit")]
mod fit;
mod layout;
mod long_run;
mod marks;
mod palette;
mod scale;
mod solution;

use std::path::Path;

pub use solution::View;

use super::render::{extension, unknown_extension};
use crate::error::Result;
use crate::files::write_whole;
use crate::model::Model;
use chart::Panel;

/// A plot, ready to be written as PNG or SVG. It needs no system font.
#[derive(Debug, Clone)]
#[must_use]
pub struct Figure {
    title: String,
    subtitle: String,
    /// Laid out two to a row.
    panels: Vec<Panel>,
}

impl Figure {
    /// Titled by what it shows, with the model's name and `detail` below that.
    fn new(title: &str, model: &Model, detail: &str, panels: Vec<Panel>) -> Self {
        // A long name must leave room for the detail.
        let name = model.name().map(|name| {
            name.char_indices().nth(64).map_or(name.into(), |(end, _)| format!("{}…", &name[..end]))
        });
        let parts: Vec<&str> =
            name.as_deref().into_iter().chain([detail]).filter(|part| !part.is_empty()).collect();
        Self { title: title.into(), subtitle: parts.join("  ·  "), panels }
    }

    /// The same figure under another title and subtitle.
    pub fn titled(self, title: &str, subtitle: &str) -> Self {
        Self { title: title.into(), subtitle: subtitle.into(), ..self }
    }

    /// A standalone SVG document.
    pub fn to_svg(&self) -> Result<String> {
        canvas::svg(self)
    }

    /// The bytes of a PNG image, 1,800 pixels wide.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        canvas::png(self)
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
