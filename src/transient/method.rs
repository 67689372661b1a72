//! The methods, and the choice among them. A new method is one more arm in each `match` here.

use std::fmt;
use std::str::FromStr;

use super::request::Plan;
use super::trajectory::Trajectory;
use super::{characteristics, inversion, markov, simulation};
use crate::error::{Error, InputError, Result};
use crate::model::{Model, Spec};

/// A way to find the transient solution. Each works from the model by equations of its own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Characteristics where that applies, else the Markov chain, else simulation. If a request is
    /// out of that method's reach, another takes over, and a warning says so.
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

    /// The name on the command line and in JSON.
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
            Self::Characteristics | Self::Laplace => spec.obstacles_to_chain_of_stages(),
            Self::Markov => markov::obstacles(spec),
            Self::Auto | Self::Simulation => Vec::new(),
        }
    }

    /// The method must be [resolved](Self::resolved).
    pub(super) fn run(self, spec: &Spec, plan: &Plan) -> Result<Trajectory> {
        match self {
            Self::Auto | Self::Characteristics => characteristics::solve(spec, plan),
            Self::Laplace => inversion::solve(spec, plan),
            Self::Markov => markov::solve(spec, plan),
            Self::Simulation => simulation::solve(spec, plan),
        }
    }

    /// The method itself, or the one that `Auto` stands for, provided that it applies.
    pub(crate) fn resolved(self, spec: &Spec) -> Result<Self> {
        if self == Self::Auto {
            let mut exact = [Self::Characteristics, Self::Markov].into_iter();
            return Ok(exact.find(|method| method.obstacles(spec).is_empty()).unwrap_or(Self::Simulation));
        }
        let obstacles = self.obstacles(spec);
        if obstacles.is_empty() {
            return Ok(self);
        }
        let names: Vec<_> = spec.methods().into_iter().map(Self::name).collect();
        let reason = format!("{}. Methods that apply: {}", obstacles.join("; "), names.join(", "));
        Err(Error::not_applicable(format!("the {self} method"), reason))
    }
}

impl Spec {
    pub(super) fn methods(&self) -> Vec<Method> {
        Method::CONCRETE.into_iter().filter(|method| method.obstacles(self).is_empty()).collect()
    }
}

impl Model {
    /// The methods that apply to this model.
    pub fn methods(&self) -> Vec<Method> {
        self.spec.methods()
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
