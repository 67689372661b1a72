//! The solver along characteristics for a system with calendars: tests, inspections and overhauls at fixed instants.
//!
//! The unknowns are still the flows w_i(t) into the entries. But what a stage gives now depends on the date as well as on the
//! time elapsed. With k one of its kernels, and Φ(s, t) the share of those who entered at s that the calendars and the
//! exponential moves have left in each of its modes at t:
//!
//! ```text
//! result(t) = ∫ w(s) Φ(s, t) k(t - s) ds
//! ```
//!
//! At an instant τ of a calendar, the probability p(τ-) in each of its `from` states leaves as an atom, and Φ is multiplied by
//! the share that stays. That is no convolution over the whole horizon, so this solver marches from one instant to the next.
//!
//! | File | Job |
//! |---|---|
//! | [`instants`] | Times as whole numbers, and the instants within a horizon |
//! | [`network`], [`builder`] | The stages of all cycles, and the branches between them |
//! | [`kernels`], [`catalogue`], [`moves`] | k, as maps between spans of time; and Φ |
//! | [`march`] | Splits time into cells on which every flow is a polynomial |
//! | [`cell`], [`jumps`] | The flows on one cell, and the atoms at its end |
//! | [`history`] | All that came before a cell |
//! | [`ledger`] | Totals and readings |
//! | [`periodic`], [`long_run`] | The flows that repeat from period to period, and the figures that follow from them |

mod builder;
mod catalogue;
mod cell;
mod history;
mod instants;
mod jumps;
mod kernels;
mod ledger;
pub(crate) mod long_run;
mod march;
mod moves;
mod network;
mod periodic;

use super::grid::cells::too_many;
use crate::error::{Error, Result};
use crate::model::diagram::flowchart::Flowchart;
use crate::model::diagram::scope::Extent;
use crate::model::{MAX_CYCLES, Spec};
use crate::transient::plan::{Plan, RELATIVE_TOLERANCES};
use crate::transient::trajectory::Trajectory;
use builder::{Cycles, network, not_applicable};
use catalogue::Catalogue;
use instants::{instants, ticks, unit_of_time};
use ledger::Ledger;
use march::{Accuracy, March};
use network::BEFORE_START;

/// The share of the tolerance that each dispensable node may truncate, and the share that all may.
const NEGLIGIBLE: f64 = 1e-5;
const CUTOFF: f64 = 1e-2;
/// So many more cycles are followed at first than twice those that the means reach.
const SPARE_CYCLES: usize = 16;
/// Further from time 0, the instants of one calendar would count as tied.
const MOST_PERIODS: f64 = 1e10;
/// A march that misses its tolerance is made once more, with a tolerance this many times smaller than would just have done.
const MARGIN: f64 = 4.0;
/// A march that is too much work is made once more to this tolerance, which is still far closer than a simulation.
const ROUGH: f64 = 1e-4;

pub(super) fn solve(spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    if spec.start.is_periodic {
        return long_run::curve(spec, plan);
    }
    let chart = spec.flowchart(plan.scope(spec)).map_err(not_applicable)?;
    let horizon = plan.horizon();
    let calendars =
        Vec::from_iter(chart.diagram.calendars().filter(|(_, calendar)| calendar.count_by(horizon) > 0.0));
    let unit = unit_of_time(calendars.iter().map(|&(_, calendar)| calendar), horizon);
    if horizon > MOST_PERIODS * unit {
        return Err(too_many("periods of a calendar"));
    }
    let instants = instants(&calendars, unit, ticks(horizon / unit));
    let times = Vec::from_iter(
        plan.times.iter().map(|time| ticks(time / unit).min(instants[instants.len() - 1].time)),
    );
    let (mut cycles, mut tolerance, mut is_last_try) =
        (first_cycles(spec, &chart, plan), plan.tolerance, false);
    let catalogue_for =
        |tolerance: f64| Catalogue::new(unit, horizon, (NEGLIGIBLE * NEGLIGIBLE * tolerance).max(1e-17));
    let (mut catalogue, mut earlier) = (catalogue_for(tolerance), None);
    loop {
        plan.check_by_cycle_size(spec, spec.cycle_reached_by(horizon).min(cycles.last))?;
        let (network, obstacle) = network(spec, &chart, cycles, &mut catalogue)?;
        let accuracy = Accuracy {
            tolerance,
            weights: Vec::new(),
            of_readings: tolerance,
            negligible: NEGLIGIBLE * tolerance,
        };
        let ledger = Ledger::new(spec, &network, unit, &times, plan.by_cycle);
        let mut march = March::new(&network, &catalogue.grid, &instants, accuracy, ledger);
        match march.start(BEFORE_START).and_then(|pasts| march.run(pasts)) {
            Err(error @ Error::OutOfReach { .. }) => {
                if let Some(earlier) = earlier {
                    return Ok(earlier);
                } else if tolerance >= ROUGH {
                    return Err(error);
                }
                (tolerance, is_last_try, catalogue) = (ROUGH, true, catalogue_for(ROUGH));
                continue;
            }
            other => other?,
        };

        let Ledger { snapshots, highest_cycle, worst, .. } = march.ledger;
        let (last, has_more_cycles) =
            (&snapshots[snapshots.len() - 1], highest_cycle >= cycles.last && !cycles.repeats);
        // A history that ends at an outage counts that as truncated too, so only the whole history can judge.
        let lost =
            if plan.extent == Extent::Whole { last.truncated } else { last.truncated - last.usage.outages };
        if let Some(error) = obstacle.filter(|_| lost > 0.5 * plan.tolerance && plan.extent == Extent::Whole)
        {
            return Err(error);
        } else if lost > CUTOFF * tolerance
            && has_more_cycles
            && cycles.last < plan.cycles.unwrap_or(MAX_CYCLES)
        {
            cycles.last = (4 * cycles.last).min(plan.cycles.unwrap_or(MAX_CYCLES));
            continue;
        }
        // A small unavailability is held to a share of itself.
        let down = if last.usage.down > 0.0 { RELATIVE_TOLERANCES * last.usage.down / horizon } else { 1.0 };
        let wanted = plan.tolerance * (plan.tolerance_factors.of_digits * down).min(1.0);
        let shortfall = (worst > plan.tolerance)
            .then(|| "the solution has more detail than the cells resolve within the limit on work".into());
        let cycles = if plan.by_cycle {
            snapshots.iter().map(|at| at.by_cycle.len() / spec.state_count()).max()
        } else {
            None
        };
        let cycles = cycles.unwrap_or(highest_cycle).max(spec.start.cycle);
        let found = Trajectory { snapshots, cycles, shortfall, sampled: None, reliability: None };
        if worst <= wanted || wanted / MARGIN >= tolerance || is_last_try {
            return Ok(found);
        }
        (tolerance, is_last_try, earlier) = (wanted / MARGIN, true, Some(found));
    }
}

/// The cycles to try first, judged from the means.
fn first_cycles(spec: &Spec, chart: &Flowchart, plan: &Plan) -> Cycles {
    let first = spec.start.cycle;
    if !chart.has_cycles() {
        return Cycles { last: first, repeats: true };
    }
    let reached = spec.cycle_reached_by(plan.horizon()).max(first);
    let last = (2 * reached - first + SPARE_CYCLES).min(plan.cycles.unwrap_or(MAX_CYCLES));
    // Without wear, all cycles from the policy's last on are alike.
    let alike_from = spec.policy.failures.unwrap_or(1).max(first);
    if !spec.wears() && alike_from <= last && !plan.by_cycle && plan.cycles.is_none() {
        return Cycles { last: alike_from, repeats: true };
    }
    let may_repeat = spec.policy.failures.is_none() && !plan.by_cycle && plan.cycles.is_none();
    let negligible_time = NEGLIGIBLE * plan.tolerance * plan.horizon() / reached as f64;
    match may_repeat.then(|| chart.diagram.worn_out_by(first, negligible_time)).flatten() {
        Some(worn_out) if worn_out < last && spec.wears() => Cycles { last: worn_out, repeats: true },
        _ => Cycles { last, repeats: false },
    }
}
