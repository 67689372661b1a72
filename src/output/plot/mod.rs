//! Figures: each result describes one, and one renderer draws it as SVG or PNG.

mod backend;
mod bars;
mod block_diagram;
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
mod key_search;
mod layered;
mod layout;
mod long_run;
mod marks;
mod palette;
mod plant;
mod sawtooth;
mod scale;
mod sketch;
mod solution;
mod state_diagram;
mod state_graph;
mod sweep;
pub(super) mod times;

pub use figure::Figure;
pub use solution::View;
