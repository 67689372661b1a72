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
use crate::model::{Model, Spec};
use request::Plan;
use trajectory::Trajectory;

impl Model {
    /// The state probabilities p_ij(t), the availability A(t), and what follows from them.
    ///
    /// A tolerance that cannot be reached is not an error: see [`Solution::tolerance_met`].
    pub fn solve(&self, options: &SolveOptions) -> Result<Solution> {
        let times = options.times(&self.spec)?;
        let plan = options.plan(&self.spec, &times)?;
        let (method, trajectory, remark) = match options.method {
            Method::Auto => self.spec.solve_somehow(&plan, options.chooses_horizon())?,
            method => (method, method.resolved(&self.spec)?.run(&self.spec, &plan)?, None),
        };
        let mut solution = Solution::assemble(self, method, &plan, times, trajectory)?;
        solution.warnings.splice(..0, remark);
        if self.spec.is_never_down() && solution.tolerance_met() {
            solution.warnings.push("the model gives repairs no duration, so the availability is 1 throughout; add a [repair] table to see downtime".into());
        }
        Ok(solution)
    }
}

impl Spec {
    /// Solves by the first method that applies, or by another if that one gives up, and says so if need be.
    fn solve_somehow(
        &self,
        plan: &Plan,
        is_own_horizon: bool,
    ) -> Result<(Method, Trajectory, Option<String>)> {
        let first = Method::Auto.resolved(self)?;
        let simulated = || format!("the result is simulated: {}", self.why_simulated());
        let refusal = match first.run(self, plan) {
            Ok(trajectory) => return Ok((first, trajectory, (first == Method::Simulation).then(simulated))),
            Err(refusal) => refusal,
        };
        let others: &[Method] = match (first, &refusal) {
            (Method::Markov, Error::Limit { .. }) => &[Method::Simulation],
            (Method::Characteristics, Error::OutOfReach { .. }) => &[Method::Markov, Method::Laplace],
            // The limit on cycles holds for a horizon that the user asked for.
            (Method::Characteristics, Error::Limit { .. }) if is_own_horizon => {
                &[Method::Markov, Method::Laplace]
            }
            _ => &[],
        };
        let mut solved = others
            .iter()
            .filter_map(|&other| Some((other, other.resolved(self).ok()?.run(self, plan).ok()?)));
        let (method, trajectory) = solved.next().ok_or(refusal)?;
        let remark = if method == Method::Simulation {
            simulated()
        } else {
            format!("the {method} method was used, as this is out of reach for {first}")
        };
        Ok((method, trajectory, Some(remark)))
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
