//! The transforms of a system's whole history: cycle after cycle, and life after life.

use num_complex::Complex64;

use super::cycle::{CycleTransforms, Segment};
use super::points::{Points, out_of_work};
use crate::error::{Error, Result};
use crate::model::state::ByState;
use crate::model::{MAX_CYCLES, Spec};

/// How far the cycles are followed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CycleLimits {
    /// A flow of this size, as a transform, is truncated.
    pub(crate) negligible: f64,
    pub(crate) last_cycle: Option<usize>,
    /// How many of the first cycles are kept apart.
    pub(crate) kept_cycles: usize,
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

pub(crate) fn history(spec: &Spec, points: &Points<'_>, limits: CycleLimits) -> Result<History> {
    let (start, s) = (spec.start, &points.values);
    let mut cycles = CycleTransforms::new(spec, points)?;
    let (mut first, renews) = life(spec, &mut cycles, points, limits, start.cycle, start.age)?;
    if !renews {
        return Ok(first);
    }
    let later_life;
    let (later, renews) = if start.cycle == 1 && start.age == 0.0 {
        (&first, true)
    } else {
        later_life = life(spec, &mut cycles, points, limits, 1, 0.0)?;
        (&later_life.0, later_life.1)
    };
    // 1 / (1 - end) lives follow the first; s × stay is 1 - end without its cancellation.
    let lives =
        |index: usize| if renews { (s[index] * later.totals[index].stay()).finv() } else { Complex64::ONE };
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

/// One life from the start of cycle `first`, and whether its `end` is a renewal.
fn life(
    spec: &Spec,
    cycles: &mut CycleTransforms<'_>,
    points: &Points<'_>,
    limits: CycleLimits,
    first: usize,
    mut age: f64,
) -> Result<(History, bool)> {
    let count = points.values.len();
    let by_cycle = vec![vec![ByState::default(); count]; limits.kept_cycles.min(first - 1)];
    let mut life = History { totals: vec![Segment::EMPTY; count], by_cycle, cycles: first, obstacle: None };
    let may_settle = spec.policy.failures.is_none() && limits.last_cycle.is_none();
    let settled_model = spec.settled().filter(|_| may_settle);
    let settled = settled_model
        .as_ref()
        .map(|spec| CycleTransforms::new(spec, points)?.cycle(2, 0.0, false))
        .transpose()?;
    for cycle in first..=limits.last_cycle.unwrap_or(usize::MAX) {
        if life.totals.iter().all(|total| total.end.l1_norm() <= limits.negligible) {
            break;
        }
        if cycle > MAX_CYCLES || points.check_work().is_err() {
            life.obstacle = Some(out_of_work());
            break;
        }
        let segments = match cycles.cycle(cycle, age, spec.is_last_cycle(cycle)) {
            Err(error @ Error::Input(_)) => {
                life.obstacle = Some(error);
                break;
            }
            segments => segments?,
        };
        if cycle <= limits.kept_cycles {
            let in_cycle =
                |(total, segment): (&Segment, &Segment)| segment.states.map(|state| total.end * state);
            life.by_cycle.push(life.totals.iter().zip(&segments).map(in_cycle).collect());
            let (place, counted_in) = (spec.system.place_of_replacement(), spec.cycle_of_replacement(cycle));
            for point in (0..count).filter(|_| counted_in < cycle) {
                life.by_cycle[counted_in - 1][point][place] =
                    std::mem::take(&mut life.by_cycle[cycle - 1][point][place]);
            }
        }
        life.totals.iter_mut().zip(&segments).for_each(|(total, segment)| *total = total.then(segment));
        (life.cycles, age) = (cycle, 0.0);
        if spec.is_last_cycle(cycle) {
            return Ok((life, true));
        }
        if let Some(settled) =
            settled.as_ref().filter(|_| cycle > first && (cycle >= limits.kept_cycles || spec.explodes()))
            && has_settled(&life.totals, &segments, settled)
        {
            repeat_for_ever(&mut life.totals, settled, &points.values);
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

fn repeat_for_ever(totals: &mut [Segment], cycle: &[Segment], s: &[Complex64]) {
    // Cycles that take no time are an explosion: their flow stays truncated.
    for ((total, cycle), s) in
        totals.iter_mut().zip(cycle).zip(s).filter(|((_, cycle), _)| cycle.stay() != Complex64::ZERO)
    {
        total.end *= (s * cycle.stay()).finv();
        *total = Segment { end: Complex64::ZERO, ..total.then(cycle) };
    }
}
