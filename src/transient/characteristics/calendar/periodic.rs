//! The long run: the flows that repeat from one common period of the calendars to the next.
//!
//! Each round marches through one period, with the inflows of the round before standing for all earlier periods. That soon
//! finds the *shape* of each stage's inflow within the period, but would take a lifetime of rounds to find its *size*. So after
//! each round, the stages are rescaled by factors x_i that balance them. With F_ij the flow from stage i to stage j and T_i the
//! time in stage i:
//!
//! ```text
//! x_i (s T_i + Σ_j F_ij) = b_i + Σ_j x_j F_ji
//! ```
//!
//! where b is the start, and s a rate of discount so small that it only weighs the parts of a diagram that cannot be left. This
//! is the aggregation method of Koury, McAllister and Stewart (1984). It is solved without subtraction, and each stage is held
//! to its own size, so a rare state keeps its digits.

use super::history::{Past, Record, Source};
use super::instants::{FOR_EVER, Instant, Span, Tick, length, tie};
use super::jumps::Timed;
use super::ledger::{Ledger, Traffic};
use super::march::{Accuracy, March};
use super::moves::Transfer;
use super::network::{BEFORE_START, Branch, Driver, Network};
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::numerics::elimination::{Flows, Pattern};
use crate::numerics::graph::components;
use crate::transient::characteristics::grid::cells::Grid;

/// s, for each period.
pub(super) const DISCOUNT: f64 = 1e-70;
/// What the cells of one period may misplace, as a share of each stage's flow.
const TOLERANCE: f64 = 1e-9;
/// The first round begins with a guess, and so is followed only roughly.
const FIRST_TOLERANCE: f64 = 1e-4;
/// The rounds end once what is left of their changes is below this share of each figure.
const SETTLED: f64 = 2e-11;
/// Or once a change is below this share, which is rounding.
const ROUNDING: f64 = 2e-13;
/// And no round ends them in which a stage needs rescaling by more than this share.
const BALANCED: f64 = 1e-7;
/// A stage's time may go on changing if it is below this share of the time up.
const NEGLIGIBLE: f64 = 1e-22;
const MOST_ROUNDS: usize = 500;
const MOST_ATOMS: usize = 100_000;
const MOST_OPERATIONS: usize = 20_000_000;

/// One period of the long run.
pub(super) struct Period<'a> {
    pub(super) ledger: Ledger<'a>,
    /// The probability that starts in each period, and is discounted away in the end. A total of the period divided by this is
    /// the total over a whole history from the start, if that total is finite.
    pub(super) started: f64,
    /// An estimate of the error of any figure, as a share of that figure.
    pub(super) error: f64,
}

fn unsettled(reason: &str) -> Error {
    Error::out_of_reach("the long run", reason)
}

/// `instants` are those of one period, and `times` are to be read within it.
pub(super) fn period<'a>(
    spec: &'a Spec,
    network: &'a Network,
    grid: &'a Grid,
    instants: &'a [Instant],
    (times, tolerance): (&'a [Tick], f64),
) -> Result<Period<'a>> {
    check_forgets_phase(network)?;
    let (length_of_period, count) = (instants[instants.len() - 1].time, network.nodes.len());
    let ledger = |times| {
        let mut ledger = Ledger::new(spec, network, grid.step, times, false);
        ledger.traffic = vec![Traffic::default(); count];
        ledger
    };
    let accuracy =
        Accuracy { tolerance: FIRST_TOLERANCE, weights: Vec::new(), of_readings: tolerance, negligible: 0.0 };
    let mut march = March::new(network, grid, instants, accuracy, ledger(&[]));
    march.is_periodic = true;
    let mut records = first_guess(&mut march, network, length_of_period);
    let (mut figures, mut last_change, mut left) = (Vec::new(), f64::INFINITY, None);
    for round in 0..MOST_ROUNDS {
        let started =
            march.held.iter().find(|(node, _)| *node == BEFORE_START).map_or(0.0, |&(_, mass)| mass);
        let pasts = all_earlier_periods(&mut march, network, records, length_of_period)?;
        records = march.run(pasts)?;
        let done = std::mem::replace(&mut march.ledger, ledger(&[]));
        if let Some(left) = left {
            return Ok(Period { error: left + done.error, ledger: done, started });
        }
        let factors = balancing_factors(&done.traffic, length(length_of_period))?;
        rescale(&mut march, network, &mut records, &done.traffic, &factors);
        march.held.push((BEFORE_START, started * factors[BEFORE_START]));

        // The shares of time as they were marched. At their new sizes, exponential stages look settled long before they are.
        let usage = done.totals().usage;
        let of_stages = done.traffic.iter().map(|it| it.time / length(length_of_period));
        let (up, down) = (usage.up / usage.elapsed(), usage.down / usage.elapsed());
        let now = Vec::from_iter(of_stages.chain([down, up]));
        // Where the system ends up down, the little time that it is up still gives its total uptime.
        let negligible = NEGLIGIBLE * up.clamp(DISCOUNT * NEGLIGIBLE, 1.0);
        let differs = |(now, before): (&f64, &f64)| (now - before).abs() / (now.abs() + negligible);
        let change = now.iter().zip(&figures).map(differs).fold(f64::from(round == 0), f64::max);
        let is_balanced =
            now.iter().zip(&factors).all(|(share, factor)| differs((share, &(share * factor))) < BALANCED);
        // Changes that shrink by the ratio r have r / (1 - r) of the last change to go.
        let rest =
            if change < last_change { change * change / (last_change - change) } else { f64::INFINITY };
        if is_balanced && (change <= ROUNDING || rest <= SETTLED && change <= 1e3 * SETTLED) {
            left = Some(rest.min(SETTLED));
            march.accuracy.of_readings *= (1e3 * down).clamp(1e-12, 1.0);
            march.ledger = ledger(times);
        } else if round == 0 {
            march.too_rough.clear();
        }
        (figures, last_change, march.accuracy.tolerance) = (now, change, TOLERANCE);
    }
    Err(unsettled("its times vary so little that it does not settle into step with its calendars"))
}

/// Refuses a network in which fixed clocks alone make a loop. Where in the period that loop stands depends on the start for ever.
fn check_forgets_phase(network: &Network) -> Result<()> {
    let onward = network.nodes.iter().map(|node| {
        let is_fixed = |branch: &&Branch| {
            node.kernels.fixed_ends.iter().any(|end| branch.driver == Driver::Kernel(end.kernel))
        };
        Vec::from_iter(node.flows.iter().filter(is_fixed).filter_map(Branch::node))
    });
    if components(&Vec::from_iter(onward)).iter().any(|part| part.heads > 0) {
        return Err(unsettled("a loop of fixed times runs beside its calendars"));
    } else if network.nodes.iter().any(|node| node.decay.is_none() && node.kernels.reach > FOR_EVER >> 4) {
        return Err(unsettled("a duration outlasts too many periods of its calendars"));
    }
    Ok(())
}

/// Every stage holds some probability, which has entered evenly. So the first round sees every way out of every stage.
fn first_guess(march: &mut March<'_>, network: &Network, period: Tick) -> Vec<Record> {
    let mut records = Vec::new();
    for (index, node) in network.nodes.iter().enumerate().filter(|(index, node)| node.head == *index) {
        if node.decay.is_some() {
            march.held.push((index, 1.0));
            continue;
        }
        let even = (0..node.modes).map(|_| std::array::from_fn(|k| f64::from(k == 0))).collect();
        let entered = Some(Source::new(Span { start: 0, end: period }, even));
        records.push(Record { node: index, transfer: Transfer::identity(node.modes), entered });
    }
    records
}

/// The pasts at time 0, if every earlier period was like the period of the `records`. Each doubling shares one cohort.
fn all_earlier_periods(
    march: &mut March<'_>,
    network: &Network,
    records: Vec<Record>,
    period: Tick,
) -> Result<Vec<Past>> {
    let mut atoms = std::mem::take(&mut march.jumps.timed);
    atoms.retain(|atom| atom.entered > 0);
    march.jumps.due.clear();
    let mut pasts = Vec::new();
    for Record { node, mut transfer, entered } in records {
        let (kernels, Some(mut all)) = (&network.nodes[node].kernels, entered) else { continue };
        for mut atom in atoms.iter().filter(|atom| atom.node == node).cloned() {
            loop {
                atom.entered -= period;
                atom.age = tie(period) - atom.entered;
                if kernels.fixed_ends.iter().all(|end| end.age <= atom.age) {
                    break;
                } else if march.jumps.timed.len() > MOST_ATOMS {
                    return Err(unsettled("a fixed time outlasts too many periods of its calendars"));
                }
                march.jumps.add_timed(atom.clone());
                atom = Timed { masses: transfer.of_amounts(&atom.masses), ..atom };
            }
        }
        all.end -= period;
        let mut covered = period;
        while covered <= kernels.reach && transfer.0.iter().any(|share| share.abs() > NEGLIGIBLE) {
            let mut earlier = all.clone().after(&transfer);
            earlier.end -= covered;
            all = Source::joined(Some(earlier), Some(all.clone()), &march.parts).unwrap_or(all);
            (covered, transfer) = (2 * covered, transfer.then(&transfer));
        }
        pasts.push(Past::of(node, all));
    }
    Ok(pasts)
}

/// x, scaled so that the times in all stages add up to the `period`.
fn balancing_factors(traffic: &[Traffic], period: f64) -> Result<Vec<f64>> {
    // Each stage's row is for one unit of all that leaves it or is discounted, as the stages' sizes differ beyond all measure.
    let leaving = |stage: &Traffic| stage.left.iter().map(|(_, mass)| mass.max(0.0)).sum::<f64>();
    let discounted = |stage: &Traffic| DISCOUNT * stage.time.max(0.0) / period;
    let sizes = Vec::from_iter(traffic.iter().map(|stage| leaving(stage) + discounted(stage)));
    let (mut flows, mut leaks) = (Flows::default(), Vec::new());
    for (stage, &size) in traffic.iter().zip(&sizes) {
        let mut leak = discounted(stage);
        for &(to, mass) in stage.left.iter().filter(|(_, mass)| *mass > 0.0) {
            match to {
                Some(to) => flows.add(to, mass / size),
                None => leak += mass,
            }
        }
        flows.end_row();
        leaks.push(if size > 0.0 { leak / size } else { 1.0 });
    }
    let pattern = Pattern::new(&flows, MOST_OPERATIONS)
        .ok_or_else(|| unsettled("it has too many states and cycles"))?;
    let mut factors = vec![0.0; traffic.len()];
    factors[BEFORE_START] = 1.0;
    pattern.solve(&pattern.factor(&flows, |stage| leaks[stage]), &mut factors);
    factors
        .iter_mut()
        .zip(&sizes)
        .for_each(|(factor, &size)| *factor = if size > 0.0 { *factor / size } else { 0.0 });
    let total: f64 = factors.iter().zip(traffic).map(|(factor, stage)| factor * stage.time).sum();
    match (period / total).is_normal() {
        true => Ok(factors.into_iter().map(|factor| factor * (period / total)).collect()),
        false => Err(unsettled("no time passes in it")),
    }
}

/// Gives each stage the size that its factor asks for, and weighs its errors in the next round by that size.
fn rescale(
    march: &mut March<'_>,
    network: &Network,
    records: &mut [Record],
    traffic: &[Traffic],
    factors: &[f64],
) {
    let throughput =
        |head: usize| factors[head] * traffic[head].left.iter().map(|(_, mass)| mass).sum::<f64>();
    // The factor is for what left the stage, which came from the inflows of the round before.
    let of_inflow = |node: usize| {
        let head = network.nodes[node].head;
        let (wanted, entered) = (throughput(head), traffic[head].entered);
        if wanted > 0.0 && entered > 0.0 { wanted / entered } else { factors[head] }
    };
    for (node, probability) in &mut march.held {
        // The first to enter are taken as the first to leave, so no more than this is left from the round before.
        let is_head = network.nodes[*node].head == *node;
        let older = if is_head { (*probability - traffic[*node].entered).max(0.0) } else { 0.0 };
        *probability = older * factors[*node] + (*probability - older) * of_inflow(*node);
    }
    for Record { node, entered, .. } in records {
        let mut scaling = Transfer::identity(network.nodes[*node].modes);
        scaling.0.iter_mut().for_each(|share| *share *= of_inflow(*node));
        *entered = entered.take().map(|source| source.after(&scaling));
        march.jumps.move_timed(*node, &scaling);
    }
    let weight =
        |head: usize| Some(throughput(head).recip()).filter(|it| it.is_finite() && *it > 0.0).unwrap_or(0.0);
    march.accuracy.weights = network.nodes.iter().map(|node| weight(node.head)).collect();
}
