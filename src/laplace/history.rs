//! The transforms of a system's whole history: cycle after cycle, and life after life.

use std::sync::Arc;

use num_complex::Complex64;

use super::points::{Points, out_of_work};
use super::sums::{AtPoints, Column, Row, Sums, add, solve_loop};
use super::walk::{MOST_OPERATIONS, Segment, Walk};
use crate::error::{Error, Result};
use crate::model::diagram::flowchart::{Flowchart, Onward, Restarts};
use crate::model::diagram::scope::Scope;
use crate::model::{MAX_CYCLES, Spec, Start};

/// A duration that is this share of the briefest other one takes no time, to rounding.
const WORN_OUT: f64 = 1e-17;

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
    /// For the long run: after this cycle, wear that has not died out is taken to have reached its limit.
    pub(crate) limit_after: Option<usize>,
}

impl CycleLimits {
    /// For the totals of all cycles.
    pub(crate) fn down_to(negligible: f64) -> Self {
        Self { negligible, last_cycle: None, kept_cycles: 0, coarseness: 1.0, limit_after: None }
    }
}

#[derive(Debug, Default)]
pub(crate) struct History {
    pub(crate) sums: Sums,
    /// The highest cycle that was followed.
    pub(crate) cycles: usize,
    /// Why the cycles stopped before the flow died out, if not by request or by an explosion.
    pub(crate) obstacle: Option<Error>,
    /// The sum of the flows into all restarts: how often the history begins again.
    pub(crate) restarts: AtPoints,
}

impl Clone for History {
    fn clone(&self) -> Self {
        // Only wear that has used up a duration, and a lack of work, stop the cycles.
        let obstacle = self.obstacle.as_ref().map(|error| match error {
            Error::Input(input) => Error::Input(input.clone()),
            _ => out_of_work(),
        });
        Self { sums: self.sums.clone(), cycles: self.cycles, obstacle, restarts: self.restarts.clone() }
    }
}

/// A history from one point until it reaches a restart, as far as it has been followed.
#[derive(Debug, Clone, Default)]
pub(super) struct Life {
    history: History,
    /// The flows into entries of cycles that have yet to be walked, each after its cycle and its mode.
    arrivals: Vec<(usize, usize, AtPoints)>,
    /// The flow into each restart that it reaches.
    renewed: Vec<(usize, AtPoints)>,
}

/// Follows lives.
pub(super) struct Follower<'a> {
    pub(super) walk: Walk<'a>,
    pub(super) restarts: Restarts,
    pub(super) limits: CycleLimits,
    /// For a system that explodes: the time left before it does at which its cycles are no longer followed.
    no_time: Option<f64>,
}

pub(crate) fn flowchart(spec: &Spec, scope: Scope) -> Result<Flowchart> {
    spec.flowchart(scope).map_err(|reason| Error::not_applicable("the Laplace transform", reason))
}

pub(crate) fn history(
    spec: &Spec,
    chart: &Flowchart,
    points: &Points<'_>,
    limits: CycleLimits,
) -> Result<History> {
    let mut follower = Follower::new(Walk::new(spec, chart, points), limits)?;
    let mut first = follower.first_life()?;
    follower.follow(&mut first, usize::MAX)?;
    follower.with_later_lives(first, &mut |follower, point| {
        let mut life = follower.life_from(point);
        follower.follow(&mut life, usize::MAX).map(|()| life)
    })
}

impl<'a> Follower<'a> {
    pub(super) fn new(mut walk: Walk<'a>, limits: CycleLimits) -> Result<Self> {
        let (spec, diagram) = (walk.spec, &walk.chart.diagram);
        let (first, explodes) =
            (spec.start.at_work().cycle.max(walk.last.unwrap_or(1)), spec.explodes() && walk.last.is_none());
        let briefest = diagram.briefest_mean(1) / (1.0 + spec.waiting_per_repair_time());
        let alike_after = match spec.wears() {
            _ if limits.last_cycle.is_some() || limits.kept_cycles > MAX_CYCLES || explodes => None,
            _ if spec.drawn.is_none() && walk.last.is_some() => None,
            false => Some(first),
            true if limits.limit_after.is_some_and(|cycle| cycle <= first) => Some(first),
            // A pair's cycle also has the repair of the one before.
            true => {
                diagram.worn_out_by(first, WORN_OUT * briefest).map(|cycle| cycle + 1).or(limits.limit_after)
            }
        };
        let alike_after = alike_after.map(|cycle| cycle.max(limits.kept_cycles));
        if let Some(cycle) = alike_after.filter(|_| spec.wears()) {
            walk.in_the_end = Some((cycle + 1, Arc::new(diagram.in_the_end()?)));
        }
        walk.coarseness = limits.coarseness;
        let no_time = explodes.then(|| WORN_OUT * briefest.min(walk.points.fastest.recip()));
        Ok(Self { restarts: Restarts::new(walk.chart, alike_after), walk, limits, no_time })
    }

    /// The life that is under way at time 0.
    pub(super) fn first_life(&mut self) -> Result<Life> {
        let (start, mut life) = (self.walk.spec.start, Life::default());
        self.walk.begin_life(start.at_work());
        let segment = self.walk.start()?;
        self.add(&mut life, start.cycle, segment);
        Ok(life)
    }

    /// The life from one of the restarts.
    pub(super) fn life_from(&mut self, point: usize) -> Life {
        let (cycle, mode) = self.restarts.points[point];
        self.walk.begin_life(Start::NEW);
        Life { arrivals: vec![(cycle, mode, self.walk.at_once())], ..Life::default() }
    }

    /// Adds what happened in `cycle`, and sends its departures onward.
    fn add(&self, life: &mut Life, cycle: usize, segment: Segment<'_>) {
        let history = &mut life.history;
        history.sums.add(&segment.sums);
        history.cycles = history.cycles.max(cycle);
        for (place, values) in segment.sums.states() {
            let cycle = self.walk.spec.cycle_counted(place, cycle);
            if cycle <= self.limits.kept_cycles {
                add(history.sums.entry(Column::InCycle { cycle, place }), values);
            }
        }
        for (outcome, flow) in segment.departures {
            match self.restarts.onward(outcome, cycle) {
                Onward::Entry { cycle, mode } => life.arrivals.push((cycle, mode, flow)),
                Onward::Restart(point) => match life.renewed.iter_mut().find(|(known, _)| *known == point) {
                    Some((_, sum)) => add(sum, &flow),
                    None => life.renewed.push((point, flow)),
                },
                Onward::Nowhere => add(history.sums.entry(Column::Truncated), &flow),
            }
        }
    }

    /// Follows `life` through the cycles before `end`, or until it is over.
    pub(super) fn follow(&mut self, life: &mut Life, end: usize) -> Result<()> {
        let (spec, limits) = (self.walk.spec, self.limits);
        while let Some(cycle) =
            life.arrivals.iter().map(|arrival| arrival.0).min().filter(|&cycle| cycle < end)
        {
            let is_first = cycle <= spec.start.at_work().cycle;
            let flows = || life.arrivals.iter().flat_map(|(.., flow)| flow);
            let is_over = flows().all(|flow| flow.l1_norm() <= limits.negligible)
                || limits.last_cycle.is_some_and(|last| cycle > last)
                || !is_first
                    && self.no_time.is_some_and(|time| spec.time_left_before_explosion(cycle) < time);
            let inflows = life.arrivals.iter().filter(|arrival| arrival.0 == cycle);
            let segment = match self.walk.points.check_work() {
                _ if is_over => Ok(None),
                Ok(()) if cycle > MAX_CYCLES + 1 => Err(out_of_work()),
                Ok(()) => {
                    self.walk.cycle(cycle, inflows.map(|(_, mode, flow)| (*mode, flow.clone()))).map(Some)
                }
                Err(error) => Err(error),
            };
            match segment {
                Ok(Some(segment)) => {
                    life.arrivals.retain(|arrival| arrival.0 != cycle);
                    self.add(life, cycle, segment);
                    continue;
                }
                Ok(None) => {}
                Err(error @ Error::Input(_)) => life.history.obstacle = Some(error),
                Err(error @ Error::OutOfReach { .. }) if !is_first => life.history.obstacle = Some(error),
                Err(error) => return Err(error),
            }
            life.arrivals
                .drain(..)
                .for_each(|(.., flow)| add(life.history.sums.entry(Column::Truncated), &flow));
        }
        Ok(())
    }

    /// The whole history that begins with the `first` life. `life_from` gives the whole life from a restart.
    pub(super) fn with_later_lives(
        &mut self,
        first: Life,
        life_from: &mut dyn FnMut(&mut Self, usize) -> Result<Life>,
    ) -> Result<History> {
        let (count, points, chart) = (self.restarts.points.len(), self.walk.points, self.walk.chart);
        let (mut lives, mut open) =
            (vec![None; count], Vec::from_iter(first.renewed.iter().map(|(point, _)| *point)));
        // A new system's first life is like all the others.
        let is_like_first = |&(cycle, mode): &(usize, usize)| {
            let [only] = &chart.graph.start[..] else { return false };
            only.events.is_empty() && (cycle, Some(mode)) == (1, only.mode())
        };
        if let Some(point) =
            self.restarts.points.iter().position(is_like_first).filter(|_| self.walk.spec.start == Start::NEW)
        {
            lives[point] = Some(first.clone());
        }
        while let Some(point) = open.pop() {
            if lives[point].is_none() {
                let life = lives[point].insert(life_from(self, point)?);
                open.extend(life.renewed.iter().map(|(point, _)| *point));
            }
        }
        let row =
            |life: &Life| Row { onward: life.renewed.clone(), lost: life.history.sums.lost(&points.values) };
        let rows = Vec::from_iter(lives.iter().map(|life| life.as_ref().map(row).unwrap_or_default()));
        let (mut inflows, mut history) = (vec![AtPoints::new(); count], first.history);
        first.renewed.into_iter().for_each(|(point, flow)| inflows[point] = flow);
        solve_loop(&rows, &mut inflows, MOST_OPERATIONS).ok_or_else(out_of_work)?;
        history.restarts = AtPoints::from_elem(Complex64::ZERO, points.values.len());
        for (life, inflow) in lives.into_iter().zip(inflows).filter(|(_, inflow)| !inflow.is_empty()) {
            let Some(Life { history: later, .. }) = life else { continue };
            history.sums.add_delayed(&later.sums, &inflow);
            add(&mut history.restarts, &inflow);
            (history.cycles, history.obstacle) =
                (history.cycles.max(later.cycles), history.obstacle.or(later.obstacle));
        }
        Ok(history)
    }
}
