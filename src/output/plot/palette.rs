//! Colours that readers with colour blindness can tell apart.

use plotters::style::RGBColor;

pub(super) type Colour = RGBColor;

pub(super) const INK: Colour = RGBColor(30, 34, 40);
pub(super) const MUTED: Colour = RGBColor(96, 102, 112);
pub(super) const GRID: Colour = RGBColor(228, 231, 235);
pub(super) const PAPER: Colour = RGBColor(255, 255, 255);

// From the palette of Okabe and Ito.
pub(super) const BLUE: Colour = RGBColor(0, 114, 178);
pub(super) const VERMILION: Colour = RGBColor(213, 94, 0);
pub(super) const GREEN: Colour = RGBColor(0, 158, 115);
pub(super) const ORANGE: Colour = RGBColor(230, 159, 0);
pub(super) const PURPLE: Colour = RGBColor(204, 121, 167);
pub(super) const SKY: Colour = RGBColor(86, 180, 233);

const DISTINCT: [Colour; 6] = [BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY];

/// The colour of line `index` of `count`: distinct ones for a few, and a ramp for many.
pub(super) fn series(index: usize, count: usize) -> Colour {
    match DISTINCT.get(index) {
        Some(&colour) if count <= DISTINCT.len() => colour,
        _ => ramp(0.25 + 0.75 * index as f64 / (count - 1) as f64),
    }
}

/// The colour of a diagram's state, which has `rank` states before it that are up, or down, as it is.
pub(super) fn of_state(is_up: bool, rank: usize) -> Colour {
    let hues = if is_up { [SKY, GREEN, BLUE] } else { [VERMILION, ORANGE, PURPLE] };
    let (shade, share) = [(PAPER, 0.0), (PAPER, 0.5), (INK, 0.4)][rank / hues.len() % 3];
    blend(hues[rank % hues.len()], shade, share)
}

/// From white at 0 to dark blue at 1, darkening all the way so that it also reads in grey.
pub(super) fn ramp(share: f64) -> Colour {
    const STOPS: [Colour; 6] = [
        PAPER,
        RGBColor(226, 240, 170),
        RGBColor(122, 200, 150),
        RGBColor(38, 150, 170),
        RGBColor(36, 86, 158),
        RGBColor(16, 28, 84),
    ];
    let place = share.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let index = (place as usize).min(STOPS.len() - 2);
    blend(STOPS[index], STOPS[index + 1], place - index as f64)
}

pub(super) fn pale(colour: Colour) -> Colour {
    blend(colour, PAPER, 0.8)
}

fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    let channel =
        |from: u8, to: u8| (f64::from(from) + share * (f64::from(to) - f64::from(from))).round() as u8;
    RGBColor(channel(from.0, to.0), channel(from.1, to.1), channel(from.2, to.2))
}
