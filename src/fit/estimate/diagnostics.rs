//! Notes on how far the fit of one duration can be trusted.

use super::duration_fit::DurationFit;
use crate::fit::options::FitProcess;
use crate::log::Notes;
use crate::numerics::digits::significant;

impl DurationFit {
    /// Says how far the fit can be trusted. `noun` is what was observed, as in "working times".
    pub(crate) fn add_notes(&self, noun: &str, notes: &mut Notes) {
        if self.process() == FitProcess::Geometric && self.ratio_interval().is_none() {
            notes.remark(format!("All complete {noun} are of one cycle, so they were fitted without wear."));
        } else if self.observed() < 20 {
            notes.remark(format!(
                "With only {} complete {noun}, the law is uncertain and the intervals tend to be too narrow.",
                self.observed()
            ));
        }
        if self.mean() > 2.0 * self.evidence.longest {
            let [mean, longest] = [self.mean(), self.evidence.longest].map(|time| significant(time, 3));
            notes.warn(format!("The fit of the {noun} extrapolates: its mean, {mean}, is far beyond the longest that was seen, {longest}. Only its early part rests on data."));
        }
        let (best, least_aic) = self.candidates()[0];
        if self.aic() > least_aic + 10.0 {
            let lead = significant(self.aic() - least_aic, 3);
            notes.remark(format!(
                "The {best} law fits the {noun} much better than the {} law: its AIC is lower by {lead}.",
                self.law()
            ));
        }
        if let Some(gap) = self.misfit() {
            notes.remark(format!(
                "The {} law describes the {noun} only roughly: its survival curve is up to {} from the data's.",
                self.law(),
                significant(gap, 2)
            ));
        }
    }

    /// The largest gap between the two survival curves, if it matters and is more than chance gives.
    fn misfit(&self) -> Option<f64> {
        // With late entry, the first steps rest on few items, and their error stays in all later ones.
        if self.evidence.has_late_entry {
            return None;
        }
        // The 5% point of Kolmogorov's statistic, which is cautious when parameters were fitted.
        let by_chance = 1.36 / (self.observed() as f64).sqrt();
        let law = self.best.peak.shaped_law();
        // The curve's tail rests on few units where many are censored.
        let steps = self.evidence.steps.iter().take(self.evidence.steps.len() * 9 / 10 + 1);
        let gaps = steps.flat_map(|(log_duration, sides)| {
            let fitted = law.survival(log_duration - self.best.peak.log_reference);
            sides.map(|observed| (observed - fitted).abs())
        });
        Some(gaps.fold(0.0, f64::max)).filter(|&gap| gap > by_chance.max(0.05))
    }
}
