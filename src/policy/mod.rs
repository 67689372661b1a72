//! The long run and its cost: limits, cost rates, the best replacement policy, and sweeps.

mod age;
mod by_age;
mod by_count;
mod doubts;
mod first_outage;
mod life;
mod limit;
mod lives;
mod optimise;
mod own_policy;
mod published;
mod route;
mod search;
#[cfg(feature = "plot")]
pub(crate) mod sensitivity;
mod steady_state;
mod sweep;
mod table;

pub use limit::Limit;
pub use optimise::PolicyOptions;
pub use sweep::{Axis, Sweep, SweepOptions, SweepRow};
pub use table::{Optimum, PolicyOutcome, PolicyRow, PolicyTable};
