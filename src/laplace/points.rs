//! The points at which transforms are wanted, and transforms by quadrature there.

use std::array::from_fn;
use std::cell::Cell;

use num_complex::Complex64;

use crate::context::check_cancelled;
use crate::error::{Error, Result};
use crate::numerics::complex::decay;
use crate::numerics::quadrature::{GAUSS, NODES, Panels};

/// The rule integrates e^(-s x) to rounding over a panel of |s| × width up to this.
const WIDEST_PHASE: f64 = 12.0;
/// A product of rotations drifts, so it is started afresh this often.
const REFRESH: usize = 32;
const MOST_PANELS: f64 = 200_000.0;

/// An allowance of work, counted in rough nanoseconds so that no result depends on a clock.
#[derive(Debug)]
pub(crate) struct Work {
    spent: Cell<f64>,
    most: f64,
}

impl Default for Work {
    fn default() -> Self {
        Self::up_to(8e9)
    }
}

impl Work {
    pub(crate) fn up_to(most: f64) -> Self {
        Self { spent: Cell::new(0.0), most }
    }

    pub(crate) fn at_most(self, most: f64) -> Self {
        Self { most: self.most.min(most), ..self }
    }

    pub(crate) fn spent(&self) -> f64 {
        self.spent.get()
    }
}

/// Points with Re s ≥ 0.
#[derive(Debug)]
pub(crate) struct Points<'a> {
    pub(crate) values: Vec<Complex64>,
    /// The step in Im s, if that alone changes and does so evenly.
    step: Option<f64>,
    /// The largest |s|.
    pub(super) fastest: f64,
    work: &'a Work,
}

impl<'a> Points<'a> {
    pub(crate) fn new(values: Vec<Complex64>, work: &'a Work) -> Self {
        Self { fastest: values.iter().map(|s| s.norm()).fold(0.0, f64::max), values, step: None, work }
    }

    /// `count` points up a vertical line from `real`.
    pub(crate) fn line(real: f64, step: f64, count: usize, work: &'a Work) -> Self {
        Self {
            step: Some(step),
            ..Self::new((0..count).map(|k| Complex64::new(real, step * k as f64)).collect(), work)
        }
    }

    /// Other points, whose work is counted with these.
    pub(super) fn moved_to(&self, values: Vec<Complex64>) -> Self {
        Self::new(values, self.work)
    }

    /// Fails once the work has passed its allowance.
    pub(crate) fn check_work(&self) -> Result<()> {
        check_cancelled()?;
        if self.work.spent() > self.work.most { Err(out_of_work()) } else { Ok(()) }
    }

    pub(super) fn map(&self, transform: impl Fn(Complex64) -> Complex64) -> Vec<Complex64> {
        self.spend(50.0 * self.values.len() as f64);
        self.values.iter().copied().map(transform).collect()
    }

    pub(super) fn spend(&self, work: f64) {
        self.work.spent.set(self.work.spent() + work);
    }

    /// ∫ e^(-s x) f(x) dx from `from` on, for K bounded functions f at once.
    pub(super) fn integrate<const K: usize>(
        &self,
        panels: &Panels,
        from: f64,
        functions: impl Fn(f64) -> [f64; K],
    ) -> Result<Vec<[Complex64; K]>> {
        let (mut sums, head) = self.integrate_past_head(panels, from, &functions)?;
        if head > 0.0 {
            self.add_span(0.0, head, &functions, &mut sums);
        }
        Ok(sums)
    }

    /// The same for functions that may be unbounded at 0. It leaves out a head [0, x], and returns that x.
    pub(super) fn integrate_past_head<const K: usize>(
        &self,
        panels: &Panels,
        from: f64,
        functions: impl Fn(f64) -> [f64; K],
    ) -> Result<(Vec<[Complex64; K]>, f64)> {
        let end = self.reach(panels.end())?;
        if (end - from) * self.fastest / WIDEST_PHASE * self.panel_cost() > self.work.most {
            return Err(swings_too_often());
        }
        let mut sums = vec![[Complex64::ZERO; K]; self.values.len()];
        let head = panels.visit(from, end, |start, end| self.add_span(start, end, &functions, &mut sums));
        check_cancelled()?;
        Ok((sums, head))
    }

    /// How far an integrand that stops at `end` must be followed: e^(-s x) may make it negligible sooner.
    pub(super) fn reach(&self, end: f64) -> Result<f64> {
        let end = end.min(42.0 / self.values.iter().map(|s| s.re).fold(f64::INFINITY, f64::min));
        if !(end * self.fastest / WIDEST_PHASE).lt(&MOST_PANELS) {
            return Err(swings_too_often());
        }
        Ok(end)
    }

    /// A span in equal pieces, on each of which the Gauss rule integrates e^(-s x).
    pub(super) fn pieces(&self, start: f64, end: f64) -> impl Iterator<Item = (f64, f64)> + use<> {
        let count = ((end - start) * self.fastest / WIDEST_PHASE).ceil().max(f64::from(end > start));
        let edge = move |piece: usize| start + (end - start) * (piece as f64 / count);
        (0..count as usize).map(move |piece| (edge(piece), edge(piece + 1)))
    }

    /// Fills `decays` with e^(-s x) at each s.
    pub(super) fn decays(&self, x: f64, decays: &mut [Complex64]) {
        let rotation = self.step.map(|step| Complex64::cis(-step * x));
        for (index, s) in self.values.iter().enumerate() {
            decays[index] = match rotation {
                Some(rotation) if index % REFRESH != 0 => decays[index - 1] * rotation,
                _ => decay(s * x),
            };
        }
    }

    fn add_span<const K: usize>(
        &self,
        start: f64,
        end: f64,
        functions: impl Fn(f64) -> [f64; K],
        sums: &mut [[Complex64; K]],
    ) {
        for (start, end) in self.pieces(start, end).take_while(|_| check_cancelled().is_ok()) {
            let width = end - start;
            let nodes = GAUSS.map(|(node, _)| start + width * node);
            let masses: [[f64; K]; NODES] =
                from_fn(|i| functions(nodes[i]).map(|value| value * width * GAUSS[i].1));
            self.add_panel(&nodes, &masses, sums);
        }
    }

    fn panel_cost(&self) -> f64 {
        NODES as f64 * (60.0 + self.values.len() as f64 * if self.step.is_some() { 3.0 } else { 25.0 })
    }

    fn add_panel<const K: usize>(
        &self,
        nodes: &[f64; NODES],
        masses: &[[f64; K]; NODES],
        sums: &mut [[Complex64; K]],
    ) {
        let rotations = self.step.map(|step| nodes.map(|x| Complex64::cis(-step * x)));
        self.spend(self.panel_cost());
        let mut factors = [Complex64::ONE; NODES];
        for (index, (s, sum)) in self.values.iter().zip(sums).enumerate() {
            factors = match &rotations {
                Some(rotations) if index % REFRESH != 0 => from_fn(|i| factors[i] * rotations[i]),
                _ => nodes.map(|x| decay(s * x)),
            };
            for (k, sum) in sum.iter_mut().enumerate() {
                *sum += factors.iter().zip(masses).map(|(factor, mass)| factor * mass[k]).sum::<Complex64>();
            }
        }
    }
}

fn swings_too_often() -> Error {
    Error::out_of_reach(
        "the Laplace transform",
        "e^(-s t) swings too often within a duration; take s with a larger real part",
    )
}

pub(crate) fn out_of_work() -> Error {
    Error::out_of_reach("the Laplace transform", "too many cycles matter at so long a time scale")
}
