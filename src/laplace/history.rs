//! The transforms of a system's whole history: cycle after cycle, and life after life.

use num_complex::Complex64;

use super::cycle::{CycleTransforms, Segment};
use super::points::{Points, out_of_work};
use crate::error::{Error, Result};
use crate::model::state::ByState;
use crate::model::{MAX_CYCLES, Spec, Start};

/// How far the cycles are followed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CycleLimits {
    /// A flow of this size, as a transform, is truncated.
    pub(crate) negligible: f64,
    pub(crate) last_cycle: Option<usize>,
    /// How many of the first cycles are kept apart.
    pub(crate) kept_cycles: usize,
    /// A factor on the widths of the panels of virtual age.
    pub(crate) coarseness: f64,
}

#[derive(Debug)]
pub(crate) struct History {
    /// At each point. Its `end` is the flow that was truncated.
    pub(crate) totals: Vec<Segment>,
    /// For each cycle, at each point.
    pub(crate) by_cycle: Vec<Vec<ByState<Complex64>>>,
    pub(crate) cycles: usize,
    /// Why the cycles stopped before the flow died out, if not by request or by an explosion.
    pub(crate) obstacle: Option<Error>,
}

impl History {
    /// Adds the states of `cycle`, at each point, if that cycle is kept apart.
    fn keep(&mut self, spec: &Spec, cycle: usize, limits: CycleLimits, states: Vec<ByState<Complex64>>) {
        let kept = cycle.min(limits.kept_cycles).max(self.by_cycle.len());
        self.by_cycle.resize(kept, vec![ByState::default(); states.len()]);
        for (point, states) in states.into_iter().enumerate() {
            for (place, state) in states.into_iter().enumerate() {
                let is_replacement = place == spec.system.place_of_replacement();
                let counted_in = if is_replacement { spec.cycle_of_replacement(cycle) } else { cycle };
                if let Some(sums) = self.by_cycle.get_mut(counted_in - 1) {
                    sums[point][place] += state;
                }
            }
        }
    }
}

pub(crate) fn history(spec: &Spec, points: &Points<'_>, limits: CycleLimits) -> Result<History> {
    let (start, s) = (spec.start, &points.values);
    let mut cycles = CycleTransforms::new(spec, points)?;
    cycles.coarseness = limits.coarseness;
    let (mut first, renews) = life(spec, &mut cycles, points, limits, start)?;
    if !renews {
        return Ok(first);
    }
    let later_life;
    let (later, renews) = if start == Start::NEW {
        (&first, true)
    } else {
        later_life = life(spec, &mut cycles, points, limits, Start::NEW)?;
        (&later_life.0, later_life.1)
    };
    // 1 / (1 - end) lives follow the first.
    let lives = |index: usize| {
        if renews { later.totals[index].not_ended(s[index], spec).finv() } else { Complex64::ONE }
    };
    let entries: Vec<Complex64> = (0..s.len()).map(|index| first.totals[index].end * lives(index)).collect();
    let (later_totals, later_by_cycle, later_cycles) =
        (later.totals.clone(), later.by_cycle.clone(), later.cycles);
    for ((total, later), &entry) in first.totals.iter_mut().zip(&later_totals).zip(&entries) {
        *total = Segment { end: entry, ..*total }.then(later);
        total.end *= f64::from(!renews);
    }
    first.by_cycle.resize(first.by_cycle.len().max(later_by_cycle.len()), vec![ByState::default(); s.len()]);
    for (sums, cycle) in first.by_cycle.iter_mut().zip(later_by_cycle) {
        for ((sum, states), entry) in sums.iter_mut().zip(cycle).zip(&entries) {
            sum.iter_mut().zip(states).for_each(|(sum, state)| *sum += entry * state);
        }
    }
    first.cycles = first.cycles.max(later_cycles);
    Ok(first)
}

/// One life from `start`, and whether its `end` is a renewal.
fn life(
    spec: &Spec,
    cycles: &mut CycleTransforms<'_>,
    points: &Points<'_>,
    limits: CycleLimits,
    start: Start,
) -> Result<(History, bool)> {
    let count = points.values.len();
    let Start { cycle: first, mut age, .. } = start.at_work();
    let totals = if start.is_up() { vec![Segment::EMPTY; count] } else { cycles.first_outage()? };
    let mut life = History { totals, by_cycle: Vec::new(), cycles: start.cycle, obstacle: None };
    life.keep(spec, start.cycle, limits, life.totals.iter().map(|total| total.states).collect());
    let may_settle = spec.policy.failures.is_none() && limits.last_cycle.is_none();
    let settled_model = spec.settled().filter(|_| may_settle);
    let settled = settled_model
        .as_ref()
        .map(|spec| CycleTransforms::new(spec, points)?.cycle(2, 0.0, false))
        .transpose()?;
    cycles.begin_life(start.at_work());
    for cycle in first..=limits.last_cycle.unwrap_or(usize::MAX) {
        if life.totals.iter().all(|total| total.end.l1_norm() <= limits.negligible) {
            break;
        }
        if cycle > MAX_CYCLES || points.check_work().is_err() {
            life.obstacle = Some(out_of_work());
            break;
        }
        let segments = match cycles.cycle(cycle, age, spec.is_last_cycle(cycle)) {
            Err(error @ (Error::Input(_) | Error::OutOfReach { .. }))
                if cycle > first || matches!(error, Error::Input(_)) =>
            {
                life.obstacle = Some(error);
                break;
            }
            segments => segments?,
        };
        if cycle <= limits.kept_cycles {
            let in_cycle =
                |(total, segment): (&Segment, &Segment)| segment.states.map(|state| total.end * state);
            life.keep(spec, cycle, limits, life.totals.iter().zip(&segments).map(in_cycle).collect());
        }
        life.totals.iter_mut().zip(&segments).for_each(|(total, segment)| *total = total.then(segment));
        (life.cycles, age) = (life.cycles.max(cycle), 0.0);
        if spec.is_last_cycle(cycle) {
            return Ok((life, true));
        }
        if let Some(settled) =
            settled.as_ref().filter(|_| cycle > first && (cycle >= limits.kept_cycles || spec.explodes()))
            && has_settled(&life.totals, &segments, settled)
        {
            repeat_for_ever(spec, &mut life.totals, settled, &points.values);
            break;
        }
    }
    Ok((life, false))
}

/// Whether a cycle is, to rounding, the one that all later cycles tend to.
fn has_settled(totals: &[Segment], cycle: &[Segment], settled: &[Segment]) -> bool {
    totals.iter().zip(cycle).zip(settled).all(|((total, cycle), settled)| {
        let gap: f64 = cycle.states.iter().zip(settled.states).map(|(a, b)| (a - b).l1_norm()).sum();
        gap <= 1e-17 * total.stay().l1_norm().min(total.states[0].l1_norm())
    })
}

fn repeat_for_ever(spec: &Spec, totals: &mut [Segment], cycle: &[Segment], s: &[Complex64]) {
    // Cycles that take no time are an explosion: their flow stays truncated.
    for ((total, cycle), s) in
        totals.iter_mut().zip(cycle).zip(s).filter(|((_, cycle), _)| cycle.stay() != Complex64::ZERO)
    {
        total.end *= cycle.not_ended(*s, spec).finv();
        *total = Segment { end: Complex64::ZERO, ..total.then(cycle) };
    }
}
