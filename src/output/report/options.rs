//! What a user asks of a report.

/// The horizon of [`Model::report`](crate::Model::report) and [`Plant::report`](crate::Plant::report).
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct ReportOptions {
    pub(super) until: Option<f64>,
}

impl ReportOptions {
    /// Curves over about three lives.
    pub fn new() -> Self {
        Self::default()
    }

    /// The end of the curves.
    pub fn until(self, horizon: f64) -> Self {
        Self { until: Some(horizon) }
    }
}
