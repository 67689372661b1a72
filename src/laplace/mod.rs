//! The Laplace domain: p*_ij(s) and A*(s), for one unit or cold standby with any laws.

pub(crate) mod cycle;
pub(crate) mod history;
mod laws;
pub(crate) mod points;
pub(crate) mod virtual_age;

use num_complex::Complex64;

use crate::error::{Error, InputError, Result};
use crate::model::duration::Working;
use crate::model::state::ByState;
use crate::model::{MAX_CYCLES, Model, Policy, Spec, Start, State, System, obstacle};
use history::{CycleLimits, history};
use points::{Points, Work};

/// The Laplace transforms of a model's state probabilities at one s, from [`Model::transform`].
#[derive(Debug, Clone)]
pub struct Transform {
    system: System,
    states: ByState<Complex64>,
    by_cycle: Vec<ByState<Complex64>>,
}

impl Model {
    /// The transforms ∫ e^(-s t) p(t) dt at a complex `s` with a positive real part, in total and for
    /// each of the first `cycles` cycles.
    ///
    /// They come from closed forms where the law has one, and from quadrature elsewhere.
    pub fn transform(&self, s: impl Into<Complex64>, cycles: usize) -> Result<Transform> {
        self.spec.transform(s.into(), cycles, &Work::default())
    }
}

impl Spec {
    pub(crate) fn transform(&self, s: Complex64, cycles: usize, work: &Work) -> Result<Transform> {
        let mut obstacles = obstacles(self);
        obstacles.extend(self.policy.interval.map(|_| "a calendar cuts every duration short".into()));
        if !obstacles.is_empty() {
            return Err(Error::not_applicable("the Laplace transform", obstacles.join("; ")));
        }
        check_point(s)?;
        let points = Points::new(vec![s], work);
        // What is truncated could add at most its own size over s.
        let negligible = 1e-17 * (s.re * self.working.mean(self.start.at_work().cycle)?).min(1.0);
        let history = history(
            self,
            &points,
            CycleLimits {
                negligible,
                last_cycle: None,
                coarseness: 1.0,
                kept_cycles: cycles.min(MAX_CYCLES),
            },
        )?;
        let total = history.totals[0];
        if let Some(error) = history.obstacle.filter(|_| total.end.norm() > 1e4 * negligible) {
            return Err(error);
        }
        if !total.states.iter().all(|state| state.is_finite()) {
            return Err(Error::out_of_reach(
                "the Laplace transform",
                "the model's numbers overflow at this s",
            ));
        }
        let mut by_cycle: Vec<_> = history.by_cycle.into_iter().map(|at_points| at_points[0]).collect();
        by_cycle.resize(cycles.min(MAX_CYCLES), ByState::default());
        Ok(Transform { system: self.system, states: total.states, by_cycle })
    }
}

/// Every reason why the transforms do not apply. They need a life to be independent stages in a row.
pub(crate) fn obstacles(spec: &Spec) -> Vec<String> {
    let Spec {
        system,
        working,
        vacation,
        // An interval is solved as two systems that have none.
        policy: Policy { failures: _, working_age, interval: _ },
        // Each of these is a factor in a cycle's transform, whatever its law.
        delay: _,
        delay_probability: _,
        repair: _,
        equipment: _,
        replacement: _,
        planned_replacement: _,
        start:
            Start { state: _, cycle: _, age: _, working_age: _, virtual_age: _, is_age_assumed: _, is_planned: _ },
        ends_at_outage: _,
        prices: _,
    } = spec;
    let arrangement = match (system, working) {
        (System::Single, Working::Timed(_) | Working::Aged(_) | Working::Shocks(_))
        | (System::ColdStandby, Working::Timed(_)) => None,
        (System::ColdStandby, Working::Shocks(_)) => Some(obstacle::SHOCKS_IN_STANDBY),
        (System::ColdStandby, Working::Aged(_)) => Some(obstacle::VIRTUAL_AGE_IN_PAIR),
        (System::Parallel, _) => Some(obstacle::PARALLEL),
    };
    obstacle::listed([
        arrangement,
        vacation.as_ref().map(|_| obstacle::VACATION),
        working_age.map(|_| obstacle::WORKING_AGE),
    ])
}

pub(crate) fn check_point(s: Complex64) -> Result<()> {
    if s.re >= 1e-290 && s.l1_norm() <= 1e290 {
        return Ok(());
    }
    let found = if s.im == 0.0 { format!("{:e}", s.re) } else { format!("{s:e}") };
    Err(InputError::new(format!("found {found}, but it must be finite, with a positive real part"))
        .for_key("s")
        .into())
}

impl Transform {
    /// A*(s).
    pub fn availability(&self) -> Complex64 {
        self.system
            .states()
            .iter()
            .zip(self.states)
            .filter(|(state, _)| state.is_up())
            .map(|(_, value)| value)
            .sum()
    }

    /// p*_i(s), summed over the cycles, if the system has that state.
    pub fn state(&self, state: State) -> Option<Complex64> {
        Some(self.states[self.system.place_of(state)?])
    }

    /// p*_ij(s), if the system has that state and `cycle`, counted from 1, was asked for.
    pub fn state_in_cycle(&self, state: State, cycle: usize) -> Option<Complex64> {
        Some(self.by_cycle.get(cycle.checked_sub(1)?)?[self.system.place_of(state)?])
    }
}
