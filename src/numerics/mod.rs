//! Numerical tools that know nothing of reliability.

pub(crate) mod arnoldi;
pub(crate) mod cells;
pub(crate) mod chebyshev;
pub(crate) mod complex;
pub(crate) mod digits;
pub(crate) mod elimination;
pub(crate) mod euler;
pub(crate) mod exponential_table;
pub(crate) mod graph;
pub(crate) mod legendre_series;
pub(crate) mod matrix_exponential;
pub(crate) mod monotone;
#[cfg(feature = "fit")]
pub(crate) mod newton;
pub(crate) mod normal_scores;
pub(crate) mod order;
pub(crate) mod quadrature;
pub(crate) mod scalar;
pub(crate) mod search;
pub(crate) mod spans;
pub(crate) mod special;
