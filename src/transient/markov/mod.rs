//! Exponential and Erlang laws as a Markov chain, for any diagram or a pair.
//!
//! [`layout`], from the modes of a diagram, and [`pair`] say what can happen within a cycle, and [`space`] gives it the rates of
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
use super::trajectory::{Snapshot, Trajectory};
use crate::error::{Error, Quantity, Result};
use crate::model::diagram::definition::{Transition, Trigger};
use crate::model::duration::Duration;
use crate::model::{Spec, State};
use crate::numerics::elimination::Pattern;
use chain::Chain;
use dense_output::DenseOutput;
use integrator::Integrator;
use layout::{Layout, MAX_CHAIN_STATES, too_large};

/// Every reason why the model is not a Markov chain.
pub(crate) fn obstacles(spec: &Spec) -> Vec<String> {
    // Under an interval, each but the first begins in a planned replacement.
    let diagram =
        if spec.policy.interval.is_some() { spec.in_later_interval().diagram() } else { spec.diagram() };
    let is_replaced =
        spec.policy.failures.is_some() || spec.start.state == State::Replacement && !spec.start.is_planned;
    let vacation = spec.vacation.iter().map(|law| Trigger::Clock(Duration::steady("vacation", law)));
    let is_needed =
        |transition: &&Transition| is_replaced || Some(transition.arrows[0].from) != diagram.replacement;
    let triggers = diagram.transitions.iter().filter(is_needed).map(|transition| transition.trigger.clone());
    let obstacle = |trigger: Trigger| match trigger {
        Trigger::Clock(duration) => layout::phases(&duration.law)
            .is_none()
            .then(|| format!("the {} time is not exponential or Erlang", duration.name())),
        Trigger::VirtualAge(_) => Some("a virtual age depends on the times worked before".into()),
        Trigger::Shocks(_) => Some("a delta-shock failure depends on the time since the last shock".into()),
        Trigger::WorkingAge => Some("a working-age policy needs a clock of the time worked".into()),
        Trigger::Calendar(_) | Trigger::Interval(_) => None,
    };
    let mut obstacles = Vec::from_iter(triggers.chain(vacation).filter_map(obstacle));
    obstacles.extend(spec.is_tested().then(|| crate::model::obstacle::CALENDAR.into()));
    let (mut has_random_wear, random) = (
        vec![false; diagram.states.len()],
        diagram.transitions.iter().filter(|it| it.trigger.has_random_wear()),
    );
    let mut states =
        random.flat_map(|transition| transition.sources().chain(transition.paused_in.iter().copied()));
    if let Some(state) = states.find(|&state| std::mem::replace(&mut has_random_wear[state], true)) {
        obstacles.push(format!(
            "two clocks with extended-geometric wear meet in the state `{}`",
            diagram.states[state].name
        ));
    }
    obstacles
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
    let (layout, at_start) = match spec.system.is_pair() {
        true => (Layout::pair(spec)?, Snapshot::default()),
        false => {
            let graph = Layout::modes_of(spec, plan.extent)?;
            (Layout::of_diagram(spec, &graph), Snapshot::at_start(spec, &graph, plan))
        }
    };
    let chain = Chain::new(spec, layout, plan)?;
    plan.check_by_cycle_size(spec, chain.cycles)?;
    let pattern = Pattern::new(&chain.flows, 15 * MAX_CHAIN_STATES).ok_or_else(too_large)?;
    let integrator = Integrator::new(&chain.flows, &pattern, plan.tolerance);
    integrator.check_work(1, chain.cycles_followed())?;
    let mut state = chain.start()?;
    let first = krylov::snapshots(&chain, &pattern, plan, &mut state)?;
    let mut snapshots = DenseOutput { chain: &chain, integrator, plan }.complete(&mut state, first)?;
    for snapshot in snapshots.iter_mut().filter(|_| spec.drawn.is_some()) {
        snapshot.add_totals(&at_start, 1.0);
        snapshot.truncated += at_start.truncated;
    }
    let shortfall = chain.verdict(&state, plan.tolerance)?;
    Ok(Trajectory { snapshots, cycles: chain.cycles, sampled: None, reliability: None, shortfall })
}
