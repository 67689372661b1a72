//! A stage turns the flow into it into the flow out of it, and reports the states on the way.

use std::collections::HashMap;
use std::rc::Rc;

use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::Mixture;
use crate::model::shape::Shape;
use crate::transient::characteristics::grid::cells::Grid;
use crate::transient::characteristics::grid::channel::Channel;
use crate::transient::characteristics::grid::convolution::Convolution;
use crate::transient::characteristics::grid::flow::Flow;
use crate::transient::characteristics::grid::kernel::{ALWAYS, Kernel};
use crate::transient::characteristics::grid::tally::Tally;

pub(crate) trait Stage {
    /// The outflow. With a tally, the stage also adds the probabilities of its states, each from its
    /// inflow and survival and never as what the others leave over.
    fn run(&self, inflow: Flow, grid: &Grid, tally: Option<&mut Tally<'_>>) -> Result<Flow>;

    /// Whether a run takes many products, so that one measured map would be cheaper to repeat.
    fn is_composite(&self) -> bool {
        false
    }
}

/// A duration with distribution F and survival S. An inflow w gives the outflow w ∗ dF, and the
/// probability w ∗ S of being on the way.
#[derive(Debug, Clone)]
pub(crate) struct Sojourn {
    pub(crate) end: Rc<Convolution>,
    pub(crate) running: Rc<Convolution>,
}

/// What was made for each law of the last mixture, by scale. Extended-geometric wear uses nearly all
/// again in the next cycle.
#[derive(Debug)]
pub(crate) struct MixtureCache<T>(HashMap<u64, (Shape, T)>);

impl<T> Default for MixtureCache<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T: Clone> MixtureCache<T> {
    pub(crate) fn of(&mut self, mixture: Mixture, make: impl Fn(Distribution) -> T) -> Vec<(f64, T)> {
        if let [(weight, only)] = &mixture[..] {
            return vec![(*weight, make(only.clone()))];
        }
        let earlier = std::mem::replace(&mut self.0, HashMap::with_capacity(mixture.len()));
        let part = |(weight, law): (f64, Distribution)| {
            let scale = law.scale().to_bits();
            // Two parts of a mixture may have one scale.
            let kept = self
                .0
                .get(&scale)
                .into_iter()
                .chain(earlier.get(&scale))
                .find(|(shape, _)| shape == law.shape());
            let made = kept.map_or_else(|| make(law.clone()), |(_, made)| made.clone());
            self.0.insert(scale, (law.shape().clone(), made.clone()));
            (weight, made)
        };
        mixture.into_iter().map(part).collect()
    }
}

impl Sojourn {
    pub(crate) fn new(law: Distribution) -> Self {
        let end = Rc::new(Convolution::new(Kernel::End(law.clone(), ALWAYS)));
        Self { end, running: Rc::new(Convolution::new(Kernel::Running(law, ALWAYS))) }
    }

    pub(crate) fn mixed(mixture: Mixture, earlier: &mut MixtureCache<Self>) -> Self {
        Self::sum(earlier.of(mixture, Self::new))
    }

    pub(crate) fn sum(parts: Vec<(f64, Self)>) -> Self {
        let (ends, stays) =
            parts.into_iter().map(|(weight, part)| ((weight, part.end), (weight, part.running))).unzip();
        Self { end: Convolution::mixed(ends), running: Convolution::mixed(stays) }
    }

    /// The outflow, with the probability of being on the way added to `channel`.
    pub(crate) fn pass(
        &self,
        inflow: &Flow,
        grid: &Grid,
        channel: Channel,
        tally: Option<&mut Tally<'_>>,
    ) -> Flow {
        tally.into_iter().for_each(|tally| tally.occupy(channel, &self.running, inflow));
        self.end.carry(inflow, grid)
    }
}

/// One state with any law: outflow w ∗ dF, probability w ∗ S.
pub(crate) struct Wait {
    pub(crate) sojourn: Sojourn,
    pub(crate) channel: Channel,
}

impl Stage for Wait {
    fn run(&self, inflow: Flow, grid: &Grid, tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        Ok(self.sojourn.pass(&inflow, grid, self.channel, tally))
    }
}
