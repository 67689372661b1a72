//! What a pair uses from one event to the next.

use super::exposure::WeightedOutage;
use super::pair::{Next, PairState};
use super::rng::Rng;
use crate::model::State;
use crate::model::costs::Usage;

/// The length of a span, weighted by e^(-rate t) from its beginning.
pub(super) fn discounted_length(length: f64, rate: f64) -> f64 {
    if rate > 0.0 { -(-rate * length).exp_m1() / rate } else { length }
}

/// What `state` uses until `next`, given what the span and an event at its end are worth.
pub(super) fn usage_until(state: &PairState<'_, '_>, next: Next, span: f64, event: f64) -> Usage {
    let if_so = |holds: bool, amount: f64| if holds { amount } else { 0.0 };
    let units = state.working_units();
    Usage {
        up: if_so(units > 0, span),
        unit_up: if_so(units > 0, units as f64 * span),
        down: if_so(units == 0, span),
        waiting: if_so(state.state() == State::OneFailed, span),
        repair: if_so(state.is_repairing(), span),
        failures: if_so(next.failing_unit().is_some(), event),
        outages: if_so(state.stops_at(next, false), event),
        ..Usage::default()
    }
}

/// Puts weighted outages in place of the unlikely ones that happen.
#[derive(Default)]
pub(super) struct Conditioning {
    /// Whether one already stands for the next stay, should that be down.
    is_covered: bool,
}

impl Conditioning {
    /// What `state` uses until `next`, and apart from that what a weighted outage of each unit does.
    pub(super) fn stay(
        &mut self,
        rng: &mut Rng,
        state: &PairState<'_, '_>,
        next: Next,
    ) -> (Usage, [Usage; 2]) {
        let (mut usage, mut risks) = (usage_until(state, next, next.wait, 1.0), [Usage::default(); 2]);
        if std::mem::take(&mut self.is_covered) {
            (usage.up, usage.down) = (usage.up + usage.down, 0.0);
        }
        if let Some(exposure) = state.exposure()
            && let Some(WeightedOutage { length, weight, .. }) = exposure.outage(rng, next.wait)
        {
            let down = weight * length;
            risks[exposure.unit] = Usage { outages: weight, down, up: -down, ..Usage::default() };
            (usage.outages, self.is_covered) = (0.0, true);
        }
        (usage, risks)
    }
}
