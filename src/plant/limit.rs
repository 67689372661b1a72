//! A plant's long run.
//!
//! Independent units fall out of step, so their long runs combine as their curves do. Units that are tested or replaced by the
//! calendar never do, and the plant's curve is averaged over their common period.

use serde::{Deserialize, Serialize};

use super::blame::{Amounts, share_out_downtime, shares_of};
use super::curve::{Curve, UnitAtTime};
use super::definition::{Plant, Unit, listed, product};
use super::integrals::Integrand;
use super::sources::{Request, Sources};
use super::structure::Chance;
use super::table::UnitSource;
use crate::error::{Error, Result};
use crate::model::calendar::period_of;
use crate::model::duration::Working;
use crate::model::{Spec, Start};
use crate::parallel::in_parallel;
use crate::policy::choices::Rates;
use crate::serial::{by_name, finite};
use crate::transient::Method;
use crate::transient::cause::{Cause, Remark};
use crate::transient::plan::{Plan, Sampling};

const TOLERANCE: f64 = 1e-9;

/// A plant's long run, from [`Plant::limit`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PlantLimit(Fields);

/// Their names are the keys of the JSON. `None` stands for infinite, or for what a note says is missing.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Fields {
    #[serde(flatten, with = "super::heading")]
    plant: Plant,
    availability: f64,
    unavailability: f64,
    outage_rate: Option<f64>,
    mean_up_time: Option<f64>,
    mean_down_time: Option<f64>,
    units_working: f64,
    cost_rate: Option<f64>,
    notes: Vec<String>,
    causes: Vec<Cause>,
    #[serde(with = "by_name")]
    units: Vec<(String, UnitLimit)>,
}

/// The long run of one copy of a unit, and the shares of all its copies together.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnitLimit {
    /// The number of copies.
    pub count: usize,
    /// The share of time that it is up.
    pub availability: f64,
    /// The share of time that it is down.
    pub unavailability: f64,
    /// Its own outages per unit of time. `None` if they come ever faster.
    pub outage_rate: Option<f64>,
    /// As [`UnitCurves::downtime_share`](crate::UnitCurves::downtime_share).
    pub downtime_share: f64,
    /// As [`UnitCurves::outage_share`](crate::UnitCurves::outage_share).
    pub outage_share: f64,
}

pub(super) fn chance_of(rates: &Rates) -> Chance {
    Chance::new(rates.up, rates.down)
}

/// Whether every life lasts a sum of fixed lengths, so that it never forgets when it began.
fn has_fixed_period(spec: &Spec) -> bool {
    if spec.drawn.is_some() {
        return spec.durations().all(|duration| duration.law.fixed_length().is_some());
    }
    let is_work_fixed =
        matches!(&spec.working, Working::Timed(working) if working.law.fixed_length().is_some());
    let mut outages = [&spec.delay.law, &spec.repair.law]
        .into_iter()
        .chain(spec.policy.failures.map(|_| &spec.replacement))
        .chain(spec.policy.working_age.map(|_| &spec.planned_replacement));
    (is_work_fixed || spec.policy.working_age.is_some() && spec.policy.failures.is_none())
        && outages.all(|law| law.fixed_length().is_some())
        && spec.equipment.is_none()
}

impl Plant {
    /// The names of the units that `is` holds for, if they are more than one copy.
    pub(super) fn several(&self, is: impl Fn(usize) -> bool) -> Option<String> {
        let units = || self.0.units.iter().enumerate().filter(|&(index, _)| is(index)).map(|(_, unit)| unit);
        let names = listed(units().map(|unit| unit.name.as_str()));
        (units().map(|unit| unit.count).sum::<usize>() > 1)
            .then(|| if units().count() == 1 { format!("the copies of {names}") } else { names })
    }

    /// Does `work` once for each distinct unit, as if it were new. The results come with the place of each unit's among them.
    pub(super) fn for_each_kind<T: Send>(
        &self,
        work: impl Fn(&Spec) -> Result<T> + Sync,
    ) -> Result<(Vec<T>, Vec<usize>)> {
        let new =
            Vec::from_iter(self.0.units.iter().map(|unit| Spec { start: Start::NEW, ..unit.spec.clone() }));
        let sources = Sources::new(self, new.iter().enumerate());
        let found = in_parallel(0..sources.distinct.len(), |source| {
            work(sources.distinct[source].1).map_err(|error| error.within(&sources.name_of(source)))
        })?;
        Ok((found, sources.places))
    }

    /// How many units differ in more than where they stand at time 0.
    #[cfg(feature = "plot")]
    pub(crate) fn kinds(&self) -> Result<usize> {
        Ok(self.for_each_kind(|_| Ok(()))?.0.len())
    }

    /// Each remark once, with the units that it is about.
    pub(super) fn by_unit<'a>(&self, remarks_of: impl Fn(usize) -> &'a [Remark]) -> Vec<Remark> {
        let mut all: Vec<(&Remark, Vec<&str>)> = Vec::new();
        for (remark, unit) in self
            .0
            .units
            .iter()
            .enumerate()
            .flat_map(|(index, unit)| remarks_of(index).iter().map(move |remark| (remark, unit)))
        {
            match all.iter_mut().find(|(known, _)| known.1 == remark.1) {
                Some((_, names)) => names.push(&unit.name),
                None => all.push((remark, vec![&unit.name])),
            }
        }
        all.into_iter()
            .map(|((cause, text), names)| (*cause, format!("for {}, {text}", listed(names))))
            .collect()
    }

    /// Refuses units that stay in step with each other in a way that has no common period to average over.
    pub(super) fn check_out_of_step(
        &self,
        spec_of: impl Fn(usize) -> Spec,
        swings: impl Fn(usize) -> bool,
    ) -> Result<()> {
        let is_fixed = |unit: usize| {
            let spec = spec_of(unit);
            !spec.has_calendar()
                && has_fixed_period(&spec)
                && (spec.policy != Default::default() || !spec.wears())
        };
        let has_fixed = (0..self.0.units.len()).any(is_fixed);
        let in_step = self
            .several(|unit| is_fixed(unit) || has_fixed && spec_of(unit).has_calendar())
            .or_else(|| self.several(swings));
        in_step.map_or(Ok(()), |names| {
            Err(Error::not_applicable("the long run", format!("{names} never fall out of step, so it depends on how they start; solve over a long horizon, and read the mean availability")))
        })
    }

    /// The long-run availability, outages and cost, and each unit's share in them.
    pub fn limit(&self) -> Result<PlantLimit> {
        let (units, (kinds, places)) =
            (&self.0.units, self.for_each_kind(|spec| spec.rates(Sampling::default()))?);
        let rates = Vec::from_iter(places.iter().map(|&place| kinds[place].0));
        let swings = |unit: usize| {
            rates[unit].up * rates[unit].down > 0.0
                && kinds[places[unit]].1.iter().any(|(cause, _)| *cause == Cause::NoSteadyState)
        };
        self.check_out_of_step(|unit| units[unit].spec.clone(), swings)?;
        let mut notes = self.by_unit(|unit| &kinds[places[unit]].1);
        let ends_down = listed(
            (0..units.len()).filter(|&unit| rates[unit].up == 0.0).map(|unit| units[unit].name.as_str()),
        );
        if !ends_down.is_empty() {
            let wears = (0..units.len()).any(|unit| rates[unit].up == 0.0 && units[unit].spec.wears());
            let (cause, remedy) = match wears {
                true => ("wear with no replacement", "give a [policy]"),
                false => ("a failure that nothing finds or repairs", "solve over the time that it serves"),
            };
            notes.push((
                Cause::EndsDown,
                format!("for {ends_down}, {cause} ends in being down for ever; {remedy}"),
            ));
        }
        let (chance, outages, shares) = match self.several(|unit| units[unit].spec.has_calendar()) {
            Some(names) => self.over_calendar(&rates, &names, &mut notes)?,
            None => {
                let mut evaluation = self.0.structure.evaluation();
                let chance = evaluation.chance(|unit| chance_of(&rates[unit]));
                let mut blame =
                    Vec::from_iter(
                        evaluation.importances().iter().zip(&rates).map(|(&importance, own)| {
                            [importance * own.down, product(importance, own.outages)]
                        }),
                    );
                share_out_downtime(&mut blame, chance.down, |unit| chance_of(&rates[unit]), &mut evaluation);
                (chance, blame.iter().map(|own| own[1]).sum(), shares_of(blame))
            }
        };
        let sum = |of: fn(&Rates) -> f64| {
            units.iter().zip(&rates).map(|(unit, own)| unit.count as f64 * of(own)).sum::<f64>()
        };
        let cost =
            sum(|own| own.cost) + self.0.prices.unwrap_or_default().of(chance.up, chance.down, outages);
        if !cost.is_finite() {
            notes.push((
                Cause::FigureMissing,
                "there is no cost rate, as a unit that is never replaced costs ever more, or is a pair"
                    .into(),
            ));
        }
        let unit = |((unit, own), [downtime_share, outage_share]): ((&Unit, &Rates), Amounts)| {
            (
                unit.name.clone(),
                UnitLimit {
                    count: unit.count,
                    availability: own.up,
                    unavailability: own.down,
                    outage_rate: finite(own.outages),
                    downtime_share,
                    outage_share,
                },
            )
        };
        let (causes, notes) = notes.into_iter().unzip();
        Ok(PlantLimit(Fields {
            plant: self.clone(),
            availability: chance.up,
            unavailability: chance.down,
            outage_rate: finite(outages),
            mean_up_time: finite(chance.up / outages),
            mean_down_time: finite(chance.down / outages),
            units_working: sum(|own| own.up),
            cost_rate: finite(cost).filter(|_| self.has_costs()),
            notes,
            causes,
            units: units.iter().zip(&rates).zip(shares).map(unit).collect(),
        }))
    }

    /// The means over one common period, with each unit that has no calendar at its own long run throughout.
    fn over_calendar(
        &self,
        rates: &[Rates],
        names: &str,
        notes: &mut Vec<Remark>,
    ) -> Result<(Chance, f64, Vec<Amounts>)> {
        let units = &self.0.units;
        let periodic = Vec::from_iter((0..units.len()).filter(|&unit| units[unit].spec.has_calendar()));
        let specs = Vec::from_iter(periodic.iter().map(|&unit| Spec {
            start: match units[unit].spec.is_tested() {
                true => Start { is_periodic: true, ..Start::NEW },
                false => units[unit].spec.in_later_interval().start,
            },
            ..units[unit].spec.clone()
        }));
        let refusal = |reason: String| Error::out_of_reach("the long run", reason);
        let period = period_of(specs.iter().flat_map(Spec::calendars), names).map_err(refusal)?;
        // Only the characteristics can begin in the long run of a tested unit.
        let method = if specs.iter().any(Spec::is_tested) { Method::Characteristics } else { Method::Auto };
        if rates.iter().any(|own| own.outages.is_infinite()) {
            return Err(refusal(
                "a unit fails ever faster, beside units that share a calendar; give it a policy".into(),
            ));
        }
        let (sources, steady) = (
            Sources::new(self, periodic.iter().copied().zip(&specs)),
            Vec::from_iter((0..units.len()).filter(|unit| periodic.binary_search(unit).is_err())),
        );
        let place = |unit: usize| {
            periodic
                .binary_search(&unit)
                .map_or_else(|before| sources.distinct.len() + unit - before, |index| sources.places[index])
        };
        let places = Vec::from_iter((0..units.len()).map(place));
        let read = |times: Vec<f64>| {
            let constant = |&unit: &usize| {
                let Rates { up, down, outages, .. } = rates[unit];
                let point = |&time: &f64| UnitAtTime {
                    up,
                    down,
                    outage_rate: outages,
                    downtime: down * time,
                    outages: outages * time,
                    ..UnitAtTime::default()
                };
                Curve {
                    points: times.iter().map(point).collect(),
                    method: Method::Laplace,
                    truncated: 0.0,
                    remark: None,
                    shortfall: None,
                }
            };
            let plan = Plan::totals(times.clone(), TOLERANCE);
            let solved = sources.read(&Request { method, plan, count_tolerance: TOLERANCE }, &[])?;
            Ok(solved.into_iter().chain(steady.iter().map(constant).map(UnitSource::Solved)).collect())
        };
        let integrand = Integrand {
            structure: &self.0.structure,
            places: &places,
            starts_up: vec![false; units.len()],
            tabled: 0,
            turns_sharply: false,
            specs: sources.specs().collect(),
            tolerance: TOLERANCE,
        };
        let integrals = integrand.integrate(&[period], read)?;
        let ([downtime, outages], error_estimate) = (integrals.amounts[0], integrals.errors[0][0] / period);
        if error_estimate > 100.0 * TOLERANCE {
            notes.push((
                Cause::ToleranceMissed { tolerance: TOLERANCE, error_estimate },
                format!("the mean over the calendar may be off by {error_estimate:.0e}"),
            ));
        }
        Ok((Chance::new(1.0 - downtime / period, downtime / period), outages / period, integrals.shares))
    }
}

impl PlantLimit {
    /// The plant.
    pub fn plant(&self) -> &Plant {
        &self.0.plant
    }

    /// The long-run share of time that it is up.
    pub fn availability(&self) -> f64 {
        self.0.availability
    }

    /// The share of time that it is down. A small value keeps its digits.
    pub fn unavailability(&self) -> f64 {
        self.0.unavailability
    }

    /// Its outages per unit of time. `None` if they come ever faster.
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

    /// The mean number of units that are up.
    pub fn units_working(&self) -> f64 {
        self.0.units_working
    }

    /// Cost less reward per unit of time under the units' own policies. `None` without costs, or if a note says why.
    pub fn cost_rate(&self) -> Option<f64> {
        self.0.cost_rate
    }

    /// What a user should know about this result.
    pub fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// What each of the notes is about.
    pub fn causes(&self) -> &[Cause] {
        &self.0.causes
    }

    /// Each unit with its name, in the order of the plant.
    pub fn units(&self) -> &[(String, UnitLimit)] {
        &self.0.units
    }
}
