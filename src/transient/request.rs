//! What a user asks of the transient solution, and the checked plan that the methods get.

use std::ops::RangeInclusive;

use super::Method;
use super::horizon::default_horizon;
use crate::error::Quantity;
use crate::error::{Error, InputError, Result};
use crate::model::{MAX_CYCLES, Spec};
use crate::numerics::digits::{grouped, significant};

/// The most times in one solution, or rows in one sweep.
pub(crate) const MAX_POINTS: usize = 1_000_000;
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-8;
const MAX_PATHS: usize = 1_000_000_000;
const MAX_BYTES: f64 = 4e9;

/// How many histories a simulation follows, and from which seed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sampling {
    pub(crate) paths: usize,
    pub(crate) seed: u64,
}

impl Default for Sampling {
    fn default() -> Self {
        Self { paths: 100_000, seed: 1 }
    }
}

impl Sampling {
    pub(crate) fn checked(self) -> Result<Self> {
        check_count(self.paths, 2..=MAX_PATHS, Quantity::Paths, "paths").map(|()| self)
    }
}

/// Refuses a request for `count` of what `noun` names, unless that is `allowed`.
pub(crate) fn check_count(
    count: usize,
    allowed: RangeInclusive<usize>,
    quantity: Quantity,
    noun: &str,
) -> Result<()> {
    if allowed.contains(&count) {
        return Ok(());
    }
    let (least, most) = allowed.into_inner();
    Err(Error::Limit {
        found: format!("{} {noun} were asked for", grouped(count)),
        limit: format!("{least} to {} {noun}", grouped(most)),
        quantity,
        allowed: least as f64..=most as f64,
    })
}

/// The times, the accuracy and the method of [`Model::solve`] and [`Model::check`].
#[derive(Debug, Clone)]
#[must_use]
pub struct SolveOptions {
    until: Option<f64>,
    points: usize,
    at: Option<Vec<f64>>,
    tolerance: f64,
    cycles: Option<usize>,
    by_cycle: bool,
    pub(crate) method: Method,
    sampling: Sampling,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            until: None,
            points: 201,
            at: None,
            tolerance: DEFAULT_TOLERANCE,
            cycles: None,
            by_cycle: false,
            method: Method::Auto,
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
        Self { tolerance, ..self }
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

    /// The method (default [`Method::Auto`]).
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The number of simulated histories (default 100,000). The standard error falls as its square root.
    pub fn paths(self, paths: usize) -> Self {
        Self { sampling: Sampling { paths, ..self.sampling }, ..self }
    }

    /// The seed of a simulation (default 1). The result does not depend on the number of threads.
    pub fn seed(self, seed: u64) -> Self {
        Self { sampling: Sampling { seed, ..self.sampling }, ..self }
    }

    pub(super) fn chooses_horizon(&self) -> bool {
        self.until.is_none() && self.at.is_none()
    }

    /// The times as the user ordered them.
    pub(crate) fn times(&self, spec: &Spec) -> Result<Vec<f64>> {
        let count = self.at.as_ref().map_or(self.points, Vec::len);
        check_count(count, 1..=MAX_POINTS, Quantity::Points, "points")?;
        if let Some(times) = &self.at {
            return times.iter().map(|&time| checked_time("at", time)).collect();
        }
        let horizon =
            self.until.map_or_else(|| Ok(default_horizon(spec)), |time| checked_time("until", time))?;
        let time = |index: usize| {
            if index + 1 == count { horizon } else { horizon * index as f64 / (count - 1) as f64 }
        };
        Ok((0..count).map(time).collect())
    }

    pub(super) fn plan(&self, spec: &Spec, times: &[f64]) -> Result<Plan> {
        check_tolerance(self.tolerance)?;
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
        let plan =
            Plan { times, tolerance: self.tolerance, cycles: self.cycles, by_cycle: self.by_cycle, sampling };
        if plan.by_cycle {
            plan.check_by_cycle_size(
                spec.cycle_reached_by(plan.horizon()).min(plan.cycles.unwrap_or(MAX_CYCLES)),
            )?;
        }
        Ok(plan)
    }
}

pub(super) fn checked_time(key: &str, time: f64) -> Result<f64> {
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

/// Refuses a run that would need more memory than the stated limit.
pub(super) fn check_memory(bytes: f64, help: &str) -> Result<()> {
    if bytes > MAX_BYTES {
        return Err(Error::limit(
            Quantity::Memory,
            MAX_BYTES,
            format!("this run would need about {} GB of memory", significant(bytes / 1e9, 2)),
            format!("4 GB: {help}"),
        ));
    }
    Ok(())
}

/// A checked request.
#[derive(Debug, Clone)]
pub(crate) struct Plan {
    /// At least one; finite, not negative, and strictly rising.
    pub(crate) times: Vec<f64>,
    pub(crate) tolerance: f64,
    /// Probability that would start a cycle beyond this one is truncated. Never below the starting cycle.
    pub(crate) cycles: Option<usize>,
    pub(crate) by_cycle: bool,
    pub(crate) sampling: Sampling,
}

impl Plan {
    pub(crate) fn horizon(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }

    /// Refuses to keep this many cycles at every time if that would not fit in memory.
    pub(crate) fn check_by_cycle_size(&self, cycles: usize) -> Result<()> {
        // Five states, in the method's copies and the solution's.
        const BYTES_PER_ENTRY: f64 = 5.0 * 8.0 * 3.0;
        let entries = if self.by_cycle { cycles as f64 * self.times.len() as f64 } else { 0.0 };
        check_memory(entries * BYTES_PER_ENTRY, "ask for fewer points, or not by cycle")
    }
}
