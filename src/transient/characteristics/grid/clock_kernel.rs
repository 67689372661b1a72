//! The kernels of a cycle on the working clock: the working time from the start of a life is the time elapsed.

use std::array::from_fn;
use std::ops::Range;
use std::rc::Rc;

use super::cells::snapped;
use super::flow::Atom;
use crate::numerics::quadrature::{NODES, Panels};
use crate::transient::clock::FailureTime;

/// A stretch of the working clock, laid on a grid.
#[derive(Debug, Clone)]
pub(crate) struct Stretch {
    /// The working time at the start of the range.
    pub(crate) from: f64,
    /// In cells. The kernel is 0 outside it.
    pub(crate) range: Range<f64>,
    pub(crate) step: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct ClockKernel {
    pub(crate) stretch: Stretch,
    pub(crate) failure: Rc<FailureTime>,
    pub(crate) kind: ClockPart,
}

#[derive(Debug, Clone)]
pub(crate) enum ClockPart {
    /// The measure dP_n of failure n.
    Failing,
    /// P_(n-1) - P_n, with the failure before, which the first cycle has none of.
    Working(Option<Rc<FailureTime>>),
}

impl Stretch {
    fn working_time(&self, cells: f64) -> f64 {
        self.from + (cells - self.range.start) * self.step
    }

    fn in_cells(&self, working_time: f64) -> f64 {
        self.range.start + (working_time - self.from) / self.step
    }
}

impl ClockKernel {
    fn failures(&self) -> impl Iterator<Item = &FailureTime> {
        let earlier = if let ClockPart::Working(earlier) = &self.kind { earlier.as_deref() } else { None };
        earlier.into_iter().chain([&*self.failure])
    }

    /// At the nodes of one of the kernel's panels.
    pub(crate) fn values(&self, elapsed: &[f64; NODES]) -> [f64; NODES] {
        let times = elapsed.map(|cells| self.stretch.working_time(cells));
        let ClockPart::Working(earlier) = &self.kind else {
            return self.failure.densities(&times).map(|density| density * self.stretch.step);
        };
        let (begun, ended) = (
            earlier.as_ref().map_or([1.0; NODES], |earlier| earlier.cdfs(&times)),
            self.failure.cdfs(&times),
        );
        from_fn(|i| begun[i] - ended[i])
    }

    pub(crate) fn value(&self, elapsed: f64) -> f64 {
        let time = self.stretch.working_time(elapsed);
        match &self.kind {
            _ if !self.stretch.range.contains(&elapsed) => 0.0,
            ClockPart::Failing => self.values(&[elapsed; NODES])[0],
            ClockPart::Working(earlier) => {
                earlier.as_ref().map_or(1.0, |earlier| earlier.cdf(time)) - self.failure.cdf(time)
            }
        }
    }

    /// The mass of a panel, where the Gauss rule cannot be trusted with it.
    pub(crate) fn exact_mass(&self, start: f64, end: f64) -> Option<f64> {
        let ClockPart::Failing = self.kind else { return None };
        self.failure.exact_mass(self.stretch.working_time(start), self.stretch.working_time(end))
    }

    /// The times at which it jumps, or has an atom.
    pub(crate) fn jumps(&self) -> Vec<f64> {
        let Range { start, end } = self.stretch.range;
        let fixed = self
            .failures()
            .flat_map(FailureTime::atoms)
            .map(|(time, _)| snapped(self.stretch.in_cells(time)));
        fixed.chain([start, end]).filter(|&jump| jump > 0.0).collect()
    }

    pub(crate) fn atoms(&self) -> Vec<Atom> {
        let ClockPart::Failing = self.kind else { return Vec::new() };
        let Range { start, end } = self.stretch.range;
        let atoms = self
            .failure
            .atoms()
            .map(|(time, mass)| Atom { time: snapped(self.stretch.in_cells(time)), mass });
        // A failure at the very working age is too late, as in `FailureTime::probability_below`.
        atoms.filter(|atom| atom.time >= start && atom.time < end * (1.0 - 1e-12)).collect()
    }

    /// The time before which it is 0.
    pub(crate) fn earliest(&self) -> f64 {
        let first = match &self.kind {
            ClockPart::Failing => self.failure.earliest(),
            ClockPart::Working(earlier) => earlier.as_ref().map_or(0.0, |earlier| earlier.earliest()),
        };
        self.stretch.in_cells(first).clamp(self.stretch.range.start, 1e15)
    }

    pub(crate) fn panels(&self) -> Panels {
        let Range { start, end } = self.stretch.range;
        let edges = self.failures().flat_map(FailureTime::edges).map(|edge| self.stretch.in_cells(edge));
        let mut knots: Vec<f64> = edges.chain([start]).filter(|&knot| knot >= start && knot > 0.0).collect();
        // Beyond the edges it is level, which is not 0 where the cycle may never end.
        let last = knots.iter().copied().fold(0.0, f64::max);
        if matches!(self.kind, ClockPart::Working(_)) && self.value(last * (1.0 + 1e-9)).abs() > 1e-15 {
            knots.push(f64::MAX);
        }
        Panels::default().split_at(knots).up_to(end)
    }
}
