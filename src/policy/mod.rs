//! The long run and its cost: limits, cost rates, the best replacement policy, and sweeps.

mod age;
mod by_age;
mod by_count;
mod limit;
mod lives;
mod optimise;
mod published;
mod route;
mod search;
#[cfg(feature = "plot")]
pub(crate) mod sensitivity;
mod sweep;
mod table;

pub use limit::Limit;
pub use optimise::PolicyOptions;
pub use sweep::{Axis, Sweep, SweepOptions, SweepRow};
pub use table::{Optimum, PolicyRow, PolicyTable};
