//! States whose duration is exponential, or a mixture of exponentials: a recurrence and no quadrature.

use std::cell::OnceCell;

use super::flow::Flow;
use super::grid::Grid;
use super::stage::{Sojourn, Stage};
use super::tally::{Account, Tally};
use crate::error::Result;
use crate::model::distribution::{Distribution, Shape};
use crate::model::duration::Mixture;
use crate::numerics::cells::{Decay, Moments, Recurrence, Signal};

/// The work of one exponential's moments.
const DECAY_COST: usize = 40;

#[derive(Debug, Default)]
pub(super) struct Exponentials {
    terms: Vec<(f64, Decay)>,
    end: Recurrence,
    running: OnceCell<Box<Recurrence>>,
    /// For atoms after time 0, which need quadrature.
    general: OnceCell<Sojourn>,
}

/// The terms of the last mixture, by the number of times worn. The next cycle uses nearly all again.
#[derive(Debug, Default)]
pub(super) struct Decays {
    fewest: usize,
    decays: Vec<Decay>,
}

/// A rate per cell, kept within what the recurrence can represent.
pub(super) fn decay(rate: f64) -> Decay {
    Decay::new(rate.clamp(1e-250, 1e100))
}

impl Decays {
    /// The terms with these `weights` for `fewest`, `fewest` + 1, ... times worn.
    pub(super) fn terms(
        &mut self,
        fewest: usize,
        weights: Vec<f64>,
        rate: impl Fn(usize) -> f64,
    ) -> impl Iterator<Item = (f64, Decay)> {
        if !(self.fewest..=self.fewest + self.decays.len()).contains(&fewest) {
            (self.fewest, self.decays) = (fewest, Vec::new());
        }
        self.decays.drain(..fewest - self.fewest);
        self.fewest = fewest;
        self.decays
            .extend((fewest + self.decays.len()..fewest + weights.len()).map(|worn| decay(rate(worn))));
        weights.into_iter().zip(self.decays.iter().copied())
    }
}

impl Exponentials {
    /// Makes this the mixture of other terms, in the same memory.
    pub(super) fn set(&mut self, terms: impl IntoIterator<Item = (f64, Decay)>, grid: &Grid) {
        self.terms.clear();
        self.terms.extend(terms);
        self.end.set(self.terms.iter().map(|(weight, decay)| (*weight, decay)));
        (self.running, self.general) = Default::default();
        grid.spend(2 * DECAY_COST + 10 * self.terms.len());
    }

    pub(super) fn carry(&self, spread: Signal, grid: &Grid) -> Signal {
        grid.recur(&self.end, spread)
    }

    /// The density, or with `is_survival` the survival function, of a stay that begins at time 0.
    fn after_start(&self, mass: f64, is_survival: bool, grid: &Grid) -> Signal {
        let mut moments = Moments::default();
        for (weight, decay) in &self.terms {
            moments.add(
                &decay.moments(if is_survival { weight / decay.rate } else { *weight }, grid.cells),
                mass,
            );
        }
        moments.projection()
    }

    fn general(&self) -> &Sojourn {
        self.general.get_or_init(|| {
            let law = |(weight, decay): &(f64, Decay)| {
                (*weight, Distribution::new(Shape::Exponential, decay.rate.recip()))
            };
            Sojourn::mixed(self.terms.iter().map(law).collect::<Mixture>(), &mut Default::default())
        })
    }
}

/// One state with such a duration.
pub(super) struct ExponentialWait {
    pub(super) law: Exponentials,
    pub(super) account: Account,
}

impl Stage for ExponentialWait {
    fn run(&self, inflow: Flow, grid: &Grid, tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let (law, account) = (&self.law, self.account);
        if let ([start], true) = (&inflow.atoms[..], inflow.spread.is_empty())
            && start.time == 0.0
        {
            tally
                .into_iter()
                .for_each(|tally| tally.add_smooth(account, &law.after_start(start.mass, true, grid), 1.0));
            return Ok(law.after_start(start.mass, false, grid).into());
        }
        if !inflow.atoms.is_empty() {
            return Ok(law.general().pass(&inflow, grid, account, tally));
        }
        let Some(tally) = tally else { return Ok(law.carry(inflow.spread, grid).into()) };
        if let [(_, only)] = &law.terms[..] {
            // An exponential law's survival is its density over its rate: one recurrence serves both.
            let outflow = law.carry(inflow.spread, grid);
            tally.add_smooth(account, &outflow, only.rate.recip());
            return Ok(outflow.into());
        }
        let running = law.running.get_or_init(|| {
            Box::new(Recurrence::new(law.terms.iter().map(|(weight, decay)| (weight / decay.rate, decay))))
        });
        tally.add_smooth(account, &grid.recur(running, inflow.spread.clone()), 1.0);
        Ok(law.carry(inflow.spread, grid).into())
    }
}
