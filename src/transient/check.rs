//! Every method that applies to a model, held against the others.

use serde::{Deserialize, Serialize};

use super::method::Method;
use super::request::SolveOptions;
use super::solution::Solution;
use crate::error::{Error, Result};
use crate::model::{Model, State};
use crate::numerics::search::bisect;

/// The chance that a correct simulation fails, over all the points and states compared.
const FALSE_ALARM: f64 = 1e-6;
/// A sum of probabilities further from 1 than this fails, whatever error the method admits to.
const WORST_NORMALIZATION: f64 = 1e-4;
const ROUNDING: f64 = 1e-13;

/// The outcome of [`Model::check`].
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(into = "Record", try_from = "Record")]
pub struct Check {
    reference: Solution,
    comparisons: Vec<Comparison>,
    skipped: Vec<(Method, String)>,
    faults: Vec<String>,
}

/// One method against the reference method.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The method's own solution.
    pub solution: Solution,
    /// The state whose difference comes closest to its allowance, or goes furthest past it.
    pub state: State,
    /// The name of that state, which tells apart the states of a diagram.
    pub state_name: String,
    /// The size of the difference in that state, at each time.
    pub difference: Vec<f64>,
    /// The difference that the two methods' stated errors allow, at each time.
    pub allowed: Vec<f64>,
}

impl Model {
    /// Solves by every method that applies, whichever one `options` names, and compares every state.
    ///
    /// The check fails if two methods differ by more than their stated errors, if the probabilities do
    /// not sum to 1, or if more than the tolerance is truncated.
    pub fn check(&self, options: &SolveOptions) -> Result<Check> {
        let (mut solutions, mut skipped, mut refusal) = (Vec::new(), Vec::new(), None);
        for method in Method::CONCRETE {
            match self.solve_as_asked(&options.clone().method(method).by_cycle(false)) {
                Ok(solution) => solutions.push(solution),
                Err(error) if error.is_refusal() => {
                    let obstacles = method.obstacles(&self.spec);
                    skipped.push((
                        method,
                        if obstacles.is_empty() { error.to_string() } else { obstacles.join("; ") },
                    ));
                    refusal = refusal.or(obstacles.is_empty().then_some(error));
                }
                Err(error) => return Err(error),
            }
        }
        let mut solutions = solutions.into_iter();
        let reference =
            solutions.next().ok_or_else(|| refusal.unwrap_or_else(|| Error::input("no method applies")))?;
        Ok(Check::of(reference, solutions, skipped))
    }
}

impl Check {
    pub(super) fn of(
        reference: Solution,
        others: impl Iterator<Item = Solution>,
        skipped: Vec<(Method, String)>,
    ) -> Self {
        let comparisons: Vec<_> = others.map(|solution| Comparison::new(&reference, solution)).collect();
        let mut faults = Vec::new();
        let (tolerance, truncated) =
            (reference.tolerance(), reference.truncated().iter().copied().fold(0.0, f64::max));
        if truncated > tolerance {
            faults.push(format!("a probability of {truncated:.1e} lies beyond cycle {}, more than the tolerance {tolerance:e}", reference.cycles()));
        }
        if reference.normalization_error() > tolerance.max(WORST_NORMALIZATION) {
            faults.push(format!(
                "the probabilities sum to 1 only within {:.1e}",
                reference.normalization_error()
            ));
        }
        for comparison in comparisons.iter().filter(|comparison| !comparison.agrees()) {
            let worst = comparison.worst();
            faults.push(format!(
                "{} differs from {} by {:.1e} in the state `{}` at t = {}, where their errors allow {:.1e}",
                comparison.solution.method(),
                reference.method(),
                comparison.difference[worst],
                comparison.state_name,
                reference.times()[worst],
                comparison.allowed[worst],
            ));
        }
        faults.extend(
            comparisons.iter().filter_map(|comparison| reliability_fault(&reference, &comparison.solution)),
        );
        Self { reference, comparisons, skipped, faults }
    }

    /// Whether nothing was found wrong.
    pub fn passed(&self) -> bool {
        self.faults.is_empty()
    }

    /// What was found wrong.
    pub fn faults(&self) -> &[String] {
        &self.faults
    }

    /// The solution that the others are held against: that of the first method that applies.
    pub fn reference(&self) -> &Solution {
        &self.reference
    }

    /// The other methods that apply.
    pub fn comparisons(&self) -> &[Comparison] {
        &self.comparisons
    }

    /// Each method that ran, the reference first, with its comparison if it is not that.
    pub(crate) fn methods(&self) -> impl Iterator<Item = (&Solution, Option<&Comparison>)> {
        let others = self.comparisons.iter().map(|comparison| (&comparison.solution, Some(comparison)));
        [(&self.reference, None)].into_iter().chain(others)
    }

    /// The methods that do not, each with the reason.
    pub fn skipped(&self) -> &[(Method, String)] {
        &self.skipped
    }
}

/// At each time: the difference between two methods' values of one probability, and what their errors allow.
fn differences(
    reference: &Solution,
    other: &Solution,
    curve: impl Fn(&Solution) -> &[f64],
) -> (Vec<f64>, Vec<f64>) {
    // Every state is compared, and R(t).
    let compared = (reference.model().spec.state_count() + 1) * reference.times().len();
    let surprise = (2.0 * compared as f64 / FALSE_ALARM).ln();
    // A kink at one time excuses no more than the tolerance at the others.
    let stated = |of: &Solution, index: usize| {
        of.errors()[index].max(of.error_estimate().min(of.tolerance())) + ROUNDING
    };
    let at_time = |(index, (&expected, &found)): (usize, (&f64, &f64))| {
        let reference_error = stated(reference, index);
        let own = match other.paths() {
            Some(paths) => sampling_allowance(expected, found, reference_error, surprise / paths as f64),
            None => stated(other, index),
        };
        ((found - expected).abs(), reference_error + own)
    };
    curve(reference).iter().zip(curve(other)).enumerate().map(at_time).unzip()
}

fn reliability_fault(reference: &Solution, other: &Solution) -> Option<String> {
    let (difference, allowed) = differences(reference, other, Solution::reliability);
    let index = (0..difference.len()).find(|&index| difference[index] > allowed[index])?;
    Some(format!(
        "{} differs from {} by {:.1e} in R(t) at t = {}, where their errors allow {:.1e}",
        other.method(),
        reference.method(),
        difference[index],
        reference.times()[index],
        allowed[index],
    ))
}

impl Comparison {
    fn new(reference: &Solution, solution: Solution) -> Self {
        let spec = &reference.model().spec;
        let of_state = |state: usize| {
            let (difference, allowed) = differences(reference, &solution, |of| of.state_at(state));
            let share = difference
                .iter()
                .zip(&allowed)
                .map(|(difference, allowed)| difference / allowed)
                .fold(0.0, f64::max);
            (share, state, difference, allowed)
        };
        let worst =
            |worst: (f64, _, _, _), other: (f64, _, _, _)| if other.0 > worst.0 { other } else { worst };
        let (_, state, difference, allowed) = (1..spec.state_count()).map(of_state).fold(of_state(0), worst);
        Self {
            solution,
            state: spec.state_at(state),
            state_name: spec.state_name(state).into(),
            difference,
            allowed,
        }
    }

    /// Whether every difference is within its allowance.
    pub fn agrees(&self) -> bool {
        self.difference.iter().zip(&self.allowed).all(|(difference, allowed)| difference <= allowed)
    }

    pub(crate) fn largest_difference(&self) -> f64 {
        self.difference.iter().copied().fold(0.0, f64::max)
    }

    pub(crate) fn share_of_allowance(&self) -> f64 {
        self.difference[self.worst()] / self.allowed[self.worst()]
    }

    /// The index of the time at which the difference is largest for its allowance.
    pub(crate) fn worst(&self) -> usize {
        let share = |index: &usize| self.difference[*index] / self.allowed[*index];
        (0..self.difference.len()).max_by(|a, b| share(a).total_cmp(&share(b))).unwrap_or(0)
    }
}

/// How far a proportion may stray from a probability within `reference_error` of `expected`, towards `found`.
///
/// By Chernoff's bound it strays to q with a chance below exp(-paths × divergence(q, p)). Unlike a count
/// of standard errors, that holds for probabilities near 0 and 1. A few paths' worth is always allowed.
fn sampling_allowance(expected: f64, found: f64, reference_error: f64, most_divergence: f64) -> f64 {
    let p = (if found >= expected { expected } else { 1.0 - expected } + reference_error).min(1.0);
    let term = |q: f64, p: f64| if q > 0.0 { q * (q / p).ln() } else { 0.0 };
    bisect(p, 1.0, |q| term(q, p) + term(1.0 - q, 1.0 - p) > most_divergence).max(p + most_divergence) - p
}

/// A check as its JSON has it. All but `solutions` and `skipped` follows from those.
#[derive(Serialize, Deserialize)]
struct Record {
    #[serde(flatten, with = "crate::model::heading")]
    model: Model,
    passed: bool,
    faults: Vec<String>,
    normalization_error: f64,
    time: Vec<f64>,
    normalization: Vec<f64>,
    truncated: Vec<f64>,
    methods: Vec<MethodRecord>,
    skipped: Vec<Skipped>,
    solutions: Vec<Solution>,
}

#[derive(Serialize, Deserialize)]
struct MethodRecord {
    method: Method,
    error_estimate: f64,
    normalization_error: f64,
    state: Option<String>,
    difference: Option<f64>,
    share_of_allowance: Option<f64>,
    agrees: bool,
    availability: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct Skipped {
    method: Method,
    reason: String,
}

impl From<Check> for Record {
    fn from(check: Check) -> Self {
        let method = |(solution, comparison): (&Solution, Option<&Comparison>)| MethodRecord {
            method: solution.method(),
            error_estimate: solution.error_estimate(),
            normalization_error: solution.normalization_error(),
            state: comparison.map(|comparison| comparison.state_name.clone()),
            difference: comparison.map(Comparison::largest_difference),
            share_of_allowance: comparison.map(Comparison::share_of_allowance),
            agrees: comparison.is_none_or(Comparison::agrees),
            availability: solution.availability().into(),
        };
        let reference = &check.reference;
        Self {
            model: reference.model().clone(),
            passed: check.passed(),
            normalization_error: reference.normalization_error(),
            time: reference.times().into(),
            normalization: reference.normalization().into(),
            truncated: reference.truncated().into(),
            methods: check.methods().map(method).collect(),
            faults: check.faults,
            skipped: check.skipped.into_iter().map(|(method, reason)| Skipped { method, reason }).collect(),
            solutions: [check.reference]
                .into_iter()
                .chain(check.comparisons.into_iter().map(|other| other.solution))
                .collect(),
        }
    }
}

impl TryFrom<Record> for Check {
    type Error = &'static str;

    fn try_from(record: Record) -> std::result::Result<Self, Self::Error> {
        if record
            .solutions
            .iter()
            .any(|solution| solution.times() != record.time || *solution.model() != record.model)
        {
            return Err("the solutions of a check must be of one model at the same times");
        }
        let (mut solutions, skipped) = (record.solutions.into_iter(), record.skipped.into_iter());
        let reference = solutions.next().ok_or("a check needs a solution")?;
        Ok(Self::of(reference, solutions, skipped.map(|it| (it.method, it.reason)).collect()))
    }
}
