//! R(t), the probability of no outage in [0, t]: that of being up in a history that ends at its first outage.

use super::method::Method;
use super::periods::{JUST_BEFORE, Periods, in_order};
use super::plan::Plan;
use super::trajectory::Trajectory;
use crate::error::Result;
use crate::model::diagram::scope::Extent;
use crate::model::duration::Working;
use crate::model::race::Race;
use crate::model::{Spec, Start, System};

/// R at one time.
#[derive(Debug, Clone, Copy, Default)]
struct Reliability {
    value: f64,
    error: f64,
}

struct Search<'a> {
    method: Method,
    plan: &'a Plan,
    shortfall: Option<String>,
}

/// Adds R(t), by the same method, and takes its error into that of each snapshot.
pub(super) fn add(trajectory: &mut Trajectory, method: Method, spec: &Spec, plan: &Plan) -> Result<()> {
    let mut search = Search { method, plan, shortfall: None };
    let found = search.at(spec, &plan.times)?;
    for (snapshot, found) in trajectory.snapshots.iter_mut().zip(&found) {
        snapshot.error = snapshot.error.max(found.error);
    }
    trajectory.shortfall = trajectory.shortfall.take().or(search.shortfall);
    trajectory.reliability = Some(found.iter().map(|found| found.value).collect());
    Ok(())
}

/// R at the plan's times with its largest error, and nothing else.
pub(crate) fn alone(method: Method, spec: &Spec, plan: &Plan) -> Result<(Vec<f64>, f64)> {
    if method == Method::Simulation {
        let Trajectory { reliability, sampled, .. } = method.run(spec, plan)?;
        return Ok((
            reliability.unwrap_or_default(),
            sampled.map_or(0.0, |sampled| sampled.reliability_error),
        ));
    }
    let found = Search { method, plan, shortfall: None }.at(spec, &plan.times)?;
    Ok((found.iter().map(|at| at.value).collect(), found.iter().fold(0.0, |worst, at| at.error.max(worst))))
}

/// What remains of the clocks of the state at time 0, if the first of them to run out always begins an outage.
fn race_to_outage(spec: &Spec) -> Result<Option<Race>> {
    let Some(diagram) = &spec.drawn else {
        let is_timed = spec.system == System::Single && !matches!(spec.working, Working::Shocks(_));
        return is_timed.then(|| Ok(Race(vec![spec.rest_of_start()?]))).transpose();
    };
    let (state, mut clocks) = (spec.start.drawn_state, Vec::new());
    for transition in diagram.transitions.iter().filter(|transition| transition.runs_in(state)) {
        let stops = transition.arrows_from(state).iter().all(|arrow| !diagram.states[arrow.to].is_up);
        let Some(duration) = transition.trigger.duration().filter(|_| stops) else { return Ok(None) };
        clocks.push(duration.mixture(spec.start.cycle)?);
    }
    Ok(Some(Race(clocks)))
}

impl Search<'_> {
    /// At `times` in any order.
    fn at(&mut self, spec: &Spec, times: &[f64]) -> Result<Vec<Reliability>> {
        if !spec.starts_up() || times.is_empty() {
            return Ok(vec![Reliability::default(); times.len()]);
        }
        if let Some(interval) = spec.policy.interval {
            return self.renewed(&spec.in_first_interval(), Periods::every(interval), times);
        }
        // Until the first outage, the working age is reached on the calendar.
        if let Some(age) = spec.policy.working_age {
            return self.renewed(
                &spec.without_age(),
                Periods { first: spec.working_time_left(), later: age },
                times,
            );
        }
        // Along the first characteristic, R(t) is the survival function itself.
        if let Some(race) =
            (self.method == Method::Characteristics).then(|| race_to_outage(spec)).transpose()?.flatten()
        {
            return Ok(times
                .iter()
                .map(|&time| Reliability { value: race.value(None, time), error: 0.0 })
                .collect());
        }
        let (times, places) = in_order(times);
        let intact = self
            .method
            .run(spec, &Plan { times, by_cycle: false, extent: Extent::UntilOutage, ..self.plan.clone() })?;
        self.shortfall = self.shortfall.take().or(intact.shortfall);
        let found = places.into_iter().map(|place| &intact.snapshots[place]);
        Ok(found.map(|at| Reliability { value: spec.up_and_down(&at.states).0, error: at.error }).collect())
    }

    /// With a planned replacement at the end of each period. One that takes time is an outage. After k that
    /// take none, R is that of the first period, times that of a whole later one k - 1 times, times that of this one.
    fn renewed(&mut self, spec: &Spec, periods: Periods, times: &[f64]) -> Result<Vec<Reliability>> {
        let located: Vec<(f64, f64)> = times.iter().map(|&time| periods.locate(time)).collect();
        let goes_on =
            spec.planned_replacement.scale() == 0.0 && located.iter().any(|&(ended, _)| ended > 0.0);
        let within = |is_later: bool, length: f64| {
            let since =
                located.iter().filter(|&&(ended, _)| (ended > 0.0) == is_later).map(|&(_, since)| since);
            Vec::from_iter(since.chain(goes_on.then_some(length * JUST_BEFORE)))
        };
        let mut first = self.at(spec, &within(false, periods.first))?.into_iter();
        let later = if goes_on { within(true, periods.later) } else { Vec::new() };
        let mut later = self.at(&Spec { start: Start::NEW, ..spec.clone() }, &later)?.into_iter();
        let ends = [&mut first, &mut later]
            .map(|part| goes_on.then(|| part.next_back()).flatten().unwrap_or_default());
        let at = |&(ended, _): &(f64, f64)| {
            if ended == 0.0 {
                return first.next().unwrap_or_default();
            }
            let (now, survives) =
                (later.next().unwrap_or_default(), |count: f64| ends[1].value.clamp(0.0, 1.0).powf(count));
            Reliability {
                value: ends[0].value * survives(ended - 1.0) * now.value,
                error: now
                    .error
                    .max(ends[0].error)
                    .max((ended - 1.0) * survives((ended - 2.0).max(0.0)) * ends[1].error),
            }
        };
        Ok(located.iter().map(at).collect())
    }
}
