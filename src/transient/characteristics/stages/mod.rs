//! The stages of a diagram. Each maps the flow into it to the flows out of it, and to the probabilities of its states.
//!
//! [`catalogue`] chooses the stage that each shape calls for. The other files have one shape each.

pub(super) mod catalogue;
pub(super) mod equipment;
pub(super) mod exponentials;
pub(super) mod pauses;
pub(super) mod running_clocks;
pub(crate) mod shared_pauses;
pub(super) mod shocks;
pub(super) mod stage;
pub(super) mod standby;
pub(super) mod two_clocks;
