//! The long run of a system with tests, and its lives under each count of failures.

use super::cost::ENDLESS;
use super::route::Route;
use crate::error::{Error, Result};
use crate::model::costs::{Life, StandardErrors, Usage};
use crate::model::distribution::Distribution;
use crate::model::duration::{Duration, Working};
use crate::model::shape::Shape;
use crate::model::state::ByState;
use crate::model::virtual_age::Kijima;
use crate::model::wear::Trend;
use crate::model::{Policy, Spec, Start};
use crate::transient::characteristics::calendar::long_run::{LongRun, Means};
use crate::transient::{Method, simulation};

/// The histories of each simulated life are this many times shorter than those of one long run, as a search takes many lives.
const SHORTER_LIVES: usize = 8;

impl Spec {
    /// For a tested unit that is never replaced and whose durations grow without bound: the same unit with no tests. The wait
    /// for a test is in the end nothing beside those durations.
    pub(crate) fn outgrown_tests(&self) -> Option<Self> {
        let inspection = self.inspection.filter(|_| self.policy == Policy::default())?;
        let grows = |trend: Result<Trend>| trend.is_ok_and(|trend| trend > Trend::Constant(f64::INFINITY));
        let outgrows = inspection.typical_wait().is_finite()
            && (grows(self.working.trend()) || grows(self.outage_trend()));
        outgrows.then(|| Self { inspection: None, ..self.clone() })
    }

    /// The same unit with the working time that it has in the end, if that has a law of its own and nothing replaces the unit.
    fn at_great_age(&self) -> Self {
        let mean = match &self.working {
            _ if self.inspection.is_none() || self.policy != Policy::default() => return self.clone(),
            // The first failure that is hidden is the last, so the working times decide nothing.
            working
                if self.inspection.is_some_and(|it| it.typical_wait().is_infinite()) && working.wears() =>
            {
                1.0
            }
            Working::Aged(aged) if aged.kind == Kijima::One => match aged.trend() {
                // At a great age, the hazard hardly changes within one period.
                Trend::Constant(mean) => mean,
                _ => 0.0,
            },
            _ => return self.clone(),
        };
        let working = Duration::steady("working", &Distribution::new(Shape::Exponential, mean));
        Self { working: Working::Timed(working), start: Start::NEW, ..self.clone() }
    }
}

impl Route {
    /// Of a tested system under its own policy: the share of time in each state, the usage in a unit of time, and the standard
    /// errors if it is simulated.
    pub(crate) fn long_run_of_tested(self, spec: &Spec) -> Result<(ByState, Usage, Option<StandardErrors>)> {
        let spec = &spec.at_great_age();
        if self.method != Method::Simulation {
            let Means { shares, usage, .. } = LongRun::new(spec)?.means(spec.policy.failures)?;
            return Ok((shares, usage, None));
        }
        let (shares, usage, errors) = match &spec.drawn {
            Some(diagram) => simulation::long_run_of_diagram(spec, diagram, self.sampling)?,
            None => {
                let (usage, errors) = simulation::long_run_of_tested_unit(spec, self.sampling)?;
                (spec.times_in_states(&usage).unwrap_or_default(), usage, errors)
            }
        };
        Ok((shares, Usage { inspections: spec.tests_per_time() * usage.elapsed(), ..usage }, Some(errors)))
    }
}

/// The mean life under replacement at failure 1, 2, ... `count`, with the rest of the policy kept. They stop short at a cycle
/// that wear has used up, whose error is returned beside them.
///
/// The point of the calendar at which a life begins depends on the lives before it, so each count has a long run of its own.
pub(super) fn lives(spec: &Spec, count: usize, route: Route) -> Result<(Vec<Life>, Option<Error>)> {
    let spec = &Spec { start: Start::NEW, ..spec.clone() };
    let mut exact = (route.method != Method::Simulation).then(|| LongRun::new(spec)).transpose()?;
    let briefly = Route { sampling: route.sampling.at_most(route.sampling.paths / SHORTER_LIVES), ..route };
    let mut lives = Vec::with_capacity(count);
    for failures in (1..=count).map(Some) {
        let found = match &mut exact {
            Some(exact) => exact.means(failures).map(|means| (means.usage, None)),
            None => briefly
                .long_run_of_tested(&Spec { policy: Policy { failures, ..spec.policy }, ..spec.clone() })
                .map(|(_, usage, errors)| (usage, errors)),
        };
        let (usage, standard_errors) = match found {
            Err(error @ Error::Input(_)) if !lives.is_empty() => return Ok((lives, Some(error))),
            found => found?,
        };
        let length = (usage.replacements + usage.planned_replacements).recip().min(ENDLESS);
        lives.push(Life { usage: usage * length, discounted: None, standard_errors });
    }
    Ok((lives, None))
}
