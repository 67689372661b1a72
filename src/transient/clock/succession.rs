//! From the time of one failure to that of the next: P_(n+1)(u) = P_n(u) - ∫ S(u - w | w) dP_n(w),
//! where S(x | w) is the survival function of a working period that begins at working time w.

use std::array::from_fn;

use super::failure_time::FailureTime;
use crate::context::check_cancelled;
use crate::error::Result;
use crate::model::distribution::Distribution;
use crate::model::virtual_age::VirtualAge;
use crate::numerics::quadrature::NODES;

/// A survival of e^-SPENT is nothing.
const SPENT: f64 = 38.0;
/// Over one piece of the integral, the survival may fall by e^-STEEPEST...
const STEEPEST: f64 = 12.0;
/// ...an age may grow by this factor where the law is not smooth at 0...
const WIDEST_AGES: f64 = 4.0;
/// ...and the cumulative hazard by this one.
const WIDEST_HAZARDS: f64 = 300.0;
/// A piece that adds less than this needs no halving.
const NEGLIGIBLE: f64 = 1e-15;

/// The working period that follows.
pub(super) enum Period<'a> {
    /// With the same law wherever it begins, and that law's edges.
    Independent(&'a FailureTime, Vec<f64>),
    /// Kijima's type I. At working time w the virtual age is this first one, plus q w.
    Aged(&'a VirtualAge, f64),
}

/// A span of w with its Gauss rule.
struct Piece {
    start: f64,
    end: f64,
    nodes: [f64; NODES],
    /// Of the earlier failure.
    masses: [f64; NODES],
    /// Under a virtual age, the cumulative hazard with which the period begins at each node.
    spent: [f64; NODES],
}

struct Succession<'a> {
    earlier: &'a FailureTime,
    period: &'a Period<'a>,
    pieces: Vec<Piece>,
    /// Under a virtual age, the ages across which no piece may reach.
    breaks: Vec<f64>,
}

/// The time of the next failure up to `until`, and its error. Neither it nor `earlier` may be discrete.
pub(super) fn next_failure(
    earlier: &FailureTime,
    period: &Period<'_>,
    until: f64,
    tolerance: f64,
) -> Result<(FailureTime, f64)> {
    let edges = earlier.edges();
    let breaks = if let Period::Aged(aged, _) = period { aged.law.hazard_breaks() } else { Vec::new() };
    let mut succession = Succession { earlier, period, pieces: Vec::new(), breaks };
    succession.pieces = succession.split(edges.iter().map(|edge| edge.min(until)).collect());
    let longest = |&begins: &f64| match period {
        Period::Independent(_, edges) => begins + edges.last().copied().unwrap_or(0.0),
        Period::Aged(aged, first) => {
            begins + aged.law.time_to_hazard(aged.after_repair(*first, begins), SPENT)
        }
    };
    let end = edges.iter().map(longest).fold(0.0, f64::max).min(until);
    next_failure_by(earlier, end, tolerance, |time| succession.cdf(time))
}

/// Tabulates `cdf` up to `end`, starting from panels like those of the `earlier` failure.
pub(super) fn next_failure_by(
    earlier: &FailureTime,
    end: f64,
    tolerance: f64,
    cdf: impl Fn(f64) -> f64,
) -> Result<(FailureTime, f64)> {
    let start = earlier.earliest();
    if start >= end {
        return Ok((FailureTime::Table(Vec::new()), 0.0));
    }
    // Every other edge is left out, so that panels can also grow. A law's own edges are too many.
    let inner =
        earlier.edges().into_iter().rev().skip(1).step_by(2).filter(|&edge| edge > start && edge < end);
    let mut edges: Vec<f64> =
        inner.filter(|&edge| earlier.cdf(edge) > tolerance.sqrt()).chain([start, end]).collect();
    edges.sort_by(f64::total_cmp);
    FailureTime::tabulated(&edges, tolerance, |times| {
        check_cancelled()?;
        Ok(times.iter().map(|&time| cdf(time)).collect())
    })
}

/// Whether one Gauss rule follows the cumulative hazard from age `young` to `old`, where it is `totals`.
fn is_smooth(law: &Distribution, young: f64, old: f64, totals: [f64; 2], mass: f64) -> bool {
    let growth = totals[1] - totals[0];
    let is_near_roughness =
        law.rough_at().is_some_and(|origin| old > origin && old - origin > WIDEST_AGES * (young - origin));
    growth.min(1.0) * mass < NEGLIGIBLE
        || !is_near_roughness
            && (totals[1] <= WIDEST_HAZARDS * totals[0]
                || totals[0] == 0.0 && law.rough_at().is_none() && totals[1] < 0.5)
}

impl Succession<'_> {
    fn piece(&self, start: f64, end: f64) -> Piece {
        let (nodes, masses) = self.earlier.rule(start, end);
        let spent = match self.period {
            Period::Aged(aged, first) => nodes.map(|w| aged.law.hazards(aged.after_repair(*first, w)).0),
            Period::Independent(..) => [0.0; NODES],
        };
        Piece { start, end, nodes, masses, spent }
    }

    /// The pieces that serve for every u: between `edges`, and under a virtual age short enough for its hazard.
    fn split(&self, mut edges: Vec<f64>) -> Vec<Piece> {
        let Period::Aged(aged, first) = self.period else {
            return edges
                .windows(2)
                .filter(|ends| ends[0] < ends[1])
                .map(|ends| self.piece(ends[0], ends[1]))
                .collect();
        };
        let span = edges.first().copied().unwrap_or(0.0)..edges.last().copied().unwrap_or(0.0);
        edges.extend(
            self.breaks.iter().map(|jump| (jump - first) / aged.retained).filter(|w| span.contains(w)),
        );
        edges.sort_by(f64::total_cmp);
        let (mut pieces, mut open): (_, Vec<_>) =
            (Vec::new(), edges.windows(2).rev().map(|ends| (ends[0], ends[1])).collect());
        while let Some((start, end)) = open.pop() {
            let [young, old] = [start, end].map(|w| aged.after_repair(*first, w));
            let (totals, mass) = (
                [young, old].map(|age| aged.law.hazards(age).0),
                self.earlier.cdf(end) - self.earlier.cdf(start),
            );
            let is_gentle = (totals[1] - totals[0]) / aged.retained <= STEEPEST || mass < NEGLIGIBLE;
            if is_gentle && is_smooth(&aged.law, young, old, totals, mass)
                || end - start < 1e-12 * end
                || pieces.len() > 10_000
            {
                pieces.extend((start < end).then(|| self.piece(start, end)));
            } else {
                let middle = 0.5 * (start + end);
                open.extend([(middle, end), (start, middle)]);
            }
        }
        pieces
    }

    fn cdf(&self, time: f64) -> f64 {
        let mut running = 0.0;
        for piece in self.pieces[..self.pieces.partition_point(|piece| piece.start < time)].iter().rev() {
            // Periods that began earlier still are even less likely to be running.
            let Some(part) = self.still_running(piece, time) else { break };
            running += part;
        }
        self.earlier.cdf(time) - running
    }

    /// ∫ S(`time` - w | w) dP_n(w) over a piece, or `None` if S is nothing there.
    fn still_running(&self, piece: &Piece, time: f64) -> Option<f64> {
        let end = piece.end.min(time);
        let over = |start: f64, end: f64| match (start, end) == (piece.start, piece.end) {
            true => self.integral(piece, time),
            false => self.integral(&self.piece(start, end), time),
        };
        match self.period {
            Period::Independent(law, edges) => {
                let ends = edges
                    .last()
                    .is_some_and(|&longest| time - end >= longest && law.cdf(longest) > 1.0 - 1e-15);
                let inner = edges.iter().map(|edge| time - edge).filter(|&w| w > piece.start && w < end);
                let spans =
                    inner.chain([piece.start]).scan(end, |later, w| Some((w, std::mem::replace(later, w))));
                (!ends).then(|| spans.map(|(start, end)| over(start, end)).sum())
            }
            Period::Aged(aged, first) => {
                // The age at `time` of a unit whose period began at w, and the hazard that it has come through.
                let age = |w: f64| aged.after_repair(*first, w) + (time - w);
                let hazards = |w: f64| {
                    let total = aged.law.hazards(age(w)).0;
                    (total, total - aged.law.hazards(aged.after_repair(*first, w)).0)
                };
                let kinks = self.breaks.iter().map(|jump| (first + time - jump) / (1.0 - aged.retained));
                let mut edges: Vec<f64> =
                    kinks.filter(|&w| w > piece.start && w < end).chain([piece.start]).collect();
                edges.sort_by(f64::total_cmp);
                let (mut later, mut at_later, mut sum) = (end, hazards(end), 0.0);
                let (mass, is_spent) =
                    (piece.masses.iter().sum::<f64>().abs(), |passed: f64| passed.is_nan() || passed > SPENT);
                if is_spent(at_later.1) {
                    return None;
                }
                while let Some(&start) = edges.last().filter(|_| !is_spent(at_later.1)) {
                    let at_start = hazards(start);
                    let share = mass * (later - start) / (piece.end - piece.start) * (-at_later.1).exp();
                    let is_gentle = at_start.1 - at_later.1 <= STEEPEST || share < NEGLIGIBLE;
                    if is_gentle
                        && is_smooth(&aged.law, age(later), age(start), [at_later.0, at_start.0], share)
                        || later - start < 1e-12 * later
                    {
                        sum += over(start, later);
                        (later, at_later) = (start, at_start);
                        edges.pop();
                    } else {
                        edges.push(0.5 * (start + later));
                    }
                }
                Some(sum)
            }
        }
    }

    fn integral(&self, piece: &Piece, time: f64) -> f64 {
        let survivals = match self.period {
            Period::Independent(law, _) => law.cdfs(&piece.nodes.map(|w| time - w)).map(|ended| 1.0 - ended),
            Period::Aged(aged, first) => from_fn(|i| {
                let w = piece.nodes[i];
                let passed = aged.law.hazards(aged.after_repair(*first, w) + (time - w)).0 - piece.spent[i];
                if passed < SPENT { (-passed).exp() } else { 0.0 }
            }),
        };
        survivals.iter().zip(&piece.masses).map(|(survival, mass)| survival * mass).sum()
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use super::*;
    use crate::model::shape::Shape;
    use crate::model::virtual_age::Kijima;
    use crate::numerics::chebyshev::{Series, points};
    use crate::numerics::special::UnitGamma;
    use crate::transient::clock::convergence::{ageing_unit, assert_order, by_nested_integrals};

    /// A series of degree 16 has order 17, but its error reaches rounding before the observed order gets there.
    const ORDERS: Range<f64> = 14.5..17.5;

    /// P_3 up to `working_age`, with P_2 and P_3 each tabulated on so many equal `panels`.
    fn third_failure(
        first: &FailureTime,
        period: &Period<'_>,
        working_age: f64,
        panels: u32,
    ) -> impl Fn(f64) -> f64 + use<> {
        let next = |earlier: &FailureTime| {
            let mut succession = Succession { earlier, period, pieces: Vec::new(), breaks: Vec::new() };
            let edges = earlier.edges().into_iter().map(|edge| edge.min(working_age));
            succession.pieces = succession.split(edges.collect());
            let edge = |index: u32| working_age * f64::from(index) / f64::from(panels);
            let series = (0..panels).map(|index| {
                let (start, end) = (edge(index), edge(index + 1));
                Series::through(start, end, &points(start, end).map(|time| succession.cdf(time)))
            });
            FailureTime::of_panels(series.collect())
        };
        let third = next(&next(first));
        move |time| third.cdf(time)
    }

    #[test]
    fn up_to_a_working_age_the_clock_converges_at_the_order_of_its_series() {
        // Three periods of 30 phases are one of 90. The age comes before about 15% of third failures.
        let (working_age, period) = (100.0, Distribution::new(Shape::Gamma(UnitGamma::new(30.0)), 1.0));
        let first = FailureTime::Laws(vec![(1.0, period)]);
        let period = Period::Independent(&first, first.edges());
        let tables = [2, 4].map(|panels| third_failure(&first, &period, working_age, panels));
        assert_order(ORDERS, working_age, |time| UnitGamma::new(90.0).tails(time).0, tables);
    }

    #[test]
    fn under_kijima_1_the_clock_converges_at_the_order_of_its_series() {
        let (working_age, aged) = (9.0, ageing_unit(Kijima::One));
        let first = FailureTime::Laws(vec![(1.0, aged.law.clone())]);
        let tables =
            [3, 6].map(|panels| third_failure(&first, &Period::Aged(&aged, 0.0), working_age, panels));
        assert_order(ORDERS, working_age, |time| by_nested_integrals(Kijima::One, 3, 0.0, time), tables);
    }
}
