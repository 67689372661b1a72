//! A stage turns the flow into it into the flow out of it, and reports the states on the way.

use std::collections::HashMap;
use std::rc::Rc;

use super::circuit::{Circuit, Lap};
use super::flow::Flow;
use super::grid::Grid;
use super::profile::{ALWAYS, Profile, Status};
use super::response::Response;
use super::tally::{Account, Tally};
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::duration::Mixture;

pub(super) trait Stage {
    /// The outflow. With a tally, the stage also adds the probabilities of its states, each from its
    /// inflow and survival and never as what the others leave over.
    fn run(&self, inflow: &Flow, grid: &Grid, tally: Option<&mut Tally<'_>>) -> Result<Flow>;

    /// Whether a run takes many products, so that one measured map would be cheaper to repeat.
    fn is_composite(&self) -> bool {
        false
    }
}

/// The two responses of a duration.
#[derive(Debug, Clone)]
pub(super) struct Sojourn {
    pub(super) end: Rc<Response>,
    pub(super) running: Rc<Response>,
}

/// The laws of the last mixture, by scale. Extended-geometric wear uses nearly all again in the next cycle.
#[derive(Debug, Default)]
pub(super) struct Components(HashMap<u64, Sojourn>);

impl Sojourn {
    pub(super) fn new(law: Distribution) -> Self {
        let end = Rc::new(Response::new(Profile::End(law.clone(), ALWAYS)));
        Self { end, running: Rc::new(Response::new(Profile::Running(law, ALWAYS))) }
    }

    pub(super) fn mixed(mixture: Mixture, earlier: &mut Components) -> Self {
        if let [(_, only)] = &mixture[..] {
            return Self::new(only.clone());
        }
        let mut kept = HashMap::with_capacity(mixture.len());
        let (mut ends, mut stays) = (Vec::with_capacity(mixture.len()), Vec::with_capacity(mixture.len()));
        for (weight, law) in mixture {
            let scale = law.scale().to_bits();
            let part = earlier.0.get(&scale).cloned().unwrap_or_else(|| Self::new(law));
            ends.push((weight, part.end.clone()));
            stays.push((weight, part.running.clone()));
            kept.insert(scale, part);
        }
        earlier.0 = kept;
        Self { end: Response::mixed(ends), running: Response::mixed(stays) }
    }

    /// The outflow, with the probability of being on the way added to `account`.
    pub(super) fn pass(
        &self,
        inflow: &Flow,
        grid: &Grid,
        account: Account,
        tally: Option<&mut Tally<'_>>,
    ) -> Flow {
        let outflow = self.end.carry(inflow, grid);
        match (tally, self.end.as_exponential()) {
            // An exponential law's survival is its density over its rate: one product serves both.
            (Some(tally), Some((rate, _))) if inflow.atoms.is_empty() => {
                tally.add_smooth(account, &outflow.spread, rate.recip())
            }
            (Some(tally), _) => tally.occupy(account, &self.running, inflow),
            (None, _) => {}
        }
        outflow
    }
}

/// One state, which a flow enters with `probability` and otherwise skips.
pub(super) struct Wait {
    pub(super) sojourn: Sojourn,
    pub(super) account: Account,
    pub(super) probability: f64,
}

impl Stage for Wait {
    fn run(&self, inflow: &Flow, grid: &Grid, tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        if self.probability == 1.0 {
            return Ok(self.sojourn.pass(inflow, grid, self.account, tally));
        }
        let mut outflow =
            self.sojourn.pass(&inflow.clone().scaled(self.probability), grid, self.account, tally);
        outflow.add(inflow, 1.0 - self.probability);
        Ok(outflow.tidied(grid))
    }
}

/// A working period that ends at the first gap between shocks that is shorter than the threshold.
pub(super) struct ShockRun {
    deadly: Response,
    harmless: Response,
    waiting: Response,
    circuit: Circuit,
}

impl ShockRun {
    pub(super) fn new(gap: Distribution, threshold: f64) -> Self {
        Self {
            deadly: Response::new(Profile::End(gap.clone(), 0.0..threshold)),
            harmless: Response::new(Profile::End(gap.clone(), threshold..f64::INFINITY)),
            waiting: Response::new(Profile::Running(gap, ALWAYS)),
            circuit: Circuit::default(),
        }
    }
}

impl Stage for ShockRun {
    fn run(&self, inflow: &Flow, grid: &Grid, mut tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        let mut outflow = Flow::default();
        self.circuit.run(inflow, grid, |gaps, lap| {
            if lap != Lap::Trial {
                outflow.add(&self.deadly.carry(&gaps, grid), 1.0);
                tally.iter_mut().for_each(|tally| tally.occupy(Account::WORKING, &self.waiting, &gaps));
            }
            Ok(if lap == Lap::Final { Flow::default() } else { self.harmless.carry(&gaps, grid) })
        })?;
        Ok(outflow.tidied(grid))
    }

    fn is_composite(&self) -> bool {
        true
    }
}

/// Cold standby: one unit works while the other is repaired, until both have finished.
pub(super) struct Turn {
    both_done: Response,
    failure: Rc<Response>,
    states: [(Account, Response); 3],
    repairing: Rc<Response>,
}

impl Turn {
    pub(super) fn new(working: Mixture, repair: Mixture) -> Self {
        let pair = |a, b| Response::new(Profile::Pair([(working.clone(), a), (repair.clone(), b)]));
        let alone = |mixture: &Mixture| Sojourn::mixed(mixture.clone(), &mut Components::default());
        Self {
            states: [
                (Account::NONE_FAILED, pair(Status::Running, Status::Ended)),
                (Account::ONE_FAILED, pair(Status::Running, Status::Running)),
                (Account::BOTH_FAILED, pair(Status::Ended, Status::Running)),
            ],
            failure: alone(&working).end,
            repairing: alone(&repair).running,
            both_done: Response::new(Profile::LaterEnd(working, repair)),
        }
    }
}

impl Stage for Turn {
    fn run(&self, inflow: &Flow, grid: &Grid, tally: Option<&mut Tally<'_>>) -> Result<Flow> {
        if let Some(tally) = tally {
            for (account, stay) in &self.states {
                tally.occupy(*account, stay, inflow);
            }
            tally.occupy(Account::REPAIRMAN_BUSY, &self.repairing, inflow);
            tally.count(Account::FAILURES, &self.failure.carry(inflow, grid));
        }
        Ok(self.both_done.carry(inflow, grid))
    }
}
