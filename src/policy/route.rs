//! The choice of method for the long run.

use crate::error::{Error, Result};
use crate::model::distribution::Distribution;
use crate::model::{MAX_CYCLES, Spec, System};
use crate::transient::Method;
use crate::transient::request::Sampling;

/// How a model's long run is found. `Laplace` stands for the transforms and their means at s = 0.
#[derive(Debug, Clone, Copy)]
pub(super) struct Route {
    pub(super) method: Method,
    pub(super) sampling: Sampling,
}

impl Route {
    /// Does `work` by the most exact method that applies, and by simulation if a chain is too large.
    pub(super) fn follow<T>(
        spec: &Spec,
        sampling: Sampling,
        mut work: impl FnMut(Self) -> Result<T>,
    ) -> Result<T> {
        let method = Self::most_exact(spec);
        match work(Self { method, sampling: sampling.checked()? }) {
            Err(Error::Limit { .. }) if method == Method::Markov => {
                work(Self { method: Method::Simulation, sampling })
            }
            outcome => outcome,
        }
    }

    fn most_exact(spec: &Spec) -> Method {
        if spec.system == System::Single {
            return Method::Laplace;
        }
        // The long run needs only the mean and the transform of the replacement time, whatever its law.
        let chain = Spec { replacement: Distribution::instant(), ..spec.clone() };
        let mut exact = [Method::Laplace, Method::Markov].into_iter();
        exact.find(|method| method.obstacles(&chain).is_empty()).unwrap_or(Method::Simulation)
    }

    /// The largest N that a search can afford.
    pub(super) fn most_searched(self, spec: &Spec) -> usize {
        match (spec.system, self.method) {
            (System::Single, _) => MAX_CYCLES,
            (System::ColdStandby, Method::Laplace | Method::Markov) => 4096,
            (_, Method::Markov) => 512,
            _ => 128,
        }
    }

    /// The method that a user is told of. A working age takes its probabilities from the solver.
    pub(super) fn shown(self, is_by_age: bool) -> Method {
        if is_by_age { Method::Characteristics } else { self.method }
    }

    /// What a user is told if the figures are simulated.
    pub(super) fn note(self, spec: &Spec) -> Option<String> {
        (self.method == Method::Simulation)
            .then(|| format!("the long run is simulated: {}", spec.why_simulated()))
    }
}
