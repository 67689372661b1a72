//! The long run and its cost: limits, cost rates, the best replacement policy, and sweeps.

mod age;
mod age_table;
mod by_age;
mod by_count;
mod by_interval;
pub(crate) mod choices;
pub(crate) mod curve;
pub(crate) mod doubts;
mod first_outage;
mod interval;
mod interval_search;
mod life;
mod limit;
mod lives;
#[cfg(feature = "plot")]
pub(crate) mod long_run_rates;
mod optimise;
mod outlook;
mod own_policy;
mod published;
mod robust;
mod route;
pub(crate) mod rows;
mod search;
#[cfg(feature = "plot")]
pub(crate) mod sensitivity;
mod steady_state;
mod sweep;
mod sweep_options;
mod table;
mod uncertainty;

pub use limit::Limit;
pub use optimise::PolicyOptions;
pub use sweep::{Sweep, SweepRow};
pub use sweep_options::{Axis, SweepOptions};
pub use table::{Optimum, PolicyOutcome, PolicyRow, PolicyTable};
pub use uncertainty::{PolicyUncertainty, RobustPolicy};
