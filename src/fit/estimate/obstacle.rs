//! Why a duration cannot be fitted.

use crate::numerics::digits::significant;

/// Why observations cannot carry a fit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Obstacle {
    TooFew { found: usize, needed: usize },
    AllEqual(f64),
    NoScatter,
    NoMaximum,
}

impl Obstacle {
    /// `noun` is what was observed, as in "working times".
    pub(crate) fn describe(self, noun: &str) -> String {
        match self {
            Self::TooFew { found, needed } => {
                format!("too few complete {noun} for a fit: the log gives {found}, and it takes {needed}")
            }
            Self::AllEqual(value) => {
                format!("the {noun} are all equal ({}), so no random law fits them", significant(value, 6))
            }
            Self::NoScatter => {
                format!("the {noun} form an exact geometric sequence, so no random law fits them")
            }
            Self::NoMaximum => format!("the likelihood of the {noun} has no maximum at usable parameters"),
        }
    }
}
