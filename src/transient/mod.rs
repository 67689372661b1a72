//! From a request to the state probabilities over time, by any of four methods.

pub(crate) mod characteristics;
mod check;
mod density;
mod explosion;
pub(crate) mod horizon;
mod inversion;
pub(crate) mod markov;
mod method;
pub(crate) mod request;
pub(crate) mod simulation;
mod solution;
mod trajectory;

pub use check::{Check, Comparison};
pub use density::{CycleDensity, Density, DensityOptions};
pub use method::Method;
pub use request::SolveOptions;
pub use solution::Solution;

use crate::error::{Error, Result};
use crate::model::Model;

impl Model {
    /// The state probabilities p_ij(t), the availability A(t), and what follows from them.
    ///
    /// A tolerance that cannot be reached is not an error: see [`Solution::tolerance_met`].
    pub fn solve(&self, options: &SolveOptions) -> Result<Solution> {
        let times = options.times(self)?;
        let plan = options.plan(self, &times)?;
        let (mut method, is_auto) = (options.method.resolved(self)?, options.method == Method::Auto);
        let trajectory = match method.run(self, &plan) {
            Err(Error::Limit { .. }) if is_auto && method == Method::Markov => {
                method = Method::Simulation;
                method.run(self, &plan)?
            }
            trajectory => trajectory?,
        };
        let mut solution = Solution::assemble(self, method, &plan, times, trajectory)?;
        if is_auto && method == Method::Simulation {
            solution.warnings.insert(0, format!("the result is simulated: {}", self.why_simulated()));
        }
        if self.is_never_down() && solution.tolerance_met() {
            solution.warnings.push("the model gives repairs no duration, so the availability is 1 throughout; add a [repair] table to see downtime".into());
        }
        Ok(solution)
    }

    /// Why no exact method applies.
    pub(crate) fn why_simulated(&self) -> String {
        let mut reasons = Method::Characteristics.obstacles(self);
        if self.policy.working_age.is_none() {
            let obstacles = Method::Markov.obstacles(self);
            reasons.extend(if obstacles.is_empty() {
                vec!["its Markov chain is too large".into()]
            } else {
                obstacles
            });
        }
        reasons.join("; ")
    }
}
