//! Takes a network through time, halving each span until its flows are polynomials on it.

use std::collections::BTreeSet;
use std::ops::Range;

use super::cell::{Active, CellSolver};
use super::history::{MAP_COST, Parts, Past, Record, Source};
use super::instants::{Instant, SHORTEST_SPAN, Span, Tick, length, tie};
use super::jumps::{Jumps, Standing};
use super::kernels::{ByTicks, SMOOTH};
use super::ledger::{Ledger, TAIL_TO_VALUE};
use super::moves::Transfer;
use super::network::{Network, To};
use crate::error::Result;
use crate::numerics::order::Order;
use crate::numerics::quadrature::NODES;
use crate::numerics::spans::{Moments, Reader, ZERO, size, tail};
use crate::transient::characteristics::grid::cells::{Grid, too_many};

/// The share of the tolerance that all cells together may misplace, and the share that one reading may be off by.
const SHARE_OF_CELLS: f64 = 0.2;
const SHARE_OF_READING: f64 = 0.25;
/// However narrow a cell is, it may misplace as much as if there were only so many cells between two instants.
const CELLS_PER_GAP: f64 = 16.0;
/// Highest terms below this share of a function are rounding.
const ROUNDING: f64 = 1e-14;
/// No cell is split for highest terms below this share of a function, which may come from the maps between spans.
const NOISE: f64 = 4.0 * SMOOTH;
/// The outage rate is refined until it is within so many tolerances of its size, on cells of at least so small a share of a gap.
const RATE_TOLERANCES: f64 = 16.0;
const FINEST_FOR_RATE: Tick = 1 << 12;
/// After so many splits in a row at the times of jumps, a span is halved. That keeps the tree of spans shallow.
const MOST_LOPSIDED_SPLITS: u32 = 6;
/// Every so many gaps, the splits of earlier gaps are forgotten in case they are no longer needed, and old cohorts are pruned.
const GAPS_BETWEEN_CLEARING: usize = 128;
/// A probability below this is dropped, before it decays into the slow subnormal numbers.
const SMALLEST_PROBABILITY: f64 = 1e-250;

/// How closely a march must follow the flows.
#[derive(Debug, Clone)]
pub(super) struct Accuracy {
    /// For the sum of all that the cells misplace, with each node's part times its weight.
    pub(super) tolerance: f64,
    /// For each node. If this is empty, every weight is 1.
    pub(super) weights: Vec<f64>,
    /// For the probabilities at the times that are read.
    pub(super) of_readings: f64,
    /// A dispensable node may truncate this much of its inflow in all.
    pub(super) negligible: f64,
}

pub(super) struct March<'a> {
    network: &'a Network,
    grid: &'a Grid,
    /// Gap i lies between instant i - 1 and instant i.
    instants: &'a [Instant],
    pub(super) accuracy: Accuracy,
    pub(super) ledger: Ledger<'a>,
    pub(super) jumps: Jumps<'a>,
    pub(super) parts: Parts,
    solver: CellSolver<'a>,
    /// The probability of each node that has no history, unless that is 0.
    pub(super) held: Vec<(usize, f64)>,
    /// Whether the system starts again after the last instant, as it does in each round of the long run.
    pub(super) is_periodic: bool,
    /// The times at which a jump of some flow meets a jump of some kernel. A cell that is too rough is split at one of these.
    kinks: BTreeSet<Tick>,
    /// The cells that have proved too rough: by the start and the width of each within its gap, and the width of the gap.
    pub(super) too_rough: ByTicks<3, ()>,
}

/// What the polynomials on a cell leave out, beyond some share of each function that is put down to rounding.
#[derive(Debug, Clone, Copy, Default)]
struct Roughness {
    /// The probability that may be misplaced from then on, by the nodes' weights.
    misplaced: f64,
    /// How far the probabilities within the cell may be off.
    of_readings: f64,
}

impl<'a> March<'a> {
    pub(super) fn new(
        network: &'a Network,
        grid: &'a Grid,
        instants: &'a [Instant],
        accuracy: Accuracy,
        ledger: Ledger<'a>,
    ) -> Self {
        let (parts, held, kinks, too_rough) = Default::default();
        let (jumps, solver) = (
            Jumps::new(network, grid, accuracy.negligible / instants.len() as f64),
            CellSolver::new(network, grid),
        );
        Self {
            network,
            grid,
            instants,
            accuracy,
            ledger,
            jumps,
            parts,
            solver,
            held,
            is_periodic: false,
            kinks,
            too_rough,
        }
    }

    /// Starts the system at time 0, and returns the pasts just after that.
    pub(super) fn start(&mut self, before_start: usize) -> Result<Vec<Past>> {
        self.jumps.of(before_start).present[0] = 1.0;
        self.jumps.start_at(0);
        let records = self.close(0, Some(0), 0.0)?;
        Ok(records.into_iter().filter_map(|record| Some(Past::of(record.node, record.entered?))).collect())
    }

    /// Goes from time 0 to the last instant. The `pasts` and the records are in the order of their nodes.
    pub(super) fn run(&mut self, pasts: Vec<Past>) -> Result<Vec<Record>> {
        let (gaps, nodes) = (1..self.instants.len(), pasts.iter().map(|past| past.node));
        if gaps.is_empty() {
            return Ok(Vec::new());
        }
        self.kinks = nodes.flat_map(|node| &self.network.nodes[node].kernels.jumps).copied().collect();
        self.follow(Span { start: 0, end: self.horizon() }, gaps, pasts, 0)
    }

    fn horizon(&self) -> Tick {
        self.instants[self.instants.len() - 1].time
    }

    /// `span` is all of several `gaps`, or any part of one. It has come from so many `lopsided` splits in a row.
    fn follow(
        &mut self,
        span: Span,
        gaps: Range<usize>,
        mut pasts: Vec<Past>,
        lopsided: u32,
    ) -> Result<Vec<Record>> {
        let network = self.network;
        self.grid.spend(MAP_COST * (2 + 4 * pasts.len()));
        self.grid.check_work()?;
        pasts.retain_mut(|past| {
            past.absorb(span, false, &network.nodes[past.node].kernels, self.grid);
            !past.is_empty()
        });
        let (split, halves, lopsided) = if gaps.len() > 1 {
            // Powers of 2 make the same spans come again.
            let middle = gaps.start + gaps.len().next_power_of_two() / 2;
            (self.instants[middle - 1].time, [gaps.start..middle, middle..gaps.end], 0)
        } else if let Some(records) = self.as_one_cell(span, gaps.start, &pasts)? {
            return Ok(records);
        } else {
            let jump = self.jump_within(span).filter(|_| lopsided < MOST_LOPSIDED_SPLITS);
            let (middle, lopsided) = (span.start + span.width() / 2, jump.map_or(0, |_| lopsided + 1));
            (jump.unwrap_or(middle), [gaps.clone(), gaps.clone()], lopsided)
        };
        let ([early_gaps, late_gaps], early, late) =
            (halves, Span { end: split, ..span }, Span { start: split, ..span });
        let early_pasts = pasts.iter().map(|past| past.of_part(early, span, &self.parts)).collect();
        let mut first = self.follow(early, early_gaps, early_pasts, lopsided)?;
        let mut pasts = pasts.iter().peekable();
        let late_past = |record: &Record| {
            while pasts.next_if(|past| past.node < record.node).is_some() {}
            match pasts.next_if(|past| past.node == record.node) {
                Some(past) => Some(past.of_part(late, span, &self.parts).after(record)),
                None => Some(Past::of(record.node, record.entered.clone()?)),
            }
        };
        let late_pasts = first.iter().filter_map(late_past).collect();
        let mut records = self.follow(late, late_gaps, late_pasts, lopsided)?;

        let is_clearing = gaps.len() >= GAPS_BETWEEN_CLEARING && !self.is_periodic;
        if is_clearing {
            self.too_rough.clear();
        }
        for Record { node, transfer, entered } in &mut records {
            let (kernels, modes) = (&network.nodes[*node].kernels, network.nodes[*node].modes);
            let Ok(earlier) = first.binary_search_by_key(node, |record| record.node).map(|at| &mut first[at])
            else {
                *transfer = Transfer::zero(modes);
                continue;
            };
            let alive = earlier.entered.take().filter(|source| span.end - source.end <= kernels.reach);
            *entered =
                Source::joined(alive.map(|source| source.after(transfer)), entered.take(), &self.parts);
            *transfer = earlier.transfer.then(transfer);
            entered
                .iter_mut()
                .filter(|_| is_clearing)
                .for_each(|source| source.forget_detail(span.end, kernels));
        }
        Ok(records)
    }

    /// Of the `times` within `span`, the nearest to its middle.
    fn nearest_to_middle(times: &BTreeSet<Tick>, span: Span) -> Option<Tick> {
        let (first, last) = (span.start + tie(span.end) + 1, span.end - tie(span.end));
        let middle = Some(first + (last - first) / 2).filter(|_| first < last)?;
        let around = [times.range(first..middle).next_back(), times.range(middle..last).next()];
        around.into_iter().flatten().copied().min_by_key(|time| (time - middle).abs())
    }

    fn jump_within(&self, span: Span) -> Option<Tick> {
        Self::nearest_to_middle(&self.jumps.due, span).or_else(|| Self::nearest_to_middle(&self.kinks, span))
    }

    /// Solves a span of the `gap` as one cell. `None` if it must be split, and nothing has then changed.
    fn as_one_cell(&mut self, cell: Span, gap: usize, pasts: &[Past]) -> Result<Option<Vec<Record>>> {
        let whole = Span { start: self.instants[gap - 1].time, end: self.instants[gap].time };
        let (place, width) = ([cell.start - whole.start, cell.width(), whole.width()], length(cell.width()));
        let share = (width / length(self.horizon())).max(1.0 / (CELLS_PER_GAP * self.instants.len() as f64));
        if Self::nearest_to_middle(&self.jumps.due, cell).is_some() || self.too_rough.contains_key(&place) {
            return Ok(None);
        }
        let floor = self.accuracy.negligible * width / length(self.horizon());
        let (is_solved, instant) =
            (self.solver.solve(cell, pasts, &self.held, floor)?, (cell.end == whole.end).then_some(gap));
        if !is_solved && cell.width() < SHORTEST_SPAN {
            return Err(too_many("moves under one clock"));
        }
        let (beyond_noise, is_read) = (self.roughness(cell, instant, NOISE), self.ledger.reads(cell));
        if cell.width() >= SHORTEST_SPAN.max(4 * tie(cell.end)) || !is_solved {
            if !is_solved || beyond_noise.misplaced > SHARE_OF_CELLS * share * self.accuracy.tolerance {
                self.too_rough.insert(place, ());
                return Ok(None);
            }
            let tolerance = self.accuracy.of_readings;
            let has_rough_rate = || {
                let outages = self.ledger.outages(&self.solver.active);
                let allowed = (RATE_TOLERANCES * tolerance / TAIL_TO_VALUE).max(NOISE);
                tail(&outages) > allowed * size(&outages).max(tolerance)
                    && cell.width() * FINEST_FOR_RATE > whole.width()
            };
            if is_read && (beyond_noise.of_readings > SHARE_OF_READING * tolerance || has_rough_rate()) {
                return Ok(None);
            }
        }
        let Roughness { misplaced, of_readings } = self.roughness(cell, instant, ROUNDING);
        self.ledger.error += misplaced;
        self.ledger.add_cell(cell, &self.solver.active, of_readings);
        self.stand_at_end(cell);
        self.close(cell.end, instant, of_readings).map(Some)
    }

    /// Of the cell that has just been solved, which may end at the `instant` of this index.
    fn roughness(&self, cell: Span, instant: Option<usize>, rounding: f64) -> Roughness {
        let (width, mut sum) = (length(cell.width()), Roughness::default());
        let left_out = |function: &Moments| (tail(function) - rounding * size(function)).max(0.0);
        let calendars = instant.map_or(&[][..], |instant| &self.instants[instant].transitions);
        for Active { node, inflow, results, is_cut, .. } in &self.solver.active {
            let (weight, node) =
                (self.accuracy.weights.get(*node).unwrap_or(&1.0), &self.network.nodes[*node]);
            if !is_cut {
                sum.misplaced += weight * left_out(inflow) * node.kernels.passes_detail(width);
            }
            // A pulse far narrower than the cell shows on it only with its area, not its height.
            let height = TAIL_TO_VALUE / width.min(NODES as f64 * node.kernels.briefest);
            for (mode, stay) in results[..node.places.len()].iter().enumerate() {
                let error = height * left_out(stay);
                // A calendar takes its share of the probability that the polynomial ends at.
                let mut tests = node.tests.iter().filter(|it| it.mode == mode && node.decay.is_none());
                let is_taken = tests.any(|it| {
                    calendars.contains(&(it.transition as u32))
                        && (it.to != To::Within(mode) || !it.events.is_empty())
                });
                sum.misplaced += f64::from(is_taken) * weight * error;
                sum.of_readings += error;
            }
        }
        sum
    }

    /// Takes each node of the cell that has just been solved to the cell's end.
    fn stand_at_end(&mut self, cell: Span) {
        let (width, at_end) = (length(cell.width()), Reader::at(1.0));
        for (slot, Active { node: index, inflow, results, at_start, is_cut }) in
            self.solver.active.iter().enumerate()
        {
            let (node, inflow) = (&self.network.nodes[*index], if *is_cut { &ZERO } else { inflow });
            if *is_cut && slot >= self.solver.carried {
                continue;
            }
            let moves = node.moves.as_ref().map(|moves| moves.on_cell(cell.width()));
            moves.iter().for_each(|moves| self.jumps.move_timed(*index, &moves.whole));
            let standing = self.jumps.of(*index);
            if let Some(rate) = node.decay {
                // p(h) = p(0) e^(-q h) + ∫ w(s) e^(-q (h - s)) ds. Reflection in time turns the sign of the odd terms.
                let stays = &node.kernels.couplings(0, 0, cell.width(), self.grid).maps[0].0[0];
                let terms =
                    inflow.chunks(2).zip(stays.chunks(2)).map(|(w, stay)| w[0] * stay[0] - w[1] * stay[1]);
                standing.present[0] = at_start * (-rate * width).exp() + terms.sum::<f64>() / width;
                continue;
            }
            standing
                .present
                .iter_mut()
                .zip(results)
                .for_each(|(present, stay)| *present = at_end.value(stay) / width);
            standing.transfer = moves.as_ref().map_or(Transfer::identity(1), |moves| moves.whole.clone());
            let at_end =
                || moves.as_ref().map_or([*inflow].into(), |moves| moves.on_to_end(node.entry, inflow));
            standing.entered = (!is_cut && *inflow != ZERO).then(|| Source::new(cell, at_end()));
        }
    }

    /// Takes the standing nodes through all that happens `now`, reads them, and returns the records of those with a history.
    fn close(&mut self, now: Tick, instant: Option<usize>, roughness: f64) -> Result<Vec<Record>> {
        if self.is_periodic && now == self.horizon() {
            self.jumps.start_at(usize::MAX);
        }
        let mut is_at_kink = instant.is_some();
        while self.kinks.first().is_some_and(|&time| time <= now + tie(now)) {
            is_at_kink |= self.kinks.pop_first() >= Some(now - tie(now));
        }
        let transitions = instant.map_or(&[][..], |instant| &self.instants[instant].transitions);
        self.jumps.run(now, transitions, &mut self.ledger)?;
        self.jumps.forget_atoms_before(if self.is_periodic { 1 } else { Tick::MAX });
        self.ledger.read_at(now, self.jumps.standing.iter().map(|it| (it.node, &it.present[..])), roughness);

        self.held.clear();
        let mut records = Vec::new();
        for Standing { node: index, present, transfer, mut entered, fresh } in self.jumps.standing.drain(..) {
            let (node, has_atom) = (&self.network.nodes[index], fresh.iter().any(|&mass| mass != 0.0));
            if node.decay.is_some() {
                let floor = SMALLEST_PROBABILITY
                    .max(f64::from(node.is_dispensable) * f64::EPSILON * self.jumps.floor);
                self.held.extend((present[0].abs() > floor).then_some((index, present[0])));
                continue;
            } else if has_atom {
                let moments =
                    fresh.iter().map(|&mass| std::array::from_fn(|k| if k == 0 { mass } else { 0.0 }));
                let atom = Source::new(Span { start: now, end: now }, moments.collect());
                entered = Source::joined(entered, Some(atom), &self.parts);
            }
            if is_at_kink || has_atom {
                self.kinks.extend(node.kernels.jumps.iter().map(|age| now + age));
            }
            records.push(Record { node: index, transfer, entered });
        }
        records.order_by_key(|record| record.node);
        Ok(records)
    }
}
