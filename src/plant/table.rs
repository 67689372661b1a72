//! A unit's curve as polynomials, which can be read at any time.
//!
//! Where units stop at different instants, the plant needs far more times than any one of them. Each is then solved
//! on panels of its own, which are split until they fit.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use super::curve::{Curve, UnitAtTime};
use super::edges::{PLAIN_PANELS, Panel, earliest, first_panels};
use crate::error::Result;
use crate::model::Spec;
use crate::numerics::chebyshev::{POINTS, Series, interpolation_weights, points};
use crate::numerics::order::Order;
use crate::transient::Method;
use crate::transient::periods::in_order;
use crate::transient::plan::{Plan, RELATIVE_TOLERANCES, ToleranceFactors};

/// Interpolation at 17 Chebyshev points magnifies their errors by less than this.
const LEBESGUE_CONSTANT: f64 = 2.8;
/// Beside a kink, the terms beyond the last fall slowly, and sum to about this many times it.
const TAIL_OF_TERMS: f64 = 4.0;
/// After these, a panel is split as finely as can be. A jump must end up within an instant, however small it is:
/// a polynomial through it would swing, and the plant would count each swing as an outage.
const GENTLE_ROUNDS: usize = 2;
/// Twelve more narrow a jump down that far.
const MOST_ROUNDS: usize = 16;
/// A panel may have the error of one that is wider by this share of the time, as it counts for little in a mean.
const WIDENING: f64 = 1e-3;

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Span {
    times: [f64; POINTS],
    /// An instant has only those before and after it.
    nodes: Vec<UnitAtTime>,
    error: f64,
    rate_error: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Table {
    /// In order of time. Each includes its end.
    spans: Vec<Span>,
    /// Solved at the times asked for, and not interpolated.
    pub(super) asked: Curve,
}

fn times_of(panel: Panel) -> Vec<f64> {
    if panel.is_instant() {
        vec![panel.start, panel.end]
    } else {
        points::<POINTS>(panel.start, panel.end).into()
    }
}

impl Span {
    /// With its error as a multiple of what it may be.
    fn through(panel: Panel, nodes: Vec<UnitAtTime>, plan: &Plan) -> (Self, f64) {
        let (times, earliest) = (points(panel.start, panel.end), earliest(&plan.times));
        if panel.is_instant() {
            return (Self { times, nodes, error: 0.0, rate_error: 0.0 }, 0.0);
        }
        let largest = |of: fn(&UnitAtTime) -> f64| nodes.iter().map(of).fold(0.0, f64::max);
        let tail = |of: fn(&UnitAtTime) -> f64| {
            TAIL_OF_TERMS * Series::through(panel.start, panel.end, &from_fn(|node| of(&nodes[node]))).tail()
        };
        let (down, rate) =
            (tail(|at| at.down).max(tail(|at| at.downtime) / panel.end), tail(|at| at.outage_rate));
        let (of_nodes, of_rates) = (largest(|at| at.error), largest(|at| at.rate_error));
        let (of_digits, outages) =
            (plan.tolerance * plan.tolerance_factors.of_digits, largest(|at| at.outages));
        let narrowness = 1.0 + WIDENING * panel.start.max(earliest) / panel.width();
        let allowed =
            plan.tolerance_at(panel.end).min(RELATIVE_TOLERANCES * of_digits * largest(|at| at.down));
        let usual_rate = (outages / panel.end).max(1e-7 / panel.end.max(earliest));
        let excess = [
            (down, (allowed * narrowness).max(of_nodes)),
            (rate, (of_digits * usual_rate * narrowness).max(of_rates)),
            // An outage that no node shows is still counted.
            (tail(|at| at.outages), of_digits.max(of_nodes) * outages.max(1.0)),
        ];
        let (error, rate_error) =
            ((down + LEBESGUE_CONSTANT * of_nodes).min(1.0), rate + LEBESGUE_CONSTANT * of_rates);
        let excess = excess.into_iter().map(|(own, allowed)| own / allowed.max(1e-300)).fold(0.0, f64::max);
        (Self { times, nodes, error, rate_error }, excess)
    }

    fn end(&self) -> f64 {
        self.times[POINTS - 1]
    }

    fn at(&self, time: f64) -> UnitAtTime {
        if let [before, after] = self.nodes[..] {
            return if time < self.times[POINTS / 2] { before } else { after };
        }
        let sums = UnitAtTime::weighted_sum(self.nodes.iter().zip(interpolation_weights(&self.times, time)));
        UnitAtTime { error: self.error, rate_error: self.rate_error, ..sums.into() }
    }
}

impl Table {
    /// One for each of the `specs`, which share their panels: about `most` at most. `solve` gives their curves.
    pub(super) fn of(
        specs: &[&Spec],
        plan: &Plan,
        most: usize,
        solve: impl Fn(&Plan) -> Result<Vec<Curve>>,
    ) -> Result<Vec<Self>> {
        let tolerance = (plan.tolerance / (1.0 + LEBESGUE_CONSTANT)).max(1e-12);
        let tolerance_factors = ToleranceFactors {
            of_digits: plan.tolerance_factors.of_digits * plan.tolerance / tolerance,
            ..plan.tolerance_factors.clone()
        };
        let plan = &Plan { tolerance, tolerance_factors, ..plan.clone() };
        let mut pending = first_panels(specs.iter().copied(), &plan.times, PLAIN_PANELS, most);
        let (mut tables, mut count) = (Vec::<Self>::new(), pending.len());
        for round in 1..=MOST_ROUNDS {
            let asked = if round == 1 { &plan.times[..] } else { &[] };
            let wanted = asked.iter().copied().chain(pending.iter().copied().flat_map(times_of));
            let (times, places) = in_order(&Vec::from_iter(wanted));
            let curves = solve(&Plan { times, ..plan.clone() })?;
            // No narrower panel fits the scatter of a simulation any better.
            let is_simulated = curves.iter().any(|curve| curve.method == Method::Simulation);
            let (of_asked, mut of_nodes) = places.split_at(asked.len());
            if round == 1 {
                tables
                    .extend(curves.iter().map(|curve| Self { spans: Vec::new(), asked: curve.at(of_asked) }));
            }
            for panel in std::mem::take(&mut pending) {
                let own;
                (own, of_nodes) = of_nodes.split_at(times_of(panel).len());
                let (spans, excesses): (Vec<Span>, Vec<f64>) =
                    curves.iter().map(|curve| Span::through(panel, curve.points_at(own), plan)).unzip();
                let excess = excesses.into_iter().fold(0.0, f64::max);
                if excess > 1.0 && round < MOST_ROUNDS && count < most && !is_simulated {
                    let parts = panel.split(if round > GENTLE_ROUNDS { f64::INFINITY } else { excess });
                    count += parts.len() - 1;
                    pending.extend(parts);
                } else {
                    tables.iter_mut().zip(spans).for_each(|(table, span)| table.spans.push(span));
                }
            }
            if pending.is_empty() {
                break;
            }
        }
        tables
            .iter_mut()
            .for_each(|table| table.spans.order_by(|one, other| one.end().total_cmp(&other.end())));
        Ok(tables)
    }

    /// `time` is within the horizon.
    pub(super) fn at(&self, time: f64) -> UnitAtTime {
        self.spans[self.spans.partition_point(|span| span.end() < time).min(self.spans.len() - 1)].at(time)
    }
}

/// One distinct unit, as a round of the integrals gets it.
pub(super) enum UnitSource<'a> {
    /// At the round's times.
    Solved(Curve),
    Tabled(&'a Table),
}
