//! What a panel shows, in the units of its data.

use super::canvas::Point;
use super::palette::Colour;
use super::scale::Axis;
use super::sketch::Sketch;
use crate::numerics::order::Order;

#[derive(Debug, Clone)]
pub(super) enum Mark {
    /// A point that is not finite breaks the line.
    Line(Vec<Point>),
    Dashes(Vec<Point>),
    Dots(Vec<Point>),
    Rings(Vec<Point>),
    /// The area between a lower and an upper line.
    Band(Vec<Point>, Vec<Point>),
}

#[derive(Debug, Clone)]
pub(super) struct Layer {
    /// Empty if the layer has no place in the legend.
    pub(super) label: String,
    pub(super) colour: Colour,
    pub(super) mark: Mark,
}

/// Values on a grid, shown as colour.
#[derive(Debug, Clone)]
pub(super) struct Heat {
    pub(super) label: String,
    pub(super) x_edges: Vec<f64>,
    pub(super) y_edges: Vec<f64>,
    /// By row of y, then by x.
    pub(super) values: Vec<Vec<f64>>,
}

#[derive(Debug, Clone)]
pub(super) struct Panel {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) layers: Vec<Layer>,
    pub(super) heat: Option<Heat>,
    /// It takes the place of everything else, and of all other panels.
    pub(super) sketch: Option<Sketch>,
}

impl Mark {
    fn points(&self) -> impl Iterator<Item = &Point> {
        match self {
            Self::Line(points) | Self::Dashes(points) | Self::Dots(points) | Self::Rings(points) => {
                points.iter().chain(&[])
            }
            Self::Band(lower, upper) => lower.iter().chain(upper),
        }
    }
}

impl Panel {
    pub(super) fn new(x: Axis, y: Axis) -> Self {
        Self { title: String::new(), x, y, layers: Vec::new(), heat: None, sketch: None }
    }

    pub(super) fn of_sketch(sketch: Sketch) -> Self {
        Self { sketch: Some(sketch), ..Self::new(Axis::linear(""), Axis::linear("")) }
    }

    pub(super) fn titled(self, title: &str) -> Self {
        Self { title: title.into(), ..self }
    }

    pub(super) fn with(mut self, label: &str, colour: Colour, mark: Mark) -> Self {
        self.layers.push(Layer { label: label.into(), colour, mark });
        self
    }

    /// A line, with its points marked if they are few.
    pub(super) fn with_marked_line(self, label: &str, colour: Colour, points: Vec<Point>) -> Self {
        let dots = if points.len() <= 60 { points.clone() } else { Vec::new() };
        self.with(label, colour, Mark::Line(points)).with("", colour, Mark::Dots(dots))
    }

    pub(super) fn points(&self) -> impl Iterator<Item = Point> {
        let corners = self.heat.iter().flat_map(|heat| {
            let ends = |edges: &[f64]| [edges.first(), edges.last()].map(|edge| edge.copied().unwrap_or(0.0));
            ends(&heat.x_edges).into_iter().zip(ends(&heat.y_edges))
        });
        self.layers.iter().flat_map(|layer| layer.mark.points().copied()).chain(corners)
    }
}

/// Pairs `x` with `y`, in order of x.
pub(super) fn curve(x: &[f64], y: impl IntoIterator<Item = f64>) -> Vec<Point> {
    let mut points: Vec<Point> = x.iter().copied().zip(y).collect();
    points.order_by(|a, b| a.0.total_cmp(&b.0));
    points
}
