//! What a user describes: laws, wear, the system and its costs, parsed once into types that are valid.

mod age_moments;
mod builder;
pub(crate) mod calendar;
pub(crate) mod costs;
mod definition;
mod density_table;
pub(crate) mod diagram;
mod diagram_builder;
pub(crate) mod distribution;
pub(crate) mod draws;
pub(crate) mod duration;
mod examples;
mod expansion;
pub(crate) mod file;
pub(crate) mod hazard;
pub(crate) mod heading;
pub(crate) mod knots;
mod mean_cycles;
mod mixture;
pub(crate) mod names;
pub(crate) mod obstacle;
mod places;
pub(crate) mod race;
pub(crate) mod resolution_limits;
pub(crate) mod shape;
mod spec;
pub(crate) mod state;
mod sum_law;
mod table_error;
pub(crate) mod tabulated;
pub(crate) mod uncertainty;
pub(crate) mod virtual_age;
pub(crate) mod wear;

pub use builder::{Costs, Inspection, Law, ModelBuilder, Wear};
pub use definition::Model;
pub use diagram_builder::{DiagramBuilder, DiagramState, Transition};
pub use examples::Example;
#[cfg(feature = "fit")]
pub(crate) use file::keys::{GAMMA_SHAPES, SIGMAS, WEIBULL_SHAPES};
pub(crate) use spec::{Equipment, Policy, Spec, Start};
pub use state::{State, System};
pub(crate) use wear::MAX_CYCLES;
