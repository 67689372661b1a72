//! The picture of a model's states and transitions.

use std::f64::consts::FRAC_PI_2;

use super::canvas::{Align, Point, Type};
use super::chart::Panel;
use super::figure::Figure;
use super::layered::{Edge, lay_out};
use super::layout::ROOM;
use super::palette::{BLUE, Colour, INK, MUTED, VERMILION, pale};
use super::sketch::{FAINT, Shape, Sketch, WORDS};
use super::state_graph::{Kind, Link, StateBox, StateGraph, too_large};
use crate::error::Result;
use crate::model::Model;

const NAME: Type = Type { is_bold: true, ..WORDS };
const REMARK: Type = Type { colour: INK, ..FAINT };
const LINE_HEIGHT: f64 = 18.0;
const WIDEST_TEXT: f64 = 260.0;
/// The room around the words of a box, and around those of a label.
const BOX_PADDING: Point = (28.0, 18.0);
const LABEL_PADDING: Point = (10.0, 4.0);
/// The length and half the width of an arrow's head.
const HEAD: Point = (10.0, 4.5);
const DASH: f64 = 5.0;
/// Between the layers of the layout. The wide gap gives gentler curves where the page has room for it.
const WIDE_GAP: f64 = 44.0;
const NARROW_GAP: f64 = 16.0;
/// The picture runs from left to right if it then shrinks by no more than this, and otherwise from the top down.
const LEAST_ZOOM_SIDEWAYS: f64 = 0.8;
/// Smaller type than this cannot be read.
const LEAST_ZOOM: f64 = 0.45;

/// Centred lines of text.
struct Words(Vec<(String, Type)>);

impl Words {
    fn new(lines: impl IntoIterator<Item = (String, Type)>) -> Self {
        let lines = lines.into_iter().filter(|(text, _)| !text.is_empty());
        Self(lines.map(|(text, style)| (style.fitted(&text, WIDEST_TEXT), style)).collect())
    }

    fn of_box(state: &StateBox, is_start: bool) -> Self {
        let start = is_start.then(|| ("start".into(), FAINT));
        let paused = state.paused.iter().map(|name| (format!("‖ {name} paused"), REMARK));
        let loops = state.loops.iter().map(|name| (format!("↻ {name}"), REMARK));
        Self::new([(state.name.clone(), NAME)].into_iter().chain(start).chain(paused).chain(loops))
    }

    fn of_link(link: &Link) -> Self {
        Self::new([
            (link.name.clone(), Type { colour: colour_of(link.kind), ..WORDS }),
            (link.detail.clone(), FAINT),
        ])
    }

    fn size(&self, padding: Point) -> Point {
        let width = self.0.iter().map(|(text, style)| style.width_of(text)).fold(0.0, f64::max);
        (width + padding.0, self.0.len() as f64 * LINE_HEIGHT + padding.1)
    }

    fn shapes(&self, (x, y): Point) -> impl Iterator<Item = Shape> {
        let top = y - 0.5 * (self.0.len() as f64 - 1.0) * LINE_HEIGHT;
        self.0.iter().enumerate().map(move |(line, (text, style))| {
            Shape::Text(text.clone(), (x, top + line as f64 * LINE_HEIGHT), Align::Centre, *style)
        })
    }
}

fn colour_of(kind: Kind) -> Colour {
    match kind {
        Kind::Plain => INK,
        Kind::Failure => VERMILION,
        Kind::Policy => MUTED,
    }
}

/// An up state has round corners as well as its colour, so that a print in grey still tells it from a down state.
fn state_box(is_up: bool, (x, y): Point, (width, height): Point) -> [Shape; 2] {
    const STEPS: usize = 6;
    let (colour, radius) = if is_up { (BLUE, (0.5 * height).min(15.0)) } else { (VERMILION, 0.0) };
    let mut outline = Vec::new();
    for (quarter, (right, down)) in
        [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)].into_iter().enumerate()
    {
        let centre = (x + right * (0.5 * width - radius), y + down * (0.5 * height - radius));
        outline.extend((0..=STEPS).map(|step| {
            let (sin, cos) = (FRAC_PI_2 * (quarter as f64 + step as f64 / STEPS as f64)).sin_cos();
            (centre.0 + radius * cos, centre.1 + radius * sin)
        }));
    }
    outline.push(outline[0]);
    outline.dedup();
    [Shape::Polygon(outline.clone(), pale(colour)), Shape::Line(outline, colour)]
}

fn stroke(points: &[Point], kind: Kind) -> Vec<Shape> {
    if kind != Kind::Policy {
        return vec![Shape::Line(points.into(), colour_of(kind))];
    }
    // The line is cut into steps of at most one point, and those are dealt out to dashes and gaps by their distance.
    let (mut steps, mut distance) = (Vec::new(), 0.0);
    for pair in points.windows(2) {
        let (dx, dy) = (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
        let count = dx.hypot(dy).ceil();
        for share in (0..count as usize).map(|step| step as f64 / count) {
            let piece = ((distance + share * dx.hypot(dy)) / DASH) as usize;
            steps.push((piece, (pair[0].0 + share * dx, pair[0].1 + share * dy)));
        }
        distance += dx.hypot(dy);
    }
    let dashes = steps.chunk_by(|one, next| one.0 == next.0).step_by(2);
    dashes.map(|dash| Shape::Line(vec![dash[0].1, dash[dash.len() - 1].1], colour_of(kind))).collect()
}

/// A line with a head at its last point.
fn arrow(points: &[Point], kind: Kind) -> Vec<Shape> {
    let [.., before, tip] = *points else { return Vec::new() };
    let length = (tip.0 - before.0).hypot(tip.1 - before.1);
    let (dx, dy) = ((tip.0 - before.0) / length, (tip.1 - before.1) / length);
    let corner = |side: f64| (tip.0 - HEAD.0 * dx - side * dy, tip.1 - HEAD.0 * dy + side * dx);
    let mut shapes = stroke(points, kind);
    shapes.push(Shape::Polygon(vec![tip, corner(HEAD.1), corner(-HEAD.1)], colour_of(kind)));
    shapes
}

fn sketch(graph: &StateGraph, is_sideways: bool, gap: f64) -> Sketch {
    // From (x, y) to the layout's (along, across), and back.
    let turned = |(x, y): Point| if is_sideways { (x, y) } else { (y, x) };
    let boxes =
        graph.boxes.iter().enumerate().map(|(index, state)| Words::of_box(state, index == graph.start));
    let (boxes, labels) = (Vec::from_iter(boxes), Vec::from_iter(graph.links.iter().map(Words::of_link)));
    let edge = |(link, label): (&Link, &Words)| Edge {
        from: link.from,
        to: link.to,
        label_size: turned(label.size(LABEL_PADDING)),
    };
    let layout = lay_out(
        &Vec::from_iter(boxes.iter().map(|words| turned(words.size(BOX_PADDING)))),
        &Vec::from_iter(graph.links.iter().zip(&labels).map(edge)),
        gap,
    );
    let mut shapes = Vec::new();
    for ((state, words), &(centre, size)) in graph.boxes.iter().zip(&boxes).zip(&layout.boxes) {
        shapes.extend(state_box(state.is_up, turned(centre), turned(size)));
        shapes.extend(words.shapes(turned(centre)));
    }
    for ((link, label), route) in graph.links.iter().zip(&labels).zip(&layout.routes) {
        let [first, second] =
            route.lines.each_ref().map(|line| Vec::from_iter(line.iter().copied().map(turned)));
        shapes.extend(stroke(&first, link.kind).into_iter().chain(arrow(&second, link.kind)));
        shapes.extend(label.shapes(turned(route.label_centre)));
    }
    let (width, height) = turned(layout.size);
    Sketch { width, height, shapes }
}

fn best_sketch(graph: &StateGraph) -> Sketch {
    let roomy = sketch(graph, true, WIDE_GAP);
    if roomy.width <= ROOM {
        return roomy;
    }
    let [sideways, upright] = [true, false].map(|is_sideways| sketch(graph, is_sideways, NARROW_GAP));
    if sideways.zoom(ROOM) >= LEAST_ZOOM_SIDEWAYS.min(upright.zoom(ROOM)) { sideways } else { upright }
}

/// A sample of each kind of box and arrow that the picture has.
fn legend(graph: &StateGraph) -> Sketch {
    const SAMPLE: Point = (34.0, 18.0);
    let middle = 0.5 * SAMPLE.1;
    let boxes = [(true, "up"), (false, "down")]
        .map(|(is_up, meaning)| (Vec::from(state_box(is_up, (0.5 * SAMPLE.0, middle), SAMPLE)), meaning));
    let arrows = [(Kind::Failure, "counts as a failure"), (Kind::Policy, "by the replacement policy")]
        .into_iter()
        .filter(|&(kind, _)| graph.links.iter().any(|link| link.kind == kind))
        .map(|(kind, meaning)| (arrow(&[(0.0, middle), (SAMPLE.0, middle)], kind), meaning));
    let mut legend = Sketch { height: SAMPLE.1, ..Sketch::default() };
    for (mut shapes, meaning) in boxes.into_iter().chain(arrows) {
        let left = if legend.shapes.is_empty() { 0.0 } else { legend.width + 24.0 };
        shapes.push(Shape::Text(meaning.into(), (SAMPLE.0 + 8.0, middle), Align::Left, FAINT));
        legend.place(Sketch { shapes, ..Sketch::default() }, (left, 0.0));
        legend.width = left + SAMPLE.0 + 8.0 + FAINT.width_of(meaning);
    }
    legend
}

impl Model {
    /// Refuses a diagram that is too large to read.
    pub(in crate::output) fn state_diagram(&self) -> Result<Figure> {
        let graph = StateGraph::of(&self.spec)?;
        let (picture, legend) = (best_sketch(&graph), legend(&graph));
        if picture.zoom(ROOM) < LEAST_ZOOM {
            return Err(too_large(
                "so many of its states and arrows stand side by side that their names would be too small to read",
            ));
        }
        let (width, below_legend) = (picture.width.max(legend.width), legend.height + 22.0);
        let mut whole = Sketch { width, height: below_legend + picture.height, shapes: Vec::new() };
        for (part, top) in [(legend, 0.0), (picture, below_legend)] {
            let left = 0.5 * (width - part.width);
            whole.place(part, (left, top));
        }
        let runs_on =
            self.spec.drawn.iter().flat_map(|it| &it.transitions).any(|it| it.sources().nth(1).is_some());
        let detail = if runs_on { "arrows of one name share one clock" } else { "" };
        Ok(Figure::new("States and transitions", self, detail, vec![Panel::of_sketch(whole)]))
    }
}
