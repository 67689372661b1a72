//! The transforms of what a part of a system's history adds to each state and each count.

use num_complex::Complex64;
use smallvec::SmallVec;

use crate::model::Spec;
use crate::model::costs::Usage;
use crate::model::diagram::outcome::Event;
use crate::model::state::ByState;
use crate::numerics::elimination::{Flows, Pattern};

/// One transform at each of some points s. An empty list stands for zeros.
pub(crate) type AtPoints = SmallVec<[Complex64; 1]>;

/// What a transform is of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Column {
    /// The probability of the state at this place.
    State(usize),
    /// The rate of an event.
    Event(Event),
    /// The probability that the repairman of a pair is at work.
    RepairmanBusy,
    /// The flow that is not followed any further.
    Truncated,
    /// The probability of a state in one cycle.
    InCycle { cycle: usize, place: usize },
}

/// The columns that are not zero, in order.
#[derive(Debug, Clone, Default)]
pub(crate) struct Sums(Vec<(Column, AtPoints)>);

/// Adds `terms` times `factor`, which gets the index of the point.
pub(super) fn add_times(sums: &mut AtPoints, terms: &[Complex64], factor: impl Fn(usize) -> Complex64) {
    sums.resize(sums.len().max(terms.len()), Complex64::ZERO);
    sums.iter_mut().zip(terms).enumerate().for_each(|(point, (sum, term))| *sum += term * factor(point));
}

pub(super) fn add(sums: &mut AtPoints, terms: &[Complex64]) {
    sums.resize(sums.len().max(terms.len()), Complex64::ZERO);
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

pub(super) fn product(one: &[Complex64], other: &[Complex64]) -> AtPoints {
    one.iter().zip(other).map(|(one, other)| one * other).collect()
}

impl Sums {
    pub(super) fn entry(&mut self, column: Column) -> &mut AtPoints {
        let place = self.0.binary_search_by_key(&column, |(own, _)| *own).unwrap_or_else(|place| {
            self.0.insert(place, (column, AtPoints::new()));
            place
        });
        &mut self.0[place].1
    }

    pub(crate) fn at(&self, column: Column, point: usize) -> Complex64 {
        let values = self.0.binary_search_by_key(&column, |(own, _)| *own).ok().map(|place| &self.0[place].1);
        values.and_then(|values| values.get(point)).copied().unwrap_or_default()
    }

    /// Adds `other`, put off by a delay that has the transform `delay`.
    pub(super) fn add_delayed(&mut self, other: &Self, delay: &[Complex64]) {
        other
            .0
            .iter()
            .for_each(|(column, terms)| add_times(self.entry(*column), terms, |point| delay[point]));
    }

    pub(super) fn add(&mut self, other: &Self) {
        other.0.iter().for_each(|(column, terms)| add(self.entry(*column), terms));
    }

    pub(super) fn states(&self) -> impl Iterator<Item = (usize, &AtPoints)> {
        self.0.iter().map_while(
            |(column, values)| if let Column::State(place) = column { Some((*place, values)) } else { None },
        )
    }

    /// The sum over the states in which the system is up.
    pub(super) fn up(&self, spec: &Spec, point: usize) -> Complex64 {
        let up = (0..spec.state_count()).filter(|&place| spec.state_at(place).is_up());
        up.map(|place| self.at(Column::State(place), point)).sum()
    }

    /// 1 less the transforms of the flows that go on from this part of a history, without the cancellation at small s:
    /// s times the transform of the probability that the part still goes on, and what it has truncated.
    pub(super) fn lost(&self, s: &[Complex64]) -> AtPoints {
        let mut lost = AtPoints::from_iter((0..s.len()).map(|point| self.at(Column::Truncated, point)));
        self.states().for_each(|(_, stay)| add_times(&mut lost, stay, |point| s[point]));
        lost
    }

    /// The time in each state, the usage and the firings, with `read` turning a column into a number.
    pub(crate) fn totals(spec: &Spec, read: &dyn Fn(Column) -> f64) -> (ByState, Usage, Vec<f64>) {
        let times = ByState::from_iter((0..spec.state_count()).map(|place| read(Column::State(place))));
        let (mut usage, firings) = spec.totals(&times, |event| read(Column::Event(event)));
        if spec.system.is_pair() {
            usage.repair = read(Column::RepairmanBusy);
        }
        (times, usage, firings)
    }

    /// At the first point, which must be real: the usage discounted at the rate s, times `factor`.
    pub(crate) fn discounted_usage(&self, spec: &Spec, factor: f64) -> Usage {
        Self::totals(spec, &|column| factor * self.at(column, 0).re).1
    }
}

/// Where the flow into one point of a loop goes.
#[derive(Debug, Default)]
pub(super) struct Row {
    /// To other points, or back to the same.
    pub(super) onward: Vec<(usize, AtPoints)>,
    /// 1 less the sum of those flows.
    pub(super) lost: AtPoints,
}

/// Solves u = w + u K for the whole flow u into each point of a loop, and puts it in place of the inflow w. Row i of K is `rows[i]`.
/// It returns the operations at each point, or `None` if they would be more than `most`.
pub(super) fn solve_loop(rows: &[Row], inflows: &mut [AtPoints], most: usize) -> Option<usize> {
    let (mut flows, count) = (Flows::default(), inflows.iter().map(|inflow| inflow.len()).max().unwrap_or(0));
    for row in rows {
        row.onward.iter().for_each(|(to, _)| flows.add(*to, 1.0));
        flows.end_row();
    }
    let pattern = Pattern::new(&flows, most)?;
    inflows.iter_mut().for_each(|inflow| inflow.resize(count, Complex64::ZERO));
    for point in 0..count {
        let factors = pattern.factor_rows(|row, rates| {
            let others = rows[row].onward.iter().filter(|(to, flow)| *to != row && !flow.is_empty());
            others.for_each(|(to, flow)| rates[*to] += flow[point]);
            // A point that nothing reaches has no row.
            rows[row].lost.get(point).copied().unwrap_or(Complex64::ONE)
        });
        let mut amounts = Vec::from_iter(inflows.iter().map(|inflow| inflow[point]));
        pattern.solve(&factors, &mut amounts);
        inflows.iter_mut().zip(amounts).for_each(|(inflow, amount)| inflow[point] = amount);
    }
    Some(pattern.factor_operations())
}
