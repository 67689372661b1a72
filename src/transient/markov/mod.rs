//! Exponential and Erlang laws as a Markov chain, for one unit or two.
//!
//! [`layout`] and [`pair`] say what can happen within a cycle, and [`space`] gives it the rates of
//! each cycle. A [`substitution`] through the cycles gives the [`long_run`], and shows which states can be
//! reached in time. These form the [`chain`], which [`step_control`] integrates with a [`stepper`] and
//! [`dense_output`] reads at the times asked for.

mod chain;
mod dense_output;
mod layout;
mod long_run;
mod pair;
mod space;
mod step_control;
mod stepper;
mod substitution;

pub(crate) use long_run::{discounted_uptime, lives, stationary_availability};

use super::request::Plan;
use super::trajectory::Trajectory;
use crate::error::Quantity;
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::duration::Working;
use chain::Chain;
use dense_output::DenseOutput;
use step_control::StepControl;

/// Every reason why the model is not a Markov chain.
pub(crate) fn obstacles(spec: &Spec) -> Vec<String> {
    let (working, shocks) = match &spec.working {
        Working::Timed(duration) => (Some(&duration.law), None),
        Working::Shocks(_) => (None, Some("a delta-shock failure depends on the time since the last shock")),
    };
    let laws = [
        ("working", working),
        ("delay", Some(&spec.delay.law)),
        ("repair", Some(&spec.repair.law)),
        ("equipment replacement", spec.equipment.as_ref().map(|equipment| &equipment.replacement)),
        ("replacement", spec.policy.failures.map(|_| &spec.replacement)),
        ("vacation", spec.vacation.as_ref()),
    ];
    let general = laws.into_iter().filter(|(_, law)| law.is_some_and(|law| layout::phases(law).is_none()));
    let age = spec.policy.working_age.map(|_| "a working-age policy needs a clock of the time worked");
    let others = shocks.into_iter().chain(age).map(String::from);
    general.map(|(name, _)| format!("the {name} time is not exponential or Erlang")).chain(others).collect()
}

fn refusal(spec: &Spec) -> Error {
    Error::not_applicable("the markov method", obstacles(spec).join("; "))
}

pub(super) fn solve(spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    // The states that are slowed to keep rates finite must be gone by the first time.
    if plan.times.iter().any(|&time| time > 0.0 && time < 1e-120 * plan.horizon()) {
        return Err(Error::limit(
            Quantity::TimeRatio,
            1e120,
            "the times lie too far apart for the Markov chain",
            "a factor of 1e120",
        ));
    }
    let chain = Chain::new(spec, plan)?;
    plan.check_by_cycle_size(chain.cycles)?;
    let step_control = StepControl::new(stepper::stepper_for(&chain.flows, plan.tolerance)?, plan.tolerance);
    let mut state = chain.start()?;
    let snapshots = DenseOutput { chain: &chain, step_control, plan }.snapshots(&mut state)?;
    let shortfall = chain.verdict(&state, plan.tolerance)?;
    Ok(Trajectory { snapshots, cycles: chain.cycles, standard_errors: None, shortfall })
}
