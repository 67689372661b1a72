//! The choice among the methods.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bands::{Bands, DRAWS, Draw};
use super::cause::{Cause, Remark};
use super::method::Method;
use super::plan::Plan;
use super::reliability;
use super::request::{SolveInJob, SolveOptions};
use super::solution::Solution;
use super::trajectory::Trajectory;
use crate::context::setting;
use crate::error::{Error, Quantity, Result};
use crate::model::draws::Outcomes;
use crate::model::duration::Working;
use crate::model::{Model, Spec};
use crate::parallel::{Job, in_parallel, spread};

/// From the quickest and most exact to the least.
const PREFERENCE: [Method; 4] =
    [Method::Characteristics, Method::Markov, Method::Laplace, Method::Simulation];

impl Model {
    /// The state probabilities p_ij(t), the availability A(t), and what follows from them.
    ///
    /// A tolerance that cannot be reached is not an error: see [`Solution::tolerance_met`].
    pub fn solve(&self, options: &SolveOptions) -> Result<Solution> {
        let mut solution =
            self.solve_as_asked(options).map_err(|refusal| self.with_alternative(refusal, options))?;
        let failures = solution.expected_failures().iter().copied().fold(0.0, f64::max);
        let remarks = cautions(&self.spec).into_iter().chain(self.extrapolation(failures));
        remarks.for_each(|remark| solution.warn(remark));
        if options.bands {
            self.add_bands(&mut solution, options)?;
        }
        Ok(solution)
    }

    fn add_bands(&self, solution: &mut Solution, options: &SolveOptions) -> Result<()> {
        let job = Draws(self.clone(), options.for_a_draw(solution.times())?);
        let (bands, remarks) =
            Bands::of(Outcomes::of(spread(|| job.clone(), DRAWS, |draws| job.run(draws))?, |draw| {
                job.worker()?(draw)
            })?);
        remarks.into_iter().for_each(|remark| solution.warn(remark));
        solution.set_bands(bands);
        Ok(())
    }

    /// The same, but a refusal does not look for a method to name in its place.
    pub(super) fn solve_as_asked(&self, options: &SolveOptions) -> Result<Solution> {
        let (spec, times) = (&self.spec, options.times(&self.spec)?);
        let plan = options.plan(spec, &times)?;
        let (method, trajectory, remark) = by_method(options.method, spec, &plan)?;
        Solution::assemble(self, method, &plan, times, trajectory, remark)
    }

    /// Adds to a refusal the method that does solve the request. Only trying can tell which does.
    fn with_alternative(&self, mut refusal: Error, options: &SolveOptions) -> Error {
        if options.method == Method::Auto || !is_this_method_alone(&refusal) {
            return refusal;
        }
        let plan = options.times(&self.spec).and_then(|times| options.plan(&self.spec, &times));
        if let Ok((other, ..)) = plan.and_then(|plan| by_first_that_can(&self.spec, &plan, options.method))
            && let Error::Limit { limit: text, .. }
            | Error::NotApplicable { reason: text, .. }
            | Error::OutOfReach { reason: text, .. } = &mut refusal
        {
            *text += &format!(". {} solves this request", setting("method", other.name()));
        }
        refusal
    }
}

/// A model, and what to solve each draw from its uncertainty for.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Draws(Model, #[serde(with = "SolveInJob")] SolveOptions);

impl Draws {
    fn worker(&self) -> Result<impl Fn(usize) -> Result<Draw> + Sync> {
        let documents = self.0.draws(DRAWS, 0, true)?;
        Ok(move |draw: usize| {
            let solution = documents[draw].clone().into_model()?.solve_as_asked(&self.1)?;
            let curves = [
                solution.availability(),
                solution.mean_availability(),
                solution.expected_failures(),
                solution.cost().unwrap_or_default(),
            ];
            Ok(Draw {
                curves: curves.map(Vec::from),
                is_cut: solution.truncated().iter().any(|&share| share > Draw::MOST_LOST),
            })
        })
    }
}

impl Job for Draws {
    const NAME: &str = "draws";
    type Part = Option<Draw>;

    fn run(&self, draws: Range<usize>) -> Result<Vec<Option<Draw>>> {
        let work = self.worker()?;
        in_parallel(draws, |draw| Ok(work(draw).ok()))
    }
}

impl Spec {
    /// A remark on each part of a user's diagram that has no effect.
    pub(crate) fn remarks_on_idle_parts(&self) -> impl Iterator<Item = Remark> + use<> {
        self.parts_without_effect().into_iter().map(|text| (Cause::NoEffect, text))
    }
}

/// The warnings about the model itself: the parts of a diagram that have no effect, and a unit in service whose time since its last repair
/// matters and is not given.
pub(crate) fn cautions(spec: &Spec) -> Vec<Remark> {
    let warning = "start.age is not given, so the unit is taken to have just been repaired. Under kijima-1 the next \
        repair undoes a share of the time worked since the last one; give start.age, even if it is 0";
    let assumed_age = spec.start.is_age_assumed.then(|| (Cause::AgeAssumed, warning.into()));
    assumed_age.into_iter().chain(spec.remarks_on_idle_parts()).collect()
}

/// Whether another method might not refuse. They all share the limits on memory and on calendar instants.
fn is_this_method_alone(error: &Error) -> bool {
    error.is_refusal()
        && !matches!(error, Error::Limit { quantity: Quantity::Memory | Quantity::CalendarInstants, .. })
}

/// By `method`, or under `Auto` by the first that can.
pub(crate) fn by_method(
    method: Method,
    spec: &Spec,
    plan: &Plan,
) -> Result<(Method, Trajectory, Option<Remark>)> {
    match method {
        Method::Auto => by_first_that_can(spec, plan, Method::Auto),
        method => Ok((method, run(method, spec, plan)?, None)),
    }
}

fn run(method: Method, spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    let mut trajectory = method.run(spec, plan)?;
    if plan.reliability && trajectory.reliability.is_none() {
        reliability::add(&mut trajectory, method, spec, plan)?;
    }
    Ok(trajectory)
}

/// Tries each method that applies, other than `refused`. If all give up, the error is that of the first.
fn by_first_that_can(
    spec: &Spec,
    plan: &Plan,
    refused: Method,
) -> Result<(Method, Trajectory, Option<Remark>)> {
    let mut first_refusal = None;
    for method in
        PREFERENCE.into_iter().filter(|&method| method != refused && method.obstacles(spec).is_empty())
    {
        let trajectory = match run(method, spec, plan) {
            Ok(trajectory) => trajectory,
            Err(refusal) if is_this_method_alone(&refusal) => {
                first_refusal.get_or_insert((method, refusal));
                continue;
            }
            Err(error) => return Err(error),
        };
        let remark = match (method, first_refusal) {
            (Method::Simulation, _) => {
                Some((Cause::Simulated, format!("the result is simulated: {}", why_simulated(spec))))
            }
            (to, Some((from, _))) => Some((
                Cause::MethodChanged { from, to },
                format!("the {to} method was used, as this is out of reach for {from}"),
            )),
            (_, None) => None,
        };
        return Ok((method, trajectory, remark));
    }
    Err(first_refusal.map_or_else(|| Error::input("no method applies"), |(_, refusal)| refusal))
}

/// Why no exact method gave the result.
pub(crate) fn why_simulated(spec: &Spec) -> String {
    let reasons = |method: Method, otherwise: &str| match method.obstacles(spec) {
        none if none.is_empty() => otherwise.into(),
        obstacles => obstacles.join("; "),
    };
    let characteristics =
        reasons(Method::Characteristics, "it has too many cycles or events for the exact methods");
    match (spec.policy.working_age, &spec.working) {
        (Some(_), _) | (_, Working::Aged(_)) => characteristics,
        _ if spec.drawn.is_some() || spec.is_tested() => characteristics,
        _ => format!("{characteristics}; {}", reasons(Method::Markov, "its Markov chain is too large")),
    }
}
