//! The integration tests, in one binary so that they link once.

mod answers;
mod api;
mod characteristics;
mod density;
mod diagram;
#[cfg(feature = "plot")]
mod diagram_pages;
mod expansion;
mod extremes;
#[cfg(feature = "fit")]
mod fit;
mod imports;
mod inspections;
mod jobs;
mod laplace;
mod layers;
mod maintenance;
mod markov;
mod model_file;
mod outages;
mod own_laws;
mod pair_delay;
mod papers;
mod plant;
mod policy;
#[cfg(feature = "cli")]
mod program;
mod properties;
mod random_models;
mod rare_outages;
#[cfg(feature = "plot")]
mod reports;
mod schema;
mod serial;
mod simulation;
mod start;
mod support;
mod uncertainty;
