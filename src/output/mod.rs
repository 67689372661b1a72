//! Results as people and programs read them: tables, CSV, JSON, plots and the report.

mod describe;
mod json;
mod labelled;
#[cfg(feature = "plot")]
mod plot;
mod render;
#[cfg(feature = "plot")]
mod report;
mod results;
mod sheet;

#[cfg(feature = "plot")]
pub use plot::{Figure, View};
#[cfg(feature = "plot")]
pub use report::{PlantReport, Report, ReportOptions};

pub use render::{Format, Render};
