//! The plant's downtime and outages within one panel.
//!
//! Each unit's own downtime D_i and outages N_i are known exactly at any time. With B̄_i the mean of its importance over the panel,
//!
//! ```text
//! downtime = Σ B̄_i ΔD_i + ∫ (U - Σ B̄_i U_i) dt        outages = Σ B̄_i ΔN_i + ∫ Σ (B_i - B̄_i) w_i dt
//! ```
//!
//! so only small remainders are left to quadrature. And where the nodes miss a pulse, they miss ΔD_i or ΔN_i too, which shows it.

use std::array::from_fn;

use super::blame::{Amounts, share_out_downtime};
use super::curve::UnitAtTime;
use super::edges::Panel;
use super::structure::{Chance, Evaluation};
use super::table::UnitSource;
use crate::numerics::legendre_series::LegendreSeries;
use crate::numerics::quadrature::{GAUSS, NODES, nodes_between};

/// A unit's count of outages is rounded by up to this share of itself, as when a transform is inverted.
const ROUNDING_OF_COUNTS: f64 = 1e-9;

pub(super) struct Piece {
    pub(super) panel: Panel,
    pub(super) whole: Amounts,
    /// Up to each of the times asked for that lie in it.
    pub(super) parts: Vec<Amounts>,
    /// Of the quadrature.
    pub(super) errors: Amounts,
    /// What the units' own errors may add.
    pub(super) inherited: Amounts,
    /// The largest sum of the units' importances.
    pub(super) magnification: f64,
    /// For each unit: ∫ B_i U_i, with its part of any downtime beyond the sum of those, and ∫ B_i w_i.
    pub(super) blame: Vec<Amounts>,
}

/// All the units at some times.
pub(super) struct Samples<'a> {
    pub(super) times: &'a [f64],
    pub(super) readings: &'a [UnitSource<'a>],
    /// For each unit, the place of its curve.
    pub(super) places: &'a [usize],
    /// For each unit, whether it is up before anything happens at time 0.
    pub(super) starts_up: &'a [bool],
}

impl Samples<'_> {
    fn at(&self, time: f64) -> Vec<UnitAtTime> {
        let index = self.times.partition_point(|&earlier| earlier < time);
        let at = |&place: &usize| match &self.readings[place] {
            UnitSource::Solved(curve) => curve.points[index],
            UnitSource::Tabled(table) => table.at(time),
        };
        self.places.iter().map(at).collect()
    }

    pub(super) fn piece(&self, panel: Panel, asked: &[f64], evaluation: &mut Evaluation<'_>) -> Piece {
        if panel.is_instant() {
            self.instant(panel, asked, evaluation)
        } else {
            self.span(panel, asked, evaluation)
        }
    }

    /// Units that stop at one instant make one outage, if the plant was up before and is not once they all have.
    fn instant(&self, panel: Panel, asked: &[f64], evaluation: &mut Evaluation<'_>) -> Piece {
        let at_start = |&is_up: &bool| UnitAtTime {
            up: f64::from(is_up),
            down: f64::from(!is_up),
            ..UnitAtTime::default()
        };
        let before = if panel.end == 0.0 {
            self.starts_up.iter().map(at_start).collect()
        } else {
            self.at(panel.start)
        };
        let plant = evaluation.chance(|unit| before[unit].chance());
        let mut importances = evaluation.importances().to_vec();
        let magnification = importances.iter().sum();
        let mut up_to = |time: f64| {
            let stops = Vec::from_iter(
                self.at(time)
                    .iter()
                    .zip(&before)
                    .map(|(now, before)| (now.outages - before.outages).max(0.0)),
            );
            let after = evaluation.chance(|unit| before[unit].chance().worse_by(stops[unit]));
            ([plant.down * (time - panel.start), plant.lead_over(after).max(0.0)], stops)
        };
        let (parts, (whole, stops)) = (asked.iter().map(|&time| up_to(time).0).collect(), up_to(panel.end));
        // Each is blamed by its importance before, halfway and after, as none alone may be enough to stop the plant.
        for share in [0.5, 1.0] {
            evaluation.chance(|unit| before[unit].chance().worse_by(share * stops[unit]));
            importances
                .iter_mut()
                .zip(evaluation.importances())
                .for_each(|(sum, importance)| *sum += importance);
        }
        let total = importances
            .iter()
            .zip(&stops)
            .map(|(importance, stops)| importance * stops)
            .sum::<f64>()
            .max(f64::MIN_POSITIVE);
        let blame = importances
            .iter()
            .zip(&stops)
            .map(|(importance, stops)| [0.0, whole[1] * (importance * stops / total)])
            .collect();
        Piece { panel, whole, parts, errors: [0.0; 2], inherited: [0.0; 2], magnification, blame }
    }

    fn span(&self, panel: Panel, asked: &[f64], evaluation: &mut Evaluation<'_>) -> Piece {
        let (width, first, last) = (panel.width(), self.at(panel.start), self.at(panel.end));
        let nodes = nodes_between(panel.start, panel.end).map(|time| {
            let points = self.at(time);
            (evaluation.chance(|unit| points[unit].chance()).down, evaluation.importances().to_vec(), points)
        });
        let (mut remainders, mut errors, mut inherited) =
            ([nodes.each_ref().map(|node| node.0), [0.0; NODES]], [0.0; 2], [0.0; 2]);
        let (mut units, mut blame) = (Vec::with_capacity(first.len()), Vec::with_capacity(first.len()));
        for unit in 0..first.len() {
            let mean = |of: &dyn Fn(f64, &UnitAtTime) -> f64| {
                nodes
                    .iter()
                    .zip(*GAUSS)
                    .map(|(node, (_, weight))| weight * of(node.1[unit], &node.2[unit]))
                    .sum::<f64>()
            };
            let (importance, down) =
                (mean(&|importance, _| importance), mean(&|_, point| point.chance().down));
            let exact =
                [last[unit].downtime - first[unit].downtime, last[unit].outages - first[unit].outages];
            let missed = [exact[0] - width * down, exact[1] - width * mean(&|_, point| point.outage_rate)];
            let spread =
                2.0 * nodes.iter().fold(0.0, |most, node| (node.1[unit] - importance).abs().max(most));
            for (index, (_, importances, points)) in nodes.iter().enumerate() {
                remainders[0][index] -= importance * points[unit].chance().down;
                remainders[1][index] += (importances[unit] - importance) * points[unit].outage_rate;
            }
            errors = from_fn(|kind| errors[kind] + spread * missed[kind].abs());
            inherited[0] += width * mean(&|importance, point| importance * point.error);
            inherited[1] += width * spread * mean(&|_, point| point.rate_error);
            let sampled = [
                mean(&|importance, point| importance * point.chance().down),
                mean(&|importance, point| importance * point.outage_rate),
            ];
            blame.push(from_fn(|kind| (width * sampled[kind] + importance * missed[kind]).max(0.0)));
            let chance = Chance::new(mean(&|_, point| point.chance().up), down);
            units.push(Mean {
                chance,
                importance,
                outages: exact[1],
                missed,
                unseen_stops: (missed[1].abs() - ROUNDING_OF_COUNTS * last[unit].outages).max(0.0),
                error: mean(&|_, point| point.error),
            });
        }
        let (unseen, from_errors) = joint_errors(&units, width, evaluation);
        let series = remainders.each_ref().map(LegendreSeries::through);
        let up_to = |time: f64, points: &[UnitAtTime]| -> Amounts {
            let known = |of: fn(&UnitAtTime) -> f64| {
                units
                    .iter()
                    .zip(points)
                    .zip(&first)
                    .map(|((unit, now), first)| unit.importance * (of(now) - of(first)))
                    .sum::<f64>()
            };
            let known = [known(|point| point.downtime), known(|point| point.outages)];
            from_fn(|kind| known[kind] + width * series[kind].integral_to((time - panel.start) / width))
        };
        let whole = up_to(panel.end, &last);
        share_out_downtime(&mut blame, whole[0], |unit| units[unit].chance, evaluation);
        Piece {
            panel,
            whole,
            parts: asked.iter().map(|&time| up_to(time, &self.at(time))).collect(),
            errors: from_fn(|kind| errors[kind] + width * series[kind].integral_error() + unseen[kind]),
            inherited: [inherited[0], inherited[1] + from_errors],
            magnification: nodes.iter().map(|node| node.1.iter().sum()).fold(0.0, f64::max),
            blame,
        }
    }
}

/// One unit over a panel.
struct Mean {
    chance: Chance,
    importance: f64,
    outages: f64,
    /// What the nodes do not show.
    missed: Amounts,
    /// The outages that the nodes do not show, less the rounding of their count. After billions of outages that rounding
    /// would pass for a certain stop, which no narrower panel can find.
    unseen_stops: f64,
    error: f64,
}

/// What several units can do together that the nodes do not show, and how far the units' errors can move the outages.
fn joint_errors(units: &[Mean], width: f64, evaluation: &mut Evaluation<'_>) -> (Amounts, f64) {
    let plain = evaluation.chance(|unit| units[unit].chance);
    let importances = evaluation.importances().to_vec();
    // If all that was missed came at one instant, it would not add up as single stops do.
    let stops = |unit: &Mean| unit.unseen_stops.min(unit.chance.up);
    let one_by_one: f64 =
        units.iter().zip(&importances).map(|(unit, importance)| importance * stops(unit)).sum();
    let at_once = plain.lead_over(evaluation.chance(|unit| units[unit].chance.worse_by(stops(&units[unit]))));
    let together = ((at_once - one_by_one).abs() - 1e-14 * plain.up.min(plain.down)).max(0.0);
    // A unit that is down for longer makes others matter more, or less.
    let mut outages_moved = |by: &dyn Fn(&Mean) -> f64| {
        evaluation.chance(|unit| units[unit].chance.worse_by(by(&units[unit])));
        evaluation
            .importances()
            .iter()
            .zip(&importances)
            .zip(units)
            .map(|((moved, plain), unit)| ((moved - plain) * unit.outages).abs())
            .sum::<f64>()
    };
    (
        [together * width, together + outages_moved(&|unit| unit.missed[0] / width)],
        outages_moved(&|unit| unit.error),
    )
}
