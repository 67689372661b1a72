//! A system as a state diagram, and the forms in which the exact methods walk it.
//!
//! | File | Holds |
//! |---|---|
//! | [`definition`] | States, transitions and their clocks: what a user draws |
//! | [`lowering`] | The built-in unit as such a diagram |
//! | [`modes`] | The diagram without its moves that take no time, and with the clocks that are under way in each state |
//! | [`outcome`] | Where a move from a mode leads, and what it counts |
//! | [`flowchart`] | The modes as stages, each of a shape that has an exact solution, and the loops among them |
//! | [`calendars`] | The calendars of a system, and which of them can be followed exactly |
//! | [`running`] | The exponential moves under a clock that runs on, in one cycle |
//! | [`standby`] | The flowchart of cold standby, and the time that its repairman takes over a unit |
//! | [`means`], [`detail`] | Rough lengths of a diagram's cycles and the finest detail of its curves, for planning a solution |
//! | [`in_the_end`] | What the wear of a diagram tends to |

mod calendars;
pub(crate) mod definition;
pub(crate) mod detail;
mod first_instant;
pub(crate) mod flowchart;
pub(crate) mod in_the_end;
pub(crate) mod lowering;
pub(crate) mod means;
pub(crate) mod modes;
mod no_effect;
pub(crate) mod outcome;
pub(crate) mod running;
pub(crate) mod scope;
pub(crate) mod standby;
