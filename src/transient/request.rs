//! What a user asks of the transient solution.

use serde::{Deserialize, Serialize};

use super::bands::DRAWS;
use super::horizon::default_horizon;
use super::method::Method;
use super::plan::{Plan, Sampling, check_count, check_memory};
use crate::error::Quantity;
use crate::error::{Error, InputError, Result};
use crate::model::{MAX_CYCLES, Spec};
use crate::numerics::digits::significant;

/// The most times in one solution, or rows in one sweep.
pub(crate) const MAX_POINTS: usize = 1_000_000;
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-8;

/// The times, the accuracy and the method of [`Model::solve`](crate::Model::solve) and [`Model::check`](crate::Model::check).
#[derive(Debug, Clone)]
#[must_use]
pub struct SolveOptions {
    until: Option<f64>,
    points: usize,
    at: Option<Vec<f64>>,
    tolerance: Option<f64>,
    default_tolerance: f64,
    cycles: Option<usize>,
    pub(crate) by_cycle: bool,
    pub(crate) bands: bool,
    pub(crate) method: Method,
    /// Whether R(t) is wanted. It takes a solution of its own, which a sweep can do without.
    reliability: bool,
    sampling: Sampling,
}

/// How a job carries them. Options have no serde form of their own, which would promise their fields.
#[derive(Serialize, Deserialize)]
#[serde(remote = "SolveOptions")]
pub(crate) struct SolveInJob {
    until: Option<f64>,
    points: usize,
    at: Option<Vec<f64>>,
    tolerance: Option<f64>,
    default_tolerance: f64,
    cycles: Option<usize>,
    by_cycle: bool,
    bands: bool,
    method: Method,
    reliability: bool,
    sampling: Sampling,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            until: None,
            points: 201,
            at: None,
            tolerance: None,
            default_tolerance: DEFAULT_TOLERANCE,
            cycles: None,
            by_cycle: false,
            bands: false,
            method: Method::Auto,
            reliability: true,
            sampling: Sampling::default(),
        }
    }
}

impl SolveOptions {
    /// 201 times over a horizon that shows the curve, to within 1e-8.
    pub fn new() -> Self {
        Self::default()
    }

    /// The last time, in place of any given to [`Self::at`].
    pub fn until(self, horizon: f64) -> Self {
        Self { until: Some(horizon), at: None, ..self }
    }

    /// The number of evenly spaced times from 0 to the horizon, both included (default 201).
    /// A single point is the horizon itself.
    pub fn points(self, points: usize) -> Self {
        Self { points, ..self }
    }

    /// Exactly these times, in this order, in place of evenly spaced ones.
    pub fn at(self, times: impl IntoIterator<Item = f64>) -> Self {
        Self { at: Some(times.into_iter().collect()), ..self }
    }

    /// The absolute error allowed in every probability, from 1e-12 to 1e-2 (default 1e-8).
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Follows cycles only up to this one, and reports the probability beyond it as truncated.
    /// By default the solver follows as many as the tolerance needs.
    pub fn cycles(self, cycles: usize) -> Self {
        Self { cycles: Some(cycles), ..self }
    }

    /// Keeps each state's probability in each cycle. Memory then grows with cycles × times.
    pub fn by_cycle(self, by_cycle: bool) -> Self {
        Self { by_cycle, ..self }
    }

    /// Also finds the [`Bands`](crate::Bands), from 200 draws of the model's uncertainty.
    pub fn bands(self, bands: bool) -> Self {
        Self { bands, ..self }
    }

    /// For one of those draws, whose own error is nothing beside their scatter.
    pub(crate) fn for_a_draw(&self, times: &[f64]) -> Result<Self> {
        const TOLERANCE: f64 = 1e-5;
        const PATHS: usize = 2_000;
        check_memory(
            (DRAWS * size_of::<[f64; 4]>()) as f64 * times.len() as f64,
            "ask for fewer points, or for no bands",
        )?;
        let method = if self.method == Method::Simulation { self.method } else { Method::Auto };
        let options =
            self.clone().at(times.iter().copied()).tolerance(self.tolerance.unwrap_or(0.0).max(TOLERANCE));
        Ok(options.method(method).by_cycle(false).bands(false).without_reliability().most_paths(PATHS))
    }

    /// The method (default [`Method::Auto`]).
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The number of simulated histories: by default 100,000, or fewer where they are long.
    /// The standard error falls as its square root.
    pub fn paths(self, paths: usize) -> Self {
        Self { sampling: Sampling { paths, is_asked: true, ..self.sampling }, ..self }
    }

    /// The seed of a simulation (default 1). The result does not depend on the number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { sampling: Sampling { seed, ..self.sampling }, ..self }
    }

    /// A tolerance that the user did not ask for, so that no simulation is held to it.
    #[cfg(feature = "plot")]
    pub(crate) fn by_default_to(self, default_tolerance: f64) -> Self {
        Self { default_tolerance, ..self }
    }

    pub(crate) fn most_paths(self, paths: usize) -> Self {
        Self { sampling: self.sampling.at_most(paths), ..self }
    }

    pub(crate) fn without_reliability(self) -> Self {
        Self { reliability: false, ..self }
    }

    /// The times as the user ordered them.
    pub(crate) fn times(&self, spec: &Spec) -> Result<Vec<f64>> {
        self.times_or_up_to(|| default_horizon(spec))
    }

    pub(crate) fn times_or_up_to(&self, default_horizon: impl FnOnce() -> f64) -> Result<Vec<f64>> {
        let count = self.at.as_ref().map_or(self.points, Vec::len);
        check_count(count, 1..=MAX_POINTS, Quantity::Points, "points")?;
        if let Some(times) = &self.at {
            return times.iter().map(|&time| checked_time("at", time)).collect();
        }
        let horizon = self.until.map_or_else(|| Ok(default_horizon()), |time| checked_time("until", time))?;
        let time = |index: usize| {
            if index + 1 == count { horizon } else { horizon * index as f64 / (count - 1) as f64 }
        };
        Ok((0..count).map(time).collect())
    }

    pub(crate) fn plan(&self, spec: &Spec, times: &[f64]) -> Result<Plan> {
        let tolerance = self.tolerance.unwrap_or(self.default_tolerance);
        check_tolerance(tolerance)?;
        if let Some(cycles) = self.cycles {
            check_count(cycles, 1..=MAX_CYCLES, Quantity::Cycles, "cycles")?;
            if cycles < spec.start.cycle {
                return Err(InputError::new(format!(
                    "found {cycles}, but the unit starts in cycle {}",
                    spec.start.cycle
                ))
                .for_key("cycles")
                .into());
            }
        }
        let mut times = times.to_vec();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let sampling = self.sampling.checked()?;
        let plan = Plan {
            is_tolerance_asked: self.tolerance.is_some(),
            cycles: self.cycles,
            by_cycle: self.by_cycle,
            reliability: self.reliability,
            sampling,
            ..Plan::totals(times, tolerance)
        };
        if plan.by_cycle {
            plan.check_by_cycle_size(
                spec,
                spec.cycle_reached_by(plan.horizon()).min(plan.cycles.unwrap_or(MAX_CYCLES)),
            )?;
        }
        Ok(plan)
    }
}

pub(crate) fn checked_time(key: &str, time: f64) -> Result<f64> {
    if time == 0.0 || (1e-290..=1e290).contains(&time) {
        return Ok(time.abs());
    }
    let problem = format!(
        "found {}, but a time must be 0, or positive and between 1e-290 and 1e290",
        significant(time, 6)
    );
    Err(InputError::new(problem).for_key(key).into())
}

pub(super) fn check_tolerance(tolerance: f64) -> Result<()> {
    let allowed = 1e-12..=1e-2;
    if !allowed.contains(&tolerance) {
        let found = format!("a tolerance of {tolerance:e} was asked for");
        return Err(Error::Limit {
            found,
            limit: "1e-12 to 1e-2".into(),
            quantity: Quantity::Tolerance,
            allowed,
        });
    }
    Ok(())
}
