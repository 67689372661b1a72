//! The long run: availability, outages, the total uptime, and A*(s) on the way to s = 0.

use serde::{Deserialize, Serialize};

use super::first_outage::mean_time_to_outage;
use super::steady_state::{cost_rate, steady_state, uptime_transform};
use crate::policy::life::by_count::overflow;
use crate::policy::life::route::Route;

use crate::error::{Error, Quantity, Result};
use crate::laplace::points::Work;
use crate::laplace::{check_point, long_run};
use crate::model::duration::Working;
use crate::model::wear::{Process, Trend};
use crate::model::{Model, Spec, System};
use crate::serial::{Consistent, checked, finite};
use crate::transient::characteristics::calendar::long_run::LongRun;
use crate::transient::plan::{Sampling, check_count};
use crate::transient::request::MAX_POINTS;
use crate::transient::{Cause, Method, markov, simulation};

const DECADES_SHOWN: i32 = 9;
/// Each further decade makes a simulated history ten times as long.
const DECADES_SIMULATED: i32 = 4;

/// A model's long run, from [`Model::limit`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Limit(#[serde(deserialize_with = "checked")] Fields);

/// Their names are the keys of the JSON. `None` stands for infinite, or for what a note says is missing.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Fields {
    #[serde(flatten, with = "crate::model::heading")]
    model: Model,
    method: Method,
    availability: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    standard_error: Option<f64>,
    unavailability: f64,
    outage_rate: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outage_rate_standard_error: Option<f64>,
    mean_up_time: Option<f64>,
    mean_down_time: Option<f64>,
    mean_time_to_outage: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    mean_time_to_outage_standard_error: Option<f64>,
    total_uptime: Option<f64>,
    #[serde(default, with = "crate::serial::by_name")]
    states: Vec<(String, f64)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cost_rate: Option<f64>,
    s: Vec<f64>,
    transform: Vec<f64>,
    notes: Vec<String>,
    causes: Vec<Cause>,
}

impl Consistent for Fields {
    fn restore(&mut self) -> bool {
        self.s.len() == self.transform.len()
    }
}

const ILLUSTRATION_PATHS: usize = 2_000;

impl Model {
    /// The limit of A(t), or of its mean over time where it never settles, with A*(s) at each of the
    /// real, positive `s`. If `s` is empty, falling powers of ten show s A*(s) nearing the limit.
    pub fn limit(&self, s: &[f64]) -> Result<Limit> {
        check_count(s.len(), 0..=MAX_POINTS, Quantity::Points, "values of s")?;
        s.iter().try_for_each(|&s| check_point(s.into()))?;
        Route::follow(&self.spec, Sampling::default(), |route| self.limit_by(s, route))
    }

    fn limit_by(&self, s: &[f64], route: Route) -> Result<Limit> {
        let spec = &self.spec;
        let (method, mut notes) = (route.method, Vec::from_iter(route.note(spec)));
        let steady = steady_state(spec, route, &mut notes)?;
        if steady.availability.is_nan() {
            return Err(overflow());
        }
        // A chain that is too large shows it here soonest.
        let total_uptime = match total_uptime(spec, route, steady.availability) {
            Err(error) if error.is_refusal() && (spec.drawn.is_some() || spec.is_tested()) => {
                notes
                    .push((Cause::FigureMissing, "the total uptime was not found, and may be finite".into()));
                None
            }
            found => found?,
        };
        let (brief, rough) =
            (Work::up_to(1e9), Route { sampling: route.sampling.at_most(ILLUSTRATION_PATHS), ..route });
        let (s, transform) = match s {
            // The mean over a period is found directly, so no table of s leads up to it.
            [] if spec.is_tested() => (Vec::new(), Vec::new()),
            [] if spec.policy.is_planned() => {
                notes.push((
                    Cause::FigureMissing,
                    "A*(s) is not given under a working age or an interval".into(),
                ));
                (Vec::new(), Vec::new())
            }
            // A table that is only an illustration stops where it turns slow.
            [] => falling_decades(spec, method)
                .map_while(|s| Some((s, uptime_transform(spec, s, rough, &brief).ok()?)))
                .unzip(),
            given => (
                given.to_vec(),
                given
                    .iter()
                    .map(|&s| uptime_transform(spec, s, route, &Work::default()))
                    .collect::<Result<_>>()?,
            ),
        };
        let (first_outage, first_outage_error) = match mean_time_to_outage(spec, route.sampling) {
            Ok((mean, error)) => (finite(mean), error.and_then(finite)),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(error) => {
                let reason = if error.is_refusal() {
                    "outages are too rare to follow that far"
                } else {
                    "wear uses up a duration first"
                };
                notes.push((
                    Cause::FigureMissing,
                    format!("the mean time to the first outage was not found: {reason}"),
                ));
                (None, None)
            }
        };
        let cost_rate = spec.prices.map(|prices| cost_rate(spec, &prices, &steady, route)).transpose()?;
        if cost_rate.is_some_and(|rate| !rate.is_finite()) {
            let note = "the cost rate is not given: without a replacement policy it has no limit that could be found";
            notes.push((Cause::FigureMissing, note.into()));
        }
        let (causes, notes) = notes.into_iter().chain(spec.remarks_on_idle_parts()).unzip();
        Ok(Limit(Fields {
            model: self.clone(),
            method: route.shown(spec.policy.is_planned()),
            availability: steady.availability,
            standard_error: steady.standard_errors.map(|errors| errors.availability),
            unavailability: steady.unavailability,
            outage_rate: finite(steady.outage_rate),
            outage_rate_standard_error: steady
                .standard_errors
                .map(|errors| errors.outage_rate)
                .and_then(finite),
            mean_up_time: finite(steady.availability / steady.outage_rate),
            mean_down_time: finite(steady.unavailability / steady.outage_rate),
            mean_time_to_outage: first_outage,
            mean_time_to_outage_standard_error: first_outage_error,
            total_uptime,
            states: spec.state_names().map(String::from).zip(steady.shares.unwrap_or_default()).collect(),
            cost_rate: cost_rate.and_then(finite),
            s,
            transform,
            notes,
            causes,
        }))
    }
}

fn falling_decades(spec: &Spec, method: Method) -> impl Iterator<Item = f64> {
    let first = spec.cycle_length(spec.start.cycle).filter(|length| length.is_finite()).unwrap_or(1.0);
    let (top, count) = (
        -first.log10().floor() as i32,
        if method == Method::Simulation { DECADES_SIMULATED } else { DECADES_SHOWN },
    );
    (0..count).filter_map(move |decade| format!("1e{}", top - decade).parse().ok())
}

fn total_uptime(spec: &Spec, route: Route, availability: f64) -> Result<Option<f64>> {
    let is_never_found = spec.inspection.is_some_and(|inspection| inspection.typical_wait().is_infinite());
    if spec.is_tested() && (spec.drawn.is_some() || is_never_found) {
        if availability >= 1e-15 {
            return Ok(None);
        }
        let unknown = || Error::out_of_reach("the total uptime", "it depends on the first cycles or tests");
        return Ok(finite(
            LongRun::new(spec)?.means(spec.policy.failures)?.total_uptime.ok_or_else(unknown)?,
        ));
    } else if spec.drawn.is_some() {
        let may_be_finite = availability < 1e-15;
        return Ok(may_be_finite.then(|| long_run::total_uptime(spec)).transpose()?.and_then(finite));
    }
    if spec.policy != Default::default() || spec.working.trend()? != Trend::Vanishing {
        return Ok(None);
    }
    let start = spec.start.at_work();
    let of_one_unit = match &spec.working {
        Working::Shocks(_) => return Ok(None),
        // The virtual age creeps up to the oldest that the law allows.
        Working::Aged(aged) => {
            (aged.oldest() - aged.carried_age(start.virtual_age, start.age)) / aged.retained
        }
        Working::Timed(working) => {
            let next = start.cycle + 1;
            let later = match working.wear {
                Process::PartialProduct { .. } => {
                    (next..next + 64).map(|cycle| working.mean(cycle)).sum::<Result<f64>>()?
                }
                wear => working.mean(next)? / (1.0 - wear.mean_factor(2)),
            };
            let rest = working.remaining(start.cycle, start.age)?;
            later + rest.iter().map(|(weight, law)| weight * law.mean_up_to(f64::INFINITY)).sum::<f64>()
        }
    };
    let total = match (spec.system, route.method) {
        (System::Parallel, Method::Markov) => markov::discounted_usage(spec, 0.0)?.up,
        (System::Parallel, _) => simulation::discounted_uptime(spec, 0.0, route.sampling)?.0,
        (System::ColdStandby, _) => 2.0 * of_one_unit,
        (System::Single | System::Diagram, _) => of_one_unit,
    };
    Ok(finite(total))
}

impl Limit {
    /// The model.
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    /// Where the figures come from: the transforms, the characteristics, the Markov chain, or simulation.
    pub fn method(&self) -> Method {
        self.0.method
    }

    /// The limit of s A*(s) as s goes to 0.
    pub fn availability(&self) -> f64 {
        self.0.availability
    }

    /// The standard error of the availability, if it was simulated.
    pub fn standard_error(&self) -> Option<f64> {
        self.0.standard_error
    }

    /// The long-run share of time that the system is down. A small value keeps its digits.
    pub fn unavailability(&self) -> f64 {
        self.0.unavailability
    }

    /// The outages per unit of time. `None` if they come ever faster.
    pub fn outage_rate(&self) -> Option<f64> {
        self.0.outage_rate
    }

    /// The availability over the outage rate. `None` if outages die out.
    pub fn mean_up_time(&self) -> Option<f64> {
        self.0.mean_up_time
    }

    /// The unavailability over the outage rate. `None` if outages die out.
    pub fn mean_down_time(&self) -> Option<f64> {
        self.0.mean_down_time
    }

    /// The mean time from the start to the first outage. `None` if it is infinite, or if a note says that it was not found.
    pub fn mean_time_to_outage(&self) -> Option<f64> {
        self.0.mean_time_to_outage
    }

    /// The standard error of the outage rate, if it was simulated.
    pub fn outage_rate_standard_error(&self) -> Option<f64> {
        self.0.outage_rate_standard_error
    }

    /// The standard error of the mean time to the first outage, if it was simulated.
    pub fn mean_time_to_outage_standard_error(&self) -> Option<f64> {
        self.0.mean_time_to_outage_standard_error
    }

    /// A*(0): the expected time up over all the future. `None` if that is infinite.
    pub fn total_uptime(&self) -> Option<f64> {
        self.0.total_uptime
    }

    /// The long-run share of time in the state of this name, one of [`Model::state_names`]. It is `None` for a pair
    /// whose A(t) keeps swinging.
    pub fn state_named(&self, name: &str) -> Option<f64> {
        self.0.states.iter().find(|(known, _)| known == name).map(|&(_, share)| share)
    }

    /// The long-run cost less reward in a unit of time, under the model's own policy. `None` without costs, or if a
    /// note says that it has no limit.
    pub fn cost_rate(&self) -> Option<f64> {
        self.0.cost_rate
    }

    /// The points at which the transform is given.
    pub fn s(&self) -> &[f64] {
        &self.0.s
    }

    /// A*(s) at each of them.
    pub fn transform(&self) -> &[f64] {
        &self.0.transform
    }

    /// What a user should know about this result.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// What each of the notes is about.
    pub fn causes(&self) -> &[Cause] {
        &self.0.causes
    }
}
