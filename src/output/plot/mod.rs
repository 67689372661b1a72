//! Figures: each result describes one, and one renderer draws it as SVG or PNG.

mod backend;
mod canvas;
mod chart;
mod check;
mod cost_curve;
mod cumulative;
mod density;
mod export;
mod figure;
#[cfg(feature = "fit")]
mod fit;
mod layout;
mod long_run;
mod marks;
mod palette;
mod scale;
mod solution;
pub(super) mod times;

pub use figure::Figure;
pub use solution::View;
