//! Means and long-run figures, from the transforms at one real s.
//!
//! At s > 0 a transform is a total that is discounted at the rate s. As s goes to 0, s times that total is the long-run mean.
//! The loops are solved without subtraction, so an s of 1e-130 loses no digits, and is the limit to rounding.

use super::history::{CycleLimits, Follower, History, Life, flowchart, history};
use super::laws::survival;
use super::points::{Points, Work};
use super::sums::{Column, Sums};
use super::walk::{Segment, Walk};
use crate::error::{Error, Result};
use crate::model::costs::Usage;
use crate::model::diagram::flowchart::Flowchart;
use crate::model::diagram::scope::{Extent, Scope};
use crate::model::distribution::Distribution;
use crate::model::state::{ByState, place};
use crate::model::{MAX_CYCLES, Policy, Spec, Start};

/// s, as a share of the inverse of the briefest mean.
const NEAR_ZERO: f64 = 1e-130;
/// A rare cycle can be very long, so flows are followed down to this size.
const NEGLIGIBLE: f64 = 1e-36;
/// Wear that does not die out is followed for so many cycles, and then taken to its limit.
const CYCLES_BEFORE_LIMIT: usize = 1000;
/// A system may never have an outage if a probability above this is still up after the time 1 / s.
const NEVER: f64 = 1e-20;

fn near_zero(chart: &Flowchart) -> f64 {
    (NEAR_ZERO / chart.diagram.briefest_mean(1).min(1e300)).max(1e-290)
}

impl History {
    /// Fails if the cycles stopped while a flow above `most` was left.
    fn checked(self, most: f64) -> Result<Self> {
        match self.obstacle {
            Some(error) if self.sums.at(Column::Truncated, 0).re > most => Err(error),
            _ => Ok(self),
        }
    }
}

/// The long-run share of time in each state, and the usage in a unit of time.
pub(crate) fn long_run(spec: &Spec) -> Result<(ByState, Usage)> {
    let (chart, work) = (flowchart(spec, spec.scope_of_totals())?, Work::default());
    let s = near_zero(&chart);
    let limit_after = match chart.diagram.overhauls().next() {
        Some(_) => MAX_CYCLES,
        // The early cycles only decide in which part of the diagram the system ends up.
        None if spec.policy.failures.is_none() && chart.diagram.has_one_end() => spec.start.cycle,
        None => {
            (spec.start.cycle.max(spec.policy.failures.unwrap_or(1)) + CYCLES_BEFORE_LIMIT).min(MAX_CYCLES)
        }
    };
    let limits = CycleLimits { limit_after: Some(limit_after), ..CycleLimits::down_to(NEGLIGIBLE) };
    let sums = history(spec, &chart, &Points::new(vec![s.into()], &work), limits)?.checked(1e-12)?.sums;
    let elapsed = sums.discounted_usage(spec, 1.0).elapsed();
    // A state that is left for good has a share of about s.
    let (shares, usage, _) = Sums::totals(spec, &|column| {
        let rate = sums.at(column, 0).re / elapsed;
        let size = if matches!(column, Column::State(_)) { rate } else { rate * NEAR_ZERO / s };
        if size.abs() < 1e-100 { 0.0 } else { rate }
    });
    Ok((shares, usage))
}

/// A*(0): the expected time up over all the future, which may be infinite.
pub(crate) fn total_uptime(spec: &Spec) -> Result<f64> {
    let (chart, work) = (flowchart(spec, spec.scope_of_totals())?, Work::up_to(1e9));
    let limit_after = Some((spec.start.cycle + CYCLES_BEFORE_LIMIT).min(MAX_CYCLES));
    let limits = CycleLimits { limit_after, ..CycleLimits::down_to(NEGLIGIBLE) };
    let points = Points::new([1.0, 1e3].map(|factor| (factor * near_zero(&chart)).into()).into(), &work);
    let sums = history(spec, &chart, &points, limits)?.checked(1e-12)?.sums;
    let [total, at_larger_s] = [0, 1].map(|point| sums.up(spec, point).re);
    // A total that is finite no longer grows as s falls.
    Ok(if total <= at_larger_s * (1.0 + 1e-9) { total } else { f64::INFINITY })
}

/// The mean time from the start to the first outage, which may be infinite.
pub(crate) fn time_to_outage(spec: &Spec) -> Result<f64> {
    let chart = flowchart(spec, Scope { extent: Extent::UntilOutage, ..spec.scope_of_totals() })?;
    let (s, work) = (near_zero(&chart), Work::up_to(2e9));
    let found = history(spec, &chart, &Points::new(vec![s.into()], &work), CycleLimits::down_to(1e-17))?;
    let Usage { up, outages, .. } = found.sums.discounted_usage(spec, 1.0);
    found.checked(outages + 1e-12)?;
    Ok(if up * s > NEVER { f64::INFINITY } else { up })
}

/// The usage of one life from new, if it is replaced in cycle 1, 2, ... `count`, and discounted at `rate` if there is one.
/// They stop short at a cycle that wear has used up, whose error is returned beside them.
pub(crate) fn lives(spec: &Spec, count: usize, rate: Option<f64>) -> Result<(Vec<Usage>, Option<Error>)> {
    let spec = &Spec {
        start: Start::NEW,
        policy: Policy { failures: Some(count), ..Policy::default() },
        ..spec.clone()
    };
    let (chart, work) = (flowchart(spec, spec.scope())?, Work::default());
    let points = Points::new(vec![rate.unwrap_or_else(|| near_zero(&chart)).into()], &work);
    let limit_after = rate.is_none().then_some((count + CYCLES_BEFORE_LIMIT).min(MAX_CYCLES));
    let limits = CycleLimits {
        limit_after,
        ..CycleLimits::down_to(if spec.drawn.is_some() { NEGLIGIBLE } else { 0.0 })
    };
    let mut follower = Follower::new(Walk::new(spec, &chart, &points), limits)?;
    // The cycles that lie further than this before the last are the same in every longer life, and are walked once.
    let reach = chart
        .graph
        .outcomes()
        .chain(&chart.graph.start)
        .flat_map(|it| &it.guards)
        .map(|it| it.cycle.added)
        .max()
        .unwrap_or(0);
    let (mut first, mut later) = (None, vec![None; follower.restarts.points.len()]);
    let mut usages = Vec::with_capacity(count);
    for last in 1..=count {
        follower.walk.last = Some(last);
        let whole = |follower: &mut Follower<'_>, known: &mut Option<Life>, point: Option<usize>| {
            let mut life = match (known.take().filter(|_| last > reach + 2), point) {
                (Some(life), _) => life,
                (None, Some(point)) => follower.life_from(point),
                (None, None) => follower.first_life()?,
            };
            follower.follow(&mut life, last.saturating_sub(reach))?;
            *known = Some(life.clone());
            follower.follow(&mut life, usize::MAX).map(|()| life)
        };
        let life = whole(&mut follower, &mut first, None)?;
        let found = follower
            .with_later_lives(life, &mut |follower, point| whole(follower, &mut later[point], Some(point)))?;
        match found.checked(1e-12) {
            Ok(found) => usages.push(found.sums.discounted_usage(spec, (1.0 + found.restarts[0].re).recip())),
            Err(error @ Error::Input(_)) => return Ok((usages, Some(error))),
            Err(error) => return Err(error),
        }
    }
    Ok((usages, None))
}

/// For the outage of the built-in unit after failure 1, 2, ... `count`: its usage discounted at `rate`, and E e^(-rate length).
pub(crate) fn outages(spec: &Spec, count: usize, rate: f64) -> Result<Vec<(Usage, f64)>> {
    let spec = &Spec { start: Start::NEW, policy: Policy::default(), ..spec.clone() };
    let (chart, work) = (flowchart(spec, spec.scope())?, Work::default());
    let points = Points::new(vec![rate.into()], &work);
    let mut walk = Walk::new(spec, &chart, &points);
    let failure = chart
        .graph
        .modes
        .iter()
        .filter(|mode| mode.place == place::WORKING)
        .flat_map(|mode| &mode.moves)
        .next();
    let outage = |cycle: usize| {
        let mut failed = Segment::default();
        failure.into_iter().for_each(|it| walk.depart(&it.outcomes, cycle, walk.at_once(), &mut failed));
        let (waiting, at_once): (Vec<_>, Vec<_>) =
            failed.departures.into_iter().partition(|(it, _)| it.entry_of(0).is_some());
        let outage =
            walk.cycle(cycle, waiting.into_iter().filter_map(|(it, flow)| Some((it.entry_of(0)?, flow))))?;
        let worth = outage.departures.iter().chain(&at_once).map(|(_, flow)| flow[0].re).sum();
        Ok((outage.sums.discounted_usage(spec, 1.0), worth))
    };
    (1..=count).map(outage).collect()
}

/// E ∫ e^(-rate t) dt over a duration of this law.
pub(crate) fn discounted_length(law: &Distribution, rate: f64) -> Result<f64> {
    Ok(survival(law, &Points::new(vec![rate.into()], &Work::default()))?[0].re)
}
