//! What a model comes to in the long run under its own policy.

pub(super) mod first_outage;
pub(super) mod limit;
#[cfg(feature = "plot")]
pub(crate) mod rates;
pub(super) mod steady_state;
