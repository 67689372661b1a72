//! A unit whose working times are fixed, and long beside its outages.
//!
//! Failure n then comes at w_n + D, where w_n is a sum of working times and D one of outages. So the solution is a
//! sum of pieces c_n(t - w_n): the failure, the outage after it, and the return to work. The pieces need only the
//! clock of the outages, whose grids can be as fine as those are brief.

use crate::error::Result;
use crate::model::diagram::scope::Extent;
use crate::model::duration::{Duration, Working};
use crate::model::resolution_limits::{Resolution, ResolutionLimits};
use crate::model::{Spec, System};
use crate::numerics::order::Order;
use crate::transient::characteristics::grid::cells::snapped;
use crate::transient::characteristics::grid::flow::Flow;
use crate::transient::characteristics::grid::renewal_equation::Iteration;
use crate::transient::characteristics::pass::Pass;
use crate::transient::characteristics::problem::Problem;
use crate::transient::characteristics::refinement::halving::{Goal, Refined, Target, refine};
use crate::transient::characteristics::refinement::lattice::Lattice;
use crate::transient::periods::Periods;
use crate::transient::plan::Plan;
use crate::transient::trajectory::Snapshot;

/// With fewer of the briefest outage in the horizon, one grid resolves them all.
const FEWEST_WIDTHS: f64 = 2000.0;
/// Every piece that has begun is read at every time.
const MOST_READINGS: usize = 100_000;
/// About so many pieces are under way at one time, and they share the tolerance.
const OVERLAP: f64 = 4.0;

/// The start of the unit's history, or one of its failures.
#[derive(Debug, Clone, Copy)]
struct Piece {
    /// The time worked before it.
    begins: f64,
    /// The cycle that the unit then goes back to work in.
    next_cycle: usize,
}

pub(crate) struct FixedLives(Vec<Piece>);

impl FixedLives {
    /// `None` where the pieces would not help.
    pub(crate) fn of(spec: &Spec, plan: &Plan) -> Option<Self> {
        let Working::Timed(working) = &spec.working else { return None };
        let mut outages = [&spec.delay.law, &spec.repair.law, &spec.replacement].into_iter();
        // Where every time is fixed, the whole solution is exact on any grid.
        let varies = outages.any(|law| law.fixed_length().is_none()) || spec.equipment.is_some();
        let is_plain = spec.system == System::Single
            && !spec.needs_working_clock()
            && plan.extent == Extent::Whole
            && plan.cycles.is_none();
        if !(is_plain && varies && plan.horizon() > FEWEST_WIDTHS * spec.briefest_outage()) {
            return None;
        }
        let start = spec.start.at_work();
        let (mut pieces, mut age) = (vec![Piece { begins: 0.0, next_cycle: start.cycle }], start.age);
        while pieces.len() * plan.times.len() <= MOST_READINGS {
            let Piece { begins, next_cycle: cycle } = pieces[pieces.len() - 1];
            let [(_, law)] = &working.remaining(cycle, std::mem::take(&mut age)).ok()?[..] else {
                return None;
            };
            let begins = begins + law.fixed_length()?;
            if begins > plan.horizon() * (1.0 + 1e-11) {
                return Some(Self(pieces));
            }
            let next_cycle = if spec.is_last_cycle(cycle) {
                1
            } else {
                spec.outage_usage(cycle).ok().map(|_| cycle + 1)?
            };
            pieces.push(Piece { begins, next_cycle });
        }
        None
    }

    /// At the plan's times.
    pub(crate) fn solve(&self, problem: &Problem<'_>) -> Result<Refined> {
        let (spec, times) = (problem.spec, &problem.plan.times);
        let mut points: Vec<(usize, usize, Target)> = Vec::new();
        for (index, piece) in self.0.iter().enumerate() {
            for (owner, &calendar) in times.iter().enumerate() {
                let (begun, time) = Periods { first: piece.begins, later: f64::MAX }.locate(calendar);
                let down_beside =
                    (spec.briefest_outage() * self.0.len() as f64 / problem.plan.horizon()).min(1.0);
                let target = Target {
                    time,
                    calendar,
                    total: f64::from(index == 0),
                    down_beside,
                    outages_beside: index as f64,
                };
                points.extend((begun > 0.0).then_some((index, owner, target)));
            }
        }
        points.order_by(|a, b| a.2.time.total_cmp(&b.2.time));
        let targets: Vec<Target> = points.iter().map(|&(.., target)| target).collect();
        let outages_alone = Spec { working: Working::Timed(Duration::absent("working")), ..spec.clone() };
        let goal = Goal {
            problem,
            targets: &targets,
            tolerance: problem.grid_tolerance() / OVERLAP,
            lattice: Lattice::new(&outages_alone, &[], f64::INFINITY),
            widest_step: f64::INFINITY,
            resolutions: ResolutionLimits::throughout(Resolution {
                period: f64::INFINITY,
                width: spec.briefest_outage(),
            }),
        };
        let pieces = refine(&goal, &mut |grid, pending, visit| {
            // For each piece, the places of its points among the pending, and their times in cells.
            let mut wanted = vec![
                (Vec::new(), Vec::new());
                1 + pending.iter().map(|&point| points[point].0).max().unwrap_or(0)
            ];
            for (place, &point) in pending.iter().enumerate() {
                let (places, times) = &mut wanted[points[point].0];
                places.push(place);
                times.push(snapped(targets[point].time / grid.step));
            }
            let (mut pass, mut flow) = (Pass::new(problem, grid, &[]), Flow::default());
            for (index, (places, times)) in wanted.iter().enumerate() {
                let iteration = if times.is_empty() { Iteration::Probe } else { Iteration::Explicit };
                pass.begin_tally(times);
                flow = match index.checked_sub(1) {
                    None => pass.first_work(iteration)?,
                    Some(before) => pass.fail(self.0[before].next_cycle, flow, iteration)?,
                };
                pass.work_on(self.0[index].next_cycle, &flow, iteration)?;
                pass.read(&mut |time, reading| visit(places[time], reading))?;
            }
            Ok(pass.outcome())
        })?;
        let mut sums = vec![Snapshot::default(); times.len()];
        points.iter().zip(&pieces.snapshots).for_each(|(&(_, owner, _), piece)| sums[owner].add_piece(piece));
        Ok(Refined { snapshots: sums, outcome: pieces.outcome })
    }
}
