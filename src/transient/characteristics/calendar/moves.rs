//! How the probability in a stage is shared among its modes as time passes, and as calendars take some away.

use std::array::from_fn;
use std::cell::RefCell;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::instants::{Tick, length};
use super::kernels::ByTicks;
use crate::model::diagram::running::RunningModes;
use crate::numerics::quadrature::{NODES, nodes_between};
use crate::numerics::spans::{Moments, ZERO, add_to, at_nodes, from_nodes};

/// A cell is no wider than so many mean stays in the quickest mode. exp(±Qx) is then a polynomial on it, and their
/// product loses no more than three digits.
const WIDEST_CELL: f64 = 2.0;
const TAYLOR_TERMS: usize = 34;

/// A number for each mode of a stage.
pub(super) type ByMode<T = f64> = SmallVec<[T; 1]>;

/// The matrix Φ by rows: of the probability in one mode at an earlier time, the share that is in each mode at a later time,
/// given that no clock has run out. With one mode, it is the share that the calendars have left.
#[derive(Debug, Clone)]
pub(super) struct Transfer(pub(super) SmallVec<[f64; 1]>);

impl Transfer {
    pub(super) fn identity(modes: usize) -> Self {
        Self((0..modes * modes).map(|entry| f64::from(entry % (modes + 1) == 0)).collect())
    }

    pub(super) fn zero(modes: usize) -> Self {
        Self(smallvec![0.0; modes * modes])
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.iter().all(|&share| share == 0.0)
    }

    /// Any number of rows by mode, each times this matrix.
    pub(super) fn of_amounts(&self, rows: &[f64]) -> ByMode {
        let (modes, mut product) = (self.0.len().isqrt(), ByMode::from_elem(0.0, rows.len()));
        for (sums, row) in product.chunks_exact_mut(modes).zip(rows.chunks_exact(modes)) {
            for (&amount, shares) in row.iter().zip(self.0.chunks_exact(modes)).filter(|it| *it.0 != 0.0) {
                sums.iter_mut().zip(shares).for_each(|(sum, share)| *sum += amount * share);
            }
        }
        product
    }

    #[inline]
    pub(super) fn then(&self, later: &Self) -> Self {
        match (&self.0[..], &later.0[..]) {
            ([one], [other]) => Self(SmallVec::from_buf([one * other])),
            _ => Self(later.of_amounts(&self.0)),
        }
    }

    /// The same for any number of rows of functions, in place.
    #[inline]
    pub(super) fn apply(&self, rows: &mut [Moments]) {
        if let [share] = self.0[..] {
            return rows.as_flattened_mut().iter_mut().for_each(|moment| *moment *= share);
        }
        let modes = self.0.len().isqrt();
        for row in rows.chunks_exact_mut(modes) {
            let mut product = vec![ZERO; modes];
            for (function, shares) in row.iter().zip(self.0.chunks_exact(modes)) {
                let reached = product.iter_mut().zip(shares).filter(|it| *it.1 != 0.0);
                reached.for_each(|(sum, &share)| add_to(sum, function, share));
            }
            row.copy_from_slice(&product);
        }
    }
}

/// The rates Q of the exponential moves under a clock that runs on in several modes.
#[derive(Debug)]
pub(super) struct Moves {
    rates: Transfer,
    pub(super) widest_cell: f64,
    on_cells: RefCell<ByTicks<1, Rc<MovesOnCell>>>,
}

/// exp(Qx) on one cell, with x counted from its start.
#[derive(Debug)]
pub(super) struct MovesOnCell {
    modes: usize,
    /// For each entry of exp(Qx) and of exp(-Qx), its values at the Gauss nodes.
    forward: Vec<[f64; NODES]>,
    backward: Vec<[f64; NODES]>,
    pub(super) whole: Transfer,
}

impl Moves {
    /// `unit` is the march's unit of time.
    pub(super) fn new(running: &RunningModes, unit: f64) -> Rc<Self> {
        let (modes, mut fastest) = (running.modes.len(), 0.0_f64);
        let mut rates = Transfer::zero(modes);
        for (from, row) in rates.0.chunks_exact_mut(modes).enumerate() {
            running.out_of[from].moves.iter().for_each(|&(to, rate)| row[to] += rate * unit);
            row[from] = -running.total_rate(from) * unit;
            fastest = fastest.max(-row[from]);
        }
        Rc::new(Self { rates, widest_cell: WIDEST_CELL / fastest, on_cells: RefCell::default() })
    }

    /// The cell must be no wider than [`Self::widest_cell`].
    pub(super) fn on_cell(&self, width: Tick) -> Rc<MovesOnCell> {
        let by_taylor_series = || {
            let (modes, nodes) = (self.rates.0.len().isqrt(), nodes_between(0.0, 1.0));
            let (mut term, mut powers, empty) =
                (Transfer::identity(modes), [1.0; NODES], vec![ZERO; modes * modes]);
            let mut cell =
                MovesOnCell { modes, forward: empty.clone(), backward: empty, whole: Transfer::zero(modes) };
            for order in 0..TAYLOR_TERMS {
                for (entry, &value) in term.0.iter().enumerate() {
                    add_to(&mut cell.forward[entry], &powers, value);
                    add_to(&mut cell.backward[entry], &powers, if order % 2 == 0 { value } else { -value });
                    cell.whole.0[entry] += value;
                }
                powers = from_fn(|node| powers[node] * nodes[node]);
                term = term.then(&self.rates);
                term.0.iter_mut().for_each(|value| *value *= length(width) / (order + 1) as f64);
            }
            Rc::new(cell)
        };
        self.on_cells.borrow_mut().entry([width]).or_insert_with(by_taylor_series).clone()
    }
}

impl MovesOnCell {
    fn times(inflow: &Moments, factors: impl Iterator<Item = [f64; NODES]>) -> ByMode<Moments> {
        let values = at_nodes(inflow);
        factors.map(|factors| from_nodes(&from_fn(|node| values[node] * factors[node]))).collect()
    }

    /// w(s) exp(-Qs), for an inflow w into the mode `entry`: what would have had to be in each mode at the cell's start.
    pub(super) fn back_to_start(&self, entry: usize, inflow: &Moments) -> ByMode<Moments> {
        Self::times(inflow, self.backward[entry * self.modes..][..self.modes].iter().copied())
    }

    /// w(s) exp(Q (h - s)), on a cell of width h: the modes in which that inflow is at the cell's end.
    pub(super) fn on_to_end(&self, entry: usize, inflow: &Moments) -> ByMode<Moments> {
        let row = &self.forward[entry * self.modes..][..self.modes];
        Self::times(inflow, row.iter().map(|values| from_fn(|node| values[NODES - 1 - node])))
    }

    /// Multiplies any number of rows of functions of t, by their modes at the cell's start, by exp(Qt).
    pub(super) fn advance(&self, rows: &mut [Moments]) {
        for row in rows.chunks_exact_mut(self.modes) {
            let mut sums = vec![ZERO; self.modes];
            for (values, shares) in row.iter().map(at_nodes).zip(self.forward.chunks_exact(self.modes)) {
                for (sum, shares) in sums.iter_mut().zip(shares) {
                    (0..NODES).for_each(|node| sum[node] += values[node] * shares[node]);
                }
            }
            row.iter_mut().zip(&sums).for_each(|(function, sum)| *function = from_nodes(sum));
        }
    }
}
