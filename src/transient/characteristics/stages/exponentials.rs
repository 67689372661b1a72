//! States whose duration is exponential, or a mixture of exponentials: a recurrence and no quadrature.

use std::cell::OnceCell;

use super::stage::{Sojourn, Stage};
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::Mixture;
use crate::model::shape::Shape;
use crate::model::wear::binomial;
use crate::numerics::cells::{Decay, Moments, Recurrence, Signal};
use crate::transient::characteristics::grid::cells::Grid;
use crate::transient::characteristics::grid::channel::Channel;
use crate::transient::characteristics::grid::flow::Flow;
use crate::transient::characteristics::grid::tally::Tally;

/// The work of one exponential's moments.
const DECAY_COST: usize = 40;

#[derive(Debug, Default)]
pub(crate) struct Exponentials {
    terms: Vec<(f64, Decay)>,
    end: Recurrence,
    running: OnceCell<Box<Recurrence>>,
    /// For atoms after time 0, which need quadrature.
    general: OnceCell<Sojourn>,
}

/// The terms of the last extended-geometric mixture. The next cycle uses nearly all again.
#[derive(Debug, Default)]
pub(crate) struct Decays {
    /// They are for `stride` × `first`, `stride` × (`first` + 1), ... times worn.
    stride: usize,
    first: usize,
    decays: Vec<Decay>,
}

/// A rate per cell, kept within what the recurrence can represent.
pub(crate) fn decay(rate: f64) -> Decay {
    Decay::new(rate.clamp(1e-250, 1e100))
}

impl Decays {
    /// The mixture after `repairs`, each of which multiplies `new_rate` by `ratio` with `probability`.
    pub(crate) fn terms(
        &mut self,
        new_rate: f64,
        ratio: f64,
        probability: f64,
        repairs: usize,
        grid: &Grid,
    ) -> impl Iterator<Item = (f64, Decay)> {
        let (fewest, weights) = binomial(repairs, probability, grid.negligible);
        // Where both the weights and the laws change slowly, the sum over every few is the same to rounding.
        let spread = (repairs as f64 * probability * (1.0 - probability)).sqrt();
        let stride = ((spread / 2.0).min(0.1 / ratio.ln().abs()) as usize).max(1);
        let first = fewest.div_ceil(stride);
        let weights: Vec<f64> = weights.into_iter().skip(first * stride - fewest).step_by(stride).collect();
        let total: f64 = weights.iter().sum();

        if stride != self.stride || !(self.first..=self.first + self.decays.len()).contains(&first) {
            *self = Self { stride, first, decays: Vec::new() };
        }
        self.decays.drain(..first - self.first);
        self.first = first;
        let missing = first + self.decays.len()..first + weights.len();
        self.decays.extend(missing.map(|index| decay(new_rate * ratio.powf((index * stride) as f64))));
        weights.into_iter().map(move |weight| weight / total).zip(self.decays.iter().copied())
    }
}

impl Exponentials {
    /// Makes this the mixture of other terms, in the same memory.
    pub(crate) fn set(&mut self, terms: impl IntoIterator<Item = (f64, Decay)>, grid: &Grid) {
        self.terms.clear();
        self.terms.extend(terms);
        self.end.set(self.terms.iter().map(|(weight, decay)| (*weight, decay)));
        (self.running, self.general) = Default::default();
        grid.spend(2 * DECAY_COST + 10 * self.terms.len());
    }

    pub(crate) fn carry(&self, density: Signal, grid: &Grid) -> Signal {
        grid.recur(&self.end, density)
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
pub(crate) struct ExponentialWait {
    pub(crate) law: Exponentials,
    pub(crate) channel: Channel,
}

impl Stage for ExponentialWait {
    fn run(&self, inflow: Flow, grid: &Grid, tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let (law, channel) = (&self.law, self.channel);
        if let ([start], true) = (&inflow.atoms[..], inflow.density.is_empty())
            && start.time == 0.0
            && grid.projects_start
        {
            tally
                .into_iter()
                .for_each(|tally| tally.add_smooth(channel, &law.after_start(start.mass, true, grid), 1.0));
            return Ok(law.after_start(start.mass, false, grid).into());
        }
        if !inflow.atoms.is_empty() {
            return Ok(law.general().pass(&inflow, grid, channel, tally));
        }
        let Some(tally) = tally else { return Ok(law.carry(inflow.density, grid).into()) };
        if let [(_, only)] = &law.terms[..] {
            // An exponential law's survival is its density over its rate: one recurrence serves both.
            let outflow = law.carry(inflow.density, grid);
            tally.add_smooth(channel, &outflow, only.rate.recip());
            return Ok(outflow.into());
        }
        let running = law.running.get_or_init(|| {
            Box::new(Recurrence::new(law.terms.iter().map(|(weight, decay)| (weight / decay.rate, decay))))
        });
        tally.add_smooth(channel, &grid.recur(running, inflow.density.clone()), 1.0);
        Ok(law.carry(inflow.density, grid).into())
    }
}
