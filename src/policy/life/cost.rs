//! The long-run figures that follow from one expected life.

use crate::model::costs::{Life, Prices, Usage};

/// The length given to a life that never ends: beside it, all that came before is nothing.
pub(crate) const ENDLESS: f64 = 1e300;

impl Life {
    /// The long-run cost per unit of time, by the renewal-reward theorem.
    pub(crate) fn cost_rate(&self, prices: &Prices) -> f64 {
        rate_of(&self.usage, prices)
    }

    pub(crate) fn availability(&self) -> f64 {
        self.usage.up / self.usage.elapsed()
    }

    pub(crate) fn is_endless(&self) -> bool {
        self.usage.elapsed() >= 0.99 * ENDLESS
    }

    /// The present value of all lives, from new. With L the length of one, 1 - E e^(-rate L) is the
    /// rate times its discounted length.
    pub(crate) fn discounted_cost(&self, prices: &Prices) -> Option<f64> {
        Some(rate_of(&self.discounted?, prices) / prices.discount_rate?)
    }
}

/// Dividing first keeps a very long life from overflowing.
pub(crate) fn rate_of(usage: &Usage, prices: &Prices) -> f64 {
    let elapsed = usage.elapsed();
    prices.of(&usage.zip(*usage, |amount, _| amount / elapsed))
}
