//! The report on a plant or a fleet.

mod advice;
mod ages;
mod findings;
mod page;
mod prospects;

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::advice::Advice;
use super::comparison::Comparison;
use super::html;
use super::options::ReportOptions;
use super::testing::Testing;
use crate::error::Result;
use crate::output::render::{Forms, Render};
use crate::output::results::plant::describe::write_plant;
use crate::output::sheet::Sheet;
use crate::plant::{JointOptimum, Plant};
use findings::{Findings, Period, Standing};

/// A recommendation for every unit, with a forecast year by year, from [`Plant::report`].
///
/// [`Render`] and serde give the recommendation and its tables, and [`Self::html`] the whole page.
#[derive(Debug, Clone, Serialize)]
pub struct PlantReport {
    #[serde(flatten, serialize_with = "crate::plant::heading::serialize")]
    plant: Plant,
    #[serde(flatten)]
    advice: Advice,
    optimum: Option<JointOptimum>,
    comparison: Option<Comparison>,
    #[serde(skip_serializing_if = "Option::is_none")]
    testing: Option<Testing>,
    ranking: Vec<Standing>,
    periods: Vec<Period>,
    #[serde(skip)]
    html: String,
}

impl Plant {
    /// Finds the best policies, forecasts under them, and checks the forecast against a simulation. Where units are in
    /// service, it ranks them by which to replace first.
    pub fn report(&self, options: &ReportOptions) -> Result<PlantReport> {
        let findings = Findings::of(self, options.until)?;
        let advice = advice::advice(&findings);
        let html = page::html(&findings, &advice)?;
        let Findings { policy, comparison, testing, ranking, periods, .. } = findings;
        Ok(PlantReport {
            plant: self.clone(),
            advice,
            optimum: policy.map(|policy| policy.optimum().clone()),
            comparison,
            testing,
            ranking,
            periods,
            html,
        })
    }
}

impl PlantReport {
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

impl Render for PlantReport {}

impl Forms for PlantReport {
    fn text(&self, out: &mut dyn Write, is_whole: bool) -> io::Result<()> {
        write_plant(out, &self.plant, is_whole)?;
        self.advice.write(out)
    }

    fn sheet(&self) -> Sheet<'_> {
        self.advice.sheet()
    }
}
