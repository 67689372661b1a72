//! The long run and its cost: limits, cost rates, the best replacement policy, and sweeps.
//!
//! `life/` costs one policy, and `long_run/` the model's own. `search/` finds the cheapest, and `table/` arranges what it
//! found. `uncertainty/` and `sweep/` repeat that for other values of the model's numbers, and `choices` for a plant.

pub(crate) mod choices;
mod life;
mod long_run;
mod options;
mod search;
mod sweep;
mod table;
mod uncertainty;

pub use long_run::limit::Limit;
pub use options::PolicyOptions;
pub use search::verdict::PolicyOutcome;
pub(crate) use search::{key_range, keys, ties};
pub use sweep::options::{Axis, SweepOptions};
pub use sweep::result::{Sweep, SweepRow};
pub(crate) use sweep::rows;
pub use table::result::{Optimum, PolicyRow, PolicyTable};
pub(crate) use table::{curve, key_curve};
pub use uncertainty::result::{PolicyUncertainty, RobustPolicy};
#[cfg(feature = "plot")]
pub(crate) use {long_run::rates as long_run_rates, table::caveats as doubts, uncertainty::sensitivity};
