//! From a method's trajectory to the solution: checked, clamped, and in the order asked for.

use ndarray::{Array2, Array3};

use super::{Fields, Solution};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::numerics::digits::significant;
use crate::transient::cause::{Cause, Remark};
use crate::transient::curves::NamedCurves;
use crate::transient::method::Method;
use crate::transient::plan::Plan;
use crate::transient::trajectory::{Snapshot, Trajectory};

const NEVER_DOWN: &str = "the model gives repairs no duration, so the availability is 1 throughout; add a [repair] table to see downtime";

const COARSE_TABLE: &str =
    "a tabulated law is not known well enough for so many draws, or at so great an age";

/// Misplaced probability may lie with the oldest units, which fail at up to about this many times the overall rate.
const HAZARD_OF_OLDEST: f64 = 4.0;

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// Clamps to [0, 1]. Adding zero turns -0 into 0.
fn probability(value: f64) -> f64 {
    value.clamp(0.0, 1.0) + 0.0
}

impl Solution {
    pub(in crate::transient) fn assemble(
        model: &Model,
        method: Method,
        plan: &Plan,
        times: Vec<f64>,
        trajectory: Trajectory,
        remark: Option<Remark>,
    ) -> Result<Self> {
        let place = |time: &f64| plan.times.partition_point(|planned| planned < time);
        let places: Vec<usize> =
            if times == plan.times { (0..times.len()).collect() } else { times.iter().map(place).collect() };
        let column = |of: &dyn Fn(&Snapshot) -> f64| {
            places.iter().map(|&place| of(&trajectory.snapshots[place])).collect::<Vec<f64>>()
        };
        let (spec, count) = (&model.spec, model.spec.state_count());
        let names = || spec.state_names().map(String::from).collect();

        // Taken before any clamping, so that they can fail.
        let out_of_range = column(&|at| {
            at.states.iter().fold(0.0, |worst, &share| (share - probability(share)).abs().max(worst))
        });
        let normalization = column(&|at| at.states.iter().sum::<f64>() + at.truncated - 1.0);
        let cost = model.spec.prices.map(|prices| column(&|at| prices.of(&at.usage) + 0.0));
        let expected_failures = column(&|at| at.usage.failures);
        let table_error = |(&time, &place): (&f64, &usize)| {
            let at = &trajectory.snapshots[place];
            spec.table_error(time, &at.usage, &at.firings)
        };
        let of_tables = match spec.has_table_error() {
            true => times.iter().zip(&places).map(table_error).collect(),
            false => vec![0.0; times.len()],
        };
        let errors: Vec<f64> = column(&|at| at.error)
            .into_iter()
            .zip(out_of_range)
            .zip(&of_tables)
            .map(|((own, seen), of_table)| of_table + if seen > own { seen } else { own })
            .collect();
        let (expected_outages, mut outage_rate_errors) =
            (column(&|at| at.usage.outages), column(&|at| at.outage_rate_error));
        let mut outage_rate = column(&|at| at.outage_rate);
        let uptime = column(&|at| at.usage.up);
        if ![
            &normalization,
            &expected_failures,
            &errors,
            &uptime,
            &expected_outages,
            &outage_rate,
            &outage_rate_errors,
        ]
        .into_iter()
        .chain(&cost)
        .flatten()
        .all(|value| value.is_finite())
        {
            let reason = "the model's numbers overflow in it; try another unit of time";
            return Err(Error::out_of_reach(format!("the {method} method"), reason));
        }

        let availability = column(&|at| probability(spec.up_and_down(&at.states).0));
        let unavailability = column(&|at| probability(spec.up_and_down(&at.states).1));
        let mean_over = |((&time, spent), &now): ((&f64, f64), &f64)| {
            if time > 0.0 { probability(spent / time) } else { now }
        };
        let truncated = column(&|at| probability(at.truncated));
        let method_error = largest(&errors).max(largest(&normalization));
        let error_estimate = (method_error + largest(&truncated)).min(1.0);
        let at = |time: usize| &trajectory.snapshots[places[time]];
        let in_cycle = |(state, cycle, time): (usize, usize, usize)| {
            at(time).by_cycle.get(cycle * count + state).copied().map_or(0.0, probability)
        };
        let in_order = |values: &Vec<f64>| places.iter().map(|&place| values[place]).collect::<Vec<f64>>();
        let not_negative = |values: Vec<f64>| values.into_iter().map(|value| value.max(0.0) + 0.0).collect();
        for (index, &time) in times.iter().enumerate() {
            if time == 0.0 {
                (outage_rate[index], outage_rate_errors[index]) = (model.spec.first_outage_rate(), 0.0);
            } else if method != Method::Simulation {
                // Probability that is misplaced or truncated has outages too.
                let usual_rate = outage_rate[index].max(expected_outages[index] / time);
                let from_probability = (errors[index] + truncated[index]) * HAZARD_OF_OLDEST * usual_rate;
                outage_rate_errors[index] = outage_rate_errors[index].max(from_probability).min(f64::MAX);
            }
        }
        let sampled = trajectory.sampled.as_ref();
        let reliability_error =
            sampled.map_or(error_estimate, |it| (it.reliability_error + largest(&truncated)).min(1.0));
        let mut fields = Fields {
            model: model.clone(),
            method,
            mean_availability: times.iter().zip(uptime).zip(&availability).map(mean_over).collect(),
            mean_unavailability: times
                .iter()
                .zip(column(&|at| at.usage.down))
                .zip(&unavailability)
                .map(mean_over)
                .collect(),
            availability,
            unavailability,
            reliability: trajectory.reliability.iter().flat_map(in_order).map(probability).collect(),
            outage_rate: not_negative(outage_rate),
            expected_outages: not_negative(expected_outages),
            expected_failures: not_negative(expected_failures),
            expected_replacements: column(&|at| at.usage.replacements + at.usage.planned_replacements),
            cost,
            states: NamedCurves {
                names: names(),
                values: Array2::from_shape_fn((count, times.len()), |(state, time)| {
                    probability(at(time).states[state])
                }),
            },
            transitions: spec.drawn.as_ref().map(|diagram| NamedCurves {
                names: spec.transition_names().map(String::from).collect(),
                values: Array2::from_shape_fn(
                    (diagram.transitions.len(), times.len()),
                    |(transition, time)| at(time).firings[transition].max(0.0) + 0.0,
                ),
            }),
            by_cycle: plan.by_cycle.then(|| NamedCurves {
                names: names(),
                values: Array3::from_shape_fn((count, trajectory.cycles, times.len()), in_cycle),
            }),
            times,
            standard_error: sampled.map(|sampled| in_order(&sampled.standard_errors)),
            truncated,
            normalization_error: largest(&normalization),
            normalization,
            errors,
            outage_rate_errors,
            paths: sampled.map(|sampled| sampled.paths),
            cycles: trajectory.cycles,
            error_estimate,
            reliability_error,
            tolerance: plan.tolerance,
            tolerance_met: error_estimate <= plan.tolerance,
            warnings: Vec::new(),
            causes: Vec::new(),
            bands: None,
        };
        let is_as_good_as_asked =
            method == Method::Simulation && !plan.is_tolerance_asked && largest(&fields.truncated) == 0.0;
        let shortfall = match largest(&of_tables) > 0.5 * error_estimate {
            true => Some(COARSE_TABLE.into()),
            false => trajectory.shortfall,
        };
        let on_accuracy = match fields.tolerance_met || is_as_good_as_asked {
            false => Some((
                Cause::ToleranceMissed { tolerance: plan.tolerance, error_estimate },
                fields.explain_shortfall(plan, shortfall),
            )),
            true => model.spec.is_never_down().then(|| (Cause::NeverDown, NEVER_DOWN.into())),
        };
        (fields.causes, fields.warnings) = remark.into_iter().chain(on_accuracy).unzip();
        Ok(Self(fields))
    }
}

impl Fields {
    fn explain_shortfall(&self, plan: &Plan, shortfall: Option<String>) -> String {
        let cut_off = largest(&self.truncated);
        let beyond =
            format!("a probability of {} lies beyond cycle {}", significant(cut_off, 2), self.cycles);
        let reason = match shortfall {
            _ if plan.cycles.is_some() && cut_off > largest(&self.errors) => {
                format!("{beyond}; allow more cycles")
            }
            Some(reason) => reason,
            None if cut_off > largest(&self.errors) => beyond,
            None => "rounding errors are larger than that".into(),
        };
        format!(
            "the tolerance {:e} was not reached, and the error may be {:.1e}: {reason}",
            self.tolerance, self.error_estimate
        )
    }
}
