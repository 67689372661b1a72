//! A surface to draw on, in points, and the type that is set on it.

use std::sync::LazyLock;

use plotters::style::{FontDesc, FontFamily, FontStyle, register_font};

use super::palette::Colour;
use crate::error::Result;

pub(super) type Point = (f64, f64);

/// Text is measured at this many times its size, as plotters rounds widths to whole pixels.
const MEASURING_ZOOM: f64 = 10.0;

/// A name of our own, so that a program's other plots keep their fonts; an SVG viewer reads it as a list.
const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

pub(super) static FONTS_READY: LazyLock<bool> = LazyLock::new(|| {
    register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular()).is_ok()
        && register_font(FAMILY, FontStyle::Bold, dejavu::sans::bold()).is_ok()
});

#[derive(Debug, Clone, Copy)]
pub(super) struct Type {
    pub(super) size: f64,
    pub(super) is_bold: bool,
    pub(super) colour: Colour,
}

/// How text sits on its point. It is always centred across its own height.
#[derive(Debug, Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and reading upwards.
    Upright,
}

pub(super) trait Canvas {
    fn line(&self, points: &[Point], colour: Colour, width: f64) -> Result<()>;
    fn polygon(&self, points: &[Point], colour: Colour) -> Result<()>;
    fn rectangle(&self, from: Point, to: Point, colour: Colour) -> Result<()>;
    fn disc(&self, centre: Point, radius: f64, colour: Colour) -> Result<()>;
    fn text(&self, text: &str, at: Point, align: Align, style: Type) -> Result<()>;
}

impl Type {
    pub(super) fn font(&self, zoom: f64) -> FontDesc<'static> {
        FontDesc::new(
            FontFamily::Name(FAMILY),
            self.size * zoom,
            if self.is_bold { FontStyle::Bold } else { FontStyle::Normal },
        )
    }

    pub(super) fn width_of(&self, text: &str) -> f64 {
        let measured = FONTS_READY.then(|| self.font(MEASURING_ZOOM).box_size(text).ok()).flatten();
        measured.map_or(0.0, |(width, _)| f64::from(width) / MEASURING_ZOOM)
    }

    /// `text` without what XML cannot hold, and cut to fit `width`.
    pub(super) fn fitted(&self, text: &str, width: f64) -> String {
        let is_printable = |c: &char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
        let mut text: String = text.chars().filter(is_printable).take(240).collect();
        if self.width_of(&text) > width {
            while self.width_of(&text) > width - self.size && text.pop().is_some() {}
            text.push('…');
        }
        text
    }
}
