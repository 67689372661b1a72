//! Shares as labelled bars, one row for each unit or state.

use super::canvas::Align;
use super::chart::Panel;
use super::palette::Colour;
use super::sketch::{FAINT, Shape, Sketch, WORDS};

/// Of more rows than this, the smallest are summed up in a footnote.
pub(super) const MOST_BARS: usize = 12;

/// Each of the `rows` has a label and a share for each of the `series`, which is written beside its bar by `text`.
pub(super) fn bars<const N: usize>(
    series: [(Colour, &str); N],
    rows: Vec<(String, [f64; N])>,
    text: fn(f64) -> String,
    footnote: Option<String>,
) -> Panel {
    const BAR: f64 = 15.0;
    let rows = Vec::from_iter(rows.into_iter().map(|(label, shares)| (WORDS.fitted(&label, 220.0), shares)));
    let left = rows.iter().map(|(label, _)| WORDS.width_of(label)).fold(0.0, f64::max) + 14.0;
    let largest = rows.iter().flat_map(|row| row.1).fold(1e-9, f64::max);
    let mut sketch = Sketch { width: 860.0, height: 30.0, shapes: Vec::new() };
    for (index, (colour, name)) in series.into_iter().enumerate() {
        let start = left + 250.0 * index as f64;
        sketch.shapes.extend([
            Shape::Fill((start, 2.0), (start + 18.0, 14.0), colour),
            Shape::Text(name.into(), (start + 25.0, 8.0), Align::Left, WORDS),
        ]);
    }
    for (label, shares) in rows {
        let middle = sketch.height + 0.5 * BAR * N as f64;
        sketch.shapes.push(Shape::Text(label, (left - 10.0, middle), Align::Right, WORDS));
        for (share, (colour, _)) in shares.into_iter().zip(series) {
            let (top, right) = (sketch.height, left + 1.0 + share / largest * (790.0 - left));
            sketch.shapes.extend([
                Shape::Fill((left, top), (right, top + 14.0), colour),
                Shape::Text(text(share), (right + 6.0, top + 7.0), Align::Left, FAINT),
            ]);
            sketch.height += BAR;
        }
        sketch.height += 8.0;
    }
    if let Some(footnote) = footnote {
        sketch.shapes.push(Shape::Text(footnote, (left, sketch.height + 8.0), Align::Left, FAINT));
        sketch.height += 20.0;
    }
    Panel::of_sketch(sketch)
}
