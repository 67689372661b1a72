//! From a request to the state probabilities over time, by any of four methods.

pub(crate) mod bands;
pub(crate) mod cause;
pub(crate) mod characteristics;
mod check;
pub(crate) mod clock;
mod curves;
mod density;
mod explosion;
pub(crate) mod horizon;
pub(crate) mod interval;
mod inversion;
pub(crate) mod markov;
mod method;
pub(crate) mod periods;
pub(crate) mod plan;
pub(crate) mod reliability;
pub(crate) mod request;
pub(crate) mod simulation;
mod solution;
pub(crate) mod solve;
pub(crate) mod trajectory;

pub use bands::{Band, Bands};
pub use cause::Cause;
pub use check::{Check, Comparison};
pub use density::{CycleDensity, Density, DensityOptions};
pub use method::Method;
pub use request::SolveOptions;
pub use solution::Solution;
