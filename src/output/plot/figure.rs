//! What a figure shows: its titles and its panels.

use super::chart::Panel;
use crate::output::labelled::Labelled;

/// A plot, ready to be written as PNG or SVG. It needs no system font.
#[derive(Debug, Clone)]
#[must_use]
pub struct Figure {
    pub(super) title: String,
    pub(super) subtitle: String,
    /// Laid out two to a row.
    pub(super) panels: Vec<Panel>,
}

impl Figure {
    /// Titled by what it shows, with the model's name and `detail` below that.
    pub(super) fn new(title: &str, model: &impl Labelled, detail: &str, panels: Vec<Panel>) -> Self {
        // A long name must leave room for the detail.
        let name = model.name().map(|name| {
            name.char_indices().nth(64).map_or(name.into(), |(end, _)| format!("{}…", &name[..end]))
        });
        let parts: Vec<&str> =
            name.as_deref().into_iter().chain([detail]).filter(|part| !part.is_empty()).collect();
        Self { title: title.into(), subtitle: parts.join("  ·  "), panels }
    }

    pub(in crate::output) fn with_title(self, title: &str) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The same figure under another title and subtitle.
    pub fn titled(self, title: &str, subtitle: &str) -> Self {
        Self { title: title.into(), subtitle: subtitle.into(), ..self }
    }
}
