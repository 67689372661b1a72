//! A drawing with no axes: boxes, lines and words, in points from its top left.

use super::canvas::{Align, Canvas, Point, Type};
use super::palette::{Colour, INK, MUTED};
use crate::error::Result;

pub(super) const WORDS: Type = Type { size: 15.0, is_bold: false, colour: INK };
pub(super) const FAINT: Type = Type { size: 13.5, is_bold: false, colour: MUTED };

#[derive(Debug, Clone)]
pub(super) enum Shape {
    Line(Vec<Point>, Colour),
    Fill(Point, Point, Colour),
    Polygon(Vec<Point>, Colour),
    Text(String, Point, Align, Type),
}

#[derive(Debug, Clone, Default)]
pub(super) struct Sketch {
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) shapes: Vec<Shape>,
}

impl Sketch {
    /// Adds another, with its top left corner at (x, y).
    pub(super) fn place(&mut self, other: Self, (x, y): Point) {
        let moved = |point: Point| (point.0 + x, point.1 + y);
        self.shapes.extend(other.shapes.into_iter().map(|shape| match shape {
            Shape::Line(points, colour) => Shape::Line(points.into_iter().map(moved).collect(), colour),
            Shape::Fill(from, to, colour) => Shape::Fill(moved(from), moved(to), colour),
            Shape::Polygon(points, colour) => Shape::Polygon(points.into_iter().map(moved).collect(), colour),
            Shape::Text(text, at, align, style) => Shape::Text(text, moved(at), align, style),
        }));
    }

    /// The factor that makes it fit `room`.
    pub(super) fn zoom(&self, room: f64) -> f64 {
        (room / self.width).min(1.0)
    }

    /// Centred within `room`.
    pub(super) fn draw(&self, canvas: &dyn Canvas, (left, top): Point, room: f64) -> Result<()> {
        let zoom = self.zoom(room);
        let placed = |(x, y): Point| (left + 0.5 * (room - zoom * self.width) + zoom * x, top + zoom * y);
        self.shapes.iter().try_for_each(|shape| match shape {
            Shape::Line(points, colour) => {
                canvas.line(&Vec::from_iter(points.iter().copied().map(placed)), *colour, 1.4 * zoom.max(0.7))
            }
            Shape::Fill(from, to, colour) => canvas.rectangle(placed(*from), placed(*to), *colour),
            Shape::Polygon(points, colour) => {
                canvas.polygon(&Vec::from_iter(points.iter().copied().map(placed)), *colour)
            }
            Shape::Text(text, at, align, style) => {
                canvas.text(text, placed(*at), *align, Type { size: zoom * style.size, ..*style })
            }
        })
    }
}
