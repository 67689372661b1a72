//! How a search for a failure count, a working age or an interval ended.

use serde::{Deserialize, Serialize};

use crate::numerics::digits::significant;
use crate::transient::cause::{Cause, Remark};

/// How the search for the best policy ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PolicyOutcome {
    /// The optimum was found.
    Optimum,
    /// The cost rate falls for ever: it is cheapest never to replace.
    NeverPays,
    /// The search, or the range that was asked for, ended too soon to tell. Any optimum is the best up to there.
    SearchLimit,
    /// The model leaves out the price of a replacement, so no policy is advised. A note names the key to add.
    CostMissing,
}

impl PolicyOutcome {
    /// The name in JSON and CSV.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Optimum => "optimum",
            Self::NeverPays => "never-pays",
            Self::SearchLimit => "search-limit",
            Self::CostMissing => "cost-missing",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    /// The best N.
    Best(usize),
    /// The best N as far as the search could go, and how far that was.
    BestSoFar(usize, usize),
    /// The cost rate falls for ever, towards this.
    FallsForever(f64),
    /// It was still falling at this N, where the search had to stop.
    StillFalling(usize),
    /// The cost rate with no interval, which none undercuts.
    NoIntervalPays(f64),
    /// The cost rate with the model's interval alone, which no failure count undercuts.
    NoCountPays(f64),
    /// The best row so far, and the longest interval that could be tried.
    IntervalsEnded(Option<usize>, f64),
    /// The cheapest row, whose age or interval lies at an end of the range that is searched. A note says which end.
    AtEdge(usize),
    /// Replacing would pay, but only because the model leaves out its price. A note names the key.
    CostMissing,
}

impl Verdict {
    /// The best row, counted from 1. In a table of failure counts, that is N.
    pub(crate) fn best(self) -> Option<usize> {
        match self {
            Self::Best(row) | Self::BestSoFar(row, _) | Self::AtEdge(row) => Some(row),
            Self::IntervalsEnded(best, _) => best,
            Self::FallsForever(_)
            | Self::StillFalling(_)
            | Self::NoIntervalPays(_)
            | Self::NoCountPays(_)
            | Self::CostMissing => None,
        }
    }

    pub(crate) fn outcome(self) -> PolicyOutcome {
        match self {
            Self::Best(_) => PolicyOutcome::Optimum,
            Self::FallsForever(_) | Self::NoIntervalPays(_) | Self::NoCountPays(_) => {
                PolicyOutcome::NeverPays
            }
            Self::CostMissing => PolicyOutcome::CostMissing,
            Self::BestSoFar(..) | Self::StillFalling(_) | Self::IntervalsEnded(..) | Self::AtEdge(_) => {
                PolicyOutcome::SearchLimit
            }
        }
    }

    pub(crate) fn note(self) -> Option<Remark> {
        Some(match self {
            Self::Best(_) | Self::AtEdge(_) | Self::CostMissing => return None,
            Self::NoIntervalPays(cost_rate) => (
                Cause::NeverPays { cost_rate },
                format!("no interval pays: without one, the cost rate is {}", significant(cost_rate, 6)),
            ),
            Self::NoCountPays(cost_rate) => (
                Cause::NeverPays { cost_rate },
                format!(
                    "replacing at a failure does not pay: with the interval alone, the cost rate is {}",
                    significant(cost_rate, 6)
                ),
            ),
            Self::IntervalsEnded(_, interval) => (
                Cause::IntervalLimit { interval },
                format!(
                    "the search had to stop at an interval of {}, and could not rule out a better one beyond it",
                    significant(interval, 3)
                ),
            ),
            Self::BestSoFar(best, failures) if best == failures => (
                Cause::SearchLimit { failures },
                format!("the cost rate is still falling at failure {failures}, the end of the range"),
            ),
            Self::BestSoFar(_, failures) => (
                Cause::SearchLimit { failures },
                format!(
                    "the search stopped at its limit, failure {failures}, and could not rule out a better policy beyond it"
                ),
            ),
            Self::FallsForever(cost_rate) => (
                Cause::NeverPays { cost_rate },
                format!(
                    "no finite optimum exists: in the end the cost rate falls for ever, towards {}",
                    significant(cost_rate, 6)
                ),
            ),
            Self::StillFalling(failures) => (
                Cause::SearchLimit { failures },
                format!(
                    "no finite optimum was found: the cost rate was still falling at failure {failures}, where the search had to stop"
                ),
            ),
        })
    }
}
