//! A plant over time, from its units' curves.

use super::curve::{Curve, UnitAtTime};
use super::definition::{Plant, Unit, listed, product};
use super::integrals::{Integrals, Integrand};
use super::magnification::Magnification;
use super::solution::{Fields, PlantSolution, UnitCurves};
use super::sources::{Request, Sources, Tables};
use super::structure::Chance;
use crate::context::option;
use crate::error::{Error, Result};
use crate::model::{Spec, Start};
use crate::numerics::digits::significant;
use crate::parallel::in_parallel;
use crate::transient::cause::{Cause, Remark};
use crate::transient::horizon::{default_horizon, showing_teeth};
use crate::transient::plan::Plan;
use crate::transient::solve::why_simulated;
use crate::transient::{Method, SolveOptions, reliability};

/// The plant at one time.
struct Moment {
    chance: Chance,
    outage_rate: f64,
    error: f64,
    /// The sum of the units' importances: how much it magnifies their errors.
    magnification: f64,
}

struct Solved<'a> {
    plant: &'a Plant,
    sources: &'a Sources<'a>,
    /// With the tolerance of the units.
    plan: Plan,
    integrals: Integrals,
    moments: Vec<Moment>,
}

impl Plant {
    /// One that shows the slowest unit's curve, within reason.
    pub(crate) fn default_horizon(&self) -> f64 {
        let own = self.0.units.iter().take(1000).map(|unit| default_horizon(&unit.spec));
        let (least, most) =
            own.fold((f64::MAX, 0.0_f64), |(least, most), own| (least.min(own), most.max(own)));
        let of_tests = self.0.units.iter().take(1000).flat_map(|unit| unit.spec.tests());
        showing_teeth(of_tests, most.min(10.0 * least))
    }

    fn plan(&self, specs: &[&Spec], options: &SolveOptions, times: &[f64]) -> Result<Plan> {
        if options.by_cycle {
            return Err(Error::not_applicable(
                option("by_cycle"),
                "a plant has no cycles; solve one of its units",
            ));
        }
        let latest = (0..specs.len()).max_by_key(|&unit| specs[unit].start.cycle).unwrap_or(0);
        let plan = options.plan(specs[latest], times).map_err(|error| match error {
            Error::Input(_)
                if options.plan(&Spec { start: Start::NEW, ..specs[latest].clone() }, times).is_ok() =>
            {
                error.within(&format!("unit {}", self.0.units[latest].name))
            }
            error => error,
        })?;
        Ok(plan)
    }

    /// The tables of some `units`, for many solutions with these `options` in which only the others change.
    pub(super) fn tables_of(
        &self,
        units: impl Iterator<Item = usize>,
        options: &SolveOptions,
    ) -> Result<Tables> {
        let specs = self.specs();
        let plan = self.plan(&specs, options, &options.times_or_up_to(|| self.default_horizon())?)?;
        let guess = Magnification::guessed(
            &self.0.structure,
            specs.iter().copied(),
            &Vec::from_iter(0..specs.len()),
            plan.horizon(),
        );
        let request = Request {
            method: options.method,
            plan: guess.plan_of_units(&plan),
            count_tolerance: plan.tolerance,
        };
        let sources = Sources::new(self, units.map(|unit| (unit, specs[unit])));
        sources.check_size(plan.times.len())?;
        sources.tables_by_unit(&request)
    }

    /// The plant's curves and each unit's, as the model's numbers stand. `specs` has one for each unit, and `known` may.
    pub(super) fn solve_with(
        &self,
        specs: &[&Spec],
        options: &SolveOptions,
        known: &Tables,
    ) -> Result<PlantSolution> {
        let times = options.times_or_up_to(|| self.default_horizon())?;
        let plan = self.plan(specs, options, &times)?;
        let sources = Sources::new(self, specs.iter().copied().enumerate());
        sources.check_size(times.len())?;
        sources.check_method(options.method, &plan)?;
        let solve = |units: Plan| {
            Solved::new(
                self,
                &sources,
                Request { method: options.method, plan: units, count_tolerance: plan.tolerance },
                known,
            )
        };
        let guess =
            Magnification::guessed(&self.0.structure, sources.specs(), &sources.places, plan.horizon());
        let mut solved = solve(guess.plan_of_units(&plan))?;
        if let Some(closer) = solved.closer_plan(&plan) {
            // There may be no room for both.
            drop(solved);
            solved = solve(closer)?;
        }
        solved.assemble(times, &plan)
    }
}

impl<'a> Solved<'a> {
    fn new(plant: &'a Plant, sources: &'a Sources<'a>, request: Request, known: &Tables) -> Result<Self> {
        let (structure, places) = (&plant.0.structure, &sources.places[..]);
        let starts_up = places.iter().map(|&place| sources.distinct[place].1.starts_up()).collect();
        let tables = sources.tables_that_pay(&request, known)?;
        let integrand = Integrand {
            structure,
            places,
            starts_up,
            tabled: places.iter().filter(|&&place| tables[place].is_some()).count(),
            specs: sources.specs().collect(),
            turns_sharply: plant.turns_sharply(),
            tolerance: request.count_tolerance,
        };
        let mut integrals = integrand.integrate(&request.plan.times, |times| {
            sources.read(&Request { plan: Plan { times, ..request.plan.clone() }, ..request }, &tables)
        })?;
        let plan = request.plan;
        for (curve, spec) in integrals.curves.iter_mut().zip(sources.specs()).filter(|_| plan.times[0] == 0.0)
        {
            curve.points[0].outage_rate = spec.first_outage_rate();
        }
        // Each part has room of its own to evaluate in, and about this much work.
        let size = 1 + 100_000 / structure.size();
        let part = |part: usize| {
            let mut evaluation = structure.evaluation();
            let moment = |time: usize| {
                let point = |unit: usize| &integrals.curves[places[unit]].points[time];
                // The plant's availability rises with each unit's, so these two enclose it.
                let [worst, best] = [1.0, -1.0].map(|sign| {
                    evaluation.chance(|unit| point(unit).chance().worse_by(sign * point(unit).error))
                });
                let chance = evaluation.chance(|unit| point(unit).chance());
                let importances = evaluation.importances();
                Moment {
                    chance,
                    outage_rate: importances
                        .iter()
                        .enumerate()
                        .map(|(unit, &importance)| product(importance, point(unit).outage_rate.max(0.0)))
                        .sum(),
                    error: chance.lead_over(worst).max(best.lead_over(chance)).max(1e-15),
                    magnification: importances.iter().sum(),
                }
            };
            Ok(Vec::from_iter((part * size..plan.times.len().min((part + 1) * size)).map(moment)))
        };
        let moments = in_parallel(0..plan.times.len().div_ceil(size), part)?.into_iter().flatten().collect();
        Ok(Self { plant, sources, plan, integrals, moments })
    }

    /// Of A(t) and of its mean, at one of the plan's times.
    fn error_at(&self, time: usize) -> f64 {
        let of_mean = self.integrals.errors[time][0] / self.plan.times[time].max(f64::MIN_POSITIVE);
        self.moments[time].error.max(of_mean).min(1.0)
    }

    /// The largest error of a unit's curve, as a multiple of its tolerance then.
    fn excess_of(&self, curve: &Curve) -> f64 {
        let at = |(point, &time): (&UnitAtTime, &f64)| point.error / self.plan.tolerance_at(time);
        curve.points.iter().zip(&self.plan.times).map(at).fold(0.0, f64::max)
    }

    /// A plan for the units that may meet the tolerance, if this one missed it because their errors were magnified more than was guessed.
    fn closer_plan(&self, asked: &Plan) -> Option<Plan> {
        let is_missed = (0..self.moments.len()).any(|time| self.error_at(time) > asked.tolerance)
            && self.integrals.error_of_quadrature < asked.tolerance;
        let can_improve = |curve: &Curve| curve.method != Method::Simulation && self.excess_of(curve) <= 1.0;
        let mut found = self.integrals.magnification.clone();
        self.plan.times.iter().zip(&self.moments).for_each(|(&time, at)| found.raise(time, at.magnification));
        let closer = found.plan_of_units(asked);
        let is_closer =
            found.0.iter().any(|&(time, _)| closer.tolerance_at(time) < 0.99 * self.plan.tolerance_at(time));
        (is_missed && is_closer && self.integrals.curves.iter().all(can_improve)).then_some(closer)
    }

    fn curve_of(&self, unit: usize) -> &Curve {
        &self.integrals.curves[self.sources.places[unit]]
    }

    /// In series, R(t) is the product of the units'. It comes with its error.
    fn reliability(&self) -> Result<(Vec<f64>, f64)> {
        let of_source = |source: usize| {
            reliability::alone(
                self.integrals.curves[source].method,
                self.sources.distinct[source].1,
                &self.plan,
            )
        };
        let own = in_parallel(0..self.sources.distinct.len(), of_source)?;
        let units = || {
            self.plant
                .0
                .units
                .iter()
                .zip(&self.sources.places)
                .map(|(unit, &place)| (unit.count as f64, &own[place]))
        };
        let at = |time: usize| {
            units().map(|(count, (values, _))| values[time].clamp(0.0, 1.0).powf(count)).product()
        };
        Ok((
            (0..self.plan.times.len()).map(at).collect(),
            units().map(|(count, (_, error))| count * error).sum::<f64>().min(1.0),
        ))
    }

    /// `asked` is the plan of the plant itself.
    fn assemble(self, times: Vec<f64>, asked: &Plan) -> Result<PlantSolution> {
        let (parts, Integrals { amounts, errors, shares, .. }) = (&self.plant.0, &self.integrals);
        let order =
            Vec::from_iter(times.iter().map(|time| asked.times.partition_point(|planned| planned < time)));
        let column = |of: &dyn Fn(usize) -> f64| Vec::from_iter(order.iter().map(|&time| of(time) + 0.0));
        let sum = |time: usize, of: fn(&UnitAtTime) -> f64| {
            parts
                .units
                .iter()
                .enumerate()
                .map(|(index, unit)| unit.count as f64 * of(&self.curve_of(index).points[time]))
                .sum::<f64>()
        };
        let mean = |time: usize, downtime: f64, now: f64| {
            if asked.times[time] > 0.0 { (1.0 - downtime / asked.times[time]).clamp(0.0, 1.0) } else { now }
        };
        let unit = |(index, unit): (usize, &Unit)| {
            let (curve, [downtime_share, outage_share]) = (self.curve_of(index), shares[index]);
            let own = |of: fn(&UnitAtTime) -> f64| column(&|time| of(&curve.points[time]));
            let curves = UnitCurves {
                count: unit.count,
                method: curve.method,
                availability: own(|point| point.chance().up),
                unavailability: own(|point| point.chance().down),
                mean_availability: column(&|time| {
                    mean(time, curve.points[time].downtime, curve.points[time].chance().up)
                }),
                expected_outages: own(|point| point.outages.max(0.0)),
                expected_failures: own(|point| point.failures.max(0.0)),
                expected_replacements: own(|point| point.replacements.max(0.0)),
                cost: unit.spec.prices.map(|_| own(|point| point.cost)),
                error_estimate: curve.worst_error(),
                downtime_share,
                outage_share,
            };
            (unit.name.clone(), curves)
        };
        let cost = |time: usize| {
            let [downtime, outages] = amounts[time];
            sum(time, |point| point.cost)
                + parts.prices.unwrap_or_default().of(asked.times[time] - downtime, downtime, outages)
        };
        let reliability =
            (asked.reliability && self.plant.is_series()).then(|| self.reliability()).transpose()?;
        let all_errors = column(&|time| self.error_at(time));
        let error_estimate = all_errors.iter().copied().fold(0.0, f64::max);
        let (causes, warnings) = self.remarks(asked, error_estimate).into_iter().unzip();
        Ok(PlantSolution(Fields {
            plant: self.plant.clone(),
            availability: column(&|time| self.moments[time].chance.up),
            unavailability: column(&|time| self.moments[time].chance.down),
            mean_availability: column(&|time| mean(time, amounts[time][0], self.moments[time].chance.up)),
            mean_unavailability: column(&|time| match asked.times[time] {
                0.0 => self.moments[time].chance.down,
                span => (amounts[time][0] / span).min(1.0),
            }),
            reliability: reliability.as_ref().map(|(values, _)| column(&|time| values[time])),
            reliability_error: reliability.map(|(_, error)| error),
            outage_rate: column(&|time| self.moments[time].outage_rate),
            expected_outages: column(&|time| amounts[time][1]),
            expected_outages_error: errors[errors.len() - 1][1],
            units_working: column(&|time| sum(time, |point| point.chance().up)),
            expected_failures: column(&|time| sum(time, |point| point.failures.max(0.0))),
            expected_replacements: column(&|time| sum(time, |point| point.replacements.max(0.0))),
            cost: self.plant.has_costs().then(|| column(&cost)),
            errors: all_errors,
            error_estimate,
            tolerance: asked.tolerance,
            tolerance_met: error_estimate <= asked.tolerance,
            warnings,
            causes,
            bands: None,
            units: parts.units.iter().enumerate().map(unit).collect(),
            times,
        }))
    }

    fn remarks(&self, asked: &Plan, error_estimate: f64) -> Vec<Remark> {
        let (units, curves) = (&self.plant.0.units, &self.integrals.curves);
        let simulated =
            Vec::from_iter((0..units.len()).filter(|&unit| self.curve_of(unit).method == Method::Simulation));
        let mut remarks = Vec::from_iter(simulated.first().map(|&first| {
            // A simulation that was asked for has no remark, and needs no reason.
            let spec = self.sources.distinct[self.sources.places[first]].1;
            let why = matches!(self.curve_of(first).remark, Some((Cause::Simulated, _)))
                .then(|| format!(": {}", why_simulated(spec)));
            let (names, verb) = (
                listed(simulated.iter().map(|&unit| units[unit].name.as_str())),
                if simulated.len() == 1 { "is" } else { "are" },
            );
            (Cause::Simulated, format!("{names} {verb} simulated{}", why.unwrap_or_default()))
        }));
        let is_as_good_as_asked = !simulated.is_empty()
            && !asked.is_tolerance_asked
            && curves.iter().all(|curve| curve.truncated <= asked.tolerance);
        let worst = (0..curves.len())
            .max_by(|&one, &other| self.excess_of(&curves[one]).total_cmp(&self.excess_of(&curves[other])));
        if let Some(worst) = worst.filter(|_| error_estimate > asked.tolerance && !is_as_good_as_asked) {
            let (curve, name) = (&curves[worst], self.sources.name_of(worst));
            let reason = match &curve.shortfall {
                Some(reason) if self.excess_of(curve) > 1.0 => format!("for {name}, {reason}"),
                _ if curve.truncated > self.plan.tolerance => format!(
                    "for {name}, a probability of {} lies beyond the cycles that were followed",
                    significant(curve.truncated, 2)
                ),
                _ if self.integrals.error_of_quadrature > 0.5 * error_estimate => {
                    "the mean over time has more jumps and pulses than could be followed".into()
                }
                _ => "the errors of so many units add up to that".into(),
            };
            let text = format!(
                "the tolerance {:e} was not reached, and the error may be {error_estimate:.1e}: {reason}",
                asked.tolerance
            );
            remarks.push((Cause::ToleranceMissed { tolerance: asked.tolerance, error_estimate }, text));
        }
        remarks
    }
}
