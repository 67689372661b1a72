//! Exponential and Erlang laws as a Markov chain, for one unit or two.
//!
//! [`layout`] and [`pair`] say what can happen within a cycle, and [`space`] gives it the rates of
//! each cycle. A [`substitution`] through the cycles gives the [`long_run`], and shows which states can be
//! reached in time. These form the [`chain`]. [`krylov`] takes a large one through time. Otherwise the
//! [`integrator`] does, and [`dense_output`] reads it at the times asked for.

mod chain;
mod dense_output;
mod explicit;
mod integrator;
mod krylov;
mod layout;
mod long_run;
mod pade;
mod pair;
mod space;
mod step_control;
mod substitution;

pub(crate) use long_run::{discounted_usage, lives, time_to_outage};

use super::plan::Plan;
use super::trajectory::Trajectory;
use crate::error::Quantity;
use crate::error::{Error, Result};
use crate::model::duration::Working;
use crate::model::{Equipment, Policy, Spec, Start, State, obstacle};
use crate::numerics::elimination::Pattern;
use chain::Chain;
use dense_output::DenseOutput;
use integrator::Integrator;
use layout::{MAX_CHAIN_STATES, too_large};

/// Every reason why the model is not a Markov chain.
pub(crate) fn obstacles(spec: &Spec) -> Vec<String> {
    let Spec {
        working,
        delay,
        repair,
        equipment,
        replacement,
        planned_replacement,
        vacation,
        policy: Policy { failures, working_age, interval },
        start:
            Start { state, cycle: _, age: _, working_age: _, virtual_age: _, is_age_assumed: _, is_planned },
        // The layouts have every system, and the moves have these.
        system: _,
        delay_probability: _,
        ends_at_outage: _,
        prices: _,
    } = spec;
    let (working, memory) = match working {
        Working::Timed(duration) => (Some(&duration.law), None),
        Working::Aged(_) => (None, Some("a virtual age depends on the times worked before")),
        Working::Shocks(_) => (None, Some("a delta-shock failure depends on the time since the last shock")),
    };
    let laws = [
        ("working", working),
        ("delay", Some(&delay.law)),
        ("repair", Some(&repair.law)),
        (
            "equipment replacement",
            equipment.as_ref().map(|Equipment { failure_rate: _, replacement }| replacement),
        ),
        (
            "replacement",
            (failures.is_some() || *state == State::Replacement && !is_planned).then_some(replacement),
        ),
        ("planned replacement", (interval.is_some() || *is_planned).then_some(planned_replacement)),
        ("vacation", vacation.as_ref()),
    ];
    let general = laws.into_iter().filter(|(_, law)| law.is_some_and(|law| layout::phases(law).is_none()));
    let age = working_age.map(|_| "a working-age policy needs a clock of the time worked");
    let general = general.map(|(name, _)| format!("the {name} time is not exponential or Erlang"));
    let has_two_laws = interval.is_some()
        && failures.is_some()
        && planned_replacement.scale() > 0.0
        && planned_replacement != replacement;
    let two_laws =
        has_two_laws.then_some("the chain has one law of replacement, and the planned one differs");
    general.chain(obstacle::listed([memory, age, two_laws])).collect()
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
    let pattern = Pattern::new(&chain.flows, 15 * MAX_CHAIN_STATES).ok_or_else(too_large)?;
    let integrator = Integrator::new(&chain.flows, &pattern, plan.tolerance);
    integrator.check_work(1, chain.cycles_followed())?;
    let mut state = chain.start()?;
    let first = krylov::snapshots(&chain, &pattern, plan, &mut state)?;
    let snapshots = DenseOutput { chain: &chain, integrator, plan }.complete(&mut state, first)?;
    let shortfall = chain.verdict(&state, plan.tolerance)?;
    Ok(Trajectory { snapshots, cycles: chain.cycles, sampled: None, reliability: None, shortfall })
}
