//! The clock of working time, which stands still while a unit is down.
//!
//! Outages do not depend on working times, so a life is known from P_n(u): the probability that failure n
//! has come by working time u. The unit works in cycle n with probability P_(n-1) - P_n. A virtual age changes
//! only this clock, and a working age only cuts it off.

#[cfg(test)]
mod convergence;
mod failure_time;
mod kijima_two;
mod shocks;
mod succession;
mod working_clock;

pub(crate) use failure_time::FailureTime;
pub(crate) use working_clock::{MOST_CYCLES, WorkingClock, too_many_cycles};
