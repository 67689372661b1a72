//! The reliability block diagram of a plant. Every block has its wires at half its height.

use super::canvas::Align;
use super::palette::{BLUE, Colour, INK, MUTED, ORANGE, PAPER, pale};
use super::sketch::{FAINT, Shape, Sketch, WORDS};
use crate::numerics::digits::grouped;
use crate::output::results::plant::describe::{name_of, needs};
use crate::plant::{Group, Member, Plant};

const BOX_HEIGHT: f64 = 34.0;
const WIRE: f64 = 20.0;
const GAP: f64 = 12.0;
const CAPTION: f64 = 24.0;
const WIDEST_NAME: f64 = 170.0;
/// More members than this are drawn as the first few and a box for the rest.
const MOST_IN_SERIES: usize = 6;
const MOST_SIDE_BY_SIDE: usize = 8;
/// More copies than this are one box.
const MOST_COPIES: usize = 4;
/// Groups are opened one level at a time for as long as the diagram has no more boxes than this.
const MOST_BOXES: usize = 48;

fn labelled_box(label: &str, fill: Colour) -> Sketch {
    let label = WORDS.fitted(label, WIDEST_NAME);
    let (width, height) = ((WORDS.width_of(&label) + 24.0).max(64.0), BOX_HEIGHT);
    let outline = vec![(0.0, 0.0), (width, 0.0), (width, height), (0.0, height), (0.0, 0.0)];
    let shapes = vec![
        Shape::Fill((0.0, 0.0), (width, height), fill),
        Shape::Line(outline, MUTED),
        Shape::Text(label, (0.5 * width, 0.5 * height), Align::Centre, WORDS),
    ];
    Sketch { width, height, shapes }
}

fn wire(from: f64, to: f64, height: f64) -> Shape {
    Shape::Line(vec![(from, height), (to, height)], INK)
}

fn in_series(blocks: Vec<Sketch>) -> Sketch {
    let mut all = Sketch {
        width: -WIRE,
        height: blocks.iter().map(|block| block.height).fold(0.0, f64::max),
        shapes: Vec::new(),
    };
    for block in blocks {
        let left = all.width + WIRE;
        all.shapes.extend((left > 0.0).then(|| wire(all.width, left, 0.5 * all.height)));
        all.width = left + block.width;
        let top = 0.5 * (all.height - block.height);
        all.place(block, (left, top));
    }
    all
}

/// With the caption above, and as much room below.
fn side_by_side(blocks: Vec<Sketch>, caption: &str) -> Sketch {
    let caption = FAINT.fitted(caption, 1.5 * WIDEST_NAME);
    let width = blocks.iter().map(|block| block.width + 2.0 * WIRE).fold(FAINT.width_of(&caption), f64::max);
    let (mut all, mut middles) = (
        Sketch {
            width,
            height: CAPTION - GAP,
            shapes: vec![Shape::Text(caption, (0.5 * width, 0.4 * CAPTION), Align::Centre, FAINT)],
        },
        Vec::new(),
    );
    for block in blocks {
        let (left, top, middle) =
            (0.5 * (width - block.width), all.height + GAP, all.height + GAP + 0.5 * block.height);
        all.shapes.extend([wire(0.0, left, middle), wire(left + block.width, width, middle)]);
        all.height = top + block.height;
        all.place(block, (left, top));
        middles.push(middle);
    }
    all.height += CAPTION;
    let (first, last) = (middles[0].min(0.5 * all.height), middles[middles.len() - 1].max(0.5 * all.height));
    all.shapes.extend([0.0, width].map(|side| Shape::Line(vec![(side, first), (side, last)], INK)));
    all
}

struct Drawing<'a> {
    plant: &'a Plant,
    boxes: usize,
    has_shared: bool,
}

impl Drawing<'_> {
    /// `is_shared` if a group on the way here stands in several places.
    fn group(&mut self, group: &Group, levels: usize, is_shared: bool) -> Sketch {
        let (plant, is_series) = (self.plant, group.needs == group.size);
        let (most, mut blocks, mut drawn) =
            (if is_series { MOST_IN_SERIES } else { MOST_SIDE_BY_SIDE }, Vec::new(), 0);
        for &member in &group.members {
            let count = if let Member::Unit(unit) = member { plant.0.units[unit].count } else { 1 };
            if blocks.len() + 1 >= most && group.size - drawn > count || self.boxes > MOST_BOXES {
                blocks.push(labelled_box(&format!("{} more", grouped(group.size - drawn)), PAPER));
                break;
            }
            let is_shared = is_shared
                || plant.0.groups.iter().filter(|other| other.members.contains(&member)).nth(1).is_some();
            let (name, fill) = (name_of(plant, member), pale(if is_shared { ORANGE } else { BLUE }));
            match member {
                Member::Group(inner) if levels > 0 => {
                    blocks.push(self.group(&plant.0.groups[inner], levels - 1, is_shared))
                }
                Member::Group(_) => blocks.push(labelled_box(&format!("[{name}]"), fill)),
                Member::Unit(_) if count == 1 => blocks.push(labelled_box(name, fill)),
                Member::Unit(_) if count > MOST_COPIES => {
                    blocks.push(labelled_box(&format!("{} × {name}", grouped(count)), fill))
                }
                Member::Unit(_) => {
                    blocks.extend((1..=count).map(|copy| labelled_box(&format!("{name} {copy}"), fill)))
                }
            }
            (drawn, self.boxes, self.has_shared) =
                (drawn + count, self.boxes + count.min(MOST_COPIES), self.has_shared || is_shared);
        }
        if is_series {
            in_series(blocks)
        } else {
            side_by_side(blocks, &format!("{}: {}", group.name, needs(group)))
        }
    }
}

/// And whether any equipment stands in several places.
pub(super) fn block_diagram(plant: &Plant) -> (Sketch, bool) {
    let top = &plant.0.groups[plant.0.groups.len() - 1];
    let draw = |levels: usize| {
        let mut drawing = Drawing { plant, boxes: 0, has_shared: false };
        let end = || Sketch { width: 1.0, ..Sketch::default() };
        let sketch = in_series(vec![end(), drawing.group(top, levels, false), end()]);
        (sketch, drawing)
    };
    let (sketch, drawing) = (1..=8)
        .map(draw)
        .take_while(|(sketch, drawing)| drawing.boxes <= MOST_BOXES && sketch.width < 1500.0)
        .last()
        .unwrap_or_else(|| draw(0));
    (sketch, drawing.has_shared)
}
