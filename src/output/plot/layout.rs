//! Where the titles, legends, axes and panels of a figure go.

use super::canvas::{Align, Canvas, Type};
use super::chart::{Heat, Panel};
use super::figure::Figure;
use super::marks::{Frame, HEAT_LEVELS, draw_heat, draw_mark, draw_swatch};
use super::palette::{GRID, INK, MUTED, ramp};
use super::scale::Axis;
use super::sketch::Sketch;
use crate::error::Result;

const WIDTH: usize = 900;
const MARGIN: f64 = 20.0;
/// The width within the margins.
pub(super) const ROOM: f64 = WIDTH as f64 - 2.0 * MARGIN;
const HEADER: usize = 66;
const LINE: f64 = 20.0;
const SWATCH: f64 = 28.0;
const COLOUR_BAR: f64 = 84.0;

const TITLE: Type = Type { size: 22.0, is_bold: true, colour: INK };
const SUBTITLE: Type = Type { size: 15.0, is_bold: false, colour: MUTED };
const PANEL_TITLE: Type = Type { size: 16.0, is_bold: true, colour: INK };
const LABEL: Type = Type { size: 15.5, is_bold: false, colour: INK };
const SMALL: Type = Type { size: 14.5, is_bold: false, colour: INK };
const TICK: Type = Type { size: 14.0, is_bold: false, colour: MUTED };

fn sketch_of(figure: &Figure) -> Option<&Sketch> {
    figure.panels.first()?.sketch.as_ref()
}

fn row_height(figure: &Figure) -> usize {
    if let Some(sketch) = sketch_of(figure) {
        return (sketch.zoom(ROOM) * sketch.height + 1.5 * MARGIN) as usize;
    }
    match figure.panels.len() {
        1 => 450,
        2 => 390,
        _ => 330,
    }
}

/// In points.
pub(super) fn size(figure: &Figure) -> (usize, usize) {
    (WIDTH, HEADER + figure.panels.len().div_ceil(2) * row_height(figure))
}

pub(super) fn draw(figure: &Figure, canvas: &dyn Canvas) -> Result<()> {
    let room = ROOM;
    canvas.text(&TITLE.fitted(&figure.title, room), (MARGIN, 26.0), Align::Left, TITLE)?;
    canvas.text(&SUBTITLE.fitted(&figure.subtitle, room), (MARGIN, 50.0), Align::Left, SUBTITLE)?;
    if let Some(sketch) = sketch_of(figure) {
        return sketch.draw(canvas, (MARGIN, HEADER as f64 + 0.5 * MARGIN), room);
    }
    let height = row_height(figure) as f64;
    for (row, panels) in figure.panels.chunks(2).enumerate() {
        let (top, width) = (HEADER as f64 + row as f64 * height, (room + MARGIN) / panels.len() as f64);
        // Panels side by side start at one height, whatever their legends take.
        let heading = panels.iter().map(|panel| heading_lines(panel, width - MARGIN)).max().unwrap_or(0);
        for (column, panel) in panels.iter().enumerate() {
            let left = MARGIN + column as f64 * width;
            draw_heading(panel, canvas, left, top, width - MARGIN)?;
            draw_panel(
                panel,
                canvas,
                (left, top + 12.0 + heading as f64 * LINE),
                (left + width - MARGIN, top + height),
            )?;
        }
    }
    Ok(())
}

/// Each labelled layer's index, line and offset in a legend that wraps at `width`.
fn legend(panel: &Panel, width: f64) -> Vec<(usize, usize, f64)> {
    let (mut line, mut offset) = (usize::from(!panel.title.is_empty()), 0.0);
    let labelled = panel.layers.iter().enumerate().filter(|(_, layer)| !layer.label.is_empty());
    let place = |(index, layer): (usize, &super::chart::Layer)| {
        let needed = SWATCH + SMALL.width_of(&layer.label);
        if offset > 0.0 && offset + needed > width {
            (line, offset) = (line + 1, 0.0);
        }
        offset += needed + 16.0;
        (index, line, offset - needed - 16.0)
    };
    labelled.map(place).collect()
}

fn heading_lines(panel: &Panel, width: f64) -> usize {
    legend(panel, width).last().map_or(usize::from(!panel.title.is_empty()), |&(_, line, _)| line + 1)
}

fn draw_heading(panel: &Panel, canvas: &dyn Canvas, left: f64, top: f64, width: f64) -> Result<()> {
    let middle = |line: usize| top + (line as f64 + 0.5) * LINE;
    if !panel.title.is_empty() {
        canvas.text(&PANEL_TITLE.fitted(&panel.title, width), (left, middle(0)), Align::Left, PANEL_TITLE)?;
    }
    for (index, line, offset) in legend(panel, width) {
        let layer = &panel.layers[index];
        draw_swatch(canvas, layer, (left + offset, middle(line)), SWATCH - 7.0)?;
        canvas.text(
            &SMALL.fitted(&layer.label, width - SWATCH),
            (left + offset + SWATCH, middle(line)),
            Align::Left,
            SMALL,
        )?;
    }
    Ok(())
}

fn draw_panel(
    panel: &Panel,
    canvas: &dyn Canvas,
    (outer_left, top): (f64, f64),
    (outer_right, outer_bottom): (f64, f64),
) -> Result<()> {
    let (x, y) = (
        panel.x.fitted(panel.points().map(|point| point.0)),
        panel.y.fitted(panel.points().map(|point| point.1)),
    );
    let bottom = outer_bottom - 58.0;
    let y_ticks = y.ticks((bottom - top) / 30.0);
    let widest =
        |ticks: &[(f64, String)]| ticks.iter().map(|(_, label)| TICK.width_of(label)).fold(0.0, f64::max);
    let left = outer_left + 32.0 + widest(&y_ticks);
    let label_width = widest(&x.ticks(14.0));
    let right = outer_right - if panel.heat.is_some() { COLOUR_BAR } else { (0.5 * label_width).max(8.0) };
    let frame = Frame { x, y, left, right, top, bottom };

    // Grid lines would show through the empty parts of a heat map.
    let (grid_right, grid_top) = if panel.heat.is_some() { (left, bottom) } else { (right, top) };
    for (share, label) in y_ticks {
        let height = bottom - share * (bottom - top);
        canvas.line(&[(left - 4.0, height), (grid_right, height)], GRID, 1.0)?;
        canvas.text(&label, (left - 8.0, height), Align::Right, TICK)?;
    }
    for (share, label) in x.ticks((right - left) / (label_width + 12.0).max(40.0)) {
        let across = left + share * (right - left);
        canvas.line(&[(across, grid_top), (across, bottom + 4.0)], GRID, 1.0)?;
        canvas.text(&label, (across, bottom + 15.0), Align::Centre, TICK)?;
    }
    canvas.text(
        &LABEL.fitted(&panel.x.label, right - left),
        (0.5 * (left + right), bottom + 37.0),
        Align::Centre,
        LABEL,
    )?;
    canvas.text(
        &LABEL.fitted(&panel.y.label, bottom - top + 60.0),
        (outer_left + 8.0, 0.5 * (top + bottom)),
        Align::Upright,
        LABEL,
    )?;

    if let Some(heat) = &panel.heat {
        let highest = heat.values.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        draw_heat(canvas, &frame, heat, highest)?;
        draw_colour_bar(canvas, &frame, heat, highest)?;
    }
    canvas.line(&[(left, top), (left, bottom), (right, bottom)], MUTED, 1.0)?;
    panel.layers.iter().try_for_each(|layer| draw_mark(canvas, &frame, layer))
}

/// Colour follows the square root of the value, so that faint parts still show.
fn draw_colour_bar(canvas: &dyn Canvas, frame: &Frame, heat: &Heat, highest: f64) -> Result<()> {
    let (left, right) = (frame.right + 10.0, frame.right + 22.0);
    let height = |share: f64| frame.bottom - share * (frame.bottom - frame.top);
    for level in 0..HEAT_LEVELS {
        let share = |level: usize| level as f64 / HEAT_LEVELS as f64;
        canvas.rectangle(
            (left, height(share(level + 1))),
            (right, height(share(level))),
            ramp(share(level)),
        )?;
    }
    let mut last = f64::INFINITY;
    for (share, label) in Axis::linear("").tight().fitted([0.0, highest].into_iter()).ticks(10.0) {
        let at = height(share.max(0.0).sqrt());
        if last - at > 24.0 {
            canvas.text(&label, (right + 4.0, at), Align::Left, TICK)?;
            last = at;
        }
    }
    canvas.text(&heat.label, (frame.right + COLOUR_BAR - 10.0, height(0.5)), Align::Upright, SMALL)
}
