//! The Laplace domain: p*_ij(s) and A*(s), for any system that has a flowchart.
//!
//! [`laws`] has the transforms of single laws, and [`stages`] those of a flowchart's stages. [`walk`] joins them into a cycle,
//! and [`history`] joins the cycles. [`long_run`] takes s to 0.

pub(crate) mod history;
mod laws;
pub(crate) mod long_run;
pub(crate) mod points;
mod stages;
pub(crate) mod sums;
pub(crate) mod virtual_age;
mod walk;

use num_complex::Complex64;

use crate::error::{Error, InputError, Result};
use crate::model::{MAX_CYCLES, Model, Spec, State, obstacle};
use history::{CycleLimits, flowchart, history};
use points::{Points, Work};
use sums::{Column, Sums};

/// The Laplace transforms of a model's state probabilities at one s, from [`Model::transform`].
#[derive(Debug, Clone)]
pub struct Transform {
    spec: Spec,
    sums: Sums,
    cycles: usize,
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
        let first_mean = match &self.drawn {
            Some(diagram) => diagram.briefest_mean(1),
            None => self.working.mean(self.start.at_work().cycle)?,
        };
        let (negligible, cycles) = (1e-17 * (s.re * first_mean).min(1.0), cycles.min(MAX_CYCLES));
        let chart = flowchart(self, if cycles > 0 { self.scope() } else { self.scope_of_totals() })?;
        let found = history(
            self,
            &chart,
            &points,
            CycleLimits { kept_cycles: cycles, ..CycleLimits::down_to(negligible) },
        )?;
        let sums = found.sums;
        if let Some(error) =
            found.obstacle.filter(|_| sums.at(Column::Truncated, 0).norm() > 1e4 * negligible)
        {
            return Err(error);
        }
        if !(0..self.state_count()).all(|place| sums.at(Column::State(place), 0).is_finite()) {
            return Err(Error::out_of_reach(
                "the Laplace transform",
                "the model's numbers overflow at this s",
            ));
        }
        Ok(Transform { spec: self.clone(), sums, cycles })
    }
}

/// Every reason why the transforms do not apply.
pub(crate) fn obstacles(spec: &Spec) -> Vec<String> {
    let mut obstacles = spec.flowchart_obstacles();
    obstacles.extend(spec.is_tested().then(|| obstacle::CALENDAR.into()));
    obstacles.extend(spec.policy.working_age.map(|_| obstacle::WORKING_AGE.into()));
    obstacles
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
        self.sums.up(&self.spec, 0)
    }

    /// p*_i(s), summed over the cycles, if the system has that state.
    pub fn state(&self, state: State) -> Option<Complex64> {
        self.state_named(state.name())
    }

    /// The same for a state by its name, as a diagram's states go.
    pub fn state_named(&self, name: &str) -> Option<Complex64> {
        Some(self.sums.at(Column::State(self.spec.place_named(name)?), 0))
    }

    /// p*_ij(s), if the system has that state and `cycle`, counted from 1, was asked for.
    pub fn state_in_cycle(&self, state: State, cycle: usize) -> Option<Complex64> {
        let place = self.spec.place_named(state.name()).filter(|_| (1..=self.cycles).contains(&cycle))?;
        Some(self.sums.at(Column::InCycle { cycle, place }, 0))
    }
}
