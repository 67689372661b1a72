//! The transforms of the stages of a flowchart, for a system that enters one at time 0.
//!
//! With S* the transform of a clock's survival function, a wait has the transforms S*(s) for its state and 1 - s S*(s) for its
//! end: equations (3.2) of the 2022 paper. Exponential moves and pauses under a clock put a matrix -M(s) in the place of s.

use std::collections::HashMap;

use num_complex::Complex64;

use super::laws::{fails_first, race_transforms, side_by_side, survival, work_of_race};
use super::points::Points;
use super::sums::{AtPoints, Column, Row, add_times};
use crate::error::{Error, Result};
use crate::model::diagram::flowchart::Flowchart;
use crate::model::diagram::modes::{Mode, Move, MoveKind};
use crate::model::diagram::outcome::Event;
use crate::model::diagram::running::RunningModes;
use crate::model::diagram::scope::Extent;
use crate::model::diagram::standby::Service;
use crate::model::duration::Mixture;
use crate::model::race::Race;
use crate::model::shape::Shape;
use crate::model::state::place::{BOTH_FAILED, NONE_FAILED, ONE_FAILED};
use crate::numerics::chebyshev::{POINTS, polynomials};
use crate::numerics::quadrature::{Panels, gauss_points};

/// Of one stage.
#[derive(Debug, Default)]
pub(super) struct StageTransforms<'a> {
    pub(super) columns: Vec<(Column, AtPoints)>,
    /// Of the rate of each move that is made in it.
    pub(super) moves: Vec<(&'a Move, AtPoints)>,
}

/// The transforms of the laws last used for one clock, by scale: the next cycle mostly needs the same.
#[derive(Debug, Default)]
pub(super) struct Memo {
    points: Vec<Complex64>,
    by_scale: HashMap<u64, (Shape, Vec<Complex64>)>,
}

impl Memo {
    pub(super) fn survival(&mut self, mixture: &Mixture, points: &Points<'_>) -> Result<AtPoints> {
        let mut sum = AtPoints::from_elem(Complex64::ZERO, points.values.len());
        let mut earlier = std::mem::take(&mut self.by_scale);
        if self.points != points.values {
            (self.points, earlier) = (points.values.clone(), HashMap::new());
        }
        points.spend((mixture.len() * (200 + 3 * sum.len())) as f64);
        for (weight, law) in mixture {
            let key = law.scale().to_bits();
            // Two parts of a mixture may have one scale.
            let kept =
                earlier.remove(&key).filter(|(shape, _)| shape == law.shape() && law.scaled_age() == 0.0);
            let part = kept.map_or_else(|| survival(law, points), |(_, part)| Ok(part))?;
            sum.iter_mut().zip(&part).for_each(|(sum, part)| *sum += weight * part);
            // What remains of an aged law has the scale of the whole law, but not its transform.
            if law.scaled_age() == 0.0 {
                self.by_scale.insert(key, (law.shape().clone(), part));
            }
        }
        Ok(sum)
    }
}

fn clock_moves(mode: &Mode) -> impl Iterator<Item = &Move> {
    mode.moves_of_kind(MoveKind::Clock)
}

/// 1 - s S*(s).
fn end_of(stay: &[Complex64], s: &[Complex64]) -> AtPoints {
    stay.iter().zip(s).map(|(stay, s)| 1.0 - s * stay).collect()
}

impl<'a> StageTransforms<'a> {
    /// Of one clock, whose survival function has the transform `stay`.
    pub(super) fn of_wait(mode: &'a Mode, stay: AtPoints, s: &[Complex64]) -> Self {
        let moves = clock_moves(mode).map(|next| (next, end_of(&stay, s))).collect();
        Self { columns: vec![(Column::State(mode.place), stay)], moves }
    }

    /// Of exponential moves with these `rates`.
    pub(super) fn of_exponentials(mode: &'a Mode, rates: &[f64], points: &Points<'_>) -> Self {
        let total: f64 = rates.iter().sum();
        let mut stage = Self::default();
        stage.add_mode(mode, points.map(|s| (s + total).finv()).into(), Vec::new(), rates);
        stage
    }

    /// Adds a mode from the transforms of its probability and of the `ends` of its clocks, and its exponential `rates`.
    fn add_mode(&mut self, mode: &'a Mode, stay: AtPoints, ends: Vec<AtPoints>, rates: &[f64]) {
        self.moves.extend(clock_moves(mode).zip(ends));
        let exponential = mode.moves_of_kind(MoveKind::Exponential).zip(rates);
        self.moves
            .extend(exponential.map(|(next, rate)| (next, stay.iter().map(|stay| stay * rate).collect())));
        self.columns.push((Column::State(mode.place), stay));
    }

    /// Cold standby: one unit works beside the other's repair, until both have finished.
    pub(super) fn of_turn(
        mode: &'a Mode,
        working: &Mixture,
        Service { whole: repair, delay, work }: &Service,
        extent: Extent,
        points: &Points<'_>,
    ) -> Result<Self> {
        points.spend(*work);
        let (states, s) = (side_by_side(working, repair, points)?, &points.values);
        let [none, one, both] = [0, 1, 2].map(|state| AtPoints::from_iter(states.iter().map(|at| at[state])));
        let sum = |first: &AtPoints, second: &AtPoints| {
            AtPoints::from_iter(first.iter().zip(second).map(|(a, b)| a + b))
        };
        let (failures, outages) = (end_of(&sum(&none, &one), s), fails_first(working, repair, points)?);
        let (end, last) = match extent {
            Extent::Whole => {
                (end_of(&sum(&sum(&none, &one), &both), s), (Column::State(BOTH_FAILED), both.clone()))
            }
            Extent::UntilOutage => (
                failures.iter().zip(&outages).map(|(a, b)| a - b).collect(),
                (Column::Truncated, outages.clone()),
            ),
        };
        let mut repairing = sum(&one, &both);
        for (weight, law) in delay {
            add_times(&mut repairing, &survival(law, points)?, |_| (-weight).into());
        }
        let columns = vec![
            (Column::RepairmanBusy, repairing),
            (Column::State(NONE_FAILED), none),
            (Column::State(ONE_FAILED), one),
            (Column::Event(Event::Failure), failures),
            (Column::Event(Event::Outage), outages),
            last,
        ];
        Ok(Self { columns, moves: vec![(&mode.moves[0], end)] })
    }

    /// Of the clocks of one level, from each of its entries. For each mode, `pauses` has the rates at which its pauses resume in
    /// the others, and at which they lose probability to the discount or drop the clocks.
    pub(super) fn of_running_clocks(
        chart: &'a Flowchart,
        running: &RunningModes,
        pauses: &[Row],
        memo: &mut Memo,
        points: &Points<'_>,
    ) -> Result<Vec<Self>> {
        let lost = |place: usize, point: usize| {
            points.values[point] + pauses[place].lost.get(point).unwrap_or(&Complex64::ZERO)
        };
        let stage = |of_modes: Vec<(AtPoints, Vec<AtPoints>)>| {
            let mut stage = Self::default();
            for ((&mode, rates), (stay, ends)) in running.modes.iter().zip(&running.out_of).zip(of_modes) {
                stage.add_mode(chart.mode(mode), stay, ends, &rates.by_move);
            }
            stage
        };
        if let [only] = &running.out_of[..] {
            let values = Vec::from_iter((0..points.values.len()).map(|point| lost(0, point) + only.drops));
            let moved = (values != points.values).then(|| points.moved_to(values));
            let points = moved.as_ref().unwrap_or(points);
            return Ok(vec![stage(vec![match &running.race.0[..] {
                [clock] => memo
                    .survival(clock, points)
                    .map(|stay| (stay.clone(), vec![end_of(&stay, &points.values)]))?,
                _ => race_transforms(&running.race, points)?,
            }])]);
        }

        let (clocks, panels) = (running.race.0.len(), running.race.panels());
        points.spend(work_of_race(&running.race));
        let until = points.reach(panels.end())?.max(1e-300);
        let mut integrals =
            RaceIntegrals { race: &running.race, panels: panels.up_to(until), known: HashMap::new() };
        let mut found = vec![
            vec![(AtPoints::new(), vec![AtPoints::new(); clocks]); running.modes.len()];
            running.entries.len()
        ];
        for point in 0..points.values.len() {
            points.check_work()?;
            let mut matrix = running.rates::<Complex64>();
            for (from, row) in pauses.iter().enumerate() {
                row.onward.iter().for_each(|(to, rate)| matrix.add(from, Some(*to), rate[point]));
                matrix.add(from, None, lost(from, point));
            }
            let too_many =
                || Error::out_of_reach("the Laplace transform", "there are too many moves under one clock");
            let table = matrix.exponential(&running.entries, until).ok_or_else(too_many)?;
            points.spend(2.0 * table.work as f64);
            for (stay, ends) in found.iter_mut().flatten() {
                ends.iter_mut().chain([stay]).for_each(|values| values.push(Complex64::ZERO));
            }
            for panel in &table.panels {
                let moments = integrals.on(panel.start, panel.end);
                for (row, of_modes) in found.iter_mut().enumerate() {
                    for (column, (stay, ends)) in of_modes.iter_mut().enumerate() {
                        let series = table.coefficients(panel, row, column);
                        for (values, moments) in ends.iter_mut().chain([stay]).zip(moments) {
                            values[point] += series
                                .iter()
                                .zip(moments)
                                .map(|(term, moment)| term * moment)
                                .sum::<Complex64>();
                        }
                    }
                }
            }
        }
        Ok(found.into_iter().map(stage).collect())
    }
}

/// The integrals of a race's kernels times each Chebyshev polynomial of a panel. Most panels come again at the next point.
struct RaceIntegrals<'r> {
    race: &'r Race,
    panels: Panels,
    /// By the ends of the panel: for the end of each clock, and last for the probability that all run.
    known: HashMap<[u64; 2], Vec<[f64; POINTS]>>,
}

impl RaceIntegrals<'_> {
    fn on(&mut self, start: f64, end: f64) -> &[[f64; POINTS]] {
        let (race, panels) = (self.race, &self.panels);
        let integrals = |winner: Option<usize>| {
            let mut sums = [0.0; POINTS];
            let mut add = |x: f64, mass: f64| {
                sums.iter_mut()
                    .zip(polynomials((x - start) / (end - start)))
                    .for_each(|(sum, value)| *sum += mass * value)
            };
            let mut by_gauss = |from, to| {
                gauss_points(from, to).for_each(|(x, weight)| add(x, weight * race.value(winner, x)))
            };
            match (panels.visit(start, end, &mut by_gauss), winner.filter(|&it| race.is_unbounded(it))) {
                (0.0, _) => {}
                (head, None) => by_gauss(0.0, head),
                (head, Some(winner)) => add(0.5 * head, race.mass_near_zero(winner, head)),
            }
            let atoms = winner.into_iter().flat_map(|winner| race.atoms(winner));
            atoms
                .filter(|&(time, _)| time <= end && (time > start || start == 0.0))
                .for_each(|(time, mass)| add(time, mass));
            sums
        };
        let all = || (0..race.0.len()).map(Some).chain([None]).map(integrals).collect();
        self.known.entry([start.to_bits(), end.to_bits()]).or_insert_with(all)
    }
}
