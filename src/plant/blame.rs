//! Each unit's part in the plant's downtime and outages.

use super::structure::{Chance, Evaluation};

/// Downtime and outages.
pub(super) type Amounts = [f64; 2];

/// Seventeen would do for the most units that a plant can have.
const MOST_HALVINGS: i32 = 20;

/// `blame` has the time in which repairing one unit alone would bring the plant up. That leaves out the part of
/// its `downtime` in which several repairs are needed. This gives that to the units that matter once enough are back.
pub(super) fn share_out_downtime(
    blame: &mut [Amounts],
    downtime: f64,
    chance_of: impl Fn(usize) -> Chance,
    evaluation: &mut Evaluation<'_>,
) {
    let left = downtime - blame.iter().map(|own| own[0]).sum::<f64>();
    if left <= 0.0 {
        return;
    }
    for halvings in 1..=MOST_HALVINGS {
        let down = |unit: usize| chance_of(unit).down * 0.5_f64.powi(halvings);
        if evaluation.chance(|unit| Chance::new(1.0 - down(unit), down(unit))).up >= 0.5 {
            break;
        }
    }
    let weights = Vec::from_iter(
        evaluation
            .importances()
            .iter()
            .enumerate()
            .map(|(unit, importance)| importance * chance_of(unit).down),
    );
    let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    blame.iter_mut().zip(weights).for_each(|(own, weight)| own[0] += left * (weight / total));
}

/// Each amount as a share of its sum, or 0 if there is none.
pub(super) fn shares_of(mut blame: Vec<Amounts>) -> Vec<Amounts> {
    for kind in 0..2 {
        // Outages that come infinitely fast leave no share to any others.
        if blame.iter().any(|own| own[kind].is_infinite()) {
            blame.iter_mut().for_each(|own| own[kind] = f64::from(own[kind].is_infinite()));
        }
        let total = blame.iter().map(|own| own[kind]).sum::<f64>().max(f64::MIN_POSITIVE);
        blame.iter_mut().for_each(|own| own[kind] /= total);
    }
    blame
}
