//! The interval with the least cost rate.
//!
//! C(T) can have many local minima, so it is scanned first, further and further out. C at a longer T is a weighted
//! mean of C at a shorter one and the *marginal* rate between them, which tends to the cost rate with no interval.
//! So the scan can stop once both of those are above the best so far.

use super::minimum::{dips, least, narrow};
use super::ties::SCAN_TIE;
use crate::error::{Error, Result};
use crate::model::Spec;
use crate::model::costs::Prices;
use crate::numerics::order::Order;
use crate::policy::life::interval::{Interval, TOLERANCE, intervals};

const SCAN_TOLERANCE: f64 = 1e-7;
/// The shortest interval that is tried, and the first horizon, in units of the model's own span.
const SHORTEST: f64 = 1e-4;
const FIRST_HORIZON: f64 = 4.0;
/// Each further horizon is so many times the last, and there are so many in all.
const WIDENING: f64 = 3.0;
const MOST_SCANS: usize = 9;
/// Neighbours in a scan are this far apart, for their size.
const SPACING: f64 = 0.01;
/// So many of the lowest minima are narrowed down.
const MOST_MINIMA: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    Found,
    /// The cost rate falls all the way to the shortest interval.
    Shortest,
    NeverPays,
    /// The scan could go no further than this.
    Stopped(f64),
}

pub(crate) struct Searched {
    /// The local minima, the lowest first.
    pub(crate) minima: Vec<Interval>,
    pub(crate) ending: Ending,
    /// The model's own span of time: about one life, or one cycle where lives do not end.
    pub(crate) span: f64,
}

fn own_span(spec: &Spec) -> f64 {
    let life = spec
        .mean_cycle_ends(1)
        .take(spec.policy.failures.unwrap_or(1))
        .map(|(_, end)| end)
        .take_while(|end| end.is_finite());
    let life = life.last().unwrap_or(1.0).min(spec.policy.working_age.unwrap_or(f64::INFINITY));
    (life + spec.planned_replacement.mean()).clamp(1e-270, 1e270)
}

/// `without` is the cost rate with no interval, which may be infinite.
pub(crate) fn search(spec: &Spec, prices: &Prices, without: f64) -> Result<Searched> {
    let (span, cost) = (own_span(spec), |interval: &Interval| interval.life.cost_rate(prices));
    let shortest = SHORTEST * span.min(spec.working.mean(1)?);
    let (mut scan, mut ending, mut horizon) = (Vec::<Interval>::new(), None, FIRST_HORIZON * span);
    for round in 0..MOST_SCANS {
        let from = scan.last().map_or(shortest, |last| last.length * (1.0 + SPACING));
        let lengths = std::iter::successors(Some(from), |length| Some(length * (1.0 + SPACING)));
        match intervals(
            spec,
            &Vec::from_iter(lengths.take_while(|&length| length <= horizon)),
            SCAN_TOLERANCE,
        ) {
            Ok(more) => scan.extend(more),
            // Wear may end the life of the model before the first horizon.
            Err(error) if matches!(error, Error::Cancelled) || scan.is_empty() && horizon < 0.1 * span => {
                return Err(error);
            }
            Err(_) if scan.is_empty() => {
                horizon /= 2.0;
                continue;
            }
            Err(_) => break,
        }
        ending = judge(&scan, &Vec::from_iter(scan.iter().map(cost)), without)
            .filter(|&ending| round > 0 || ending != Ending::NeverPays);
        if ending.is_some() {
            break;
        }
        horizon *= WIDENING;
    }
    let costs: Vec<f64> = scan.iter().map(cost).collect();
    let narrowed =
        dips(&costs, |place| SCAN_TIE * costs[place].abs()).into_iter().take(MOST_MINIMA).map(|place| {
            let around = (scan[place - 1].length, scan[place + 1].length);
            narrow(around, 0.0, |lengths| intervals(spec, lengths, TOLERANCE), cost)
        });
    let mut minima = narrowed.collect::<Result<Vec<_>>>()?;
    minima.order_by(|a, b| cost(a).total_cmp(&cost(b)));
    let pays = minima.first().is_some_and(|best| cost(best) < without - SCAN_TIE * cost(best).abs());
    let ending = match ending {
        Some(Ending::Shortest) => {
            minima.insert(0, scan[0]);
            Ending::Shortest
        }
        Some(_) if pays => Ending::Found,
        Some(_) => Ending::NeverPays,
        None => Ending::Stopped(scan[scan.len() - 1].length),
    };
    Ok(Searched { minima, ending, span })
}

/// How the search ends, if the scan so far decides it.
fn judge(scan: &[Interval], costs: &[f64], without: f64) -> Option<Ending> {
    let (last, best) = (scan.len() - 1, least(costs, 0.0));
    let (horizon, slack) = (scan[last].length, SCAN_TIE * costs[best].abs());
    let half = scan.partition_point(|interval| interval.length < 0.5 * horizon);
    let marginal = (costs[last] * horizon - costs[half] * scan[half].length) / (horizon - scan[half].length);
    if costs[best] < without - slack {
        let is_settled = best <= half && marginal >= costs[best];
        return is_settled.then_some(if best == 0 { Ending::Shortest } else { Ending::Found });
    }
    // Nothing has paid yet. It still may while time costs less than it will in the long run.
    (without - marginal <= 0.01 * (costs[last] - without) + slack).then_some(Ending::NeverPays)
}
