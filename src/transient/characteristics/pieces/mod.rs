//! Solutions with narrow pulses, as sums of pieces that are each rough only near their own start.

pub(super) mod fixed_lives;
pub(super) mod pulses;
