//! The long-run figures of a system with calendars: its means over one period of the flows that repeat.

use super::builder::{Cycles, network, not_applicable};
use super::catalogue::Catalogue;
use super::instants::{instants, ticks, unit_of_time};
use super::network::{Branch, Network};
use super::periodic::{DISCOUNT, Period, period};
use crate::error::{Error, Quantity, Result};
use crate::model::calendar::{MOST_IN_PERIOD, period_of};
use crate::model::costs::Usage;
use crate::model::diagram::flowchart::Flowchart;
use crate::model::diagram::scope::{Extent, Scope};
use crate::model::state::ByState;
use crate::model::{Policy, Spec};
use crate::numerics::digits::grouped;
use crate::numerics::graph::components;
use crate::transient::periods::{Periods, in_order};
use crate::transient::plan::Plan;
use crate::transient::trajectory::{Snapshot, Trajectory};

/// The probability at which the series of a clock that pauses is cut.
const NEGLIGIBLE_TERM: f64 = 1e-16;
/// A cycle with less than this share of the time may stand for all later cycles.
const NEGLIGIBLE_CYCLE: f64 = 1e-13;
/// The cycles that are told apart at first beyond those of a policy, and at most.
const SPARE_CYCLES: usize = 8;
const MOST_SPARE_CYCLES: usize = 2048;
/// A state that is left for good keeps a share of the time below this, as does a rate of events that die out.
const LEFT_FOR_GOOD: f64 = 1e25 * DISCOUNT;
/// The same in the late cycles, where a duration that grows without bound is only very long.
const OUTGROWN: f64 = 1e-16;

/// The means over one period.
#[derive(Debug, Clone)]
pub(crate) struct Means {
    /// The share of time in each state.
    pub(crate) shares: ByState,
    /// In a unit of time.
    pub(crate) usage: Usage,
    /// The expected time up over a whole history from the start. `None` if it depends on tests that come before the calendars repeat.
    pub(crate) total_uptime: Option<f64>,
}

/// Finds the long run of one system under several policies, whose stages then share their kernels.
pub(crate) struct LongRun<'a> {
    spec: &'a Spec,
    period: f64,
    catalogue: Catalogue,
}

impl<'a> LongRun<'a> {
    pub(crate) fn new(spec: &'a Spec) -> Result<Self> {
        let period = period_of(spec.calendars(), "this model").map_err(|reason| {
            let limit = format!("{} instants in one common period", grouped(MOST_IN_PERIOD));
            Error::limit(Quantity::CalendarInstants, MOST_IN_PERIOD as f64, reason, limit)
        })?;
        let unit = unit_of_time(spec.calendars(), 0.0);
        Ok(Self { spec, period, catalogue: Catalogue::new(unit, f64::INFINITY, NEGLIGIBLE_TERM) })
    }

    /// With the system replaced at this failure, or never. Calls for several counts must all have a count.
    pub(crate) fn means(&mut self, failures: Option<usize>) -> Result<Means> {
        let spec = &Spec { policy: Policy { failures, ..self.spec.policy }, ..self.spec.clone() };
        let length = self.period;
        self.with_period(spec, Extent::Whole, (&[], 1.0), &mut |period| means(spec, period, length))
    }

    /// The mean time from the start to the first outage, which may be infinite.
    pub(crate) fn time_to_outage(&mut self) -> Result<Option<f64>> {
        let (spec, length) = (self.spec, self.period);
        self.with_period(spec, Extent::UntilOutage, (&[], 1.0), &mut |period| {
            means(spec, period, length).total_uptime
        })
    }

    /// Calls `read` with one period of `spec`, which holds the readings at some rising times within it, to some tolerance.
    fn with_period<T>(
        &mut self,
        spec: &Spec,
        extent: Extent,
        (times, tolerance): (&[f64], f64),
        read: &mut dyn FnMut(Period<'_>) -> T,
    ) -> Result<T> {
        spec.flowchart_obstacles().pop().map_or(Ok(()), |reason| Err(not_applicable(reason)))?;
        let (mut diagram, mut scope) = (spec.diagram(), Scope { extent, ..spec.scope_of_totals() });
        let is_renewed = spec.policy.failures.is_some()
            || spec.policy.interval.is_some()
            || spec.drawn.is_some() && diagram.overhauls().next().is_some();
        let is_late = spec.wears() && !is_renewed && extent == Extent::Whole;
        if is_late {
            (diagram, scope.counts_cycles) = (diagram.in_the_end()?.into(), false);
        }
        let (chart, unit) =
            (Flowchart::new(diagram, scope).map_err(not_applicable)?, self.catalogue.grid.step);
        let calendars =
            Vec::from_iter(chart.diagram.calendars().map(|(index, it)| (index, it.in_the_long_run())));
        let shortest = calendars.iter().map(|(_, it)| it.every).fold(f64::MAX, f64::min);
        let instants =
            instants(&calendars, unit, ticks(shortest / unit) * (self.period / shortest).round() as i128);
        let end = instants[instants.len() - 1].time;
        let times = Vec::from_iter(times.iter().map(|time| ticks(time / unit).clamp(1, end)));

        let mut spare = SPARE_CYCLES;
        loop {
            let last = spec.start.cycle.max(spec.policy.failures.unwrap_or(1)) + spare;
            let (network, obstacle) =
                network(spec, &chart, Cycles { last, repeats: true }, &mut self.catalogue)?;
            if (is_late || !starts_with_calendars(spec)) && closed_parts(&network) > 1 {
                let reason = "it can end up in several parts of its diagram, and its first cycles or tests decide in which";
                return Err(Error::out_of_reach("the long run", reason));
            }
            let mut found = period(spec, &network, &self.catalogue.grid, &instants, (&times, tolerance))?;
            let totals = found.ledger.totals();
            if let Some(error) = obstacle.filter(|_| {
                totals.truncated - f64::from(extent != Extent::Whole) * totals.usage.outages
                    > 1e-12 * found.started
            }) {
                return Err(error);
            }
            let stages = network.nodes.iter().zip(&found.ledger.traffic);
            let in_last_cycle: f64 =
                stages.filter(|(node, _)| node.cycle == last).map(|(_, stage)| stage.time * unit).sum();
            if in_last_cycle <= NEGLIGIBLE_CYCLE * self.period || !spec.wears() {
                // The early cycles have been passed over, and with them the uptime of a whole history.
                found.started = if is_late { f64::NAN } else { found.started };
                return Ok(read(found));
            } else if spare >= MOST_SPARE_CYCLES {
                return Err(Error::out_of_reach("the long run", "it goes through too many cycles"));
            }
            spare *= 4;
        }
    }
}

/// Whether the calendars repeat from time 0 on, just as they do in the long run.
fn starts_with_calendars(spec: &Spec) -> bool {
    spec.calendars().all(|calendar| calendar.first > 0.0 && calendar.first <= calendar.every)
}

/// The number of sets of nodes that cannot be left.
fn closed_parts(network: &Network) -> usize {
    let onward = |index: usize| {
        let node = &network.nodes[index];
        // A node within a stage belongs with the stage's head.
        node.flows.iter().chain(&node.tests).filter_map(Branch::node).chain([node.head])
    };
    let parts =
        components(&Vec::from_iter((0..network.nodes.len()).map(|node| Vec::from_iter(onward(node)))));
    let mut part_of = vec![0; network.nodes.len()];
    parts
        .iter()
        .enumerate()
        .for_each(|(index, part)| part.nodes.iter().for_each(|&node| part_of[node] = index));
    parts
        .iter()
        .filter(|part| part.nodes.iter().all(|&node| onward(node).all(|to| part_of[to] == part_of[node])))
        .count()
}

fn means(spec: &Spec, period: Period<'_>, length: f64) -> Means {
    let usage = period.ledger.totals().usage;
    let elapsed = usage.elapsed();
    let least = if period.started.is_nan() { OUTGROWN } else { LEFT_FOR_GOOD };
    let rate = |amount: f64| if amount.abs() < least * elapsed.max(1.0) { 0.0 } else { amount / elapsed };
    let rates = usage.zip(usage, |amount, _| rate(amount));
    let total = usage.up / period.started;
    Means {
        shares: period.ledger.time_in_states().iter().map(|&time| rate(time).max(0.0)).collect(),
        usage: Usage { inspections: spec.tests_per_time(), ..rates },
        total_uptime: (starts_with_calendars(spec) && !total.is_nan())
            .then_some(if total * LEFT_FOR_GOOD < length { total } else { f64::INFINITY }),
    }
}

/// The curve of a system that has run for ever, from the beginning of one period.
pub(super) fn curve(spec: &Spec, plan: &Plan) -> Result<Trajectory> {
    let mut long_run = LongRun::new(spec)?;
    let length = long_run.period;
    // The end of a period is read in the period that it ends.
    let locate = |&time: &f64| match Periods::every(length).locate(time) {
        (ended, 0.0) => (ended - 1.0, length),
        within => within,
    };
    let located = Vec::from_iter(plan.times.iter().map(locate));
    let (times, places) = in_order(&Vec::from_iter(located.iter().map(|&(_, since)| since)));
    long_run.with_period(spec, Extent::Whole, (&times, plan.tolerance), &mut |period| {
        let whole = period.ledger.totals();
        let at = |(&(ended, _), &place): (&(f64, f64), &usize)| {
            let mut now: Snapshot = period.ledger.snapshots[place].clone();
            now.add_totals(&whole, ended);
            let (up, down) = spec.up_and_down(&now.states);
            now.error += period.error * up.min(down).abs();
            now
        };
        let snapshots = located.iter().zip(&places).map(at).collect();
        Trajectory { snapshots, cycles: period.ledger.highest_cycle, ..Trajectory::default() }
    })
}
