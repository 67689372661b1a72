//! Exponential and Erlang laws as a Markov chain, for one unit or two.
//!
//! [`layout`] and [`pair`] say what can happen within a cycle, and [`space`] gives it the rates of
//! each cycle. A [`sweep`] through the cycles gives the [`long_run`], and shows which states can be
//! reached in time. These form the [`chain`], which [`march`] integrates with a [`stepper`] and
//! [`sample`] reads at the times asked for.

mod chain;
mod layout;
mod long_run;
mod march;
mod pair;
mod sample;
mod space;
mod stepper;
mod sweep;

pub(crate) use long_run::{discounted_uptime, lives, stationary_availability};

use super::request::Plan;
use super::trajectory::Trajectory;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::duration::Working;
use chain::Chain;
use march::March;
use sample::Sampler;

/// Every reason why the model is not a Markov chain.
pub(crate) fn obstacles(model: &Model) -> Vec<String> {
    let (working, shocks) = match &model.working {
        Working::Timed(duration) => (Some(&duration.law), None),
        Working::Shocks(_) => (None, Some("a delta-shock failure depends on the time since the last shock")),
    };
    let laws = [
        ("working", working),
        ("delay", Some(&model.delay.law)),
        ("repair", Some(&model.repair.law)),
        ("equipment replacement", model.equipment.as_ref().map(|equipment| &equipment.replacement)),
        ("replacement", model.policy.failures.map(|_| &model.replacement)),
        ("vacation", model.vacation.as_ref()),
    ];
    let general = laws.into_iter().filter(|(_, law)| law.is_some_and(|law| layout::phases(law).is_none()));
    let age = model.policy.working_age.map(|_| "a working-age policy needs a clock of the time worked");
    let others = shocks.into_iter().chain(age).map(String::from);
    general.map(|(name, _)| format!("the {name} time is not exponential or Erlang")).chain(others).collect()
}

fn refusal(model: &Model) -> Error {
    Error::not_applicable("the markov method", obstacles(model).join("; "))
}

pub(super) fn solve(model: &Model, plan: &Plan) -> Result<Trajectory> {
    // The states that are slowed to keep rates finite must be gone by the first time.
    if plan.times.iter().any(|&time| time > 0.0 && time < 1e-120 * plan.horizon()) {
        return Err(Error::limit("the times lie too far apart for the Markov chain", "a factor of 1e120"));
    }
    let chain = Chain::new(model, plan)?;
    plan.check_by_cycle_size(chain.cycles)?;
    let march = March::new(stepper::stepper_for(&chain.flows, plan.tolerance)?, plan.tolerance);
    let mut progress = chain.start()?;
    let snapshots = Sampler { chain: &chain, march, plan }.snapshots(&mut progress)?;
    let shortfall = chain.verdict(&progress, plan.tolerance)?;
    Ok(Trajectory { snapshots, cycles: chain.cycles, standard_errors: None, shortfall })
}
