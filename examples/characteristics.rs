//! Solves the PDEs (2.1)-(2.3) of Li, Xu and Chen (2022) in the plainest way, and compares A(t) with the
//! library's. The symbols are the paper's, and `docs/method.md` writes its equations out.
//!
//! Along a characteristic, an elapsed time (y in state 2, z in state 3) grows as fast as t, and the PDEs are
//! ODEs. The grids of y and z have the time step as their spacing, so in one step a characteristic goes exactly
//! from one node to the next. Each step integrates the ODEs for half its length, moves every value on by one
//! node, and integrates the other half. This is Strang splitting, whose error falls as the square of the step.

use ndarray::{Array1, Array2, Array3, Axis, Slice};
use ode_solvers::{DVector, Rk4, System};
use wearline::{Law, Model, SolveOptions, Wear};

const LAMBDA: f64 = 0.3; // λ: the failure rate of a new system
const A: f64 = 1.15; // a: each cycle multiplies the failure rate by this
const THETA: f64 = 0.4; // θ: the rate at which a delay ends
const ALPHA: f64 = 0.06; // α: the failure rate of the repair equipment

// Repairs and equipment replacements are Weibull of shape 2, so that the hazards μ(y) and β(z) do vary.
const REPAIR_SCALE: f64 = 3.5;
const REPLACEMENT_SCALE: f64 = 3.0;

// The paper's j, y and z have no end. What passes these limits is lost, and is missing from the normalization.
const CYCLES: usize = 10;
const LONGEST: f64 = 15.0;
const HORIZON: usize = 20;

const Y: Axis = Axis(1);
const Z: Axis = Axis(2);

/// The unknowns, indexed by [j], [j, y] and [j, y, z], with j = 0 for the paper's cycle 1. A node holds the
/// probability near it, not the density, so the paper's integrals over y and z are plain sums.
struct Unknowns {
    p0: Array1<f64>,
    p1: Array1<f64>,
    p2: Array2<f64>,
    p3: Array3<f64>,
}

impl Unknowns {
    /// `ode_solvers` takes all the unknowns as one vector.
    fn to_vector(&self) -> DVector<f64> {
        let all = self.p0.iter().chain(&self.p1).chain(&self.p2).chain(&self.p3);
        DVector::from_vec(all.copied().collect())
    }

    fn from_values(values: impl IntoIterator<Item = f64>, nodes: usize) -> Self {
        let mut values = values.into_iter();
        let mut next = || values.next().unwrap_or(0.0);
        Self {
            p0: Array1::from_shape_simple_fn(CYCLES, &mut next),
            p1: Array1::from_shape_simple_fn(CYCLES, &mut next),
            p2: Array2::from_shape_simple_fn((CYCLES, nodes), &mut next),
            p3: Array3::from_shape_simple_fn((CYCLES, nodes, nodes), &mut next),
        }
    }

    /// The terms ∂/∂y and ∂/∂z: one step along the characteristics. In state 3 the repair is paused, so y stays.
    fn move_on_one_node(&mut self) {
        let (p2, p3) = (self.p2.clone(), self.p3.clone());
        let (from, to) = (Slice::from(..-1), Slice::from(1..));
        self.p2.fill(0.0);
        self.p3.fill(0.0);
        self.p2.slice_axis_mut(Y, to).assign(&p2.slice_axis(Y, from));
        self.p3.slice_axis_mut(Z, to).assign(&p3.slice_axis(Z, from));
    }
}

/// All the other terms of (2.1) and (2.2), with the hazards at the nodes.
struct Transitions {
    mu: Array1<f64>,
    beta: Array1<f64>,
}

impl System<f64, DVector<f64>> for &Transitions {
    fn system(&self, _time: f64, values: &DVector<f64>, derivatives: &mut DVector<f64>) {
        let Unknowns { p0, p1, p2, p3 } = Unknowns::from_values(values.iter().copied(), self.mu.len());
        let failing = Array1::from_shape_fn(CYCLES, |j| A.powi(j as i32) * LAMBDA * p0[j]);
        // ∫ μ(y) p_2,j-1 dy. No repair leads into the first cycle, which is how (2.1) differs from (2.2).
        let repaired =
            Array1::from_shape_fn(CYCLES, |j| if j == 0 { 0.0 } else { p2.row(j - 1).dot(&self.mu) });
        let replaced = &p3 * &self.beta;
        let mut change = Unknowns {
            p0: repaired - &failing,
            p1: failing - THETA * &p1,
            p2: replaced.sum_axis(Z) - &p2 * (ALPHA + &self.mu),
            p3: -replaced,
        };
        // The boundary conditions are the flows into the nodes y = 0 and z = 0.
        change.p2.index_axis_mut(Y, 0).scaled_add(THETA, &p1);
        change.p3.index_axis_mut(Z, 0).scaled_add(ALPHA, &p2);
        *derivatives = change.to_vector();
    }
}

/// A(t) and the sum of all the probabilities, at t = 1, 2, ..., `HORIZON`.
fn solve(steps_per_unit_time: usize) -> Vec<(f64, f64)> {
    let step = 1.0 / steps_per_unit_time as f64;
    let nodes = (LONGEST / step) as usize + 1;
    let hazard = |scale: f64| Array1::from_shape_fn(nodes, |node| 2.0 * node as f64 * step / scale.powi(2));
    let transitions = Transitions { mu: hazard(REPAIR_SCALE), beta: hazard(REPLACEMENT_SCALE) };
    let half_step = |p: &Unknowns| {
        let mut solver = Rk4::new(&transitions, 0.0, p.to_vector(), step / 2.0, step / 2.0);
        solver.integrate().expect("a fixed step is never rejected");
        Unknowns::from_values(solver.y_out()[1].iter().copied(), nodes)
    };

    // (2.3): the first unknown, p_0,1, is 1, and all the others are 0.
    let mut p = Unknowns::from_values([1.0], nodes);
    let mut curve = Vec::new();
    for _ in 0..HORIZON {
        for _ in 0..steps_per_unit_time {
            p = half_step(&p);
            p.move_on_one_node();
            p = half_step(&p);
        }
        curve.push((p.p0.sum(), p.to_vector().sum()));
    }
    curve
}

/// The library's A(t) for the same system, at the same times.
fn library_availability() -> wearline::Result<Vec<f64>> {
    let model = Model::builder(Law::exponential(LAMBDA).with_wear(Wear::geometric(A)))
        .delay(Law::exponential(THETA), 1.0)
        .repair(Law::weibull(2.0, REPAIR_SCALE))
        .equipment(ALPHA, Law::weibull(2.0, REPLACEMENT_SCALE))
        .build()?;
    let options = SolveOptions::new().at((1..=HORIZON).map(|time| time as f64));
    Ok(model.solve(&options)?.availability().to_vec())
}

fn main() -> wearline::Result<()> {
    println!(" t   A(t) here  the library  difference  normalization");
    for (time, ((here, sum), library)) in (1..).zip(solve(4).into_iter().zip(library_availability()?)) {
        println!("{time:2} {here:11.8} {library:12.8} {:11.1e} {sum:14.10}", here - library);
    }
    Ok(())
}

#[test]
fn halving_the_step_divides_the_distance_from_the_library_by_four() {
    let library = library_availability().unwrap();
    let errors = [1, 2, 4].map(|steps| {
        let curve = solve(steps);
        assert!(curve.iter().all(|(_, sum)| (sum - 1.0).abs() < 1e-7), "{curve:?}");
        curve.iter().zip(&library).map(|((here, _), library)| (here - library).abs()).fold(0.0, f64::max)
    });
    for pair in errors.windows(2) {
        let order = (pair[0] / pair[1]).log2();
        assert!((1.9..2.1).contains(&order), "observed order {order}, from errors {errors:?}");
    }
}
