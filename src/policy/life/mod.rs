//! The expected times and counts of one life, from new to its replacement, under a given policy.

pub(super) mod age_table;
pub(super) mod by_count;
pub(super) mod cost;
pub(super) mod interval;
pub(super) mod late_cycles;
pub(super) mod outlook;
pub(super) mod own_policy;
pub(super) mod route;
mod tested;
