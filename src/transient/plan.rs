//! A checked request, as the methods get it, and the limits that they share.

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::characteristics::stages::shared_pauses::SharedPauses;
use crate::error::{Error, Quantity, Result};
use crate::model::Spec;
use crate::model::diagram::scope::{Extent, Scope};
use crate::numerics::digits::{grouped, significant};

const MAX_PATHS: usize = 1_000_000_000;
const MAX_INSTANTS: usize = 1_000_000;
const MAX_BYTES: f64 = 4e9;
/// A small unavailability or downtime is held to this many tolerances of itself: five digits by default.
pub(crate) const RELATIVE_TOLERANCES: f64 = 1e3;

/// How many histories a simulation follows, and from which seed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sampling {
    pub(crate) paths: usize,
    pub(crate) seed: u64,
    /// Whether `paths` was asked for. If not, long histories are fewer.
    pub(crate) is_asked: bool,
}

impl Default for Sampling {
    fn default() -> Self {
        Self { paths: 100_000, seed: 1, is_asked: false }
    }
}

impl Sampling {
    /// For a figure that is wanted only roughly.
    pub(crate) fn at_most(self, paths: usize) -> Self {
        Self { paths: self.paths.min(paths), ..self }
    }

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

/// Refuses a run that would need more memory than the stated limit.
pub(crate) fn check_memory(bytes: f64, help: &str) -> Result<()> {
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

/// The multiples of the tolerance that are accurate enough, as for a unit that matters little to its plant. A method
/// need not use them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ToleranceFactors {
    /// Pairs of a time and the factor until then, in order of time.
    pub(crate) factors: Vec<(f64, f64)>,
    /// For the significant digits of small figures, at any time.
    pub(crate) of_digits: f64,
}

impl ToleranceFactors {
    pub(crate) const NONE: Self = Self { factors: Vec::new(), of_digits: 1.0 };

    #[inline]
    pub(crate) fn at(&self, time: f64) -> f64 {
        let place = self.factors.partition_point(|&(until, _)| until < time);
        self.factors.get(place).map_or(1.0, |&(_, factor)| factor)
    }
}

/// A checked request.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// At least one; finite, not negative, and strictly rising.
    pub(crate) times: Vec<f64>,
    pub(crate) tolerance: f64,
    pub(crate) tolerance_factors: ToleranceFactors,
    /// The default is for the exact methods. No simulation is held to it.
    pub(crate) is_tolerance_asked: bool,
    /// Probability that would start a cycle beyond this one is truncated. Never below the starting cycle.
    pub(crate) cycles: Option<usize>,
    pub(crate) by_cycle: bool,
    pub(crate) reliability: bool,
    /// Only the exact methods are asked for less than the whole history.
    pub(crate) extent: Extent,
    pub(crate) sampling: Sampling,
    /// Among the units of a plant. It changes no result.
    #[serde(skip)]
    pub(crate) shared_pauses: Option<Arc<SharedPauses>>,
}

impl Plan {
    /// For the states and the totals alone.
    pub(crate) fn totals(times: Vec<f64>, tolerance: f64) -> Self {
        Self {
            times,
            tolerance,
            tolerance_factors: ToleranceFactors::NONE,
            is_tolerance_asked: true,
            cycles: None,
            by_cycle: false,
            reliability: false,
            extent: Extent::Whole,
            sampling: Sampling::default(),
            shared_pauses: None,
        }
    }

    pub(crate) fn tolerance_at(&self, time: f64) -> f64 {
        self.tolerance * self.tolerance_factors.at(time)
    }

    pub(crate) fn horizon(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }

    /// What the exact methods must tell apart in the system's history.
    pub(crate) fn scope(&self, spec: &Spec) -> Scope {
        let scope =
            if self.by_cycle || self.cycles.is_some() { spec.scope() } else { spec.scope_of_totals() };
        Scope { extent: self.extent, ..scope }
    }

    /// Refuses a horizon that holds too many tests.
    pub(crate) fn check_instants(&self, spec: &Spec) -> Result<()> {
        let count: f64 = spec.tests().map(|calendar| calendar.count_by(self.horizon())).sum();
        if count <= MAX_INSTANTS as f64 {
            return Ok(());
        }
        Err(Error::limit(
            Quantity::CalendarInstants,
            MAX_INSTANTS as f64,
            format!("this horizon holds {} instants of the calendars", significant(count, 7)),
            format!(
                "{} calendar instants: shorten the horizon, or ask for the long run",
                grouped(MAX_INSTANTS)
            ),
        ))
    }

    /// Refuses to keep the states of this many cycles at every time if that would not fit in memory.
    pub(crate) fn check_by_cycle_size(&self, spec: &Spec, cycles: usize) -> Result<()> {
        // In the method's copies and the solution's.
        const BYTES_PER_ENTRY: f64 = 8.0 * 3.0;
        let entries = (cycles * spec.state_count()) as f64 * self.times.len() as f64;
        check_memory(
            f64::from(self.by_cycle) * entries * BYTES_PER_ENTRY,
            "ask for fewer points, or not by cycle",
        )
    }
}
