//! Functions of time on one uniform grid: flows, kernels, their convolution, and the tally of the results.

pub(super) mod cells;
pub(super) mod channel;
pub(super) mod clock_kernel;
pub(super) mod convolution;
pub(super) mod flow;
pub(super) mod kernel;
pub(super) mod law_table;
pub(super) mod race_kernel;
pub(super) mod renewal_equation;
pub(super) mod sampler;
pub(super) mod side_by_side;
pub(super) mod snapshot;
pub(super) mod tally;
