//! The simulator for each kind of system.

use super::diagram::Drawn;
use super::pair::Pair;
use super::rng::Rng;
use super::single::Single;
use super::tally::Tally;
use crate::error::Result;
use crate::model::{Spec, System};
use crate::transient::explosion;
use crate::transient::plan::Plan;

pub(super) enum Simulator<'a> {
    /// The built-in unit is written by hand, so that a check also tests its lowering to a diagram.
    Single(Box<Single<'a>>),
    Pair(Box<Pair<'a>>),
    Diagram(Drawn<'a>),
}

/// A system, ready to be played out.
pub(super) struct Played<'a> {
    spec: &'a Spec,
    pub(super) simulator: Simulator<'a>,
    /// For each unit, the cycle at which infinitely many failures begin.
    endless_from: [usize; 2],
}

impl<'a> Played<'a> {
    pub(super) fn new(spec: &'a Spec) -> Result<Self> {
        let simulator = match &spec.drawn {
            Some(diagram) => Simulator::Diagram(Drawn::new(spec, diagram)),
            None if spec.system.is_pair() => Simulator::Pair(Box::new(Pair::new(spec))),
            None => Simulator::Single(Box::new(Single::new(spec)?)),
        };
        let endless = explosion::endless_from(spec);
        let runs_free = [spec.policy.failures.is_none(), spec.system == System::Parallel];
        Ok(Self {
            spec,
            simulator,
            endless_from: runs_free.map(|free| endless.filter(|_| free).unwrap_or(usize::MAX)),
        })
    }

    pub(super) fn empty_tally(&self, plan: &'a Plan) -> Tally<'a> {
        Tally::new(plan, self.spec, self.endless_from)
    }

    /// Adds one history to `tally`.
    pub(super) fn follow(&self, rng: &mut Rng, tally: &mut Tally<'_>) -> Result<()> {
        let history = &mut tally.begin(self.spec.starts_up());
        match &self.simulator {
            Simulator::Single(unit) => unit.follow(rng, history),
            Simulator::Pair(pair) => pair.follow(rng, history, ()),
            Simulator::Diagram(diagram) => diagram.follow(rng, history),
        }
    }
}
