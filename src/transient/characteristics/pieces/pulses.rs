//! The pulses that a working age T leaves in A(t), after T, 2T, ...
//!
//! They are as narrow as an outage, so a grid that resolved them all would be huge. But every kernel that is
//! cut at T is a head plus a tail put off by T. Sorted by the number k of tails, the solution is a sum of pieces
//! c_k(t - kT), each of which is rough only near its own time 0, where fine grids cost little. So the latest
//! piece is taken out of a coarse solution, which leaves a smooth background, and put back from grids of its own.
//! A unit in service reaches its age at T_1, which starts a second train of pieces, at T_1 + kT.

use crate::error::Result;
use crate::model::resolution_limits::ResolutionLimits;
use crate::model::state::ByState;
use crate::numerics::order::Order;
use crate::transient::characteristics::grid::cells::{Grid, snapped};
use crate::transient::characteristics::grid::flow::Flow;
use crate::transient::characteristics::grid::renewal_equation::{Iteration, RenewalEquation};
use crate::transient::characteristics::grid::snapshot::GridSnapshot;
use crate::transient::characteristics::pass::{Outcome, Pass, in_cells};
use crate::transient::characteristics::problem::Problem;
use crate::transient::characteristics::refinement::halving::{Goal, Refined, Target, refine};
use crate::transient::characteristics::refinement::lattice::Lattice;
use crate::transient::characteristics::stages::two_clocks::{Life, LifeOnGrid, Part, WorkingLives};
use crate::transient::periods::Periods;
use crate::transient::trajectory::Snapshot;

/// With more ages in the horizon, the background alone would need the largest grid.
const MOST_AGES: f64 = 2000.0;
const FEWEST_CELLS_PER_AGE: f64 = 4.0;

/// A time on one piece.
#[derive(Debug, Clone, Copy)]
struct TimeOnPiece {
    /// 0 for the pieces at kT, and 1 for those at T_1 + kT.
    train: usize,
    piece: usize,
    /// Since the piece began.
    time: f64,
    /// Which of the times asked for it is.
    owner: usize,
}

pub(crate) struct Pulses<'a> {
    problem: &'a Problem<'a>,
    lives: &'a WorkingLives<'a>,
    age: f64,
    /// When the first piece of each train begins.
    trains: Vec<f64>,
}

impl<'a> Pulses<'a> {
    /// `None` where the pieces would not help.
    pub(crate) fn of(problem: &'a Problem<'a>) -> Option<Self> {
        let (lives, age) = (problem.lives.as_ref()?, problem.spec.policy.working_age?);
        let trains = [0.0].into_iter().chain(lives.first.as_ref().map(|first| first.age)).collect();
        // Fixed lives have pulses after every sum of them, and an explosion has no last cycle to stop at.
        let helps =
            problem.plan.horizon() <= MOST_AGES * age && !problem.truncation.explodes && !lives.are_fixed();
        helps.then_some(Self { problem, lives, age, trains })
    }

    /// At the plan's times.
    pub(crate) fn solve(&self) -> Result<Refined> {
        let times = &self.problem.plan.times;
        let early = times.partition_point(|&time| Periods::every(self.age).locate(time).0 == 0.0);
        let Refined { snapshots: background, outcome } = self.background(&times[early..])?;
        let mut sums = vec![
            Snapshot {
                states: ByState::from_elem(0.0, self.problem.spec.state_count()),
                ..Snapshot::default()
            };
            early
        ];
        sums.extend(background);

        let mut points: Vec<TimeOnPiece> =
            times.iter().enumerate().flat_map(|(owner, &time)| self.latest_pieces(time, owner)).collect();
        points.order_by(|a, b| a.time.total_cmp(&b.time));
        let target = |point: &TimeOnPiece| Target {
            time: point.time,
            calendar: times[point.owner],
            total: f64::from((point.train, point.piece) == (0, 0)),
            down_beside: self.problem.spec.up_and_down(&sums[point.owner].states).1.abs(),
            outages_beside: sums[point.owner].usage.outages.abs(),
        };
        let targets: Vec<Target> = points.iter().map(target).collect();
        let pieces = refine(
            &self.goal(&targets, &[], self.problem.spec.briefest_outage()),
            &mut |grid, pending, visit| {
                let on_grid = pending.iter().enumerate().map(|(owner, &index)| TimeOnPiece {
                    owner,
                    time: snapped(points[index].time / grid.step),
                    ..points[index]
                });
                self.read_pieces(grid, 0.0, on_grid.collect(), visit)
            },
        )?;
        for (point, piece) in points.iter().zip(&pieces.snapshots) {
            sums[point.owner].add_piece(piece);
        }
        Ok(Refined { snapshots: sums, outcome: outcome.and(pieces.outcome) })
    }

    /// The piece of each train that `time` lies in, if that train has begun.
    fn latest_pieces(&self, time: f64, owner: usize) -> impl Iterator<Item = TimeOnPiece> {
        self.trains.iter().enumerate().filter_map(move |(train, &first)| {
            let (begun, time) = Periods { first, later: self.age }.locate(time);
            Some(TimeOnPiece { train, piece: (begun as usize).checked_sub(1)?, time, owner })
        })
    }

    /// The background and each train share the tolerance. `narrowest` is the width of the pulses.
    fn goal<'g>(&'g self, targets: &'g [Target], nodes: &[f64], narrowest: f64) -> Goal<'g> {
        let Problem { spec, plan, .. } = self.problem;
        let mut detail = spec.resolution_in_any_life(plan.horizon());
        detail.width = detail.width.min(narrowest);
        Goal {
            problem: self.problem,
            targets,
            tolerance: self.problem.grid_tolerance() / (1 + self.trains.len()) as f64,
            lattice: Lattice::new(spec, nodes, f64::INFINITY),
            widest_step: self.age / FEWEST_CELLS_PER_AGE,
            resolutions: ResolutionLimits::throughout(detail),
        }
    }

    /// The solution less its latest pieces. They are found on the very same cells, so all that the cells
    /// make of a pulse cancels.
    fn background(&self, times: &[f64]) -> Result<Refined> {
        let targets: Vec<Target> = times.iter().copied().map(Target::at).collect();
        refine(&self.goal(&targets, &[self.age], f64::INFINITY), &mut |grid, pending, visit| {
            let in_cells = in_cells(pending.iter().map(|&index| times[index]), grid);
            let mut readings = Vec::with_capacity(pending.len());
            let outcome = Pass::new(self.problem, grid, &in_cells)
                .run(&mut |_, reading| readings.push(reading.into_owned()))?;

            // The pieces begin on nodes, so those of the second train begin early, and their tails lag.
            let (age, starts) = (
                (self.age / grid.step).round(),
                Vec::from_iter(self.trains.iter().map(|start| snapped(start / grid.step))),
            );
            let mut points = Vec::new();
            for (owner, (&index, &now)) in pending.iter().zip(&in_cells).enumerate() {
                for latest in self.latest_pieces(times[index], owner) {
                    let since = |piece: usize| now - starts[latest.train].floor() - piece as f64 * age;
                    points.push(TimeOnPiece { time: since(latest.piece).max(0.0), ..latest });
                    // The cell may already hold the start of the next piece.
                    let piece = latest.piece + 1;
                    points.extend((since(piece) > 0.0).then(|| TimeOnPiece {
                        piece,
                        time: since(piece),
                        ..latest
                    }));
                }
            }
            let window = grid.up_to(grid.step * points.iter().map(|point| point.time).fold(0.0, f64::max));
            let lag = starts[starts.len() - 1].fract();
            self.read_pieces(&window, lag, points, &mut |owner, piece| readings[owner].subtract(&piece))?;
            grid.spend(window.work() as usize);
            readings.into_iter().enumerate().for_each(|(place, reading)| visit(place, reading));
            Ok(outcome)
        })
    }

    /// Calls `visit` with the owner of each point, whose time is in cells, and the reading there.
    fn read_pieces(
        &self,
        grid: &Grid,
        lag: f64,
        mut points: Vec<TimeOnPiece>,
        visit: &mut dyn FnMut(usize, GridSnapshot<'_>),
    ) -> Result<Outcome> {
        points.order_by(|a, b| (a.train, a.piece).cmp(&(b.train, b.piece)).then(a.time.total_cmp(&b.time)));
        let times: Vec<f64> = points.iter().map(|point| point.time).collect();
        let (mut pass, renewal) = (
            Pass::new(self.problem, grid, &[]),
            RenewalEquation::expecting(
                points.last().map_or(0.0, |last| ((last.train + 1) * last.piece) as f64),
            ),
        );
        let on_grid = |life: &'a Life<'a>, part| LifeOnGrid::new(life, part, grid);
        let [mut head, mut tail] =
            [Part::Head, Part::Tail { lag: 0.0 }].map(|part| on_grid(&self.lives.later, part));
        let (mut done, mut next) = (0, (0, 0));
        // The flow into new lives in the piece before.
        let mut begun = Flow::default();
        while let Some(wanted) = points.get(done) {
            let (train, piece) = next.max((wanted.train, 0));
            let count = points[done..].partition_point(|point| (point.train, point.piece) == (train, piece));
            let mode = |iteration| if count > 0 { iteration } else { Iteration::Probe };
            pass.begin_tally(&times[done..done + count]);
            let entry = match (piece, &self.lives.first) {
                (0, None) => pass.first_work(mode(Iteration::Explicit))?,
                (0, Some(first)) => {
                    let (part, outage) = if train == 0 {
                        (Part::Head, mode(Iteration::Explicit))
                    } else {
                        (Part::Tail { lag }, Iteration::Probe)
                    };
                    let first_work = pass.first_work(outage)?;
                    pass.life_on_clock(&mut on_grid(first, part), first_work, mode(Iteration::Explicit))?
                }
                _ => pass.life_on_clock(&mut tail, std::mem::take(&mut begun), mode(Iteration::Explicit))?,
            };
            begun = Flow::default();
            let mut live = |flow: Flow, iteration| {
                if iteration == Iteration::Probe {
                    return pass.life_on_clock(&mut head, flow, iteration);
                }
                begun.add(&flow, 1.0);
                if count == 0 && iteration == Iteration::Solved {
                    Ok(Flow::default())
                } else {
                    pass.life_on_clock(&mut head, flow, mode(iteration))
                }
            };
            // Only the last failure brings a head back to a new life.
            match self.problem.spec.policy.failures {
                Some(_) => renewal.run_one(entry, grid, &mut live)?,
                None => drop(live(entry, Iteration::Solved)?),
            }
            pass.read(&mut |index, reading| visit(points[done + index].owner, reading))?;
            (done, next) = (done + count, (train, piece + 1));
        }
        Ok(pass.outcome())
    }
}
