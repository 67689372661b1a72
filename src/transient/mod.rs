//! From a request to the state probabilities over time, by any of four methods.

pub(crate) mod cause;
pub(crate) mod characteristics;
mod check;
mod curves;
mod density;
mod explosion;
pub(crate) mod horizon;
mod inversion;
pub(crate) mod markov;
mod method;
pub(crate) mod plan;
mod reliability;
pub(crate) mod request;
pub(crate) mod simulation;
mod solution;
pub(crate) mod solve;
mod trajectory;

pub use cause::Cause;
pub use check::{Check, Comparison};
pub use density::{CycleDensity, Density, DensityOptions};
pub use method::Method;
pub use request::SolveOptions;
pub use solution::Solution;
