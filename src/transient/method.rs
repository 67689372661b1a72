//! The methods. A new method is one more arm in each `match` here.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::plan::Plan;
use super::trajectory::Trajectory;
use super::{characteristics, interval, inversion, markov, simulation};
use crate::error::{Error, InputError, Result};
use crate::model::{Model, Spec};

/// A way to find the transient solution. Each works from the model by equations of its own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// The first of characteristics, markov, laplace and simulation that applies and can reach the
    /// request. If an earlier one gave up, a warning says so.
    #[default]
    Auto,
    /// Transport along the characteristics of the PDEs, for one unit or cold standby with any laws.
    Characteristics,
    /// Euler inversion of the Laplace transforms (Abate and Whitt), for the same systems.
    Laplace,
    /// The Markov chain of exponential and Erlang laws, for one unit or two.
    Markov,
    /// Seeded simulation, for every model.
    Simulation,
}

impl Method {
    pub(super) const CONCRETE: [Self; 4] =
        [Self::Characteristics, Self::Laplace, Self::Markov, Self::Simulation];

    /// The name that `parse` takes and JSON holds.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Characteristics => "characteristics",
            Self::Laplace => "laplace",
            Self::Markov => "markov",
            Self::Simulation => "simulation",
        }
    }

    /// Every reason why this method does not apply to `spec`.
    pub(crate) fn obstacles(self, spec: &Spec) -> Vec<String> {
        match self {
            Self::Auto | Self::Simulation => Vec::new(),
            Self::Characteristics => spec.flowchart_obstacles(),
            Self::Laplace => crate::laplace::obstacles(spec),
            Self::Markov => markov::obstacles(spec),
        }
    }

    /// Solves by this method alone, which must not be `Auto`.
    pub(crate) fn run(self, spec: &Spec, plan: &Plan) -> Result<Trajectory> {
        let obstacles = self.obstacles(spec);
        if !obstacles.is_empty() {
            return Err(Error::not_applicable(format!("the {self} method"), obstacles.join("; ")));
        }
        interval::check_intervals(spec, plan)?;
        plan.check_instants(spec)?;
        let solve = match self {
            Self::Auto | Self::Characteristics => characteristics::solve,
            Self::Laplace => inversion::solve,
            Self::Markov => markov::solve,
            Self::Simulation => simulation::solve,
        };
        let mut trajectory = match spec.policy.interval {
            Some(length) if self != Self::Simulation && !spec.is_tested() => {
                interval::solve(spec, length, plan, solve)?
            }
            _ => solve(spec, plan)?,
        };
        // Tests come whatever the system does, so no method need count them.
        for calendar in spec.tests() {
            let snapshots = trajectory.snapshots.iter_mut().zip(&plan.times);
            snapshots.for_each(|(at, &time)| at.usage.inspections += calendar.count_by(time));
        }
        Ok(trajectory)
    }
}

impl Model {
    /// The methods that apply to this model.
    pub fn methods(&self) -> Vec<Method> {
        Method::CONCRETE.into_iter().filter(|method| method.obstacles(&self.spec).is_empty()).collect()
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let mut all = [Self::Auto].into_iter().chain(Self::CONCRETE);
        let names: Vec<_> = all.clone().map(Self::name).collect();
        all.find(|method| method.name().eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            InputError::new(format!("unknown method {name:?}"))
                .help(format!("the methods are {}", names.join(", ")))
                .into()
        })
    }
}
