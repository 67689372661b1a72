//! What one unit's cycles will cost far beyond those that have been worked out.

use super::cost::rate_of;
use crate::error::Result;
use crate::laplace::virtual_age::settled_working_time;
use crate::model::costs::{Life, Prices, Usage};
use crate::model::duration::Working;
use crate::model::virtual_age::Kijima;
use crate::model::wear::Trend;
use crate::model::{Spec, System};

const LAST_CYCLE: usize = 1 << 40;

pub(crate) struct Outlook<'a> {
    pub(crate) spec: &'a Spec,
    /// The mean working time in the end, over the typical one. It differs from 1 only under Kijima's type II.
    last_factor: f64,
}

impl<'a> Outlook<'a> {
    pub(crate) fn of(spec: &'a Spec) -> Result<Self> {
        let last_factor = match &spec.working {
            Working::Aged(aged) if aged.kind == Kijima::Two && spec.system == System::Single => {
                settled_working_time(aged)? / aged.typical_time(LAST_CYCLE)
            }
            _ => 1.0,
        };
        Ok(Self { spec, last_factor })
    }

    /// The cost rates of ever later cycles than those of `lives`, from the means. Under a virtual age the typical
    /// working time stands in for the mean, scaled to meet the last exact one.
    pub(crate) fn marginal_rates(&self, prices: &Prices, lives: &[Life]) -> Vec<f64> {
        let (spec, from) = (self.spec, lives.len().max(1));
        let first_factor = match (&spec.working, lives) {
            (Working::Aged(aged), [.., before, last]) => {
                (last.usage.up - before.usage.up) / aged.typical_time(from)
            }
            _ => 1.0,
        };
        let cycles = std::iter::successors(Some(from), |&cycle| {
            (spec.wears() && cycle < LAST_CYCLE).then_some(cycle + (cycle / 2).max(1))
        });
        let rate = |cycle: usize| {
            let factor = self.last_factor + (first_factor - self.last_factor) * from as f64 / cycle as f64;
            let working = spec.working_usage(cycle + 1).ok()?;
            let added = spec.outage_usage(cycle).ok()?
                + Usage { up: factor * working.up, unit_up: factor * working.up, ..working };
            Some(rate_of(&added, prices)).filter(|rate| added.elapsed().is_finite() && !rate.is_nan())
        };
        // A duration that wear uses up leaves no limit to fall towards.
        let runs_out = spec.durations().any(|duration| duration.wear.trend(duration.law.mean()).is_none());
        cycles
            .map_while(rate)
            .chain(self.rate_at_great_age(prices))
            .chain(runs_out.then_some(f64::INFINITY))
            .collect()
    }

    /// A virtual age can near its limit so slowly that no cycle shows it.
    fn rate_at_great_age(&self, prices: &Prices) -> Option<f64> {
        let (spec, Working::Aged(aged)) = (self.spec, &self.spec.working) else { return None };
        let (working, outages) = (aged.trend(), [spec.delay.trend().ok()?, spec.repair.trend().ok()?]);
        if working == Trend::Fading {
            let outage = Usage { failures: 1.0, outages: 1.0, ..spec.outage_usage(LAST_CYCLE).ok()? };
            return Some(rate_of(&outage, prices)).filter(|rate| rate.is_finite());
        }
        let grows = working > Trend::Constant(f64::INFINITY);
        (grows && outages.iter().all(|&outage| working.outlasts(outage)))
            .then(|| prices.of(&Usage::always_up(spec.system)))
    }

    /// The long-run cost rate of a unit that is only ever repaired; infinite if it grows without end.
    pub(crate) fn rate_never_replaced(&self, prices: &Prices) -> f64 {
        let rates = self.marginal_rates(prices, &[]);
        match rates[..] {
            _ if let Some(limit) = self.rate_at_great_age(prices) => limit,
            [first, .., before, last] if last - before > 1e-4 * (first.abs() + last.abs()) => f64::INFINITY,
            [first, .., last] if last.abs() < 1e-9 * first.abs() => 0.0,
            _ if self.spec.explodes() => f64::INFINITY,
            _ => rates.last().copied().unwrap_or(f64::INFINITY),
        }
    }
}
