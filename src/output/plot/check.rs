//! The differences between methods.

use super::chart::{Mark, Panel};
use super::figure::Figure;
use super::palette::{BLUE, INK};
use super::scale::Axis;
use super::solution::{normalization, sizes};
use super::times::time_axis;
use crate::transient::{Check, Comparison};

impl Check {
    /// Each method's difference from the reference beside what their errors allow, and the normalization.
    pub fn plot(&self) -> Figure {
        let reference = self.reference();
        let against = |comparison: &Comparison| {
            // At time 0 all methods are exact, which would only stretch the axis.
            let later = |errors| sizes(reference, errors).into_iter().filter(|point| point.0 > 0.0).collect();
            Panel::new(time_axis(reference.model()), Axis::logarithmic("Difference in probability"))
                .titled(&format!("{} against {}", comparison.solution.method(), reference.method()))
                .with(
                    &format!("in state {}", comparison.state_name),
                    BLUE,
                    Mark::Dots(later(&comparison.difference)),
                )
                .with("allowed", INK, Mark::Line(later(&comparison.allowed)))
        };
        let panels = self
            .comparisons()
            .iter()
            .map(against)
            .chain([normalization(reference).titled("Normalization")])
            .collect();
        Figure::new(
            if self.passed() { "Check: passed" } else { "Check: FAILED" },
            reference.model(),
            "",
            panels,
        )
    }
}
