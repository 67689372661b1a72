//! The choice of method for the long run.

use crate::error::{Error, Result};
use crate::laplace::long_run::long_run;
use crate::model::costs::{StandardErrors, Usage};
use crate::model::distribution::Distribution;
use crate::model::duration::Working;
use crate::model::state::ByState;
use crate::model::{MAX_CYCLES, Policy, Spec, System};
use crate::transient::cause::{Cause, Remark};
use crate::transient::plan::Sampling;
use crate::transient::solve::why_simulated;
use crate::transient::{Method, simulation};

/// How a model's long run is found. `Laplace` stands for the transforms and their means at s = 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Route {
    pub(crate) method: Method,
    pub(crate) sampling: Sampling,
}

impl Route {
    /// Does `work` by the most exact method that applies, and by simulation if a chain is too large or the calendars
    /// are out of reach.
    pub(crate) fn follow<T>(
        spec: &Spec,
        sampling: Sampling,
        mut work: impl FnMut(Self) -> Result<T>,
    ) -> Result<T> {
        let method = Self::most_exact(spec);
        match work(Self { method, sampling: sampling.checked()? }) {
            Err(Error::Limit { .. }) if method == Method::Markov => {
                work(Self { method: Method::Simulation, sampling })
            }
            Err(Error::OutOfReach { .. } | Error::NotApplicable { .. })
                if method == Method::Characteristics =>
            {
                work(Self { method: Method::Simulation, sampling })
            }
            outcome => outcome,
        }
    }

    fn most_exact(spec: &Spec) -> Method {
        // A new field does not compile until it is known here which route can take it.
        let Spec {
            system,
            policy: Policy { failures: _, working_age, interval },
            // One unit needs only the means of these. For a pair, each method's obstacles judge them.
            working: Working::Timed(_) | Working::Aged(_) | Working::Shocks(_),
            delay: _,
            delay_probability: _,
            repair: _,
            equipment: _,
            vacation: _,
            // Every route needs only the mean and the transform of these, whatever their laws.
            replacement: _,
            planned_replacement: _,
            // The long run forgets the start.
            start: _,
            prices: _,
            drawn: _,
            inspection: _,
        } = spec;
        match (system, working_age.or(*interval)) {
            _ if spec.is_tested() => Method::Characteristics,
            // An age or an interval takes its probabilities from the solver, and the rest from the means.
            (System::Single, Some(_) | None) => Method::Laplace,
            (System::Diagram, _) if Method::Laplace.obstacles(spec).is_empty() => Method::Laplace,
            (System::Diagram, _) => Method::Simulation,
            (System::ColdStandby | System::Parallel, _) => {
                let chain = Spec { replacement: Distribution::instant(), ..spec.clone() };
                let mut exact = [Method::Laplace, Method::Markov].into_iter();
                exact.find(|method| method.obstacles(&chain).is_empty()).unwrap_or(Method::Simulation)
            }
        }
    }

    /// Of a user's diagram under its own policy: the share of time in each state, the usage in a unit of time, and the
    /// standard errors if it is simulated.
    pub(crate) fn long_run_of_diagram(self, spec: &Spec) -> Result<(ByState, Usage, Option<StandardErrors>)> {
        match self.method {
            Method::Simulation => simulation::long_run_of_diagram(spec, &spec.diagram(), self.sampling)
                .map(|(shares, usage, errors)| (shares, usage, Some(errors))),
            _ => long_run(spec).map(|(shares, usage)| (shares, usage, None)),
        }
    }

    /// The largest N that a search can afford.
    pub(crate) fn most_searched(self, spec: &Spec) -> usize {
        match (spec.system, self.method) {
            // Each count has a long run of its own, through all its cycles.
            _ if spec.is_tested() => 64,
            // Each mean takes a step of the transforms.
            (System::Single, _) if matches!(spec.working, Working::Aged(_)) => 16_384,
            (System::Single, _) => MAX_CYCLES,
            (System::ColdStandby | System::Diagram, Method::Laplace | Method::Markov) => 4096,
            (_, Method::Markov) => 512,
            _ => 128,
        }
    }

    /// The method that a user is told of. Planned replacements take their probabilities from the solver.
    pub(crate) fn shown(self, is_planned: bool) -> Method {
        if is_planned && self.method != Method::Simulation { Method::Characteristics } else { self.method }
    }

    /// What a user is told if the figures are simulated.
    pub(crate) fn note(self, spec: &Spec) -> Option<Remark> {
        let reason = || {
            match spec.is_tested() && Method::Characteristics.obstacles(spec).is_empty() {
            true => "beside its calendars it has a loop of fixed times, durations that wear takes to extremes, or too much \
                detail for the exact method"
                .into(),
            false => why_simulated(spec),
        }
        };
        (self.method == Method::Simulation)
            .then(|| (Cause::Simulated, format!("the long run is simulated: {}", reason())))
    }
}
