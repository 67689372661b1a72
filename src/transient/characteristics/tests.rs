//! Tests that need a grid of their own choosing.

use super::grid::cells::Grid;
use super::grid::channel::Channel;
use super::grid::flow::Flow;
use super::grid::snapshot::GridSnapshot;
use super::grid::tally::Tally;
use super::pass::{Pass, in_cells};
use super::problem::Problem;
use super::stages::stage::{Sojourn, Stage, Wait};
use crate::model::distribution::Distribution;
use crate::model::shape::Shape;
use crate::model::{Law, Model};
use crate::numerics::special::Poisson;
use crate::transient::plan::Plan;
use crate::transient::trajectory::{Snapshot, Trajectory};
use crate::transient::{Check, Method, Solution, SolveOptions};

#[test]
fn halving_the_step_divides_the_error_by_two_to_the_eighth() {
    // A cycle of 30 working and 10 repair phases, all at rate 1: the phases done by time t are Poisson.
    let model = Model::builder(Law::gamma(30.0, 1.0)).repair(Law::gamma(10.0, 1.0)).build().unwrap();
    let exact = |t: f64| {
        (0..300).filter(|done| done % 40 < 30).map(|done| Poisson::new(done).probability(t)).sum::<f64>()
    };
    let plan = Plan::totals((1..=640).map(|index| f64::from(index) / 8.0).collect(), 1e-12);
    let problem = Problem::new(&model.spec, &plan).unwrap();
    let error = |step: f64| {
        let grid = problem.grid(step, plan.horizon());
        let times = in_cells(plan.times.iter().copied(), &grid);
        let mut error = 0.0_f64;
        let pass = Pass::new(&problem, &grid, &times);
        pass.run(&mut |index, reading| {
            error = error.max((Channel::state(0).value(&reading.vectors) - exact(plan.times[index])).abs())
        })
        .unwrap();
        error
    };
    let errors = [4.0, 2.0, 1.0].map(error);
    for pair in errors.windows(2) {
        let order = (pair[0] / pair[1]).log2();
        assert!((7.3..8.7).contains(&order), "observed order {order}, from errors {errors:?}");
    }
}

/// One Weibull working period and nothing after it, with the flow out worked out at `outflow_scale`.
fn one_stage(outflow_scale: f64) -> Solution {
    let model = Model::builder(Law::weibull(2.0, 8.0)).build().unwrap();
    let plan = Plan::totals((1..=32).map(f64::from).collect(), 1e-8);
    let grid = Grid::new(1.0, plan.horizon(), 1e-15);
    let sojourn = |scale| Sojourn::new(Distribution::new(Shape::Weibull { shape: 2.0 }, scale));
    let stage = Wait {
        sojourn: Sojourn { end: sojourn(outflow_scale).end, ..sojourn(8.0) },
        channel: Channel::state(0),
    };
    let channels = Problem::new(&model.spec, &plan).unwrap().channels;
    let mut tally = Tally::new(&grid, &plan.times, &channels);
    let outflow = stage.run(Flow::start(), &grid, Some(&mut tally)).unwrap();
    tally.occupy(Channel::state(2), &sojourn(f64::INFINITY).running, &outflow);
    let mut trajectory = Trajectory::default();
    tally.read(&mut |_, vectors| trajectory.snapshots.push(channels.snapshot(&model.spec, vectors, 1.0)));
    Solution::assemble(&model, Method::Characteristics, &plan, plan.times.clone(), trajectory, None).unwrap()
}

#[test]
fn the_normalization_check_catches_a_broken_kernel() {
    assert!(one_stage(8.0).normalization_error() < 1e-10);
    let slightly_off = one_stage(8.0 * (1.0 + 1e-6));
    assert!(slightly_off.normalization_error() > 5e-7 && !slightly_off.tolerance_met());
    assert!(!Check::of(one_stage(8.1), std::iter::empty(), Vec::new()).passed());
}

#[test]
fn a_probability_out_of_range_shows_in_the_error_though_the_sum_is_1() {
    let (model, plan) =
        (Model::builder(Law::exponential(1.0)).build().unwrap(), Plan::totals(vec![1.0], 1e-8));
    let snapshots = vec![Snapshot { states: [1.001, -0.001, 0.0, 0.0, 0.0].into(), ..Snapshot::default() }];
    let trajectory = Trajectory { snapshots, cycles: 1, ..Trajectory::default() };
    let solution = Solution::assemble(&model, Method::Markov, &plan, vec![1.0], trajectory, None).unwrap();
    assert!(solution.normalization_error() < 1e-15 && solution.error_estimate() > 9e-4);
}

#[test]
fn the_check_fails_when_two_methods_differ_by_more_than_they_admit() {
    let solve = |rate: f64, method| {
        let model = Model::builder(Law::exponential(rate)).repair(Law::exponential(1.0)).build().unwrap();
        model.solve(&SolveOptions::new().until(5.0).method(method)).unwrap()
    };
    let passes = |rate, method| {
        Check::of(solve(1.0, Method::Characteristics), [solve(rate, method)].into_iter(), Vec::new()).passed()
    };
    assert!(passes(1.0, Method::Markov) && !passes(1.000_001, Method::Markov));
    assert!(passes(1.0, Method::Simulation) && !passes(1.1, Method::Simulation));
}

#[test]
fn under_a_working_age_halving_the_step_divides_the_error_by_two_to_the_eighth() {
    // The age is a node of every grid, and cuts most lives off in their second working period.
    let model = Model::builder(Law::gamma(30.0, 1.0))
        .repair(Law::gamma(10.0, 1.0))
        .planned_replacement(Law::gamma(12.0, 1.0))
        .replace_at_working_age(48.0)
        .build()
        .unwrap();
    let plan = Plan::totals((1..=1152).map(|index| f64::from(index) / 8.0).collect(), 1e-12);
    let problem = Problem::new(&model.spec, &plan).unwrap();
    // `solve` sums the pieces after each age on grids of their own, where a single pass cuts the kernels.
    let options = SolveOptions::new().at(plan.times.iter().copied()).tolerance(1e-12);
    let reference = model.solve(&options).unwrap();
    let errors = [2.0, 1.0, 0.5].map(|step| {
        let grid = problem.grid(step, plan.horizon());
        let (times, mut error) = (in_cells(plan.times.iter().copied(), &grid), 0.0_f64);
        let mut compare = |index: usize, reading: GridSnapshot<'_>| {
            error = error
                .max((Channel::state(0).value(&reading.vectors) - reference.availability()[index]).abs());
        };
        Pass::new(&problem, &grid, &times).run(&mut compare).unwrap();
        error
    });
    for pair in errors.windows(2) {
        let order = (pair[0] / pair[1]).log2();
        assert!((7.3..8.7).contains(&order), "observed order {order}, from errors {errors:?}");
    }
}
