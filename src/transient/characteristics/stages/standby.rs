//! The stages of cold standby: one unit's turn at work, beside the other's repair.

use std::rc::Rc;

use super::stage::{MixtureCache, Sojourn, Stage};
use crate::error::Result;
use crate::model::diagram::standby::Service;
use crate::model::duration::Mixture;
use crate::model::state::place::{BOTH_FAILED, NONE_FAILED, ONE_FAILED};
use crate::transient::characteristics::grid::cells::Grid;
use crate::transient::characteristics::grid::channel::Channel;
use crate::transient::characteristics::grid::convolution::Convolution;
use crate::transient::characteristics::grid::flow::Flow;
use crate::transient::characteristics::grid::kernel::{Kernel, Status};
use crate::transient::characteristics::grid::side_by_side::SideBySide;
use crate::transient::characteristics::grid::tally::Tally;

/// Cold standby: one unit works for X while the other is repaired for Y, any delay included, until both have finished.
///
/// The outflow is the inflow convolved with d(F_X F_Y), and the states with S_X F_Y, S_X S_Y and F_X S_Y.
/// Outages flow through S_Y dF_X.
pub(crate) struct Turn {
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
    pub(crate) fn new(working: Mixture, service: Service) -> Self {
        let (repairing, repair) = (service.repairing(), service.whole);
        let both = SideBySide::new(working.clone(), repair.clone());
        let pair =
            |a, b| Convolution::sharing(Kernel::Pair([(working.clone(), a), (repair.clone(), b)]), &both);
        let alone = |mixture: &Mixture| Sojourn::mixed(mixture.clone(), &mut MixtureCache::default());
        Self {
            states: [
                (Channel::state(NONE_FAILED), pair(Status::Running, Status::Ended)),
                (Channel::state(ONE_FAILED), pair(Status::Running, Status::Running)),
                (Channel::state(BOTH_FAILED), pair(Status::Ended, Status::Running)),
            ],
            failure: alone(&working).end,
            outage: fails_first(&working, &repair, &both),
            repairing: alone(&repairing).running,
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
            tally.count(Channel::FAILURES, &self.failure.carry(&inflow, grid), 1.0);
            self.outage
                .iter()
                .for_each(|outage| tally.count(Channel::OUTAGES, &outage.carry(&inflow, grid), 1.0));
        }
        Ok(self.both_done.carry(&inflow, grid))
    }
}

/// A turn in a history that ends at an outage. The outflow is through F_Y dF_X, and S_Y dF_X is truncated.
pub(crate) struct TurnUntilOutage {
    working: Sojourn,
    outage: Option<Convolution>,
}

impl TurnUntilOutage {
    pub(crate) fn new(working: Mixture, repair: Mixture) -> Self {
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
            tally.count(Channel::TRUNCATED, &outage.carry(&inflow, grid), 1.0);
        }
        Ok(self.working.pass(&inflow, grid, Channel::state(NONE_FAILED), tally))
    }
}
