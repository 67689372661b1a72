//! A recommendation in plain words, and what the advice on a model and on a plant share.

use std::io::{self, Write};

use crate::output::sheet::{Sheet, Style};
use crate::policy::PolicyUncertainty;
use crate::transient::Cause;

/// With a chance of this or more either way, the data do not settle whether replacing pays.
const UNSETTLED: f64 = 0.05;
/// A difference below this share of the costs is not worth a figure.
pub(super) const TRIFLE: f64 = 1e-3;
pub(super) const BEYOND_THE_DATA: &str = " That extrapolates beyond the failures that the data cover.";
pub(super) const SIMULATED: &str = "Figures in this report are simulated, as no exact method applies to them. Their last digit is uncertain.";

#[derive(Debug, Clone, serde::Serialize)]
pub(super) struct Advice {
    #[serde(rename = "recommendation")]
    pub(super) headline: String,
    pub(super) reasons: Vec<String>,
}

impl Advice {
    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{}", self.headline)?;
        self.reasons.iter().try_for_each(|reason| writeln!(out, "- {reason}"))
    }

    pub(super) fn sheet(&self) -> Sheet<'_> {
        let sentence =
            |row: usize| row.checked_sub(1).map_or(&self.headline, |index| &self.reasons[index]).as_str();
        Sheet::new(1 + self.reasons.len()).column("recommendation", "", Style::Text, sentence)
    }
}

/// Whether the doubt leaves open if replacing pays, where the best estimate is that it does or does not.
pub(super) fn is_unsettled(doubt: &PolicyUncertainty, is_replaced: bool) -> bool {
    if is_replaced { doubt.never_pays >= UNSETTLED } else { doubt.never_pays <= 1.0 - UNSETTLED }
}

/// The sentence that follows a forecast with these causes, if any.
pub(super) fn if_beyond_the_data(causes: &[Cause]) -> &'static str {
    if causes.contains(&Cause::Extrapolates) { BEYOND_THE_DATA } else { "" }
}
