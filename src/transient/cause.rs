//! What a warning or a note is about, for a program that must act on it.

use serde::{Deserialize, Serialize};

use super::method::Method;

/// The data behind one warning or note. A result's `causes()` has one for each, in the same order.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// The result may be further off than was asked.
    #[non_exhaustive]
    ToleranceMissed {
        /// What was asked.
        tolerance: f64,
        /// What was reached.
        error_estimate: f64,
    },
    /// No exact method could give the result, so it was simulated.
    Simulated,
    /// The request was out of one method's reach, so another took over.
    #[non_exhaustive]
    MethodChanged {
        /// The method that gave up.
        from: Method,
        /// The method that was used.
        to: Method,
    },
    /// Repairs take no time, so the system is never down.
    NeverDown,
    /// The long run is not a steady state, and the figures must be read with the note.
    NoSteadyState,
    /// One figure could not be given.
    FigureMissing,
    /// The cost rate falls for ever, so that no replacement pays.
    #[non_exhaustive]
    NeverPays {
        /// What it falls towards.
        cost_rate: f64,
    },
    /// The search had to stop where a better policy might still lie beyond.
    #[non_exhaustive]
    SearchLimit {
        /// The last failure count that was searched.
        failures: usize,
    },
    /// The cost rate has a minimum that later ones undercut.
    #[non_exhaustive]
    LocalMinimum {
        /// Where it lies.
        failures: usize,
        /// The cost rate there.
        cost_rate: f64,
    },
    /// The search for an interval had to stop where a better one might still lie beyond.
    #[non_exhaustive]
    IntervalLimit {
        /// The longest interval that was tried.
        interval: f64,
    },
    /// The cost rate has a local minimum at an interval that is not the best choice.
    #[non_exhaustive]
    OtherInterval {
        /// Where it lies.
        interval: f64,
        /// The cost rate there.
        cost_rate: f64,
    },
    /// The cheapest value of a varied key lies at an end of its range, or of the values that have a cost rate.
    EndOfRange,
    /// The cost rate has a local minimum at values of the varied keys that are not the best.
    #[non_exhaustive]
    OtherMinimum {
        /// The cost rate there.
        cost_rate: f64,
    },
    /// Never replaced, the system ends up down for ever, and only that makes it the cheapest.
    EndsDown,
    /// The working times grow with each repair.
    Improves,
    /// The model gives repairs neither a duration nor a price.
    FreeRepairs,
    /// The model gives a replacement no price, and no time that costs anything.
    FreeReplacement,
    /// The part is replaced at its first failure, and has no repairs to choose among.
    NeverRepaired,
    /// Replacing at another working age or interval than that of the result, or at one at all, may pay.
    AgeMayPay,
    /// The advice or the forecast goes beyond the cycles, or the working time, that the model's data cover.
    Extrapolates,
    /// Some draws from the model's uncertainty gave no answer.
    DrawsMissing,
    /// A unit of a plant keeps the policy that it has.
    PolicyKept,
    /// No working age or interval above 0 is best.
    NoBestAge,
    /// The model does not give the time worked since the last repair, on which the next repair depends.
    AgeAssumed,
    /// A varied key has no effect, or a part of a diagram has none: a state that cannot be reached, or wear or a policy in a diagram without cycles.
    NoEffect,
    /// A search tried only those periods of a calendar that soon come together with the other calendars.
    InStep,
}

/// A warning or a note.
pub(crate) type Remark = (Cause, String);
