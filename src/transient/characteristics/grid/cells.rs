//! One uniform grid in time, and the count of the work done on it.

use std::cell::Cell;
use std::rc::Rc;

use super::law_table::LawTables;
use crate::context::check_cancelled;
use crate::error::{Error, Result};
use crate::model::distribution::Distribution;
use crate::model::duration::Mixture;
use crate::numerics::cells::{Recurrence, Signal, Toeplitz};

/// Work is counted in block products of about 2 ns each, so that no result depends on a clock.
const MOST_WORK: u64 = 3_000_000_000;
/// Once a grid has assembled this many blocks (40 MB), stages that can be rebuilt are not kept.
const KEPT_BLOCKS: usize = 80_000;
/// The work of assembling one block.
const ASSEMBLY_COST: usize = 40;
/// Times this close, relative to their size, are the same time that was rounded differently.
pub(crate) const SAME_TIME: f64 = 2e-12;

/// The cells of one pass. Everything on it is measured in cells.
#[derive(Debug)]
pub(crate) struct Grid {
    /// The length of a cell, in the model's unit of time.
    pub(crate) step: f64,
    pub(crate) cells: usize,
    /// A flow or a series may be cut where no more probability than this is lost.
    pub(crate) negligible: f64,
    /// Whether an atom at time 0 is projected onto the cells, which is quicker than reading it like any other.
    pub(crate) projects_start: bool,
    pub(crate) laws: Rc<LawTables>,
    /// The length that choices of method go by. Grids whose errors must cancel have the same.
    pub(crate) reach: f64,
    work: Cell<u64>,
    assembled: Cell<usize>,
}

/// A time in cells, moved onto a node if only rounding keeps it off.
pub(crate) fn snapped(time: f64) -> f64 {
    let node = time.round();
    if (time - node).abs() <= SAME_TIME * node { node } else { time }
}

impl Grid {
    pub(crate) fn new(step: f64, horizon: f64, negligible: f64) -> Self {
        let cells = (snapped(horizon / step).ceil() as usize).max(1);
        Self {
            step,
            cells,
            negligible,
            projects_start: true,
            laws: Rc::default(),
            reach: horizon / step,
            work: Cell::new(0),
            assembled: Cell::new(0),
        }
    }

    /// A grid of the same kind, up to another time.
    pub(crate) fn up_to(&self, horizon: f64) -> Self {
        Self {
            projects_start: self.projects_start,
            laws: self.laws.clone(),
            reach: self.reach,
            ..Self::new(self.step, horizon, self.negligible)
        }
    }

    /// The same cells, for work that is counted apart.
    pub(crate) fn aside(&self) -> Self {
        Self {
            step: self.step,
            laws: self.laws.clone(),
            ..Self::new(1.0, self.cells as f64, self.negligible)
        }
    }

    /// A law measured in cells. One too short or too long to tell from 0 or for ever becomes that.
    pub(crate) fn law(&self, law: &Distribution) -> Distribution {
        let scale = law.scale() / self.step;
        law.with_scale(match scale {
            _ if law.mean() / self.step < 1e-40 => 0.0,
            _ if scale > 1e250 => f64::INFINITY,
            _ if law.fixed_length().is_some() => snapped(scale),
            _ => scale,
        })
    }

    pub(crate) fn mixture(&self, mut mixture: Mixture) -> Mixture {
        mixture.iter_mut().for_each(|(_, law)| *law = self.law(law));
        mixture
    }

    pub(crate) fn apply(&self, map: &Toeplitz, input: &Signal) -> Signal {
        let output = map.apply(input, self.cells);
        self.spend(30 + map.cost(input) + 2 * output.len());
        output
    }

    #[inline]
    pub(crate) fn recur(&self, map: &Recurrence, mut signal: Signal) -> Signal {
        map.apply(&mut signal, self.cells);
        self.spend(20 + map.cost() * signal.len());
        signal
    }

    /// Counts a map that has just been assembled.
    pub(crate) fn assembled(&self, map: Toeplitz) -> Toeplitz {
        self.assembled.set(self.assembled.get() + map.len());
        self.spend(ASSEMBLY_COST * map.len());
        map
    }

    pub(crate) fn has_room_to_keep(&self) -> bool {
        self.assembled.get() < KEPT_BLOCKS
    }

    pub(crate) fn spend(&self, work: usize) {
        self.work.set(self.work.get().saturating_add(work as u64));
    }

    pub(crate) fn work(&self) -> u64 {
        self.work.get()
    }

    pub(crate) fn check_work(&self) -> Result<()> {
        check_cancelled()?;
        if self.work() > MOST_WORK { Err(too_many("cycles or events")) } else { Ok(()) }
    }
}

/// The refusal of a model with more of `what` in the horizon than the solver can follow.
pub(crate) fn too_many(what: &str) -> Error {
    Error::out_of_reach(
        "the characteristics method",
        format!("there are too many {what} within this horizon; shorten it"),
    )
}
