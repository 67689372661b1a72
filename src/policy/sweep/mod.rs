//! Results over a grid of values. `rows` runs the grid for a model and for a plant.

pub(super) mod options;
pub(super) mod result;
pub(crate) mod rows;
