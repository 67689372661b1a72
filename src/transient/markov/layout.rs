//! What the system can be doing within one cycle, and what can happen next. Cycles differ only in their rates.

use crate::error::Quantity;
use crate::error::{Error, Result};
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::{Spec, State};
use crate::numerics::digits::grouped;

/// The most states of a chain.
pub(super) const MAX_CHAIN_STATES: usize = 600_000;

pub(super) fn too_large() -> Error {
    Error::limit(
        Quantity::ChainStates,
        MAX_CHAIN_STATES as f64,
        "the Markov chain of this model is too large",
        format!("{} states: use fewer cycles or Erlang phases", grouped(MAX_CHAIN_STATES)),
    )
}

/// The method's obstacles rule this out before any chain is made.
fn not_a_chain() -> Error {
    Error::not_applicable("the markov method", "a duration is not exponential or Erlang")
}

/// A duration that can wear.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Activity {
    Working,
    Delay,
    Repair,
}

impl Activity {
    pub(super) const ALL: [Self; 3] = [Self::Working, Self::Delay, Self::Repair];

    pub(super) fn duration(self, spec: &Spec) -> Result<&Duration> {
        match (self, &spec.working) {
            (Self::Working, Working::Timed(duration)) => Ok(duration),
            (Self::Working, Working::Aged(_) | Working::Shocks(_)) => Err(not_a_chain()),
            (Self::Delay, _) => Ok(&spec.delay),
            (Self::Repair, _) => Ok(&spec.repair),
        }
    }
}

/// The number of phases of an Erlang law: 0 if it takes no time, `None` for any other law.
pub(super) fn phases(law: &Distribution) -> Option<usize> {
    if law.scale() == 0.0 { Some(0) } else { law.erlang_phases() }
}

pub(super) fn checked_phases(law: &Distribution) -> Result<usize> {
    phases(law).ok_or_else(not_a_chain)
}

/// What sets the rate of a move.
#[derive(Debug, Clone, Copy)]
pub(super) enum RateSource {
    /// A phase of the activity that this unit is in.
    Unit(usize),
    /// An exponential time with this mean, in every cycle.
    Mean(f64),
}

/// The end of a phase, with everything that follows from it at once.
#[derive(Debug, Clone, Copy)]
pub(super) struct Move {
    pub(super) source: RateSource,
    /// The probability of this outcome among those of the same phase.
    pub(super) share: f64,
    pub(super) to: usize,
    /// For each unit, the activity that it begins. A working period begins its next cycle.
    pub(super) begins: [Option<Activity>; 2],
    pub(super) failing_unit: Option<usize>,
    /// It is a failure that leaves no unit to work.
    pub(super) stops: bool,
}

/// A state of the chain, less the units' cycles and the rates that they drew.
#[derive(Debug, Clone)]
pub(super) struct Mode {
    pub(super) state: State,
    pub(super) activities: [Option<Activity>; 2],
    pub(super) moves: Vec<Move>,
}

impl Mode {
    pub(super) fn working_units(&self) -> usize {
        self.activities.iter().filter(|&&activity| activity == Some(Activity::Working)).count()
    }

    pub(super) fn is_repairing(&self) -> bool {
        self.activities.contains(&Some(Activity::Repair)) && self.state != State::Equipment
    }
}

/// Every mode. Within a cycle, moves lead to later modes, except for the return from an equipment failure.
#[derive(Debug)]
pub(super) struct Layout {
    pub(super) modes: Vec<Mode>,
    /// The mode of a new system.
    pub(super) new: usize,
}

impl Layout {
    /// One unit. Its first modes are the phases of the working period.
    pub(super) fn single(spec: &Spec) -> Result<Self> {
        let count = |activity: Activity| checked_phases(&activity.duration(spec)?.law);
        let (working, delay, repair) =
            (count(Activity::Working)?, count(Activity::Delay)?, count(Activity::Repair)?);
        let equipment = spec.equipment.as_ref();
        let waits = equipment.map_or(Ok(0), |equipment| checked_phases(&equipment.replacement))?;
        if working + delay + repair * (1 + waits) > MAX_CHAIN_STATES {
            return Err(too_large());
        }

        let step = |to, begins| Move {
            source: RateSource::Unit(0),
            share: 1.0,
            to,
            begins: [begins, None],
            failing_unit: None,
            stops: false,
        };
        let to_work = step(0, Some(Activity::Working));
        let to_repair = if repair > 0 { step(working + delay, Some(Activity::Repair)) } else { to_work };
        let delayed = if delay > 0 { spec.delay_probability } else { 0.0 };
        let failures = [(step(working, Some(Activity::Delay)), delayed), (to_repair, 1.0 - delayed)];
        let failures =
            failures.map(|(outcome, share)| Move { share, failing_unit: Some(0), stops: true, ..outcome });

        let mut modes = Vec::new();
        let mut add = |state, activity, moves: Vec<Move>| {
            let moves = moves.into_iter().filter(|next| next.share > 0.0).collect();
            modes.push(Mode { state, activities: [Some(activity), None], moves });
        };
        for phase in 1..=working {
            let moves = if phase < working { vec![step(phase, None)] } else { failures.to_vec() };
            add(State::Working, Activity::Working, moves);
        }
        for phase in 1..=delay {
            let onward = if phase < delay { step(working + phase, None) } else { to_repair };
            add(State::Delayed, Activity::Delay, vec![onward]);
        }
        for phase in 0..repair {
            let here = working + delay + phase * (1 + waits);
            let onward = if phase + 1 < repair { step(here + 1 + waits, None) } else { to_work };
            let Some(equipment) = equipment else {
                add(State::Repair, Activity::Repair, vec![onward]);
                continue;
            };
            let after = |mean, to| Move { source: RateSource::Mean(mean), ..step(to, None) };
            add(
                State::Repair,
                Activity::Repair,
                vec![onward, after(equipment.failure_rate.recip(), here + 1)],
            );
            for wait in 1..=waits {
                let to = here + (wait + 1) % (waits + 1);
                add(State::Equipment, Activity::Repair, vec![after(equipment.replacement.scale(), to)]);
            }
        }
        Ok(Self { modes, new: 0 })
    }
}
