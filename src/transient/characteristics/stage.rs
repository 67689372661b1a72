//! A stage turns the flow into it into the flow out of it, and reports the states on the way.

use std::collections::HashMap;
use std::rc::Rc;

use super::convolution::Convolution;
use super::flow::Flow;
use super::grid::Grid;
use super::kernel::{ALWAYS, Kernel, Status};
use super::renewal_equation::{Iteration, RenewalEquation};
use super::side_by_side::SideBySide;
use super::tally::{Channel, Tally};
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::Mixture;

pub(super) trait Stage {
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
pub(super) struct Sojourn {
    pub(super) end: Rc<Convolution>,
    pub(super) running: Rc<Convolution>,
}

/// What was made for each law of the last mixture, by scale. Extended-geometric wear uses nearly all
/// again in the next cycle.
#[derive(Debug)]
pub(super) struct MixtureCache<T>(HashMap<u64, T>);

impl<T> Default for MixtureCache<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T: Clone> MixtureCache<T> {
    pub(super) fn of(&mut self, mixture: Mixture, make: impl Fn(Distribution) -> T) -> Vec<(f64, T)> {
        if let [(weight, only)] = &mixture[..] {
            return vec![(*weight, make(only.clone()))];
        }
        let earlier = std::mem::replace(&mut self.0, HashMap::with_capacity(mixture.len()));
        let part = |(weight, law): (f64, Distribution)| {
            let scale = law.scale().to_bits();
            (
                weight,
                self.0
                    .entry(scale)
                    .or_insert_with(|| earlier.get(&scale).cloned().unwrap_or_else(|| make(law)))
                    .clone(),
            )
        };
        mixture.into_iter().map(part).collect()
    }
}

impl Sojourn {
    pub(super) fn new(law: Distribution) -> Self {
        let end = Rc::new(Convolution::new(Kernel::End(law.clone(), ALWAYS)));
        Self { end, running: Rc::new(Convolution::new(Kernel::Running(law, ALWAYS))) }
    }

    pub(super) fn mixed(mixture: Mixture, earlier: &mut MixtureCache<Self>) -> Self {
        Self::sum(earlier.of(mixture, Self::new))
    }

    pub(super) fn sum(parts: Vec<(f64, Self)>) -> Self {
        let (ends, stays) =
            parts.into_iter().map(|(weight, part)| ((weight, part.end), (weight, part.running))).unzip();
        Self { end: Convolution::mixed(ends), running: Convolution::mixed(stays) }
    }

    /// The outflow, with the probability of being on the way added to `channel`.
    pub(super) fn pass(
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
pub(super) struct Wait {
    pub(super) sojourn: Sojourn,
    pub(super) channel: Channel,
}

impl Stage for Wait {
    fn run(&self, inflow: Flow, grid: &Grid, tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        Ok(self.sojourn.pass(&inflow, grid, self.channel, tally))
    }
}

/// A stage K that a flow w enters with probability p, and otherwise skips: the outflow is p K w + (1 - p) w.
pub(super) struct OptionalStage {
    pub(super) stage: Rc<dyn Stage>,
    pub(super) probability: f64,
}

impl Stage for OptionalStage {
    fn run(&self, inflow: Flow, grid: &Grid, tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let mut outflow = self.stage.run(inflow.clone().scaled(self.probability), grid, tally)?;
        outflow.add(&inflow, 1.0 - self.probability);
        Ok(outflow.tidied(grid))
    }
}

/// A working period that ends at the first gap between shocks that is shorter than the threshold.
///
/// Gaps begin at the rate u = w + u ∗ dF[δ, ∞). The outflow is u ∗ dF[0, δ), and the probability of working u ∗ S.
pub(super) struct ShockRun {
    deadly: Convolution,
    harmless: Convolution,
    waiting: Convolution,
    renewal_equation: RenewalEquation,
}

impl ShockRun {
    pub(super) fn new(gap: Distribution, threshold: f64) -> Self {
        Self {
            deadly: Convolution::new(Kernel::End(gap.clone(), 0.0..threshold)),
            harmless: Convolution::new(Kernel::End(gap.clone(), threshold..f64::INFINITY)),
            waiting: Convolution::new(Kernel::Running(gap, ALWAYS)),
            renewal_equation: RenewalEquation::default(),
        }
    }
}

impl Stage for ShockRun {
    fn run(&self, inflow: Flow, grid: &Grid, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let mut outflow = Flow::default();
        self.renewal_equation.run(inflow, grid, |gaps, iteration| {
            if iteration != Iteration::Probe {
                outflow.add(&self.deadly.carry(&gaps, grid), 1.0);
                tally.iter_mut().for_each(|tally| tally.occupy(Channel::WORKING, &self.waiting, &gaps));
            }
            Ok(if iteration == Iteration::Solved {
                Flow::default()
            } else {
                self.harmless.carry(&gaps, grid)
            })
        })?;
        Ok(outflow.tidied(grid))
    }

    fn is_composite(&self) -> bool {
        true
    }
}

/// Cold standby: one unit works for X while the other is repaired for Y, until both have finished.
///
/// The outflow is the inflow convolved with d(F_X F_Y), and the states with S_X F_Y, S_X S_Y and F_X S_Y.
/// Outages flow through S_Y dF_X.
pub(super) struct Turn {
    both_done: Convolution,
    failure: Rc<Convolution>,
    outage: Option<Convolution>,
    states: [(Channel, Convolution); 3],
    repairing: Rc<Convolution>,
}

/// `None` if the repair takes no time, so that no failure can find it under way.
fn fails_first(working: &Mixture, repair: &Mixture, both: &Rc<SideBySide>) -> Option<Convolution> {
    let takes_time = repair.iter().any(|(_, law)| law.scale() > 0.0);
    takes_time.then(|| {
        Convolution::sharing(Kernel::EndWhile(working.clone(), repair.clone(), Status::Running), both)
    })
}

impl Turn {
    pub(super) fn new(working: Mixture, repair: Mixture) -> Self {
        let both = SideBySide::new(working.clone(), repair.clone());
        let pair =
            |a, b| Convolution::sharing(Kernel::Pair([(working.clone(), a), (repair.clone(), b)]), &both);
        let alone = |mixture: &Mixture| Sojourn::mixed(mixture.clone(), &mut MixtureCache::default());
        Self {
            states: [
                (Channel::NONE_FAILED, pair(Status::Running, Status::Ended)),
                (Channel::ONE_FAILED, pair(Status::Running, Status::Running)),
                (Channel::BOTH_FAILED, pair(Status::Ended, Status::Running)),
            ],
            failure: alone(&working).end,
            outage: fails_first(&working, &repair, &both),
            repairing: alone(&repair).running,
            both_done: Convolution::sharing(Kernel::LaterEnd(working, repair), &both),
        }
    }
}

impl Stage for Turn {
    fn run(&self, inflow: Flow, grid: &Grid, tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        if let Some(tally) = tally {
            for (channel, stay) in &self.states {
                tally.occupy(*channel, stay, &inflow);
            }
            tally.occupy(Channel::REPAIRMAN_BUSY, &self.repairing, &inflow);
            tally.count(Channel::FAILURES, &self.failure.carry(&inflow, grid));
            self.outage.iter().for_each(|outage| tally.count(Channel::OUTAGES, &outage.carry(&inflow, grid)));
        }
        Ok(self.both_done.carry(&inflow, grid))
    }
}

/// A turn in a history that ends at an outage. The outflow is through F_Y dF_X, and S_Y dF_X is truncated.
pub(super) struct TurnUntilOutage {
    working: Sojourn,
    outage: Option<Convolution>,
}

impl TurnUntilOutage {
    pub(super) fn new(working: Mixture, repair: Mixture) -> Self {
        let both = SideBySide::new(working.clone(), repair.clone());
        let (outage, mut sojourn) = (
            fails_first(&working, &repair, &both),
            Sojourn::mixed(working.clone(), &mut MixtureCache::default()),
        );
        if outage.is_some() {
            sojourn.end =
                Rc::new(Convolution::sharing(Kernel::EndWhile(working, repair, Status::Ended), &both));
        }
        Self { working: sojourn, outage }
    }
}

impl Stage for TurnUntilOutage {
    fn run(&self, inflow: Flow, grid: &Grid, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        if let Some((tally, outage)) = tally.as_deref_mut().zip(self.outage.as_ref()) {
            tally.count(Channel::TRUNCATED, &outage.carry(&inflow, grid));
        }
        Ok(self.working.pass(&inflow, grid, Channel::NONE_FAILED, tally))
    }
}
