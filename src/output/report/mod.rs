//! One self-contained HTML page for a colleague.

mod advice;
mod appendix;
mod findings;
mod html;
mod page;
mod plain;
mod policies;

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::describe::write_model;
use super::render::{Forms, Render, extension, unknown_extension};
use super::sheet::{Sheet, Style};
use crate::error::Result;
use crate::files::write_whole;
use crate::model::Model;
use crate::policy::{Optimum, PolicyOutcome, PolicyUncertainty};
use advice::Advice;
use findings::Findings;

/// A recommendation with its curves, costs, sensitivities and checks, from [`Model::report`].
///
/// [`Render`] and serde give the recommendation alone, and [`Report::html`] the whole page.
#[derive(Debug, Clone, Serialize)]
pub struct Report {
    #[serde(flatten, with = "crate::model::heading")]
    model: Model,
    #[serde(flatten)]
    advice: Advice,
    outcome: Option<PolicyOutcome>,
    optimum: Option<Optimum>,
    #[serde(skip_serializing_if = "Option::is_none")]
    uncertainty: Option<PolicyUncertainty>,
    #[serde(skip)]
    html: String,
}

/// The horizon of [`Model::report`].
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct ReportOptions {
    until: Option<f64>,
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

impl Model {
    /// Finds the best policy, forecasts under it, and checks the forecast by every method that applies.
    pub fn report(&self, options: &ReportOptions) -> Result<Report> {
        let findings = Findings::of(self, options.until)?;
        let advice = Advice::of(&findings);
        let table = findings.policies.as_ref().map(|policies| &policies.table);
        let (outcome, optimum) =
            (table.map(|table| table.outcome()), table.and_then(|table| table.optimum()).copied());
        let uncertainty = table.and_then(|table| table.uncertainty()).cloned();
        Ok(Report {
            model: self.clone(),
            html: page::html(&findings, &advice)?,
            advice,
            outcome,
            optimum,
            uncertainty,
        })
    }
}

impl Report {
    /// The recommendation in one sentence.
    pub fn recommendation(&self) -> &str {
        &self.advice.headline
    }

    /// The page. It loads nothing from elsewhere and has no scripts.
    pub fn html(&self) -> &str {
        &self.html
    }

    /// Writes the page to an `.html` file, whole or not at all.
    pub fn save_html(&self, path: impl AsRef<Path>) -> Result<()> {
        if !matches!(extension(path.as_ref()).as_str(), "html" | "htm" | "") {
            return Err(unknown_extension(
                path.as_ref(),
                "end a report's name in .html; a browser can print it as PDF",
            ));
        }
        write_whole(path.as_ref(), |out| out.write_all(self.html.as_bytes()))
    }
}

impl Render for Report {}

impl Forms for Report {
    fn text(&self, out: &mut dyn Write, _: bool) -> io::Result<()> {
        write_model(out, &self.model)?;
        writeln!(out, "{}", self.advice.headline)?;
        self.advice.reasons.iter().try_for_each(|reason| writeln!(out, "- {reason}"))
    }

    fn sheet(&self) -> Sheet<'_> {
        let sentence = |row: usize| {
            row.checked_sub(1).map_or(&self.advice.headline, |index| &self.advice.reasons[index]).as_str()
        };
        Sheet::new(1 + self.advice.reasons.len()).column("recommendation", "", Style::Text, sentence)
    }
}
