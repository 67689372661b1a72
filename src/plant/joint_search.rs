//! The cheapest combination of one policy for each unit.
//!
//! Changing one unit at a time finds a local optimum. Branch and bound then proves it or betters it, if few enough
//! combinations are left. Its bound gives every unit that is still open both its least cost and its least downtime.

use super::definition::{Plant, PlantPrices, Unit, product};
use super::limit::chance_of;
use super::structure::{Chance, Evaluation};
use crate::context::check_cancelled;
use crate::error::{Error, Result};
use crate::numerics::order::Order;
use crate::policy::choices::{Rates, ShadowPrices};
use crate::policy::ties::ROUNDING_TIE;

/// In steps of an evaluation: some seconds for the descent, and some tenths for the proof.
const MOST_WORK: (f64, f64) = (4e9, 6e7);
/// A proof is tried for at most this many units that have a choice left.
const MOST_OPEN_UNITS: usize = 200;

pub(super) struct Search<'a> {
    plant: &'a Plant,
    prices: PlantPrices,
    evaluation: Evaluation<'a>,
    work: f64,
}

/// The cost rate of a plant under one combination of policies, and its availability.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cost {
    pub(super) rate: f64,
    pub(super) availability: f64,
    pub(super) unavailability: f64,
}

fn least(choices: &[Rates], of: fn(&Rates) -> f64) -> &Rates {
    choices.iter().fold(&choices[0], |best, other| {
        if of(other) < of(best) - ROUNDING_TIE * of(best).abs() { other } else { best }
    })
}

impl<'a> Search<'a> {
    pub(super) fn new(plant: &'a Plant) -> Self {
        Self {
            plant,
            prices: plant.0.prices.unwrap_or_default(),
            evaluation: plant.0.structure.evaluation(),
            work: 0.0,
        }
    }

    fn cost_at(&mut self, chosen: &[Rates], prices: PlantPrices) -> Cost {
        self.work += self.plant.0.structure.size() as f64;
        let chance = self.evaluation.chance(|unit| chance_of(&chosen[unit]));
        let outages = (prices.per_outage > 0.0).then(|| {
            self.evaluation
                .importances()
                .iter()
                .zip(chosen)
                .map(|(&importance, own)| product(importance, own.outages))
                .sum()
        });
        let of_units: f64 =
            self.plant.0.units.iter().zip(chosen).map(|(unit, own)| unit.count as f64 * own.cost).sum();
        Cost {
            rate: of_units + prices.of(chance.up, chance.down, outages.unwrap_or(0.0)),
            availability: chance.up,
            unavailability: chance.down,
        }
    }

    pub(super) fn cost(&mut self, chosen: &[Rates]) -> Cost {
        self.cost_at(chosen, self.prices)
    }

    /// What an hour down, and an outage, of one copy of each unit cost the plant at the margin.
    ///
    /// The plant's outages come at the rate W = Σ B_j w_j, so a unit that is down also changes what the outages of the
    /// others cost. As B_i = ∂A/∂A_i, that change is the slope of B_i when every unit's downtime grows by its w_j.
    pub(super) fn shadow_prices(&mut self, chosen: &[Rates]) -> Vec<ShadowPrices> {
        let mut importances_after = |step: f64| {
            self.evaluation.chance(|unit| {
                let Rates { up, down, outages, .. } = chosen[unit];
                let more = product(step, outages).min(up);
                Chance::new(up - more, down + more)
            });
            self.evaluation.importances().to_vec()
        };
        let fastest = chosen.iter().map(|own| own.outages).fold(0.0, f64::max);
        let step = if self.prices.per_outage > 0.0 && fastest.is_normal() { 1e-7 / fastest } else { 0.0 };
        let (importances, moved) = (importances_after(0.0), importances_after(step));
        let PlantPrices { downtime_per_time, reward_per_time, per_outage } = self.prices;
        let prices = |(index, unit): (usize, &Unit)| {
            let (importance, copies) = (importances[index], unit.count as f64);
            let of_others = if step > 0.0 { per_outage * (moved[index] - importance) / step } else { 0.0 };
            ShadowPrices {
                downtime_per_time: ((downtime_per_time + reward_per_time) * importance + of_others) / copies,
                per_outage: per_outage * importance / copies,
            }
        };
        self.plant.0.units.iter().enumerate().map(prices).collect()
    }

    fn bound(&mut self, chosen: &[Rates]) -> f64 {
        self.cost_at(chosen, PlantPrices { per_outage: 0.0, ..self.prices }).rate
    }

    /// The choices of one unit that could be part of something cheaper, cheapest first. `slack` is the most that can be saved.
    fn pruned(&self, choices: &[Rates], count: usize, slack: f64) -> Vec<Rates> {
        let cheapest = *least(choices, |own| own.cost);
        let mut left = Vec::from_iter(choices.iter().copied().filter(|own| {
            own.policy != cheapest.policy && count as f64 * (own.cost - cheapest.cost) < slack
        }));
        left.order_by(|one, other| one.cost.total_cmp(&other.cost));
        left.insert(0, cheapest);
        // Unless outages have a price, a dearer choice must be down for less.
        let mut lowest = f64::INFINITY;
        left.retain(|own| {
            self.prices.per_outage > 0.0
                || own.down < (1.0 - ROUNDING_TIE) * lowest && {
                    lowest = own.down;
                    true
                }
        });
        left
    }

    fn descend(&mut self, choices: &[Vec<Rates>], mut chosen: Vec<Rates>) -> Result<(f64, Vec<Rates>)> {
        let (mut best, mut has_changed) = (self.cost(&chosen).rate, true);
        while std::mem::take(&mut has_changed) && self.work < 4.0 * MOST_WORK.0 {
            for (unit, own) in choices.iter().enumerate().filter(|(_, own)| own.len() > 1) {
                check_cancelled()?;
                for &other in own {
                    let kept = std::mem::replace(&mut chosen[unit], other);
                    match self.cost(&chosen).rate {
                        rate if rate < best - ROUNDING_TIE * best.abs() => (best, has_changed) = (rate, true),
                        _ => chosen[unit] = kept,
                    }
                }
            }
        }
        Ok((best, chosen))
    }

    /// Tries the choices of the `open` units, which `partial` has at their bounds. False if the work ran out.
    fn branch(
        &mut self,
        open: &[usize],
        choices: &[Vec<Rates>],
        partial: &mut [Rates],
        best: &mut (f64, Vec<Rates>),
    ) -> bool {
        let Some((&unit, rest)) = open.split_first() else {
            let rate = self.cost(partial).rate;
            if rate < best.0 - ROUNDING_TIE * best.0.abs() {
                *best = (rate, partial.into());
            }
            return true;
        };
        let bound = partial[unit];
        let is_done = choices[unit].iter().all(|&own| {
            partial[unit] = own;
            self.work < MOST_WORK.1
                && (self.bound(partial) >= best.0 - ROUNDING_TIE * best.0.abs()
                    || self.branch(rest, choices, partial, best))
        });
        partial[unit] = bound;
        is_done
    }

    /// The best choice for each unit, and whether no other combination can be cheaper.
    pub(super) fn best(&mut self, all: &[&[Rates]]) -> Result<(Vec<Rates>, bool)> {
        let ideal =
            |own: &[Rates]| Rates { cost: least(own, |own| own.cost).cost, ..*least(own, |own| own.down) };
        self.work = 0.0;
        let apart = Vec::from_iter(all.iter().map(|own| *least(own, |own| own.cost)));
        let slack = self.cost(&apart).rate - self.bound(&Vec::from_iter(all.iter().map(|own| ideal(own))));
        let choices = Vec::from_iter(
            all.iter().zip(&self.plant.0.units).map(|(own, unit)| self.pruned(own, unit.count, slack)),
        );
        let open = Vec::from_iter((0..choices.len()).filter(|&unit| choices[unit].len() > 1));
        if open.iter().map(|&unit| choices[unit].len() as f64).sum::<f64>()
            * self.plant.0.structure.size() as f64
            > MOST_WORK.0
        {
            return Err(Error::out_of_reach(
                "the joint policy",
                "there are too many units to choose for; give like units a `count`",
            ));
        }
        let safest = choices.iter().map(|own| *least(own, |own| own.down)).collect();
        let (from_cheapest, from_safest) = (self.descend(&choices, apart)?, self.descend(&choices, safest)?);
        let mut best = if from_safest.0 < from_cheapest.0 - ROUNDING_TIE * from_cheapest.0.abs() {
            from_safest
        } else {
            from_cheapest
        };
        self.work = 0.0;
        let is_proven = open.len() <= MOST_OPEN_UNITS
            && self.branch(
                &open,
                &choices,
                &mut Vec::from_iter(choices.iter().map(|own| ideal(own))),
                &mut best,
            );
        Ok((best.1, is_proven))
    }
}
