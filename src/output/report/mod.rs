//! One self-contained HTML page for a colleague.

mod advice;
mod adviser;
mod appendix;
mod comparison;
mod diagram;
mod findings;
mod html;
mod options;
mod page;
mod plain;
mod plant;
mod policies;
mod prospects;
mod testing;

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::describe::write_model;
use super::render::{Forms, Render};
use super::sheet::Sheet;
use crate::error::Result;

use crate::model::Model;
use crate::policy::{Optimum, PolicyOutcome, PolicyUncertainty};
use advice::Advice;
use comparison::Comparison;
use findings::Findings;
pub use options::ReportOptions;
pub use plant::PlantReport;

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
    comparison: Option<Comparison>,
    #[serde(skip_serializing_if = "Option::is_none")]
    testing: Option<testing::Testing>,
    #[serde(skip)]
    html: String,
}

impl Model {
    /// Finds the best policy, forecasts under it, and checks the forecast by every method that applies.
    pub fn report(&self, options: &ReportOptions) -> Result<Report> {
        let findings = Findings::of(self, options.until)?;
        let advice = adviser::advise(&findings);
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
            comparison: findings.comparison,
            testing: findings.testing,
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
        html::save(&self.html, path.as_ref())
    }
}

impl Render for Report {}

impl Forms for Report {
    fn text(&self, out: &mut dyn Write, _: bool) -> io::Result<()> {
        write_model(out, &self.model)?;
        self.advice.write(out)
    }

    fn sheet(&self) -> Sheet<'_> {
        self.advice.sheet()
    }
}
