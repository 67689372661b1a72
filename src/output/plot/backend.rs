//! Draws a figure with plotters' SVG and bitmap back ends.
//!
//! plotters has whole-pixel coordinates and does not smooth wide lines, so everything is drawn several
//! times too large: an SVG viewer scales it down, and a bitmap is averaged down here.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Align, Canvas, FONTS_READY, Point, Type};
use super::figure::Figure;
use super::layout;
use super::palette::{Colour, PAPER};
use crate::error::{Error, Result};

const SVG_ZOOM: f64 = 10.0;
const BITMAP_ZOOM: usize = 4;
/// The pixels of a PNG are this many bitmap pixels wide and high.
const AVERAGED: usize = 2;

struct Surface<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    zoom: f64,
    /// That back end makes spikes at the joints of a wide line, and centres text too high.
    is_bitmap: bool,
}

fn failure(reason: impl std::fmt::Display) -> Error {
    Error::not_applicable("plotting", reason.to_string())
}

impl<B: DrawingBackend> Surface<B> {
    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        ((x * self.zoom).round() as i32, (y * self.zoom).round() as i32)
    }

    fn pixels(&self, points: &[Point]) -> Vec<(i32, i32)> {
        let mut pixels: Vec<_> = points.iter().map(|&point| self.pixel(point)).collect();
        pixels.dedup();
        pixels
    }

    fn draw(backend: B, zoom: f64, is_bitmap: bool, figure: &Figure) -> Result<()> {
        if !*FONTS_READY {
            return Err(failure("the built-in font could not be loaded"));
        }
        let surface = Self { area: backend.into_drawing_area(), zoom, is_bitmap };
        surface.area.fill(&PAPER).map_err(failure)?;
        layout::draw(figure, &surface)?;
        surface.area.present().map_err(failure)
    }
}

impl<B: DrawingBackend> Canvas for Surface<B> {
    fn line(&self, points: &[Point], colour: Colour, width: f64) -> Result<()> {
        if !self.is_bitmap {
            let stroke = colour.stroke_width((width * self.zoom).round() as u32);
            return self.area.draw(&PathElement::new(self.pixels(points), stroke)).map_err(failure);
        }
        // A filled shape takes in the pixels of its outline too.
        let half = 0.5 * (width - 1.0 / self.zoom);
        for pair in points.windows(2) {
            let [(x0, y0), (x1, y1)] = [pair[0], pair[1]];
            let length = (x1 - x0).hypot(y1 - y0).max(1e-9);
            let (dx, dy) = ((y0 - y1) * half / length, (x1 - x0) * half / length);
            self.polygon(
                &[(x0 + dx, y0 + dy), (x1 + dx, y1 + dy), (x1 - dx, y1 - dy), (x0 - dx, y0 - dy)],
                colour,
            )?;
        }
        points
            .iter()
            .skip(1)
            .take(points.len().saturating_sub(2))
            .try_for_each(|&joint| self.disc(joint, half, colour))
    }

    fn polygon(&self, points: &[Point], colour: Colour) -> Result<()> {
        self.area.draw(&Polygon::new(self.pixels(points), colour.filled())).map_err(failure)
    }

    fn rectangle(&self, from: Point, to: Point, colour: Colour) -> Result<()> {
        self.area.draw(&Rectangle::new([self.pixel(from), self.pixel(to)], colour.filled())).map_err(failure)
    }

    fn disc(&self, centre: Point, radius: f64, colour: Colour) -> Result<()> {
        self.area
            .draw(&Circle::new(self.pixel(centre), (radius * self.zoom) as i32, colour.filled()))
            .map_err(failure)
    }

    fn text(&self, text: &str, at: Point, align: Align, style: Type) -> Result<()> {
        let (font, side) = match align {
            Align::Left => (style.font(self.zoom), HPos::Left),
            Align::Centre => (style.font(self.zoom), HPos::Center),
            Align::Right => (style.font(self.zoom), HPos::Right),
            Align::Upright => (style.font(self.zoom).transform(FontTransform::Rotate270), HPos::Center),
        };
        let drop = if self.is_bitmap { 0.12 * style.size } else { 0.0 };
        let at = if matches!(align, Align::Upright) { (at.0 + drop, at.1) } else { (at.0, at.1 + drop) };
        self.area
            .draw_text(text, &font.color(&style.colour).pos(Pos::new(side, VPos::Center)), self.pixel(at))
            .map_err(failure)
    }
}

pub(super) fn svg(figure: &Figure) -> Result<String> {
    let (width, height) = layout::size(figure);
    let zoomed = [width, height].map(|length| (length as f64 * SVG_ZOOM) as u32);
    let mut document = String::new();
    Surface::draw(SVGBackend::with_string(&mut document, zoomed.into()), SVG_ZOOM, false, figure)?;
    let root = format!(r#"<svg width="{width}" height="{height}" stroke-linejoin="round" role="img""#);
    let document =
        document.replacen(&format!(r#"<svg width="{}" height="{}""#, zoomed[0], zoomed[1]), &root, 1);
    // Smoothing would leave seams between the cells of a heat map.
    Ok(document.replacen('>', "><style>rect{shape-rendering:crispEdges}</style>", 1))
}

pub(super) fn png(figure: &Figure) -> Result<Vec<u8>> {
    let (width, height) = layout::size(figure);
    let (wide, high) = (width * BITMAP_ZOOM, height * BITMAP_ZOOM);
    let mut large = vec![0_u8; 3 * wide * high];
    Surface::draw(
        BitMapBackend::with_buffer(&mut large, (wide as u32, high as u32)),
        BITMAP_ZOOM as f64,
        true,
        figure,
    )?;

    let mut image = Vec::with_capacity(large.len() / (AVERAGED * AVERAGED));
    for rows in large.chunks_exact(3 * wide * AVERAGED) {
        for (left, channel) in
            (0..wide).step_by(AVERAGED).flat_map(|left| (0..3).map(move |channel| (left, channel)))
        {
            let sum: usize = (0..AVERAGED * AVERAGED)
                .map(|k| usize::from(rows[3 * (wide * (k / AVERAGED) + left + k % AVERAGED) + channel]))
                .sum();
            image.push((sum / (AVERAGED * AVERAGED)) as u8);
        }
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, (wide / AVERAGED) as u32, (high / AVERAGED) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().and_then(|mut writer| writer.write_image_data(&image)).map_err(failure)?;
    Ok(bytes)
}
