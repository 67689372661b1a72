//! Lines, dots, bands and heat maps, drawn within a panel's frame.

use super::canvas::{Canvas, Point};
use super::chart::{Heat, Layer, Mark};
use super::palette::{Colour, PAPER, ramp};
use super::scale::Scale;
use crate::error::Result;

pub(super) const HEAT_LEVELS: usize = 64;
const STROKE: f64 = 2.2;
const DASH: (f64, f64) = (7.0, 4.5);
/// Within a strip this wide, only a line's ends and extremes can be seen.
const STRIP: f64 = 0.6;

/// A panel's scales, and its edges on the canvas.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frame {
    pub(super) x: Scale,
    pub(super) y: Scale,
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) top: f64,
    pub(super) bottom: f64,
}

impl Frame {
    fn place(&self, (x, y): Point) -> Point {
        (
            self.left + self.x.share(x) * (self.right - self.left),
            self.bottom - self.y.share(y) * (self.bottom - self.top),
        )
    }

    fn holds(&self, (x, y): Point) -> bool {
        (self.left - 0.5..=self.right + 0.5).contains(&x) && (self.top - 0.5..=self.bottom + 0.5).contains(&y)
    }

    fn clamped(&self, (x, y): Point) -> Point {
        (x.clamp(self.left, self.right), y.clamp(self.top, self.bottom))
    }

    /// The parts of a line that lie between the top and the bottom.
    fn visible_runs(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let placed: Vec<Point> = points.iter().map(|&point| self.place(point)).collect();
        let mut runs: Vec<Vec<Point>> = Vec::new();
        for unbroken in placed.split(|point| !(point.0 + point.1).is_finite()) {
            for pair in thinned(unbroken).windows(2) {
                let (from, to) = (pair[0], pair[1]);
                if from.1.max(to.1) < self.top - 0.5 || from.1.min(to.1) > self.bottom + 0.5 {
                    continue;
                }
                let cut = |end: Point| match self.clamped(end).1 {
                    edge if (edge - end.1).abs() > 0.5 => {
                        (from.0 + (to.0 - from.0) * (edge - from.1) / (to.1 - from.1), edge)
                    }
                    _ => end,
                };
                match runs.last_mut() {
                    Some(run) if run.last() == Some(&cut(from)) => run.push(cut(to)),
                    _ => runs.push(vec![cut(from), cut(to)]),
                }
            }
        }
        runs
    }
}

fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for strip in points.chunk_by(|a, b| (a.0 / STRIP).floor() == (b.0 / STRIP).floor()) {
        let by_height = |a: &usize, b: &usize| strip[*a].1.total_cmp(&strip[*b].1);
        let extremes = [(0..strip.len()).min_by(by_height), (0..strip.len()).max_by(by_height)];
        let mut indices: Vec<usize> = extremes.into_iter().flatten().chain([0, strip.len() - 1]).collect();
        indices.sort_unstable();
        indices.dedup();
        kept.extend(indices.into_iter().map(|index| strip[index]));
    }
    kept
}

fn draw_dashes(canvas: &dyn Canvas, run: &[Point], colour: Colour) -> Result<()> {
    let (mut piece, mut is_drawn, mut left) = (run[..1].to_vec(), true, DASH.0);
    for pair in run.windows(2) {
        let (mut from, to) = (pair[0], pair[1]);
        let mut length = (to.0 - from.0).hypot(to.1 - from.1);
        while length > left {
            from = (from.0 + (to.0 - from.0) * left / length, from.1 + (to.1 - from.1) * left / length);
            piece.push(from);
            if is_drawn {
                canvas.line(&piece, colour, 0.8 * STROKE)?;
            }
            length -= left;
            (piece, is_drawn, left) = (vec![from], !is_drawn, if is_drawn { DASH.1 } else { DASH.0 });
        }
        piece.push(to);
        left -= length;
    }
    if is_drawn { canvas.line(&piece, colour, 0.8 * STROKE) } else { Ok(()) }
}

fn draw_ring(canvas: &dyn Canvas, centre: Point, colour: Colour) -> Result<()> {
    canvas.disc(centre, 6.0, colour)?;
    canvas.disc(centre, 3.6, PAPER)
}

pub(super) fn draw_mark(canvas: &dyn Canvas, frame: &Frame, layer: &Layer) -> Result<()> {
    let colour = layer.colour;
    let inside = |points: &[Point]| {
        points.iter().map(|&point| frame.place(point)).filter(|&point| frame.holds(point)).collect::<Vec<_>>()
    };
    match &layer.mark {
        Mark::Line(points) => {
            frame.visible_runs(points).iter().try_for_each(|run| canvas.line(run, colour, STROKE))
        }
        Mark::Dashes(points) => {
            frame.visible_runs(points).iter().try_for_each(|run| draw_dashes(canvas, run, colour))
        }
        Mark::Dots(points) => {
            let radius = if points.len() > 300 { 1.6 } else { 3.1 };
            inside(points).into_iter().try_for_each(|centre| canvas.disc(centre, radius, colour))
        }
        Mark::Rings(points) => {
            inside(points).into_iter().try_for_each(|centre| draw_ring(canvas, centre, colour))
        }
        Mark::Band(lower, upper) => {
            let edge = |points: &[Point]| {
                let placed = points.iter().map(|&point| frame.clamped(frame.place(point)));
                thinned(&placed.filter(|point| (point.0 + point.1).is_finite()).collect::<Vec<_>>())
            };
            let outline: Vec<Point> = edge(lower).into_iter().chain(edge(upper).into_iter().rev()).collect();
            canvas.polygon(&outline, colour)
        }
    }
}

/// A sample of the layer's mark for the legend, running right from `at`.
pub(super) fn draw_swatch(canvas: &dyn Canvas, layer: &Layer, (x, y): Point, width: f64) -> Result<()> {
    match layer.mark {
        Mark::Line(_) => canvas.line(&[(x, y), (x + width, y)], layer.colour, STROKE + 0.6),
        Mark::Dashes(_) => draw_dashes(canvas, &[(x, y), (x + width, y)], layer.colour),
        Mark::Dots(_) => canvas.disc((x + 0.6 * width, y), 3.5, layer.colour),
        Mark::Rings(_) => draw_ring(canvas, (x + 0.6 * width, y), layer.colour),
        Mark::Band(..) => canvas.rectangle((x + 4.0, y - 6.0), (x + width, y + 6.0), layer.colour),
    }
}

pub(super) fn draw_heat(canvas: &dyn Canvas, frame: &Frame, heat: &Heat, highest: f64) -> Result<()> {
    for (row, ends) in heat.values.iter().zip(heat.y_edges.windows(2)) {
        let levels: Vec<usize> =
            row.iter().map(|value| ((value / highest).sqrt() * HEAT_LEVELS as f64) as usize).collect();
        let mut start = 0;
        for alike in levels.chunk_by(|a, b| a == b) {
            let (from, to) = ((heat.x_edges[start], ends[1]), (heat.x_edges[start + alike.len()], ends[0]));
            if alike[0] > 0 {
                let [from, to] = [from, to].map(|corner| frame.clamped(frame.place(corner)));
                canvas.rectangle(from, to, ramp(alike[0] as f64 / HEAT_LEVELS as f64))?;
            }
            start += alike.len();
        }
    }
    Ok(())
}
