//! The plant's downtime and outages over time, by panels that are split until their errors are small.

use std::array::from_fn;

use super::blame::{Amounts, shares_of};
use super::curve::Curve;
use super::edges::{PLAIN_PANELS, Panel, SHARP_PANELS, first_panels};
use super::magnification::Magnification;
use super::piece::{Piece, Samples};
use super::structure::Structure;
use super::table::UnitSource;
use crate::error::Result;
use crate::model::Spec;
use crate::numerics::order::Order;
use crate::numerics::quadrature::{NODES, nodes_between};
use crate::parallel::in_parallel;
use crate::transient::periods::in_order;
use crate::transient::plan::RELATIVE_TOLERANCES;

/// Each round solves the units again. Eleven narrow a jump down to its instant.
const MOST_ROUNDS: usize = 16;
/// In one round: of the panels, of those times the units that are solved on them, and times all units.
const MOST_PANELS: (usize, usize, usize) = (20_000, 400_000, 3_000_000);
/// In the first round, if all the units have tables: of the panels, and of those times the units.
const MOST_FIRST_PANELS: (usize, usize) = (60_000, 12_000_000);
/// These many are allowed however large the plant.
const FEWEST_PANELS: usize = 64;
/// The share of the tolerance that quadrature may take.
const SHARE: f64 = 0.15;
/// A panel may have the error of one that is wider by this share of the time, so that a narrow one need not be exact.
const WIDENING: f64 = 1.0 / 200.0;

pub(super) struct Integrand<'a> {
    pub(super) structure: &'a Structure,
    /// For each unit, the place of its curve among those that are read.
    pub(super) places: &'a [usize],
    pub(super) starts_up: Vec<bool>,
    /// How many of the units are read from tables.
    pub(super) tabled: usize,
    /// Those that are solved, which tell where the panels must be narrow.
    pub(super) specs: Vec<&'a Spec>,
    /// Whether the first panels are to be narrower, as every further round solves the units again.
    pub(super) turns_sharply: bool,
    pub(super) tolerance: f64,
}

/// Up to each of the times asked for.
pub(super) struct Integrals {
    pub(super) amounts: Vec<Amounts>,
    pub(super) errors: Vec<Amounts>,
    /// The largest error of the mean availability that does not come from the units.
    pub(super) error_of_quadrature: f64,
    pub(super) magnification: Magnification,
    /// For each unit, its shares of the plant's downtime and outages up to the last time.
    pub(super) shares: Vec<Amounts>,
    /// The units at those times.
    pub(super) curves: Vec<Curve>,
}

fn within(times: &[f64], panel: Panel) -> &[f64] {
    let first = if panel.end == 0.0 { 0 } else { times.partition_point(|&time| time <= panel.start) };
    &times[first..times.partition_point(|&time| time <= panel.end)]
}

impl Integrand<'_> {
    /// `asked` rises. `read` solves the units at rising times.
    pub(super) fn integrate<'t>(
        &self,
        asked: &[f64],
        read: impl Fn(Vec<f64>) -> Result<Vec<UnitSource<'t>>>,
    ) -> Result<Integrals> {
        let (horizon, units) = (asked[asked.len() - 1], self.places.len());
        let most = (MOST_PANELS.1 / (units - self.tabled).max(self.structure.size() / 100).max(1))
            .min(MOST_PANELS.2 / units)
            .clamp(FEWEST_PANELS, MOST_PANELS.0);
        // Tables are cheap to read, and an instant that is left out here must be hunted down at far greater cost.
        let most_at_first = if self.tabled == units {
            most.max((MOST_FIRST_PANELS.1 / units.max(self.structure.size() / 10)).min(MOST_FIRST_PANELS.0))
        } else {
            most
        };
        let fewest = if self.turns_sharply && most >= 4 * SHARP_PANELS { SHARP_PANELS } else { PLAIN_PANELS };
        let mut pending = first_panels(self.specs.iter().copied(), asked, fewest, most_at_first);
        let most_in_all = pending.len() + (4 * most).min(most.max(MOST_PANELS.2 / units));
        let (mut done, mut first_round, mut blame) = (Vec::new(), None, vec![[0.0; 2]; self.places.len()]);
        for round in 1..=MOST_ROUNDS {
            let (pieces, curves) = self.round(&pending, asked, &read)?;
            let total = pieces
                .iter()
                .fold([0.0; 2], |sums, piece| from_fn(|kind| sums[kind] + piece.whole[kind].abs()));
            let (total, _) = first_round.get_or_insert((total, curves));
            let mut pieces =
                Vec::from_iter(pieces.into_iter().map(|piece| (self.excess(&piece, *total, horizon), piece)));
            // If not all can be split, the worst are.
            pieces.order_by(|one, other| other.0.total_cmp(&one.0));
            pending.clear();
            for (excess, mut piece) in pieces {
                if excess > 1.0 && round < MOST_ROUNDS && pending.len() < most && done.len() < most_in_all {
                    pending.extend(piece.panel.split(excess));
                } else {
                    blame
                        .iter_mut()
                        .zip(std::mem::take(&mut piece.blame))
                        .for_each(|(sums, own)| *sums = from_fn(|kind| sums[kind] + own[kind]));
                    done.push(piece);
                }
            }
            if pending.is_empty() {
                break;
            }
        }
        done.order_by(|one, other| one.panel.end.total_cmp(&other.panel.end));
        let (mut amounts, mut errors, mut before, mut error) = (Vec::new(), Vec::new(), [0.0; 2], [0.0; 2]);
        let (mut own_error, mut error_of_quadrature) = (0.0, 0.0_f64);
        for piece in &done {
            own_error += piece.errors[0];
            let with_errors = |share: f64| -> Amounts {
                from_fn(|kind| error[kind] + piece.errors[kind] + share * piece.inherited[kind])
            };
            for (part, time) in piece.parts.iter().zip(within(asked, piece.panel)) {
                error_of_quadrature = error_of_quadrature.max(own_error / time.max(f64::MIN_POSITIVE));
                amounts.push(from_fn(|kind| f64::max(before[kind] + part[kind], 0.0) + 0.0));
                errors.push(with_errors(
                    (time - piece.panel.start) / piece.panel.width().max(f64::MIN_POSITIVE),
                ));
            }
            (before, error) = (from_fn(|kind| before[kind] + piece.whole[kind]), with_errors(1.0));
        }
        Ok(Integrals {
            amounts,
            errors,
            error_of_quadrature,
            magnification: Magnification(
                done.iter().map(|piece| (piece.panel.end, piece.magnification)).collect(),
            ),
            shares: shares_of(blame),
            curves: first_round.map(|(_, curves)| curves).unwrap_or_default(),
        })
    }

    /// With the curves at the times asked for, if these panels hold them all.
    fn round<'t>(
        &self,
        panels: &[Panel],
        asked: &[f64],
        read: impl Fn(Vec<f64>) -> Result<Vec<UnitSource<'t>>>,
    ) -> Result<(Vec<Piece>, Vec<Curve>)> {
        let mut wanted = Vec::from_iter(panels.iter().flat_map(|&panel| within(asked, panel)).copied());
        let count = wanted.len();
        for panel in panels {
            wanted.extend([panel.start, panel.end]);
            wanted.extend(nodes_between(panel.start, panel.end).into_iter().take(if panel.is_instant() {
                0
            } else {
                NODES
            }));
        }
        let (times, places) = in_order(&wanted);
        let readings = read(times.clone())?;
        let samples =
            Samples { times: &times, readings: &readings, places: self.places, starts_up: &self.starts_up };
        let pieces = in_parallel(0..panels.len(), |index| {
            Ok(samples.piece(panels[index], within(asked, panels[index]), &mut self.structure.evaluation()))
        })?;
        let at_asked = |reading: UnitSource<'_>| match reading {
            UnitSource::Solved(curve) => curve.at(&places[..count]),
            UnitSource::Tabled(table) => table.asked.clone(),
        };
        Ok((pieces, readings.into_iter().map(at_asked).collect()))
    }

    /// A piece's error as a multiple of what it may be. Nothing is gained by going far below what it inherits.
    fn excess(&self, piece: &Piece, total: Amounts, horizon: f64) -> f64 {
        let (width, start) = (piece.panel.width(), piece.panel.start);
        let [downtime, outages] = from_fn(|kind| {
            piece.whole[kind].abs() + total[kind] * (width / horizon.max(f64::MIN_POSITIVE) + WIDENING)
        });
        let allowed = [(SHARE * (width + WIDENING * start)).min(RELATIVE_TOLERANCES * downtime), outages];
        (0..2)
            .map(|kind| {
                piece.errors[kind]
                    / (self.tolerance * allowed[kind] + 0.2 * piece.inherited[kind]).max(1e-300)
            })
            .fold(0.0, f64::max)
    }
}
