//! The integration tests, in one binary so that they link once.

#[cfg(feature = "fit")]
mod fit;
mod markov;
mod simulation;
mod support;
